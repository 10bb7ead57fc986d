"""Ties readings to inspections, so that a survey earns one credit however many rows it has."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.damage.registry import NAMES
from rbi_sim.problems import Messages
from rbi_sim.reading.table import Table
from rbi_sim.scenario.plant.columns.history import NO_CREDIT, UNGRADED, Action, Finding
from rbi_sim.scenario.plant.steps import Origin, Steps

# Wider than any two days are apart.
_DAYS = 2**20


def as_surveys(steps: Steps, tables: Mapping[Origin, Table], survey_days: int) -> Steps:
    """The steps, with rows that name a location split into a reading and a shared inspection."""
    located = _is_located(steps, tables)
    rest, rows = steps[~located], steps[located]
    readings = rows[~np.isnan(rows.reading)]
    readings = replace(
        readings, action=0 * readings.action + Action.READING, finding=0 * readings.finding
    )
    inspections = _one_credit_each(rows[rows.grade != UNGRADED], rest, survey_days)
    return _with_survey_grades(Steps.join([rest, readings, inspections]), survey_days)


def with_baselines_after(
    steps: Steps, as_built: Array, reading_error: float, components: Table, messages: Messages
) -> Steps:
    """The steps, with each reading of new metal moved to the day after it was put in.

    Within a day, readings come before work. One that is nearer to the wall as built than to the
    least reading until then is of the new piece. `as_built` is in mm, at each step's location.
    """
    day, read = steps.day.copy(), np.flatnonzero(~np.isnan(steps.reading))
    renewed = np.flatnonzero(np.isin(steps.action, (Action.REPLACE, Action.REPLACE_LOCATION)))
    days = steps.component * _DAYS + steps.day
    for step in read[np.isin(days[read], days[renewed])].tolist():
        own = renewed[steps.component[renewed] == steps.component[step]]
        own = own[
            (steps.action[own] == Action.REPLACE) | (steps.location[own] == steps.location[step])
        ]
        since = steps.day[own][steps.day[own] < steps.day[step]].max(initial=-_DAYS)
        old = read[steps.component[read] == steps.component[step]]
        old = old[(steps.location[old] == steps.location[step]) & (steps.day[old] > since)]
        least = steps.reading[old[steps.day[old] <= steps.day[step]]].min()
        bar = np.fmax(least + reading_error, (least + as_built[step]) / 2)
        day[step] += (steps.day[own] == steps.day[step]).any() and steps.reading[step] > bar
    if (moved := day != steps.day).any():
        messages.assume(
            "a thick reading on the day of a replacement is taken for the new metal's, and counts "
            "from the next day",
            components["component"][steps.component[moved]],
        )
    return replace(steps, day=day)


def passed_over(
    steps: Steps, tables: Mapping[Origin, Table], survey_days: int
) -> dict[tuple[int, int], set[int]]:
    """For each survey given location by location, the locations of its mechanism that it left out.

    The key is the origin and row of the inspection that carries its credit. The steps are in order.
    """
    credited = np.flatnonzero((steps.action == Action.INSPECT) & (steps.grade != NO_CREDIT))
    credited = credited[_is_located(steps[credited], tables)]
    read = steps[~np.isnan(steps.reading)]
    read = read[np.argsort(_keys(read), kind="stable")]
    keys, own = _keys(read), _keys(steps[credited])
    series = own - steps.day[credited]
    edges = [series - _DAYS // 2, own - survey_days, own + survey_days + 1, series + _DAYS // 2]
    found, cmls = {}, read.location.tolist()
    for step, first, start, stop, last in zip(
        credited.tolist(), *np.searchsorted(keys, edges).tolist(), strict=True
    ):
        if start < stop and (missed := set(cmls[first:last]) - set(cmls[start:stop])):
            found[int(steps.origin[step]), int(steps.row[step])] = missed
    return found


def _is_located(steps: Steps, tables: Mapping[Origin, Table]) -> Array:
    located = steps.origin == Origin.READINGS
    inspected = np.flatnonzero(steps.origin == Origin.INSPECTIONS)
    located[inspected] = tables[Origin.INSPECTIONS].given("location")[steps.row[inspected]]
    return np.asarray(located)


def _keys(steps: Steps) -> Array:
    return np.asarray((steps.component * len(NAMES) + steps.mechanism) * _DAYS + steps.day)


def _one_credit_each(rows: Steps, others: Steps, survey_days: int) -> Steps:
    """An inspection for each survey, at its lowest grade, and one for each further finding."""
    rows = rows[np.argsort(_keys(rows), kind="stable")]
    keys, starts, row = _keys(rows), [], 0
    while row < len(rows):
        starts.append(row)
        row = int(np.searchsorted(keys, keys[row] + survey_days, side="right"))
    survey = np.searchsorted(starts, np.arange(len(rows)), side="right") - 1
    grade = np.full(len(starts), -1)
    np.maximum.at(grade, survey, np.where(rows.grade == NO_CREDIT, -1, rows.grade))
    # A row for the whole component already carries the survey's credit.
    whole = others[(others.action == Action.INSPECT) & (others.grade != NO_CREDIT)]
    grade[(grade < 0) | (_nearest(keys[starts], _keys(whole), survey_days) >= 0)] = NO_CREDIT
    # The credit goes with the worst finding, so that a clean location never hides a cracked one.
    worst = np.lexsort(
        (rows.finding != Finding.CRACKS_REPAIRED, rows.finding != Finding.CRACKS, survey)
    )[starts]
    grades = np.full(len(rows), NO_CREDIT)
    grades[worst] = grade
    inspections = replace(
        rows,
        action=0 * rows.action + Action.INSPECT,
        grade=grades,
        reading=np.full(len(rows), np.nan),
        location=0 * rows.location,
    )
    return inspections[(grades != NO_CREDIT) | (rows.finding != Finding.NONE)]


def _nearest(keys: Array, others: Array, most: int) -> Array:
    """For each key, the first of the nearest others, or -1 if none is within `most`."""
    order = np.argsort(others, kind="stable")
    padded = np.concatenate([[-(2**62)], others[order], [2**62]])
    after = np.searchsorted(padded, keys)
    nearest = np.where(keys - padded[after - 1] <= padded[after] - keys, after - 1, after)
    nearest = np.searchsorted(padded, padded[nearest])
    found = np.concatenate([[-1], order, [-1]])[nearest]
    return np.where(np.abs(padded[nearest] - keys) <= most, found, -1)


def _with_survey_grades(steps: Steps, survey_days: int) -> Steps:
    inspections = steps[steps.action == Action.INSPECT]
    inspections = inspections[np.argsort(inspections.grade, kind="stable")]
    loose = np.flatnonzero(steps.grade == UNGRADED)
    nearest = _nearest(_keys(steps[loose]), _keys(inspections), survey_days)
    grade = steps.grade.copy()
    grade[loose] = np.append(inspections.grade, UNGRADED)[nearest]
    return replace(steps, grade=grade)
