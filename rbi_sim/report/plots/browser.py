"""The data of a component's or a crack's charts, which `assets/plots.js` draws."""

import math
from typing import Any

import numpy as np
import pandas as pd

from rbi_sim.consequence.level_1 import Consequence
from rbi_sim.reading.units import UnitSystem
from rbi_sim.report.outlook import RiskTrend, WallTrend
from rbi_sim.report.plots import style
from rbi_sim.report.plots.component import target_label
from rbi_sim.report.plots.lines import FORECASTS, Line, needs_enlarging
from rbi_sim.report.plots.work import WORK_MARKS
from rbi_sim.report.wording import clipped, mechanism_title, printable

Data = dict[str, Any]
_COLOURS = (style.BLUE, style.GREEN, style.ORANGE, style.PURPLE, style.SKY, style.GREY)
_DASHED, _DOTTED = "7 4", "2 3"
_MARKS = {"recoat": "✚", "repair": "★", "patch": "▣", "replace": "✖"}
MOST_LOCATIONS = len(_COLOURS)


def _series(name: str, values: Any, colour: str, dash: str = "", **more: Any) -> Data:
    y = [float(f"{v:.4g}") if math.isfinite(v) else None for v in np.asarray(values).tolist()]
    return {"name": clipped(printable(name), 60), "y": y, "colour": colour, "dash": dash, **more}


def _days(dates: Any) -> list[int]:
    return list(np.asarray(dates, dtype="datetime64[D]").astype(int).tolist())


def risk_data(trend: RiskTrend, system: UnitSystem) -> Data:
    scale, risk = style.risk_scale(trend.basis, system), trend.risk
    series = [
        _series("With the plan", scale(risk["with"]), style.BLUE),
        _series("Without the plan", scale(risk["without"]), style.VERMILION, _DASHED),
    ]
    if trend.set_by:
        series.append(
            _series(target_label(trend, system), scale(risk["target"]), style.BLACK, _DOTTED)
        )
    events = trend.events[trend.events["date"].isin(risk.index)]
    kind = events["effectiveness"].where(events["event"] == "inspect", events["event"])
    for code in filter(set(kind).__contains__, WORK_MARKS):
        dates = events["date"][kind == code]
        level, mark = scale(risk["with"].loc[dates]), _MARKS.get(code, code)
        series.append(_series(WORK_MARKS[code][0], level, style.BLACK, x=_days(dates), mark=mark))
    return _over_time(scale.label, trend.period, risk.index, series, log=True)


def df_data(trend: RiskTrend) -> Data:
    series = [
        _series(mechanism_title(str(name)), df, _COLOURS[n % len(_COLOURS)], _DASHED * (n % 2))
        for n, (name, df) in enumerate(trend.dfs.items())
    ]
    return _over_time("DF with the plan", trend.period, trend.dfs.index, series, log=True)


def wall_data(walls: WallTrend, system: UnitSystem) -> Data:
    """The locations that come closest to their minimum."""
    scale, series = style.Scale("Wall", "length", system), []
    closest = (walls.thickness - walls.minimum).min().sort_values().index[:MOST_LOCATIONS]
    shared = len(walls.minimum[closest].T.drop_duplicates()) == 1
    for name, colour in zip(closest, _COLOURS, strict=False):
        series.append(_series(name or "Expected wall", scale(walls.thickness[name]), colour))
        if len(read := walls.readings[walls.readings["location"] == name]):
            label, wall = f"{name} read" if name else "Readings", scale(read["wall"])
            series.append(_series(label, wall, colour, x=_days(read["date"]), mark="●"))
        if not shared:
            series.append(_series(f"{name} minimum", scale(walls.minimum[name]), colour, _DASHED))
    if shared:
        series.append(
            _series("Minimum", scale(walls.minimum[closest[0]]), style.VERMILION, _DASHED)
        )
    if walls.target.notna().any():
        series.append(_series("Thickness target", scale(walls.target), style.BLACK, _DOTTED))
    days = _days(walls.thickness.index)
    return _over_time(scale.label, (days[0], days[-1]), walls.thickness.index, series, log=False)


def crack_data(line: Line, crack: str) -> dict[str, Data]:
    """By title. Where the forecast is short beside the crack's past, it is also drawn alone."""
    curve, readings, row = line.rows_of(crack)
    scale, wall = style.Scale("Depth", "length", line.system), row["wall_thickness"].iloc[0]
    days, series = _days(curve["date"]), []
    if curve["depth_p5"].notna().all():
        outline = np.append(curve["depth_p5"], curve["depth_p95"][::-1]).clip(max=wall)
        series.append(
            _series(
                "Model, 5 to 95 %", scale(outline), style.PALE_BLUE, x=days + days[::-1], band=True
            )
        )
    for column, (name, colour) in FORECASTS.items():
        if curve[column].notna().any():
            depth = scale(curve[column].where(curve[column] <= wall))
            series.append(_series(name, depth, colour, _DASHED * (column != "depth")))

    def since(first: pd.Timestamp) -> Data:
        read, period = readings[readings["date"] >= first], (_days([first])[0], days[-1])
        own = [
            _series(name, scale([depth] * 2), colour, _DOTTED, x=period)
            for name, depth, colour in (
                ("Limit depth", row["limit_depth"].iloc[0], style.VERMILION),
                ("Wall", wall, style.GREY),
            )
        ]
        own.append(
            _series("Readings", scale(read["depth"]), style.BLACK, x=_days(read["date"]), mark="●")
        )
        return _over_time(scale.label, period, pd.Index(curve["date"]), series + own, log=False)

    charts = {"Depth": since(readings["date"].min())}
    if needs_enlarging(curve, readings):
        charts["The forecast, enlarged"] = since(min(curve["date"].min(), readings["date"].max()))
    return charts


def _over_time(
    label: str, period: tuple[int, int], dates: pd.Index, series: list[Data], *, log: bool
) -> Data:
    return {"label": label, "period": period, "days": _days(dates), "series": series, "log": log}


def cost_data(found: Consequence) -> Data:
    bars = [(name.capitalize(), round(float(cost[0]))) for name, cost in found.costs.items()]
    return {"bars": bars, "colour": style.BLUE}


def area_data(found: Consequence, scale: style.Scale) -> Data:
    areas = {
        "Fire: damage": found.fire.damage,
        "Fire: injury": found.fire.injury,
        "Toxic: injury": found.toxic,
        "Steam or acid: injury": found.splash,
    }
    bars = [(name, round(float(scale(found.release.mean(a)[0])), 2)) for name, a in areas.items()]
    return {"bars": [bar for bar in bars if not np.isnan(bar[1])], "colour": style.ORANGE}
