"""Depth against time, and a test of the model against the last run."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.days import to_dates
from rbi_sim.scenario.pipeline.pipeline import Pipeline
from rbi_sim.simulation.pipeline.crack_samples import Fit
from rbi_sim.simulation.pipeline.failures import PERCENTILES, Lives, starting_points
from rbi_sim.simulation.pipeline.fitted_line import FittedLine
from rbi_sim.simulation.pipeline.growth_laws import fixed_rate_of
from rbi_sim.simulation.pipeline.own_fits import fit_each
from rbi_sim.simulation.pipeline.pooled_fits import fit_pooled
from rbi_sim.simulation.pipeline.state import LineState

_LONGEST_CURVE = 40  # years
_FEW_CRACKS, _BAND_SAMPLES = 1000, 100


def dates_of(years: Array) -> Array:
    return to_dates(years * DAYS_PER_YEAR + 1e-6)


def _thinning(pipeline: Pipeline) -> int:
    return (
        max(pipeline.settings.samples // _BAND_SAMPLES, 1)
        if len(pipeline.cracks) > _FEW_CRACKS
        else 1
    )


def growth_curves(fitted: FittedLine, state: LineState, lives: Lives) -> pd.DataFrame:
    """From the last reading to the end of life, beside the two customary estimates."""
    pipeline = fitted.pipeline
    cracks, last = pipeline.cracks, pipeline.cracks.evidence.last_time
    shares = np.linspace(0, 1, 33 if len(cracks) <= _FEW_CRACKS else 9)
    years = np.minimum(lives.life[:, 1], _LONGEST_CURVE)[:, None] * shares
    depths = np.zeros((len(PERCENTILES), *years.shape))
    for ensemble, depth, time in starting_points(fitted, state, _thinning(pipeline)):
        rows = ensemble.cracks
        for point in range(len(shares)):
            when = last[rows, None] + years[rows, point, None]
            grown = ensemble.depth_at(np.maximum(when, time), depth, time)
            if (when < time).any():  # Before a test that it survived, it was no deeper than after.
                grown = np.minimum(grown, ensemble.depth_at(when, ensemble.depth, last[rows, None]))
            depths[:, rows, point] = np.percentile(grown, PERCENTILES, axis=1)
    low, middle, high = (values.ravel() for values in depths)
    rate = np.maximum(cracks.readings.last_rate, 0)[:, None]
    table = pd.DataFrame(
        {
            "pipeline": pipeline.name,
            "crack": np.repeat(cracks.names, len(shares)),
            "date": dates_of((last[:, None] + years).ravel()),
            "depth": middle,
            "depth_p5": low if pipeline.is_uncertain else np.nan,
            "depth_p95": high if pipeline.is_uncertain else np.nan,
            "linear_depth": (cracks.deepest[:, None] + rate * years).ravel(),
            "fixed_rate_depth": (
                cracks.deepest[:, None] + fixed_rate_of(pipeline.settings) * years
            ).ravel(),
        }
    )
    return table.iloc[np.flatnonzero((years > 0) | (shares == 0))]


def growth_rates(fitted: FittedLine, state: LineState) -> Array:
    """The median rate just after the last reading, in mm/yr."""
    pipeline = fitted.pipeline
    rate, last = np.zeros(len(pipeline.cracks)), pipeline.cracks.evidence.last_time
    for ensemble, _, _ in starting_points(fitted, state, _thinning(pipeline)):
        time = last[ensemble.cracks, None]
        rate[ensemble.cracks] = np.median(ensemble.rate(time), axis=1)
    return rate


def backtest(pipeline: Pipeline, state: LineState) -> tuple[Array, Array]:
    """The last reading as the model and as a straight line predict it from two or more
    earlier ones.
    """
    cracks, readings = pipeline.cracks, pipeline.cracks.readings
    evidence, earlier, end = cracks.evidence, readings.without_last(), readings.time[:, -1]
    testable = (readings.count > 2) & ((cracks.rows[:, -1] >= 0) | (pipeline.runs is None))
    predicted, start = np.full(len(cracks), np.nan), earlier.time[:, -1]
    if not testable.any():
        return predicted, predicted
    fit: Fit
    if not pipeline.is_uncertain:
        fit = fit_each(pipeline, earlier, earlier.depth.max(axis=1))
    else:
        if pipeline.runs:  # As if the last run had not been made.
            evidence, pooled = evidence[:, :-1], np.asarray((cracks.rows[:, :-1] >= 0).any(axis=1))
        else:
            hidden = (evidence.time >= end[:, None]) & testable[:, None]
            evidence, pooled = (
                replace(evidence, low=np.where(hidden, np.nan, evidence.low)),
                testable,
            )
        fit, start = fit_pooled(pipeline, evidence, _BAND_SAMPLES, pooled), evidence.last_time
    for ensemble in fit.ensembles(state):
        rows = ensemble.cracks
        predicted[rows] = np.median(
            ensemble.depth_at(
                np.maximum(end, start)[rows, None], ensemble.depth, start[rows, None]
            ),
            axis=1,
        )
    straight = earlier.depth[:, -1] + np.maximum(earlier.last_rate, 0) * (end - earlier.time[:, -1])
    return np.where(testable, predicted, np.nan), np.where(testable, straight, np.nan)
