"""A few walls as they were read, for a person to hold against the files."""

import re
from typing import Any

import numpy as np
import pandas as pd

from rbi_sim.days import to_day
from rbi_sim.problems import Location
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import Origin
from rbi_sim.scenario.plant.thickness.walls import WallColumns
from rbi_sim.simulation.plant import engine
from rbi_sim.simulation.plant.assessment import thickness_on
from rbi_sim.simulation.plant.wall_state import OUTSIDE

VALUES = ("thickness", "measured_thickness", "read_on", "min_thickness", "corrosion_rate")
COLUMNS = (
    "component",
    "location",
    *(column for name in VALUES for column in (name, f"{name}_from")),
    "external_rate",
    "remaining_life",
)
MEASURED, WORKED_OUT = "the readings", "the pressure or the allowance"


def as_read(scenario: Scenario, most: int = 3) -> pd.DataFrame:
    """Some locations or components on `rbi_date`, each value beside where it came from.

    Args:
        scenario: A loaded scenario. One with no plant gives no rows.
        most: How many to give. The shortest life comes first, then the reading that is nearest
            to its minimum, and then others from across the plant.

    Returns:
        The wall as built (`thickness`), the last reading and its day, and the minimum, in mm; the
        rates, in mm a year; and the life, in years. A column whose name ends in `_from` has the
        user's header in quotes, a setting in square brackets, or how the value was worked out.
    """
    plant = scenario.plant
    if plant is None:
        return pd.DataFrame(columns=COLUMNS)
    report = thickness_on(engine.baseline(plant), to_day(scenario.settings.period[0]))
    table = report.every_location().assign(external_rate=report.of_surface(OUTSIDE, "rate"))
    table.loc[report.unrated, "corrosion_rate"] = np.nan
    table.loc[table["mechanism"] != "thinning", "external_rate"] = np.nan
    by_life = table.sort_values(["remaining_life", "measured_thickness"], kind="stable").index
    margin = (table["measured_thickness"] / table["min_thickness"]).dropna().sort_values()
    spread = np.linspace(len(table) - 1, 0, min(len(table), max(most, 0))).round().astype(int)
    rows = list(dict.fromkeys([by_life[0], *margin.index[:1], *by_life[spread]]))[: max(most, 0)]
    walls = WallColumns(plant.configs, plant.locations)
    sources = [_sources(plant, walls, report.view.wall[n], dict(table.loc[n])) for n in rows]
    found = pd.concat([table.loc[rows].reset_index(drop=True), pd.DataFrame(sources)], axis=1)
    return found.reindex(columns=COLUMNS)


def _sources(plant: Plant, walls: WallColumns, wall: int, row: dict[Any, Any]) -> dict[str, str]:
    configs, locations, steps = plant.configs, plant.locations, plant.steps
    config, location = int(walls.config[wall]), int(walls.location[wall])

    def of_cell(name: str) -> str:
        if walls.is_own(name)[wall]:
            how = locations.derived[name][location] if name in locations.derived else ""
            return str(how) or _named(locations.cells[name].cell(location))
        how = configs.derived[name][config] if name in configs.derived else ""
        if setting := re.search(r"setting (\S.*)", how):
            return f"[{setting[1]}]"
        return str(how) or (
            "" if np.isnan(configs[name][config]) else _named(configs.cell(config, name))
        )

    rate = "corrosion_rate" if row["mechanism"] == "thinning" else "external_corrosion_rate"
    assigned = plant.damage.wall_loss.get(row["mechanism"])
    raised = assigned is not None and row["corrosion_rate"] > assigned.rate[config] * (1 + 1e-9)
    found = {
        "thickness_from": of_cell("thickness"),
        "min_thickness_from": of_cell("min_thickness") or WORKED_OUT,
        "corrosion_rate_from": MEASURED if raised else of_cell(rate) or "the climate",
    }
    component = int(configs.component[config])
    own = (steps.component == component) & (steps.location == location - locations.first[component])
    if not pd.isna(row["read_on"]):
        own &= (steps.reading == row["measured_thickness"]) & (
            steps.day == to_day(row["read_on"].date())
        )
        for step in np.flatnonzero(own)[:1]:
            table = plant.tables[Origin(steps.origin[step])]
            found["measured_thickness_from"] = _named(
                table.cell(steps.row[step], "measured_thickness")
            )
            found["read_on_from"] = _named(table.cell(steps.row[step], "date"))
    return {f"{n}_from": "" if pd.isna(row[n]) else found.get(f"{n}_from", "") for n in VALUES}


def _named(cell: Location) -> str:
    if cell.setting:
        return f"[{cell.setting}]"
    return f'"{" ".join(cell.column.split())}"' if cell.column else "outside the table"
