"""A drafted scenario as TOML to fill in, and as a summary for the terminal."""

import json
import re
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

import pandas as pd

from rbi_sim.problems import InputError
from rbi_sim.reading.headers import UNDECIDED
from rbi_sim.report.as_read_text import as_read_lines
from rbi_sim.report.wording import clipped, counted, printable
from rbi_sim.scenario.drafting.draft import Drafted
from rbi_sim.scenario.drafting.found_tables import FoundTable
from rbi_sim.scenario.drafting.questions import Question
from rbi_sim.scenario.settings.changes import Setting

_OPENING = """\
# Drafted by rbi-sim init --from. The tables are read where they are, and are never changed.
# On each line marked FILL IN, take away the first # and give the value. Check the other lines too.
"""
_REMARKS: dict[Setting, str] = {
    ("rbi_date",): "the day of the assessment, on which planning starts",
    ("input", "strict"): "refuse what may give a wrong number, where a warning is the default",
    **{
        (
            "columns",
            role,
            UNDECIDED,
        ): f"not used until each is answered under [input.headers.{role}]"
        for role in ("components", "readings")
    },
    ("input", "require_units"): "no unit is guessed",
    ("planning", "objective"): "weigh the cost of work against that of the failures it prevents",
    ("targets", "min_thickness"): "flag each wall that reaches its minimum",
}


_ORDER = ("input", "columns", "values", "defaults", "by_component", "targets", "planning", "costs")


def as_toml(draft: Drafted) -> str:
    groups: dict[Setting, list[str]] = {}
    for setting, value in _leaves(draft.settings):
        remark = f"  # {_REMARKS[setting]}" if setting in _REMARKS else ""
        line = f"{_key(str(setting[-1]))} = {_value(value)}{remark}"
        groups.setdefault(setting[:-1], []).append(line)
    for question in draft.questions:
        groups.setdefault(question.setting[:-1], []).append(_commented(question))
    blocks = (
        "\n".join([_heading(group), *groups[group]] if group else groups[group])
        for group in sorted(groups, key=_block_order)
    )
    return _OPENING + "\n\n".join(blocks) + "\n"


def _block_order(group: Setting) -> tuple[int, list[tuple[int, str]]]:
    """An item of a list comes before its own groups, and they before the next item."""
    rank = -1 if not group else _ORDER.index(group[0]) if group[0] in _ORDER else len(_ORDER)
    listed = any(isinstance(part, int) for part in group)
    return rank, [(p, "") if isinstance(p, int) else (0, p) for p in group if listed]


def _heading(group: Setting) -> str:
    name = ".".join(_key(part) for part in group if isinstance(part, str))
    return f"[[{name}]]" if isinstance(group[-1], int) else f"[{name}]"


def _leaves(settings: Mapping[str, Any], *group: str | int) -> Iterator[tuple[Setting, Any]]:
    for name, value in settings.items():
        if isinstance(value, dict):
            yield from _leaves(value, *group, name)
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            for position, item in enumerate(value):
                yield from _leaves(item, *group, name, position)
        else:
            yield (*group, name), value


def _commented(question: Question) -> str:
    example = "" if question.example is None else _value(question.example)
    mark = "FILL IN" if question.needed else "Optional"
    return f"# {_key(str(question.setting[-1]))} = {example}  # {mark}: {_asked(question)}"


def _asked(question: Question) -> str:
    parts = [
        question.text,
        f"One of: {', '.join(map(_value, question.choices))}" if question.choices else "",
        f"Its cells: {'; '.join(question.samples)}" if question.samples else "",
    ]
    return _one_line(". ".join(filter(None, parts)))


def _dotted(setting: Setting) -> str:
    return ".".join(str(part + 1) if isinstance(part, int) else _key(part) for part in setting)


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name) else _value(name)


def _value(value: Any) -> str:
    if isinstance(value, date):
        return str(value)
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _one_line(text: str) -> str:
    return " ".join(printable(text).split())


def summary(draft: Drafted, as_read: pd.DataFrame) -> Iterator[str]:
    for table in draft.tables:
        yield from _table_lines(table)
    for reference, what in draft.line.tables.items():
        yield f"{reference.rpartition('/')[2]}: {what}."
    if needed := [question for question in draft.questions if question.needed]:
        yield "\nStill needed, on the lines marked FILL IN:"
        for question in needed:
            yield f"  {_dotted(question.setting)}: {clipped(_asked(question), 240)}"
    if draft.problems:
        yield "\nIn the files themselves:"
        yield from (f"  {_one_line(line)}" for line in str(InputError(draft.problems)).split("\n"))
    if draft.trial and draft.trial.shown:
        yield from as_read_lines(as_read, draft.trial.shown.settings.units)
        taken = [
            f"{_key(str(setting[-1]))} = {_value(value)}"
            for setting, value in draft.trial.shown_with.items()
            if setting[0] in ("units", "input", "values")
            and "survey_dates" not in setting
            and setting in {question.setting for question in needed}
        ]
        if taken:
            yield f"  Until you answer, this takes {_one_line(', '.join(taken))}."


def _table_lines(table: FoundTable) -> Iterator[str]:
    name = table.reference.rpartition("/")[2]
    if not table.role:
        yield f"{name}: not used. It is none of our tables, or a second of its kind."
        return
    if not table.header_row:
        yield f"{name}: components, in the RiskWISE layout."
        return
    yield f"{name}: {table.role}, {counted(table.rows, 'row')} under row {table.header_row}."
    for ours, theirs in table.matched.items():
        is_spots = len(theirs) > 1 and ("reading" in ours or "measured" in ours)
        headers = f"the least of {', '.join(theirs)}" if is_spots else " + ".join(theirs)
        yield f"  {ours:<24} from {_one_line(headers)}"
    if table.questions:
        yield f"  For you to place: {_one_line(', '.join(q.column for q in table.questions))}"
    for header, why in table.passed.items():
        yield f"  Ignored, since {why}: {_one_line(header)}"
    if table.unused:
        yield f"  Not used: {_one_line(', '.join(table.unused))}"
