"""The two-parameter Weibull curve, on which relief devices and bundles both fail."""

import numpy as np

from rbi_sim.constants import Array, Numbers


def failed_by(age: Numbers, life: Numbers, shape: Numbers) -> Array:
    """F(t) = 1 − exp(−(t/η)^β), with the age t and the characteristic life η in years.

    >>> round(float(failed_by(10, 10, 3)), 4)
    0.6321
    """
    return np.asarray(-np.expm1(-((np.maximum(age, 0) / life) ** shape)))


def lives_until(probability: Numbers, shape: Numbers) -> Array:
    """t/η at which F reaches a probability.

    >>> round(float(lives_until(0.6321206, 3)), 4)
    1.0
    """
    return np.asarray((-np.log1p(-probability)) ** (1 / shape))
