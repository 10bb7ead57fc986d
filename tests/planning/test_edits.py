"""An edited scenario and an updated plan equal a fresh load and a fresh plan."""

import shutil

import pandas as pd
import pytest

import rbi_sim
from rbi_sim.assets.registry import TABLE_NAMES
from rbi_sim.planning.plant import parts
from tests.builders import inspection, scenario, vessel
from tests.conftest import SCENARIOS

TABLES = ("actions", "status", "budget", "deferred", "decisions")


def assert_same(one, other):
    for name in TABLES:
        pd.testing.assert_frame_equal(getattr(one, name), getattr(other, name))
    assert (one.notes, one.gap) == (other.notes, other.gap)
    pd.testing.assert_frame_equal(one.simulation.event_log, other.simulation.event_log)


@pytest.fixture
def searched(monkeypatch):
    """The names of the components that are searched."""
    names, search = [], parts.uncapped_plans

    def spy(unplanned, *others, **more):
        names.extend(unplanned.history.plant.names)
        return search(unplanned, *others, **more)

    monkeypatch.setattr(parts, "uncapped_plans", spy)
    return names


def test_an_edit_equals_the_same_edit_in_the_files(refinery, refinery_plan, searched, tmp_path):
    folder = shutil.copytree(SCENARIOS / "refinery", tmp_path / "plant")
    with (folder / "scenario.toml").open("a") as settings:
        settings.write('[by_component."C-302 top"]\ncorrosion_rate = "0.4 mm/yr"\n')
    edited = refinery.with_changes(by_component={"C-302 top": {"corrosion_rate": "0.4 mm/yr"}})
    updated = refinery_plan.update(edited)
    assert searched == ["C-302 top", "C-302 bottom"]
    assert_same(
        updated, rbi_sim.plan(rbi_sim.load(folder).with_changes(**dict.fromkeys(TABLE_NAMES)))
    )
    assert not updated.actions.equals(refinery_plan.actions)
    assert_same(updated.update(refinery), refinery_plan)


def drums(**settings):
    rows = [
        vessel(component=f"V-{n}", equipment=f"E-{n // 2}", corrosion_rate=0.05 + n / 2000)
        for n in range(60)
    ]
    usual = {"costs": {"B": 5000, "access": 900}, "planning": {"campaigns": "year"}}
    return scenario(rows, targets={"df": 100, "min_thickness": False}, **usual | settings)


@pytest.mark.parametrize("method", ["optimal", "standard"])
@pytest.mark.parametrize(
    ("changes", "count"),
    [
        ({}, 0),
        ({"by_component": {"V-58": {"cost_B": 7000}}}, 2),
        ({"by_component": {"V-58": {"equipment": "E-28"}}}, 4),
        ({"inspections": pd.DataFrame([inspection("2026-01-01", "thinning", "A", "V-59")])}, 2),
        ({"budget": {"per_year": 40_000}}, 0),
        ({"targets": {"df": 50}}, 60),
    ],
)
def test_only_what_differs_is_searched_again(method, changes, count, searched):
    before = drums()
    plan, edited = rbi_sim.plan(before, method), before.with_changes(**changes)
    searched.clear()
    updated = plan.update(edited)
    assert len(searched) == count * (method == "optimal")
    assert_same(updated, rbi_sim.plan(edited, method))


def test_a_copy_is_checked_and_leaves_the_original_alone(tmp_path):
    folder = shutil.copytree(SCENARIOS / "piping", tmp_path / "plant")
    loaded = rbi_sim.load(folder)
    edited = loaded.with_changes(targets={"pof": 1e-3, "code_interval": None})
    assert (edited.settings.targets.pof, edited.settings.targets.code_interval) == (1e-3, False)
    assert edited.settings.targets.area_risk == 3.7 and loaded.settings.targets.pof == 3.06e-3
    with pytest.raises(rbi_sim.InputError, match="pofs"):
        loaded.with_changes(targets={"pofs": 1})
    (folder / "lines.csv").write_text("changed")
    with pytest.raises(rbi_sim.InputError, match=r"lines\.csv.*changed since it was read"):
        loaded.with_changes()
