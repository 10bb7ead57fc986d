import math

import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from tests.assets import test_relief_devices as valves
from tests.assets.plain_bundles import bundle, bundles, done
from tests.builders import rows, said

WORK = [done("2027-01-01", "inspect", effectiveness="C", remaining_life=2.003), done("2030-01-01")]
PLAN = pd.DataFrame(
    [{"component": "E", "date": "2032-01-01", "action": "inspect", "effectiveness": "C"}]
)


@pytest.mark.parametrize(
    ("on", "due"),
    [
        (None, ["2029-01-02", ""]),
        ("2029-06-01", ["2029-06-01", ""]),
        ("2040-01-01", ["2040-01-01", "2040-01-01"]),
    ],
)
def test_the_due_date_counts_no_later_work(on, due):
    found = rbi_sim.assess(bundles(bundle(), bundle("F", "2034-01-01"), work=WORK[1:]), on)
    assert rows(found.bundles, "due_date") == due
    assert said(found, "not yet in service") == (None if on == "2040-01-01" else {"F"})
    assert "code_due_date" not in found.bundles


def test_a_valve_has_a_code_date_and_no_equipment():
    table = rbi_sim.assess(valves.scenario()).relief_devices
    assert (rows(table, "code_due_date"), "equipment" in table) == (["2027-01-01"], False)


def test_the_timeline_has_the_grid_and_both_sides_of_each_job():
    given = bundles(bundle(), bundle("F", "2030-06-01"), work=WORK[1:], plan_date="2031-01-01")
    timeline = rbi_sim.simulate(given, step="year").timeline
    days = "2027-01-01 2028-01-01 2029-01-01 2029-12-31 2030-01-01 2031-01-01 2030-06-01 2031-01-01"
    assert rows(timeline, "date") == days.split()
    assert timeline["failure_probability"][[2, 4]].tolist() == approx(
        [1 - math.exp(-((4 / 4.001) ** 3)), 0]
    )


def test_the_log_has_each_job_with_what_it_found_or_is_expected_to():
    log = rbi_sim.simulate(bundles(bundle(), work=[*WORK, done("2037-01-02")]), PLAN).event_log
    assert rows(log, "date event origin") == [
        ("2025-01-01", "start", "past"),
        ("2027-01-01", "inspect", "past"),
        ("2030-01-01", "replace", "scheduled"),
        ("2032-01-01", "inspect", "planned"),
    ]
    expected = [math.nan, 2.003, math.nan, 4.001 - 730 / 365.25]
    assert log["remaining_life"].tolist() == approx(expected, nan_ok=True)


def test_explain_has_the_inputs_the_work_so_far_and_the_results():
    given = bundles(
        bundle("other"),
        bundle(),
        work=[*WORK, done("2026-01-01", name="other"), done("2035-01-01")],
    )
    steps = rbi_sim.explain(given, "E", "2033-01-01", plan=PLAN).steps.set_index(
        ["section", "item"]
    )
    assert steps.loc["Inputs", "text"][["start_date", "life"]].tolist() == [
        "2025-01-01",
        "4.001 yr",
    ]
    assert not {"bundle", "mttf"} & set(steps.loc["Inputs"].index)
    assert [(item, own.text, own.source[:28]) for item, own in steps.loc["Work"].iterrows()] == [
        ("2027-01-01", "inspect C", "the bundle_work table, row 2"),
        ("2027-01-01: remaining_life", "2.003 yr", ""),
        ("2030-01-01", "replace", "the bundle_work table, row 3"),
        ("2032-01-01", "inspect C", "the plan"),
        ("2032-01-01: remaining_life", "2.00237 yr", "expected"),
    ]
    results = steps.loc["Results", "text"]
    assert results[["age", "due_date"]].tolist() == ["3.00068 yr", "2034-01-02"]
    assert not {"flags", "unit", "deferral_risk"} & set(results.index)


def test_a_yes_or_no_is_explained_in_words():
    steps = rbi_sim.explain(valves.scenario({"chatter": "no"}), "PSV-1").steps.set_index("item")[
        "text"
    ]
    assert steps[["leak_tolerated", "chatter"]].tolist() == ["yes", "no"]
