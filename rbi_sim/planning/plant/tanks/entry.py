"""Which work needs a tank emptied and entered, and what that costs."""

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.damage.mechanism import Group
from rbi_sim.damage.registry import codes_in
from rbi_sim.damage.standard import GRADES
from rbi_sim.damage.tanks import IS_BOTTOM, IS_COURSE
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import ComponentSteps


def needs_entry(plant: Plant, work: ComponentSteps) -> Array:
    """Any work on a bottom, and a course's replacement or its A from inside."""
    bottom, course = (plant.configs[part][work.component] for part in (IS_BOTTOM, IS_COURSE))
    inside = (work.action == Action.INSPECT) & ~np.isin(work.mechanism, codes_in(Group.EXTERNAL))
    renews = np.isin(work.action, (Action.REPLACE, Action.RELINE, Action.PATCH))
    is_an_a = inside & (work.grade == GRADES.index("A"))
    return np.asarray(bottom & (inside | renews) | course & (is_an_a | renews))


def of_its_tank(plant: Plant, column: str) -> Array:
    """By component, the largest value that any part of its equipment has; NaN if none has."""
    named, values = plant.components["equipment"], plant.configs[column][: len(plant)]
    if np.isnan(values).all():
        return values
    tank = np.where(named == "", np.arange(len(plant)), len(plant) + pd.factorize(named)[0])
    largest = np.full(2 * len(plant), np.nan)
    np.fmax.at(largest, tank, values)
    return np.asarray(largest[tank])


def entry_prices(plant: Plant) -> Array:
    """By component. What has no price counts as 0."""
    cost, days, daily = (
        np.nan_to_num(of_its_tank(plant, name))
        for name in ("cost_entry", "entry_days", "outage_cost")
    )
    return np.asarray((cost + days * daily) * plant.is_tank)


def can_be_patched(plant: Plant) -> Array:
    """By component, whether patching is on offer and leaves more than the minimum."""
    walls, priced = plant.damage.walls, plant.components.given("cost_patch")
    helps = plant.components["patch_thickness"] > walls.least(walls.minimum)[: len(plant)]
    return np.asarray(plant.configs[IS_BOTTOM][: len(plant)] & priced & helps)


def has_own_search(plant: Plant) -> Array:
    """By component. The compiled search knows no bottom's DF, entry or API 653 interval."""
    bottom, course = (plant.configs[part][: len(plant)] for part in (IS_BOTTOM, IS_COURSE))
    if not course.any():
        return bottom
    return np.asarray(
        bottom | course & (plant.settings.targets.code_interval | (entry_prices(plant) > 0))
    )
