"""Depth against time for many cracks at once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.optimize.elementwise import find_root

from rbi_sim.arrays import chunks
from rbi_sim.constants import Array
from rbi_sim.pipeline.laws import Regime
from rbi_sim.pipeline.stress_intensity import Geometry, by_crack

# Few enough that the intermediate arrays stay in the processor's cache.
_VALUES_AT_ONCE = 16_000
# From within this share of the dose and the depth, one more step of Newton's method leaves about
# its square.
_NEAR, _MOST_NEWTON_STEPS = 1e-4, 20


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
    even = _gauss(points)
    return Rule(even.nodes**3, 3 * even.nodes**2 * even.weights, logarithmic=True)


def _gauss(points: int) -> Rule:
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return Rule((nodes + 1) / 2, weights / 2)


INTEGRATION, _SHORT_STEP = _graded_gauss(32), _gauss(4)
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
        needed, size = np.empty(len(low)), _VALUES_AT_ONCE // len(self.rule.nodes)
        with np.errstate(divide="ignore", over="ignore"):
            for rows in chunks(len(low), size):
                slowness = partial(self[rows]._slowness, regime)
                needed[rows] = self.rule.integrate(slowness, low[rows], high[rows])
            return np.asarray(needed / self.coefficient)

    def _slowness(self, regime: Regime, depth: Array) -> Array:
        return 1 / self.depth_term(regime, depth)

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
        """The depth after a dose."""
        result = np.array(depth, dtype=float)
        rows = np.flatnonzero((dose > 0) & (depth < deepest) & (self.depth_term(regime, depth) > 0))
        for solve in (Growth._by_newton, Growth._by_bracketing):
            if len(rows):
                result[rows] = solve(self[rows], regime, depth[rows], dose[rows], deepest[rows])
                rows = rows[np.isnan(result[rows])]
        return result

    def _by_newton(self, regime: Regime, depth: Array, dose: Array, deepest: Array) -> Array:
        """Quick, since each step integrates only the depth that it adds, and at few points.

        The full rule then checks the answer, which is NaN where it does not stand.
        """
        stepping = replace(self, rule=_SHORT_STEP)
        reached, left, rows = depth.astype(float), dose.astype(float), np.arange(len(depth))
        for _ in range(_MOST_NEWTON_STEPS):
            step, near = self[rows]._newton_step(regime, reached[rows], left[rows], dose[rows])
            going = ~near & np.isfinite(step) & (reached[rows] < deepest[rows])
            rows, step = rows[going], step[going]
            if not len(rows):
                break
            start = reached[rows]
            reached[rows] = np.clip(start + step, depth[rows], deepest[rows])
            left[rows] -= stepping[rows].dose_needed(regime, start, reached[rows])
        left = dose - self.dose_needed(regime, depth, reached)
        step, near = self._newton_step(regime, reached, left, dose)
        stands = near | (left > 0) & (reached >= deepest)
        return np.where(stands, np.minimum(reached + step, deepest), np.nan)

    def _newton_step(
        self, regime: Regime, depth: Array, left: Array, dose: Array
    ) -> tuple[Array, Array]:
        """The depth that what is left of a dose adds at the present rate, and whether
        that is all.
        """
        with np.errstate(invalid="ignore"):
            step = left * self.coefficient * self.depth_term(regime, depth)
        return step, (np.abs(left) < _NEAR * dose) & (np.abs(step) < _NEAR * depth)

    def _by_bracketing(self, regime: Regime, depth: Array, dose: Array, deepest: Array) -> Array:
        """Slow, but sure of a law with steps in it, and of the report's averaging."""
        result = deepest.astype(float)
        rows = np.flatnonzero(dose < self.dose_needed(regime, depth, deepest))

        def excess(reached: Array, cracks: Array) -> Array:
            cracks = cracks.astype(int)
            needed = self[cracks].dose_needed(regime, depth[cracks], reached)
            return np.asarray(np.arctan(needed / dose[cracks] - 1))

        if len(rows):
            result[rows] = find_root(
                excess, (depth[rows], deepest[rows]), args=(rows,), tolerances={"xrtol": 1e-10}
            ).x
        return result
