"""The cost and hours of work, and whether it needs a shutdown."""

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.damage.registry import INSPECTABLE, NAMES, NO_MECHANISM
from rbi_sim.damage.standard import GRADES
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.tanks.entry import has_own_search
from rbi_sim.scenario.plant.columns.history import NO_CREDIT, Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import ComponentSteps

# With no costs given, these make the search prefer fewer inspections, and then lighter ones.
UNPRICED = np.array([1.02, 1.01, 1.0, np.nan])


def is_priced(plant: Plant) -> bool:
    keys = [*GRADES, *(f"{name}_{grade}" for name in INSPECTABLE for grade in GRADES)]
    return any(
        not np.isnan(plant.settings.costs.get(key, np.nan))
        or (
            f"cost_{key}" in plant.components.values and plant.components.given(f"cost_{key}").any()
        )
        for key in keys
    )


def by_grade(plant: Plant, what: str, components: Array, mechanisms: Array) -> Array:
    """The cost, hours or need of a shutdown for each grade; NaN where it is not set."""
    values = np.full((len(components), len(GRADES)), np.nan)
    for code in np.unique(mechanisms[mechanisms != NO_MECHANISM]).tolist():
        rows = mechanisms == code
        values[rows] = plant.inspection_work(what, NAMES[code], components[rows])
    return values


def grades_that_exist(plant: Plant, components: Array, mechanisms: Array) -> Array:
    exists = np.zeros((len(components), len(GRADES)), dtype=bool)
    for code in np.unique(mechanisms[mechanisms != NO_MECHANISM]).tolist():
        rows = mechanisms == code
        exists[rows] = plant.by_grade(plant.grades.exists, NAMES[code], components[rows])
    return exists


def of_work(plant: Plant, what: str, work: ComponentSteps) -> Array:
    """The same for each step of a plan."""
    graded = (work.action == Action.INSPECT) & (work.grade != NO_CREDIT)
    table = by_grade(plant, what, work.component, np.where(graded, work.mechanism, NO_MECHANISM))
    values = table[np.arange(len(work)), np.where(graded, work.grade, 0)]
    for action in (Action.RECOAT, Action.REPLACE, Action.PATCH):
        rows = work.action == action
        values[rows] = plant.work(what, action.name.lower(), work.component[rows])
    if what == "cost" and len(rows := np.flatnonzero(work.action == Action.REPAIR)):
        own, whole = (plant.work(what, key, work.component[rows]) for key in ("repair", "replace"))
        values[rows] = np.where(np.isnan(own), whole, own)
    if what == "shutdown" and len(rows := np.flatnonzero(work.action == Action.REPAIR)):
        values[rows] = plant.work(what, "replace", work.component[rows])
    if what == "shutdown" and plant.settings.turnarounds:
        opened = np.isin(work.action, (Action.REPLACE, Action.REPAIR))
        values[opened & np.isnan(values) & ~plant.is_tank[work.component]] = 1
    return values


def prices_on_offer(
    plant: Plant, components: Array, mechanisms: Array, restrictions: Restrictions
) -> Array:
    """By grade, the price that a search weighs; NaN where it may not plan that inspection."""
    prices = (
        by_grade(plant, "cost", components, mechanisms)
        if is_priced(plant)
        else np.tile(UNPRICED, (len(components), 1))
    )
    prices[np.isin(mechanisms, [NAMES.index(name) for name in restrictions.left_alone])] = np.nan
    prices[~grades_that_exist(plant, components, mechanisms)] = np.nan
    prices[:, [grade not in restrictions.grades for grade in GRADES]] = np.nan
    return prices


def follow_up_prices(plant: Plant, components: Array, mechanisms: Array) -> Array:
    own = plant.work("cost", "follow_up", components)
    b_price = by_grade(plant, "cost", components, mechanisms)[:, GRADES.index("B")]
    return np.where(np.isnan(own), b_price, own)


def lacks_for_total_cost(plant: Plant) -> dict[str, Array]:
    """By what is lacking, the components whose expected total cost cannot be worked out."""
    every, owner = np.arange(len(plant)), plant.configs.component

    def anywhere(by_configuration: Array) -> Array:
        return np.asarray(np.bincount(owner, by_configuration, len(plant)) > 0)

    inspection, follow_up = np.zeros((2, len(plant)), dtype=bool)
    for name, wall in plant.damage.wall_loss.items():
        codes, active = 0 * every + NAMES.index(name), anywhere(wall.active)
        inspection |= active & np.isnan(by_grade(plant, "cost", every, codes)).all(axis=1)
        follow_up |= active & np.isnan(follow_up_prices(plant, every, codes))
    return {
        "cof_financial": anywhere(np.isnan(plant.configs["cof_financial"])),
        "a cost of inspection": inspection | (not is_priced(plant)),
        "a cost of a follow-up": follow_up & ~inspection,
        "a cost of replacement": anywhere(plant.damage.walled)
        & np.isnan(plant.work("cost", "replace", every)),
        "a model of findings, as a tank does": has_own_search(plant)
        | np.array(
            [kind.startswith("TANKBOT") for kind in plant.components["component_type"]], bool
        ),
    }
