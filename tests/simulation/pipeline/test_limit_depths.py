import numpy as np
import pytest
from pytest import approx

from rbi_sim.simulation.pipeline.limit_depths import LimitDepths, failure_pressure
from tests.pipeline.lines import FIXED, STEEL, crack, line


def pipeline(**settings):
    cracks = [*crack("bare", 2, length=400), *crack("corroded", 2, length=400, metal_loss=0.5)]
    return line(cracks, **FIXED | settings).pipelines[0]


def test_with_no_strength_the_wall_sets_each_limit_and_metal_loss_takes_its_share():
    limits = LimitDepths(own := pipeline())
    assert limits.critical(7) == approx([8, 7.5])
    assert limits.ending_life(7) == approx([5.6, 5.1])
    assert limits.ending_life_after(7, np.full(2, 9)) == approx([5.6, 5.1])
    assert limits.needing_repair(7) == approx([4, 3.5])
    assert np.isnan(failure_pressure(own, np.full(2, 2.0))).all()


@pytest.mark.parametrize(
    ("rules", "factor"), [({}, 1.39), ({"immediate_pressure_factor": 1.45}, 1.45)]
)
def test_a_crack_at_each_limit_fails_at_that_limits_pressure(rules, factor):
    limits = LimitDepths(own := pipeline(**STEEL, rules=rules))
    assert failure_pressure(own, limits.ending_life(7)) == approx([7, 7], rel=1e-4)
    assert failure_pressure(own, limits.needing_repair(7)) == approx([7 * factor] * 2, rel=1e-4)


def test_what_survives_a_test_is_sized_for_tough_steel():
    tough = LimitDepths(pipeline(**STEEL, charpy_energy="120 ft·lb")).critical(7)
    limits = LimitDepths(pipeline(**STEEL))
    assert limits.critical(7, surviving=True) == approx(tough, rel=1e-4)
    assert (limits.critical(7) < tough).all()
