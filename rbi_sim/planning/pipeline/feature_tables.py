"""`metal_loss.csv`, `dents.csv` and `not_assessed.csv`."""

import numpy as np
import pandas as pd

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.days import to_dates
from rbi_sim.pipeline import b31g
from rbi_sim.planning.pipeline.digs import LineStudy
from rbi_sim.planning.pipeline.response import where_each_lies
from rbi_sim.problems import Messages
from rbi_sim.reading.units import shown
from rbi_sim.scenario.pipeline.metal_loss import MetalLoss
from rbi_sim.scenario.pipeline.pipeline import Pipeline
from rbi_sim.simulation.pipeline.corrosion import FLOORED, backtest_corrosion
from rbi_sim.simulation.pipeline.failures import booked_repairs

_CURVE_LENGTHS = 60


def _identities(pipeline: Pipeline, rows: Array) -> dict[str, object]:
    own = pipeline.features[rows]
    return {
        "pipeline": pipeline.name,
        "feature": own.name,
        "type": own.type,
        "joint": own.joint,
        "distance": own.distance,
        "clock_degrees": own.clock % 360,
        "last_reading": to_dates(own.read_on),
        "length": own.length,
        "width": own.width,
    }


def _outcomes(study: LineStudy, rows: Array) -> dict[str, Array]:
    """The due date is the feature's own, and may be after the next ILI."""
    pipeline, decided = study.pipeline, study.decided
    anomalies, today = rows + len(pipeline.cracks), pipeline.period[0]
    due_dates, repaired = (
        decided.due_dates[anomalies],
        booked_repairs(pipeline, decided.state)[anomalies],
    )
    is_due = (due_dates.required | (due_dates.day <= pipeline.period[1])) & (repaired > today)
    return {
        "old_repair": pipeline.features.old_repair[rows],
        "repair_date": to_dates(repaired),
        "due_date": to_dates(np.where(is_due, np.maximum(due_dates.day, today), np.nan)),
        "required": due_dates.required & is_due,
        "reason": np.where(is_due, due_dates.reason, ""),
    }


def metal_loss_table(study: LineStudy, messages: Messages) -> pd.DataFrame:
    """Pressures are as read, with no tolerance, but for those that say otherwise."""
    pipeline, sizes = study.pipeline, study.decided.sizes
    if not (loss := pipeline.metal_loss):
        names = "pipeline feature depth failure_pressure safe_pressure erf rate remaining_life"
        return pd.DataFrame(columns=names.split())
    own, fit, rows = loss.features, study.fitted.corrosion, loss.rows
    deepest = loss.greatest(loss.depth)
    too_deep = deepest > b31g.DEEPEST * own.wall * (1 + 1e-9)
    safe = np.where(too_deep, np.nan, loss.pipe.safe_pressure(deepest, loss.design_factor))
    in_flaw, basis = np.bincount(loss.flaw)[loss.flaw], fit.basis.copy()
    if (floored := np.flatnonzero(basis == FLOORED)).size:
        messages.assume(f"{FLOORED} {len(floored):,} of {len(loss):,} features", [pipeline.name])
    for remarked, remark in [
        (too_deep, "it is deeper than B31G holds for, so it has no failure pressure"),
        (in_flaw > 1, "it is one flaw with its neighbours"),
        (own.lost, "the last run does not list it, and it is taken to be no deeper then"),
        (own.reinforced, "it is under a sleeve or wrap, and its figures are as if it were not"),
    ]:
        basis[remarked] += f"; {remark}"
    return pd.DataFrame(
        {
            **_identities(pipeline, rows),
            "wall_thickness": own.wall,
            "readings": loss.readings.readings.count,
            "depth": loss.depth,
            "depth_percent": 100 * loss.depth / own.wall,
            "depth_estimate": fit.estimate,
            "tolerance": loss.tolerance,
            "features_in_flaw": in_flaw,
            "flaw_length": loss.pipe.length,
            "failure_pressure": np.where(too_deep, np.nan, loss.pipe.failure_pressure(deepest)),
            "safe_pressure": safe,
            "erf": operating_pressure(study) / safe,
            "vendor_failure_pressure": loss.vendor_pressure,
            "vendor_effective_area_pressure": loss.effective_area_pressure,
            "pressure_with_tolerance": sizes.failure_pressure[rows],
            "rate": fit.rate,
            "pooled_rate": fit.pooled_rate,
            "remaining_life": sizes.life[rows],
            "life_with_tolerance": sizes.life_with_tolerance[rows],
            "at_girth_weld": own.at_girth_weld,
            "at_seam": own.at_seam,
            **_outcomes(study, rows),
            "basis": basis,
        }
    )


def operating_pressure(study: LineStudy) -> float:
    return study.decided.state.pressure_at(study.pipeline.period[0] / DAYS_PER_YEAR)


def acceptance_curves(study: LineStudy) -> pd.DataFrame:
    """For the line's commonest wall and grade: the depths at which ERF is 1, and at which the
    pipe fails at the operating pressure.
    """
    pipeline, columns = (
        study.pipeline,
        ["pipeline", "wall_thickness", "length", "safe_depth", "limit_depth"],
    )
    if (
        not (loss := pipeline.metal_loss)
        or not (rated := loss.pipe.smys * loss.pipe.length > 0).any()
    ):
        return pd.DataFrame(columns=columns)
    pipes, count = np.unique(
        [loss.pipe.wall[rated], loss.pipe.smys[rated]], axis=1, return_counts=True
    )
    wall, smys = pipes[:, count.argmax(), None] * np.ones(_CURVE_LENGTHS)
    lengths = loss.pipe.length[rated]
    length = np.geomspace(min(lengths.min(), 10), max(lengths.max() * 1.2, 1000), _CURVE_LENGTHS)
    pipe = b31g.CorrodedPipe(loss.pipe.outside_diameter, wall, length, smys, loss.pipe.modified)
    pressure = operating_pressure(study)
    allowed = pipe.safe_pressure(0 * wall, loss.design_factor) >= pressure
    depths = (
        allowed * pipe.critical_depth(pressure / loss.design_factor),
        pipe.critical_depth(pressure),
    )
    return pd.DataFrame(dict(zip(columns, (pipeline.name, wall, length, *depths), strict=True)))


def dent_table(study: LineStudy) -> pd.DataFrame:
    pipeline = study.pipeline
    rows, lies = np.flatnonzero(pipeline.features.is_dent), where_each_lies(pipeline)
    depth = pipeline.features.dent_depth[rows]
    return pd.DataFrame(
        {
            **_identities(pipeline, rows),
            "depth": depth,
            "depth_percent": 100 * depth / pipeline.settings.outside_diameter,
            "on_top": lies["top"][rows],
            "at_weld": lies["weld"][rows],
            "with_metal_loss": lies["metal_loss"][rows],
            **_outcomes(study, rows),
        }
    )


def unassessed_table(pipeline: Pipeline) -> pd.DataFrame:
    rows = np.flatnonzero(pipeline.gaps != "")
    depth = pipeline.features.depth[rows]
    return pd.DataFrame(
        {**_identities(pipeline, rows), "depth": depth, "not_assessed": pipeline.gaps[rows]}
    )


def backtest_summary(
    pipeline: Pipeline, loss: MetalLoss | None, messages: Messages
) -> dict[str, float]:
    """Columns of `pipelines.csv`."""
    names = ("bias", "rms", "no_growth_rms", "linear_rms", "within_interval")
    if not loss or not len((test := backtest_corrosion(loss)).error):
        return {"metal_loss_tested": 0} | {f"metal_loss_{name}": np.nan for name in names}
    errors = (test.error, test.no_growth_error, test.straight_line_error)
    rms = [float(np.sqrt((own**2).mean())) for own in errors]
    if rms[0] > max(1.5 * min(rms[1:]), pipeline.settings.reading_error):
        sizes = [shown(own, "length", pipeline.units, 2) for own in rms]
        messages.warn(
            f"from the earlier runs alone, metal loss is forecast with an error of {sizes[0]} "
            "(RMS), "
            f"against {sizes[1]} for no growth and {sizes[2]} for a straight line. Check the "
            "matches "
            "and each run's bias",
            [pipeline.name],
        )
    values = (test.error.mean(), *rms, test.inside.mean())
    return {"metal_loss_tested": len(test.error)} | {
        f"metal_loss_{name}": float(value) for name, value in zip(names, values, strict=True)
    }
