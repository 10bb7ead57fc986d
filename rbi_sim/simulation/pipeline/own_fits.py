"""Each crack's own fit, and what stands in for one where the model cannot follow the readings."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.days import to_day
from rbi_sim.pipeline import laws
from rbi_sim.pipeline.calibration import Readings, fit_coefficient, fit_constant_load
from rbi_sim.pipeline.growth_tables import DEEPEST
from rbi_sim.scenario.pipeline.pipeline import Pipeline
from rbi_sim.simulation.pipeline.crack_samples import Ensemble, OneSample
from rbi_sim.simulation.pipeline.growth_laws import fixed_rate_of, known_coefficient, stations
from rbi_sim.simulation.pipeline.limit_depths import LimitDepths
from rbi_sim.simulation.pipeline.state import LineState, run_line


@dataclass(frozen=True)
class OwnFits:
    """A crack follows the model where its coefficient is known, and `linear_rate` elsewhere."""

    pipeline: Pipeline
    depth: Array
    coefficient: Array
    log_lambda1: Array
    linear_rate: Array
    basis: Array

    def ensembles(self, state: LineState, every: int = 1) -> Iterator[Ensemble]:
        for cracks, growth in stations(
            self.pipeline, state, self.pipeline.settings.laws[0], self.coefficient, self.log_lambda1
        ):
            modelled = np.isfinite(growth.coefficient)
            linear = replace(
                growth, regimes=laws.fixed_rate(), coefficient=self.linear_rate[cracks]
            )
            for rows, law in ((modelled, growth), (~modelled, linear)):
                if rows.any():
                    yield OneSample(cracks[rows], self.depth[cracks[rows], None], law[rows])

    def weighted_ensembles(
        self, state: LineState, *, judging: bool
    ) -> Iterator[tuple[Ensemble, Array]]:
        return ((ensemble, np.ones(1)) for ensemble in self.ensembles(state))


def fit_each(pipeline: Pipeline, readings: Readings, depth: Array) -> OwnFits:
    """`depth` is where each forecast starts."""
    line, count, known = pipeline.settings, readings.count, known_coefficient(pipeline)
    coefficient, log_lambda1 = np.full(len(count), known or np.nan), np.zeros(len(count))
    grew = readings.depth[:, -1] > readings.depth[:, 0]
    held = Readings(
        readings.time, np.minimum(readings.depth, DEEPEST * pipeline.geometry.wall[:, None])
    )
    commissioned = to_day(line.commissioned) / DAYS_PER_YEAR if line.commissioned else np.nan
    for cracks, growth in (
        ()
        if known
        else stations(pipeline, run_line(pipeline), line.laws[0], coefficient, log_lambda1)
    ):
        rows, growth = cracks[grew[cracks]], growth[grew[cracks]]
        is_constant = line.model == "high_ph_constant"
        fitted = (
            fit_constant_load(growth, held[rows], commissioned)
            if is_constant
            else fit_coefficient(growth, held[rows])
        )
        coefficient[rows], log_lambda1[rows] = fitted.coefficient, fitted.log_lambda1

    if line.model != "high_ph_constant":
        no_fit = np.full(len(count), "the model gives it no growth between the readings")
    else:
        undated = (count == 2) & np.isnan(commissioned)
        no_fit = np.where(
            undated,
            "two readings need the commissioned date",
            "its growth does not speed up as the model's does",
        )
    basis = np.select(
        [np.full(len(count), known is not None), np.isfinite(coefficient), count == 1, ~grew],
        [
            unfitted_basis(line.laws[0]),
            np.char.mod("fitted to %d readings", count),
            "fixed rate, since it was seen once",
            "fixed rate, since no growth was read",
        ],
        np.char.add("fastest rate read, since ", no_fit),
    ).astype(object)
    basis[readings.depth.max(axis=1) > readings.depth[:, -1]] += (
        "; it seems to shrink, so the deepest reading is used"
    )
    rate = np.where(grew, np.fmax.reduce(readings.rates, axis=1), fixed_rate_of(line))
    fits = OwnFits(pipeline, depth, coefficient, log_lambda1, rate, basis)
    doubtful = grew & (readings.depth[:, -1] - readings.depth[:, 0] < line.reading_error - 1e-9)
    return fits if known or not doubtful.any() else _no_better_than_no_growth(fits, doubtful)


def _no_better_than_no_growth(fits: OwnFits, doubtful: Array) -> OwnFits:
    """Growth within reading error may be none, so it earns no longer a life than none would."""
    pipeline, fixed = fits.pipeline, fixed_rate_of(fits.pipeline.settings)
    state, last = run_line(pipeline), pipeline.cracks.evidence.last_time
    end, slower = (
        LimitDepths(pipeline).ending_life(state.pressure_at(last.max())),
        np.zeros(len(last), dtype=bool),
    )
    for ensemble in fits.ensembles(state):
        rows = ensemble.cracks
        life = (
            ensemble.time_at(end[rows, None], ensemble.depth, last[rows, None])[:, 0] - last[rows]
        )
        slower[rows] = doubtful[rows] & (life > (end[rows] - fits.depth[rows]) / fixed) & (life > 0)
    return replace(
        fits,
        coefficient=np.where(slower, np.nan, fits.coefficient),
        linear_rate=np.where(slower, fixed, fits.linear_rate),
        basis=np.where(slower, "fixed rate, since its growth is within reading_error", fits.basis),
    )


def unfitted_basis(model: str) -> str:
    return "fixed rate" if model == "fixed_rate" else "uncalibrated laboratory rate"
