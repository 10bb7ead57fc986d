"""Pairs the features of two aligned runs, one to one, and says how sure each pair is."""

from dataclasses import dataclass, fields, replace

import numpy as np
from scipy import sparse
from scipy.ndimage import median_filter
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from rbi_sim.constants import Array

# Pairs whose offsets give the local bias of a run, and the least scatter believed.
_BIAS_WINDOW, _LEAST_AXIAL, _LEAST_CLOCK = 31, 0.01, 3.0
_NEIGHBOURHOOD = 1.0  # m either side, for the density of chance neighbours
_OTHER_SURFACE = 0.1  # Vendors often disagree on the side of the wall, so it only lowers the odds.
# A feature this many times as long as another, and this many m longer, is a cluster that holds it.
_CLUSTER_RATIO, _CLUSTER_EXCESS = 4.0, 0.1
_TAIL = 4.0  # degrees of freedom of the position errors


@dataclass(frozen=True)
class Features:
    """Positions in metres and degrees. Only features of one kind can be paired."""

    distance: Array
    clock: Array  # NaN if unknown
    length: Array  # 0 if unknown
    kind: Array
    surface: Array  # 1 inside, -1 outside, 0 unknown
    clusters: Array  # whether it is of a kind that vendors group into clusters

    def __len__(self) -> int:
        return len(self.distance)

    def __getitem__(self, rows: Array) -> "Features":
        return Features(*(getattr(self, field.name)[rows] for field in fields(self)))


@dataclass(frozen=True)
class Pairs:
    own: Array
    reference: Array
    confidence: Array
    corrected: Features  # the run's features with its local bias taken out


def wrapped(degrees: Array) -> Array:
    """An angle as the shorter way round, so that 11:55 is close to 12:05."""
    return np.asarray((degrees + 180) % 360 - 180)


def match(
    own: Features,
    reference: Features,
    axial_limit: float,
    clock_limit: float,
    barred: Array | None = None,
) -> Pairs:
    """The likeliest set of pairs within the limits. `barred` lists rows of (own, reference).

    The first pass allows the whole of the limits. Its pairs show the run's bias and scatter, which
    the later passes use.
    """
    spread = axial_limit / 3, clock_limit / 3
    own = replace(own, clock=own.clock + _rotation(own, reference, axial_limit))
    for _ in range(2):
        first, second, confidence = _pair(
            own, reference, (axial_limit, clock_limit), spread, barred
        )
        first, second = first[confidence > 0.5], second[confidence > 0.5]
        if len(first) < _BIAS_WINDOW // 3:
            break
        order = np.argsort(own.distance[first])
        first, second = first[order], second[order]
        axial, axial_spread = _bias(
            own.distance, first, reference.distance[second] - own.distance[first]
        )
        clock, clock_spread = _bias(
            own.distance, first, wrapped(reference.clock[second] - own.clock[first])
        )
        own = replace(own, distance=own.distance + axial, clock=own.clock + clock)
        spread = max(axial_spread, _LEAST_AXIAL), max(clock_spread, _LEAST_CLOCK)
    return Pairs(*_pair(own, reference, (axial_limit, clock_limit), spread, barred), own)


def _neighbours(own: Array, reference: Array, reach: float) -> tuple[Array, Array]:
    order = np.argsort(reference)
    low = np.searchsorted(reference[order], own - reach, "left")
    high = np.searchsorted(reference[order], own + reach, "right")
    first = np.repeat(np.arange(len(own)), high - low)
    return first, order[np.arange(len(first)) + np.repeat(high - np.cumsum(high - low), high - low)]


def _rotation(own: Features, reference: Features, reach: float) -> float:
    """A turn of the whole run, as when a tool's clock is set wrongly; 0 unless it is clear."""
    first, second = _neighbours(own.distance, reference.distance, reach)
    turn = np.radians(reference.clock[second] - own.clock[first])
    known = ~np.isnan(turn)
    total = (np.exp(1j * turn[known]) / np.bincount(first)[first][known]).sum()
    return (
        float(np.degrees(np.angle(total)))
        if abs(total) > 3 * np.sqrt(len(np.unique(first[known])))
        else 0.0
    )


def _bias(distance: Array, paired: Array, offset: Array) -> tuple[Array, float]:
    """The running median of the pairs' offsets at every feature, and the scatter about it."""
    known = ~np.isnan(offset)
    if not known.any():
        return 0 * distance, 0.0
    trend = median_filter(offset[known], _BIAS_WINDOW, mode="mirror")
    scatter = 1.4826 * np.median(np.abs(offset[known] - trend))
    return np.interp(distance, distance[paired][known], trend), float(scatter)


def _density(error: Array, spread: Array | float) -> Array:
    """Student's t with four degrees of freedom."""
    return np.asarray(0.375 / spread * (1 + (error / spread) ** 2 / _TAIL) ** (-(_TAIL + 1) / 2))


def _pair(
    own: Features,
    reference: Features,
    limits: tuple[float, float],
    spread: tuple[float, float],
    barred: Array | None,
) -> tuple[Array, Array, Array]:
    first, second = _neighbours(own.distance, reference.distance, limits[0])
    turn = wrapped(reference.clock[second] - own.clock[first])
    allowed = (own.kind[first] == reference.kind[second]) & ~(np.abs(turn) > limits[1])
    short, long = np.sort([own.length[first], reference.length[second]], axis=0)
    holds = (short > 0) & (long > _CLUSTER_RATIO * short) & (long > short + _CLUSTER_EXCESS)
    allowed &= ~(holds & own.clusters[first])
    if barred is not None:
        allowed &= ~np.isin(first * len(reference) + second, barred @ [len(reference), 1])
    first, second, turn = first[allowed], second[allowed], turn[allowed]
    if not len(first):
        return first, second, np.zeros(0)

    # The odds of a pair, against both being there by chance among their neighbours.
    unsure = (
        (own.length[first] - reference.length[second])
        / 4
        * (own.length[first] * reference.length[second] > 0)
    )
    along = _density(reference.distance[second] - own.distance[first], np.hypot(spread[0], unsure))
    around = np.where(np.isnan(turn), 1.0, 360 * _density(np.nan_to_num(turn), spread[1]))
    crowd = (
        np.bincount(_neighbours(reference.distance, reference.distance, _NEIGHBOURHOOD)[0]) - 0.9
    )
    odds = (
        along
        * around
        / (crowd[second] / (2 * _NEIGHBOURHOOD))
        * np.where(own.surface[first] * reference.surface[second] < 0, _OTHER_SURFACE, 1.0)
    )

    # Each feature may instead take a column of its own, which stands for having no partner.
    alone, base = np.arange(len(own)), np.log(odds).max(initial=0) + 1
    graph = sparse.csr_array(
        (
            np.append(base - np.log(odds), np.full(len(own), base)),
            (
                np.append(first, alone).astype(np.int32),
                np.append(second, len(reference) + alone).astype(np.int32),
            ),
        ),
        shape=(len(own), len(reference) + len(own)),
    )
    partner = min_weight_full_bipartite_matching(graph)[1]
    chosen = partner[first] == second
    return first[chosen], second[chosen], _marginals(first, second, odds)[chosen]


def _marginals(first: Array, second: Array, odds: Array) -> Array:
    """Each pair's probability given all its rivals, by belief propagation."""
    free = np.ones(len(odds))
    for _ in range(50):
        claim = odds / np.maximum(1 + np.bincount(first, odds * free)[first] - odds * free, 1)
        free = 1 / np.maximum(1 + np.bincount(second, claim)[second] - claim, 1)
    return np.asarray(odds * free / (1 + np.bincount(first, odds * free)[first]))
