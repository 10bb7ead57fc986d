"""Sets of days on which all the work on one piece of equipment might be gathered."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.planning.plant.spending import Access, in_turnaround
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import Steps

# How many years early work may be done to share a visit, for each set of days tried.
_SHARING_WINDOWS = (1, 3, 100)


def shared_days(plant: Plant, access: Access, work: Steps) -> tuple[list[Array], Array]:
    """Masks over the plan period, each with fewer visits than the work, and whose each one is."""
    # By equipment and day, whether the visit is fixed.
    visits: dict[int, dict[int, bool]] = defaultdict(dict)
    owners = access.equipment[work.component].tolist()
    for owner, day, stop in zip(owners, work.day.tolist(), in_turnaround(plant, work), strict=True):
        visits[owner][day] = stop or visits[owner].get(day, False)
    booked = plant.scheduled
    for owner, day in zip(
        access.equipment[booked.component].tolist(), booked.day.tolist(), strict=True
    ):
        if owner in visits:
            visits[owner][day] = True

    masks, equipment = [], []
    for owner, own in visits.items():
        sets = (tuple(_anchors(own, years * DAYS_PER_YEAR)) for years in _SHARING_WINDOWS)
        for anchors in dict.fromkeys(days for days in sets if len(days) < len(own)):
            masks.append(np.isin(plant.calendar.days, anchors))
            equipment.append(owner)
    return masks, np.array(equipment, dtype=int)


def _anchors(is_fixed: dict[int, bool], window: float) -> Iterator[int]:
    """Days such that every visit has one at most `window` days before it. Fixed visits stay."""
    anchor = -np.inf
    for day in sorted(is_fixed):
        if day > anchor + window or is_fixed[day]:
            anchor = day
            yield day
