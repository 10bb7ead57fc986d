"""Each growth law fitted to a whole line, and weighed by how well it explains the readings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import softmax

from rbi_sim.arrays import chunks
from rbi_sim.constants import Array
from rbi_sim.pipeline import pooling
from rbi_sim.pipeline.growth import Growth
from rbi_sim.pipeline.growth_tables import GrowthTables
from rbi_sim.pipeline.laws import FIXED_RATES
from rbi_sim.pipeline.pooling import Evidence, Grid, Population
from rbi_sim.pipeline.rate_classes import about_the_fixed_rate, mixes_of_classes
from rbi_sim.scenario.pipeline.pipeline import Pipeline
from rbi_sim.simulation.pipeline.growth_laws import known_coefficient, stations
from rbi_sim.simulation.pipeline.state import run_line

_CELLS_AT_ONCE = 400_000
# ILI readings say too little of the constant-load law's λ1 to fit it. These values of ln(K²/λ1) at
# a typical depth span those of the report's examples. Fewer serve where it is one law among others.
_CURVATURES, _FEW_CURVATURES = (4.0, 5.0, 6.0, 7.0), (4.5, 6.5)
_SHALLOWEST_TYPICAL = 0.05  # of the wall
# No law is the truth, so evidence is taken at this power. Two runs cannot show a crack speeding
# up, so theirs rests more on what is assumed of the line.
_CREDENCE = {1: 0.0, 2: 0.1, 3: 0.5}
_RATES, _MOST_DEPTHS, _MOST_DEPTHS_AT_A_KNOWN_RATE = 80, 240, 960


@dataclass(frozen=True)
class LawFit:
    law: str
    log_lambda1: float
    stations: list[tuple[Array, Growth]]
    grid: Grid
    population: Population
    order: Array  # the grid's cells, the soonest to fail first
    log_evidence: float = 0.0
    prior: float = 1.0

    @property
    def is_steep(self) -> bool:
        """Whether only near-neutral cracking grows so."""
        return self.law == "cubic" or "near_neutral" in self.law

    def likelihoods(
        self, evidence: Evidence, wanted: Array
    ) -> Iterator[tuple[Array, Array, Array]]:
        """Some cracks at a time, with their cells and the log of the factor taken out of each."""
        size = _CELLS_AT_ONCE // (len(self.grid.shares) * len(self.grid.log_rates))
        for cracks, growth in self.stations:
            rows = np.flatnonzero(wanted[cracks])
            for part in chunks(len(rows), size) if len(rows) else ():
                some = cracks[rows[part]]
                yield (
                    some,
                    *pooling.likelihood(
                        GrowthTables(growth[rows[part]]), evidence[some], self.grid
                    ),
                )


def fit_laws(
    pipeline: Pipeline, laws: Sequence[str], evidence: Evidence, among: Array
) -> list[LawFit]:
    """`among` is a mask of the cracks that inform the line's parameters.

    Among several laws, one that gives no growth under the line's loading is left out. One run
    holds no growth, so the fixed rate of each kind of cracking stands in for the laws.
    """
    line, wall, state = pipeline.settings, pipeline.geometry.wall, run_line(pipeline)
    if runs_of_evidence(evidence) < 2 and known_coefficient(pipeline) is None:
        found = list(stations(pipeline, state, "fixed_rate", 1 + 0 * wall, 0 * wall))
        return [
            _fit(
                pipeline,
                f"fixed_rate_{kind}",
                found,
                line.growth_rate or FIXED_RATES[kind],
                evidence,
                among,
            )
            for kind in line.kinds_of_cracking
        ]
    deepest = np.where(evidence.low > -np.inf, evidence.low, 0).max(axis=1)
    typical = min(max(float(np.median(deepest / wall)), _SHALLOWEST_TYPICAL), 0.7)
    k = pipeline.settings.max_pressure * np.median(
        pipeline.geometry.intensity_per_pressure(typical * wall)
    )
    fits, idle = list[LawFit](), list[LawFit]()
    for law in laws:
        curvatures = (
            (_CURVATURES if len(laws) == 1 else _FEW_CURVATURES)
            if law == "high_ph_constant"
            else ()
        )
        lambdas = [2 * float(np.log(k)) - curvature for curvature in curvatures] or [0.0]
        for log_lambda1 in lambdas:
            found = list(stations(pipeline, state, law, 1 + 0 * wall, log_lambda1 + 0 * wall))
            scale = known_coefficient(pipeline) or _usual_coefficient(
                pipeline, found, evidence, typical
            )
            fit = _fit(pipeline, law, found, scale or 1.0, evidence, among)
            (fits if scale else idle).append(
                replace(fit, log_lambda1=log_lambda1, prior=1 / len(lambdas))
            )
    return fits or idle


def _fit(
    pipeline: Pipeline,
    law: str,
    found: list[tuple[Array, Growth]],
    scale: float,
    evidence: Evidence,
    among: Array,
) -> LawFit:
    wall, known = pipeline.geometry.wall, known_coefficient(pipeline) is not None
    size = (1, _MOST_DEPTHS_AT_A_KNOWN_RATE) if known else (_RATES, _MOST_DEPTHS)
    grid = Grid.fitting(float((evidence.error / wall[:, None]).min()), scale, *size)
    cracks, growth = max(found, key=lambda station: len(station[0]))
    some = np.arange(0, len(cracks), -(-len(cracks) // 8))
    some = some[np.argsort(wall[cracks[some]])]
    tables = GrowthTables(growth[some])
    middling = tables[np.array([len(some) // 2])]
    order = pooling.soonest_failing_first(middling, grid, pipeline.settings.depth_limit)
    fit = LawFit(law, 0.0, found, grid, Population.flat(grid, np.ones(1)), order)
    if known:
        return fit
    if runs_of_evidence(evidence) < 2:
        return replace(fit, population=Population.flat(grid, about_the_fixed_rate(grid.log_rates)))
    seen = pooling.chance_of_being_seen(tables, evidence[cracks[some]], grid)
    first, last = np.median([evidence.time[:, 0], evidence.last_time], axis=1)
    _, cells, factors = zip(*fit.likelihoods(evidence, among), strict=True)
    population = pooling.fit_population(
        np.concatenate(cells),
        seen,
        pooling.Origins.of(middling, first, last, grid),
        mixes_of_classes(grid.log_rates, steep=fit.is_steep),
    )
    log_evidence = population.log_evidence + float(np.concatenate(factors).sum(dtype=float))
    return replace(fit, population=population, log_evidence=log_evidence)


def _usual_coefficient(
    pipeline: Pipeline, found: list[tuple[Array, Growth]], evidence: Evidence, typical: float
) -> float:
    """The coefficient that grows a typical crack at the customary fixed rate; 0 if none does.

    Only the past is looked at, so that a coming change of pressure cannot move the prior.
    """
    start, end = np.array([evidence.time.min() - 1]), np.array([evidence.time.max()])
    for share in (typical, 0.7):  # A typical crack may be under its threshold.
        rates = np.concatenate(
            [
                sum(
                    growth.depth_term(r, share * growth.geometry.wall) * r.dose(start, end)
                    for r in growth.regimes
                )
                for _, growth in found
            ]
        ) / (end - start)
        if (rates > 0).any():
            usual = pipeline.settings.growth_rate or FIXED_RATES["high_ph"]
            return usual / float(np.median(rates[rates > 0]))
    return 0.0


def runs_of_evidence(evidence: Evidence) -> int:
    """The most runs that say something of any one crack."""
    return int((~np.isnan(evidence.low)).sum(axis=1).max())


def weights_of(fits: Sequence[LawFit], evidence: Evidence) -> Array:
    """One run shows no growth, and so leaves the laws equal."""
    credence = _CREDENCE[min(runs_of_evidence(evidence), 3)] * (len({fit.law for fit in fits}) > 1)
    return np.asarray(softmax([np.log(fit.prior) + credence * fit.log_evidence for fit in fits]))
