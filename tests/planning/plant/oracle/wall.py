"""The expected wall of a part at each of its locations, from new until it is replaced."""

from math import inf
from typing import NamedTuple

import numpy as np

from tests.planning.plant.oracle.problem import EXTERNAL, YEAR, Location, Part

LINER_DIVISOR = {"poor": 10, "average": 2, "good": 1}  # Table 4.8
# UG-27 for the drum, at the tensile strength over 3.5.
PRESSURE_MINIMUM = 1.6 * 1200 / (2 * 470 / 3.5 * 0.85 - 1.2 * 1.6)
FAR_AHEAD = 2000 * YEAR


def own_minimum(part):
    return part.minimum or PRESSURE_MINIMUM


def wall_target(site, part):
    return part.targets.get("min_thickness", own_minimum(part) if site.holds_minimum else -inf)


def locations(part):
    return part.locations or (Location(part.thickness),)


class Metal(NamedTuple):
    """One piece of metal, with the coatings that it has had so far. Days may be arrays."""

    part: Part
    born: int
    coats: tuple[tuple[int, float], ...]  # the day and the life of each

    @classmethod
    def new(cls, part, day):
        return cls(part, day, ((day, part.coating_life),))

    def recoated(self, day, life):
        return self._replace(coats=(*self.coats, (day, life)))

    def exposure(self, mechanism, days):
        """The years for which a mechanism has acted. A sound coating stops the clock."""
        if mechanism not in EXTERNAL:
            return (days - self.born) / YEAR
        ends = [*(day for day, _ in self.coats[1:]), inf]
        bare = (
            np.maximum(np.minimum(days, end) - (day + life * YEAR), 0)
            for (day, life), end in zip(self.coats, ends, strict=True)
        )
        return sum(bare) / YEAR

    def has_started(self, mechanism, day):
        """Whether a liner or a coating has let the damage begin."""
        if mechanism in EXTERNAL:
            return self.exposure(mechanism, day + 1e-6) > 0
        lined = mechanism == "thinning" and self.part.liner
        return not lined or self.exposure(mechanism, day) >= self.protection(self.born)

    def protection(self, day):
        """The years from a day for which cladding or a liner keeps the base metal whole."""
        age = (day - self.born) / YEAR
        if self.part.cladding:
            thickness, rate = self.part.cladding
            return np.maximum(thickness / rate - age, 0)
        if self.part.liner:
            life, condition = self.part.liner
            return np.maximum(life - age, 0) / LINER_DIVISOR[condition]
        return 0

    def rate(self, mechanism, location):
        """A measured rate replaces a lower one, and carries over to new metal."""
        part = self.part
        if mechanism != "thinning" or location.measured is None:
            return part.rates[mechanism]
        age = (part.survey.day - part.start) / YEAR
        return max(part.rates[mechanism], self._measured_loss(location) / age)

    def _measured_loss(self, location):
        """The survey's loss of wall, less what general corrosion took from outside."""
        part = self.part
        exposed = Metal.new(part, part.start).exposure("external_corrosion", part.survey.day)
        outside = part.rates.get("external_corrosion", 0) * exposed
        return location.thickness - location.measured - outside

    def loss(self, mechanism, location, days):
        """The base metal that a mechanism has taken. Days are not before any survey."""
        part, rate = self.part, self.rate(mechanism, location)
        if mechanism != "thinning":
            return rate * self.exposure(mechanism, days)
        if location.measured is None or self.born != part.start:
            return rate * np.maximum(self.exposure(mechanism, days) - self.protection(self.born), 0)
        lost = self._measured_loss(location)
        if part.local_thinning and part.survey.grade not in "AB":
            lost = rate * self.exposure(mechanism, part.survey.day)
        return lost + rate * (days - part.survey.day) / YEAR

    def acting_at(self, mechanism):
        """The mechanisms that thin the place where one acts: itself, and the general ones."""
        general = ["external_corrosion", *([] if self.part.local_thinning else ["thinning"])]
        return [other for other in self.part.rates if other == mechanism or other in general]

    def base_metal(self, mechanism, location, days):
        cladding = self.part.cladding[0] if self.part.cladding else 0
        lost = sum(self.loss(other, location, days) for other in self.acting_at(mechanism))
        return location.thickness - cladding - lost

    def reading(self, mechanism, location, day):
        """What a gauge should show: the base metal, and what is left of any cladding."""
        cladding, rate = self.part.cladding or (0, 0)
        if "thinning" in self.acting_at(mechanism):
            cladding = rate * self.protection(day)
        return np.maximum(self.base_metal(mechanism, location, day) + cladding, 1e-6)

    def thinnest(self, days, among=None):
        """The base metal at the thinnest place of any location."""
        walls = [
            self.base_metal(mechanism, location, days) + 0 * days
            for location in among or locations(self.part)
            for mechanism in self.part.rates or ["thinning"]
        ]
        return np.min(walls, axis=0)

    def life(self, minimum, day, among=None):
        """The years from a day until the wall is down to a minimum."""
        low, high = day, day + FAR_AHEAD
        for _ in range(5):
            days = np.linspace(low, high, 200)
            through = np.flatnonzero(self.thinnest(days, among) <= minimum)
            if not len(through):
                return inf
            low, high = days[max(through[0] - 1, 0)], days[through[0]]
        return (high - day) / YEAR
