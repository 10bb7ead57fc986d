"""Chooses a plan for each asset, so that they share what they can and fit the caps."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from rbi_sim.constants import Array
from rbi_sim.planning.choice.caps import Cap, used_by
from rbi_sim.planning.choice.integer_programme import Ending, IntegerProgramme, Solution
from rbi_sim.planning.choice.offers import Offer
from rbi_sim.planning.status import Cause
from rbi_sim.problems import Messages, Note
from rbi_sim.scenario.settings.schema import Settings

# Up to this many choices are tried one by one, which is quicker than calling the solver.
_FEW_CHOICES = 64
# Beyond this many, minimum walls are ranked in bands of consequence, and not one by one.
_MOST_RANKS = 12
_STOPPED = {
    Ending.TIMED_OUT: "stopped at planning.time_limit",
    Ending.FAILED: "ended in a solver error",
    Ending.INFEASIBLE: "ended in a solver error",  # Doing nothing always fits.
}


@dataclass(frozen=True)
class Choice:
    """Each array lists candidates of an offer."""

    picked: Array
    solutions: list[Solution] = field(default_factory=list)
    # Where the caps are too tight: the plans that would hold all that can be held.
    sufficient: Array | None = None
    why_deferred: Cause = Cause.BUDGET

    def within(self, start: int, stop: int) -> "Choice":
        """The part that concerns one of several offers that were joined."""

        def own(plans: Array) -> Array:
            return np.asarray(plans[(plans >= start) & (plans < stop)] - start)

        sufficient = None if self.sufficient is None else own(self.sufficient)
        return Choice(own(self.picked), self.solutions, sufficient, self.why_deferred)


def sharing_choice(settings: Settings, offer: Offer) -> Choice:
    """The cheapest plans with access and shutdowns counted, of those that hold the most.

    Only assets that could share something bear on each other, so each such group is chosen apart.
    """
    offered = np.flatnonzero(offer.candidates.falls_short == 0)
    offer = offer.only(offered)
    jobs, asset = offer.jobs, np.unique(offer.candidates.asset, return_inverse=True)[1]
    key = np.concatenate([2 * jobs.visits.key, 2 * jobs.stops.key + 1])
    paid, count = np.concatenate([jobs.access, jobs.shutdown]) > 0, asset.max(initial=-1) + 1
    charge = np.unique(key[paid], return_inverse=True)[1] + count
    size = count + len(charge)
    links = (np.ones(len(charge)), (np.tile(asset[jobs.plan], 2)[paid], charge))
    group = connected_components(sparse.coo_array(links, shape=(size, size)))[1][asset]
    picked, solutions = [np.zeros(0, dtype=int)], []
    for plans in np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1]):
        if len(plans) == len(np.unique(asset[plans])):
            picked.append(plans)
            continue
        some = offer.only(plans)
        programme = IntegerProgramme(settings, some, [])
        objectives = [programme.cost, programme.earliness]
        if np.prod(np.unique(asset[plans], return_counts=True)[1], dtype=float) <= _FEW_CHOICES:
            solution = programme.by_trying_all(objectives)
        else:
            solution = programme.solve(objectives, np.ones(len(plans)))
        picked.append(plans[some.own_best if solution.plans is None else solution.plans])
        solutions.append(replace(solution, plans=offered[picked[-1]]))
    return Choice(offered[np.sort(np.concatenate(picked))], solutions)


def capped_choice(settings: Settings, offer: Offer, caps: list[Cap]) -> Choice:
    """The cheapest plans that fit and hold the most.

    If none do, minimum walls are held first, from the highest consequence down. What is left goes
    where it leaves the least risk above target.
    """
    caps = [cap for cap in caps if np.isfinite(cap.limit)]
    plans, programme = offer.candidates, IntegerProgramme(settings, offer, caps)
    holds = plans.falls_short == 0
    economy = [programme.objective(plans.rules_bent)] * bool(plans.rules_bent.any())
    economy += [programme.cost, programme.earliness]
    holding = programme.solve(economy, holds)
    if holding.plans is not None:
        return Choice(holding.plans, [holding])

    harms = [*_unsafe_days_by_rank(offer), plans.excess_risk, plans.days_over]
    # Missed criteria count only for plans that add no day over target.
    harms = [harm for harm in (*harms, plans.falls_short * (plans.days_over == 0)) if harm.any()]
    objectives = [*map(programme.objective, harms), *economy]
    solution = programme.solve(objectives, np.ones(len(plans)))
    picked, why = solution.plans, Cause.BUDGET
    if picked is None or solution.ending is not Ending.SOLVED:
        harm = sum(
            weight * values / max(values.max(), 1e-300)
            for weight, values in (
                (1e3, plans.unsafe_days * np.nan_to_num(plans.consequence + 1, posinf=1e12)),
                (1.0, plans.excess_risk),
                (1e-3, plans.days_over),
            )
        )
        greedy = programme.greedy(np.asarray(harm))
        if picked is None or np.take(harm, greedy).sum() < np.take(harm, picked).sum():
            picked = greedy
        if holding.ending is not Ending.INFEASIBLE:
            why = Cause.TIME_LIMIT if holding.ending is Ending.TIMED_OUT else Cause.SOLVER_ERROR
    wanted = used_by(settings, caps, offer.jobs_of(offer.own_best))
    enough = _least_overspend(programme, caps, wanted, holds)
    return Choice(picked, [solution], offer.own_best if enough is None else enough, why)


def _unsafe_days_by_rank(offer: Offer) -> list[Array]:
    plans = offer.candidates
    at_stake = np.unique(plans.consequence[plans.unsafe_days > 0])[::-1]
    bands = np.array_split(at_stake, min(max(len(at_stake), 1), _MOST_RANKS))
    weight = np.nan_to_num(plans.consequence, posinf=1.0) + 1
    return [plans.unsafe_days * weight * np.isin(plans.consequence, band) for band in bands]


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


def gap_of(solutions: list[Solution]) -> float | None:
    return max((solution.gap for solution in solutions), default=None)


def solver_notes(solutions: list[Solution], *, every_plan_tried: bool) -> list[Note]:
    messages, endings = Messages(), {solution.ending for solution in solutions}
    if endings:
        scope = (
            "every possible plan"
            if every_plan_tried
            else "some plans for each component, not every possible one"
        )
        gap = f"a gap of {gap_of(solutions):.2%}, relative to its candidates, which are {scope}"
        for ending in endings & _STOPPED.keys():
            unproven = gap_of(solutions) == 1
            outcome = "no proven answer, so a simpler choice is used" if unproven else gap
            messages.warn(f"the plant-wide choice {_STOPPED[ending]} with {outcome}")
        if not endings & _STOPPED.keys():
            messages.assume(f"the plant-wide choice has {gap}")
    return messages.notes


def why_work_is_left_out(choice: Choice, basis: str, *, every_plan_tried: bool) -> str:
    """`basis` is the measure of risk, as in "area_risk"."""
    if choice.why_deferred is not Cause.BUDGET:
        return "work is left out that may well fit the caps, since the solver did not finish"
    solved = all(solution.ending is Ending.SOLVED for solution in choice.solutions)
    return (
        "the caps are too tight to hold every target"
        + " with any of the candidate plans" * (not every_plan_tried)
        + ", so this plan holds minimum walls first, and then "
        + ("has" if solved else "aims at")
        + f" the least {basis.replace('_', ' ').replace('pof', 'POF')} above target"
    )
