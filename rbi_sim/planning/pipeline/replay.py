"""A pipeline's part of a plan: its digs and next ILI, replayed and judged."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.days import to_date, to_dates
from rbi_sim.planning.pipeline.digs import Decisions, LineStudy
from rbi_sim.planning.status import Cause, Status
from rbi_sim.reading.units import shown
from rbi_sim.scenario.pipeline.anomalies import CRACKS
from rbi_sim.scenario.pipeline.events import LineEvent
from rbi_sim.scenario.pipeline.pipeline import Pipeline
from rbi_sim.simulation.pipeline.failures import (
    FailureChances,
    booked_repairs,
    failure_chances,
    months_of,
    yearly_chance,
    yearly_rate,
)
from rbi_sim.simulation.pipeline.state import LineState, run_line

_ACTIONS = {"repair": "dig"}


def planned_work(pipeline: Pipeline, decided: Decisions) -> dict[LineEvent, str]:
    """Digs up to the next ILI, and that run, each with its reason. What follows depends on it."""
    (today, end), work = pipeline.period, {}
    for dig in decided.digs:
        event = LineEvent(
            max(dig.due, today), "repair", subject=dig.site, anomalies=dig.anomalies, planned=True
        )
        title = pipeline.anomalies.title(dig.worst)
        work[event] = (
            f"{title[0].upper()}{title[1:]}, due {to_date(dig.due)}: "
            f"{dig.reason[0].lower()}{dig.reason[1:]}"
        )
        if not np.isnan(interim := decided.interim_pressure(dig)):
            work[event] += (
                f". Until then, hold the pressure to {shown(interim, 'pressure', pipeline.units)}"
            )
    for run in decided.runs:
        if run.planned <= end and run.planned < run.interval.booked:
            event = LineEvent(run.planned, "ili", subject=run.interval.subject, planned=True)
            seeing = f". The tool must see {' and '.join(run.interval.threats)}"
            work[event] = run.planned_reason + seeing * bool(len(pipeline.features))
    return work


@dataclass(frozen=True)
class Replay:
    """A line under some work. `over` marks the days of the plan period that miss a target or
    rule.
    """

    study: LineStudy
    work: tuple[LineEvent, ...]
    state: LineState
    chances: FailureChances
    over: Array

    @property
    def pipeline(self) -> Pipeline:
        return self.study.pipeline

    @property
    def holds(self) -> bool:
        """A line with anomalies that are not assessed never does."""
        return not (self.over.any() or self.pipeline.unassessed)

    @classmethod
    def of(cls, study: LineStudy, work: Sequence[LineEvent]) -> "Replay":
        pipeline = study.pipeline
        decided = study.given([event for event in work if event.kind.startswith("pressure")])
        state = run_line(pipeline, work)
        chances = failure_chances(study.fitted, state, judging=True) if work else decided.chances
        days = np.arange(pipeline.period[0], pipeline.period[1] + 1)
        over, due_dates = np.zeros(len(days), dtype=bool), decided.due_dates
        # An anomaly is late from its due day until its repair, or a run that stands in for one.
        until = booked_repairs(pipeline, state)
        for run in decided.runs:
            for threat in run.interval.threats:
                ili, own = state.next_ili(threat), pipeline.anomalies.threat == threat
                over |= (days > run.interval.latest) & (days < ili)
                until[own & ~due_dates.required] = np.minimum(until, ili)[own & ~due_dates.required]
        begun, ended = (np.sort(edge[due_dates.day < until]) for edge in (due_dates.day, until))
        over |= np.searchsorted(begun, days, "right") > np.searchsorted(ended, days, "right")
        if pipeline.is_uncertain:
            month = (
                np.minimum(
                    np.searchsorted(months_of(pipeline), days, side="right"),
                    chances.failing.shape[1],
                )
                - 1
            )
            over |= (yearly_rate(chances.failing.sum(axis=0)) > pipeline.pof_limit * (1 + 1e-9))[
                month
            ] & (days < state.next_ili(CRACKS))
        return cls(study, tuple(work), state, chances, over)

    def price(self, event: LineEvent) -> float:
        price = getattr(self.pipeline.settings.costs, _ACTIONS.get(event.kind, event.kind), 0.0)
        return np.nan if price is None else float(price)

    @property
    def cost(self) -> float:
        return sum(map(self.price, self.work), 0.0)

    def actions(self, reasons: Sequence[str]) -> pd.DataFrame:
        table = pd.DataFrame(
            {
                "component": self.pipeline.name,
                "date": to_dates(np.array([event.day for event in self.work])),
                "action": [_ACTIONS.get(event.kind, event.kind) for event in self.work],
                "joint": [event.subject for event in self.work],
                "cost": np.array([self.price(event) for event in self.work], dtype=float),
                "reason": np.array(reasons, dtype=object),
            }
        )
        kinds = [
            "/".join(filter(None, parts))
            for parts in table[["component", "action", "joint"]].to_numpy()
        ]
        ordinal = table.groupby(np.array(kinds, dtype=object)).cumcount()
        jobs = [f"{kind}/{number + 1}" for kind, number in zip(kinds, ordinal, strict=True)]
        return table.assign(job=np.array(jobs, dtype=object), due_by=table["date"])

    def status(self) -> pd.DataFrame:
        today, decided = self.pipeline.period[0], self.study.decided
        due = min([decided.next_ili[0], *(dig.due for dig in decided.digs)])
        missed = today + int(self.over.argmax()) if self.over.any() else np.inf
        gap, has_cracks = self.pipeline.unassessed, CRACKS in self.pipeline.last_runs
        # A line with no run for cracks has no POF, so it cannot be said to hold that target.
        held = "The targets" if has_cracks else "The response rules for metal loss and dents"
        if self.over.any():
            status, cause = Status.NOT_HELD, Cause.PLAN_TOO_LIGHT.value
            reason = (
                f"From {to_date(missed)}, a dig or the next ILI is late, or the POF is over its "
                "target"
            )
        elif due < today or any(dig.due == today for dig in decided.digs):
            status, cause, missed = Status.OVERDUE, Cause.ALREADY_OVERDUE.value, today
            reason = "Some work is due at once" + f". {held} then hold until the next ILI" * (
                not gap
            )
        elif gap:
            status, cause, reason = Status.NOT_CHECKED, "", ""
        else:
            status, cause = Status.PLANNED if self.work else Status.NO_ACTION, ""
            reason = f"{held} hold until the next ILI"
        reason = ". ".join(filter(None, [gap, reason]))
        return pd.DataFrame(
            {
                "component": [self.pipeline.name],
                "status": status.value,
                "cause": cause,
                "target_date": to_dates(np.array([due])),
                "act_by": to_dates(np.array([missed])),
                "days_over_target": int(self.over.sum()),
                "actions": len(self.work),
                "cost": self.cost,
                "reason": reason,
            }
        )

    def timeline(self) -> pd.DataFrame:
        """A line has no DF. Its POF is the chance of a failure in the twelve months to
        each date, from cracks alone, and is empty if no run looks for them.
        """
        months, rate = months_of(self.pipeline)[1:], yearly_rate(self.chances.failing.sum(axis=0))
        within = months <= self.pipeline.period[1]
        known = 1.0 if CRACKS in self.pipeline.last_runs else np.nan
        return pd.DataFrame(
            {
                "component": self.pipeline.name,
                "date": to_dates(months[within]),
                "governing_mechanism": self.pipeline.model_name,
                "pof": yearly_chance(self.chances.failing)[within] * known,
                "financial_risk": rate[within]
                * known
                * (self.pipeline.settings.cof_financial or np.nan),
            }
        )

    def event_log(self) -> pd.DataFrame:
        events, (today, end) = self.state.events, self.pipeline.period
        events = [event for event in events if event.day <= end]
        return pd.DataFrame(
            {
                "component": self.pipeline.name,
                "date": to_dates(np.array([event.day for event in events])),
                "event": [event.kind for event in events],
                "origin": [
                    "planned" if event.planned else "past" if event.day <= today else "scheduled"
                    for event in events
                ],
                "note": [
                    f"{event.subject}: {len(event.anomalies)} anomalies"
                    if event.kind == "repair"
                    else event.subject
                    for event in events
                ],
            }
        )
