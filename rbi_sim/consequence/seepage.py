"""How fast a hole in a tank bottom lets product into the ground (Part 5, Section 4)."""

import numpy as np

from rbi_sim.constants import Array, Numbers

GRAVITY = 9.80665
# The standard prints this coefficient of the limit, which is for m/s, beside equations in m/day.
PRINTED_LIMIT = 1.408e-8


def seepage(
    hole: Numbers, head: Numbers, conductivity: Numbers, contact: float, limit: float
) -> Array:
    """In barrels a day, through one hole.

    Args:
        hole: Its diameter, in mm.
        head: Of product over it, in m.
        conductivity: Of the soil for that product, in m/day.
        contact: The factor for how well plate and soil touch.
        limit: The coefficient of the conductivity under which the soil alone sets the flow.

    >>> round(float(seepage(12.7, 12.192, 0.0033539, 0.21, 0.001216512)), 3)
    1.449
    """
    d, h, k = hole, head, conductivity
    free = 0.0815 * np.pi * d**2 * np.sqrt(2 * GRAVITY * h)
    tight = 29.6195 * contact * d**0.2 * h**0.9 * k**0.74
    m = 5.9352 - 0.4324 * np.log10(d) + 0.5405 * np.log10(h)
    damping = (np.maximum(3.9365 + np.log10(d**2 / k), 0) / m) ** m
    between = 1.1341 * d**2 * np.sqrt(h) * 10 ** (-0.74 * damping)
    is_tight = k <= limit * (d**1.8 / (contact * h**0.4)) ** (1 / 0.74)
    return np.asarray(np.select([np.greater(k, 86.4 * d**2), is_tight], [free, tight], between))
