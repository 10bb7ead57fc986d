"""The DF that a credit gives on a day, and the targets that are then missed."""

import math

from rbi_sim.damage.cracking import aged_df
from rbi_sim.damage.total import wall_df
from rbi_sim.damage.wall_loss import failure_deviate
from rbi_sim.planning.plant.search.kernel.compiling import compiled
from rbi_sim.planning.plant.search.kernel.memos import STATE_DFS, memo_for
from rbi_sim.planning.plant.search.kernel.records import (
    CRACKING,
    CRACKING_TERM,
    DAY_OVER_SCORE,
    GRADE_COUNT,
    MOST_COUNTED,
    SHORTFALL_UNIT,
    THINNING_TERM,
    WALL_LOSS,
    Credit,
    Problem,
    Record,
)
from rbi_sim.simulation.plant.wall_state import THINNEST


@compiled
def credit_in(record: Record) -> Credit:
    return Credit(record.restarted_on, record.counted_from, record.counts, record.ready, record.due)


@compiled
def store_credit(record: Record, credit: Credit) -> None:
    record.restarted_on, record.counted_from, record.counts, record.ready, record.due = credit


@compiled
def mechanism_at(p: Problem, index: int) -> Record:
    return p.mechanisms[p.current[0].first_mechanism + index]


@compiled
def period_on(p: Problem, day: int) -> int:
    period: int = p.current[0].first_period
    while period < p.current[0].last_period and p.periods[period].stop <= day:
        period += 1
    return period


@compiled
def exposure_at(p: Problem, period: int, index: int, location: int) -> Record:
    return p.exposures[p.periods[period].first_row + mechanism_at(p, index).first_row + location]


@compiled
def location_count(p: Problem, index: int) -> int:
    return p.current[0].locations if mechanism_at(p, index).kind == WALL_LOSS else 1


@compiled
def _count(row: Record, credit: Credit, grade: int) -> int:
    planned = (credit.counts >> 8 * grade) & 255 if credit.counted_from >= row.credit_from else 0
    count: int = row.counts[grade] + planned
    return count


@compiled
def state_df(rules: Record, row: Record, thickness: float, loss: float) -> float:
    """A wall's DF before its floor, if it is known to have lost so much (Equation 2.19)."""
    variances = (rules.variances[0], rules.variances[1], rules.variances[2])
    deviate = failure_deviate(loss / thickness, row.load / thickness, variances)
    df: float = math.erfc(-deviate / math.sqrt(2)) / 2 / rules.reference_probability
    return df * float(row.adjustment)


@compiled
def known_wall(
    p: Problem, period: int, index: int, location: int, credit: Credit, day: float
) -> tuple[float, float]:
    """The thickness when the DF last started again, and the expected loss since, in mm."""
    row, days = exposure_at(p, period, index, location), day - p.periods[period].start
    if credit.restarted_on <= row.restarted_on:
        return row.thickness, row.damage + row.damage_slope * days
    then = period_on(p, credit.restarted_on)
    read, read_after = (
        exposure_at(p, then, index, location),
        credit.restarted_on - p.periods[then].start,
    )
    loss = row.exposure + row.exposure_slope * days - read.origin - read.origin_slope * read_after
    return max(read.reading + read.reading_slope * read_after, THINNEST), max(loss, 0.0)


@compiled
def state_odds(
    p: Problem, period: int, index: int, location: int, credit: Credit
) -> tuple[float, float, float]:
    """The posterior of each damage state (Equation 2.17)."""
    rules, row = p.rules[0], exposure_at(p, period, index, location)
    ended = rules.restart_ends_credit and credit.restarted_on >= row.credit_from
    before = exposure_at(p, period_on(p, credit.restarted_on), index, location)
    first, second, third = row.prior[0], row.prior[1], row.prior[2]
    for grade in range(GRADE_COUNT):
        for _ in range(_count(row, credit, grade) - (before.counts[grade] if ended else 0)):
            second *= rules.likelihood_ratio[3 * grade + 1]
            third *= rules.likelihood_ratio[3 * grade + 2]
    share = 1 / (first + second + third)
    return first * share, second * share, third * share


@compiled
def location_df(
    p: Problem, period: int, index: int, location: int, credit: Credit, day: float
) -> float:
    rules, row = p.rules[0], exposure_at(p, period, index, location)
    own_row = mechanism_at(p, index).first_row + location
    bucket, known = memo_for(p, STATE_DFS, own_row, day, credit.restarted_on)
    memo = p.memos[bucket]
    if not known:
        thickness, loss = known_wall(p, period, index, location, credit, day)
        for state in range(3):
            memo.answer[state] = state_df(rules, row, thickness, rules.rate_factors[state] * loss)
    first, second, third = state_odds(p, period, index, location, credit)
    df: float = first * memo.answer[0] + second * memo.answer[1] + third * memo.answer[2]
    return max(df, float(row.floor))


@compiled
def cracking_df(p: Problem, period: int, index: int, credit: Credit, day: float) -> float:
    row, days = exposure_at(p, period, index, 0), day - p.periods[period].start
    cell = row.severity
    for grade in range(GRADE_COUNT):
        cell = cell * (MOST_COUNTED + 1) + min(_count(row, credit, grade), MOST_COUNTED)
    age, floor = row.damage + row.damage_slope * days, row.floor
    if credit.restarted_on > row.restarted_on:
        then = period_on(p, credit.restarted_on)
        seen = exposure_at(p, then, index, 0)
        origin = seen.origin + seen.origin_slope * (credit.restarted_on - p.periods[then].start)
        age = min(age, row.exposure + row.exposure_slope * days - origin)
        floor *= credit.restarted_on <= row.floor_from
    cap = p.rules[0].cracking_cap
    return max(float(aged_df(p.cracking_base[cell], age, row.adjustment, row.exponent, cap)), floor)


@compiled
def mechanism_df(p: Problem, period: int, index: int, credit: Credit, day: float) -> float:
    kind, df = mechanism_at(p, index).kind, 0.0
    if not exposure_at(p, period, index, 0).counted:
        return df
    if kind == CRACKING:
        return cracking_df(p, period, index, credit, day)
    for location in range(location_count(p, index)):
        df = max(df, location_df(p, period, index, location, credit, day))
    return df


@compiled
def due_day(p: Problem, period: int, index: int, credit: Credit) -> int:
    due: int = max(exposure_at(p, period, index, 0).due, credit.due)
    return due


@compiled
def total_of(p: Problem, period: int, day: float, inspectable_only: bool) -> float:
    """The total of the DFs in `states` (Equation 2.2), or of what inspection can lower in it."""
    own, rest = p.periods[period], 0.0 if inspectable_only else 1.0
    thinning, external = own.supplied[0] * rest, own.supplied[1] * rest
    cracking, general = own.supplied[2] * rest, own.supplied[3] * rest
    for index in range(p.current[0].mechanisms):
        mechanism, df = mechanism_at(p, index), p.states[index].df
        if inspectable_only and not exposure_at(p, period, index, 0).inspectable:
            continue
        if mechanism.term == THINNING_TERM:
            thinning = max(thinning, df)
        elif mechanism.term == CRACKING_TERM:
            cracking = max(cracking, df)
        else:
            external = max(external, df)
            general = max(general, df * (mechanism.code == own.external_is_general))
    uninspectable = own.uninspectable + own.uninspectable_slope * (day - own.start)
    total: float = wall_df(thinning, external, general, own.thinning_is_local) + cracking
    return total + rest * float(uninspectable)


@compiled
def day_score(p: Problem, period: int, day: int) -> int:
    """What one day adds to a plan's score, as `Compliance` counts it, given the DFs in `states`."""
    own, total = p.periods[period], total_of(p, period, day, False)
    missed = int(day >= own.thin_from)
    for index in range(p.current[0].mechanisms):
        state = p.states[index]
        missed += not state.at_lowest and day >= due_day(p, period, index, credit_in(state))
    if total <= own.tightest:
        return DAY_OVER_SCORE * (missed > 0) + SHORTFALL_UNIT * missed
    for target in range(len(own.limits)):
        missed += total > own.limits[target]
    missed += total_of(p, period, day, True) > own.tightest
    for index in range(p.current[0].mechanisms):
        if p.states[index].df > own.tightest:
            missed += 2 - exposure_at(p, period, index, 0).inspectable
    return int(DAY_OVER_SCORE + SHORTFALL_UNIT * missed)


@compiled
def evaluate(p: Problem, date: int, day: int) -> int:
    """Put each mechanism's DF on a day into `states`, and return its period.

    `date` is any date that is not after that day, or the one just after it.
    """
    period, dates = period_on(p, day), p.current[0].dates
    date = max(date - 1, 0)
    while date + 1 < dates and p.dates[date + 1].day <= day:
        date += 1
    for index in range(p.current[0].mechanisms):
        state = p.states[index]
        if state.at_lowest:
            state.df = p.mechanism_dates[date, index].lowest_df
        else:
            state.df = mechanism_df(p, period, index, credit_in(state), float(day))
    return period


@compiled
def score_until_next(p: Problem, date: int) -> int:
    """The score of the days from a date to the next. It can only rise from one day to the next."""
    day, last = p.dates[date].day, p.dates[date + 1].day - 1
    score, level, final = 0, -1, -1
    low, high = last, last  # The last day is looked at first, then the first, and then between.
    while day <= last:
        probe = (low + high) // 2
        found = day_score(p, evaluate(p, date, probe), probe)
        if final < 0:
            final, low, high = found, day, day
            level = 0 if final == 0 else -1
        elif level < 0:
            level, low, high = found, day + 1, last
        else:
            low, high = (probe + 1, high) if found <= level else (low, probe)
            if low >= high:
                score += level * (low - day)
                day, level, high = low, -1, low
        if level >= final:
            return int(score + final * (last + 1 - day))
    return score


@compiled
def needs_on(p: Problem, date: int, day: int, only: int) -> int:
    """The number of misses on a day that an inspection could put right.

    It counts the DF, POF and risk targets that are passed, and the DF limit and interval of the
    mechanism with the index `only`. An `only` of -1 takes every mechanism.
    """
    period = evaluate(p, date, day)
    own, count = p.periods[period], 0
    total, inspectable = total_of(p, period, day, False), total_of(p, period, day, True)
    count += inspectable > own.tightest
    for index in range(p.current[0].mechanisms):
        state, row = p.states[index], exposure_at(p, period, index, 0)
        if only in (index, -1) and not state.at_lowest:
            count += state.df * row.inspectable > own.tightest
            count += day >= due_day(p, period, index, credit_in(state))
        state.df *= 1 - row.inspectable
    beyond_help = total_of(p, period, day, False)
    for target in range(len(own.limits)):
        count += beyond_help <= own.limits[target] < total
    return int(count)
