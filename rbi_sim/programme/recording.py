"""`record`, which checks results and then stores them, and `void`, which takes a mistake back."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from os import PathLike

import numpy as np
import pandas as pd

from rbi_sim import __version__
from rbi_sim.days import to_date, to_day
from rbi_sim.logbook import store
from rbi_sim.logbook.schema import TABLES
from rbi_sim.logbook.store import Logbook
from rbi_sim.planning.plans import plan
from rbi_sim.planning.plant.spending import steps_of
from rbi_sim.planning.plant.tables.jobs import location_forecasts
from rbi_sim.problems import Location, Messages, Note, NoteKind, did_you_mean, merged, refusal
from rbi_sim.programme import sheets
from rbi_sim.programme.entries import (
    GivenDate,
    GivenScenario,
    in_turn,
    logbook_of,
    need_a_reason,
    new_entry,
    up_to_date,
    with_logbook,
)
from rbi_sim.programme.progress import Progress, issued_method, readings_table
from rbi_sim.programme.sheets import Sheet
from rbi_sim.reading.table import Table
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.plant.steps import Steps
from rbi_sim.scenario.programme.known_jobs import job_table
from rbi_sim.scenario.programme.records import SERIES
from rbi_sim.simulation.plant import engine
from rbi_sim.simulation.plant.assessment import snapshot

_SAME_ROW = [*SERIES, "date", "location", "technique"]
_VALUES = ["effectiveness", "finding", "measured_thickness", "coverage"]


@dataclass(frozen=True)
class Recording:
    """What `record` found.

    `entry` is its number in the logbook, or None if nothing was stored. `jobs` has those that the
    new rows finish, and `repeated` counts the rows that the logbook had already. `readings` has
    each new reading against its forecast, and `surprises` those further off than
    `method.reading_error`. `effects` has the remaining life and the DF of each component, without
    the results and with them. `changes` has the rows of `changes.csv` for each component on which
    anything was found that was not forecast.
    """

    entry: int | None
    repeated: int
    jobs: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    readings: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    surprises: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    effects: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    changes: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    notes: tuple[Note, ...] = field(default=(), repr=False)


def record(
    scenario: GivenScenario,
    files: Sheet | Sequence[Sheet],
    by: str,
    *,
    as_of: GivenDate = None,
    reason: str = "",
    dry_run: bool = False,
) -> Recording:
    """Check filled-in result sheets, and store them as one entry of the logbook.

    Args:
        scenario: From `load`, or its path.
        files: CSV files, workbooks or DataFrames, in the scenario's units unless they state theirs.
        by: Who records them. This is a record, and not a login.
        as_of: A date, or "today", in place of `rbi_date`. No result may be later.
        reason: Kept with the entry.
        dry_run: Check them and say what they change, but store nothing.

    Raises:
        InputError: Naming each bad cell. Nothing is then stored.
    """
    listed = [files] if isinstance(files, str | PathLike | pd.DataFrame) else list(files)

    def attempt() -> Recording:
        current = up_to_date(scenario, as_of)
        entry = new_entry(current, "record", by, reason)
        return _record(current, listed, entry, _last_day(current, as_of), dry_run=dry_run)

    return in_turn(attempt)


def _last_day(scenario: Scenario, as_of: GivenDate) -> float:
    """Without `as_of`, `rbi_date` may be stale, and only a date beyond any doubt is refused."""
    logbook, today = scenario.programme.logbook, scenario.plant_or_empty().period[0]
    if as_of is not None:
        return today
    committed = logbook.revision()["through"] if logbook.last_revision else today
    return float(max(today, committed, to_day(datetime.date.today())))


def _record(
    scenario: Scenario, files: list[Sheet], entry: pd.DataFrame, last_day: float, *, dry_run: bool
) -> Recording:
    logbook, messages = scenario.programme.logbook, Messages()
    table = sheets.read_sheets(scenario, files, messages)
    if not len(table):
        messages.warn("no row has a date or a result entered, so there is nothing to record")
        return Recording(None, 0, notes=merged(messages.notes))
    rows = sheets.rows_of_sheets(scenario, table, last_day, messages)
    rows = _new_rows(logbook, rows, table, messages)
    messages.raise_problems()
    if not len(rows):
        return Recording(None, len(table), notes=merged(messages.notes))
    rows = sheets.with_jobs(scenario, rows)
    _check_jobs(scenario, rows, table, messages)
    messages.raise_problems()

    today = np.nanmax([rows["date"].max(), logbook.results["date"].max(), entry["as_of"][0]])
    if today > entry["as_of"][0]:
        scenario, entry = with_logbook(scenario, logbook, to_date(today)), entry.assign(as_of=today)
    rows = rows.assign(entry=logbook.last_entry + 1, grade=rows["effectiveness"])
    rows["expected_reading"] = _forecasts(scenario, rows)
    after = with_logbook(scenario, logbook.with_rows(_stored(scenario, entry, rows)))
    if (rows["technique"] != "").any():
        rows["grade"] = _grades(after, rows)
        after = with_logbook(scenario, logbook.with_rows(_stored(scenario, entry, rows)))
    found = _recording(scenario, after, rows, len(table) - len(rows), messages)
    if dry_run:
        return found
    store.append(logbook, _stored(scenario, entry, rows))
    return replace(found, entry=logbook.last_entry + 1)


def _new_rows(
    logbook: Logbook, rows: pd.DataFrame, table: Table, messages: Messages
) -> pd.DataFrame:
    """A row that says what the logbook or another row says is passed over. One that contradicts
    it is refused.
    """
    results = logbook.results
    stored = logbook.rows_of(results[results["component"].isin(rows["component"])])
    both = pd.concat([stored, rows.assign(entry=0)] if len(stored) else [rows.assign(entry=0)])
    group = both.groupby(_SAME_ROW, sort=False).ngroup().to_numpy()
    first = np.unique(group, return_index=True)[1][group][len(stored) :]
    again, earlier = first != np.arange(len(stored), len(both)), both.iloc[first]
    entries, numbers, jobs = (earlier[name].to_numpy() for name in ("entry", "row", "job"))
    for name in (*_VALUES, "cost"):
        ours, theirs = rows[name].to_numpy(), earlier[name].to_numpy()
        if name in ("effectiveness", "finding"):
            differs = ours != theirs
        else:
            differs = ~np.isclose(ours, theirs, rtol=0, atol=1e-6, equal_nan=True)
            differs &= ~np.isnan(ours) | (name != "cost")
        table.refuse(
            messages,
            again & differs,
            "actual_cost" if name == "cost" else name,
            lambda row: (
                f"entry {entries[row]} of the logbook says otherwise of this work. To correct it, "
                f'first run: rbi-sim void SCENARIO {entries[row]} --job "{jobs[row]}"'
                if entries[row]
                else f"row {numbers[row]} says otherwise of this work. Remove one"
            ),
            by_word=True,
        )
    return rows.take(np.flatnonzero(~again))


def _check_jobs(scenario: Scenario, rows: pd.DataFrame, table: Table, messages: Messages) -> None:
    logbook, days = scenario.programme.logbook, scenario.settings.method.survey_days
    stored = logbook.rows_of(logbook.results[logbook.results["job"].isin(rows["job"])])
    both = pd.concat([stored, rows] if len(stored) else [rows])
    first = rows["job"].map(both.groupby("job")["date"].first())
    twice = both.duplicated(["job", "location", "technique"]).to_numpy()[len(stored) :]

    def refuse(wrong: "pd.Series[bool]", column: str, message: str) -> None:
        table.refuse(messages, np.isin(np.arange(len(table)), rows.index[wrong]), column, message)

    refuse(
        ((rows["date"] - first).abs() > days) | twice,
        "date",
        "this job has a result of another date already. Void that if it is wrong. For more work "
        "of the same kind, name its own job, or leave the job empty",
    )
    refuse(
        rows["cost"].notna() & (rows["job"].map(both.groupby("job")["cost"].nunique()) > 1),
        "actual_cost",
        "the rows of one job give different costs. Give the whole job's cost once",
    )


def _forecasts(scenario: Scenario, rows: pd.DataFrame) -> "pd.Series[float]":
    """The reading that was to be expected on each row's day, by all that was known before."""
    plant = scenario.plant_or_empty()
    visits = rows.drop_duplicates(["component", "action", "mechanism", "date"])
    renewed = rows[(rows["action"] == "replace") & (rows["location"] == "")]
    work = steps_of(plant, renewed) if len(renewed) else Steps.none()
    walls = location_forecasts(plant, steps_of(plant, visits), work)
    keys = ["component", "action", "mechanism", "date", "location"]
    walls = visits[keys[:-1]].join(walls, how="inner")
    found = rows[keys].merge(walls, "left", keys)["expected_reading"]
    return found.set_axis(rows.index).astype(float)


def _grades(after: Scenario, rows: pd.DataFrame) -> "pd.Series[str]":
    """With those that technique and coverage give."""
    table, keys = after.plant_or_empty().inspections, ["component", "mechanism", "date"]
    graded = pd.DataFrame({name: table[name] for name in (*keys, "effectiveness")})
    found = rows[keys].merge(graded.groupby(keys, as_index=False).min(), "left", keys)
    return rows["grade"].where(
        rows["grade"] != "", found["effectiveness"].fillna("").set_axis(rows.index)
    )


def _stored(scenario: Scenario, entry: pd.DataFrame, rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Rows that differ only in their location and reading are one result."""
    programme, key = scenario.programme, scenario.programme.logbook.last_entry + 1
    rows = rows.assign(cost=rows.groupby("job")["cost"].transform("max"))
    group = rows.groupby(TABLES["results"].columns[1:], sort=False, dropna=False).ngroup()
    rows = rows.assign(result=len(programme.logbook["results"]) + 1 + group)
    # A job that was only planned or booked is kept too, with what was asked of it.
    asked = programme.jobs[~programme.jobs["stored"] & programme.jobs["since"].notna()]
    asked = job_table(asked[asked["job"].isin(rows["job"])]).assign(entry=key)
    return {
        "entries": entry,
        "results": rows.drop_duplicates("result"),
        "readings": rows,
        "commitments": asked,
    }


def _recording(
    before: Scenario, after: Scenario, rows: pd.DataFrame, repeated: int, messages: Messages
) -> Recording:
    readings = readings_table(rows[rows["measured_thickness"].notna()]).drop(columns="entry")
    surprises = readings[readings["difference"].abs() > before.settings.method.reading_error]
    known = after.programme.jobs
    short = known[known["follows"].isin(rows["job"]) & known["done_on"].isna()]
    if len(short):
        messages.warn(
            "a job fell short of its grade or left out a location, so the rest is due at once",
            short["follows"],
        )
    if (runs := rows["action"] == "ili").any():
        message = "a run changes no forecast until its listing is among the runs"
        messages.warn(message, rows["job"][runs])
    changes = pd.DataFrame()
    unforeseen = {*surprises["component"], *short["component"]}
    unforeseen |= {*rows["component"][rows["finding"] != ""]}
    if unforeseen and after.programme.logbook.last_revision:
        changes = Progress(plan(after, issued_method(after)), after).changes
        changes = changes[changes["component"].isin(unforeseen)].reset_index(drop=True)
    old = {note.message: set(note.subjects) for note in before.notes}
    warnings = [
        replace(note, subjects=new)
        for note in after.notes
        for new in [tuple(s for s in note.subjects if s not in old.get(note.message, ()))]
        if note.kind is NoteKind.WARNING and (new or note.message not in old)
    ]
    jobs = known[known["job"].isin(rows["job"])]
    jobs = jobs[["job", "component", "effectiveness", "done_grade", "cost", "actual_cost"]].assign(
        date=jobs["done_on"].to_numpy().astype("datetime64[D]").astype("datetime64[s]")
    )
    notes = merged([*messages.notes, *warnings])
    effects = _effects(before, after, rows)
    return Recording(None, repeated, jobs, readings, surprises, effects, changes, notes)


def _effects(before: Scenario, after: Scenario, rows: pd.DataFrame) -> pd.DataFrame:
    if before.plant is None or after.plant is None:
        return pd.DataFrame()
    own = np.flatnonzero(pd.Index(after.plant.names).isin(rows["component"]))
    if not len(own):
        return pd.DataFrame()
    old, new = (
        snapshot(engine.baseline(plant.only(own)), plant.period[0])
        for plant in (before.plant, after.plant)
    )
    table = new[["component"]].assign(
        life_before=old["remaining_life"],
        life_after=new["remaining_life"],
        df_before=old["df_total"],
        df_after=new["df_total"],
    )
    table.attrs["quantities"] = dict.fromkeys(("life_before", "life_after"), "years")
    return table


def void(
    scenario: GivenScenario, entry: int, reason: str, by: str, *, job: str | None = None
) -> list[str]:
    """Take back recorded results, a deferral or a cancellation. Returns the jobs concerned.

    The entry stays in the history, beside the new one that voids it.

    Args:
        scenario: From `load`, or its path. Only its logbook is read.
        entry: The number that `record` or `defer` gave, as in `history.csv`.
        reason: Why it is void.
        by: Who voids it. This is a record, and not a login.
        job: To void only this job's results.
    """
    need_a_reason(reason)

    def attempt() -> list[str]:
        logbook, given = logbook_of(scenario), Location("the entry given")
        if not 1 <= entry <= logbook.last_entry:
            raise refusal(given, f"the logbook has no entry {entry}. See history.csv, from jobs")
        rows = pd.concat([logbook[name][["entry", "job"]] for name in ("results", "deferrals")])
        rows = rows[rows["entry"] == entry].reset_index(drop=True)
        if not len(rows):
            raise refusal(
                given,
                f"only results and deferrals can be voided, and entry {entry} is neither. A "
                "revision is put right by the next",
            )
        if job and job not in set(rows["job"]):
            hint = did_you_mean(job, rows["job"])
            raise refusal(Location("the job given"), f'entry {entry} has nothing of "{job}".{hint}')
        rows = rows[~logbook.is_void(rows) & ((rows["job"] == job) | (not job))]
        if not len(rows):
            raise refusal(given, "it is void already")
        new = store.entry_row(logbook, "void", by, reason, np.nan, __version__)
        voids = new[["entry"]].assign(voided=entry, job=job or "")
        store.append(logbook, {"entries": new, "voids": voids})
        return list(dict.fromkeys(rows["job"]))

    return in_turn(attempt)
