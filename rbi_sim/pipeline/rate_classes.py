"""How growth rates may be spread over a line: the prior of the pooled fit.

Most real cracks are dormant, and a few grow. One lognormal rate would talk the rare fast crack
down, and lend its speed to the rest. So a line is a mix of three classes: dormant, growing and
fast. Rates are relative to the customary fixed rate, at a typical depth. The numbers are our own.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from rbi_sim.arrays import Columns
from rbi_sim.constants import Array

# A median and a log scatter.
_DORMANT, _FAST = (0.005, 1.3), (1.0, 0.6)
# The growing class's median is itself unknown, and lognormal about this.
_GROWING, _MEDIANS = (0.2, 1.4), np.geomspace(0.005, 8, 44)
# Each value that the line may have, and its prior chance.
_SCATTERS = {0.25: 0.2, 0.4: 0.35, 0.6: 0.3, 0.9: 0.15}
_FAST_SHARES = {0.0: 0.85, 0.005: 0.08, 0.02: 0.05, 0.08: 0.02}
_GROWING_SHARES = {0.0: 0.3, 0.03: 0.04, 0.06: 0.04, 0.1: 0.04, 0.15: 0.05, 0.22: 0.05, 0.3: 0.05}
_GROWING_SHARES |= {0.4: 0.05, 0.52: 0.05, 0.66: 0.05, 0.82: 0.05, 1.0: 0.23}
# A steep law hides a crack's growth until shortly before it fails, so flat readings are no sign
# of a still line. Under one, the growing class is slower at a typical depth, and is most cracks.
_STEEP_GROWING, _STEEP_SHARES = (0.15, 1.0), {0.3: 0.1, 0.5: 0.15, 0.75: 0.2, 1.0: 0.55}
_ONE_CLASS = 0.3  # its log scatter
# With one run, half the cracks are faster than the fixed rate and half slower, by these log
# scatters. The fixed rate is itself a cautious figure, so the fast side is the narrow one.
_FASTER, _SLOWER = 0.2, 1.0


@dataclass(frozen=True)
class Mixes(Columns):
    """A row for each mix: its chance of each rate, and its log prior."""

    rates: Array
    log_prior: Array


def _between(log_rates: Array, log_median: Array | float, slower: float, faster: float) -> Array:
    """The chance of each cell of rate, with a log scatter on each side of the median."""
    edges = np.concatenate([[-np.inf], (log_rates[1:] + log_rates[:-1]) / 2, [np.inf]]) - log_median
    return np.asarray(np.diff(ndtr(edges / np.where(edges > 0, faster, slower))))


def mixes_of_classes(log_rates: Array, *, steep: bool = False) -> Mixes:
    """Every mix that the readings of two or more runs weigh, under a gentle law or a `steep` one.

    >>> mixes = mixes_of_classes(np.log(np.geomspace(3e-4, 40, 80)))
    >>> np.allclose(mixes.rates.sum(axis=1), 1), round(float(np.exp(mixes.log_prior).sum()), 6)
    (True, 1.0)
    """
    dormant, fast = (_between(log_rates, np.log(m), s, s) for m, s in (_DORMANT, _FAST))
    medians = np.log(_MEDIANS)
    growing = np.vstack([_between(log_rates, medians[:, None], s, s) for s in _SCATTERS])
    (usual, doubt), shares = (
        (_STEEP_GROWING, _STEEP_SHARES) if steep else (_GROWING, _GROWING_SHARES)
    )
    belief = np.outer(
        list(_SCATTERS.values()), _between(medians, np.log(usual), doubt, doubt)
    ).ravel()
    rates, prior = [], []
    for share, chance in shares.items():
        rest = share * growing + (1 - share) * dormant if share else dormant[None, :]
        for fast_share, fast_chance in _FAST_SHARES.items():
            rates.append((1 - fast_share) * rest + fast_share * fast)
            prior.append(chance * fast_chance * (belief if share else np.ones(1)))
    return Mixes(np.vstack(rates).astype(np.float32), np.log(np.concatenate(prior)))


def one_class(log_rates: Array) -> Mixes:
    """Mixes in which every feature grows at much the line's rate, for metal loss read twice.

    Two runs cannot tell a spread of rates from sizing error, which is often more than is stated.
    """
    medians, (usual, doubt) = np.log(_MEDIANS), _GROWING
    rates = _between(log_rates, medians[:, None], _ONE_CLASS, _ONE_CLASS)
    return Mixes(rates.astype(np.float32), np.log(_between(medians, np.log(usual), doubt, doubt)))


def about_the_fixed_rate(log_rates: Array) -> Array:
    """The chance of each rate on a line with one run."""
    return _between(log_rates, 0.0, _SLOWER, _FASTER)
