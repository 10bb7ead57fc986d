"""`issue`, which keeps a plan as the next revision, and `revision`, which gives one back."""

import datetime
import json
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from rbi_sim.days import add_years, to_date, to_day
from rbi_sim.logbook import store
from rbi_sim.logbook.frames import packed, to_days
from rbi_sim.logbook.store import Logbook
from rbi_sim.planning.job_lists import highest_numbers
from rbi_sim.planning.plans import Plan, plan
from rbi_sim.problems import Location, notes_table, refusal
from rbi_sim.programme.entries import (
    GivenDate,
    GivenScenario,
    in_turn,
    logbook_of,
    new_entry,
    up_to_date,
)
from rbi_sim.programme.progress import Progress
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.programme import news
from rbi_sim.scenario.programme.known_jobs import JobStatus, job_table
from rbi_sim.scenario.settings.checks import given_date

# The tables of a revision that an auditor gets, by the names of their files.
ISSUED_TABLES = ("plan", "plan_status", "budget", "deferred", "decisions", "changes", "notes")


@dataclass(frozen=True)
class Revision:
    """An issued plan, as it was issued.

    `date` is its `rbi_date`, and its jobs up to `through` were committed. `settings` are in the
    units used inside, and `inputs` has the SHA-256 digest of each file. `tables` has `plan`,
    `plan_status`, `budget`, `deferred`, `decisions`, `changes` and `notes` as in their files, and
    `components`, with each one's risk and due date. Only a revision that has just been issued has
    its `progress`.
    """

    number: int
    date: datetime.date
    through: datetime.date
    by: str
    time: str
    version: str
    method: str
    settings: dict[str, Any] = field(repr=False)
    inputs: dict[str, str] = field(repr=False)
    tables: dict[str, pd.DataFrame] = field(repr=False)
    progress: Progress | None = field(default=None, repr=False)

    @property
    def actions(self) -> pd.DataFrame:
        """As in `plan.csv`, so that a revision can be given to `simulate` as a plan."""
        return self.tables["plan"]

    @property
    def changes(self) -> pd.DataFrame:
        return self.tables["changes"]


def revision(scenario: GivenScenario, number: int | None = None) -> Revision:
    """An issued plan as it was, whatever has become of the scenario's files since.

    Args:
        scenario: From `load`, or its path.
        number: Counted from 1. By default it is the last.
    """
    logbook = logbook_of(scenario)
    number = logbook.last_revision if number is None else number
    if not 1 <= number <= logbook.last_revision:
        known = f"revisions 1 to {logbook.last_revision}" if logbook.last_revision else "none"
        raise refusal(Location("the revision given"), f"the logbook has {known}")
    tables = {name: logbook.issued(name, number) for name in (*ISSUED_TABLES, "components")}
    return _revision(logbook, number, tables)


def _revision(logbook: Logbook, number: int, tables: dict[str, pd.DataFrame]) -> Revision:
    row = logbook.revision(number)
    return Revision(
        number,
        to_date(row["as_of"]),
        to_date(row["through"]),
        row["made_by"],
        row["time"],
        row["version"],
        row["method"],
        json.loads(row["settings"]),
        json.loads(row["inputs"]),
        tables,
    )


def issue(
    scenario: GivenScenario,
    by: str,
    *,
    through: GivenDate = None,
    as_of: GivenDate = None,
    reason: str = "",
    method: str = "optimal",
    **options: Any,
) -> Revision:
    """Plan, and keep the plan in the logbook as the next revision.

    Args:
        scenario: From `load`, or its path.
        by: Who issues it. This is a record, and not a login.
        through: The last day of the jobs to commit. By default it is a year on.
        as_of: A date, or "today", in place of `rbi_date`.
        reason: Kept with the revision.
        method: As for `plan`, which also takes the other `options`.
    """

    def planner(current: Scenario) -> Plan:
        return plan(current, method, **options)

    return in_turn(lambda: _issue(up_to_date(scenario, as_of), by, through, reason, planner))


def _issue(
    scenario: Scenario,
    by: str,
    through: GivenDate,
    reason: str,
    planner: Callable[[Scenario], Plan],
) -> Revision:
    logbook, (today, end) = scenario.programme.logbook, scenario.plant_or_empty().period
    entry, given = (
        new_entry(scenario, "issue", by, reason),
        given_date(through, scenario.conventions),
    )
    last = to_day(given) if given else int(add_years(today, 1))
    if last < today:
        raise refusal(Location("the date given"), f"{given} is before rbi_date, {to_date(today)}")
    _check_order(scenario)
    found = planner(scenario)
    if logbook.last_revision and not (
        logbook.issued("components")["component"].isin(found.status["component"]).any()
    ):
        raise refusal(
            Location(str(logbook.path)),
            "this logbook is another scenario's: none of its components is here. Move this "
            "scenario to a folder of its own",
        )
    actions = found.actions
    commit = (actions["status"] == JobStatus.PLANNED) & (to_days(actions["date"]) <= last)
    status = actions["status"].mask(commit, JobStatus.COMMITTED.value)
    found = replace(found, actions=actions.assign(status=status))
    number, key = logbook.last_revision + 1, logbook.last_entry + 1
    progress = Progress(
        found,
        scenario,
        f"Revision {number}, issued by {by.strip()} as of {to_date(today)}. Its jobs up to "
        f"{to_date(last)} are committed.",
    )
    tables = {
        "plan": found.actions,
        "plan_status": found.status,
        "budget": found.budget,
        "deferred": found.deferred,
        "decisions": found.decisions,
        "changes": progress.changes,
        "notes": notes_table(found.notes),
        "components": progress.risks,
    }
    names = pd.concat([actions["job"], scenario.programme.jobs["job"]])
    series = pd.DataFrame(highest_numbers(scenario, names).items(), columns=["series", "highest"])
    kept = tables | {"series": series, "inputs": news.component_inputs(scenario)}
    row = {
        "revision": number,
        "entry": key,
        "method": found.method,
        "settings": news.settings_text(scenario),
        "inputs": json.dumps(news.input_digests(scenario)),
        "plan_date": float(end),
        "through": float(last),
    }
    rows = {"entries": entry, "revisions": pd.DataFrame([row])}
    contents = {"revision": number, "name": list(kept), "content": list(map(packed, kept.values()))}
    commitments = _commitments(scenario, found.actions, last).assign(entry=key)
    store.append(
        logbook, rows | {"revision_tables": pd.DataFrame(contents), "commitments": commitments}
    )
    return replace(_revision(logbook.with_rows(rows), number, tables), progress=progress)


def _check_order(scenario: Scenario) -> None:
    logbook, today = scenario.programme.logbook, scenario.plant_or_empty().period[0]
    issued = logbook.revision()["as_of"] if logbook.last_revision else np.nan
    for day, what in ((issued, "last revision"), (logbook.results["date"].max(), "last result")):
        if day > today:
            raise refusal(
                scenario.raw.locate(["rbi_date"]),
                f"a plan cannot be issued as of {to_date(today)}, since the logbook's {what} is "
                f"of {to_date(day)}. Give --as-of, or set rbi_date to today",
            )


def _commitments(scenario: Scenario, actions: pd.DataFrame, through: int) -> pd.DataFrame:
    """The jobs that this issue commits or changes, and those that it is the first to hear of."""
    known, today = scenario.programme.jobs, scenario.plant_or_empty().period[0]
    days = {name: to_days(actions[name]) for name in ("date", "due_by")}
    own = job_table(actions.drop(columns="location").assign(**days, since=float(today)))
    before = known.set_index("job").reindex(own["job"]).reset_index(drop=True)
    owed = before["committed"].eq(True)
    for name in ("scheduled", "follows", "location", "since"):
        own[name] = before[name].where(owed, own[name])
    own["since"] = np.fmin(own["since"], today)
    same = before["stored"].eq(True) & (own["effectiveness"] == before["effectiveness"])
    for name in ("date", "due_by"):
        same &= own[name].fillna(-1) == before[name].fillna(-1)
    others = known[~known["stored"] & known["since"].notna() & ~known["job"].isin(own["job"])]
    others = others[others["committed"] | others["done_on"].notna()]
    return job_table(own[(owed | (own["date"] <= through)) & ~same], others)
