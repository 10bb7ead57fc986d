"""When cracks fail. At a fixed 0.4 mm/yr, one of 3.2 mm reaches 5.6 mm six years after the run."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq
from scipy.stats import norm

from rbi_sim.scenario.pipeline.events import LineEvent
from rbi_sim.simulation.pipeline import failures
from rbi_sim.simulation.pipeline.fitted_line import fitted_lines
from rbi_sim.simulation.pipeline.state import run_line
from tests.builders import day, iso, said
from tests.pipeline.lines import FIXED, SIGMA, SIZED, STEEL, crack, line


def fitted(cracks, events=None, **settings):
    (own,) = fitted_lines(line(cracks, events, **FIXED | settings))
    return own


def lives(*given, **settings):
    own = fitted(*given, **settings)
    return failures.lives_of(own, run_line(own.pipeline))


def chances(own, *work):
    return failures.failure_chances(own, run_line(own.pipeline, work))


def months_of_failure(own, *work):
    months = failures.months_of(own.pipeline)
    return [iso(months[row.argmax()])[:7] * bool(row.any()) for row in chances(own, *work).failing]


def planned(kind, when, value=np.nan, clears=()):
    return LineEvent(day(when), kind, value, anomalies=np.array(clears, int), planned=True)


@pytest.mark.parametrize(
    ("settings", "years"),
    [
        ({}, 10),
        ({"product": "liquid"}, 5),
        ({"rules": {"high_consequence_area": True}}, 7),
        ({"areas": [{"start": 0, "end": 9, "high_consequence_area": True}]}, 7),
        ({"areas": [{"start": 0, "end": 9, "crossing": True}]}, 10),
        ({"product": "liquid", "rules": {"max_interval": 12}}, 12),
    ],
)
def test_the_longest_interval(settings, years):
    assert failures.max_interval(fitted(crack("A", 1, distance=5), **settings).pipeline) == years


@pytest.mark.parametrize(
    ("interval", "last"), [(10, "2037-01-01"), (15, "2041-01-01"), (15.01, "2041-02-01")]
)
def test_months_run_to_the_plan_date_or_the_latest_run(interval, last):
    months = failures.months_of(fitted(crack("A", 1), rules={"max_interval": interval}).pipeline)
    assert [iso(months[n]) for n in (0, 1, -1)] == ["2027-01-01", "2027-02-01", last]


def test_a_crack_fails_in_its_month_and_one_that_should_have_fails_at_once():
    cracks = [*crack("late", 0.4), *crack("A", 3.1), *crack("gone", 5.5)]
    assert months_of_failure(fitted(cracks)) == ["", "2032-04", "2027-01"]


@pytest.mark.parametrize(("when", "fails"), [("2032-03-30", ""), ("2032-04-05", "2032-04")])
def test_only_a_repair_in_time_prevents_a_failure(when, fails):
    own = fitted([*crack("A", 3.1), *crack("B", 3.1)])
    repairs = planned("repair", when, clears=[0]), planned("repair", "2035-01-01", clears=[0])
    assert months_of_failure(own, *repairs) == [fails, "2032-04"]
    booked = failures.booked_repairs(own.pipeline, run_line(own.pipeline, repairs))
    assert booked.tolist() == [day(when), np.inf]


@pytest.mark.parametrize(
    ("runs", "found", "fails"),
    [
        (["2027-01-01"], 1, ""),  # Half of the 7.25 years left is under the 10 to the next.
        (["2027-01-01", "2030-01-01"], 1, ""),
        (["2034-06-01"], 0, "2034-04"),
    ],
)
def test_a_coming_run_leads_to_one_repair_of_a_joint(runs, found, fails):
    own = fitted([*crack("A", 2.3, joint="1"), *crack("B", 2.3, joint="1")])
    work = [planned("ili", when) for when in runs]
    assert chances(own, *work).repairs_found == approx(found)
    assert months_of_failure(own, *work) == [fails] * 2


def test_a_run_finds_no_repair_in_a_joint_that_was_dug_before_it():
    work = planned("repair", "2028-01-01", clears=[0]), planned("ili", "2028-01-01")
    assert chances(fitted(crack("A", 3.1)), *work).repairs_found == 0


@pytest.mark.parametrize(("depth", "found"), [(3.9, 0), (4.1, 1)])
def test_a_run_also_finds_a_slow_crack_over_half_the_wall(depth, found):
    own = fitted(crack("A", depth), growth_rate=0.01)
    assert chances(own, planned("ili", "2028-01-01")).repairs_found == found


def test_a_coming_test_removes_the_cracks_that_it_bursts_and_a_past_one_caps_them():
    cracks = [*crack("shallow", 1, length=200), *crack("deep", 3, length=200)]
    own = fitted(cracks, **STEEL)
    largest = own.limits.critical(11, surviving=True)[0]
    assert 1.4 < largest < 3
    test = planned("pressure_test", "2027-01-01", 11)
    assert chances(own, test).repairs_found == 1
    assert months_of_failure(own, test)[1] == ""
    tested = lives(
        cracks, [{"date": "2026-07-02", "event": "pressure_test", "pressure": 11}], **STEEL
    )
    end = own.limits.ending_life(7)[0]
    assert tested.life[:, 1] == approx([(end - 1) / 0.4, 0.5 + (end - largest) / 0.4], abs=0.003)


def test_a_test_says_nothing_without_a_failure_pressure_or_before_the_reading():
    assert (
        chances(fitted(crack("A", 5)), planned("pressure_test", "2035-01-01", 11)).repairs_found
        == 0
    )
    earlier = [{"date": "2025-01-01", "event": "pressure_test", "pressure": 11}]
    deep = crack("A", 3, length=200)
    assert lives(deep, earlier, **STEEL).life == approx(lives(deep, **STEEL).life)


@pytest.mark.parametrize(("pressure", "corroded"), [(14, 0), (11, 4)])
def test_a_test_that_uncracked_pipe_would_fail_earns_nothing(pressure, corroded):
    cracks = crack("A", 1, length=200, metal_loss=corroded)
    test = [{"date": "2026-07-02", "event": "pressure_test", "pressure": pressure}]
    assert lives(cracks, test, **STEEL).life == approx(lives(cracks, **STEEL).life)
    assert said(line(cracks, test, **STEEL), "would burst in the test of 2026-07-02") == {"A"}


def test_each_pressure_has_its_own_limit_while_it_lasts():
    cracks = [*crack("A", 1, length=400), *crack("B", 3, length=400)]
    high, low = (fitted(cracks, **STEEL).limits.ending_life(pressure)[0] for pressure in (7, 5))
    assert 3 < high < 4.6 < low

    def life(*changes):
        events = [
            {"date": when, "event": "pressure_reduction", "pressure": p} for when, p in changes
        ]
        return lives(cracks, events, **STEEL).life[:, 1]

    assert life(("2030-01-01", 5)) == approx([(low - 1) / 0.4, (high - 3) / 0.4])
    assert life(("2026-01-02", 5), ("2030-01-01", 7))[1] == approx(4)


def test_a_lengthening_crack_fails_where_its_depth_meets_its_falling_limit():
    cracks = [
        row | {"length": length} for row, length in zip(crack("A", 1, 1), (50, 150), strict=True)
    ]
    own = fitted(cracks, **STEEL)
    assert own.pipeline.flaws.length_rate == approx([25])

    def limit(years):
        return fitted(crack("A", 1, length=150 + 25 * years), **STEEL).limits.ending_life(7)[0]

    years = brentq(lambda years: 1 + 0.4 * years - limit(years), 0, 12, xtol=1e-3)
    assert lives(cracks, **STEEL).life[0, 1] == approx(years, abs=0.1)
    assert own.limits.ending_life_after(7, np.array([years])) == approx([limit(years)])


def test_sizing_error_gives_normal_lives_and_chances():
    own = fitted(crack("A", 3.2), **SIZED)
    found = failures.lives_of(own, run_line(own.pipeline))
    assert found.life[0] == approx(norm.ppf([0.05, 0.5, 0.95], 6, SIGMA / 0.4), abs=0.04)
    assert (found.by_corrosion[0], found.by_own_readings[0]) == (found.life[0, 1], np.inf)
    by_year = np.cumsum(chances(own).failing[0])[11::12]
    # Three standard errors of a share of 2,000 samples.
    assert by_year == approx(norm.cdf(np.arange(2, 12), 6, SIGMA / 0.4), abs=3 * 0.5 / 2000**0.5)


@pytest.mark.parametrize(("first", "life"), [(1.8, np.inf), (1.6, 2.6 / 0.35)])
def test_growth_beyond_sizing_error_gives_a_life_of_its_own(first, life):
    found = lives(crack("A", first, 3.0), **SIZED | {"model": "constant_rate", "samples": 100})
    assert found.by_own_readings == approx([life])
    assert found.life[0, 1] <= life + 1e-9


def test_chances_add_up_as_independent_events():
    assert failures.any_of(np.array([0.5, 0.2, 0.5, 1.0]), np.array([0, 1, 0, 3])) == approx(
        [0.75, 0.2, 0, 1]
    )
    failing = np.zeros((2, 15))
    failing[0, [0, 1]], failing[1, 12] = 0.25, 0.5
    assert failures.yearly_rate(failing.sum(axis=0)) == approx([0.25, *[0.5] * 11, 0.75, 0.5, 0.5])
    assert failures.yearly_chance(failing) == approx([0.25, *[0.5] * 11, 0.625, 0.5, 0.5])
