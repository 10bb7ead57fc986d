"""Gives each job of a plan its lasting identifier and its status, and lists scheduled work."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from rbi_sim.days import to_date, to_dates
from rbi_sim.logbook.frames import to_days
from rbi_sim.planning.choice.caps import caps_of, used_by
from rbi_sim.planning.choice.jobs import Jobs
from rbi_sim.planning.other_assets.tables import with_details
from rbi_sim.planning.plant.committed import PLANNABLE
from rbi_sim.planning.plant.spending import steps_of
from rbi_sim.planning.plant.tables.jobs import scopes
from rbi_sim.planning.plant.tables.plan_tables import work_table
from rbi_sim.planning.status import Cause, Status
from rbi_sim.problems import Messages, merged
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.plant.steps import renumbered
from rbi_sim.scenario.programme.known_jobs import (
    LOCATIONS_APART,
    JobStatus,
    series_key,
    waiting_by_series,
)
from rbi_sim.scenario.programme.records import SERIES
from rbi_sim.simulation.frames import stacked
from rbi_sim.simulation.plant import engine

if TYPE_CHECKING:
    from rbi_sim.planning.plans import Plan

# Scheduled work is paid for outside the plan.
_FREE = dict.fromkeys(("cost", "access_cost", "shutdown_cost"), 0.0)
_BOOKED = "Booked in your own tables, and outside the plan's cost and the caps"


def with_job_statuses(scenario: Scenario, plan: "Plan", committed: Jobs) -> "Plan":
    """The plan with each job's lasting identifier and status, and with the scheduled work.

    Rows that a planner made for committed jobs come in with their identifiers, and with the status
    "committed". `committed` is what those rows use of the caps.
    """
    today, messages = scenario.plant_or_empty().period[0], Messages()
    actions = plan.actions.astype({"job": object, "reason": object, "status": object})
    actions = _named(scenario, actions, messages)
    placed = actions["status"] == JobStatus.COMMITTED
    actions["due_by"] = _after_cancellations(scenario, actions)
    late = to_days(actions["due_by"]) < today
    actions["status"] = np.where(late, JobStatus.OVERDUE.value, JobStatus.PLANNED.value)
    if placed.any():
        _describe_commitments(scenario, actions, actions.index[placed], messages)
    actions = stacked(actions, _scheduled(scenario))
    budget = plan.budget
    if len(committed) and len(budget):
        settings = scenario.plant_or_empty().settings
        amount = used_by(settings, caps_of(settings, committed), committed)
        spent = (budget["spent"] - amount).round(6).clip(lower=0)
        budget = budget.assign(planned=budget["planned"] + amount, spent=spent)
    status, decisions = _with_deferrals(scenario, plan.status), plan.decisions
    if len(accepted := status["component"][status["cause"] == Cause.ACCEPTED]) and len(decisions):
        # What a deferral covers has been decided.
        until = decisions["component"].map(
            scenario.programme.jobs.groupby("component")["until"].max()
        )
        decided = decisions["component"].isin(accepted) & (to_days(decisions["date"]) < until)
        decisions = decisions[~decided].reset_index(drop=True)
    return replace(
        plan,
        actions=actions.sort_values("date", kind="stable", ignore_index=True),
        status=status,
        decisions=decisions,
        budget=budget,
        notes=merged([*messages.notes, *plan.notes]),
    )


def highest_numbers(scenario: Scenario, names: "pd.Series[str]") -> dict[str, int]:
    """By series, the highest number that a job has had, in any revision or among some `names`."""
    logbook = scenario.programme.logbook
    series = logbook.issued("series") if logbook.last_revision else pd.DataFrame()
    highest = dict(series.to_numpy().tolist())
    for name in names.tolist():
        start, _, number = name.rpartition("/")
        if number.isdecimal():
            highest[start] = max(highest.get(start, 0), int(number))
    return highest


def _named(scenario: Scenario, actions: pd.DataFrame, messages: Messages) -> pd.DataFrame:
    """Each other row takes the identifier of an open job of its series, or else a new one."""
    jobs, today = scenario.programme.open_jobs, scenario.plant_or_empty().period[0]
    if not scenario.programme.logbook.last_entry and jobs["stands"].all():
        return actions
    placed = actions["status"] == JobStatus.COMMITTED
    jobs = jobs[~jobs["stands"] & ~jobs["job"].isin(actions["job"][placed])]
    whole = (jobs["location"] == "") | (jobs["action"] == "inspect")
    waiting, names, days = waiting_by_series(jobs[whole]), actions["job"].to_dict(), {}
    rows = actions.assign(date=to_days(actions["date"]), row=actions.index)[~placed]
    unnamed = rows.to_dict("records")
    for same_day in (True, False):
        rest = []
        for row in unnamed:
            own = waiting.get(series_key(row), [])
            # A committed job takes the first row of its kind, before any that was only planned.
            able = [job for job in own if job["committed"]] or own
            job = next((j for j in able if not same_day or j["date"] == row["date"]), None)
            if job is None:
                rest.append(row)
                continue
            own.remove(job)
            names[row["row"]] = job["job"]
            if job["committed"]:
                days[row["row"]] = _day_of(job, row["date"], today, scenario)
        unnamed = rest
    highest = highest_numbers(scenario, scenario.programme.jobs["job"])
    for row in unnamed:
        start, _, number = row["job"].rpartition("/")
        highest[start] = max(highest.get(start, 0) + 1, int(number) if number.isdecimal() else 0)
        names[row["row"]] = f"{start}/{highest[start]}"
    actions = actions.assign(job=pd.Series(names, dtype=object))
    actions.loc[list(days), "date"] = to_dates(np.array(list(days.values()), dtype=float))
    actions.loc[list(days), "status"] = JobStatus.COMMITTED.value
    left = jobs[jobs["committed"] & ~jobs["job"].isin(actions["job"])]
    other_kind = ~left["component"].isin(_placed_by_their_planners(scenario))
    if len(undated := left[~other_kind]):
        messages.warn(
            "a job is still owed, but the plan has no day for it. Add a turnaround or a campaign, "
            "book it again, or cancel it with rbi-sim defer --cancel",
            undated["job"],
        )
    kept = left[other_kind].drop(columns="location")
    kept = kept.assign(
        date=to_dates(np.maximum(kept["date"], today)),
        due_by=to_dates(np.full(len(kept), np.nan)),
        status=JobStatus.COMMITTED.value,
    )
    return stacked(actions, [kept])


def _after_cancellations(scenario: Scenario, actions: pd.DataFrame) -> "pd.Series[Any]":
    """Work that takes the place of a cancelled job is not due while the cancellation holds."""
    jobs = scenario.programme.jobs
    ended = jobs[jobs["cancelled"] & jobs["until"].notna()].groupby(SERIES)["until"].max()
    if not len(ended):
        return actions["due_by"]
    until = actions[SERIES].merge(ended.reset_index(), "left")["until"].to_numpy()
    covered = (to_days(actions["due_by"]) < until) & (to_days(actions["date"]) >= until)
    return actions["due_by"].mask(covered, pd.Series(to_dates(until), actions.index))


def _placed_by_their_planners(scenario: Scenario) -> list[str]:
    return [*scenario.plant_or_empty().names, *(line.name for line in scenario.pipelines)]


def _day_of(job: dict[str, Any], planned: float, today: int, scenario: Scenario) -> float:
    """A committed job of another kind of asset stays put, unless it was missed or is due sooner."""
    if job["date"] < today or today < planned < min(job["date"], job["due_by"]):
        return planned
    return (
        planned if job["component"] in _placed_by_their_planners(scenario) else float(job["date"])
    )


def _describe_commitments(
    scenario: Scenario, actions: pd.DataFrame, rows: "pd.Index[int]", messages: Messages
) -> None:
    logbook, today = scenario.programme.logbook, scenario.plant_or_empty().period[0]
    own = actions.loc[rows]
    jobs = scenario.programme.jobs.set_index("job", drop=False).loc[own["job"]]
    plan = logbook.issued("plan") if logbook.last_revision else own
    issued = dict(zip(plan["job"], plan["reason"], strict=True))
    days, needed, described = to_days(own["date"]), to_days(own["due_by"]), []
    for job, day, due_now, reason, grade in zip(
        jobs.to_dict("records"), days, needed, own["reason"], own["effectiveness"], strict=True
    ):
        due, until = job["due_by"], job["until"] if day >= job["until"] else np.nan
        need = "" if np.isnan(due_now) else reason.partition("; ")[0]
        status = JobStatus.COMMITTED if job["committed"] else JobStatus.PLANNED
        if job["follows"]:
            cmls = job["location"].replace(LOCATIONS_APART, ", ")
            why = f"The rest of {job['follows']}, which " + (
                f"left out {cmls}" if cmls else f"fell short of grade {grade}"
            )
        elif until >= today:
            status, why = JobStatus.DEFERRED, f"Deferred to {to_date(until)}, as approved"
        elif job["date"] < today or (job["scheduled"] and day != job["due_by"]):
            why = f"It was not done on {to_date(job['date' if job['date'] < today else 'due_by'])}"
        elif day < job["date"] or grade < job["effectiveness"]:
            due, why = np.fmin(due, due_now), "Committed, and since brought forward or raised"
        elif not need and not np.isnan(due) and not job["scheduled"]:
            why = "No target needs it any more. It stays, as committed"
            messages.warn(
                "no target needs a committed job any more. It stays in the plan, unless you cancel "
                "it with rbi-sim defer --cancel",
                [job["job"]],
            )
        elif not need:
            why = _BOOKED if job["scheduled"] else str(issued.get(job["job"], reason))
        else:
            due = np.fmin(due, due_now) if day <= due_now else due
            why = "Committed" if job["committed"] else "It stays as issued, during a deferral"
        if status is not JobStatus.DEFERRED and np.fmax(due, until) < today:
            status = JobStatus.OVERDUE
        described.append((status.value, due, ". ".join(filter(None, (need, why)))))
    statuses, dues, reasons = zip(*described, strict=True)
    actions.loc[rows, "status"] = np.array(statuses, dtype=object)
    actions.loc[rows, "due_by"] = to_dates(np.array(dues))
    actions.loc[rows, "reason"] = np.array(reasons, dtype=object)
    actions.loc[rows[jobs["scheduled"].to_numpy()], list(_FREE)] = 0.0


def _scheduled(scenario: Scenario) -> list[pd.DataFrame]:
    plant, jobs = scenario.plant_or_empty(), scenario.programme.open_jobs
    jobs = jobs[jobs["stands"] & (jobs["date"] <= plant.period[1])]
    if not len(jobs):
        return []
    table = jobs[["component", "action", "mechanism", "effectiveness", "joint", "job", "location"]]
    table = table.assign(
        date=to_dates(jobs["date"].to_numpy()), due_by=to_dates(jobs["date"].to_numpy())
    )
    table = table.assign(status=JobStatus.SCHEDULED.value, reason=_BOOKED, **_FREE)
    table["location"] = table["location"].where(table["action"] == "replace", "")
    work, others = steps_of(plant, jobs), [with_details(own, table) for own in scenario.assets]
    table = table.drop(index=[row for own in others for row in own.index])
    if not len(work):
        return [table, *others]
    components, own = np.unique(work.component, return_inverse=True)
    scope = scopes(engine.baseline(plant.only(components)), renumbered(work, own))
    details = work_table(plant, work).assign(scope=scope).set_index(work.row)
    details.loc[~table["action"].isin(PLANNABLE) | (table["location"] != ""), "scope"] = ""
    names = ["hours", "turnaround", "equipment", "unit", "scope"]
    return [table.loc[work.row].join(details[names]), table[~table.index.isin(work.row)], *others]


def _with_deferrals(scenario: Scenario, status: pd.DataFrame) -> pd.DataFrame:
    """Days over target that a deferral covers are put down to it."""
    jobs, today = scenario.programme.jobs, scenario.plant_or_empty().period[0]
    jobs = jobs[(jobs["until"] >= today) & jobs["done_on"].isna()].sort_values("until")
    if not len(jobs):
        return status
    status = status.astype({"status": object, "cause": object, "reason": object})
    own = jobs.drop_duplicates("component", keep="last").set_index("component")
    until = status["component"].map(own["until"])
    first = to_days(status["act_by"])
    for row in status.index[(status["days_over_target"] > 0) & (first < until)]:
        job = own.loc[status["component"][row]]
        what = "cancellation" if job["cancelled"] else "deferral"
        text = (
            f"It is over target from {to_date(first[row])}, under the {what} of {job['job']}, "
            f"which is approved until {to_date(until[row])}"
        )
        if status["days_over_target"][row] > until[row] - first[row] + 1:
            text += f". It is over target after that too. {status['reason'][row]}"
        else:
            status.loc[row, ["status", "cause"]] = Status.DEFERRED.value, Cause.ACCEPTED.value
        status.loc[row, "reason"] = text
    return status
