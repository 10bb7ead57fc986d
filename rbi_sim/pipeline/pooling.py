"""The Bayesian fit that lets a noisy crack or pit borrow from the rest of its line.

Each has a true depth and a growth coefficient. Over the line, the depth at the first run is
lognormal, and the coefficient follows one of many `Mixes` of dormant, growing and fast cracks,
which the readings weigh. Coefficient and present depth are laid on one grid that all share, so
that the evidence for any population is a matrix product.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from itertools import product

import numpy as np
from scipy.special import logsumexp, ndtr, ndtri, softmax

from rbi_sim.arrays import chunks
from rbi_sim.constants import Array
from rbi_sim.pipeline.growth_tables import DEEPEST, ConstantRate, GrowthTables
from rbi_sim.pipeline.rate_classes import Mixes

# Vague priors on the mean log depth at the first run, as a share of the wall, and its log spread.
_PRIOR_MEAN, _PRIOR_SPREAD = np.log([0.2, 0.5]), np.array([1.0, 0.7])
# The share of cracks that may be of any depth, so that one unlike the rest is not talked down.
_STRAYS = 0.01
_SLOWEST, _FASTEST = 3e-4, 40
_ROUNDS, _GROUPS, _MOST_DEPTH_SPREADS = 5, 48, 120
# How far under the best log posterior a spread of depths, and a mix, is left out.
_NEGLIGIBLE, _OUT_OF_THE_QUESTION = 4.0, 12.0
_TINY = 1e-18
_RAREST, _TAIL = 1e-8, 0.2

Tables = GrowthTables | ConstantRate


@dataclass(frozen=True)
class Evidence:
    """Cracks by runs. A reading says that the tool's figure lay from `low` to `high`."""

    time: Array
    low: Array  # NaN where the run says nothing, and -inf where it did not report the crack
    high: Array
    error: Array  # the standard deviation of the tool's figure
    threshold: Array  # NaN if the run has none
    missed: Array  # the chance that the run overlooks a crack above its threshold

    def __getitem__(self, cracks: Array | tuple[slice, slice]) -> "Evidence":
        return Evidence(*(getattr(self, field.name)[cracks] for field in fields(self)))

    def own_growth(self, certainty: float) -> tuple[Array, Array]:
        """The last depth read, and the fastest rate from an earlier reading to it at which the
        growth is more than sizing error explains. The rate is 0 where there is none.
        Error alone gives a smaller rise in a share `certainty` of pairs.

        A bin counts by its nearer end in the test, and by its middle in the rate.
        """
        read, each = self.low > -np.inf, np.arange(len(self.low))
        last = read.shape[1] - 1 - read[:, ::-1].argmax(axis=1)
        low, high = (np.where(read, end, np.nan) for end in (self.low, self.high))
        middle = np.where(np.isinf(high), low, (low + high) / 2)
        now, least, time, error = (
            values[each, last, None] for values in (middle, low, self.time, self.error)
        )
        grew = (least - high > ndtri(certainty) * np.hypot(error, self.error)) & (self.time < time)
        rates = (now - middle) / np.where(grew, time - self.time, np.inf)
        return now[:, 0], np.nan_to_num(rates).max(axis=1, initial=0)

    @property
    def last_time(self) -> Array:
        """That of each crack's last reading, which may be that a run did not report it."""
        return np.asarray(np.where(np.isnan(self.low), self.time[:, :1], self.time).max(axis=1))


@dataclass(frozen=True)
class Grid:
    """Cells of depth, as a share of the wall, by log coefficient relative to `scale`."""

    shares: Array
    log_rates: Array
    scale: float

    @classmethod
    def fitting(cls, least_error: float, scale: float, rates: int, most_depths: int) -> "Grid":
        """`least_error` is the finest sizing error, as a share of the wall.

        With one of `rates`, the coefficient is known.
        """
        cells = int(np.clip(2 * DEEPEST / least_error, 48, most_depths))
        return cls(
            (np.arange(cells) + 0.5) * DEEPEST / cells,
            np.log(np.geomspace(_SLOWEST, _FASTEST, rates)) if rates > 1 else np.zeros(1),
            scale,
        )

    @property
    def steps(self) -> tuple[float, float]:
        return 2 * self.shares[0], float(np.ptp(self.log_rates[-2:]))


@dataclass(frozen=True)
class Origins:
    """Where a crack in each cell was at the first run: its log depth, and the cell's width in
    it.
    """

    log_shares: Array
    widths: Array

    @classmethod
    def of(cls, tables: Tables, first: float, last: float, grid: Grid) -> "Origins":
        """`tables` is for one crack that is typical of the line."""
        edges = np.append(grid.shares[0] / 2, grid.shares + grid.steps[0] / 2)
        now, coefficient = np.meshgrid(
            edges * tables.wall[0], grid.scale * np.exp(grid.log_rates), indexing="ij"
        )
        then = tables.depth_at(
            np.array([[first]]), now.reshape(1, -1), np.array([[last]]), coefficient.reshape(1, -1)
        )
        logs = np.log(then.reshape(now.shape) / tables.wall[0]).astype(np.float32)
        return cls((logs[1:] + logs[:-1]) / 2, np.maximum(np.diff(logs, axis=0), 0))

    def chances(self, parameters: Array) -> Array:
        """Of each present depth given each coefficient, under each mean and log spread."""
        mean, log_spread = (column[:, None, None] for column in parameters.T.astype(np.float32))
        variance = np.exp(2 * log_spread) + self.widths**2 / 6
        return np.asarray(
            _bell((self.log_shares - mean) ** 2 / variance)
            * self.widths
            / np.sqrt(2 * np.float32(np.pi) * variance)
            + np.float32(_STRAYS / len(self.widths))
        )


def _bell(squared: Array) -> Array:
    return np.asarray(np.exp(np.maximum(-0.5 * squared, np.float32(np.log(_TINY)))))


def likelihood(tables: Tables, evidence: Evidence, grid: Grid) -> tuple[Array, Array]:
    """How well each cell explains each crack's readings, up to a factor for the crack; and the
    logarithms of those factors.
    """
    total = _log_likelihood(tables, evidence, evidence.last_time, grid)
    best = total.max(axis=1, keepdims=True)
    return np.exp(np.maximum(total - best, np.float32(np.log(_TINY)))), best[:, 0]


def chance_of_being_seen(tables: Tables, evidence: Evidence, grid: Grid) -> Array:
    """For each cell, that some run reports a crack like these.

    Shallow cracks are listed only when they happen to read deep. Without this, that would be
    mistaken for growth.
    """
    if np.isnan(evidence.threshold).any():
        return np.ones(len(grid.shares) * len(grid.log_rates), dtype=np.float32)
    unseen = replace(evidence, low=np.full(evidence.low.shape, -np.inf), high=evidence.threshold)
    return np.asarray(
        -np.expm1(_log_likelihood(tables, unseen, evidence.time.max(axis=1), grid)).mean(axis=0)
    )


def _log_likelihood(tables: Tables, evidence: Evidence, last: Array, grid: Grid) -> Array:
    wall, last = tables.wall, last[:, None]
    # Cells are depths by rates, and each depth is looked up in the tables only once.
    depth, coefficient = wall * grid.shares, grid.scale * np.exp(grid.log_rates)
    total = np.zeros((len(wall), len(grid.shares) * len(coefficient)), dtype=np.float32)
    for run, side in product(
        range(evidence.time.shape[1]), (-1, 0) if len(coefficient) > 1 else (0,)
    ):
        rows = np.flatnonzero(
            ~np.isnan(evidence.low[:, run]) & (np.sign(evidence.time[:, run] - last[:, 0]) == side)
        )
        if not len(rows):
            continue
        time, low, high, error, _, missed = (
            getattr(evidence, f.name)[rows, run, None] for f in fields(evidence)
        )
        # A cell stands for a range of values, which blurs what it predicts.
        variance = (error**2 + (grid.steps[0] * wall[rows]) ** 2 / 12).astype(np.float32)
        if side == 0:
            chance = _log_chance(
                depth[rows].astype(np.float32),
                np.sqrt(variance) + 0 * depth[rows],
                low,
                high,
                missed,
            )
            total[rows] += np.repeat(chance, len(coefficient), axis=1)
            continue
        # Cracks alike in geometry and dates, as most of a run's are, share their predictions.
        _, example, kind = np.unique(
            np.column_stack([tables.fingerprints[rows], time, last[rows]]),
            axis=0,
            return_index=True,
            return_inverse=True,
        )
        some, kind = rows[example], kind.ravel()
        now = np.repeat(depth[some], len(coefficient), axis=1)
        then = tables[some].depth_at(
            time[example], now, last[some], np.tile(coefficient, len(grid.shares))[None, :]
        )
        blur = ((grid.steps[1] * (now - then)) ** 2 / 12).astype(np.float32)
        total[rows] += _log_chance(
            then.astype(np.float32)[kind], np.sqrt(variance + blur[kind]), low, high, missed
        )
    return total


def _log_chance(depth: Array, error: Array, low: Array, high: Array, missed: Array) -> Array:
    chance, exact = np.empty(depth.shape, dtype=np.float32), (low == high)[:, 0]
    chance[exact] = -0.5 * (
        (depth[exact] - low[exact].astype(np.float32)) / error[exact]
    ) ** 2 - np.log(error[exact])
    depth, error, low, high, missed = (
        values[~exact] for values in (depth, error, low, high, missed)
    )
    low, high, missed = (values.astype(np.float32) for values in (low, high, missed))
    inside = ndtr((high - depth) / error) - ndtr((low - depth) / error)
    chance[~exact] = np.log(inside + missed * (low == -np.inf) * (1 - inside) + _TINY)
    return chance


@dataclass(frozen=True)
class Population:
    """Some populations that the line may have, as the chance of each cell, and their weights."""

    cells: Array
    weights: Array
    log_evidence: float = 0.0  # of the readings, but for the factors that `likelihood` took out

    @classmethod
    def flat(cls, grid: Grid, by_rate: Array) -> "Population":
        """One in which any depth is as likely as another, so each reading stands as it is."""
        cells = np.tile(by_rate, len(grid.shares))[None, :] + _TINY
        return cls(cells.astype(np.float32), np.ones(1, dtype=np.float32))

    def posterior(self, likelihoods: Array) -> Array:
        """Each crack's probability of each cell, averaged over the populations."""
        weights = likelihoods * ((self.weights / (likelihoods @ self.cells.T)) @ self.cells)
        return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def fit_population(likelihoods: Array, seen: Array, origins: Origins, mixes: Mixes) -> Population:
    """Every mix of rates, with every spread of depths, weighed by the readings.

    `likelihoods` is cracks by cells, and `seen` each cell's chance of being listed. The two are
    weighed together, since fast growth leaves only the shallow cracks to be listed. Nothing is
    sampled, so no seed changes the fit.
    """
    count, seen = len(likelihoods), seen.reshape(origins.widths.shape).astype(np.float32)
    by_cell, few = likelihoods.reshape(count, *seen.shape), mixes[:: 1 + len(mixes.rates) // 400]

    def log_posterior(depths: Array, mixes: Mixes) -> Array:
        """Of each mix, given the mean and log spread of the depths."""
        by_depth = origins.chances(depths[None, :])[0]
        by_rate = np.einsum("cdr,dr->cr", by_cell, by_depth)
        listed = (mixes.rates @ (by_depth * seen).sum(axis=0)).astype(float)
        logs = mixes.log_prior - count * np.log(listed) + _log_prior(depths)
        for rows in chunks(count, 200):
            logs = logs + np.log(by_rate[rows] @ mixes.rates.T + _TINY**2).sum(axis=0, dtype=float)
        return np.asarray(logs)

    best, around = _PRIOR_MEAN, np.array(list(product((-1, -0.5, 0, 0.5, 1), repeat=2)))
    for turn in range(_ROUNDS):
        by_rate = (softmax(log_posterior(best, few)) @ few.rates).astype(np.float32)
        trials = best + around * _PRIOR_SPREAD * 1.2 * 0.45**turn
        cells = (origins.chances(trials) * by_rate).reshape(len(trials), -1) + np.float32(_TINY)
        logs = np.log((likelihoods @ cells.T).astype(float) / (cells @ seen.ravel())).sum(axis=0)
        best = trials[(logs + _log_prior(trials)).argmax()]

    # From there, a lattice about two standard errors apart is explored as far as it matters.
    step = 2 / np.sqrt(count * np.array([np.exp(-2 * best[1]), 1]) + _PRIOR_SPREAD**-2)
    found, edge = dict[tuple[int, int], float](), {(0, 0)}
    while edge and len(found) < _MOST_DEPTH_SPREADS:
        found |= {at: float(logsumexp(log_posterior(best + step * at, few))) for at in sorted(edge)}
        likely = [at for at in found if found[at] > max(found.values()) - _NEGLIGIBLE]
        edge = {(x + dx, y + dy) for x, y in likely for dx, dy in product((-1, 0, 1), repeat=2)}
        edge -= set(found)
    depths = best + step * np.array(likely)
    # Mixes that are out of the question at both ends of those, and at the best, are left out.
    ends = {min(likely), max(likely), max(likely, key=found.__getitem__)}
    logs = np.array([log_posterior(best + step * at, mixes) for at in sorted(ends)])
    mixes = mixes[(logs > logs.max(axis=1, keepdims=True) - _OUT_OF_THE_QUESTION).any(axis=0)]
    logs = np.array([log_posterior(own, mixes) for own in depths])
    cells, weights = _in_groups(origins.chances(depths), mixes.rates, softmax(logs))
    return Population(cells, weights, float(logsumexp(logs) + np.log(step).sum()))


def _log_prior(depths: Array) -> Array:
    return np.asarray(-0.5 * (((depths - _PRIOR_MEAN) / _PRIOR_SPREAD) ** 2).sum(axis=-1))


def _in_groups(by_depth: Array, rates: Array, weights: Array) -> tuple[Array, Array]:
    """Populations as a few groups, each of one spread of depths and a like share of fast cracks.

    They are not thinned, since an unlikely mix may hold most of the chance of a failure.
    """
    order = np.argsort(rates @ np.linspace(0, 1, rates.shape[1]) ** 8)
    rates, cells, shares = rates[order].astype(float), [], []
    for depths, weight in zip(by_depth, weights[:, order], strict=True):
        group = ((np.cumsum(weight) - weight / 2) * _GROUPS).astype(int)
        members = (group == np.unique(group)[:, None]) * weight
        for own in members[members.sum(axis=1) > _TINY]:
            cells.append((depths * (own @ rates / own.sum())).ravel() + _TINY)
            shares.append(own.sum())
    return np.array(cells, dtype=np.float32), np.array(shares, dtype=np.float32)


def fit_at_a_constant_rate(
    growth: ConstantRate, evidence: Evidence, grid: Grid, mixes: Mixes
) -> Population:
    """The population of anomalies that each deepen steadily. Its evidence is whole."""
    cells, factors = likelihood(growth, evidence, grid)
    some = np.arange(0, len(cells), -(-len(cells) // 8))
    first, last = np.median([evidence.time[:, 0], evidence.last_time], axis=1)
    origins = Origins.of(ConstantRate(np.median(growth.wall, keepdims=True)), first, last, grid)
    seen = chance_of_being_seen(growth[some], evidence[some], grid)
    found = fit_population(cells, seen, origins, mixes)
    return replace(found, log_evidence=found.log_evidence + float(factors.sum(dtype=float)))


def draw(
    posterior: Array, grid: Grid, order: Array, strata: Sequence[Array], rng: np.random.Generator
) -> Iterator[tuple[Array, Array]]:
    """Samples of each crack's depth, as a share of the wall, and of its coefficient.

    The cells are taken in `order`. Each array of `strata` divides their cumulative probability, and
    gives a set of samples with one in each division.
    """
    count, cells = posterior.shape
    totals, lift = np.cumsum(posterior[:, order], axis=1, dtype=float), np.arange(count)[:, None]
    totals = (totals / totals[:, -1:] + lift).ravel()
    for edges in strata:
        uniform, *jitter = rng.random((3, count, len(edges) - 1))
        position = (
            np.searchsorted(totals, lift + edges[:-1] + uniform * np.diff(edges)) - lift * cells
        )
        depth, rate = np.divmod(order[np.clip(position, 0, cells - 1)], len(grid.log_rates))
        yield (
            grid.shares[depth] + (jitter[0] - 0.5) * grid.steps[0],
            grid.scale * np.exp(grid.log_rates[rate] + (jitter[1] - 0.5) * grid.steps[1]),
        )


def tail_strata(count: int) -> Array:
    """Divisions of a probability that grow finer towards 0, so that rare outcomes are resolved."""
    tail = count * 2 // 3
    return np.concatenate(
        [[0], np.geomspace(_RAREST, _TAIL, tail), np.linspace(_TAIL, 1, count - tail + 1)[1:]]
    )


def soonest_failing_first(tables: GrowthTables, grid: Grid, limit: float) -> Array:
    """The cells in order of the time that a typical crack takes to reach a share of its wall."""
    depth = tables.wall[:1] * grid.shares
    dose = tables.dose_to_go(depth, limit * tables.wall[:1])[0]
    return np.argsort((dose[:, None] / np.exp(grid.log_rates)).ravel(), kind="stable")
