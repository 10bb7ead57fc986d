"""The cause, the mechanism and the dates that are given for a target that is not held."""

import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from tests.builders import event, inspection, rows, scenario, vessel, worn

AMINE, SHORT = vessel(amine_susceptibility="high"), {"plan_date": "2029-01-01"}
LATE = {"planning": {"dates": ["2036-01-01"]}}


@pytest.mark.parametrize(
    ("part", "settings", "expected"),
    [
        (worn(), {}, ("wall_loss", "thinning", "2031-01-02")),
        (worn(0.01, target_max_interval=15), LATE, ("no_turnaround", "thinning", "2030-01-01")),
        (
            AMINE | {"target_df": 20},
            SHORT | {"costs": {"C": 1}},
            ("inspection_limit", "amine", "2027-01-01"),
        ),
        (
            AMINE | {"target_df": 60, "fatigue_df": 100},
            SHORT,
            ("no_credit", "fatigue", "2027-01-01"),
        ),
        (AMINE | {"target_df": 60, "ssc_df": 100}, SHORT, ("no_credit", "ssc", "2027-01-01")),
        (
            AMINE | {"target_df": 60},
            SHORT | {"inspections": [inspection("2020-01-01", "amine", "B", finding="cracks")]},
            ("no_credit", "amine", "2027-01-01"),
        ),
        (
            AMINE | {"cof_area": 1e6, "target_area_risk": 1},
            SHORT,
            ("consequence", "amine", "2027-01-01"),
        ),
        (AMINE | {"target_df": 0.5}, SHORT, ("inspection_limit", "amine", "2027-01-01")),
        (
            vessel(corrosion_rate=0.55, target_df=50),
            SHORT | {"targets": {"min_thickness": False}},
            ("wall_loss", "thinning", "2027-01-01"),
        ),
        (
            vessel(target_df=50),
            SHORT | {"events": [event("2028-01-01", "service_change", htha_susceptibility="low")]},
            ("no_credit", "htha", "2028-01-01"),
        ),
    ],
)
def test_the_cause_of_a_miss(part, settings, expected):
    assert rows(rbi_sim.plan(scenario(part, **settings)).status, "cause mechanism act_by") == [
        expected
    ]


def test_a_miss_that_work_puts_right_is_overdue_unless_a_later_one_lasts():
    part, settings = worn(0.01, target_max_interval=11), {"planning": {"lead_time": 10}}
    ((status, reason),) = rows(rbi_sim.plan(scenario(part, **settings)).status, "status reason")
    assert status == "overdue" and "It stays over target until 2027-01-11" in reason
    ((status, reason),) = rows(
        rbi_sim.plan(scenario(part | {"corrosion_rate": 0.25}, **settings)).status, "status reason"
    )
    assert status == "cannot_hold" and reason.startswith(
        "It is already over a target today. Later: The wall reaches 6 mm on 2031-01-02"
    )


@pytest.mark.parametrize(
    ("when", "cause"), [("2030-01-01", "wall_loss"), ("2030-01-02", "plan_too_light")]
)
def test_a_given_plan_is_blamed_only_for_days_that_a_better_one_would_hold(when, cause):
    plan = pd.DataFrame([inspection(when, "thinning", "C")])
    assert (
        rbi_sim.simulate(scenario(worn(target_max_interval=15)), plan).status["cause"][0] == cause
    )


@pytest.mark.parametrize(("when", "told"), [("2033-01-01", False), ("2034-01-01", True)])
def test_a_given_plan_is_told_of_other_targets_that_could_be_held(when, told):
    found = rbi_sim.simulate(
        scenario(worn(target_max_interval=18)), pd.DataFrame([inspection(when, "thinning", "C")])
    )
    assert found.status["reason"][0].endswith("holds more of its other targets") == told


def test_the_expected_total_cost_and_what_a_job_saves_are_sums_of_the_loss():
    """One B takes the base DF from 100 to 10, and starts the age again."""

    def loss(base, start, end):
        ages = [start + (end - start) * (n + 0.5) / 1000 for n in range(1000)]
        return 30.6 * base * sum(max(age, 1) ** 1.1 for age in ages) * (end - start) / 1000

    part = vessel(amine_susceptibility="medium", cof_financial=1e6, cost_access=300)
    planning = {"objective": "total_cost", "dates": ["2027-01-01"]}
    found = rbi_sim.plan(
        scenario(part, plan_date="2030-12-31", costs={"B": 1000}, planning=planning)
    )
    total = 1300 + loss(10, 0, 4)
    assert found.status["expected_total_cost"][0] == approx(total, rel=2e-3)
    assert found.actions["expected_saving"].tolist() == approx(
        [loss(100, 12, 16) - total], rel=1e-3
    )


def test_the_expected_total_cost_has_no_charge_for_unused_wall():
    plan = pd.DataFrame([{"component": "V-1", "date": "2027-01-01", "action": "replace"}])
    found = rbi_sim.simulate(
        scenario(worn(0.1, cof_financial=0), costs={"B": 1, "replace": 900}), plan
    )
    assert found.status["expected_total_cost"][0] == approx(900)
