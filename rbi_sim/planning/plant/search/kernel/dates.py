"""The dates of one service life, the moves open on each, and what no plan can avoid after it."""

import math

import numpy as np

from rbi_sim.planning.plant.judging.targets import NEVER
from rbi_sim.planning.plant.search.kernel.compiling import compiled
from rbi_sim.planning.plant.search.kernel.damage import (
    cracking_df,
    exposure_at,
    known_wall,
    mechanism_at,
    mechanism_df,
    period_on,
    score_until_next,
    state_df,
    store_credit,
    total_of,
)
from rbi_sim.planning.plant.search.kernel.deadlines import mark_deadlines
from rbi_sim.planning.plant.search.kernel.jobs import discount_on, open_day_of
from rbi_sim.planning.plant.search.kernel.records import (
    ACCESS_PAID,
    CLOSED,
    CRACKING,
    GRADE_COUNT,
    LAST_OPEN,
    NEXT_INSPECTION,
    NO_CREDIT_YET,
    NO_JOB,
    ON_GRID,
    Credit,
    Problem,
)

_ALL_READY = (-NEVER,) * GRADE_COUNT


@compiled
def lay_out(p: Problem, option_row: int) -> int:
    """Make an option the current one. Returns the least score that any plan for it has."""
    current, option, first = p.current[0], p.options[option_row], p.rules[0].first
    case = p.cases[current.case]
    current.option, current.start, current.stop = (
        option_row,
        p.lives[option.life].start,
        option.stop,
    )
    current.first_period = option.first_period
    current.last_period = option.first_period + option.periods - 1
    current.dates, current.deadline_cost, current.life_stamp = 0, -1.0, current.life_stamp + 1

    for day in range(current.start, current.stop):
        p.tried[day - first] = p.day_flags[case.day_flags, day - first] & ON_GRID
    for period in range(current.first_period, current.last_period + 1):
        p.tried[p.periods[period].start - first] = 1
    for row in range(case.first_given, case.first_given + case.given):
        p.tried[p.given[row].day - first] = 1
    if case.on_grid and case.may_add:
        mark_deadlines(p)
    return list_dates(p)


@compiled
def list_dates(p: Problem) -> int:
    """From the days that are marked as `tried`. Returns the least score."""
    current, first = p.current[0], p.rules[0].first
    case, current.life_stamp = p.cases[current.case], current.life_stamp + 1
    p.tried[current.start - first] = 1
    # From here on, `tried` holds the position of each date.
    count = 0
    for day in range(current.start, current.stop):
        if p.tried[day - first] and count + 2 < len(p.dates):
            p.dates[count].day, p.tried[day - first] = day, count
            count += 1
    p.dates[count].day, p.dates[count].period = current.stop, period_on(p, current.stop)
    current.dates = count
    for date in range(count):
        own, stop = p.dates[date], p.dates[date + 1].day
        own.period, own.discount = period_on(p, own.day), discount_on(p, own.day)
        own.middle = (own.day + stop - 1) / 2
        own.loss_per_df = p.periods[own.period].loss_per_df * (stop - own.day) * case.total_cost
        own.loss_per_df *= discount_on(p, own.middle)
        own.access_paid = p.day_flags[case.day_flags, own.day - first] & ACCESS_PAID
        own.access_paid |= (
            p.periods[own.period].access_paid and p.periods[own.period].start == own.day
        )
    for index in range(current.mechanisms):
        _open_moves(p, index)
        _find_lowest_dfs(p, index)
    _share_out_loss(p)

    least = 0
    for date in range(count):
        for index in range(current.mechanisms):
            # Until its first chance of an inspection, a mechanism is known exactly.
            store_credit(p.states[index], NO_CREDIT_YET)
            p.states[index].at_lowest = p.mechanism_dates[date, index].moves >= 0
            p.mechanism_dates[date, index].moves &= 2 ** (NO_JOB + 1) - 1
        p.dates[date].least_score = score_until_next(p, date)
        least += p.dates[date].least_score
    return least


@compiled
def _open_moves(p: Problem, index: int) -> None:
    """Record which grades of inspection one mechanism may have on each date."""
    current, mechanism, first = p.current[0], mechanism_at(p, index), p.rules[0].first
    case = p.cases[current.case]
    for date in range(current.dates):
        day, moves = p.dates[date].day, 1 << NO_JOB
        row = exposure_at(p, p.dates[date].period, index, 0)
        if case.may_add and not p.day_flags[case.day_flags, day - first] & CLOSED:
            for grade in range(GRADE_COUNT):
                is_open = open_day_of(p, mechanism.shutdown[grade], LAST_OPEN, day) == day
                if is_open and day >= row.ready[grade] and not math.isnan(mechanism.price[grade]):
                    moves |= 1 << grade
        p.mechanism_dates[date, index].moves = moves
    for row in range(case.first_given, case.first_given + case.given):
        job = p.given[row]
        if job.mechanism == mechanism.code and current.start <= job.day < current.stop:
            p.mechanism_dates[p.tried[job.day - first], index].moves = 1 << job.grade


@compiled
def _find_lowest_dfs(p: Problem, index: int) -> None:
    """For each date, a lower bound on the DF of one mechanism under any plan."""
    current, mechanism, first = p.current[0], mechanism_at(p, index), p.rules[0].first
    counts, restarted_on, ready, counted_from = 0, -NEVER, _ALL_READY, -NEVER
    inspected = False
    for date in range(current.dates):
        own, on_date = p.dates[date], p.mechanism_dates[date, index]
        row, day = exposure_at(p, own.period, index, 0), float(own.day)
        if row.credit_from > counted_from:
            counts, counted_from, ready = 0, row.credit_from, _ALL_READY
        useful = own.day >= row.useful_from or row.due < current.stop or on_date.moves < 1 << NO_JOB
        inspected |= useful and on_date.moves != 1 << NO_JOB
        for grade in range(GRADE_COUNT if useful else 0):
            if on_date.moves >> grade & 1 and own.day >= row.credit_from:
                restarted_on = own.day if grade <= mechanism.restarting_grade else restarted_on
                if own.day >= ready[grade] and (counts >> 8 * grade) & 255 < 255:
                    counts += 1 << 8 * grade
                    ready = _with(ready, grade, p.calendar[NEXT_INSPECTION, own.day - first])
        on_date.lowest_df = mechanism_df(p, own.period, index, NO_CREDIT_YET, day)
        if not inspected:
            on_date.moves |= -1 << NO_JOB + 1
        elif row.counted and mechanism.kind == CRACKING:
            on_date.lowest_df = _lowest_cracking_df(
                p, date, index, Credit(restarted_on, counted_from, counts, 0, 0)
            )
        elif row.counted:
            on_date.lowest_df = min(on_date.lowest_df, _lowest_wall_df(p, date, index))


@compiled
def _with(days: tuple[int, ...], grade: int, day: int) -> tuple[int, ...]:
    return (
        day if grade == 0 else days[0],
        day if grade == 1 else days[1],
        day if grade == 2 else days[2],
        day if grade == 3 else days[3],
    )


@compiled
def _lowest_cracking_df(p: Problem, date: int, index: int, most: Credit) -> float:
    """A lower bound on a cracking DF. `most` has the most inspections of each grade that fit."""
    own, lowest, better = p.dates[date], np.inf, 0
    room = 0
    for grade in range(GRADE_COUNT):
        room = max(room, (most.counts >> 8 * grade) & 255)
    # The dates go to the best grades first. All of them going to one grade can be better still.
    counts = 0
    for grade in range(GRADE_COUNT):
        fit = (most.counts >> 8 * grade) & 255
        counts += max(fit - better, 0) << 8 * grade
        better = max(better, fit)
    for choice in range(GRADE_COUNT + 1):
        chosen = counts if choice == GRADE_COUNT else most.counts & 255 << 8 * choice
        credit = Credit(most.restarted_on, most.counted_from, chosen, 0, 0)
        lowest = min(lowest, cracking_df(p, own.period, index, credit, float(own.day)))
    return float(lowest)


@compiled
def _lowest_wall_df(p: Problem, date: int, index: int) -> float:
    """A lower bound on a wall-loss DF: that of the thickest wall possible, with no uncertainty."""
    own, lowest = p.dates[date], 0.0
    for location in range(p.current[0].locations):
        row = exposure_at(p, own.period, index, location)
        thickness, loss = known_wall(p, own.period, index, location, NO_CREDIT_YET, float(own.day))
        left = thickness - loss
        for earlier in range(date + 1):
            if p.mechanism_dates[earlier, index].moves & (1 << NO_JOB) - 1:
                read = Credit(p.dates[earlier].day, -NEVER, 0, 0, 0)
                thickness, loss = known_wall(p, own.period, index, location, read, float(own.day))
                left = max(left, thickness - loss)
        # Where failure is more likely than not, uncertainty lowers the DF, so the wall is taken as
        # no thinner than its load needs.
        lowest = max(lowest, state_df(p.rules[0], row, max(left, row.load), 0.0), row.floor)
    return lowest


@compiled
def _share_out_loss(p: Problem) -> None:
    """Split the expected loss among the mechanisms, so that their shares add up to a lower bound.

    The total DF takes the largest of some DFs, so adding them all would overstate it. The total is
    convex in the DFs, and so lies above any tangent. Each share is the mean slope of two tangents.
    """
    current = p.current[0]
    p.dates[current.dates].fixed_loss = 0.0
    for index in range(current.mechanisms):
        p.mechanism_dates[current.dates, index].least_loss = 0.0
    for date in range(current.dates - 1, -1, -1):
        own, fixed = p.dates[date], 0.0
        for index in range(current.mechanisms):
            p.mechanism_dates[date, index].loss_share = 0.0
        for tangent in range(2 if own.loss_per_df else 0):
            for index in range(current.mechanisms):
                df = p.mechanism_dates[date, index].lowest_df
                if tangent:
                    df = mechanism_df(p, own.period, index, NO_CREDIT_YET, own.middle)
                # No two may be equal, or both would seem to govern.
                p.states[index].df = df * (1 + 1e-4 * index) + 1e-4 * (index + 1)
            total = total_of(p, own.period, own.middle, False)
            fixed += total / 2
            for index in range(current.mechanisms):
                p.states[index].df += 1e-6
                slope = round((total_of(p, own.period, own.middle, False) - total) / 1e-6)
                p.states[index].df -= 1e-6
                p.mechanism_dates[date, index].loss_share += slope / 2
                fixed -= slope / 2 * p.states[index].df
        own.fixed_loss = p.dates[date + 1].fixed_loss + max(fixed, 0.0) * own.loss_per_df
        for index in range(current.mechanisms):
            on_date, row = p.mechanism_dates[date, index], exposure_at(p, own.period, index, 0)
            lowest = on_date.lowest_df
            if row.measured:  # Nothing is left to find, so only its targets call for work.
                on_date.loss_share = 0.0
            elif mechanism_at(p, index).kind != CRACKING and row.counted and own.loss_per_df:
                lowest = min(lowest, state_df(p.rules[0], row, row.as_built, 0.0))
            on_date.least_loss = p.mechanism_dates[date + 1, index].least_loss
            on_date.least_loss += lowest * on_date.loss_share * own.loss_per_df
