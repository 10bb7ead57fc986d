"""A wall of 10 mm that loses 0.1 mm/yr inside and 0.05 outside, unless a test says otherwise."""

import math

import pytest
from pytest import approx

from rbi_sim.scenario.plant.setups import NOT_ASSESSED, Barrier, WallSetup
from rbi_sim.scenario.settings.schema import Method
from rbi_sim.simulation.plant.wall_state import INSIDE, OUTSIDE, Surface, Wall, WallSpan

METHOD, NONE = Method(), Barrier()
THINNING, EXTERNAL = WallSetup(0, 0.1, False, 0, 1, True), WallSetup(1, 0.05, False, 0, 1, True)
LOCAL = {"local": True}


def on(years):
    return round(1000 + years * 365.25)


def wall_of(inside=None, outside=None, cladding=0.0, as_built=True):
    setups = THINNING._replace(**inside or {}), EXTERNAL._replace(**outside or {})
    return Wall([Surface(setup, 10, on(0)) for setup in setups], cladding, on(0), as_built=as_built)


def both(wall, name):
    return tuple(getattr(surface, name) for surface in wall.surfaces)


def read(wall, years, reading, side=INSIDE, good=True, method=METHOD):
    return wall.read(on(years), side, reading, method, good=good)


def span(wall, side):
    return WallSpan(*wall.span(7, 2, side))


@pytest.mark.parametrize(
    ("inside", "outside", "walls"),
    [
        ({}, {}, (8.8, 8.8)),
        (LOCAL, {}, (8.8, 9.6)),
        ({}, LOCAL, (9.2, 8.8)),
        (LOCAL, LOCAL, (9.2, 9.6)),
    ],
)
def test_only_general_loss_thins_the_other_surfaces_point(inside, outside, walls):
    wall = wall_of(inside, outside)
    wall.settle(on(4))
    wall.settle(on(8))
    assert both(wall, "wall") == approx(walls)
    assert both(wall, "lost") == approx((0.8, 0.4))
    assert both(wall, "loss") == approx((0.8, 0.4))


def test_a_liner_and_a_coating_each_hold_off_their_own_loss():
    wall = wall_of()
    wall.protect(on(0), Barrier(on(0), 4), Barrier(on(0), 8))
    assert (span(wall, INSIDE).unstarted, span(wall, OUTSIDE).unstarted) == (True, True)
    assert (span(wall, INSIDE).liner_ends, span(wall, OUTSIDE).liner_ends) == (on(4), -math.inf)
    wall.settle(on(4))
    assert (span(wall, INSIDE).unstarted, span(wall, OUTSIDE).unstarted) == (False, True)
    wall.settle(on(12))
    assert both(wall, "lost") == approx((0.8, 0.2))
    wall.protect(on(12), Barrier(on(12), 4), NONE)
    assert not span(wall, INSIDE).unstarted


def test_a_reading_moves_a_liners_credit_for_the_df_alone():
    wall, liner = wall_of({"barrier_credit": 0.5}, {"rate": 0}), Barrier(on(0), 16)
    wall.protect(on(0), liner, NONE)
    read(wall, 8, 10)
    wall.protect(on(8), liner, NONE)
    wall.settle(on(16))
    inside = wall.surfaces[INSIDE]
    assert (inside.lost, inside.loss) == approx((0.8, 0.4))


@pytest.mark.parametrize(("soil", "lost"), [(0.025, 0.2 + 0.4), (0.3, 0.8 + 0.4)])
def test_the_soil_side_goes_on_under_a_liner_at_no_more_than_the_whole_rate(soil, lost):
    wall = wall_of({"soil_rate": soil})
    wall.protect(on(0), Barrier(on(0), 8), NONE)
    assert not span(wall, INSIDE).unstarted
    for years in (4, 12):
        wall.settle(on(years))
    assert (wall.surfaces[INSIDE].lost, wall.surfaces[INSIDE].loss) == approx((lost, lost))


@pytest.mark.parametrize(("years", "cladding", "metal"), [(4, 1, 8), (8, 0, 8), (12, 0, 7.6)])
def test_cladding_wears_through_before_the_base_metal_starts(years, cladding, metal):
    wall = wall_of({"cladding_rate": 0.25}, {"rate": 0}, cladding=2)
    wall.protect(on(0), NONE, NONE)
    assert not span(wall, INSIDE).unstarted
    wall.settle(on(years))
    for found in (span(wall, INSIDE), span(wall, OUTSIDE)):
        assert (found.cladding, found.metal) == approx((cladding, metal))
        assert found.cladding_rate == (0.25 if cladding else 0)


def test_cladding_that_does_not_wear_protects_for_ever():
    wall = wall_of(cladding=2)
    wall.protect(on(0), NONE, NONE)
    assert both(wall, "onset") == (math.inf, on(0))


def test_local_loss_leaves_the_cladding_whole_at_the_outsides_point():
    wall = wall_of(LOCAL | {"cladding_rate": 0.25}, cladding=2)
    wall.protect(on(0), NONE, NONE)
    wall.settle(on(4))
    found = span(wall, OUTSIDE)
    assert (found.cladding, found.cladding_rate, found.metal) == approx((2, 0, 7.8))


def test_more_loss_than_expected_goes_to_the_surface_that_was_read():
    for side, lost, rates in (
        (INSIDE, (1.2, 0.4), (0.15, 0.05)),
        (OUTSIDE, (0.8, 0.8), (0.1, 0.1)),
    ):
        wall = wall_of()
        assert read(wall, 8, 8.4, side) == approx(0.4)
        assert both(wall, "lost") == approx(lost)
        assert both(wall, "rate") == approx(rates)
        assert both(wall, "wall") == (8.4, 8.4)
        assert wall.surfaces[side].unexplained == approx(0.4)


@pytest.mark.parametrize(("reading", "lost"), [(9.1, (0.8, 0.1)), (9.5, (0.5, 0))])
@pytest.mark.parametrize("side", [INSIDE, OUTSIDE])
def test_less_loss_is_credited_to_the_outside_first(side, reading, lost):
    wall = wall_of()
    assert read(wall, 8, reading, side) == approx(8.8 - reading)
    assert both(wall, "lost") == approx(lost)
    assert both(wall, "rate") == (0.1, 0.05)
    assert both(wall, "unexplained") == (0, 0)


@pytest.mark.parametrize("good", [True, False])
def test_only_a_good_reading_restarts_the_df(good):
    wall = wall_of()
    read(wall, 8, 8.4, good=good)
    inside = wall.surfaces[INSIDE]
    found = (inside.known_thickness, inside.known_on, inside.loss, inside.lost_when_read)
    assert found == approx((8.4, on(8), 0, 1.2) if good else (10, on(0), 1.2, 0))


def test_loss_that_a_poor_reading_missed_is_not_counted_twice():
    wall = wall_of({}, {"rate": 0})
    inside = wall.surfaces[INSIDE]
    read(wall, 8, 9.5, good=False)
    assert (inside.loss, inside.unconfirmed_loss) == approx((0.8, 0.3))
    read(wall, 8, 9.3, good=False)
    assert (inside.loss, inside.unconfirmed_loss) == approx((0.8, 0.1))
    read(wall, 8, 9.0, good=False)
    assert (inside.loss, inside.unconfirmed_loss) == approx((1.0, 0))


@pytest.mark.parametrize(
    ("reading", "good", "expected"), [(9.0, False, 8.8), (9.0, True, 9.0), (8.5, False, 8.5)]
)
def test_a_poor_reading_of_a_local_spot_can_only_thin_it(reading, good, expected):
    wall = wall_of(LOCAL)
    read(wall, 8, reading, good=good)
    assert both(wall, "wall") == approx((expected, 9.6))


def test_the_general_wall_is_no_thinner_than_a_spot_on_it():
    wall = wall_of(LOCAL)
    read(wall, 8, 9.9)
    assert both(wall, "wall") == approx((9.9, 9.9))
    assert both(wall, "lost") == approx((0, 0.1))


@pytest.mark.parametrize(
    ("spot_read", "reading", "spot"),
    [
        (None, 8.0, 7.4),
        (None, 9.2, 8.6),
        (4, 8.0, 7.4 + 0.8 / 3),
        (4, 9.2, 8.2),
        (4, 7.5, 8.2 - 1.3 * 2 / 3),
    ],
)
def test_a_surprise_in_general_loss_reaches_a_spot_for_the_time_since_it_was_read(
    spot_read, reading, spot
):
    wall = wall_of({}, LOCAL)  # After 12 years, 8.8 mm and a spot of 8.2.
    if spot_read:
        read(wall, spot_read, 9.4, OUTSIDE)
    read(wall, 12, reading)
    assert both(wall, "wall") == approx((reading, spot))


def test_that_time_is_counted_from_the_last_general_reading():
    wall = wall_of({}, LOCAL)
    read(wall, 4, 9.6)
    read(wall, 8, 8.8, OUTSIDE)
    read(wall, 12, 8.4)
    assert both(wall, "wall") == approx((8.4, 8.0))
    read(wall, 12, 8.2)
    assert both(wall, "wall") == approx((8.2, 8.0))


def test_two_local_spots_say_nothing_of_each_other():
    wall = wall_of(LOCAL, LOCAL)
    read(wall, 8, 8.0)
    assert both(wall, "wall") == approx((8.0, 9.6))
    assert both(wall, "lost") == approx((2.0, 0.4))


def test_a_first_reading_that_stands_in_for_the_wall_as_built_shows_no_rate():
    wall = wall_of(as_built=False)
    assert read(wall, 8, 7) == 0
    assert both(wall, "rate") == (0.1, 0.05)
    assert read(wall, 12, 6) == approx(0.4)
    assert wall.surfaces[INSIDE].rate == approx(0.2)


@pytest.mark.parametrize(("first", "rate"), [(10.25, 0.1), (10.3, 0.2)])
def test_a_first_reading_beyond_error_over_nominal_starts_the_rate(first, rate):
    wall = wall_of({}, {"rate": 0})
    read(wall, 8, first)
    read(wall, 12, first - 0.8)
    assert wall.surfaces[INSIDE].rate == approx(rate)


def test_a_raised_rate_eases_by_the_share_of_loss_that_a_good_reading_found():
    for good, rate in ((True, 0.3 * 1.8 / 2.4), (False, 0.3)):
        wall = wall_of({}, {"rate": 0})
        read(wall, 4, 8.8)
        read(wall, 8, 8.2, good=good)
        assert wall.surfaces[INSIDE].rate == approx(rate)


@pytest.mark.parametrize(("reading", "rate"), [(9.6, 0.05), (9.9, 0.25 / 8), (9.2, 0.1)])
def test_readings_lower_an_estimate_but_not_under_what_the_gauge_could_show(reading, rate):
    wall = wall_of({"estimated": True}, {"rate": 0})
    read(wall, 8, reading)
    assert wall.surfaces[INSIDE].rate == approx(rate)


def test_an_estimate_that_readings_lowered_returns_only_if_it_changes():
    for estimate, rate in ((0.1, 0.05), (0.12, 0.12)):
        wall = wall_of({"estimated": True}, {"rate": 0})
        read(wall, 8, 9.6)
        setup = THINNING._replace(rate=estimate, estimated=True)
        wall.change(on(8), INSIDE, setup, METHOD, new_service=False)
        assert wall.surfaces[INSIDE].rate == approx(rate)


@pytest.mark.parametrize(("used", "rate"), [(False, 0.2), (True, 0.3)])
def test_the_short_term_rate_is_used_on_request(used, rate):
    wall, method = wall_of({}, {"rate": 0}), Method(use_short_term_rate=used)
    read(wall, 4, 9.6, method=method)
    read(wall, 8, 8.4, method=method)
    assert wall.surfaces[INSIDE].rate == approx(rate)


@pytest.mark.parametrize(
    ("reading", "cladding", "rates", "loss"),
    [(8.5, 0.5, (0.375, 0.1), 0), (7.6, 0, (0.25, 0.6), 0.4)],
)
def test_cladding_takes_a_loss_first(reading, cladding, rates, loss):
    wall = wall_of({"cladding_rate": 0.25}, {"rate": 0}, cladding=2)
    wall.protect(on(0), NONE, NONE)
    read(wall, 4, reading, good=False)
    inside = wall.surfaces[INSIDE]
    assert (wall.cladding, inside.loss) == approx((cladding, loss))
    assert (wall.cladding_rate, inside.rate) == approx(rates)


def test_a_wall_over_nominal_is_base_metal_and_not_more_cladding():
    wall = wall_of({}, {"rate": 0}, cladding=2)
    wall.protect(on(0), NONE, NONE)
    read(wall, 4, 10.5)
    assert wall.cladding == approx(2)
    read(wall, 8, 8.2, good=False)
    assert (wall.cladding, wall.surfaces[INSIDE].loss) == approx((0, 0.3))


@pytest.mark.parametrize(
    ("plate", "walls", "known_on"), [(9.5, (9.5, 9.6), 8), (8.0, (8.8, 9.6), 0)]
)
def test_a_patch_raises_only_a_thinner_wall(plate, walls, known_on):
    wall = wall_of(LOCAL)
    wall.patch(on(8), plate)
    assert both(wall, "wall") == approx(walls)
    assert wall.surfaces[INSIDE].known_on == on(known_on)


def test_no_rate_is_measured_across_a_patch():
    wall = wall_of({}, {"rate": 0})
    wall.patch(on(8), 10)
    read(wall, 12, 9.2)
    assert (wall.surfaces[INSIDE].rate, wall.surfaces[INSIDE].rates.long_term) == approx((0.2, 0.2))


@pytest.mark.parametrize(("inside", "walls"), [({}, (7.4, 7.4)), (LOCAL, (7.4, 9.4))])
def test_a_follow_up_multiplies_the_loss_since_the_last_real_reading(inside, walls):
    wall = wall_of(inside)
    read(wall, 4, 9.4)
    wall.follow_up(on(12), INSIDE, 2, METHOD)
    assert both(wall, "wall") == approx(walls)
    assert both(wall, "rate") == approx((0.2, 0.05))
    wall.follow_up(on(12), INSIDE, 4, METHOD)
    assert wall.surfaces[INSIDE].lost == approx(0.4 + 4 * 0.8)
    assert (span(wall, INSIDE).multiple, span(wall, INSIDE).rate) == approx((4, 0.4))


@pytest.mark.parametrize(("side", "lost"), [(INSIDE, (2.8, 0.6)), (OUTSIDE, (2.4, 1.2))])
def test_a_follow_up_does_not_multiply_the_cladding(side, lost):
    wall = wall_of({"cladding_rate": 0.25}, cladding=2)
    wall.protect(on(0), NONE, NONE)
    wall.follow_up(on(12), side, 2, METHOD)
    assert both(wall, "lost") == approx(lost)


def test_credit_ends_for_the_inspections_before_a_day():
    surface = Surface(THINNING, 10, 0)
    for day, grade in ((10, 0), (20, 1), (20, 1), (30, 3)):
        surface.credit(day, grade)
    assert (surface.counts, surface.inspected_on) == ([1, 2, 0, 1], 30)
    surface.end_credit_before(20)
    surface.end_credit_before(15)
    assert (surface.counts, surface.credit_from) == ([0, 2, 0, 1], 20)


@pytest.mark.parametrize(
    ("change", "new_service", "credited"),
    [
        ({"rate": 0.2}, True, 0),
        ({"rate": 0.2}, False, 1),
        ({}, True, 1),
        ({"mechanism": 2}, False, 0),
    ],
)
def test_credit_ends_with_a_new_mechanism_or_a_service_at_another_rate(
    change, new_service, credited
):
    wall = wall_of()
    inside = wall.surfaces[INSIDE]
    inside.credit(on(4), 0)
    inside.multiple = 2
    wall.change(on(4), INSIDE, THINNING._replace(**change), METHOD, new_service=new_service)
    kept = (1, on(0), 2, 0) if credited else (0, on(4) + 1, 1, 0.4)
    assert (inside.counts[0], inside.credit_from, inside.multiple, inside.lost_when_read) == approx(
        kept
    )


def test_a_measured_rate_returns_with_the_service_that_showed_it():
    wall, rates = wall_of({}, {"rate": 0}), []
    read(wall, 4, 8.8)
    for years, rate in ((4, 0.02), (8, 0.05), (12, 0.1), (16, 0.02)):
        wall.change(on(years), INSIDE, THINNING._replace(rate=rate), METHOD, new_service=True)
        rates.append(wall.surfaces[INSIDE].rate)
    assert rates == approx([0.02, 0.05, 0.3, 0.02])
    assert wall.surfaces[INSIDE].harsher_services == [approx((0.1, 0.3))]


def test_a_harsher_service_keeps_the_start_of_the_long_term_rate():
    wall = wall_of({}, {"rate": 0})
    wall.change(on(4), INSIDE, THINNING._replace(rate=0.15), METHOD, new_service=True)
    assert len(wall.surfaces[INSIDE].rates.baselines) == 2


def test_a_surface_that_comes_to_be_assessed_starts_from_the_wall_of_that_day():
    wall = Wall(
        [Surface(own, 10, on(0)) for own in (THINNING, NOT_ASSESSED)], 0, on(0), as_built=True
    )
    wall.change(on(8), OUTSIDE, EXTERNAL, METHOD, new_service=True)
    found = span(wall, OUTSIDE)
    assert (found.thickness, found.rate, found.location, found.step) == approx((9.2, 0.05, 2, 7))
    assert (found.known_on, found.inspected_on, found.credit_from) == (on(8),) * 3


@pytest.mark.parametrize(("rate", "measured"), [(0.3, 0.3), (0.1, 0.05)])
def test_the_measured_rate_is_the_one_in_use_only_if_readings_raised_it(rate, measured):
    surface = Surface(THINNING, 10, 0)
    surface.rate, surface.rates.held_long = rate, 0.05
    assert surface.measured_rate == measured
