"""What would be enough for a component to last to the plan date, other than inspection."""

from collections import ChainMap
from dataclasses import dataclass
from typing import Any

import numpy as np

from rbi_sim.arrays import starts_of_groups
from rbi_sim.constants import Array
from rbi_sim.damage.registry import NO_MECHANISM
from rbi_sim.formulas.worksheet import Record, SomeRows
from rbi_sim.planning.plant.judging.compliance import Compliance, too_thin_from
from rbi_sim.planning.plant.judging.targets import RISKS, Target
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.process.consequences import consequence_of
from rbi_sim.simulation.plant.wall_state import INSIDE, SIDES

_OPTIONS = {
    "detection A": {"detection": "A"},
    "isolation A": {"isolation": "A"},
    "deluge": {"mitigation": "deluge"},
    "detection A, isolation A and blowdown together": {
        "detection": "A",
        "isolation": "A",
        "mitigation": "blowdown",
    },
}
# A typed minimum this close to the wall that pressure needs is taken to be set by the pressure.
_SET_BY_PRESSURE = 0.98


@dataclass(frozen=True)
class WallRemedies:
    """An entry for each case whose wall reaches its minimum, at the location that falls
    furthest.
    """

    case: Array
    day: Array
    until: Array  # the plan date, or the day on which the last thin wall is replaced
    location: Array
    mechanism: Array
    minimum: Array
    wall: Array  # mm to restore
    rate: Array  # the share by which to cut all rates from today; NaN if it is too late
    pressure: Array  # the same for pressure; NaN unless pressure sets the minimum


def wall_remedies(compliance: Compliance) -> WallRemedies:
    """The minimum is the thickness target, or the component's own where there is no such target."""
    history, periods, plant = compliance.history, compliance.periods, compliance.history.plant
    walls, limits = plant.damage.walls, compliance.limits.with_every_minimum(plant)
    least, thin_from = limits.least_wall, too_thin_from(history, periods, limits)
    thin = np.flatnonzero(thin_from < periods.end)
    first = thin[starts_of_groups(periods.case[thin])]
    last = thin[::-1][starts_of_groups(periods.case[thin[::-1]])][::-1]
    case, step = periods.case[first], periods.step[last]

    view, end = history.at_locations(step), periods.end[last] - 1
    metal = [view.metal(side, end[view.state]) for side in SIDES]
    lacking = np.nan_to_num(least[view.wall] - np.fmin(*metal), nan=-np.inf)
    row = view.first_by(-lacking)
    minimum, left = least[view.wall][row], np.fmin(*metal)[row]

    start = np.maximum(history.new_on[step], plant.period[0])
    now = history.at_locations(history.step_on(case, start)).expected_thickness(start[view.state])
    with np.errstate(divide="ignore", invalid="ignore"):
        cuts = np.where(lacking > 0, lacking / (now - np.fmin(*metal)), 0.0)
    in_time = view.least(np.where(lacking > 0, now - least[view.wall], np.inf)) > 0
    # The wall that pressure needs grows at least in step with it, so this cut is enough.
    by_pressure = walls.for_pressure[view.wall[row]] >= minimum * _SET_BY_PRESSURE
    rates = [np.nan_to_num(view.field(side, "rate")[row]) for side in SIDES]
    inside = (view.field(INSIDE, "mechanism")[row] != NO_MECHANISM) & (rates[0] >= rates[1])
    return WallRemedies(
        case,
        thin_from[first],
        np.minimum(end + 1, plant.period[1]),
        plant.locations.name[plant.locations.first[history.components[case]] + view.location[row]],
        np.where(inside, *(view.field(side, "mechanism")[row] for side in SIDES)),
        minimum,
        minimum - left,
        np.where(in_time, view.largest(cuts), np.nan),
        np.where(by_pressure & (left > 0), 1 - left / minimum, np.nan),
    )


def consequence_cut(compliance: Compliance) -> Array:
    """By case, the share by which its consequences must fall for the risk targets to hold."""
    periods, cut = compliance.periods, np.zeros(compliance.cases)
    rows = np.flatnonzero(compliance.df_over_from < periods.end)
    limit = compliance.limits.dfs[compliance.config[rows]][:, list(RISKS)].min(axis=1)
    peak = compliance.history.total_df(periods.step[rows], periods.end[rows] - 1)
    np.maximum.at(cut, periods.case[rows], 1 - limit / peak)
    return cut


def what_safeguards_achieve(plant: Plant, configs: Array, targets: Array) -> list[str]:
    """A sentence for each configuration whose missed target rests on process data, or ""."""
    names = [RISKS.get(Target(target), "") for target in targets]
    derived, texts = plant.configs.derived, [""] * len(names)
    rows = [n for n, name in enumerate(names) if name in derived and derived[name][configs[n]]]
    if not rows:
        return texts
    columns: Any = SomeRows(plant.configs, configs[rows])
    parts: list[list[str]] = [[] for _ in rows]
    for option, changes in _OPTIONS.items():
        changed = {name: np.full(len(rows), word, dtype=object) for name, word in changes.items()}
        totals = consequence_of(
            ChainMap(changed, columns), plant.standard, plant.process_tables, Record()
        ).totals
        for at, row in enumerate(rows):
            if (cut := round(100 * (1 - totals[names[row]][at] / columns[names[row]][at]))) > 0:
                parts[at].append(f"{cut} % with {option}")
    for row, own in zip(rows, parts, strict=True):
        texts[row] = (
            f". {names[row]} falls by {'; '.join(own)}"
            if own
            else f". Better detection, isolation or mitigation would not lower {names[row]}"
        )
    return texts
