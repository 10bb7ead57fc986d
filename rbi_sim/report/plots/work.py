"""Charts of a plan's work: when it falls, and what it costs."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rbi_sim.constants import Array
from rbi_sim.planning.plans import Plan
from rbi_sim.report.plots import style
from rbi_sim.report.plots.time_chart import Symbol
from rbi_sim.scenario.loader import Scenario

SCHEDULE_ROWS = 40


class WorkLook(NamedTuple):
    label: str
    symbol: Symbol
    colour: str
    size: float = 7  # Lighter grades are smaller, so that two kinds of work on one day both show.


# By grade of inspection, or by other action.
_LOOKS = {
    "A": WorkLook("Grade A", Symbol("D", "A"), style.BLACK, 8),
    "B": WorkLook("Grade B", Symbol("s", "B"), style.BLUE, 8),
    "C": WorkLook("Grade C", Symbol("o", "C"), style.GREEN, 5.5),
    "D": WorkLook("Grade D", Symbol("v", "D"), style.SKY, 5),
    "recoat": WorkLook("Recoat", Symbol("P", "✚"), style.ORANGE),
    "repair": WorkLook("Repair", Symbol("*", "★"), style.PURPLE),
    "replace": WorkLook("Replace", Symbol("X", "✖"), style.VERMILION),
    "overhaul": WorkLook("Overhaul", Symbol("h", "⬢"), style.PURPLE),
    "test": WorkLook("Test", Symbol("h", "⬢"), style.SKY),
    "patch": WorkLook("Patch", Symbol("P", "▣"), style.PURPLE),
    "dig": WorkLook("Dig", Symbol("^", "▲"), style.ORANGE),
    "ili": WorkLook("ILI", Symbol(">", "▶"), style.PURPLE),
}
_OTHER_WORK = WorkLook("Other work", Symbol("p", "⬟"), style.GREY)


def kinds_of_work(
    action: pd.Series, grade: pd.Series, *, others: bool = True
) -> Iterator[tuple[WorkLook, Array]]:
    """Each kind that some rows have, with a mask of them. Any `others` come last, together."""
    kind = grade.where(action == "inspect", action)
    masks = {look: kind == code for code, look in _LOOKS.items()}
    masks[_OTHER_WORK] = ~kind.isin(list(_LOOKS)) & others
    return ((look, rows.to_numpy()) for look, rows in masks.items() if rows.any())


def schedule(scenario: Scenario, plan: Plan) -> Figure:
    """A row for each component or line, for those whose work comes first."""
    names = plan.actions["component"].unique()[:SCHEDULE_ROWS]
    work = plan.actions[plan.actions["component"].isin(names)]
    work = work.drop_duplicates(["component", "date", "action", "effectiveness"])
    chart, axes = style.new_chart(style.FULL_WIDTH, 1.1 + 0.2 * max(len(names), 2))
    row = pd.Index(names).get_indexer(pd.Index(work["component"]))
    start, end = scenario.plant_or_empty().settings.period
    for stop in scenario.settings.turnarounds:
        if start <= stop.date <= end:
            day = np.datetime64(stop.date)
            axes.axvline(day, color="#CCCCCC", linewidth=7, label="Turnaround", zorder=1)  # type: ignore[arg-type]
    for look, own in kinds_of_work(work["action"], work["effectiveness"]):
        marker, colour = look.symbol.marker, look.colour
        axes.plot(work["date"][own], row[own], marker, color=colour, ms=look.size, label=look.label)
    margin = (pd.Timestamp(end) - pd.Timestamp(start)) / 60 + pd.Timedelta(days=1)
    axes.set_xlim(pd.Timestamp(start) - margin, pd.Timestamp(end) + margin)  # type: ignore[arg-type]
    axes.set_yticks(range(len(names)), [style.literal(name, 40) for name in names])
    axes.set_ylim(max(len(names), 1) - 0.4, -0.6)
    style.date_axis(axes)
    style.finish(axes, "Date", "")
    style.legend(axes, 10)
    return chart


def cost_by_year(scenario: Scenario, plan: Plan) -> Figure:
    chart, axes = style.new_chart(style.FULL_WIDTH, 2.8)
    work, (start, end) = plan.actions, scenario.plant_or_empty().settings.period
    years, on_line = np.arange(start.year, end.year + 1), work["action"].isin(["dig", "ili"])
    in_turnaround, stacked = work["turnaround"].astype(bool), np.zeros(len(years))
    # Whatever a yearly cap leaves out is stacked above what it covers.
    for label, rows, colour in (
        ("On stream", ~in_turnaround & ~on_line, style.BLUE),
        ("In a turnaround", in_turnaround, style.ORANGE),
        ("Digs and ILI", on_line, style.SKY),
    ):
        if rows.any():
            cost = work["cost"][rows].groupby(work["date"][rows].dt.year).sum()
            heights = cost.reindex(years, fill_value=0).to_numpy(dtype=float)
            axes.bar(years, heights, 0.7, bottom=stacked, color=colour, label=label)
            stacked = stacked + heights
    budget = plan.budget
    caps = budget[(budget["resource"] == "cost") & budget["period"].str.isdigit()].dropna()
    if len(caps):
        year, whole = caps["period"].astype(int), scenario.settings.budget.year_includes_turnarounds
        label = "Budget" if whole else "Budget for on-stream work"
        axes.hlines(caps["cap"], year - 0.45, year + 0.45, color=style.BLACK, label=label)
    axes.set_ylim(0, np.max([*stacked, *caps["cap"]]) * 1.08 or 1)
    axes.xaxis.set_major_locator(MaxNLocator(16, integer=True, min_n_ticks=1))
    axes.xaxis.set_major_formatter("{x:.0f}")
    axes.set_xlim(years[0] - 0.6, years[-1] + 0.6)
    axes.yaxis.set_major_formatter(style.plain_numbers())
    style.finish(axes, "Year", "Cost [money]")
    axes.xaxis.grid(False)
    style.legend(axes, 4)
    return chart
