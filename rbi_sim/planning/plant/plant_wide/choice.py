"""Chooses a plan for each component, so that they share visits and fit the caps."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from rbi_sim.arrays import day_keys
from rbi_sim.constants import Array
from rbi_sim.planning.plant.judging.targets import risk_basis
from rbi_sim.planning.plant.judging.verdict import DAY_OVER, Verdict
from rbi_sim.planning.plant.plant_wide.candidates import Candidates
from rbi_sim.planning.plant.plant_wide.integer_programme import Ending, IntegerProgramme, Solution
from rbi_sim.planning.plant.plant_wide.tidying import tidied, without_idle_work
from rbi_sim.planning.plant.proposals import Proposals
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.spending import Access, Cap, breaks_a_cap, caps_of, exceeded, spent
from rbi_sim.planning.status import Cause
from rbi_sim.problems import Findings, Note
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import Steps

# Without caps, pieces of equipment do not interact, and small programmes solve faster than one
# large.
_EQUIPMENT_AT_ONCE = 40
_STOPPED = {
    Ending.TIMED_OUT: "stopped at planning.time_limit",
    Ending.FAILED: "ended in a solver error",
    Ending.INFEASIBLE: "ended in a solver error",  # Doing nothing always fits.
}


@dataclass(frozen=True)
class PlantChoice:
    work: Steps
    solutions: list[Solution] = field(default_factory=list)
    every_plan_tried: bool = True
    # Where the caps are too tight: the plan that would hold all that can be held, and who lost out.
    sufficient: Steps | None = None
    deferred: Array = field(default_factory=lambda: np.zeros(0, dtype=int))
    why_deferred: Cause = Cause.BUDGET

    @staticmethod
    def join(work: Steps, parts: Sequence["PlantChoice"]) -> "PlantChoice":
        return PlantChoice(
            work,
            [solution for part in parts for solution in part.solutions],
            all(part.every_plan_tried for part in parts),
        )

    @property
    def gap(self) -> float | None:
        return max((solution.gap for solution in self.solutions), default=None)

    def notes(self, plant: Plant) -> list[Note]:
        findings = Findings()
        if endings := {solution.ending for solution in self.solutions}:
            scope = (
                "every possible plan"
                if self.every_plan_tried
                else "some plans for each component, not every possible one"
            )
            gap = f"a gap of {self.gap:.2%}, relative to its candidates, which are {scope}"
            for ending in endings & _STOPPED.keys():
                outcome = "no proven answer, so a simpler choice is used" if self.gap == 1 else gap
                findings.warn(f"the plant-wide choice {_STOPPED[ending]} with {outcome}")
            if not endings & _STOPPED.keys():
                findings.assume(f"the plant-wide choice has {gap}")
        if len(self.deferred) and self.why_deferred is not Cause.BUDGET:
            findings.warn(
                "work is left out that may well fit the caps, since the solver did not finish",
                plant.names[self.deferred],
            )
        elif len(self.deferred):
            basis = risk_basis(plant).replace("_", " ").replace("pof", "POF")
            findings.warn(
                "the caps are too tight to hold every target"
                + " with any of the candidate plans" * (not self.every_plan_tried)
                + ", so this plan "
                + ("has the least" if endings == {Ending.SOLVED} else "aims at the least")
                + f" {basis} above target",
                plant.names[self.deferred],
            )
        return findings.notes


def plant_wide_plan(
    unplanned: Verdict, own_best: Proposals, restrictions: Restrictions, *, capped: bool = True
) -> PlantChoice:
    """`own_best` has a plan for every component, in order, and `unplanned` is of the
    whole plant.
    """
    plant, access = unplanned.history.plant, Access.of(unplanned.history.plant)
    candidates = Candidates(unplanned.history, unplanned.limits, restrictions, own_best)
    busy = np.unique(own_best.work_by_owner.component)
    choice = _sharing_visits(candidates, access, busy)

    caps = [cap for cap in caps_of(plant) if capped and np.isfinite(cap.limit)]
    used = spent(plant, caps, choice.work)
    if len(over := np.flatnonzero(exceeded(caps, used))):
        worst = sorted(over.tolist(), key=lambda index: caps[index].limit / used[index])
        candidates.list_all(busy)
        candidates.add_economies(busy, [caps[index] for index in worst])
        uncapped, choice = choice.work, _fitting_caps(candidates, access, busy, caps, choice.work)
        # Tidying can find a saving that no candidate has, and that may be all that is lacking.
        if choice.sufficient is not None and choice.why_deferred is Cause.BUDGET:
            neat = tidied(unplanned, without_idle_work(unplanned, busy, choice.sufficient))
            if _overspend(plant, caps, neat) < _overspend(plant, caps, choice.sufficient):
                candidates.add(neat, busy)
                choice = _fitting_caps(candidates, access, busy, caps, uncapped)

    # An exact search buys nothing idle, but a shortcut or a plant-wide candidate can.
    changed = Steps.join([choice.work, own_best.work]).unpaired_components()
    doubtful = np.setdiff1d(
        np.union1d(np.flatnonzero(own_best.shortcuts), changed), choice.deferred
    )
    work = without_idle_work(unplanned, doubtful, choice.work)
    tidy = tidied(unplanned, work)
    return replace(choice, work=work if capped and breaks_a_cap(plant, tidy) else tidy)


def _overspend(plant: Plant, caps: list[Cap], work: Steps) -> float:
    return float(np.maximum(spent(plant, caps, work) - [cap.limit for cap in caps], 0).sum())


def _sharing_visits(candidates: Candidates, access: Access, busy: Array) -> PlantChoice:
    """The cheapest plans with access counted, of those that hold as much as each own best."""
    plant, work = candidates.plant, candidates.best.work_by_owner
    # Equipment with a single visit, and none already paid for, has nothing to save.
    both = Steps.join([work, plant.scheduled])
    visits = np.unique(day_keys(access.equipment[both.component], both.day), return_index=True)[1]
    several = np.bincount(access.equipment[both.component[visits]], minlength=2 * len(plant)) > 1
    sharing = busy[(access.price[busy] > 0) & several[access.equipment[busy]]]
    if not len(sharing):
        return PlantChoice(work)
    candidates.list_all(sharing)
    candidates.add_shared_visits(access, sharing)
    plans, _ = candidates.scored(candidates.of(sharing))
    plans = plans[plans.shortfall <= _least_shortfall(plans)]
    group = np.unique(access.equipment[plans.owner], return_inverse=True)[1] // _EQUIPMENT_AT_ONCE

    solutions, parts = [], [work[~np.isin(work.component, sharing)]]
    for number in range(group.max() + 1):
        some = plans[group == number]
        programme = IntegerProgramme(plant, access, some, [])
        solution = programme.solve([programme.cost, programme.earliness], np.ones(len(some)))
        own_best = np.unique(some.owner, return_index=True)[1]
        solutions.append(solution)
        parts.append(some[own_best if solution.plans is None else solution.plans].work_by_owner)
    return PlantChoice(Steps.join(parts), solutions, bool(candidates.listed[sharing].all()))


def _least_shortfall(plans: Proposals) -> Array:
    """For each plan, the least shortfall among its component's candidates."""
    least = np.full(plans.owner.max() + 1, plans.shortfall.max())
    np.minimum.at(least, plans.owner, plans.shortfall)
    return np.asarray(least[plans.owner])


def _fitting_caps(
    candidates: Candidates, access: Access, busy: Array, caps: list[Cap], uncapped: Steps
) -> PlantChoice:
    """The cheapest plans that fit and hold as much; or else those that leave the least risk."""
    plans, excess = candidates.scored(candidates.of(busy))
    programme = IntegerProgramme(candidates.plant, access, plans, caps)
    least, tried_all = _least_shortfall(plans), bool(candidates.listed[busy].all())
    extra, extra_days = plans.shortfall - least, plans.shortfall // DAY_OVER - least // DAY_OVER
    holding = programme.solve([programme.cost, programme.earliness], extra == 0)
    if holding.plans is not None:
        return PlantChoice(plans[holding.plans].work_by_owner, [holding], tried_all)

    objectives = [programme.objective(excess), programme.objective(extra_days)]
    # Days of single aims count only where the days over target cannot tell plans apart.
    if (of_single_aims := extra * (extra_days == 0)).any():
        objectives.append(programme.objective(of_single_aims))
    solution = programme.solve(
        [*objectives, programme.cost, programme.earliness], np.ones(len(plans))
    )
    picked, why = solution.plans, Cause.BUDGET
    if picked is None or solution.ending is not Ending.SOLVED:
        harm = excess / max(excess.max(), 1e-300) + 1e-3 * extra_days / max(extra_days.max(), 1)
        greedy = programme.greedy(harm)
        if picked is None or harm[greedy].sum() < harm[picked].sum():
            picked = greedy
        if holding.ending is not Ending.INFEASIBLE:
            why = Cause.TIME_LIMIT if holding.ending is Ending.TIMED_OUT else Cause.SOLVER_ERROR
    enough = _least_overspend(programme, caps, spent(candidates.plant, caps, uncapped), extra == 0)
    return PlantChoice(
        plans[picked].work_by_owner,
        [solution],
        tried_all,
        sufficient=uncapped if enough is None else plans[enough].work_by_owner,
        deferred=plans.owner[picked[extra[picked] > 0]],
        why_deferred=why,
    )


def _least_overspend(
    programme: IntegerProgramme, caps: list[Cap], used: Array, allowed: Array
) -> Array | None:
    """A unit of each resource counts in inverse proportion to the plan's whole use of it."""
    totals = {
        resource: used[[cap.resource == resource for cap in caps]].sum()
        for resource in ("cost", "hours")
    }
    overspend = np.zeros(programme.size)
    overspend[programme.overspend] = [1 / max(totals[cap.resource], 1.0) for cap in caps]
    objectives = [overspend, programme.cost, programme.earliness]
    return programme.solve(objectives, allowed, may_overspend=True).plans
