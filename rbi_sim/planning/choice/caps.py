"""The caps on cost and hours, and what a table of jobs uses of them."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.days import to_day
from rbi_sim.planning.choice.jobs import Jobs, in_turnaround
from rbi_sim.scenario.plant.calendar import days_of
from rbi_sim.scenario.settings.schema import Settings


@dataclass(frozen=True)
class Cap:
    period: str
    resource: str  # "cost" or "hours"
    limit: float
    days: range
    unit: str | None = None
    is_turnaround: bool = False
    spent: float = 0.0  # by work that is already done

    @property
    def left(self) -> float:
        return max(self.limit - self.spent, 0.0)

    def spans(self, days: Array) -> Array:
        """A mask of the days that lie in its period."""
        return (days >= self.days.start) & (days < self.days.stop)

    def covers(self, settings: Settings, jobs: Jobs) -> Array:
        inside = self.spans(jobs.day)
        if self.is_turnaround:
            inside &= jobs.unit == self.unit if self.unit else pd.notna(jobs.unit)
        elif not settings.budget.year_includes_turnarounds:
            inside &= ~in_turnaround(settings, jobs.unit, jobs.day)
        return np.asarray(inside)


def caps_of(settings: Settings, done: Jobs) -> list[Cap]:
    """Every year and turnaround of the plan period. One with no cap on cost has an infinite one."""
    budget, (start, end), caps = settings.budget, settings.period, []
    for year in range(start.year, end.year + 1):
        days = range(to_day(date(year, 1, 1)), to_day(date(year + 1, 1, 1)))
        for resource, given in (("cost", budget.per_year), ("hours", budget.hours_per_year)):
            limit = given.get(year) if isinstance(given, dict) else given
            if limit is not None or resource == "cost":
                caps.append(Cap(str(year), resource, np.inf if limit is None else limit, days))
    for stop in settings.turnarounds:
        name, days = (
            f"turnaround {stop.date}" + (f" ({stop.unit})" if stop.unit else ""),
            days_of(stop),
        )
        for resource, own, general in (
            ("cost", stop.budget, budget.per_turnaround),
            ("hours", stop.hours, budget.hours_per_turnaround),
        ):
            limit = general if own is None else own
            in_period = days.stop > to_day(start) and days.start <= to_day(end)
            if in_period and (limit is not None or resource == "cost"):
                caps.append(
                    Cap(name, resource, np.inf if limit is None else limit, days, stop.unit, True)
                )
    spent = used_by(settings, caps, done).tolist()
    return [replace(cap, spent=amount) for cap, amount in zip(caps, spent, strict=True)]


def used_by(settings: Settings, caps: list[Cap], jobs: Jobs) -> Array:
    """What the jobs of one plan use of each cap."""
    priced = replace(jobs, cost=np.nan_to_num(jobs.cost))
    used = {"cost": priced.full_cost, "hours": np.nan_to_num(jobs.hours)}
    # The shares of a visit must add up to its price again.
    return np.round([used[cap.resource][cap.covers(settings, jobs)].sum() for cap in caps], 6)


def exceeded(caps: list[Cap], used: Array) -> Array:
    return np.asarray(used > np.array([cap.left for cap in caps]) * (1 + 1e-9) + 1e-6)


def tightest_first(settings: Settings, caps: list[Cap], jobs: Jobs) -> list[Cap]:
    """The caps that some jobs break."""
    used = used_by(settings, caps, jobs)
    broken = np.flatnonzero(exceeded(caps, used)).tolist()
    return [caps[n] for n in sorted(broken, key=lambda n: caps[n].left / used[n])]


def budget_table(settings: Settings, caps: list[Cap], planned: Jobs, wanted: Jobs) -> pd.DataFrame:
    """`budget.csv`. `wanted` is the plan that would hold all that can be held."""
    limit, spent = np.array([[cap.limit, cap.spent] for cap in caps]).reshape(-1, 2).T
    return pd.DataFrame(
        {
            "period": [cap.period for cap in caps],
            "resource": [cap.resource for cap in caps],
            "cap": np.where(np.isinf(limit), np.nan, limit),
            "planned": used_by(settings, caps, planned),
            "needed": used_by(settings, caps, wanted) + spent,
            "spent": spent,
        }
    )
