"""Array idioms that stand in for loops over components."""

from collections.abc import Callable, Iterator

import numpy as np

from rbi_sim.constants import Array

# Wider than any day number, so that (case, day) pairs sort as one integer.
_DAY_SPAN = 2**24


def day_keys(case: Array, day: Array | int) -> Array:
    return np.asarray(case.astype(np.int64) * _DAY_SPAN + day)


def ranges(starts: Array, stops: Array) -> tuple[Array, Array]:
    """Every index of several ranges, with the number of the range that each is from.

    >>> ranges(np.array([5, 0]), np.array([7, 1]))
    (array([0, 0, 1]), array([5, 6, 0]))
    """
    lengths = np.maximum(stops - starts, 0)
    owner = np.repeat(np.arange(len(starts)), lengths)
    return owner, np.arange(len(owner)) + (starts - (np.cumsum(lengths) - lengths))[owner]


def first_true(low: Array, high: Array, test: Callable[[Array, Array], Array]) -> Array:
    """The first day in each [low, high) on which a test holds, or `high` if there is none.

    `test(rows, days)` must stay true once it is true.
    """
    low, high = low.copy(), high.copy()
    rows = np.flatnonzero(low < high)
    # Most ranges are false to the end or true from the start, and need no bisection.
    for probe in ("last", "first", *["middle"] * 64):
        if not len(rows):
            break
        a, b = low[rows], high[rows]
        days = b - 1 if probe == "last" else a if probe == "first" else (a + b) // 2
        holds = test(rows, days)
        high[rows[holds]], low[rows[~holds]] = days[holds], days[~holds] + 1
        rows = rows[low[rows] < high[rows]]
    return high


def chunks(count: int, size: int) -> Iterator[slice]:
    """Slices that cover `count` rows; one, empty, if there are none."""
    return (slice(start, min(start + size, count)) for start in range(0, max(count, 1), size))


def starts_of_groups(sorted_keys: Array) -> Array:
    """A mask of the first row of each run of equal keys."""
    first = np.ones(len(sorted_keys), dtype=bool)
    first[1:] = sorted_keys[1:] != sorted_keys[:-1]
    return first


def rank_in_group(sorted_keys: Array) -> Array:
    rows = np.arange(len(sorted_keys))
    return np.asarray(
        rows - np.maximum.accumulate(np.where(starts_of_groups(sorted_keys), rows, 0))
    )
