"""Every job that was issued, booked or recorded, and how far each has got."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

import numpy as np
import pandas as pd

from rbi_sim.damage.registry import NAMES
from rbi_sim.days import to_date, to_day
from rbi_sim.logbook.frames import to_days
from rbi_sim.logbook.store import Logbook
from rbi_sim.problems import Messages
from rbi_sim.scenario.pipeline.pipeline import Pipeline
from rbi_sim.scenario.plant.columns.history import EFFECTIVENESS, NO_CREDIT, Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.register.tables import PlantTables
from rbi_sim.scenario.plant.steps import Origin
from rbi_sim.scenario.programme.records import SERIES, Records, near

NOT_WORK = ("reading", "service_change", "environment")
LOCATIONS_APART = "\n"
# Work completes a job that is only planned if it comes at most a year early. A lower grade
# completes any job if it comes at most a quarter early: before that, it is other work.
_YEAR, _QUARTER = 366, 92


class JobStatus(StrEnum):
    PLANNED = "planned"
    COMMITTED = "committed"
    SCHEDULED = "scheduled"
    DEFERRED = "deferred"
    OVERDUE = "overdue"
    DONE = "done"
    CANCELLED = "cancelled"


# The columns of `Programme.jobs`, each with its value where nothing is known. Dates are days.
_COLUMNS: dict[str, Any] = {
    **dict.fromkeys(("job", *SERIES, "effectiveness"), ""),
    "location": "",  # of a partial replacement, or those that a job which fell short left out
    "follows": "",  # the job that fell short
    "note": "",
    "done_grade": "",
    **dict.fromkeys(("date", "due_by", "cost", "hours", "done_on", "actual_cost"), np.nan),
    "since": np.nan,  # when it was first asked for
    "until": np.nan,  # to when a deferral or a cancellation holds
    "committed": False,  # or else only planned, in the last revision
    "stored": False,  # among the logbook's commitments
    "scheduled": False,  # booked in the user's own tables
    "stands": False,  # booked and still ahead, so that the scenario's steps have it
    "cancelled": False,
}


def job_table(*parts: pd.DataFrame) -> pd.DataFrame:
    """Some jobs in all the columns. Of rows for one job, the first is kept."""
    columns = {}
    for name, empty in _COLUMNS.items():
        kind = object if isinstance(empty, str) else type(empty)
        values = [
            p[name].to_numpy(kind) if name in p else np.full(len(p), empty, kind) for p in parts
        ]
        columns[name] = pd.Series(np.concatenate([np.zeros(0, kind), *values]), dtype=kind)
    return pd.DataFrame(columns).drop_duplicates("job", ignore_index=True)


@dataclass(frozen=True, eq=False)
class Programme:
    """`own_tables` are the plant's as the user keeps them, with nothing of the logbook."""

    logbook: Logbook = field(default_factory=Logbook)
    jobs: pd.DataFrame = field(default_factory=job_table)
    own_tables: PlantTables | None = None

    @property
    def open_jobs(self) -> pd.DataFrame:
        jobs = self.jobs
        return jobs[jobs["done_on"].isna() & ~jobs["cancelled"] & ~jobs["action"].isin(NOT_WORK)]


def programme_of(
    records: Records, plant: Plant | None, lines: Sequence[Pipeline], names: set[str]
) -> Programme:
    """`names` are those of all the scenario's assets."""
    logbook, messages = records.logbook, records.messages
    if not logbook.last_entry and not records.booked:
        return Programme(logbook, own_tables=records.own_tables)
    booked = job_table(*records.booked)
    booked = booked.assign(
        scheduled=True, committed=True, due_by=booked["date"], since=booked["date"] - _QUARTER
    )
    booked["location"] = booked["location"].where(booked["action"] != "inspect", "")
    results = logbook.results
    unplanned = results.assign(cost=np.nan, effectiveness=results["grade"])
    jobs = job_table(_commitments(logbook), booked, _only_planned(logbook), unplanned)
    jobs["stands"] = jobs["job"].isin(booked["job"][booked["stands"]])
    jobs = _with_results(_with_deferrals(jobs, logbook), results)
    work = _other_work(plant, lines, jobs, records)
    short, bookings = _missed_locations(plant), _bookings_of(jobs)
    jobs.loc[bookings.index, "cancelled"] = True
    jobs, work = _completed_by(jobs, work)
    while len(rest := _rest_of_short_jobs(jobs, short, records.survey_days)):
        jobs, work = _completed_by(job_table(jobs, rest), work)

    is_open = jobs["done_on"].isna() & ~jobs["cancelled"]
    still_short = _fell_short(jobs, short, records.survey_days)["job"]
    for gone, why in (
        (jobs["scheduled"] & ~jobs["job"].isin(booked["job"]), "Its row has left your tables"),
        ((jobs["follows"] != "") & ~jobs["follows"].isin(still_short), "Nothing is left to do"),
        (~jobs["component"].isin(names), "Its component has left the scenario"),
    ):
        jobs.loc[gone & is_open, ["cancelled", "note"]] = True, why
    stands = ~bookings.isin(jobs["job"][jobs["cancelled"] & jobs["until"].isna()])
    jobs.loc[bookings.index, "cancelled"] = stands
    jobs.loc[bookings.index[stands], "note"] = "Booked in your own tables, as " + bookings[stands]
    _say(jobs, names, records, messages)
    return Programme(logbook, jobs, records.own_tables)


def _commitments(logbook: Logbook) -> pd.DataFrame:
    rows = logbook["commitments"]
    # A result or a deferral commits a job that was only planned, and its void undoes that.
    unissued = rows["entry"] > (logbook.revision()["entry"] if logbook.last_revision else 0)
    rows = rows[~(unissued & logbook.is_void(rows))].drop_duplicates("job", keep="last")
    return rows.assign(committed=True, stored=True).sort_values("date", kind="stable")


def _only_planned(logbook: Logbook) -> pd.DataFrame:
    if not logbook.last_revision:
        return job_table()
    plan = logbook.issued("plan")
    days = {name: to_days(plan[name]) for name in ("date", "due_by")}
    return plan.drop(columns="location").assign(**days, since=logbook.revision()["as_of"])


def _with_deferrals(jobs: pd.DataFrame, logbook: Logbook) -> pd.DataFrame:
    if not len(logbook.deferrals):
        return jobs
    last = logbook.deferrals.reindex(jobs["job"]).reset_index(drop=True)
    changed_in = jobs["job"].map(logbook["commitments"].groupby("job")["entry"].max())
    cancelled, newer = last["cancelled"] == 1, last["entry"] >= changed_in
    # An issue may since have brought the job forward for bad news, or given it a later date.
    date = last["until"].where(newer & ~cancelled, jobs["date"])
    until = last["until"].where(cancelled | (date >= last["until"]))
    return jobs.assign(date=date, until=until, cancelled=cancelled)


def _with_results(jobs: pd.DataFrame, results: pd.DataFrame) -> pd.DataFrame:
    # A survey is as good as its worst location that earned anything.
    code = pd.Index(EFFECTIVENESS).get_indexer(pd.Index(results["grade"]))
    by_job = results.assign(code=np.where(code == NO_CREDIT, -0.5, code)).groupby("job")
    done = by_job.agg({"date": "min", "cost": "max", "code": "max"}).reindex(jobs["job"])
    code = done["code"].fillna(-1).replace(-0.5, NO_CREDIT).to_numpy(int)
    return jobs.assign(
        done_on=done["date"].to_numpy(),
        actual_cost=done["cost"].to_numpy(),
        done_grade=pd.Series(np.array([*EFFECTIVENESS, ""], dtype=object)[code], dtype=object),
        cancelled=jobs["cancelled"] & done["date"].isna().to_numpy(),
    )


def _bookings_of(jobs: pd.DataFrame) -> "pd.Series[str]":
    """For each committed job that the user has since booked in their own tables, that booking."""
    booked = jobs[jobs["scheduled"] & (jobs["location"] == "")]
    booked = booked.assign(date=booked["due_by"])
    own = jobs[jobs["stored"] & ~jobs["scheduled"] & jobs["done_on"].isna() & ~jobs["cancelled"]]
    at = near(own, booked, SERIES, _QUARTER)
    own, booked = own[at >= 0], booked.take(at[at >= 0]).set_axis(own.index[at >= 0])
    later = ~booked["stored"] | (booked["since"] > own["since"])
    return booked["job"][later & ~booked["job"].duplicated()].astype(object)


def work_between(
    plant: Plant | None, lines: Sequence[Pipeline], first: float, last: float
) -> pd.DataFrame:
    """The work in a scenario's steps and events from one day to another, in date order.

    A replacement is `partial` if it is of one location.
    """
    rows = [
        (line.name, "dig", "", event.subject, "", event.day, False)
        if event.kind == "repair"
        else (line.name, event.kind, "", "", "", event.day, False)
        for line in lines
        for event in line.events
    ]
    rows += [
        (line.name, "ili", "", "", "", to_day(run.date), False)
        for line in lines
        for run in line.settings.runs
    ]
    if plant is not None:
        steps = plant.steps[(plant.steps.day >= first) & (plant.steps.action != Action.READING)]
        steps = steps[steps.origin != Origin.COMPONENTS]
        words = np.array([a.name.lower().removesuffix("_location") for a in Action], dtype=object)
        grade = np.where(steps.action == Action.INSPECT, steps.grade, -1)
        rows += zip(
            plant.names[steps.component],
            words[steps.action],
            np.array([*NAMES, ""], dtype=object)[steps.mechanism],
            [""] * len(steps),
            np.array([*EFFECTIVENESS, ""], dtype=object)[grade],
            steps.day.tolist(),
            (steps.action == Action.REPLACE_LOCATION).tolist(),
            strict=True,
        )
    columns = [*SERIES, "effectiveness", "date", "partial"]
    work = pd.DataFrame(rows, columns=columns, dtype=object).astype({"date": float})
    return work[work["date"].between(first, last)].sort_values("date", ignore_index=True)


def _other_work(
    plant: Plant | None, lines: Sequence[Pipeline], jobs: pd.DataFrame, records: Records
) -> pd.DataFrame:
    """What the user's own tables say was done, and no result has recorded."""
    done = jobs[jobs["done_on"].notna()]
    today = np.nanmax([records.today, *(line.period[0] for line in lines)])
    waiting = jobs["since"][jobs["done_on"].isna()]
    first = np.fmin(waiting.min(), done["done_on"].min())
    work = work_between(plant, lines, first, today)
    if others := [
        own[own["date"] >= first][work.columns] for own in records.other_work if len(own)
    ]:
        work = pd.concat([work, *others]).sort_values("date", kind="stable", ignore_index=True)
    work = work[work["effectiveness"] != EFFECTIVENESS[NO_CREDIT]]
    twin = near(work, done.assign(date=done["done_on"]), SERIES, records.survey_days)
    recorded_grade = np.append(done["done_grade"].to_numpy(), "")[twin]
    return work[(twin < 0) | (work["effectiveness"].to_numpy(object) < recorded_grade)]


def job_done_by(waiting: list[dict[str, Any]], day: float, grade: str) -> dict[str, Any] | None:
    """Which of a series' open jobs, in date order, some work on a day completes."""
    for job in waiting:
        lower = bool(job["effectiveness"]) and grade > job["effectiveness"]
        asked = day > job["since"] or (day == job["since"] == job["date"] and not lower)
        early = _QUARTER if lower else np.inf if job["committed"] else _YEAR
        if asked and min(job["date"], np.fmin(job["due_by"], np.inf)) - day <= early:
            return job
    return None


def waiting_by_series(jobs: pd.DataFrame) -> dict[tuple[str, ...], list[dict[str, Any]]]:
    waiting = defaultdict(list)
    for job in jobs.assign(row=jobs.index).sort_values("date", kind="stable").to_dict("records"):
        waiting[series_key(job)].append({str(name): value for name, value in job.items()})
    return waiting


def series_key(work: Any) -> tuple[str, ...]:
    """A repair is planned for all cracks, and a run may be for one threat, so neither tells."""
    mechanism = work["mechanism"] if work["action"] == "inspect" else ""
    return work["component"], work["action"], mechanism, work["joint"] * (work["action"] != "ili")


def _completed_by(jobs: pd.DataFrame, work: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The jobs, with those that the work completes marked, and the work that completes none."""
    is_open = jobs["done_on"].isna() & ~jobs["cancelled"] & ~jobs["stands"]
    waiting = waiting_by_series(jobs[is_open & jobs["component"].isin(work["component"])])
    rows, used = [], []
    for index, done in zip(work.index, work.to_dict("records"), strict=True):
        own = waiting.get(series_key(done), [])
        # A new piece at one location is no replacement of the whole.
        able = [job for job in own if job["location"]] if done["partial"] else own
        if job := job_done_by(able, done["date"], done["effectiveness"]):
            own.remove(job)
            rows.append(job["row"])
            used.append(index)
    jobs = jobs.copy()
    jobs.loc[rows, "done_on"] = work.loc[used, "date"].to_numpy()
    jobs.loc[rows, "done_grade"] = work.loc[used, "effectiveness"].to_numpy(object)
    jobs.loc[rows, "note"] = "Done by a row of your own tables"
    return jobs, work.drop(index=used)


def _missed_locations(plant: Plant | None) -> pd.DataFrame:
    """For each survey that left out locations which had been read before, their names."""
    rows = []
    if plant is not None and plant.passed_over:
        steps, locations = plant.steps, plant.locations
        read = steps[~np.isnan(steps.reading)]
        first_read = np.full(len(locations), np.inf)
        np.minimum.at(first_read, locations.first[read.component] + read.location, read.day)
        surveys = steps[steps.action == Action.INSPECT]
        columns = (surveys.origin, surveys.row, surveys.component, surveys.mechanism, surveys.day)
        for origin, row, component, mechanism, day in np.column_stack(columns).tolist():
            if missed := plant.passed_over.get((origin, row)):
                own = locations.first[component] + np.array(sorted(missed))
                names = [name for name in locations.name[own[first_read[own] < day]] if name]
                rows += [(plant.names[component], NAMES[mechanism], float(day), names)] * bool(
                    names
                )
    return pd.DataFrame(rows, columns=["component", "mechanism", "date", "missed"])


def _fell_short(jobs: pd.DataFrame, short: pd.DataFrame, survey_days: int) -> pd.DataFrame:
    """The finished jobs that did, with the `location` still owed, or none if all are."""
    done = jobs[(jobs["done_grade"] != "") & jobs["since"].notna()]
    lower = (
        (done["effectiveness"] != "") & (done["done_grade"] > done["effectiveness"])
    ).to_numpy()
    at = near(done.assign(date=done["done_on"]), short, ["component", "mechanism"], survey_days)
    rows = np.flatnonzero(lower | (at >= 0))
    owed = []
    for row, asked in zip(rows.tolist(), done["location"].iloc[rows], strict=True):
        missed = [] if at[row] < 0 else short["missed"].iloc[at[row]]
        missed = [name for name in missed if not asked or name in asked.split(LOCATIONS_APART)]
        owed.append(asked if lower[row] else LOCATIONS_APART.join(missed) or None)
    return (
        done.iloc[rows]
        .assign(location=pd.Series(owed, done.index[rows], object))
        .dropna(subset="location")
    )


def _rest_of_short_jobs(jobs: pd.DataFrame, short: pd.DataFrame, survey_days: int) -> pd.DataFrame:
    """A job that fell short leaves the rest as a job of its own, due at once."""
    rows = _fell_short(jobs, short, survey_days)
    rows = rows[~rows["job"].isin(jobs["follows"])]
    day = rows["done_on"]
    return (
        rows[[*SERIES, "effectiveness", "location"]]
        .assign(job=rows["job"] + "/rest", follows=rows["job"], date=day, due_by=day, since=day)
        .assign(committed=True)
    )


def _say(jobs: pd.DataFrame, names: set[str], records: Records, messages: Messages) -> None:
    logbook, today = records.logbook, records.today
    if logbook.last_entry:
        revision = f", with revision {logbook.last_revision}" * bool(logbook.last_revision)
        messages.assume(f"the logbook is read up to entry {logbook.last_entry}{revision}")
    if logbook.last_revision and (issued := logbook.revision()["as_of"]) > today:
        messages.warn(
            f"rbi_date is before the last revision, of {to_date(issued)}. Give --as-of, or set "
            "rbi_date to today"
        )
    is_open = Programme(logbook, jobs).open_jobs
    missed = is_open[is_open["committed"] & (is_open["date"] < today) & (is_open["follows"] == "")]
    later = logbook.results[logbook.results["date"] > today]
    for subjects, message in (
        (
            missed["job"],
            "a job's date has passed with no record of it, so it earns nothing and is dated "
            'again. If it was done, record it, or give its row the status "done"',
        ),
        (
            jobs["component"][~jobs["component"].isin(names)],
            "the logbook or a booked row has work on something that is not in this scenario, "
            "which is left out. Each scenario with a logbook needs a folder of its own",
        ),
        (
            later["job"],
            f"results are recorded up to {to_date(np.nan_to_num(later['date'].max()))}, which is "
            "after rbi_date. Give --as-of, or set rbi_date to today",
        ),
    ):
        if len(subjects):
            messages.warn(message, subjects)
