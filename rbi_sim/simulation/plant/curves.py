"""Spans of constant state as arrays, and each kind's DF as a function of the day."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any, Self

import numpy as np

from rbi_sim.arrays import Columns
from rbi_sim.constants import DAYS_PER_YEAR, Array, Numbers
from rbi_sim.damage import cracking, tanks, wall_loss
from rbi_sim.damage.mechanism import Uninspectable
from rbi_sim.damage.registry import NAMES, NO_MECHANISM
from rbi_sim.formulas.tables import NONE, Standard
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.setups import soil_rates
from rbi_sim.scenario.plant.steps import NO_CONFIG, CaseSteps
from rbi_sim.simulation.plant.crack_state import CrackSpan
from rbi_sim.simulation.plant.journal import UninspectableSpan
from rbi_sim.simulation.plant.wall_state import WallSpan

# Every kind of curves ends with a blank row, for this to read.
NO_SPAN = -1


def _columns(spans: Sequence[tuple[float, ...]], blank: Any) -> dict[str, Array]:
    """Spans by field, in step order, and then `blank`."""
    # Several times faster than np.array, which inspects each named tuple.
    table = np.fromiter(chain(chain.from_iterable(spans), blank), float).reshape(len(spans) + 1, -1)
    table[:-1] = table[np.argsort(table[:-1, 0], kind="stable")]
    return dict(zip(blank._fields, np.ascontiguousarray(table.T), strict=True))


def _counts(columns: dict[str, Array]) -> Array:
    return np.column_stack([columns.pop(grade) for grade in "abcd"]).astype(int)


@dataclass(frozen=True)
class _Spans(Columns):
    step: Array


@dataclass(frozen=True)
class WallCurves(_Spans):
    """The fields of WallSpan, with what the formula needs from the configuration."""

    mechanism: Array
    location: Array
    day: Array  # the step's
    thickness: Array
    known_on: Array
    loss: Array
    onset: Array
    df_onset: Array
    liner_ends: Array
    liner_credit: Array
    unstarted: Array
    rate: Array
    long_term_rate: Array
    short_term_rate: Array
    metal: Array
    cladding: Array
    cladding_rate: Array
    reading: Array
    read_on: Array
    inspected_on: Array
    credit_from: Array
    multiple: Array
    counts: Array
    prior: Array
    posterior: Array
    strength_ratio: Array
    adjustment: Array
    floor: Array
    local: Array
    plate: Array  # t_min + CA of a tank bottom; otherwise NaN
    soil_rate: Array  # what a tank bottom loses before `onset`

    @classmethod
    def of(
        cls,
        spans: Sequence[tuple[float, ...]],
        plant: Plant,
        steps: CaseSteps,
        config_at_step: Array,
    ) -> Self:
        columns = _columns(spans, WallSpan(-1, NO_MECHANISM))
        step, mechanism = columns.pop("step").astype(int), columns.pop("mechanism").astype(int)
        location, walls = columns.pop("location").astype(int), plant.damage.walls
        load, adjustment, floor, soil_rate = np.zeros((4, len(step)))
        plate = np.full(len(step), np.nan)
        local, prior = np.zeros(len(step), dtype=bool), np.ones((len(step), 3))
        for name, wall in plant.damage.wall_loss.items():
            rows = mechanism == NAMES.index(name)
            config = config_at_step[step[rows]]
            load[rows] = walls.load_thickness[walls.first[config] + location[rows]]
            plate[rows] = walls.plate[walls.first[config] + location[rows]]
            soil_rate[rows] = np.minimum(soil_rates(plant.configs)[config], columns["rate"][rows])
            adjustment[rows] = wall.adjustment[config]
            local[rows], prior[rows], floor[rows] = (
                wall.local[config],
                wall.prior[config],
                wall.floor,
            )
        columns["thickness"] = np.where(mechanism == NO_MECHANISM, 1.0, columns["thickness"])
        columns["loss"] = np.where(mechanism == NO_MECHANISM, 0.0, columns["loss"])
        counts = _counts(columns)
        return cls(
            step=step,
            mechanism=mechanism,
            location=location,
            day=np.append(steps.day, 0)[step],
            counts=counts,
            prior=prior,
            posterior=wall_loss.posterior(prior, counts, plant.standard),
            strength_ratio=np.where(np.isnan(plate), load, 0) / columns["thickness"],
            adjustment=adjustment,
            floor=floor,
            local=local,
            plate=plate,
            soil_rate=soil_rate,
            **columns,
        )

    @property
    def active(self) -> Array:
        """Whether each span has damage that an inspection could look for."""
        return np.asarray(self.mechanism != NO_MECHANISM)

    def further_loss(self, rows: Array, day: Array) -> Array:
        """Expected loss of base metal in mm since the span began."""
        loss = self.rate[rows] * np.maximum(day - self.onset[rows], 0) / DAYS_PER_YEAR
        return np.asarray(loss + self._under_liner(rows, day))

    @cached_property
    def _has_bottoms(self) -> bool:
        return not np.isnan(self.plate).all()

    def _under_liner(self, rows: Array, day: Array) -> Numbers:
        if not self._has_bottoms:
            return 0.0
        lined = np.maximum(np.minimum(day, self.onset[rows]) - self.day[rows], 0)
        return np.asarray(self.soil_rate[rows] * lined / DAYS_PER_YEAR)

    def loss_on(self, rows: Array, day: Array) -> Array:
        """Expected loss of base metal in mm since the thickness was last known."""
        years = np.maximum(day - self.df_onset[rows], 0) / DAYS_PER_YEAR
        return np.asarray(self.loss[rows] + self.rate[rows] * years + self._under_liner(rows, day))

    def cladding_on(self, rows: Array, day: Array) -> Array:
        worn = self.cladding_rate[rows] * (day - self.day[rows]) / DAYS_PER_YEAR
        return np.asarray(np.maximum(self.cladding[rows] - worn, 0))

    def df(
        self, rows: Array, day: Array, standard: Standard, posterior: Array | None = None
    ) -> Array:
        """Equation 2.20, under the span's own posterior unless another is given."""
        base = wall_loss.base_df(
            self.loss_on(rows, day) / self.thickness[rows],
            self.strength_ratio[rows],
            self.posterior[rows] if posterior is None else posterior,
            standard,
        )
        if self._has_bottoms:
            rows, day = np.broadcast_arrays(rows, day)
            own = ~np.isnan(self.plate[rows])
            known = None if posterior is None else posterior[own]
            base[own] = self.bottom_df(rows[own], day[own], standard, known)[1]
        return np.asarray(np.maximum(base * self.adjustment[rows], self.floor[rows]))

    def bottom_df(
        self, rows: Array, day: Array, standard: Standard, state: Array | None = None
    ) -> tuple[Array, Array]:
        """A tank bottom's A_rt and base DF. In a known damage `state` it is as if an A had shown
        the true wall.
        """
        wall = self.metal[rows] - self.further_loss(rows, day)
        grade = tanks.best_grade(self.counts[rows])
        if state is not None:
            faster = state @ np.array(wall_loss.rate_factors(standard)) - 1
            wall, grade = wall - faster * self.loss_on(rows, day), 0 * grade
        fraction = tanks.loss_fraction(wall, self.plate[rows])
        return fraction, tanks.bottom_base_df(fraction, grade, standard)


@dataclass(frozen=True)
class CrackCredit:
    """The fields of CrackCurves that inspections change."""

    base: Array
    cleared: Array
    floor: Array


@dataclass(frozen=True)
class CrackCurves(_Spans):
    """The fields of CrackSpan, with the severity index, base DF and exponent."""

    level: Array
    monitoring: Array
    exposure: Array
    onset: Array
    cleared: Array
    floor: Array
    floor_from: Array
    found: Array
    unrepaired: Array
    inspected_on: Array
    credit_from: Array
    counts: Array
    severity: Array
    base: Array
    exponent: Array

    @classmethod
    def of(cls, spans: Sequence[tuple[float, ...]], plant: Plant, name: str) -> Self:
        columns = _columns(spans, CrackSpan(-1))
        step, level = columns.pop("step").astype(int), columns.pop("level").astype(int)
        counts, severity = _counts(columns), cracking.severity_index(name, level, plant.standard)
        return cls(
            step=step,
            level=level,
            counts=counts,
            severity=severity,
            base=cracking.base_df(severity, counts, plant.standard),
            exponent=np.full(len(step), plant.damage.cracking[name].exponent),
            **columns,
        )

    @property
    def active(self) -> Array:
        return np.asarray((self.level > NONE) | (self.floor > 0))

    @property
    def unstarted(self) -> Array:
        """Whether there has been no exposure before `onset`."""
        return np.asarray(self.exposure == 0)

    def exposure_on(self, rows: Array, day: Array) -> Array:
        return np.asarray(
            self.exposure[rows] + np.maximum(day - self.onset[rows], 0) / DAYS_PER_YEAR
        )

    def df(
        self, rows: Array, day: Array, standard: Standard, credit: CrackCredit | None = None
    ) -> Array:
        """Equation 2.C.1, under the span's own credit unless another is given."""
        credit = credit or CrackCredit(self.base[rows], self.cleared[rows], self.floor[rows])
        age = self.exposure_on(rows, day) - credit.cleared
        grown = cracking.escalated_df(
            credit.base, age, self.monitoring[rows], self.exponent[rows], standard
        )
        return np.asarray(np.maximum(grown, credit.floor))


@dataclass(frozen=True)
class UninspectableCurves(_Spans):
    """The fields of UninspectableSpan."""

    config: Array
    since: Array
    until: Array
    floor: Array

    @classmethod
    def of(cls, spans: Sequence[tuple[float, ...]]) -> Self:
        columns = _columns(spans, UninspectableSpan(-1))
        return cls(
            step=columns.pop("step").astype(int),
            config=columns.pop("config").astype(int),
            **columns,
        )

    def years_on(self, rows: Array, day: Array) -> Array:
        return np.asarray((np.minimum(day, self.until[rows]) - self.since[rows]) / DAYS_PER_YEAR)

    def df(self, rows: Array, day: Array, parameters: Uninspectable) -> Array:
        config = self.config[rows]
        df = np.where(config != NO_CONFIG, parameters.df[config], 0.0)
        if parameters.ageing is not None:
            ages = (config != NO_CONFIG) & parameters.ageing.rows[config]
            if ages.any():
                df[ages] = parameters.ageing.df(config[ages], self.years_on(rows[ages], day[ages]))
        return np.asarray(np.maximum(df, self.floor[rows]))
