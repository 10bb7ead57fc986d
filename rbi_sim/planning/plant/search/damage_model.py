"""The search's view of a batch of cases: which aims any set of planned inspections would miss.

It reads the same curves as the simulator, with planned inspections added to each span's own.
Days count from the start of the plan period.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rbi_sim.arrays import Columns, day_keys, rows_of
from rbi_sim.constants import Array
from rbi_sim.damage.standard import GRADES
from rbi_sim.planning.plant.judging import due_intervals
from rbi_sim.planning.plant.judging.targets import NEVER, Limits
from rbi_sim.planning.plant.judging.verdict import too_thin_from
from rbi_sim.planning.plant.prices import discount
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.search.aim_columns import AimColumns
from rbi_sim.planning.plant.search.inspection_offers import InspectionOffers
from rbi_sim.planning.plant.search.mechanism_slot import NO_RESTART, Curve, Earned, Openings
from rbi_sim.planning.plant.search.slot_packing import slots_of, useful_from
from rbi_sim.planning.plant.search.wall_slot import WallSlot
from rbi_sim.simulation.plant.history import History, Periods

NOT_YET = -1


@dataclass(frozen=True)
class Credit(Columns):
    """What planned inspections have earned, as rows by slots. A day is NOT_YET if there is none."""

    counts: Array  # with a last axis of grades
    restart: Array  # the day of the last inspection that restarts the age
    due: Array  # when the interval next runs out


class DamageModel:
    def __init__(
        self, history: History, cases: Array, limits: Limits, restrictions: Restrictions
    ) -> None:
        """`cases` rise, and `restrictions` has an entry for every case of the history."""
        self.history, self.plant, self.limits = history, history.plant, limits
        self.cases, self.components = len(cases), history.components[cases]
        self.first, every = history.plant.period[0], history.periods()
        self.case, rows = rows_of(every.case, cases)
        periods = Periods(self.case, every.step[rows], every.start[rows], every.end[rows])
        self.step = periods.step
        self.start, self.end = periods.start - self.first, periods.end - self.first
        self.thin_from = too_thin_from(history, periods, limits) - self.first
        self._keys = day_keys(self.case, self.start)

        self.slots = slots = slots_of(history, periods, len(cases))
        self.mechanism = _by_slot([slot.mechanism for slot in slots], len(cases))
        self.is_wall = np.array([isinstance(slot, WallSlot) for slot in slots], dtype=bool)
        self.restarting_grade = np.array([slot.restarting_grade for slot in slots], dtype=int)
        self.offers = InspectionOffers(
            history, np.repeat(cases, len(slots)), self.mechanism.ravel(), restrictions
        )
        self.length = self.offers.length
        self.discount = discount(history.plant, np.arange(self.length) + self.first)
        self.aims = AimColumns(history, periods, slots, limits)

        # These are periods by slots.
        self.credit_from = self._within_plan([slot.curves.credit_from for slot in slots])
        self.useful_from = np.maximum(
            self._within_plan([useful_from(history, slot) for slot in slots]), self.credit_from
        )
        self.due = np.full(self.credit_from.shape, NEVER)
        for due in due_intervals.due_days(history, self.step, limits):
            own = (self.mechanism[self.case] == due.mechanism[:, None]) & (due.day < NEVER)[:, None]
            self.due = np.where(own, due.day[:, None] - self.first, self.due)
        self.has_interval = np.zeros(self.mechanism.shape, dtype=bool)
        np.logical_or.at(self.has_interval, self.case, self.due < NEVER)

    def _within_plan(self, days: Sequence[Array]) -> Array:
        return _by_slot([np.clip(day - self.first, 0, self.length) for day in days], len(self.case))

    def pair(self, case: Array, slot: Array | int) -> Array:
        """The row of `offers` for a case's slot."""
        return np.asarray(case * len(self.slots) + slot)

    def period_on(self, case: Array, day: Array) -> Array:
        return np.asarray(np.searchsorted(self._keys, day_keys(case, day), side="right") - 1)

    def no_credit(self, rows: int) -> Credit:
        shape = (rows, len(self.slots))
        counts = np.zeros((*shape, len(GRADES)), dtype=np.int16)
        return Credit(counts, np.full(shape, NOT_YET), np.full(shape, NOT_YET))

    def earned(self, credit: Credit, slot: int) -> Earned:
        restart = credit.restart[:, slot]
        return Earned(
            credit.counts[:, slot], np.where(restart == NOT_YET, NO_RESTART, restart + self.first)
        )

    def curves(self, period: Array, credit: Credit) -> Curve:
        """A curve that gives a column for each slot."""
        curves = [slot.curve(period, self.earned(credit, n)) for n, slot in enumerate(self.slots)]
        return lambda rows, day: np.column_stack(
            [np.zeros((len(rows), 0)), *(curve(rows, day + self.first) for curve in curves)]
        )

    def dfs(self, period: Array, day: Array, credit: Credit) -> Array:
        return self.curves(period, credit)(np.arange(len(period)), day)

    def next_due(self, period: Array, credit: Credit) -> Array:
        return np.asarray(np.maximum(self.due[period], credit.due))

    def due_after(self, case: Array, slot: Array | int, day: Array) -> Array:
        """When an inspection on a day makes the next one due, or NOT_YET if there is no
        interval.
        """
        due, mechanism = np.full(len(case), NOT_YET), self.mechanism[case, slot]
        if len(rows := np.flatnonzero(self.has_interval[case, slot])):
            step = self.step[self.period_on(case[rows], day[rows])]
            found = due_intervals.due_after(
                self.history, step, day[rows] + self.first, mechanism[rows], self.limits
            )
            due[rows] = np.where(found == NEVER, NOT_YET, found - self.first)
        return due

    def counts_from(self, period: Array) -> Array:
        """The first day of any inspection that could earn credit. One for an interval
        may be early.
        """
        timed = self.has_interval[self.case[period]]
        return np.where(timed, self.credit_from[period], self.useful_from[period])

    def at_best(
        self, period: Array, day: Array, credit: Credit, ready: Array
    ) -> tuple[Array, Array]:
        """DFs and due days that no further inspections, from `ready` up to `day`, could better."""
        offers, case = self.offers, self.case[period]
        dfs, due = np.empty(ready.shape), self.next_due(period, credit)
        # These are slots by rows, and then by grades.
        pair = self.pair(case, np.arange(len(self.slots))[:, None])
        start, any_days = np.maximum(ready, self.counts_from(period)).T, offers.any_days[pair]
        room = offers.most_that_fit(
            any_days.ravel(), start.ravel(), np.tile(day, len(self.slots))
        ).reshape(pair.shape)
        days, since, until = offers.days.take(pair, axis=0), start[:, :, None], day[:, None]
        open_days = offers.open_before[days, until + 1] - offers.open_before[days, since]
        most = np.clip(open_days, 0, room[:, :, None])
        first, last = (
            offers.next[days, since] + self.first,
            offers.previous[days, until] + self.first,
        )
        for n, slot in enumerate(self.slots):
            openings = Openings(room[n], most[n], first[n], last[n], offers.few[days[n]])
            dfs[:, n] = slot.lowest_df(period, day + self.first, self.earned(credit, n), openings)
        if self.has_interval.any():
            last_chance = offers.previous[any_days, day].T
            row, slots = np.nonzero(last_chance >= ready)
            later = self.due_after(case[row], slots, last_chance[row, slots])
            due[row, slots] = np.maximum(due[row, slots], later)
        return dfs, due


def _by_slot(columns: Sequence[Array], rows: int) -> Array:
    return np.column_stack([np.zeros((rows, 0)), *columns]).astype(int)
