"""The chart of one component: its risk against its target, and its DF by mechanism."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rbi_sim.days import to_dates
from rbi_sim.planning.plant.judging.targets import Target
from rbi_sim.reading.units import UnitSystem, shown
from rbi_sim.report.outlook import RiskTrend
from rbi_sim.report.plots import style
from rbi_sim.report.plots.work import WORK_MARKS
from rbi_sim.report.wording import mechanism_title

_TARGET_WORDS = {
    Target.DF: ("DF", ""),
    Target.POF: ("POF", "per_year"),
    Target.AREA_RISK: ("area risk", "area_risk"),
    Target.SAFETY_RISK: ("safety risk", "injury_rate"),
    Target.FINANCIAL_RISK: ("financial risk", "money_rate"),
}


def component_chart(trend: RiskTrend, system: UnitSystem) -> Figure:
    figure = Figure(figsize=(style.FULL_WIDTH, 3.6))
    for start, gutter, label in ((0.085, 0.8, ""), (0.585, 0.6, "DF with the plan")):
        axes = style.fixed_axes(figure, start, 0.405, 0.71, gutter)
        style.finish(axes, "Date", label)
        style.date_axis(axes)
    left, right = figure.axes
    _risk(left, trend, system)
    for index, (name, df) in enumerate(trend.dfs.items()):
        label = style.literal(mechanism_title(str(name)), 36)
        right.plot(df.index, df, label=label, **style.series_style(index))
    for axes, columns in ((left, 3), (right, 2)):
        axes.set_xlim(*to_dates(np.add(trend.period, (-30, 30))))
        style.log_axis(axes)
        style.legend(axes, columns)
    return figure


def target_label(trend: RiskTrend, system: UnitSystem) -> str:
    if len(trend.set_by) > 1:
        return "Tightest target"
    target, value = trend.set_by[0]
    words, quantity = _TARGET_WORDS[target]
    return f"Target ({words} {shown(value, quantity, system)})"


def _risk(axes: Axes, trend: RiskTrend, system: UnitSystem) -> None:
    scale, risk = style.risk_scale(trend.basis, system), trend.risk
    axes.plot(risk.index, scale(risk["with"]), color=style.BLUE, label="With the plan")
    axes.plot(
        risk.index, scale(risk["without"]), "--", color=style.VERMILION, label="Without the plan"
    )
    if trend.set_by:
        label = target_label(trend, system)
        axes.plot(risk.index, scale(risk["target"]), ":", color=style.BLACK, label=label)
    events = trend.events[trend.events["date"].isin(risk.index)]
    kind = events["effectiveness"].where(events["event"] == "inspect", events["event"])
    for code, (label, marker, colour) in WORK_MARKS.items():
        if len(dates := events["date"][kind == code]):
            level = scale(risk["with"].loc[dates])
            axes.plot(dates, level, marker, color=colour, markersize=5.5, label=label)
    axes.set_ylabel(scale.label, fontsize=style.FONT_SIZE)
