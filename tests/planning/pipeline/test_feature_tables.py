"""The tables of metal loss and dents, against Modified B31G written apart."""

import numpy as np
import pandas as pd
from pytest import approx

import rbi_sim
from tests.builders import rows, said
from tests.pipeline.corroded import burst, corroded, dent, pit


def test_each_column_of_metal_loss():
    features = [
        pit("P", 40, 200, clock="3:00"),
        pit("deep", 85, at=20),
        pit("mended", 85, at=30),
        pit("limit", 80, at=40),
    ]
    repair = pd.DataFrame([{"date": "2026-03-01", "event": "repair", "crack": "mended"}])
    given = corroded(
        features,
        events=repair,
        sizing_tolerance="10 %",
        metal_loss={"rate": 0.05, "least_rate": 0.1},
    )
    found = rbi_sim.forecast(given)
    table, safe = found.metal_loss, 0.72 * burst(40, 200)
    columns = (
        "clock_degrees depth_percent failure_pressure safe_pressure erf pressure_with_tolerance"
    )
    assert rows(table, columns)[0] == approx(
        (90, 40, burst(40, 200), safe, 9 / safe, burst(50, 200))
    )
    assert table["failure_pressure"].isna().tolist() == [False, True, True, False]
    assert table["basis"].str.contains("deeper than B31G").tolist() == [False, True, True, False]
    assert not table["basis"].str.contains("neighbours|does not list|sleeve").any()
    assert rows(table, "due_date required repair_date")[:3] == [
        ("", False, ""),
        ("2026-03-01", True, ""),
        ("", False, "2026-03-01"),
    ]
    assert said(found, "least_rate governs 4 of 4") == {"L"}


def test_a_features_own_due_date_is_given_up_to_the_plan_date():
    given = corroded(
        [pit("in", 40), pit("out", 39, at=20)],
        top={"plan_date": "2034-01-01"},
        metal_loss={"rate": 0.25},
    )
    assert rows(rbi_sim.forecast(given).metal_loss, "due_date required") == [
        ("2034-01-01", False),
        ("", False),
    ]


def test_dents_say_where_they_lie():
    features = [dent("top", 3, "12:00"), dent("weld", 1, "6:00", at=22.95), pit("P", 10, at=23.01)]
    table = rbi_sim.forecast(corroded(features)).dents
    assert rows(table, "depth depth_percent on_top at_weld with_metal_loss") == [
        (15, 3, True, False, False),
        (5, 1, False, True, True),
    ]


def test_the_acceptance_curve_is_for_the_commonest_wall():
    features = [
        pit("a", 10, 5),
        pit("b", 10, 2000, at=20),
        pit("thick", 10, at=40, **{"wall_thickness [mm]": 12}),
    ]
    curve = rbi_sim.forecast(corroded(features)).acceptance
    assert (curve["length"].iloc[0], curve["length"].iloc[-1]) == approx((5, 2400))
    long = curve[curve["limit_depth"] < 8]
    assert len(long) and set(curve["wall_thickness"]) == {10}
    for length, safe, limit in rows(long, "length safe_depth limit_depth"):
        assert (0.72 * burst(10 * safe, length), burst(10 * limit, length)) == approx((9, 9))


def test_no_depth_is_safe_on_a_line_that_runs_over_its_design_pressure():
    curve = rbi_sim.forecast(corroded([pit("a", 10)], max_pressure=10.5)).acceptance
    assert (curve["length"].iloc[0], curve["length"].iloc[-1]) == approx((10, 1000))
    assert np.all(curve["safe_depth"] == 0)
