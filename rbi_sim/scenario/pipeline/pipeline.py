"""A pipeline, with its cracks, loading and events checked."""

from dataclasses import dataclass
from datetime import date
from itertools import islice

import numpy as np
import pandas as pd

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.days import add_years, to_day
from rbi_sim.pipeline.failure_pressure import JOULES_PER_FOOT_POUND, Strength
from rbi_sim.pipeline.loading import Loading, Spectrum
from rbi_sim.pipeline.stress_intensity import Geometry
from rbi_sim.problems import Findings, InputError, Note, NoteKind, some_of
from rbi_sim.reading.headers import Vocabulary
from rbi_sim.reading.reader import Reader
from rbi_sim.reading.text_files import HEAD_ROWS
from rbi_sim.reading.units import UnitSystem
from rbi_sim.scenario.pipeline import checks, crack_sets
from rbi_sim.scenario.pipeline.crack_sets import CrackSet
from rbi_sim.scenario.pipeline.events import LineEvent, hydrogen_of, line_events
from rbi_sim.scenario.pipeline.feature_words import CRACK
from rbi_sim.scenario.pipeline.field_measurements import FieldChecks, corrected
from rbi_sim.scenario.pipeline.flaws import Flaws, flaws_from
from rbi_sim.scenario.pipeline.loading_blocks import loading_of, loading_of_counts
from rbi_sim.scenario.pipeline.pipeline_columns import (
    COUNTED_CYCLES,
    CRACKS,
    FIELD_MEASUREMENTS,
    LINE_EVENTS,
    LOADING,
    RECORD,
)
from rbi_sim.scenario.pipeline.record_files import read_record
from rbi_sim.scenario.pipeline.record_loading import LineLoading, loading_from
from rbi_sim.scenario.pipeline.runs import Runs, read_runs
from rbi_sim.scenario.settings.checks import DEFAULT_PLAN_YEARS
from rbi_sim.scenario.settings.pipelines import PipelineSettings
from rbi_sim.scenario.settings.schema import Settings
from rbi_sim.scenario.settings.settings_files import RawSettings

NOT_ASSESSED = "Listed but not assessed"
# In ft·lb, for the pipe body and a seam, without and with a crack incident (49 CFR 192.712).
_UNKNOWN_CHARPY = {False: (13, 4), True: (5, 1)}


@dataclass(frozen=True, eq=False)
class Pipeline:
    settings: PipelineSettings
    cracks: CrackSet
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
    unassessed: str  # what is listed but not assessed, in words; empty if nothing is

    @property
    def anomalies(self) -> CrackSet:
        return self.cracks

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def is_uncertain(self) -> bool:
        return len(self.cracks) > 0 and not np.isnan(self.cracks.evidence.error).any()


def read_pipeline(
    settings: Settings, index: int, raw: RawSettings, reader: Reader
) -> Pipeline | None:
    line, findings, known = (
        settings.pipelines[index],
        reader.findings,
        len(reader.findings.problems),
    )
    checks.check_settings(line, lambda *key: raw.locate(["pipelines", index, *key]), findings)
    runs = read_runs(line, reader) if line.runs else None
    table = (
        None
        if line.cracks is None
        else reader.table(line.cracks, "cracks", CRACKS, line.columns.get("cracks"))
    )
    cracks = (
        crack_sets.from_runs(runs, line, findings)
        if runs
        else crack_sets.from_table(table, line, findings)
        if table is not None
        else None
    )
    loading = _read_loading(line, cracks, reader)
    listed = (
        None
        if line.events is None
        else reader.table(line.events, "events", LINE_EVENTS, line.columns.get("events"))
    )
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
    if cracks is None or loading is None:
        return None
    cracks, checked = (
        (cracks, FieldChecks()) if dug is None else corrected(cracks, dug, line, findings)
    )
    events = (
        []
        if listed is None
        else line_events(listed, np.arange(len(listed)), listed["event"], line, cracks, findings)
    )
    checks.check_cracks(line, cracks, findings)
    if len(findings.problems) > known:
        return None

    last_run = (
        max(to_day(run.date) for run in line.runs)
        if line.runs
        else round(cracks.evidence.time.max() * DAYS_PER_YEAR)
    )
    today = max(to_day(settings.rbi_date), last_run) if settings.rbi_date else last_run
    end = (
        max(to_day(settings.plan_date), today)
        if settings.plan_date
        else int(add_years(today, DEFAULT_PLAN_YEARS))
    )
    if today != to_day(settings.rbi_date or date.min):
        findings.assume(
            "digs and the next ILI are planned from the last reading, there being no later "
            "rbi_date",
            [line.name],
        )
    by_risk = (
        (settings.targets.financial_risk or np.inf) / line.cof_financial
        if line.cof_financial
        else np.inf
    )
    flaws = flaws_from(cracks, runs, line, findings)
    pipeline = Pipeline(
        line,
        cracks,
        Geometry(
            line.stress_intensity,
            line.outside_diameter,
            cracks.latest("wall"),
            flaws.length,
        ),
        _strength(line, cracks, flaws.length, findings),
        loading,
        hydrogen_of(line.ph, line.hydrogen, line, findings),
        tuple(events),
        runs,
        last_run,
        (today, end),
        min(line.rules.target_pof or settings.targets.pof or np.inf, by_risk),
        flaws,
        checked,
        settings.units,
        _unassessed(runs),
    )
    if pipeline.unassessed:
        findings.notes.insert(0, Note(NoteKind.WARNING, pipeline.unassessed, (line.name,)))
    checks.advise(line, cracks, loading, events, findings)
    if np.isfinite(pipeline.pof_limit) and len(cracks) and not pipeline.is_uncertain:
        findings.warn(
            "a POF or risk target cannot be checked without a sizing_tolerance", [line.name]
        )
    return pipeline


def _unassessed(runs: Runs | None) -> str:
    if runs is None:
        return ""
    others = runs.latest([own.features.kind for own in runs.listings]) != CRACK
    counts = pd.Series(runs.latest([own.types for own in runs.listings], "")[others]).value_counts()
    listed = some_of([f"{count:,} {name}" for name, count in counts.items()], 8)
    return f"{NOT_ASSESSED}: {listed}" if listed else ""


def _read_loading(
    line: PipelineSettings, cracks: CrackSet | None, reader: Reader
) -> LineLoading | None:
    """The loading is read even if the cracks could not be, so that its problems are reported
    too.
    """
    findings, station = reader.findings, np.zeros(len(cracks or ()), dtype=int)
    if line.loading is None:
        return LineLoading((Loading.unchanging(Spectrum.block(line.max_pressure)),), station)
    read_at = np.unique(cracks.evidence.time) if cracks else np.zeros(0)
    mapping, source = line.columns.get("loading", {}), reader.source(line.loading, "loading")
    try:
        either = Vocabulary(
            [*{c.name: c for c in (*COUNTED_CYCLES, *LOADING, *RECORD)}.values()], mapping
        )
        head = islice(
            source.open("loading", either.score, reader.conventions.encoding, Findings()).rows,
            HEAD_ROWS,
        )
        found = (either.match(0, cell) for row in head for cell in row)
        names = {header.column.name for header in found if header}
        if {"min_pressure", "cycles"} <= names:
            table = reader.table(line.loading, "loading", COUNTED_CYCLES, mapping)
            counted = None if table is None else loading_of_counts(table, line, findings)
            return None if counted is None else LineLoading((counted,), station)
        if not {"stress_ratio", "frequency"} & names:
            record = read_record(source, line, reader)
            return loading_from(
                record,
                line,
                cracks.distance if cracks else np.zeros(0),
                read_at,
                reader.conventions.system,
                findings,
            )
    except InputError as error:
        findings.problems.extend(error.problems)
        return None
    table = reader.table(line.loading, "loading", LOADING, mapping)
    blocks = (
        None
        if table is None
        else loading_of(
            table, line.max_pressure, np.rint(read_at.min(initial=np.inf) * DAYS_PER_YEAR), findings
        )
    )
    return None if blocks is None else LineLoading((blocks,), station)


def _strength(
    line: PipelineSettings, cracks: CrackSet, length: Array, findings: Findings
) -> Strength | None:
    tensile = cracks.latest("tensile")
    if np.isnan(tensile).all():
        findings.assume(
            "no grade or tensile_strength is given, so life ends at the depth limit, with no "
            "check of failure pressure",
            [line.name],
        )
        return None
    smys = cracks.latest("smys")
    if (unknown := np.isnan(length + smys + tensile)).any():
        findings.warn(
            f"{line.name}: failure pressure is not checked for a crack with no length or no grade",
            cracks.names[unknown],
        )
    body, seam = _UNKNOWN_CHARPY[line.rules.crack_incident]
    if line.charpy_energy is None:
        findings.assume(f"charpy_energy is not given, so it is {body} ft·lb", [line.name])
    if line.seam_charpy_energy is None and cracks.at_seam.any():
        findings.assume(
            f"seam_charpy_energy is not given, so it is at most {seam} ft·lb", [line.name]
        )
    if "profile" not in line.model_fields_set:
        findings.assume("profile is not given, so cracks are taken as rectangular", [line.name])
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
