"""The inspections on offer for a component, with their prices and their open days."""

import numpy as np

from rbi_sim.arrays import day_keys, rows_of
from rbi_sim.constants import Array
from rbi_sim.damage.registry import NAMES
from rbi_sim.damage.standard import GRADES
from rbi_sim.planning.plant.prices import UNPRICED, by_grade, grades_that_exist, is_priced
from rbi_sim.planning.plant.restrictions import UNMASKED, Restrictions
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.simulation.plant.history import History

# With no more open days than this, each of them is tried.
FEW_DATES = 13
# No plan gains from more inspections of one mechanism than this, whatever min_interval allows.
MOST_INSPECTIONS = 120


class InspectionOffers:
    """Inspections on offer for pairs of a case and a mechanism.

    Days here count from the start of the plan period, which has `length` days. Each pair and
    grade has a set of open days, and the tables `next`, `previous` and `run_start` have a row
    for each set. They give `length` or -1 where there is no such day.
    """

    def __init__(
        self, history: History, case: Array, mechanism: Array, limits: Restrictions
    ) -> None:
        plant, components = history.plant, history.components[case]
        self.first, last = plant.period
        self.length, self.margin = last - self.first + 1, plant.calendar.margin
        days = np.arange(self.first, last + 2)
        # The first day on which the next inspection may follow, and the inverse.
        self.after = np.minimum(plant.calendar.next_inspection(days) - self.first, self.length)
        self.before = np.searchsorted(self.after, np.arange(self.length), side="right") - 1

        price = (
            by_grade(plant, "cost", components, mechanism)
            if is_priced(plant)
            else np.tile(UNPRICED, (len(case), 1))
        )
        price[np.isin(mechanism, [NAMES.index(name) for name in limits.left_alone])] = np.nan
        price[~grades_that_exist(plant, components, mechanism)] = np.nan
        price[:, [grade not in limits.grades for grade in GRADES]] = np.nan
        self.price = price + (0 if limits.surcharge is None else limits.surcharge[case][:, None])
        self.shutdown = (by_grade(plant, "shutdown", components, mechanism) == 1) & (
            not limits.any_day
        )

        start = history.steps.day[np.searchsorted(history.steps.component, case)]
        earliest = (
            start if limits.not_before is None else np.maximum(start, limits.not_before[case])
        )
        self.ready = np.clip(earliest - self.first, 0, self.length)
        booked = self._existing_inspections(history, case, mechanism)
        self._tabulate(plant, components, booked, limits[case])

    def _existing_inspections(
        self, history: History, case: Array, mechanism: Array
    ) -> dict[int, tuple[int, ...]]:
        """Push `ready` past the inspections already made. Returns those still to come, by pair."""
        steps = history.steps
        known = np.flatnonzero(history.plant.starts_an_interval(steps))
        keys = day_keys(steps.component[known], steps.mechanism[known])
        order = np.argsort(keys, kind="stable")
        wanted = day_keys(case, mechanism)
        pair, rows = rows_of(keys[order], wanted)
        day = steps.day[known[order[rows]]]
        past = day - self.first <= self.ready[pair]
        clear = history.plant.calendar.next_inspection(day) - self.first
        np.maximum.at(self.ready, pair[past], np.minimum(clear[past], self.length))
        booked: dict[int, tuple[int, ...]] = {}
        for index, when in zip(pair[~past].tolist(), day[~past].tolist(), strict=True):
            booked[index] = (*booked.get(index, ()), when)
        return booked

    def _tabulate(
        self,
        plant: Plant,
        components: Array,
        booked: dict[int, tuple[int, ...]],
        limits: Restrictions,
    ) -> None:
        masks = [np.zeros(self.length, dtype=bool)]
        known: dict[object, int] = {}
        units = plant.components["unit"][components].tolist()
        by_unit = any(turnaround.unit for turnaround in plant.settings.turnarounds)
        held = (
            [UNMASKED] * len(units) if limits.mask_of_case is None else limits.mask_of_case.tolist()
        )
        calendar, days = plant.calendar, plant.calendar.days
        follows = calendar.next_inspection(days)

        def set_of(pair: int, shutdown: bool) -> int:
            unit = units[pair] if shutdown and by_unit else ""
            key = (shutdown, unit, booked.get(pair), held[pair])
            if key not in known:
                mask = (
                    np.ones(self.length, dtype=bool)
                    if limits.any_day
                    else calendar.open_days(unit, shutdown=shutdown)
                )
                if held[pair] != UNMASKED:
                    mask = mask & limits.day_masks[held[pair]]
                for day in booked.get(pair, ()):
                    mask = mask & (
                        (follows <= day) | (days >= calendar.next_inspection(np.array(day)))
                    )
                known[key] = len(masks)
                masks.append(mask)
            return known[key]

        offered = ~np.isnan(self.price)
        self.days = np.zeros(self.price.shape, dtype=int)
        # The days open to any grade. Days for shutdown work are among those for other work.
        self.any_days = np.zeros(len(units), dtype=int)
        for shutdown in (True, False):
            wanted = offered & (self.shutdown == shutdown)
            pairs = np.flatnonzero(wanted.any(axis=1))
            self.any_days[pairs] = [set_of(pair, shutdown) for pair in pairs.tolist()]
            self.days = np.where(wanted, self.any_days[:, None], self.days)

        self.open = np.array(masks)
        index = np.arange(self.length, dtype=np.int32)
        upcoming = np.minimum.accumulate(np.where(self.open, index, self.length)[:, ::-1], axis=1)[
            :, ::-1
        ]
        self.next = np.pad(upcoming, ((0, 0), (0, 1)), constant_values=self.length)
        self.previous = np.maximum.accumulate(np.where(self.open, index, -1), axis=1)
        self.run_start = np.maximum.accumulate(np.where(self.open, 0, index + 1), axis=1)
        self.open_before = np.pad(np.cumsum(self.open, axis=1, dtype=np.int32), ((0, 0), (1, 0)))
        # A set is dense if it has whole runs of days, rather than single dates.
        self.dense = (self.open[:, 1:] & self.open[:, :-1]).any(axis=1) & (
            calendar.is_continuous or limits.any_day
        )
        self.few = self.open_before[:, -1] <= FEW_DATES

    def last_in_time(self, days: Array, start: Array, due: Array) -> Array:
        """The last day of a set that leaves the margin before `due`, or else its first from
        `start`.

        That may be after `due`, and is `length` if there is none.
        """
        latest = self.previous[days, np.clip(due - self.margin, 0, self.length - 1)]
        first = self.next[days, np.clip(start, 0, self.length)]
        return np.asarray(np.where(latest >= start, latest, first))

    def nearest(
        self, pair: Array, grade: Array | int, due: Array, ready: Array | None = None
    ) -> Array:
        ready = self.ready[pair] if ready is None else ready
        return self.last_in_time(self.days[pair, grade], ready, due)

    def most_that_fit(self, days: Array, start: Array, last: Array) -> Array:
        """The most inspections that fit on a set of days from `start` to `last`."""
        count, rows, day = (
            np.zeros(len(days), dtype=int),
            np.arange(len(days)),
            self.next[days, start],
        )
        for _ in range(MOST_INSPECTIONS):
            fits = day <= last[rows]
            rows, day = rows[fits], day[fits]
            if not len(rows):
                break
            count[rows] += 1
            day = self.next[days[rows], self.after[day]]
        return count
