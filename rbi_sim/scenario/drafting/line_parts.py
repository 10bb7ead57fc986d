"""A pipeline's part of a draft. It has the first claim on every table in the user's files."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from rbi_sim.scenario.drafting import line_facts
from rbi_sim.scenario.drafting.line_tables import (
    CRACK_TABLE,
    LISTING,
    PRESSURES,
    SETTINGS,
    LineTable,
    has_dates,
    line_tables,
    words_of,
)
from rbi_sim.scenario.drafting.questions import Question
from rbi_sim.scenario.pipeline.feature_words import (
    CRACK,
    DENT,
    KINDS,
    METAL_LOSS,
    is_known,
    kind_of,
    names_kind,
)
from rbi_sim.scenario.pipeline.pipeline_columns import CRACKS
from rbi_sim.scenario.settings.changes import Setting, put
from rbi_sim.scenario.settings.pipelines import DETECTS

_MOST_WORDS = 12


@dataclass(frozen=True)
class LineParts:
    """`tables` has the reference of each table that is used, with what it is in a few words."""

    settings: dict[str, Any] = field(default_factory=dict)
    questions: list[Question] = field(default_factory=list)
    tables: dict[str, str] = field(default_factory=dict)

    def ask(self, setting: Setting, text: str, example: Any = None, **more: Any) -> None:
        if all(question.setting != setting for question in self.questions):
            self.questions.append(Question(setting, text, example, **more))


def line_parts(files: Mapping[Path, str], units: str | None) -> LineParts:
    """`files` has each file's reference in the settings. Empty if none holds a line's anomalies.

    The listings are taken as runs of one line, and each table of cracks as a line of its own.
    """
    sheets = {path: list(line_tables(path, reference)) for path, reference in files.items()}
    found = [table for own in sheets.values() for table in own]
    days = {
        table.reference: line_facts.run_date(table, [other for other in own if not other.role])
        for own in sheets.values()
        for table in own
        if table.role == LISTING
    }
    listings = [table for table in found if table.role == LISTING]
    listings.sort(key=lambda table: (days[table.reference] or date.max, table.name))
    lines = [listings] * bool(listings) + [[table] for table in found if table.role == CRACK_TABLE]
    if not lines:
        return LineParts()
    names = ["Line", *(f"Line {number + 1}" for number in range(1, len(lines)))]
    parts = LineParts({"pipelines": [{"name": name, "model": "auto"} for name in names]})
    pressures = next((table for table in found if table.role == PRESSURES), None)
    for number, tables in enumerate(lines):
        line = ("pipelines", number)
        if tables is listings:
            put(parts.settings, (*line, "runs"), [{"file": table.reference} for table in tables])
            for run, table in enumerate(tables):
                _draft_run(parts, (*line, "runs", run), table, days[table.reference])
        else:
            put(parts.settings, (*line, "cracks"), tables[0].reference)
            _draft_columns(parts, (*line, "columns", "cracks"), tables[0], [c.name for c in CRACKS])
        _draft_pipe(parts, line, tables)
        _ask_of_its_threats(parts, line, tables)
        if pressures:
            put(parts.settings, (*line, "loading"), pressures.reference)
            parts.tables[pressures.reference] = PRESSURES
            if not has_dates(pressures):
                why = f'the time over which {pressures.name} was counted, such as "90 days"'
                parts.ask((*line, "record", "period"), why, table=pressures.reference)
    if units is None:
        _ask_for_units(parts, [table for tables in lines for table in tables])
    return parts


def _draft_columns(parts: LineParts, at: Setting, table: LineTable, columns: Sequence[str]) -> None:
    """One header that may be a column is mapped. Among several, the user chooses."""
    said = [table.role]
    for name in columns:
        headers = [
            table.headers[position]
            for position in table.known.get(name) or table.guessed.get(name, [])
        ]
        is_guess = name not in table.known
        if is_guess and f"{name}_percent" in table.known:
            continue
        if len(headers) > 1:
            why = f"which column of {table.name} is the {name.replace('_', ' ')}"
            parts.ask((*at, name), why, choices=tuple(headers), table=table.reference)
        elif headers and is_guess:
            in_percent = name == "depth" and table.role == CRACK_TABLE and "%" in headers[0]
            put(parts.settings, (*at, "depth_percent" if in_percent else name), headers[0])
            said.append(f'{name} from "{headers[0]}"')
    parts.tables[table.reference] = "; ".join(said)


def _draft_run(parts: LineParts, run: Setting, table: LineTable, day: date | None) -> None:
    columns = [name for name in table.known | table.guessed if name not in SETTINGS]
    _draft_columns(parts, (*run, "columns"), table, columns)
    about = {"table": table.reference}
    if day:
        put(parts.settings, (*run, "date"), day)
        parts.tables[table.reference] += f"; run on {day}"
    else:
        several = ". It holds several dates: give each run a table of its own" * (
            len(table.counts("date")) > 1
        )
        parts.ask(
            (*run, "date"),
            f"the day of the run in {table.name}, such as 2026-06-02{several}",
            **about,
        )
    if (bare := table.positions("depth")) and not any(map(table.unit_at, bare)):
        samples = tuple(str(cell) for cell in table.cells(bare[0])[:4])
        why = f'the unit of "{table.headers[bare[0]]}", where % is of the wall'
        parts.ask((*run, "depth_unit"), why, choices=("%", "mm", "in"), samples=samples, **about)
    if not table.positions("type") and not table.positions("identification"):
        if kinds := _kinds_in(table):
            put(parts.settings, (*run, "detects"), [DETECTS.options[kind] for kind in kinds])
        else:
            why = f"what the rows of {table.name} are, since it has no column of types"
            parts.ask((*run, "detects"), why, choices=DETECTS.options[:2], **about)
    elif not table.positions("identification"):
        for word in [word for word in table.counts("type") if not is_known(word)][:_MOST_WORDS]:
            why = "what this type is. Left as it is, it is not assessed"
            choices = (*KINDS[:3], "girth weld", "fitting")
            parts.ask(("values", "type", word), why, needed=False, choices=choices, **about)


def _kinds_in(table: LineTable) -> set[int]:
    """By its types, or else by its headers. Empty if neither says."""
    if table.role == CRACK_TABLE:
        return {CRACK}
    if words := [*table.counts("type"), *table.counts("identification")]:
        return {kind_of(word) for word in words} & {CRACK, METAL_LOSS, DENT}
    headers = " ".join(map(words_of, table.headers))
    kinds = {kind for kind in (CRACK, METAL_LOSS) if names_kind(headers, kind)}
    return kinds if len(kinds) == 1 else set()


def _draft_pipe(parts: LineParts, line: Setting, tables: Sequence[LineTable]) -> None:
    """What the last table to hold it says of the pipe. The pressure is only ever offered."""
    held = {
        name: (value, own) for own in tables for name, value in line_facts.of_the_pipe(own).items()
    }
    for name, (value, table) in held.items():
        if name != "max_pressure":
            put(parts.settings, (*line, name), value)
            parts.tables[table.reference] += f"; {name} is {value}"
    for name, text in {
        "outside_diameter": 'with its unit, such as "508 mm"',
        "wall_thickness": 'the nominal wall, such as "7.9 mm"',
    }.items():
        if name not in held:
            parts.ask((*line, name), text)
    offers = [
        f"{own.name} has {listed}"
        for own in tables
        if (listed := line_facts.of_the_pipe(own).get("max_pressure"))
    ]
    why = "the maximum operating pressure" + (
        f" today. {', and '.join(offers)}" if offers else ', such as "6.4 MPa"'
    )
    parts.ask((*line, "max_pressure"), why, held["max_pressure"][0] if offers else None)


def _ask_of_its_threats(parts: LineParts, line: Setting, tables: Sequence[LineTable]) -> None:
    """Where the kind of anomaly is not known, what either kind needs is asked as optional."""
    kinds = [_kinds_in(table) for table in tables]
    corroded_runs = sum(METAL_LOSS in own or not own for own in kinds)
    corroded = any(METAL_LOSS in own for own in kinds)
    ruled = corroded or any(DENT in own for own in kinds)

    def ask(name: str, text: str, example: Any, *, needed: bool = False, **more: Any) -> None:
        parts.ask((*line, *name.split(".")), text, example, needed=needed, **more)

    if not parts.settings["pipelines"][line[1]].keys() & {"grade", "smys"}:
        ask(
            "grade",
            "the API 5L grade, without which no failure pressure is known",
            "X60",
            needed=corroded,
        )
    ask(
        "product",
        "it sets the rules, and the time between runs",
        "gas",
        needed=ruled,
        choices=("gas", "liquid"),
    )
    ask(
        "sizing_tolerance",
        "of depth, from the vendor's report",
        "10 %" if corroded else "0.5 mm",
        needed=corroded,
    )
    if any(CRACK in own or not own for own in kinds):
        why = "the kind of cracking, if digs have shown it. It spares many digs"
        ask("cracking", why, "high_ph", choices=("high_ph", "near_neutral"))
    if corroded_runs:
        ask("design_factor", "for the safe pressure of metal loss", 0.72)
    if corroded_runs > 1:
        why = "the least corrosion rate that you would plan on, since a run may read shallow"
        ask("metal_loss.least_rate", why, "0.1 mm/yr", needed=corroded)
    elif corroded_runs:
        why = "the corrosion rate, since one run shows none. Or give commissioned"
        ask("metal_loss.rate", why, "0.3 mm/yr", needed=corroded)
    ask("rules.location_class", "of a gas line, from 1 to 4. It may vary, under areas", 1)
    ask("rules.high_consequence_area", "whether the line is in one", True)
    ask("costs.dig", "of one joint. With costs.ili, it sets the cheapest date to run", None)
    ask("costs.ili", "of one run", None)


def _ask_for_units(parts: LineParts, tables: Sequence[LineTable]) -> None:
    sized = [
        (table, at)
        for table in tables
        for name in (
            "distance",
            "offset",
            "length",
            "width",
            "wall_thickness",
            *["depth"] * (table.role == CRACK_TABLE),
        )
        for at in table.positions(name)
        if table.cells(at)
    ]
    if bare := dict.fromkeys(table.headers[at] for table, at in sized if not table.unit_at(at)):
        put(parts.settings, ("input", "require_units"), True)
        why = f"SI is m and mm, and US is ft and in, for {', '.join(bare)}"
        parts.ask(("units",), why, choices=("SI", "US"))
    elif any(re.match("ft|feet|in", table.unit_at(at), re.I) for table, at in sized):
        parts.ask(("units",), "of the results, which are otherwise in SI", "US", needed=False)
