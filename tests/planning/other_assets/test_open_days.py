import numpy as np
import pytest

from rbi_sim.planning.other_assets.open_days import OpenDays
from tests.assets.plain_bundles import bundle, bundles
from tests.builders import day, iso

STOPS = ["2028-04-01", "2030-04-01", "2031-01-01", {"date": "2035-04-01", "unit": "u"}]


def day_for(due, earliest="2027-01-01", asset=0, closed=None, **planning):
    (assets,) = bundles(
        bundle(), bundle("F", unit="u"), turnarounds=STOPS, planning=planning
    ).assets
    (found,) = OpenDays(assets, closed).for_due(
        *(np.array([n]) for n in (asset, day(due), day(earliest)))
    )
    return iso(found) if np.isfinite(found) else found


@pytest.mark.parametrize(
    ("due", "given", "expected"),
    [
        ("2030-04-01", {}, "2030-04-01"),
        ("2030-03-31", {}, "2028-04-01"),
        ("2026-01-01", {}, "2028-04-01"),
        ("2030-03-31", {"earliest": "2028-04-01"}, "2028-04-01"),
        ("2030-03-31", {"earliest": "2028-04-02"}, "2030-04-01"),
        ("2036-01-01", {"earliest": "2032-01-01"}, np.inf),
        ("2036-01-01", {"earliest": "2032-01-01", "asset": 1}, "2035-04-01"),
        ("2031-01-31", {"margin": 30}, "2031-01-01"),
        ("2031-01-30", {"margin": 30}, "2030-04-01"),
        ("2031-01-30", {"margin": 30, "earliest": "2030-04-02"}, "2031-01-01"),
        ("2030-04-02", {"margin": 30}, "2030-04-01"),  # Two years early is too much for a margin.
        ("2030-04-02", {"margin": 364}, "2028-04-01"),
        ("2030-04-02", {"margin": 363}, "2030-04-01"),
        ("2031-06-01", {"closed": [range(day("2031-01-01"), day("2032-01-01"))]}, "2030-04-01"),
        ("2031-06-01", {"closed": [range(day("2030-01-01"), day("2031-01-01"))]}, "2031-01-01"),
    ],
)
def test_the_day_for_work_that_is_due(due, given, expected):
    assert day_for(due, **given) == expected


def test_no_day_is_open_outside_the_plan_period():
    days, own = OpenDays(bundles(bundle()).assets[0]), np.zeros(2, int)
    first, last = day("2027-01-01"), day("2037-01-01")
    assert days.last_by(own, np.array([first - 1, first])).tolist() == [-np.inf, first]
    assert days.first_from(own, np.array([last, last + 1])).tolist() == [last, np.inf]
