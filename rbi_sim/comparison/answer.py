"""What a comparison comes to: which strategy costs least, and which grade pays on each
component.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from rbi_sim.constants import Array


def best_strategy(table: pd.DataFrame) -> str:
    """The cheapest of those that hold the most, by the sampled costs if there are any."""
    holding = table[table["days_over_target"] == table["days_over_target"].min()]
    cost = holding["sampled_known_cost" if "sampled_known_cost" in table else "known_cost"]
    return str(holding["strategy"].iloc[cost.argmin()])


def answer(table: pd.DataFrame, differences: pd.DataFrame, baseline: str | None) -> str:
    """A sentence or two, from the sampled columns of `comparison.csv` if it has them.

    A strategy that misses targets which another holds is never named the best.
    """
    sampled = "sampled_known_cost" in table
    rows = table.set_index("strategy")
    cost, unpriced, failures, loss = (
        rows[f"sampled_{name}" if sampled else name]
        for name in ("known_cost", "unpriced", "expected_failures", "expected_loss")
    )
    if len(rows) < 2:
        return ""
    best, over = best_strategy(table), rows["days_over_target"]
    rivals = over == over[best]
    cheaper = cost[cost < cost[best]].sort_values(kind="stable").index
    # The next dearer strategy, or else the only ones that there are.
    others = cost.drop(best).sort_values(kind="stable")
    second = next((name for name in others.index if name not in cheaper), others.index[-1])
    unpriced, failures = unpriced[rivals], failures[rivals]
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

    def against(name: str) -> str:
        gap = cost[name] - cost[best]
        return f"{abs(gap):,.0f} {'less' if gap >= 0 else 'more'} than"

    text = f"{best} has the least {kind} cost" + " of those that hold the most" * bool(len(cheaper))
    text += f", {cost[best]:,.0f}: {against(second)} {second}"
    if baseline == second:
        text += ", the code baseline"
    elif baseline is not None and baseline != best:
        text += f", and {against(baseline)} the code intervals"
    if len(cheaper):
        days = over[cheaper[0]] - over[best]
        text += f". {cheaper[0]} costs less, but is over target for {days:,.0f} more component-days"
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
