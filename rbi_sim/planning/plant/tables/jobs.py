"""What the crew needs to know of each job: its name, its scope, and the wall to expect."""

from functools import cache

import numpy as np
import pandas as pd

from rbi_sim.arrays import day_keys, rank_in_group
from rbi_sim.constants import Array
from rbi_sim.construction.code_intervals import is_tank
from rbi_sim.damage.registry import NAMES, NO_MECHANISM
from rbi_sim.damage.standard import GRADES
from rbi_sim.damage.tanks import TANK_BOTTOMS
from rbi_sim.planning.plant.prices import of_work
from rbi_sim.planning.plant.search.tabulation import WALL_CODES
from rbi_sim.planning.plant.spending import in_turnaround
from rbi_sim.scenario.plant.columns.history import NO_CREDIT, Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import (
    ComponentSteps,
    Origin,
    Steps,
    work_of,
)
from rbi_sim.simulation.plant import engine
from rbi_sim.simulation.plant.history import History
from rbi_sim.simulation.plant.wall_state import OUTSIDE

_NO_CUI = "An external visual inspection. No CUI is expected, so the insulation may stay on."
_RENEWALS = {
    Action.RECOAT: "Prepare the surface and renew the coating.",
    Action.REPAIR: "Remove the cracks, restore the wall, and examine the repair.",
    Action.REPLACE: "Replace in kind, and record the wall as built.",
}


def job_names(plant: Plant, work: ComponentSteps) -> Array:
    """Such as "V-1/thinning/3": the third such job in the component's life, whatever its date."""
    known = plant.steps[np.isin(plant.steps.component, work.component)]
    both = Steps.join([work, known[known.origin != Origin.COMPONENTS]])
    kind = np.where(both.action == Action.INSPECT, both.mechanism, len(NAMES) + both.action)
    series = day_keys(both.component, kind)
    order, ordinal = np.lexsort((both.day, series)), np.empty(len(both), dtype=int)
    ordinal[order] = rank_in_group(series[order]) + 1
    words = np.array([*NAMES, *(action.name.lower() for action in Action)], dtype=object)
    own = slice(len(work))
    number = ordinal[own].astype(str).astype(object)
    return np.asarray(plant.names[work.component] + "/" + words[kind[own]] + "/" + number)


def scopes(history: History, work: ComponentSteps) -> list[str]:
    """`history` is of the whole plant. Work that needs no shutdown is done from outside."""
    plant, scope = history.plant, cache(history.plant.grades.scope)
    local = history.locality(history.step_on(work.component, work.day))[0]
    entered, either = of_work(plant, "shutdown", work) == 1, in_turnaround(plant, work)
    view = history.at_locations(history.step_on(work.component, work.day))
    dry = ~(view.largest(np.nan_to_num(view.field(OUTSIDE, "rate"))) > 0)
    texts = []
    for row, (action, code, grade) in enumerate(
        zip(work.action, work.mechanism, work.grade, strict=True)
    ):
        if action != Action.INSPECT or grade == NO_CREDIT:
            texts.append(_RENEWALS.get(action, ""))
            continue
        if NAMES[code] == "cui" and dry[row]:
            texts.append(_NO_CUI)
            continue
        case = ("general", "local")[int(local[row])] if NAMES[code] == "thinning" else ""
        # Of a tank's parts, only the bottom has a table of scopes.
        if is_tank(kind := plant.components["component_type"][work.component[row]]):
            case = "tank_bottom" if kind in TANK_BOTTOMS else "tank"
        way = True if entered[row] else None if either[row] else False
        texts.append(scope(NAMES[code], case, GRADES[grade], way))
    return texts


def expected_readings(history: History) -> tuple[Array, Array]:
    """For each planned step, what the gauge should show where the least life is left, and where.

    It is NaN for work that reads no wall.
    """
    plant, steps = history.plant, history.steps
    step = np.flatnonzero(steps.origin == Origin.PLAN)
    view = history.at_locations(step)
    day, reading = steps.day[step][view.state], np.full(len(view.state), np.nan)
    for side in range(len(view.curves)):
        read = view.field(side, "mechanism") == steps.mechanism[step][view.state]
        reading = np.where(
            read & (view.field(side, "mechanism") != NO_MECHANISM),
            view.expected_reading(side, day),
            reading,
        )
    life = view.years_to(plant.damage.walls.minimum[view.wall], day)
    row = view.first_by(np.nan_to_num(life, nan=np.inf, posinf=np.inf).round(9), reading)
    cml = plant.locations.first[history.components[steps.case[step]]] + view.location[row]
    return np.maximum(reading[row], 0), np.where(
        np.isnan(reading[row]), "", plant.locations.name[cml]
    )


def location_forecasts(plant: Plant, visits: ComponentSteps, work: ComponentSteps) -> pd.DataFrame:
    """For each location of each inspection among some `visits`, the wall just before it.

    `work` is done meanwhile. The index is the visit's `row`. All walls are as a gauge shows them,
    in mm. A reading under `call_below` is under the minimum, or thinner than reading error
    explains. A mechanism that is not assessed has no rows.
    """
    visits = visits[(visits.action == Action.INSPECT) & np.isin(visits.mechanism, WALL_CODES)]
    names = ["location", "last_reading", "expected_reading", "min_thickness", "call_below"]
    if not len(visits):
        return pd.DataFrame(columns=names, dtype=float).astype({"location": object})
    components, case = np.unique(visits.component, return_inverse=True)
    history = engine.run(plant, components, work_of(work, components))
    steps, before = history.steps, history.step_on(case, visits.day - 1)
    view = history.at_locations(before)
    own = visits[view.state]
    reading, cladding = np.full((2, len(own)), np.nan)
    for side in range(len(view.curves)):
        read = view.field(side, "mechanism") == own.mechanism
        reading[read] = view.expected_reading(side, own.day)[read]
        cladding[read] = (reading - view.metal(side, own.day))[read]
    minimum = plant.damage.walls.minimum[view.wall] + cladding
    # The last reading is that of the same piece of metal.
    step = np.flatnonzero(~np.isnan(steps.reading) | (steps.action == Action.REPLACE_LOCATION))
    location = plant.locations.first[own.component] + view.location
    cmls = plant.locations.first[components[steps.case[step]]] + steps.location[step]
    order = np.argsort(day_keys(cmls, steps.day[step]), kind="stable")
    at = np.searchsorted(day_keys(cmls, steps.day[step])[order], day_keys(location, own.day)) - 1
    last = np.append(step[order], 0)[at]
    same = np.append(cmls[order], -1)[at] == location
    same &= history.new_on[last] == history.new_on[before][view.state]
    values = (
        plant.locations.name[location],
        np.where(same, steps.reading[last], np.nan),
        np.maximum(reading, 0),
        minimum,
        np.fmax(minimum, reading - plant.settings.method.reading_error),
    )
    table = pd.DataFrame(dict(zip(names, values, strict=True)), index=own.row)
    return table.dropna(subset="expected_reading")
