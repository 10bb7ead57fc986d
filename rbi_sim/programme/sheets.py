"""Reads result sheets, and ties each row to its job."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.days import to_date
from rbi_sim.problems import Location, Messages, did_you_mean, some_of
from rbi_sim.programme import asset_rows
from rbi_sim.reading import workbooks
from rbi_sim.reading.columns import fold
from rbi_sim.reading.joins import stacked
from rbi_sim.reading.reader import Reader
from rbi_sim.reading.table import EMPTY_CELL, Table
from rbi_sim.reading.values import word_key
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.plant.columns.history import EVENTS
from rbi_sim.scenario.plant.register.field_results import RESULT_SHEET, entered
from rbi_sim.scenario.programme.known_jobs import job_done_by, series_key, waiting_by_series
from rbi_sim.scenario.programme.records import RENEWALS, SERIES, dated_names

Sheet = str | PathLike[str] | pd.DataFrame
SHEET_NAME = "field_results"
TEXTS = "effectiveness access technique finding location inspector report"
NUMBERS = "date coverage followed_up measured_thickness"
# No saved file rests on these columns, so a cell that cannot be used is refused.
_COLUMNS = asset_rows.with_their_findings(
    [replace(c, required=False, lenient=c.lenient and c.name == "location") for c in RESULT_SHEET]
)
_WORDS = next(c for c in EVENTS if c.name == "event").spellings | {"inspection": "inspect"}


def read_sheets(scenario: Scenario, sheets: Sequence[Sheet], messages: Messages) -> Table:
    """Their rows that have anything entered."""
    reader, tables = Reader(Path(), None, scenario.conventions, messages), []
    for sheet in sheets:
        source = sheet if isinstance(sheet, pd.DataFrame) else _with_sheet_name(str(sheet))
        if (table := reader.table(source, SHEET_NAME, _COLUMNS)) is None:
            continue
        if "date" not in table.headers or not {"job", "component"} & table.headers.keys():
            messages.problem(
                table.location,
                "this is no result sheet. It needs a date, and a job or a component, on each row",
            )
        elif (done := entered(table)).any():
            tables.append(table.only(np.flatnonzero(done)))
    messages.raise_problems()
    return stacked(tables) if tables else Table.empty(_COLUMNS)


def _with_sheet_name(name: str) -> str:
    """The results workbook has other sheets that look like this one."""
    path = Path(name)
    if path.suffix.lower() in workbooks.ENDINGS and path.is_file():
        names = workbooks.sheet_names(path, Location(name))
        return f"{name}#{SHEET_NAME}" if SHEET_NAME in names else name
    return name


def rows_of_sheets(
    scenario: Scenario, table: Table, last_day: float, messages: Messages
) -> pd.DataFrame:
    """A row for each of the table's, with its job. None may be dated after `last_day`."""
    where = table.provenance("")
    texts = {name: table[name] for name in ("job", *SERIES, *TEXTS.split())}
    rows = pd.DataFrame(texts, dtype=object).assign(
        **{name: table[name] for name in NUMBERS.split()},
        cost=table["actual_cost"],
        file=[where.origins[cml].file for cml in where.origin],
        sheet=[where.origins[cml].sheet for cml in where.origin],
        row=where.row,
    )
    rows["action"] = [
        _WORDS.get(fold(word), word.lower().replace(" ", "_")) for word in rows["action"]
    ]
    rows["finding"] = rows["finding"].replace("none", "")
    table.refuse(messages, ~table.given("date"), "date", EMPTY_CELL)
    table.refuse(
        messages,
        table["date"] > last_day,
        "date",
        lambda row: (
            f"{to_date(table['date'][row])} is after {to_date(last_day)}, so the work cannot have "
            "been done yet. Mend the date, or give a later --as-of"
        ),
    )
    _fill_from_jobs(scenario, rows, table, messages)
    _check_work(scenario, rows, table, messages)
    asset_rows.check_and_fill(scenario, rows, table, messages)
    _check_locations(scenario, rows, table, messages)
    messages.raise_problems()
    return rows


def _fill_from_jobs(
    scenario: Scenario, rows: pd.DataFrame, table: Table, messages: Messages
) -> None:
    programme = scenario.programme
    known, names = programme.jobs.set_index("job"), rows["job"].to_numpy()
    own = known.reindex(names).reset_index(drop=True)
    is_known = rows["job"].isin(known.index).to_numpy()
    # Before the first issue, a sheet can only have come from a plan that was not kept.
    unknown = ~is_known & (names != "") & bool(programme.logbook.last_revision)
    unknown |= ~is_known & (names != "") & ~table.given("component")
    table.refuse(
        messages,
        unknown,
        "job",
        lambda row: (
            f'"{names[row]}" is no job of an issued plan.'
            f"{did_you_mean(names[row], known.index[:20_000])} For other work, leave this empty"
        ),
    )
    for name in SERIES:
        given, theirs = rows[name].to_numpy(), own[name].fillna("").to_numpy(object)
        table.refuse(
            messages,
            (given != "") & (theirs != "") & (given != theirs),
            name,
            lambda row, theirs=theirs: (  # type: ignore[misc]
                f'the job "{names[row]}" is for "{theirs[row]}". For other work, name no job'
            ),
        )
        rows[name] = np.where(given == "", theirs, given)
    rows["action"] = rows["action"].replace("", "inspect")
    partial = (rows["action"] == "replace") & (rows["location"] == "")
    rows["location"] = rows["location"].mask(partial, own["location"].fillna(""))
    table.refuse(messages, (rows["component"] == "").to_numpy() & ~unknown, "component", EMPTY_CELL)


def _check_work(scenario: Scenario, rows: pd.DataFrame, table: Table, messages: Messages) -> None:
    plant, lines = scenario.plant_or_empty(), {line.name: line for line in scenario.pipelines}
    name, action = rows["component"], rows["action"]
    on_plant, on_line = name.isin(plant.names), name.isin(list(lines))
    is_job, inspected = rows["job"].isin(scenario.programme.jobs["job"]), action == "inspect"
    sites = {(line.name, site) for line in lines.values() for site in line.anomalies.sites}
    dug = pd.Series([pair in sites for pair in zip(name, rows["joint"], strict=True)], dtype=bool)
    read, everything = rows["measured_thickness"].notna(), [*plant.names[:20_000], *lines]
    rules: list[tuple[Any, str, Any]] = [
        (
            ~on_plant & ~on_line & ~is_job & ~name.isin(["", *asset_rows.names_in(scenario)]),
            "component",
            lambda row: (
                f'"{name[row]}" is not in the scenario.{did_you_mean(name[row], everything)}'
            ),
        ),
        (
            on_plant & ~inspected & ~action.isin(RENEWALS),
            "action",
            f"a component's work is one of: inspect, {', '.join(RENEWALS)}",
        ),
        (on_line & ~is_job & ~action.isin(("dig", "ili")), "action", "a line's work is dig or ili"),
        (on_line & ~is_job & (action == "dig") & ~dug, "joint", "the line has no anomaly here"),
        (on_plant & inspected & (rows["mechanism"] == ""), "mechanism", EMPTY_CELL),
        (
            on_plant & inspected & (rows["effectiveness"] == "") & (rows["technique"] == ""),
            "effectiveness",
            "an inspection needs the grade that was reached, or its technique and coverage",
        ),
        (
            read & (on_line | (on_plant & ~inspected & (action != "patch"))),
            "measured_thickness",
            "a reading needs a row of its own, for an inspection of a component",
        ),
        ((action == "patch") & ~read, "measured_thickness", "give the thinnest plate that is left"),
        (
            on_plant & ~inspected & (rows["finding"] != ""),
            "finding",
            "a finding needs a row of its own, for an inspection",
        ),
    ]
    for wrong, column, message in rules:
        table.refuse(messages, wrong.to_numpy(bool), column, message)
    rows.loc[(on_plant | on_line) & ~inspected, ["effectiveness", "technique", "access"]] = ""


def _check_locations(
    scenario: Scenario, rows: pd.DataFrame, table: Table, messages: Messages
) -> None:
    """Each location takes the scenario's spelling. A new one may be a slip, and is pointed out."""
    plant = scenario.plant_or_empty()
    known: dict[str, dict[str, str]] = {}
    for name, cml in zip(plant.names[plant.locations.component], plant.locations.name, strict=True):
        if cml:
            known.setdefault(name, {})[word_key(cml)] = cml
    pairs = list(zip(rows["component"], rows["location"], strict=True))
    spelt = [known.get(name, {}).get(word_key(cml), "") for name, cml in pairs]
    # Excel drops the zeros that a name starts with.
    spelt = [
        own or _padded(known.get(name, {}), cml)
        for own, (name, cml) in zip(spelt, pairs, strict=True)
    ]
    new: Array = (np.array(spelt, dtype=object) == "") & (rows["location"] != "").to_numpy()
    rows["location"] = np.where(new, rows["location"], np.array(spelt, dtype=object))
    table.refuse(
        messages,
        new & (rows["action"] == "replace").to_numpy(),
        "location",
        "the component has no readings here. For a replacement of all of it, leave this empty",
    )
    for row in np.flatnonzero(new & rows["component"].isin(list(known)).to_numpy()).tolist():
        name, cml = pairs[row]
        messages.warn(
            f'{table.cell(row, "location")}: "{cml}" is a new location of {name}, which has '
            f"{some_of(list(known[name].values()), 8)}"
        )


def _padded(known: dict[str, str], cml: str) -> str:
    alike = [name for name in known.values() if cml and name.lstrip("0") == cml]
    return alike[0] if len(alike) == 1 else ""


def with_jobs(scenario: Scenario, rows: pd.DataFrame) -> pd.DataFrame:
    """A row that names no job joins its survey's, completes an open one, or is a job by itself."""
    programme, days = scenario.programme, scenario.settings.method.survey_days
    waiting = waiting_by_series(programme.open_jobs[~programme.open_jobs["job"].isin(rows["job"])])
    taken: dict[tuple[str, ...], list[tuple[float, str]]] = {}
    for row in rows[rows["job"] != ""].drop_duplicates("job").to_dict("records"):
        taken.setdefault(series_key(row), []).append((row["date"], row["job"]))
    names, dated = rows["job"].to_dict(), dict(zip(rows.index, dated_names(rows), strict=True))
    unnamed = rows[rows["job"] == ""].sort_values("date", kind="stable")
    for index, row in zip(unnamed.index, unnamed.to_dict("records"), strict=True):
        key, is_part = series_key(row), row["action"] == "replace" and row["location"]
        own = [] if is_part else taken.setdefault(key, [])
        able = [j for j in waiting.get(key, []) if not is_part or j["location"] == row["location"]]
        names[index] = next((name for day, name in own if abs(day - row["date"]) <= days), "")
        if names[index]:
            continue
        earns = row["effectiveness"] != "E"
        if earns and (job := job_done_by(able, row["date"], row["effectiveness"])):
            waiting[key].remove(job)
            names[index] = job["job"]
        names[index] = names[index] or dated[index]
        own.append((row["date"], names[index]))
    return rows.assign(job=pd.Series(names, dtype=object))
