"""The one rule by which every strategy repairs and replaces.

A wall that is believed to pass its minimum is replaced at the last chance before it does. If none
comes in time, the unit stops for it where that has a price, and otherwise it waits. Cracks that
nothing else removes are repaired at the first chance, or in a stop if they pass a target first.
A tank bottom is patched in place of being replaced, where that is on offer.
"""

import numpy as np

from rbi_sim.arrays import starts_of_groups
from rbi_sim.constants import Array
from rbi_sim.planning.plant.judging.calendar_rules import calendars_of, open_day, open_day_table
from rbi_sim.planning.plant.judging.compliance import too_thin_from
from rbi_sim.planning.plant.judging.targets import NEVER, Limits
from rbi_sim.planning.plant.prices import of_work
from rbi_sim.planning.plant.search.kernel.findings import MOST_REPLACEMENTS, replacement_day
from rbi_sim.planning.plant.tanks.entry import can_be_patched
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import (
    CaseSteps,
    ComponentSteps,
    Origin,
    Steps,
    renumbered,
    work_of,
)
from rbi_sim.simulation.plant.engine import replay
from rbi_sim.simulation.plant.history import History


def repairs(history: History, limits: Limits, since: Array | None) -> CaseSteps:
    """For each case of a history, from `since` on."""
    plant, cases = history.plant, np.arange(len(history.components))
    first = plant.period[0] + plant.settings.planning.lead_time
    ready = np.maximum(0 * cases + first, plant.period[0] if since is None else since)
    parts, limits = [_crack_repairs(history, limits, ready)], limits.with_every_minimum(plant)
    for _ in range(MOST_REPLACEMENTS):
        case, day, is_new = _next_replacements(history, limits, ready)
        if not len(case):
            break
        action = np.where(
            can_be_patched(plant)[history.components[case]], Action.PATCH, Action.REPLACE
        )
        work = Steps.of(case, day, action, origin=Origin.RULE)[is_new]
        parts.append(renumbered(work, cases[work.case]))
        history = replay(history, case, work_of(work, case))
        cases, ready = cases[case], day + 1
    found = Steps.join(parts)
    return found[~_is_spared(found)]


def _follows_a_replacement(work: CaseSteps, others: CaseSteps) -> Array:
    """The steps of `work` whose case `others` replaces on that day or before."""
    replaced = others[others.action == Action.REPLACE]
    soonest = np.full(np.append(work.case, replaced.case).max(initial=0) + 1, np.inf)
    np.minimum.at(soonest, replaced.case, replaced.day)
    return np.asarray(soonest[work.case] <= work.day)


def _is_spared(work: CaseSteps) -> Array:
    """Cracks need no repair in a part that is replaced no later."""
    return np.asarray((work.action == Action.REPAIR) & _follows_a_replacement(work, work))


def brought_forward(work: CaseSteps, mended: CaseSteps) -> Array:
    """Of a plan's replacements, each case's first that follows one made by the rule."""
    rows = np.flatnonzero((work.action == Action.REPLACE) & _follows_a_replacement(work, mended))
    rows = rows[np.lexsort((work.day[rows], work.case[rows]))]
    return np.isin(np.arange(len(work)), rows[starts_of_groups(work.case[rows])])


def _may_stop(plant: Plant, work: ComponentSteps) -> Array:
    priced = ~np.isnan(plant.work("cost", "unplanned_shutdown", work.component))
    return np.asarray(priced & (of_work(plant, "shutdown", work) == 1))


def _next_replacements(
    history: History, limits: Limits, ready: Array
) -> tuple[Array, Array, Array]:
    """The cases whose wall gets too thin, the day of its replacement, and whether that is new."""
    plant, periods, walls = history.plant, history.periods(), history.plant.damage.walls
    thin_from = too_thin_from(history, periods, limits)
    # A part that is under its minimum as built gains nothing from a replacement in kind.
    helps = walls.least(walls.thickness - limits.least_wall)[history.config[periods.step]] > 0
    rows = np.flatnonzero((np.maximum(thin_from, ready[periods.case]) < periods.end) & helps)
    rows = rows[starts_of_groups(periods.case[rows])]
    case, due = periods.case[rows], thin_from[rows]
    start = np.maximum(ready[case], history.new_on[periods.step[rows]] + 1)
    asked = Steps.of(history.components[case], due, Action.REPLACE)
    calendar, (which, units) = plant.calendar, calendars_of(plant, asked.component)
    tables = [
        [
            open_day_table(calendar.open_days(unit, shutdown=stop), calendar.days)
            for stop in (False, True)
        ]
        for unit in units
    ]
    each = np.column_stack(
        [which, of_work(plant, "shutdown", asked) == 1, start, due, _may_stop(plant, asked)]
    )
    day = np.array(
        [
            replacement_day(
                tables[own][shutdown], plant.period[0], earliest, thin, calendar.margin, stop
            )
            for own, shutdown, earliest, thin, stop in each.tolist()
        ],
        dtype=int,
    )
    known = np.minimum(
        history.next_day_of(history.steps.action == Action.REPLACE)[periods.step[rows]], NEVER
    )
    is_new, day = day < known, np.minimum(day, known).astype(int)
    within = day <= plant.period[1]
    return case[within], day[within], is_new[within]


def _crack_repairs(history: History, limits: Limits, ready: Array) -> CaseSteps:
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
        earliest = np.maximum(periods.start[rows], ready[case])
        day = open_day(plant, asked, earliest, later=True)
        eve = np.clip(day - 1, earliest, plant.period[1])
        step = history.step_on(case, eve)
        over = history.total_df(step, eve) > limits.df[history.config[step]]
        day = np.where(over & _may_stop(plant, asked), earliest, day)
        parts.append(Steps.of(case, day, Action.REPAIR, origin=Origin.RULE)[day <= plant.period[1]])
    found = Steps.join(parts)
    # One repair removes all the cracks of a part.
    return found[np.unique(found.identities, return_index=True)[1]]
