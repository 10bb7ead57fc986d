"""`target_sweep.csv`: the optimal plan at several multiples of the targets."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from rbi_sim.comparison.measures import Trial, measure
from rbi_sim.comparison.strategies import Declared, Planner, work_and_repairs
from rbi_sim.planning.plant.judging.compliance import Compliance
from rbi_sim.planning.plant.judging.targets import Limits
from rbi_sim.planning.plant.parts import COMPONENTS_AT_ONCE
from rbi_sim.planning.plant.spending import plant_caps
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import work_of
from rbi_sim.scenario.settings.strategies import StrategySettings
from rbi_sim.simulation.plant import engine

_OPTIMAL = Declared(StrategySettings(name="Optimal", kind="optimal"))


def is_the_plan(planner: Planner) -> bool:
    """Whether a strategy's work is what `plan` gives, and so the sweep's at a multiple of 1."""
    return isinstance(planner, Declared) and planner.is_like(_OPTIMAL)


def sweep_groups(plant: Plant, *, has_1: bool) -> list[list[float]]:
    """The multiples, but for 1 if a strategy `has_1` already, in groups to be planned together.

    A search of several copies of a small plant takes little longer than that of one. But copies
    would share a cap, or a stop.
    """
    multiples = sorted(set(plant.settings.compare.sweep) - ({1} if has_1 else set()))
    if not np.isfinite(Limits.of(plant).df).any():
        return []
    is_capped = any(np.isfinite(cap.limit) for cap in plant_caps(plant))
    may_stop = not np.isnan(plant.work("cost", "unplanned_shutdown", np.arange(len(plant)))).all()
    size = 1 if is_capped or may_stop else max(COMPONENTS_AT_ONCE // len(plant), 1)
    return [multiples[start : start + size] for start in range(0, len(multiples), size)]


def swept(plant: Plant, multiples: Sequence[float]) -> dict[float, Trial]:
    copies, every = plant.side_by_side(len(multiples)), np.arange(len(plant))
    limits = Limits.of(copies, np.repeat(multiples, len(plant)))
    work, found = work_and_repairs(_OPTIMAL, engine.baseline(copies), limits, None), {}
    for copy, multiple in enumerate(multiples):
        own = work_of(work, every + copy * len(plant))
        compliance = Compliance(engine.run(plant, every, own), Limits.of(plant, multiple))
        found[multiple] = Trial(own, measure(compliance, own))
    return found


def sweep_table(trials: dict[float, Trial]) -> pd.DataFrame:
    if not trials:
        return pd.DataFrame()
    table = pd.DataFrame(
        [{"target_multiple": key, **own.measures.total} for key, own in sorted(trials.items())]
    )
    # What each step from the next looser target costs, and what it buys.
    return table.assign(
        extra_cost=table["cost"].diff(-1), loss_avoided=-table["expected_loss"].diff(-1)
    )
