"""The cost and hours of work, and whether it needs a shutdown."""

import numpy as np

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.damage.registry import INSPECTABLE, NAMES, NO_MECHANISM
from rbi_sim.damage.standard import GRADES
from rbi_sim.scenario.plant.columns.history import NO_CREDIT, Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import Steps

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


def of_work(plant: Plant, what: str, work: Steps) -> Array:
    """The same for each step of a plan whose `component` counts the plant's components."""
    graded = (work.action == Action.INSPECT) & (work.grade != NO_CREDIT)
    table = by_grade(plant, what, work.component, np.where(graded, work.mechanism, NO_MECHANISM))
    values = table[np.arange(len(work)), np.where(graded, work.grade, 0)]
    for action in (Action.RECOAT, Action.REPLACE):
        rows = work.action == action
        values[rows] = plant.work(what, action.name.lower(), work.component[rows])
    if what == "cost" and len(rows := np.flatnonzero(work.action == Action.REPAIR)):
        own, whole = (plant.work(what, key, work.component[rows]) for key in ("repair", "replace"))
        values[rows] = np.where(np.isnan(own), whole, own)
    if what == "shutdown" and plant.settings.turnarounds:
        values[(work.action == Action.REPLACE) & np.isnan(values)] = 1
    return values


def search_prices(plant: Plant, work: Steps) -> Array:
    """The price of each step as the search weighs it: discounted, and never missing."""
    prices = of_work(plant, "cost", work)
    if not is_priced(plant):
        inspection = work.action == Action.INSPECT
        prices[inspection] = UNPRICED[work.grade[inspection]]
    return np.asarray(prices * discount(plant, work.day))


def discount(plant: Plant, day: Array) -> Array:
    years = (day - plant.period[0]) / DAYS_PER_YEAR
    return np.asarray((1 + plant.settings.planning.discount_rate) ** -years)
