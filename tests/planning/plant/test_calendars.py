import numpy as np
import pytest

from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.search.calendars import SearchCalendars
from rbi_sim.planning.plant.search.kernel.records import ACCESS_PAID, CLOSED, ON_GRID
from tests.builders import day, iso, scenario, worn


def calendars_of(paid=((), ()), closed=None, **settings):
    plant = scenario([worn(), worn(component="b")], plan_date="2028-01-01", **settings).plant
    return SearchCalendars(plant, np.arange(2), Restrictions(closed=closed), paid)


def days_in(mask):
    return " ".join(iso(day("2027-01-01") + n)[5:] for n in np.flatnonzero(mask))


def test_with_every_day_open_it_tries_the_first_each_quarter_and_the_turnarounds():
    found = calendars_of(turnarounds=["2027-05-05"], planning={"lead_time": 9})
    assert (found.on_grid.tolist(), days_in(found.tried[0])) == (
        [True, True],
        "01-10 04-01 05-05 07-01 10-01 01-01",
    )


@pytest.mark.parametrize(("count", "on_grid"), [(64, False), (65, True)])
def test_few_open_days_are_all_tried(count, on_grid):
    found = calendars_of(planning={"dates": [iso(day("2027-01-01") + 5 * n) for n in range(count)]})
    assert (found.on_grid[0], found.tried.sum() == count) == (on_grid, not on_grid)


def test_a_long_gap_is_broken_up_and_a_paid_day_is_one_components_own():
    found = calendars_of(
        [(), [day("2027-02-02")]], np.arange(366) == 5, planning={"dates": ["2027-04-11"]}
    )
    first, second = found.day_flags[found.row]
    assert days_in(first & ON_GRID) == "01-01 04-11 07-08 10-05"
    assert (days_in(first & CLOSED), days_in(first & ACCESS_PAID)) == ("01-06", "")
    assert (days_in(second != first), second[32], found.most_dates) == (
        "02-02",
        ON_GRID | ACCESS_PAID,
        5,
    )
