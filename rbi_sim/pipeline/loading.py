"""The pressure cycles that a line sees, through time."""

from dataclasses import dataclass, replace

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

    def changed_from(self, time: float, pressure: float = 1.0, severity: float = 1.0) -> "Loading":
        """The same, with every pressure, or the damage of every cycle, multiplied from a time
        on.
        """
        changes = np.union1d(self.changes, [time])
        source = np.searchsorted(self.changes, np.append(-np.inf, changes), side="right")
        spectra = [self.spectra[index] for index in source]
        for index in range(int(np.searchsorted(changes, time)) + 1, len(spectra)):
            cycles = spectra[index]
            spectra[index] = replace(
                cycles, peak=cycles.peak * pressure, share=cycles.share * severity
            )
        return Loading(changes, tuple(spectra))

    def between(self, start: float, end: float) -> tuple[Spectrum, ...]:
        first, last = (
            np.searchsorted(self.changes, start, side="right"),
            np.searchsorted(self.changes, end),
        )
        return self.spectra[first : max(first, last) + 1]
