"""What `compare` refuses, warns of, and takes from a plan that it is given."""

import sys

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from rbi_sim.comparison.strategies import Declared, usual_strategies
from rbi_sim.comparison.target_sweep import sweep_groups
from rbi_sim.reading import limits
from rbi_sim.scenario.settings.strategies import StrategySettings
from tests.builders import event, inspection, rows, said, scenario, vessel, worn
from tests.comparison.test_custom_strategies import Answering
from tests.comparison.test_strategies import COSTS, QUICK, THINNING
from tests.pipeline.lines import FIXED, LINE, crack, line
from tests.programme.test_other_assets import VALVE

NONE = {"name": "None", "kind": "none"}
CODE = {"name": "Code", "kind": "code_interval", "grade": "B"}
OPTIMAL = {"name": "Best", "kind": "optimal"}
YEARLY = {"name": "Yearly", "kind": "fixed_interval", "grade": "B", "interval": 1}


def case(strategies, part=THINNING, inspections=(), **settings):
    usual = {"costs": COSTS, "targets": {"df": 100}, "compare": QUICK | {"grades": False}}
    return scenario(part, inspections, strategies=strategies, **usual | settings)


def plan_file(*work):
    return {"name": "File", "kind": "plan_file", "file": pd.DataFrame(work)}


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"runs": 1}, "from 2 to"),
        ({"runs": -2}, "from 2 to"),
        ({"runs": limits.RUNS + 1}, "from 2 to"),
        ({"seed": -1}, "0 or more"),
        ({"strategies": [Answering(None, name="None")]}, 'two are named "None"'),
    ],
)
def test_senseless_arguments_are_refused(given, words):
    with pytest.raises(rbi_sim.InputError, match=words):
        rbi_sim.compare(case([NONE]), **given)


def test_a_strategy_needs_its_three_parts():
    with pytest.raises(TypeError, match="needs a name"):
        rbi_sim.compare(case([NONE]), [object()])


@pytest.mark.parametrize("given", [{"runs": 5}, {"strategies": [Answering(None)]}])
def test_a_pipeline_alone_has_no_runs(given):
    with pytest.raises(rbi_sim.InputError, match="are for a plant"):
        rbi_sim.compare(line(crack("c", 1, 2)), **given)


def test_there_are_no_runs_unless_asked_for_and_the_seed_is_then_0():
    loaded = case([NONE])
    assert rbi_sim.compare(loaded).sampled.empty
    assert said(rbi_sim.compare(loaded, runs=2), "use 2 runs and seed 0.") is not None


def test_savings_are_against_the_code_intervals():
    result = rbi_sim.compare(case([NONE, CODE, YEARLY]), runs=4)
    assert result.baseline == "Code"
    for prefix in ("", "sampled_"):
        total = result.table[f"{prefix}total_cost"]
        assert result.table[f"{prefix}saving"].tolist() == approx(
            (total[1] - total).tolist(), nan_ok=True
        )
    without = rbi_sim.compare(case([NONE, YEARLY]))
    assert without.baseline is None and without.table["saving"].isna().all()
    assert without.sensitivity.empty and without.target_sweep.empty


def test_only_the_strategy_that_breaks_a_cap_is_warned_of():
    result = rbi_sim.compare(case([NONE, YEARLY], budget={"per_year": {2030: 4000}}))
    assert [note.message for note in result.notes if "over the cap" in note.message] == [
        "Yearly: planned cost for 2030 is 5,000, over the cap of 4,000"
    ]


def test_the_replacement_that_every_strategy_makes_breaks_no_cap():
    result = rbi_sim.compare(case([NONE], worn(cost_replace=9e4), budget={"per_year": 100}))
    assert result.table["repair_cost"][0] == 9e4
    assert said(result, "over the cap") is None


def test_work_from_outside_is_checked_against_the_rules():
    work = [inspection(when, "thinning", "B") for when in ("2030-01-01", "2030-02-01")]
    own = Answering(pd.DataFrame(work).assign(case=0))
    result = rbi_sim.compare(case([plan_file(*work), YEARLY]), [own])
    assert [n.message.split(":")[0] for n in result.notes if "closer than" in n.message] == [
        "File",
        "Mine",
    ]


@pytest.mark.parametrize(("when", "moved"), [("2030-01-01", None), ("2034-01-01", {"V-1"})])
def test_a_replacement_that_comes_too_late_is_said_to_be_moved(when, moved):
    work = [{"component": "V-1", "date": when, "action": "replace"}]
    work.append(inspection("2028-01-01", "thinning", "B"))
    result = rbi_sim.compare(case([plan_file(*work)], worn(cost_replace=9e4)))
    assert said(result, "which is brought forward") == moved
    assert result.table["renewals"][0] == 1


@pytest.mark.parametrize(("price", "added"), [(9e4, None), (None, {"V-1"})])
def test_a_replacement_that_the_plan_lacks_is_said_to_be_added(price, added):
    result = rbi_sim.compare(case([OPTIMAL, NONE], worn(cost_replace=price)))
    assert said(result, "leaves to an engineer") == added
    assert result.table["renewals"].tolist() == [1, 1]


def test_a_replacement_that_the_cap_defers_is_not_added():
    loaded = case([OPTIMAL], worn(cost_replace=9e4), budget={"per_year": 20_000})
    plan = rbi_sim.plan(loaded)
    for given in (None, plan):
        table = rbi_sim.compare(loaded, plan=given).table
        assert (table["renewals"][0], table["cost"][0]) == (0, plan.cost)


def test_only_this_scenarios_optimal_plan_stands_in_for_the_search(monkeypatch):
    loaded = case([OPTIMAL, YEARLY])
    own, expected = rbi_sim.plan(loaded), rbi_sim.compare(loaded).table
    others = rbi_sim.plan(loaded.with_changes(targets={"df": 20})), rbi_sim.plan(loaded, "standard")
    for plan in others:
        assert plan.cost != own.cost
        pd.testing.assert_frame_equal(rbi_sim.compare(loaded, plan=plan).table, expected)
    monkeypatch.setattr("rbi_sim.comparison.strategies.plant_plans", None)
    pd.testing.assert_frame_equal(rbi_sim.compare(loaded, plan=own).table, expected)


@pytest.mark.parametrize(("grade", "warned"), [("C", None), ("D", {"V-1"})])
def test_without_prices_only_a_d_is_not_on_offer(grade, warned):
    parts = [THINNING, vessel(component="V-2", fatigue_df=1)]
    result = rbi_sim.compare(case([YEARLY | {"grade": grade}], parts, costs={}))
    assert said(result, "is not on offer") == warned
    assert said(result, "a usual set") is None


@pytest.mark.parametrize(
    ("settings", "words", "is_said"),
    [
        ({}, "follow-up costs as much as a B", True),
        ({"costs": COSTS | {"follow_up": 1}}, "follow-up costs as much as a B", False),
        ({}, "needs no crew", False),
        ({"crews": {"count": 1, "hours_per_day": 8}}, "needs no crew", True),
        ({"crews": {"count": 1, "hours_per_day": 8}, "hours": {"B": 4}}, "needs no crew", False),
    ],
)
def test_what_the_runs_assume(settings, words, is_said):
    result = rbi_sim.compare(case([YEARLY], worn(0.2), **settings), runs=2)
    assert (said(result, words) is not None) == is_said


def test_each_grade_is_sampled_at_the_code_intervals_and_a_declared_one_only_once():
    result = rbi_sim.compare(case([NONE, CODE], compare=QUICK), runs=30)
    assert result.grades["known_cost_b"][0] == approx(result.table["sampled_known_cost"][1])
    for grade in "AC":
        alone = rbi_sim.compare(case([CODE | {"grade": grade}]), runs=30)
        assert result.grades[f"known_cost_{grade.lower()}"][0] == approx(
            alone.table["sampled_known_cost"][0]
        )
        assert alone.grades.empty


@pytest.mark.parametrize(
    ("settings", "names"),
    [
        ({}, "C every 2 years, B every 5 years, A every 10 years, B at half life"),
        (
            {"costs": {"B": 2, "D": 1}},
            "D every 2 years, D every 5 years, B every 10 years, D at half life",
        ),
        (
            {"costs": {"A": 4, "B": 3, "C": 2, "D": 1}, "turnarounds": ["2030-01-01"]},
            "D every 2 years, C every 5 years, A every 10 years, C at half life, "
            "C every turnaround",
        ),
    ],
)
def test_the_usual_strategies_use_the_grades_on_offer(settings, names):
    found = usual_strategies(scenario(THINNING, **settings).plant)
    assert ", ".join(each.name for each in found) == (
        f"No inspection, Code intervals, {names}, Standard procedure, "
        "Optimal for total cost, Optimal"
    )
    assert [each.interval or each.cap for each in found[2:6]] == [2, 5, 10, 10]


@pytest.mark.parametrize(
    ("given", "adaptive"),
    [
        (NONE, False),
        (YEARLY, False),
        (CODE, True),
        (OPTIMAL, True),
        (YEARLY | {"by_mechanism": {"cui": {"kind": "code_interval", "grade": "B"}}}, True),
    ],
)
def test_a_strategy_adapts_if_any_of_its_rules_reads_the_wall(given, adaptive):
    assert Declared(StrategySettings.model_validate(given)).adaptive is adaptive


def test_a_rule_for_one_mechanism_replaces_a_plan_files_work_on_it():
    work = [inspection("2030-01-01", name, "A") for name in ("thinning", "amine")]
    rule = {"amine": {"kind": "fixed_interval", "grade": "C", "interval": 6}}
    strategies = [plan_file(*work) | {"by_mechanism": rule}]
    table = rbi_sim.compare(case(strategies, THINNING | {"amine_susceptibility": "low"})).table
    assert rows(table, "inspections_a inspections_c") == [(1, 2)]


@pytest.mark.parametrize(
    ("settings", "has_1", "groups"),
    [
        ({}, False, [[0.5, 1, 2]]),
        ({}, True, [[0.5, 2]]),
        ({"budget": {"per_year": 1}}, True, [[0.5], [2]]),
        ({"costs": {"unplanned_shutdown": 1}}, True, [[0.5], [2]]),
        ({"targets": {"max_interval": 5}}, True, []),
    ],
)
def test_multiples_are_planned_together_unless_they_would_share_something(settings, has_1, groups):
    plant = case([NONE], compare={"sweep": [2, 0.5, 1]}, **settings).plant
    assert sweep_groups(plant, has_1=has_1) == groups


@pytest.mark.parametrize("sweep", [[0.5, 1, 2], [0.5, 2], [1]])
def test_each_step_of_the_sweep_is_set_against_the_next_looser_target(sweep):
    result = rbi_sim.compare(case([NONE, OPTIMAL], compare=QUICK | {"sweep": sweep}))
    table = result.target_sweep
    assert rows(table, "target_multiple") == sweep
    for multiple, cost in rows(table, "target_multiple cost"):
        assert cost == rbi_sim.plan(case([NONE], targets={"df": 100 * multiple})).cost
    assert rows(table, "extra_cost")[:-1] == approx(-np.diff(table["cost"]))
    assert rows(table, "loss_avoided")[:-1] == approx(np.diff(table["expected_loss"]))


def test_a_scheduled_replacement_costs_no_strategy_anything():
    loaded = case([NONE], worn(cost_replace=9e4)).with_changes(
        events=pd.DataFrame([event("2030-01-01", "replace")])
    )
    result = rbi_sim.compare(loaded, runs=2)
    assert (result.table["cost"][0], result.table["renewals"][0]) == (0, 0)


def test_the_optimal_strategy_leaves_room_for_the_digs_that_share_its_cap():
    dug = LINE | FIXED | {"cracks": pd.DataFrame(crack("A", 4.2)), "costs": {"dig": 100, "ili": 0}}
    for shared, over in ((False, False), (True, True)):
        loaded = rbi_sim.Scenario.from_frames(
            pd.DataFrame([worn(0.01, target_max_interval=12.5)]),
            pipelines=[dug],
            rbi_date="2027-01-01",
            costs={"C": 100},
            budget={"per_year": 100, "includes_pipelines": shared},
            strategies=[{"name": "S", "kind": "optimal"}],
            compare={"sweep": [], "sensitivity": False},
        )
        assert (rbi_sim.compare(loaded).table["days_over_target"][0] > 0) == over


def test_a_plan_that_is_given_is_not_made_again_for_the_valves(monkeypatch):
    valve = VALVE | {"protects": None, "cost_overhaul": 2000}
    loaded = case([NONE], relief_devices=pd.DataFrame([valve]))
    given = rbi_sim.plan(loaded)
    monkeypatch.delattr(sys.modules["rbi_sim.comparison.compare"], "make_plan")
    assert list(rbi_sim.compare(loaded, plan=given).table["strategy"]) == ["None"]
