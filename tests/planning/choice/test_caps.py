import numpy as np
import pytest
from pytest import approx

from rbi_sim.planning.choice.caps import budget_table, caps_of, exceeded, tightest_first, used_by
from rbi_sim.planning.choice.jobs import Jobs
from tests.builders import day, rows, scenario, vessel

NONE, INF = Jobs.of(0, [], 0), np.inf
STOPS = [
    {"date": "2027-04-01", "days": 10, "unit": "u", "hours": 5},
    {"date": "2028-04-01", "budget": 70},
]


def settings_of(stops=(), **budget):
    return scenario(
        vessel(unit="u"), plan_date="2028-06-01", turnarounds=list(stops), budget=budget
    ).settings


def jobs(*given, **more):
    when, unit, cost = zip(*given, strict=True)
    return Jobs.of(0, [*map(day, when)], cost, unit=unit, **more)


def test_each_year_and_turnaround_has_a_cap_on_cost_and_one_on_hours_if_that_is_set():
    settings = settings_of(STOPS, per_year={2028: 90}, hours_per_year={2027: 8}, per_turnaround=50)
    assert [(cap.period, cap.resource, cap.limit) for cap in caps_of(settings, NONE)] == [
        ("2027", "cost", INF),
        ("2027", "hours", 8),
        ("2028", "cost", 90),
        ("turnaround 2027-04-01 (u)", "cost", 50),
        ("turnaround 2027-04-01 (u)", "hours", 5),
        ("turnaround 2028-04-01", "cost", 70),
    ]


@pytest.mark.parametrize(
    ("first", "days", "counts"),
    [("2026-12-30", 2, 0), ("2026-12-30", 3, 1), ("2028-06-01", 1, 1), ("2028-06-02", 1, 0)],
)
def test_a_turnaround_has_a_cap_if_any_of_its_days_is_in_the_period(first, days, counts):
    caps = caps_of(settings_of([{"date": first, "days": days}]), NONE)
    assert [cap.limit for cap in caps if cap.is_turnaround] == [INF] * counts


@pytest.mark.parametrize(
    ("included", "years"), [(True, [1 + 2 + 4 + 8, 16 + 32 + 64]), (False, [1 + 4 + 8, 16 + 64])]
)
def test_what_work_uses_of_each(included, years):
    settings = settings_of(STOPS, year_includes_turnarounds=included)
    work = jobs(
        ("2027-01-01", "u", 1),
        ("2027-04-10", "u", 2),
        ("2027-04-10", "v", 4),
        ("2027-12-31", "u", 8),
        ("2028-01-01", "u", 16),
        ("2028-04-01", "v", 32),
        ("2028-04-02", "v", 64),
        ("2028-02-01", "u", np.nan),
        hours=[1, 3, 1, 1, 1, 1, np.nan, 1],
    )
    assert used_by(settings, caps_of(settings, NONE), work).tolist() == [*years, 2, 3, 32]


def test_work_in_no_unit_is_in_no_turnaround():
    settings = settings_of(STOPS[1:])
    assert used_by(settings, caps_of(settings, NONE), jobs(("2028-04-01", None, 9))).tolist() == [
        0,
        9,
        0,
    ]


def test_what_is_spent_leaves_less_and_never_less_than_nothing():
    caps = caps_of(settings_of(per_year=100), jobs(("2027-01-01", "", 30), ("2028-01-01", "", 130)))
    assert [cap.left for cap in caps] == [70, 0]
    assert exceeded(caps, np.array([70, 0])).tolist() == [False, False]
    assert exceeded(caps, np.array([70.01, 0.01])).tolist() == [True, True]


def test_the_cap_that_is_broken_by_the_largest_share_comes_first():
    settings = settings_of(STOPS[1:], per_year={2027: 1000, 2028: 10})
    work = jobs(("2027-01-01", "", 1500), ("2028-04-01", "", 70))
    assert [cap.period for cap in tightest_first(settings, caps_of(settings, NONE), work)] == [
        "2028",
        "2027",
    ]


def test_the_table_adds_what_is_spent_to_what_is_needed():
    settings = settings_of(per_year={2027: 100})
    done, planned, wanted = (jobs(("2027-05-01", "", cost)) for cost in (30, 60, 90))
    table = budget_table(settings, caps_of(settings, done), planned, wanted)
    assert rows(table, "cap planned needed spent") == [
        (100, 60, 120, 30),
        approx((np.nan, 0, 0, 0), nan_ok=True),
    ]
