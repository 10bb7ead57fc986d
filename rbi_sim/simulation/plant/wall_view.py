"""The wall at every location of some states, read from the spans of its two surfaces."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.simulation.plant.curves import WallCurves
from rbi_sim.simulation.plant.wall_state import INSIDE, OUTSIDE, SIDES


@dataclass(frozen=True)
class WallView:
    """A row for each location of each state asked for. `state` says which that is."""

    curves: Sequence[WallCurves]
    spans: Sequence[Array]  # by surface
    state: Array
    location: Array  # among its component's
    wall: Array  # the row of `plant.damage.walls`
    starts: Array  # each state's first row

    def largest(self, values: Array) -> Array:
        """By state, the largest over its locations."""
        single = len(self.starts) == len(self.state)
        return values if single else np.asarray(np.fmax.reduceat(values, self.starts))

    def least(self, values: Array) -> Array:
        return np.asarray(-self.largest(-values))

    def first_by(self, *keys: Array) -> Array:
        """By state, the row with the least keys."""
        return np.asarray(np.lexsort((*reversed(keys), self.state))[self.starts])

    def field(self, side: int, name: str) -> Array:
        return np.asarray(getattr(self.curves[side], name)[self.spans[side]])

    def metal(self, side: int, day: Array) -> Array:
        """Base metal at one surface's reading point, on each row's day; NaN if not assessed."""
        own, other = (self.curves[s].further_loss(self.spans[s], day) for s in (side, 1 - side))
        left = self.field(side, "metal") - own - np.where(self.field(1 - side, "local"), 0, other)
        return np.asarray(left)

    def expected_reading(self, side: int, day: Array) -> Array:
        """What a gauge should show there: the whole wall, with its cladding."""
        return np.asarray(
            self.metal(side, day) + self.curves[side].cladding_on(self.spans[side], day)
        )

    def expected_thickness(self, day: Array) -> Array:
        """Base metal at the thinnest spot."""
        return np.asarray(np.maximum(np.fmin(self.metal(INSIDE, day), self.metal(OUTSIDE, day)), 0))

    def years_to(self, thickness: Array, day: Array) -> Array:
        """Years until the thinnest spot is down to a thickness, if nothing more happens."""
        waits = [np.maximum(self.field(side, "onset") - day, 0) / DAYS_PER_YEAR for side in SIDES]
        rates = [np.where(np.isinf(waits[side]), 0.0, self.field(side, "rate")) for side in SIDES]
        delays = [
            (rates[side] - self.field(side, "soil_rate")) * np.nan_to_num(waits[side], posinf=0)
            for side in SIDES
        ]
        lives = []
        for side, other in ((0, 1), (1, 0)):
            margin, shared = self.metal(side, day) - thickness, ~self.field(other, "local")
            # Loss is the largest of three straight lines: either surface alone, or both together.
            with np.errstate(divide="ignore", invalid="ignore"):
                alone = (margin + delays[side]) / rates[side]
                alone = np.minimum(alone, margin / self.field(side, "soil_rate"))
                by_other = (margin + delays[other]) / rates[other]
                both = (margin + delays[0] + delays[1]) / (rates[0] + rates[1])
            life = np.where(shared, np.minimum(np.minimum(alone, by_other), both), alone)
            lives.append(np.where(margin <= 0, 0.0, life))
        return np.asarray(np.fmin(*lives))
