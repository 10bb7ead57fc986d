"""A wall-loss mechanism under planned inspections, at all of a component's locations.

A good inspection reads the expected wall: the DF starts again from that thickness, and earlier
credit ends. So more work can raise a later DF, and the lowest DF must be sought grade by grade.
"""

import numpy as np

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.damage import wall_loss
from rbi_sim.damage.standard import GRADES
from rbi_sim.planning.plant.search.mechanism_slot import Curve, Earned, MechanismSlot, Openings
from rbi_sim.simulation.plant.curves import NO_SPAN, WallCurves
from rbi_sim.simulation.plant.history import History, Periods
from rbi_sim.simulation.plant.wall_state import THINNEST


class WallSlot(MechanismSlot):
    """Its own arrays are periods by locations. A case with fewer locations repeats its last."""

    curves: WallCurves

    def __init__(
        self, mechanism: Array, curves: WallCurves, periods: Periods, history: History, side: int
    ) -> None:
        super().__init__(mechanism, curves, periods)
        method, self.standard = history.plant.settings.method, history.plant.standard
        self.restarting_grade = (
            GRADES.index(method.reading_grade) if method.planned_readings else -1
        )
        self.restart_ends_credit = not method.count_earlier_inspections
        self.side, self.face, self.active = side, history.walls[side], curves.active
        self.view = view = history.at_locations(periods.step)
        count = np.diff(view.starts, append=len(view.state))
        self.place = view.starts[:, None] + np.minimum(np.arange(count.max()), count[:, None] - 1)
        self.span = np.where(curves.active[:, None], view.spans[side][self.place], NO_SPAN)
        # With this, the loss between days of different periods is a difference of two sums.
        before, after = (
            self.face.further_loss(self.span, day[:, None]) for day in (periods.start, periods.end)
        )
        self._loss_before_span = np.cumsum(after - before, axis=0) - after

    def _loss_by(self, period: Array, day: Array) -> Array:
        further = self.face.further_loss(self.span[period], day[:, None])
        return np.asarray(self._loss_before_span[period] + further)

    def _reading(self, period: Array, day: Array) -> Array:
        place = self.place[period]
        days = np.repeat(day, place.shape[1])
        reading = self.view[place.ravel()].expected_reading(self.side, days)
        return np.asarray(np.fmax(reading, THINNEST).reshape(place.shape))

    def unseen_loss(self, period: Array, earlier: Array, later: Array) -> Array:
        """What the wall loses between two days that this face's DF does not count as its loss."""
        walls = [
            self._reading(then, day) + self._loss_by(then, day)
            for day in (earlier, later)
            for then in [self.period_of(period, day)]
        ]
        return np.asarray(np.maximum(walls[0] - walls[1], 0))

    def curve(self, period: Array, earned: Earned, extra_wall: Array | float = 0.0) -> Curve:
        face, span = self.face, self.span[period]
        thickness, loss, onset = face.thickness[span], face.loss[span], face.df_onset[span]
        load, odds = face.strength_ratio[span] * thickness, face.posterior.take(span, axis=0)
        counts = earned.counts[:, None]
        # A scheduled reading or a replacement after the planned one takes its place.
        read = (earned.restart[:, None] > face.known_on[span]) & (span != NO_SPAN)
        if read.any():
            day = np.maximum(earned.restart, self.periods.start[period] * ~read.any(axis=1))
            then = self.period_of(period, day)
            span_then = self.span[then]
            thickness = np.where(read, self._reading(then, day) + extra_wall, thickness)
            since = self._loss_before_span[period] - self._loss_by(then, day)
            loss = np.where(read, since - self._spared_by_liner(span_then, day), loss)
            onset = np.where(read, face.onset[span], onset)
            if self.restart_ends_credit:
                # Of the history's own inspections, only those after the reading still count.
                same = face.credit_from[span] == face.credit_from[span_then]
                now, before = (face.counts.take(spans, axis=0) for spans in (span, span_then))
                counts = counts + (now - before * same[:, :, None]) * read[:, :, None]
                odds = np.where(read[:, :, None], face.prior.take(span, axis=0), odds)
        odds = wall_loss.posterior(odds, counts, self.standard)
        rate, ratio = face.rate[span] / DAYS_PER_YEAR, load / thickness
        terms = np.array(
            [loss, rate, onset, thickness, ratio, face.adjustment[span], face.floor[span]]
        )

        def df(rows: Array, day: Array) -> Array:
            loss, rate, onset, thickness, ratio, adjustment, floor = terms.take(rows, axis=1)
            lost = np.maximum(loss + rate * np.maximum(day[:, None] - onset, 0), 0)
            base = wall_loss.base_df(
                lost / thickness, ratio, odds.take(rows, axis=0), self.standard
            )
            return np.asarray(np.maximum(base * adjustment, floor).max(axis=1))

        return df

    def _spared_by_liner(self, span: Array, read_on: Array) -> Array:
        """Expected loss that the DF leaves out, as it takes a liner's age at the reading (2.12)."""
        face, day = self.face, read_on[:, None]
        until = day + np.maximum(face.liner_ends[span] - day, 0) * face.liner_credit[span]
        days = np.maximum(until - np.maximum(face.onset[span], day), 0)
        return np.asarray(face.rate[span] * days / DAYS_PER_YEAR)

    def lowest_df(self, period: Array, day: Array, earned: Earned, openings: Openings) -> Array:
        """The least of the DF with no new reading, and that with one of each grade."""
        readers = self.restarting_grade + 1
        unread = earned.counts + _best_grades(openings.most, openings.room, readers)
        row, grade = np.nonzero((openings.most[:, :readers] > 0) & self.active[period, None])
        most, room, last = openings.most[row], openings.room[row], openings.last[row, grade]
        if self.restart_ends_credit:
            counts = _best_grades(most, room - 1, readers)
            counts[np.arange(len(row)), grade] += 1
        else:
            counts = earned.counts[row] + _best_grades(most, room, 0)
        # An earlier reading counts more loss, but can start from a wall that is thicker still.
        first, extra = openings.first[row, grade], np.zeros((len(row), self.span.shape[1]))
        if (early := openings.every_date_is_tried[row, grade] & (first < last)).any():
            extra[early] = self.unseen_loss(period[row[early]], first[early], last[early])

        both = np.append(np.arange(len(period)), row)
        dfs = self.curve(
            period[both],
            Earned(np.concatenate([unread, counts]), np.append(earned.restart, last)),
            np.concatenate([np.zeros((len(period), extra.shape[1])), extra]),
        )(np.arange(len(both)), day[both])
        lowest, with_reading = dfs[: len(period)], dfs[len(period) :]
        np.minimum.at(lowest, row, with_reading)
        return lowest


def _best_grades(most: Array, room: Array, first_grade: int) -> Array:
    """Fill the room with inspections of `first_grade` and lower, the best first."""
    counts = np.zeros_like(most)
    for grade in range(first_grade, len(GRADES)):
        counts[:, grade] = np.minimum(most[:, grade], room)
        room = room - counts[:, grade]
    return counts
