"""When each sample of each crack fails, and whether anything removes it first."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, pairwise

import numpy as np

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.days import add_years
from rbi_sim.scenario.pipeline.anomalies import CRACKS
from rbi_sim.scenario.pipeline.pipeline import Pipeline
from rbi_sim.simulation.pipeline.crack_samples import Ensemble, OneSample
from rbi_sim.simulation.pipeline.fatigue import Fatigue
from rbi_sim.simulation.pipeline.fitted_line import FittedLine
from rbi_sim.simulation.pipeline.growth_laws import known_coefficient, stations
from rbi_sim.simulation.pipeline.pooled_fits import PooledFit
from rbi_sim.simulation.pipeline.state import LineState

PERCENTILES = (5, 50, 95)
_GAS_INTERVALS, _LIQUID_INTERVAL = {False: 10, True: 7}, 5
# A crack has plainly grown if sizing error alone gives a smaller rise this often.
_PLAINLY_GROWN = 0.99
# Years after the last reading at which the length of a lengthening crack is brought up to date.
_LENGTH_YEARS = (0, 1, 2, 4, 8, 16, 32, 64, 128)


def max_interval(pipeline: Pipeline) -> float:
    rules = pipeline.settings.rules
    is_liquid = pipeline.settings.product == "liquid"
    areas = pipeline.settings.areas
    in_area = rules.high_consequence_area or any(own.high_consequence_area for own in areas)
    return rules.max_interval or (_LIQUID_INTERVAL if is_liquid else _GAS_INTERVALS[in_area])


def months_of(pipeline: Pipeline) -> Array:
    """The first day of each month from today, to the plan date or the latest next ILI, and
    one more.
    """
    today, end = pipeline.period
    end = max(end, int(add_years(pipeline.last_run, max_interval(pipeline))))
    days = add_years(today, np.arange((end - today) // 28 + 2) / 12)
    return days[: np.searchsorted(days, end) + 1 + (end == today)]


@dataclass(frozen=True)
class FailureChances:
    failing: Array  # the chance of failure in each of `months_of`, with removals
    repairs_found: float  # joints expected to be repaired after coming runs and tests


def start_of(fitted: FittedLine, state: LineState, ensemble: Ensemble) -> tuple[Array, Array]:
    """Each sample's depth and time: at the last reading, or at a test that it has since
    survived.
    """
    pipeline = fitted.pipeline
    depth, time = ensemble.depth, pipeline.cracks.evidence.last_time[ensemble.cracks, None]
    for test in state.survived_tests:
        when = np.maximum(time, test.day / DAYS_PER_YEAR)
        when = np.where(pipeline.bursts_uncracked(test.value)[ensemble.cracks, None], time, when)
        largest = fitted.limits.critical(test.value, surviving=True)[ensemble.cracks, None]
        depth, time = (
            np.minimum(
                ensemble.depth_at(when, depth, time), np.where(when > time, largest, np.inf)
            ),
            when,
        )
    return depth, time


def starting_points(
    fitted: FittedLine, state: LineState, every: int = 1, only: int | None = None
) -> Iterator[tuple[Ensemble, Array, Array]]:
    """Each ensemble, growing by fatigue where that is faster, and where it starts from."""
    pipeline = fitted.pipeline
    ensembles = (
        ensemble
        for ensemble in fitted.fit.ensembles(state, every)
        if only is None or only in ensemble.cracks
    )
    if only is not None:
        ensembles = (
            ensemble[np.flatnonzero(ensemble.cracks == only)] for ensemble in islice(ensembles, 1)
        )
    for ensemble in map(Fatigue(pipeline, state).added_to, ensembles):
        yield ensemble, *start_of(fitted, state, ensemble)


@dataclass(frozen=True)
class Lives:
    """One row a crack, in years from its last reading, with no credit for removals."""

    life: Array  # of its whole flaw, at PERCENTILES
    by_fatigue: Array  # the median by fatigue alone; NaN if it sees no cycles
    by_corrosion: Array  # and that by stress corrosion alone
    by_own_readings: Array  # infinite unless it has grown by more than sizing error explains


def lives_of(fitted: FittedLine, state: LineState) -> Lives:
    pipeline = fitted.pipeline
    count, last, fatigue = (
        len(pipeline.cracks),
        pipeline.cracks.evidence.last_time,
        Fatigue(pipeline, state),
    )
    life, (by_fatigue, by_corrosion) = (
        np.zeros((count, len(PERCENTILES))),
        np.full((2, count), np.nan),
    )

    def years(ensemble: Ensemble) -> Array:
        failure = _failure(fitted, state, ensemble, *start_of(fitted, state, ensemble))
        return np.asarray(failure - last[ensemble.cracks, None])

    def percentiles(values: Array) -> Array:
        position = np.ceil(np.array(PERCENTILES) / 100 * values.shape[1]).astype(int) - 1
        return np.sort(values, axis=1)[:, position]

    for ensemble in fitted.fit.ensembles(state) if count else ():
        rows, shortest = ensemble.cracks, years(ensemble)
        by_corrosion[rows] = percentiles(shortest)[:, 1]
        if (cycled := fatigue.alone(ensemble)) is not None:
            own = years(cycled)
            by_fatigue[rows], shortest = percentiles(own)[:, 1], np.minimum(shortest, own)
        life[rows] = percentiles(shortest)
        if isinstance(fitted.fit, PooledFit) and (steep := fitted.fit.steepest).any():
            life[rows, 0] = np.minimum(life[rows, 0], percentiles(shortest[:, steep])[:, 0])
    by_own = np.full(count, np.inf)
    for ensemble in _at_their_own_pace(pipeline, state):
        by_own[ensemble.cracks] = years(ensemble)[:, 0]
    life[:, :2] = np.minimum(life[:, :2], by_own[:, None])
    return Lives(*map(pipeline.flaws.least, (life, by_fatigue, by_corrosion, by_own)))


def _at_their_own_pace(pipeline: Pipeline, state: LineState) -> Iterator[Ensemble]:
    """The cracks that have plainly grown, each going on as it was read to. The pooled fit alone
    would let dormant neighbours argue that growth away.
    """
    if not pipeline.is_uncertain or known_coefficient(pipeline):
        return
    depth, rate = pipeline.cracks.evidence.own_growth(_PLAINLY_GROWN)
    for cracks, growth in stations(pipeline, state, "fixed_rate", rate, 0 * rate):
        if (grew := rate[cracks] > 0).any():
            yield OneSample(cracks[grew], depth[cracks[grew], None], growth[grew])


def failure_chances(
    fitted: FittedLine, state: LineState, *, judging: bool = False
) -> FailureChances:
    """`judging` takes other samples than those that a plan is chosen on."""
    pipeline = fitted.pipeline
    count, months = len(pipeline.cracks), months_of(pipeline) / DAYS_PER_YEAR
    failing, found, fatigue = (
        np.zeros((count, len(months) - 1)),
        np.zeros(count),
        Fatigue(pipeline, state),
    )
    for own, weights in fitted.fit.weighted_ensembles(state, judging=judging) if count else ():
        ensemble, rows = fatigue.added_to(own), own.cracks
        depth, time = start_of(fitted, state, ensemble)
        # A crack that the forecast says has failed, and that has not, is taken to be about to.
        failure = np.maximum(_failure(fitted, state, ensemble, depth, time), months[0])
        booked, caught = _removals(fitted, state, ensemble, depth, time)
        found[rows] = ((caught < booked) & (caught <= failure)) @ weights
        month = np.searchsorted(months, failure, side="right") - 1
        month[failure >= np.minimum(booked, caught)] = len(months) - 1
        cell = (month + len(months) * np.arange(len(rows))[:, None]).ravel()
        chances = np.bincount(cell, np.tile(weights, len(rows)), len(rows) * len(months))
        failing[rows] = chances.reshape(len(rows), -1)[:, :-1]
    site = pipeline.anomalies.site_numbers[:count]
    return FailureChances(failing, float(any_of(found, site).sum()))


def any_of(chance: Array, group: Array) -> Array:
    """The chance that any in each group happens, if they are independent. Groups are the
    first axis.
    """
    logs = np.zeros((group.max(initial=-1) + 1, *chance.shape[1:]))
    np.add.at(logs, group, np.log(np.maximum(1 - chance, 1e-300)))
    return np.asarray(0.0 - np.expm1(logs))


def _failure(
    fitted: FittedLine, state: LineState, ensemble: Ensemble, depth: Array, time: Array
) -> Array:
    """The depth that ends a life changes with the pressure, so each pressure is tried in turn."""
    failure = np.full(depth.shape, np.inf)
    ends = [start for start, _ in state.pressures[1:]] + [np.inf]
    for (start, pressure), end in zip(state.pressures, ends, strict=True):
        if (time < end).any():
            reached = np.maximum(_reaches_its_limit(fitted, pressure, ensemble, depth, time), start)
            failure = np.minimum(failure, np.where(reached < end, reached, np.inf))
    return failure


def _reaches_its_limit(
    fitted: FittedLine, pressure: float, ensemble: Ensemble, depth: Array, time: Array
) -> Array:
    """A crack that lengthens fails at less depth the longer it lasts.

    Its life at each of a few lengths is found, and the time at which the two agree is interpolated.
    """
    pipeline = fitted.pipeline
    limits = [
        fitted.limits.ending_life(pressure, years)[ensemble.cracks, None] for years in _LENGTH_YEARS
    ]
    reached, last = (
        ensemble.time_at(limits[0], depth, time),
        pipeline.cracks.evidence.last_time[ensemble.cracks, None],
    )
    for (early, late), (longer, shorter) in zip(
        pairwise(_LENGTH_YEARS), pairwise(limits), strict=True
    ):
        if not len(rows := np.flatnonzero((shorter < longer)[:, 0])):
            continue
        before = reached[rows] - last[rows]
        after = ensemble[rows].time_at(shorter[rows], depth[rows], time[rows]) - last[rows]
        with np.errstate(invalid="ignore"):
            share = np.nan_to_num((before - early) / (before - early + late - after), nan=1.0)
        life = np.where(after > late, after, early + share * (late - early))
        reached[rows] = np.where(before > early, last[rows] + life, reached[rows])
    return reached


def _removals(
    fitted: FittedLine, state: LineState, ensemble: Ensemble, depth: Array, time: Array
) -> tuple[Array, Array]:
    """When a repair that is booked takes each sample out, and when a coming run or test does."""
    pipeline = fitted.pipeline
    line, rows = pipeline.settings, ensemble.cracks
    booked, caught = (
        booked_repairs(pipeline, state)[rows, None] / DAYS_PER_YEAR,
        np.full(depth.shape, np.inf),
    )
    runs = [event.day for event in state.removals if event.sees(CRACKS)]
    for event in (own for own in state.removals if own.kind == "pressure_test" or own.sees(CRACKS)):
        when = np.maximum(time, event.day / DAYS_PER_YEAR)
        then = ensemble.depth_at(when, depth, time)
        if event.kind == "pressure_test":
            largest = fitted.limits.critical(event.value, surviving=True)
            taken = (
                then
                >= np.where(largest < 0.95 * pipeline.geometry.wall, largest, np.inf)[rows, None]
            )
        else:
            # The run is as good as the last, and what it reads is repaired by the same rules.
            noise = np.random.default_rng(
                [line.seed, runs.index(event.day), int(rows[0])]
            ).standard_normal(then.shape)
            read = np.maximum(
                then + noise * np.nan_to_num(pipeline.cracks.evidence.error[rows, -1:]), 1e-3
            )
            pressure = state.pressure_at(event.day / DAYS_PER_YEAR)
            interval = min(
                [(day - event.day) / DAYS_PER_YEAR for day in runs if day > event.day]
                + [max_interval(pipeline)]
            )
            left = (
                ensemble.time_at(
                    fitted.limits.ending_life(pressure)[rows, None], read, when, typical=True
                )
                - when
            )
            taken = (read > fitted.limits.needing_repair(pressure)[rows, None]) | (
                left * line.rules.life_share < interval
            )
        caught = np.minimum(caught, np.where(taken, when, np.inf))
    return booked, caught


def booked_repairs(pipeline: Pipeline, state: LineState) -> Array:
    """The day of each anomaly's first repair; infinite if it has none. Cracks come first."""
    day = np.full(len(pipeline.anomalies), np.inf)
    for event in state.removals:
        day[event.anomalies] = np.minimum(day[event.anomalies], event.day)
    return day


def yearly_rate(by_month: Array) -> Array:
    """Failures expected in the twelve months to the end of each month."""
    total = np.cumsum(by_month)
    return np.asarray(total - np.concatenate([np.zeros(12), total])[: len(total)])


def yearly_chance(failing: Array) -> Array:
    """The chance that some crack fails in the twelve months to the end of each month."""
    total = np.cumsum(failing, axis=1)
    in_year = total - np.pad(total, ((0, 0), (12, 0)))[:, : total.shape[1]]
    return np.asarray(0.0 - np.expm1(np.log(np.maximum(1 - in_year, 1e-300)).sum(axis=0)))
