"""Drops idle work, and moves work earlier where a planner would and no target is lost by it.

The search leaves every job as late as it can be. Here overdue work goes to its first chance, and
work on one piece of equipment is gathered into fewer visits.
"""

from dataclasses import replace

import numpy as np

from rbi_sim.arrays import day_keys, rank_in_group, starts_of_groups
from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.days import to_day
from rbi_sim.planning.plant.judging.calendar_rules import faults, open_day
from rbi_sim.planning.plant.judging.job_needs import needs_of
from rbi_sim.planning.plant.judging.targets import NEVER
from rbi_sim.planning.plant.judging.verdict import Verdict
from rbi_sim.planning.plant.prices import discount, search_prices
from rbi_sim.planning.plant.spending import Access
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.steps import Steps, work_of
from rbi_sim.simulation.plant.engine import replay

# How far work is brought forward to share a visit, unless planning.max_advance is set.
_SHARING_DAYS = int(np.ceil(DAYS_PER_YEAR))


def tidied(unplanned: Verdict, work: Steps) -> Steps:
    """`unplanned` is of the whole plant."""
    settings = unplanned.history.plant.settings
    # Turning both off is how a user gets the plans of version 0.1.
    if not len(work) or not (settings.method.planned_readings or settings.planning.campaigns):
        return work
    mover = _Mover(unplanned, work.in_order())
    mover.hasten_overdue()
    mover.join_turnarounds()
    mover.gather_visits()
    return mover.work.in_order()


class _Mover:
    def __init__(self, unplanned: Verdict, work: Steps) -> None:
        self.unplanned, self.history, self.work = unplanned, unplanned.history, work
        self.plant = plant = unplanned.history.plant
        limited = plant.settings.planning.max_advance is not None
        self.advance = plant.calendar.advance if limited else _SHARING_DAYS
        # By component, the shortfall and the faults of its work as it stands, once they are known.
        self.scores = np.full((len(plant), 2), -1)

    def _judged(self, components: Array, work: Steps) -> tuple[Verdict, Steps]:
        own = work_of(work, components).in_order()
        return Verdict(replay(self.history, components, own), self.unplanned.limits), own

    def _score(self, components: Array, work: Steps) -> Array:
        verdict, own = self._judged(components, work)
        wrong = faults(verdict, self.history, components, own, self.advance)
        return np.column_stack([verdict.shortfall, wrong])

    def _try(self, rows: Array, day: Array, group: Array) -> Array:
        """Move some steps, and keep each group of moves that harms nothing. Returns which stay."""
        if not len(rows):
            return np.zeros(0, dtype=bool)
        components, owner = np.unique(self.work.component[rows], return_inverse=True)
        if len(unknown := components[self.scores[components, 0] < 0]):
            self.scores[unknown] = self._score(unknown, self.work)
        days = self.work.day.copy()
        days[rows] = day
        scores = self._score(components, replace(self.work, day=days))
        harmful = (scores > self.scores[components]).any(axis=1)[owner]
        kept = ~np.isin(group, group[harmful])
        days[rows[~kept]] = self.work.day[rows[~kept]]
        self.work, self.scores[components[owner[kept]]] = (
            replace(self.work, day=days),
            scores[owner[kept]],
        )
        return kept

    def hasten_overdue(self) -> None:
        """Overdue work does not wait to share a visit, even if that would cost less."""
        plant, today = self.plant, self.plant.period[0]
        components = np.intersect1d(
            np.flatnonzero(self.unplanned.first_day == today), self.work.component
        )
        verdict, own = self._judged(components, self.work)
        since = needs_of(verdict, self.history, components, own).since
        overdue = np.flatnonzero(np.isin(self.work.component, components))[since == today]
        overdue = overdue[self.work.action[overdue] == Action.INSPECT]
        rank = rank_in_group(self.work.component[overdue])
        for turn in range(rank.max(initial=-1) + 1):
            rows = overdue[rank == turn]
            day = open_day(plant, self.work[rows], self._ready(rows), later=True)
            rows, day = rows[day < self.work.day[rows]], day[day < self.work.day[rows]]
            self._try(rows, day, rows)

    def _ready(self, rows: Array) -> Array:
        """The first day for some inspections, given the one before each."""
        steps, work = Steps.join([self.history.steps, self.work]), self.work[rows]
        steps = steps[self.plant.starts_an_interval(steps)]
        series = day_keys(steps.component, steps.mechanism)
        keys, own = np.sort(day_keys(series, steps.day)), day_keys(work.component, work.mechanism)
        before = np.append(keys, -1)[np.searchsorted(keys, day_keys(own, work.day)) - 1]
        day = before - day_keys(own, 0)
        follows = (day < work.day) & (day >= self.plant.components["start_date"][work.component])
        return np.where(follows, self.plant.calendar.next_inspection(day * follows), 0)

    def join_turnarounds(self) -> None:
        """Work that falls while its unit is shut down belongs to that turnaround."""
        plant = self.plant
        for stop in plant.settings.turnarounds:
            work, day = self.work, to_day(stop.date)
            own = stop.unit is None or plant.components["unit"][work.component] == stop.unit
            rows = np.flatnonzero((work.day > day) & (work.day < day + (stop.days or 0)) & own)
            rows = rows[open_day(plant, work[rows], 0 * rows + day, later=True) == day]
            self._try(rows, 0 * rows + day, work.component[rows])

    def gather_visits(self) -> None:
        """Take each equipment's visits in turn, and try to join each to the one before."""
        plant, access, (first, last) = self.plant, Access.of(self.plant), self.plant.period
        booked = plant.steps[(plant.steps.day > first) & (plant.steps.day <= last)]
        booked = booked[
            np.isin(day_keys(access.equipment[booked.component], booked.day), access.booked)
        ]
        both = Steps.join([self.work, booked])
        _, example, visit = np.unique(
            day_keys(access.equipment[both.component], both.day),
            return_index=True,
            return_inverse=True,
        )
        equipment, day = access.equipment[both.component[example]], both.day[example]
        fixed = np.isin(np.arange(len(day)), visit[len(self.work) :])
        visit, rank = visit[: len(self.work)], rank_in_group(equipment)
        for turn in range(1, rank.max() + 1):
            movable = (rank == turn) & ~fixed
            movable &= day - np.roll(day, 1) <= self.advance
            rows = np.flatnonzero(movable[visit])
            sooner, own = day[visit[rows] - 1], self.work[rows]
            closed = open_day(plant, own, sooner, later=True) != sooner
            extra = search_prices(plant, replace(own, day=sooner)) - search_prices(plant, own)
            saved = access.price[own.component] * discount(plant, own.day)
            dearer = np.bincount(visit[rows], extra, len(day))[visit[rows]] > saved + 1e-9
            possible = ~np.isin(visit[rows], visit[rows[closed | dearer]])
            rows, sooner = rows[possible], sooner[possible]
            kept = self._try(rows, sooner, visit[rows])
            day[visit[rows[kept]]] = sooner[kept]


def without_idle_work(unplanned: Verdict, doubtful: Array, work: Steps) -> Steps:
    """Drop the first job of some components that holds nothing, until they have none."""
    work = work.in_order()
    while len(doubtful := np.intersect1d(doubtful, work.component)):
        rows, own = np.flatnonzero(np.isin(work.component, doubtful)), work_of(work, doubtful)
        verdict = Verdict(replay(unplanned.history, doubtful, own), unplanned.limits)
        idle = rows[needs_of(verdict, unplanned.history, doubtful, own).day == NEVER]
        first = idle[starts_of_groups(work.component[idle])]
        doubtful, work = work.component[first], work[np.delete(np.arange(len(work)), first)]
    return work
