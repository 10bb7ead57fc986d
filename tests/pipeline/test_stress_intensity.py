import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from rbi_sim.pipeline.stress_intensity import MISPRINTED_SLOPE, edge, semi_elliptical


def test_the_reports_own_values():
    # The last is 318.37 × 0.154687 × 0.893879 / 0.453990 by hand.
    depths = np.array([1, 1.7, 2.4, 0.7 * 6.096])
    assert edge(318.37, depths, 6.096, MISPRINTED_SLOPE) == approx(
        [17.51, 23.35, 31.26, 96.966], abs=0.005
    )


@pytest.mark.parametrize(
    ("share", "wall", "depths"),
    [
        (0.72, 0.32, [1.2, 0.95, 0.85, 0.75]),
        # The report prints 0.75 for X65 here, out of line with its neighbours.
        (0.72, 0.24, [1.1, 0.9, 0.80, 0.71]),
        (0.50, 0.12, [1.1, 1, 0.92, 0.86]),
    ],
)
def test_depths_that_reach_the_threshold_in_table_2_2(share, wall, depths):
    def depth(ksi):
        return brentq(lambda a: edge(share * ksi * 6.894757, a, wall * 25.4) - 20, 0.1, 2)

    assert [depth(ksi) for ksi in (52, 60, 65, 70)] == approx(depths, abs=0.02)


def test_a_very_long_ellipse_is_an_edge_crack():
    depths = np.linspace(0.05, 0.8, 16) * 10
    assert semi_elliptical(100, depths, 10, 1e12) == approx(edge(100, depths, 10), rel=0.05)


def test_it_agrees_with_newman_and_raju():
    r, u = np.meshgrid(np.linspace(0.2, 1, 9), np.linspace(0.05, 0.7, 14))
    m1, m2, m3 = (
        1.13 - 0.09 * r,
        -0.54 + 0.89 / (0.2 + r),
        0.5 - 1 / (0.65 + r) + 14 * (1 - r) ** 24,
    )
    expected = (
        100 * np.sqrt(np.pi * u * 0.01 / (1 + 1.464 * r**1.65)) * (m1 + m2 * u**2 + m3 * u**4)
    )
    difference = abs(semi_elliptical(100, 10 * u, 10, 20 * u / r) / expected - 1)
    assert difference[u < 0.69].max() < 0.07
    # The two published solutions part a little further at the deepest cracks; the docs say so.
    assert difference.max() == approx(0.075, abs=0.001)
