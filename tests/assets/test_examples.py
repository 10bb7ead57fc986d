"""The examples, with all their kinds of asset."""

from pathlib import Path

import pytest

import rbi_sim

SCENARIOS = Path(__file__).parents[2] / "scenarios"


def test_the_terminal_holds_its_targets_with_one_entry_of_each_old_tank():
    scenario = rbi_sim.load(SCENARIOS / "terminal")
    plan = rbi_sim.plan(scenario)
    assert plan.holds
    entries = plan.actions[plan.actions["days_out"] > 0]
    assert list(entries["equipment"]) == ["TK-1", "TK-3"]
    again = rbi_sim.simulate(scenario, plan)
    assert again.status["cost"].sum() == pytest.approx(plan.cost)
    assert not again.status["days_over_target"].any()


def test_the_refinery_has_relief_devices_on_its_own_components_and_bundles():
    result = rbi_sim.assess(rbi_sim.load(SCENARIOS / "refinery"))
    assert (result.relief_devices["open_risk"] > 0).all()
    assert set(result.bundles["equipment"]) <= set(result.table["equipment"])
