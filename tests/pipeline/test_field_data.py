"""Real files, unedited. They are not ours to ship: RBI_SIM_FIELD_DATA names their folder."""

import os
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from benchmarks.pipeline_field import real_line
from tests.pipeline.lines import crack, line

FOLDER = Path(os.environ.get("RBI_SIM_FIELD_DATA", ""))
pytestmark = pytest.mark.skipif(
    "RBI_SIM_FIELD_DATA" not in os.environ, reason="RBI_SIM_FIELD_DATA is not set"
)
PIPE = {"outside_diameter": "24 in", "wall_thickness": "0.344 in", "max_pressure": "1160 psi"}
PSI = 0.006894757293168


@pytest.fixture(scope="module")
def gas_line():
    return real_line(product="gas")


@pytest.mark.parametrize(
    ("year", "method", "column", "rated", "within"),
    [
        (2015, "b31g", "B31G Pburst [PSI]", 1137, 0.0015),
        (2015, "modified_b31g", "Mod B31G Pburst [PSI]", 501, 0.0015),
        (2022, "modified_b31g", "Mod B31G Pburst [PSI]", 2636, 0.0075),
    ],
)
def test_the_vendors_burst_pressures(year, method, column, rated, within):
    listing = pd.read_excel(FOLDER / "ili-three-runs.xlsx", str(year), engine="calamine")
    vendors = listing[column].dropna().rename(lambda index: f"row {index + 2}") * PSI
    found = rbi_sim.forecast(real_line((year,), metal_loss={"method": method})).metal_loss
    ours = found.set_index("feature").loc[vendors.index]
    assert len(vendors) == rated
    assert ours["failure_pressure"].to_numpy() == approx(vendors.to_numpy(), rel=within)
    assert ours["vendor_failure_pressure"].to_numpy() == approx(vendors.to_numpy())


@pytest.mark.parametrize("product", ["gas", "liquid"])
def test_the_weakest_and_the_deepest_are_dug_at_once(gas_line, product):
    found = rbi_sim.forecast(gas_line if product == "gas" else real_line(product=product))
    now = found.digs.dropna(subset="interim_pressure").set_index("feature")
    assert (now.loc[["row 3233", "row 3846"], "due_date"] == "2022-02-23").all()
    assert "recoat" in now.loc["row 3846", "reason"]
    features = found.metal_loss.set_index("feature")
    # The cluster is not paired with a pit inside it, and its own tolerance is 15 %.
    assert features.loc["row 3233", ["readings", "tolerance"]].tolist() == approx(
        [1, 0.15 * 0.344 * 25.4]
    )
    # This one is nearly as weak, but is under a composite wrap.
    assert pd.isna(features.loc["row 3199", "due_date"])
    assert "328 × Seam Weld Manufacturing Anomaly" in found.notes[0].message


def test_the_third_run_is_forecast_from_the_first_two(gas_line):
    line = rbi_sim.forecast(gas_line).pipelines.iloc[0]
    assert line.metal_loss_tested > 80 and line.metal_loss_within_interval >= 0.8
    assert line.metal_loss_rms <= min(line.metal_loss_no_growth_rms, line.metal_loss_linear_rms)


def test_three_vendors_runs_align(gas_line):
    aligned = rbi_sim.match(gas_line).alignment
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


def test_a_draft_finds_the_dates_and_the_pipe(command):
    assert command("init", "line", "--from", FOLDER / "ili-three-runs.xlsx").exit_code == 0
    text = Path("line/scenario.toml").read_text(encoding="utf-8")
    (drafted,) = tomllib.loads(text)["pipelines"]
    assert [str(run["date"]) for run in drafted["runs"]] == [
        "2007-06-19",
        "2015-05-06",
        "2022-02-23",
    ]
    pipe = [drafted[name] for name in ("outside_diameter", "wall_thickness", "grade")]
    assert pipe == ["24 in", "0.344 in", "X65"]
    assert '# max_pressure = "1025 PSI"' in text and "1160 PSI" in text and "least_rate" in text
