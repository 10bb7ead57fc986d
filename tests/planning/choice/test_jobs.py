import numpy as np
from pytest import approx

from rbi_sim.planning.choice.jobs import Jobs, discount, in_turnaround
from tests.builders import day, scenario, vessel


def test_jobs_on_one_equipment_and_day_share_the_largest_price_among_those_that_have_one():
    jobs = Jobs.of(0, [1, 1, 1, 1, 2], 10, equipment=list("aaaba"), access=[60, 20, 0, 7, 9])
    assert jobs.full_cost.tolist() == [40, 40, 10, 17, 19]


def test_a_stop_is_shared_within_a_unit():
    jobs = Jobs.of(
        0, [1, 1, 1], [1, 2, np.nan], unit=list("uuv"), equipment=list("abc"), shutdown=100
    )
    assert jobs.full_cost.tolist() == approx([51, 52, np.nan], nan_ok=True)
    assert Jobs.of(0, [1], 5).full_cost.tolist() == [5]


def test_a_turnaround_covers_its_days_in_its_unit():
    stops = [{"date": "2028-04-01", "days": 10, "unit": "u"}, "2030-01-01"]
    settings = scenario(vessel(unit="u"), turnarounds=stops).settings
    asked = [
        ("u", "2028-03-31"),
        ("u", "2028-04-01"),
        ("u", "2028-04-10"),
        ("u", "2028-04-11"),
        ("v", "2028-04-01"),
        ("v", "2030-01-01"),
    ]
    found = in_turnaround(
        settings, np.array([u for u, _ in asked]), np.array([day(d) for _, d in asked])
    )
    assert found.tolist() == [False, True, True, False, False, True]


def test_costs_are_discounted_from_today():
    settings = scenario(vessel(), planning={"discount_rate": 0.1}).settings
    assert discount(settings, np.array([day("2027-01-01"), day("2031-01-01")])) == approx(
        [1, 1.1**-4]
    )
