"""What all charts share: colours, axes, units, and the handling of users' text."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from rbi_sim.reading.units import QUANTITIES, UnitSystem, from_internal
from rbi_sim.report.wording import clipped, printable, unit_label

# The Okabe-Ito colours, which readers with any common colour blindness can tell apart.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, BLACK, GREY = "#CC79A7", "#56B4E9", "#000000", "#777777"
PALE_BLUE = "#CCE3F0"
_COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK)
_DASHES = ("-", "--", "-.", ":")
FONT_SIZE = 9
HALF_WIDTH, FULL_WIDTH = 6.0, 12.0  # inches


@dataclass(frozen=True)
class Scale:
    """A quantity as an axis shows it. Calling it converts values from the units used inside."""

    title: str
    quantity: str
    system: UnitSystem

    @property
    def label(self) -> str:
        return f"{self.title} [{unit_label(QUANTITIES[self.quantity].unit(self.system))}]"

    def __call__(self, values: Any) -> Any:
        unit = QUANTITIES[self.quantity].unit(self.system)
        return from_internal(np.asarray(values, dtype=float), unit, self.quantity)


def risk_scale(basis: str, system: UnitSystem) -> Scale:
    title, quantity = {
        "financial_risk": ("Financial risk", "money_rate"),
        "area_risk": ("Area risk", "area_risk"),
        "pof": ("POF", "per_year"),
    }[basis]
    return Scale(title, quantity, system)


def literal(text: str, most: int = 32) -> str:
    """Users' text as a label. Between two dollar signs, matplotlib would read a formula."""
    return clipped(" ".join(printable(text).split()), most).replace("$", r"\$")


def series_style(index: int) -> dict[str, Any]:
    """Dashes differ too, for a page printed in grey."""
    return {"color": _COLOURS[index % len(_COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}


def new_chart(width: float = HALF_WIDTH, height: float = 3.6) -> tuple[Figure, Axes]:
    chart = Figure(figsize=(width, height), layout="constrained")
    return chart, chart.subplots()


def fixed_axes(chart: Figure, left: float, width: float, height: float, gutter: float) -> Axes:
    """Axes that need no measuring, and so draw quickly. `gutter` is for tick labels, in inches."""
    axes = chart.add_axes((left, 0.13, width, height))
    axes.set_title("", y=1)
    axes.xaxis.set_label_coords(0.5, -0.1)
    axes.yaxis.set_label_coords(-gutter / (width * chart.get_figwidth()), 0.5)
    return axes


def finish(axes: Axes, x_label: str, y_label: str) -> None:
    axes.set_xlabel(x_label, fontsize=FONT_SIZE)
    axes.set_ylabel(y_label, fontsize=FONT_SIZE)
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=FONT_SIZE, bottom=False, left=False, pad=2)
    axes.grid(color="#E4E4E4", linewidth=0.6)
    axes.set_axisbelow(True)


def date_axis(axes: Axes) -> None:
    locator = AutoDateLocator(minticks=3, maxticks=8)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]


def plain_numbers() -> FuncFormatter:
    return FuncFormatter(lambda value, _: f"{value:,.9g}".replace("e-0", "e-"))


def log_axis(axes: Axes) -> None:
    """A logarithmic y axis of up to eight whole decades."""
    values = np.concatenate([[], *(np.asarray(line.get_ydata(), float) for line in axes.lines)])
    values = values[np.isfinite(values) & (values > 0)]
    values = values if len(values) else np.ones(1)
    top = np.ceil(np.log10(values.max() * 1.1))
    axes.set_ylim(10 ** max(np.floor(np.log10(values.min() / 1.1)), top - 8), 10**top)
    if axes.get_yscale() != "log":
        axes.set_yscale("log")
    axes.yaxis.set_major_locator(LogLocator(numticks=10))
    axes.yaxis.set_minor_locator(NullLocator())
    axes.yaxis.set_major_formatter(plain_numbers())


def legend(axes: Axes, columns: int = 3) -> None:
    """Above the plot, where it hides nothing."""
    artists: list[Any] = [*axes.lines, *axes.collections, *axes.patches, *axes.containers]
    # Left to itself, matplotlib would drop a user's name that begins with an underscore.
    named: dict[str, Any] = {
        str(artist.get_label()): artist
        for artist in artists
        if artist.get_label() and not str(artist.get_label()).startswith(("_child", "_nolegend"))
    }
    if named:
        axes.legend(
            named.values(),
            named,
            loc="lower left",
            bbox_to_anchor=(0, 1.01),
            ncols=columns,
            frameon=False,
            fontsize=FONT_SIZE - 0.5,
            borderaxespad=0,
            borderpad=0.1,
            columnspacing=1.2,
        )
