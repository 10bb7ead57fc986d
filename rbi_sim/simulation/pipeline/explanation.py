"""One crack, step by step."""

from datetime import date

import numpy as np
import pandas as pd

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.days import to_date, to_day
from rbi_sim.pipeline.stress_intensity import hoop_stress
from rbi_sim.problems import refusal, some_of
from rbi_sim.reading.units import UnitSystem, shown
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.pipeline.pipeline import Pipeline
from rbi_sim.simulation.explanation import Explanation, ExplanationRows, notes_about
from rbi_sim.simulation.pipeline.failures import PERCENTILES, Lives, lives_of, starting_points
from rbi_sim.simulation.pipeline.feature_explanation import explain_feature
from rbi_sim.simulation.pipeline.fitted_line import FittedLine, fitted_lines
from rbi_sim.simulation.pipeline.own_fits import OwnFits
from rbi_sim.simulation.pipeline.state import LineState, run_line

_LAWS = {
    "high_ph_constant": ("λ0·[ln(K²/λ1)]^2.8", "SwRI Equation 4-1"),
    "high_ph_cyclic": ("A·[f·(1 − R)²·Kmax²]^(2/3)", "SwRI Equation 4-11"),
    "near_neutral": ("A_H·f^0.8·(1 − R)⁴·Kmax⁶", "SwRI Equation 4-22"),
    "near_neutral_hydrogen": ("B·f^0.8·(1 − R)⁴·Kmax⁶", "SwRI Equations 3-2 and 3-5"),
    "high_ph_mechanistic": ("A0·(ε̇_const + ε̇_cyc)^(2/3)", "SwRI Equation 2-13"),
    "constant_rate": ("a constant rate", "fitted"),
    "cubic": (
        "A·N·(1 − R)³·Kmax³ for N cycles a year",
        "our own, between the report's two cyclic laws",
    ),
    "fixed_rate": ("a fixed rate", "growth_rate"),
    "fixed_rate_high_ph": ("about the high-pH fixed rate", "since there is one run"),
    "fixed_rate_near_neutral": ("about the near-neutral fixed rate", "since there is one run"),
}


def _date(time: float) -> str:
    return "never" if time > 8000 else str(to_date(time * DAYS_PER_YEAR + 1e-6))


def explain_anomaly(scenario: Scenario, name: str, when: date | None) -> Explanation | None:
    """The anomaly of this name, or of `PIPELINE/NAME`; None if no line has one."""
    found = [
        (fitted, int(index))
        for fitted in fitted_lines(scenario)
        for names in [fitted.pipeline.anomalies.names]
        for index in np.flatnonzero((names == name) | (f"{fitted.pipeline.name}/" + names == name))
    ]
    if len(found) > 1:
        raise refusal(
            scenario.origin,
            "several anomalies have this name. Use one of: "
            + some_of([f'"{fitted.pipeline.name}/{name}"' for fitted, _ in found], 10),
        )
    if not found:
        return None
    fitted, index = found[0]
    line = fitted.pipeline
    when = when or to_date(line.period[0])
    if index < len(line.cracks):
        steps = explain_crack(
            fitted, lives_of(fitted, run_line(line)), index, to_day(when), line.units
        )
    else:
        steps = explain_feature(fitted, index - len(line.cracks), to_day(when))
    notes = notes_about(list(scenario.notes), {line.name, line.anomalies.names[index]})
    return Explanation(name, when, steps, notes)


def explain_crack(
    fitted: FittedLine, lives: Lives, crack: int, day: int, system: UnitSystem
) -> pd.DataFrame:
    pipeline = fitted.pipeline
    lines, state = ExplanationRows(system), run_line(pipeline)
    pressure = state.pressure_at(pipeline.cracks.evidence.last_time[crack])
    _inputs(lines, pipeline, crack, state)
    _stress(lines, fitted, crack, pressure)
    _growth(lines, fitted, crack, state)
    _life(lines, fitted, lives, crack, state, day)
    return lines.frame()


def _inputs(lines: ExplanationRows, pipeline: Pipeline, crack: int, state: LineState) -> None:
    cracks, evidence = pipeline.cracks, pipeline.cracks.evidence[np.array([crack])]
    lines.section = "Readings"
    lines.add(
        "Pipeline",
        pipeline.name + (f", joint {cracks.joint[crack]}" if cracks.joint[crack] else ""),
    )
    for source, (time, low, high) in enumerate(
        zip(evidence.time[0], evidence.low[0], evidence.high[0], strict=True)
    ):
        ends = [shown(end, "length", lines.system) for end in (low, high)]
        if np.isneginf(low):
            lines.add(
                _date(time), f"not reported, so probably under {ends[1]}", "detection_threshold"
            )
        elif not np.isnan(low):
            text = (
                low if low == high else f"over {ends[0]}" if np.isinf(high) else " to ".join(ends)
            )
            lines.add(_date(time), text, str(cracks.cell(crack, source)), "length")
    if pipeline.is_uncertain:
        lines.add(
            "Sizing error, one standard deviation",
            evidence.error[0, -1],
            "sizing_tolerance and sizing_certainty",
            "length",
        )
    for event in state.events:
        if event.kind != "repair" or crack in event.anomalies:
            lines.add(str(to_date(event.day)), event.kind.replace("_", " "), "events")


def _stress(lines: ExplanationRows, fitted: FittedLine, crack: int, pressure: float) -> None:
    pipeline = fitted.pipeline
    line, rows = pipeline.settings, np.array([crack])
    geometry = pipeline.geometry[rows]
    depth = np.minimum(pipeline.cracks.deepest[rows], 0.95 * geometry.wall)
    lines.section = "Stress"
    lines.add("Outside diameter", line.outside_diameter, "outside_diameter", "length")
    lines.add("Wall", geometry.wall, "the joint's, or wall_thickness", "length")
    lines.add("Pressure", pressure, "max_pressure, after any reduction", "pressure")
    lines.add(
        "Hoop stress",
        hoop_stress(pressure, line.outside_diameter, geometry.wall),
        "P·OD/(2w)",
        "stress",
    )
    lines.add(
        "K at the deepest reading",
        pressure * geometry.intensity_per_pressure(depth),
        f"{line.stress_intensity}, SwRI Appendix 2.B",
        "stress_intensity",
    )
    if (strength := pipeline.strength) is None or np.isnan(
        strength.length[crack] + strength.flow_stress[crack]
    ):
        return
    flaws = pipeline.flaws
    depth = np.minimum(pipeline.cracks.deepest + flaws.metal_loss, 0.95 * strength.wall)
    lines.section = "Failure pressure"
    steps: list[tuple[str, Array, str, str]] = [
        ("Cracks in its flaw", flaws.cracks_in_flaw, "rules.interaction_gap", ""),
        ("Length", strength.length, "of the whole flaw, from the longest readings", "length"),
        ("Growth in length", flaws.length_rate, "from the first length read", "rate"),
        ("Metal loss at it", flaws.metal_loss, "added to its depth", "length"),
        ("Yield strength", strength.yield_strength, "", "stress"),
        ("Tensile strength", strength.tensile_strength, "", "stress"),
        (
            "Charpy energy",
            strength.charpy_energy,
            "at a seam" if pipeline.cracks.at_seam[crack] else "in the pipe body",
            "energy",
        ),
        ("Flow stress", strength.flow_stress, "(YS + TS)/2", "stress"),
        ("Folias factor M", strength.folias_factor, "CorLAS", ""),
        (
            "Failure stress",
            strength.failure_stress(depth),
            "CorLAS: the flow stress, or where J reaches the toughness",
            "stress",
        ),
        (
            "Failure pressure",
            strength.failure_pressure(depth),
            f"CorLAS, {line.profile}",
            "pressure",
        ),
        (
            "Depth that fails at the pressure",
            fitted.limits.critical(pressure),
            "CorLAS",
            "length",
        ),
    ]
    for label, values, source, quantity in steps:
        lines.add(label, values[crack], source, quantity)


def _growth(lines: ExplanationRows, fitted: FittedLine, crack: int, state: LineState) -> None:
    pipeline = fitted.pipeline
    fit, model, last = (
        fitted.fit,
        pipeline.settings.laws[0],
        pipeline.cracks.evidence.last_time[crack],
    )
    lines.section = "Growth"
    if pipeline.settings.weighs_laws and not isinstance(fit, OwnFits):
        for law in dict.fromkeys(own.law for own in fit.fits):
            weight = fit.weights[[own.law == law for own in fit.fits]].sum()
            lines.add(f"Weight of {law}", weight, "da/dt = {}, {}".format(*_LAWS[law]))
    else:
        lines.add("da/dt", *_LAWS[model if isinstance(fit, OwnFits) else fit.fits[0].law])
    cycles = state.loadings[pipeline.loading.station[crack]].between(last, last)[0]
    if len(cycles.peak) > 1:
        lines.add(
            "Cycles a year",
            cycles.share @ cycles.frequency * DAYS_PER_YEAR * 86_400,
            "rainflow count of the record",
        )
    elif cycles.frequency[0]:
        lines.add("Stress ratio R", cycles.ratio, "the loading block in force")
        lines.add("Frequency f", cycles.frequency, "the loading block in force", "frequency")
    lines.add("Basis", "; ".join(filter(None, [fit.basis[crack], pipeline.cracks.remark[crack]])))
    if not isinstance(fit, OwnFits):
        if (samples := fit.coefficients) is not None:
            for percent, value in zip(
                PERCENTILES, np.percentile(samples[crack], PERCENTILES), strict=True
            ):
                lines.add(f"Coefficient, percentile {percent}", value, "for mm/yr, MPa·√m and Hz")
    elif np.isnan(fit.coefficient[crack]):
        lines.add("Rate used", fit.linear_rate[crack], "", "rate")
    else:
        lines.add(
            "Coefficient",
            fit.coefficient[crack],
            f"for mm/yr, MPa·√m and Hz, by {pipeline.settings.method}",
        )
        if model == "high_ph_constant":
            lines.add("λ1", np.exp(fit.log_lambda1[crack]), "in MPa²·m")


def _life(
    lines: ExplanationRows, fitted: FittedLine, lives: Lives, crack: int, state: LineState, day: int
) -> None:
    pipeline = fitted.pipeline
    line, last = pipeline.settings, pipeline.cracks.evidence.last_time[crack]
    life = lives.life[crack]
    lines.section = "Life"
    for ensemble, depth, time in starting_points(fitted, state, only=crack):
        for row in np.flatnonzero(ensemble.cracks == crack).tolist():
            when = np.maximum(time, day / DAYS_PER_YEAR)
            lines.add(
                "Growth rate at the last reading",
                np.median(
                    ensemble.rate(pipeline.cracks.evidence.last_time[ensemble.cracks, None])[row]
                ),
                "",
                "rate",
            )
            lines.add(
                f"Depth on {_date(when[row, 0])}",
                np.median(ensemble.depth_at(when, depth, time)[row]),
                "best estimate",
                "length",
            )
    end = fitted.limits.ending_life_after(state.pressure_at(last + life[1]), lives.life[:, 1])[
        crack
    ]
    by_pressure = (
        end + pipeline.flaws.metal_loss[crack]
        < line.depth_limit * pipeline.geometry.wall[crack] - 1e-9
    )
    lines.add(
        "Depth that ends its life",
        end,
        "failure pressure" if by_pressure else f"depth_limit, {line.depth_limit:.0%} of the wall",
        "length",
    )
    if not np.isnan(lives.by_fatigue[crack]):
        lines.add("Life by stress corrosion", lives.by_corrosion[crack], "", "years")
        lines.add(
            "Life by fatigue",
            lives.by_fatigue[crack],
            "Paris's law, with fatigue_coefficient",
            "years",
        )
    if np.isfinite(own := lives.by_own_readings[crack]):
        lines.add("Life by its own readings", own, "they rose by more than sizing error", "years")
    lines.add("Remaining life", life[1], "from the last reading", "years")
    if pipeline.is_uncertain:
        for at in (0, 2):
            lines.add(f"Life, percentile {PERCENTILES[at]}", life[at], "", "years")
    lines.add("Failure date", _date(last + life[1]))
    lines.add(
        "Reassess by",
        _date(last + life[1] * line.rules.life_share),
        f"{line.rules.life_share:.0%} of the remaining life",
    )
