"""Runs the SimPy processes of a plant."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise

import numpy as np
import simpy

from rbi_sim.arrays import rows_of
from rbi_sim.constants import Array
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import CaseSteps, Steps, work_of
from rbi_sim.simulation.plant.component import Component
from rbi_sim.simulation.plant.history import History
from rbi_sim.simulation.plant.journal import Log, Step

# Components do not interact, and a short event queue is a fast one.
_PROCESSES_AT_ONCE = 500


def run(plant: Plant, components: Array, work: CaseSteps | None = None) -> History:
    """Take each of `components` through its own steps, and through `work`.

    Each entry of `components` is a case. A component may be listed more than once, to try
    several plans on it.
    """
    case, rows = rows_of(plant.steps.component, components)
    steps = replace(plant.steps[rows], component=case)
    if work is not None and len(work):
        steps = Steps.join([steps, work]).in_order()
    return run_steps(plant, components, steps)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Spans are many small tuples with no cycles, which the collector would scan over and over."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_collector_paused()
def run_steps(plant: Plant, components: Array, steps: CaseSteps) -> History:
    """Take each case through just these steps, which are in order and begin with its start."""
    log = Log()
    bounds = np.searchsorted(steps.case, np.arange(len(components) + 1)).tolist()
    for start in range(0, len(components), _PROCESSES_AT_ONCE):
        edges = bounds[start : start + _PROCESSES_AT_ONCE + 1]
        part = steps[edges[0] : edges[-1]]
        columns = (
            part.day,
            part.action,
            part.mechanism,
            part.grade,
            part.finding,
            part.reading,
            part.location,
            part.config,
            part.origin,
            part.row,
        )
        listed = list(
            map(Step, range(edges[0], edges[-1]), *(column.tolist() for column in columns))
        )
        env = simpy.Environment(initial_time=int(part.day.min()))
        for index, (low, high) in zip(components[start:].flat, pairwise(edges), strict=False):
            env.process(
                Component(plant, int(index), log).live(
                    env, listed[low - edges[0] : high - edges[0]]
                )
            )
        env.run()
    return History(plant, components, steps, log)


def baseline(plant: Plant) -> History:
    """The whole plant with only its past and scheduled steps."""
    return run(plant, np.arange(len(plant)))


def replay(history: History, cases: Array, work: CaseSteps) -> History:
    """Some cases of a history again, with further work. `work.case` is a position in `cases`."""
    steps = Steps.join([work_of(history.steps, cases), work]).in_order()
    return run_steps(history.plant, history.components[cases], steps)
