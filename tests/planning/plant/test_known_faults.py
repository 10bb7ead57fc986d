"""Inputs of kinds that a plan can get wrong, each with its right answer."""

from datetime import date
from pathlib import Path

import pandas as pd
import pytest

import rbi_sim
from tests.builders import TODAY, case, inspection, messages, said, scenario, vessel

CASES = Path(__file__).parents[2] / "cases" / "plan"
COSTS = {"A": 12000, "B": 5000, "C": 2000}
THIN = vessel(
    start_date="2005-01-01",
    thickness=12,
    corrosion_rate=0.2,
    min_thickness=7.5,
    allowable_stress=134,
    cof_financial=9e5,
    cost_replace=40_000,
)
AT_ITS_MINIMUM = date(2027, 7, 4)  # 4.5 mm at 0.2 mm/yr lasts 22.5 years, or 8,218.1 days.


def work(plan, action):
    return plan.actions[plan.actions["action"] == action]


def days(rows):
    return rows["date"].dt.date.tolist()


@pytest.mark.parametrize(
    "name",
    ["cap-drops-thin-wall", "false-cannot-hold", "early-replacement", "poor-inspection-blocks"],
)
def test_the_plan_holds_at_least_as_much_as_one_made_by_hand(name):
    loaded = case(f"plan/{name}")
    by_hand = rbi_sim.simulate(loaded, CASES / name / "hand.csv").status["days_over_target"]
    assert (rbi_sim.plan(loaded).status["days_over_target"] <= by_hand).all()


def test_under_a_cap_a_thin_wall_is_replaced_first():
    plan = rbi_sim.plan(case("plan/cap-drops-thin-wall"))
    (job,) = work(plan, "replace").itertuples()
    # 0.22 mm at 0.2 mm/yr lasts 401.8 days from the reading.
    assert (job.date.date(), job.due_by.date()) == (date(2027, 4, 5), date(2027, 7, 8))
    assert plan.status["status"].tolist() == ["planned", "deferred"]


def test_under_a_cap_the_wall_of_higher_consequence_comes_before_two_lesser_ones():
    rows = [
        THIN | {"component": name, "cof_financial": cof, "cost_replace": price}
        for name, cof, price in (("a", 3e6, 20_000), ("b", 4e6, 40_000), ("c", 3e6, 20_000))
    ]
    capped = {"turnarounds": ["2027-04-05"], "budget": {"per_turnaround": 40_000}}
    plan = rbi_sim.plan(scenario(rows, costs=COSTS, **capped))
    assert work(plan, "replace")["component"].tolist() == ["b"]


def test_a_cracked_line_is_held_once_its_new_metal_has_its_credit():
    row = rbi_sim.plan(case("plan/false-cannot-hold")).status.iloc[0]
    assert (row.status, row.days_over_target, row.search) == ("overdue", 1105, "exact")


def test_a_costly_drum_is_not_replaced_years_early_to_save_an_inspection():
    plan = rbi_sim.plan(case("plan/early-replacement"))
    assert days(work(plan, "replace")) == [date(2036, 4, 7)] and plan.cost == 502_000


def test_cracks_are_repaired_in_the_turnaround_and_inspected_after():
    loaded = case("plan/no-crack-repair")
    plan = rbi_sim.plan(loaded)
    assert days(work(plan, "repair")) == [date(2029, 4, 3)] and work(plan, "replace").empty
    assert min(days(work(plan, "inspect"))) > date(2029, 4, 3)
    assert "823 days late" in plan.decisions["finding"][0]
    assert rbi_sim.simulate(loaded, plan).status["days_over_target"][0] == 823


def test_the_code_holds_a_reading_and_an_external_inspection_whatever_is_assessed():
    plan = rbi_sim.plan(case("plan/external-interval-not-held"))
    first = plan.actions.groupby("mechanism").first()
    assert days(first) == [TODAY, TODAY] and plan.holds
    due = {"external_corrosion": date(2020, 1, 1), "thinning": date(2025, 1, 1)}
    assert first["due_by"].dt.date.to_dict() == due
    assert said(plan, "not assessed or earns no credit") is None


def test_the_code_is_held_on_a_component_with_no_wall_loss():
    drum = vessel(ssc_susceptibility="low", start_date="2024-01-01")
    plan = rbi_sim.plan(scenario(drum, costs=COSTS, targets={"code_interval": True}))
    assert {m: days(rows) for m, rows in plan.actions.groupby("mechanism")} == {
        "external_corrosion": [date(2029, 1, 1), date(2034, 1, 1)],
        "thinning": [date(2034, 1, 1)],
    }
    assert set(plan.actions["effectiveness"]) == {"C"}


@pytest.mark.parametrize(("price", "over", "paid"), [(None, 1367, 0), (250_000, 0, 250_000)])
def test_plan_and_compare_stop_the_plant_only_at_a_price(price, over, paid):
    loaded = case("plan/compare-free-shutdown").with_changes(
        costs={"unplanned_shutdown": price},
        strategies=[{"name": name, "kind": name} for name in ("optimal", "none")],
    )
    plan, table = rbi_sim.plan(loaded), rbi_sim.compare(loaded).table
    assert plan.status["days_over_target"][0] == table["days_over_target"][0] == over
    assert plan.actions["shutdown_cost"].sum() == paid and plan.cost == table["cost"][0]
    assert table["repair_cost"].tolist() == [40_000 + paid] * 2
    assert days(work(plan, "replace")) == [AT_ITS_MINIMUM if paid else date(2031, 4, 1)]
    assert ("1,367 days late" in " ".join(plan.decisions["finding"])) == (not paid)


def test_one_units_jobs_share_one_stop():
    rows = [
        THIN | {"component": name, "unit": unit, "corrosion_rate": rate}
        for name, unit, rate in (("a", "U1", 0.2), ("b", "U1", 0.19), ("c", "U2", 0.19))
    ]
    priced = {"turnarounds": ["2031-04-01"], "costs": COSTS | {"unplanned_shutdown": 250_000}}
    plan = rbi_sim.plan(scenario(rows, **priced))
    replaced = work(plan, "replace").set_index("component")
    assert replaced["shutdown_cost"].to_dict() == {"a": 125_000, "b": 125_000, "c": 250_000}
    assert days(replaced.loc[["a", "b"]]) == [AT_ITS_MINIMUM] * 2 and plan.holds


def test_a_stop_is_not_bought_for_a_risk_target():
    drum = vessel(corrosion_rate=0.01, caustic_susceptibility="high", cost_replace=1000)
    costs = {"C": 2000, "unplanned_shutdown": 1}
    plan = rbi_sim.plan(
        scenario(drum, costs=costs, turnarounds=["2031-04-01"], targets={"df": 100})
    )
    assert plan.actions["shutdown_cost"].sum() == 0 and not plan.holds


def test_the_rest_of_a_turnaround_is_open_after_the_lead_time():
    plan = rbi_sim.plan(case("plan/replan-loses-turnaround"))
    assert days(work(plan, "replace")) == [date(2029, 4, 8)] and plan.holds
    assert plan.actions["turnaround"].all() and "starts on 2029-04-08" in messages(plan)


def test_what_is_spent_of_a_years_cap_is_gone():
    plan = rbi_sim.plan(case("plan/budget-refills"))
    assert plan.budget.loc[0, ["spent", "planned"]].tolist() == [36_000, 0]
    assert said(plan, "past inspections count against") == {"V-0", "V-1", "V-2"}


def test_a_missed_job_keeps_the_day_on_which_its_target_was_passed():
    loaded = case("plan/overdue-age-lost")
    job = rbi_sim.plan(loaded).actions.iloc[0]
    in_time = rbi_sim.plan(loaded.with_changes(rbi_date="2027-01-01")).actions["due_by"][0]
    assert job.due_by == in_time == pd.Timestamp("2030-03-01") and "1,037 days" in job.reason


@pytest.mark.parametrize(("grade", "first"), [("D", TODAY), ("A", date(2027, 12, 20))])
def test_min_interval_holds_back_no_better_grade_while_a_target_is_passed(grade, first):
    past = [inspection("2026-12-20", "caustic", grade)]
    drum = vessel(caustic_susceptibility="high")
    plan = rbi_sim.plan(scenario(drum, past, costs=COSTS, targets={"df": 100}))
    assert days(plan.actions)[0] == first and said(plan, "closer than min_interval") is None


def test_components_with_no_inspection_and_targets_passed_soon_after_are_listed():
    # A DF of 10 × age^1.1 passes 100 at 8.11 years.
    rows = [
        vessel(component=name, ssc_susceptibility="medium", start_date=built)
        for name, built in (("due", "2020-01-01"), ("soon", "2030-01-01"), ("later", "2031-01-01"))
    ]
    plan = rbi_sim.plan(scenario(rows, costs=COSTS, targets={"df": 100}))
    assert said(plan, "no inspection is planned or scheduled") == {"soon", "later"}
    assert said(plan, "within 2 years after plan_date") == {"soon"}
    assert plan.status["next_target_date"][1].date() == date(2038, 2, 11)


@pytest.mark.parametrize("planned_readings", [False, True])
@pytest.mark.parametrize("own", [None, False, True])
def test_each_rule_that_follows_planned_readings_can_be_set_by_itself(planned_readings, own):
    def first_job(row, rule, **settings):
        built = scenario(
            row,
            method={"planned_readings": planned_readings},
            planning={rule: own},
            targets={"df": 100},
            **settings,
        )
        return days(rbi_sim.plan(built).actions)[0]

    is_on = planned_readings if own is None else own
    new = vessel(start_date="2026-10-01", caustic_susceptibility="medium")
    assert first_job(new, "wait_for_damage", costs=COSTS) == (date(2027, 10, 1) if is_on else TODAY)
    entered = vessel(material="austenitic", clscc_susceptibility="low")
    day = first_job(entered, "entry_needs_turnaround", costs={"A": 1}, turnarounds=["2029-04-03"])
    assert day == (date(2029, 4, 3) if is_on else TODAY)
