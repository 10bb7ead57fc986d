"""The record of three components, read by step and by day."""

import numpy as np
import pytest
from pytest import approx

from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.simulation.plant import engine, history
from rbi_sim.simulation.plant.history import NO_STEP
from tests.builders import day, event, inspection, iso, reading, scenario, steps, vessel, worn
from tests.reference import cracking_df

AMINE = 6


@pytest.fixture(scope="module")
def lived():
    """Its steps are 0 to 3 of V-1, 4 and 5 of V-2, and 6 of V-3."""
    parts = [
        worn(),
        vessel(component="V-2", amine_susceptibility="medium", thinning_df=7),
        vessel(component="V-3", start_date="2030-01-01", htha_susceptibility="low"),
    ]
    done = [
        inspection("2029-01-01", "thinning", "B"),
        inspection("2023-01-01", "amine", "B", "V-2", finding="cracks"),
    ]
    events = [event("2031-01-01", "replace"), event("2040-01-01", "replace")]
    return engine.baseline(scenario(parts, done, events).plant)


def test_a_step_is_in_force_from_its_day(lived):
    days = [
        day(when) for when in ("2014-12-31", "2028-12-31", "2029-01-01", "2029-12-31", "2030-01-01")
    ]
    assert lived.step_on(np.array([0, 0, 0, 2, 2]), np.array(days)).tolist() == [
        NO_STEP,
        0,
        1,
        NO_STEP,
        6,
    ]


def test_the_last_and_the_next_of_some_steps_are_a_cases_own(lived):
    inspected = lived.steps.action == Action.INSPECT
    first, second, inf = day("2029-01-01"), day("2023-01-01"), np.inf
    assert lived.last_day_of(inspected).tolist() == [-inf, first, first, first, -inf, second, -inf]
    assert lived.next_day_of(inspected).tolist() == [first, inf, inf, inf, second, inf, inf]
    assert [iso(when)[:4] for when in lived.new_on[:4]] == ["2015", "2015", "2031", "2040"]


def test_periods_cover_each_day_in_service_once(lived):
    found = lived.periods()
    assert [
        (case, step, iso(a), iso(b))
        for case, step, a, b in zip(found.case, found.step, found.start, found.end, strict=True)
    ] == [
        (0, 0, "2027-01-01", "2029-01-01"),
        (0, 1, "2029-01-01", "2031-01-01"),
        (0, 2, "2031-01-01", "2037-01-02"),
        (1, 5, "2027-01-01", "2037-01-02"),
        (2, 6, "2030-01-01", "2037-01-02"),
    ]
    assert lived.periods((day("2029-01-01"),) * 2).step.tolist() == [1, 5]


def test_each_state_has_only_its_own_dfs_and_an_inspection_lowers_only_some(lived):
    step, days = np.array([4, 5, 6, NO_STEP]), np.full(4, day("2031-01-01"))
    dfs = lived.mechanism_dfs(step, days)
    assert dfs["amine"] == approx([cracking_df(100, 16), 5000, 0, 0])
    assert (dfs["thinning"].tolist(), dfs["htha"].tolist()) == ([7, 7, 0, 0], [0, 0, 100, 0])
    lowered = lived.inspectable_dfs(dfs, step)
    assert {name: (df > 0).tolist() for name, df in lowered.items()} == {
        "amine": [True, False, False, False],
        "thinning": [False] * 4,
    }


def test_a_field_of_a_mechanism_is_absent_where_that_does_not_act(lived):
    found = lived.of_mechanism(
        np.array([1, 5, 1, 6]), np.array([0, AMINE, AMINE, -1]), "inspected_on", -5
    )
    assert found.tolist() == [day("2029-01-01"), day("2023-01-01"), -5, -5]


def test_reading_it_in_parts_changes_nothing(lived, monkeypatch):
    step, days = np.tile(np.arange(7), 2), np.arange(14) * 100 + day("2041-01-01")
    whole, total = lived.mechanism_dfs(step, days), lived.total_df(step, days)
    monkeypatch.setattr(history, "_ROWS_AT_ONCE", 1)
    parts = lived.mechanism_dfs(step, days)
    assert {name: df.tolist() for name, df in parts.items()} == {
        n: df.tolist() for n, df in whole.items()
    }
    assert lived.total_df(step, days).tolist() == total.tolist()


def test_each_case_of_one_component_keeps_its_own_locations(monkeypatch):
    monkeypatch.setattr(engine, "_PROCESSES_AT_ONCE", 2)
    read = [reading("2023-01-01", wall, name) for name, wall in (("a", 8), ("b", 7.6))]
    plant = scenario([worn(component="V-0"), worn()], readings=read).plant
    lived = engine.run(plant, np.array([1, 0, 1]), steps("2 2027-01-01 replace"))
    step, days = lived.step_on(np.arange(3), day("2027-01-01")), np.full(3, day("2027-01-01"))
    view = lived.at_locations(step)
    assert (view.state.tolist(), view.location.tolist()) == ([0, 0, 1, 2, 2], [0, 1, 0, 0, 1])
    assert view.expected_thickness(days[view.state]) == approx([7, 6.4, 7, 10, 10])
    assert lived.remaining_life(step, days) == approx([0.4 / 0.3, 4, 4 / 0.3])
    assert lived.at_locations(step, np.array([1, 0, 0])).expected_thickness(days) == approx(
        [6.4, 7, 10]
    )
