import numpy as np
import pandas as pd
import pytest

import rbi_sim
from rbi_sim.planning.plant import parts
from tests.builders import scenario, worn


@pytest.mark.parametrize(
    ("units", "costs", "ties"),
    [
        ("uuvv", {}, [0, 0, 1, 2]),
        ("uuvv", {"unplanned_shutdown": 1}, [0, 0, 1, 1]),
        ("uvww", {"unplanned_shutdown": 1}, [0] * 4),
    ],
)
def test_what_could_share_a_visit_or_a_stop_is_tied(units, costs, ties):
    rows = [
        worn(component=str(n), unit=unit, equipment="X" * (n < 2)) for n, unit in enumerate(units)
    ]
    assert parts.ties_of(scenario(rows, costs=costs).plant).tolist() == ties


@pytest.mark.parametrize(
    ("most", "groups"),
    [(6, [[0, 1, 2, 3, 4, 6]]), (5, [[0, 1, 4], [2, 3, 6]]), (2, [[0, 4], [1, 2, 3], [6]])],
)
def test_groups_are_about_equal_and_split_no_tie(monkeypatch, most, groups):
    monkeypatch.setattr(parts, "COMPONENTS_AT_ONCE", most)
    found = parts.in_groups(np.array([0, 1, 2, 3, 4, 6]), np.array([7, 1, 2, 2, 7, 2, 3]))
    assert [group.tolist() for group in found] == groups


def test_a_plant_planned_in_parts_has_the_same_tables(monkeypatch):
    rows = [
        worn(0.2 + n / 30, component=str(n), equipment="XY"[n % 2], target_max_interval=3 + n)
        for n in range(4)
    ]
    plant = scenario(rows, costs={"C": 1, "access": 5})
    whole = rbi_sim.plan(plant)
    monkeypatch.setattr(parts, "COMPONENTS_AT_ONCE", 2)
    split = rbi_sim.plan(plant)
    for name in ("actions", "status", "decisions"):
        pd.testing.assert_frame_equal(getattr(split, name), getattr(whole, name))
    assert split.notes == whole.notes
