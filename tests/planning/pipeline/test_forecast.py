"""The columns of a forecast, for cracks that grow at a fixed 0.4 mm/yr to 5.6 mm."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from tests.builders import rows, said
from tests.pipeline.corroded import burst, corroded, dent, pit
from tests.pipeline.lines import FIXED, SIZED, STEEL, crack, line

CRACKS = [
    *crack("A", 2.4, 3.2, joint="1"),
    *crack("B", 2, 2, joint="1"),
    *crack("gone", 5, 6, joint="2"),
]


def test_each_crack():
    table = rbi_sim.forecast(line(CRACKS, **FIXED)).cracks
    columns = (
        "readings remaining_life failure_date reassess_by limit_depth limited_by "
        "linear_life fixed_rate_life"
    )
    assert rows(table, columns) == [
        approx((2, 6, "2032-01-01", "2028-12-31", 5.6, "depth", 12, 6)),
        approx((2, 9, "2035-01-01", "2030-07-02", 5.6, "depth", np.nan, 9), nan_ok=True),
        approx((2, 0, "2026-01-01", "2026-01-01", 5.6, "depth", 0, 0)),
    ]
    assert table["basis"].tolist() == ["fixed rate"] * 2 + [
        "fixed rate; it is already past its limit"
    ]
    assert table[["life_p5", "depth_p90", "lambda_1"]].isna().all(axis=None)


def test_each_dig_and_the_line():
    found = rbi_sim.forecast(line(CRACKS, **FIXED, costs={"dig": 1, "ili": 100}))
    columns = "joint due_date overdue required feature anomalies cracks depth remaining_life"
    assert rows(found.digs, columns) == [
        approx(("2", "2027-01-01", True, True, "gone", 1, 1, 6, 0)),
        approx(("1", "2028-12-31", False, False, "A", 2, 2, 3.2, 6)),
    ]
    columns = (
        "cracks metal_loss_features shortest_life required_digs digs next_ili "
        "next_ili_with_all_digs next_ili_set_by interim_pressure"
    )
    expected = (3, 0, 0, 1, 2, "2028-12-31", "2036-01-01", "50% of the life of crack A", 5.6)
    assert rows(found.pipelines, columns) == [approx(expected)]
    assert rows(found.ili_dates[found.ili_dates["planned"]], "date digs cost cost_a_year") == [
        approx(("2036-01-01", 2, 102, 102 * 365.25 / 3652))
    ]
    assert rows(found.readings, "crack date depth")[:3] == [
        ("A", "2022-01-01", 2.4),
        ("A", "2026-01-01", 3.2),
        ("B", "2022-01-01", 2),
    ]
    assert len(found.readings) == 6


@pytest.mark.parametrize(
    ("when", "life", "remarked"), [("2027-01-01", 6, True), ("2027-01-02", 0, False)]
)
def test_a_crack_that_is_repaired_by_today_sets_no_shortest_life(when, life, remarked):
    found = rbi_sim.forecast(
        line(CRACKS, [{"date": when, "event": "repair", "joint": "2"}], **FIXED)
    )
    assert found.pipelines["shortest_life"].item() == approx(life)
    assert ("it has been repaired" in found.cracks["basis"][2]) == remarked


def test_the_limit_is_that_of_the_pressure_at_the_end_of_each_life():
    cracks = [*crack("A", 1, length=400), *crack("B", 3, length=400)]
    lowered = [{"date": "2030-01-01", "event": "pressure_reduction", "pressure": 5}]
    table = rbi_sim.forecast(line(cracks, lowered, **FIXED, **STEEL)).cracks
    assert table["limit_depth"].tolist() == approx(
        (table["depth"] + 0.4 * table["remaining_life"]).tolist()
    )
    assert table["limited_by"][1] == "pressure"


def test_a_dig_for_metal_loss_or_a_dent_takes_that_features_figures():
    found = rbi_sim.forecast(corroded([pit("P", 78, 600), dent("D", 7, "12:00", at=20)]))
    assert rows(found.digs, "kind feature crack cracks distance depth failure_pressure") == [
        approx(("metal loss", "P", "", 0, 5, 7.8, burst(78, 600))),
        approx(("dent", "D", "", 0, 20, 35, np.nan), nan_ok=True),
    ]
    assert rows(found.pipelines, "metal_loss_features dents failure_means") == [(1, 1, "")]


def test_the_chances_of_cracks_add_up_to_those_of_their_joint_and_line():
    cracks = [*crack("A", 3.2, joint="1"), *crack("B", 3.0, joint="1"), *crack("C", 2.8, joint="2")]
    pof = (
        rbi_sim.forecast(line(cracks, **SIZED | {"samples": 400}))
        .pof.set_index(["date", "name"])
        .sort_index()
    )
    before, year = pof.loc["2032-01-01"], pof.loc["2033-01-01"]
    in_year = year["cumulative_pof"] - before["cumulative_pof"]
    for name, members in (("A", ["A"]), ("1", ["A", "B"]), ("L", ["A", "B", "C"])):
        expected = [
            1 - (1 - in_year[members]).prod(),
            1 - (1 - year["cumulative_pof"][members]).prod(),
            in_year[members].sum(),
        ]
        assert year.loc[name, ["pof", "cumulative_pof", "expected_failures"]].tolist() == approx(
            expected
        )
    assert 0.2 < in_year["A"] < 0.5


@pytest.mark.parametrize(
    ("depths", "way"),
    [((0.5, 1.7, 2.9), None), ((1.4, 1.7, 2), "deep"), ((0.1, 2.55, 5), "shallow")],
)
def test_a_model_that_does_far_worse_than_a_straight_line_is_warned_of(depths, way):
    found = rbi_sim.forecast(line(crack("A", *depths), **FIXED))
    assert said(found, f"It errs {way or ''}") == (way and {"L"})


def test_the_errors_of_a_backtest_are_root_mean_squares():
    cracks = [*crack("A", 1, 1.5, 2.3), *crack("B", 1, 1.5, 1.6)]
    found = rows(
        rbi_sim.forecast(line(cracks, **FIXED)).pipelines, "prediction_rms linear_prediction_rms"
    )
    assert found == [approx((np.hypot(0.8, 1.5) / 2**0.5, np.hypot(0.3, 0.4) / 2**0.5))]


def test_a_records_cycles_are_binned_by_range():
    times = pd.date_range("2025-01-01", periods=21, freq="D")
    record = pd.DataFrame({"date": times, "pressure [MPa]": [7, 5] * 10 + [7]})
    table = rbi_sim.forecast(line(crack("A", 1, 2), loading=record)).cycles
    assert len(table) == 20
    assert rows(table, "range_from range_to cycles cycles_per_year")[-1] == approx(
        (1.9, 2, 10, 365.25 / 2)
    )
