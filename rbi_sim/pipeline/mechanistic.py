"""Growth rates from first principles, for a line with no repeat readings. Neither is calibrated
to the field: they give laboratory rates.
"""

from functools import partial

import numpy as np

from rbi_sim.constants import SECONDS_PER_YEAR, Array, Numbers
from rbi_sim.pipeline.laws import REPASSIVATION_EXPONENT, Regime, binned, one_regime_each, tabulated
from rbi_sim.pipeline.loading import Loading, Spectrum

MM_PER_YEAR = 1000 * SECONDS_PER_YEAR  # in 1 m/s

# SwRI Table 2-1, in SI units with stresses in MPa.
YIELD_STRENGTH = 384.0
K_ISCC = 20.0
PEAK_CURRENT_DENSITY = 400.0  # A/m², from 2.3.1
_YOUNGS_MODULUS = 200_000.0
_FARADAY, _MOLAR_MASS, _ELECTRONS, _DENSITY = 96_485.0, 55.845e-3, 2, 7847.0
_INCUBATION, _FILM_DUCTILITY = 0.01, 0.001
_HARDENING, _RICE, _TIP_LENGTH = 6, 5.08, 1e-6
CYCLIC_COEFFICIENT = 1.56e-4

# SwRI Table 3-1: hydrogen in the steel, in mol/m³, at open-circuit potential.
HYDROGEN_BY_PH = {6.29: 0.346, 6.4: 0.268, 7.11: 0.026}


def bare_metal_rate(current_density: float) -> float:
    """M·i0/(z·F·ρ), in m/s."""
    return _MOLAR_MASS * current_density / (_ELECTRONS * _FARADAY * _DENSITY)


def film_rupture_rate(
    k_max: Array,
    cycling: Numbers,
    yield_strength: float = YIELD_STRENGTH,
    threshold: float = K_ISCC,
    current_density: float = PEAK_CURRENT_DENSITY,
) -> Array:
    """High-pH growth in m/s: da/dt = A0·(ε̇_const + ε̇_cyc)^n (SwRI Equation 2-13).

    `cycling` is f·(1 − R)² in Hz. ε̇_const is proportional to da/dt itself, so this is the
    positive root, capped at the bare-metal rate.
    """
    n, bare = REPASSIVATION_EXPONENT, bare_metal_rate(current_density)
    a0 = bare / (1 - n) * (_INCUBATION / _FILM_DUCTILITY) ** n
    driving = np.maximum(k_max**2 - threshold**2, 0)
    plastic_zone = np.log(np.maximum(driving / (3 * np.pi * _TIP_LENGTH * yield_strength**2), 1))
    per_advance = (
        2
        * _HARDENING
        / (_HARDENING - 1)
        * _RICE
        * yield_strength
        / _YOUNGS_MODULUS
        / _TIP_LENGTH
        * plastic_zone ** ((_HARDENING + 1) / (_HARDENING - 1))
    )
    cyclic = CYCLIC_COEFFICIENT * cycling * driving
    # From above, each pass cuts the error in the logarithm to 2/3 or less.
    rate = np.full(np.broadcast(per_advance, cyclic).shape, bare)
    for _ in range(60):
        rate = np.minimum(a0 * (per_advance * rate + cyclic) ** n, bare)
    return rate


def high_ph_mechanistic(
    loading: Loading, yield_strength: float, threshold: float, current_density: float
) -> list[Regime]:
    """The same as regimes, in mm/yr. Each cycle adds what it gives beyond steady loading."""
    rate = partial(
        film_rupture_rate,
        yield_strength=yield_strength,
        threshold=threshold,
        current_density=current_density,
    )

    def term(k: Array, cycles: Spectrum) -> Array:
        (peak, cycling), share = binned(
            [cycles.peak, cycles.frequency * (1 - cycles.ratio) ** 2], cycles.share
        )
        k_max = k[..., None] * peak
        return np.asarray(
            MM_PER_YEAR
            * (rate(k * cycles.peak.max(), 0.0) + (rate(k_max, cycling) - rate(k_max, 0.0)) @ share)
        )

    return one_regime_each(loading, lambda cycles: tabulated(partial(term, cycles=cycles), cycles))


def hydrogen_at(ph: float) -> float:
    """C0 in mol/m³, with ln C0 interpolated in pH and held at the ends of Table 3-1."""
    return float(np.exp(np.interp(ph, list(HYDROGEN_BY_PH), np.log(list(HYDROGEN_BY_PH.values())))))


def hydrogen_coefficient(hydrogen: float) -> float:
    """B = 1.9e-13 / [ln(3.3e4/C0)]², for da/dN = B·(ΔK²·Kmax/f^0.1)² in m (Equations 3-2, 3-5).

    Times `MM_PER_YEAR`, it is the A_H of the near-neutral law.

    >>> f"{hydrogen_coefficient(0.268):.1e}"
    '1.4e-15'
    """
    return float(1.9e-13 / np.log(3.3e4 / hydrogen) ** 2)
