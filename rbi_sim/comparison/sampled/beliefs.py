"""Each sampled history on paper: the days over target by what was then believed."""

from dataclasses import replace

import numpy as np

from rbi_sim.comparison.sampled.execution import Delays
from rbi_sim.comparison.sampled.outcomes import Outcomes
from rbi_sim.constants import Array
from rbi_sim.planning.plant.judging.compliance import Compliance
from rbi_sim.planning.plant.judging.targets import Limits
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import work_of
from rbi_sim.simulation.plant import engine
from rbi_sim.simulation.plant.history import History
from rbi_sim.simulation.plant.wall_state import INSIDE


def beliefs(plant: Plant, outcomes: Outcomes, delays: Delays) -> dict[str, Array]:
    """By component and run, given the outcomes and the delays that crews put on them."""
    history, case = _delayed(plant, outcomes, delays)
    final = history.step_on(np.arange(len(history.components)), plant.period[1])
    posterior = history.walls[INSIDE].posterior[history.wall_span[INSIDE][final]][case]
    thinning = plant.damage.active("thinning")[outcomes.components, None]
    return {
        "days_over_target": Compliance(history, Limits.of(plant)).days_over[case],
        **{f"posterior_{n + 1}": np.where(thinning, posterior[:, :, n], np.nan) for n in range(3)},
    }


def _delayed(plant: Plant, outcomes: Outcomes, delays: Delays) -> tuple[History, Array]:
    """The distinct histories once crews' delays are in, and each member's history."""
    node, position, days = outcomes.node, delays.step, delays.days
    member = np.searchsorted(outcomes.components, delays.component) * node.shape[1] + delays.run
    # Sums of random 64-bit numbers tell the sets of delays apart.
    random = np.random.default_rng(0)
    kinds, kind = np.unique(np.column_stack([position, days]), axis=0, return_inverse=True)
    key = random.integers(0, 2**64, len(outcomes.owner), dtype=np.uint64)[node.ravel()]
    np.add.at(key, member, random.integers(0, 2**64, len(kinds), dtype=np.uint64)[kind.ravel()])
    _, example, case = np.unique(key, return_index=True, return_inverse=True)

    steps, shown = work_of(outcomes.steps, node.ravel()[example]), example[case[member]] == member
    day = steps.day.copy()
    day[np.searchsorted(steps.case, case[member[shown]]) + position[shown]] += days[shown]
    owner = outcomes.owner[node.ravel()[example]]
    history = engine.run_steps(
        plant, outcomes.components[owner], replace(steps, day=day).in_order()
    )
    return history, case.reshape(node.shape)
