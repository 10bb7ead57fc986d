"""Pairs the girth welds of two runs, whose odometers drift and whose weld lists differ.

Joint lengths are a fingerprint that drift hardly touches, so the two sequences are aligned as
strings are, by dynamic programming. Distances are in metres.
"""

from dataclasses import dataclass

import numpy as np

from rbi_sim.constants import Array

# Scores are roughly log-likelihood ratios. A step may pass over welds that one run lacks, and a
# jump over any number, as where a section has been replaced.
_STEPS = ((1, 1), (2, 1), (1, 2), (3, 1), (1, 3), (2, 2))
_REWARD, _SKIPPED_WELD, _JUMP = 2.0, 3.0, 15.0
_LENGTH_ERROR, _RELATIVE_ERROR = 0.03, 0.005
_JUMPED, _STARTED = len(_STEPS), len(_STEPS) + 1
# The most pairs of welds considered. Beyond it, only those near the diagonal are.
_MOST_CELLS = 40_000_000
# Most runs stay close to the diagonal, so a narrow band is tried first, and kept if it pairs nearly
# all.
_NARROW_BAND, _NEARLY_ALL = 400, 0.97


@dataclass(frozen=True)
class Alignment:
    """The distances of the paired welds, in one run and in the reference run."""

    own: Array
    reference: Array

    def to_reference(self, distance: Array) -> Array:
        """Linear between paired welds, and with the nearest one's offset beyond them."""
        if not len(self.own):
            return distance
        return np.asarray(distance + np.interp(distance, self.own, self.reference - self.own))

    @property
    def residuals(self) -> Array:
        """How far each weld lies from where its two neighbours would place it."""
        own, reference = self.own, self.reference
        share = (own[1:-1] - own[:-2]) / (own[2:] - own[:-2])
        return np.asarray(
            reference[1:-1] - (reference[:-2] + share * (reference[2:] - reference[:-2]))
        )


def align(own: Array, reference: Array) -> Alignment:
    """Both lists of weld distances rise strictly."""
    if min(len(own), len(reference)) < 3:
        return Alignment(np.zeros(0), np.zeros(0))
    # Most joints have one length, so the upper quartiles show a steady error of the odometer.
    ratio = np.percentile(np.diff(reference), 75) / np.percentile(np.diff(own), 75)
    scaled, widest = own * (ratio if abs(ratio - 1) < 0.05 else 1), _MOST_CELLS // len(own)
    rows, columns = _best_path(scaled, reference, _NARROW_BAND)
    if min(widest, len(reference)) > _NARROW_BAND and len(rows) < _NEARLY_ALL * max(
        len(own), len(reference)
    ):
        rows, columns = _best_path(scaled, reference, widest)
    return Alignment(own[rows], reference[columns])


def _rarity(reference: Array, lengths: Array) -> Array:
    """Agreeing on an unusual length says more than agreeing on the usual one."""
    known = np.sort(np.diff(reference))
    width = 2 * (_LENGTH_ERROR + _RELATIVE_ERROR * lengths)
    alike = np.searchsorted(known, lengths + width) - np.searchsorted(known, lengths - width)
    return np.asarray(np.log(len(known) / np.maximum(alike, 1)))


def _best_path(own: Array, reference: Array, band_width: int) -> tuple[Array, Array]:
    """The rows and columns of the best chain of pairs, with both ends free."""
    count, width = len(reference), min(len(reference), band_width)
    starts = np.rint(np.linspace(0, count - width, len(own))).astype(int)
    spans = {
        step: reference - np.append(np.full(step, -1e9), reference[:-step]) for step in (1, 2, 3)
    }
    rarity = _rarity(reference, np.append(0, np.diff(own)))
    moves, scores = (
        np.empty((len(own), width), dtype=np.int8),
        np.empty((len(own), width), dtype=np.float32),
    )
    recent = np.full(
        (4, count + 3), -np.inf
    )  # The last rows in full, with three columns before them.
    best = np.full(count + 1, -np.inf)  # Of all earlier rows, in any column before this one.

    for row, start in enumerate(starts.tolist()):
        band = slice(start, start + width)
        options = np.full((len(_STEPS) + 2, width), -np.inf)
        for index, (back, across) in enumerate(_STEPS):
            if row >= back:
                length = own[row] - own[row - back]
                misfit = (spans[across][band] - length) / (_LENGTH_ERROR + _RELATIVE_ERROR * length)
                reward = _REWARD + rarity[row] * (index == 0) - _SKIPPED_WELD * (back + across - 2)
                options[index] = (
                    recent[(row - back) % 4, 3 - across :][band]
                    + reward
                    - 2 * np.log1p(misfit**2 / 3)
                )
        options[_JUMPED], options[_STARTED] = best[band] - _JUMP, 0.0
        moves[row], scores[row] = options.argmax(axis=0), options.max(axis=0)
        recent[row % 4] = -np.inf
        recent[row % 4, 3:][band] = scores[row]
        best = np.maximum(best, np.maximum.accumulate(recent[row % 4, 2:]))
    return _trace_back(moves, scores, starts)


def _trace_back(moves: Array, scores: Array, starts: Array) -> tuple[Array, Array]:
    def best_before(row: int, column: int) -> tuple[int, int]:
        ends = np.clip(column - starts[:row], 0, scores.shape[1]).tolist()
        found = int(
            np.argmax(
                [line[:end].max(initial=-np.inf) for line, end in zip(scores, ends, strict=False)]
            )
        )
        return found, int(starts[found] + scores[found, : ends[found]].argmax())

    path = [best_before(len(scores), starts[-1] + scores.shape[1])]
    while True:
        row, column = path[-1]
        move = moves[row, column - starts[row]]
        if move == _STARTED:
            rows, columns = np.array(path[::-1]).T
            return rows, columns
        path.append(
            best_before(row, column)
            if move == _JUMPED
            else (row - _STEPS[move][0], column - _STEPS[move][1])
        )
