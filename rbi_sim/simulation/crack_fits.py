"""Each crack's own fit, and what stands in for one where the model cannot follow the readings."""

from dataclasses import dataclass

import numpy as np

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.pipeline import laws
from rbi_sim.pipeline.calibration import Readings, fit_coefficient, fit_constant_load
from rbi_sim.pipeline.growth import BOOLE, INTEGRATION, TRAPEZOID, Growth
from rbi_sim.pipeline.loading import Loading
from rbi_sim.scenario.days import to_day
from rbi_sim.scenario.pipeline_settings import PipelineSettings
from rbi_sim.scenario.pipelines import Pipeline


@dataclass(frozen=True)
class Fits:
    """A crack follows `growth` where its coefficient is known, and `linear_rate` elsewhere."""

    growth: Growth
    linear_rate: Array
    depth: Array  # from which the forecast starts
    time: Array
    basis: Array

    @property
    def modelled(self) -> Array:
        return np.asarray(np.isfinite(self.growth.coefficient))

    def time_at(self, target: Array) -> Array:
        time, rows = (
            self.time + np.maximum(target - self.depth, 0) / self.linear_rate,
            self.modelled,
        )
        time[rows] = self.growth[rows].time_at(target[rows], self.depth[rows], self.time[rows])
        return np.asarray(time)

    def depth_at(self, when: Array, deepest: Array) -> Array:
        depth, rows = (
            np.minimum(self.depth + self.linear_rate * (when - self.time), deepest),
            self.modelled,
        )
        depth[rows] = self.growth[rows].depth_at(
            when[rows], self.depth[rows], self.time[rows], deepest[rows]
        )
        return np.asarray(np.maximum(depth, self.depth))

    def rate(self, deepest: Array) -> Array:
        return np.where(
            self.modelled,
            self.growth.rate(np.minimum(self.depth, deepest), self.time),
            self.linear_rate,
        )


def fixed_rate_of(line: PipelineSettings) -> float:
    return (
        line.growth_rate
        or laws.FIXED_RATES["near_neutral" if line.model == "near_neutral" else "high_ph"]
    )


def regimes_of(line: PipelineSettings, loading: Loading) -> list[laws.Regime]:
    match line.model:
        case "high_ph_constant":
            return laws.high_ph_constant(loading)
        case "high_ph_cyclic":
            return laws.high_ph_cyclic(loading)
        case "near_neutral":
            return laws.near_neutral(loading)
    return laws.fixed_rate()


def unfitted(pipeline: Pipeline) -> Growth:
    line, count = pipeline.settings, len(pipeline.names)
    rule = (
        INTEGRATION
        if line.method == "integration"
        else BOOLE
        if line.model == "near_neutral"
        else TRAPEZOID
    )
    return Growth(
        pipeline.geometry,
        regimes_of(line, pipeline.loading),
        rule,
        np.full(count, np.nan),
        np.zeros(count),
    )


def fit_cracks(pipeline: Pipeline, readings: Readings) -> Fits:
    line, growth, count = pipeline.settings, unfitted(pipeline), readings.count
    # K is not defined at the full wall.
    held = Readings(
        readings.time, np.minimum(readings.depth, 0.99 * pipeline.geometry.wall[:, None])
    )
    grew = readings.depth[:, -1] > readings.depth[:, 0]
    rows = np.flatnonzero(grew & (line.model != "fixed_rate"))
    if line.model == "high_ph_constant":
        commissioned = to_day(line.commissioned) / DAYS_PER_YEAR if line.commissioned else np.nan
        fitted = fit_constant_load(growth[rows], held[rows], commissioned)
    else:
        fitted = fit_coefficient(growth[rows], held[rows])
    growth.coefficient[rows], growth.log_lambda1[rows] = fitted.coefficient, fitted.log_lambda1

    steady = grew & (line.model != "fixed_rate")
    no_fit = "the model has no fit, since " + (
        "the loading gives no growth between the readings"
        if line.model != "high_ph_constant"
        else "growth does not speed up"
    )
    basis = np.select(
        [
            np.isfinite(growth.coefficient),
            np.full(len(count), line.model == "fixed_rate"),
            count == 1,
            ~grew,
            (count == 2) & (line.model == "high_ph_constant") & (line.commissioned is None),
        ],
        [
            np.char.add(np.char.add("fitted to ", count.astype(str)), " readings"),
            "fixed rate",
            "seen once: fixed rate",
            "no growth was read: fixed rate",
            "two readings need the commissioned date to fit the model: fastest rate read",
        ],
        f"{no_fit}: fastest rate read",
    ).astype(object)
    # Cracks do not heal, so a shallower last reading is sizing error.
    depth = readings.depth.max(axis=1)
    basis[depth > readings.depth[:, -1]] += "; it seems to shrink, so the deepest reading is used"
    rate = np.where(steady, np.fmax.reduce(readings.rates, axis=1), fixed_rate_of(line))
    return Fits(growth, rate, depth, readings.time[:, -1], basis)
