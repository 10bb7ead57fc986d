"""One feature of metal loss, or one dent, step by step."""

import numpy as np
import pandas as pd

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.days import to_date
from rbi_sim.scenario.pipeline.metal_loss import MetalLoss
from rbi_sim.simulation.explanation import ExplanationRows
from rbi_sim.simulation.pipeline.corrosion import corrosion_lives, pipe_that_governs
from rbi_sim.simulation.pipeline.fitted_line import FittedLine
from rbi_sim.simulation.pipeline.state import run_line


def explain_feature(fitted: FittedLine, feature: int, day: int) -> pd.DataFrame:
    pipeline = fitted.pipeline
    lines, own, loss = ExplanationRows(pipeline.units), pipeline.features, pipeline.metal_loss
    lines.section = "Feature"
    lines.add(
        "Pipeline", pipeline.name + (f", joint {own.joint[feature]}" if own.joint[feature] else "")
    )
    lines.add("Type", own.type[feature], f"the run of {to_date(own.read_on[feature])}")
    for label, values, quantity in [
        ("Distance", own.distance, "distance"),
        ("Clock position, in degrees", own.clock, ""),
        ("Length", own.length, "length"),
        ("Width", own.width, "length"),
        ("Depth of the dent", own.dent_depth, "length"),
        (
            "The same in percent of the diameter",
            100 * own.dent_depth / pipeline.settings.outside_diameter,
            "",
        ),
    ]:
        if not np.isnan(values[feature]):
            lines.add(label, values[feature], "", quantity)
    for label, flags in [("At a girth weld", own.at_girth_weld), ("At the seam", own.at_seam)]:
        lines.add(label, "yes" if flags[feature] else "no")
    lines.add(
        "Discovered", str(to_date(own.discovered[feature])), "the response rules count from it"
    )
    for label, words in [("Lies in", own.old_repair), ("Not assessed", pipeline.gaps)]:
        if words[feature]:
            lines.add(label, words[feature])
    if loss and feature in loss.rows:
        _metal_loss(lines, fitted, loss, int(np.searchsorted(loss.rows, feature)), day)
    return lines.frame()


def _metal_loss(
    lines: ExplanationRows, fitted: FittedLine, loss: MetalLoss, row: int, day: int
) -> None:
    pipeline, fit, pipe = fitted.pipeline, fitted.corrosion, loss.pipe
    state, evidence, ones = run_line(pipeline), loss.readings.evidence, np.ones(len(loss))
    pressure = state.pressure_at(pipeline.period[0] / DAYS_PER_YEAR)
    lines.section = "Readings"
    for run in np.flatnonzero(loss.readings.rows[row] >= 0).tolist():
        when = to_date(evidence.time[row, run] * DAYS_PER_YEAR + 1e-6)
        low, high = evidence.low[row, run], evidence.high[row, run]
        lines.add(
            str(when), low if np.isinf(high) else high, str(loss.readings.cell(row, run)), "length"
        )
    read, judged = loss.greatest(loss.depth), loss.greatest(fit.depth + loss.tolerance)
    method, governing = (
        "Modified B31G" if pipe.modified else "B31G",
        pipe_that_governs(pipeline, loss),
    )
    safe, lives = (
        pipe.safe_pressure(read, loss.design_factor),
        corrosion_lives(pipeline, loss, fit, state),
    )
    years = np.maximum(day - loss.features.known_on, 0) / DAYS_PER_YEAR
    sections: dict[str, list[tuple[str, Array, str, str]]] = {
        "Failure pressure": [
            ("Outside diameter", pipe.outside_diameter * ones, "outside_diameter", "length"),
            ("Wall", pipe.wall, "the joint's, or wall_thickness", "length"),
            ("Yield strength", pipe.smys, "the joint's, or the line's", "stress"),
            ("Length of its flaw", pipe.length, "metal_loss.interaction_walls", "length"),
            ("Depth of its flaw", read, "as read", "length"),
            ("z", pipe.z, "L²/(D·t)", ""),
            ("Folias factor M", pipe.folias_factor, method, ""),
            ("Flow stress S", pipe.flow_stress, method, "stress"),
            (
                "Failure pressure",
                pipe.failure_pressure(read),
                "(2t/D)·S·(1 − r)/(1 − r/M), up to 80% of the wall",
                "pressure",
            ),
            ("The vendor's", loss.vendor_pressure, "the listing", "pressure"),
            (
                "The vendor's, by effective area",
                loss.effective_area_pressure,
                "the listing",
                "pressure",
            ),
            ("Safe pressure", safe, f"at a design_factor of {loss.design_factor:g}", "pressure"),
            ("Operating pressure", pressure * ones, "max_pressure, after any change", "pressure"),
            ("ERF", pressure / safe, "the operating over the safe pressure", ""),
        ],
        "As the rules judge it": [
            ("Pooled estimate of its depth", fit.estimate, "", "length"),
            ("Tolerance", loss.tolerance, "the row's, or sizing_tolerance", "length"),
            ("Depth", judged, "the greater of estimate and reading, plus tolerance", "length"),
            ("Failure pressure at that depth", governing.failure_pressure(judged), "", "pressure"),
        ],
        "Life": [
            ("Pooled rate", fit.pooled_rate, "", "rate"),
            ("Rate", fit.rate, fit.basis[row], "rate"),
            (
                f"Depth on {to_date(day)}",
                np.minimum(fit.depth + fit.rate * years, pipe.wall),
                "with no tolerance",
                "length",
            ),
            (
                "Depth that ends its life",
                governing.critical_depth(pressure),
                "80% of the wall, or less if it fails first",
                "length",
            ),
            ("Remaining life", lives.life, f"from {to_date(loss.features.known_on[row])}", "years"),
            ("The same with its tolerance", lives.with_tolerance, "", "years"),
        ],
    }
    for section, steps in sections.items():
        lines.section = section
        for label, values, source, quantity in steps:
            if not np.isnan(values[row]):
                lines.add(label, values[row], source, quantity)
