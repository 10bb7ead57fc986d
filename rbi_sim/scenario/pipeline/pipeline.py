"""A pipeline, with its cracks, loading and events checked."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import islice

import numpy as np
import pandas as pd

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.days import add_years, to_date, to_day
from rbi_sim.pipeline.failure_pressure import JOULES_PER_FOOT_POUND, Strength
from rbi_sim.pipeline.loading import Loading, Spectrum
from rbi_sim.pipeline.stress_intensity import Geometry
from rbi_sim.problems import InputError, Messages, Note, NoteKind
from rbi_sim.reading.headers import Vocabulary
from rbi_sim.reading.reader import Reader
from rbi_sim.reading.table import Table
from rbi_sim.reading.text_files import HEAD_ROWS
from rbi_sim.reading.units import UnitSystem
from rbi_sim.scenario.pipeline import anomaly_sets, checks
from rbi_sim.scenario.pipeline.anomalies import NOT_ASSESSED as NOT_ASSESSED
from rbi_sim.scenario.pipeline.anomalies import Anomalies, gaps_of, in_words, last_runs
from rbi_sim.scenario.pipeline.anomaly_sets import AnomalySet
from rbi_sim.scenario.pipeline.events import LineEvent, hydrogen_of, line_events
from rbi_sim.scenario.pipeline.feature_words import CRACK, METAL_LOSS
from rbi_sim.scenario.pipeline.features import Features, features_of
from rbi_sim.scenario.pipeline.field_measurements import FieldChecks, corrected
from rbi_sim.scenario.pipeline.flaws import Flaws, flaws_from
from rbi_sim.scenario.pipeline.loading_blocks import loading_of, loading_of_counts
from rbi_sim.scenario.pipeline.metal_loss import MetalLoss, metal_loss_of, sized_metal_loss
from rbi_sim.scenario.pipeline.pipeline_columns import (
    ANY_LOADING,
    COUNTED_CYCLES,
    CRACKS,
    FIELD_MEASUREMENTS,
    LINE_EVENTS,
    LOADING,
)
from rbi_sim.scenario.pipeline.record_files import read_record
from rbi_sim.scenario.pipeline.record_loading import LineLoading, loading_from
from rbi_sim.scenario.pipeline.response_rules import ResponseRule, response_rules_of
from rbi_sim.scenario.pipeline.runs import Runs, read_runs
from rbi_sim.scenario.settings.checks import DEFAULT_PLAN_YEARS
from rbi_sim.scenario.settings.pipelines import PipelineSettings
from rbi_sim.scenario.settings.schema import Settings
from rbi_sim.scenario.settings.settings_files import RawSettings

_NO_DEPTH = 0.01  # mm
# In ft·lb, for the pipe body and a seam, without and with a crack incident (49 CFR 192.712).
_UNKNOWN_CHARPY = {False: (13, 4), True: (5, 1)}


@dataclass(frozen=True, eq=False)
class Pipeline:
    settings: PipelineSettings
    cracks: AnomalySet
    geometry: Geometry
    strength: Strength | None
    loading: LineLoading
    hydrogen: float
    events: tuple[LineEvent, ...]
    runs: Runs | None
    last_run: int
    period: tuple[int, int]  # today, and the plan date
    pof_limit: float  # failures a year, from the POF and financial risk targets
    flaws: Flaws
    field_checks: FieldChecks
    units: UnitSystem
    anomalies: Anomalies
    metal_loss: MetalLoss | None
    metal_loss_checks: FieldChecks
    response_rules: tuple[ResponseRule, ...]
    last_runs: dict[str, int]  # by threat
    gaps: Array  # for each feature, what is not assessed of it

    @property
    def features(self) -> Features:
        return self.anomalies.features

    @cached_property
    def unassessed(self) -> str:
        """What is listed but not assessed, in words; empty if nothing is."""
        return in_words(self.gaps)

    @property
    def model_name(self) -> str:
        """That of the cracks' growth, or else of the metal loss's failure pressure."""
        line = self.settings
        return line.model_name if "cracks" in self.last_runs else line.metal_loss.method

    @property
    def failure_means(self) -> str:
        """What a POF of this line counts."""
        bursts = " or failing at the operating pressure" * (self.strength is not None)
        return f"a listed crack reaching {self.settings.depth_limit:.0%} of the wall{bursts}"

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def is_uncertain(self) -> bool:
        return len(self.cracks) > 0 and not np.isnan(self.cracks.evidence.error).any()

    def bursts_uncracked(self, pressure: float) -> Array:
        """By crack, whether its pipe would fail a test even without it.

        If that test was survived, the strength or the pressure is wrong, and it can size no crack.
        """
        if self.strength is None:
            return np.zeros(len(self.cracks), dtype=bool)
        tough = self.strength.with_toughness(self.settings.rules.test_charpy_energy)
        return np.asarray(tough.critical_depth(pressure) <= self.flaws.metal_loss + _NO_DEPTH)


def read_pipeline(
    settings: Settings,
    index: int,
    raw: RawSettings,
    reader: Reader,
    with_records: Callable[[str, Table | None], Table | None],
) -> Pipeline | None:
    """`with_records` gives a line's events as the logbook and their `status` leave them."""
    line, messages, known = (
        settings.pipelines[index],
        reader.messages,
        len(reader.messages.problems),
    )
    checks.check_settings(line, lambda *key: raw.locate(["pipelines", index, *key]), messages)
    runs = read_runs(line, reader) if line.runs else None
    table = (
        None
        if line.cracks is None
        else reader.table(line.cracks, "cracks", CRACKS, line.columns.get("cracks"))
    )
    cracks = (
        anomaly_sets.from_runs(runs, CRACK, np.flatnonzero(runs.kind == CRACK), line)
        if runs
        else anomaly_sets.from_table(table, line, messages)
        if table is not None
        else None
    )
    loading = _read_loading(line, cracks, reader)
    listed = (
        None
        if line.events is None
        else reader.table(line.events, "events", LINE_EVENTS, line.columns.get("events"))
    )
    listed = with_records(line.name, listed)
    dug = (
        None
        if line.field_measurements is None
        else reader.table(
            line.field_measurements,
            "field_measurements",
            FIELD_MEASUREMENTS,
            line.columns.get("field_measurements"),
        )
    )
    rules = response_rules_of(line, reader)
    if cracks is None or loading is None:
        return None
    last_run = (
        max(to_day(run.date) for run in line.runs)
        if line.runs
        else round(cracks.evidence.time.max() * DAYS_PER_YEAR)
    )
    today = max(to_day(settings.rbi_date), last_run) if settings.rbi_date else last_run
    features, loss, loss_checked = features_of(runs, line, today), None, FieldChecks()
    if runs and len(sized := features[sized_metal_loss(features)]):
        readings = anomaly_sets.from_runs(runs, METAL_LOSS, sized.track, line)
        if dug is not None and (pits := pd.Index(dug["crack"]).isin(sized.name)).any():
            readings, loss_checked = corrected(readings, dug.only(pits), line, messages)
            dug = dug.only(~pits)
        loss = metal_loss_of(features, readings, loss_checked, runs, line, messages)
    cracks, checked = (
        (cracks, FieldChecks()) if dug is None else corrected(cracks, dug, line, messages)
    )
    anomalies = Anomalies(cracks, features)
    events = (
        []
        if listed is None
        else line_events(listed, np.arange(len(listed)), listed["event"], line, anomalies, messages)
    )
    checks.check_cracks(line, cracks, messages)
    if len(messages.problems) > known:
        return None

    gaps = gaps_of(features, loss, rules, line)
    for event in (event for event in events if event.day <= today):
        gaps[event.anomalies[event.anomalies >= len(cracks)] - len(cracks)] = ""
    end = (
        max(to_day(settings.plan_date), today)
        if settings.plan_date
        else int(add_years(today, DEFAULT_PLAN_YEARS))
    )
    if today != to_day(settings.rbi_date or date.min):
        messages.assume(
            "digs and the next ILI are planned from the last reading, there being no later "
            "rbi_date",
            [line.name],
        )
    by_risk = (
        (settings.targets.financial_risk or np.inf) / line.cof_financial
        if line.cof_financial
        else np.inf
    )
    flaws = flaws_from(cracks, runs, line, messages)
    pipeline = Pipeline(
        line,
        cracks,
        Geometry(
            line.stress_intensity,
            line.outside_diameter,
            cracks.latest("wall"),
            flaws.length,
        ),
        _strength(line, cracks, flaws.length, messages),
        loading,
        hydrogen_of(line.ph, line.hydrogen, line, messages),
        tuple(events),
        runs,
        last_run,
        (today, end),
        min(line.rules.target_pof or settings.targets.pof or np.inf, by_risk),
        flaws,
        checked,
        settings.units,
        anomalies,
        loss,
        loss_checked,
        rules,
        last_runs(anomalies, runs),
        gaps,
    )
    if pipeline.unassessed:
        messages.notes.insert(0, Note(NoteKind.WARNING, pipeline.unassessed, (line.name,)))
    checks.advise(line, cracks, loading, events, messages)
    _advise_on_threats(pipeline, messages)
    return pipeline


def _advise_on_threats(pipeline: Pipeline, messages: Messages) -> None:
    line, runs, has_target = pipeline.settings, pipeline.runs, np.isfinite(pipeline.pof_limit)
    seen = runs and any(own.sees(CRACK) for own in runs.listings)
    corroded = bool(pipeline.metal_loss) or pipeline.features.is_dent.any()
    for applies, message in [
        (
            not len(pipeline.anomalies),
            "the runs list no anomalies, so there is nothing to forecast",
        ),
        (
            has_target and len(pipeline.cracks) and not pipeline.is_uncertain,
            "a POF or risk target cannot be checked without a sizing_tolerance",
        ),
        (
            corroded and not seen and not len(pipeline.cracks),
            "no run is known to see cracks, so nothing is said of them"
            + ". Only cracks have a POF, so the POF or risk target is not checked"
            * bool(has_target),
        ),
        (
            corroded and line.product is None,
            "product is not given, so metal loss and dents follow the rules for gas",
        ),
    ]:
        if applies:
            messages.warn(message, [line.name])
    for test in (event for event in pipeline.events if event.kind == "pressure_test"):
        if (bursting := pipeline.bursts_uncracked(test.value)).any():
            messages.warn(
                f"{line.name}: pipe of the strength given would burst in the test of "
                f"{to_date(test.day)} even with no crack, so surviving it earns no credit. Check "
                "its pressure, or give the pipe's measured strengths",
                pipeline.cracks.names[bursting],
            )
    if (spared := pipeline.features.reinforced).any():
        messages.assume(
            f"{line.name}: a listed sleeve or wrap is taken to restore full strength, so what "
            "lies wholly under one is not dug, unless it is a crack",
            pipeline.features.name[spared],
        )
    gas, given = line.product != "liquid", line.rules.model_fields_set
    for applies, message in [
        (pipeline.is_uncertain, f"a failure, in any POF, is {pipeline.failure_means}"),
        (
            len(line.runs) > 1 and not all(run.detects for run in line.runs),
            "a run with no detects setting is taken to see only the kinds of anomaly that it lists",
        ),
        (
            corroded and gas and "location_class" not in given,
            "rules.location_class is not given, so it is 1 outside any areas",
        ),
        (
            corroded and gas and "high_consequence_area" not in given,
            "rules.high_consequence_area is not given, so there is none outside any areas",
        ),
        (
            corroded and not all(run.discovered for run in line.runs),
            "discovered is not given, so the response rules count from 180 days after the run, or "
            "from rbi_date if that is sooner",
        ),
        (
            corroded and any("distance_to" not in run.model_fields_set for run in line.runs),
            "distance_to is not given, so a listing's distance is to the start of a feature",
        ),
    ]:
        if applies:
            messages.assume(message, [line.name])


def _read_loading(
    line: PipelineSettings, cracks: AnomalySet | None, reader: Reader
) -> LineLoading | None:
    """The loading is read even if the cracks could not be, so that its problems are reported
    too.
    """
    messages, station = reader.messages, np.zeros(len(cracks or ()), dtype=int)
    if line.loading is None:
        return LineLoading((Loading.unchanging(Spectrum.block(line.max_pressure)),), station)
    read_at = np.unique(cracks.evidence.time) if cracks else np.zeros(0)
    mapping, source = line.columns.get("loading", {}), reader.source(line.loading, "loading")
    try:
        either = Vocabulary(ANY_LOADING, mapping)
        head = islice(
            source.open("loading", either.score, reader.conventions.encoding, Messages()).rows,
            HEAD_ROWS,
        )
        found = (either.match(0, cell) for row in head for cell in row)
        names = {header.column.name for header in found if header}
        is_block = {"stress_ratio", "frequency"} & names
        is_count = {"min_pressure", "max_pressure"} <= names and not {"date", "time"} & names
        if {"min_pressure", "cycles"} <= names or (is_count and not is_block):
            # A column that numbers the cycles is no misspelling of one that counts them.
            table = reader.table(
                line.loading, "loading", COUNTED_CYCLES, mapping, check_spelling=False
            )
            counted = None if table is None else loading_of_counts(table, line, messages)
            return None if counted is None else LineLoading((counted,), station)
        if not is_block:
            record = read_record(source, line, reader)
            return loading_from(
                record,
                line,
                cracks.distance if cracks else np.zeros(0),
                read_at,
                reader.conventions.system,
                messages,
            )
    except InputError as error:
        messages.problems.extend(error.problems)
        return None
    table = reader.table(line.loading, "loading", LOADING, mapping)
    blocks = (
        None
        if table is None
        else loading_of(
            table, line.max_pressure, np.rint(read_at.min(initial=np.inf) * DAYS_PER_YEAR), messages
        )
    )
    return None if blocks is None else LineLoading((blocks,), station)


def _strength(
    line: PipelineSettings, cracks: AnomalySet, length: Array, messages: Messages
) -> Strength | None:
    tensile = cracks.latest("tensile")
    if not len(cracks):
        return None
    if np.isnan(tensile).all():
        messages.assume(
            "no grade or tensile_strength is given, so life ends at the depth limit, with no "
            "check of failure pressure",
            [line.name],
        )
        return None
    smys = cracks.latest("smys")
    if (unknown := np.isnan(length + smys + tensile)).any():
        messages.warn(
            f"{line.name}: failure pressure is not checked for a crack with no length or no grade",
            cracks.names[unknown],
        )
    body, seam = _UNKNOWN_CHARPY[line.rules.crack_incident]
    if line.charpy_energy is None:
        messages.assume(f"charpy_energy is not given, so it is {body} ft·lb", [line.name])
    if line.seam_charpy_energy is None and cracks.at_seam.any():
        messages.assume(
            f"seam_charpy_energy is not given, so it is at most {seam} ft·lb", [line.name]
        )
    if "profile" not in line.model_fields_set:
        messages.assume("profile is not given, so cracks are taken as rectangular", [line.name])
    in_body = line.charpy_energy or body * JOULES_PER_FOOT_POUND
    at_seam = line.seam_charpy_energy or min(seam * JOULES_PER_FOOT_POUND, in_body)
    charpy = np.where(cracks.at_seam, at_seam, in_body)
    return Strength(
        line.outside_diameter,
        cracks.latest("wall"),
        length,
        smys,
        tensile,
        charpy,
        line.profile == "elliptical",
    )
