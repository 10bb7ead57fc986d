"""Failure pressure of corroded pipe, by ASME B31G and Modified B31G."""

from dataclasses import dataclass

import numpy as np

from rbi_sim.constants import MPA_PER_PSI, Array
from rbi_sim.pipeline.failure_pressure import folias_factor

# Neither method holds past this share of the wall.
DEEPEST = 0.8
# The original method takes a longer flaw as infinite. A z of exactly 20 is still a short one.
_LONG = 20 * (1 + 1e-9)


@dataclass(frozen=True)
class CorrodedPipe:
    """P = (2t/D)·S·(1 − r)/(1 − r/M), with an entry for each feature, in mm and MPa.

    A feature with no length or no yield strength gives NaN.

    >>> pipe = CorrodedPipe(508, np.array([6.35]), np.array([254.0]), np.array([241.3]), False)
    >>> round(float(pipe.safe_pressure(np.array([4.572]), 0.5)[0] / MPA_PER_PSI))
    283
    """

    outside_diameter: float
    wall: Array
    length: Array
    smys: Array
    modified: bool
    factor: Array | float = 1.0  # on every failure pressure

    @property
    def z(self) -> Array:
        return np.asarray(self.length**2 / (self.outside_diameter * self.wall))

    @property
    def flow_stress(self) -> Array:
        return np.asarray(self.smys + 10_000 * MPA_PER_PSI if self.modified else 1.1 * self.smys)

    @property
    def folias_factor(self) -> Array:
        if self.modified:
            return folias_factor(self.z)
        return np.where(self.z > _LONG, np.inf, np.sqrt(1 + 0.8 * self.z))

    @property
    def _area_share(self) -> Array | float:
        """The lost section, as a share of the peak depth times the length."""
        return 0.85 if self.modified else np.where(self.z > _LONG, 1.0, 2 / 3)

    @property
    def _intact(self) -> Array:
        return np.asarray(self.factor * 2 * self.wall / self.outside_diameter * self.flow_stress)

    def failure_pressure(self, depth: Array) -> Array:
        """In MPa, at a peak depth in mm. Past `DEEPEST` it is the bare equation."""
        lost = self._area_share * np.minimum(depth / self.wall, 1 - 1e-9)
        return np.asarray(self._intact * (1 - lost) / (1 - lost / self.folias_factor))

    def safe_pressure(self, depth: Array, design_factor: Array | float) -> Array:
        """In MPa, at a peak depth in mm. It is at most the design pressure."""
        at_yield = 2 * self.smys * self.wall / self.outside_diameter
        return np.asarray(design_factor * np.minimum(self.failure_pressure(depth), at_yield))

    def critical_depth(self, pressure: Array | float) -> Array:
        """The depth in mm that fails at a pressure in MPa; at most `DEEPEST` of the wall, which
        it is where the failure pressure is not known.
        """
        share = np.minimum(pressure / self._intact, 1 - 1e-12)
        lost = (1 - share) / (1 - share / self.folias_factor)
        return np.asarray(np.fmin(lost / self._area_share, DEEPEST) * self.wall)
