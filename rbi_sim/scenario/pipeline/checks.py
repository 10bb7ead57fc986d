"""Mistakes in a pipeline's settings, and advice on whether its model suits its loading."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.pipeline.laws import REPASSIVATION_EXPONENT
from rbi_sim.pipeline.loading import STEADY_FREQUENCY, STEADY_RATIO
from rbi_sim.pipeline.stress_intensity import SEMI_ELLIPTICAL_MAX_DEPTH, hoop_stress
from rbi_sim.problems import Location, Messages
from rbi_sim.reading import units
from rbi_sim.scenario.pipeline.anomaly_sets import AnomalySet
from rbi_sim.scenario.pipeline.events import LineEvent
from rbi_sim.scenario.pipeline.record_loading import LineLoading
from rbi_sim.scenario.pipeline.sightings import line_strengths
from rbi_sim.scenario.settings.pipelines import PipelineSettings

_CYCLIC = ("high_ph_cyclic", "cubic", "near_neutral", "near_neutral_hydrogen")
# A hoop stress outside these, in MPa, is no real pipeline's.
_HOOP_STRESSES = (5, 900)
# Curvature matters past this share of the wall, for a crack longer than this many walls.
_FLAT_PLATE_HOLDS_TO, _LONG_CRACK = 0.4, 3


def check_settings(
    line: PipelineSettings, locate: Callable[..., Location], messages: Messages
) -> None:
    smys, tensile = line_strengths(line)
    hoop = float(hoop_stress(line.max_pressure, line.outside_diameter, line.wall_thickness))
    near_neutral, high_ph = (
        any(law.startswith(kind) for law in line.laws) for kind in ("near_neutral", "high_ph")
    )
    for wrong, key, message in [
        (
            (line.cracks is None) == (not line.runs),
            "cracks",
            "give either this or [[pipelines.runs]]",
        ),
        (
            line.model in _CYCLIC and line.loading is None,
            "loading",
            f"the {line.model} model needs this",
        ),
        (
            line.model == "fixed_rate" and line.growth_rate is None,
            "growth_rate",
            "the fixed_rate model needs this",
        ),
        (
            line.model == "near_neutral_hydrogen" and line.ph is None and line.hydrogen is None,
            "ph",
            "the near_neutral_hydrogen model needs this or hydrogen",
        ),
        (
            line.k_iscc is not None and not high_ph,
            "k_iscc",
            "only the high-pH models have this threshold",
        ),
        (
            near_neutral if line.cracking == "high_ph" else bool(line.cracking) and high_ph,
            "cracking",
            'model names a law of the other kind of cracking. Use model = "auto"',
        ),
        (line.dormancy and not near_neutral, "dormancy", "only the near-neutral models have this"),
        (
            line.stress_intensity == "semi_elliptical"
            and line.depth_limit > SEMI_ELLIPTICAL_MAX_DEPTH,
            "depth_limit",
            "semi_elliptical holds only to 0.8 of the wall",
        ),
        (
            hoop > smys or not _HOOP_STRESSES[0] < hoop < _HOOP_STRESSES[1],
            "max_pressure",
            f"this gives a hoop stress of {hoop:,.0f} MPa, which is above smys or is no real "
            "pipeline's. Check the units of the pressure, diameter and wall",
        ),
        (
            bool(line.tensile_strength) and np.isnan(smys),
            "smys",
            "the failure pressure needs this as well as tensile_strength",
        ),
        (smys > tensile, "tensile_strength", "this is under smys"),
        (
            bool(line.record.unit) and not units.is_unit_of(line.record.unit or "", "pressure"),
            "record",
            "its unit is not one of pressure",
        ),
    ]:
        if wrong:
            messages.problem(locate(key), message)
    tolerant = [bool(run.sizing_tolerance or line.sizing_tolerance) for run in line.runs]
    for index, run in enumerate(line.runs):
        if any(tolerant) and not tolerant[index]:
            messages.problem(
                locate("runs", index, "sizing_tolerance"),
                "another run has one, so this needs one too",
            )
        if any(
            run.date == other.date or (run.name and run.name == other.name)
            for other in line.runs[:index]
        ):
            messages.problem(locate("runs", index, "date"), "another run has this date or name")
        if run.discovered and run.discovered < run.date:
            messages.problem(locate("runs", index, "discovered"), "this is before the run")
    if line.commissioned and any(run.date <= line.commissioned for run in line.runs):
        messages.warn("commissioned is not before every run, so check both dates", [line.name])
    for index, area in enumerate(line.areas):
        if area.end <= area.start:
            messages.problem(locate("areas", index, "end"), "this is not after the start")
    for index, option in enumerate(line.strategies):
        if option.pressure_test and np.isnan(tensile):
            messages.problem(
                locate("strategies", index, "pressure_test"),
                "a pressure test needs the line's grade or tensile_strength",
            )
        if any(option.name == other.name for other in line.strategies[:index]):
            messages.problem(locate("strategies", index, "name"), "this repeats an earlier one")


def check_cracks(line: PipelineSettings, cracks: AnomalySet, messages: Messages) -> None:
    if line.stress_intensity == "semi_elliptical":
        for source, rows in zip(
            cracks.sources, cracks.rows[np.isnan(cracks.latest("length"))].T, strict=True
        ):
            source.table.refuse(
                messages,
                np.isin(np.arange(len(source.table)), rows),
                "length",
                "semi_elliptical needs the crack's length",
            )


def _circumferential(cracks: AnomalySet) -> Array:
    """By the last listing's words."""
    table, rows = cracks.sources[-1].table, cracks.rows[:, -1]
    if "type" not in table.columns or not len(table):
        return np.zeros(len(cracks), dtype=bool)
    words = (table["type"] + " " + table["identification"])[rows]
    named = [bool(re.search("(?i)girth|gwcr|circ", word)) for word in words]
    return np.logical_and(named, rows >= 0)


def advise(
    line: PipelineSettings,
    cracks: AnomalySet,
    loading: LineLoading,
    events: Sequence[LineEvent],
    messages: Messages,
) -> None:
    def warn(message: str) -> None:
        messages.warn(message, [line.name])

    if not len(cracks):
        return
    if (circling := _circumferential(cracks)).any():
        messages.warn(
            f"{line.name}: a crack that runs round the pipe is forecast as if it ran along it, "
            f"under "
            "pressure alone. Assess it for axial and bending loads",
            cracks.names[circling],
        )
    if line.stress_intensity == "edge_swri_2011":
        warn(
            "edge_swri_2011 repeats a misprint that understates K and can overstate life. Use "
            "edge for real lines"
        )
    if line.stress_intensity == "semi_elliptical" and line.depth_limit > _FLAT_PLATE_HOLDS_TO:
        long = cracks.longest > _LONG_CRACK * cracks.latest("wall")
        if long.any():
            messages.warn(
                f"{line.name}: semi_elliptical is for a flat plate. For a long crack in a pipe, "
                f"its K is "
                "up to 14 % low at 0.6 of the wall and 27 % low at 0.8, which overstates life. "
                "Use edge",
                cracks.names[long],
            )
    if line.model in ("high_ph_mechanistic", "near_neutral_hydrogen"):
        warn(
            f"{line.model} is uncalibrated: it gives laboratory rates, and takes no growth from "
            "the readings"
        )
    if any(
        e.kind == "pressure_reduction" and e.day < loading.recorded_until * DAYS_PER_YEAR - 1
        for e in events
    ):
        warn(
            "a pressure reduction is dated before the record ends. If the record shows it "
            "already, it counts twice"
        )
    if line.tolerance and not line.sizing_tolerance:
        warn(
            f"no sizing_tolerance is given, so the laws are weighed with one of "
            f"{line.reading_error:g} mm"
        )
    defaults = {
        "model": "model is not given, so it is auto",
        "stress_intensity": f"stress_intensity is not given, so it is {line.stress_intensity}",
        "depth_limit": f"depth_limit is not given, so life ends at {line.depth_limit:.0%} of the "
        "wall at the latest",
        "rules": "no rules are given, so digs and the ILI interval follow the defaults taken from "
        "US gas rules, for Class 1 outside a high-consequence area",
    }
    if len(line.kinds_of_cracking) > 1:
        defaults["cracking"] = "cracking is not given, so the laws of both kinds are kept"
    if line.loading is not None:
        defaults["fatigue_coefficient"] = (
            "fatigue_coefficient is not given, so it is BS 7910's for steel in air"
        )
    if np.isnan(cracks.evidence.error).any():
        defaults["reading_error"] = (
            f"reading_error is not given, so growth of under {line.reading_error:g} mm may be none"
        )
    else:
        defaults["sizing_certainty"] = (
            f"sizing_certainty is not given, so {line.sizing_certainty:.0%} of readings are "
            "within the tolerance"
        )
    if line.model == "high_ph_mechanistic":
        defaults["current_density"] = (
            f"current_density is not given, so it is {line.current_density:g} A/m²"
        )
        defaults["k_iscc"] = "k_iscc is not given, so it is the report's 20 MPa√m"
    for name, message in defaults.items():
        if name not in line.model_fields_set:
            messages.assume(message, [line.name])
    if any(
        run.detection_threshold and "detection_probability" not in run.model_fields_set
        for run in line.runs
    ):
        messages.assume(
            "detection_probability is not given, so a run reports 90% of the cracks over its "
            "threshold",
            [line.name],
        )

    # Cyclic loading is whatever strains the crack tip more than the report's gentlest does.
    gentlest = (STEADY_FREQUENCY * (1 - STEADY_RATIO) ** 2) ** REPASSIVATION_EXPONENT
    spectra = [
        cycles
        for own in loading.loadings
        for cycles in own.between(cracks.evidence.time.min(), np.inf)
    ]
    cyclic = any(
        not cycles.steady.all()
        and (
            len(cycles.peak) == 1
            or cycles.share @ (cycles.frequency * (1 - cycles.ratio) ** 2) ** REPASSIVATION_EXPONENT
            >= gentlest
        )
        for cycles in spectra
    )
    if line.model == "high_ph_constant" and cyclic:
        warn(
            "the loading is cyclic (R of 0.8 or less, or 1e-5 Hz or more), so high_ph_cyclic "
            "suits it better"
        )
    elif line.model in _CYCLIC and not cyclic:
        suits = (
            "high_ph_constant suits it better"
            if line.model in ("high_ph_cyclic", "cubic")
            else "little near-neutral growth is expected"
        )
        warn(f"the loading is all but constant (R over 0.8, under 1e-5 Hz), so {suits}")
