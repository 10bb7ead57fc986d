"""What an inspection costs, with its follow-up and with all that a finding would lead to."""

import math

import numpy as np

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.construction.code_intervals import thickness_interval
from rbi_sim.formulas.tables import ROUNDING_SLACK
from rbi_sim.planning.plant.judging.targets import NEVER
from rbi_sim.planning.plant.search.kernel.compiling import compiled
from rbi_sim.planning.plant.search.kernel.damage import (
    exposure_at,
    known_wall,
    location_df,
    mechanism_at,
    state_df,
    state_odds,
)
from rbi_sim.planning.plant.search.kernel.jobs import discount_on, open_day
from rbi_sim.planning.plant.search.kernel.memos import FINDING, memo_for
from rbi_sim.planning.plant.search.kernel.records import (
    GRADE_COUNT,
    LAST_OPEN,
    NEXT_OPEN,
    WALL_LOSS,
    Credit,
    Problem,
)

_NODES, _WEIGHTS = (tuple(values.tolist()) for values in np.polynomial.legendre.leggauss(5))
# A wall that needs more than this in one plan is of the wrong material.
MOST_REPLACEMENTS = 40


@compiled
def replacement_day(
    days: Array, first: int, earliest: int, due: int, margin: int, may_stop: bool
) -> int:
    """When a wall that is too thin from `due` is replaced, given the table of its open days.

    It is the last chance in time. With none, it is the margin before `due` if the work `may_stop`
    the unit, and otherwise the first chance after, or NEVER.
    """
    for latest in (due - margin, due):
        day = open_day(days, first, LAST_OPEN, latest)
        if day >= earliest:
            return day
    if may_stop:
        return max(due - margin, earliest)
    return open_day(days, first, NEXT_OPEN, max(due, earliest))


@compiled
def _cost_after_finding(p: Problem, date: int, index: int, credit: Credit, factor: float) -> float:
    """The cost from a date to the plan date of a wall known to corrode at a multiple of its rate.

    It leaves out what the plan spends on replacements in any case.
    """
    rules, current, period = p.rules[0], p.current[0], p.dates[date].period
    case, own, row = p.cases[current.case], p.periods[period], exposure_at(p, period, index, 0)
    days, today = p.open_days[case.calendar, case.replace_in_shutdown], p.dates[date].day
    may_stop = case.replace_in_shutdown != 0 and not math.isnan(case.stop_price)
    cheapest = np.inf
    for grade in range(GRADE_COUNT):
        cheapest = np.fmin(cheapest, mechanism_at(p, index).price[grade])

    start, renewed, cost, spent = today, False, 0.0, 0.0
    for _ in range(MOST_REPLACEMENTS):
        scheduled = own.next_replacement if own.next_replacement > start else NEVER
        # The end of its life matters past the plan date only as far as it shortens an interval.
        horizon = rules.stop + int(2 * np.fmax(row.reading_cap, 0.0) * DAYS_PER_YEAR)
        low, high, day = start, horizon, horizon - 1
        while low < high:
            thin = _known_wall_on(p, date, index, credit, factor, start, renewed, float(day), False)
            low, high = (low, day) if thin < 0 else (day + 1, high)
            day = (low + high) // 2
        stop = min(scheduled, rules.stop)
        # A part that is too thin as built gains nothing from being replaced again.
        if low < stop and not (renewed and low == start):
            day = replacement_day(days, rules.first, start + renewed, low, rules.margin, may_stop)
            if day < scheduled or scheduled >= rules.stop:
                price = case.replace_price
                if may_stop:
                    price += case.stop_price * (open_day(days, rules.first, LAST_OPEN, day) != day)
                stop = min(day, rules.stop)
                spent += price * discount_on(p, min(day, rules.stop - 1))

        for node in range(len(_NODES)):
            when = (start + stop - 1 + (stop - start) * _NODES[node]) / 2
            df = _known_wall_on(p, date, index, credit, factor, start, renewed, when, True)
            cost += (
                df * own.loss_per_df * discount_on(p, when) * _WEIGHTS[node] * (stop - start) / 2
            )
        read_on = float(start)
        while read_on < stop and cheapest < np.inf:
            life = max(low - read_on, 0.0) / DAYS_PER_YEAR
            years = np.fmin(row.interval, thickness_interval(life, row.reading_cap))  # type: ignore[arg-type]
            read_on += max(float(years), 1.0 if life == 0 else 0.0) * DAYS_PER_YEAR + 1e-3
            if read_on < stop:
                cost += cheapest * discount_on(p, read_on)
        if stop >= rules.stop:
            break
        start, renewed = stop, True
    return cost + max(spent - float(current.refund), 0.0)


@compiled
def _known_wall_on(
    p: Problem,
    date: int,
    index: int,
    credit: Credit,
    factor: float,
    start: int,
    renewed: bool,
    day: float,
    as_df: bool,
) -> float:
    """The least metal over the minimum on a day, or the DF, of the wall as found or as renewed."""
    period, today = p.dates[date].period, p.dates[date].day
    found = 0.0 if as_df else np.inf
    for location in range(p.current[0].locations):
        row = exposure_at(p, period, index, location)
        if renewed:
            thickness, lost, metal = row.as_built, 0.0, row.new_metal
            onset, other_onset = start + row.wait, start + row.other_wait
        else:
            thickness, lost = known_wall(p, period, index, location, credit, float(today))
            metal = row.metal + row.metal_slope * (today - p.periods[period].start)
            metal -= (factor - 1) * lost
            onset, other_onset = max(row.onset, today), max(row.other_onset, today)
        further = row.rate * max(day - onset, 0.0)
        if as_df:
            df = state_df(p.rules[0], row, thickness, factor * (lost + further))
            found = max(found, df, row.floor)
        else:
            metal -= factor * further + row.other_rate * max(day - other_onset, 0.0)
            found = np.fmin(found, metal - row.minimum * (1 - ROUNDING_SLACK))
    return float(found)


@compiled
def may_find(p: Problem, period: int, index: int) -> bool:
    """Whether the objective weighs what an inspection of this mechanism may find."""
    row = exposure_at(p, period, index, 0)
    wall = mechanism_at(p, index).kind == WALL_LOSS and row.counted and not row.measured
    return bool(wall and p.cases[p.current[0].case].total_cost)


@compiled
def prospects(
    p: Problem, date: int, index: int, credit: Credit
) -> tuple[float, float, float, float, bool]:
    """What an inspection on a date could find, for damage states 2 and 3.

    Returns the chance of each state, the cost that follows finding each, and whether the extra loss
    of state 2 would still be within reading error.
    """
    rules, period, day = p.rules[0], p.dates[date].period, float(p.dates[date].day)
    if not may_find(p, period, index):
        return 0.0, 0.0, 0.0, 0.0, False
    governing, highest = 0, -1.0
    for location in range(p.current[0].locations if p.current[0].locations > 1 else 0):
        df = location_df(p, period, index, location, credit, day)
        governing, highest = (location, df) if df > highest else (governing, highest)
    loss = known_wall(p, period, index, governing, credit, day)[1]
    odds = state_odds(p, period, index, governing, credit)

    second = (rules.rate_factors[1] - 1) * loss > rules.reading_error
    third = (rules.rate_factors[2] - 1) * loss > rules.reading_error
    if not (second or third):
        return 0.0, 0.0, 0.0, 0.0, True
    # The cost of a finding depends on the last restart alone, which many credits share.
    bucket, known = memo_for(p, FINDING, mechanism_at(p, index).first_row, day, credit.restarted_on)
    memo = p.memos[bucket]
    for state in range(1, 1 if known else 3):
        memo.answer[state] = _cost_after_finding(p, date, index, credit, rules.rate_factors[state])
    return odds[1] * second, odds[2] * third, memo.answer[1], memo.answer[2], not second


@compiled
def least_outlay(p: Problem, index: int) -> float:
    """A lower bound on the cost of one inspection with its expected follow-up."""
    mechanism, current, confirms = mechanism_at(p, index), p.current[0], p.rules[0].likelihood
    follow_up = mechanism.follow_up
    for period in range(current.first_period, current.last_period + 1):
        follow_up *= may_find(p, period, index)
    least = np.inf
    for grade in range(GRADE_COUNT):
        likeliest = max(confirms[3 * grade], confirms[3 * grade + 1], confirms[3 * grade + 2])
        least = np.fmin(least, mechanism.price[grade] + (1 - likeliest) * follow_up)
    return float(least * discount_on(p, float(current.stop)))


@compiled
def job_cost(
    p: Problem, date: int, index: int, grade: int, outlook: tuple[float, float, float, float, bool]
) -> tuple[float, float]:
    """The expected cost of an inspection with these prospects, and the chance of no finding."""
    mechanism, own, confirms = mechanism_at(p, index), p.dates[date], p.rules[0].likelihood
    price = np.fmax(mechanism.price[grade], 0.0)  # A job that is given may have none.
    if not may_find(p, own.period, index):
        return price * own.discount, 1.0
    second, third, second_cost, third_cost, _ = outlook
    false_alarm = (1 - second - third) * (1 - confirms[3 * grade])
    second, third = second * (1 - confirms[3 * grade + 1]), third * (1 - confirms[3 * grade + 2])
    price += (false_alarm + second + third) * mechanism.follow_up
    return price * own.discount + second * second_cost + third * third_cost, 1 - second - third
