"""Fits a growth law to each crack's own depth readings (SwRI Appendices 4.A and 4.B)."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize.elementwise import find_minimum

from rbi_sim.constants import Array
from rbi_sim.pipeline.growth import Growth
from rbi_sim.pipeline.laws import CONSTANT_EXPONENT

# The rate at the first reading is taken as this many times the mean rate before it (4.A-15).
FIRST_RATE_MULTIPLE = 2.0
# Values of ln(ln(K²/λ1)) at the shallowest reading: from all but arrested to all but linear.
_CURVATURES = np.linspace(-9, 6, 31)
_SHIFT = 50.0


@dataclass(frozen=True)
class Readings:
    """Cracks by readings, earliest first. A crack with fewer readings repeats its last."""

    time: Array
    depth: Array

    def __getitem__(self, cracks: Array | slice) -> "Readings":
        return Readings(self.time[cracks], self.depth[cracks])

    @property
    def intervals(self) -> Array:
        return np.diff(self.time, axis=1)

    @property
    def count(self) -> Array:
        return np.asarray(1 + (self.intervals > 0).sum(axis=1))

    @property
    def rates(self) -> Array:
        """The mean rate over each interval; NaN where there is none."""
        intervals = self.intervals
        return np.asarray(np.diff(self.depth, axis=1) / np.where(intervals > 0, intervals, np.nan))

    @property
    def last_rate(self) -> Array:
        rates = np.column_stack([np.full(len(self.time), np.nan), self.rates])
        return np.asarray(rates[np.arange(len(rates)), self.count - 1])

    def without_last(self) -> "Readings":
        keep = np.minimum(np.arange(self.time.shape[1]), np.maximum(self.count - 2, 0)[:, None])
        return Readings(
            *(np.take_along_axis(values, keep, axis=1) for values in (self.time, self.depth))
        )


def _unit_times(growth: Growth, readings: Readings) -> tuple[Array, Array]:
    """The years that each interval's growth takes at a coefficient of 1, and its dose.

    Regimes within an interval are mixed by their doses, which is exact when there is only one.
    """
    start, end = readings.time[:, :-1], readings.time[:, 1:]
    doses = [regime.dose(start, end) for regime in growth.regimes]

    def slowness(depth: Array) -> Array:
        grown = sum(
            growth.depth_term(regime, depth) * dose[..., None]
            for regime, dose in zip(growth.regimes, doses, strict=True)
            if dose.any()
        )
        return np.asarray((end - start)[..., None] / (grown + 0 * depth))

    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        times = growth.rule.integrate(slowness, readings.depth[:, :-1], readings.depth[:, 1:])
    return times, np.sum(doses, axis=0)


def fit_coefficient(growth: Growth, readings: Readings) -> Growth:
    """The one coefficient of a cyclic law: exact for two readings, least squares for more (4-20).

    It is NaN for a crack that the law cannot follow.
    """
    times, doses = _unit_times(growth, readings)
    intervals = np.where(readings.intervals > 0, readings.intervals, 1.0)
    with np.errstate(invalid="ignore", divide="ignore"):
        coefficient = np.where(doses > 0, times / intervals * doses**2, 0).sum(axis=1) / (
            doses**2
        ).sum(axis=1)
    return replace(growth, coefficient=_usable(coefficient))


def fit_constant_load(growth: Growth, readings: Readings, commissioned: float) -> Growth:
    """λ0 and λ1 of the constant-load law; NaN where no pair fits.

    Three readings fix both, and more are fitted by least squares on the intervals (4.A-31). Two
    need the rate at the first reading, and so the time of commissioning. The law can only speed
    up, so a crack that does not has no fit.
    """
    count, first_time, first_depth = readings.count, readings.time[:, 0], readings.depth[:, 0]
    with np.errstate(divide="ignore"):
        first_rate = FIRST_RATE_MULTIPLE * first_depth / (first_time - commissioned)
    # Read ln(K² − K_ISCC²) back from the law itself, using a λ1 too small to arrest the crack.
    unit = replace(
        growth, coefficient=np.ones(len(count)), log_lambda1=np.full(len(count), -_SHIFT)
    )
    log_driving = (
        unit.rate(readings.depth.min(axis=1), first_time) ** (1 / CONSTANT_EXPONENT) - _SHIFT
    )

    def trial(curvature: Array, cracks: Array) -> tuple[Growth, Array]:
        part, seen = (
            replace(unit[cracks], log_lambda1=log_driving[cracks] - np.exp(curvature)),
            readings[cracks],
        )
        times, intervals = _unit_times(part, seen)[0], seen.intervals
        with np.errstate(all="ignore"):
            part = replace(
                part, coefficient=(times**2).sum(axis=1) / (times * intervals).sum(axis=1)
            )
            by_intervals = ((intervals - times / part.coefficient[:, None]) ** 2).sum(axis=1)
            by_first_rate = (
                np.log(part.rate(first_depth[cracks], first_time[cracks]) / first_rate[cracks]) ** 2
            )
        misfit = np.where(count[cracks] > 2, by_intervals, by_first_rate)
        return part, np.where((part.coefficient > 0) & np.isfinite(misfit), misfit, 1e300)

    everyone = np.arange(len(count))
    curvature = _minimum(lambda x, cracks: trial(x, cracks.astype(int))[1], everyone)
    found, misfit = trial(np.nan_to_num(curvature), everyone)
    fits = np.isfinite(curvature) & (count > 1) & ((count > 3) | (misfit < 1e-8))
    return replace(found, coefficient=_usable(np.where(fits, found.coefficient, np.nan)))


def _minimum(misfit: Callable[[Array, Array], Array], cracks: Array) -> Array:
    """Where each crack's misfit is least; NaN if that is at an end of the range."""
    scan = np.array([misfit(np.full(len(cracks), value), cracks) for value in _CURVATURES])
    best = scan.argmin(axis=0)
    inner = np.flatnonzero((best > 0) & (best < len(_CURVATURES) - 1))
    found = np.full(len(cracks), np.nan)
    if len(inner):
        bracket = tuple(_CURVATURES[best[inner] + step] for step in (-1, 0, 1))
        with np.errstate(all="ignore"):
            found[inner] = find_minimum(
                misfit, bracket, args=(cracks[inner],), tolerances={"xatol": 1e-8}
            ).x
    return found


def _usable(coefficient: Array) -> Array:
    return np.where(np.isfinite(coefficient) & (coefficient > 0), coefficient, np.nan)
