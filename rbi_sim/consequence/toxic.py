"""The area of injury from a toxic cloud, in m². The fits are in lb, lb/s and ft²."""

import numpy as np
import pandas as pd

from rbi_sim.consequence.fluids import Fluid
from rbi_sim.consequence.release import Release
from rbi_sim.constants import KG_PER_LB, M2_PER_FT2, Array
from rbi_sim.formulas.long_tables import LongTables, tables_of
from rbi_sim.formulas.worksheet import Worksheet

TOXICS = tuple(tables_of(__package__)["toxic"]["toxic"].unique())
_LONGEST_SECONDS = 3600
_PUFF_SECONDS = 180


def toxic_area(sheet: Worksheet, tables: LongTables, fluid: Fluid, release: Release) -> Array:
    """Each hole takes the largest of its chemicals' areas."""
    largest, table = np.zeros_like(release.rate), tables["toxic"]
    total = np.zeros(len(largest))
    for name in TOXICS:
        column, listed = f"{name}_fraction", table[table["toxic"] == name]
        fraction = np.where(sheet.given(column), sheet.peek(column), fluid.name == name)
        present = sheet.scope & (fraction > 0)
        for phase, fits in listed.groupby("phase"):
            in_phase = fluid.released_as_gas == (phase == "gas")
            rows = np.flatnonzero(present & (in_phase | (len(fits) == len(listed))))
            if len(rows):
                area = _area(fits, release, rows, fraction[rows, None] / KG_PER_LB)
                largest[rows] = np.maximum(largest[rows], area * M2_PER_FT2)
        if not (listed["release"] == "instantaneous").any():
            sudden = present & (release.instantaneous & (release.weight > 0)).any(axis=1)
            sheet.warn(
                sudden,
                column,
                "spreading a sudden release over 3 minutes is an unconfirmed reading",
            )
        sheet.warn(present & (name == "hcl"), column, "the 40-minute curve is unconfirmed")
        sheet.warn(
            present & (name in ("no2", "phosgene")) & ~fluid.released_as_gas,
            column,
            "it boils more readily than its table says, so its area as a liquid may be too small",
        )
        total = total + fraction
    sheet.warn(total > 1 + 1e-9, "fluid", "its toxic fractions add up to more than 1")
    return largest


def _area(fits: pd.DataFrame, release: Release, rows: Array, lb_per_kg: Array) -> Array:
    fits = fits.assign(a=fits["a"].fillna(10 ** fits["log10_a"]))
    curves = fits[fits["release"] == "continuous"].sort_values("duration")
    rate, mass = release.full_rate[rows] * lb_per_kg, release.mass[rows] * lb_per_kg
    seconds = np.fmin(release.available[rows] / release.full_rate[rows], release.longest[rows])
    flowing = _between_curves(curves, rate, np.minimum(seconds, _LONGEST_SECONDS))
    if len(puff := fits[fits["release"] == "instantaneous"]):
        sudden = puff["a"].iloc[0] * mass ** puff["b"].iloc[0]
    else:
        sudden = _between_curves(curves, mass / _PUFF_SECONDS, np.full_like(mass, _PUFF_SECONDS))
    return np.where(release.instantaneous[rows], sudden, flowing)


def _between_curves(curves: pd.DataFrame, rate: Array, seconds: Array) -> Array:
    a, b = curves["a"].to_numpy(), curves["b"].to_numpy()
    listed = 60 * curves["duration"].fillna(0).to_numpy()
    position = np.interp(np.nan_to_num(seconds), listed, np.arange(len(curves)))
    low, high = np.floor(position).astype(int), np.ceil(position).astype(int)
    share = position - low
    return np.asarray((1 - share) * a[low] * rate ** b[low] + share * a[high] * rate ** b[high])
