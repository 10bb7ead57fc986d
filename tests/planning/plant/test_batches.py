"""A component's plan does not depend on which others are searched with it."""

from datetime import date

import numpy as np
import pytest

from rbi_sim.planning.plant.judging.compliance import DAY_OVER, unplanned_compliance
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.search.own_best import own_best_plans
from tests.builders import TODAY


def searched(plant):
    return own_best_plans(unplanned_compliance(plant), Restrictions())


@pytest.mark.parametrize("name", ["L-302", "C-302 top", "A-101 tubes", "V-102 boot"])
def test_a_hard_component_gets_the_same_plan_alone(refinery, among_all, name):
    (index,) = np.flatnonzero(refinery.plant.names == name)
    alone, among = searched(refinery.plant.only(np.array([index]))), among_all[np.array([index])]
    assert sorted(alone.work.identities) == sorted(among.work.identities)
    assert len(alone.work) > 1


@pytest.fixture(scope="module")
def among_all(refinery):
    return searched(refinery.plant)


def test_a_cracked_line_is_replaced_at_once_and_then_inspected_every_year(refinery):
    """New metal in a service that has cracked needs three Bs, which must be a year apart."""
    whole = refinery.with_changes(costs={"repair": None}).plant
    plant = whole.only(np.flatnonzero(whole.names == "L-302"))
    third_b = date(2030, 1, 10)
    assert searched(plant).shortfall // DAY_OVER == (third_b - TODAY).days


def test_copies_side_by_side_are_assessed_as_the_plant_is(refinery):
    own, copies = (
        unplanned_compliance(p) for p in (refinery.plant, refinery.plant.side_by_side(3))
    )
    assert copies.first_day.tolist() == own.first_day.tolist() * 3
    assert copies.shortfall.tolist() == own.shortfall.tolist() * 3
