"""A tank's plans, built a job at a time. The simulator replays each, so it has no model here."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rbi_sim.arrays import chunks, day_keys, rank_in_group, rows_of
from rbi_sim.constants import Array
from rbi_sim.planning.choice.jobs import discount
from rbi_sim.planning.plant.judging.calendar_rules import open_day, too_close
from rbi_sim.planning.plant.judging.compliance import DAY_OVER, Compliance
from rbi_sim.planning.plant.judging.targets import NEVER, Limits
from rbi_sim.planning.plant.prices import UNPRICED, is_priced, of_work
from rbi_sim.planning.plant.proposals import Proposals, Shortcut
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.search.kernel.records import FORBIDDEN
from rbi_sim.planning.plant.spending import Access
from rbi_sim.planning.plant.tanks.entry import entry_prices, needs_entry
from rbi_sim.planning.plant.tanks.jobs import PATCH_GRADES, beaten, next_jobs, next_misses
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.steps import (
    PlanSteps,
    Steps,
    renumbered,
    work_of,
)
from rbi_sim.simulation.plant.engine import replay
from rbi_sim.simulation.plant.history import History

# From each round, this many of a tank's cheapest partial plans go on, and as many that hold most.
_WIDTH = 4
_CASES_AT_ONCE = 2000


class TankSearch:
    """For the cases of a history that `has_own_search` marks. Its objective is `work_cost`."""

    def __init__(self, history: History, limits: Limits, restrictions: Restrictions) -> None:
        self.history, self.limits, self.restrictions = history, limits, restrictions
        self.plant = plant = history.plant
        self.start = np.full(len(history.components), plant.period[0])
        if restrictions.not_before is not None:
            self.start = np.maximum(self.start, restrictions.not_before)
        self.access, self.entry = Access.of(plant), entry_prices(plant)
        # By case, the days on which other work pays for its entry, or if that is free its access.
        booked = self.access.scheduled
        booked = booked[needs_entry(plant, booked) | (self.entry[booked.component] == 0)]
        equipment = self.access.equipment[booked.component]
        order = np.argsort(equipment, kind="stable")
        case, row = rows_of(equipment[order], self.access.equipment[history.components])
        paid = [(own, day) for own, days in restrictions.paid_visits.items() for day in days]
        pairs = np.vstack(
            [np.column_stack([case, booked.day[order][row]]), np.reshape(paid, (-1, 2))]
        )
        self.paid = np.unique(pairs.astype(int), axis=0).T

    def best_plans(self, cases: Array) -> Proposals:
        parts = [self._best(cases[rows]) for rows in chunks(len(cases), _CASES_AT_ONCE)]
        return Proposals.join(parts)

    def scored(self, owner: Array, work: PlanSteps) -> Proposals:
        """A plan for each `owner`."""
        plant, work = self.plant, work.in_order()
        compliance = self._compliance(owner, work)
        own = renumbered(work, self.history.components[owner[work.plan]])
        looks = work[(work.action == Action.INSPECT) & np.isin(work.grade, PATCH_GRADES)]
        blind = ~np.isin(day_keys(work.plan, work.day), day_keys(looks.plan, looks.day))
        closed = open_day(plant, own, work.day, later=True) != work.day
        faulty = np.append(
            work.plan[closed | (blind & (work.action == Action.PATCH))],
            compliance.history.steps.case[too_close(compliance.history, self.limits)],
        )
        rules_bent = FORBIDDEN * np.isin(np.arange(len(owner)), faulty)
        return replace(self._proposals(owner, work, compliance.shortfall), rules_bent=rules_bent)

    def _compliance(self, owner: Array, work: PlanSteps) -> Compliance:
        return Compliance(replay(self.history, owner, work), self.limits, self.start[owner])

    def _proposals(self, owner: Array, work: PlanSteps, shortfall: Array) -> Proposals:
        plant, count = self.plant, len(owner)
        own = renumbered(work, self.history.components[owner[work.plan]])
        price = of_work(plant, "cost", own)
        if not is_priced(plant):
            price = np.where(
                work.action == Action.INSPECT, np.append(UNPRICED, 0)[work.grade], price
            )
        return replace(
            Proposals.of_no_work(owner, shortfall),
            work=work,
            cost=np.bincount(
                work.plan, np.nan_to_num(price) * discount(plant.settings, work.day), count
            ),
            earliness=np.bincount(work.plan, plant.period[1] - work.day, count).astype(int),
            shortcuts=np.full(count, Shortcut.APPROXIMATE.value),
        )

    def _full_cost(self, plans: Proposals) -> Array:
        """With the access and the entries that no other work pays for."""
        work, case = plans.work, plans.owner[plans.work.plan]
        own = renumbered(work, self.history.components[case])
        price = self.access.price[own.component] + self.entry[own.component] * needs_entry(
            self.plant, own
        )
        price[np.isin(day_keys(case, work.day), day_keys(*self.paid))] = 0
        _, first, visit = np.unique(day_keys(work.plan, work.day), True, True)
        highest = np.zeros(len(first))
        np.maximum.at(highest, visit, price * discount(self.plant.settings, work.day))
        return np.asarray(
            (plans.cost + np.bincount(work.plan[first], highest, len(plans))).round(6)
        )

    def _best(self, cases: Array) -> Proposals:
        compliance = self._compliance(cases, Steps.none())
        best = plans = self._proposals(cases, Steps.none(), compliance.shortfall)
        going_on, after = np.arange(len(cases)), self.start[cases]
        while len(going_on):
            case, row = rows_of(self.paid[0], plans.owner)
            # Work may also join the plan's own last visit.
            joins = np.unique(plans.work.plan)
            case, day = np.append(case, joins), np.append(self.paid[1][row], after[joins])
            order = np.argsort(case, kind="stable")
            # Only the plans that go on have any day left for work.
            ready = np.full(len(plans), NEVER)
            ready[going_on] = after[going_on]
            jobs = next_jobs(compliance, ready, (case[order], day[order]), self.restrictions)
            work = Steps.join(
                [work_of(plans.work, jobs.case), jobs.steps(np.arange(len(jobs.case)))]
            )
            owner, so_far = (
                plans.owner[jobs.case],
                _shortfall_before(compliance, jobs.case, jobs.day),
            )
            unjudged = self._proposals(owner, work, so_far)
            cost, bound = self._full_cost(unjudged), best[np.searchsorted(cases, owner)]
            cheaper = (so_far == bound.shortfall) & (cost < self._full_cost(bound))
            kept = np.flatnonzero((so_far < bound.shortfall) | cheaper)
            if not len(kept):
                break
            kept = kept[np.argsort(owner[kept], kind="stable")]
            jobs, so_far, cost, earlier = jobs[kept], so_far[kept], cost[kept], compliance
            plans, after = unjudged[kept], jobs.day
            compliance = self._compliance(plans.owner, plans.work)
            plans = replace(plans, shortfall=compliance.shortfall)
            both = Proposals.join([best, plans])
            order = np.lexsort((both.earliness, self._full_cost(both), both.shortfall, both.owner))
            best = both[order[rank_in_group(both.owner[order]) == 0]]

            # A job that only lowers a DF may still be the first of two that hold it.
            day = np.maximum(jobs.due, jobs.day)
            before, now = (
                own.total_df(own.step_on(case, day), day)
                for own, case in (
                    (earlier.history, jobs.case),
                    (compliance.history, np.arange(len(day))),
                )
            )
            gains = (plans.shortfall < earlier.shortfall[jobs.case]) | (now < 0.9 * before)
            rows = np.flatnonzero(gains & (plans.shortfall > so_far))
            figures = np.column_stack(
                [so_far, cost, -next_misses(compliance, after)[0], plans.shortfall]
            )
            rows = rows[~beaten(plans.owner[rows], figures[rows])]
            going_on = np.union1d(
                *(_first_few(plans.owner, rows, key, cost) for key in (so_far, plans.shortfall))
            )
        return best


def _first_few(owner: Array, rows: Array, key: Array, cost: Array) -> Array:
    rows = rows[np.lexsort((cost[rows], key[rows], owner[rows]))]
    return np.asarray(rows[rank_in_group(owner[rows]) < _WIDTH])


def _shortfall_before(compliance: Compliance, case: Array, day: Array) -> Array:
    """That of some cases up to a day, which no work from then on can change."""
    periods, misses = compliance.periods, compliance.misses
    misses = misses[np.argsort(misses.period, kind="stable")]
    total = np.zeros(len(case))
    for period, start, weight in (
        (np.arange(len(periods.case)), compliance.over_from, DAY_OVER),
        (misses.period, misses.start, 1),
    ):
        job, row = rows_of(periods.case[period], case)
        days = np.maximum(np.minimum(periods.end[period[row]], day[job]) - start[row], 0)
        total += weight * np.bincount(job, days, len(case))
    return total.astype(int)


def scored_apart(
    is_tank: Array,
    owner: Array,
    work: PlanSteps,
    tanks: TankSearch,
    others: Callable[[Array, PlanSteps], Proposals],
) -> Proposals:
    """Plans in the order given, with the tanks' scored here and the rest by `others`."""
    rows = np.flatnonzero(is_tank), np.flatnonzero(~is_tank)
    parts = [
        score(owner[own], work_of(work, own))
        for score, own in zip((tanks.scored, others), rows, strict=True)
    ]
    return Proposals.join(parts)[np.argsort(np.concatenate(rows))]
