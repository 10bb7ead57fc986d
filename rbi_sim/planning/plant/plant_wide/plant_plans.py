"""From each component's own best plan to the plant's: shared days first, and then the caps."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.planning.choice.caps import Cap, tightest_first
from rbi_sim.planning.choice.integer_programme import Solution
from rbi_sim.planning.choice.jobs import Jobs
from rbi_sim.planning.choice.selection import Choice, capped_choice, sharing_choice
from rbi_sim.planning.plant.judging.compliance import Compliance
from rbi_sim.planning.plant.plant_wide.candidates import CandidatePlans
from rbi_sim.planning.plant.plant_wide.tidying import tidied
from rbi_sim.planning.plant.proposals import Proposals
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.search.batch import weighs_findings
from rbi_sim.planning.plant.search.own_best import own_best_plans
from rbi_sim.planning.plant.spending import jobs_of, plant_caps
from rbi_sim.planning.status import Cause
from rbi_sim.scenario.plant.steps import ComponentSteps, work_of

# In a plant no larger than this, a component with few possible plans offers them all.
SMALL_PLANT = 50


@dataclass(frozen=True)
class PlantPlans:
    """Both `own_best` and `chosen` have a plan for every component, in order."""

    own_best: Proposals
    chosen: Proposals
    # By component, the choice that it was part of, if any.
    solutions: Array
    every_plan_tried: bool = True
    # Where the caps are too tight: the work that would hold all that can be held, and who lost out.
    sufficient: ComponentSteps | None = None
    deferred: Array = field(default_factory=lambda: np.zeros(0, dtype=int))
    why_deferred: Cause = Cause.BUDGET

    @property
    def distinct_solutions(self) -> list[Solution]:
        return list({id(each): each for each in self.solutions if each is not None}.values())


def uncapped_plans(
    unplanned: Compliance, restrictions: Restrictions, *, thorough: bool
) -> PlantPlans:
    """`unplanned` is of the whole plant."""
    chosen = own_best = own_best_plans(unplanned, restrictions)
    candidates = CandidatePlans(unplanned, own_best, restrictions, thorough=thorough)
    solutions, sharing = np.full(len(own_best), None), candidates.add_shared_days()
    if len(sharing):
        plans = candidates.of(sharing, may_bend_rules=False)
        offer = candidates.offer(plans, with_harm=False)
        choice = sharing_choice(unplanned.history.plant.settings, offer)
        chosen = replace(own_best.with_plans(plans[choice.picked]), shortcuts=own_best.shortcuts)
        for solution in choice.solutions:
            solutions[plans.owner[solution.plans]] = solution
    chosen = tidied(unplanned, chosen, restrictions)
    return PlantPlans(own_best, chosen, solutions, bool(candidates.listed[sharing].all()))


class CappedPlant:
    """A plant whose uncapped plans break some caps. `offer` has its candidates."""

    def __init__(
        self,
        unplanned: Compliance,
        uncapped: PlantPlans,
        restrictions: Restrictions,
        tight: list[Cap],
    ) -> None:
        self.unplanned, self.uncapped, self.restrictions = unplanned, uncapped, restrictions
        self.plant, best = unplanned.history.plant, uncapped.own_best
        busy = np.unique(best.work.component)
        candidates = CandidatePlans(
            unplanned, best, restrictions, thorough=len(self.plant) <= SMALL_PLANT
        )
        candidates.add(busy, work_of(uncapped.chosen.work, busy))
        candidates.add_shared_days()
        # What is bought only to save cost is the first thing to go.
        for_targets = uncapped
        if weighs_findings(self.plant, restrictions).any():
            for_work = replace(restrictions, objective="work_cost")
            for_targets = uncapped_plans(unplanned, for_work, thorough=False)
            candidates.add(busy, work_of(for_targets.chosen.work, busy))
        candidates.add_economies(for_targets.own_best[busy], tight)
        self.plans = candidates.of(busy, may_bend_rules=True)
        self.offer = candidates.offer(self.plans, with_harm=True)

    def chosen(self, choice: Choice, fits: Callable[[Jobs], bool]) -> PlantPlans:
        best, picked = self.uncapped.own_best, self.plans[choice.picked]
        chosen = replace(best.with_plans(picked), shortcuts=best.shortcuts)
        tidy = tidied(self.unplanned, chosen, self.restrictions)
        return PlantPlans(
            best,
            tidy if fits(jobs_of(self.plant, tidy.work)) else chosen,
            np.array(choice.solutions),
            self.offer.is_complete,
            None if choice.sufficient is None else self.plans[choice.sufficient].work_by_owner,
            picked.owner[self.offer.candidates.falls_short[choice.picked] > 0],
            choice.why_deferred,
        )


def plant_plans(unplanned: Compliance, restrictions: Restrictions) -> PlantPlans:
    """The plans of a plant that has the caps to itself."""
    plant = unplanned.history.plant
    found = uncapped_plans(unplanned, restrictions, thorough=len(plant) <= SMALL_PLANT)
    caps = plant_caps(plant)
    if not (tight := tightest_first(plant.settings, caps, jobs_of(plant, found.chosen.work))):
        return found
    capped = CappedPlant(unplanned, found, restrictions, tight)
    choice = capped_choice(plant.settings, capped.offer, caps)
    return capped.chosen(choice, lambda jobs: not tightest_first(plant.settings, caps, jobs))
