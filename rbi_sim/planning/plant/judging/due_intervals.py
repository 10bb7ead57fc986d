"""When each mechanism's next inspection is due, by `max_interval` or by the inspection code."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.damage.registry import NO_MECHANISM
from rbi_sim.planning.plant.judging.targets import NEVER, Limits, Target
from rbi_sim.simulation.plant import code_dates
from rbi_sim.simulation.plant.code_dates import years_later
from rbi_sim.simulation.plant.history import History


@dataclass(frozen=True)
class Due:
    """When one mechanism in each of some states is next due. No two name the same in one state."""

    mechanism: Array
    day: Array  # or NEVER
    target: Array  # the Target that sets it


def code_mechanisms(history: History, step: Array, limits: Limits) -> tuple[Array, Array]:
    """Those under which the code's thickness reading and external inspection are held, if they
    are. Neither need be assessed.
    """
    follows = limits.follows_code[history.config[step]]
    return (
        np.where(follows, code_dates.reading_mechanism(history, step), NO_MECHANISM),
        np.where(follows, code_dates.external_mechanism(history, step), NO_MECHANISM),
    )


def due_days(history: History, step: Array, limits: Limits) -> Iterator[Due]:
    config = history.config[step]
    if np.isnan(limits.interval[config]).all() and not limits.follows_code[config].any():
        return
    read, outside = code_mechanisms(history, step, limits)
    by_reading, by_outside = np.full((2, len(step)), np.nan)
    if len(rows := np.flatnonzero(read != NO_MECHANISM)):
        view = history.at_locations(step[rows])
        day = history.steps.day[step[rows]][view.state]
        # A wall under its minimum would be overdue for ever, and no inspection could help. If a
        # thickness target reports it anyway, it gets the interval of a short life instead.
        flagged = limits.least_wall[view.wall] >= history.plant.damage.walls.minimum[view.wall]
        by_location = code_dates.reading_due(history, step[rows], view, day, flagged=flagged)
        by_reading[rows] = view.least(by_location)
        by_outside[rows] = code_dates.external_due(history, step[rows])

    tracks = list(history.tracks(step))
    assessed = [
        (
            track.mechanism,
            years_later(track.curves.inspected_on[track.span], limits.interval[config]),
        )
        for track in tracks
    ]
    code_only = [
        (
            np.where(np.any([t.mechanism == own for t in tracks], axis=0), NO_MECHANISM, own),
            np.full(len(step), np.nan),
        )
        for own in (read, outside)
    ]
    for mechanism, by_owner in (*assessed, *code_only):
        by_code = np.fmin(
            np.where(mechanism == read, by_reading, np.nan),
            np.where(mechanism == outside, by_outside, np.nan),
        )
        by_owner, by_code = (
            np.nan_to_num(day, nan=NEVER).astype(int) for day in (by_owner, by_code)
        )
        due = np.where(mechanism == NO_MECHANISM, NEVER, np.minimum(by_owner, by_code))
        yield Due(
            mechanism, due, np.where(by_code < by_owner, Target.CODE_INTERVAL, Target.MAX_INTERVAL)
        )


def due_of(history: History, step: Array, mechanism: Array, limits: Limits) -> Array:
    """When one mechanism in each of some states is due, or NEVER."""
    found = np.full(len(step), NEVER)
    for due in due_days(history, step, limits):
        found = np.where(due.mechanism == mechanism, np.minimum(found, due.day), found)
    return found
