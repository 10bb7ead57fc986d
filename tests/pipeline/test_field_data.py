"""Real files, unedited. They are not ours to ship: RBI_SIM_FIELD_DATA names their folder."""

import os
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from tests.pipeline.lines import crack, line

FOLDER = Path(os.environ.get("RBI_SIM_FIELD_DATA", ""))
pytestmark = pytest.mark.skipif(
    "RBI_SIM_FIELD_DATA" not in os.environ, reason="RBI_SIM_FIELD_DATA is not set"
)
PIPE = {"outside_diameter": "24 in", "wall_thickness": "0.344 in", "max_pressure": "1160 psi"}
PSI = 0.006894757293168


def test_three_vendors_runs_align():
    days = date(2007, 6, 19), date(2015, 5, 6), date(2022, 2, 23)
    runs = [
        {"file": str(FOLDER / "ili-three-runs.xlsx"), "sheet": str(d.year), "date": d} for d in days
    ]
    aligned = rbi_sim.match(line(runs=runs, **PIPE)).alignment
    assert aligned["welds"].tolist() == [1603, 1607, 1619]
    assert (aligned["share_matched"] > 0.99).all()
    assert (aligned["weld_residual_p95"] < 0.3).all()


def stack_count(values):
    """The three-point count of ASTM E1049 5.4.4, as (range, count) pairs."""
    values = values[np.diff(values, prepend=np.nan) != 0]
    turning = np.concatenate([[True], np.diff(values)[1:] * np.diff(values)[:-1] < 0, [True]])
    stack, found = [], []
    for value in values[turning]:
        stack.append(value)
        while len(stack) > 2 and abs(stack[-1] - stack[-2]) >= (size := abs(stack[-2] - stack[-3])):
            found.append((size, 0.5 if len(stack) == 3 else 1))
            stack = stack[1:] if len(stack) == 3 else [*stack[:-3], stack[-1]]
    return np.array(found + [(size, 0.5) for size in np.abs(np.diff(stack))]).T


def test_the_scada_record_counts():
    path = FOLDER / "scada-two-gauges.csv"
    scenario = line(crack("A", 1.5, 2), loading=str(path), record={"spike_seconds": 0}, **PIPE)
    raw, counted = pd.read_csv(path, na_values="<null>"), scenario.pipelines[0].loading.counted
    assert list(counted) == list(raw.columns[2:])
    for gauge, (cycles, _) in counted.items():
        size, count = stack_count(raw[gauge].dropna().clip(lower=0).to_numpy() * PSI)
        assert cycles.count.sum() == count.sum()
        assert cycles.cubed_ranges == approx(count @ size**3)
    assert 0 < rbi_sim.forecast(scenario).cracks["remaining_life"].item() < np.inf
