"""The report's charts, as matplotlib figures in the scenario's units.

Each function takes the `scenario`, and the result of `plan`, `compare` or `forecast` for it. A
`name`, `pipeline` or `crack` is spelt as in that result. One that is unknown, or a chart that has
no data, raises `InputError`.

No figure is known to pyplot: call its `savefig`, or change its `axes` first.
"""

import numpy as np
from matplotlib.figure import Figure

from rbi_sim.comparison.compare import Comparison
from rbi_sim.planning.pipeline.forecast import Forecast
from rbi_sim.planning.plans import Plan
from rbi_sim.problems import did_you_mean, refusal
from rbi_sim.report.outlook import Outlook
from rbi_sim.report.plots import component, lines, metal_loss, plant, strategies
from rbi_sim.report.plots.work import cost_by_year, schedule
from rbi_sim.scenario.loader import Scenario

__all__ = [
    "component_risk",
    "cost_against_risk",
    "cost_by_year",
    "crack_depth",
    "cycle_histogram",
    "depth_against_length",
    "depth_along_line",
    "digs_against_ili",
    "law_weights",
    "life_along_line",
    "line_pof",
    "plant_risk",
    "pressure_along_line",
    "schedule",
    "strategy_failures",
    "strategy_risk",
    "target_sweep",
    "top_risks",
    "total_cost",
    "unity_plot",
]


def plant_risk(scenario: Scenario, plan: Plan) -> Figure:
    """The plant's total risk against time, with and without the plan."""
    return plant.plant_risk(Outlook(scenario.require_plant(), plan))


def top_risks(scenario: Scenario, plan: Plan) -> Figure:
    """The ten highest risks: today, and at the plan date with and without the plan."""
    return plant.top_risks(Outlook(scenario.require_plant(), plan))


def component_risk(scenario: Scenario, plan: Plan, name: str) -> Figure:
    """One component's risk, with its inspections and target, beside its DF by mechanism."""
    outlook = Outlook(scenario.require_plant(), plan)
    case = _position(scenario, "component", name, list(outlook.plant.names))
    return component.component_chart(outlook.trend(case), outlook.system)


def strategy_risk(scenario: Scenario, comparison: Comparison) -> Figure:
    """The plant's total risk against time, under each strategy."""
    scenario.require_plant()
    return strategies.strategy_risk(comparison, scenario.settings.units)


def cost_against_risk(scenario: Scenario, comparison: Comparison) -> Figure:
    """Each strategy's mean risk against its cost, or its inspections if some have no price."""
    scenario.require_plant()
    return strategies.cost_against_risk(comparison, scenario.settings.units)


def total_cost(scenario: Scenario, comparison: Comparison) -> Figure:
    """Each strategy's cost of inspection, follow-up, repair and expected loss."""
    scenario.require_plant()
    return strategies.total_cost(comparison)


def strategy_failures(scenario: Scenario, comparison: Comparison) -> Figure:
    """Each strategy's expected failures in the sampled runs, with their intervals."""
    _require(scenario, len(comparison.sampled) > 0, "this comparison has no sampled runs")
    return strategies.failures(comparison)


def target_sweep(scenario: Scenario, comparison: Comparison) -> Figure:
    """The optimal plan's mean risk against its cost, at several multiples of the targets."""
    _require(scenario, len(comparison.target_sweep) > 0, "this comparison has no target sweep")
    return strategies.target_sweep(comparison, scenario.settings.units)


def crack_depth(scenario: Scenario, forecast: Forecast, pipeline: str, crack: str) -> Figure:
    """Depth against time, with its band, its readings and the two customary estimates."""
    line = _line(scenario, forecast, pipeline)
    _position(scenario, "crack", crack, list(line.cracks["crack"]))
    return lines.crack_depth(line, crack)


def life_along_line(scenario: Scenario, forecast: Forecast, pipeline: str) -> Figure:
    """Each crack's remaining life against its distance."""
    line = _line(scenario, forecast, pipeline)
    _require(scenario, bool(np.isfinite(line.cracks["distance"]).any()), "no crack has a distance")
    return lines.life_along_line(line)


def unity_plot(scenario: Scenario, forecast: Forecast, pipeline: str) -> Figure:
    """The tool's depths against field measurements, or else each last depth against the
    one before.
    """
    line = _line(scenario, forecast, pipeline)
    _require(
        scenario, len(line.reading_pairs) + len(line.field_depths) > 0, "no crack has two readings"
    )
    return lines.unity_plot(line)


def law_weights(scenario: Scenario, forecast: Forecast, pipeline: str) -> Figure:
    """The weight that the line's readings give each growth law."""
    line = _line(scenario, forecast, pipeline)
    _require(scenario, len(line.laws) > 0, "no growth laws were weighed for this pipeline")
    return lines.law_weights(line)


def cycle_histogram(scenario: Scenario, forecast: Forecast, pipeline: str) -> Figure:
    """Cycles a year by pressure range, for each gauge of the pressure record."""
    line = _line(scenario, forecast, pipeline)
    _require(scenario, len(line.cycles) > 0, "this pipeline has no pressure record")
    return lines.cycle_histogram(line)


def line_pof(scenario: Scenario, forecast: Forecast, pipeline: str) -> Figure:
    """The line's POF against time if nothing more is done, with its target."""
    line = _line(scenario, forecast, pipeline)
    _require(scenario, len(line.pof) > 0, "this pipeline has no sizing tolerance, and so no POF")
    return lines.line_pof(line)


def depth_along_line(scenario: Scenario, forecast: Forecast, pipeline: str) -> Figure:
    """Each depth of metal loss against its distance, on the line named `pipeline`."""
    line = _line(scenario, forecast, pipeline)
    _require(scenario, len(line.metal_loss) > 0, "this pipeline has no metal loss")
    return metal_loss.depth_along_line(line)


def pressure_along_line(scenario: Scenario, forecast: Forecast, pipeline: str) -> Figure:
    """The failure pressure of metal loss against its distance, beside the operating pressure."""
    line = _line(scenario, forecast, pipeline)
    _require(scenario, len(line.acceptance) > 0, "no metal loss here has a failure pressure")
    return metal_loss.pressure_along_line(line)


def depth_against_length(scenario: Scenario, forecast: Forecast, pipeline: str) -> Figure:
    """Metal loss on the line named `pipeline` by length and depth, with the acceptance curve."""
    line = _line(scenario, forecast, pipeline)
    _require(scenario, len(line.acceptance) > 0, "no metal loss here has a failure pressure")
    return metal_loss.depth_against_length(line)


def digs_against_ili(scenario: Scenario, forecast: Forecast, pipeline: str) -> Figure:
    """The digs on the line named `pipeline`, and their cost, against the date of the next ILI."""
    return lines.digs_against_ili(_line(scenario, forecast, pipeline))


def _line(scenario: Scenario, forecast: Forecast, name: str) -> lines.Line:
    _position(scenario, "pipeline", name, list(forecast.pipelines["pipeline"]))
    return lines.Line.of(forecast, name, scenario.settings.units)


def _position(scenario: Scenario, kind: str, name: str, names: list[str]) -> int:
    if name not in names:
        hint = did_you_mean(name, names[:20_000])
        raise refusal(scenario.origin, f'there is no {kind} "{name}".{hint}')
    return names.index(name)


def _require(scenario: Scenario, has_data: bool, lack: str) -> None:
    if not has_data:
        raise refusal(scenario.origin, f"there is nothing to draw: {lack}")
