"""Two parts of one vessel, each due its one inspection on the day that a test gives."""

import numpy as np
import pytest

import rbi_sim
from rbi_sim.planning.plant.judging.compliance import unplanned_compliance
from rbi_sim.planning.plant.plant_wide.tidying import tidied
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.search.own_best import score_plans
from tests.builders import inspection, listed, rows, scenario, steps, worn


def days_of(*due, equipment="XX", booked=(), **settings):
    parts = [
        worn(
            0.01,
            component=name,
            equipment=own,
            unit=name,
            start_date=f"{int(when[:4]) - 15}{when[4:]}",
        )
        for name, when, own in zip("abc", due, equipment, strict=False)
    ]
    seen = [inspection(when, "ssc", "C", "a") for when in booked]
    found = rbi_sim.plan(
        scenario(parts, seen, **{"costs": {"C": 100}, "targets": {"max_interval": 15}} | settings)
    ).actions
    return rows(found[found["status"] != "scheduled"].sort_values("component"), "date")


@pytest.mark.parametrize(
    ("second", "settings", "moved"),
    [
        ("2031-01-02", {}, True),
        ("2031-01-03", {}, False),
        ("2030-06-01", {"equipment": "XY"}, False),
        ("2030-06-01", {"planning": {"gather_visits": False}}, False),
        ("2031-12-01", {"planning": {"max_advance": 2}}, True),
        ("2030-09-01", {"planning": {"max_advance": 0.5}}, False),
        ("2030-06-01", {"planning": {"discount_rate": 0.1}}, False),
        (
            "2030-06-01",
            {"planning": {"discount_rate": 0.1}, "costs": {"C": 100, "access": 5}},
            True,
        ),
        (
            "2030-06-01",
            {"planning": {"discount_rate": 0.1}, "costs": {"C": 100, "access": 3}},
            False,
        ),
    ],
)
def test_a_visit_joins_the_one_before_if_that_is_near_and_costs_nothing(second, settings, moved):
    assert days_of("2030-01-01", second, **settings) == [
        "2030-01-01",
        "2030-01-01" if moved else second,
    ]


def test_a_third_visit_is_measured_from_where_the_second_has_gone():
    assert days_of("2030-01-01", "2030-09-01", "2031-06-01", equipment="XXX") == [
        "2030-01-01",
        "2030-01-01",
        "2031-06-01",
    ]


def test_work_joins_a_scheduled_visit_which_never_moves():
    assert days_of("2030-01-01", "2033-06-01", booked=["2030-06-01", "2033-01-01"]) == [
        "2030-01-01",
        "2033-01-01",
    ]


def test_work_that_falls_in_its_units_turnaround_goes_to_the_first_day():
    stops = [{"date": "2030-01-01", "days": 20, "unit": "a"}]
    assert days_of("2030-01-20", "2030-01-20", equipment="XY", turnarounds=stops) == [
        "2030-01-01",
        "2030-01-20",
    ]
    assert days_of("2030-01-21", turnarounds=stops) == ["2030-01-21"]


@pytest.mark.parametrize(("lead_time", "first"), [(0, "2027-01-01"), (10, "2027-01-11")])
def test_overdue_work_is_moved_to_its_first_chance_whatever_that_costs(lead_time, first):
    parts = [
        worn(0.01, target_max_interval=11, ssc_susceptibility="low"),
        worn(0.01, component="b", target_max_interval=15),
    ]
    plant = scenario(
        parts, costs={"C": 100}, planning={"lead_time": lead_time, "discount_rate": 0.1}
    ).plant
    own = unplanned_compliance(plant)
    work = steps(
        "0 2028-06-01 thinning C",
        "0 2029-06-01 ssc C",
        "0 2036-01-01 thinning C",
        "1 2030-01-01 thinning C",
    )
    plans = score_plans(own.history, np.arange(2), work, own.limits, Restrictions())
    assert listed(tidied(own, plans, Restrictions()).work) == [
        f"0 {first} ssc C",
        f"0 {first} thinning C",
        "0 2036-01-01 thinning C",
        "1 2030-01-01 thinning C",
    ]


def test_a_visit_does_not_move_if_that_would_hold_less():
    parts = [
        worn(0.01, component=name, equipment="X", target_max_interval=years, start_date=start)
        for name, years, start in (("a", 15, "2015-01-01"), ("b", 6.75, "2023-09-01"))
    ]
    found = rbi_sim.plan(scenario(parts, costs={"C": 100}))
    assert rows(found.actions, "date") == ["2030-01-01", "2030-06-01"]
