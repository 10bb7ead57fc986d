"""The wall at one location, which its inside and its outside both take metal from.

Each face has its own DF and credit, and its own place: where a gauge would be put for it. General
loss thins both places. Local loss thins only its own.
"""

import math
from typing import NamedTuple

from rbi_sim.constants import DAYS_PER_YEAR
from rbi_sim.scenario.plant.setups import NOT_ASSESSED, Barrier, WallSetup
from rbi_sim.scenario.settings.schema import Method
from rbi_sim.simulation.plant.measured_rates import Mark, MeasuredRates

INSIDE, OUTSIDE = SIDES = 0, 1
# Thicknesses closer than this, in mm, differ only by rounding.
_SAME = 1e-7
# Stands in for the reading of a wall that is expected to be gone, since the DF divides by it.
THINNEST = 1e-6


class WallSpan(NamedTuple):
    """One face from one step on. It loses `rate · (day − onset)` of base metal after `onset`."""

    step: int
    mechanism: int  # NO_MECHANISM once nothing is assessed on this face
    location: int = 0
    thickness: float = math.nan  # the last known, t_rdi
    known_on: float = 0
    loss: float = 0  # of base metal since `known_on`, by the step's day
    onset: float = 0
    df_onset: float = 0  # from which the DF counts that loss
    liner_ends: float = -math.inf
    liner_credit: float = 1
    unstarted: bool = False  # whether a liner or coating has so far kept off all damage
    rate: float = 0
    long_term_rate: float = math.nan
    short_term_rate: float = math.nan
    metal: float = math.nan  # base metal at the face's place, on the step's day
    cladding: float = 0  # and the cladding over it
    cladding_rate: float = 0
    reading: float = math.nan  # the last
    read_on: float = -math.inf
    inspected_on: float = 0
    credit_from: float = 0
    multiple: float = 1  # of the rate first expected, as a sampled follow-up has measured it
    # The A to D inspections that earn credit.
    a: int = 0
    b: int = 0
    c: int = 0
    d: int = 0


class Face:
    def __init__(self, setup: WallSetup, wall: float, day: int) -> None:
        self.setup, self.wall = setup, wall  # `wall` is the expected reading at its place
        self.lost = 0.0  # all that is put down to this face, cladding included
        self.rates = MeasuredRates(Mark(day, wall, 0.0))
        self.rate = self.least_rate = setup.rate  # Readings may lower an estimate.
        # The assigned and the measured rate of each harsher service that it has left.
        self.shelved: list[tuple[float, float]] = []
        self.reading, self.read_on = math.nan, -math.inf
        self.measured_on = -math.inf  # when a reading last set `wall`
        self.unexplained = 0.0  # loss beyond the expected, since its liner or coating was new
        # For follow-ups: `lost` when the wall was last truly known, and what they have measured.
        self.lost_when_read, self.multiple = 0.0, 1.0
        # What the DF is worked from.
        self.known_thickness, self.known_on = wall, day
        self.loss, self.onset, self.df_onset = 0.0, float(day), float(day)
        self.spare = 0.0  # loss that the DF counts, but that a poor reading did not find
        self.credits: list[tuple[int, int]] = []
        self.counts = [0] * 4
        self.inspected_on = self.credit_from = day

    @property
    def measured_rate(self) -> float:
        """The rate in use, if readings have raised it."""
        return self.rate if self.rate > self.setup.rate else self.rates.held_long

    def credit(self, day: int, grade: int) -> None:
        self.credits.append((day, grade))
        self.counts[grade] += 1
        self.inspected_on = day

    def end_credit_before(self, day: int) -> None:
        if day > self.credit_from:
            self.credit_from, self.counts = day, [0] * 4
            self.credits = [credit for credit in self.credits if credit[0] >= day]
            for _, grade in self.credits:
                self.counts[grade] += 1

    def restart(self, day: int) -> None:
        """Take the wall as it now stands for t_rdi (4.5.5)."""
        self.known_thickness, self.known_on = max(self.wall, THINNEST), day
        self.loss = self.spare = 0.0


class Wall:
    def __init__(self, faces: list[Face], cladding: float, day: int, *, as_built: bool) -> None:
        """`as_built` is false where a first reading stands in for a wall that is not known."""
        self.faces, self.full_cladding, self.as_built = faces, cladding, as_built
        self.cladding, self.settled_on, self.new_on = cladding, day, day
        self.liner_ends = -math.inf
        self._thickest = 0.0  # how far the inside has ever been found above its wall as built

    @property
    def cladding_rate(self) -> float:
        inside = self.faces[INSIDE]
        return max(inside.setup.cladding_rate, inside.rates.held_cladding)

    def settle(self, day: int) -> None:
        """Book the loss so far, before anything that it depends on changes."""
        if day == self.settled_on:
            return
        inside, outside = self.faces
        within = inside.rate * max(day - inside.onset, 0) / DAYS_PER_YEAR
        without = outside.rate * max(day - outside.onset, 0) / DAYS_PER_YEAR
        if inside.setup.soil_rate:
            lined = max(min(day, inside.onset) - self.settled_on, 0) / DAYS_PER_YEAR
            below = min(inside.setup.soil_rate, inside.rate) * lined
            within, inside.loss = within + below, inside.loss + below
        inside.loss += inside.rate * max(day - inside.df_onset, 0) / DAYS_PER_YEAR
        outside.loss += without
        for face in self.faces:
            face.onset, face.df_onset = max(face.onset, day), max(face.df_onset, day)
        if self.cladding:
            worn = min(self.cladding_rate * (day - self.settled_on) / DAYS_PER_YEAR, self.cladding)
            self.cladding, within = self.cladding - worn, within + worn
        inside.lost, outside.lost = inside.lost + within, outside.lost + without
        inside.wall -= within + (0.0 if outside.setup.local else without)
        outside.wall -= without + (0.0 if inside.setup.local else within)
        self.settled_on = day

    def protect(self, day: int, liner: Barrier, coating: Barrier) -> None:
        """Hold off each face's loss while its cladding, liner or coating lasts.

        For the DF, Equation 2.12 takes a liner's age when the thickness was last known. The
        expected wall takes it when the metal was new, so that no reading lengthens a life.
        """
        self.settle(day)
        (inside, outside), start, self.liner_ends = self.faces, float(day), liner.ends
        outside.onset = outside.df_onset = max(start, coating.ends)
        if self.cladding:
            rate = self.cladding_rate
            start += self.cladding / rate * DAYS_PER_YEAR if rate else math.inf
        credit = inside.setup.barrier_credit
        inside.onset = max(start, liner.protects_until(self.new_on, credit))
        inside.df_onset = max(inside.onset, liner.protects_until(inside.known_on, credit))

    def read(self, day: int, side: int, reading: float, method: Method, *, good: bool) -> float:
        """Take in a reading that is `good` enough to restart the DF, or not. Returns the loss
        that it shows beyond the expected.
        """
        self.settle(day)
        face = self.faces[side]
        excess = face.wall - reading if abs(face.wall - reading) > _SAME else 0.0
        expected_loss = face.lost - face.rates.baselines[0].lost
        # A poor inspection may miss local damage, so it can lower that wall but not raise it.
        if excess >= 0 or good or not face.setup.local:
            self._move(day, side, reading, excess)
        now = Mark(day, reading, face.lost + face.wall - reading)
        is_first, face.reading, face.read_on = face.read_on == -math.inf, reading, day
        if not self.as_built:
            self.as_built, excess = True, 0.0
            for each in self.faces:
                each.rates.start_from(Mark(day, each.wall, each.lost))
        own = face.rates.note(now, method.survey_days)
        if excess > 0 and not math.isnan(own):
            face.rates.raise_to(own, in_cladding=side == INSIDE and self.cladding > 0)
        elif excess < 0 and good and not math.isnan(own):
            found = max(now.lost - face.rates.baselines[0].lost, 0.0)
            share = min(found / expected_loss, 1.0) if expected_loss > 0 else 1.0
            face.rates.ease_to(own, share, face.rate)
            if face.setup.estimated and not math.isnan(face.rates.long_term):
                # A gauge cannot show a rate that its own error would hide.
                hidden = method.reading_error * DAYS_PER_YEAR / (day - face.rates.baselines[-1].day)
                face.least_rate = min(face.least_rate, max(own, face.least_rate * share, hidden))
        if is_first and reading > face.rates.baselines[0].wall + method.reading_error:
            face.rates.thick_start = now
        self._choose_rate(face, method)
        face.unexplained = max(face.unexplained + excess, 0.0)
        if good:
            face.restart(day)
            face.lost_when_read = face.lost
        return excess

    def patch(self, day: int, thickness: float) -> None:
        """Raise a thinner wall to a thickness. Rates stand, and none is measured across this."""
        self.settle(day)
        face = self.faces[INSIDE]
        if face.wall < thickness:
            for each in self.faces:
                each.wall = max(each.wall, thickness)
            face.restart(day)
            face.reading, face.lost_when_read = thickness, face.lost
            face.rates.start_from(Mark(day, face.wall, face.lost))

    def follow_up(self, day: int, side: int, multiple: float, method: Method) -> None:
        """Take the loss since the last real reading, and the rate, as a multiple of the
        expected.
        """
        self.settle(day)
        face = self.faces[side]
        ratio, face.multiple = multiple / face.multiple, multiple
        cladding = self.full_cladding if side == INSIDE else 0.0
        excess = max(face.lost - max(face.lost_when_read, cladding), 0.0) * (ratio - 1)
        self._book(side, excess)
        face.wall -= excess
        self.faces[1 - side].wall -= 0.0 if face.setup.local else excess
        face.rates.held_long, face.rates.held_short = face.rate * ratio, 0.0
        self._choose_rate(face, method)

    @staticmethod
    def _choose_rate(face: Face, method: Method) -> None:
        short = face.rates.held_short if method.use_short_term_rate else 0.0
        face.rate = max(face.least_rate, face.rates.held_long, short)

    def _move(self, day: int, side: int, reading: float, excess: float) -> None:
        """Make the wall at one place the reading, and say which face lost the difference."""
        face, other = self.faces[side], self.faces[1 - side]
        if other.setup.local:
            self._book(side, excess)
            if not face.setup.local:
                other.wall = min(
                    other.wall - excess * self._felt_by(other, face, day, excess), reading
                )
        elif face.setup.local:
            # The general wall is no thinner than its worst spot.
            above = max(reading - other.wall, 0.0)
            self._book(1 - side, -above)
            self._book(side, excess + above)
            other.wall += above
        else:
            # Less loss than expected is put down to the outside first, to leave no cladding
            # assumed.
            spared = min(max(-excess, 0.0), max(self.faces[OUTSIDE].lost, 0.0))
            self._book(OUTSIDE, -spared)
            self._book(side if excess > 0 else INSIDE, excess + spared)
            other.wall, other.measured_on = reading, day
        face.wall, face.measured_on = reading, day

    def _felt_by(self, spot: Face, general: Face, day: int, excess: float) -> float:
        """The share of a surprise in general loss that came after a local spot was read."""
        if spot.measured_on == -math.inf:
            return 1.0
        since = max(general.measured_on, self.new_on)
        if excess < 0 or day == since:
            return 0.0
        return (day - max(spot.measured_on, since)) / (day - since)

    def _book(self, side: int, amount: float) -> None:
        if not amount:
            return
        face, covered = (
            self.faces[side],
            self.full_cladding - self._thickest if side == INSIDE else 0.0,
        )
        base = max(face.lost + amount - covered, 0.0) - max(face.lost - covered, 0.0)
        face.lost += amount
        face.loss, face.spare = face.loss + max(base - face.spare, 0.0), max(face.spare - base, 0.0)
        if side == INSIDE:
            self._thickest = max(self._thickest, -face.lost)
            left = self.full_cladding - self._thickest - face.lost
            self.cladding = left if left > _SAME else 0.0

    def change(
        self, day: int, side: int, setup: WallSetup, method: Method, *, new_service: bool
    ) -> None:
        self.settle(day)
        face = self.faces[side]
        before, measured, now = face.setup, face.measured_rate, Mark(day, face.wall, face.lost)
        face.setup = setup
        if setup.rate != before.rate or not setup.estimated:
            face.least_rate = setup.rate
        if before is NOT_ASSESSED and setup is not NOT_ASSESSED:
            face.restart(day)
            face.inspected_on = face.credit_from = day
            face.rates = MeasuredRates(now)
        elif setup.mechanism != before.mechanism or (new_service and setup.rate != before.rate):
            # Earlier inspections bore out the old rate, and say nothing of the new.
            face.end_credit_before(day + 1)
            face.lost_when_read, face.multiple = face.lost, 1.0
            if setup.is_milder_than(before) or setup is NOT_ASSESSED:
                face.shelved.append((before.rate, measured))
                face.rates = MeasuredRates(now)
            else:
                face.rates.start_from(now, also=True)
                # The milder service may have been only a pause.
                resumed = (rate for assigned, rate in face.shelved if setup.rate >= assigned)
                face.rates.held_long = max([face.rates.held_long, *resumed])
                face.shelved = [pair for pair in face.shelved if setup.rate < pair[0]]
        self._choose_rate(face, method)

    def span(self, step: int, location: int, side: int) -> tuple[float, ...]:
        """The fields of a WallSpan."""
        face = self.faces[side]
        # Local loss inside leaves the cladding whole at the outside's place.
        apart = side == OUTSIDE and self.faces[INSIDE].setup.local
        cladding = self.full_cladding if apart else self.cladding
        return (
            step,
            face.setup.mechanism,
            location,
            face.known_thickness,
            face.known_on,
            face.loss,
            face.onset,
            face.df_onset,
            self.liner_ends if side == INSIDE else -math.inf,
            face.setup.barrier_credit,
            face.lost <= 0
            and face.onset > self.settled_on
            and not (side == INSIDE and (cladding or face.setup.soil_rate)),
            face.rate,
            face.rates.long_term,
            face.rates.short_term,
            face.wall - cladding,
            cladding,
            self.cladding_rate if cladding and not apart else 0.0,
            face.reading,
            face.read_on,
            face.inspected_on,
            face.credit_from,
            face.multiple,
            *face.counts,
        )
