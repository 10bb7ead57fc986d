"""The field growth laws of the SwRI report, in mm/yr for a coefficient of 1.

Each law turns a loading into regimes. Within a regime the rate is a function of depth times a
function of time, so growth is one integral over depth and needs no stepping through cycles.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.pipeline.loading import Loading, Spectrum

CONSTANT_EXPONENT = 2.8
REPASSIVATION_EXPONENT = 2 / 3
FIXED_RATES = {"high_ph": 0.3, "near_neutral": 0.6}

# Takes K for 1 MPa in the pipe, and ln λ1 (which only the constant-load law uses).
DepthTerm = Callable[[Array, Array], Array]


@dataclass(frozen=True)
class Regime:
    """rate = coefficient · depth_term(K per MPa) · intensity, between the outer `edges` in time.

    The intensity is constant between one edge and the next. Its integral over time is the dose.
    """

    depth_term: DepthTerm
    edges: Array
    intensities: Array

    def dose(self, start: Array, end: Array) -> Array:
        """The dose between two finite times, counting only what falls in this regime."""
        return np.asarray(self._cumulative(end) - self._cumulative(start))

    def time_after(self, start: Array, dose: Array) -> Array:
        """When a dose has built up since `start`; infinite if not within this regime."""
        knots, totals = self._knots()
        wanted = self._cumulative(start) + dose
        piece = np.searchsorted(totals[1:], wanted)
        with np.errstate(divide="ignore", invalid="ignore"):
            time = knots[piece] + (wanted - totals[piece]) / self.intensities[piece]
        return np.where(dose <= 0, start, np.where(time <= self.edges[-1], time, np.inf))

    def intensity_at(self, time: Array) -> Array:
        inside = (time >= self.edges[0]) & (time < self.edges[-1])
        return np.where(
            inside, self.intensities[np.searchsorted(self.edges[1:-1], time, side="right")], 0.0
        )

    def _knots(self) -> tuple[Array, Array]:
        """A finite time in each piece, and the cumulative dose then."""
        knots = self.edges[:-1].copy()
        if np.isinf(knots[0]):
            knots[0] = self.edges[1] if np.isfinite(self.edges[1]) else 0.0
        return knots, np.concatenate([[0.0], np.cumsum(np.diff(knots) * self.intensities[:-1])])

    def _cumulative(self, time: Array) -> Array:
        knots, totals = self._knots()
        time = np.clip(time, self.edges[0], self.edges[-1])
        piece = np.searchsorted(self.edges[1:-1], time, side="right")
        return np.asarray(totals[piece] + (time - knots[piece]) * self.intensities[piece])


def separable(
    loading: Loading, exponent: float, intensity: Callable[[Spectrum], float]
) -> list[Regime]:
    intensities = np.array([intensity(spectrum) for spectrum in loading.spectra])
    return [Regime(partial(_power, exponent=exponent), loading.edges, intensities)]


def one_regime_each(loading: Loading, depth_term: Callable[[Spectrum], DepthTerm]) -> list[Regime]:
    edges = loading.edges
    return [
        Regime(depth_term(spectrum), edges[index : index + 2], np.ones(1))
        for index, spectrum in enumerate(loading.spectra)
    ]


def _power(k: Array, _: Array, exponent: float) -> Array:
    return np.asarray(k**exponent)


def high_ph_constant(loading: Loading, threshold: float = 0.0) -> list[Regime]:
    """da/dt = λ0·[ln((K² − K_ISCC²)/λ1)]^2.8 (Equation 4-1), at each spectrum's highest peak."""

    def term(k: Array, log_lambda1: Array, pressure: float) -> Array:
        driving = np.maximum((pressure * k) ** 2 - threshold**2, 1e-300)
        return np.asarray(np.maximum(np.log(driving) - log_lambda1, 0) ** CONSTANT_EXPONENT)

    return one_regime_each(
        loading, lambda spectrum: partial(term, pressure=spectrum.peak.max(initial=0))
    )


def high_ph_cyclic(loading: Loading) -> list[Regime]:
    """da/dt = A·[f·(1 − R)²·Kmax²]^(2/3) (Equation 4-11)."""

    def intensity(cycles: Spectrum) -> float:
        strain_rate = cycles.frequency * ((1 - cycles.ratio) * cycles.peak) ** 2
        return float(cycles.share @ strain_rate**REPASSIVATION_EXPONENT)

    return separable(loading, 2 * REPASSIVATION_EXPONENT, intensity)


def near_neutral(loading: Loading) -> list[Regime]:
    """da/dt = A_H·f^0.8·(1 − R)⁴·Kmax⁶ (Equation 4-22)."""

    def intensity(cycles: Spectrum) -> float:
        return float(
            cycles.share @ (cycles.frequency**0.8 * (1 - cycles.ratio) ** 4 * cycles.peak**6)
        )

    return separable(loading, 6, intensity)


def fixed_rate() -> list[Regime]:
    """da/dt = the coefficient, whatever the depth or the loading."""
    return separable(Loading.unchanging(Spectrum.block(0)), 0, lambda _: 1.0)
