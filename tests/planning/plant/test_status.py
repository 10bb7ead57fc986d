"""What the plan says of each component, and of each row."""

from datetime import date

import pandas as pd
import pytest

import rbi_sim
from tests.builders import event, inspection, scenario, vessel

COSTS = {"A": 12000, "B": 5000, "C": 2000}
STOPS = {"turnarounds": ["2029-04-01", "2033-04-01"], "shutdown": dict.fromkeys("ABC", True)}
WALL = {"min_thickness": 8, "allowable_stress": 140}


def planned(component, inspections=(), events=(), **settings):
    return rbi_sim.plan(
        scenario(
            component, inspections, events, **{"costs": COSTS, "targets": {"df": 100}} | settings
        )
    )


@pytest.mark.parametrize(
    ("component", "settings", "status", "cause", "actions"),
    [
        (vessel(corrosion_rate=0.6), {}, "cannot_hold", "wall_loss", 0),
        (
            vessel(corrosion_rate=0.1, **WALL),
            {"targets": {"min_thickness": True}},
            "cannot_hold",
            "wall_loss",
            0,
        ),
        (
            vessel(corrosion_rate=0.1, htha_susceptibility="medium"),
            {},
            "cannot_hold",
            "no_credit",
            1,
        ),
        (vessel(thinning_df=500), {}, "cannot_hold", "no_credit", 0),
        (
            vessel(corrosion_rate=0.01, cof_area=1e6),
            {"targets": {"area_risk": 1}},
            "cannot_hold",
            "consequence",
            0,
        ),
        (vessel(ssc_susceptibility="medium"), STOPS, "overdue", "already_overdue", 1),
        (vessel(corrosion_rate=0.1), STOPS, "cannot_hold", "no_turnaround", 1),
        (
            vessel(caustic_susceptibility="high"),
            {"costs": {"D": 100}},
            "cannot_hold",
            "inspection_limit",
            0,
        ),
        (vessel(), {}, "not_checked", "", 0),
        (vessel(corrosion_rate=0.6), {"targets": {"min_thickness": False}}, "not_checked", "", 0),
    ],
)
def test_why_a_target_cannot_be_held(component, settings, status, cause, actions):
    result = planned(component, **settings)
    row = result.status.iloc[0]
    assert (row.status, row.cause, len(result.actions)) == (status, cause, actions)
    assert pd.notna(row.act_by) == (row.days_over_target > 0) == (status != "not_checked")


def test_the_wall_reaches_its_target_on_the_day():
    row = planned(
        vessel(corrosion_rate=0.125, **WALL), targets={"min_thickness": True}
    ).status.iloc[0]
    assert row.act_by.date() == date(2031, 1, 2)  # 2 mm at 0.125 mm/yr is used up on 2031-01-01


def test_no_inspection_is_planned_for_unrepaired_cracks():
    found = [inspection("2025-01-01", "ssc", "B", finding="cracks")]
    result = planned(vessel(ssc_susceptibility="low"), found)
    assert (len(result.actions), result.status["cause"][0]) == (0, "no_credit")
    assert "fitness-for-service" in result.status["reason"][0]
    repaired = planned(vessel(ssc_susceptibility="low"), found, [event("2028-01-01", "repair")])
    assert repaired.status["days_over_target"][0] == 365
    assert (repaired.actions.query("status != 'scheduled'")["date"] > "2028-01-01").all()


def test_a_row_gives_its_reason():
    result = planned(
        vessel(corrosion_rate=0.07), targets={"pof": 3.06e-3}, costs={"B": 5000}, **STOPS
    )
    due = result.status["target_date"][0].date()
    assert result.actions["reason"].tolist() == [
        f"POF reaches 3.06e-3 on {due}; last turnaround before it"
    ]
    assert result.actions["date"][0].date() == date(2029, 4, 1) < due


def test_a_components_own_target_overrides_the_scenarios():
    rows = [
        vessel(component=name, corrosion_rate=0.06, target_df=own)
        for name, own in (("usual", None), ("lenient", 5000))
    ]
    assert planned(rows).status["status"].tolist() == ["planned", "no_action"]


def test_shortcuts_are_declared(refinery):
    narrow = planned(
        vessel(corrosion_rate=0.12, caustic_susceptibility="medium"), planning={"search_width": 1}
    )
    assert "cut_short" in narrow.status["search"][0]
    assert any("cut short" in note.message for note in narrow.notes)
    renewed = planned(vessel(corrosion_rate=0.3, cost_replace=50_000))
    assert "replace" in renewed.actions["action"].tolist()
    assert "date_grid" in renewed.status["search"][0]


def test_without_costs_it_plans_the_fewest_inspections_and_prices_none():
    result = planned(vessel(corrosion_rate=0.07), costs={})
    assert len(result.actions) == 1
    assert pd.isna(result.cost)


def test_an_edited_plan_is_judged_and_its_broken_rules_listed():
    plant = scenario(
        vessel(corrosion_rate=0.07),
        costs={"B": 5000},
        targets={"df": 100, "min_thickness": False},
        **STOPS,
    )
    best = rbi_sim.plan(plant)
    assert rbi_sim.simulate(plant, best).status["status"][0] == "planned"
    late = pd.concat([best.actions.assign(date=day) for day in ("2036-01-01", "2036-06-01")])
    result = rbi_sim.simulate(plant, late)
    assert result.status["status"][0] == "not_held"
    assert (
        result.status["days_over_target"][0]
        == (pd.Timestamp("2036-01-01") - best.status["target_date"][0]).days
    )
    warnings = " ".join(note.message for note in result.notes)
    assert "not on a turnaround date" in warnings
    assert "closer than min_interval" in warnings


def test_the_refinery_has_every_kind_of_component(refinery_plan):
    assert {"no_action", "planned", "overdue", "cannot_hold"} <= set(refinery_plan.status["status"])
    assert refinery_plan.actions["date"].min().date() == date(2027, 1, 11)
    assert refinery_plan.status["cost"].sum() == pytest.approx(refinery_plan.cost)
