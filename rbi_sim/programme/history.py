"""`history.csv`: all that is known to have happened to each component, in date order."""

import json
from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from rbi_sim.days import to_date, to_dates
from rbi_sim.logbook.frames import iso, to_days
from rbi_sim.logbook.store import Logbook
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.programme.records import dated_names, work_in

_TEXT = "component event job mechanism effectiveness location finding detail inspector report"
_NUMBERS = "measured_thickness expected_reading cost df_total pof"
_COLUMNS = (
    "date component event job mechanism effectiveness location measured_thickness "
    "expected_reading finding df_total pof cost inspector report detail source entry "
    "entered by reason voided_by"
)


def history_of(scenario: Scenario) -> pd.DataFrame:
    """What was voided is here too, with the entry that voided it."""
    logbook = scenario.programme.logbook
    parts = [*_own_rows(scenario), *_logged(logbook)]
    table = pd.concat([part for part in parts if len(part)] or [pd.DataFrame()], ignore_index=True)
    table = table.reindex(columns=_COLUMNS.split())
    entries = logbook["entries"].set_index("entry")
    for name, column in (("entered", "time"), ("by", "made_by"), ("reason", "reason")):
        table[name] = table["entry"].map(entries[column])
    table["entry"] = table["entry"].fillna(0).astype(int)
    table = table.sort_values(["date", "entry"], kind="stable", ignore_index=True)
    table["date"] = to_dates(table["date"].to_numpy(float))
    table["entry"] = table["entry"].astype(str).replace("0", "")
    for name in (*_TEXT.split(), "source", "entered", "by", "reason", "voided_by"):
        table[name] = table[name].astype(object).fillna("")
    return table.astype(dict.fromkeys(_NUMBERS.split(), float))


def _own_rows(scenario: Scenario) -> Iterator[pd.DataFrame]:
    programme, today = scenario.programme, scenario.plant_or_empty().period[0]
    booked = programme.jobs["job"][programme.jobs["scheduled"]]
    if (tables := programme.own_tables) is not None and scenario.plant is not None:
        components = scenario.plant.components
        yield pd.DataFrame(
            {"date": components["start_date"], "component": components["component"]}
        ).assign(event="start", source=str(components.location))
        for table in (tables.inspections, tables.events, tables.readings):
            if table is tables.readings:
                rows = work_in(table).assign(action="reading")[table.given("measured_thickness")]
            else:
                rows = work_in(table)
                is_job = pd.Index(dated_names(rows)).isin(booked) & (rows["status"] != "done")
                rows = rows.assign(detail=np.where(is_job, "booked, and no record of work", ""))
            where = table.provenance("")
            found = table["finding"] if "finding" in table.columns else np.full(len(table), "")
            yield rows[rows["date"] <= today].assign(
                event=rows["action"],
                measured_thickness=pd.Series(table["measured_thickness"]),
                finding=pd.Series(found),
                source=pd.Series(np.array([str(p) for p in where.origins])[where.origin]),
            )
    for line in scenario.pipelines:
        recorded = programme.logbook.results.query("component == @line.name")["date"]
        work = [(to_days([run.date])[0], "ili", "") for run in line.settings.runs]
        work += [
            (event.day, event.kind, event.subject)
            for event in line.events
            if event.day <= today and event.day not in set(recorded)
        ]
        own = pd.DataFrame(work, columns=["date", "event", "detail"])
        yield own.assign(component=line.name, source="the scenario")


def _logged(logbook: Logbook) -> Iterator[pd.DataFrame]:
    if not logbook.last_entry:
        return
    entries = logbook["entries"].set_index("entry")
    # A void is made on no scenario's date, so it takes that of the entry before it.
    made_on = entries["as_of"].ffill()
    for number, entry in logbook["revisions"][["revision", "entry"]].to_numpy().tolist():
        risks = logbook.issued("components", number)
        due = iso(to_days(risks["target_date"]))
        category = risks["risk_category"].to_numpy(object)
        detail = f"revision {number}" + np.where(category != "", ", risk " + category, "")
        detail += np.where(due != "", ", passes a target on " + due + " with no work", "")
        yield risks.assign(date=made_on[entry], event="issued", entry=entry, detail=detail)
        changes = logbook.issued("changes", number)
        words = [_in_words(row) for row in changes.to_dict("records")]
        yield changes.assign(
            date=made_on[entry], event=changes["change"], entry=entry, detail=words
        )
    jobs = logbook["commitments"]
    due = iso(jobs["due_by"])
    detail = "for " + iso(jobs["date"]) + np.where(due != "", ", due by " + due, "")
    yield jobs.assign(
        date=jobs["entry"].map(made_on), event="committed", detail=detail, location=""
    )
    results = logbook["results"].assign(voided_by=_voided_by(logbook, logbook["results"]))
    rows = logbook.rows_of(results)
    yield rows.assign(
        event=rows["action"],
        effectiveness=rows["grade"],
        cost=rows["cost"].where(~rows.duplicated(["entry", "job"])),
        detail=rows["technique"] + rows["joint"],
        source=rows["file"],
    )
    deferrals = logbook["deferrals"]
    figures = [json.loads(text) for text in deferrals["figures"]]
    deferrals = deferrals.assign(
        date=deferrals["entry"].map(made_on),
        component=[own["component"] for own in figures],
        event=np.where(deferrals["cancelled"] > 0, "cancelled", "deferred"),
        df_total=[own["figures"]["df_total"][-1] for own in figures],
        pof=[own["figures"]["pof"][-1] for own in figures],
        detail=[
            ". ".join([f"until {to_date(until)}", *own["passed"]])
            for until, own in zip(deferrals["until"], figures, strict=True)
        ],
        voided_by=_voided_by(logbook, deferrals),
    )
    yield deferrals
    voided = pd.concat([results, deferrals])[["component", "job", "entry", "voided_by"]]
    voided = voided[voided["voided_by"] != ""].drop_duplicates()
    entry = voided["voided_by"].astype(int)
    yield voided[["component", "job"]].assign(
        date=entry.map(made_on),
        event="voided",
        entry=entry,
        detail="entry " + voided["entry"].astype(str),
    )


def _in_words(change: Mapping[Hashable, Any]) -> str:
    old, new = change["old"], change["new"]
    if change["change"] == "moved":
        old, new = (str(change[n])[:10].replace("NaT", "no date") for n in ("old_date", "new_date"))
    return f"{old} to {new}: " * (change["change"] not in ("new", "dropped")) + str(change["cause"])


def _voided_by(logbook: Logbook, rows: pd.DataFrame) -> "pd.Series[str]":
    found = pd.Series("", index=rows.index, dtype=object)
    for entry, voided, job in logbook["voids"][::-1].to_numpy().tolist():
        found[(rows["entry"] == voided) & ((rows["job"] == job) | (not job))] = str(entry)
    return found


def entries_of(logbook: Logbook) -> pd.DataFrame:
    """`entries.csv`: who wrote to the logbook, when and why."""
    entries = logbook["entries"].rename(columns={"made_by": "by", "time": "entered"})
    revisions, voids = (logbook[name].set_index("entry") for name in ("revisions", "voids"))
    return entries.assign(
        as_of=to_dates(entries["as_of"].to_numpy()),
        revision=entries["entry"].map(revisions["revision"].astype(str)),
        committed_through=to_dates(entries["entry"].map(revisions["through"]).to_numpy(float)),
        voids=entries["entry"].map((voids["voided"].astype(str) + " " + voids["job"]).str.strip()),
    )
