"""Rows of a crack table or a listing as depths, on pipe of a known wall and strength."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.pipeline.failure_pressure import GRADES
from rbi_sim.problems import Messages
from rbi_sim.reading.table import Table
from rbi_sim.scenario.settings.pipelines import PipelineSettings

# A grade's strength in MPa and in ksi differ by less than this.
_SAME_GRADE = 0.02
_ROUNDING = 0.01  # of the wall


@dataclass(frozen=True)
class Sightings:
    """One entry for each row of `table`. A depth lies from `low` to `high`; NaN if there is
    none.
    """

    table: Table
    low: Array
    high: Array
    wall: Array
    smys: Array
    tensile: Array


def line_strengths(line: PipelineSettings) -> tuple[float, float]:
    smys, tensile = GRADES.get(line.grade or "", (np.nan, np.nan))
    return line.smys or smys, line.tensile_strength or tensile


def sightings_of(
    table: Table,
    joint: Array,
    line: PipelineSettings,
    messages: Messages,
    by_percent: Array | bool = False,
) -> Sightings:
    """Rows with one number in `joint` share whatever any of them says of the pipe.

    In the rows of `by_percent`, a depth given both ways is its percentage, if the two agree.
    """

    def by_joint(values: Array) -> Array:
        return np.where(
            np.isnan(values), pd.Series(values).groupby(joint).transform("first"), values
        )

    wall = by_joint(np.where(table["wall_thickness"] > 0, table["wall_thickness"], np.nan))
    table.refuse(
        messages,
        (table["wall_thickness"] > 0)
        & ((wall < line.wall_thickness / 4) | (wall > line.wall_thickness * 6)),
        "wall_thickness",
        "this is far from the line's wall_thickness, which suggests the wrong unit",
    )
    if "wall_thickness" in table.values and np.isnan(wall).any():
        messages.assume(f"{table.location}: joints with no wall thickness take the line's")
    wall = np.where(np.isnan(wall), line.wall_thickness, wall)

    low, high = np.full((2, len(table)), np.nan)
    for name in ("depth", "depth_percent"):
        rows = np.flatnonzero(table.given(name))
        ends = np.array(table[name][rows].tolist(), dtype=float).reshape(-1, 3)
        scale = np.where(ends[:, 2] > 0, wall[rows] / 100, 1)
        # Where both are given they differ by rounding, and the deeper is taken. But metal loss is
        # sized in percent, and rated from that.
        rounded = np.abs(low[rows] - ends[:, 0] * scale) < _ROUNDING * wall[rows]
        rounded = rows[rounded & np.broadcast_to(by_percent, len(table))[rows]]
        low[rounded] = high[rounded] = np.nan
        low[rows], high[rows] = (
            np.fmax(low[rows], ends[:, 0] * scale),
            np.fmax(high[rows], ends[:, 1] * scale),
        )
        table.refuse(
            messages,
            np.isin(np.arange(len(table)), rows[ends[:, 0] * scale > wall[rows] * (1 + 1e-9)]),
            name,
            "this is deeper than the wall. Check the unit",
        )
        if name == "depth_percent" and len(rows) > 1 and 0 < ends[:, 0].max() <= 1:
            table.refuse(
                messages,
                np.arange(len(table)) == rows[0],
                name,
                "no depth here is over 1 %, which suggests fractions. Multiply them by 100",
            )

    graded = np.array(
        [GRADES.get(grade, (np.nan, np.nan)) for grade in table["grade"].tolist()], dtype=float
    ).reshape(-1, 2)
    smys, tensile = (
        by_joint(np.where(table.given(name), table[name], graded[:, at]))
        for at, name in enumerate(("smys", "tensile_strength"))
    )
    usual_smys, usual_tensile = line_strengths(line)
    smys = np.where(np.isnan(smys), usual_smys, smys)
    if not np.isnan(usual_tensile):
        for known_smys, known_tensile in [(usual_smys, usual_tensile), *GRADES.values()]:
            tensile = np.where(
                np.isnan(tensile) & (np.abs(smys / known_smys - 1) < _SAME_GRADE),
                known_tensile,
                tensile,
            )
        table.refuse(
            messages,
            np.isnan(tensile) & table.given("smys"),
            "smys",
            "no API 5L grade has this yield strength. Give tensile_strength too",
        )
    table.refuse(
        messages,
        (smys > tensile) & table.given("tensile_strength"),
        "tensile_strength",
        "this is under the yield strength",
    )
    return Sightings(table, low, high, wall, smys, tensile)
