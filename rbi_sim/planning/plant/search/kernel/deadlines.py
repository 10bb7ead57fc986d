"""Where there are too many open days to try them all: the days on which work would fall due."""

import math

import numpy as np

from rbi_sim.planning.plant.judging.targets import NEVER
from rbi_sim.planning.plant.search.kernel.compiling import compiled
from rbi_sim.planning.plant.search.kernel.damage import (
    credit_in,
    exposure_at,
    mechanism_at,
    needs_on,
    period_on,
    store_credit,
)
from rbi_sim.planning.plant.search.kernel.jobs import credit_after, open_day_of
from rbi_sim.planning.plant.search.kernel.records import (
    GRADE_COUNT,
    LAST_OPEN,
    NEXT_INSPECTION,
    NEXT_OPEN,
    NO_CREDIT_YET,
    Problem,
)

_MOST_PLANS_FOLLOWED = 64
_ROOM_FOR_JOBS = 3


@compiled
def mark_deadlines(p: Problem) -> None:
    """Follow the cheapest plans that leave each job to its last day, and mark those days.

    These plans ignore `min_interval`, so the first to hold to the end costs no more than any real
    one. That cost is kept as `deadline_cost`.
    """
    current, rules, count = p.current[0], p.rules[0], 1
    p.latest[0].day = min(open_day_of(p, 0, NEXT_OPEN, current.start), current.stop)
    p.latest[0].open, p.latest[0].cost = 1, 0.0
    for index in range(current.mechanisms):
        store_credit(p.latest_mechanisms[0, index], NO_CREDIT_YET)
        _mark_first_chances(p, index)
    for _ in range(_MOST_PLANS_FOLLOWED):
        row, cheapest = -1, np.inf
        for other in range(count):
            if p.latest[other].open and p.latest[other].cost < cheapest:
                row, cheapest = other, p.latest[other].cost
        if row < 0 or 0 <= current.deadline_cost <= cheapest:
            return
        plan = p.latest[row]
        plan.open = 0
        for index in range(current.mechanisms):
            store_credit(p.states[index], credit_in(p.latest_mechanisms[row, index]))
            p.states[index].at_lowest = 0
        due = first_miss(p, plan.day, 0)
        if due >= current.stop:
            current.deadline_cost = plan.cost
            return
        for index in range(current.mechanisms):
            mechanism, credit = mechanism_at(p, index), credit_in(p.states[index])
            exposure = exposure_at(p, period_on(p, due), index, 0)
            for grade in range(GRADE_COUNT):
                shutdown = mechanism.shutdown[grade]
                earliest = max(exposure.ready[grade], current.start)
                if exposure.due >= current.stop:
                    earliest = max(earliest, exposure.useful_from)
                day = open_day_of(p, shutdown, LAST_OPEN, due - rules.margin)
                day = day if day >= earliest else open_day_of(p, shutdown, NEXT_OPEN, earliest)
                if day >= current.stop or math.isnan(mechanism.price[grade]):
                    continue
                _mark(p, day)
                if day < credit.ready:
                    _mark(p, open_day_of(p, shutdown, NEXT_OPEN, credit.ready))
                    _mark_room_before(p, day)
                after = credit_after(p, period_on(p, day), index, credit, day, grade)
                if count < len(p.latest):
                    p.latest[count].day, p.latest[count].open = max(due, day), 1
                    p.latest[count].cost = plan.cost + mechanism.price[grade]
                    for other in range(current.mechanisms):
                        own = after if other == index else credit_in(p.states[other])
                        store_credit(p.latest_mechanisms[count, other], own)
                    count += 1


@compiled
def mark_last_days(p: Problem) -> bool:
    """Mark the day to which each job of the best plan could wait. Returns whether any is new."""
    current, found = p.current[0], False
    for row in range(current.best_jobs):
        day = p.best_jobs[row].last_day
        if p.best_jobs[row].day < day < current.stop and not p.tried[day - p.rules[0].first]:
            found = True
            _mark(p, day)
            _mark_room_before(p, day)
    return found


@compiled
def _mark(p: Problem, day: int) -> None:
    if p.current[0].start <= day < p.current[0].stop:
        p.tried[day - p.rules[0].first] = 1


@compiled
def _mark_first_chances(p: Problem, index: int) -> None:
    """Add the first day that allows each inspection, and a few at `min_interval` after it."""
    current = p.current[0]
    for period in range(current.first_period, current.last_period + 1):
        row = exposure_at(p, period, index, 0)
        for day in (row.ready[0], row.ready[GRADE_COUNT - 1], row.useful_from):
            if not max(p.periods[period].start, current.start) <= day < p.periods[period].stop:
                continue
            for _ in range(_ROOM_FOR_JOBS):
                day = open_day_of(p, 0, NEXT_OPEN, day)
                _mark(p, day)
                day = p.calendar[NEXT_INSPECTION, day - p.rules[0].first] if day < NEVER else day


@compiled
def _mark_room_before(p: Problem, day: int) -> None:
    """The last days for earlier inspections that leave `min_interval` before this one."""
    first = p.rules[0].first
    for _ in range(_ROOM_FOR_JOBS):
        earlier = day
        while earlier >= first and p.calendar[NEXT_INSPECTION, earlier - first] > day:
            earlier -= 1
        day = open_day_of(p, 0, LAST_OPEN, earlier)
        _mark(p, day)


@compiled
def first_miss(p: Problem, since: int, tolerated: int) -> int:
    """The first day with more than `tolerated` misses, under the credits in `states`; or NEVER."""
    current = p.current[0]
    for period in range(period_on(p, since), current.last_period + 1):
        low, high = max(since, p.periods[period].start), min(p.periods[period].stop, current.stop)
        stop, day = high, high - 1
        while low < high:
            low, high = (low, day) if needs_on(p, 0, day, -1) > tolerated else (day + 1, high)
            day = (low + high) // 2
        if low < stop:
            return int(low)
    return NEVER
