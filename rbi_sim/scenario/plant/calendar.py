"""The days on which a plant's work may be planned."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.days import add_years, to_day
from rbi_sim.scenario.settings.schema import CAMPAIGN_MONTHS, Settings, Turnaround

# Clear of the holidays at the turn of a month, and with room to skip a weekend.
_CAMPAIGN_DAY_OF_MONTH = 10
# A campaign that slips past a weekend is still a year before the same campaign of the next year.
_WEEKEND = 2


@dataclass(frozen=True)
class Calendar:
    """Each mask has an entry for every day of the plan period."""

    days: Array
    allowed: Array  # after the lead time, and among planning.dates
    campaign: Array  # every day, if there are no campaigns
    # Each one's day for planned work, and its unit. That is its first day after the lead time.
    turnarounds: tuple[tuple[int, str | None], ...]
    min_interval: float
    slack: int  # days by which min_interval may fall short
    margin: int
    advance: int  # max_advance in days, or the whole period

    @classmethod
    def of(cls, settings: Settings) -> Self:
        planning, (first, last) = settings.planning, map(to_day, settings.period)
        days = np.arange(first, last + 1)
        allowed = days >= first + planning.lead_time
        if planning.dates is not None:
            allowed &= np.isin(days, [to_day(date) for date in planning.dates])
        if planning.campaigns is None:
            campaigns = days
        elif isinstance(planning.campaigns, str):
            campaigns = _regular_campaigns(days, CAMPAIGN_MONTHS[planning.campaigns])
        else:
            campaigns = np.array([to_day(date) for date in planning.campaigns])
        advance = planning.max_advance
        return cls(
            days,
            allowed,
            np.isin(days, campaigns),
            tuple(
                (
                    min(max(days_of(stop).start, first + planning.lead_time), days_of(stop)[-1]),
                    stop.unit,
                )
                for stop in settings.turnarounds
            ),
            planning.min_interval,
            _WEEKEND * isinstance(planning.campaigns, str),
            planning.margin,
            len(days) if advance is None else int(np.ceil(advance * DAYS_PER_YEAR)),
        )

    @property
    def is_continuous(self) -> bool:
        """Whether on-stream work may fall on any day, once the lead time has passed."""
        return bool((self.allowed & self.campaign)[self.allowed.argmax() :].all())

    def turnaround_days(self, unit: str) -> list[int]:
        return [day for day, stopped in self.turnarounds if stopped in (None, unit)]

    def open_days(self, unit: str, *, shutdown: bool) -> Array:
        """A mask of the days for work in a unit. On-stream work can be done in a turnaround too."""
        mask = np.zeros(len(self.days), dtype=bool) if shutdown else self.campaign.copy()
        stops = np.array(self.turnaround_days(unit), dtype=int) - self.days[0]
        mask[stops[(stops >= 0) & (stops < len(mask))]] = True
        return np.asarray(mask & self.allowed)

    def next_inspection(self, day: Array) -> Array:
        """The first day on which another inspection of the same mechanism may be planned."""
        return np.asarray(np.maximum(add_years(day, self.min_interval) - self.slack, day + 1))


def days_of(turnaround: Turnaround) -> range:
    return range(to_day(turnaround.date), to_day(turnaround.date) + (turnaround.days or 1))


def _regular_campaigns(days: Array, months_apart: int) -> Array:
    """The first working day from the 10th of January, and of every so many months after it."""
    months = np.unique(days.astype("datetime64[D]").astype("datetime64[M]"))
    starts = months[months.astype(int) % months_apart == 0].astype("datetime64[D]")
    return np.asarray(np.busday_offset(starts + _CAMPAIGN_DAY_OF_MONTH - 1, 0, roll="forward"), int)
