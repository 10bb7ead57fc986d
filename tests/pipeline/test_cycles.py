import numpy as np
import pytest
from pytest import approx

from rbi_sim.pipeline.cycles import count_cycles

ASTM = [-2, 1, -3, 5, -1, 3, -4, 4, -2]


def counted(values, step=1.0):
    return count_cycles(step * np.arange(len(values)), np.array(values, dtype=float))


def by_range(cycles):
    ranges = cycles.high - cycles.low
    return {size: cycles.count[ranges == size].sum() for size in set(ranges)}


def test_astm_e1049_example():
    assert by_range(counted(ASTM)) == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1.0, 9: 0.5}


@pytest.mark.parametrize("values", [[], [5], [5] * 20, [np.nan] * 4])
def test_a_flat_or_empty_record_has_no_cycles(values):
    assert counted(values).count.sum() == 0


def test_missing_readings_lose_no_cycle():
    holed = np.insert(np.array(ASTM, dtype=float), [0, 3, 3, 6, 9], np.nan)
    assert by_range(counted(holed)) == by_range(counted(ASTM))


def test_a_range_that_never_closes_is_half_a_cycle():
    cycles = counted([1, 2, 3, 7])
    assert by_range(cycles) == {6: 0.5}
    assert cycles.period == approx([6])


def test_a_square_wave_keeps_its_period():
    cycles = counted(([2] * 5 + [6] * 5) * 8, step=60)
    assert by_range(cycles) == {4: 7.5}
    assert set(cycles.period) == {600}


@pytest.mark.parametrize("seed", range(25))
def test_the_largest_range_is_the_span_and_every_reversal_is_counted(seed):
    rng = np.random.default_rng(seed)
    values = rng.integers(-3, 4, rng.integers(5, 400)).cumsum()
    cycles, steps = counted(values), np.diff(values)
    assert (cycles.high - cycles.low).max() == np.ptp(values)
    assert 2 * cycles.count @ (cycles.high - cycles.low) == np.abs(steps).sum()
