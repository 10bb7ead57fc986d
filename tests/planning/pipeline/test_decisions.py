"""Digs, the next ILI, and events. At a fixed 0.4 mm/yr, every date can be worked out on paper."""

from datetime import date, timedelta

import pandas as pd
import pytest
from icalendar import Calendar
from pytest import approx
from scipy.stats import norm

import rbi_sim
from rbi_sim.report.calendar import write_calendar
from tests import builders
from tests.pipeline.lines import FIXED, LAST, LINE, PRESSURE, TODAY, crack, forecast_of, line
from tests.pipeline.test_failure_pressure import MARSHALL_LINE

# Lives to 5.6 mm are 12, 8, 6 and 3.5 years.
CRACKS = [
    *crack("shallow", 0.8, joint="10"),
    *crack("mild", 2.4, joint="20"),
    *crack("worse", 3.2, joint="20"),
    *crack("deep", 4.2, joint="30"),
]


def after(years):
    return pd.Timestamp(LAST + timedelta(days=int(years * 365.25)))


def test_digs_are_by_joint_with_dates_and_reasons():
    result = rbi_sim.forecast(line(CRACKS, **FIXED))
    digs = result.digs.set_index("joint")
    assert digs["due_date"].to_dict() == {"30": pd.Timestamp(TODAY), "20": after(3), "10": after(6)}
    assert digs["required"].to_dict() == {"30": True, "20": False, "10": False}
    assert digs.loc["20", ["crack", "cracks"]].tolist() == ["worse", 2]
    assert "deeper than 50%" in digs.loc["30", "reason"]
    assert result.pipelines["next_ili"].item() == after(3)


@pytest.mark.parametrize(("high_consequence", "year"), [(False, 2036), (True, 2033)])
def test_the_maximum_interval_caps_the_next_ili(high_consequence, year):
    rules = {"high_consequence_area": high_consequence}
    result = rbi_sim.forecast(line(crack("A", 1), rules=rules, **FIXED | {"growth_rate": 0.1}))
    assert result.digs.empty
    assert result.pipelines["next_ili"].item() == pd.Timestamp(year, 1, 1)


def test_a_weak_crack_is_repaired_within_a_year():
    # It fails at 649 psi, under 1.39 times 480.
    settings = MARSHALL_LINE | {"max_pressure": "480 psi"}
    (dig,) = rbi_sim.forecast(
        line(crack("M", "0.091 in", length="51.6 in"), **settings)
    ).digs.itertuples()
    assert (dig.due_date, dig.required) == (pd.Timestamp(2027, 1, 1), True)
    assert "1.39" in dig.reason


def test_a_repair_takes_its_joint_off_the_list():
    repair = [{"date": date(2026, 6, 1), "event": "repair", "joint": "20"}]
    result = rbi_sim.forecast(line(CRACKS, repair, **FIXED))
    assert set(result.digs["joint"]) == {"10", "30"}
    assert result.pipelines["next_ili"].item() == after(6)


@pytest.mark.parametrize(("model", "exponent"), [("high_ph_cyclic", 4 / 3), ("near_neutral", 6)])
def test_less_pressure_lengthens_life_by_the_laws_power(model, exponent):
    event = [{"date": LAST, "event": "pressure_reduction", "pressure": 0.9 * PRESSURE}]
    before, lowered = (
        forecast_of(crack("A", 1.5, 2), model=model, events=events)["remaining_life"].item()
        for events in (None, event)
    )
    assert lowered / before == approx(0.9**-exponent)


def test_a_survived_test_caps_the_depth():
    # With the line's own toughness, 649 psi would have burst anything over 0.091 in.
    test = [{"date": TODAY, "event": "pressure_test", "pressure": "649 psi"}]
    settings = MARSHALL_LINE | {"rules": {"test_charpy_energy": MARSHALL_LINE["charpy_energy"]}}
    found = forecast_of(crack("M", "0.1 in", length="51.6 in"), events=test, **settings)
    assert found["remaining_life"].item() == approx(1 + (0.126 - 0.091) / 0.01, abs=0.05)


def test_sizing_error_gives_the_percentiles_and_pof_of_a_normal_depth():
    sigma = 0.5 / norm.ppf(0.9)
    result = rbi_sim.forecast(line(CRACKS, sizing_tolerance="0.5 mm", samples=4000, **FIXED))
    lives = result.cracks.set_index("crack").loc["worse", ["life_p5", "life_p50", "life_p95"]]
    assert lives.tolist() == approx(norm.ppf([0.05, 0.5, 0.95], 6, sigma / 0.4), abs=0.05)
    by = result.pof[result.pof["date"] == "2033-01-01"].set_index(["level", "name"])[
        "cumulative_pof"
    ]
    worse, mild = norm.cdf(7, [6, 8], sigma / 0.4)
    assert by["crack", "worse"] == approx(worse, abs=0.01)
    assert by["joint", "20"] == approx(1 - (1 - worse) * (1 - mild), abs=0.01)
    assert by["line", "L"] == approx(1, abs=0.001)


def test_a_pof_target_brings_the_ili_forward():
    cracks = [row for n in range(40) for row in crack(f"C{n}", 3.0, joint=str(n))]
    loose = {"life_share": 1, "immediate_depth": 1}
    free, held = (
        rbi_sim.forecast(
            line(cracks, sizing_tolerance="0.5 mm", rules=loose | target, **FIXED)
        ).pipelines.iloc[0]
        for target in ({}, {"target_pof": 0.2})
    )
    # Each of 40 cracks may have a chance of 0.005; dates fall on the first of a month.
    expected = after(norm.ppf(0.005, 6.5, 0.5 / norm.ppf(0.9) / 0.4))
    assert timedelta(0) <= expected - held["next_ili"] + timedelta(10) <= timedelta(50)
    assert held["next_ili"] < free["next_ili"]
    assert held["next_ili_set_by"] == "the POF target"


def test_cracks_and_components_share_one_plan_and_simulation():
    costs = {"dig": 1000, "ili": 50_000}
    both = builders.scenario(
        builders.vessel(corrosion_rate=0.15),
        pipelines=[LINE | FIXED | {"cracks": pd.DataFrame(CRACKS), "costs": costs}],
        targets={"df": 100},
    )
    plan = rbi_sim.plan(both)
    assert set(plan.actions["component"]) == {"V-1", "L"}
    assert "30" in set(plan.actions["joint"])

    def days_over(table):
        return (
            rbi_sim.simulate(both, table).status.set_index("component").loc["L", "days_over_target"]
        )

    assert days_over(plan.actions) == 0
    assert days_over(plan.actions[plan.actions["joint"] != "30"]) > 0


def test_compare_says_what_less_pressure_buys():
    table = rbi_sim.compare(line(crack("A", 1.8, 2), model="near_neutral")).pipelines
    life = table.set_index("strategy")["shortest_life"]
    # The first year after the run passes at full pressure.
    first = (TODAY - LAST).days / 365.25
    assert life["10 % less pressure alone"] == approx(first + (life["No action"] - first) / 0.9**6)


def test_a_dig_due_at_once_is_overdue_if_half_its_life_has_gone():
    # Half of 3.5 and of 1.5 years, from a run one year ago.
    cracks = crack("deep", 4.2, joint="10") + crack("deeper", 5.0, joint="20")
    digs = rbi_sim.forecast(line(cracks, **FIXED)).digs.set_index("joint")
    assert list(digs["overdue"].items()) == [("20", True), ("10", False)]  # The worst first.


def test_two_digs_on_one_day_are_two_calendar_events(tmp_path):
    cracks = crack("A", 4.2, joint="10") + crack("B", 4.3, joint="20")
    actions = rbi_sim.plan(line(cracks, **FIXED)).actions.query("action == 'dig'")
    write_calendar(tmp_path / "plan.ics", actions, "L", TODAY)
    events = Calendar.from_ical((tmp_path / "plan.ics").read_bytes()).walk("VEVENT")
    assert [event["dtstart"].dt for event in events] == [TODAY, TODAY]
    assert [event["description"] for event in events] == list(actions["reason"])
    assert events[0]["uid"] != events[1]["uid"]
