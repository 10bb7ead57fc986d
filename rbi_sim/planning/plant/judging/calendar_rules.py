"""The days on which work may be done: the calendar, `min_interval`, and damage to look for."""

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.damage.standard import GRADES
from rbi_sim.planning.plant.judging.due_intervals import code_mechanisms, due_days
from rbi_sim.planning.plant.judging.targets import NEVER, Limits
from rbi_sim.planning.plant.prices import of_work
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import ComponentSteps, Origin
from rbi_sim.simulation.plant import code_dates
from rbi_sim.simulation.plant.history import History


def open_day_table(is_open: Array, days: Array) -> Array:
    """By day, the last open day so far and the next. There may be none: -NEVER, or NEVER."""
    following = np.minimum.accumulate(np.where(is_open, days, NEVER)[::-1])[::-1]
    return np.array([np.maximum.accumulate(np.where(is_open, days, -NEVER)), following])


def calendars_of(plant: Plant, components: Array) -> tuple[Array, list[str]]:
    """Which calendar each component follows, and a unit for each calendar."""
    own = {unit for _, unit in plant.calendar.turnarounds if unit is not None}
    units = plant.components["unit"][components]
    calendar, names = pd.factorize(np.where(np.isin(units, list(own)), units, ""))
    return calendar, list(names)


def open_day(plant: Plant, work: ComponentSteps, day: Array, *, later: bool) -> Array:
    """For each step, the open day nearest to a day, on or after it or on or before it.

    There may be none: NEVER, or -NEVER.
    """
    calendar, units = calendars_of(plant, work.component)
    kind = 2 * calendar + (of_work(plant, "shutdown", work) == 1)
    found = np.empty(len(work), dtype=int)
    for code in np.unique(kind).tolist():
        mask = plant.calendar.open_days(units[code // 2], shutdown=bool(code % 2))
        days, rows = np.concatenate([[-NEVER], plant.calendar.days[mask], [NEVER]]), kind == code
        wanted = np.clip(day[rows], 1 - NEVER, NEVER - 1)
        found[rows] = days[np.searchsorted(days, wanted + (not later)) - (not later)]
    return found


def best_grade_held_back(history: History, limits: Limits) -> Array:
    """By step, the best grade of inspection that must wait `min_interval` after it.

    That is usually 0, which is an A, and len(GRADES) if nothing need wait. If a past inspection has
    left a target passed, a better grade may follow at once. If it gave no thickness, so may the
    reading that the code asks for.
    """
    plant, steps, today = history.plant, history.steps, history.plant.period[0]
    grade = np.where(plant.starts_an_interval(steps), 0, len(GRADES))
    past = ~np.isin(steps.origin, (Origin.PLAN, Origin.RULE)) & (steps.day <= today)
    rows = np.flatnonzero(past & (grade == 0))
    ends = plant.calendar.next_inspection(steps.day[rows])
    rows, ends = rows[ends > today], ends[ends > today]
    if not len(rows):
        return grade
    known = np.flatnonzero(past)
    now = known[np.searchsorted(steps.case[known], steps.case[rows], side="right") - 1]
    passed = history.total_df(now, 0 * now + today) > limits.df[history.config[now]]
    for due in due_days(history, now, limits):
        passed |= due.day <= today
    grade[rows[passed]] = steps.grade[rows[passed]]

    surveys = code_mechanisms(history, now, limits)[0] == steps.mechanism[rows]
    if len(rows := rows[surveys]):
        view = history.at_locations(now[surveys])
        read_on = view.least(code_dates.last_reading(history, now[surveys], view))
        due_on = view.least(
            code_dates.reading_due(history, now[surveys], view, 0 * view.state + today)
        )
        unread = read_on < steps.day[rows] - plant.settings.method.survey_days
        grade[rows[unread & (due_on < ends[surveys])]] = len(GRADES)
    return grade


def ready_days(
    history: History, limits: Limits, step: Array, mechanism: Array
) -> tuple[Array, Array]:
    """For a mechanism in each of some states: by grade, the first day that `min_interval` allows,
    and the day of the part's next scheduled inspection, or NEVER.
    """
    steps, held_back = history.steps, best_grade_held_back(history, limits)
    replaced = steps.action == Action.REPLACE
    replaced_on = history.last_day_of(replaced)[step]
    # An inspection on the day of a replacement is of the old part.
    ready = np.repeat(np.fmax(history.new_on[step], replaced_on + 1)[:, None], len(GRADES), axis=1)
    scheduled = np.full(len(step), np.inf)
    for code in np.unique(mechanism).tolist():
        rows, own = np.flatnonzero(mechanism == code), steps.mechanism == code
        for grade in range(len(GRADES)):
            last = history.last_day_of(own & (held_back <= grade))[step[rows]]
            after = rows[last > replaced_on[rows]]
            clear = history.plant.calendar.next_inspection(last[last > replaced_on[rows]])
            ready[after, grade] = np.maximum(ready[after, grade], clear)
        scheduled[rows] = history.next_day_of(own & (held_back == 0))[step[rows]]
    scheduled[scheduled > history.next_day_of(replaced)[step]] = np.inf
    return ready.astype(int), np.minimum(scheduled, NEVER).astype(int)


def useful_from(history: History, step: Array, mechanism: Array) -> Array:
    """For a mechanism in each of some states, the first day with damage that it could find."""
    plant = history.plant
    unstarted = history.of_mechanism(step, mechanism, "unstarted", np.nan)
    day = np.full(len(step), -NEVER, dtype=float)
    if plant.settings.waits_for_damage:
        onset = np.ceil(history.of_mechanism(step, mechanism, "onset", -NEVER))
        day = np.maximum(
            plant.calendar.next_inspection(history.new_on[step]),
            np.where(unstarted > 0, onset, day),
        )
    return np.where(np.isnan(unstarted), NEVER, np.minimum(day, NEVER)).astype(int)


def too_close(history: History, limits: Limits) -> Array:
    """The steps that come within `min_interval` of an earlier inspection, where one is planned."""
    steps = history.steps
    rows = np.flatnonzero(history.plant.starts_an_interval(steps))
    if not len(rows):
        return rows
    ready = ready_days(history, limits, rows - 1, steps.mechanism[rows])[0]
    near_planned = np.zeros(len(rows), dtype=bool)
    for code in np.unique(steps.mechanism[rows]).tolist():
        own = (steps.mechanism == code) & (steps.origin == Origin.PLAN)
        last = history.last_day_of(own)[rows]
        close = history.plant.calendar.next_inspection(np.fmax(last, 0)) > steps.day[rows]
        near_planned |= (steps.mechanism[rows] == code) & close
    return rows[near_planned & (steps.day[rows] < ready[np.arange(len(rows)), steps.grade[rows]])]
