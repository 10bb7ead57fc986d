"""Other plans for a component, from which the plant-wide choice can pick."""

from dataclasses import dataclass, replace
from itertools import product
from math import prod
from typing import Any, NamedTuple

import numpy as np

from rbi_sim.arrays import rank_in_group, rows_of
from rbi_sim.constants import Array
from rbi_sim.damage.registry import NO_MECHANISM
from rbi_sim.damage.standard import GRADES
from rbi_sim.planning.plant.judging.calendar_rules import faults
from rbi_sim.planning.plant.judging.targets import Limits, risk_basis
from rbi_sim.planning.plant.judging.verdict import Verdict
from rbi_sim.planning.plant.plant_wide.shared_days import shared_days
from rbi_sim.planning.plant.prices import of_work, search_prices
from rbi_sim.planning.plant.proposals import Proposals
from rbi_sim.planning.plant.restrictions import UNMASKED, Restrictions
from rbi_sim.planning.plant.search.damage_model import DamageModel
from rbi_sim.planning.plant.search.renewals import best_plans, renewals_on_offer
from rbi_sim.planning.plant.spending import Access, Cap
from rbi_sim.scenario.plant.columns.history import NO_CREDIT, Action
from rbi_sim.scenario.plant.steps import Steps, renumbered, work_of
from rbi_sim.simulation.plant.engine import replay
from rbi_sim.simulation.plant.history import History

# Every possible plan is a candidate for a component with few enough of them.
_MOST_LISTED, _MOST_LISTED_IN_ALL, _MOST_DAYS_LISTED = 5000, 50_000, 40
_MOST_CAPS_AVOIDED = 6
# A smaller gain in excess risk is within the error of its integral.
_LEAST_GAIN = 1e-4


class Job(NamedTuple):
    day: int
    action: int
    mechanism: int = NO_MECHANISM
    grade: int = NO_CREDIT


@dataclass
class Candidates:
    """Gathers plans for the components of the baseline history."""

    history: History
    limits: Limits
    restrictions: Restrictions
    best: Proposals  # each component's own best, in order

    def __post_init__(self) -> None:
        self.plant = self.history.plant
        self.parts = [self.best]
        self.listed = np.zeros(len(self.plant), dtype=bool)
        self.basis = risk_basis(self.plant)

    def list_all(self, components: Array) -> None:
        """Add every plan of those components that have few."""
        components = components[~self.listed[components]]
        if len(components) > _MOST_LISTED_IN_ALL // 50:
            return
        model, room = (
            DamageModel(self.history, components, self.limits, self.restrictions),
            _MOST_LISTED_IN_ALL,
        )
        owners, plans = [], []
        for case, component in enumerate(components.tolist()):
            choices = self._choices(model, case, component)
            if choices is not None and (count := prod(map(len, choices))) <= min(
                _MOST_LISTED, room
            ):
                room -= count
                self.listed[component] = True
                owners += [component] * count
                plans += [
                    frozenset(job for part in parts for job in part) for parts in product(*choices)
                ]
        if plans:
            self.parts.append(self._without_padding(np.array(owners), plans))

    def _choices(
        self, model: DamageModel, case: int, component: int
    ) -> list[list[tuple[Job, ...]]] | None:
        """The ways to inspect each mechanism, and to do or leave each renewal. None if too many."""
        offers, plant, choices = model.offers, self.plant, []
        for slot, mechanism in enumerate(model.mechanism[case].tolist()):
            pair = case * len(model.slots) + slot
            days = np.flatnonzero(offers.open[offers.any_days[pair]])
            if len(days) > _MOST_DAYS_LISTED:
                return None
            chains: list[tuple[tuple[Job, ...], int]] = [((), offers.ready[pair])]
            for day in days.tolist():
                grades = np.flatnonzero(offers.open[offers.days[pair], day]).tolist()
                chains += [
                    (
                        (*chain, Job(day + model.first, Action.INSPECT, mechanism, grade)),
                        offers.after[day],
                    )
                    for chain, ready in chains
                    if ready <= day
                    for grade in grades
                ]
                if len(chains) > _MOST_LISTED:
                    return None
            choices.append([chain for chain, _ in chains])
        renewals = renewals_on_offer(plant, np.array([component]))[
            : None if self.restrictions.renewals else 0
        ]
        shutdown = (
            of_work(plant, "shutdown", renumbered(renewals, renewals.component + component)) == 1
        )
        for action, stop in zip(renewals.action.tolist(), shutdown.tolist(), strict=True):
            days = (
                np.flatnonzero(
                    plant.calendar.open_days(plant.components["unit"][component], shutdown=stop)
                )
                + model.first
            )
            days = days[days > plant.components["start_date"][component]]
            choices += [[(), (Job(day, action),)] for day in days[:_MOST_DAYS_LISTED].tolist()]
        return choices

    def _without_padding(self, owner: Array, plans: list[frozenset[Job]]) -> Proposals:
        """Drop each plan that would do as well without one of its steps."""
        number, day, action, mechanism, grade = (
            np.array([(n, *job) for n, plan in enumerate(plans) for job in plan], dtype=int)
            .reshape(-1, 5)
            .T
        )
        found = self._priced(owner, Steps.of(number, day, action, mechanism=mechanism, grade=grade))
        found, excess = self._scored(found)[:2]
        score = dict(
            zip(
                zip(owner.tolist(), plans, strict=True),
                zip(excess.tolist(), found.shortfall.tolist(), strict=True),
                strict=True,
            )
        )

        def is_padded(component: int, plan: frozenset[Job]) -> bool:
            risk, days = score[component, plan]
            lesser = (score[component, plan - {job}] for job in plan)
            return any(r <= risk * (1 + _LEAST_GAIN) and d <= days for r, d in lesser)

        return found[~np.array([is_padded(*key) for key in score])]

    def _priced(self, owner: Array, work: Steps) -> Proposals:
        prices = search_prices(self.plant, renumbered(work, owner[work.component]))
        earliness = np.bincount(
            work.component, self.plant.period[1] + 1 - work.day, len(owner)
        ).astype(int)
        zero = np.zeros(len(owner), dtype=int)
        return Proposals(
            owner, work, zero, np.bincount(work.component, prices, len(owner)), earliness, zero
        )

    def scored(self, plans: Proposals) -> tuple[Proposals, Array]:
        """Those that keep the calendar as well as each component's first, which is its own best.

        Each has its shortfall as simulated, and its excess risk beyond the best plan's.
        """
        plans, excess, verdict = self._scored(plans)
        advance = self.plant.calendar.advance
        wrong = faults(verdict, self.history, plans.owner, plans.work.in_order(), advance)
        lawful = wrong <= wrong[np.searchsorted(plans.owner, plans.owner)]
        return plans[lawful], excess[lawful]

    def _scored(self, plans: Proposals) -> tuple[Proposals, Array, Verdict]:
        verdict = Verdict(replay(self.history, plans.owner, plans.work), self.limits)
        owners = np.unique(plans.owner)
        own_best = Verdict(
            replay(self.history, owners, work_of(self.best.work, owners)), self.limits
        )
        unavoidable = own_best.excess_risk(self.basis)[np.searchsorted(owners, plans.owner)]
        excess = np.maximum(verdict.excess_risk(self.basis) - unavoidable, 0)
        excess *= verdict.shortfall > own_best.shortfall[np.searchsorted(owners, plans.owner)]
        return replace(plans, shortfall=verdict.shortfall), excess, verdict

    def _search(self, components: Array, **changes: Any) -> None:
        components = components[~self.listed[components]]
        if len(components):
            self.parts.append(
                best_plans(
                    self.history, components, self.limits, replace(self.restrictions, **changes)
                )
            )

    def add(self, work: Steps, components: Array) -> None:
        """Add each component's part of a plan for the plant."""
        self.parts.append(self._priced(components, work_of(work, components)))

    def add_shared_visits(self, access: Access, components: Array) -> None:
        """Add plans that make fewer visits, or fall on the days of the equipment's other work.

        A component is searched once with access in the price of each inspection, and once for each
        set of shared days. All are cases of one search, which is far quicker than several.
        """
        work = self.best.work_by_owner
        work = work[np.isin(work.component, components)]
        components = components[~self.listed[components]]
        if not len(components):
            return
        masks, equipment = shared_days(self.plant, access, work)
        by_equipment = components[np.argsort(access.equipment[components], kind="stable")]
        mask, member = rows_of(access.equipment[by_equipment], equipment)
        owner = np.append(components, by_equipment[member])
        restrictions = replace(
            self.restrictions[owner],
            surcharge=np.append(access.price[components], np.zeros(len(member))),
            day_masks=masks,
            mask_of_case=np.append(np.full(len(components), UNMASKED), mask),
        )
        history = replay(self.history, owner, Steps.none())
        found = best_plans(history, np.arange(len(owner)), self.limits, restrictions)
        self.parts.append(replace(found, owner=owner))

    def add_economies(self, components: Array, tight: list[Cap]) -> None:
        """Add plans that do less, use lighter grades, or keep out of the periods that are tight."""
        components = components[~self.listed[components]]
        work = work_of(self.best.work, components).in_order()
        place, lengths = (
            rank_in_group(work.component),
            np.bincount(work.component, minlength=len(components)),
        )
        for kept in range(lengths.max(initial=0)):
            longer = np.flatnonzero(lengths > kept)
            self.parts.append(self._priced(components[longer], work_of(work[place < kept], longer)))
        owner = components[work.component]
        for lightest in range(1, len(GRADES) - 1):
            heavy = np.unique(owner[(work.grade < lightest) | (work.action != Action.INSPECT)])
            self._search(
                heavy,
                grades=[g for g in GRADES[lightest:] if g in self.restrictions.grades],
                renewals=False,
            )
        groups = [[cap] for cap in tight[:_MOST_CAPS_AVOIDED]] + ([tight] if len(tight) > 1 else [])
        for caps in groups:
            inside = np.any(
                [cap.covers(self.plant, renumbered(work, owner)) for cap in caps], axis=0
            )
            elsewhere = ~np.any([cap.days for cap in caps], axis=0)
            self._search(
                np.unique(owner[inside]),
                day_masks=[elsewhere],
                mask_of_case=np.zeros(len(self.plant), dtype=int),
            )

    def of(self, components: Array) -> Proposals:
        """The distinct candidates of some components, by component, each one's own best first."""
        plans = Proposals.join(self.parts)
        plans = plans[np.isin(plans.owner, components)]
        work = plans.work.in_order()
        jobs: list[list[Job]] = [[] for _ in range(len(plans))]
        for number, *job in zip(
            *(
                c.tolist()
                for c in (work.component, work.day, work.action, work.mechanism, work.grade)
            ),
            strict=True,
        ):
            jobs[number].append(Job(*job))
        distinct: dict[tuple[int, tuple[Job, ...]], int] = {}
        for number, owner in enumerate(plans.owner.tolist()):
            distinct.setdefault((owner, tuple(jobs[number])), number)
        plans = plans[
            np.array(sorted(distinct.values(), key=lambda n: (plans.owner[n], n)), dtype=int)
        ]
        return self._priced(plans.owner, plans.work)
