"""When each crack is due for a dig, and why."""

from dataclasses import dataclass

import numpy as np

from rbi_sim.arrays import Columns
from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.days import add_years
from rbi_sim.simulation.pipeline.failures import Lives
from rbi_sim.simulation.pipeline.fitted_line import FittedLine
from rbi_sim.simulation.pipeline.limit_depths import failure_pressure
from rbi_sim.simulation.pipeline.state import LineState

# Until an immediate repair is made, 49 CFR 192.933(a)(1) lowers the pressure to this share of that
# at discovery, or to the failure pressure over this factor.
_INTERIM_SHARE, _INTERIM_FACTOR = 0.8, 1.1
_FACTOR_OUTSIDE_CLASS_1 = 1.5


@dataclass(frozen=True)
class DueDates(Columns):
    """An entry for each anomaly."""

    day: Array
    reason: Array
    required: Array  # whether a repair rule applies
    reassess: Array  # the half-life day
    interim_pressure: Array  # NaN unless the repair is immediate
    life: Array


def interim_pressure(pressure: float, failing_at: Array) -> Array:
    return np.asarray(np.fmin(_INTERIM_SHARE * pressure, failing_at / _INTERIM_FACTOR))


def crack_due_dates(fitted: FittedLine, state: LineState, lives: Lives) -> DueDates:
    pipeline = fitted.pipeline
    cracks, flaws, rules, today = (
        pipeline.cracks,
        pipeline.flaws,
        pipeline.settings.rules,
        pipeline.period[0],
    )
    last, pressure = (
        np.rint(cracks.evidence.last_time * DAYS_PER_YEAR),
        state.pressure_at(today / DAYS_PER_YEAR),
    )
    reassess = np.floor(
        (cracks.evidence.last_time + lives.life[:, 1] * rules.life_share) * DAYS_PER_YEAR + 1e-6
    )
    # The rules allow for tool tolerance, here by taking the depth that is exceeded one time in ten.
    # But no reading is argued away, so it is at least the last.
    depth, allowing = (
        np.maximum(fitted.depths[:, 1], cracks.readings.depth[:, -1]),
        ", allowing for sizing error" * pipeline.is_uncertain,
    )
    deep = rules.immediate_depth * pipeline.geometry.wall

    def weak(factor: float) -> tuple[Array, str]:
        words = f"Its failure pressure is under {factor:g} times the operating pressure{allowing}"
        return depth >= fitted.limits.critical(factor * pressure), words

    too_deep = f"deeper than {rules.immediate_depth:.0%} of the wall{allowing}"
    immediate = [
        (lives.life[:, 1] <= 0, "It is already past its limit"),
        (cracks.beyond_tool, "It is deeper than the tool can measure"),
        (depth > deep, f"It is {too_deep}"),
        (depth + flaws.metal_loss > deep, f"With the metal loss at it, it is {too_deep}"),
        (flaws.in_dent, "It is in a dent"),
        weak(rules.immediate_pressure_factor),
    ]
    why: Array | str
    within_a_year, why = weak(rules.pressure_factor)
    if "pressure_factor" not in rules.model_fields_set:
        populated = pipeline.settings.along("location_class", cracks.distance, flaws.length) > 1
        if populated.any():
            stricter, words = weak(_FACTOR_OUTSIDE_CLASS_1)
            within_a_year = within_a_year | stricter & populated
            why = np.where(populated, words, why)
    share = f"{rules.life_share:.0%} of its remaining life is used by then"
    grew = f"It has grown by more than sizing error explains, and at that rate {share}"
    later: list[tuple[Array, Array | str]] = [
        (np.where(within_a_year, add_years(last, 1), np.inf), why),
        (reassess, np.where(lives.by_own_readings <= lives.life[:, 1], grew, share)),
        (
            np.where(
                pipeline.is_uncertain, np.floor(last + lives.life[:, 0] * DAYS_PER_YEAR), np.inf
            ),
            "It has a 5% chance of failing by then",
        ),
    ]
    # Nothing is sooner than at once, and the repair rule is then the plainer reason.
    days = np.array(
        [*(np.where(applies, -np.inf, np.inf) for applies, _ in immediate), *(d for d, _ in later)]
    )
    at_once, first = np.isneginf(days).any(axis=0), days.argmin(axis=0)
    interim = interim_pressure(pressure, failure_pressure(pipeline, depth))
    return DueDates(
        np.where(at_once, today, days.min(axis=0)),
        np.choose(first, [np.asarray(text, dtype=object) for _, text in (*immediate, *later)]),
        at_once | within_a_year,
        reassess,
        np.where(at_once, interim, np.nan),
        lives.life[:, 1],
    )
