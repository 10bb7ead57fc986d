"""What each strategy does for relief devices and bundles."""

import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from rbi_sim.comparison.by_kind import by_kind
from tests.assets import test_bundles, test_relief_devices
from tests.builders import day, iso, rows, said
from tests.planning.test_other_assets import PRICES, valves


def work_under(strategy, loaded):
    table, jobs = by_kind(loaded.with_changes(strategies=[{"name": "S"} | strategy]), None)
    return table.iloc[0], sorted(map(iso, jobs["S"][0].day))


def booked(*dates):
    table = {"device": "PSV-1", "date": dates, "action": "overhaul", "effectiveness": "A"}
    return {"relief_tests": pd.DataFrame(table)}


@pytest.mark.parametrize(
    ("settings", "dates"),
    [
        ({}, "2027-06-01 2031-06-01 2035-06-01"),
        ({"plan_date": "2035-06-01"}, "2027-06-01 2031-06-01"),
        ({"plan_date": "2035-06-02"}, "2027-06-01 2031-06-01 2035-06-01"),
        ({"rbi_date": "2028-01-01", "plan_date": "2033-01-01"}, "2028-01-01 2032-01-01"),
        (booked("2029-02-01"), "2027-06-01 2033-02-01"),
        (booked("2027-06-01"), "2031-06-01 2035-06-01"),
        (booked("2026-01-01", "2037-01-01"), "2030-01-01 2034-01-01"),
        ({"turnarounds": ["2027-04-01", "2032-04-01"]}, "2027-04-01 2032-04-01"),
    ],
)
def test_a_fixed_interval_counts_from_the_last_work(settings, dates):
    loaded = valves([{"start_date": "2023-06-01"}], **settings)
    row, found = work_under({"kind": "fixed_interval", "grade": "B", "interval": 4}, loaded)
    assert " ".join(found) == dates
    assert (row["rule"], row["work_cost"]) == ("overhaul every 4 years", 2000 * len(found))


def test_each_valve_keeps_its_own_interval():
    both = [{"start_date": "2023-06-01"}, {"device": "PSV-2", "start_date": "2030-02-01"}]
    row, found = work_under(
        {"kind": "code_interval", "grade": "B"}, valves(both, **booked("2024-01-01"))
    )
    assert found == ["2029-01-01", "2034-01-01", "2035-02-01"]
    assert row["rule"] == "overhaul at the code's interval"


def test_every_turnaround_of_its_own_unit_once_it_is_in_service():
    both = [{"unit": "North"}, {"device": "PSV-2", "unit": "South", "start_date": "2030-04-01"}]
    stops = [
        "2026-01-01",
        {"date": "2028-04-01", "unit": "North"},
        "2030-04-01",
        {"date": "2032-04-01", "unit": "South"},
        "2034-04-01",
    ]
    row, found = work_under({"kind": "turnaround", "grade": "B"}, valves(both, turnarounds=stops))
    assert found == ["2028-04-01", "2030-04-01", "2032-04-01", "2034-04-01", "2034-04-01"]
    assert (row["rule"], row["jobs"]) == ("overhaul in every turnaround", 5)


def test_a_bundle_gets_the_strategys_grade_and_pays_for_its_access():
    loaded = test_bundles.scenario({"mttf": 20, "equipment": "E-1"} | PRICES, costs={"access": 700})
    row, found = work_under({"kind": "turnaround", "grade": "B"}, loaded)
    assert found == ["2028-04-01", "2033-04-01"]
    assert row["work_cost"] == 2 * (9000 + 30_000 + 700)


def test_no_work_is_judged_by_the_days_over_and_the_quarterly_risk():
    loaded = valves(
        [{}, {"device": "PSV-2", "target_financial_risk": 1e9}],
        plan_date="2028-01-01",
        targets={"financial_risk": 100},
    )
    row, _ = work_under({"kind": "none"}, loaded)
    quarters = ["2027-01-01", "2027-04-01", "2027-07-01", "2027-10-01", "2028-01-01"]
    risks = [rbi_sim.assess(loaded, on).relief_devices["financial_risk"].sum() for on in quarters]
    assert (row["rule"], row["jobs"], row["assets_over_target"]) == ("no work", 0, 1)
    assert row["days_over_target"] == day("2028-01-02") - day("2027-01-01")
    assert row["mean_financial_risk"] == approx(sum(risks) / 5)


def test_the_usual_strategies_and_a_plan_file():
    loaded = valves([{}])
    assert rows(rbi_sim.compare(loaded).by_kind, "strategy rule") == [
        ("No inspection", "no work"),
        ("Code intervals", "overhaul at the code's interval"),
        ("Optimal", "as in the plan"),
    ]
    assert "Every turnaround" in rows(
        by_kind(loaded.with_changes(turnarounds=["2030-01-01"]), None)[0], "strategy"
    )
    file = pd.DataFrame([{"component": "PSV-1", "date": "2031-03-03", "action": "overhaul"}])
    row, found = work_under({"kind": "plan_file", "file": file}, loaded)
    assert (row["rule"], found) == ("as in its file", ["2031-03-03"])
    row, found = work_under({"kind": "standard"}, loaded)
    assert (row["rule"], found) == (
        "the least work that holds its targets",
        rows(rbi_sim.plan(loaded).actions, "date"),
    )


@pytest.mark.parametrize("components", [None, pd.DataFrame([test_relief_devices.DRUM])])
def test_their_work_is_held_against_the_caps(components):
    strategies = [{"name": "Code", "kind": "code_interval", "grade": "B"}]
    loaded = valves(
        [{}],
        components=components,
        strategies=strategies,
        budget={"per_year": {2032: 1500}},
        compare={"sweep": []},
    )
    result = rbi_sim.compare(loaded)
    assert said(result, "Code: planned cost for 2032 is 2,000, over the cap of 1,500") is not None
    assert components is not None or said(result, "no inspection has a cost") is None
