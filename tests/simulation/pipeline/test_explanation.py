"""Each step that `explain` shows of a crack, against the same step worked by hand."""

import pandas as pd
import pytest
from pytest import approx
from scipy.stats import norm

import rbi_sim
from tests.pipeline.lines import END, FIXED, LINE, SIGMA, SIZED, STEEL, TODAY, crack, k, line, years


def told(cracks, events=None, name="A", **settings):
    return rbi_sim.explain(line(cracks, events, **settings), name).steps.set_index("item")


def test_readings_events_and_stress():
    cracks = [*crack("other", 1, joint="5"), *crack("A", "1-2", 2.5, ">3", joint="7")]
    events = [
        {"date": "2025-01-01", "event": "pressure_reduction", "pressure": 6},
        {"date": "2028-01-01", "event": "repair", "joint": "5"},
        {"date": "2029-01-01", "event": "repair", "joint": "7"},
    ]
    steps = told(cracks, events, **SIZED)
    readings = steps[steps["section"] == "Readings"].drop("Sizing error, one standard deviation")
    assert readings["text"].to_dict() == {
        "Pipeline": "L, joint 7",
        "2018-01-01": "1 mm to 2 mm",
        "2022-01-01": "2.5 mm",
        "2026-01-01": "over 3 mm",
        "2025-01-01": "pressure reduction",
        "2029-01-01": "repair",
    }
    assert "row 4" in steps["source"]["2022-01-01"]
    names = [
        "Sizing error, one standard deviation",
        "Pressure",
        "Hoop stress",
        "K at the deepest reading",
    ]
    assert steps["value"][names].tolist() == approx([SIGMA, 6, 6 * 508 / 16, k(3, 6)])
    assert "Failure pressure" not in steps.index


def test_the_failure_pressure_and_the_depth_that_it_allows():
    cracks = [*crack("other", 1, length=50), *crack("A", 2, length=400, metal_loss=0.5, seam="yes")]
    steps, row = (
        told(cracks, **FIXED, **STEEL),
        rbi_sim.forecast(line(cracks, **FIXED, **STEEL)).cracks.iloc[1],
    )
    expected = {
        "Length": 400,
        "Metal loss at it": 0.5,
        "Flow stress": 410,
        "Charpy energy": 4 * 1.3558179,
        "Failure pressure": row["failure_pressure"],
        "Depth that fails at the pressure": row["limit_depth"],
        "Depth that ends its life": row["limit_depth"],
    }
    assert steps["value"][list(expected)].to_dict() == approx(expected, rel=1e-4)
    assert steps["source"][["Charpy energy", "Depth that ends its life"]].tolist() == [
        "at a seam",
        "failure pressure",
    ]


def test_metal_loss_brings_the_depth_limit_nearer():
    steps = told(crack("A", 3.1, metal_loss=0.8), **FIXED)
    end = steps.loc["Depth that ends its life"]
    assert (end["value"], end["source"]) == (approx(4.8), "depth_limit, 70% of the wall")
    assert steps["text"][["Failure date", "Reassess by"]].tolist() == ["2030-04-02", "2028-02-16"]
    assert not steps.index.str.contains("percentile|fatigue|own readings").any()


def test_a_fitted_law_shows_its_loading_and_its_coefficient():
    def law(intensity):
        return (1e-4 * 0.3**2 * intensity**2) ** (2 / 3)

    steps, coefficient = told(crack("A", 1, 2)), years(law, 1, 2) / 4
    expected = {"Stress ratio R": 0.7, "Frequency f": 1e-4, "Coefficient": coefficient}
    expected["Growth rate at the last reading"] = coefficient * law(k(2))
    assert steps["value"][list(expected)].to_dict() == approx(expected, rel=1e-3)
    assert steps["source"]["da/dt"] == "SwRI Equation 4-11"
    assert (steps["text"]["Basis"], "λ1" in steps.index) == ("fitted to 2 readings", False)
    assert told(crack("A", 2))["value"]["Rate used"] == 0.3


def test_the_constant_load_law_shows_both_of_its_parameters():
    cracks, settings = crack("A", 1, 1.6, 2.35), {"model": "high_ph_constant", "loading": None}
    steps, row = told(cracks, **settings), rbi_sim.forecast(line(cracks, **settings)).cracks.iloc[0]
    assert steps["value"][["Coefficient", "λ1"]].tolist() == approx(
        [row["coefficient"], row["lambda_1"]]
    )
    assert "Stress ratio R" not in steps.index


def test_a_record_shows_its_cycles_in_a_year():
    counted = pd.DataFrame({"min_pressure": [3, 5], "max_pressure": 7, "cycles": [10, 30]})
    steps = told(crack("A", 1, 2), loading=counted, record={"period": "0.5 yr"})
    assert steps["value"]["Cycles a year"] == approx(80)


def test_a_pooled_fit_shows_percentiles():
    steps = told(crack("A", 3.2), **SIZED)["value"]
    assert steps[[f"Coefficient, percentile {n}" for n in (5, 50, 95)]].tolist() == approx(
        [0.4] * 3
    )
    found = steps[["Life, percentile 5", "Remaining life", "Life, percentile 95"]].tolist()
    assert found == approx(norm.ppf([0.05, 0.5, 0.95], 6, SIGMA / 0.4), abs=0.04)


def test_weighed_laws_show_the_weights_of_the_forecast():
    given = line(crack("A", 1, 1.7, 3), model=["constant_rate", "high_ph_constant"], samples=50)
    steps = rbi_sim.explain(given, "A").steps.set_index("item")["value"]
    weights = rbi_sim.forecast(given).laws.set_index("law")["weight"]
    assert steps[[f"Weight of {law}" for law in weights.index]].tolist() == approx(weights.tolist())
    assert steps["Life by its own readings"] == approx(2.6 / (1.3 / 4))


def test_a_crack_that_does_not_grow_never_fails():
    steps = told(crack("A", 0.5), model="high_ph_mechanistic", k_iscc=90, fatigue_coefficient=0)
    assert steps["text"][["Failure date", "Reassess by"]].tolist() == ["never", "never"]


def test_a_name_on_two_lines_needs_its_line():
    lines = [
        LINE | FIXED | {"name": name, "cracks": pd.DataFrame(crack("A", depth))}
        for name, depth in (("L", 2), ("M", 4))
    ]
    both = rbi_sim.Scenario.from_frames(pipelines=lines, rbi_date=TODAY, plan_date=END)
    with pytest.raises(rbi_sim.InputError, match='"L/A", "M/A"'):
        rbi_sim.explain(both, "A")
    found = rbi_sim.explain(both, "M/A")
    assert (found.date, found.steps.set_index("item")["value"]["Remaining life"]) == (
        TODAY,
        approx(4),
    )
