"""What the chief inspector who signs a plan must be able to rely on."""

from datetime import date

import rbi_sim
from tests.builders import inspection, reading, scenario, vessel

TURNAROUND = date(2029, 4, 3)


def thin_pipe(**settings):
    """It loses about 0.55 mm a year, and reaches its minimum in 2028, before the turnaround."""
    pipe = vessel(
        thickness=12.7, inside_diameter=194, min_thickness=5.5, allowable_stress=130,
        corrosion_rate=0.5, cof_financial=2e6, cost_replace=30000,
    )  # fmt: skip
    usual = {
        "targets": {"pof": 3.06e-3},
        "costs": {"B": 5000, "C": 2000, "unplanned_shutdown": 250000},
        "planning": {"campaigns": "quarter"},
        "turnarounds": [TURNAROUND, date(2033, 4, 5)],
    }
    readings = [reading("2021-03-01", 9.6), reading("2026-03-01", 6.8)]
    return rbi_sim.plan(scenario(pipe, readings=readings, **usual | settings))


def test_a_wall_waits_for_the_turnaround_if_the_cap_rules_a_stop_out():
    free, capped = thin_pipe(), thin_pipe(budget={"per_year": 60000})
    stopped, waited = (plan.actions.query("action == 'replace'") for plan in (free, capped))
    assert stopped["shutdown_cost"].iloc[0] == 250000
    assert waited["date"].iloc[0].date() == TURNAROUND
    assert (capped.budget.query("resource == 'cost'")["planned"] <= 60000).all()


def test_a_remedy_says_that_it_lasts_only_to_a_late_replacement():
    options = thin_pipe(costs={"B": 5000}).decisions.query("cause == 'wall_loss'")["options"]
    assert f"To last to its renewal on {TURNAROUND}" in options.iloc[0]


def test_jobs_that_are_needed_together_do_not_read_as_optional():
    drum = vessel(thickness=20, amine_susceptibility="medium", cof_financial=3e6)
    loaded = scenario(
        drum,
        [inspection("2026-06-01", "amine", "B")],
        targets={"pof": 3.06e-3},
        costs={"C": 2000, "follow_up": 1000, "replace": 400000},
        planning={"objective": "total_cost", "campaigns": "year"},
    )
    jobs = rbi_sim.plan(loaded).actions
    alone = jobs["reason"].str.startswith("No target needs it alone")
    assert alone.sum() > 1
    assert rbi_sim.simulate(loaded, jobs[~alone]).status["days_over_target"].item() > 0


def test_a_wall_that_is_too_thin_and_cannot_be_replaced_is_still_inspected():
    loaded = scenario(
        vessel(corrosion_rate=0.3),
        targets={"code_interval": True},
        costs={"C": 2000},
        planning={"campaigns": "year"},
    )
    plan = rbi_sim.plan(loaded)
    years = plan.actions.query("mechanism == 'thinning'")["date"].dt.year
    assert years.iloc[0] == 2027
    assert years.diff().max() <= 2
    assert plan.status["status"].item() == "cannot_hold"


def test_the_codes_look_at_a_hot_line_strips_no_insulation():
    def scope(celsius):
        line = vessel(insulated=True, external_driver="moderate", operating_temperature=celsius)
        plan = rbi_sim.plan(scenario(line, targets={"code_interval": True}, costs={"C": 2000}))
        return plan.actions.query("mechanism == 'cui'")["scope"].iloc[0]

    assert "insulation may stay on" in scope(355)
    assert "insulation may stay on" not in scope(90)
