"""Atmospheric storage tanks: their parts, the least wall of a course, and API 653's intervals."""

import numpy as np
import pandas as pd

from rbi_sim.constants import M_PER_FT, MM_PER_INCH, MPA_PER_PSI, Array, Numbers

# What is taken for steel that is not known, in MPa.
UNKNOWN_YIELD, UNKNOWN_TENSILE = 30_000 * MPA_PER_PSI, 55_000 * MPA_PER_PSI
UNKNOWN_JOINT_EFFICIENCY = 0.7
_MOST_TENSILE, _RIVETED_STRESS = 80_000 * MPA_PER_PSI, 21_000 * MPA_PER_PSI
_LEAST_COURSE = 0.1  # in
# In years.
EXTERNAL_CAP, UNREAD_CAP, THICKNESS_CAP = 5.0, 5.0, 15.0
INTERNAL_CAP, _BARRIER_CAP, _FIRST_INTERNAL = 20.0, 30.0, 10.0


def course_number(component_type: Array) -> Array:
    """From 1 at the bottom, or 0 for what is no course. `COURSE-1-10` counts as course 1."""
    code, kinds = pd.factorize(component_type)
    numbers = [int(kind.split("-")[1]) if kind.startswith("COURSE") else 0 for kind in kinds]
    return np.asarray(np.array([*numbers, 0])[code])


def head_on_course(fill_height: Numbers, course_height: Numbers, course: Array) -> Array:
    """The depth of liquid over the foot of a course, in the unit of the two heights."""
    return np.asarray(
        np.maximum(fill_height - np.where(course > 1, (course - 1) * course_height, 0), 0)
    )


def allowable_stress(
    yield_strength: Numbers, tensile_strength: Numbers, course: Numbers, riveted: Numbers
) -> Array:
    """API 653's S, in MPa as the strengths are.

    min(0.80·Y, 0.429·T) for courses 1 and 2, and min(0.88·Y, 0.472·T) above them.

    >>> round(float(allowable_stress(250, 400, 1, False)), 1)
    171.6
    """
    tensile = np.minimum(tensile_strength, _MOST_TENSILE)
    lower = np.minimum(0.80 * yield_strength, 0.429 * tensile)
    upper = np.minimum(0.88 * yield_strength, 0.472 * tensile)
    return np.where(riveted, _RIVETED_STRESS, np.where(course <= 2, lower, upper))


def course_minimum(
    head: Numbers, diameter: Numbers, specific_gravity: Numbers, strength: Numbers
) -> Array:
    """t = 2.6·(H − 1)·D·G/(S·E) in inches and feet, and at least 0.1 in. It is returned in mm.

    Args:
        head: Of liquid over the foot of the course, in m.
        diameter: Of the tank, in mm.
        specific_gravity: Of the heaviest product.
        strength: S·E, in MPa.
    """
    feet, across = head / M_PER_FT, diameter / 1000 / M_PER_FT
    inches = 2.6 * (feet - 1) * across * specific_gravity / (strength / MPA_PER_PSI)
    return np.asarray(np.maximum(inches, _LEAST_COURSE) * MM_PER_INCH)


def internal_cap(release_barrier: Array) -> Array:
    """The most years between internal inspections."""
    return np.where(release_barrier == "api650", _BARRIER_CAP, INTERNAL_CAP)


def first_internal(
    liner: Array, protection: Array, release_barrier: Array, allowance: Array
) -> Array:
    """The years to a new bottom's first internal inspection. `allowance` is in mm, or NaN.

    >>> words = (np.array([word]) for word in ("organic_high", "none", "none"))
    >>> first_internal(*words, np.array([np.nan]))
    array([15.])
    """
    credits = (
        5.0 * (liner == "organic_high")
        + 2.0 * np.isin(liner, ("organic_low", "organic_medium"))
        + 5.0 * np.isin(protection, ("on_potential", "instant_off"))
        + 10.0 * (release_barrier == "api650")
        + np.fmax(allowance / MM_PER_INCH - 0.150, 0).round(9) / 0.015
    )
    return np.asarray(np.minimum(_FIRST_INTERNAL + credits, internal_cap(release_barrier)))
