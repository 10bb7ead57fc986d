"""The intervals of API 653, for the tanks that Part 5 is applied to."""

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.construction import tanks
from rbi_sim.damage.tanks import IS_BOTTOM, IS_COURSE
from rbi_sim.simulation.plant.history import History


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
