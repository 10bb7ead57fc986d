"""Depth against time for many cracks at once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize.elementwise import find_root

from rbi_sim.constants import Array
from rbi_sim.pipeline.laws import Regime
from rbi_sim.pipeline.stress_intensity import Geometry, by_crack


@dataclass(frozen=True)
class Rule:
    """A way to integrate over depth: nodes from 0 to 1, and weights that add up to 1."""

    nodes: Array
    weights: Array
    logarithmic: bool = False

    def integrate(self, function: Callable[[Array], Array], low: Array, high: Array) -> Array:
        if self.logarithmic:
            span = np.log(high / low)
            depth = low[..., None] * np.exp(span[..., None] * self.nodes)
            values = function(depth) * depth
        else:
            span = high - low
            values = function(low[..., None] + span[..., None] * self.nodes)
        total = (values * self.weights).sum(axis=-1)
        return np.where(span == 0, 0.0, np.where(span == 0, 1.0, span) * total)


def _graded_gauss(points: int) -> Rule:
    """Nodes crowd towards the shallow end, where a crack near its threshold spends its time."""
    nodes, weights = np.polynomial.legendre.leggauss(points)
    u = (nodes + 1) / 2
    return Rule(u**3, 3 * u**2 * weights / 2, logarithmic=True)


INTEGRATION = _graded_gauss(32)
# The report's averaging method.
TRAPEZOID = Rule(np.array([0.0, 1.0]), np.array([0.5, 0.5]))
BOOLE = Rule(np.linspace(0, 1, 5), np.array([7, 32, 12, 32, 7]) / 90)


@dataclass(frozen=True)
class Growth:
    """A growth law on the cracks of a line. Depths are in mm and times in years.

    Every array argument has one entry a crack.
    """

    geometry: Geometry
    regimes: Sequence[Regime]
    rule: Rule
    coefficient: Array
    log_lambda1: Array

    def __getitem__(self, cracks: Array | slice) -> "Growth":
        return replace(
            self,
            geometry=self.geometry[cracks],
            coefficient=self.coefficient[cracks],
            log_lambda1=self.log_lambda1[cracks],
        )

    def depth_term(self, regime: Regime, depth: Array) -> Array:
        return regime.depth_term(
            self.geometry.intensity_per_pressure(depth), by_crack(self.log_lambda1, depth)
        )

    def rate(self, depth: Array, time: Array) -> Array:
        """The growth rate in mm/yr."""
        terms = (
            self.depth_term(regime, depth) * regime.intensity_at(time) for regime in self.regimes
        )
        return np.asarray(self.coefficient * sum(terms))

    def dose_needed(self, regime: Regime, low: Array, high: Array) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray(
                self.rule.integrate(lambda depth: 1 / self.depth_term(regime, depth), low, high)
                / self.coefficient
            )

    def time_at(self, target: Array, depth: Array, time: Array) -> Array:
        """When a crack of `depth` at `time` reaches `target`; infinite if it never does."""
        reached = np.where(depth >= target, time, np.inf)
        depth = np.minimum(depth, target)
        for regime in self.regimes:
            rows = np.flatnonzero(np.isinf(reached) & (time < regime.edges[-1]))
            part, start = self[rows], np.maximum(time[rows], regime.edges[0])
            reached[rows] = regime.time_after(
                start, part.dose_needed(regime, depth[rows], target[rows])
            )
            if np.isfinite(regime.edges[-1]):
                dose = regime.dose(start, np.full(len(rows), regime.edges[-1]))
                depth[rows] = part._advance(regime, depth[rows], dose, target[rows])
        return reached

    def depth_at(self, when: Array, depth: Array, time: Array, deepest: Array) -> Array:
        """The depth at a later time of a crack of `depth` at `time`, up to `deepest`."""
        for regime in self.regimes:
            depth = self._advance(regime, depth, regime.dose(time, when), deepest)
        return depth

    def _advance(self, regime: Regime, depth: Array, dose: Array, deepest: Array) -> Array:
        needed = self.dose_needed(regime, np.minimum(depth, deepest), deepest)
        moving = (dose > 0) & (depth < deepest) & (self.depth_term(regime, depth) > 0)
        result = np.where(moving & (dose >= needed), deepest, depth)
        rows = np.flatnonzero(moving & (dose < needed))

        def excess(reached: Array, cracks: Array) -> Array:
            cracks = cracks.astype(int)
            return np.asarray(
                np.arctan(
                    self[cracks].dose_needed(regime, depth[cracks], reached) / dose[cracks] - 1
                )
            )

        if len(rows):
            result[rows] = find_root(
                excess, (depth[rows], deepest[rows]), args=(rows,), tolerances={"xrtol": 1e-10}
            ).x
        return result
