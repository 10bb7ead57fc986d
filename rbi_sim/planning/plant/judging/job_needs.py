"""What each piece of work is for, found by replaying the plan without it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rbi_sim.arrays import day_keys, ranges, rows_of, starts_of_groups
from rbi_sim.constants import Array
from rbi_sim.planning.plant.judging.targets import NEVER
from rbi_sim.planning.plant.judging.verdict import Aim, Misses, Verdict
from rbi_sim.scenario.plant.steps import Steps, renumbered, work_of
from rbi_sim.simulation.plant.engine import replay
from rbi_sim.simulation.plant.history import History


@dataclass(frozen=True)
class JobNeeds:
    """An entry for each step of a plan."""

    day: Array  # the first that only this step holds, or NEVER
    since: Array  # from when that aim would have been missed without a break
    aim: Array
    target: Array
    mechanism: Array
    config: Array
    too_thin: Array | None = None  # the first day on which only this step keeps the wall
    in_part: Array | None = None  # needed by no target alone, but with the others that are not

    @classmethod
    def of(
        cls, verdict: Verdict, misses: Misses, row: Array, day: Array | None = None
    ) -> "JobNeeds":
        """From some rows of a verdict's misses, where -1 is no need at all."""
        since = np.append(missed_since(verdict, misses), NEVER)[row]
        kind = (misses.aim, misses.target, misses.mechanism, verdict.config[misses.period])
        return cls(since if day is None else day, since, *(np.append(v, 0)[row] for v in kind))


def missed_since(verdict: Verdict, misses: Misses) -> Array:
    """For each miss, the first day of the unbroken run that it is part of."""
    series = day_keys(verdict.periods.case[misses.period], misses.key)
    order = np.lexsort((misses.start, series))
    start, end = misses.start[order], verdict.periods.end[misses.period[order]]
    begins = starts_of_groups(series[order]) | (start != np.roll(end, 1))
    since = np.empty(len(order), dtype=int)
    since[order] = start[np.maximum.accumulate(begins * np.arange(len(order)))]
    return since


def needs_of(verdict: Verdict, unplanned: History, cases: Array, work: Steps) -> JobNeeds:
    """`verdict` judges some `cases` of the unplanned history under `work`, which is in order."""
    left_out, kept = rows_of(work.component, work.component)
    others = left_out != kept
    without = Verdict(
        replay(unplanned, cases[work.component], renumbered(work[kept[others]], left_out[others])),
        verdict.limits,
    )
    # The full plan's periods only split those of the plan without one step.
    held, misses = verdict.periods, without.misses
    step, keys = without.periods.case[misses.period], day_keys(held.case, held.start)
    miss, period = ranges(
        np.searchsorted(keys, day_keys(work.component[step], misses.start), side="right") - 1,
        np.searchsorted(keys, day_keys(work.component[step], without.periods.end[misses.period])),
    )
    day = np.maximum(misses.start[miss], held.start[period])
    lost = day < _missed_from(verdict, period, misses.key[miss])
    miss, day = miss[lost], day[lost]
    # Of several aims lost on one day, a target is named before another aim, and the tightest first.
    looser = misses.target[miss] != without.limits.binding[without.config[misses.period[miss]]]
    order = np.lexsort((looser, misses.aim[miss], day, step[miss]))
    first = order[starts_of_groups(step[miss[order]])]
    row, first_day = np.full(len(work), -1), np.full(len(work), NEVER)
    row[step[miss[first]]], first_day[step[miss[first]]] = miss[first], day[first]
    too_thin, of_wall = np.full(len(work), NEVER), misses.aim[miss] == Aim.WALL
    np.minimum.at(too_thin, step[miss[of_wall]], day[of_wall])
    in_part = _needed_together(verdict, unplanned, cases, work, first_day == NEVER)
    found = JobNeeds.of(without, misses, row, first_day)
    return replace(found, too_thin=too_thin, in_part=in_part)


def _needed_together(
    verdict: Verdict, unplanned: History, cases: Array, work: Steps, optional: Array
) -> Array:
    """The steps that could each be left out, but not all of a component's at once."""
    several = np.flatnonzero(np.bincount(work.component[optional]) > 1)
    if not len(several):
        return np.zeros(len(work), dtype=bool)
    bare = replay(unplanned, cases[several], work_of(work[~optional], several))
    short = Verdict(bare, verdict.limits).shortfall > verdict.shortfall[several]
    return np.asarray(optional & np.isin(work.component, several[short]))


def _missed_from(verdict: Verdict, period: Array, key: Array) -> Array:
    """The day from which an aim is missed in a period, or the period's end."""
    keys, wanted = day_keys(verdict.misses.period, verdict.misses.key), day_keys(period, key)
    order = np.argsort(keys)
    at = np.append(order, -1)[np.searchsorted(keys[order], wanted)]
    found = np.append(keys, -1)[at] == wanted
    return np.where(found, np.append(verdict.misses.start, 0)[at], verdict.periods.end[period])


def first_passed(unplanned: Verdict, case: Array, needs: JobNeeds) -> Array:
    """`needs.since`, taken back before the plan period for what was already missed at its start."""
    history, since = unplanned.history, needs.since.copy()
    today = history.plant.period[0]
    if not len(rows := np.flatnonzero(since == today)):
        return since
    judged_from = np.where(np.isin(np.arange(unplanned.cases), case[rows]), -NEVER, NEVER)
    past = Verdict(history, unplanned.limits, judged_from, between=(-NEVER, today))
    misses, began = past.misses, missed_since(past, past.misses)
    now = np.flatnonzero(past.periods.end[misses.period] > today)
    keys = day_keys(past.periods.case[misses.period[now]], misses.key[now])
    wanted = Misses(rows, rows, needs.aim[rows], needs.target[rows], needs.mechanism[rows]).key
    found = pd.Index(keys).get_indexer(pd.Index(day_keys(case[rows], wanted)))
    since[rows] = np.append(began[now], today)[found]
    return since
