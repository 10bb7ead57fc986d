"""Risk-based inspection planning (API RP 581) and pipeline crack forecasting.

The names in `__all__`, and `rbi_sim.charts`, are the public interface. The subpackages may change.
Tables are in mm, MPa, m², years and money, whatever the scenario's `units`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rbi_sim.comparison.compare import Comparison, compare
    from rbi_sim.comparison.custom_strategies import Strategy
    from rbi_sim.planning.pipeline.forecast import Forecast, forecast
    from rbi_sim.planning.plans import Plan, plan
    from rbi_sim.planning.simulate import simulate
    from rbi_sim.problems import InputError, Note, Problem
    from rbi_sim.programme.deferrals import Deferral, defer, deferrals
    from rbi_sim.programme.progress import Progress, jobs
    from rbi_sim.programme.recording import Recording, record, void
    from rbi_sim.programme.revisions import Revision, issue, revision
    from rbi_sim.report.drafts import Draft, draft
    from rbi_sim.scenario.drafting.questions import Question
    from rbi_sim.scenario.loader import Scenario, load
    from rbi_sim.simulation.as_read import as_read
    from rbi_sim.simulation.explain import explain
    from rbi_sim.simulation.explanation import Explanation
    from rbi_sim.simulation.pipeline.matches import Matches, match
    from rbi_sim.simulation.plant.assessment import Assessment, assess
    from rbi_sim.simulation.plant.timeline import Simulation

__version__ = "0.3.0"
__all__ = [
    "Assessment",
    "Comparison",
    "Deferral",
    "Draft",
    "Explanation",
    "Forecast",
    "InputError",
    "Matches",
    "Note",
    "Plan",
    "Problem",
    "Progress",
    "Question",
    "Recording",
    "Revision",
    "Scenario",
    "Simulation",
    "Strategy",
    "as_read",
    "assess",
    "compare",
    "defer",
    "deferrals",
    "draft",
    "explain",
    "forecast",
    "issue",
    "jobs",
    "load",
    "match",
    "plan",
    "record",
    "revision",
    "simulate",
    "void",
]

# Loaded on first use, so that the command line starts without pandas or SciPy.
_HOMES = {
    "comparison.compare": "Comparison compare",
    "comparison.custom_strategies": "Strategy",
    "planning.plans": "Plan plan",
    "planning.simulate": "simulate",
    "programme.deferrals": "Deferral defer deferrals",
    "programme.progress": "Progress jobs",
    "programme.recording": "Recording record void",
    "programme.revisions": "Revision issue revision",
    "report.drafts": "Draft draft",
    "scenario.drafting.questions": "Question",
    "simulation.as_read": "as_read",
    "scenario.loader": "Scenario load",
    "problems": "InputError Note Problem",
    "simulation.plant.assessment": "Assessment assess",
    "simulation.explain": "explain",
    "simulation.explanation": "Explanation",
    "planning.pipeline.forecast": "Forecast forecast",
    "simulation.pipeline.matches": "Matches match",
    "simulation.plant.timeline": "Simulation",
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
