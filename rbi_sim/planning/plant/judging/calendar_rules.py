"""The calendar's rules, checked on plans that the search did not make as they stand."""

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.planning.plant.judging.job_needs import is_for_credit, needs_of
from rbi_sim.planning.plant.judging.targets import NEVER
from rbi_sim.planning.plant.judging.verdict import Verdict
from rbi_sim.planning.plant.prices import of_work
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import Origin, Steps, renumbered
from rbi_sim.simulation.plant.history import History


def open_day(plant: Plant, work: Steps, day: Array, *, later: bool) -> Array:
    """For each step, the open day nearest to a day, on or after it or on or before it.

    `work.component` counts the plant's components. There may be none: NEVER, or -NEVER.
    """
    unit, units = pd.factorize(plant.components["unit"][work.component])
    kind, found = 2 * unit + (of_work(plant, "shutdown", work) == 1), np.empty(len(work), dtype=int)
    for code in np.unique(kind).tolist():
        mask = plant.calendar.open_days(units[code // 2], shutdown=bool(code % 2))
        days, rows = np.concatenate([[-NEVER], plant.calendar.days[mask], [NEVER]]), kind == code
        wanted = np.clip(day[rows], 1 - NEVER, NEVER - 1)
        found[rows] = days[np.searchsorted(days, wanted + (not later)) - (not later)]
    return found


def too_close(plant: Plant, steps: Steps) -> Steps:
    """Inspections that a planned one follows, or is followed by, within `min_interval`."""
    steps = steps[plant.starts_an_interval(steps)]
    steps = steps[np.lexsort((steps.day, steps.mechanism, steps.component))]
    this, that = steps[:-1], steps[1:]
    same = (this.component == that.component) & (this.mechanism == that.mechanism)
    planned = (this.origin == Origin.PLAN) | (that.origin == Origin.PLAN)
    return this[same & planned & (that.day < plant.calendar.next_inspection(this.day))]


def finds_nothing_yet(history: History, work: Steps) -> Array:
    """For each step of some work in a history: whether it inspects new metal, or damage that cannot
    have begun.
    """
    steps, plant = history.steps, history.plant
    order = np.argsort(steps.identities)
    step = order[np.searchsorted(steps.identities[order], work.identities)]
    day, early = steps.day[step], np.zeros(len(step), dtype=bool)
    if plant.settings.method.planned_readings:
        early |= day < plant.calendar.next_inspection(history.new_on[step])
        for track in history.tracks(step):
            covered = (track.curves.unstarted[track.span] > 0) & (
                day < track.curves.onset[track.span]
            )
            early |= covered & (track.mechanism == steps.mechanism[step])
    return np.asarray(early & (steps.action[step] == Action.INSPECT))


def faults(verdict: Verdict, unplanned: History, cases: Array, work: Steps, advance: int) -> Array:
    """By case, the steps that are late for the margin, more than `advance` days early, or
    premature.

    `verdict` judges some `cases` of the unplanned history under `work`, which is in order.
    """
    history, plant = verdict.history, unplanned.plant
    margin, premature = plant.calendar.margin, finds_nothing_yet(history, work)
    count = np.bincount(too_close(plant, history.steps).component, minlength=len(cases))
    if not (margin or advance < len(plant.calendar.days) or premature.any()):
        return count
    needs = needs_of(verdict, unplanned, cases, work)
    dated = renumbered(work, history.components[work.component])
    in_time = open_day(plant, dated, needs.since - margin, later=False)
    late = (work.day > in_time) & (in_time > -NEVER) & (work.day <= needs.since)
    early = (work.day < np.minimum(in_time, needs.since - advance)) & (
        work.action == Action.INSPECT
    )
    wrong = (late | early) & (needs.day < NEVER) | premature & is_for_credit(needs)
    return np.asarray(count + np.bincount(work.component[wrong], minlength=len(cases)))
