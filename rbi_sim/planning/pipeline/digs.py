"""Which joints to dig and by when, and the date of the next ILI. Every command takes them from
here.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.days import add_years
from rbi_sim.planning.pipeline.repair_rules import Dues, dues_of
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.once import once_a_scenario
from rbi_sim.scenario.pipeline.events import LineEvent, dig_sites
from rbi_sim.scenario.pipeline.pipeline import Pipeline
from rbi_sim.simulation.pipeline.fitted_line import FittedLine, fitted_lines
from rbi_sim.simulation.pipeline.futures import (
    Futures,
    Lives,
    booked_repairs,
    futures_of,
    lives_of,
    max_interval,
    months_of,
    yearly_rate,
)
from rbi_sim.simulation.pipeline.state import LineState, run_line

_FOR_POF = "It adds most to a POF that would pass the target"
# Digs aim at this share of the POF target, so that the plan holds on other samples too.
_HEADROOM = 0.85
_MOST_TRIES = 20


@dataclass(frozen=True)
class Dig:
    site: str
    cracks: Array
    worst: int
    due: int
    reason: str
    # A repair rule calls for it. Any other dig is needed only if no ILI comes first.
    required: bool

    @property
    def for_pof(self) -> bool:
        return self.reason == _FOR_POF and not self.required


@dataclass(frozen=True)
class Decisions:
    state: LineState
    lives: Lives
    futures: Futures
    dues: Dues
    possible_digs: list[Dig]  # all that would be needed to wait until `latest_ili`
    digs: list[Dig]  # those needed to wait until `planned_ili`
    latest_ili: int  # the day by which a run is due whatever is dug
    planned_ili: int
    planned_ili_reason: str
    next_ili: int  # the day by which a run is due if only the required digs are done
    next_ili_reason: str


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
    return tuple(LineStudy(fitted, _decide(fitted)) for fitted in fitted_lines(scenario))


def _decide(
    fitted: FittedLine, work: Sequence[LineEvent] = (), lives: Lives | None = None
) -> Decisions:
    pipeline = fitted.pipeline
    state, (today, end) = run_line(pipeline, work), pipeline.period
    lives = lives or lives_of(fitted, state)
    futures, dues = futures_of(fitted, state), dues_of(fitted, state, lives)
    latest = int(add_years(pipeline.last_run, max_interval(pipeline)))
    booked = min((event.day for event in state.removals if event.kind == "ili"), default=latest + 1)
    horizon = max(min(latest, booked), today + 1)

    site = pd.factorize(dig_sites(pipeline.cracks))[0]
    digs, months = _by_the_rules(pipeline, state, dues, site, horizon), months_of(pipeline)
    limits = [(latest, f"the maximum interval of {max_interval(pipeline):g} years")]
    if pipeline.is_uncertain and np.isfinite(pipeline.pof_limit):
        failing = _with_digs(
            futures.failing, months, [dig for dig in digs.values() if dig.required]
        )
        over = np.flatnonzero(yearly_rate(failing.sum(axis=0)) > _HEADROOM * pipeline.pof_limit)
        limits += [(int(months[month]), "the POF target") for month in over[:1]]
        failing = _with_digs(failing, months, list(digs.values()))
        digs = _holding_pof(fitted, state, failing, months[months < horizon], site, digs)
    for dig in (dig for dig in digs.values() if not dig.required and not dig.for_pof):
        by_share = dig.due == dues.reassess[dig.worst]
        life = (
            f"{pipeline.settings.rules.life_share:.0%} of the life"
            if by_share
            else "the 5th-percentile life"
        )
        limits.append((dig.due, f"{life} of crack {pipeline.cracks.names[dig.worst]}"))

    possible = sorted(
        digs.values(),
        key=lambda dig: (dig.due, not dig.required, lives.life[dig.worst, 1], dig.worst),
    )
    ili, why = (
        (booked, "It is booked") if booked <= latest else _best_ili(pipeline, possible, latest)
    )
    needed = [dig for dig in possible if dig.required or max(dig.due, today) < min(ili, end + 1)]
    return Decisions(state, lives, futures, dues, possible, needed, latest, ili, why, *min(limits))


def _by_the_rules(
    pipeline: Pipeline, state: LineState, dues: Dues, site: Array, horizon: int
) -> dict[int, Dig]:
    """By joint, a dig on the earliest day of any of its cracks."""
    unrepaired = booked_repairs(pipeline, state) > np.maximum(dues.day, pipeline.period[0])
    needed, sites = (dues.required | (dues.day < horizon)) & unrepaired, dig_sites(pipeline.cracks)
    members, digs = pd.Series(np.arange(len(site))).groupby(site).indices, {}
    order = np.lexsort((-pipeline.cracks.deepest[needed], ~dues.required[needed], dues.day[needed]))
    for crack in np.flatnonzero(needed)[order][::-1].tolist():
        own = np.asarray(members[site[crack]])
        required = bool((dues.required & needed)[own].any())
        digs[site[crack]] = Dig(
            sites[crack], own, crack, int(dues.day[crack]), dues.reason[crack], required
        )
    return digs


def _best_ili(pipeline: Pipeline, digs: list[Dig], latest: int) -> tuple[int, str]:
    """With both costs known, the date that costs least for each year that it buys."""
    today, costs = pipeline.period[0], pipeline.settings.costs
    best = latest = max(latest, today)
    if costs.dig is not None and costs.ili is not None:
        due = np.array([dig.due for dig in digs if not dig.required], dtype=int)
        days = np.append(latest, np.maximum(due[due < latest], today))
        count = len(digs) - len(due) + np.searchsorted(due, np.where(days > today, days, -1e9))
        a_day = (costs.ili + costs.dig * count) / np.maximum(days - pipeline.last_run, 1)
        best = int(days[a_day.argmin()])
    if best == latest:
        return best, "The maximum interval ends"
    return best, "Running it now costs less a year than the further digs that would put it off"


def _with_digs(failing: Array, months: Array, digs: list[Dig]) -> Array:
    """A dig is credited from the first whole month after it."""
    failing = failing.copy()
    for dig in digs:
        failing[dig.cracks, np.searchsorted(months, dig.due) :] = 0
    return failing


def _holding_pof(
    fitted: FittedLine,
    state: LineState,
    failing: Array,
    months: Array,
    site: Array,
    by_rules: dict[int, Dig],
) -> dict[int, Dig]:
    """Digs are chosen to a share of the target, lowered where other samples disagree."""
    pipeline = fitted.pipeline
    others = futures_of(fitted, state, judging=True).failing
    allowed = np.full(failing.shape[1], _HEADROOM * pipeline.pof_limit)
    for _ in range(_MOST_TRIES):
        digs = dict(by_rules)
        _dig_for_pof(pipeline, failing, months, site, digs, allowed)
        left = _with_digs(others, months_of(pipeline), list(digs.values())).sum(axis=0)
        if not len(over := np.flatnonzero(yearly_rate(left)[: len(months)] > pipeline.pof_limit)):
            break
        allowed[over] *= _HEADROOM
    return digs


def _dig_for_pof(
    pipeline: Pipeline,
    failing: Array,
    months: Array,
    site: Array,
    digs: dict[int, Dig],
    allowed: Array,
) -> None:
    """Month by month, dig the joints most likely to fail until the line holds its target.

    A dig may go back into the year that is over target. Otherwise one bad month would use up the
    allowance, and every joint with the slightest chance would be dug in the eleven after it.
    """
    sites = dig_sites(pipeline.cracks)
    by_site = np.zeros((site.max() + 1, failing.shape[1]))
    np.add.at(by_site, site, failing)
    for month in range(min(len(months), failing.shape[1])):
        start = max(month - 11, 0)
        year = by_site[:, start : month + 1]
        while (excess := year.sum() - allowed[month]) > 0:
            in_year, is_dug = year.sum(axis=1), np.isin(np.arange(len(year)), list(digs))
            if in_year[is_dug].sum() > excess:  # Digging these sooner is enough, and free.
                worst = int((in_year * is_dug).argmax())
            else:
                at_stake = by_site[:, start : month + 12].sum(axis=1)
                worst = int(np.where(in_year > 0, at_stake, -1).argmax())
            saved = np.cumsum(year[worst, ::-1])
            due = month - int((saved >= min(excess, saved[-1])).argmax())
            own = np.flatnonzero(site == worst)
            crack = int(own[failing[own, due:].sum(axis=1).argmax()])
            required = worst in digs and digs[worst].required
            digs[worst] = Dig(sites[own[0]], own, crack, int(months[due]), _FOR_POF, required)
            by_site[worst, due:] = 0
