"""The tables of a forecast, for cracks whose growth can be worked out on paper."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import norm

import rbi_sim
from tests.pipeline.lines import END, FIXED, LAST, LINE, SIGMA, SIZED, TODAY, crack, line
from tests.planning.pipeline.test_decisions import CRACKS, after


def years_since_the_run(dates):
    return (dates - pd.Timestamp(LAST)).dt.days / 365.25


def test_a_curve_runs_from_the_last_reading_to_the_limit_beside_the_customary_ones():
    curve = rbi_sim.forecast(line(crack("A", 2.4, 3.2), **FIXED)).growth
    years = years_since_the_run(curve["date"])
    assert (years.iloc[0], years.iloc[-1]) == approx((0, 6), abs=0.003)
    for column, rate in (("depth", 0.4), ("linear_depth", 0.2), ("fixed_rate_depth", 0.4)):
        assert curve[column].to_numpy() == approx(3.2 + rate * years, abs=0.002)
    assert curve[["depth_p5", "depth_p95"]].isna().all(axis=None)


def test_sizing_error_gives_the_curve_a_band_and_the_depth_its_percentiles():
    found = rbi_sim.forecast(line(crack("A", 3.2), **SIZED))
    middle = 3.2 + 0.4 * years_since_the_run(found.growth["date"]).to_numpy()
    for column, level in (("depth_p5", 0.05), ("depth_p95", 0.95)):
        assert found.growth[column].to_numpy() == approx(norm.ppf(level, middle, SIGMA), abs=0.02)
    depths = found.cracks.iloc[0][["depth_p50", "depth_p90"]].tolist()
    assert depths == approx([3.2, 3.7], abs=0.005)


def test_explain_follows_the_crack_that_is_named():
    steps = rbi_sim.explain(line(CRACKS, **FIXED), "worse", "2030-01-01").steps.set_index("item")
    expected = {
        "Growth rate at the last reading": 0.4,
        "Depth on 2030-01-01": 4.8,
        "Depth that ends its life": 5.6,
        "Remaining life": 6,
    }
    assert steps["value"][list(expected)].tolist() == approx(list(expected.values()))
    assert steps["text"]["Reassess by"] == str(after(3).date())


def test_the_chance_of_failure_is_given_to_the_plan_date_and_no_further():
    pof = rbi_sim.forecast(line(CRACKS, **SIZED)).pof
    months = pof["date"][pof["level"] == "line"]
    assert months.tolist() == pd.date_range(TODAY, END, freq="MS")[1:].tolist()


@pytest.mark.parametrize(("days_late", "listed"), [(0, False), (1, True)])
def test_a_repair_that_is_booked_for_the_due_date_needs_no_dig(days_late, listed):
    booked = [{"date": after(3) + pd.Timedelta(days=days_late), "event": "repair", "joint": "20"}]
    assert ("20" in set(rbi_sim.forecast(line(CRACKS, booked, **FIXED)).digs["joint"])) is listed


def test_lives_spread_as_widely_as_an_unknown_rate_does():
    """One reading says nothing of the rate, so the spread is far more than sizing error gives."""
    found = rbi_sim.forecast(line(crack("A", 2), sizing_tolerance="0.1 mm", fatigue_coefficient=0))
    assert found.cracks["life_p95"].item() > 4 * found.cracks["life_p5"].item()


def test_options_pay_for_their_runs_and_are_listed_line_by_line():
    option = {"name": "often", "ili_interval": 2, "plan": False}
    own = LINE | FIXED | {"cracks": pd.DataFrame(crack("A", 0.8)), "strategies": [option]}
    lines = [own | {"name": name, "costs": {"ili": 1000, "dig": 0}} for name in "LM"]
    loaded = rbi_sim.Scenario.from_frames(pipelines=lines, rbi_date=TODAY, plan_date=END)
    table = rbi_sim.compare(loaded).pipelines
    assert table["pipeline"].to_dict() == {0: "L", 1: "M"}
    # Runs two years apart from the last, up to the one that the line itself would plan.
    runs = (table["until"].dt.year - LAST.year) // 2
    assert table["inspections"].tolist() == runs.tolist() and runs.min() > 1
    assert np.array_equal(table["cost"], 1000 * runs)
    assert (table["first_ili"] == pd.Timestamp(date(2028, 1, 1))).all()


@pytest.mark.parametrize(("share", "digs"), [(0.5, 1), (1, 0)])
def test_a_coming_run_leads_to_a_dig_if_the_share_of_life_left_is_under_the_interval(share, digs):
    # In 2028 the crack has 8 years left, and the run after that is 7 years on.
    booked = [{"date": date(2028, 1, 1), "event": "ili"}]
    settings = FIXED | {
        "sizing_tolerance": "0.1 mm",
        "rules": {"life_share": share, "max_interval": 7},
    }
    table = rbi_sim.compare(line(crack("A", 1.6), booked, **settings)).pipelines
    assert table["expected_further_digs"][0] == approx(digs, abs=0.01)
