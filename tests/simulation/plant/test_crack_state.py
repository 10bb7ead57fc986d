import pytest
from pytest import approx

from rbi_sim.scenario.plant.setups import CrackSetup
from rbi_sim.simulation.plant.crack_state import Crack, CrackSpan

NONE, LOW, MEDIUM, HIGH = range(4)
A, B, C, D, E = range(5)


def on(years):
    return round(1000 + years * 365.25)


def crack_of(level=MEDIUM):
    return Crack(CrackSetup(level), on(0))


def age(crack, years):
    crack.settle(on(years))
    return crack.exposure - crack.cleared


def test_a_new_one_has_nothing_against_it():
    found = CrackSpan(*crack_of().span(3))
    days = dict.fromkeys(("onset", "floor_from", "inspected_on", "credit_from"), on(0))
    assert found == CrackSpan(3, MEDIUM, **days)


def test_years_under_a_coating_are_no_exposure():
    crack = crack_of()
    crack.protect(on(4), on(12))
    assert (age(crack, 8), age(crack, 16)) == approx((4, 8))


@pytest.mark.parametrize(
    ("grade", "counts", "years"),
    [(A, [1, 0, 0, 0], 4), (C, [0, 0, 1, 0], 4), (D, [0, 0, 0, 1], 12), (E, [0, 0, 0, 0], 12)],
)
def test_an_inspection_counts_and_a_c_or_better_restarts_the_age(grade, counts, years):
    crack = crack_of()
    crack.floor = 70
    crack.credit(on(8), grade)
    assert (crack.counts, age(crack, 12), crack.floor) == (counts, years, 0 if years == 4 else 70)


def test_cracks_earn_their_inspections_credit_once_and_when_repaired():
    crack = crack_of(LOW)
    crack.find(B)
    assert (crack.level, crack.counts, CrackSpan(*crack.span(0)).unrepaired) == (
        HIGH,
        [0] * 4,
        True,
    )
    crack.repair(on(4))
    crack.repair(on(8))
    assert (crack.level, crack.counts, age(crack, 12)) == (HIGH, [0, 1, 0, 0], 8)


@pytest.mark.parametrize(
    ("repaired", "inspected", "stated", "level"),
    [(1, 1, True, LOW), (1, 0, True, HIGH), (1, 1, False, HIGH), (0, 0, True, HIGH)],
)
def test_a_cracked_part_is_reassigned_only_after_a_clean_inspection(
    repaired, inspected, stated, level
):
    crack = crack_of()
    crack.credit(on(0), A)
    crack.find(B)
    if repaired:
        crack.repair(on(4))
    if inspected:
        crack.credit(on(8), B)
    crack.change(on(8), CrackSetup(LOW, stated=stated), 99)
    assert (crack.level, crack.floor, crack.counts[A]) == (level, 0, 1)


@pytest.mark.parametrize(("level", "floor", "count"), [(LOW, 70, 1), (MEDIUM, 0, 1), (HIGH, 0, 0)])
def test_a_milder_service_keeps_the_df_and_a_harsher_one_ends_the_credit(level, floor, count):
    crack = crack_of()
    crack.credit(on(4), B)
    crack.change(on(8), CrackSetup(level), 70)
    assert (crack.floor, crack.floor_from) == (floor, on(8 if floor else 0))
    assert (crack.counts, crack.credit_from) == ([0, count, 0, 0], on(0) if count else on(8) + 1)
    assert age(crack, 12) == 8


@pytest.mark.parametrize(("inspected", "years"), [(False, 16), (True, 4)])
def test_a_paused_service_ages_on_unless_it_was_cleared_in_the_pause(inspected, years):
    crack = crack_of()
    crack.change(on(4), CrackSetup(NONE), 70)
    if inspected:
        crack.credit(on(8), B)
    crack.change(on(12), CrackSetup(MEDIUM), 0)
    assert (age(crack, 16), crack.inspected_on) == (years, on(12 if inspected else 0))


def test_a_new_service_ages_from_its_own_start_and_only_once():
    crack = crack_of(NONE)
    for years, level in ((4, NONE), (8, LOW), (12, MEDIUM)):
        crack.change(on(years), CrackSetup(level), 0)
    assert age(crack, 16) == 8
