"""The table of conditions under which metal loss or a dent must be repaired, and how soon."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from rbi_sim import pipeline
from rbi_sim.problems import Messages, NoteKind, did_you_mean
from rbi_sim.reading.reader import Reader
from rbi_sim.reading.table import Conventions, Table, refuse_repeats
from rbi_sim.scenario.pipeline.pipeline_columns import RESPONSE_RULES, WHERE_WORDS
from rbi_sim.scenario.settings.pipelines import PipelineSettings

_OURS = Path(pipeline.__file__).parent / "tables" / "response_rules.csv"


@dataclass(frozen=True)
class ResponseRule:
    """The fields are the table's columns. A condition that is NaN or empty always holds."""

    rule: str
    lines: str = ""
    anomaly: str = ""
    due: float = np.nan  # years from discovery
    deeper_than: float = np.nan
    pressure_under: float = np.nan
    safe_pressure_under: float = np.nan
    where: str = ""
    classes: str = ""
    source: str = ""

    @property
    def where_words(self) -> list[str]:
        return self.where.casefold().replace(",", " ").split()

    @property
    def location_classes(self) -> list[str]:
        return self.classes.replace(",", " ").split()


def response_rules_of(line: PipelineSettings, reader: Reader) -> tuple[ResponseRule, ...]:
    """Those for the line's product, with the user's changes."""
    rules = _ours()
    if line.rules.response is not None:
        table = reader.table(line.rules.response, "response", RESPONSE_RULES)
        if table is not None and not table.unreadable:
            rules = _changed(rules, table, reader.messages, "your own rule")
            reader.messages.note(
                NoteKind.OVERRIDE,
                f"{table.location} changes the response rules {', '.join(table['rule'])}",
                [line.name],
            )
    return tuple(own for own in rules.values() if own.lines.startswith(line.product or "gas"))


@cache
def _ours() -> dict[str, ResponseRule]:
    messages = Messages()
    table = Reader(Path(), None, Conventions(), messages).table(_OURS, "response", RESPONSE_RULES)
    assert table is not None
    return _changed({}, table, messages, "")


def _changed(
    rules: dict[str, ResponseRule], table: Table, messages: Messages, source: str
) -> dict[str, ResponseRule]:
    """A row changes the rule of its name in the cells that it fills, or else adds one."""
    changed = dict(rules)
    refuse_repeats(table, ["rule"], "rule", messages)
    for row, name in enumerate(table["rule"].tolist()):
        cells = {n: table[n][row] for n in ResponseRule.__annotations__ if table.given(n)[row]}
        base = rules.get(name, ResponseRule(name))
        rule = replace(base, source=f"{base.source}, as you changed it" if base.source else source)
        rule = changed[name] = replace(rule, **cells)
        unknown = [word for word in rule.where_words if word not in WHERE_WORDS]
        if not (rule.lines and rule.anomaly and rule.due >= 0):
            messages.problem(
                table.cell(row, "rule"),
                f'there is no rule "{name}", and a new one needs lines, anomaly and due.'
                f"{did_you_mean(name, rules)}",
            )
        elif unknown:
            messages.problem(
                table.cell(row, "where"), f'"{unknown[0]}" is not one of: {", ".join(WHERE_WORDS)}'
            )
        elif not set(rule.location_classes) <= set("1234"):
            messages.problem(table.cell(row, "classes"), "write classes from 1 to 4, as in: 3 4")
        elif rule.anomaly == "dent" and np.fmax(rule.pressure_under, rule.safe_pressure_under) > 0:
            messages.problem(table.cell(row, "anomaly"), "a dent has no failure pressure")
        if table["used"][row] == 0:
            del changed[name]
    return changed
