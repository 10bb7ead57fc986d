"""Charts of one pipeline's metal loss, with each feature as it was read."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rbi_sim.constants import Array
from rbi_sim.pipeline.b31g import DEEPEST
from rbi_sim.report.plots import style
from rbi_sim.report.plots.lines import VECTOR_POINTS, Line
from rbi_sim.scenario.pipeline.old_repairs import RESTORING

_DEPTH = "Depth [% of the wall]"


def _draw_features(axes: Axes, features: pd.DataFrame, x: Array, y: Array) -> None:
    done = features["old_repair"].isin(RESTORING) | features["repair_date"].notna()
    ruled = features["required"] & ~done
    for rows, label, marker, colour, size in (
        (~done & ~ruled, "Meets no response rule", "o", style.BLUE, 2.5),
        (done, "Sleeved, repaired or booked", "x", style.GREY, 3.5),
        (ruled, "Meets a response rule", "^", style.VERMILION, 4.5),
    ):
        if rows.any():
            many = rows.sum() > VECTOR_POINTS
            axes.plot(x[rows], y[rows], marker, color=colour, ms=size, label=label, rasterized=many)


def _along(line: Line, y: Array, label: str) -> tuple[Figure, Axes]:
    (chart, axes), distance = style.new_chart(), style.Scale("Distance", "distance", line.system)
    _draw_features(axes, line.metal_loss, distance(line.metal_loss["distance"]), y)
    axes.xaxis.set_major_formatter("{x:,.7g}")
    axes.yaxis.set_major_formatter(style.plain_numbers())
    style.finish(axes, distance.label, label)
    return chart, axes


def depth_along_line(line: Line) -> Figure:
    chart, axes = _along(line, line.metal_loss["depth_percent"].to_numpy(), _DEPTH)
    axes.axhline(100 * DEEPEST, color=style.BLACK, linestyle=":", label="End of life")
    axes.set_ylim(0, 100)
    style.legend(axes, 2)
    return chart


def pressure_along_line(line: Line) -> Figure:
    pressure = style.Scale("Failure pressure", "pressure", line.system)
    chart, axes = _along(line, pressure(line.metal_loss["failure_pressure"]), pressure.label)
    level = pressure(line.operating_pressure)
    axes.axhline(level, color=style.BLACK, linestyle=":", label="Operating pressure")
    axes.set_ylim(bottom=0)
    style.legend(axes, 2)
    return chart


def depth_against_length(line: Line) -> Figure:
    """The curves are for the commonest wall and grade, so only features in that wall are drawn."""
    (chart, axes), curves = style.new_chart(), line.acceptance
    length, wall = style.Scale("Length", "length", line.system), curves["wall_thickness"].iloc[0]
    own = line.metal_loss[(line.metal_loss["wall_thickness"] / wall - 1).abs() < 0.01]
    _draw_features(axes, own, length(own["flaw_length"]), own["depth_percent"].to_numpy())
    for column, label, dashes in (
        ("safe_depth", "Acceptance curve, ERF = 1", "-"),
        ("limit_depth", "End of life", ":"),
    ):
        depth = 100 * curves[column] / wall
        axes.plot(length(curves["length"]), depth, dashes, color=style.BLACK, label=label)
    axes.set(xscale="log", ylim=(0, 100))
    axes.minorticks_off()
    axes.xaxis.set_major_formatter(style.plain_numbers())
    unit = length.label.split("[")[1].rstrip("]")
    style.finish(axes, f"{length.label}, in a wall of {length(wall):.3g} {unit}", _DEPTH)
    style.legend(axes, 2)
    return chart
