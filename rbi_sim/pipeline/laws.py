"""The field growth laws of the SwRI report, in mm/yr for a coefficient of 1.

Each law turns a loading into regimes. Within a regime the rate is a function of depth times a
function of time, so growth is one integral over depth and needs no stepping through cycles.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from rbi_sim.constants import SECONDS_PER_YEAR, Array
from rbi_sim.pipeline.loading import Loading, Spectrum

CONSTANT_EXPONENT = 2.8
REPASSIVATION_EXPONENT = 2 / 3
DORMANCY_THRESHOLD = 8500.0
_GROUPS = 400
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
    if exponent in (3, 6):  # Multiplying is several times faster than a general power.
        cube = k * k * k
        return np.asarray(cube if exponent == 3 else cube * cube)
    return np.asarray(k**exponent)


def high_ph_constant(loading: Loading, threshold: float = 0.0) -> list[Regime]:
    """da/dt = λ0·[ln((K² − K_ISCC²)/λ1)]^2.8 (Equation 4-1), at each spectrum's highest peak."""

    def term(k: Array, log_lambda1: Array, pressure: float) -> Array:
        driving = np.maximum((pressure * k) ** 2 - threshold**2, 1e-300)
        return np.asarray(np.maximum(np.log(driving) - log_lambda1, 0) ** CONSTANT_EXPONENT)

    return one_regime_each(
        loading, lambda spectrum: partial(term, pressure=spectrum.peak.max(initial=0))
    )


def high_ph_cyclic(loading: Loading, threshold: float = 0.0) -> list[Regime]:
    """da/dt = A·[f·(1 − R)²·(Kmax² − K_ISCC²)]^(2/3) (Equation 4-11)."""

    def weights(cycles: Spectrum) -> Array:
        return np.asarray(
            cycles.share * (cycles.frequency * (1 - cycles.ratio) ** 2) ** REPASSIVATION_EXPONENT
        )

    def term(k: Array, cycles: Spectrum) -> Array:
        (peak,), weight = binned([cycles.peak], weights(cycles))
        return np.asarray(
            np.maximum((k[..., None] * peak) ** 2 - threshold**2, 0) ** REPASSIVATION_EXPONENT
            @ weight
        )

    if threshold:
        return one_regime_each(
            loading, lambda cycles: tabulated(partial(term, cycles=cycles), cycles)
        )
    exponent = 2 * REPASSIVATION_EXPONENT
    return separable(
        loading, exponent, lambda cycles: float(weights(cycles) @ cycles.peak**exponent)
    )


def near_neutral(loading: Loading, *, dormancy: bool = False) -> list[Regime]:
    """da/dt = A_H·f^0.8·(1 − R)⁴·Kmax⁶ (Equation 4-22).

    With `dormancy`, a cycle with ΔK²·Kmax/f^0.1 under 8500 gives nothing (Equation 3-7).
    """

    def weights(cycles: Spectrum) -> Array:
        return np.asarray(
            cycles.share * cycles.frequency**0.8 * (1 - cycles.ratio) ** 4 * cycles.peak**6
        )

    def awake(cycles: Spectrum) -> DepthTerm:
        live = weights(cycles) > 0
        waking = (
            np.cbrt(
                DORMANCY_THRESHOLD * cycles.frequency[live] ** 0.1 / (1 - cycles.ratio[live]) ** 2
            )
            / cycles.peak[live]
        )
        order = np.argsort(waking)
        waking, totals = waking[order], np.append(0, np.cumsum(weights(cycles)[live][order]))
        return lambda k, _: k**6 * totals[np.searchsorted(waking, k, side="right")]

    if dormancy:
        return one_regime_each(loading, awake)
    return separable(loading, 6, lambda cycles: float(weights(cycles).sum()))


def binned(values: list[Array], weight: Array) -> tuple[list[Array], Array]:
    """Many cycles as a few hundred groups, each at its weighted mean, for a law that is not a
    power.
    """
    values, weight = [v[weight > 0] for v in values], weight[weight > 0]
    if len(weight) <= _GROUPS:
        return values, weight
    group, bins = np.zeros(len(weight), dtype=int), round(_GROUPS ** (1 / len(values)))
    for logs in (np.log(np.maximum(v, 1e-30)) for v in values):
        group = group * (bins + 1) + np.rint(
            (logs - logs.min()) / (np.ptp(logs) or 1) * bins
        ).astype(int)
    group = np.unique(group, return_inverse=True)[1]
    total = np.bincount(group, weight)
    return [np.bincount(group, weight * v) / total for v in values], total


def tabulated(term: Callable[[Array], Array], cycles: Spectrum) -> DepthTerm:
    """A depth term read from a fine table, since working it out over many cycles is slow."""
    if len(cycles.peak) == 1:
        return lambda k, _: term(k)
    grid = np.geomspace(1, 1000, 1500) / (cycles.peak.max() or 1)
    return partial(_from_table, grid=grid, values=term(grid))


def _from_table(k: Array, _: Array, grid: Array, values: Array) -> Array:
    return np.asarray(np.interp(k, grid, values))


def fixed_rate() -> list[Regime]:
    """da/dt = the coefficient, whatever the depth or the loading."""
    return separable(Loading.unchanging(Spectrum.block(0)), 0, lambda _: 1.0)


def paris(loading: Loading) -> list[Regime]:
    """da/dN = C·ΔK³, for fatigue with no threshold."""

    def a_year(cycles: Spectrum) -> float:
        ranges = cycles.peak * (1 - cycles.ratio)
        return float((cycles.share * cycles.frequency) @ ranges**3 * SECONDS_PER_YEAR)

    return separable(loading, 3, a_year)
