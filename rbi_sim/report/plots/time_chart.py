"""A chart against time, described once and then drawn by matplotlib or by the browser.

A report has hundreds of these, too many to hold as pictures. So the page carries their data, and
`assets/plots.js` draws one when its row is opened.
"""

import math
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from rbi_sim.constants import Array
from rbi_sim.days import to_dates
from rbi_sim.report.plots import style
from rbi_sim.report.wording import clipped, printable


class Stroke(Enum):
    """Each value is matplotlib's line style, and SVG's dash array."""

    SOLID = "-", ""
    DASHED = "--", "7 4"
    DASH_DOT = "-.", "7 3 2 3"
    DOTTED = ":", "2 3"


class Symbol(NamedTuple):
    marker: str  # matplotlib's
    glyph: str  # the browser's


DOT = Symbol("o", "●")


@dataclass(frozen=True)
class Series:
    """A line; or points, if it has a `symbol`; or the outline of a `band`.

    `values` are in the units shown. With no `days` of its own, it takes the chart's.
    """

    name: str
    values: Array
    colour: str
    stroke: Stroke = Stroke.SOLID
    days: list[int] | None = None
    symbol: Symbol | None = None
    band: bool = False


@dataclass(frozen=True)
class TimeChart:
    """`label` is that of the y axis, and `period` the first and last days shown."""

    label: str
    period: tuple[int, int]
    days: list[int]
    series: list[Series] = field(default_factory=list)
    log: bool = False

    def for_browser(self) -> dict[str, Any]:
        series = [_for_browser(each) for each in self.series]
        return {**vars(self), "series": series}

    def draw(self, axes: Axes) -> None:
        for each in self.series:
            dates = to_dates(np.array(self.days if each.days is None else each.days))
            look: dict[str, Any] = {"color": each.colour, "label": style.literal(each.name, 44)}
            if each.band:
                half = len(dates) // 2
                upper = each.values[half:][::-1]
                axes.fill_between(dates[:half], each.values[:half], upper, lw=0, **look)
            elif each.symbol:
                axes.plot(dates, each.values, each.symbol.marker, ms=5.5, zorder=5, **look)
            else:
                axes.plot(dates, each.values, each.stroke.value[0], **look)
        first, last = self.period
        room = max((last - first) // 50, 1)
        axes.set_xlim(*to_dates(np.array([first - room, last + room])))
        style.date_axis(axes)
        style.finish(axes, "Date", self.label)
        if self.log:
            style.log_axis(axes)
        else:
            axes.set_ylim(bottom=0)


def days_of(dates: Any) -> list[int]:
    return list(np.asarray(dates, dtype="datetime64[D]").astype(int).tolist())


def _for_browser(series: Series) -> dict[str, Any]:
    values = np.asarray(series.values).tolist()
    data = {
        "name": clipped(printable(series.name), 60),
        "y": [float(f"{value:.4g}") if math.isfinite(value) else None for value in values],
        "colour": series.colour,
        "dash": series.stroke.value[1],
    }
    more = {"x": series.days, "mark": series.symbol and series.symbol.glyph, "band": series.band}
    return data | {name: value for name, value in more.items() if value}
