"""Stress intensity of an axial surface crack, in MPa·√m, from depths and walls in mm."""

from dataclasses import dataclass

import numpy as np

from rbi_sim.constants import Array, Numbers

HANDBOOK_SLOPE = 2.02
# The SwRI report's Chapter 4 examples drop a decimal place. This exists only to reproduce them.
MISPRINTED_SLOPE = 0.202
SEMI_ELLIPTICAL_MAX_DEPTH = 0.8


def hoop_stress(pressure: Numbers, outside_diameter: Numbers, wall: Numbers) -> Array:
    """σ = P·OD / (2w), in the unit of the pressure.

    >>> round(float(hoop_stress(7.64088, 508, 6.096)), 2)
    318.37
    """
    return np.asarray(pressure * outside_diameter / (2 * wall))


def edge(stress: Numbers, depth: Numbers, wall: Numbers, slope: float = HANDBOOK_SLOPE) -> Array:
    """K of a crack much longer than it is deep (SwRI Equations 2.B-5 and 2.B-6).

    K = σ·sqrt(πa) · sqrt(tan x / x) · [0.752 + 2.02·a/w + 0.37·(1 − sin x)³] / cos x, x = πa/2w

    >>> round(float(edge(318.37, 1.0, 6.096, MISPRINTED_SLOPE)), 2)
    17.51
    """
    share = depth / wall
    tangent = np.tan(np.pi / 2 * share)
    secant = np.sqrt(1 + tangent * tangent)
    rest = 1 - tangent / secant
    bracket = 0.752 + slope * share + 0.37 * rest * rest * rest
    # πa · tan(x)/x is 2w·tan(x), which also holds at a = 0.
    return np.asarray(stress * np.sqrt(2e-3 * wall * tangent) * bracket * secant)


def semi_elliptical(stress: Numbers, depth: Numbers, wall: Numbers, length: Numbers) -> Array:
    """K at the deepest point of a semi-elliptical crack (SwRI Equations 2.B-1 to 2.B-4).

    It holds for a/w ≤ 0.8. A crack deeper than its half length is taken as a semicircle.
    """
    r, u2 = np.minimum(depth / (length / 2), 1.0), (depth / wall) ** 2
    m1 = 1.0929 + 0.2581 * r - 0.7703 * r**2 + 0.4394 * r**3
    m2 = 0.456 - 3.045 * r + 2.007 * r**2 + 1 / (0.147 + r**0.688)
    m3 = 0.995 - 1 / (0.027 + r) + 22.0 * (1 - r) ** 9.953
    m4 = -1.459 + 1 / (0.014 + r) - 24.211 * (1 - r) ** 8.071
    shape = 1 + 1.464 * r**1.65
    return np.asarray(
        stress * np.sqrt(np.pi * depth * 1e-3 / shape) * (m1 + u2 * (m2 + u2 * (m3 + u2 * m4)))
    )


@dataclass(frozen=True)
class Geometry:
    """The cracks of one line, with a wall and a length for each."""

    solution: str
    outside_diameter: float
    wall: Array
    length: Array

    def __getitem__(self, cracks: Array | slice) -> "Geometry":
        return Geometry(
            self.solution, self.outside_diameter, self.wall[cracks], self.length[cracks]
        )

    def intensity_per_pressure(self, depth: Array) -> Array:
        """K for 1 MPa in the pipe. The first axis of `depth` is the crack."""
        wall = by_crack(self.wall, depth)
        stress = hoop_stress(1.0, self.outside_diameter, wall)
        if self.solution == "semi_elliptical":
            return semi_elliptical(stress, depth, wall, by_crack(self.length, depth))
        return edge(
            stress, depth, wall, HANDBOOK_SLOPE if self.solution == "edge" else MISPRINTED_SLOPE
        )


def by_crack(values: Array, like: Array) -> Array:
    """One value a crack, shaped to broadcast against an array whose first axis is the crack."""
    return values.reshape(-1, *[1] * (like.ndim - 1))
