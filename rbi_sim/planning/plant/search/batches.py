"""Runs the search over any number of cases."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rbi_sim.arrays import chunks
from rbi_sim.constants import Array
from rbi_sim.planning.plant.judging.targets import Limits
from rbi_sim.planning.plant.proposals import Proposals, Shortcut
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.search.branch_and_bound import SearchBrief, search
from rbi_sim.planning.plant.search.damage_model import DamageModel
from rbi_sim.scenario.plant.columns.history import Action, Finding
from rbi_sim.simulation.plant.curves import NO_SPAN
from rbi_sim.simulation.plant.history import History
from rbi_sim.simulation.plant.wall_state import OUTSIDE

_CASES_AT_ONCE, _LOCATIONS_AT_ONCE = 4000, 8000


def best_inspections(
    history: History,
    cases: Array,
    limits: Limits,
    restrictions: Restrictions,
    brief: SearchBrief,
) -> Proposals:
    """The best further inspections for some cases of a history, which must be in rising order."""
    parts = []
    for rows in batches(history, cases):
        model = DamageModel(history, cases[rows], limits, restrictions)
        found = search(model, brief[rows])
        parts.append(replace(found, owner=cases[rows]))
    plans = Proposals.join(parts).by_owner()
    plans.shortcuts[_depends_on_plan(history)[cases]] |= Shortcut.APPROXIMATE
    return plans


def batches(history: History, cases: Array) -> Iterator[Array]:
    """Positions in `cases`, grouped by like numbers of mechanisms and locations to
    waste no room.
    """
    last_step = history.step_on(cases, history.plant.period[1])
    cracks = sum(
        curves.active[history.span[name][last_step]] for name, curves in history.cracks.items()
    )
    order = np.argsort(
        2 * cracks + (history.wall_span[OUTSIDE][last_step] != NO_SPAN), kind="stable"
    )
    locations = history.plant.locations.count[history.components[cases]]
    width = 4 ** np.ceil(np.log2(locations) / 2).astype(int)
    for most in np.unique(width).tolist() or [1]:
        alike = order[width[order] == most]
        for chunk in chunks(len(alike), min(_CASES_AT_ONCE, max(_LOCATIONS_AT_ONCE // most, 1))):
            yield np.sort(alike[chunk])


def _depends_on_plan(history: History) -> Array:
    """Cases with a coming step whose effect the search takes from the unplanned history."""
    steps, (first, last) = history.steps, history.plant.period
    partial = np.isin(steps.action, (Action.RELINE, Action.REPLACE_LOCATION))
    awkward = (steps.action == Action.SERVICE_CHANGE) | (steps.finding == Finding.CRACKS)
    awkward |= (partial | ~np.isnan(steps.reading)) & (steps.day > first)
    coming = (steps.day >= first) & (steps.day <= last)
    return np.bincount(steps.component, awkward & coming, len(history.components)) > 0
