"""Charts of a plan's work: when it falls, and what it costs."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rbi_sim.planning.plans import Plan
from rbi_sim.report.plots import style
from rbi_sim.scenario.loader import Scenario

SCHEDULE_ROWS = 40
# The label, marker and colour of each grade of inspection, and of each other action.
WORK_MARKS = {
    "A": ("Grade A", "D", style.BLACK),
    "B": ("Grade B", "s", style.BLUE),
    "C": ("Grade C", "o", style.GREEN),
    "D": ("Grade D", "v", style.SKY),
    "recoat": ("Recoat", "P", style.ORANGE),
    "repair": ("Repair", "*", style.PURPLE),
    "replace": ("Replace", "X", style.VERMILION),
    "overhaul": ("Overhaul", "h", style.PURPLE),
    "test": ("Test", "h", style.SKY),
    "patch": ("Patch", "P", style.PURPLE),
    "dig": ("Dig", "^", style.ORANGE),
    "ili": ("ILI", ">", style.PURPLE),
}


def schedule(scenario: Scenario, plan: Plan) -> Figure:
    """A row for each component or line, for those whose work comes first."""
    names = plan.actions["component"].unique()[:SCHEDULE_ROWS]
    work = plan.actions[plan.actions["component"].isin(names)]
    work = work.drop_duplicates(["component", "date", "action", "effectiveness"])
    chart, axes = style.new_chart(style.FULL_WIDTH, 1.1 + 0.2 * max(len(names), 2))
    kind = work["effectiveness"].where(work["action"] == "inspect", work["action"])
    row = pd.Index(names).get_indexer(pd.Index(work["component"]))
    start, end = scenario.plant_or_empty().settings.period
    for stop in scenario.settings.turnarounds:
        if start <= stop.date <= end:
            day = np.datetime64(stop.date)
            axes.axvline(day, color="#CCCCCC", linewidth=7, label="Turnaround", zorder=1)  # type: ignore[arg-type]
    # Marks shrink down the list, so that two kinds of work on one day both show.
    for code, (label, marker, colour) in WORK_MARKS.items():
        if (own := (kind == code).to_numpy()).any():
            size = {"A": 8, "B": 8, "C": 5.5, "D": 5}.get(code, 7)
            axes.plot(work["date"][own], row[own], marker, color=colour, ms=size, label=label)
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
