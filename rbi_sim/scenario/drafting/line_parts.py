"""A pipeline's part of a draft. It has the first claim on every table in the user's files."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from rbi_sim.scenario.drafting.line_draft import LINE_QUESTIONS, LineDraft
from rbi_sim.scenario.drafting.questions import Question


@dataclass(frozen=True)
class LineParts:
    """`tables` has the reference of each table that is used, with what it is in a few words."""

    settings: dict[str, Any] = field(default_factory=dict)
    questions: list[Question] = field(default_factory=list)
    tables: dict[str, str] = field(default_factory=dict)


def line_parts(files: Mapping[Path, str], units: str | None) -> LineParts:
    """`files` has each file's reference in the settings. Empty if no file holds an ILI listing."""
    line = LineDraft()
    for path, reference in files.items():
        line.take(path, reference)
    if not line.listings:
        return LineParts()
    runs = [{"file": name} | ({"date": day} if day else {}) for name, day in line.listings.items()]
    loading = {"loading": line.loading} if line.loading else {}
    questions = [replace(q, setting=("pipelines", 0, *q.setting)) for q in LINE_QUESTIONS]
    questions += [
        Question(("pipelines", 0, "runs", n, "date"), "the day of this run, such as 2026-06-02")
        for n, run in enumerate(runs)
        if "date" not in run
    ]
    tables = dict.fromkeys(line.listings, "an ILI listing")
    tables |= {line.loading: "the line's pressures"} if line.loading else {}
    settings = {"pipelines": [{"name": "Line", "model": "auto", **loading, "runs": runs}]}
    return LineParts(settings, questions, tables)
