"""The one rule by which every strategy repairs and replaces.

A wall that is believed to pass its minimum is replaced at the last chance before it does. If no
turnaround comes in time, the plant stops for it on the day. Cracks that nothing else removes are
repaired at the first chance.
"""

import numpy as np

from rbi_sim.arrays import starts_of_groups
from rbi_sim.constants import Array
from rbi_sim.damage.registry import NAMES
from rbi_sim.planning.plant.judging.calendar_rules import open_day
from rbi_sim.planning.plant.judging.targets import Limits
from rbi_sim.planning.plant.judging.verdict import too_thin_from
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.steps import Origin, Steps, renumbered
from rbi_sim.simulation.plant.engine import replay
from rbi_sim.simulation.plant.history import History

# A wall that needs more than this in one plan is of the wrong material, and is then left to fail.
_MOST_REPLACEMENTS = 40


def repairs(history: History, limits: Limits, since: Array | None) -> Steps:
    """For each case of a history, from `since` on."""
    plant, cases = history.plant, np.arange(len(history.components))
    first = plant.period[0] + plant.settings.planning.lead_time
    ready = np.maximum(0 * cases + first, plant.period[0] if since is None else since)
    limits, parts = limits.with_every_minimum(plant), [_crack_repairs(history, ready)]
    for _ in range(_MOST_REPLACEMENTS):
        work = _next_replacements(history, limits, ready)
        if not len(work):
            break
        parts.append(renumbered(work, cases[work.component]))
        history = replay(history, work.component, renumbered(work, np.arange(len(work))))
        cases, ready = cases[work.component], work.day + 1
    found = Steps.join(parts)
    return found[~_is_spared(found)]


def _follows_a_replacement(work: Steps, others: Steps) -> Array:
    """The steps of `work` whose case `others` replaces on that day or before."""
    replaced = others[others.action == Action.REPLACE]
    soonest = np.full(np.append(work.component, replaced.component).max(initial=0) + 1, np.inf)
    np.minimum.at(soonest, replaced.component, replaced.day)
    return np.asarray(soonest[work.component] <= work.day)


def _is_spared(work: Steps) -> Array:
    """Cracks need no repair in a part that is replaced no later."""
    return np.asarray((work.action == Action.REPAIR) & _follows_a_replacement(work, work))


def brought_forward(work: Steps, mended: Steps) -> Array:
    """Of a plan's replacements, each case's first that follows one made by the rule."""
    rows = np.flatnonzero((work.action == Action.REPLACE) & _follows_a_replacement(work, mended))
    rows = rows[np.lexsort((work.day[rows], work.component[rows]))]
    return np.isin(np.arange(len(work)), rows[starts_of_groups(work.component[rows])])


def _next_replacements(history: History, limits: Limits, ready: Array) -> Steps:
    plant, periods, walls = history.plant, history.periods(), history.plant.damage.walls
    thin_from = too_thin_from(history, periods, limits)
    # A part that is under its minimum as built gains nothing from a replacement in kind.
    helps = walls.least(walls.thickness - limits.least_wall)[history.config[periods.step]] > 0
    rows = np.flatnonzero((np.maximum(thin_from, ready[periods.case]) < periods.end) & helps)
    rows = rows[starts_of_groups(periods.case[rows])]
    case, due = periods.case[rows], thin_from[rows]
    start = np.maximum(ready[case], history.new_on[periods.step[rows]] + 1)
    asked = Steps.of(history.components[case], due, Action.REPLACE)
    chances = [
        open_day(plant, asked, due - less, later=False) for less in (plant.calendar.margin, 0)
    ]
    day = np.select([chance >= start for chance in chances], chances, np.maximum(due, start))
    return Steps.of(case, day, Action.REPLACE, origin=Origin.RULE)[day <= plant.period[1]]


def _crack_repairs(history: History, ready: Array) -> Steps:
    plant, periods, parts = history.plant, history.periods(), []
    for name, curves in history.cracks.items():
        cracked = curves.unrepaired[history.span[name][periods.step]] > 0
        to_the_end = periods.case[cracked & (periods.end > plant.period[1])]
        rows = np.flatnonzero(
            cracked & np.isin(periods.case, to_the_end) & (periods.end > ready[periods.case])
        )
        rows = rows[starts_of_groups(periods.case[rows])]
        case = periods.case[rows]
        asked = Steps.of(history.components[case], 0, Action.REPAIR)
        day = open_day(plant, asked, np.maximum(periods.start[rows], ready[case]), later=True)
        work = Steps.of(case, day, Action.REPAIR, mechanism=NAMES.index(name), origin=Origin.RULE)
        parts.append(work[day <= plant.period[1]])
    return Steps.join(parts)
