"""A plant is planned in parts, which only a cap ties to one another."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.planning.plant.judging.compliance import cases_in_need, unplanned_compliance
from rbi_sim.planning.plant.plant_wide.plant_plans import PlantPlans, uncapped_plans
from rbi_sim.planning.plant.proposals import Proposals
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.spending import Access
from rbi_sim.planning.plant.standard_method import standard_plan
from rbi_sim.planning.plant.tables.plan_tables import PlanTables, describe
from rbi_sim.scenario.plant.plant import Plant

COMPONENTS_AT_ONCE = 2500


def ties_of(plant: Plant) -> Array:
    """By component, its tie: a number in common to all that could share a visit or a shutdown."""
    tie, every = Access.of(plant).equipment, np.arange(len(plant))
    if not np.isnan(plant.work("cost", "unplanned_shutdown", every)).all():
        unit = pd.factorize(plant.components["unit"])[0]
        # A piece of equipment that lies in two units ties them together.
        spans_units = pd.Series(unit).groupby(tie).nunique().max() > 1
        tie = 0 * unit if spans_units else unit
    return np.asarray(pd.factorize(tie)[0])


def in_groups(components: Array, tie: Array) -> list[Array]:
    """Some components in groups of about equal size, which split no tie."""
    tie = pd.factorize(tie[components])[0]
    before, count = np.cumsum(np.bincount(tie)) - np.bincount(tie), len(components)
    group = (before * -(-count // COMPONENTS_AT_ONCE) // max(count, 1))[tie]
    return [components[group == number] for number in np.unique(group)] or [components]


@dataclass(frozen=True)
class PlannedPlant:
    """What planning found for a plant or a part of one, before any cap."""

    plans: PlantPlans | None  # None by the standard's procedure
    tables: PlanTables

    @staticmethod
    def of(how: tuple[str, bool], plant: Plant) -> "PlannedPlant":
        """`how` is the method, and whether to try every plan where there are few."""
        (method, thorough), unplanned = how, unplanned_compliance(plant)
        if method == "standard":
            work = standard_plan(unplanned, cases_in_need(unplanned), Restrictions())
            return PlannedPlant(None, describe(unplanned, work, None))
        plans = uncapped_plans(unplanned, Restrictions(), thorough=thorough)
        return PlannedPlant(plans, describe(unplanned, plans.chosen.work, plans))

    def only(self, components: Array) -> "PlannedPlant":
        plans = self.plans and replace(
            self.plans,
            own_best=self.plans.own_best[components],
            chosen=self.plans.chosen[components],
            solutions=self.plans.solutions[components],
        )
        return PlannedPlant(plans, self.tables.only(components))

    @staticmethod
    def join(parts: Sequence["PlannedPlant"], groups: Sequence[Array]) -> "PlannedPlant":
        """`groups` lists each part's components."""
        tables = PlanTables.join([part.tables for part in parts], groups)
        searched = [part.plans for part in parts if part.plans is not None]
        if not searched:
            return PlannedPlant(None, tables)
        owner = np.concatenate(groups)
        own_best, chosen = (
            replace(
                Proposals.join([getattr(plans, name) for plans in searched]), owner=owner
            ).by_owner()
            for name in ("own_best", "chosen")
        )
        solutions = np.concatenate([plans.solutions for plans in searched])[np.argsort(owner)]
        tried_all = all(plans.every_plan_tried for plans in searched)
        return PlannedPlant(PlantPlans(own_best, chosen, solutions, tried_all), tables)
