"""Charts of one pipeline and its cracks."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rbi_sim.planning.pipeline.forecast import Forecast
from rbi_sim.reading.units import UnitSystem
from rbi_sim.report.plots import style
from rbi_sim.report.plots.time_chart import DOT, Series, Stroke, TimeChart, days_of

# More points than this are drawn as a picture, whose size does not grow with their number.
VECTOR_POINTS = 600
_LONGEST_LIFE, _SHORTEST_LIFE = 100.0, 0.1  # years
_MOST_GAUGES = 6
_FORECASTS = {
    "depth": ("Model", style.BLUE, Stroke.SOLID),
    "linear_depth": ("Straight line", style.ORANGE, Stroke.DASHED),
    "fixed_rate_depth": ("Fixed rate", style.GREEN, Stroke.DASH_DOT),
}


@dataclass(frozen=True)
class Line:
    """One pipeline's rows of a forecast. `pof` is that of the whole line."""

    system: UnitSystem
    cracks: pd.DataFrame
    growth: pd.DataFrame
    readings: pd.DataFrame
    cycles: pd.DataFrame
    pof: pd.DataFrame
    target_pof: float
    laws: pd.DataFrame
    field_depths: pd.DataFrame
    metal_loss: pd.DataFrame
    acceptance: pd.DataFrame
    ili_dates: pd.DataFrame
    operating_pressure: float
    failure_means: str

    @classmethod
    def of(cls, forecast: Forecast, name: str, system: UnitSystem) -> "Line":
        def own(table: pd.DataFrame) -> pd.DataFrame:
            return table[table["pipeline"] == name]

        return cls(
            system,
            own(forecast.cracks),
            own(forecast.growth),
            own(forecast.readings),
            own(forecast.cycles),
            own(forecast.pof[forecast.pof["level"] == "line"]),
            float(own(forecast.pipelines)["target_pof"].iloc[0]),
            own(forecast.laws),
            own(forecast.field_depths),
            own(forecast.metal_loss),
            own(forecast.acceptance),
            own(forecast.ili_dates),
            *own(forecast.pipelines)[["operating_pressure", "failure_means"]].iloc[0],
        )

    def rows_of(self, crack: str) -> list[pd.DataFrame]:
        """A crack's growth, its readings, and its one row of the cracks."""
        return [
            table[table["crack"] == crack] for table in (self.growth, self.readings, self.cracks)
        ]

    @property
    def reading_pairs(self) -> pd.DataFrame:
        """The last two depths of each crack that has two."""
        readings = self.readings.assign(earlier=self.readings.groupby("crack")["depth"].shift())
        return readings.drop_duplicates("crack", keep="last").dropna(subset="earlier")


def crack_charts(line: Line, crack: str) -> dict[str, TimeChart]:
    """By title. Where the forecast is short beside the crack's past, it is also drawn alone."""
    curve, readings, row = line.rows_of(crack)
    scale, wall = _depth(line), row["wall_thickness"].iloc[0]
    days, forecasts = days_of(curve["date"]), []
    if curve["depth_p5"].notna().all():
        outline = scale(np.append(curve["depth_p5"], curve["depth_p95"][::-1]).clip(max=wall))
        name = "Model, 5 to 95 %"
        forecasts.append(Series(name, outline, style.PALE_BLUE, days=days + days[::-1], band=True))
    for column, (name, colour, stroke) in _FORECASTS.items():
        if curve[column].notna().any():
            depth = scale(curve[column].where(curve[column] <= wall))
            forecasts.append(Series(name, depth, colour, stroke))

    def since(first: pd.Timestamp) -> TimeChart:
        read, period = readings[readings["date"] >= first], (days_of([first])[0], days[-1])
        levels = [
            Series(name, scale([depth] * 2), colour, Stroke.DOTTED, list(period))
            for name, depth, colour in (
                ("Limit depth", row["limit_depth"].iloc[0], style.VERMILION),
                ("Wall", wall, style.GREY),
            )
        ]
        depths, read_on = scale(read["depth"]), days_of(read["date"])
        points = Series("Readings", depths, style.BLACK, days=read_on, symbol=DOT)
        return TimeChart(scale.label, period, days, [*forecasts, *levels, points])

    first, last, end = readings["date"].min(), curve["date"].min(), curve["date"].max()
    charts = {"Depth": since(first)}
    if pd.Timedelta(days=7) < end - last < (end - first) / 4:
        charts["The forecast, enlarged"] = since(min(last, readings["date"].max()))
    return charts


def crack_depth(line: Line, crack: str) -> Figure:
    charts = crack_charts(line, crack)
    figure = Figure(figsize=(style.HALF_WIDTH * len(charts), 3.6))
    panels = [(0.06, 0.42), (0.56, 0.42)] if len(charts) > 1 else [(0.12, 0.84)]
    for chart, (left, width) in zip(charts.values(), panels, strict=True):
        chart.draw(style.fixed_axes(figure, left, width, 0.7, gutter=0.45))
    style.legend(figure.axes[0])
    for axes, title in zip(figure.axes[1:], list(charts)[1:], strict=True):
        axes.set_title(title, fontsize=style.FONT_SIZE, y=1)
    return figure


def life_along_line(line: Line) -> Figure:
    chart, axes = style.new_chart()
    distance, cracks = style.Scale("Distance", "distance", line.system), line.cracks
    repaired = cracks["repair_date"].notna()
    for rows, label, marker, colour in (
        (repaired, "Repaired, or repair booked", "x", style.GREY),
        (~repaired, "Not repaired", "o", style.BLUE),
    ):
        if rows.any():
            axes.plot(
                distance(cracks["distance"][rows]),
                cracks["remaining_life"][rows].clip(_SHORTEST_LIFE, _LONGEST_LIFE),
                marker,
                color=colour,
                markersize=3.5,
                clip_on=False,
                label=label,
                rasterized=len(cracks) > VECTOR_POINTS,
            )
    style.log_axis(axes)
    axes.set_ylim(_SHORTEST_LIFE, _LONGEST_LIFE)
    axes.xaxis.set_major_formatter("{x:,.7g}")
    style.finish(axes, distance.label, "Life from the last reading [yr]")
    style.legend(axes)
    return chart


def law_weights(line: Line) -> Figure:
    (chart, axes), laws = style.new_chart(), line.laws
    colours = [style.BLUE if used else style.GREY for used in laws["used"]]
    bars = axes.barh(
        laws["law"].str.replace("_", " ").str.replace("ph", "pH"),
        laws["weight"],
        0.6,
        color=colours,
    )
    axes.bar_label(
        bars, [f"{weight:.0%}" for weight in laws["weight"]], padding=3, fontsize=style.FONT_SIZE
    )
    axes.set_xlim(0, 1.1)
    axes.invert_yaxis()
    style.finish(axes, "Weight from the readings", "")
    return chart


def _tool_against_ditch(line: Line) -> Figure:
    (chart, axes), depth, dug = style.new_chart(), _depth(line), line.field_depths
    top, band = (
        depth(dug[["tool_depth", "field_depth"]].max().max()) * 1.15 or 1,
        depth(dug["tolerance"].median()),
    )
    axes.fill_between(
        [0, top], [-band, top - band], [band, top + band], color="#E4E4E4", lw=0, label="Tolerance"
    )
    axes.plot([0, top], [0, top], "--", color=style.GREY)
    for index, (run, own) in enumerate(dug.groupby("run")):
        colour, label = style.series_style(index)["color"], f"Run of {str(run)[:10]}"
        axes.plot(
            depth(own["field_depth"]),
            depth(own["tool_depth"]),
            "o",
            ms=4,
            color=colour,
            label=label,
        )
    axes.set(xlim=(0, top), ylim=(0, top))
    style.finish(axes, f"{depth.label}, in the ditch", f"{depth.label}, by the tool")
    style.legend(axes)
    return chart


def unity_plot(line: Line) -> Figure:
    """The tool against the ditch, where depths were measured there; or else run against run."""
    if len(line.field_depths):
        return _tool_against_ditch(line)
    chart, axes = style.new_chart()
    pairs, depth = line.reading_pairs, _depth(line)
    before, after = depth(pairs["earlier"]), depth(pairs["depth"])
    top = np.max([0, *before, *after]) * 1.1 or 1
    axes.plot([0, top], [0, top], "--", color=style.GREY, label="No growth")
    many = len(pairs) > VECTOR_POINTS
    axes.plot(before, after, "o", color=style.BLUE, ms=4, alpha=0.6, label="Crack", rasterized=many)
    axes.set(xlim=(0, top), ylim=(0, top))
    style.finish(axes, f"{depth.label}, reading before", f"{depth.label}, last reading")
    style.legend(axes)
    return chart


def cycle_histogram(line: Line) -> Figure:
    chart, axes = style.new_chart()
    pressure = style.Scale("Pressure range", "pressure", line.system)
    gauges = list(line.cycles.groupby("gauge", sort=False))[:_MOST_GAUGES]
    for index, (gauge, bins) in enumerate(gauges):
        width = pressure(bins["range_to"] - bins["range_from"]) * 0.9 / len(gauges)
        axes.bar(
            pressure(bins["range_from"]) + index * width,
            bins["cycles_per_year"],
            width,
            align="edge",
            color=style.series_style(index)["color"],
            label=style.literal(str(gauge), 22) or "Gauge",
        )
    if (counts := line.cycles["cycles_per_year"]).any():
        axes.set_yscale("log")
        axes.set_ylim(bottom=10 ** np.floor(np.log10(counts[counts > 0].min() / 2)))
        axes.minorticks_off()
    axes.yaxis.set_major_formatter(style.plain_numbers())
    style.finish(axes, pressure.label, "Cycles [1/yr]")
    style.legend(axes)
    return chart


def line_pof(line: Line) -> Figure:
    chart, axes = style.new_chart()
    label = "With no more digs or ILI"
    axes.plot(line.pof["date"], line.pof["pof"], color=style.BLUE, label=label)
    if not np.isnan(line.target_pof):
        axes.axhline(line.target_pof, color=style.BLACK, linestyle=":", label="Target")
    style.log_axis(axes)
    axes.set_ylim(top=min(axes.get_ylim()[1], 1.3))  # A chance ends at 1.
    style.date_axis(axes)
    style.finish(axes, "Date", "Chance of a failure in a year")
    chart.supxlabel(f"A failure is {line.failure_means}.", fontsize=style.FONT_SIZE - 1)
    style.legend(axes)
    return chart


def digs_against_ili(line: Line) -> Figure:
    """The digs that each date of the next run needs, and with prices, what it all costs."""
    dates, priced = line.ili_dates, bool(line.ili_dates["cost"].notna().all())
    panels = {"digs": "Joints to dig first"}
    panels |= (
        {"cost": "Cost of the run and those digs", "cost_a_year": "Cost for each year between runs"}
        if priced
        else {}
    )
    chart = Figure(
        figsize=(style.FULL_WIDTH if priced else style.HALF_WIDTH, 3.6), layout="constrained"
    )
    for axes, (column, label) in zip(
        chart.subplots(1, len(panels), squeeze=False)[0], panels.items(), strict=True
    ):
        for index, (threats, own) in enumerate(dates.groupby("threats", sort=False)):
            # A row's digs are enough up to its date.
            steps = "default" if column == "cost_a_year" else "steps-pre"
            axes.plot(
                own["date"],
                own[column],
                drawstyle=steps,
                label=f"Run for {threats}",
                **style.series_style(index),
            )
        planned = dates[dates["planned"]]
        axes.plot(planned["date"], planned[column], "ko", ms=6, clip_on=False, label="Planned")
        # A run soon after the last costs so much a year that it would flatten the rest.
        top = (
            min(dates[column].max(), 4 * planned[column].max())
            if column == "cost_a_year"
            else dates[column].max()
        )
        axes.set_ylim(0, 1.08 * top or 1)
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        axes.yaxis.set_major_formatter(style.plain_numbers())
        style.date_axis(axes)
        style.finish(axes, "Date of the next ILI", label)
    style.legend(chart.axes[0])
    return chart


def _depth(line: Line) -> style.Scale:
    return style.Scale("Depth", "length", line.system)
