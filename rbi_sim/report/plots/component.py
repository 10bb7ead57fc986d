"""The chart of one component: its risk against its target, and its DF by mechanism."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rbi_sim.planning.targets import Target
from rbi_sim.report.outlook import Course
from rbi_sim.report.plots import style
from rbi_sim.report.plots.work import WORK_MARKS
from rbi_sim.report.wording import mechanism_title
from rbi_sim.scenario.units import UnitSystem, shown

_TARGET_WORDS = {
    Target.DF: ("DF", ""),
    Target.POF: ("POF", "per_year"),
    Target.AREA_RISK: ("area risk", "area_risk"),
    Target.FINANCIAL_RISK: ("financial risk", "money_rate"),
}


def component_risk(course: Course, system: UnitSystem) -> Figure:
    # Fixed margins halve the drawing time, and a page holds many of these.
    chart = Figure(figsize=(style.FULL_WIDTH, 3.6))
    left, right = (chart.add_axes((x, 0.13, 0.41, 0.69)) for x in (0.08, 0.575))
    _risk(left, course, system)
    for index, (name, df) in enumerate(course.dfs.items()):
        label = style.literal(mechanism_title(str(name)), 36)
        right.plot(df.index, df, label=label, **style.series_style(index))
    style.finish(right, "Date", "DF with the plan")
    for axes, columns in ((left, 3), (right, 2)):
        style.log_axis(axes)
        style.date_axis(axes)
        style.legend(axes, columns)
    return chart


def _risk(axes: Axes, course: Course, system: UnitSystem) -> None:
    scale, risk = style.risk_scale(course.basis, system), course.risk
    axes.plot(risk.index, scale(risk["with"]), color=style.BLUE, label="With the plan")
    axes.plot(
        risk.index, scale(risk["without"]), "--", color=style.VERMILION, label="Without the plan"
    )
    if course.set_by:
        label = "Tightest target"
        if len(course.set_by) == 1:
            target, value = course.set_by[0]
            words, quantity = _TARGET_WORDS[target]
            label = f"Target ({words} {shown(value, quantity, system)})"
        axes.plot(risk.index, scale(risk["target"]), ":", color=style.BLACK, label=label)
    events = course.events[course.events["date"].isin(risk.index)]
    kind = events["effectiveness"].where(events["event"] == "inspect", events["event"])
    for code, (label, marker, colour) in WORK_MARKS.items():
        if len(dates := events["date"][kind == code]):
            level = scale(risk["with"].loc[dates])
            axes.plot(dates, level, marker, color=colour, markersize=5.5, label=label)
    style.finish(axes, "Date", scale.label)
