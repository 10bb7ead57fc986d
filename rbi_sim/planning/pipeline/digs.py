"""Which joints to dig and by when, and the date of the next ILI. Every command takes them from
here.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rbi_sim.arrays import starts_of_groups
from rbi_sim.constants import Array
from rbi_sim.planning.pipeline import reasons
from rbi_sim.planning.pipeline.next_runs import Interval, NextRun, intervals_of, next_run
from rbi_sim.planning.pipeline.pof_digs import HEADROOM, due_for_pof, with_digs
from rbi_sim.planning.pipeline.repair_rules import DueDates, crack_due_dates
from rbi_sim.planning.pipeline.response import FeatureSizes, feature_due_dates, sizes_of
from rbi_sim.problems import some_of
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.once import once_a_scenario
from rbi_sim.scenario.pipeline.anomalies import CRACKS
from rbi_sim.scenario.pipeline.events import LineEvent
from rbi_sim.scenario.pipeline.pipeline import Pipeline
from rbi_sim.simulation.pipeline.failures import (
    FailureChances,
    Lives,
    booked_repairs,
    failure_chances,
    lives_of,
    max_interval,
    months_of,
    yearly_rate,
)
from rbi_sim.simulation.pipeline.fitted_line import FittedLine, fitted_lines
from rbi_sim.simulation.pipeline.state import LineState, run_line

_FOR_POF = "It adds most to a POF that would pass the target"


@dataclass(frozen=True)
class Dig:
    site: str
    anomalies: Array  # all those in the joint, as positions among the line's `Anomalies`
    worst: int  # the one that sets the date
    due: int
    reason: str
    # A repair rule calls for it. Any other dig is needed only if no ILI comes first.
    required: bool
    chance: float = np.nan  # that its worst crack fails before the next ILI, if it is not dug
    near_neutral_only: bool = False


@dataclass(frozen=True)
class Decisions:
    state: LineState
    lives: Lives  # of the cracks
    chances: FailureChances
    sizes: FeatureSizes  # of the other features
    due_dates: DueDates  # of all the anomalies
    unrepaired: Array  # whether no repair is done or booked by each one's due day
    digs: list[Dig]  # those needed to wait for the planned runs
    runs: list[NextRun]

    @property
    def planned_ili(self) -> int:
        return min(run.planned for run in self.runs)

    @property
    def next_ili(self) -> tuple[int, str]:
        """The day by which a run is due if only the required digs are done, and why."""
        return min((run.due, run.due_reason) for run in self.runs)

    def interim_pressure(self, dig: Dig) -> float:
        """What the line is held to until the dig is done; NaN unless it is due at once."""
        return float(
            np.fmin.reduce(
                np.where(
                    self.unrepaired[dig.anomalies],
                    self.due_dates.interim_pressure[dig.anomalies],
                    np.nan,
                )
            )
        )

    def run_for(self, threat: str) -> NextRun | None:
        return next((run for run in self.runs if threat in run.interval.threats), None)


@dataclass(frozen=True)
class LineStudy:
    """A line, and what is decided given only its own events."""

    fitted: FittedLine
    decided: Decisions

    @property
    def pipeline(self) -> Pipeline:
        return self.fitted.pipeline

    def given(self, work: Sequence[LineEvent]) -> Decisions:
        """What is decided once some work is settled already."""
        if not work:
            return self.decided
        same_pressure = not any(event.kind == "pressure_reduction" for event in work)
        return _decide(self.fitted, work, self.decided.lives if same_pressure else None)


@once_a_scenario
def studies_of(scenario: Scenario) -> tuple[LineStudy, ...]:
    return tuple(
        LineStudy(fitted, _explained(fitted, _decide(fitted))) for fitted in fitted_lines(scenario)
    )


def shortest_life(pipeline: Pipeline, decided: Decisions) -> float:
    """Of the anomalies that are not repaired by today; NaN if none has a life."""
    is_open = booked_repairs(pipeline, decided.state) > pipeline.period[0]
    is_open[len(pipeline.cracks) :] &= ~pipeline.features.reinforced
    return float(np.fmin.reduce(decided.due_dates.life[is_open], initial=np.nan))


def _decide(
    fitted: FittedLine, work: Sequence[LineEvent] = (), lives: Lives | None = None
) -> Decisions:
    pipeline = fitted.pipeline
    state, (today, end) = run_line(pipeline, work), pipeline.period
    lives, chances = lives or lives_of(fitted, state), failure_chances(fitted, state)
    sizes = sizes_of(fitted, state)
    due_dates = DueDates.join(
        [crack_due_dates(fitted, state, lives), feature_due_dates(pipeline, state, sizes)]
    )
    unrepaired = booked_repairs(pipeline, state) > np.maximum(due_dates.day, today)
    digs, runs = list[Dig](), []
    for interval in intervals_of(pipeline, state):
        before_it = np.isin(pipeline.anomalies.threat, interval.threats) & (
            due_dates.day < max(interval.end, today + 1)
        )
        possible = _by_the_rules(pipeline, due_dates, (due_dates.required | before_it) & unrepaired)
        limit = _limit(pipeline, interval, due_dates, possible)
        if CRACKS in interval.threats and pipeline.is_uncertain and np.isfinite(pipeline.pof_limit):
            possible, passed = _holding_pof(fitted, state, chances, interval, possible)
            limit = min([limit, *((day, "the POF target") for day in passed)])
        others = [dig.due for dig in possible if not dig.required]
        runs.append(next_run(pipeline, interval, len(possible) - len(others), others, limit))
        until = min(runs[-1].planned, end + 1)
        digs += [dig for dig in possible if dig.required or dig.due < until]

    def urgency(dig: Dig) -> tuple[float, ...]:
        held_to, life = np.nan_to_num(
            [due_dates.interim_pressure[dig.worst], due_dates.life[dig.worst]], nan=np.inf
        )
        return max(dig.due, today), not dig.required, held_to, dig.due, life, dig.worst

    by_site: dict[str, Dig] = {}
    for dig in sorted(digs, key=urgency):
        by_site.setdefault(dig.site, dig)
    return Decisions(
        state, lives, chances, sizes, due_dates, unrepaired, list(by_site.values()), runs
    )


def _by_the_rules(pipeline: Pipeline, due_dates: DueDates, needed: Array) -> list[Dig]:
    """For each joint, a dig on the earliest day of any of its `needed` anomalies."""
    anomalies, rows = pipeline.anomalies, np.flatnonzero(needed)
    depth = np.append(pipeline.cracks.deepest, pipeline.features.depth)
    day = np.maximum(due_dates.day, pipeline.period[0])
    keys = (
        -depth,
        due_dates.life,
        due_dates.day,
        due_dates.interim_pressure,
        ~due_dates.required,
        day,
        anomalies.site_numbers,
    )
    rows = rows[np.lexsort([key[rows] for key in keys])]
    digs = []
    for worst in rows[starts_of_groups(anomalies.site_numbers[rows])].tolist():
        own = anomalies.in_the_site_of(worst)
        required = bool((due_dates.required[own] & needed[own]).any())
        digs.append(
            Dig(
                anomalies.sites[worst],
                own,
                worst,
                int(due_dates.day[worst]),
                due_dates.reason[worst],
                required,
            )
        )
    return digs


def _limit(
    pipeline: Pipeline, interval: Interval, due_dates: DueDates, digs: list[Dig]
) -> tuple[int, str]:
    """The day by which a run is due if only the required digs are done, but for the POF."""
    limits = [(interval.latest, f"the maximum interval of {max_interval(pipeline):g} years")]
    for dig in (dig for dig in digs if not dig.required):
        is_crack = dig.worst < len(pipeline.cracks)
        life = "the 5th-percentile life" if is_crack else "the life, allowing for sizing error,"
        if dig.due == due_dates.reassess[dig.worst]:
            life = f"{pipeline.settings.rules.life_share:.0%} of the life"
        limits.append((dig.due, f"{life} of {pipeline.anomalies.title(dig.worst)}"))
    return min(limits)


def _holding_pof(
    fitted: FittedLine,
    state: LineState,
    chances: FailureChances,
    interval: Interval,
    digs: list[Dig],
) -> tuple[list[Dig], list[int]]:
    """The digs with those that the POF target adds or brings forward, and the first day, if any,
    on which it is passed with only the required ones.
    """
    pipeline = fitted.pipeline
    anomalies, months = pipeline.anomalies, months_of(pipeline)
    site, sites = pd.factorize(anomalies.sites[: len(pipeline.cracks)])
    chosen_on, judged_on = np.zeros((2, len(sites), chances.failing.shape[1]))
    np.add.at(chosen_on, site, chances.failing)
    np.add.at(judged_on, site, failure_chances(fitted, state, judging=True).failing)
    by_site = {dig.site: dig for dig in digs}
    due = np.array([by_site[name].due if name in by_site else np.inf for name in sites])
    required = np.array([name in by_site and by_site[name].required for name in sites])
    left = with_digs(chosen_on, months, np.where(required, due, np.inf)).sum(axis=0)
    passed = months[:-1][yearly_rate(left) > HEADROOM * pipeline.pof_limit][:1].tolist()

    until = max(interval.end, pipeline.period[0] + 1)
    sooner = due_for_pof(chosen_on, judged_on, months, until, due, pipeline.pof_limit)
    for joint in np.flatnonzero(sooner < due).tolist():
        own, first = np.flatnonzero(site == joint), np.searchsorted(months, sooner[joint])
        worst = int(own[chances.failing[own, first:].sum(axis=1).argmax()])
        by_site[sites[joint]] = Dig(
            sites[joint],
            anomalies.in_the_site_of(worst),
            worst,
            int(sooner[joint]),
            _FOR_POF,
            bool(required[joint]),
        )
    return list(by_site.values()), passed


def _needed_by_gentle_laws(fitted: FittedLine, decided: Decisions) -> Collection[str] | None:
    """The joints to dig before the same runs, were near-neutral cracking ruled out."""
    if not decided.digs or (gentle := fitted.without_steep_laws()) is None:
        return None
    booked = [
        LineEvent(run.planned, "ili", subject=run.interval.subject, planned=True)
        for run in decided.runs
    ]
    return {dig.site for dig in _decide(gentle, booked).digs}


def _explained(fitted: FittedLine, decided: Decisions) -> Decisions:
    """The same, with the figures behind each dig in its reason."""
    pipeline, due_dates, digs = fitted.pipeline, decided.due_dates, []
    gentle, count, months = (
        _needed_by_gentle_laws(fitted, decided),
        len(pipeline.cracks),
        months_of(pipeline),
    )
    for dig in decided.digs:
        chance, only = np.nan, gentle is not None and dig.site not in gentle
        if dig.worst < count and (run := decided.run_for(CRACKS)):
            if pipeline.is_uncertain:
                before = months[:-1] < max(run.planned, months[0] + 1)
                chance = min(float(decided.chances.failing[dig.worst, before].sum()), 1.0)
            figures = reasons.about_a_crack(pipeline, dig.worst, chance, run.planned)
        else:
            figures = reasons.about_a_feature(pipeline, dig.worst - count, decided.sizes)
        parts = [dig.reason, figures]
        if dig.worst >= count and due_dates.required[dig.worst] and dig.due > pipeline.period[0]:
            parts.append(reasons.about_earlier_runs(pipeline, dig.worst - count))
        ruled = dig.anomalies[due_dates.required[dig.anomalies] & decided.unrepaired[dig.anomalies]]
        if dig.required and len(ruled := ruled[ruled != dig.worst]):
            names = pipeline.anomalies.names[ruled[np.argsort(due_dates.day[ruled], kind="stable")]]
            parts.append(f"A repair rule also calls for {some_of(names.tolist(), 3)}")
        if only:
            parts.append(reasons.ONLY_NEAR_NEUTRAL)
        reason = ". ".join(filter(None, parts))
        digs.append(replace(dig, reason=reason, chance=chance, near_neutral_only=only))
    return replace(decided, digs=digs)
