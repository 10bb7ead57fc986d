"""Failure pressure of pipe with an axial crack, by CorLAS."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from rbi_sim.constants import MM_PER_INCH, MPA_PER_PSI, Array

JOULES_PER_FOOT_POUND = 1.3558179483314004
YOUNGS_MODULUS = 30e6 * MPA_PER_PSI
DEEPEST = 0.95  # of the wall, for the free-surface factor
_CHARPY_AREA = 0.124  # in²

# Minimum yield and tensile strengths of API 5L line pipe, in MPa.
GRADES = {
    "B": (245, 415),
    "X42": (290, 415),
    "X46": (320, 435),
    "X52": (360, 460),
    "X56": (390, 490),
    "X60": (415, 520),
    "X65": (450, 535),
    "X70": (485, 570),
    "X80": (555, 625),
}


def folias_factor(z: Array) -> Array:
    """The bulging factor M of CorLAS and of Modified B31G, where z = L²/(D·t)."""
    short = np.minimum(z, 50)
    return np.where(z <= 50, np.sqrt(1 + 0.6275 * short - 0.003375 * short**2), 3.3 + 0.032 * z)


@dataclass(frozen=True)
class Strength:
    """Cracked pipe, one entry a crack, in mm, MPa and J. A crack with no length gives NaN.

    >>> inch, psi = np.array([25.4]), np.array([MPA_PER_PSI])
    >>> charpy = np.array([20 * JOULES_PER_FOOT_POUND])
    >>> pipe = Strength(762, 0.252 * inch, 51.6 * inch, 52_000 * psi, 66_000 * psi, charpy, False)
    >>> round(float(pipe.failure_pressure(0.091 * inch)[0] / MPA_PER_PSI))
    649
    """

    outside_diameter: float
    wall: Array
    length: Array
    yield_strength: Array
    tensile_strength: Array
    charpy_energy: Array
    elliptical: bool

    def with_toughness(self, charpy_energy: float) -> "Strength":
        return replace(self, charpy_energy=np.maximum(self.charpy_energy, charpy_energy))

    def lengthened(self, by: Array) -> "Strength":
        return replace(self, length=self.length + by)

    @property
    def flow_stress(self) -> Array:
        return np.asarray((self.yield_strength + self.tensile_strength) / 2)

    @property
    def folias_factor(self) -> Array:
        return folias_factor(self.length**2 / (self.outside_diameter * self.wall))

    @property
    def toughness(self) -> Array:
        """Jc = 12·CVN/0.124 in lb/in, here in MPa·mm."""
        return np.asarray(
            12
            * self.charpy_energy
            / JOULES_PER_FOOT_POUND
            / _CHARPY_AREA
            * MPA_PER_PSI
            * MM_PER_INCH
        )

    def pressure_per_stress(self, depth: Array) -> Array:
        """(2t/D)·(1 − r)/(1 − r/M), where r is the share of the wall's section that is cracked."""
        cracked = np.minimum(depth / self.wall, DEEPEST) * (np.pi / 4 if self.elliptical else 1)
        return np.asarray(
            2
            * self.wall
            / self.outside_diameter
            * (1 - cracked)
            / (1 - cracked / self.folias_factor)
        )

    def j_integral(self, depth: Array, stress: Array) -> Array:
        """J = Qf·Fsf·a·(π·σ²/E + f3·εp·σ), in MPa·mm."""
        depth, ratio = (
            np.minimum(depth, DEEPEST * self.wall),
            self.yield_strength / self.tensile_strength,
        )
        hardening = -0.00546 + 0.556 * ratio - 0.547 * ratio**2
        f3 = (3.85 * (1 - hardening) / np.sqrt(hardening) + np.pi * hardening) * (1 + hardening)
        with np.errstate(over="ignore"):
            plastic = (0.005 - self.yield_strength / YOUNGS_MODULUS) * (
                stress / self.yield_strength
            ) ** (1 / hardening)
        x, angle = np.minimum(depth / self.length, 0.5), np.pi * depth / (2 * self.wall)
        shape = 1.2581 - 0.20589 * x - 11.493 * x**2 + 29.586 * x**3 - 23.584 * x**4
        free_surface = np.tan(angle) / angle * (1 - 2 * x) + 2 * x
        return np.asarray(
            shape
            * free_surface
            * depth
            * (np.pi * stress**2 / YOUNGS_MODULUS + f3 * plastic * stress)
        )

    def failure_stress(self, depth: Array) -> Array:
        """The lower of the flow stress and the stress at which J reaches the toughness."""
        return _first(
            lambda stress: self.j_integral(depth, stress) >= self.toughness, self.flow_stress
        )

    def failure_pressure(self, depth: Array) -> Array:
        return np.asarray(self.failure_stress(depth) * self.pressure_per_stress(depth))

    def critical_depth(self, pressure: float) -> Array:
        """The depth that fails at a pressure; the whole wall if the crack would leak first."""

        def fails(depth: Array) -> Array:
            stress = pressure / self.pressure_per_stress(depth)
            return np.asarray(
                (stress >= self.flow_stress)
                | (self.j_integral(depth, np.minimum(stress, self.flow_stress)) >= self.toughness)
            )

        return _first(fails, self.wall)


def _first(holds: Callable[[Array], Array], highest: Array) -> Array:
    """The least value up to `highest` at which a test holds, by bisection; `highest` if none."""
    low, high = 0.0 * highest, 1.0 * highest
    for _ in range(44):
        middle = (low + high) / 2
        found = holds(middle)
        low, high = np.where(found, low, middle), np.where(found, middle, high)
    return high
