"""The wall at one location, which its inside and its outside both take metal from.

Each surface has its own DF and inspection credit, and its own reading point, which is where a gauge
would be put to measure its damage. General loss on either surface thins the wall at both points.
Local loss thins it only at that surface's own point.
"""

import math
from typing import NamedTuple

from rbi_sim.constants import DAYS_PER_YEAR
from rbi_sim.scenario.plant.setups import NOT_ASSESSED, Barrier, WallSetup
from rbi_sim.scenario.settings.schema import Method
from rbi_sim.simulation.plant.measured_rates import MeasuredRates, WallPoint

INSIDE, OUTSIDE = SIDES = 0, 1
# Thicknesses closer than this, in mm, differ only by rounding.
_SAME = 1e-7
# Stands in for the reading of a wall that is expected to be gone, since the DF divides by it.
THINNEST = 1e-6


class WallSpan(NamedTuple):
    """One surface from one step on. It loses `rate · (day − onset)` of base metal after `onset`."""

    step: int
    mechanism: int  # NO_MECHANISM once nothing is assessed on this surface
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
    metal: float = math.nan  # base metal at the surface's reading point, on the step's day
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


class Surface:
    """The inside or the outside of a wall at one location: its loss, its rate and its credit."""

    def __init__(self, setup: WallSetup, wall: float, day: int) -> None:
        self.setup, self.wall = setup, wall  # `wall` is the expected reading at its point
        self.lost = 0.0  # all that is put down to this surface, cladding included
        self.rates = MeasuredRates(WallPoint(day, wall, 0.0))
        self.rate = self.least_rate = setup.rate  # Readings may lower an estimate.
        # The assigned and the measured rate of each harsher service that it has left.
        self.harsher_services: list[tuple[float, float]] = []
        self.reading, self.read_on = math.nan, -math.inf
        self.measured_on = -math.inf  # when a reading last set `wall`
        self.unexplained = 0.0  # loss beyond the expected, since its liner or coating was new
        # For sampled follow-ups: `lost` at the last real reading, and the multiple of the expected
        # rate that they have measured.
        self.lost_when_read, self.multiple = 0.0, 1.0
        # What the DF is worked from.
        self.known_thickness, self.known_on = wall, day
        self.loss, self.onset, self.df_onset = 0.0, float(day), float(day)
        self.unconfirmed_loss = 0.0  # loss that the DF counts, but that a poor reading did not find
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
        self.loss = self.unconfirmed_loss = 0.0


class Wall:
    def __init__(
        self, surfaces: list[Surface], cladding: float, day: int, *, as_built: bool
    ) -> None:
        """`as_built` is false where a first reading stands in for a wall that is not known."""
        self.surfaces, self.full_cladding, self.as_built = surfaces, cladding, as_built
        self.cladding, self.settled_on, self.new_on = cladding, day, day
        self.liner_ends = -math.inf
        self._most_over_nominal = (
            0.0  # how far the inside has ever been found above its wall as built
        )

    @property
    def cladding_rate(self) -> float:
        inside = self.surfaces[INSIDE]
        return max(inside.setup.cladding_rate, inside.rates.held_cladding)

    def settle(self, day: int) -> None:
        """Add up the loss to a day. Call this before changing a rate, a liner or a coating."""
        if day == self.settled_on:
            return
        inside, outside = self.surfaces
        within = inside.rate * max(day - inside.onset, 0) / DAYS_PER_YEAR
        without = outside.rate * max(day - outside.onset, 0) / DAYS_PER_YEAR
        if inside.setup.soil_rate:
            lined = max(min(day, inside.onset) - self.settled_on, 0) / DAYS_PER_YEAR
            below = min(inside.setup.soil_rate, inside.rate) * lined
            within, inside.loss = within + below, inside.loss + below
        inside.loss += inside.rate * max(day - inside.df_onset, 0) / DAYS_PER_YEAR
        outside.loss += without
        for surface in self.surfaces:
            surface.onset, surface.df_onset = max(surface.onset, day), max(surface.df_onset, day)
        if self.cladding:
            worn = min(self.cladding_rate * (day - self.settled_on) / DAYS_PER_YEAR, self.cladding)
            self.cladding, within = self.cladding - worn, within + worn
        inside.lost, outside.lost = inside.lost + within, outside.lost + without
        inside.wall -= within + (0.0 if outside.setup.local else without)
        outside.wall -= without + (0.0 if inside.setup.local else within)
        self.settled_on = day

    def protect(self, day: int, liner: Barrier, coating: Barrier) -> None:
        """Hold off each surface's loss while its cladding, liner or coating lasts.

        For the DF, Equation 2.12 takes a liner's age when the thickness was last known. The
        expected wall takes it when the metal was new, so that no reading lengthens a life.
        """
        self.settle(day)
        (inside, outside), start, self.liner_ends = self.surfaces, float(day), liner.ends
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
        surface = self.surfaces[side]
        excess = surface.wall - reading if abs(surface.wall - reading) > _SAME else 0.0
        expected_loss = surface.lost - surface.rates.baselines[0].lost
        # A poor inspection may miss local damage, so it can lower that wall but not raise it.
        if excess >= 0 or good or not surface.setup.local:
            self._match_reading(day, side, reading, excess)
        now = WallPoint(day, reading, surface.lost + surface.wall - reading)
        is_first, surface.reading, surface.read_on = surface.read_on == -math.inf, reading, day
        if not self.as_built:
            self.as_built, excess = True, 0.0
            for each in self.surfaces:
                each.rates.start_from(WallPoint(day, each.wall, each.lost))
        own = surface.rates.note(now, method.survey_days)
        if excess > 0 and not math.isnan(own):
            surface.rates.raise_to(own, in_cladding=side == INSIDE and self.cladding > 0)
        elif excess < 0 and good and not math.isnan(own):
            found = max(now.lost - surface.rates.baselines[0].lost, 0.0)
            share = min(found / expected_loss, 1.0) if expected_loss > 0 else 1.0
            surface.rates.ease_to(own, share, surface.rate)
            if surface.setup.estimated and not math.isnan(surface.rates.long_term):
                # A gauge cannot show a rate that its own error would hide.
                hidden = (
                    method.reading_error * DAYS_PER_YEAR / (day - surface.rates.baselines[-1].day)
                )
                surface.least_rate = min(
                    surface.least_rate, max(own, surface.least_rate * share, hidden)
                )
        if is_first and reading > surface.rates.baselines[0].wall + method.reading_error:
            surface.rates.first_over_nominal = now
        self._choose_rate(surface, method)
        surface.unexplained = max(surface.unexplained + excess, 0.0)
        if good:
            surface.restart(day)
            surface.lost_when_read = surface.lost
        return excess

    def patch(self, day: int, thickness: float) -> None:
        """Raise a thinner wall to a thickness. Rates stand, and none is measured across this."""
        self.settle(day)
        surface = self.surfaces[INSIDE]
        if surface.wall < thickness:
            for each in self.surfaces:
                each.wall = max(each.wall, thickness)
            surface.restart(day)
            surface.reading, surface.lost_when_read = thickness, surface.lost
            surface.rates.start_from(WallPoint(day, surface.wall, surface.lost))

    def follow_up(self, day: int, side: int, multiple: float, method: Method) -> None:
        """Take the loss since the last real reading, and the rate, as a multiple of the
        expected.
        """
        self.settle(day)
        surface = self.surfaces[side]
        ratio, surface.multiple = multiple / surface.multiple, multiple
        cladding = self.full_cladding if side == INSIDE else 0.0
        excess = max(surface.lost - max(surface.lost_when_read, cladding), 0.0) * (ratio - 1)
        self._attribute_loss(side, excess)
        surface.wall -= excess
        self.surfaces[1 - side].wall -= 0.0 if surface.setup.local else excess
        surface.rates.held_long, surface.rates.held_short = surface.rate * ratio, 0.0
        self._choose_rate(surface, method)

    @staticmethod
    def _choose_rate(surface: Surface, method: Method) -> None:
        short = surface.rates.held_short if method.use_short_term_rate else 0.0
        surface.rate = max(surface.least_rate, surface.rates.held_long, short)

    def _match_reading(self, day: int, side: int, reading: float, excess: float) -> None:
        """Set the wall at one reading point to a reading, and attribute the difference."""
        surface, other = self.surfaces[side], self.surfaces[1 - side]
        if other.setup.local:
            self._attribute_loss(side, excess)
            if not surface.setup.local:
                other.wall = min(
                    other.wall - excess * self._share_since_read(other, surface, day, excess),
                    reading,
                )
        elif surface.setup.local:
            # The general wall is no thinner than its worst spot.
            above = max(reading - other.wall, 0.0)
            self._attribute_loss(1 - side, -above)
            self._attribute_loss(side, excess + above)
            other.wall += above
        else:
            # A wall that is thicker than expected is credited to the outside first. Crediting the
            # inside would assume cladding that may be gone.
            spared = min(max(-excess, 0.0), max(self.surfaces[OUTSIDE].lost, 0.0))
            self._attribute_loss(OUTSIDE, -spared)
            self._attribute_loss(side if excess > 0 else INSIDE, excess + spared)
            other.wall, other.measured_on = reading, day
        surface.wall, surface.measured_on = reading, day

    def _share_since_read(self, spot: Surface, general: Surface, day: int, excess: float) -> float:
        """The share of a surprise in general loss that came after a local spot was read."""
        if spot.measured_on == -math.inf:
            return 1.0
        since = max(general.measured_on, self.new_on)
        if excess < 0 or day == since:
            return 0.0
        return (day - max(spot.measured_on, since)) / (day - since)

    def _attribute_loss(self, side: int, amount: float) -> None:
        """Add a loss in mm, which may be negative, to one surface. Cladding takes it first."""
        if not amount:
            return
        surface, covered = (
            self.surfaces[side],
            self.full_cladding - self._most_over_nominal if side == INSIDE else 0.0,
        )
        base = max(surface.lost + amount - covered, 0.0) - max(surface.lost - covered, 0.0)
        surface.lost += amount
        surface.loss, surface.unconfirmed_loss = (
            surface.loss + max(base - surface.unconfirmed_loss, 0.0),
            max(surface.unconfirmed_loss - base, 0.0),
        )
        if side == INSIDE:
            self._most_over_nominal = max(self._most_over_nominal, -surface.lost)
            left = self.full_cladding - self._most_over_nominal - surface.lost
            self.cladding = left if left > _SAME else 0.0

    def change(
        self, day: int, side: int, setup: WallSetup, method: Method, *, new_service: bool
    ) -> None:
        self.settle(day)
        surface = self.surfaces[side]
        before, measured, now = (
            surface.setup,
            surface.measured_rate,
            WallPoint(day, surface.wall, surface.lost),
        )
        surface.setup = setup
        if setup.rate != before.rate or not setup.estimated:
            surface.least_rate = setup.rate
        if before is NOT_ASSESSED and setup is not NOT_ASSESSED:
            surface.restart(day)
            surface.inspected_on = surface.credit_from = day
            surface.rates = MeasuredRates(now)
        elif setup.mechanism != before.mechanism or (new_service and setup.rate != before.rate):
            # Earlier inspections bore out the old rate, and say nothing of the new.
            surface.end_credit_before(day + 1)
            surface.lost_when_read, surface.multiple = surface.lost, 1.0
            if setup.is_milder_than(before) or setup is NOT_ASSESSED:
                surface.harsher_services.append((before.rate, measured))
                surface.rates = MeasuredRates(now)
            else:
                surface.rates.start_from(now, also=True)
                # The milder service may have been only a pause.
                resumed = (
                    rate for assigned, rate in surface.harsher_services if setup.rate >= assigned
                )
                surface.rates.held_long = max([surface.rates.held_long, *resumed])
                surface.harsher_services = [
                    pair for pair in surface.harsher_services if setup.rate < pair[0]
                ]
        self._choose_rate(surface, method)

    def span(self, step: int, location: int, side: int) -> tuple[float, ...]:
        """The fields of a WallSpan."""
        surface = self.surfaces[side]
        # Local loss inside leaves the cladding whole at the outside's reading point.
        apart = side == OUTSIDE and self.surfaces[INSIDE].setup.local
        cladding = self.full_cladding if apart else self.cladding
        return (
            step,
            surface.setup.mechanism,
            location,
            surface.known_thickness,
            surface.known_on,
            surface.loss,
            surface.onset,
            surface.df_onset,
            self.liner_ends if side == INSIDE else -math.inf,
            surface.setup.barrier_credit,
            surface.lost <= 0
            and surface.onset > self.settled_on
            and not (side == INSIDE and (cladding or surface.setup.soil_rate)),
            surface.rate,
            surface.rates.long_term,
            surface.rates.short_term,
            surface.wall - cladding,
            cladding,
            self.cladding_rate if cladding and not apart else 0.0,
            surface.reading,
            surface.read_on,
            surface.inspected_on,
            surface.credit_from,
            surface.multiple,
            *surface.counts,
        )
