"""Nominal pipe sizes and schedules (ASME B36.10 and B36.19), from `fluids`."""

from functools import cache

import numpy as np

from rbi_sim.constants import MM_PER_INCH, Array
from rbi_sim.construction.code_tables import rows_in

SCHEDULES = tuple("5 10 20 30 40 60 80 100 120 140 160 STD XS XXS 5S 10S 40S 80S".split())  # noqa: SIM905
# From DN 100 up, a DN is 25 times its NPS.
_SMALL_DN = {6: 0.125, 8: 0.25, 10: 0.375, 15: 0.5, 20: 0.75, 25: 1, 32: 1.25, 40: 1.5, 50: 2}
_SMALL_DN |= {65: 2.5, 80: 3, 90: 3.5}
_TYPED_SIZES = (1, 2, 4, 6, 8, 10, 12, 16)


@cache
def _dimensions() -> dict[tuple[float, str], tuple[float, float]]:
    """The outside diameter and wall in mm, by size and schedule."""
    from fluids.piping import schedule_lookup  # Most scenarios have no use for it.

    return {
        (float(size), schedule): (float(outside), float(wall))
        for schedule in SCHEDULES
        for size, _, outside, wall in zip(*schedule_lookup[schedule], strict=True)
    }


@cache
def _outside_by_size() -> dict[float, float]:
    found: dict[float, float] = {}
    for (size, _), (outside, _) in _dimensions().items():
        found.setdefault(size, outside)
    return dict(sorted(found.items()))


def is_size(nps: float) -> bool:
    return nps in _outside_by_size()


def size_of_dn(dn: float) -> float:
    return float(_SMALL_DN.get(int(dn), np.nan) if dn < 100 else dn / 25)


def outside_diameter(nps: Array) -> Array:
    """In mm; NaN where there is no size."""
    return np.array([_outside_by_size()[size] if size > 0 else np.nan for size in nps.tolist()])


def wall(nps: Array, schedule: Array) -> Array:
    """In mm; NaN where the size is not made in the schedule.

    >>> wall(np.array([4.0, 4.0]), np.array(["40", "20"], dtype=object))
    array([6.02,  nan])
    """
    pairs = zip(nps.tolist(), schedule.tolist(), strict=True)
    missing = (np.nan, np.nan)
    return np.array([_dimensions().get(p, missing)[1] if p[1] else np.nan for p in pairs])


@cache
def _walls_made(nps: float) -> Array:
    return np.array([wall for (size, _), (_, wall) in _dimensions().items() if nps in (0, size)])


def is_made(nps: float, wall: float) -> bool:
    """Whether a wall in mm is that of some schedule of a size, or of any size if that is NaN."""
    # Written in inches, a wall is rounded to a thousandth.
    return bool((np.abs(_walls_made(nps if nps > 0 else 0) - wall) <= 0.015).any())


def nearest_size(outside: Array) -> Array:
    """The size whose outside diameter is nearest to one in mm."""
    sizes, diameters = np.array(list(_outside_by_size().items())).T
    nearest = sizes[np.abs(outside[:, None] - diameters).argmin(axis=1)]
    return np.where(np.isnan(outside), np.nan, nearest)


def component_type(nps: Array) -> Array:
    """The code of Table 3.1. A size between two of its rows takes the larger.

    >>> component_type(np.array([0.75, 3, 16, 18])).tolist()
    ['PIPE-1', 'PIPE-4', 'PIPE-16', 'PIPEGT16']
    """
    codes = np.array([*(f"PIPE-{size}" for size in _TYPED_SIZES), "PIPEGT16"], dtype=object)
    return np.asarray(codes[np.searchsorted(_TYPED_SIZES, nps)])


def is_piping(types: Array) -> Array:
    return np.fromiter((kind.startswith("PIPE") for kind in types), dtype=bool, count=len(types))


def structural_thickness(nps: Array) -> Array:
    """API 574's default in mm, for carbon and low-alloy pipe under 400 °F; NaN past NPS 24."""
    rows = rows_in("structural_thickness")
    inches = [*(float(row["structural_thickness_in"]) for row in rows), np.nan]
    found = np.array(inches)[np.searchsorted([float(row["nps_up_to"]) for row in rows], nps)]
    return np.asarray(found * MM_PER_INCH)
