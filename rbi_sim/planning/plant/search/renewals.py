"""The recoats, repairs and replacements that are worth trying, as schedules for the simulator."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.damage.mechanism import Group
from rbi_sim.damage.registry import codes_in
from rbi_sim.planning.plant.judging.targets import NEVER
from rbi_sim.planning.plant.search.tabulation import Tabulated
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.steps import PlanSteps, Steps
from rbi_sim.simulation.plant.history import History

# With more schedules than the first of these, a recoat or repair is tried only on its first useful
# day. With more than the second, it is not tried.
_MOST_SCHEDULES, _MOST_SCHEDULES_AT_ALL = 400, 800


class RenewalSchedule(NamedTuple):
    """One service life of a case: from a replacement or from today, with some work in it."""

    case: int
    replaced_on: int = -NEVER
    work: tuple[tuple[int, int], ...] = ()  # the day and Action of each recoat and repair

    @property
    def renewals(self) -> tuple[tuple[int, int], ...]:
        replaced = self.replaced_on > -NEVER
        return ((self.replaced_on, int(Action.REPLACE)),) * replaced + self.work


def work_in(schedules: Sequence[RenewalSchedule]) -> PlanSteps:
    rows = [(n, *renewal) for n, schedule in enumerate(schedules) for renewal in schedule.renewals]
    return Steps.of(*np.array(rows, dtype=int).reshape(-1, 3).T)


@dataclass(frozen=True)
class Needs:
    """By schedule, the first day from which each renewal would change anything, or NEVER."""

    too_thin: Array
    cracked: Array
    uncoated: Array

    @classmethod
    def of(cls, history: History, tabulated: Tabulated, since: Array) -> "Needs":
        """Recoats and repairs come in date order, so each is looked for from a day on."""
        plant, case, step, periods = (
            history.plant,
            tabulated.case,
            tabulated.step,
            tabulated.periods,
        )
        start = np.maximum(periods["start"], since[case])
        life = plant.components["recoat_life"][history.components[history.steps.case[step]]]
        life = np.where(np.isnan(life), history.configured(step, "coating_life"), life)
        cracked, uncoated = np.full((2, len(step)), np.inf)
        for track in history.tracks(step):
            exposed = np.isin(track.mechanism, codes_in(Group.EXTERNAL)) & (life > 0)
            onset = np.floor(np.maximum(track.curves.onset[track.span], start))
            uncoated = np.where(exposed, np.minimum(uncoated, onset), uncoated)
        for name, curves in history.cracks.items():
            cracked = np.where(curves.unrepaired[history.span[name][step]] > 0, start, cracked)

        def first(day: Array) -> Array:
            found = np.full(len(since), NEVER)
            rows = day < periods["stop"]
            np.minimum.at(found, case[rows], day[rows].astype(int))
            return found

        return cls(first(periods["thin_from"]), first(cracked), first(uncoated))


@dataclass
class RenewalOffer:
    """What one case may buy. By Action, `days` are those that the calendar opens to it."""

    case: int
    prices: dict[int, float]  # at their lowest, which is on the plan date
    days: dict[int, list[int]]
    last_open: dict[int, Array]  # by Action and day from `first`, the last day that is open to it
    first: int
    margin: int
    on_grid: set[int]  # the actions that have more open days than are in `days`
    stop_days: Array  # the days on which the unit could be stopped for a price
    paid_stops: Sequence[int]
    shares_visits: bool
    most_cost: float  # of a plan that could still be better
    deadlines: Sequence[int] = ()
    # What has been found so far: by schedule, the days on which a replacement may end it.
    ends: dict[RenewalSchedule, list[int]] = field(default_factory=dict)
    seen: set[RenewalSchedule] = field(default_factory=set)
    thinned_out: bool = False

    def _affords(self, schedule: RenewalSchedule, action: int) -> bool:
        spent = sum(self.prices[kind] for _, kind in schedule.renewals)
        return spent + self.prices.get(action, math.nan) <= self.most_cost

    def _in_time(self, action: int, due: int) -> list[int]:
        table = self.last_open[action]
        return [int(table[min(max(due - self.first, 0), len(table) - 1)])]

    def _stop_for(self, due: int, earliest: int) -> list[int]:
        days = self.stop_days[self.stop_days >= earliest]
        at = max(int(np.searchsorted(days, due, side="right")) - 1, 0)
        return [*days[at : at + 1].tolist(), *(day for day in self.paid_stops if day >= earliest)]

    def follow(
        self, schedule: RenewalSchedule, start: int, needs: Sequence[int]
    ) -> Iterator[RenewalSchedule]:
        """The schedules, not yet seen, that one more renewal leads to."""
        too_thin, cracked, uncoated = needs
        last_day, last_action = max(schedule.renewals, default=(start, -1))
        replace, ends = int(Action.REPLACE), []
        if self._affords(schedule, replace):
            ends = list(self.days[replace])
            # Exact deadlines are tried only from today and from earlier deadlines. Trying them
            # after every grid date would double the number of lives.
            if replace in self.on_grid and (
                not schedule.work and schedule.replaced_on not in self.days[replace][1:]
            ):
                dues = [too_thin, *(self.deadlines if schedule.replaced_on == -NEVER else ())]
                for due in (due for due in dues if due < NEVER):
                    ends += self._in_time(replace, due - self.margin)
            if too_thin < NEVER:
                ends += self._stop_for(too_thin - self.margin, start)
            if cracked < NEVER:
                ends += self._stop_for(cracked, max(cracked, start))
        earliest = last_day + 1 if schedule.renewals else start
        self.ends[schedule] = sorted({day for day in ends if day >= earliest})
        found = [RenewalSchedule(self.case, day) for day in self.ends[schedule]]

        for action, due in ((int(Action.REPAIR), cracked), (int(Action.RECOAT), uncoated)):
            if due == NEVER or not self._affords(schedule, action):
                continue
            days = self.days[action] + self._in_time(action, due)
            if action == Action.REPAIR:
                days = [day for day in days + self._stop_for(due, due) if day >= due]
            elif not self.shares_visits:  # Until the old coating ends, a later recoat is better.
                days = [day for day in days if day >= max(self._in_time(action, due))]
            days = sorted({day for day in days if (day, action) > (last_day, last_action)})
            if len(self.seen) + len(days) > _MOST_SCHEDULES and len(days) > 1:
                days, self.thinned_out = days[: len(self.seen) < _MOST_SCHEDULES_AT_ALL], True
            self.thinned_out |= action in self.on_grid
            found += [schedule._replace(work=(*schedule.work, (day, action))) for day in days]
        self.thinned_out |= replace in self.on_grid and bool(ends)
        for each in found:
            if each not in self.seen:
                self.seen.add(each)
                yield each


def share_of_life_left(minimum_on: Array, new_on: Array, day: Array) -> Array:
    """Of a wall that is replaced on a day. It is 0 for one that loses nothing.

    >>> share_of_life_left(np.array([40.0, np.inf, 5]), np.zeros(3), np.full(3, 10))
    array([0.75, 0.  , 0.  ])
    """
    left = np.where(np.isinf(minimum_on), 0.0, np.maximum(minimum_on - day, 0))
    return np.asarray(left / np.maximum(left + day - new_on, 1 / DAYS_PER_YEAR))
