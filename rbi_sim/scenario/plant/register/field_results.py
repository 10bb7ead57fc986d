"""The sheet in which an inspector enters results, read back as inspections and readings."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.reading.columns import number, text
from rbi_sim.reading.joins import stacked
from rbi_sim.reading.reader import Reader
from rbi_sim.reading.table import EMPTY_CELL, Table
from rbi_sim.scenario.plant.columns.history import INSPECTIONS
from rbi_sim.scenario.plant.columns.shared import MONEY
from rbi_sim.scenario.settings.value_types import TableReference

_ENTRIES = ("date", "effectiveness", "measured_thickness", "finding", "technique")
_GUIDANCE = "planned_for grade_asked last_reading expected_reading min_thickness call_below"
_GUIDANCE += " expected_finding expected_life"
RESULT_SHEET = (
    *(
        replace(c, required=False) if c.name in ("date", "mechanism") else c
        for c in INSPECTIONS
        if c.name != "status"
    ),
    text("job", "The job that was done. Empty for work that was not in the plan."),
    text("action", "What was done, as in the plan. Empty means the job's, or an inspection."),
    text("joint", "The joint that was dug.", whole=True),
    text("inspector", "Who did the work."),
    text("report", "The number of their report.", whole=True, aliases="report number, report no"),
    number("actual_cost", "money", "Of the whole job.", aliases="cost", lenient=True, **MONEY),
    *(text(name, "Ignored.") for name in _GUIDANCE.split()),
)


def entered(table: Table) -> Array:
    """A row with no entry is work that is not done yet."""
    unread = [table.unreadable.get(name, np.zeros(len(table), bool)) for name in _ENTRIES]
    return np.asarray(np.any([*(table.given(name) for name in _ENTRIES), *unread], axis=0))


def with_field_results(
    inspections: Table, references: Sequence[TableReference], reader: Reader
) -> Table:
    tables, messages = [inspections] if len(inspections) else [], reader.messages
    for reference in references:
        if (table := reader.table(reference, "field_results", RESULT_SHEET)) is None:
            continue
        done, other = entered(table), table.given("action") & ~table.given("mechanism")
        table.refuse(messages, done & ~table.given("date"), "date", EMPTY_CELL)
        table.refuse(messages, done & ~other & ~table.given("mechanism"), "mechanism", EMPTY_CELL)
        if (done & other).any():
            messages.warn(
                f"{table.location}: only inspections are read from here. Take other work in with "
                "rbi-sim record, or add it to the events",
                table["component"][done & other],
            )
        if not done.all():
            messages.assume(
                f"{table.location}: a row with nothing entered is taken as not done",
                table["component"][~done],
            )
        if len(rows := np.flatnonzero(done & ~other & table.given("date"))):
            own = table.only(rows)
            own.columns = {**own.columns, **Table.empty(INSPECTIONS).columns}
            own.values["status"] = np.full(len(own), "done", dtype=object)
            tables.append(own)
    return stacked(tables) if tables else inspections
