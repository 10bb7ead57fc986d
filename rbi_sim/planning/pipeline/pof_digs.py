"""The further digs that hold a line to its POF target."""

import heapq

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.simulation.pipeline.failures import yearly_rate

# Digs are chosen to this share of the POF target, so that the plan holds on other samples too.
HEADROOM = 0.85
_MOST_TRIES = 20


def with_digs(failing: Array, months: Array, due: Array) -> Array:
    """Joints by months. A dig, on a joint's `due` day, is credited from the first whole month
    after it.
    """
    return np.where(np.arange(failing.shape[1]) < np.searchsorted(months, due)[:, None], failing, 0)


def due_for_pof(
    chosen_on: Array, judged_on: Array, months: Array, until: int, due: Array, target: float
) -> Array:
    """Each joint's due day, brought forward as far as the target needs before the day `until`.

    `chosen_on` and `judged_on` are the failures expected of each joint in each of `months`, on two
    sets of samples. The share of the target is lowered where the second set disagrees.
    """
    count = min(int((months < until).sum()), chosen_on.shape[1])
    allowed = np.full(count, HEADROOM * target)
    for _ in range(_MOST_TRIES):
        failing = with_digs(chosen_on, months, due)
        found = _dig_the_likeliest(failing.copy(), months, due.copy(), allowed)
        found = _put_off(failing, months, found < due, due, allowed)
        left = yearly_rate(with_digs(judged_on, months, found).sum(axis=0))[:count]
        if not (over := left > target).any():
            break
        allowed[over] *= HEADROOM
    return found


def _dig_the_likeliest(failing: Array, months: Array, due: Array, allowed: Array) -> Array:
    """Month by month, dig the joints most likely to fail until the line holds its target.

    A dig may go back into the year that is over target. Otherwise one bad month would use up the
    allowance, and every joint with the slightest chance would be dug in the eleven after it.
    """
    for month, most in enumerate(allowed):
        start = max(month - 11, 0)
        year = failing[:, start : month + 1]
        while (excess := year.sum() - most) > 0:
            in_year, is_dug = year.sum(axis=1), np.isfinite(due)
            if in_year[is_dug].sum() > excess:  # Digging these sooner is enough, and free.
                worst = int((in_year * is_dug).argmax())
            else:
                at_stake = failing[:, start : month + 12].sum(axis=1)
                worst = int(np.where(in_year > 0, at_stake, -1).argmax())
            saved = np.cumsum(year[worst, ::-1])
            first = month - int((saved >= min(excess, saved[-1])).argmax())
            due[worst], failing[worst, first:] = months[first], 0
    return due


def _put_off(failing: Array, months: Array, chosen: Array, due: Array, allowed: Array) -> Array:
    """Dates for the `chosen` joints, as late as the target allows and no later than `due`.

    All start in the first month. The one least likely to fail in its month is then put off by
    another, until none can be. Otherwise most would be due on the first day.
    """
    count, found = len(allowed), due.copy()
    room = allowed - yearly_rate(failing[~chosen].sum(axis=0))[:count]
    waiting = sorted((failing[joint, 0], joint, 0) for joint in np.flatnonzero(chosen).tolist())
    while waiting:
        chance, joint, month = heapq.heappop(waiting)
        if chance > 0 and chance > room[month : month + 12].min():
            found[joint] = min(months[month], due[joint])
            continue
        room[month : month + 12] -= chance
        if month + 1 < count:
            heapq.heappush(waiting, (failing[joint, month + 1], joint, month + 1))
    return found
