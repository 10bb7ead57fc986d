"""Charts that set strategies side by side."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rbi_sim.comparison.compare import Comparison
from rbi_sim.comparison.costs import PARTS
from rbi_sim.reading.units import UnitSystem
from rbi_sim.report.plots import style

MOST_STRATEGIES = 12
_MARKERS = "osD^vPX"


def strategy_risk(comparison: Comparison, system: UnitSystem) -> Figure:
    chart, axes = style.new_chart(style.FULL_WIDTH)
    scale = style.risk_scale(comparison.risk_basis, system)
    curves = list(comparison.risk_over_time.groupby("strategy", sort=False))[:MOST_STRATEGIES]
    for index, (name, curve) in enumerate(curves):
        label = style.literal(str(name))
        axes.plot(curve["date"], scale(curve["risk"]), label=label, **style.series_style(index))
    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_formatter(style.plain_numbers())
    style.date_axis(axes)
    style.finish(axes, "Date", scale.label)
    style.legend(axes, 5)
    return chart


def cost_against_risk(comparison: Comparison, system: UnitSystem) -> Figure:
    chart, axes = style.new_chart()
    table = comparison.table.head(MOST_STRATEGIES)
    scale, (spend, spend_label) = style.risk_scale(comparison.risk_basis, system), _spend(table)
    for index, row in enumerate(table.to_dict("records")):
        axes.plot(
            row[spend],
            scale(row["mean_risk"]),
            _MARKERS[index % len(_MARKERS)],
            color=style.series_style(index)["color"],
            markersize=8,
            clip_on=False,
            label=style.literal(row["strategy"], 22),
        )
    _from_zero(chart, spend_label, f"{scale.label}, mean")
    style.legend(axes)
    return chart


def total_cost(comparison: Comparison) -> Figure:
    """From the sampled runs, if there are any. A part whose cost is unknown is left out."""
    table, prefix = (
        comparison.table.head(MOST_STRATEGIES),
        "sampled_" * bool(len(comparison.sampled)),
    )
    chart, axes = _by_strategy(table)
    left = np.zeros(len(table))
    for index, (part, label) in enumerate(
        zip(PARTS, ("Inspection", "Follow-up", "Repair", "Expected loss"), strict=True)
    ):
        if (width := table[prefix + part].fillna(0).to_numpy()).any():
            axes.barh(
                np.arange(len(table)),
                width,
                0.6,
                left,
                color=style.series_style(index)["color"],
                label=label,
            )
            left = left + width
    for row in np.flatnonzero(table[f"{prefix}total_cost"].isna()).tolist():
        axes.annotate(" + unknown", (left[row], row), va="center", fontsize=style.FONT_SIZE)
    axes.set_xlim(0, left.max() * (1.3 if axes.texts else 1.05) or 1)
    style.finish(axes, "Total cost [money]", "")
    style.legend(axes, 4)
    return chart


def failures(comparison: Comparison) -> Figure:
    rows = comparison.sampled.query("measure == 'expected_failures'").head(MOST_STRATEGIES)
    (chart, axes), position = _by_strategy(rows), np.arange(len(rows))
    axes.hlines(
        position, rows["p10"], rows["p90"], color=style.SKY, linewidth=5, label="8 runs in 10"
    )
    margin = rows["ci_high"] - rows["mean"]
    axes.errorbar(
        rows["mean"],
        position,
        xerr=margin,
        fmt="o",
        color=style.BLACK,
        markersize=4,
        capsize=4,
        label="Mean, with its 95 % interval",
    )
    axes.set_xlim(left=0)
    style.finish(axes, "Expected failures in the plan period", "")
    style.legend(axes)
    return chart


def _by_strategy(table: pd.DataFrame) -> tuple[Figure, Axes]:
    chart, axes = style.new_chart()
    axes.set_yticks(range(len(table)), [style.literal(name, 22) for name in table["strategy"]])
    axes.set_ylim(len(table) - 0.4, -0.6)
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]))
    axes.xaxis.set_major_formatter(style.plain_numbers())
    return chart, axes


def target_sweep(comparison: Comparison, system: UnitSystem) -> Figure:
    chart, axes = style.new_chart()
    table = comparison.target_sweep
    scale, (spend, spend_label) = style.risk_scale(comparison.risk_basis, system), _spend(table)
    table = table.assign(shown=scale(table["mean_risk"]))
    axes.plot(table[spend], table["shown"], "o-", color=style.BLUE, clip_on=False)
    # Several targets may lead to the same plan.
    for _, same in table.groupby([spend, "shown"]):
        axes.annotate(
            ", ".join(f"×{multiple:g}" for multiple in same["target_multiple"]),
            (same[spend].iloc[0], same["shown"].iloc[0]),
            xytext=(5, 5),
            textcoords="offset points",
            fontsize=style.FONT_SIZE,
        )
    _from_zero(chart, spend_label, f"{scale.label}, mean")
    return chart


def _spend(table: pd.DataFrame) -> tuple[str, str]:
    priced = table["cost"].notna().all()
    return ("cost", "Cost [money]") if priced else ("inspections", "Inspections")


def _from_zero(chart: Figure, x_label: str, y_label: str) -> None:
    axes = chart.axes[0]
    axes.set_xlim(0, axes.dataLim.x1 * 1.12 or 1)
    axes.set_ylim(0, axes.dataLim.y1 * 1.12 or 1)
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(style.plain_numbers())
    style.finish(axes, x_label, y_label)
