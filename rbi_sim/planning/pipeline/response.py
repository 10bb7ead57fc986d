"""When each feature of metal loss and each dent is due for a dig, and why."""

from dataclasses import dataclass

import numpy as np

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.days import add_years
from rbi_sim.planning.pipeline.repair_rules import DueDates, interim_pressure
from rbi_sim.scenario.pipeline.feature_words import GOUGE, METAL_LOSS, says
from rbi_sim.scenario.pipeline.pipeline import Pipeline
from rbi_sim.scenario.pipeline.pipeline_columns import WHERE_WORDS
from rbi_sim.scenario.pipeline.response_rules import ResponseRule
from rbi_sim.simulation.pipeline.corrosion import corrosion_lives, pipe_that_governs
from rbi_sim.simulation.pipeline.fitted_line import FittedLine
from rbi_sim.simulation.pipeline.state import LineState

# Corrosion is general if it is this many walls long and wide, on a wall of at least so many mm.
# That is how listings in the Pipeline Operators Forum's form class it.
_GENERAL_WALLS, _GENERAL_LEAST_WALL = 3, 10.0


@dataclass(frozen=True)
class FeatureSizes:
    """What the rules judge, for each of a line's features; NaN where it is not known."""

    depth: Array  # with its tolerance, as a share of the wall
    failure_pressure: Array  # at that depth
    safe_pressure: Array
    life: Array
    life_with_tolerance: Array
    unmeasured: Array  # 1 if it is deeper than the tool can measure


def sizes_of(fitted: FittedLine, state: LineState) -> FeatureSizes:
    pipeline = fitted.pipeline
    columns = np.full((6, len(pipeline.features)), np.nan)
    if loss := pipeline.metal_loss:
        fit, pipe = fitted.corrosion, pipe_that_governs(pipeline, loss)
        depth, lives = fit.depth + loss.tolerance, corrosion_lives(pipeline, loss, fit, state)
        deepest = loss.greatest(depth)
        columns[:, loss.rows] = [
            depth / loss.features.wall,
            pipe.failure_pressure(deepest),
            pipe.safe_pressure(deepest, loss.design_factor),
            lives.life,
            lives.with_tolerance,
            loss.beyond_tool,
        ]
    return FeatureSizes(*columns)


def where_each_lies(pipeline: Pipeline) -> dict[str, Array]:
    """For each word of `WHERE_WORDS`, a mask of the features that it holds for."""
    own, line = pipeline.features, pipeline.settings
    top, extents = own.on_top(line.outside_diameter), own.extents(line.outside_diameter)
    corroded, dents = own.kind == METAL_LOSS, np.flatnonzero(own.is_dent)
    touching = extents[dents].near(extents[corroded], 0.0, line.rules.coincidence_clock)[0]
    corroded[dents[touching]] = True
    large = _GENERAL_WALLS * np.maximum(own.wall, _GENERAL_LEAST_WALL)
    return {
        "top": top,
        "bottom": ~top,
        "metal_loss": corroded,
        "weld": own.at_girth_weld | own.at_seam,
        "girth_weld": own.at_girth_weld,
        "seam": own.at_seam,
        "erw_seam": own.at_seam & own.is_erw,
        "crossing": line.along("crossing", own.distance, own.length) > 0,
        "general": ~(own.length < large) & ~(own.width < large),
        "gouge": says(own.type, GOUGE),
    }


def feature_due_dates(pipeline: Pipeline, state: LineState, sizes: FeatureSizes) -> DueDates:
    own, line, today = pipeline.features, pipeline.settings, pipeline.period[0]
    lies = where_each_lies(pipeline)
    pressure = state.pressure_at(today / DAYS_PER_YEAR)
    in_area, location_class = (
        line.along(name, own.distance, own.length)
        for name in ("high_consequence_area", "location_class")
    )

    def meets(rule: ResponseRule) -> Array:
        is_dent = rule.anomaly == "dent"
        depth = own.dent_depth / line.outside_diameter if is_dent else sizes.depth
        conditions = [
            own.is_dent if is_dent else own.kind == METAL_LOSS,
            (in_area > 0) | (rule.lines != "gas_hca"),
            np.isin(location_class, [int(n) for n in rule.location_classes or "1234"]),
            (depth > rule.deeper_than + 1e-9) | np.isnan(rule.deeper_than),
            (sizes.failure_pressure <= rule.pressure_under * pressure)
            | np.isnan(rule.pressure_under),
            (sizes.safe_pressure < rule.safe_pressure_under * pressure)
            | np.isnan(rule.safe_pressure_under),
            *(lies[word] for word in rule.where_words),
        ]
        return np.asarray(np.all(conditions, axis=0))

    # Nothing is sooner than at once. On one day, the first of these is the plainer reason.
    required = [
        *(
            (
                meets(rule),
                add_years(own.discovered, rule.due) if rule.due else -np.inf,
                _in_words(rule),
            )
            for rule in pipeline.response_rules
        ),
        (sizes.unmeasured == 1, -np.inf, "It is deeper than the tool can measure"),
        (sizes.life <= 0, -np.inf, "It is already past its limit"),
        (own.known_on + sizes.life * DAYS_PER_YEAR <= today, -np.inf, "Its life has ended by now"),
    ]
    reassess = np.floor(own.known_on + sizes.life * line.rules.life_share * DAYS_PER_YEAR + 1e-6)
    used_up = np.floor(own.known_on + sizes.life_with_tolerance * DAYS_PER_YEAR + 1e-6)
    others = [
        (
            reassess < np.inf,
            reassess,
            f"{line.rules.life_share:.0%} of its remaining life is used by then",
        ),
        (used_up < np.inf, used_up, "Allowing for sizing error, its life ends by then"),
    ]
    days = np.array(
        [np.where(holds & ~own.reinforced, day, np.inf) for holds, day, _ in required + others]
    )
    at_once = np.isneginf(days).any(axis=0)
    return DueDates(
        np.where(at_once, today, days.min(axis=0)),
        np.array([words for *_, words in required + others], dtype=object)[days.argmin(axis=0)],
        np.asarray((days[: len(required)] < np.inf).any(axis=0)),
        np.where(
            at_once,
            np.fmin(reassess, own.discovered),
            np.nan_to_num(reassess, nan=np.inf, posinf=np.inf),
        ),
        np.where(at_once, interim_pressure(pressure, sizes.failure_pressure), np.nan),
        sizes.life,
    )


def _in_words(rule: ResponseRule) -> str:
    is_dent = rule.anomaly == "dent"
    parts = ["It is a dent" if is_dent else "It is metal loss"]
    if rule.deeper_than >= 0:
        parts.append(
            f"deeper than {100 * rule.deeper_than:g}% of the {'diameter' if is_dent else 'wall'}"
        )
    parts += [WHERE_WORDS[word] for word in rule.where_words]
    if rule.location_classes:
        parts.append(f"in Class {' or '.join(rule.location_classes)}")
    if rule.lines == "gas_hca":
        parts.append("in a high-consequence area")
    if rule.pressure_under >= 0:
        parts.append(f"that fails at {_times(rule.pressure_under)} or less")
    if rule.safe_pressure_under >= 0:
        parts.append(f"whose safe pressure is under {_times(rule.safe_pressure_under)}")
    days = round(rule.due * DAYS_PER_YEAR)
    time = f"{rule.due:g} yr" if float(rule.due).is_integer() else f"{days} days"
    when = f"within {time} of discovery" if days else "at once"
    return f"{' '.join(parts)}: due {when} ({rule.source})"


def _times(factor: float) -> str:
    return f"{factor:g} times " * bool(factor != 1) + "the operating pressure"
