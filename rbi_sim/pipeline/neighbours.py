"""Features that lie close enough together to act as one."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from rbi_sim.arrays import Columns
from rbi_sim.constants import Array, Numbers


@dataclass(frozen=True)
class Extents(Columns):
    """Along the pipe in mm, and round it in degrees. A feature with no clock may be at any.

    Vendors give the distance of a feature's start or of its middle, so both are allowed for.
    """

    distance: Array
    length: Array
    clock: Array
    spread: Array  # half its width, in degrees

    def near(
        self, other: "Extents", gap_share: float, degrees: Numbers, gap: Numbers = 0.0
    ) -> tuple[Array, Array]:
        """Pairs of one of these and one of the others, no more apart than a share of their mean
        length and a `gap` in mm along the pipe, and than some `degrees` round it.
        """
        degrees, gap = (np.broadcast_to(own, len(self.length)) for own in (degrees, gap))
        order = np.argsort(other.distance)
        reach = (self.length + other.length.max(initial=0)) * (1 + gap_share) + gap
        low = np.searchsorted(other.distance[order], self.distance - reach)
        high = np.searchsorted(other.distance[order], self.distance + reach, "right")
        count = np.where(np.isnan(self.distance), 0, high - low)
        this = np.repeat(np.arange(len(count)), count)
        that = order[np.arange(len(this)) + (low - np.cumsum(count) + count)[this]]
        apart, mean = (
            other.distance[that] - self.distance[this],
            (self.length[this] + other.length[that]) / 2,
        )
        upstream = np.where(apart >= 0, self.length[this], other.length[that])
        turned = np.abs((self.clock[this] - other.clock[that] + 180) % 360 - 180)
        close = (
            np.abs(apart) - np.maximum(mean, upstream) <= gap_share * mean + gap[this] + 1e-6
        ) & ~(turned - self.spread[this] - other.spread[that] > degrees[this])
        return this[close], that[close]


def flaws_of(cracks: Extents, gap_share: float, degrees: Numbers, gap: Numbers = 0.0) -> Array:
    """A number for each crack, shared by those that interact directly or through others.

    >>> row = Extents(np.array([0.0, 62, 124, 400]), np.full(4, 60.0), *np.zeros((2, 4)))
    >>> flaws = flaws_of(row, 0.25, 10)
    >>> flaws.tolist(), overall_length(row, flaws).tolist()
    ([0, 0, 0, 1], [184.0, 184.0, 184.0, 60.0])
    """
    this, that = cracks.near(cracks, gap_share, degrees, gap)
    sized = (cracks.length[this] > 0) & (cracks.length[that] > 0)
    links = coo_array(
        (np.ones(sized.sum()), (this[sized], that[sized])), shape=(len(cracks.length),) * 2
    )
    return np.asarray(connected_components(links, directed=False)[1])


def overall_length(cracks: Extents, flaw: Array) -> Array:
    """For each crack, its flaw's length from end to end."""
    found = cracks.length
    for behind in (0.0, 0.5):
        start = np.nan_to_num(cracks.distance) - behind * cracks.length
        low, high = np.full((2, len(flaw)), [[np.inf], [-np.inf]])
        np.minimum.at(low, flaw, start)
        np.maximum.at(high, flaw, start + cracks.length)
        found = np.maximum(found, np.where(np.bincount(flaw)[flaw] > 1, (high - low)[flaw], 0))
    return np.asarray(found)
