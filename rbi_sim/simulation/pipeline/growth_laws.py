"""The growth law that a line's settings ask for."""

from collections.abc import Iterator

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.pipeline import laws, mechanistic
from rbi_sim.pipeline.growth import BOOLE, INTEGRATION, TRAPEZOID, Growth
from rbi_sim.pipeline.loading import Loading, Spectrum
from rbi_sim.scenario.pipeline.pipeline import Pipeline
from rbi_sim.scenario.pipeline.sightings import line_strengths
from rbi_sim.scenario.settings.pipelines import PipelineSettings
from rbi_sim.simulation.pipeline.state import LineState

# Where no loading is given, steady cycles stand in for it. A fitted coefficient absorbs their size.
_ANY_RATIO, _ANY_FREQUENCY = 0.7, 1e-4
_CYCLIC = ("high_ph_cyclic", "cubic", "near_neutral")


def fixed_rate_of(line: PipelineSettings) -> float:
    return line.growth_rate or laws.FIXED_RATES[line.kinds_of_cracking[0]]


def known_coefficient(pipeline: Pipeline) -> float | None:
    """The coefficient of a model that is not fitted to readings."""
    match pipeline.settings.model:
        case "fixed_rate":
            return fixed_rate_of(pipeline.settings)
        case "high_ph_mechanistic":
            return 1.0
        case "near_neutral_hydrogen":
            return mechanistic.hydrogen_coefficient(pipeline.hydrogen) * mechanistic.MM_PER_YEAR
    return None


def _regimes(line: PipelineSettings, law: str, loading: Loading) -> list[laws.Regime]:
    if line.loading is None and law in _CYCLIC:
        cycles = (
            Spectrum.block(own.peak.max(), _ANY_RATIO, _ANY_FREQUENCY) for own in loading.spectra
        )
        loading = Loading(loading.changes, tuple(cycles))
    match law:
        case "fatigue" | "cubic":
            return laws.paris(loading)
        case "high_ph_constant":
            return laws.high_ph_constant(loading, line.k_iscc or 0.0)
        case "high_ph_cyclic":
            return laws.high_ph_cyclic(loading, line.k_iscc or 0.0)
        case "high_ph_mechanistic":
            strength = float(np.nan_to_num(line_strengths(line)[0], nan=mechanistic.YIELD_STRENGTH))
            threshold = mechanistic.K_ISCC if line.k_iscc is None else line.k_iscc
            return mechanistic.high_ph_mechanistic(
                loading, strength, threshold, line.current_density
            )
        case "near_neutral" | "near_neutral_hydrogen":
            return laws.near_neutral(loading, dormancy=line.dormancy)
    return laws.fixed_rate()


def stations(
    pipeline: Pipeline, state: LineState, law: str, coefficient: Array, log_lambda1: Array
) -> Iterator[tuple[Array, Growth]]:
    """The cracks at each station, and how they grow there under a law."""
    line, rule = pipeline.settings, INTEGRATION
    if line.method == "averaging" and law != "fatigue":
        rule = BOOLE if law.startswith("near_neutral") else TRAPEZOID
    # A change of environment acts through hydrogen, and so on the near-neutral laws alone.
    loadings = state.hydrogen_loadings if law.startswith("near_neutral") else state.loadings
    for station, loading in enumerate(loadings):
        if len(rows := np.flatnonzero(pipeline.loading.station == station)):
            regimes = _regimes(line, law, loading)
            yield (
                rows,
                Growth(
                    pipeline.geometry[rows], regimes, rule, coefficient[rows], log_lambda1[rows]
                ),
            )
