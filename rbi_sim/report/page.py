"""`report.html`: one file that opens offline."""

import base64
import io
from pathlib import Path

from jinja2 import Environment
from matplotlib.figure import Figure

from rbi_sim.planning.plans import simulate
from rbi_sim.report.results import Results

_PAGE = """<!doctype html><meta charset="utf-8"><title>{{ name }}</title><h1>{{ name }}</h1>
{% for chart in charts %}<img alt="chart" src="data:image/png;base64,{{ chart }}">{% endfor %}"""


def write_page(path: Path, results: Results) -> None:
    figures = []
    if results.plan:
        figures.append(Figure(layout="constrained"))
        axes = figures[-1].subplots()
        for label, run in (
            ("Without the plan", simulate(results.scenario)),
            ("With the plan", results.plan.simulation),
        ):
            highest = run.timeline.groupby("date")["pof"].max()
            axes.semilogy(highest.index, highest, label=label)
        axes.set_ylabel("Highest POF [1/yr]")
        axes.legend()
    if results.forecast:
        figures.append(Figure(layout="constrained"))
        axes = figures[-1].subplots()
        for _, curve in results.forecast.growth.groupby(["pipeline", "crack"]):
            axes.plot(curve["date"], curve["depth"])
        axes.set_ylabel("Depth [mm]")
    charts = []
    for figure in figures:
        figure.savefig(buffer := io.BytesIO(), format="png")
        charts.append(base64.b64encode(buffer.getvalue()).decode())
    page = Environment(autoescape=True).from_string(_PAGE)
    path.write_text(page.render(name=results.scenario.name, charts=charts), encoding="utf-8")
