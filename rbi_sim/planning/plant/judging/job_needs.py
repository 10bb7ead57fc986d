"""What each piece of work is for, found by replaying the plan without it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rbi_sim.arrays import day_keys, ranges, rows_of, starts_of_groups
from rbi_sim.constants import Array
from rbi_sim.planning.plant.judging.compliance import Compliance, Criterion, Misses
from rbi_sim.planning.plant.judging.targets import NEVER
from rbi_sim.scenario.plant.steps import (
    CaseSteps,
    renumbered,
    work_of,
)
from rbi_sim.simulation.plant.engine import replay
from rbi_sim.simulation.plant.history import History


@dataclass(frozen=True)
class JobNeeds:
    """An entry for each step of a plan."""

    day: Array  # the first day that would be missed without this step, or NEVER
    since: Array  # from when that criterion would have been missed without a break
    criterion: Array
    target: Array
    mechanism: Array
    config: Array
    too_thin: Array | None = None  # the first day on which only this step keeps the wall
    # whether it is one of several optional steps that cannot all be left out
    in_part: Array | None = None

    @classmethod
    def of(
        cls, compliance: Compliance, misses: Misses, row: Array, day: Array | None = None
    ) -> "JobNeeds":
        """From some rows of the misses of a `Compliance`, where -1 is no need at all."""
        since = np.append(missed_since(compliance, misses), NEVER)[row]
        kind = (misses.criterion, misses.target, misses.mechanism, compliance.config[misses.period])
        return cls(since if day is None else day, since, *(np.append(v, 0)[row] for v in kind))


def missed_since(compliance: Compliance, misses: Misses) -> Array:
    """For each miss, the first day of the unbroken run that it is part of."""
    series = day_keys(compliance.periods.case[misses.period], misses.key)
    order = np.lexsort((misses.start, series))
    start, end = misses.start[order], compliance.periods.end[misses.period[order]]
    begins = starts_of_groups(series[order]) | (start != np.roll(end, 1))
    since = np.empty(len(order), dtype=int)
    since[order] = start[np.maximum.accumulate(begins * np.arange(len(order)))]
    return since


def needs_of(compliance: Compliance, unplanned: History, cases: Array, work: CaseSteps) -> JobNeeds:
    """`compliance` judges some `cases` of the unplanned history under `work`, which is in order."""
    left_out, kept = rows_of(work.case, work.case)
    others = left_out != kept
    without = Compliance(
        replay(unplanned, cases[work.case], renumbered(work[kept[others]], left_out[others])),
        compliance.limits,
    )
    # Each period of the full plan lies within one period of the plan without a step.
    held, misses = compliance.periods, without.misses
    step, keys = without.periods.case[misses.period], day_keys(held.case, held.start)
    miss, period = ranges(
        np.searchsorted(keys, day_keys(work.case[step], misses.start), side="right") - 1,
        np.searchsorted(keys, day_keys(work.case[step], without.periods.end[misses.period])),
    )
    day = np.maximum(misses.start[miss], held.start[period])
    lost = day < _missed_from(compliance, period, misses.key[miss])
    miss, day = miss[lost], day[lost]
    # Of several criteria that are lost on one day, the tightest target is named.
    looser = misses.target[miss] != without.limits.binding[without.config[misses.period[miss]]]
    order = np.lexsort((looser, misses.criterion[miss], day, step[miss]))
    first = order[starts_of_groups(step[miss[order]])]
    row, first_day = np.full(len(work), -1), np.full(len(work), NEVER)
    row[step[miss[first]]], first_day[step[miss[first]]] = miss[first], day[first]
    too_thin, of_wall = np.full(len(work), NEVER), misses.criterion[miss] == Criterion.WALL
    np.minimum.at(too_thin, step[miss[of_wall]], day[of_wall])
    in_part = _needed_together(compliance, unplanned, cases, work, first_day == NEVER)
    found = JobNeeds.of(without, misses, row, first_day)
    return replace(found, too_thin=too_thin, in_part=in_part)


def _needed_together(
    compliance: Compliance, unplanned: History, cases: Array, work: CaseSteps, optional: Array
) -> Array:
    """The steps that could each be left out, but not all of a component's at once."""
    several = np.flatnonzero(np.bincount(work.case[optional]) > 1)
    if not len(several):
        return np.zeros(len(work), dtype=bool)
    without_any = replay(unplanned, cases[several], work_of(work[~optional], several))
    short = Compliance(without_any, compliance.limits).shortfall > compliance.shortfall[several]
    return np.asarray(optional & np.isin(work.case, several[short]))


def _missed_from(compliance: Compliance, period: Array, key: Array) -> Array:
    """The day from which a criterion is missed in a period, or the period's end."""
    keys, wanted = day_keys(compliance.misses.period, compliance.misses.key), day_keys(period, key)
    order = np.argsort(keys)
    at = np.append(order, -1)[np.searchsorted(keys[order], wanted)]
    found = np.append(keys, -1)[at] == wanted
    return np.where(
        found, np.append(compliance.misses.start, 0)[at], compliance.periods.end[period]
    )


def first_passed(unplanned: Compliance, case: Array, needs: JobNeeds) -> Array:
    """`needs.since`, taken back before the plan period for what was already missed at its start."""
    history, since = unplanned.history, needs.since.copy()
    today = history.plant.period[0]
    if not len(rows := np.flatnonzero(since == today)):
        return since
    judged_from = np.where(np.isin(np.arange(unplanned.cases), case[rows]), -NEVER, NEVER)
    past = Compliance(history, unplanned.limits, judged_from, between=(-NEVER, today))
    misses, began = past.misses, missed_since(past, past.misses)
    now = np.flatnonzero(past.periods.end[misses.period] > today)
    keys = day_keys(past.periods.case[misses.period[now]], misses.key[now])
    wanted = Misses(
        rows, rows, needs.criterion[rows], needs.target[rows], needs.mechanism[rows]
    ).key
    found = pd.Index(keys).get_indexer(pd.Index(day_keys(case[rows], wanted)))
    since[rows] = np.append(began[now], today)[found]
    return since
