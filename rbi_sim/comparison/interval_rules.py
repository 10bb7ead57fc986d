"""Inspections by rule: at a fixed interval, at half life, by the code, or at every turnaround."""

from collections.abc import Sequence

import numpy as np

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.construction.code_intervals import VESSEL_CAP, VESSEL_EXTERNAL, thickness_interval
from rbi_sim.damage.mechanism import Group
from rbi_sim.damage.registry import NAMES, codes_in
from rbi_sim.damage.standard import GRADES
from rbi_sim.damage.wall_loss import rate_factors
from rbi_sim.days import add_years
from rbi_sim.planning.plant.inspection_days import InspectionDays
from rbi_sim.planning.plant.judging.targets import NEVER, Limits
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.search.tabulation import WALL_CODES, mechanisms_of
from rbi_sim.scenario.plant.steps import CaseSteps, Steps
from rbi_sim.scenario.settings.strategies import Rule
from rbi_sim.simulation.plant import code_dates
from rbi_sim.simulation.plant.code_dates import with_tank_externals, with_tank_intervals
from rbi_sim.simulation.plant.history import History

_NO_INTERVAL = 1000.0  # years


def by_rule(
    history: History, limits: Limits, since: Array | None, rule: Rule, mechanisms: Sequence[str]
) -> CaseSteps:
    """Inspections of some mechanisms. They keep to the days that the scenario leaves open."""
    if rule.grade is None:
        return Steps.none()
    by_code = rule.kind == "code_interval"
    looked_for = limits.following_code(by_code)
    case, mechanism = mechanisms_of(history, looked_for, history.periods())
    wanted = np.isin(mechanism, [NAMES.index(name) for name in mechanisms])
    days = InspectionDays(
        history, limits, case[wanted], mechanism[wanted], Restrictions(not_before=since)
    )
    grade = np.full(len(days.case), GRADES.index(rule.grade))
    if by_code:
        # The codes ask for a thickness reading, and say nothing of how well the rest is looked at.
        reads = days.mechanism == code_dates.reading_mechanism(
            history, history.step_on(days.case, days.start)
        )
        grade = np.where(reads, grade, np.nan_to_num(days.prices, nan=np.inf).argmin(axis=1))
    dated = (
        _each_turnaround(days, grade)
        if rule.kind == "turnaround"
        else _at_intervals(history, days, grade, rule)
    )
    work = Steps.join([days.work(pair, grade[pair], day) for pair, day in dated])
    step = history.step_on(work.case, work.day)
    present = ~np.isnan(history.of_mechanism(step, work.mechanism, "onset", np.nan))
    return work[present | by_code & _is_asked_for(history, step, work.mechanism)]


def _is_asked_for(history: History, step: Array, mechanism: Array) -> Array:
    by_code = (code_dates.reading_mechanism, code_dates.external_mechanism)
    return np.asarray(np.any([mechanism == own(history, step) for own in by_code], axis=0))


def _each_turnaround(days: InspectionDays, grade: Array) -> list[tuple[Array, Array]]:
    calendar, every = days.plant.calendar, np.arange(len(grade))
    units, ready, dated = (
        days.plant.components["unit"][days.components],
        days.ready[every, grade],
        [],
    )
    for day, unit in sorted(calendar.turnarounds, key=lambda turnaround: turnaround[0]):
        pair = every[(ready <= day) & (unit is None or units == unit)]
        on = np.full(len(pair), day)
        pair = pair[days.nearest(pair, grade[pair], on, on) == day]
        ready[pair] = calendar.next_inspection(np.array(day))
        dated.append((pair, on[: len(pair)]))
    return dated


def _at_intervals(
    history: History, days: InspectionDays, grade: Array, rule: Rule
) -> list[tuple[Array, Array]]:
    pair, end, dated = (
        np.flatnonzero(days.start <= history.plant.period[1]),
        history.plant.period[1],
        [],
    )
    ready, by_code = days.ready[pair, grade[pair]], rule.kind == "code_interval"

    def last_known(pair: Array, day: Array) -> Array:
        step, mechanism = history.step_on(days.case[pair], day), days.mechanism[pair]
        last = history.of_mechanism(step, mechanism, "inspected_on", np.nan)
        if by_code:
            view = history.at_locations(step)
            last = np.select(
                [
                    mechanism == code_dates.reading_mechanism(history, step),
                    mechanism == code_dates.external_mechanism(history, step),
                ],
                [
                    view.least(code_dates.last_reading(history, step, view)),
                    code_dates.last_external_inspection(history, step),
                ],
                last,
            )
        return np.fmax(last, history.new_on[step]).astype(int)

    last = last_known(pair, days.start[pair])
    while len(pair):
        now = np.maximum(last, days.start[pair])
        step, mechanism = history.step_on(days.case[pair], now), days.mechanism[pair]
        if by_code:
            years = _code_interval(history, step, mechanism, last, now)
        elif rule.kind == "half_life":
            years = np.minimum(rule.cap or np.inf, _life(history, step, mechanism, last, now) / 2)
        else:
            years = np.full(len(pair), rule.interval)
        due = np.maximum(add_years(last, years), days.start[pair])
        # A scheduled inspection or a replacement on the way starts the interval again.
        known = last_known(pair, np.minimum(due, end))
        day = days.nearest(pair, grade[pair], due, ready)
        restarted = known > last
        done = ~restarted & (due <= end) & (day < NEVER)
        dated.append((pair[done], day[done]))
        last = np.where(done, day, known)
        ready = np.where(done, history.plant.calendar.next_inspection(last), ready)
        pair, last, ready = (values[done | restarted] for values in (pair, last, ready))
    return dated


def _code_interval(
    history: History, step: Array, mechanism: Array, last: Array, now: Array
) -> Array:
    """API 510 and 570: half the measured life for the wall, and the caps for all else.

    Tanks follow API 653, and what no code covers is treated as a vessel.
    """
    components = history.components[history.steps.case[step]]
    cap, external_cap = (
        np.where(np.isnan(own), vessel, own)[components]
        for own, vessel in zip(history.plant.code_caps, (VESSEL_CAP, VESSEL_EXTERNAL), strict=True)
    )
    years = np.where(np.isin(mechanism, codes_in(Group.EXTERNAL)), external_cap, cap)
    life = history.remaining_life(step, now) + (now - last) / DAYS_PER_YEAR
    reads = code_dates.reading_mechanism(history, step) == mechanism
    by_wall = with_tank_intervals(
        history, step, last, life, np.minimum(years, thickness_interval(life, cap))
    )
    outside = np.nan_to_num(with_tank_externals(history, step, life, years), nan=_NO_INTERVAL)
    return np.where(
        reads, by_wall, np.where(np.isin(mechanism, codes_in(Group.EXTERNAL)), outside, years)
    )


def _life(history: History, step: Array, mechanism: Array, last: Array, now: Array) -> Array:
    """Years from the last inspection to the minimum thickness, in the likeliest damage state."""
    life = np.full(len(step), np.inf)
    for wall, spans in zip(history.walls, history.wall_span, strict=True):
        rows = np.flatnonzero(
            np.isin(mechanism, WALL_CODES) & (wall.mechanism[spans[step]] == mechanism)
        )
        span = spans[step[rows]]
        since_read = (now[rows] - wall.known_on[span]) / DAYS_PER_YEAR
        from_reading = history.remaining_life(step[rows], now[rows]) + since_read
        factor = np.array(rate_factors(history.plant.standard))[wall.posterior[span].argmax(axis=1)]
        life[rows] = from_reading / factor - (last[rows] - wall.known_on[span]) / DAYS_PER_YEAR
    return np.asarray(np.maximum(np.nan_to_num(life, nan=np.inf, posinf=np.inf), 0))
