"""A run that reads shallow hides growth. Dormant cracks give it away, since they seem to shrink."""

from dataclasses import replace

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.pipeline import pooling
from rbi_sim.pipeline.growth_tables import ConstantRate
from rbi_sim.pipeline.laws import FIXED_RATES
from rbi_sim.pipeline.pooling import Evidence, Grid
from rbi_sim.pipeline.rate_classes import mixes_of_classes

# Biases are tried in steps of this share of the sizing error. Each step must earn this much log
# evidence, so that chance alone seldom brings one.
_STEP, _MOST_STEPS, _EARNING = 0.35, 6, 1.0
_FEWEST_CRACKS, _RATES, _DEPTHS, _THINNING = 20, 32, 64, 7


def shifted(evidence: Evidence, by: Array) -> Evidence:
    """The evidence with each run's figures made deeper by its own amount, in mm."""
    return replace(
        evidence, low=evidence.low + by, high=evidence.high + by, threshold=evidence.threshold + by
    )


def hidden_growth(evidence: Evidence, wall: Array) -> Array:
    """For each run, the mm to add to its depths: more than 0 only for a last run that reads
    shallow beside the others.

    A last run that reads deep looks like growth, and is left to be taken for it. `wall` is in mm.
    """
    shift = np.zeros(evidence.low.shape[1])
    last = np.arange(len(shift)) == len(shift) - 1
    read = evidence.low > -np.inf
    if (read[:, -1] & read[:, :-1].any(axis=1)).sum() < _FEWEST_CRACKS:
        return shift
    growth, step = ConstantRate(wall[:, None]), _STEP * float(np.median(evidence.error[:, -1]))
    least_error = float((evidence.error / growth.wall).min())
    grid = Grid.fitting(least_error, FIXED_RATES["high_ph"], _RATES, _DEPTHS)
    mixes = mixes_of_classes(grid.log_rates)[::_THINNING]
    best = pooling.fit_at_a_constant_rate(growth, evidence, grid, mixes).log_evidence
    for count in range(_MOST_STEPS):
        trial = shifted(evidence, (count + 1) * step * last)
        found = pooling.fit_at_a_constant_rate(growth, trial, grid, mixes).log_evidence
        if found < best + _EARNING:
            break
        best, shift = found, (count + 1) * step * last
    return shift
