"""The days on which work on some assets may be planned."""

from typing import Any

import numpy as np
import pandas as pd

from rbi_sim.assets.kind import Assets
from rbi_sim.constants import Array

# To keep the margin, a job moves earlier by at most this many days.
_MOST_DAYS_FOR_MARGIN = 366


def waits_for_turnarounds(assets: Assets[Any]) -> Array:
    return np.asarray(assets.needs_turnaround & bool(assets.site.settings.turnarounds))


class OpenDays:
    def __init__(self, assets: Assets[Any], closed: list[range] | None = None) -> None:
        """Nothing is planned in the `closed` ranges of days."""
        calendar = assets.site.plant.calendar
        self.first, self.last = assets.site.plant.period
        self.margin, days = calendar.margin, calendar.days
        unit, units = pd.factorize(assets.register["unit"])
        self._group = 2 * unit + waits_for_turnarounds(assets)
        masks = np.array(
            [calendar.open_days(name, shutdown=stop) for name in units for stop in (False, True)]
        )
        for span in closed or ():
            masks[:, (days >= span.start) & (days < span.stop)] = False
        self._before = np.maximum.accumulate(np.where(masks, days, -np.inf), axis=1)
        self._after = np.minimum.accumulate(np.where(masks, days, np.inf)[:, ::-1], axis=1)[:, ::-1]

    def _at(self, table: Array, asset: Array, day: Array) -> Array:
        column = np.clip(day, self.first, self.last).astype(int) - self.first
        return np.asarray(table[self._group[asset], column])

    def last_by(self, asset: Array, day: Array) -> Array:
        """Minus infinity if there is none."""
        return np.where(day < self.first, -np.inf, self._at(self._before, asset, day))

    def first_from(self, asset: Array, day: Array) -> Array:
        """Infinity if there is none."""
        return np.where(day > self.last, np.inf, self._at(self._after, asset, day))

    def for_due(self, asset: Array, due: Array, earliest: Array) -> Array:
        """The last open day that leaves the margin, or else the last in time, or else the first."""
        with_margin, latest = self.last_by(asset, due - self.margin), self.last_by(asset, due)
        keeps_margin = with_margin >= np.maximum(
            earliest, latest - _MOST_DAYS_FOR_MARGIN - self.margin
        )
        late = self.first_from(asset, np.maximum(earliest, due))
        return np.select([keeps_margin, latest >= earliest], [with_margin, latest], late)
