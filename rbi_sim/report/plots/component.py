"""The charts of one component: its risk, its DF by mechanism, its wall and its consequence."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from rbi_sim.consequence.level_1 import Consequence
from rbi_sim.planning.plant.judging.targets import Target
from rbi_sim.reading.units import UnitSystem, shown
from rbi_sim.report.outlook import RiskTrend, WallTrend
from rbi_sim.report.plots import style
from rbi_sim.report.plots.time_chart import DOT, Series, Stroke, TimeChart, days_of
from rbi_sim.report.plots.work import kinds_of_work
from rbi_sim.report.wording import mechanism_title

_TARGET_WORDS = {
    Target.DF: ("DF", ""),
    Target.POF: ("POF", "per_year"),
    Target.AREA_RISK: ("area risk", "area_risk"),
    Target.SAFETY_RISK: ("safety risk", "injury_rate"),
    Target.FINANCIAL_RISK: ("financial risk", "money_rate"),
}
_COLOURS = (style.BLUE, style.GREEN, style.ORANGE, style.PURPLE, style.SKY, style.GREY)
MOST_LOCATIONS = len(_COLOURS)


def component_chart(trend: RiskTrend, system: UnitSystem) -> Figure:
    figure = Figure(figsize=(style.FULL_WIDTH, 3.6))
    for chart, left, gutter, columns in (
        (risk_chart(trend, system), 0.085, 0.8, 3),
        (df_chart(trend), 0.585, 0.6, 2),
    ):
        axes = style.fixed_axes(figure, left, 0.405, 0.71, gutter)
        chart.draw(axes)
        style.legend(axes, columns)
    return figure


def risk_chart(trend: RiskTrend, system: UnitSystem) -> TimeChart:
    scale, risk = style.risk_scale(trend.basis, system), trend.risk
    series = [
        Series("With the plan", scale(risk["with"]), style.BLUE),
        Series("Without the plan", scale(risk["without"]), style.VERMILION, Stroke.DASHED),
    ]
    if trend.set_by:
        label = _target_label(trend, system)
        series.append(Series(label, scale(risk["target"]), style.BLACK, Stroke.DOTTED))
    events = trend.events[trend.events["date"].isin(risk.index)]
    for look, rows in kinds_of_work(events["event"], events["effectiveness"], others=False):
        dates = events["date"][rows]
        level = scale(risk["with"].loc[dates])
        series.append(
            Series(look.label, level, look.colour, days=days_of(dates), symbol=look.symbol)
        )
    return TimeChart(scale.label, trend.period, days_of(risk.index), series, log=True)


def _target_label(trend: RiskTrend, system: UnitSystem) -> str:
    if len(trend.set_by) > 1:
        return "Tightest target"
    target, value = trend.set_by[0]
    words, quantity = _TARGET_WORDS[target]
    return f"Target ({words} {shown(value, quantity, system)})"


def df_chart(trend: RiskTrend) -> TimeChart:
    series = [
        Series(mechanism_title(str(name)), df.to_numpy(), colour, stroke)
        for (name, df), colour, stroke in zip(trend.dfs.items(), cycle(_COLOURS), cycle(Stroke))
    ]
    return TimeChart("DF with the plan", trend.period, days_of(trend.dfs.index), series, log=True)


def wall_chart(walls: WallTrend, system: UnitSystem) -> TimeChart:
    """The locations that come closest to their minimum."""
    scale, series = style.Scale("Wall", "length", system), []
    closest = (walls.thickness - walls.minimum).min().sort_values().index[:MOST_LOCATIONS]
    shared = len(walls.minimum[closest].T.drop_duplicates()) == 1
    for name, colour in zip(closest, _COLOURS, strict=False):
        series.append(Series(name or "Expected wall", scale(walls.thickness[name]), colour))
        if len(read := walls.readings[walls.readings["location"] == name]):
            label, wall = f"{name} read" if name else "Readings", scale(read["wall"])
            series.append(Series(label, wall, colour, days=days_of(read["date"]), symbol=DOT))
        if not shared:
            minimum = scale(walls.minimum[name])
            series.append(Series(f"{name} minimum", minimum, colour, Stroke.DASHED))
    if shared:
        minimum = scale(walls.minimum[closest[0]])
        series.append(Series("Minimum", minimum, style.VERMILION, Stroke.DASHED))
    if walls.target.notna().any():
        series.append(Series("Thickness target", scale(walls.target), style.BLACK, Stroke.DOTTED))
    days = days_of(walls.thickness.index)
    return TimeChart(scale.label, (days[0], days[-1]), days, series)


def cost_bars(found: Consequence) -> dict[str, Any]:
    bars = [(name.capitalize(), round(float(cost[0]))) for name, cost in found.costs.items()]
    return {"bars": bars, "colour": style.BLUE}


def area_bars(found: Consequence, scale: style.Scale) -> dict[str, Any]:
    areas = {
        "Fire: damage": found.fire.damage,
        "Fire: injury": found.fire.injury,
        "Toxic: injury": found.toxic,
        "Steam or acid: injury": found.splash,
    }
    bars = [(name, round(float(scale(found.release.mean(a)[0])), 2)) for name, a in areas.items()]
    return {"bars": [bar for bar in bars if not np.isnan(bar[1])], "colour": style.ORANGE}
