"""What a comparison comes to: which strategy costs least, and which grade pays on each
component.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from rbi_sim.constants import Array


def answer(table: pd.DataFrame, differences: pd.DataFrame, baseline: str | None) -> str:
    """A sentence or two, from the sampled columns of `comparison.csv` if it has them."""
    sampled = "sampled_known_cost" in table
    rows = table.set_index("strategy")
    cost, unpriced, failures, loss = (
        rows[f"sampled_{name}" if sampled else name]
        for name in ("known_cost", "unpriced", "expected_failures", "expected_loss")
    )
    if len(rows) < 2:
        return ""
    best, second = cost.sort_values(kind="stable").index[:2]
    if unpriced[best] > unpriced.min() * (1 + 1e-9):
        return (
            f"No strategy can be named the cheapest: {best} has the least known cost, but "
            f"{unpriced.idxmin()} has less work that has no price. Price it under [costs]."
        )
    if loss.isna().any() and failures[best] > failures.min() * (1 + 1e-9):
        return (
            f"No strategy can be named the cheapest: {best} has the least known cost, but "
            f"{failures.idxmin()} has fewer failures, which have no price without cof_financial."
            + " Some work has no price either."
            * bool(unpriced.any())
        )
    kind = "known" if unpriced.any() or loss.isna().any() else "total"
    text = (
        f"{best} has the least {kind} cost, {cost[best]:,.0f}: "
        f"{cost[second] - cost[best]:,.0f} less than {second}"
    )
    if baseline == second:
        text += ", the code baseline"
    elif baseline not in (None, best):
        text += f", and {cost[baseline] - cost[best]:,.0f} less than the code intervals"
    if not sampled:
        return (
            f"{text}. That is on paper, where no inspection finds anything: add --runs to see "
            f"what findings change."
        )
    pair = differences[
        differences["strategy"].isin([best, second])
        & differences["minus"].isin([best, second])
        & (differences["measure"] == "known_cost")
    ].iloc[0]
    margin = pair["ci_high"] - pair["mean"]
    told = "tell" if abs(pair["mean"]) > margin else "cannot tell"
    return (
        f"{text}. The runs {told} it from {second}: the difference is known to ±{margin:,.0f} "
        f"at 95 %."
    )


def grade_table(names: Array, by_grade: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """From each component's means at the code intervals, with each grade, the best first."""
    grades, each = np.array([*by_grade, ""], dtype=object), np.arange(len(names))
    total, spent, failures, done = (
        np.column_stack([means[name] for means in by_grade.values()])
        for name in ("known_cost", "cost", "expected_failures", "inspections")
    )
    unpriced = np.column_stack([means["unpriced"] for means in by_grade.values()])
    priced = ~np.any([means["expected_loss"].isna() for means in by_grade.values()], axis=0)
    best = np.where(done > 0, total, np.inf).argmin(axis=1)
    known = (done > 0).any(axis=1) & priced & (unpriced[each, best] <= unpriced.min(axis=1) + 1e-9)
    # Where no grade can be named, the step is shown from the lightest.
    base = np.where(known, best, len(by_grade) - 1)
    up = np.where((base > 0) & (done[each, base - 1] > 0), base - 1, -1)
    extra = np.where(up >= 0, spent[each, up] - spent[each, base], np.nan)
    avoided = np.where(up >= 0, failures[each, base] - failures[each, up], np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        each_avoided = np.where(avoided > 0, extra / avoided, np.where(up >= 0, np.inf, np.nan))
    table = pd.DataFrame(
        {
            "component": names,
            "best_grade": grades[np.where(known, best, -1)],
            **{
                f"known_cost_{grade.lower()}": np.where(done[:, n] > 0, total[:, n], np.nan)
                for n, grade in enumerate(by_grade)
            },
            "next_grade": grades[up],
            "extra_cost": extra,
            "failures_avoided": avoided,
            "cost_per_failure_avoided": each_avoided,
        }
    )
    return table.iloc[np.flatnonzero((done > 0).any(axis=1))].reset_index(drop=True)
