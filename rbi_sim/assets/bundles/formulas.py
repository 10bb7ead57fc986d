"""A bundle's life from records and findings, and the age at which replacing it costs least."""

import numpy as np

from rbi_sim.assets.weibull import failed_by
from rbi_sim.constants import DAYS_PER_YEAR, Array, Numbers
from rbi_sim.formulas.long_tables import tables_of

TABLES = tables_of(__package__)
# A bundle that was taken out worn counts as having failed at this many times its age.
WORN_FACTOR = 1.25
_WEEK = 7 / DAYS_PER_YEAR
_WEEKS_AT_ONCE, _MOST_WEEKS = 128, 200 * 52
_RUN_TO_FAILURE = 0.99


def pooled_life(total: Numbers, failures: Numbers, shape: Numbers) -> Array:
    """η = (Σ life^β / failures)^(1/β), in years, where `total` is that sum.

    >>> round(float(pooled_life(18**2.568 + 22**2.568 + 16**2.568, 2, 2.568)), 2)
    22.16
    """
    return np.asarray((total / failures) ** (1 / shape))


def life_from_wall(age: Numbers, loss: Numbers, allowed: Numbers, rate_factor: Numbers) -> Array:
    """The age in years at which the tubes will have lost `allowed`, having lost `loss` by `age`.

    Both are in mm. `rate_factor` multiplies the rate from now on. With no loss it is endless.

    >>> float(life_from_wall(5, 0.5, 1.5, 2))
    10.0
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        left = np.maximum(allowed - loss, 0) / (rate_factor * np.maximum(loss, 0))
        return np.asarray(age + age * left)


def expected_loss(age: Numbers, life: Numbers, allowed: Numbers, rate_factor: Numbers) -> Array:
    """The loss in mm at an age which bears a life out: the inverse of `life_from_wall`.

    >>> float(expected_loss(5, 10, 1.5, 2))
    0.5
    """
    return np.asarray(allowed * age / (age + rate_factor * np.maximum(life - age, 0)))


def optimal_replacement(
    life: Array, shape: Array, failure_cost: Array, planned_cost: Array
) -> tuple[Array, Array]:
    """The age in years at which replacing costs least a year, and that cost.

    The age goes up a week at a time until the cost first rises. Both are NaN where it is cheaper
    to run to failure.
    """
    age, cost = np.full((2, len(life)), np.nan)
    rows = np.flatnonzero(np.isfinite(life) & (failure_cost > planned_cost))
    served = np.zeros(len(life))  # Σ T·ΔG, the years that the bundles which failed have given
    for first in range(1, _MOST_WEEKS, _WEEKS_AT_ONCE):
        if not len(rows):
            break
        # One week before and one after, to take differences.
        ages = np.arange(first - 1, first + _WEEKS_AT_ONCE + 1) * _WEEK
        curve = failed_by(ages, life[rows, None], shape[rows, None])
        sums = served[rows, None] + np.cumsum(ages[1:] * np.diff(curve), axis=1)
        ages, curve = ages[1:], curve[:, 1:]
        spent = failure_cost[rows, None] * curve + planned_cost[rows, None] * (1 - curve)
        yearly = spent / (ages * (1 - curve) + sums)
        rises = (np.diff(yearly) > 0) & (curve[:, :-1] <= _RUN_TO_FAILURE)
        found, week = rises.any(axis=1), rises.argmax(axis=1)
        age[rows[found]], cost[rows[found]] = ages[week[found]], yearly[found, week[found]]
        served[rows] = sums[:, -2]
        rows = rows[~found & (curve[:, -1] <= _RUN_TO_FAILURE)]
    return age, cost


def categories(probability: Array, cost: Array) -> tuple[Array, Array]:
    """Table 5.4's row and letter. A value on a bound takes the milder one."""
    table = TABLES["categories"]
    row = np.searchsorted(table["probability_up_to"].to_numpy()[:-1], probability)
    column = np.searchsorted(table["cost_up_to"].to_numpy()[:-1], cost)
    return row + 1, table["financial_category"].to_numpy(dtype=object)[column]
