"""A target that cannot be held cancels nothing else, and is put to an engineer."""

import pandas as pd
import pytest

import rbi_sim
from tests.builders import END, TODAY, case, inspection, messages, scenario, vessel

COSTS = {"A": 12000, "B": 5000, "C": 2000}
WALL = {"min_thickness": 8, "allowable_stress": 140}


def planned(components, inspections=(), method="optimal", **settings):
    built = scenario(components, inspections, **{"costs": COSTS, "targets": {"df": 100}} | settings)
    return rbi_sim.plan(built, method)


def work_of(plan, name):
    own = plan.actions[plan.actions["component"] == name]
    return own[["date", "mechanism", "effectiveness"]].to_numpy().tolist()


@pytest.mark.parametrize("method", ["optimal", "standard"])
def test_a_drum_with_htha_gets_the_inspections_of_its_twin(method):
    plan = rbi_sim.plan(case("plan/one-hopeless-target"), method)
    assert work_of(plan, "with-htha") == work_of(plan, "plain") != []
    status = plan.status.set_index("component").loc["with-htha"]
    assert status.mechanism == "htha" and "hydrogen attack" in status.reason


@pytest.mark.parametrize(
    "hopeless",
    [
        {"htha_susceptibility": "high"},
        {"fatigue_df": 900},
        {"target_min_thickness": 9.9},
        {"cof_area": 1e7, "target_area_risk": 1},
    ],
)
def test_whatever_cannot_be_held_the_df_target_still_is(hopeless):
    damage = {"corrosion_rate": 0.06, "ssc_susceptibility": "low"}
    plan = planned(
        [vessel(component="plain", **damage), vessel(component="twin", **damage, **hopeless)]
    )
    assert work_of(plan, "twin") == work_of(plan, "plain") != []
    assert plan.status["status"].tolist() == ["planned", "cannot_hold"]


def test_a_wall_beyond_help_does_not_stop_the_search_for_cracks():
    plan = planned(vessel(corrosion_rate=0.6, ssc_susceptibility="medium"))
    assert set(plan.actions["mechanism"]) == {"ssc"} and plan.status["mechanism"][0] == "thinning"


def test_what_is_over_target_today_is_said_to_be_and_done_at_once():
    job = rbi_sim.plan(case("plan/overdue-reason")).actions.iloc[0]
    assert job.due_by.date() < job.date.date() == TODAY
    assert "already over" in job.reason and job.reason.endswith("do it at once")


@pytest.mark.parametrize("target", [None, False])
def test_a_wall_that_reaches_its_minimum_is_put_to_an_engineer_with_what_would_be_enough(target):
    targets = {"df": 5000} | ({} if target is None else {"min_thickness": target})
    plan = planned(vessel(corrosion_rate=0.125, **WALL), targets=targets)
    (row,) = plan.decisions.itertuples()
    assert (row.cause, str(row.date.date())) == ("wall_loss", "2031-01-02")
    # 2.75 mm is gone by 2037 and 1.5 mm by today, of an allowance of 2.
    assert (row.wall_to_restore, row.rate_cut) == pytest.approx((0.75, 0.6), abs=1e-3)
    assert plan.holds == (target is False) == ("targets.min_thickness is off" in messages(plan))


def test_the_cut_in_pressure_is_enough():
    drum = vessel(corrosion_rate=0.1)
    cut = planned(drum, targets={"df": 5000}).decisions["pressure_cut"][0]
    lives = [
        rbi_sim.assess(scenario(drum | {"pressure": drum["pressure"] * (1 - share)}), END).table[
            "remaining_life"
        ][0]
        for share in (cut, 0.9 * cut)
    ]
    assert lives[0] > 0 == lives[1]


def test_the_cut_in_consequence_is_enough():
    drum = vessel(corrosion_rate=0.01, cof_area=1e6)
    (row,) = planned(drum, targets={"area_risk": 1}).decisions.itertuples()
    holds = [
        planned(
            drum | {"cof_area": 1e6 * (1 - row.consequence_cut) * more},
            targets={"area_risk": 1},
            costs={"D": 1},
        ).status["days_over_target"][0]
        == 0
        for more in (0.999, 1.5)
    ]
    assert (row.cause, holds) == ("consequence", [True, False])


def test_cracks_and_htha_are_listed_even_where_no_target_is_passed():
    found = [inspection("2025-01-01", "ssc", "B", finding="cracks")]
    plan = planned(
        vessel(ssc_susceptibility="low", htha_susceptibility="low"), found, targets={"df": 1e5}
    )
    assert set(plan.decisions["cause"]) == {"unrepaired_cracks", "htha"} and plan.holds


def test_a_users_edit_is_not_blamed_on_the_component():
    built = scenario(vessel(corrosion_rate=0.1), costs=COSTS, targets={"df": 100})
    best = rbi_sim.plan(built)
    emptied = rbi_sim.simulate(built, best.actions.iloc[:0]).status
    kept = rbi_sim.simulate(built, best).status
    assert (kept["status"][0], emptied["status"][0]) == ("cannot_hold", "not_held")


def test_explain_counts_a_plans_work():
    built = scenario(vessel(corrosion_rate=0.07), costs=COSTS, targets={"df": 100})
    plan = rbi_sim.plan(built)
    with_plan, without = (
        rbi_sim.explain(built, "V-1", END, plan=p).steps.set_index("item")["value"]["Total DF"]
        for p in (plan, None)
    )
    assert float(with_plan) == pytest.approx(
        plan.simulation.timeline["df_total"].iloc[-1], rel=1e-3
    )
    assert float(with_plan) < 100 < float(without)


def test_deferred_work_is_told_to_be_dropped_or_moved():
    rows = [
        vessel(component=name, corrosion_rate=0.07, cof_financial=cof)
        for name, cof in (("a", 3e6), ("b", 2e6), ("c", 1e6))
    ]
    years = dict.fromkeys(range(2027, 2038), 0) | {2031: 5000, 2034: 5000}
    plan = planned(
        rows,
        costs={"B": 5000},
        targets={"df": 100, "min_thickness": False},
        budget={"per_year": years},
        planning={"campaigns": "year"},
    )
    outcome = plan.deferred.set_index("component")
    assert outcome["outcome"].to_dict() == {"b": "moved", "c": "dropped"}
    assert outcome["planned_date"]["b"].year == 2034 and pd.isna(outcome["planned_date"]["c"])


@pytest.mark.parametrize(("status", "cause"), [(1, "time_limit"), (4, "solver_error")])
def test_a_solver_that_gives_no_answer_is_not_taken_for_a_tight_budget(monkeypatch, status, cause):
    from scipy.optimize import OptimizeResult

    monkeypatch.setattr(
        "rbi_sim.planning.choice.integer_programme.milp",
        lambda *_, **__: OptimizeResult(status=status, x=None, success=False, message=""),
    )
    rows = [vessel(component=name, corrosion_rate=0.07) for name in "ab"]
    years = dict.fromkeys(range(2027, 2038), 0) | {2031: 5000}
    plan = planned(
        rows,
        costs={"B": 5000},
        targets={"df": 100, "min_thickness": False},
        budget={"per_year": years},
        planning={"campaigns": "year"},
    )
    assert sorted(plan.status["cause"]) == ["", cause] and plan.cost == 5000


def test_caps_that_one_of_its_own_plans_fits_are_not_called_too_tight(refinery):
    frugal = refinery.with_changes(planning={"objective": "work_cost"})
    work = rbi_sim.plan(frugal).actions
    spent = work.groupby(work["date"].dt.year)["cost"].sum()
    found = rbi_sim.plan(refinery.with_changes(budget={"per_year": spent.to_dict()}))
    assert found.gap is not None
    assert found.deferred.empty and "deferred" not in set(found.status["status"])
    assert (found.budget["planned"] <= found.budget["cap"].fillna(1e9)).all()


def test_with_no_solver_the_scarce_resource_goes_to_the_work_that_does_most_with_it(monkeypatch):
    from scipy.optimize import OptimizeResult

    monkeypatch.setattr(
        "rbi_sim.planning.choice.integer_programme.milp",
        lambda *_, **__: OptimizeResult(status=1, x=None, success=False, message=""),
    )
    # Money is plentiful. The hours are enough for "long" alone, or for both of the others.
    work = {"long": (20, 1000), "a": (10, 5000), "b": (10, 5000)}
    rows = [
        vessel(component=name, corrosion_rate=0.07, hours_B=hours, cost_B=cost)
        for name, (hours, cost) in work.items()
    ]
    plan = planned(
        rows,
        costs={"B": 5000},
        targets={"df": 100, "min_thickness": False},
        budget={"per_year": 1e6, "hours_per_year": 20},
        planning={"dates": ["2031-01-06"]},
    )
    assert set(plan.actions["component"]) == {"a", "b"}
