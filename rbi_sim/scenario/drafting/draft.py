"""Drafts a scenario around the user's files, which it only reads."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from rbi_sim.problems import Location, Problem, refusal
from rbi_sim.reading import workbooks
from rbi_sim.reading.cells import quoted
from rbi_sim.scenario.drafting.found_tables import COLUMNS_OF, FoundTable, tables_in
from rbi_sim.scenario.drafting.line_parts import LineParts, line_parts
from rbi_sim.scenario.drafting.questions import Question
from rbi_sim.scenario.drafting.trial import Trial
from rbi_sim.scenario.plant.register.riskwise import is_riskwise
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

_LINE_TARGET = Question(("targets", "pof"), "failures a year, for the whole line", 0.01, False)


@dataclass(frozen=True)
class Draft:
    settings: dict[str, Any]
    questions: list[Question]
    tables: list[FoundTable]
    # What no setting can mend.
    problems: list[Problem]
    line: LineParts


def draft_scenario(files: Sequence[Path], file: Path, today: date, units: str | None) -> Draft:
    """`file` is where the settings will be, in a folder that exists."""
    settings: dict[str, Any] = {"format": FORMAT, "rbi_date": today}
    settings |= {"units": units} if units else {"input": {"require_units": True}}
    tables: list[FoundTable] = []
    others: dict[Path, str] = {}
    for path in dict.fromkeys(files):
        reference = _reference(path, file.parent)
        if path.suffix.lower() in workbooks.ENDINGS and path.is_file() and is_riskwise(path):
            settings.setdefault("input", {})["layout"] = "riskwise"
            tables.insert(0, FoundTable(reference, "components"))
        else:
            tables += tables_in(path, reference)
            others[path] = reference
    line = line_parts(others, units)
    tables = [table for table in tables if table.reference not in line.tables]
    for role in COLUMNS_OF:
        _add_tables(settings, role, [table for table in tables if table.role == role])
    if not settings.keys() & {"components", "readings"}:
        if line.tables:
            settings.pop("input", None)
            return Draft(
                settings | line.settings, [*line.questions, _LINE_TARGET], tables, [], line
            )
        raise refusal(
            Location(", ".join(map(str, files))),
            "no table of components or of thickness readings was found. One needs a header row, "
            "with a column that names the component or its equipment. Nor was an ILI listing, "
            "which needs a distance and a depth",
        )
    settings["targets"] = {"min_thickness": True}

    named = any(table.matched.keys() & {"specification", "material"} for table in tables)
    trial = Trial(settings, file, has_specification=named or "layout" in settings.get("input", {}))
    for table in (table for table in tables if table.role):
        for header, options in table.doubtful.items():
            for option in options:
                why = (
                    "if that is what it is"
                    if len(options) == 1
                    else f"keep this line or the other one for {quoted(header)}"
                )
                question = Question(("columns", table.role, option), why, header, len(options) > 1)
                trial.questions.append(question)
            if len(options) > 1:
                trial.answer(("columns", table.role, options[0]), header)
    trial.run()
    questions = [*trial.questions, *line.questions, *_OWNERS_CHOICES]
    return Draft(settings | line.settings, questions, tables, trial.remaining, line)


def _reference(path: Path, folder: Path) -> str:
    """Relative, so that the two can be moved together, unless they share no folder."""
    path, folder = path.resolve(), folder.resolve()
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
        for ours, theirs in table.mapping.items():
            mapping = settings.setdefault("columns", {}).setdefault(role, {})
            header = theirs if len(theirs) > 1 else theirs[0]
            earlier = mapping.setdefault(ours, header)
            if (
                isinstance(earlier, str)
                and isinstance(header, str)
                and header not in earlier.split(" | ")
            ):
                mapping[ours] = f"{earlier} | {header}"
        used = {
            header for other in tables for headers in other.matched.values() for header in headers
        }
        if ignored := [header for header in table.ignored if header not in used]:
            settings.setdefault("input", {}).setdefault("ignore_columns", []).extend(ignored)
