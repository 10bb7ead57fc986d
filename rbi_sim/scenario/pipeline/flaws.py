"""Each crack as the flaw that is assessed: with its neighbours, its surroundings and its growth in
length.
"""

from dataclasses import dataclass

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.pipeline.neighbours import Extents, flaws_of, overall_length
from rbi_sim.problems import Messages
from rbi_sim.scenario.pipeline.anomaly_sets import AnomalySet
from rbi_sim.scenario.pipeline.feature_words import CRACK, DENT, METAL_LOSS, says
from rbi_sim.scenario.pipeline.runs import Runs
from rbi_sim.scenario.settings.pipelines import PipelineSettings

_MM_PER_M = 1000
# A last length under this share of an earlier one is more than sizing error.
_QUERIED_SHRINKAGE = 0.5


@dataclass(frozen=True)
class Flaws:
    """An entry for each crack."""

    number: Array  # shared by cracks that interact
    length: Array  # of the whole flaw, in mm; NaN if it is not known
    length_rate: Array  # mm a year
    in_dent: Array
    metal_loss: Array  # its depth at the crack, in mm

    @property
    def cracks_in_flaw(self) -> Array:
        return np.asarray(np.bincount(self.number)[self.number])

    def least(self, values: Array) -> Array:
        """For each crack, the least over its flaw."""
        least = np.full(values.shape, np.inf)
        np.minimum.at(least, self.number, np.nan_to_num(values, nan=np.inf, posinf=np.inf))
        return np.where(np.isnan(values), np.nan, least[self.number])


def flaws_from(
    cracks: AnomalySet, runs: Runs | None, line: PipelineSettings, messages: Messages
) -> Flaws:
    rules, longest = line.rules, cracks.longest
    own = Extents(
        cracks.distance * _MM_PER_M,
        np.nan_to_num(longest),
        cracks.last_given("clock"),
        np.zeros(len(cracks)),
    )
    number = flaws_of(own, rules.interaction_gap, rules.interaction_clock)
    rate = _length_rates(cracks)
    if runs is None:
        in_dent, loss = (
            cracks.last_given("dent") == 1,
            np.nan_to_num(cracks.last_given("metal_loss")),
        )
    else:
        in_dent, loss = _surroundings(own, runs, rules.coincidence_clock)
    # A flaw lengthens at its two ends, each at most as fast as its fastest crack.
    fastest = np.zeros(len(cracks))
    np.maximum.at(fastest, number, rate)
    flaws = Flaws(number, overall_length(own, number) + 0 * longest, fastest[number], in_dent, loss)

    if (joined := flaws.cracks_in_flaw > 1).any():
        messages.assume(
            f"{line.name}: cracks within rules.interaction_gap and interaction_clock of each other "
            "are assessed as one flaw. Check those against your own procedure",
            cracks.names[joined],
        )
    if (shrunk := cracks.latest("length") < _QUERIED_SHRINKAGE * longest).any():
        messages.warn(
            f"{line.name}: a crack is read far shorter than before, and the longest reading is "
            f"used",
            cracks.names[shrunk],
        )
    return flaws


def _length_rates(cracks: AnomalySet) -> Array:
    """From the first length read to the longest, over at least a year."""
    lengths, each = cracks.by_run("length"), np.arange(len(cracks))
    read = lengths > 0
    first, last = read.argmax(axis=1), read.shape[1] - 1 - read[:, ::-1].argmax(axis=1)
    years = cracks.evidence.time[each, last] - cracks.evidence.time[each, first]
    return np.asarray(np.nan_to_num((cracks.longest - lengths[each, first]) / np.maximum(years, 1)))


def _surroundings(cracks: Extents, runs: Runs, degrees: float) -> tuple[Array, Array]:
    """Whether each crack is in a dent, and the depth of metal loss at it, as last seen."""
    listings = runs.listings
    is_crack, words = runs.kind == CRACK, runs.latest([own.types for own in listings], "")
    dented, corroded = says(words, DENT) | (runs.kind == DENT), runs.kind == METAL_LOSS
    length, clock = (
        runs.latest([getattr(own.features, name) for own in listings])
        for name in ("length", "clock")
    )
    low, high = (
        runs.latest([getattr(own.sightings, name)[own.rows] for own in listings])
        for name in ("low", "high")
    )
    others = np.flatnonzero((dented | corroded) & ~is_crack)
    around = Extents(
        runs.distance[others] * _MM_PER_M, length[others] * _MM_PER_M, clock[others], 0.0 * others
    )
    crack, other = cracks.near(around, 0.0, degrees)
    in_dent, loss = dented[is_crack], np.zeros(is_crack.sum())
    in_dent[crack[dented[others[other]]]] = True
    np.maximum.at(
        loss, crack, (np.nan_to_num(np.where(np.isinf(high), low, high)) * corroded)[others[other]]
    )
    return in_dent, loss
