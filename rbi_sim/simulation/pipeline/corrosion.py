"""How fast a line's metal loss deepens, and how long each feature has."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from rbi_sim.arrays import chunks
from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.days import to_day
from rbi_sim.pipeline import pooling
from rbi_sim.pipeline.b31g import CorrodedPipe
from rbi_sim.pipeline.growth_tables import ConstantRate
from rbi_sim.pipeline.laws import FIXED_RATES
from rbi_sim.pipeline.pooling import Evidence, Grid
from rbi_sim.pipeline.rate_classes import mixes_of_classes, one_class
from rbi_sim.scenario.pipeline.metal_loss import MetalLoss
from rbi_sim.scenario.pipeline.pipeline import Pipeline
from rbi_sim.simulation.pipeline.pooled_fits import MOST_POOLED, some_of_the_cracks
from rbi_sim.simulation.pipeline.state import LineState

FLOORED = "metal_loss.least_rate governs"
# A feature keeps its own rate if sizing error alone gives a smaller rise this often, with two runs
# and with more. With two, the pooled fit has no class for a fast feature, so less is asked.
_PLAINLY_GROWN = (0.9, 0.99)
_SHARE_READ_THRICE = 0.1
_RATES, _MOST_DEPTHS, _FEATURES_AT_ONCE = 36, 96, 400


@dataclass(frozen=True)
class Corrosion:
    """An entry for each feature of a line's `MetalLoss`, in mm and mm/yr."""

    estimate: Array  # the pooled depth at its last reading; NaN with one run
    pooled_rate: Array  # before any floor; NaN with one run
    depth: Array  # the greater of the estimate and the last reading
    rate: Array  # NaN if nothing gives one
    basis: Array


@dataclass(frozen=True)
class CorrosionLives:
    """In years from the last run that looked at each feature, with no credit for repairs."""

    life: Array
    with_tolerance: Array


def _has_classes(evidence: Evidence) -> bool:
    """Whether three runs say something of enough features to show how their rates differ."""
    runs = (~np.isnan(evidence.low)).sum(axis=1)
    return bool((runs > 2).sum() >= max(_SHARE_READ_THRICE * (runs > 1).sum(), 1))


def _posteriors(evidence: Evidence, wall: Array) -> Iterator[tuple[slice, Grid, Array]]:
    """Some features at a time, with the chance of each depth and rate."""
    growth = ConstantRate(wall[:, None])
    least_error = float((evidence.error / growth.wall).min())
    grid = Grid.fitting(least_error, FIXED_RATES["high_ph"], _RATES, _MOST_DEPTHS)
    # Only a feature of which two runs say something shows a rate.
    runs = (~np.isnan(evidence.low)).sum(axis=1)
    some = some_of_the_cracks(runs > 1, MOST_POOLED)
    mixes = (mixes_of_classes if _has_classes(evidence) else one_class)(grid.log_rates)
    population = pooling.fit_at_a_constant_rate(growth[some], evidence[some], grid, mixes)
    for rows in chunks(len(wall), _FEATURES_AT_ONCE):
        own = np.arange(rows.start, rows.stop)
        chances = population.posterior(pooling.likelihood(growth[own], evidence[own], grid)[0])
        yield rows, grid, chances.reshape(len(own), len(grid.shares), -1)


def fit_corrosion(pipeline: Pipeline, loss: MetalLoss) -> Corrosion:
    line, evidence, wall = pipeline.settings, loss.readings.evidence, loss.features.wall
    settings, (estimate, pooled) = line.metal_loss, np.full((2, len(loss)), np.nan)
    rate, basis = pooled.copy(), np.full(len(loss), "no rate is known", dtype=object)
    if loss.has_growth:
        for rows, grid, chances in _posteriors(evidence, wall):
            estimate[rows] = chances.sum(axis=2) @ grid.shares * wall[rows]
            pooled[rows] = chances.sum(axis=1) @ np.exp(grid.log_rates) * grid.scale
        count, own = (
            loss.readings.readings.count,
            evidence.own_growth(_PLAINLY_GROWN[_has_classes(evidence)])[1],
        )
        rate = np.maximum(pooled, own)
        basis = np.select(
            [own > pooled, count == 1],
            [
                "its own rate, since it grew by more than sizing error explains",
                "seen once; its rate is drawn from the line's",
            ],
            np.char.mod("%d readings, pooled with the line", count),
        ).astype(object)
    elif settings.rate is not None:
        rate[:], basis[:] = settings.rate, "metal_loss.rate, since it was read once"
    elif line.commissioned:
        age = np.maximum(loss.features.read_on - to_day(line.commissioned), 1) / DAYS_PER_YEAR
        rate, basis[:] = loss.depth / (age / 2), "its depth over half the line's age"
    floored = rate < (settings.least_rate or 0)
    rate[floored], basis[floored] = settings.least_rate or 0, FLOORED
    return Corrosion(estimate, pooled, np.fmax(estimate, loss.depth), rate, basis)


def pipe_that_governs(pipeline: Pipeline, loss: MetalLoss) -> CorrodedPipe:
    governs = pipeline.settings.metal_loss.vendor_pressure_governs
    return loss.governing_pipe if governs else loss.pipe


def corrosion_lives(
    pipeline: Pipeline, loss: MetalLoss, fit: Corrosion, state: LineState
) -> CorrosionLives:
    """Life ends at 80 % of the wall, or at the depth that fails at the pressure of the day."""
    pipe, read = pipe_that_governs(pipeline, loss), loss.features.known_on / DAYS_PER_YEAR
    # A pressure that has ended has been survived, so today's counts from the reading.
    today = pipeline.period[0] / DAYS_PER_YEAR
    pressures = [(-np.inf, state.pressure_at(today)), *(p for p in state.pressures if p[0] > today)]
    ends = [start for start, _ in pressures[1:]] + [np.inf]

    def years(depth: Array) -> Array:
        life = np.full(len(loss), np.inf)
        for (start, pressure), end in zip(pressures, ends, strict=True):
            left = pipe.critical_depth(pressure) - depth
            with np.errstate(divide="ignore", invalid="ignore"):
                reached = np.maximum(np.where(left > 0, left / fit.rate, 0), start - read)
            life = np.where(life < np.inf, life, np.where(read + reached >= end, np.inf, reached))
        return np.asarray(0.0 - loss.greatest(-life))

    return CorrosionLives(years(fit.depth), years(fit.depth + loss.tolerance))


@dataclass(frozen=True)
class Backtest:
    """The last run's depths, as forecast from the earlier runs alone.

    There is an entry for each feature that it and two earlier runs list. Errors are in mm.
    """

    error: Array
    no_growth_error: Array
    straight_line_error: Array
    inside: Array  # whether the reading lies in its 90 % interval


def backtest_corrosion(loss: MetalLoss) -> Backtest:
    """The pooled estimate is scored, with no least rate or tolerance."""
    listed, whole = loss.readings.rows >= 0, loss.readings.evidence
    known, readings = np.asarray(listed[:, :-1].any(axis=1)), loss.readings.readings
    tested = listed[:, -1] & (readings.count > 2)
    if not tested.any():
        return Backtest(*np.zeros((4, 0)))
    evidence, wall = whole[:, :-1][known], loss.features.wall[known]
    read, error = readings.depth[known, -1], whole.error[known, -1]
    years = whole.time[known, -1] - evidence.last_time
    predicted, below = np.zeros((2, len(wall)))
    for rows, grid, chances in _posteriors(evidence, wall):
        own = np.flatnonzero(tested[known][rows])
        at = own + rows.start
        grown = years[at, None, None] * grid.scale * np.exp(grid.log_rates)
        whole_wall = wall[at, None, None]
        then = np.minimum(whole_wall * grid.shares[:, None] + grown, whole_wall)
        predicted[at] = (chances[own] * then).sum(axis=(1, 2))
        standard = ((read[at, None, None] - then) / error[at, None, None]).astype(np.float32)
        below[at] = (chances[own] * ndtr(standard)).sum(axis=(1, 2))
    kept, earlier, last = tested[known], readings.without_last()[tested], readings[tested]
    before, since = earlier.depth[:, -1], last.time[:, -1] - earlier.time[:, -1]
    return Backtest(
        (predicted - read)[kept],
        before - read[kept],
        before + np.maximum(earlier.last_rate, 0) * since - read[kept],
        np.abs(below[kept] - 0.5) <= 0.45,
    )
