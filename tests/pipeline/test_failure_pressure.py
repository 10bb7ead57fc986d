import numpy as np
import pytest
from pytest import approx

from rbi_sim.pipeline.failure_pressure import Strength
from tests.pipeline.lines import crack, forecast_of

INCH, PSI, FOOT_POUND = 25.4, 0.006894757293168, 1.3558179483
# NTSB docket DCA10MP007: depth in inches, and calculated pressure in psi.
MARSHALL = {
    0.091: 649,
    0.111: 572,
    0.123: 525,
    0.126: 512,
    0.143: 437,
    0.146: 424,
    0.158: 372,
    0.178: 287,
}
MARSHALL_LINE = {
    "outside_diameter": "30 in",
    "wall_thickness": "0.252 in",
    "smys": "52000 psi",
    "tensile_strength": "66000 psi",
    "charpy_energy": 20 * FOOT_POUND,
    "model": "fixed_rate",
    "growth_rate": "0.01 in/yr",
    "max_pressure": "512 psi",
}


def marshall(elliptical=False):
    values = (0.252 * INCH, 51.6 * INCH, 52_000 * PSI, 66_000 * PSI, 20 * FOOT_POUND)
    return Strength(30 * INCH, *(np.array([value]) for value in values), elliptical)


@pytest.mark.parametrize(("depth", "psi"), MARSHALL.items())
def test_marshall_pressures(depth, psi):
    assert marshall().failure_pressure(np.array([depth * INCH])) / PSI == approx(psi, abs=1)


def test_an_elliptical_profile_is_stronger():
    assert marshall(elliptical=True).failure_pressure(np.array([0.126 * INCH])) / PSI > 520


def test_life_ends_where_the_crack_fails_at_operating_pressure():
    found = forecast_of(crack("M", "0.091 in", length="51.6 in"), **MARSHALL_LINE).loc["M"]
    assert found["failure_pressure"] / PSI == approx(649, abs=1)
    assert found["limited_by"] == "pressure"
    # 1 psi is 0.00025 in of depth here, or 0.025 years.
    assert found["remaining_life"] == approx((0.126 - 0.091) / 0.01, abs=0.025)


def test_life_ends_at_the_depth_limit_if_that_comes_first():
    settings = MARSHALL_LINE | {"max_pressure": "250 psi"}
    found = forecast_of(crack("M", "0.091 in", length="51.6 in"), **settings).loc["M"]
    assert found["limited_by"] == "depth"
    assert found["remaining_life"] == approx((0.7 * 0.252 - 0.091) / 0.01)
