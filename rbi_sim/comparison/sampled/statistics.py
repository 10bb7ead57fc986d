"""Means over the runs, and differences between strategies, with their confidence intervals."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

CONFIDENCE = 0.95


def _interval(values: pd.DataFrame) -> pd.DataFrame:
    """The mean of each column, with its confidence interval by Student's t."""
    mean = values.mean(skipna=False)
    margin = stdtrit(len(values) - 1, (1 + CONFIDENCE) / 2) * values.std() / np.sqrt(len(values))
    return pd.DataFrame(
        {"mean": mean, "ci_low": mean - margin, "ci_high": mean + margin}
    ).rename_axis("measure")


def summary(by_run: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    parts = {}
    for name, values in by_run.items():
        table = _interval(values)
        # A share of runs can be 0 or 1, where Student's interval has no width. Wilson's has.
        share, z = values["revised"].mean(), ndtri((1 + CONFIDENCE) / 2)
        spread = z * np.sqrt(share * (1 - share) / len(values) + (z / 2 / len(values)) ** 2)
        table.loc["revised", ["ci_low", "ci_high"]] = (
            share + z**2 / 2 / len(values) + np.array([-spread, spread])
        ) / (1 + z**2 / len(values))
        parts[name] = table.assign(
            **{f"p{percent}": values.quantile(percent / 100) for percent in (10, 50, 90)}
        )
    return pd.concat(parts, names=["strategy"]).reset_index()


def differences(by_run: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Each strategy less each earlier one, run by run."""
    measures = [
        "cost",
        "days_over_target",
        "expected_failures",
        "expected_loss",
        "total_cost",
        "known_cost",
    ]
    parts = {
        (name, other): _interval((by_run[name] - by_run[other])[measures])
        for other, name in combinations(by_run, 2)
    }
    if not parts:
        return pd.DataFrame(columns=["strategy", "minus", "measure", "mean", "ci_low", "ci_high"])
    return pd.concat(parts, names=["strategy", "minus"]).reset_index()
