"""The days on which work may be done."""

from bisect import bisect_right
from datetime import date
from functools import lru_cache
from math import inf

from tests.planning.plant.oracle.problem import RECOAT, REPAIR, REPLACE, YEAR, months_after

MONTHS_APART = {"quarter": 3, "half_year": 6, "year": 12}
NEEDS_ENTRY = ("clscc_A", "pascc_A")


def turnaround_days(site):
    """The day for each turnaround's work, by its first day. The lead time may use one up."""
    days = {start: max(start, site.first + site.lead_time) for start in site.turnarounds}
    return {start: day for start, day in days.items() if day < start + site.turnaround_length}


def _campaign_days(site):
    if site.campaigns is None:
        return range(site.first, site.last + 1)
    if not isinstance(site.campaigns, str):
        return site.campaigns
    years = range(date.fromordinal(site.first).year, date.fromordinal(site.last).year + 1)
    months = range(1, 13, MONTHS_APART[site.campaigns])
    tenths = [date(year, month, 10) for year in years for month in months]
    return [day.toordinal() + {5: 2, 6: 1}.get(day.weekday(), 0) for day in tenths]


@lru_cache(maxsize=16)
def open_days(site, shutdown=False):
    days = {*turnaround_days(site).values(), *(() if shutdown else _campaign_days(site))}
    days = days if site.dates is None else days & set(site.dates)
    return sorted(day for day in days if site.first + site.lead_time <= day <= site.last)


def needs_shutdown(site, part, work):
    if work.kind in (REPLACE, REPAIR):
        return bool(site.turnarounds) and not site.replace_on_line
    return work.job in part.shutdown or (site.planned_readings and work.job in NEEDS_ENTRY)


def days_for(site, part, work):
    """The open days for a job of this kind, if it is on offer."""
    uncoated = work.kind == RECOAT and not (part.coating_life or part.recoat_life)
    if work.job not in part.costs or uncoated:
        return []
    return open_days(site, needs_shutdown(site, part, work))


def next_open_day(site, part, work):
    days = days_for(site, part, work)
    index = bisect_right(days, work.day)
    return days[index] if index < len(days) else inf


def first_day_after(site, day):
    """The first day on which an inspection may follow one of the same mechanism."""
    slack = 2 if isinstance(site.campaigns, str) else 0
    return max(months_after(day, site.min_months) - slack, day + 1)


def discount(site, day):
    return (1 + site.discount_rate) ** -((day - site.first) / YEAR)
