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
from rbi_sim.planning.pipeline.digs import studies_of
from rbi_sim.planning.pipeline.replay import Replay, planned_work
from rbi_sim.planning.status import Status
from rbi_sim.problems import Findings

_DROPPED = -1


class LinePlanner:
    """Under the caps each dig and ILI run is chosen by itself, and may move to another year."""

    def __init__(self, request: Request) -> None:
        scenario = request.scenario
        self.settings = scenario.plant_or_empty().settings
        self.studies = studies_of(scenario)
        self.work = [planned_work(study.pipeline, study.decided) for study in self.studies]
        self.replays = [Replay.of(s, list(w)) for s, w in zip(self.studies, self.work, strict=True)]
        capped = self.replays if self.settings.budget.includes_pipelines else []
        events = [(replay, event) for replay in capped for event in replay.work]
        self.due = np.array([event.day for _, event in events], dtype=int)
        self.price = np.array([replay.price(event) for replay, event in events], dtype=float)
        self.period = np.array([r.pipeline.period for r, _ in events], dtype=int).reshape(-1, 2)
        self.is_dig = np.array([event.kind != "ili" for _, event in events], dtype=bool)
        # By candidate: which job it is of, and its day.
        self.job, self.day = np.arange(len(events)), self.due

    def _jobs(self, plans: Array) -> Jobs:
        kept = np.flatnonzero(self.day[plans] != _DROPPED)
        # A line is in no unit of the plant, and so in no turnaround.
        return Jobs.of(kept, self.day[plans[kept]], self.price[self.job[plans[kept]]], unit=None)

    def jobs(self) -> Jobs:
        return self._jobs(np.unique(self.job, return_index=True)[1])

    def jobs_done(self) -> Jobs:
        return Jobs.of([], [], [])

    def offer(self, tight: list[Cap]) -> Offer:
        options = []
        for job, (due, (first, last)) in enumerate(zip(self.due, self.period, strict=True)):
            years = np.arange(int(year_of(first)), int(year_of(last))) + 1 - 1970
            starts = add_years(0, years)
            # An earlier ILI would change the digs, so only a dig can come early.
            sooner = starts[starts <= due][::-1] - 1 if self.is_dig[job] else starts[:0]
            options += [(job, day) for day in (due, *sooner, *starts[starts > due], _DROPPED)]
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
        findings, names = Findings(), [study.pipeline.name for study in self.studies]
        if names and not self.settings.budget.includes_pipelines:
            findings.assume(
                "budget.csv and the caps cover plant work only, not digs or ILI runs. Set "
                "budget.includes_pipelines to count them",
                names,
            )
        elif np.isnan(self.price).any():
            findings.warn(
                "a dig or ILI run has no cost, and counts as none against the caps", names
            )
        days = iter(() if choice is None else self.day[choice.picked].tolist())
        actions, status, deferred, replays = [], [], [], []
        for replay, work in zip(self.replays, self.work, strict=True):
            dated = np.array([next(days, event.day) for event in work], dtype=int)
            table, due = replay.actions(list(work.values())), np.array([e.day for e in work])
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
            actions.append(table.assign(date=on, reason=table["reason"] + why)[dated != _DROPPED])
            status.append(replay.status())
            if choice is not None and late.any():
                status[-1][["status", "cause"]] = Status.DEFERRED.value, choice.why_deferred.value
                findings.warn(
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
            findings.notes,
            deferred=_joined(deferred),
            timelines=[replay.timeline() for replay in replays],
            event_logs=[replay.event_log() for replay in replays],
        )


def _joined(tables: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([table for table in tables if len(table)] or [pd.DataFrame()])
