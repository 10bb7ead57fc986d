"""`jobs`: where every job stands, what has changed, and how the programme is going."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from rbi_sim.days import to_date, to_dates
from rbi_sim.logbook.frames import to_days
from rbi_sim.planning.choice.caps import caps_of
from rbi_sim.planning.choice.jobs import Jobs
from rbi_sim.planning.other_assets.pricing import Pricing
from rbi_sim.planning.plans import Plan, plan
from rbi_sim.planning.plant.spending import jobs_done
from rbi_sim.programme.changes import changes_of, risks_of
from rbi_sim.programme.entries import GivenDate, GivenScenario, up_to_date
from rbi_sim.programme.history import history_of
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.plant.steps import Steps
from rbi_sim.scenario.programme.known_jobs import NOT_WORK, JobStatus

_COLUMNS = (
    "job component action mechanism joint effectiveness status date due_by days_overdue "
    "deferred_to done_grade cost actual_cost scheduled inspector report reason"
)
_DATES = ("date", "due_by")
_FINISHED = (JobStatus.DONE, JobStatus.CANCELLED)


@dataclass(frozen=True)
class Progress:
    """Where a programme stands on a scenario's date.

    `jobs`, `history` and `changes` are as in the files of their names, and `readings` as in
    `recorded_readings.csv`. `revision` is the one that `changes` start from, or 0. If `plan` has
    just been issued, `issued_as` says so in words.
    """

    plan: Plan = field(repr=False)
    scenario: Scenario
    issued_as: str = ""

    @property
    def revision(self) -> int:
        return self.scenario.programme.logbook.last_revision

    @cached_property
    def risks(self) -> pd.DataFrame:
        """Each component's risk today, and the day on which it would pass a target."""
        return risks_of(self.scenario, self.plan)

    @cached_property
    def changes(self) -> pd.DataFrame:
        return changes_of(self.scenario, self.plan, self.risks)

    @cached_property
    def history(self) -> pd.DataFrame:
        return history_of(self.scenario)

    @cached_property
    def jobs(self) -> pd.DataFrame:
        programme, today = self.scenario.programme, self.scenario.plant_or_empty().period[0]
        known = programme.jobs[~programme.jobs["action"].isin(NOT_WORK)].set_index(
            "job", drop=False
        )
        planned = self.plan.actions.assign(**{n: to_days(self.plan.actions[n]) for n in _DATES})
        own = known.reindex(planned["job"]).reset_index(drop=True)
        planned = planned.assign(
            status=planned["status"].replace(JobStatus.SCHEDULED.value, JobStatus.COMMITTED.value),
            until=own["until"].where(planned["date"] >= own["until"]),
            scheduled=own["scheduled"].eq(True),
        )
        parts = [planned, _off_the_plan(known[~known["job"].isin(planned["job"])], today)]
        table = pd.concat([*parts, self._dropped()], ignore_index=True).drop_duplicates("job")
        late = table["date"].where(table["status"] == JobStatus.DONE, today)
        late = (late - np.fmax(table["due_by"], table["until"])).clip(lower=0).fillna(0)
        by_job = programme.logbook.results.drop_duplicates("job").set_index("job")
        table = table.sort_values("date", kind="stable").assign(
            days_overdue=late.where(table["status"].isin(("done", "overdue")), 0).astype(int),
            deferred_to=table["until"],
            scheduled=table["scheduled"].eq(True),
            **{name: table["job"].map(by_job[name]) for name in ("inspector", "report")},
        )[_COLUMNS.split()]
        for name in (*_DATES, "deferred_to"):
            table[name] = to_dates(table[name].to_numpy(float))
        for name in ("mechanism", "joint", "effectiveness", "done_grade", "inspector", "report"):
            table[name] = table[name].astype(object).fillna("")
        return table.reset_index(drop=True)

    def _dropped(self) -> pd.DataFrame:
        """Jobs that were only planned, and that an issue has dropped."""
        logbook = self.scenario.programme.logbook
        parts = [
            rows.assign(reason=f"Dropped in revision {number}. " + rows["cause"])
            for number in range(2, logbook.last_revision + 1)
            if len(rows := logbook.issued("changes", number).query("change == 'dropped'"))
        ]
        table = pd.concat(parts or [pd.DataFrame(columns=["job", "old_date", "old"])])
        days = to_days(table["old_date"])
        return table.assign(date=days, effectiveness=table["old"], status=JobStatus.CANCELLED.value)

    @property
    def on_time(self) -> tuple[int, int]:
        """The jobs done by their due or deferred date, and the jobs that are done or overdue."""
        known = self.scenario.programme.jobs
        jobs = self.jobs[self.jobs["job"].isin(known["job"][known["since"].notna()])]
        done = jobs["status"] == JobStatus.DONE
        return int((done & (jobs["days_overdue"] == 0)).sum()), int(
            (done | (jobs["status"] == JobStatus.OVERDUE)).sum()
        )

    @property
    def backlog(self) -> int:
        """The jobs, of those done or overdue, that were past due when they were first issued."""
        known, jobs = self.scenario.programme.jobs, self.jobs
        late = jobs["job"].isin(known["job"][known["due_by"] < known["since"]])
        return int((late & (jobs["days_overdue"] > 0) & ~jobs["job"].str.endswith("/rest")).sum())

    @cached_property
    def spending(self) -> pd.DataFrame:
        """`Plan.budget`, after the periods that have ended since the logbook's first entry."""
        scenario = self.scenario
        plant, programme = scenario.plant_or_empty(), scenario.programme
        since = int(np.fmin(programme.logbook["entries"]["as_of"].min(), plant.period[0]))
        settings = plant.settings.model_copy(update={"rbi_date": to_date(since)})
        digs = programme.jobs[
            programme.jobs["component"].isin([p.name for p in scenario.pipelines])
        ]
        digs = digs[
            digs["done_on"].notna() & ~digs["scheduled"] & settings.budget.includes_pipelines
        ]
        done = Jobs.join(
            [
                jobs_done(plant, programme, since),
                *(
                    Pricing(own, Steps.none()).jobs_done(programme.jobs, since)
                    for own in scenario.assets
                ),
                Jobs.of(0, digs["done_on"], digs["actual_cost"].fillna(digs["cost"]), unit=None),
            ]
        )
        ended = [
            (cap.period, cap.resource, cap.limit if np.isfinite(cap.limit) else np.nan, cap.spent)
            for cap in caps_of(settings, done)
            if cap.days.stop <= plant.period[0]
        ]
        names, budget = ["period", "resource", "cap", "spent"], self.plan.budget
        parts = [pd.DataFrame(ended, columns=names).assign(planned=0.0)] * bool(ended)
        table = pd.concat([*parts, budget[[*names, "planned"]]], ignore_index=True)
        return table.assign(left=table["cap"] - table["spent"] - table["planned"])

    @cached_property
    def readings(self) -> pd.DataFrame:
        """Each recorded reading against the forecast for its day, the newest first."""
        logbook = self.scenario.programme.logbook
        rows = logbook.rows_of(logbook.results).dropna(subset="measured_thickness")
        return readings_table(rows.sort_values("date", ascending=False, kind="stable"))


def readings_table(rows: pd.DataFrame) -> pd.DataFrame:
    names = "job component location mechanism date measured_thickness expected_reading"
    table = rows[names.split()].assign(
        date=to_dates(rows["date"].to_numpy()),
        difference=(rows["measured_thickness"] - rows["expected_reading"]).round(6),
        entry=rows["entry"],
    )
    table.attrs["quantities"] = {"difference": "length"}
    return table.reset_index(drop=True)


def _off_the_plan(jobs: pd.DataFrame, today: int) -> pd.DataFrame:
    """Known jobs that the plan has no row for: finished, dropped, or owed with no day."""
    done, late = jobs["done_on"].notna(), np.fmax(jobs["due_by"], jobs["until"]) < today
    cases = {
        JobStatus.DONE: (done, ""),
        JobStatus.CANCELLED: (jobs["cancelled"] | ~jobs["committed"], "No longer in the plan"),
        JobStatus.OVERDUE: (late, "The plan has no day for it"),
        JobStatus.DEFERRED: (jobs["until"] >= today, "Deferred, as approved"),
        JobStatus.COMMITTED: (jobs["committed"], "The plan has no day for it"),
    }
    masks, reasons = zip(*cases.values(), strict=True)
    status = np.select(masks, [status.value for status in cases], "")
    reason = np.where(jobs["note"] != "", jobs["note"], np.select(masks, reasons, ""))
    reason = np.where(jobs["cancelled"] & jobs["until"].notna(), "Cancelled, as approved", reason)
    date = jobs["date"].where(np.isin(status, _FINISHED) | (jobs["date"] >= today))
    return jobs.assign(status=status, reason=reason, date=jobs["done_on"].fillna(date)).reset_index(
        drop=True
    )


def jobs(scenario: GivenScenario, *, as_of: GivenDate = None) -> Progress:
    """Every job with its status, the history, and what has changed since the last issue.

    It plans again, by the method of the last issue, and stores nothing.

    Args:
        scenario: From `load`, or its path.
        as_of: A date, or "today", in place of `rbi_date`.
    """
    current = up_to_date(scenario, as_of)
    return Progress(plan(current, issued_method(current)), current)


def issued_method(scenario: Scenario) -> str:
    logbook = scenario.programme.logbook
    return str(logbook.revision()["method"]) if logbook.last_revision else "optimal"
