"""The days by which API 510, 570 and 653 want a wall read again, and its outside looked at."""

import numpy as np

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.construction import tanks
from rbi_sim.construction.code_intervals import SHORT_LIFE_CAP, thickness_interval
from rbi_sim.damage.mechanism import Group
from rbi_sim.damage.registry import NAMES, NO_MECHANISM, codes_in
from rbi_sim.damage.standard import GRADES
from rbi_sim.damage.tanks import IS_BOTTOM, IS_COURSE
from rbi_sim.days import add_years
from rbi_sim.scenario.plant.columns.history import NO_CREDIT, Action
from rbi_sim.scenario.plant.steps import Origin
from rbi_sim.simulation.plant.history import History
from rbi_sim.simulation.plant.wall_state import INSIDE, OUTSIDE, SIDES
from rbi_sim.simulation.plant.wall_view import WallView

THINNING, EXTERNAL_CORROSION = NAMES.index("thinning"), NAMES.index("external_corrosion")


def years_later(day: Array, years: Array) -> Array:
    """NaN where there is no such interval."""
    return np.where(np.isnan(years), np.nan, add_years(day, np.nan_to_num(years)))


def reading_mechanism(history: History, step: Array) -> Array:
    """The mechanism whose inspections are the code's thickness readings.

    It is thinning, unless only the external surface is assessed.
    """
    inside, outside = (history.walls[s].mechanism[history.wall_span[s][step]] for s in SIDES)
    return np.where((inside == NO_MECHANISM) & (outside != NO_MECHANISM), outside, THINNING)


def external_mechanism(history: History, step: Array) -> Array:
    """The mechanism under which the code's external inspection is planned."""
    found = np.full(len(step), EXTERNAL_CORROSION)
    for track in reversed(list(history.tracks(step))):
        found = np.where(np.isin(track.mechanism, codes_in(Group.EXTERNAL)), track.mechanism, found)
    return found


def last_reading(history: History, step: Array, view: WallView) -> Array:
    """For each row of the view of some states, the day on which its wall was last read or new.

    An inspection that is still to come will read it. A past one with no thickness did not.
    """
    steps, every = history.steps, np.arange(len(history.steps))
    own = steps.mechanism == reading_mechanism(history, every)
    coming = (steps.origin == Origin.PLAN) | (steps.day > history.plant.period[0])
    credited = own & (steps.action == Action.INSPECT) & (steps.grade != NO_CREDIT)
    last = np.fmax(history.last_day_of(credited & coming & np.isnan(steps.reading)), history.new_on)
    assessed = [view.field(side, "mechanism") != NO_MECHANISM for side in (INSIDE, OUTSIDE)]
    read = np.select(
        assessed,
        [np.fmax(view.field(s, "read_on"), view.field(s, "known_on")) for s in (INSIDE, OUTSIDE)],
        # A wall that is not assessed takes no reading, so there the inspection must do.
        history.last_day_of(~np.isnan(steps.reading) | credited)[step][view.state],
    )
    read = np.fmax(read, last[step][view.state])
    # A graded inspection of a tank bottom is an internal one, and a reading alone is none. Nor is
    # a past D, which does too little to set the next interval by.
    graded = credited & (coming | (steps.grade < GRADES.index("D")))
    if (bottom := history.configured(step, IS_BOTTOM)[view.state]).any():
        entered = np.fmax(history.last_day_of(graded), history.new_on)
        read = np.where(bottom, entered[step][view.state], read)
    return np.asarray(read)


def _life_when_read(
    history: History, step: Array, view: WallView, day: Array
) -> tuple[Array, Array]:
    """For each row of the view, the day of its last reading, and the years that were left then."""
    plant, case = history.plant, history.steps.case[step][view.state]
    last, minimum = last_reading(history, step, view), plant.damage.walls.minimum[view.wall]
    then = history.at_locations(history.step_on(case, last.astype(int)), view.location)
    elapsed = np.maximum(day - last, 0) / DAYS_PER_YEAR
    return last, np.fmin(then.years_to(minimum, last), view.years_to(minimum, day) + elapsed)


def reading_due(
    history: History, step: Array, view: WallView, day: Array, *, flagged: Array | bool = False
) -> Array:
    """For each row of the view of some states, as seen on its day. NaN if no code sets one.

    A wall that had no life left when it was read is always overdue, unless it is `flagged` by a
    thickness target. It is then read as often as any with a short life.
    """
    (last, life), own = _life_when_read(history, step, view, day), step[view.state]
    cap = history.plant.code_caps[0][history.components[history.steps.case[own]]]
    life = np.where(flagged & (life <= 0), SHORT_LIFE_CAP, life)
    return years_later(
        last, with_tank_intervals(history, own, last, life, thickness_interval(life, cap))
    )


def last_external_inspection(history: History, step: Array) -> Array:
    steps = history.steps
    seen = np.isin(steps.mechanism, codes_in(Group.EXTERNAL)) & (steps.action == Action.INSPECT)
    last = np.fmax(history.last_day_of(seen & (steps.grade != NO_CREDIT)), history.new_on)
    return np.asarray(last[step])


def external_due(history: History, step: Array) -> Array:
    """For each of some states. NaN if no code sets one."""
    cap = history.plant.code_caps[1][history.components[history.steps.case[step]]]
    if len(rows := np.flatnonzero(history.configured(step, IS_COURSE))):
        view = history.at_locations(step[rows])
        life = _life_when_read(
            history, step[rows], view, history.steps.day[step[rows]][view.state]
        )[1]
        cap[rows] = with_tank_externals(history, step[rows], view.least(life), cap[rows])
    return years_later(last_external_inspection(history, step), cap)


def with_tank_intervals(
    history: History, step: Array, last: Array, life: Array, years: Array
) -> Array:
    """`years` between readings, with API 653's for a course and between a bottom's entries.

    `last` is the day of the last such inspection in each state, and `life` what was left then.
    """
    bottom, course = (history.configured(step, part) for part in (IS_BOTTOM, IS_COURSE))
    if not (bottom | course).any():
        return years
    is_first, barrier = last <= history.new_on[step], history.configured(step, "release_barrier")
    as_new = history.step_on(history.steps.case[step], history.new_on[step])
    safeguards = ("liner_type", "cathodic_protection", "release_barrier", "corrosion_allowance")
    first = tanks.first_internal(*(history.configured(as_new, name) for name in safeguards))
    internal = np.where(is_first, first, np.fmin(life, tanks.internal_cap(barrier)))
    reading = np.fmin(life / 2, np.where(is_first, tanks.UNREAD_CAP, tanks.THICKNESS_CAP))
    return np.select([bottom, course], [internal, reading], years)


def with_tank_externals(history: History, step: Array, life: Array, years: Array) -> Array:
    """`years` between external inspections, with API 653's for a course. A bottom has none."""
    bottom, course = (history.configured(step, part) for part in (IS_BOTTOM, IS_COURSE))
    # With no life left no date could be met, and the course would get no inspection at all.
    life = np.where(life <= 0, 4 * history.plant.calendar.min_interval, life)
    return np.select([bottom, course], [np.nan, np.fmin(life / 4, tanks.EXTERNAL_CAP)], years)
