"""A plan for every component of a history, by either method."""

from dataclasses import replace

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.planning.plant.diagnosis import driven_by_consequence
from rbi_sim.planning.plant.needs import needs_of
from rbi_sim.planning.plant.offers import Restrictions
from rbi_sim.planning.plant.plant_wide import PlantPlan, coordinate
from rbi_sim.planning.plant.proposals import Proposals, renumbered, work_of
from rbi_sim.planning.plant.search.renewals import best_plans, replay
from rbi_sim.planning.plant.spending import caps_of, exceeded, spent
from rbi_sim.planning.plant.targets import NEVER, Limits
from rbi_sim.planning.plant.verdict import Verdict
from rbi_sim.planning.plant.visits import tidied
from rbi_sim.scenario.memo import remembered
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import Steps
from rbi_sim.simulation.arrays import starts_of_groups
from rbi_sim.simulation.plant import engine


@remembered
def unplanned_verdict(plant: Plant) -> Verdict:
    return Verdict(engine.baseline(plant), Limits.of(plant))


def cases_in_need(verdict: Verdict) -> Array:
    return np.flatnonzero((verdict.days_over > 0) & ~driven_by_consequence(verdict))


def own_best_plans(unplanned: Verdict, restrictions: Restrictions) -> Proposals:
    """Each component's best plan, in order, with no thought for shared access or caps."""
    needy = cases_in_need(unplanned)
    idle = np.setdiff1d(np.arange(unplanned.cases), needy)
    nothing = Proposals(
        idle, Steps.none(), unplanned.shortfall[idle], 0.0 * idle, 0 * idle, 0 * idle
    )
    best = Proposals.join(
        [best_plans(unplanned.history, needy, unplanned.limits, restrictions), nothing]
    )
    return best[np.argsort(best.owner)]


def optimal_plan(
    unplanned: Verdict,
    restrictions: Restrictions,
    best: Proposals | None = None,
    *,
    capped: bool = True,
) -> PlantPlan:
    best = own_best_plans(unplanned, restrictions) if best is None else best
    chosen = coordinate(unplanned.history, best, unplanned.limits, restrictions, capped=capped)
    # An exact search buys nothing idle, but a shortcut or a plant-wide candidate can.
    both = Steps.join([chosen.work, best.work])
    doubtful = np.union1d(np.flatnonzero(best.shortcuts), both.unpaired_components())
    cases = np.setdiff1d(doubtful, chosen.deferred)
    kept = _without_idle_work(unplanned, cases, work_of(chosen.work, cases).in_order())
    others = chosen.work[~np.isin(chosen.work.component, cases)]
    work = Steps.join([others, renumbered(kept, cases[kept.component])]).in_order()
    plant, tidy = unplanned.history.plant, tidied(unplanned, work)
    caps = caps_of(plant) if capped else []
    return replace(chosen, work=work if exceeded(caps, spent(plant, caps, tidy)).any() else tidy)


def _without_idle_work(unplanned: Verdict, cases: Array, work: Steps) -> Steps:
    """Drop each case's first step that holds nothing, until there is none. `work` is in order."""
    doubtful = np.unique(work.component)
    while len(doubtful):
        rows, own = np.flatnonzero(np.isin(work.component, doubtful)), work_of(work, doubtful)
        verdict = Verdict(replay(unplanned.history, cases[doubtful], own), unplanned.limits)
        idle = rows[needs_of(verdict, unplanned.history, cases[doubtful], own).day == NEVER]
        first = idle[starts_of_groups(work.component[idle])]
        changed, work = work.component[first], work[np.delete(np.arange(len(work)), first)]
        doubtful = np.intersect1d(changed, work.component)
    return work
