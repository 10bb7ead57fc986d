"""`forecast`: crack growth, remaining life, and the digs and ILI date that follow."""

from dataclasses import asdict, dataclass, field, fields

import numpy as np
import pandas as pd

from rbi_sim.constants import SECONDS_PER_YEAR, Array
from rbi_sim.days import to_dates
from rbi_sim.pipeline.tool_checks import ToolCheck
from rbi_sim.planning.pipeline.digs import Decisions, LineStudy, studies_of
from rbi_sim.problems import Findings, Note, merged, refusal
from rbi_sim.reading.units import shown
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.pipeline.events import dig_sites
from rbi_sim.scenario.pipeline.pipeline import Pipeline
from rbi_sim.simulation.pipeline import depth_curves
from rbi_sim.simulation.pipeline.depth_curves import dates_of
from rbi_sim.simulation.pipeline.fitted_line import FittedLine
from rbi_sim.simulation.pipeline.futures import (
    any_of,
    booked_repairs,
    months_of,
    yearly_chance,
    yearly_rate,
)
from rbi_sim.simulation.pipeline.growth_laws import fixed_rate_of
from rbi_sim.simulation.pipeline.law_weights import law_weights
from rbi_sim.simulation.pipeline.limit_depths import failure_pressure
from rbi_sim.simulation.pipeline.own_fits import OwnFits

# The name of each result file, and the attribute of a Forecast that holds its table.
FORECAST_FILES = {
    "digs": "digs",
    "cracks": "cracks",
    "pipelines": "pipelines",
    "crack_growth": "growth",
    "crack_readings": "readings",
    "pipeline_pof": "pof",
    **{name: name for name in ("cycles", "laws", "tool_checks", "field_depths")},
}
_CYCLE_BINS = 20
# The model is warned of when its error is this many times that of a straight line.
_POOR_BACKTEST = 1.5


@dataclass(frozen=True)
class Forecast:
    """The tables of `cracks.csv`, `digs.csv`, `pipelines.csv`, `crack_growth.csv`,
    `crack_readings.csv`, `pipeline_pof.csv`, `cycles.csv`, `laws.csv`, `tool_checks.csv` and
    `field_depths.csv`. One with no data is empty.
    """

    cracks: pd.DataFrame
    digs: pd.DataFrame
    pipelines: pd.DataFrame
    growth: pd.DataFrame
    readings: pd.DataFrame
    pof: pd.DataFrame
    cycles: pd.DataFrame
    notes: tuple[Note, ...]
    laws: pd.DataFrame = field(default_factory=pd.DataFrame)
    tool_checks: pd.DataFrame = field(default_factory=pd.DataFrame)
    field_depths: pd.DataFrame = field(default_factory=pd.DataFrame)


def forecast(scenario: Scenario) -> Forecast:
    """Forecast every crack of every pipeline."""
    if not scenario.pipelines:
        raise refusal(scenario.origin, "this scenario has no [[pipelines]] to forecast")
    findings = Findings()
    parts = [_tables(study, findings) for study in studies_of(scenario)]
    joined = {
        name: pd.concat(
            [part[name] for part in parts if len(part[name])] or [first], ignore_index=True
        )
        for name, first in parts[0].items()
    }
    return Forecast(**joined, notes=merged([*scenario.notes, *findings.notes]))


def _tables(study: LineStudy, findings: Findings) -> dict[str, pd.DataFrame]:
    pipeline, fitted, decided = study.pipeline, study.fitted, study.decided
    cracks, (laws, told) = _cracks(fitted, decided), law_weights(fitted, findings)
    tool_checks, field_depths = _field_checks(pipeline)
    summary = _line(pipeline, decided, cracks)
    _warn_of_a_poor_backtest(pipeline, summary.iloc[0], findings)
    return {
        "cracks": cracks,
        "digs": _digs(pipeline, decided, cracks),
        "pipelines": summary.assign(law_evidence=told),
        "growth": depth_curves.growth_curves(fitted, decided.state, decided.lives),
        "readings": _readings(pipeline),
        "pof": _pof(pipeline, decided),
        "cycles": _cycles(pipeline),
        "laws": laws,
        "tool_checks": tool_checks,
        "field_depths": field_depths,
    }


def _warn_of_a_poor_backtest(pipeline: Pipeline, summary: pd.Series, findings: Findings) -> None:
    model, straight = summary["prediction_rms"], summary["linear_prediction_rms"]
    if model > max(_POOR_BACKTEST * straight, pipeline.settings.reading_error):
        deep = summary["prediction_bias"] > 0
        sizes = [shown(rms, "length", pipeline.units, 2) for rms in (model, straight)]
        findings.warn(
            f"from the earlier readings alone, the model misses the last by {sizes[0]} (RMS), and "
            f"a straight line by {sizes[1]}. It errs "
            + (
                "deep, so its lives may be short"
                if deep
                else "shallow, so its lives may be too long"
            )
            + ". Compare the laws, and check the first digs against the forecast",
            [pipeline.name],
        )


def _cracks(fitted: FittedLine, decided: Decisions) -> pd.DataFrame:
    pipeline = fitted.pipeline
    cracks, state, fit, line = pipeline.cracks, decided.state, fitted.fit, pipeline.settings
    readings, last, depth, wall = (
        cracks.readings,
        cracks.evidence.last_time,
        cracks.deepest,
        pipeline.geometry.wall,
    )
    low, life, high = decided.lives.life.T
    unknown, repaired = np.full(len(cracks), np.nan), booked_repairs(pipeline, state)
    starts, pressures = zip(*state.pressures, strict=True)
    ends = np.array([fitted.limits.ending_life(pressure) for pressure in pressures])
    end = ends[np.searchsorted(starts, last + life, side="right") - 1, np.arange(len(cracks))]
    left, flaws, lives = np.maximum(end - depth, 0), pipeline.flaws, decided.lives
    shorter = np.where(
        flaws.length_rate > 0, fitted.limits.ending_life_after(pressures[-1], life), end
    )
    predicted, straight = depth_curves.backtest(pipeline, state)
    coefficient = lambda_1 = unknown
    if isinstance(fit, OwnFits):
        coefficient = fit.coefficient
        if line.model == "high_ph_constant":
            lambda_1 = np.where(np.isfinite(coefficient), np.exp(fit.log_lambda1), np.nan)
    elif (samples := fit.coefficients) is not None:
        coefficient = np.median(samples, axis=1)

    basis = fit.basis.copy()
    for rows, remark in [
        (life <= 0, "it is already past its limit"),
        (np.isinf(life), "it does not grow under this loading"),
        (lives.by_fatigue < lives.by_corrosion, "fatigue gives the shorter life"),
        (flaws.cracks_in_flaw > 1, "it is one flaw with its neighbours"),
        (shorter < end * 0.99, "it goes on lengthening, which shortens its life"),
        (flaws.in_dent, "it is in a dent, which its life and failure pressure do not allow for"),
        (cracks.beyond_tool, "it is deeper than the tool can measure"),
        (repaired <= pipeline.period[0], "it has been repaired, and its life is as if it had not"),
    ]:
        basis[rows] += f"; {remark}"
    basis[cracks.remark != ""] += "; " + cracks.remark[cracks.remark != ""]

    def if_sampled(values: Array) -> Array:
        return values if pipeline.is_uncertain else unknown

    return pd.DataFrame(
        {
            "pipeline": pipeline.name,
            "crack": cracks.names,
            "joint": cracks.joint,
            "distance": cracks.distance,
            "readings": readings.count,
            "last_reading": dates_of(last),
            "depth": depth,
            "depth_p50": if_sampled(fitted.depths[:, 0]),
            "depth_p90": if_sampled(fitted.depths[:, 1]),
            "length": pipeline.geometry.length,
            "wall_thickness": wall,
            "growth_rate": depth_curves.growth_rates(fitted, state),
            "remaining_life": life,
            "life_p5": if_sampled(low),
            "life_p50": if_sampled(life),
            "life_p95": if_sampled(high),
            "failure_date": dates_of(last + life),
            "reassess_by": to_dates(decided.dues.reassess),
            "repair_date": to_dates(repaired),
            "failure_pressure": failure_pressure(pipeline, depth),
            "limit_depth": np.minimum(end, shorter),
            "limited_by": np.where(
                np.minimum(end, shorter) + flaws.metal_loss < line.depth_limit * wall - 1e-9,
                "pressure",
                "depth",
            ),
            "linear_life": np.where(
                left > 0, left / np.where(readings.last_rate > 0, readings.last_rate, np.nan), 0.0
            ),
            "fixed_rate_life": left / fixed_rate_of(line),
            "predicted_depth": predicted,
            "prediction_error": predicted - readings.depth[:, -1],
            "linear_prediction_error": straight - readings.depth[:, -1],
            "coefficient": coefficient,
            "lambda_1": lambda_1,
            "fatigue_life": lives.by_fatigue,
            "cracks_in_flaw": flaws.cracks_in_flaw,
            "length_rate": flaws.length_rate,
            "metal_loss": flaws.metal_loss,
            "in_dent": flaws.in_dent,
            "basis": basis,
        }
    )


def _digs(pipeline: Pipeline, decided: Decisions, cracks: pd.DataFrame) -> pd.DataFrame:
    digs, due = decided.digs, np.array([dig.due for dig in decided.digs], dtype=int)
    worst = cracks.iloc[[dig.worst for dig in digs]].reset_index(drop=True)
    return pd.DataFrame(
        {
            "pipeline": pipeline.name,
            "joint": np.array([dig.site for dig in digs], dtype=object),
            "due_date": to_dates(np.maximum(due, pipeline.period[0])),
            # A dig that is due at once may have been due sooner by the half-life rule.
            "overdue": np.minimum(due, decided.dues.reassess[[dig.worst for dig in digs]])
            < pipeline.period[0],
            "required": np.array([dig.required for dig in digs], dtype=bool),
            "cracks": np.array([len(dig.cracks) for dig in digs], dtype=int),
            **{
                name: worst[name]
                for name in (
                    "crack",
                    "distance",
                    "depth",
                    "failure_pressure",
                    "remaining_life",
                    "life_p5",
                )
            },
            "interim_pressure": np.array(
                [np.fmin.reduce(decided.dues.interim_pressure[dig.cracks]) for dig in digs],
                dtype=float,
            ),
            "reason": np.array([dig.reason for dig in digs], dtype=object),
        }
    )


def _line(pipeline: Pipeline, decided: Decisions, cracks: pd.DataFrame) -> pd.DataFrame:
    open_cracks = cracks[booked_repairs(pipeline, decided.state) > pipeline.period[0]]
    return pd.DataFrame(
        {
            "pipeline": [pipeline.name],
            "not_assessed": pipeline.unassessed,
            "model": pipeline.settings.model_name,
            "cracks": len(cracks),
            "last_run": to_dates(np.array([pipeline.last_run])),
            "shortest_life": open_cracks["remaining_life"].min(),
            "required_digs": sum(dig.required for dig in decided.digs),
            "next_ili": to_dates(np.array([min(decided.next_ili, decided.planned_ili)])),
            "next_ili_set_by": decided.next_ili_reason,
            "digs": len(decided.digs),
            "next_ili_with_all_digs": to_dates(np.array([decided.planned_ili])),
            "interim_pressure": np.fmin.reduce(
                [
                    np.nan,
                    *(p for dig in decided.digs for p in decided.dues.interim_pressure[dig.cracks]),
                ]
            ),
            "target_pof": pipeline.pof_limit if np.isfinite(pipeline.pof_limit) else np.nan,
            "cracks_tested": cracks["prediction_error"].count(),
            "prediction_bias": cracks["prediction_error"].mean(),
            "prediction_rms": np.sqrt((cracks["prediction_error"] ** 2).mean()),
            "linear_prediction_rms": np.sqrt((cracks["linear_prediction_error"] ** 2).mean()),
        }
    )


def _readings(pipeline: Pipeline) -> pd.DataFrame:
    cracks, readings = pipeline.cracks, pipeline.cracks.readings
    crack, place = np.nonzero(np.arange(readings.time.shape[1]) < readings.count[:, None])
    return pd.DataFrame(
        {
            "pipeline": pipeline.name,
            "crack": cracks.names[crack],
            "date": dates_of(readings.time[crack, place]),
            "depth": readings.depth[crack, place],
        }
    )


def _pof(pipeline: Pipeline, decided: Decisions) -> pd.DataFrame:
    """By month for the line, and by year for each joint and crack, if nothing more is done."""
    columns = ["pipeline", "level", "name", "date", "pof", "cumulative_pof", "expected_failures"]
    if not pipeline.is_uncertain:
        return pd.DataFrame(columns=columns)
    failing, months = decided.futures.failing, months_of(pipeline)[1:]
    cumulative, (site, sites) = np.cumsum(failing, axis=1), pd.factorize(dig_sites(pipeline.cracks))
    line = any_of(cumulative, 0 * site)[0]
    values: tuple[object, ...] = (
        pipeline.name,
        "line",
        pipeline.name,
        to_dates(months),
        yearly_chance(failing),
        line,
        yearly_rate(failing.sum(axis=0)),
    )
    tables = [pd.DataFrame(dict(zip(columns, values, strict=True)))]
    years = np.arange(11, len(months), 12)
    by_crack = np.minimum(cumulative[:, years], 1)
    in_year = np.diff(by_crack, prepend=0)
    by_joint = np.zeros((len(sites), len(years)))
    np.add.at(by_joint, site, by_crack)
    for level, names, pof, chance, expected in [
        ("joint", sites, any_of(in_year, site), any_of(by_crack, site), by_joint),
        ("crack", pipeline.cracks.names, in_year, by_crack, by_crack),
    ]:
        values = (
            pipeline.name,
            level,
            np.repeat(names, len(years)),
            to_dates(np.tile(months[years], len(names))),
            pof.ravel(),
            chance.ravel(),
            np.diff(expected, prepend=0).ravel(),
        )
        tables.append(pd.DataFrame(dict(zip(columns, values, strict=True))))
    return pd.concat(tables)


def _field_checks(pipeline: Pipeline) -> tuple[pd.DataFrame, pd.DataFrame]:
    checked = pipeline.field_checks
    runs = pd.DataFrame(
        [asdict(check) for check in checked.runs.values()],
        columns=[f.name for f in fields(ToolCheck)],
    )
    runs = runs.rename(columns={"within": "within_tolerance", "verdict": "tolerance_is"})
    runs.insert(0, "run", to_dates(np.array(list(checked.runs))))
    runs.insert(0, "pipeline", pipeline.name)
    depths = {
        "pipeline": pipeline.name,
        "crack": pipeline.cracks.names[checked.crack],
        "run": to_dates(checked.run_day),
        "tool_depth": checked.read,
        "field_depth": checked.measured,
        "tolerance": checked.tolerance,
    }
    return runs, pd.DataFrame(depths)


def _cycles(pipeline: Pipeline) -> pd.DataFrame:
    counted, parts = pipeline.loading.counted or {}, []
    widest = max(
        ((cycles.high - cycles.low).max(initial=0) for cycles, _ in counted.values()), default=0
    )
    edges = np.linspace(0, widest or pipeline.settings.max_pressure, _CYCLE_BINS + 1)
    for gauge, (cycles, seconds) in counted.items():
        count = np.histogram(cycles.high - cycles.low, edges, weights=cycles.count)[0]
        parts.append(
            pd.DataFrame(
                {
                    "pipeline": pipeline.name,
                    "gauge": gauge,
                    "range_from": edges[:-1],
                    "range_to": edges[1:],
                    "cycles": count,
                    "cycles_per_year": count * SECONDS_PER_YEAR / seconds,
                }
            )
        )
    return (
        pd.concat(parts)
        if parts
        else pd.DataFrame(
            columns=["pipeline", "gauge", "range_from", "range_to", "cycles", "cycles_per_year"]
        )
    )
