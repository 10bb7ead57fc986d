"""`forecast`: growth, remaining life, and the digs and ILI date that follow."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, fields

import numpy as np
import pandas as pd

from rbi_sim.constants import SECONDS_PER_YEAR, Array
from rbi_sim.days import to_dates
from rbi_sim.pipeline.tool_checks import ToolCheck
from rbi_sim.planning.pipeline import feature_tables
from rbi_sim.planning.pipeline.digs import Decisions, LineStudy, shortest_life, studies_of
from rbi_sim.planning.pipeline.next_runs import cost_until
from rbi_sim.problems import Messages, Note, merged, refusal
from rbi_sim.reading.units import shown
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.pipeline.anomalies import THREATS
from rbi_sim.scenario.pipeline.field_measurements import FieldChecks
from rbi_sim.scenario.pipeline.pipeline import Pipeline
from rbi_sim.simulation.pipeline import depth_curves
from rbi_sim.simulation.pipeline.depth_curves import dates_of
from rbi_sim.simulation.pipeline.failures import (
    any_of,
    booked_repairs,
    months_of,
    yearly_chance,
    yearly_rate,
)
from rbi_sim.simulation.pipeline.fitted_line import FittedLine
from rbi_sim.simulation.pipeline.growth_laws import fixed_rate_of
from rbi_sim.simulation.pipeline.law_weights import law_weights
from rbi_sim.simulation.pipeline.limit_depths import failure_pressure
from rbi_sim.simulation.pipeline.own_fits import OwnFits
from rbi_sim.simulation.pipeline.pooled_fits import PooledFit

# The name of each result file, and the attribute of a Forecast that holds its table.
FORECAST_FILES = {
    "digs": "digs",
    "cracks": "cracks",
    "pipelines": "pipelines",
    "crack_growth": "growth",
    "crack_readings": "readings",
    "pipeline_pof": "pof",
    **{name: name for name in ("metal_loss", "dents", "not_assessed", "acceptance", "ili_dates")},
    **{name: name for name in ("cycles", "laws", "tool_checks", "field_depths")},
}
# Of the columns that only these tables have.
_QUANTITIES = {
    name: quantity
    for quantity, names in {
        "length": "width depth_estimate flaw_length safe_depth metal_loss_bias metal_loss_rms "
        "metal_loss_no_growth_rms metal_loss_linear_rms",
        "pressure": "safe_pressure vendor_failure_pressure vendor_effective_area_pressure "
        "pressure_with_tolerance operating_pressure",
        "rate": "rate pooled_rate",
        "years": "life_with_tolerance",
        "money_rate": "cost_a_year",
    }.items()
    for name in names.split()
}
_CYCLE_BINS = 20
# The model is warned of when its error is this many times that of a straight line.
_POOR_BACKTEST = 1.5


@dataclass(frozen=True)
class Forecast:
    """The tables of `cracks.csv`, `digs.csv`, `pipelines.csv`, `crack_growth.csv`,
    `crack_readings.csv`, `pipeline_pof.csv`, `cycles.csv`, `laws.csv`, `tool_checks.csv` and
    `field_depths.csv`, and then those of the files of their names. One with no data is empty.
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
    metal_loss: pd.DataFrame = field(default_factory=pd.DataFrame)
    dents: pd.DataFrame = field(default_factory=pd.DataFrame)
    not_assessed: pd.DataFrame = field(default_factory=pd.DataFrame)
    acceptance: pd.DataFrame = field(default_factory=pd.DataFrame)
    ili_dates: pd.DataFrame = field(default_factory=pd.DataFrame)


def forecast(scenario: Scenario) -> Forecast:
    """Forecast the cracks and metal loss of every pipeline, and plan its digs and next ILI.

    Args:
        scenario: From `load` or `Scenario.from_frames`.
    """
    if not scenario.pipelines:
        raise refusal(scenario.origin, "this scenario has no [[pipelines]] to forecast")
    messages = Messages()
    parts = [_tables(study, messages) for study in studies_of(scenario)]
    joined = {name: _joined([part[name] for part in parts]) for name in parts[0]}
    for table in joined.values():
        table.attrs["quantities"] = {n: q for n, q in _QUANTITIES.items() if n in table}
    return Forecast(**joined, notes=merged([*scenario.notes, *messages.notes]))


def _joined(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)


def _tables(study: LineStudy, messages: Messages) -> dict[str, pd.DataFrame]:
    pipeline, fitted, decided = study.pipeline, study.fitted, study.decided
    cracks, (laws, told) = _cracks(fitted, decided), law_weights(fitted, messages)
    checks = [_field_checks(pipeline, pipeline.field_checks, pipeline.cracks.names)]
    if pipeline.metal_loss:
        checks.append(
            _field_checks(pipeline, pipeline.metal_loss_checks, pipeline.metal_loss.features.name)
        )
    tool_checks, field_depths = (_joined(tables) for tables in zip(*checks, strict=True))
    metal_loss = feature_tables.metal_loss_table(study, messages)
    summary = _line(study, cracks).assign(
        law_evidence=told,
        **feature_tables.backtest_summary(pipeline, pipeline.metal_loss, messages),
    )
    _warn_of_a_poor_backtest(pipeline, summary.iloc[0], messages)
    _warn_of_what_sets_the_digs(study, messages)
    return {
        "cracks": cracks,
        "digs": _digs(pipeline, decided, cracks, metal_loss),
        "pipelines": summary,
        "metal_loss": metal_loss,
        "dents": feature_tables.dent_table(study),
        "not_assessed": feature_tables.unassessed_table(pipeline),
        "acceptance": feature_tables.acceptance_curves(study),
        "ili_dates": _ili_dates(pipeline, decided),
        "growth": depth_curves.growth_curves(fitted, decided.state, decided.lives),
        "readings": _readings(pipeline),
        "pof": _pof(pipeline, decided),
        "cycles": _cycles(pipeline),
        "laws": laws,
        "tool_checks": tool_checks,
        "field_depths": field_depths,
    }


def _warn_of_what_sets_the_digs(study: LineStudy, messages: Messages) -> None:
    pipeline, digs = study.pipeline, study.decided.digs
    if only := sum(dig.near_neutral_only for dig in digs):
        messages.warn(
            f"{only:,} of {len(digs):,} digs are needed only if the cracking is near-neutral, "
            "which "
            "the readings cannot rule out. If digs have shown which kind it is, set cracking",
            [pipeline.name],
        )
    fit = study.fitted.fit if len(pipeline.cracks) else None
    if isinstance(fit, PooledFit) and fit.shallow_by:
        messages.warn(
            "the last run seems to read cracks "
            f"{shown(fit.shallow_by, 'length', pipeline.units, 2)} "
            "shallower than the others, so the forecast adds that to its depths. Check it with "
            "field_measurements",
            [pipeline.name],
        )


def _warn_of_a_poor_backtest(pipeline: Pipeline, summary: pd.Series, messages: Messages) -> None:
    model, straight = summary["prediction_rms"], summary["linear_prediction_rms"]
    if model > max(_POOR_BACKTEST * straight, pipeline.settings.reading_error):
        deep = summary["prediction_bias"] > 0
        sizes = [shown(rms, "length", pipeline.units, 2) for rms in (model, straight)]
        messages.warn(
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
    unknown, repaired = np.full(len(cracks), np.nan), booked_repairs(pipeline, state)[: len(cracks)]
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
        (
            np.isfinite(life) & (lives.by_own_readings <= life),
            "it has plainly grown, and its own readings give the shorter life",
        ),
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
            "reassess_by": to_dates(decided.due_dates.reassess[: len(cracks)]),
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


def _digs(
    pipeline: Pipeline, decided: Decisions, cracks: pd.DataFrame, metal_loss: pd.DataFrame
) -> pd.DataFrame:
    digs, anomalies, own, count = decided.digs, pipeline.anomalies, pipeline.features, len(cracks)
    due, worst = (
        np.array([getattr(dig, name) for dig in digs], dtype=int) for name in ("due", "worst")
    )
    pressure = np.full(len(own), np.nan)
    if pipeline.metal_loss:
        pressure[pipeline.metal_loss.rows] = metal_loss["failure_pressure"]

    def of_the_worst(name: str, features: Array) -> Array:
        return np.asarray(np.append(cracks[name].to_numpy(dtype=float), features)[worst])

    return pd.DataFrame(
        {
            "pipeline": pipeline.name,
            "joint": anomalies.sites[worst],
            "due_date": to_dates(np.maximum(due, pipeline.period[0])),
            # A dig that is due at once may have been due sooner by the half-life rule.
            "overdue": np.minimum(due, decided.due_dates.reassess[worst]) < pipeline.period[0],
            "required": np.array([dig.required for dig in digs], dtype=bool),
            "kind": anomalies.kinds[worst],
            "feature": anomalies.names[worst],
            "anomalies": np.array([len(dig.anomalies) for dig in digs], dtype=int),
            "cracks": np.array([(dig.anomalies < count).sum() for dig in digs], dtype=int),
            "crack": np.where(worst < count, anomalies.names[worst], ""),
            "distance": of_the_worst("distance", own.distance),
            "depth": of_the_worst("depth", np.where(own.depth > 0, own.depth, own.dent_depth)),
            "failure_pressure": of_the_worst("failure_pressure", pressure),
            "remaining_life": decided.due_dates.life[worst],
            "life_p5": of_the_worst("life_p5", np.nan * pressure),
            "chance_before_ili": np.array([dig.chance for dig in digs], dtype=float),
            "near_neutral_only": np.array([dig.near_neutral_only for dig in digs], dtype=bool),
            "interim_pressure": np.array([*map(decided.interim_pressure, digs)], dtype=float),
            "reason": np.array([dig.reason for dig in digs], dtype=object),
        }
    )


def _line(study: LineStudy, cracks: pd.DataFrame) -> pd.DataFrame:
    pipeline, decided = study.pipeline, study.decided
    (due, why), by_threat = decided.next_ili, {}
    for threat in THREATS:
        run, name = decided.run_for(threat), threat.replace(" ", "_")
        by_threat[f"last_run_{name}"] = to_dates(np.array([run.interval.last if run else np.nan]))
        by_threat[f"next_ili_{name}"] = to_dates(np.array([run.planned if run else np.nan]))
    return pd.DataFrame(
        {
            "pipeline": [pipeline.name],
            "not_assessed": pipeline.unassessed,
            "model": pipeline.model_name,
            "cracks": len(cracks),
            "metal_loss_features": len(pipeline.metal_loss or ()),
            "dents": int(pipeline.features.is_dent.sum()),
            "last_run": to_dates(np.array([pipeline.last_run])),
            "operating_pressure": feature_tables.operating_pressure(study),
            "shortest_life": shortest_life(pipeline, decided),
            "required_digs": sum(dig.required for dig in decided.digs),
            "next_ili": to_dates(np.array([min(due, decided.planned_ili)])),
            "next_ili_set_by": why,
            "digs": len(decided.digs),
            "near_neutral_digs": sum(dig.near_neutral_only for dig in decided.digs),
            "next_ili_with_all_digs": to_dates(np.array([decided.planned_ili])),
            **by_threat,
            "interim_pressure": np.fmin.reduce(
                [np.nan, *map(decided.interim_pressure, decided.digs)]
            ),
            "target_pof": pipeline.pof_limit if np.isfinite(pipeline.pof_limit) else np.nan,
            "failure_means": pipeline.failure_means * bool(len(cracks)),
            "cracks_tested": cracks["prediction_error"].count(),
            "prediction_bias": cracks["prediction_error"].mean(),
            "prediction_rms": np.sqrt((cracks["prediction_error"] ** 2).mean()),
            "linear_prediction_rms": np.sqrt((cracks["linear_prediction_error"] ** 2).mean()),
        }
    )


def _ili_dates(pipeline: Pipeline, decided: Decisions) -> pd.DataFrame:
    """Each month, and the last day on which each number of digs is enough, with their costs."""
    tables = []
    for run in decided.runs:
        cost, a_year = cost_until(pipeline, run.interval, run.days, run.digs)
        columns = {
            "pipeline": pipeline.name,
            "threats": " and ".join(run.interval.threats),
            "date": to_dates(run.days),
            "digs": run.digs,
            "cost": cost,
            "cost_a_year": a_year,
            "planned": run.days == run.planned,
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def _readings(pipeline: Pipeline) -> pd.DataFrame:
    cracks, readings = pipeline.cracks, pipeline.cracks.readings
    crack, position = np.nonzero(np.arange(readings.time.shape[1]) < readings.count[:, None])
    return pd.DataFrame(
        {
            "pipeline": pipeline.name,
            "crack": cracks.names[crack],
            "date": dates_of(readings.time[crack, position]),
            "depth": readings.depth[crack, position],
        }
    )


def _pof(pipeline: Pipeline, decided: Decisions) -> pd.DataFrame:
    """By month for the line, and by year for each joint and crack, if nothing more is done."""
    columns = ["pipeline", "level", "name", "date", "pof", "cumulative_pof", "expected_failures"]
    if not pipeline.is_uncertain:
        return pd.DataFrame(columns=[*columns, "failure_means"])
    failing, months = decided.chances.failing, months_of(pipeline)[1:]
    cumulative, (site, sites) = (
        np.cumsum(failing, axis=1),
        pd.factorize(pipeline.anomalies.sites[: len(failing)]),
    )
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
    return pd.concat(tables).assign(failure_means=pipeline.failure_means)


def _field_checks(
    pipeline: Pipeline, checked: FieldChecks, names: Array
) -> tuple[pd.DataFrame, pd.DataFrame]:
    runs = pd.DataFrame(
        [asdict(check) for check in checked.runs.values()],
        columns=[f.name for f in fields(ToolCheck)],
    )
    runs = runs.rename(columns={"within": "within_tolerance"})
    runs.insert(0, "run", to_dates(np.array(list(checked.runs))))
    runs.insert(0, "pipeline", pipeline.name)
    depths = {
        "pipeline": pipeline.name,
        "crack": names[checked.crack],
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
