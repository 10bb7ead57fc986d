"""A drafted scenario as TOML to fill in, and as a summary for the terminal."""

import json
import re
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from rbi_sim.report.wording import clipped, counted, printable
from rbi_sim.scenario.drafting.draft import Draft
from rbi_sim.scenario.drafting.line_draft import LINE_QUESTIONS, LineDraft
from rbi_sim.scenario.drafting.questions import Question

_OPENING = """\
# Drafted by rbi-sim init --from. The tables are read where they are, and are never changed.
# On each line marked FILL IN, take away the first # and give the value. Check the other lines too.
"""
_REMARKS = {
    ("rbi_date",): "the day of the assessment, on which planning starts",
    ("input", "require_units"): "no unit is guessed",
    ("targets", "min_thickness"): "flag each wall that reaches its minimum",
}


def as_toml(draft: Draft) -> str:
    groups: dict[tuple[str, ...], list[str]] = {}
    for key, value in _leaves(draft.settings):
        remark = f"  # {_REMARKS[key]}" if key in _REMARKS else ""
        groups.setdefault(key[:-1], []).append(f"{_key(key[-1])} = {_value(value)}{remark}")
    for question in draft.questions:
        groups.setdefault(question.key[:-1], []).append(_commented(question))
    order = ["input", "columns", "values", "defaults", "by_component", "targets", "costs"]
    blocks = [
        "\n".join([f"[{'.'.join(map(_key, group))}]"] * bool(group) + groups[group])
        for group in sorted(groups, key=lambda group: order.index(group[0]) if group else -1)
    ]
    return _OPENING + "\n\n".join([*blocks, *_line_blocks(draft.line)]) + "\n"


def _line_blocks(line: LineDraft) -> Iterator[str]:
    if not line.listings:
        return
    loading = [f"loading = {_value(line.loading)}"] if line.loading else []
    yield "\n".join(
        [
            "[[pipelines]]",
            'name = "Line"',
            'model = "auto"',
            *loading,
            *map(_commented, LINE_QUESTIONS),
        ]
    )
    for reference, day in line.listings.items():
        asked = _commented(
            Question(("date",), "the day of this run, such as 2026-06-02", None, True)
        )
        yield "\n".join(
            ["[[pipelines.runs]]", f"file = {_value(reference)}", f"date = {day}" if day else asked]
        )


def _leaves(settings: Mapping[str, Any], *group: str) -> Iterator[tuple[tuple[str, ...], Any]]:
    for name, value in settings.items():
        if isinstance(value, dict):
            yield from _leaves(value, *group, name)
        else:
            yield (*group, name), value


def _commented(question: Question) -> str:
    example = "" if question.example is None else _value(question.example)
    mark = "FILL IN" if question.needed else "Optional"
    return f"# {_key(question.key[-1])} = {example}  # {mark}: {_one_line(question.why)}"


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name) else _value(name)


def _value(value: Any) -> str:
    if isinstance(value, date):
        return str(value)
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _one_line(text: str) -> str:
    return " ".join(printable(text).split())


def summary(draft: Draft) -> Iterator[str]:
    for table in draft.tables:
        name = table.reference.rpartition("/")[2]
        if not table.role:
            yield f"{name}: not used. It is none of our tables, or a second of its kind."
        elif not table.header_row:
            yield f"{name}: components, in the RiskWISE layout."
        else:
            yield (
                f"{name}: {table.role}, {counted(table.rows, 'row')} under row {table.header_row}."
            )
            for ours, theirs in table.matched.items():
                yield f"  {ours:<24} from {_one_line(' + '.join(theirs))}"
            if table.doubtful:
                yield f"  For you to place: {_one_line(', '.join(table.doubtful))}"
            if table.unused:
                yield f"  Not used: {_one_line(', '.join(table.unused))}"
    questions = list(draft.questions)
    if draft.line.listings:
        yield from (f"{name.rpartition('/')[2]}: an ILI listing." for name in draft.line.listings)
        if draft.line.loading:
            yield f"{draft.line.loading.rpartition('/')[2]}: the line's pressures."
        undated = sum(day is None for day in draft.line.listings.values())
        questions += [
            *LINE_QUESTIONS,
            Question(("date",), f"of {counted(undated, 'run')}", None, undated > 0),
        ]
    if needed := [question for question in questions if question.needed]:
        yield "\nStill needed, on the lines marked FILL IN:"
        for question in needed:
            yield f"  {'.'.join(map(_key, question.key))}: {clipped(_one_line(question.why), 110)}"
    if draft.problems:
        yield "\nIn the files themselves:"
        yield from (f"  {_one_line(str(problem))}" for problem in draft.problems[:10])
