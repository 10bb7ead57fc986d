"""Follows each feature through all the runs of a line."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.pipeline.matching import Features, match, wrapped

Sighting = tuple[int, int]  # a run, and a feature of it


@dataclass(frozen=True)
class Ruling:
    """The user's word that two sightings are, or are not, one feature. `earlier` is of the
    earlier run.
    """

    earlier: Sighting
    later: Sighting
    same: bool


@dataclass(frozen=True)
class Tracks:
    """Features by runs: the row in each run's list, or -1, and what is known of each link."""

    rows: Array
    confidence: Array  # of the link to the later sightings; NaN where there is none
    ruled: Array
    axial_error: Array
    clock_error: Array
    position: Features


def track(
    runs: Sequence[Features], axial_limit: float, clock_limit: float, rulings: Sequence[Ruling] = ()
) -> Tracks:
    """`runs` are in date order, and on the last one's distances.

    It works back from the last run, and matches each against every feature seen later. So one that
    a middle run missed is still followed.
    """
    total = sum(map(len, runs))
    rows, ruled = np.full((total, len(runs)), -1), np.zeros((total, len(runs)), dtype=bool)
    confidence, axial, clock = np.full((3, total, len(runs)), np.nan)
    known = runs[-1][np.zeros(0, dtype=int)]
    for run in reversed(range(len(runs))):
        features = runs[run]
        said = np.array(
            [
                (r.earlier[1], np.flatnonzero(rows[:, r.later[0]] == r.later[1])[0], r.same)
                for r in rulings
                if r.earlier[0] == run
            ],
            dtype=int,
        ).reshape(-1, 3)
        forced = np.unique(said[said[:, 2] == 1, :2], axis=0)
        # A kind that nothing else has keeps the forced pairs out of the matching.
        own = replace(
            features,
            kind=np.where(np.isin(np.arange(len(features)), forced[:, 0]), -1, features.kind),
        )
        others = replace(
            known, kind=np.where(np.isin(np.arange(len(known)), forced[:, 1]), -2, known.kind)
        )
        pairs = match(own, others, axial_limit, clock_limit, said[said[:, 2] == 0, :2])
        features = replace(pairs.corrected, kind=features.kind)
        row, at = np.append(pairs.own, forced[:, 0]), np.append(pairs.reference, forced[:, 1])

        rows[at, run], ruled[forced[:, 1], run] = row, True
        confidence[at, run] = np.append(pairs.confidence, np.ones(len(forced)))
        axial[at, run], clock[at, run] = (
            features.distance[row] - known.distance[at],
            wrapped(features.clock[row] - known.clock[at]),
        )
        # The mean of a feature's sightings places it better than any one of them.
        sightings = (rows[at] >= 0).sum(axis=1)
        known.distance[at] += axial[at, run] / sightings
        known.clock[at] += np.nan_to_num(clock[at, run]) / sightings

        unseen = np.setdiff1d(np.arange(len(features)), row)
        rows[len(known) + np.arange(len(unseen)), run] = unseen
        known = Features(
            *(
                np.append(getattr(known, f.name), getattr(features, f.name)[unseen])
                for f in fields(Features)
            )
        )
    order = np.argsort(known.distance, kind="stable")
    return Tracks(
        rows[order], confidence[order], ruled[order], axial[order], clock[order], known[order]
    )
