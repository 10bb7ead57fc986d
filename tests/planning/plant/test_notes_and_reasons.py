"""Each thing that planning says is said when it is so, and only then."""

import pandas as pd
import pytest

import rbi_sim
from tests.builders import inspection, reading, said, scenario, vessel

BASE = {"costs": {"B": 5000}, "targets": {"df": 100}, "planning": {"min_interval": 1}}
ROW = vessel(corrosion_rate=0.07)
STOP = "2029-04-03"


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"costs": {}}, "no inspection has a cost, so grades"),
        ({"planning": {}}, "planning.min_interval is not set"),
        ({"targets": {"min_thickness": False}}, "no target is set, so"),
        ({"targets": {}}, "no target is set but the minimum wall"),
        ({"targets": {"df": 100, "min_thickness": False}}, "targets.min_thickness is off"),
        ({"planning": {"objective": "total_cost"}}, "for work_cost and not total_cost"),
        ({"planning": {"lead_time": 9}, "turnarounds": ["2027-01-04"]}, "lead_time closes the"),
        ({"planning": {"campaigns": ["2028-01-01"]}}, "falls on a Saturday"),
        ({"planning": {"dates": ["2028-01-03"]}, "turnarounds": [STOP]}, "not in planning.dates"),
        ({"costs": {}, "budget": {"per_year": 10}}, "a budget is set, but no inspection has"),
        ({"budget": {"hours_per_year": 10}}, "has no hours in the scenario"),
    ],
)
def test_what_planning_assumes_or_doubts(changes, words):
    assert said(rbi_sim.plan(scenario(ROW, **BASE | changes)), words) is not None
    assert said(rbi_sim.plan(scenario(ROW, **BASE)), words) is None


@pytest.mark.parametrize(
    ("job", "changes", "words"),
    [
        ({"date": "2037-01-02"}, {}, "outside the plan period"),
        ({"date": "2027-01-07"}, {"planning": {"lead_time": 7}}, "within planning.lead_time"),
        ({}, {"planning": {"campaigns": "year"}}, "neither a campaign nor a turnaround"),
        ({}, {"planning": {"dates": [STOP]}}, "not on one of planning.dates"),
        ({"effectiveness": "C"}, {}, "so it is not on offer"),
        ({"mechanism": "amine"}, {}, "not assessed or earns no credit"),
        ({}, {"budget": {"per_year": 4999}}, "for 2030 is 5,000, over the cap of 4,999"),
    ],
)
def test_the_rule_that_a_given_plan_breaks(job, changes, words):
    def judged(job, changes):
        given = pd.DataFrame([inspection("2030-06-03", "thinning", "B", action="inspect") | job])
        return rbi_sim.simulate(scenario(ROW, **BASE | changes), given)

    assert said(judged(job, changes), words) is not None
    assert said(judged({}, {"planning": {"lead_time": 7}}), words) is None


@pytest.mark.parametrize(
    ("read_on", "words"),
    [
        ("2016-06-01", "is already over on 2027-01-01, as it has been since 2026-06-01"),
        ("2020-06-01", "runs out on 2030-06-01"),
    ],
)
def test_a_job_for_the_code_says_whether_its_date_has_passed(read_on, words):
    settings = BASE | {"targets": {"code_interval": True}}
    loaded = scenario(vessel(corrosion_rate=0.01), readings=[reading(read_on, 9.9)], **settings)
    reason = rbi_sim.plan(loaded).actions.query("mechanism == 'thinning'")["reason"].iloc[0]
    assert reason.startswith(f"The code interval for a thickness reading {words}")


def test_a_worn_wall_is_blamed_where_a_new_one_would_hold_the_risk_target():
    # The target allows a DF of 100, which is far more than a new wall has.
    row = vessel(corrosion_rate=0.6, cof_area=1000)
    found = rbi_sim.plan(
        scenario(row, **BASE | {"targets": {"area_risk": 3.06, "min_thickness": False}})
    )
    assert found.status["cause"][0] == "wall_loss"


def test_beside_a_df_that_cannot_be_held_a_job_names_the_damage_that_it_holds():
    found = rbi_sim.plan(
        scenario(
            vessel(corrosion_rate=0.06, external_corrosion_rate=0.06, fatigue_df=900),
            **BASE | {"targets": {"df": 100, "min_thickness": False}},
        ),
        "standard",
    )
    assert found.actions["reason"][0].startswith("DF from inspectable damage alone reaches 100")
