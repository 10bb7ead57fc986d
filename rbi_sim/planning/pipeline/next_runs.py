"""The date of a line's next ILI. An earlier run stands in for the digs that are not required."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.days import add_years
from rbi_sim.scenario.pipeline.events import for_threat
from rbi_sim.scenario.pipeline.pipeline import Pipeline
from rbi_sim.simulation.pipeline.failures import max_interval
from rbi_sim.simulation.pipeline.state import LineState


@dataclass(frozen=True)
class Interval:
    """The time from one run to the next, for the threats that share both."""

    threats: tuple[str, ...]
    subject: str  # of the next run's event
    last: int
    latest: int  # the day by which a run is due whatever is dug
    booked: float  # infinite if none is

    @property
    def end(self) -> int:
        return int(min(self.latest, self.booked))


@dataclass(frozen=True)
class NextRun:
    interval: Interval
    planned: int
    planned_reason: str
    due: int  # the day by which it is due if only the required digs are done
    due_reason: str
    # Other days that it could be on, rising, and the digs that each would need.
    days: Array
    digs: Array


def intervals_of(pipeline: Pipeline, state: LineState) -> list[Interval]:
    """One, unless the threats were last looked for, or are next booked, on different days."""
    shared: dict[tuple[int, float], list[str]] = {}
    for threat, last in pipeline.last_runs.items():
        shared.setdefault((last, state.next_ili(threat)), []).append(threat)
    return [
        Interval(
            tuple(threats),
            for_threat(threats[0]) if len(shared) > 1 else "",
            last,
            int(add_years(last, max_interval(pipeline))),
            booked,
        )
        for (last, booked), threats in shared.items()
    ]


def cost_until(
    pipeline: Pipeline, interval: Interval, days: Array, digs: Array
) -> tuple[Array, Array]:
    """Of a run on each day with its digs, and the same for each year since the last run."""
    costs = pipeline.settings.costs
    dig, ili = (np.nan if price is None else price for price in (costs.dig, costs.ili))
    total = ili + dig * digs
    return total, total * DAYS_PER_YEAR / np.maximum(days - interval.last, 1)


def next_run(
    pipeline: Pipeline,
    interval: Interval,
    required: int,
    others: Sequence[int],
    limit: tuple[int, str],
) -> NextRun:
    """With both costs known, on the date that costs least for each year that it buys.

    `required` counts the digs that a rule calls for, and `others` holds the due days of the rest.
    `limit` is the day by which the run is due without those, and why.
    """
    today, due = pipeline.period[0], np.sort(np.array(others, dtype=int))
    latest = max(interval.end, today)
    months = add_years(today, np.arange((latest - today) // 28 + 1) / 12)
    days = np.unique(np.clip([*months, *due, latest], today, latest))
    digs = required + np.searchsorted(due, days)  # No run stands in for an overdue dig.
    a_year = cost_until(pipeline, interval, days, digs)[1][::-1]
    if interval.booked <= interval.latest:
        planned, why = int(interval.booked), "It is booked"
    elif np.isnan(a_year).any() or not a_year.argmin():
        planned, why = latest, "The maximum interval ends"
    else:
        planned = int(days[::-1][a_year.argmin()])
        why = "Running it then costs less a year than the further digs that would put it off"
    return NextRun(interval, planned, why, *limit, days, digs)
