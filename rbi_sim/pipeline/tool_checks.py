"""How a run's depths compare with those measured in the ditch."""

from dataclasses import dataclass

import numpy as np
from scipy.special import bdtr, ndtri

from rbi_sim.constants import Array

# The stated tolerance counts for as much as this many digs. The choice is our own.
_STATED_WEIGHT = 4
_SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class ToolCheck:
    """Errors are the tool's figure less the truth, so a negative bias is the unsafe one."""

    digs: int
    bias: float
    scatter: float
    within: float  # the share within the stated tolerance
    tolerance_is: str  # "met", "not met", or "unproven"
    bias_used: float
    error_used: float

    @classmethod
    def of(cls, errors: Array, tolerance: Array, certainty: float) -> "ToolCheck":
        """
        >>> check = ToolCheck.of(np.array([-1.0, -0.8, -1.2, -1.0]), np.full(4, 0.5), 0.8)
        >>> check.tolerance_is, round(check.bias, 2)
        ('not met', -1.0)
        """
        count, bias = len(errors), float(errors.mean())
        stated, squares = (
            tolerance.mean() / ndtri((1 + certainty) / 2),
            ((errors - bias) ** 2).sum(),
        )
        inside = int((np.abs(errors) <= tolerance * (1 + 1e-9)).sum())
        tolerance_is = (
            "met" if inside >= certainty * count - 1e-9 and count >= _STATED_WEIGHT else "unproven"
        )
        tolerance_is = "not met" if bdtr(inside, count, certainty) < _SIGNIFICANCE else tolerance_is

        variance = max(
            (_STATED_WEIGHT * stated**2 + squares) / (_STATED_WEIGHT + count - 1), stated**2
        )
        doubt = np.sqrt(variance / count)
        # Cracks are dug because they read deep, so only an over-call beyond doubt is taken off.
        used = min(bias, max(bias - ndtri(1 - _SIGNIFICANCE) * doubt, 0.0))
        scatter = float(np.sqrt(squares / (count - 1))) if count > 1 else np.nan
        return cls(
            count,
            bias,
            scatter,
            inside / count,
            tolerance_is,
            float(used),
            float(np.sqrt(variance + doubt**2)),
        )
