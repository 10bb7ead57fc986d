"""The mean of a DF over a stretch of days."""

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.simulation.plant.history import History

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


def quadrature_days(start: Array, end: Array) -> tuple[Array, Array]:
    """Days, and their weights, that give the mean of a smooth curve over the days [start, end)."""
    return (start + end - 1)[:, None] / 2 + (end - start)[:, None] / 2 * _NODES, _WEIGHTS / 2


def mean_df(history: History, step: Array, start: Array, end: Array) -> Array:
    days, weights = quadrature_days(start, end)
    return np.asarray(
        history.total_df(np.repeat(step, len(weights)), days.ravel()).reshape(days.shape) @ weights
    )
