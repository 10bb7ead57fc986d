"""Moves work earlier where a planner would, and where nothing is lost by it.

The search leaves every job as late as it can be. Here overdue work goes to its first chance, and
work on one piece of equipment is gathered into fewer visits.
"""

from dataclasses import replace

import numpy as np

from rbi_sim.arrays import rank_in_group, starts_of_groups
from rbi_sim.constants import Array
from rbi_sim.planning.choice.jobs import discount
from rbi_sim.planning.plant.judging.calendar_rules import open_day
from rbi_sim.planning.plant.judging.compliance import DAY_OVER, Compliance
from rbi_sim.planning.plant.judging.job_needs import needs_of
from rbi_sim.planning.plant.proposals import Proposals
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.search.kernel.records import SHARING_DAYS
from rbi_sim.planning.plant.search.own_best import score_plans
from rbi_sim.planning.plant.spending import Access
from rbi_sim.planning.plant.tanks.entry import needs_entry
from rbi_sim.scenario.plant.calendar import days_of
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.steps import ComponentSteps, Steps, work_of
from rbi_sim.simulation.plant.engine import replay


def tidied(unplanned: Compliance, plans: Proposals, restrictions: Restrictions) -> Proposals:
    """`unplanned` is of the whole plant, and `plans` has one for each component, in order."""
    if not len(plans.work) or not unplanned.history.plant.settings.gathers_visits:
        return plans
    mover = _Mover(unplanned, plans, restrictions)
    mover.hasten_overdue()
    mover.join_turnarounds()
    mover.gather_visits()
    return replace(mover.plans, work=mover.work.in_order(), shortcuts=plans.shortcuts)


class _Mover:
    def __init__(self, unplanned: Compliance, plans: Proposals, restrictions: Restrictions) -> None:
        self.unplanned, self.plans, self.restrictions = unplanned, plans, restrictions
        self.plant, self.work = unplanned.history.plant, plans.work.in_order()

    def _try(self, rows: Array, day: Array, group: Array, worth: Array | float) -> Array:
        """Move some steps to other days, a `group` at a time. Returns which moves are kept.

        A group's moves are kept if they hold as much as before, and add no more cost than `worth`.
        """
        if not len(rows):
            return np.zeros(0, dtype=bool)
        components, first, owner = np.unique(
            self.work.component[rows], return_index=True, return_inverse=True
        )
        days = self.work.day.copy()
        days[rows] = day
        moved, unplanned = work_of(replace(self.work, day=days), components), self.unplanned
        new = score_plans(unplanned.history, components, moved, unplanned.limits, self.restrictions)
        old, group = self.plans[components], np.unique(group, return_inverse=True)[1]
        worse = (new.shortfall > old.shortfall) | (new.rules_bent > old.rules_bent)
        worse |= new.too_early > old.too_early
        extra = np.bincount(group[first], new.cost - old.cost * (1 + 1e-9), group.max() + 1)
        kept = ~np.isin(group, group[worse[owner]]) & (extra[group] <= worth)
        days[rows[~kept]] = self.work.day[rows[~kept]]
        self.work, self.plans = (
            replace(self.work, day=days),
            self.plans.with_plans(new[kept[first]]),
        )
        return kept

    def hasten_overdue(self) -> None:
        """Overdue work does not wait for other work, even if that would cost less."""
        plant, history, today = self.plant, self.unplanned.history, self.plant.period[0]
        first_chance = open_day(plant, self.work, 0 * self.work.day + today, later=True)
        # Where the plan is back on target by the first chance, nothing overdue has waited.
        waits = (self.plans.shortfall // DAY_OVER)[self.work.component] > first_chance - today
        waits &= (self.work.action == Action.INSPECT) & (self.work.day > first_chance)
        components = np.unique(self.work.component[waits])
        components = components[self.unplanned.first_day[components] == today]
        if not len(components):
            return
        own = work_of(self.work, components)
        compliance = Compliance(replay(history, components, own), self.unplanned.limits)
        since = needs_of(compliance, history, components, own).since
        rows = np.flatnonzero(np.isin(self.work.component, components))
        rows = rows[(since == today) & waits[rows]]
        series = self.work.component[rows] * 64 + self.work.mechanism[rows]
        order = np.argsort(series, kind="stable")
        rows = rows[order[starts_of_groups(series[order])]]
        rank = rank_in_group(self.work.component[rows])
        for turn in range(rank.max(initial=-1) + 1):
            self._try(
                rows[rank == turn], first_chance[rows[rank == turn]], rows[rank == turn], np.inf
            )

    def join_turnarounds(self) -> None:
        """Work that falls while its unit is shut down belongs to that turnaround."""
        plant = self.plant
        for stop, (day, _) in zip(
            plant.settings.turnarounds, plant.calendar.turnarounds, strict=True
        ):
            work = self.work
            own = stop.unit is None or plant.components["unit"][work.component] == stop.unit
            rows = np.flatnonzero((work.day > day) & (work.day < days_of(stop).stop) & own)
            rows = rows[open_day(plant, work[rows], 0 * rows + day, later=True) == day]
            self._try(rows, 0 * rows + day, work.component[rows], np.inf)

    def gather_visits(self) -> None:
        """Take each equipment's visits in turn, and try to join each to the one before."""
        plant, access = self.plant, Access.of(self.plant)
        limited = plant.settings.planning.max_advance is not None
        furthest = plant.calendar.advance if limited else SHARING_DAYS
        both = Steps.join([self.work, access.scheduled[access.scheduled.day > plant.period[0]]])
        _, example, visit = np.unique(access.keys(both), return_index=True, return_inverse=True)
        equipment, day = access.equipment[both.component[example]], both.day[example]
        fixed = np.isin(np.arange(len(day)), visit[len(self.work) :])
        visit, rank = visit[: len(self.work)], rank_in_group(equipment)
        for turn in range(1, rank.max() + 1):
            movable = (rank == turn) & ~fixed & (day - np.roll(day, 1) <= furthest)
            rows = np.flatnonzero(movable[visit])
            sooner, own = day[visit[rows] - 1], self.work[rows]
            closed = open_day(plant, own, sooner, later=True) != sooner
            # Two inspections of one mechanism cannot share a day.
            closed |= np.isin(_kinds(own, sooner), _kinds(self.work, self.work.day))
            # A tank is emptied early only to share another entry.
            entries = access.keys(self.work[needs_entry(plant, self.work)])
            closed |= needs_entry(plant, own) & ~np.isin(
                access.keys(replace(own, day=sooner)), entries
            )
            possible = ~np.isin(visit[rows], visit[rows[closed]])
            rows, sooner, own = rows[possible], sooner[possible], own[possible]
            saved = access.price[own.component] * discount(plant.settings, own.day)
            kept = self._try(rows, sooner, visit[rows], saved)
            day[visit[rows[kept]]] = sooner[kept]


def _kinds(work: ComponentSteps, day: Array) -> Array:
    return replace(work, day=day, grade=0 * day).identities
