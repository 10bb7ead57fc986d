"""When each mechanism's next inspection is due, by `max_interval` or by the inspection code."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.construction.code_intervals import thickness_interval
from rbi_sim.damage.mechanism import Group
from rbi_sim.damage.registry import NO_MECHANISM, codes_in
from rbi_sim.planning.plant.judging.targets import NEVER, Limits, Target
from rbi_sim.simulation.plant.code_dates import of_surveyed_face, reading_due, years_later
from rbi_sim.simulation.plant.history import History


@dataclass(frozen=True)
class Due:
    """When one track of each of some states is next due."""

    mechanism: Array
    day: Array  # or NEVER
    target: Array  # the Target that sets it


def has_intervals(limits: Limits) -> Array:
    """By configuration."""
    return np.asarray(~np.isnan(limits.interval) | limits.follows_code)


def due_days(history: History, step: Array, limits: Limits) -> Iterator[Due]:
    if not has_intervals(limits)[history.config[step]].any():
        return
    surveyed, by_reading = _surveyed(history, step, limits), np.full(len(step), np.nan)
    if len(rows := np.flatnonzero(surveyed != NO_MECHANISM)):
        view = history.at_locations(step[rows])
        day = history.steps.day[step[rows]][view.state]
        by_reading[rows] = view.least(reading_due(history, step[rows], view, day))
    for track in history.tracks(step):
        mechanism, inspected_on = track.mechanism, track.curves.inspected_on[track.span]
        own, external = _fixed_intervals(history, step, mechanism, limits)
        by_owner = _day_or_never(years_later(inspected_on, own))
        by_code = _day_or_never(
            np.fmin(
                years_later(inspected_on, external),
                np.where(mechanism == surveyed, by_reading, np.nan),
            )
        )
        due = np.where(mechanism == NO_MECHANISM, NEVER, np.minimum(by_owner, by_code))
        yield Due(
            mechanism,
            due,
            np.where(by_code < by_owner, Target.CODE_INTERVAL, Target.MAX_INTERVAL),
        )


def due_after(history: History, step: Array, day: Array, mechanism: Array, limits: Limits) -> Array:
    """When a mechanism is next due, if it is inspected on a day in the state after a step."""
    years = np.fmin(*_fixed_intervals(history, step, mechanism, limits))
    rows = np.flatnonzero(
        (mechanism == _surveyed(history, step, limits)) & (mechanism != NO_MECHANISM)
    )
    if len(rows):
        cap = limits.values[history.config[step[rows]], Target.CODE_INTERVAL]
        life = history.remaining_life(step[rows], day[rows])
        years[rows] = np.fmin(years[rows], thickness_interval(life, cap))
    return _day_or_never(years_later(day, years))


def _surveyed(history: History, step: Array, limits: Limits) -> Array:
    """The mechanism whose inspections meet the code's thickness interval, if any."""
    mechanism = np.full(len(step), NO_MECHANISM)
    if len(rows := np.flatnonzero(limits.follows_code[history.config[step]])):
        first_location = history.at_locations(step[rows], 0 * rows)
        mechanism[rows] = np.nan_to_num(
            of_surveyed_face(first_location, "mechanism"), nan=NO_MECHANISM
        )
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
