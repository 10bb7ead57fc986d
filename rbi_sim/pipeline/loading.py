"""The pressure cycles that a line sees, through time."""

from dataclasses import dataclass

import numpy as np

from rbi_sim.constants import Array

# Gentler cycles than both of these amount to constant loading (SwRI 4.1.1 and 4.3.1).
STEADY_RATIO = 0.8
STEADY_FREQUENCY = 1e-5


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A mix of cycles, each with the share of the time that it lasts."""

    peak: Array  # MPa in the pipe
    ratio: Array  # minimum over maximum
    frequency: Array  # Hz
    share: Array

    @classmethod
    def block(cls, peak: float, ratio: float = 1.0, frequency: float = 0.0) -> "Spectrum":
        return cls(*(np.array([value], dtype=float) for value in (peak, ratio, frequency, 1.0)))

    @property
    def steady(self) -> Array:
        gentle = (self.ratio > STEADY_RATIO) & (self.frequency < STEADY_FREQUENCY)
        return np.asarray(gentle | (self.ratio >= 1) | (self.frequency == 0))


@dataclass(frozen=True)
class Loading:
    """One spectrum after another. The first reaches back, and the last on, without end.

    Times are in years from any fixed origin; `changes` holds those at which the spectrum changes.
    """

    changes: Array
    spectra: tuple[Spectrum, ...]

    @classmethod
    def unchanging(cls, spectrum: Spectrum) -> "Loading":
        return cls(np.zeros(0), (spectrum,))

    @property
    def edges(self) -> Array:
        return np.concatenate([[-np.inf], self.changes, [np.inf]])

    def between(self, start: float, end: float) -> tuple[Spectrum, ...]:
        first, last = (
            np.searchsorted(self.changes, start, side="right"),
            np.searchsorted(self.changes, end),
        )
        return self.spectra[first : max(first, last) + 1]
