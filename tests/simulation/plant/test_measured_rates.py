"""Rates from readings. Days are in blocks of four years, so that each rate is a round number."""

import math

import pytest
from pytest import approx

from rbi_sim.simulation.plant.measured_rates import MeasuredRates, WallPoint

BUILT, FOUR = 1000, 1461


def at(years, wall, lost):
    return WallPoint(BUILT + round(years / 4 * FOUR), wall, lost)


@pytest.fixture
def rates():
    return MeasuredRates(at(0, 10, 0))


def test_none_is_known_or_held_at_first(rates):
    assert (rates.held_long, rates.held_short, rates.held_cladding) == (0, 0, 0)
    assert all(map(math.isnan, (rates.long_term, rates.short_term, rates.own_short)))


def test_the_whole_wall_and_the_mechanisms_share_have_a_long_and_a_short_term(rates):
    rates.note(at(4, 9.6, 0.2), 30)
    assert rates.note(at(8, 8.4, 1.0), 30) == approx(0.125)
    assert (rates.long_term, rates.short_term, rates.own_short) == approx((0.2, 0.3, 0.2))


def test_a_thicker_wall_gives_no_rate_below_zero(rates):
    assert rates.note(at(4, 10.2, -0.2), 30) == 0
    assert (rates.long_term, rates.short_term) == (0, 0)


@pytest.mark.parametrize(("days", "has_a_rate"), [(30, False), (31, True)])
def test_a_reading_within_a_survey_of_the_start_is_the_start(rates, days, has_a_rate):
    own = rates.note(WallPoint(BUILT + days, 9.6, 0.4), 30)
    assert math.isnan(own) != has_a_rate
    rates.note(at(4, 9.2, 0.8), 30)
    assert rates.long_term == approx(0.2 if has_a_rate else 0.1)


@pytest.mark.parametrize(("days", "rate"), [(30, 0.3), (31, 0.2 * 365.25 / 31)])
def test_the_short_term_passes_over_a_reading_of_the_same_survey(rates, days, rate):
    rates.note(at(4, 9.6, 0.4), 30)
    rates.note(WallPoint(at(8, 0, 0).day - days, 8.6, 1.4), 30)
    rates.note(at(8, 8.4, 1.6), 30)
    assert rates.short_term == approx(rate)


@pytest.mark.parametrize(("also", "own"), [(False, 0.05), (True, 0.175)])
def test_a_new_start_may_keep_the_old_one(rates, also, own):
    rates.note(at(4, 8.8, 1.2), 30)
    rates.start_from(at(4, 8.8, 1.2), **{"also": True} if also else {})
    assert math.isnan(rates.long_term)
    assert rates.note(at(8, 8.6, 1.4), 30) == approx(own)
    assert rates.long_term == approx(0.05)


def test_the_latest_of_three_starts_sets_the_long_term(rates):
    rates.start_from(at(4, 9.9, 0.1), also=True)
    rates.start_from(at(8, 9.8, 0.2), also=True)
    assert rates.note(at(12, 9.0, 1.0), 30) == approx(0.2)
    assert rates.long_term == approx(0.2)


@pytest.mark.parametrize(("days", "rate"), [(365, 0), (366, 0.5 * 365.25 / 366)])
def test_a_first_reading_over_nominal_is_the_start_after_a_year(rates, days, rate):
    rates.first_over_nominal = thick = at(4, 12, -2)
    assert rates.note(WallPoint(thick.day + days, 11.5, -1.5), 30) == approx(rate)
    assert rates.long_term == approx(rate)


def test_it_is_not_the_start_after_a_change_of_service(rates):
    rates.first_over_nominal = at(4, 12, -2)
    rates.start_from(at(8, 11, -1), also=True)
    assert rates.note(at(12, 10.8, -0.8), 30) == approx(0.05)


@pytest.mark.parametrize(("clad", "held"), [(True, (0, 0, 0.3)), (False, (0.3, 0.1, 0))])
def test_loss_in_cladding_raises_only_its_own_rate(rates, clad, held):
    rates.note(at(4, 9.6, 0.4), 30)
    for own in (0.3, 0.2):
        rates.raise_to(own, in_cladding=clad)
    assert (rates.held_long, rates.held_short, rates.held_cladding) == approx(held)


@pytest.mark.parametrize(
    ("own", "in_use", "held"), [(0.1, 1, 0.2), (0.3, 1, 0.3), (0.3, 0.25, 0.25)]
)
def test_a_held_rate_eases_in_proportion(rates, own, in_use, held):
    rates.held_long, rates.held_short, rates.held_cladding, rates.own_short = 0.4, 0.6, 0.8, 0.15
    rates.ease_to(own, 0.5, in_use)
    assert (rates.held_long, rates.held_short, rates.held_cladding) == approx((held, 0.15, 0.4))
