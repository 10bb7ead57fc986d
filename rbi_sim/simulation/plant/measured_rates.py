"""What the readings of one location say about the rate of one mechanism."""

import math
from typing import NamedTuple

from rbi_sim.constants import DAYS_PER_YEAR


class WallPoint(NamedTuple):
    """The wall on a day, in mm, and how much of the loss so far is due to this mechanism."""

    day: int
    wall: float
    lost: float


class MeasuredRates:
    """The rates that readings show, in mm/yr.

    `long_term` and `short_term` are those of the whole wall (Table 4.4). The `held_` rates are this
    mechanism's share of them. They stay in force between readings, and replace a lower assigned
    rate.
    """

    __slots__ = (
        "baselines",
        "first_over_nominal",
        "held_cladding",
        "held_long",
        "held_short",
        "long_term",
        "own_short",
        "points",
        "short_term",
    )

    def __init__(self, start: WallPoint) -> None:
        # The start, and each later change to a service that is no milder.
        self.baselines, self.points = [start], [start]
        self.held_long, self.held_short, self.held_cladding = 0.0, 0.0, 0.0
        # A first reading that is thicker than the wall as built, as on a heavy fitting.
        self.first_over_nominal: WallPoint | None = None
        self.long_term = self.short_term = self.own_short = math.nan

    def start_from(self, point: WallPoint, *, also: bool = False) -> None:
        """Take later rates from a point, `also` keeping the baselines before it."""
        self.baselines, self.points = [*self.baselines, point] if also else [point], [point]
        self.long_term = self.short_term = self.own_short = math.nan

    def note(self, now: WallPoint, survey_days: int) -> float:
        """Returns the mechanism's own long-term rate, or NaN if it is too soon for one."""
        earlier = now.day - survey_days
        latest = self.baselines[-1]
        if latest.day >= earlier:
            self.baselines[-1] = now._replace(day=latest.day)
            self.points.append(self.baselines[-1])
        else:
            previous = next(point for point in reversed(self.points) if point.day < earlier)
            self.long_term = _rate(latest.wall - now.wall, now, latest)
            self.short_term = _rate(previous.wall - now.wall, now, previous)
            self.own_short = _rate(now.lost - previous.lost, now, previous)
            self.points.append(now)
        rates = [
            _rate(now.lost - point.lost, now, point)
            for point in self.baselines
            if point.day < earlier
        ]
        if (
            (thick := self.first_over_nominal)
            and now.day - thick.day >= DAYS_PER_YEAR
            and latest is self.baselines[0]
        ):
            self.long_term = _rate(thick.wall - now.wall, now, thick)
            rates.append(_rate(now.lost - thick.lost, now, thick))
        return max(rates, default=math.nan)

    def raise_to(self, own: float, *, in_cladding: bool) -> None:
        """After more loss than was expected."""
        # Loss that has not gone through the cladding says nothing of the base metal's rate.
        if in_cladding:
            self.held_cladding = max(self.held_cladding, own)
        else:
            self.held_long = max(self.held_long, own)
            self.held_short = max(self.held_short, self.own_short)

    def ease_to(self, own: float, share: float, in_use: float) -> None:
        """Lower the rates, after a good reading that found only a `share` of the loss expected.

        A rate falls in proportion. It does not fall to the long-term rate `own`, which years under
        a coating would understate.
        """
        self.held_long = min(max(own, self.held_long * share), in_use)
        self.held_short = min(self.held_short, self.own_short)
        self.held_cladding *= share


def _rate(loss: float, now: WallPoint, then: WallPoint) -> float:
    return max(loss, 0.0) * DAYS_PER_YEAR / (now.day - then.day)
