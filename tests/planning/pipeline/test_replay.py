"""Given work on a line whose one crack is due on 2028-12-31, and whose run is due on 2036-01-01."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import norm

import rbi_sim
from tests.builders import day, rows
from tests.pipeline.corroded import corroded, pit
from tests.pipeline.lines import FIXED, SIGMA, SIZED, crack, line

CRACK, PRICES = crack("A", 3.2, joint="1"), {"dig": 10, "ili": 100}


def plan_of(*work):
    table = pd.DataFrame(work, columns=["date", "action"]).assign(component="L")
    return table.assign(joint=np.where(table["action"] == "dig", "1", ""))


def between(first, last):
    return day(last) - day(first) + 1


@pytest.mark.parametrize(
    ("work", "late_from", "days"),
    [
        ([("2028-12-31", "dig"), ("2036-01-01", "ili")], "", 0),
        ([("2028-12-31", "ili")], "", 0),
        ([("2029-01-10", "dig"), ("2036-01-01", "ili")], "2028-12-31", 10),
        ([("2029-01-10", "ili")], "2028-12-31", 10),
        ([("2028-12-31", "dig"), ("2036-01-12", "ili")], "2036-01-02", 10),
        ([("2028-12-31", "dig")], "2036-01-02", between("2036-01-02", "2037-01-01")),
    ],
)
def test_a_line_is_over_from_a_due_date_until_the_dig_or_a_run(work, late_from, days):
    status = rbi_sim.simulate(line(CRACK, **FIXED, costs=PRICES), plan_of(*work)).status
    cost = sum(PRICES[action] for _, action in work)
    expected = ("not_held" if days else "planned", "2028-12-31", late_from, days, len(work), cost)
    assert rows(status, "status target_date act_by days_over_target actions cost") == [expected]


def test_no_run_stands_in_for_a_dig_that_a_rule_calls_for():
    work = plan_of(("2027-01-01", "ili"), ("2027-01-21", "dig"))
    assert (
        rbi_sim.simulate(line(crack("A", 4.2, joint="1"), **FIXED), work).status[
            "days_over_target"
        ][0]
        == 20
    )


def test_the_plan_words_each_job():
    found = rbi_sim.plan(line([*CRACK, *crack("B", 4.2, joint="2")], **FIXED, costs={"dig": 10}))
    assert rows(found.actions, "job date due_by") == [
        ("L/dig/2/1", "2027-01-01", "2027-01-01"),
        ("L/dig/1/1", "2028-12-31", "2028-12-31"),
        ("L/ili/1", "2036-01-01", "2036-01-01"),
    ]
    assert found.actions["cost"].tolist() == approx([10, 10, np.nan], nan_ok=True)
    first, second, run = found.actions["reason"]
    assert first.startswith("Crack B, due 2027-01-01: it is deeper than 50% of the wall. Readings")
    assert first.endswith("Until then, hold the pressure to 5.6 MPa") and "Until" not in second
    assert run == "The maximum interval ends"
    reason = "Some work is due at once. The targets then hold until the next ILI"
    assert rows(found.status, "status act_by reason") == [("overdue", "2027-01-01", reason)]


@pytest.mark.parametrize(("interval", "runs"), [(11, 1), (11.01, 0)])
def test_a_run_is_planned_up_to_the_plan_date(interval, runs):
    found = rbi_sim.plan(
        line(crack("A", 1), **FIXED | {"growth_rate": 0.01}, rules={"max_interval": interval})
    )
    assert (len(found.actions), found.status["status"][0]) == (
        runs,
        "planned" if runs else "no_action",
    )


def test_a_line_with_no_run_for_cracks_claims_only_the_rules():
    found = rbi_sim.plan(corroded([pit("P", 10)], cof_financial=1e6))
    assert found.status["reason"][0].startswith("The response rules for metal loss and dents hold")
    assert "The tool must see metal loss" in found.actions["reason"].item()
    assert found.simulation.timeline[["pof", "financial_risk"]].isna().all(axis=None)


def test_the_timeline_has_the_chance_in_each_twelve_months_and_the_target_counts_until_a_run():
    given = line(CRACK, **SIZED, cof_financial=1e6, rules={"target_pof": 0.2, "life_share": 1})
    timeline = rbi_sim.simulate(given).timeline.set_index("date")
    chance = np.diff(norm.cdf([4, 5], 6, SIGMA / 0.4))[0]
    assert timeline.loc["2031-01-01", ["pof", "financial_risk"]].tolist() == approx(
        [chance, 1e6 * chance], rel=0.1
    )
    assert rows(timeline.reset_index(), "date")[::119] == ["2027-02-01", "2037-01-01"]


def test_the_log_has_each_event_to_the_plan_date():
    events = [
        {"date": when, "event": "pressure_reduction", "pressure": pressure}
        for when, pressure in (("2027-01-01", 6.9), ("2037-01-01", 6.8), ("2037-01-02", 6.7))
    ]
    log = rbi_sim.simulate(line(CRACK, events, **FIXED), plan_of(("2028-01-01", "dig"))).event_log
    assert rows(log, "date origin note") == [
        ("2027-01-01", "past", ""),
        ("2028-01-01", "planned", "1: 1 anomalies"),
        ("2037-01-01", "scheduled", ""),
    ]
