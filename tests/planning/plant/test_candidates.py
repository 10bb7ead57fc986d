"""Drums that are each due one inspection, at 100, on 2030-06-01."""

import pytest

import rbi_sim
from tests.builders import rows, scenario, worn


def planned(count, caps):
    parts = [worn(0.01, component=str(n), start_date="2015-06-01") for n in range(count)]
    settings = {"targets": {"max_interval": 15}, "costs": {"C": 100}, "budget": {"per_year": caps}}
    return rbi_sim.plan(scenario(parts, **settings))


@pytest.mark.parametrize(
    ("closed", "when"),
    [([2030], "2029-12-31"), ([2029, 2030], "2028-12-31"), (range(2027, 2033), "2033-01-01")],
)
def test_work_goes_past_every_year_that_has_no_room(closed, when):
    assert rows(planned(1, dict.fromkeys(closed, 0)).actions, "date") == [when]


def test_like_work_is_spread_over_the_years():
    found = planned(5, 100)
    assert [when[:4] for when in rows(found.actions, "date")] == [
        "2027",
        "2028",
        "2029",
        "2030",
        "2031",
    ]
    assert sorted(found.status["days_over_target"]) == [0, 0, 0, 0, 214]
