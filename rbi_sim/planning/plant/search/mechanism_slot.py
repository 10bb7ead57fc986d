"""One mechanism of each case in a batch, as the search asks about it. Days are the plant's own."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rbi_sim.arrays import day_keys
from rbi_sim.constants import Array
from rbi_sim.simulation.plant.curves import CrackCurves, WallCurves
from rbi_sim.simulation.plant.history import Periods

NO_RESTART = -(10**6)
# Given some of the rows that it was made for, and a day for each, gives their DFs.
Curve = Callable[[Array, Array], Array]


class Earned(NamedTuple):
    """What the planned inspections of one mechanism have earned, by row."""

    counts: Array  # by grade
    restart: Array  # the day of the last one that restarts the age, or NO_RESTART


@dataclass(frozen=True)
class Openings:
    """The further inspections that could be made by some day, as rows by grades."""

    room: Array  # by row: the most that fit, of all grades together
    most: Array
    first: Array
    last: Array
    every_date_is_tried: Array


class MechanismSlot(ABC):
    """`curves` has a row for each period, and `mechanism` one for each case, or NO_MECHANISM."""

    # The lowest grade that restarts the age; -1 if none does.
    restarting_grade: int

    def __init__(
        self, mechanism: Array, curves: WallCurves | CrackCurves, periods: Periods
    ) -> None:
        self.mechanism, self.curves, self.periods = mechanism, curves, periods
        self._keys = day_keys(periods.case, periods.start)

    def period_of(self, period: Array, restart: Array) -> Array:
        """The period in which a restart fell, in the case of another; or that one, for none."""
        day = np.where(restart == NO_RESTART, self.periods.start[period], restart)
        keys = day_keys(self.periods.case[period], day)
        return np.asarray(np.searchsorted(self._keys, keys, side="right") - 1)

    def df(self, period: Array, day: Array, earned: Earned) -> Array:
        return self.curve(period, earned)(np.arange(len(period)), day)

    def dfs(self, *questions: tuple[Array, Array, Earned]) -> list[Array]:
        """`df` for several sets of arguments of one length, which is quicker in one pass."""
        period, day, earned = zip(*questions, strict=True)
        joined = Earned(*map(np.concatenate, zip(*earned, strict=True)))
        return np.split(
            self.df(np.concatenate(period), np.concatenate(day), joined), len(questions)
        )

    @abstractmethod
    def curve(self, period: Array, earned: Earned) -> Curve:
        """The DF in some periods, with planned inspections added to those of the history."""

    @abstractmethod
    def lowest_df(self, period: Array, day: Array, earned: Earned, openings: Openings) -> Array:
        """A DF that no further inspections could better."""
