"""Joins the logbook's results to a kind's own table of work."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.reading.columns import text
from rbi_sim.reading.joins import stacked
from rbi_sim.reading.table import Table
from rbi_sim.scenario.programme.records import Records, near, recorded_table, work_in

# The logbook keeps the life that an inspection found as the text of its finding.
_LIFE_LEFT = "years left: "
_FINDINGS = ("finding", "measured_thickness", "remaining_life")


def as_finding(remaining_life: Array) -> Array:
    return np.array([f"{_LIFE_LEFT}{years!r}" for years in remaining_life.tolist()], dtype=object)


def with_recorded_work(table: Table, tag: str, names: Array, records: Records) -> Table:
    """The table without booked work that was missed, and with what was recorded. Work that is in
    both counts once: as the user's own row has it, if that is done and has a finding.
    """
    columns, keys = table.columns, ["component", "action"]
    as_events = replace(
        table,
        columns={**columns, "component": text("component", ""), "event": text("event", "")},
        values={**table.values, "component": table[tag], "event": table["action"]},
    )
    as_events = records.settled(as_events)
    own, results = work_in(as_events), records.logbook.results
    rows = records.logbook.rows_of(results[results["component"].isin(names)])
    done = ((own["status"] != "planned") & (own["date"] <= records.today)).to_numpy()
    graded = own["effectiveness"].where(own["action"] == "inspect", "")
    records.other_work.append(own.assign(effectiveness=graded, partial=False)[done])
    values = {name: cells for name, cells in as_events.values.items() if name in columns}
    table = replace(as_events, columns=columns, values=values)
    if not len(rows):
        return table
    says_more = done & np.any([table.given(n) for n in _FINDINGS if n in columns], axis=0)
    rows = rows[near(rows, own[says_more], keys, records.survey_days) < 0]
    table = table.only(np.flatnonzero(near(own, rows, keys, records.survey_days) < 0))
    if not len(rows):
        return table
    life = rows["finding"].str.removeprefix(_LIFE_LEFT)
    rows = rows.assign(
        **{tag: rows["component"]},
        status="done",
        finding=rows["finding"].replace("", "none"),
        remaining_life=pd.to_numeric(life, errors="coerce").astype(float),
    )
    added = recorded_table(rows, list(columns.values()), " ".join(n for n in columns if n in rows))
    return stacked([table, added]) if len(table) else added
