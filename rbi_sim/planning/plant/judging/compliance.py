"""The days on which a simulated history is over its targets.

A plan is judged on several criteria, each by itself. Most are the user's targets. Two more keep
inspection going where damage that it cannot lower has already put the total over: the DF of all
inspectable damage, and that of each such mechanism alone, must stay within the tightest DF limit.
"""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np

from rbi_sim.arrays import Columns, first_true, ranges, starts_of_groups
from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.damage.registry import NAMES, NO_MECHANISM
from rbi_sim.damage.total import total_df
from rbi_sim.formulas.tables import ROUNDING_SLACK
from rbi_sim.planning.plant.judging.due_intervals import due_days
from rbi_sim.planning.plant.judging.targets import NEVER, RISKS, Limits, Target
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import ComponentSteps
from rbi_sim.simulation.plant import engine
from rbi_sim.simulation.plant.assessment import risks
from rbi_sim.simulation.plant.history import History, Periods

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
# In a shortfall, one day over any target outweighs all days of single criteria.
DAY_OVER = 2**21
_LONGEST_PIECE = 365  # days


class Criterion(IntEnum):
    TOTAL = 0  # the total DF, against one DF, POF or risk target
    WALL = 1
    INTERVAL = 2
    INSPECTABLE = 3  # the total of what inspection can lower
    ALONE = 4  # one such mechanism


@dataclass(frozen=True)
class Misses(Columns):
    """Each row says that a criterion is missed from `start` to the end of a period."""

    period: Array
    start: Array
    criterion: Array
    target: Array
    mechanism: Array  # NO_MECHANISM unless the criterion is for one

    @classmethod
    def of(
        cls, period: Array, start: Array, criterion: Any, target: Any, mechanism: Any = NO_MECHANISM
    ) -> "Misses":
        return cls(
            period,
            start,
            *(np.broadcast_to(v, len(period)) for v in (criterion, target, mechanism)),
        )

    @property
    def key(self) -> Array:
        """A small number that is the same for the same criterion in any period."""
        which = np.where(self.criterion == Criterion.TOTAL, self.target, self.mechanism + 1)
        return np.asarray(self.criterion * (len(NAMES) + 1) + which)


def too_thin_from(history: History, periods: Periods, limits: Limits) -> Array:
    """The first day of each period with the expected wall under its target, or the period's end."""
    least = limits.thickness[history.config[periods.step]]

    def is_thin(rows: Array, day: Array) -> Array:
        view = history.at_locations(periods.step[rows])
        target = limits.least_wall[view.wall] * (1 - ROUNDING_SLACK)
        return view.largest(view.expected_thickness(day[view.state]) < target)

    return first_true(np.where(np.isnan(least), periods.end, periods.start), periods.end, is_thin)


class Compliance:
    """Which days of a history are over target, exactly.

    Nothing improves between one step and the next, so each period is over target from some day
    to its end, and bisection finds that day.
    """

    def __init__(
        self,
        history: History,
        limits: Limits,
        since: Array | None = None,
        between: tuple[int, int] | None = None,
    ) -> None:
        """The days judged are the plan period's, or those `between` two others, and in each case
        none before `since`.
        """
        self.history, self.limits = history, limits
        self.periods = periods = history.periods(between)
        if since is not None:
            start = np.clip(since[periods.case], periods.start, periods.end)
            self.periods = periods = replace(periods, start=start)
        self.cases, self.config = len(history.components), history.config[periods.step]
        self.df_limit = limits.df[self.config]

        def is_over(rows: Array, day: Array) -> Array:
            return np.asarray(history.total_df(periods.step[rows], day) > self.df_limit[rows])

        self.df_over_from = first_true(
            np.where(np.isinf(self.df_limit), periods.end, periods.start), periods.end, is_over
        )
        self.thin_from = too_thin_from(history, periods, limits)
        self._dues = list(due_days(history, periods.step, limits))
        self.over_from, self.trigger = self.df_over_from, limits.binding[self.config]
        wall = (self.thin_from, np.array(Target.MIN_THICKNESS))
        for day, target in [wall, *((due.day, due.target) for due in self._dues)]:
            sooner = np.maximum(day, periods.start) < self.over_from
            self.over_from = np.where(sooner, np.maximum(day, periods.start), self.over_from)
            self.trigger = np.where(sooner, target, self.trigger)
        self.days_over = self.by_case(periods.end - self.over_from).astype(int)

    def by_case(self, values: Array) -> Array:
        return np.bincount(self.periods.case, values, self.cases)

    @cached_property
    def misses(self) -> Misses:
        periods, every = self.periods, np.arange(len(self.config))
        parts = [
            Misses.of(every, self.thin_from, Criterion.WALL, Target.MIN_THICKNESS),
            self._df_misses(),
        ]
        parts += [
            Misses.of(
                every,
                np.maximum(due.day, periods.start),
                Criterion.INTERVAL,
                due.target,
                due.mechanism,
            )
            for due in self._dues
        ]
        return Misses.join([part[part.start < periods.end[part.period]] for part in parts])

    def _df_misses(self) -> Misses:
        """No DF criterion is missed before the tightest limit, so only later days are searched."""
        history, periods, limits = self.history, self.periods, self.limits
        over = np.flatnonzero(self.df_over_from < periods.end)
        targets = limits.dfs.shape[1]

        def measured(period: Array, day: Array) -> Array:
            """A column for each target, one for the inspectable total, and one a mechanism."""
            step, table = periods.step[period], np.zeros((len(period), targets + 1 + len(NAMES)))
            dfs, locality = history.mechanism_dfs(step, day), history.locality(step)
            inspectable = history.inspectable_dfs(dfs, step)
            table[:, :targets] = (total_df(dfs, *locality) + np.zeros(len(step)))[:, None]
            table[:, targets] = total_df(inspectable, *locality)
            for name in inspectable:
                # Cracks that are not repaired count too, so that a plan gains by repairing them.
                supplied = history.plant.damage.supplied.get(name)
                own = True if supplied is None else np.isnan(supplied[history.config[step]])
                table[:, targets + 1 + NAMES.index(name)] = dfs[name] * own
            return table

        tightest = np.repeat(self.df_limit[over, None], 1 + len(NAMES), axis=1)
        limit = np.column_stack([limits.dfs[self.config[over]], tightest])
        at_first, at_last = (
            measured(over, day[over]) > limit for day in (self.df_over_from, periods.end - 1)
        )
        row, column = np.nonzero(at_last)
        period, limit = over[row], limit[row, column]
        start = first_true(
            self.df_over_from[period],
            np.where(at_first[row, column], self.df_over_from[period], periods.end[period] - 1),
            lambda rows, day: (
                measured(period[rows], day)[np.arange(len(rows)), column[rows]] > limit[rows]
            ),
        )
        criterion = np.select(
            [column < targets, column == targets],
            [Criterion.TOTAL, Criterion.INSPECTABLE],
            Criterion.ALONE,
        )
        target = np.where(criterion == Criterion.TOTAL, column, limits.binding[self.config[period]])
        mechanism = np.where(criterion == Criterion.ALONE, column - targets - 1, NO_MECHANISM)
        return Misses(period, start, criterion, target, mechanism)

    @cached_property
    def shortfall(self) -> Array:
        """By case, what a plan minimises: the days over target, then those of each criterion."""
        misses = self.misses
        # Unrepaired cracks are in no inspectable total, so they count twice by themselves.
        missed = (self.periods.end[misses.period] - misses.start) * (1 + self.is_unrepaired(misses))
        by_criterion = np.bincount(self.periods.case[misses.period], missed, self.cases).astype(int)
        return np.asarray(self.days_over * DAY_OVER + by_criterion)

    def is_unrepaired(self, misses: Misses) -> Array:
        """Which misses are of cracks that were found and are still there."""
        step, found = self.periods.step[misses.period], np.zeros(len(misses.period), dtype=bool)
        for name, curves in self.history.cracks.items():
            own = (misses.mechanism == NAMES.index(name)) & (misses.criterion == Criterion.ALONE)
            found |= own & (curves.unrepaired[self.history.span[name][step]] > 0)
        return found

    def first_of(self, misses: Misses) -> Array:
        """By case, the row of its first miss, or -1. On one day, a target comes first."""
        case = self.periods.case[misses.period]
        looser = misses.target != self.trigger[misses.period]
        order = np.lexsort((looser, misses.criterion, misses.start, case))
        first, found = order[starts_of_groups(case[order])], np.full(self.cases, -1)
        found[case[first]] = first
        return found

    def _outermost(self, order: int) -> Array:
        over = np.flatnonzero(self.over_from < self.periods.end)[::order]
        over = over[starts_of_groups(self.periods.case[over])]
        found = np.full(self.cases, -1)
        found[self.periods.case[over]] = over
        return found

    @cached_property
    def first_period(self) -> Array:
        """Each case's first period with a day over target, or -1."""
        return self._outermost(1)

    @cached_property
    def last_period(self) -> Array:
        return self._outermost(-1)

    @cached_property
    def first_day(self) -> Array:
        """Each case's first day over target, or NEVER."""
        return np.asarray(np.append(self.over_from, NEVER)[self.first_period])

    def excess_risk(self, basis: str) -> Array:
        """Each case's risk above its limit, summed over the years."""
        history, periods = self.history, self.periods
        over = np.flatnonzero(self.df_over_from < periods.end)
        start, end = self.df_over_from[over], periods.end[over]
        # A cracking DF has corners, which one quadrature over several years would miss.
        row, piece = ranges(0 * start, -((start - end) // _LONGEST_PIECE))
        over, start = over[row], start[row] + piece * _LONGEST_PIECE
        step, end = periods.step[over], np.minimum(end[row], start + _LONGEST_PIECE)
        excess = mean_df(history, step, start, end) - self.df_limit[over]
        risk = risks(history, step, np.maximum(excess, 0))[basis]
        return np.bincount(periods.case[over], risk * (end - start) / DAYS_PER_YEAR, self.cases)


def driven_by_consequence(compliance: Compliance) -> Array:
    """Cases whose every DF stays under the user's `min_df`, and that miss only a risk target."""
    least, periods = compliance.history.plant.settings.planning.min_df, compliance.periods
    if least is None:
        return np.zeros(compliance.cases, dtype=bool)
    dfs = compliance.history.mechanism_dfs(periods.step, periods.end - 1)
    other = np.any([np.zeros(len(periods.step)), *(df >= least for df in dfs.values())], axis=0)
    other[compliance.misses.period[compliance.misses.target >= Target.MIN_THICKNESS]] = True
    other |= ~np.isin(compliance.limits.binding[compliance.config], list(RISKS))
    return np.asarray(compliance.by_case(other) == 0)


def unplanned_compliance(plant: Plant) -> Compliance:
    """The whole plant with only its past and scheduled work."""
    return Compliance(engine.baseline(plant), Limits.of(plant))


def cases_in_need(compliance: Compliance) -> Array:
    return np.flatnonzero((compliance.days_over > 0) & ~driven_by_consequence(compliance))


def judge(unplanned: Compliance, work: ComponentSteps) -> Compliance:
    """The whole plant again, replayed with a plan's work."""
    history = unplanned.history
    return Compliance(engine.run(history.plant, history.components, work), unplanned.limits)


def quadrature_days(start: Array, end: Array) -> tuple[Array, Array]:
    """Days, and their weights, that give the mean of a smooth curve over the days [start, end)."""
    return (start + end - 1)[:, None] / 2 + (end - start)[:, None] / 2 * _NODES, _WEIGHTS / 2


def mean_df(history: History, step: Array, start: Array, end: Array) -> Array:
    days, weights = quadrature_days(start, end)
    return np.asarray(
        history.total_df(np.repeat(step, len(weights)), days.ravel()).reshape(days.shape) @ weights
    )
