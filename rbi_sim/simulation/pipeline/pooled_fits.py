"""The pooled fit of a line's cracks, as samples of each under one law or a mixture of several."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from rbi_sim.arrays import chunks
from rbi_sim.constants import Array
from rbi_sim.pipeline import pooling
from rbi_sim.pipeline.growth_tables import GrowthTables
from rbi_sim.pipeline.pooling import Evidence
from rbi_sim.pipeline.run_bias import hidden_growth, shifted
from rbi_sim.scenario.pipeline.pipeline import Pipeline
from rbi_sim.simulation.pipeline.crack_samples import Ensemble, ManySamples, SideBySide
from rbi_sim.simulation.pipeline.growth_laws import known_coefficient, stations
from rbi_sim.simulation.pipeline.law_fits import LawFit, fit_laws, weights_of
from rbi_sim.simulation.pipeline.own_fits import unfitted_basis
from rbi_sim.simulation.pipeline.state import LineState

# More cracks than this add little to what is known of the line.
MOST_POOLED = 1500
_STILL_POSSIBLE, _MANY = 0.05, 10
_SAMPLES_AT_ONCE = 400_000
_LEAST_WEIGHT, _FEWEST_WEIGHTED = 1e-4, 60


class Use(IntEnum):
    PERCENTILES = 0  # equally likely samples
    CHOOSING = 1  # weighted ones, by which digs are chosen
    JUDGING = 2  # others like them, by which a plan is judged


@dataclass(frozen=True)
class _Drawn:
    """One law's samples. Each list has an entry for each Use."""

    fit: LawFit
    weights: list[Array]
    depth: list[Array]
    coefficient: list[Array]
    typical: Array  # each crack's median coefficient


@dataclass(frozen=True)
class PooledFit:
    pipeline: Pipeline
    fits: list[LawFit]
    weights: Array  # of each of `fits`
    drawn: list[_Drawn]
    depth: Array  # at the last reading: the median and the 90th percentile
    basis: Array
    shallow_by: float  # the mm by which the last run seems to read shallow, which the fit adds

    @property
    def coefficients(self) -> Array | None:
        """Samples of each crack's, where there is a single law for them to be of."""
        return self.drawn[0].coefficient[Use.PERCENTILES] if len(self.fits) == 1 else None

    @property
    def steepest(self) -> Array:
        """A mask of the samples in `ensembles` that bound the 5th-percentile life by themselves.

        A line's cracks all follow one law, so if it is the steepest, many fail early together.
        Among many cracks, that law's samples therefore count alone unless it is all but ruled out.
        """
        counts = [len(own.weights[Use.PERCENTILES]) for own in self.drawn]
        steep = np.repeat([own.fit.law == "near_neutral" for own in self.drawn], counts)
        return np.asarray(steep & (steep.mean() >= _STILL_POSSIBLE) & (len(self.depth) >= _MANY))

    def ensembles(self, state: LineState, every: int = 1) -> Iterator[Ensemble]:
        # Samples are in order of life within a law, so an even stride keeps them representative.
        return (ensemble for ensemble, _ in self._ensembles(state, Use.PERCENTILES, every))

    def weighted_ensembles(
        self, state: LineState, *, judging: bool
    ) -> Iterator[tuple[Ensemble, Array]]:
        return self._ensembles(state, Use.JUDGING if judging else Use.CHOOSING, 1)

    def _ensembles(
        self, state: LineState, use: Use, every: int
    ) -> Iterator[tuple[Ensemble, Array]]:
        kept = slice(every // 2, None, every)
        drawn = [own for own in self.drawn if len(own.weights[use][kept])]
        weights, ones = (
            np.concatenate([own.weights[use][kept] for own in drawn]),
            np.ones(len(self.depth)),
        )
        laws = [
            stations(self.pipeline, state, own.fit.law, own.typical, own.fit.log_lambda1 * ones)
            for own in drawn
        ]
        for station in zip(*laws, strict=True):
            cracks = station[0][0]
            for rows in chunks(
                len(cracks), max(_SAMPLES_AT_ONCE // max(len(weights), 400 * len(drawn)), 1)
            ):
                parts = []
                for own, (_, growth) in zip(drawn, station, strict=True):
                    depth, coefficient = (
                        v[use][cracks[rows], kept].astype(float)
                        for v in (own.depth, own.coefficient)
                    )
                    parts.append(
                        ManySamples(
                            cracks[rows],
                            depth,
                            coefficient,
                            growth[rows],
                            GrowthTables(growth[rows]),
                        )
                    )
                yield SideBySide(parts), weights


def some_of_the_cracks(among: Array, most: int) -> Array:
    """A mask of at most so many, evenly spread."""
    rows = np.flatnonzero(among)
    return np.isin(
        np.arange(len(among)), rows[np.linspace(0, len(rows) - 1, min(most, len(rows))).astype(int)]
    )


def fit_pooled(
    pipeline: Pipeline,
    evidence: Evidence,
    samples: int,
    among: Array | None = None,
    fits: list[LawFit] | None = None,
) -> PooledFit:
    """`among` is a mask of the only cracks that may inform the line's parameters.

    With it, the fit is for a prediction alone, and has no samples by which to weigh failures.
    `fits` are the laws to mix, if they have been fitted already.
    """
    everyone, wall = np.ones(len(pipeline.cracks), dtype=bool), pipeline.geometry.wall[:, None]
    pooled = some_of_the_cracks(everyone if among is None else among, MOST_POOLED)
    shift = np.zeros(evidence.low.shape[1])
    if known_coefficient(pipeline) is None and np.ptp(evidence.time, axis=0).max() == 0:
        shift = hidden_growth(evidence[pooled], wall[pooled, 0])
    evidence = shifted(evidence, shift)
    fits = fits or fit_laws(pipeline, pipeline.settings.laws, evidence, pooled)
    weights, rng = weights_of(fits, evidence), np.random.default_rng(pipeline.settings.seed)
    counts = np.diff(np.rint(np.append(0, np.cumsum(weights)) * samples)).astype(int)
    shares, drawn = fits[0].grid.shares, []
    by_depth = np.zeros((len(wall), len(shares)))
    for fit, weight, count in zip(fits, weights, counts, strict=True):
        if not count and (weight < _LEAST_WEIGHT or among is not None):
            continue
        rare = pooling.tail_strata(max(round(samples * np.sqrt(weight) / 2), _FEWEST_WEIGHTED))
        strata = [np.linspace(0, 1, count + 1), *[rare] * (2 if among is None else 0)]
        depth, coefficient = (
            [np.zeros((len(wall), len(e) - 1), dtype=np.float32) for e in strata] for _ in range(2)
        )
        typical = np.ones(len(wall))
        for cracks, cells, _ in fit.likelihoods(evidence, everyone):
            posterior = fit.population.posterior(cells)
            table = posterior.reshape(len(cracks), len(shares), -1)
            by_depth[cracks] += weight * table.sum(axis=2)
            median = (np.cumsum(table.sum(axis=1), axis=1) >= 0.5).argmax(axis=1)
            typical[cracks] = fit.grid.scale * np.exp(fit.grid.log_rates[median])
            for use, (share, own) in enumerate(
                pooling.draw(posterior, fit.grid, fit.order, strata, rng)
            ):
                depth[use][cracks], coefficient[use][cracks] = share * wall[cracks], own
        drawn.append(
            _Drawn(fit, [weight * np.diff(e) for e in strata], depth, coefficient, typical)
        )
    depths = wall * _quantiles(by_depth, shares, (0.5, 0.9))
    return PooledFit(
        pipeline, fits, weights, drawn, depths, _basis(pipeline, evidence), float(shift[-1])
    )


def _quantiles(chance: Array, middles: Array, levels: tuple[float, ...]) -> Array:
    """Of each row's histogram. They are worked out, not sampled, since repair rules
    turn on them.
    """
    chance = chance / chance.sum(axis=1, keepdims=True)
    totals, each, found = np.cumsum(chance, axis=1), np.arange(len(chance)), []
    for level in levels:
        cell = (totals >= level).argmax(axis=1)
        past = (totals[each, cell] - level) / chance[each, cell]
        found.append(middles[cell] + (0.5 - past) * 2 * middles[0])
    return np.column_stack(found)


def _basis(pipeline: Pipeline, evidence: Evidence) -> Array:
    seen = evidence.low > -np.inf
    count = seen.sum(axis=1)
    if known_coefficient(pipeline):
        return np.full(
            len(count),
            f"{unfitted_basis(pipeline.settings.laws[0])}, with sizing error",
            dtype=object,
        )
    if count.max() == 1 and not np.isneginf(evidence.low).any():
        return np.full(
            len(count),
            "no crack was read twice, so rates are spread about the fixed rate",
            dtype=object,
        )
    lone = "with sizing error" if len(count) == 1 else "pooled with the line"
    basis = np.where(
        count == 1,
        "seen once; its rate is drawn from the line's",
        np.char.mod(f"%d readings, {lone}", count),
    ).astype(object)
    readings = pipeline.cracks.readings
    basis[readings.depth.max(axis=1) > readings.depth[:, -1]] += (
        "; it seems to shrink, which is put down to sizing error"
    )
    return basis
