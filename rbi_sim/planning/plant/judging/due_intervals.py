"""When each mechanism's next inspection is due, by `max_interval` or by the inspection code."""

from collections.abc import Iterator

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.construction.code_intervals import thickness_interval
from rbi_sim.damage.mechanism import Group
from rbi_sim.damage.registry import codes_in
from rbi_sim.planning.plant.judging.targets import NEVER, Limits, Target
from rbi_sim.simulation.plant.code_dates import of_surveyed_face, reading_due, years_later
from rbi_sim.simulation.plant.history import History


def has_intervals(limits: Limits) -> Array:
    """By configuration."""
    return np.asarray(~np.isnan(limits.interval) | limits.follows_code)


def due_days(history: History, step: Array, limits: Limits) -> Iterator[tuple[Array, Array, Array]]:
    """For each track of some states: the mechanism, its due day or NEVER, and the Target."""
    if not has_intervals(limits)[history.config[step]].any():
        return
    surveyed, by_reading = _surveyed(history, step, limits), np.full(len(step), np.nan)
    if len(rows := np.flatnonzero(surveyed >= 0)):
        view = history.at_locations(step[rows])
        day = history.steps.day[step[rows]][view.state]
        by_reading[rows] = view.least(reading_due(history, step[rows], view, day))
    for mechanism, curves, span in history.tracks(step):
        own, external = _fixed_intervals(history, step, mechanism, limits)
        by_owner = _day_or_never(years_later(curves.inspected_on[span], own))
        by_code = _day_or_never(
            np.fmin(
                years_later(curves.inspected_on[span], external),
                np.where(mechanism == surveyed, by_reading, np.nan),
            )
        )
        due = np.where(mechanism < 0, NEVER, np.minimum(by_owner, by_code))
        yield (
            mechanism,
            due,
            np.where(by_code < by_owner, Target.CODE_INTERVAL, Target.MAX_INTERVAL),
        )


def due_after(history: History, step: Array, day: Array, mechanism: Array, limits: Limits) -> Array:
    """When a mechanism is next due, if it is inspected on a day in the state after a step."""
    years = np.fmin(*_fixed_intervals(history, step, mechanism, limits))
    rows = np.flatnonzero((mechanism == _surveyed(history, step, limits)) & (mechanism >= 0))
    if len(rows):
        cap = limits.values[history.config[step[rows]], Target.CODE_INTERVAL]
        life = history.remaining_life(step[rows], day[rows])
        years[rows] = np.fmin(years[rows], thickness_interval(life, cap))
    return _day_or_never(years_later(day, years))


def _surveyed(history: History, step: Array, limits: Limits) -> Array:
    """The mechanism whose inspections meet the code's thickness interval, or -1."""
    mechanism = np.full(len(step), -1)
    if len(rows := np.flatnonzero(limits.follows_code[history.config[step]])):
        first_location = history.at_locations(step[rows], 0 * rows)
        mechanism[rows] = np.nan_to_num(of_surveyed_face(first_location, "mechanism"), nan=-1)
    return mechanism


def _fixed_intervals(
    history: History, step: Array, mechanism: Array, limits: Limits
) -> tuple[Array, Array]:
    """The owner's interval and the code's external one, in years, or NaN."""
    plant, config = history.plant, history.config[step]
    external = limits.follows_code[config] & np.isin(mechanism, codes_in(Group.EXTERNAL))
    cap = plant.code_caps[1][plant.configs.component[config]]
    return limits.interval[config], np.where(external, cap, np.nan)


def _day_or_never(day: Array) -> Array:
    return np.asarray(np.nan_to_num(day, nan=NEVER).astype(int))
