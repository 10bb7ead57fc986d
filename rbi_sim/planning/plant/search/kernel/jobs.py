"""What an inspection does to a credit, and whether the calendar's rules allow it."""

import math

import numpy as np

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.construction.code_intervals import SHORT_LIFE_CAP, thickness_interval
from rbi_sim.planning.plant.judging.targets import NEVER
from rbi_sim.planning.plant.search.kernel.compiling import compiled, inlined
from rbi_sim.planning.plant.search.kernel.damage import (
    due_day,
    exposure_at,
    location_count,
    mechanism_at,
    needs_on,
)
from rbi_sim.planning.plant.search.kernel.records import (
    LAST_OPEN,
    MONTH,
    MONTH_START,
    NEXT_INSPECTION,
    NEXT_OPEN,
    SHARING_DAYS,
    WALL_LOSS,
    Credit,
    Problem,
)


@compiled
def discount_on(p: Problem, day: float) -> float:
    rules = p.rules[0]
    return math.exp(-rules.discounting * (day - rules.first)) if rules.discounting else 1.0


@compiled
def open_day(days: Array, first: int, way: int, day: int) -> int:
    """The last open day up to a day, or the next from it, in one calendar's table."""
    if not 0 <= day - first < days.shape[1]:
        if (day < first) == (way == LAST_OPEN):
            return -NEVER if way == LAST_OPEN else NEVER
        day = first if day < first else first + days.shape[1] - 1
    found: int = days[way, day - first]
    return found


@compiled
def open_day_of(p: Problem, shutdown: int, way: int, day: int) -> int:
    """As `open_day`, on the calendar of the current case."""
    days = p.open_days[p.cases[p.current[0].case].calendar, shutdown]
    return open_day(days, p.rules[0].first, way, day)


@compiled
def years_after(p: Problem, day: int, years: float) -> int:
    """As `days.add_years`, but NEVER for no interval or for one that ends well after the plan."""
    first, months = p.rules[0].first, years * 12
    if not day + years * DAYS_PER_YEAR < p.rules[0].stop + 31:
        return NEVER
    if abs(months - np.rint(months)) >= 1e-6:
        return day + int(np.rint(years * DAYS_PER_YEAR))
    month, starts = p.calendar[MONTH, day - first], p.calendar[MONTH_START]
    later = month + int(np.rint(months))
    return int(min(starts[later] + day - starts[month], starts[later + 1] - 1))


@compiled
def credit_after(
    p: Problem, period: int, index: int, credit: Credit, day: int, grade: int
) -> Credit:
    """The credit after an inspection that finds what was expected."""
    mechanism, row = mechanism_at(p, index), exposure_at(p, period, index, 0)
    years = row.interval
    if not math.isnan(row.reading_cap):
        life = max(p.periods[period].minimum_on - day, 0.0) / DAYS_PER_YEAR
        life = SHORT_LIFE_CAP if life == 0 and day >= p.periods[period].thin_from else life
        years = np.fmin(years, thickness_interval(life, row.reading_cap))  # type: ignore[arg-type]
    # Days after the life has ended are all alike, which lets more credits be taken as one.
    ready = p.calendar[NEXT_INSPECTION, day - p.rules[0].first]
    due = -NEVER if math.isnan(years) else min(years_after(p, day, years), p.rules[0].stop)
    counted_from = -NEVER
    for location in range(location_count(p, index)):
        counted_from = max(counted_from, exposure_at(p, period, index, location).credit_from)
    restarts = grade <= mechanism.restarting_grade
    if counted_from == NEVER or (day < counted_from and mechanism.kind != WALL_LOSS):
        return Credit(credit.restarted_on, credit.counted_from, credit.counts, ready, due)
    counts = credit.counts if credit.counted_from >= counted_from else 0
    if restarts and mechanism.kind == WALL_LOSS and p.rules[0].restart_ends_credit:
        counts = 0
    if day >= counted_from and (counts >> 8 * grade) & 255 < 255:
        counts += 1 << 8 * grade
    return Credit(day if restarts else credit.restarted_on, counted_from, counts, ready, due)


@compiled
def ready_day(p: Problem, period: int, credit: Credit) -> int:
    """`min_interval` does not run on from an inspection of a part that has been replaced."""
    return credit.ready if credit.ready > p.periods[period].ready_with_old_part else -NEVER


@compiled
def last_day_to_hold(p: Problem, day: int, shutdown: int) -> int:
    """The day up to which the targets must hold, for a job to be left until its next chance."""
    later = open_day_of(p, shutdown, NEXT_OPEN, day + 1) + p.rules[0].margin - 1
    return int(min(later, p.current[0].stop - 1))


@compiled
def interval_needs(p: Problem, date: int, index: int, credit: Credit, shutdown: int) -> bool:
    """Whether an interval runs out so soon after a date that the inspection may be done then."""
    own = p.dates[date]
    soon = min(own.day + SHARING_DAYS, p.current[0].stop - 1)
    return due_day(p, own.period, index, credit) <= max(
        last_day_to_hold(p, own.day, shutdown), soon
    )


@compiled
def is_allowed(p: Problem, date: int, index: int, credit: Credit, grade: int) -> bool:
    """Whether a job keeps `min_interval`, and has damage to look for or an interval to meet."""
    own = p.dates[date]
    row, shutdown = exposure_at(p, own.period, index, 0), mechanism_at(p, index).shutdown[grade]
    follows = p.calendar[NEXT_INSPECTION, own.day - p.rules[0].first]
    crowds = follows > row.next_scheduled and (
        row.next_scheduled <= p.current[0].stop or p.current[0].stop == p.rules[0].stop
    )
    if crowds or own.day < max(row.ready[grade], ready_day(p, own.period, credit)):
        return False
    return bool(own.day >= row.useful_from or interval_needs(p, date, index, credit, shutdown))


@compiled
def misses_margin(p: Problem, date: int, index: int) -> bool:
    """Whether, under the credits in `states`, something falls due within the margin of a date."""
    rules, day = p.rules[0], p.dates[date].day
    if not rules.margin or day <= p.current[0].start:
        return False
    ahead = needs_on(p, date, min(day + rules.margin, rules.stop) - 1, index)
    return ahead > 0 and ahead > needs_on(p, date, day - 1, index)


@compiled
def had_earlier_chance(p: Problem, date: int, index: int, credit: Credit, grade: int) -> bool:
    """Whether the calendar and `min_interval` allowed this inspection on an earlier day."""
    own = p.dates[date]
    row, shutdown = exposure_at(p, own.period, index, 0), mechanism_at(p, index).shutdown[grade]
    earliest = max(row.ready[grade], p.current[0].start)
    if row.useful_from <= own.day:
        earliest = max(earliest, row.useful_from)
    return open_day_of(p, shutdown, LAST_OPEN, own.day - 1) >= earliest and open_day_of(
        p, 0, LAST_OPEN, own.day - 1
    ) >= ready_day(p, own.period, credit)


@compiled
def is_needed_within(p: Problem, date: int, index: int, shutdown: int, days: int) -> bool:
    """Whether, under the credits in `states`, a job cannot wait for its next chance, or is
    needed within some days.
    """
    day = p.dates[date].day
    until = max(last_day_to_hold(p, day, shutdown), min(day + days, p.current[0].stop - 1))
    # Scheduled work may put things right by then, so the end of each period on the way counts.
    for period in range(p.dates[date].period, p.current[0].last_period + 1):
        last = min(p.periods[period].stop - 1, until)
        if needs_on(p, date, last, index):
            return True
        if last == until:
            break
    return False


@inlined
def bends_advance(p: Problem, date: int, index: int, shutdown: int) -> bool:
    """Whether an inspection on a date comes more than `max_advance` before any need for it."""
    advance = p.rules[0].advance
    return advance < NEVER and not is_needed_within(p, date, index, shutdown, advance)


@inlined
def is_too_early(
    p: Problem, date: int, index: int, credit: Credit, grade: int, too_soon_to_show: bool
) -> bool:
    """Whether a job is over `max_advance` early, or could wait and would show no rate yet."""
    shutdown = mechanism_at(p, index).shutdown[grade]
    if p.current[0].just_in_time:
        until_next = p.dates[date + 1].day - p.dates[date].day + p.rules[0].margin - 1
        return not is_needed_within(p, date, index, shutdown, until_next)
    if p.cases[p.current[0].case].limit_advance and bends_advance(p, date, index, shutdown):
        return True
    return (
        too_soon_to_show
        and not interval_needs(p, date, index, credit, shutdown)
        and not is_needed_within(p, date, index, shutdown, 0)
    )
