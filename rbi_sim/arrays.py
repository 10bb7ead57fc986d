"""Array idioms that stand in for loops over components."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields
from itertools import count
from typing import Self

import numpy as np

from rbi_sim.constants import Array

# Wider than any day number, so that (case, day) pairs sort as one integer.
_DAY_SPAN = 2**24
# A test of this many days takes little longer than a test of one, so few rows get many probes.
_PROBES_AT_ONCE, _MOST_PROBES = 600, 64


@dataclass(frozen=True)
class Columns:
    """A record whose every field is an array, with the same rows along its first axis."""

    def __getitem__(self, rows: Array | slice) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))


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


def rows_of(sorted_keys: Array, wanted: Array) -> tuple[Array, Array]:
    """Every row that has a wanted key, after the position in `wanted` that each is for.

    >>> rows_of(np.array([3, 3, 8]), np.array([8, 5, 3]))
    (array([0, 2, 2]), array([2, 0, 1]))
    """
    return ranges(*(np.searchsorted(sorted_keys, wanted, side) for side in ("left", "right")))


def first_true(low: Array, high: Array, test: Callable[[Array, Array], Array]) -> Array:
    """The first day in each [low, high) on which a test holds, or `high` if there is none.

    `test(rows, days)` must stay true once it is true, and may be given a row more than once.

    >>> first_true(np.array([0, 0]), np.array([900, 5]), lambda rows, days: days >= 77)
    array([77,  5])
    """
    low, high = low.copy(), high.copy()
    rows = np.flatnonzero(low < high)
    for turn in count():
        if not len(rows):
            break
        start, stop = low[rows, None], high[rows, None]
        days = _probes(start, stop, turn)
        holds = test(np.repeat(rows, days.shape[1]), days.ravel()).reshape(days.shape)
        high[rows] = np.where(holds, days, stop).min(axis=1)
        low[rows] = np.where(holds, start, days + 1).max(axis=1)
        rows = rows[low[rows] < high[rows]]
    return high


def _probes(start: Array, stop: Array, turn: int) -> Array:
    """The days to test in each range. The ends come first, since most ranges need no more."""
    many = min(_PROBES_AT_ONCE // len(start), _MOST_PROBES)
    if many > 2 and turn == 0:
        return np.asarray(start + (stop - 1 - start) * np.arange(many) // (many - 1))
    if many <= 2 and turn < 2:
        return start if turn else stop - 1
    return np.asarray(start + (stop - start) * np.arange(1, max(many, 1) + 1) // (max(many, 1) + 1))


def chunks(rows: int, size: int) -> Iterator[slice]:
    """Slices that cover some rows; one, empty, if there are none."""
    return (slice(start, min(start + size, rows)) for start in range(0, max(rows, 1), size))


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
