"""The expected values are from a separate calculation of API RP 581 Part 5, Section 5."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import rbi_sim

BUNDLE = {
    "bundle": "E-1 bundle",
    "start_date": "2022-01-01",
    "production_cost": 150_000,
    "rate_reduction": 0.5,
    "unplanned_days": 8,
    "bundle_cost": 90_000,
    "maintenance_cost": 30_000,
    "leak_environment_cost": 20_000,
    "tube_thickness": 2.77,
    "failure_fraction": 0.4,
}


def inspection(day, grade, **more):
    return {"date": day, "action": "inspect", "effectiveness": grade, **more}


def scenario(bundle, work=(), **settings):
    usual = {
        "units": "SI",
        "rbi_date": date(2027, 1, 1),
        "plan_date": date(2047, 1, 1),
        "turnarounds": [date(2028, 4, 1), date(2033, 4, 1)],
        "targets": {"financial_risk": 250_000},
    }
    rows = pd.DataFrame([{"bundle": "E-1 bundle"} | row for row in work]) if work else None
    return rbi_sim.Scenario.from_frames(
        bundles=pd.DataFrame([BUNDLE | bundle]), bundle_work=rows, **usual | settings
    )


def assessed(scenario, day=None):
    return rbi_sim.assess(scenario, day).bundles.iloc[0]


FIGURES = (
    "age best_life life_used failure_probability target_age deferral_risk optimal_age optimal_cost"
)
CASES = [
    (
        {"mttf": 20},
        [],
        None,
        (4.9993, 22.397, 11.198, 0.085129, 8.3344, 420_350, 10.33, 17_645),
        "2030-05-04",
    ),
    (
        {
            "start_date": "2017-01-01",
            "weibull_shape": 2.568,
            "failed_lives": "18; 22",
            "sound_lives": 16,
        },
        [inspection("2023-04-01", "B")],
        None,
        (9.9986, 22.165, 19.948, 0.15608, 14.127, 224_091, 9.8891, 20_235),
        "2031-02-17",
    ),
    (
        {"start_date": "2018-01-01", "life": 25, "rate_factor": 1.3},
        [inspection("2023-04-01", "A", measured_thickness=2.2)],
        None,
        (8.9993, 12.976, 12.327, 0.3223, 9.1747, 541_848, 5.9795, 30_454),
        "2027-03-07",
    ),
    (
        {"start_date": "2013-01-01", "failed_lives": 12, "worn_lives": 10},
        [
            {"date": "2023-04-01", "action": "rotate"},
            inspection("2023-04-01", "B", remaining_life=8),
        ],
        None,
        (8.8761, 14.815, 13.333, 0.25548, 9.9233, 473_577, 6.8227, 26_675),
        "2028-01-19",
    ),
    (
        {"mttf": 20},
        [inspection("2028-04-01", "B")],
        "2033-01-01",
        (11.001, 22.397, 20.157, 0.15002, 15.002, np.nan, 10.33, 17_645),
        "2037-01-02",
    ),
]


@pytest.mark.parametrize(("bundle", "work", "day", "figures", "due"), CASES)
def test_check_values(bundle, work, day, figures, due):
    row = assessed(scenario(bundle, work), day)
    assert list(row[FIGURES.split()]) == pytest.approx(figures, rel=5e-5, nan_ok=True)
    assert (row["cof_financial"], row["replacement_cost"]) == (740_000, 120_000)
    assert str(row["due_date"].date()) == due


def test_a_scheduled_inspection_expects_what_was_predicted():
    log = rbi_sim.simulate(scenario({"mttf": 20}, [inspection("2028-04-01", "B")])).event_log
    expected = log.iloc[-1][["measured_thickness", "remaining_life"]]
    assert list(expected) == pytest.approx([2.3064, 16.149], rel=5e-5)


def test_the_plain_curve_is_shown_and_can_be_restored():
    plain = 1 - np.exp(-((4.99932 / 25) ** 3))
    steps = rbi_sim.explain(scenario({"life": 25}), "E-1 bundle").steps.set_index("item")["value"]
    assert steps["As printed, with no uncertainty"] == pytest.approx(plain, rel=1e-5)
    restored = scenario({"life": 25}, overrides={"bundle_uncertainty": {"E": 0}})
    assert assessed(restored)["failure_probability"] == pytest.approx(plain, rel=1e-5)


def test_no_life_left_is_a_certain_leak_until_it_is_replaced():
    work = [
        inspection("2026-04-01", "C", remaining_life=0),
        {"date": "2028-04-01", "action": "replace"},
    ]
    made = scenario({"life": 25}, work)
    assert assessed(made)["failure_probability"] == 1
    assert assessed(made, "2028-04-01")["failure_probability"] == 0
    assert "no life left" in rbi_sim.plan(made).decisions["finding"].iloc[0]


def test_a_poor_inspection_cannot_lengthen_the_life():
    lives = [
        assessed(scenario({"life": 10}, [inspection("2026-01-01", grade, remaining_life=30)]))
        for grade in "CB"
    ]
    assert lives[0]["best_life"] == pytest.approx(10)
    assert lives[1]["best_life"] == pytest.approx(((10**3 + 34**3) / 2) ** (1 / 3))


def test_bundle_risk_stays_out_of_the_yearly_column():
    timeline = rbi_sim.simulate(scenario({"mttf": 20})).timeline
    assert timeline["financial_risk"].isna().all()
    assert timeline["bundle_risk"].iloc[0] == pytest.approx(0.085129 * 740_000, rel=5e-5)


@pytest.mark.parametrize(
    ("bundle", "work", "column"),
    [
        ({"sound_lives": "9; 8"}, [], "life"),
        ({"life": 9, "failed_lives": "18, 22"}, [], "failed_lives"),
        ({"life": 9}, [inspection("2022-01-01", "B", remaining_life=9)], "remaining_life"),
        ({"life": 9}, [inspection("2024-01-01", "")], "effectiveness"),
        (
            {"life": 9, "failure_fraction": None},
            [inspection("2024-01-01", "B", measured_thickness=2)],
            "failure_fraction",
        ),
    ],
)
def test_bad_input_names_its_cell(bundle, work, column):
    with pytest.raises(rbi_sim.InputError) as raised:
        scenario(bundle, work)
    assert [(p.location.column, p.location.row) for p in raised.value.problems] == [(column, 2)]


def test_a_spent_bundle_is_replaced_though_it_is_rotated_and_its_risk_is_small():
    work = [inspection("2026-06-01", "A", measured_thickness=0.5)]
    work.append({"date": "2026-06-01", "action": "rotate"})
    loaded = scenario({"mttf": 20}, work, targets={"financial_risk": 5e6})
    assert assessed(loaded)["failure_probability"] == 1
    plan = rbi_sim.plan(loaded)
    assert plan.actions[["action", "date"]].iloc[0].tolist() == [
        "replace",
        pd.Timestamp("2028-04-01"),
    ]
    assert plan.status["status"].item() == "overdue"
