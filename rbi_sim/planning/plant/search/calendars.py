"""The days that a search may use, as the tables that the kernel reads."""

from collections.abc import Sequence

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.planning.plant.judging.calendar_rules import calendars_of, open_day_table
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.search.kernel.records import ACCESS_PAID, CLOSED, LAST_OPEN, ON_GRID
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.simulation.plant.timeline import date_grid

# Every open day is tried if there are no more than this, or than one a month.
_FEW_DAYS, _DAYS_A_MONTH = 64, 29
# The loss between two dates is taken at their middle, so none may be further apart than this.
_LONGEST_GAP = 100


class SearchCalendars:
    """`calendar`, `row` and `on_grid` have an entry for each of the components given."""

    def __init__(
        self,
        plant: Plant,
        components: Array,
        restrictions: Restrictions,
        paid_visits: Sequence[Sequence[int]],
    ) -> None:
        days, first = plant.calendar.days, plant.period[0]
        self.calendar, units = calendars_of(plant, components)
        self.closed = (
            np.zeros(len(days), bool) if restrictions.closed is None else restrictions.closed
        )
        # By calendar and need of a shutdown.
        self.is_open = np.array(
            [[plant.calendar.open_days(u, shutdown=stop) for stop in (False, True)] for u in units]
        )
        self.is_open |= restrictions.any_day
        self.open_days = np.array([[open_day_table(m, days) for m in own] for own in self.is_open])
        counts = self.is_open[:, 0].sum(axis=1)
        many = counts > max(_FEW_DAYS, len(days) // _DAYS_A_MONTH)
        self.on_grid = many[self.calendar]

        quarters = date_grid(*plant.period, "quarter")
        self.tried = self.is_open[:, 0] & ~self.closed
        for number in np.flatnonzero(many).tolist():
            usable = open_day_table(self.tried[number], days)
            grid = np.append(usable[LAST_OPEN, quarters - first], usable[1 - LAST_OPEN, 0])
            stops = [day for day, _ in plant.calendar.turnarounds]
            self.tried[number] &= np.isin(days, [*grid.tolist(), *stops])

        rows: dict[tuple[int, ...], int] = {}
        keys = zip(self.calendar.tolist(), paid_visits, strict=True)
        self.row = np.array([rows.setdefault((n, *paid), len(rows)) for n, paid in keys])
        usual = [ON_GRID * _without_gaps(tried) + CLOSED * self.closed for tried in self.tried]
        self.day_flags = np.array(usual, dtype=np.uint8)[[number for number, *_ in rows]]
        for day_flags, (_, *paid) in zip(self.day_flags, rows, strict=True):
            day_flags[np.array(paid, dtype=int) - first] |= ACCESS_PAID | ON_GRID
        self.most_dates = int((self.day_flags & ON_GRID > 0).sum(axis=1).max())

        months = days.astype("datetime64[D]").astype("datetime64[M]")
        starts = (months[0] + np.arange(len(days) + 4)).astype("datetime64[D]").astype(int)
        self.intervals = np.zeros((3, len(starts)), dtype=np.int64)
        self.intervals[0, : len(days)] = plant.calendar.next_inspection(days)
        self.intervals[1, : len(days)], self.intervals[2] = (months - months[0]).astype(int), starts


def _without_gaps(tried: Array) -> Array:
    """Add days, on which nothing need be open, to break up each long gap."""
    edges, found = np.unique([0, *np.flatnonzero(tried).tolist(), len(tried)]), tried.copy()
    for start, gap in zip(edges.tolist(), np.diff(edges).tolist(), strict=False):
        parts = -(-gap // _LONGEST_GAP)
        found[start + gap * np.arange(parts) // parts] = True
    return found
