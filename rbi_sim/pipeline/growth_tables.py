"""Growth read from tables, for thousands of samples of each crack."""

from copy import copy
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from rbi_sim.constants import Array
from rbi_sim.pipeline.growth import Growth
from rbi_sim.pipeline.laws import Regime

# Depths as a share of the wall, evenly spaced in their logit, so that both ends are finely drawn.
SHALLOWEST, DEEPEST, _POINTS = 0.004, 0.97, 128
_LOGITS = np.linspace(logit(SHALLOWEST), logit(DEEPEST), _POINTS)
_STEP = _LOGITS[1] - _LOGITS[0]
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
# A crack under its threshold is given a rate too slow to matter, which keeps the tables finite.
_SLOWEST = 1e-12
_NEVER_YEARS = 1e5


class GrowthTables:
    """For each crack and regime, the log of the dose still needed to get through the wall.

    Depths, times and coefficients are arrays of cracks by samples, or broadcast to that.
    """

    def __init__(self, growth: Growth) -> None:
        self.wall, self.regimes = growth.geometry.wall[:, None], growth.regimes
        share = expit((_LOGITS[:, None] + _STEP * (_NODES + 1) / 2).ravel())
        depth = self.wall * share
        k = growth.geometry.intensity_per_pressure(depth)
        self._log_doses = []
        for regime in growth.regimes:
            term = regime.depth_term(k, growth.log_lambda1[:, None])
            usual = term[:, term.shape[1] // 2 :].min(
                axis=1, keepdims=True, where=term[:, term.shape[1] // 2 :] > 0, initial=1.0
            )
            slowness = depth * (1 - share) / np.maximum(term, _SLOWEST * usual)
            cells = slowness.reshape(len(depth), _POINTS, -1) @ _WEIGHTS * _STEP / 2
            self._log_doses.append(np.log(np.cumsum(cells[:, ::-1], axis=1)[:, ::-1]))

    def __getitem__(self, cracks: Array) -> "GrowthTables":
        some = copy(self)
        some.wall, some._log_doses = self.wall[cracks], [table[cracks] for table in self._log_doses]
        return some

    @property
    def fingerprints(self) -> Array:
        """Rows that are equal for cracks that grow alike."""
        return np.column_stack(
            [self.wall, *(table[:, :: _POINTS // 4] for table in self._log_doses)]
        )

    def _dose_left(self, regime: int, depth: Array) -> Array:
        position = (logit(np.clip(depth / self.wall, SHALLOWEST, DEEPEST)) - _LOGITS[0]) / _STEP
        below = np.minimum(position.astype(int), _POINTS - 2)
        flat, table = (
            below + _POINTS * np.arange(len(self.wall))[:, None],
            self._log_doses[regime].ravel(),
        )
        return np.asarray(
            np.exp(table[flat] + (position - below) * (table[flat + 1] - table[flat]))
        )

    def dose_to_go(self, depth: Array, target: Array) -> Array:
        """Under the last regime, which goes on for ever. It is negative past the target."""
        return np.asarray(self._dose_left(-1, depth) - self._dose_left(-1, target))

    def _depth_with(self, regime: int, dose_left: Array) -> Array:
        table = -self._log_doses[regime]
        wanted = np.clip(-np.log(np.maximum(dose_left, 1e-300)), table[:, :1], table[:, -1:])
        # Rows are laid end to end, each above the last, so that one interpolation serves them all.
        lift = np.arange(len(table))[:, None] * (np.ptp(table) + 1)
        position = np.interp(wanted + lift, (table + lift).ravel(), np.tile(_LOGITS, len(table)))
        return np.asarray(self.wall * expit(position))

    def _advance(self, regime: int, depth: Array, dose: Array) -> Array:
        if not dose.any():
            return depth
        return np.where(
            dose == 0, depth, self._depth_with(regime, self._dose_left(regime, depth) - dose)
        )

    def depth_at(self, when: Array, depth: Array, time: Array, coefficient: Array) -> Array:
        """The depth at another time. All of `when` is on one side of `time`, earlier or later."""
        order = list(enumerate(self.regimes))
        for index, regime in order[::-1] if (when < time).any() else order:
            depth = self._advance(index, depth, coefficient * regime.dose(time, when))
        return np.asarray(depth + 0 * coefficient)

    def time_at(self, target: Array, depth: Array, time: Array, coefficient: Array) -> Array:
        reached = np.where(depth >= target, time, np.inf)
        for index, regime in enumerate(self.regimes):
            if (time < regime.edges[-1]).any():
                reached, depth = self._through(
                    index, regime, reached, (target, depth, time, coefficient)
                )
        return np.where(reached > time + _NEVER_YEARS, np.inf, reached)

    def _through(
        self, index: int, regime: Regime, reached: Array, state: tuple[Array, ...]
    ) -> tuple[Array, Array]:
        target, depth, time, coefficient = state
        start = np.maximum(time, regime.edges[0])
        needed = (self._dose_left(index, depth) - self._dose_left(index, target)) / coefficient
        reached = np.where(
            np.isinf(reached) & (time < regime.edges[-1]), regime.time_after(start, needed), reached
        )
        if np.isfinite(regime.edges[-1]):
            depth = self._advance(index, depth, coefficient * regime.dose(start, regime.edges[-1:]))
        return reached, depth


@dataclass(frozen=True)
class ConstantRate:
    """What the pooled fit asks of `GrowthTables`, for growth that needs no tables."""

    wall: Array  # a column

    def __getitem__(self, rows: Array) -> "ConstantRate":
        return ConstantRate(self.wall[rows])

    @property
    def fingerprints(self) -> Array:
        return self.wall

    def depth_at(self, when: Array, depth: Array, time: Array, coefficient: Array) -> Array:
        return np.asarray(np.maximum(depth + coefficient * (when - time), SHALLOWEST * self.wall))
