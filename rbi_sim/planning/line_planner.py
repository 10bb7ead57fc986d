"""Pipelines as a kind of asset. Their digs count against the caps if the user asks for that."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.days import add_years, to_dates, year_of
from rbi_sim.planning.assets import PlannedAssets, Request
from rbi_sim.planning.choice.caps import Cap
from rbi_sim.planning.choice.jobs import Jobs, discount
from rbi_sim.planning.choice.offers import Candidates, Offer
from rbi_sim.planning.choice.selection import Choice
from rbi_sim.planning.pipeline.digs import LineStudy, studies_of
from rbi_sim.planning.pipeline.replay import Replay, planned_work
from rbi_sim.planning.status import Status
from rbi_sim.problems import Messages
from rbi_sim.scenario.pipeline.events import LineEvent
from rbi_sim.scenario.programme.known_jobs import JobStatus

_DROPPED = -1
_KINDS = {"dig": "repair", "ili": "ili"}
# In days. A deferral stands unless the job is now due sooner by more than this.
_SAME_DUE_DATE = 31


class LinePlanner:
    """Under the caps each dig and ILI run is chosen by itself, and may move to another year."""

    def __init__(self, request: Request) -> None:
        scenario = request.scenario
        self.settings = scenario.plant_or_empty().settings
        self.studies = studies_of(scenario)
        self.known = known = scenario.programme.jobs
        self.committed: dict[LineEvent, str] = {}
        self.work = [self._around_commitments(study, known) for study in self.studies]
        self.replays = [Replay.of(s, list(w)) for s, w in zip(self.studies, self.work, strict=True)]
        capped = self.replays if self.settings.budget.includes_pipelines else []
        events = [(replay, event) for replay in capped for event in replay.work]
        self.due = np.array([event.day for _, event in events], dtype=int)
        self.price = np.array([replay.price(event) for replay, event in events], dtype=float)
        self.period = np.array([r.pipeline.period for r, _ in events], dtype=int).reshape(-1, 2)
        self.is_dig = np.array([event.kind != "ili" for _, event in events], dtype=bool)
        self.stays = np.array([event in self.committed for _, event in events], dtype=bool)
        booked = set(known["job"][known["scheduled"]])
        self.price[[self.committed.get(event) in booked for _, event in events]] = 0.0
        # By candidate: which job it is of, and its day.
        self.job, self.day = np.arange(len(events)), self.due

    def _around_commitments(self, study: LineStudy, jobs: pd.DataFrame) -> dict[LineEvent, str]:
        """A line's work and its reasons. A committed job keeps its day unless it is due sooner."""
        line, (today, end) = study.pipeline, study.pipeline.period
        work = planned_work(line, study.decided)
        own = jobs[(jobs["component"] == line.name) & jobs["action"].isin(list(_KINDS))]
        own = own[own["committed"] & own["done_on"].isna() & ~own["stands"]]
        for job in own[~own["cancelled"] | (own["until"] >= today)].to_dict("records"):
            kind, day = _KINDS[job["action"]], job["until"] if job["cancelled"] else job["date"]
            alike = (e for e in work if e.kind == kind and e not in self.committed)
            event = next((e for e in alike if kind == "ili" or e.subject == job["joint"]), None)
            if event is None and job["cancelled"]:
                continue
            if event is None:
                cleared = np.flatnonzero((line.anomalies.sites == job["joint"]) & (kind != "ili"))
                event = LineEvent(end, kind, subject=job["joint"], anomalies=cleared, planned=True)
            elif event.day < job["due_by"] - _SAME_DUE_DATE * (job["until"] >= today):
                day = min(day, event.day)
            reason, day = work.pop(event, ""), int(max(day, today))
            if day < end or not job["cancelled"]:
                work[moved := replace(event, day=day)] = reason
                self.committed |= {} if job["cancelled"] else {moved: job["job"]}
        return work

    def _jobs(self, plans: Array) -> Jobs:
        kept = np.flatnonzero(self.day[plans] != _DROPPED)
        # A line is in no unit of the plant, and so in no turnaround.
        return Jobs.of(kept, self.day[plans[kept]], self.price[self.job[plans[kept]]], unit=None)

    def jobs(self) -> Jobs:
        return self._jobs(np.unique(self.job, return_index=True)[1])

    def jobs_done(self) -> Jobs:
        names = [study.pipeline.name for study in self.studies]
        jobs = self.known[self.known["component"].isin(names) & ~self.known["scheduled"]]
        jobs = jobs[jobs["done_on"].notna() & self.settings.budget.includes_pipelines]
        return Jobs.of(0, jobs["done_on"], jobs["actual_cost"].fillna(jobs["cost"]), unit=None)

    def offer(self, tight: list[Cap]) -> Offer:
        options = []
        for job, (due, (first, last)) in enumerate(zip(self.due, self.period, strict=True)):
            years = np.arange(int(year_of(first)), int(year_of(last))) + 1 - 1970
            starts = add_years(0, years)
            # An earlier ILI would change the digs, so only a dig can come early.
            sooner = starts[starts <= due][::-1] - 1 if self.is_dig[job] else starts[:0]
            others = () if self.stays[job] else (*sooner, *starts[starts > due], _DROPPED)
            options += [(job, day) for day in (due, *others)]
        self.job, self.day = np.array(options, dtype=int).reshape(-1, 2).T
        dropped, end = self.day == _DROPPED, self.period[self.job, 1] + 1
        day = np.where(dropped, end, self.day)
        late = np.maximum(day - self.due[self.job], 0)
        candidates = Candidates.of(
            self.job,
            np.nan_to_num(self.price[self.job]) * discount(self.settings, day) * ~dropped,
            earliness=np.abs(day - self.due[self.job]),
            falls_short=late,
            days_over=late,
            unsafe_days=late,
            consequence=np.inf,  # A pipe that may burst comes before any wall in the plant.
        )
        return Offer(candidates, self._jobs(np.arange(len(self.job))))

    def planned(self, choice: Choice | None, fits: Callable[[Jobs], bool]) -> PlannedAssets:
        messages, names = Messages(), [study.pipeline.name for study in self.studies]
        if names and not self.settings.budget.includes_pipelines:
            messages.assume(
                "budget.csv and the caps cover plant work only, not digs or ILI runs. Set "
                "budget.includes_pipelines to count them",
                names,
            )
        elif np.isnan(self.price).any():
            messages.warn(
                "a dig or ILI run has no cost, and counts as none against the caps", names
            )
        days = iter(() if choice is None else self.day[choice.picked].tolist())
        actions, status, deferred, replays = [], [], [], []
        for replay, work in zip(self.replays, self.work, strict=True):
            dated = np.array([next(days, event.day) for event in work], dtype=int)
            table, due = replay.actions(list(work.values())), np.array([e.day for e in work])
            table = self._with_due_dates(table, replay.study, work)
            if (dated != due).any():
                kept = [replace(e, day=d) for e, d in zip(work, dated.tolist(), strict=True)]
                replay = Replay.of(replay.study, [e for e in kept if e.day != _DROPPED])
            late = (dated > due) | (dated == _DROPPED)
            on = to_dates(np.where(dated == _DROPPED, np.nan, dated))
            outcome = np.where(dated == _DROPPED, "dropped", "moved").astype(object)
            deferred.append(table.assign(outcome=outcome, planned_date=on)[late])
            why = np.select(
                [dated < due, late], [". Early, to fit a cap", ". Late, to fit a cap"], ""
            )
            actions.append(
                table.assign(date=on, reason=table["reason"] + why.astype(object))[
                    dated != _DROPPED
                ]
            )
            status.append(replay.status())
            if choice is not None and late.any():
                status[-1][["status", "cause"]] = Status.DEFERRED.value, choice.why_deferred.value
                messages.warn(
                    "digs or ILI runs are put off past their due dates, to fit the caps",
                    [replay.pipeline.name],
                )
            replays.append(replay)
        own = self.jobs()
        return PlannedAssets(
            _joined(actions),
            _joined(status),
            own if choice is None else self._jobs(choice.picked),
            own
            if choice is None
            else self._jobs(choice.picked if choice.sufficient is None else choice.sufficient),
            messages.notes,
            deferred=_joined(deferred),
            timelines=[replay.timeline() for replay in replays],
            event_logs=[replay.event_log() for replay in replays],
        )

    def _with_due_dates(
        self, table: pd.DataFrame, study: LineStudy, work: dict[LineEvent, str]
    ) -> pd.DataFrame:
        """A dig that is overdue keeps its due date, and a committed job its identifier."""
        due_dates = {dig.site: dig.due for dig in study.decided.digs}
        days = [
            min(due_dates.get(event.subject, np.inf), event.day) if reason else np.nan
            for event, reason in work.items()
        ]
        names = [self.committed.get(e, name) for e, name in zip(work, table["job"], strict=True)]
        marks = [JobStatus.COMMITTED.value * (event in self.committed) for event in work]
        return table.assign(due_by=to_dates(np.array(days)), job=names, status=marks)


def _joined(tables: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([table for table in tables if len(table)] or [pd.DataFrame()])
