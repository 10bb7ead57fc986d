"""Other plans for a component, from which the plant-wide choice can pick."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rbi_sim.arrays import rank_in_group
from rbi_sim.constants import Array
from rbi_sim.damage.standard import GRADES
from rbi_sim.planning.choice.caps import Cap, tightest_first
from rbi_sim.planning.choice.offers import Candidates, Offer
from rbi_sim.planning.plant.judging.compliance import DAY_OVER, Compliance
from rbi_sim.planning.plant.judging.targets import risk_basis
from rbi_sim.planning.plant.plant_wide.every_plan import LEAST_GAIN, every_plan
from rbi_sim.planning.plant.proposals import Proposals
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.search.batch import weighs_findings
from rbi_sim.planning.plant.search.kernel.records import FORBIDDEN
from rbi_sim.planning.plant.search.own_best import best_plans, score_plans
from rbi_sim.planning.plant.spending import Access, jobs_of, needs_a_stop, plant_caps
from rbi_sim.planning.plant.tanks.entry import entry_prices, has_own_search, needs_entry
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import (
    ComponentSteps,
    PlanSteps,
    Steps,
    renumbered,
    work_of,
)
from rbi_sim.simulation.plant.engine import replay

_MOST_CAPS_AVOIDED = 6


class CandidatePlans:
    """Gathers plans for the components of a plant, starting with each one's own best."""

    def __init__(
        self, unplanned: Compliance, best: Proposals, restrictions: Restrictions, *, thorough: bool
    ) -> None:
        """If it is `thorough`, a component that has few possible plans offers them all."""
        self.unplanned, self.best, self.restrictions = unplanned, best, restrictions
        self.history, self.plant, self.thorough = (
            unplanned.history,
            unplanned.history.plant,
            thorough,
        )
        self.parts = [best]
        self.listed = np.zeros(len(self.plant), dtype=bool)

    def add(self, components: Array, work: PlanSteps) -> None:
        """Add a plan for each entry of `components`."""
        limits = self.unplanned.limits
        self.parts.append(score_plans(self.history, components, work, limits, self.restrictions))

    def _search(self, components: Array, **changes: Any) -> Proposals:
        components, changed = (
            components[~self.listed[components]],
            replace(self.restrictions, **changes),
        )
        found = best_plans(self.history, components, self.unplanned.limits, changed)
        # Another objective, or other days already paid for, would give them another cost.
        self.add(found.owner, found.work)
        return found

    def _list_all(self, components: Array) -> None:
        if self.thorough:
            components = components[~has_own_search(self.plant)[components]]
            found = every_plan(
                self.unplanned, components[~self.listed[components]], self.restrictions
            )
            self.listed[found.owner] = True
            self.parts.append(found)

    def add_shared_days(self) -> Array:
        """Add plans that use the days on which other components pay for access or for a stop.

        Returns the components that have anything to share.
        """
        plant, access, work = self.plant, Access.of(self.plant), self.best.work_by_owner
        units = pd.factorize(plant.components["unit"])[0]
        # What the parts of a tank have to share is its entry.
        entered = entry_prices(plant)[work.component] > 0
        paying = np.where(entered, needs_entry(plant, work), access.price[work.component] > 0)
        visits = _days_of_others(work[paying], access.equipment)
        stops = _days_of_others(work[needs_a_stop(plant, work)], units)
        sharing = np.array(sorted({*visits, *stops}), dtype=int)
        self._list_all(sharing)
        self._search(sharing, paid_visits=visits, paid_stops=stops)
        return sharing

    def add_economies(self, for_targets: Proposals, tight: list[Cap]) -> None:
        """Add cheaper plans for the caps to choose from.

        They drop the later jobs of the plans `for_targets`, use lighter grades, wait for a
        turnaround, or keep out of the periods of the `tight` caps.
        """
        self._list_all(for_targets.owner)
        for_targets, plant = for_targets[~self.listed[for_targets.owner]], self.plant
        components, work = for_targets.owner, for_targets.work.in_order()
        owner = components[work.plan]
        weigh_findings = components[weighs_findings(plant, self.restrictions)[components]]
        self.add(components, work)
        self.add(components, Steps.none())
        self._add_first_jobs(for_targets)
        renewals = work[work.action != Action.INSPECT]
        self.add(
            components[np.unique(renewals.plan)],
            work_of(renewals, np.unique(renewals.plan)),
        )
        for lightest in range(1, len(GRADES) - 1):
            heavy = np.unique(owner[(work.grade < lightest) | (work.action != Action.INSPECT)])
            grades = [grade for grade in GRADES[lightest:] if grade in self.restrictions.grades]
            lighter = self._search(heavy, grades=grades, renewals=False, objective="work_cost")
            self._add_first_jobs(lighter)

        both = Steps.join([renumbered(work, owner), self.best[components].work_by_owner])
        jobs = jobs_of(plant, both)
        stopping = np.unique(both.component[needs_a_stop(plant, both)])
        self._search(stopping, stops=False, objective="work_cost")
        self._search(np.intersect1d(stopping, weigh_findings), stops=False)
        may_stop = np.flatnonzero(
            plant.work("cost", "unplanned_shutdown", np.arange(len(plant))) > 0
        )
        elsewhere = self.best
        for caps in [[cap] for cap in tight[:_MOST_CAPS_AVOIDED]] + [tight] * (len(tight) > 1):
            inside = np.any([cap.covers(plant.settings, jobs) for cap in caps], axis=0)
            closed, moved = _days_of(plant, caps), np.unique(both.component[inside])
            elsewhere = self._search(moved, closed=closed, objective="work_cost")
            self._search(np.intersect1d(moved, weigh_findings), closed=closed)
            waiting = np.intersect1d(moved, may_stop)
            self._search(waiting, closed=closed, stops=False, objective="work_cost")
        self._move_on(self.best.with_plans(elsewhere), tight)

    def _add_first_jobs(self, plans: Proposals) -> None:
        """Add each plan cut short after its first job, its second, and so on."""
        work = plans.work.in_order()
        position, lengths = rank_in_group(work.plan), np.bincount(work.plan, minlength=len(plans))
        for kept in range(1, lengths.max(initial=0)):
            longer = np.flatnonzero(lengths > kept)
            self.add(plans.owner[longer], work_of(work[position < kept], longer))

    def _move_on(self, plans: Proposals, full: list[Cap]) -> None:
        """Work that leaves the `full` periods may fill others. Add plans that leave those too."""
        plant, caps = self.plant, plant_caps(self.plant)
        for _ in range(_MOST_CAPS_AVOIDED):
            work, still_open = plans.work_by_owner, plant.calendar.days[~_days_of(plant, full)]
            jobs = jobs_of(plant, work)
            broken = tightest_first(plant.settings, caps, jobs)
            if not (filled := [cap for cap in broken if cap.spans(still_open).any()]):
                return
            inside = np.any([cap.covers(plant.settings, jobs) for cap in filled], axis=0)
            moved, full = np.unique(work.component[inside]), full + filled
            plans = plans.with_plans(
                self._search(moved, closed=_days_of(plant, full), objective="work_cost")
            )

    def of(self, components: Array, *, may_bend_rules: bool) -> Proposals:
        """The distinct candidates of some components, by component, each one's own best first.

        Unless they `may_bend_rules`, none bends the calendar's more than that best does.
        """
        plans = Proposals.join(self.parts)
        most = FORBIDDEN - 1 if may_bend_rules else self.best.rules_bent[plans.owner]
        plans = plans[np.isin(plans.owner, components) & (plans.rules_bent <= most)]
        work = plans.work.in_order()
        jobs = renumbered(work, 0 * work.plan).identities
        edges = np.searchsorted(work.plan, np.arange(len(plans) + 1)).tolist()
        distinct: dict[tuple[int, bytes], int] = {}
        for number, owner in enumerate(plans.owner.tolist()):
            distinct.setdefault((owner, jobs[edges[number] : edges[number + 1]].tobytes()), number)
        return plans[np.array(list(distinct.values()), dtype=int)].by_owner()

    def offer(self, plans: Proposals, *, with_harm: bool) -> Offer:
        """`with_harm` also replays the plans, to say what each leaves over target."""
        least = np.full(len(self.plant), plans.shortfall.max(initial=0))
        np.minimum.at(least, plans.owner, plans.shortfall)
        extra, harm = plans.shortfall - least[plans.owner], {}
        if with_harm:
            compliance, basis = (
                Compliance(replay(self.history, plans.owner, plans.work), self.unplanned.limits),
                risk_basis(self.plant),
            )
            own_best = np.searchsorted(plans.owner, plans.owner)
            risk, thin = (
                compliance.excess_risk(basis),
                compliance.by_case(compliance.periods.end - compliance.thin_from),
            )
            above = np.where(risk > risk[own_best] * (1 + LEAST_GAIN), risk - risk[own_best], 0.0)
            harm = {
                "days_over": plans.shortfall // DAY_OVER - least[plans.owner] // DAY_OVER,
                "excess_risk": above * (extra > 0),
                "unsafe_days": np.maximum(thin - thin[own_best], 0) * (extra > 0),
                "consequence": self._consequences(basis)[plans.owner],
            }
        candidates = Candidates.of(
            plans.owner,
            plans.cost,
            earliness=plans.earliness,
            rules_bent=plans.rules_bent,
            falls_short=extra,
            **harm,
        )
        jobs = jobs_of(self.plant, plans.work_by_owner, plans.work.plan)
        return Offer(candidates, jobs, bool(self.listed[plans.owner].all()))

    def _consequences(self, basis: str) -> Array:
        column = "cof_area" if basis == "area_risk" else "cof_financial"
        return np.nan_to_num(self.plant.configs[column][: len(self.plant)])


def _days_of(plant: Plant, caps: list[Cap]) -> Array:
    """A mask of the days of the plan period."""
    return np.array(np.any([cap.spans(plant.calendar.days) for cap in caps], axis=0))


def _days_of_others(work: ComponentSteps, group: Array) -> dict[int, list[int]]:
    """By component, the days of the rest of its group's work, if the group has several days."""
    days: dict[int, dict[int, set[int]]] = defaultdict(lambda: defaultdict(set))
    for component, day in zip(work.component.tolist(), work.day.tolist(), strict=True):
        days[group[component]][day].add(component)
    return {
        component: sorted(day for day, users in own.items() if users != {component})
        for own in days.values()
        if len(own) > 1 and len(members := set().union(*own.values())) > 1
        for component in members
    }
