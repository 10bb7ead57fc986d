import numpy as np
import pytest

from rbi_sim.planning.plant import spending
from tests.builders import event, inspection, scenario, steps, worn

PARTS = [
    worn(component="a", equipment="X", cost_access=10, unit="u"),
    worn(component="b", equipment="X", cost_access=40, unit="u"),
    worn(component="X", unit="v"),
    worn(component="d", unit="v"),
]
COSTS = {"C": 1, "replace": 100, "access": 6, "unplanned_shutdown": 1000}


def costs_of(*lines, inspections=(), events=(), **settings):
    plant = scenario(PARTS, inspections, events, costs=COSTS, **settings).plant
    return spending.jobs_of(plant, steps(*lines)).full_cost.tolist()


def test_one_equipment_pays_its_dearest_access_once_and_an_unnamed_one_its_own():
    assert costs_of(*(f"{n} 2030-01-01 thinning C" for n in range(4))) == [21, 21, 7, 7]


@pytest.mark.parametrize(
    ("booked", "cost"),
    [
        ({"inspections": [inspection("2030-01-01", "thinning", "C", "b")]}, 1),
        ({"events": [event("2030-01-01", "recoat", "b", coating_life=5)]}, 1),
        ({"events": [event("2030-01-01", "service_change", "b", corrosion_rate=0.1)]}, 41),
        ({"inspections": [inspection("2030-01-01", "thinning", "C", "X")]}, 41),
    ],
)
def test_scheduled_work_has_paid_for_its_visit(booked, cost):
    assert costs_of("0 2030-01-01 thinning C", **booked) == [cost]


def test_a_unit_that_is_not_in_a_turnaround_pays_one_stop():
    work = (f"{n} 2030-01-01 replace" for n in (0, 2, 3))
    assert costs_of(*work, turnarounds=[{"date": "2030-01-01", "unit": "u"}]) == [140, 606, 606]


@pytest.mark.parametrize(("since", "days"), [(None, 2), (20_500, 3)])
def test_inspections_since_the_year_began_have_used_up_caps(since, days):
    done = [
        inspection(when, "thinning", "C", "d")
        for when in ("2026-12-31", "2027-01-01", "2027-06-01", "2027-06-02")
    ]
    plant = scenario(
        PARTS, done, [event("2027-02-01", "replace", "d")], costs=COSTS, rbi_date="2027-06-01"
    ).plant
    assert np.array_equal(spending.jobs_done(plant, since=since).full_cost, [7] * days)


def test_work_that_needs_no_stop_has_a_price_of_nothing_for_one():
    plant = scenario(PARTS, costs=COSTS, turnarounds=["2031-01-01"]).plant
    work = steps("0 2030-01-01 thinning C", "0 2030-01-01 replace", "0 2031-01-01 replace")
    assert spending.stop_prices(plant, work).tolist() == [0, 1000, 0]
