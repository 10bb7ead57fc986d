"""With `budget.includes_pipelines`, digs and plant work share one cap."""

from datetime import date

import pandas as pd

import rbi_sim
from tests.builders import said, vessel
from tests.pipeline.corroded import corroded, pit

DIG, INSPECTION = 40_000, 5_000


def planned(**budget):
    """A pit that is to be dug at once, and a drum that is over its target already."""
    top = {
        "components": pd.DataFrame([vessel(corrosion_rate=0.2)]),
        "plan_date": date(2029, 3, 1),
        "targets": {"df": 100, "min_thickness": False},
        "costs": {"B": INSPECTION},
        "budget": budget,
    }
    return rbi_sim.plan(corroded([pit("A", 85)], top, costs={"dig": DIG, "ili": 0}))


def first_year(plan, action):
    return plan.actions.query("action == @action")["date"].min().year


def test_digs_are_outside_the_caps_unless_asked_for():
    plan = planned(per_year=DIG)
    assert (first_year(plan, "dig"), first_year(plan, "inspect")) == (2026, 2026)
    assert plan.budget["planned"].iloc[0] == INSPECTION
    assert said(plan, "cover plant work only")


def test_a_dig_takes_the_money_before_an_inspection_does():
    plan = planned(per_year=DIG, includes_pipelines=True)
    assert (first_year(plan, "dig"), first_year(plan, "inspect")) == (2026, 2027)
    assert plan.budget[["planned", "needed"]].iloc[0].tolist() == [DIG, DIG + INSPECTION]
    assert plan.status.set_index("component").loc["V-1", "status"] == "deferred"


def test_a_dig_that_does_not_fit_is_late_and_the_line_does_not_hold():
    plan = planned(per_year={2026: DIG - 1}, includes_pipelines=True)
    line = plan.status.set_index("component").loc["L"]
    assert first_year(plan, "dig") == 2027
    assert (line["status"], line["cause"]) == ("deferred", "budget")
    assert line["days_over_target"] >= (date(2027, 1, 1) - date(2026, 3, 1)).days
    assert "dig" in plan.deferred["action"].tolist()
    assert not plan.holds
