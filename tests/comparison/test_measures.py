"""What a plan adds up to, on components whose DFs are given, so that it can be summed by hand."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from rbi_sim.comparison import measures
from rbi_sim.comparison.measures import dominated_by, measure, risk_curve
from rbi_sim.planning.plant.judging.compliance import judge, unplanned_compliance
from tests.builders import day, event, iso, rows, scenario, steps, vessel

POF, YEARS = 3.06e-5, 3654 / 365.25


@pytest.fixture(scope="module")
def plant():
    parts = [
        vessel(component="a", unit="North", fatigue_df=10, cof_financial=1e6),
        vessel(component="b", unit="South", fatigue_df=30, cof_financial=1e6),
        vessel(
            component="c", unit="North", fatigue_df=20, cof_financial=2e6, start_date="2032-01-01"
        ),
    ]
    calmed = [event("2030-06-15", "service_change", "b", fatigue_df=1)]
    costs = {"A": 900, "B": 500, "replace": 7000}
    return scenario(parts, events=calmed, targets={"df": 25}, costs=costs).plant


def test_each_figure_by_component_and_in_all(plant):
    work = steps(
        "0 2028-01-01 thinning A",
        "0 2030-01-01 thinning B",
        "1 2033-01-01 replace",
        "1 2034-01-01 recoat",
    )
    found = measure(judge(unplanned_compliance(plant), work), work)
    high = day("2030-06-15") - day("2027-01-01")
    df_days = np.array([10 * 3654, 30 * high + 3654 - high, 20 * 1828])
    table, loss = found.by_component, df_days * POF * [1e6, 1e6, 2e6] / 365.25
    assert rows(table, "inspections inspections_a inspections_b renewals unpriced") == [
        (2, 1, 1, 0, 0),
        (0, 0, 0, 2, 1),
        (0, 0, 0, 0, 0),
    ]
    assert rows(table, "days_over_target components_over_target") == [(0, 0), (high, 1), (0, 0)]
    assert rows(table, "inspection_cost follow_up_cost cost") == [
        (1400, 0, 1400),
        (0, 0, 7000),
        (0, 0, 0),
    ]
    assert rows(table, "repair_cost") == approx([0, np.nan, 0], nan_ok=True)
    assert rows(table, "expected_failures") == approx(df_days * POF / 365.25)
    assert rows(table, "mean_risk") == approx(loss / YEARS, rel=1e-9)
    assert rows(table, "peak_risk") == approx([306, 918, 1224])
    assert rows(table, "known_cost") == approx(loss + np.array([1400, 7000, 0]))
    assert rows(table, "total_cost") == approx(loss + np.array([1400, np.nan, 0]), nan_ok=True)
    assert rows(found.by_unit, "unit cost") == [("North", 1400), ("South", 7000)]
    assert rows(found.by_unit, "peak_risk") == approx([306 + 1224, 918])
    assert found.by_unit["total_cost"].isna().tolist() == [False, True]
    assert (found.total["peak_risk"], found.total["cost"]) == approx((306 + 1224 + 30.6, 8400))
    assert np.isnan(found.total["total_cost"]) and "unit" not in found.total


def test_without_a_price_for_loss_the_known_cost_is_that_of_the_work():
    plant = scenario(vessel(fatigue_df=10), costs={"B": 500}).plant
    work = steps("0 2030-01-01 thinning B")
    assert measure(judge(unplanned_compliance(plant), work), work).total["known_cost"] == 500


def test_the_curve_is_monthly_with_both_sides_of_each_step(plant):
    days, by_unit = risk_curve(unplanned_compliance(plant).history, "financial_risk")
    months = [iso(when) for when in pd.date_range("2027-01-01", "2037-01-01", freq="MS")]
    assert list(map(iso, days)) == sorted([*months, "2030-06-14", "2030-06-15", "2031-12-31"])
    assert by_unit["North"].tolist() == approx(np.where(days < day("2032-01-01"), 306, 1530))
    assert by_unit["South"].tolist() == approx(np.where(days < day("2030-06-15"), 918, 30.6))


def test_a_large_plant_keeps_the_busiest_days_and_both_ends(plant, monkeypatch):
    monkeypatch.setattr(measures, "_CURVE_BUDGET", 3)
    quiet = [f"0 2028-{month:02}-20 thinning B" for month in range(1, 13)]
    work = steps(*quiet, "0 2035-05-20 thinning B", "1 2035-05-20 thinning B")
    days = list(map(iso, risk_curve(judge(unplanned_compliance(plant), work).history, "pof")[0]))
    assert 30 <= len(days) <= 41
    assert {"2027-01-01", "2035-05-19", "2035-05-20", "2037-01-01"} <= set(days)


def test_a_strategy_is_dominated_by_the_cheapest_that_is_no_worse_in_anything():
    figures = {
        "a": (10, 5.0, 0, 3),
        "b": (20, 4.0, 0, 2),
        "c": (30, 6.0, 0, 1),
        "twin": (10, 5.0 + 1e-9, 0, 3),
        "late": (10, 5.0, 1, 3),
        "free": (0, 9.0, 9, 0),
    }
    columns = ["cost", "mean_risk", "days_over_target", "inspections"]
    table = pd.DataFrame(figures, columns).T.reset_index(names="strategy")
    assert dominated_by(table) == ["", "", "a", "", "a", ""]
    assert dominated_by(table.assign(cost=np.nan)) == ["b", "", "", "b", "b", ""]


def test_risk_peaks_on_the_eve_of_work_even_on_the_last_day():
    part, work = vessel(amine_susceptibility="low"), steps("0 2037-01-01 amine A")
    found = measure(judge(unplanned_compliance(scenario(part).plant), work), work)
    peak = POF * 10 * ((day("2036-12-31") - day("2015-01-01")) / 365.25) ** 1.1
    assert (found.by_component["peak_risk"][0], found.total["peak_risk"]) == approx((peak, peak))
