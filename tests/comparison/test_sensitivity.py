"""Each moved date is the target date of a scenario in which that input is typed as moved."""

import pandas as pd
import pytest

import rbi_sim
from tests.builders import END, inspection, reading, scenario, vessel, years_on

SETTINGS = {"targets": {"df": 100, "min_thickness": False}}
COMPARED = {"strategies": [{"name": "none", "kind": "none"}], "compare": {"sweep": []}}
OUTSIDE = vessel(external_driver="moderate", operating_temperature=85)
CRACKING = vessel(amine_susceptibility="medium")
SEEN = [inspection("2026-06-01", "amine", "B")]


def moved_dates(rows, inspections=(), readings=()):
    loaded = scenario(rows, inspections, readings=readings, **SETTINGS | COMPARED)
    return rbi_sim.compare(loaded).sensitivity.set_index("input")


def target_date(row, inspections=(), readings=()):
    longer = SETTINGS | {"plan_date": years_on(30, END)}
    loaded = scenario(row, inspections, readings=readings, **longer)
    return rbi_sim.plan(loaded, "standard").status["target_date"][0]


@pytest.mark.parametrize(
    ("row", "done", "column", "lower", "higher"),
    [
        (vessel(corrosion_rate=0.07), [], "rate_confidence", "low", "medium"),
        (
            vessel(corrosion_rate=0.07, rate_confidence="medium"),
            [],
            "rate_confidence",
            "low",
            "high",
        ),
        (vessel(corrosion_rate=0.07), [], "pressure", 1.44, 1.76),
        (vessel(corrosion_rate=0.07), [], "thickness", 9, 11),
        (OUTSIDE, [], "operating_temperature", 75, 95),
        (OUTSIDE, [], "external_driver", "mild", "severe"),
        (CRACKING, SEEN, "amine_susceptibility", "low", "high"),
    ],
)
def test_an_input_moved_down_and_up(row, done, column, lower, higher):
    found = moved_dates(row, done).loc[column]
    expected = [target_date(row | {column: value}, done) for value in (lower, higher)]
    pd.testing.assert_index_equal(
        pd.DatetimeIndex([found["date_if_lower"], found["date_if_higher"]]).as_unit("s"),
        pd.DatetimeIndex(expected).as_unit("s"),
    )


def test_readings_move_with_the_thickness():
    row = vessel(corrosion_rate=0.09)
    found = moved_dates(row, readings=[reading("2018-01-01", 9.8)]).loc["thickness"]
    thinner = target_date(row | {"thickness": 9}, readings=[reading("2018-01-01", 8.82)])
    assert found["date_if_lower"] == thinner < found["due_date"]
    assert found["swing_days"] == (found["date_if_higher"] - thinner).days


def test_only_components_that_fall_due_within_the_plan_are_listed():
    rates = {"overdue": 0.15, "coming": 0.07, "later": 0.03}
    rows = [vessel(component=name, corrosion_rate=rate) for name, rate in rates.items()]
    assert set(moved_dates(rows)["component"]) == {"coming"}


def test_the_input_that_moves_the_date_most_comes_first():
    swings = moved_dates(vessel(corrosion_rate=0.07))["swing_days"].tolist()
    assert swings == sorted(swings, reverse=True) != swings[::-1]


def test_each_change_is_named_and_one_that_moves_nothing_is_left_out():
    found = moved_dates(OUTSIDE | {"cof_area": 5})
    assert found["change"].to_dict() == {
        "external_driver": "one level",
        "operating_temperature": "10 °C",
        "pressure": "10 %",
        "rate_confidence": "one level",
        "thickness": "10 %",
    }


def test_a_locations_own_wall_moves_with_the_thickness():
    row = vessel(corrosion_rate=0.09)
    found = moved_dates(row, readings=[reading("2018-01-01", 9.8, "top", thickness=10.1)])
    thinner = target_date(row, readings=[reading("2018-01-01", 8.82, "top", thickness=9.09)])
    assert found.loc["thickness", "date_if_lower"] == thinner


def test_the_soonest_due_come_first_and_only_so_many(monkeypatch):
    monkeypatch.setattr("rbi_sim.comparison.sensitivity.MOST_COMPONENTS", 2)
    rates = {"c": 0.065, "b": 0.07, "z": 0.075, "a": 0.07}
    found = moved_dates([vessel(component=name, corrosion_rate=r) for name, r in rates.items()])
    assert list(dict.fromkeys(found["component"])) == ["z", "b"]


def test_a_date_that_moves_out_of_sight_counts_to_30_years_past_the_plan():
    row = vessel(fatigue_df=95, amine_susceptibility="low")
    found = moved_dates(row, [inspection("2026-06-01", "amine", "B")]).loc["amine_susceptibility"]
    assert pd.isna(found["date_if_lower"])
    assert found["swing_days"] == (pd.Timestamp(years_on(30, END)) - found["date_if_higher"]).days


def test_a_component_that_is_over_target_today_has_no_date_to_move():
    overdue, sound = vessel(component="over", corrosion_rate=0.3), vessel(corrosion_rate=0.07)
    assert set(moved_dates([overdue, sound])["component"]) == {sound["component"]}
