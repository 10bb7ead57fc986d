"""The longest intervals that API 510 and API 570 allow without a risk-based assessment."""

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.construction.pipe_sizes import is_piping
from rbi_sim.construction.tanks import EXTERNAL_CAP, INTERNAL_CAP, THICKNESS_CAP

VESSEL_CAP, VESSEL_EXTERNAL = 10.0, 5.0
# By piping class, the years between thickness readings and between external inspections.
_PIPING = {"1": (5.0, 5.0), "2": (10.0, 5.0), "3": (10.0, 10.0), "4": (np.nan, np.nan)}
SHORT_LIFE_CAP = 2.0


def is_tank(component_type: str) -> bool:
    return component_type.startswith(("TANK", "COURSE"))


def longest_intervals(
    component_type: Array, piping_class: Array, bottom: Array, course: Array
) -> tuple[Array, Array]:
    """The caps on thickness and on external inspections, in years. NaN where no code sets one.

    Piping of no stated class takes those of class 1. Of tanks, only those that are
    marked as a `bottom` or a `course` of Part 5 have any.
    """
    piping = np.array([_PIPING[number or "1"] for number in piping_class]).reshape(-1, 2)
    caps = np.where(is_piping(component_type)[:, None], piping, (VESSEL_CAP, VESSEL_EXTERNAL))
    caps[[is_tank(kind) for kind in component_type]] = np.nan
    caps[bottom], caps[course] = (INTERNAL_CAP, np.nan), (THICKNESS_CAP, EXTERNAL_CAP)
    return caps[:, 0], caps[:, 1]


def thickness_interval(remaining_life: Array, cap: Array) -> Array:
    """Half the life, up to the cap. A life under four years allows all of it, up to two.

    >>> thickness_interval(np.array([30, 12, 3, 1.5]), np.array(10.0))
    array([10. ,  6. ,  2. ,  1.5])
    """
    allowed = np.maximum(remaining_life / 2, np.minimum(remaining_life, SHORT_LIFE_CAP))
    years: Array = np.minimum(np.fmin(allowed, np.inf), cap)  # The search compiles this.
    return years
