"""Drafts a scenario around the user's files, which it only reads."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from rbi_sim.problems import Location, Problem, refusal
from rbi_sim.reading import workbooks
from rbi_sim.reading.headers import IGNORE, UNDECIDED
from rbi_sim.reading.units import UnitSystem
from rbi_sim.scenario.drafting.asset_tables import asset_tables
from rbi_sim.scenario.drafting.found_tables import COLUMNS_OF, FoundTable, found_tables
from rbi_sim.scenario.drafting.line_parts import LineParts, line_parts
from rbi_sim.scenario.drafting.questions import Question
from rbi_sim.scenario.drafting.sheets import sheets_in
from rbi_sim.scenario.drafting.trial import Trial
from rbi_sim.scenario.plant.register.riskwise import is_riskwise
from rbi_sim.scenario.settings.changes import Setting, put
from rbi_sim.scenario.settings.schema import FORMAT

_OWNERS_CHOICES = (
    Question(
        ("targets", "pof"), "failures a year. Set the targets that your site uses", 3.06e-3, False
    ),
    Question(("targets", "df"), "the highest total damage factor", 100, False),
    Question(("targets", "code_interval"), "hold the API 510 and 570 intervals too", True, False),
    *(Question(("costs", grade), f"a grade {grade} inspection", None, False) for grade in "ABC"),
    Question(("defaults", "cost_replace"), "new metal, which the plan may then use", None, False),
    Question(("defaults", "cof_financial"), "a failure, to compare total costs", None, False),
    Question(("turnarounds",), "their first days, such as [2029-04-01, 2033-04-01]", None, False),
)

_MONEY_TARGET = Question(
    ("targets", "financial_risk"), "money a year, for each asset", 50_000, False
)
_LINE_TARGET = Question(("targets", "pof"), "failures a year, for the whole line", 0.01, False)


@dataclass(frozen=True)
class Drafted:
    """`trial` is the draft as it loads with a trial answer to each question, if it does."""

    settings: dict[str, Any]
    questions: list[Question]
    tables: list[FoundTable]
    # What no setting can mend.
    problems: list[Problem]
    line: LineParts
    trial: Trial | None = None


def draft_scenario(
    files: Sequence[Path],
    file: Path,
    today: date,
    units: UnitSystem | None,
    answers: Mapping[Setting, Any],
) -> Drafted:
    """`file` is where the settings will be. Each answer is written in, and is not asked for."""
    units = answers.get(("units",), units)
    settings: dict[str, Any] = {"format": FORMAT, "rbi_date": today, "input": {"strict": True}}
    put(settings, *((("units",), units) if units else (("input", "require_units"), True)))
    references = {path: _reference(path, file) for path in files}
    riskwise = [path for path in references if _is_riskwise(path)]
    tables = [FoundTable(references.pop(path), "components") for path in riskwise]
    if riskwise:
        settings["input"]["layout"] = "riskwise"
    sheets = [sheet for path, name in references.items() for sheet in sheets_in(path, name)]
    others, asked = asset_tables(sheets)
    settings |= {table.role: table.reference for table in others}
    sheets = [sheet for sheet in sheets if sheet.reference not in {t.reference for t in others}]
    line = line_parts(references, units)
    tables += found_tables(
        [sheet for sheet in sheets if sheet.reference not in line.tables], units, today
    )
    for role in COLUMNS_OF:
        _add_tables(settings, role, [table for table in tables if table.role == role])

    tables += others

    trial = None
    if settings.keys() & {"components", "readings"}:
        settings["targets"] = {"min_thickness": True}
        settings["planning"] = {"objective": "total_cost"}
        trial = Trial(settings, file, tables, answers)
        trial.run()
        questions = [*trial.questions, *asked, *line.questions, *_OWNERS_CHOICES]
        questions += [_MONEY_TARGET] * bool(others)
    elif others:
        settings["targets"] = {"code_interval": True}
        trial = Trial(settings, file, tables, answers)
        trial.run()
        questions = [*trial.questions, *asked, *line.questions, _MONEY_TARGET, _OWNERS_CHOICES[-1]]
    elif line.tables:
        settings["input"].pop("require_units", None)
        questions = [*line.questions, _LINE_TARGET]
    else:
        raise refusal(
            Location(", ".join(map(str, files))),
            "no table of components or of thickness readings was found. One needs a header row, "
            "with a column that names the component or its equipment. Nor was an ILI listing, "
            "which needs a distance and a depth",
        )
    _merge(settings, line.settings)
    for setting, value in answers.items():
        put(settings, setting, value)
    questions = [question for question in questions if question.setting not in answers]
    return Drafted(settings, questions, tables, trial.remaining if trial else [], line, trial)


def _is_riskwise(path: Path) -> bool:
    return path.suffix.lower() in workbooks.ENDINGS and path.is_file() and is_riskwise(path)


def _merge(settings: dict[str, Any], more: Mapping[str, Any]) -> None:
    for name, value in more.items():
        if isinstance(value, dict):
            _merge(settings.setdefault(name, {}), value)
        else:
            settings[name] = value


def _reference(path: Path, file: Path) -> str:
    """Relative, so that the two can be moved together, unless they share no folder."""
    path, folder = path.resolve(), file.resolve().parent
    related = path.parts[:2] == folder.parts[:2]
    return (Path(os.path.relpath(path, folder)) if related else path).as_posix()


def _add_tables(settings: dict[str, Any], role: str, tables: list[FoundTable]) -> None:
    if role not in ("components", "readings"):
        for extra in tables[1:]:
            extra.role = ""
        tables = tables[:1]
    if not tables:
        return
    references = [table.reference for table in tables]
    settings[role] = references if len(references) > 1 else references[0]
    for table in tables:
        for name, words in table.words.items():
            _merge(settings, {"values": {name: words}})
    mapping = {}
    for ours in dict.fromkeys(name for table in tables for name in table.mapping):
        # One mapping serves all the tables, so it has each one's headers for that column.
        source = [table.mapping.get(ours) or table.matched.get(ours, []) for table in tables]
        headers = list(dict.fromkeys(header for own in source for header in own))
        if ours == IGNORE:
            used = {h for table in tables for own in table.matched.values() for h in own}
            mapping[ours] = [header for header in headers if header not in used]
        elif ours == UNDECIDED or max(map(len, source)) > 1:
            mapping[ours] = (
                headers
                if ours == UNDECIDED or "read" in ours or "measured" in ours
                else max(source, key=len)
            )
        else:
            mapping[ours] = " | ".join(headers)  # type: ignore[assignment]
    if mapping := {ours: theirs for ours, theirs in mapping.items() if theirs}:
        put(settings, ("columns", role), mapping)
