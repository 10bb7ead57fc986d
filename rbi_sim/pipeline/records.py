"""Tidying a pressure record before it is counted. Times are in seconds."""

import numpy as np

from rbi_sim.constants import Array

_HOUR, _DAY = 3600, 86_400
_CLOCK_CHANGE_MONTHS = (3, 4, 9, 10, 11)


def undo_clock_changes(time: Array) -> tuple[Array, int]:
    """Times without the repeated hour at the end of daylight saving, and how many there were.

    That hour shows as a step back of under an hour, at night, in a month when clocks change.
    """
    back = np.flatnonzero(np.diff(time) < 0)
    month = time[back].astype("datetime64[s]").astype("datetime64[M]").astype(int) % 12 + 1
    changes = back[
        (time[back] - time[back + 1] <= _HOUR)
        & ((time[back] + _HOUR) % _DAY <= 5 * _HOUR)
        & (time[back] // _HOUR == time[back + 1] // _HOUR)
        & np.isin(month, _CLOCK_CHANGE_MONTHS)
    ]
    shift = np.zeros(len(time))
    shift[changes + 1] = _HOUR
    return time + np.cumsum(shift), len(changes)


def spread_repeats(time: Array) -> Array:
    """Rising times, with readings that share a stamp spread evenly over the stamps' resolution."""
    stamps, first, count = np.unique(time, return_index=True, return_counts=True)
    if len(stamps) == len(time):
        return time
    resolution = max(np.gcd.reduce(np.rint(np.diff(stamps) * 1000).astype(np.int64)), 1) / 1000
    position = np.arange(len(time)) - np.repeat(first, count)
    return np.asarray(time + resolution * position / np.repeat(count, count))


def spikes(time: Array, pressure: Array, height: float, seconds: float) -> Array:
    """A mask of lone readings that leap by `height` and are straight back within `seconds`."""
    found, rows = np.zeros(len(time), dtype=bool), np.flatnonzero(~np.isnan(pressure))
    time, steps = time[rows], np.diff(pressure[rows])
    leap = np.minimum(np.abs(steps[:-1]), np.abs(steps[1:]))
    lone = (
        (leap > height)
        & (np.abs(steps[:-1] + steps[1:]) < leap / 2)
        & (time[2:] - time[:-2] <= seconds)
    )
    # A line that really swings this way at every reading has no lone ones.
    crowded = np.pad(lone, 1)
    found[rows[1:-1]] = lone & ~crowded[:-2] & ~crowded[2:]
    return found


def covered_seconds(
    time: Array, longest_gap: float, start: float = -np.inf, end: float = np.inf
) -> float:
    """The time between readings from `start` to `end`, less any step long enough to be a gap."""
    inside = np.diff(np.clip(time, start, end))
    return float(inside[np.diff(time) <= longest_gap].sum())


def between_gauges(time: Array, upstream: Array, downstream: Array, share: float) -> Array:
    """The pressure a share of the way downstream. A gauge is interpolated across its own nulls."""
    pressure = np.zeros(len(time))
    for gauge, weight in ((upstream, 1 - share), (downstream, share)):
        known = ~np.isnan(gauge)
        if weight:
            pressure += weight * np.interp(
                time, time[known], gauge[known], left=np.nan, right=np.nan
            )
    return pressure
