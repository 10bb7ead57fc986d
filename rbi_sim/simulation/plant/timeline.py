"""A plant through time: the timeline and the event log."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from rbi_sim.arrays import chunks, day_keys
from rbi_sim.constants import Array
from rbi_sim.damage.registry import NAMES, NO_MECHANISM
from rbi_sim.damage.total import total_df
from rbi_sim.days import add_years, to_dates
from rbi_sim.problems import Location, Note, refusal
from rbi_sim.scenario.plant.columns.history import EFFECTIVENESS, Action, Finding
from rbi_sim.scenario.plant.steps import Origin
from rbi_sim.simulation.assets import results as asset_results
from rbi_sim.simulation.assets.history import AssetHistory
from rbi_sim.simulation.frames import like, stacked
from rbi_sim.simulation.plant.assessment import governing, risks
from rbi_sim.simulation.plant.history import NO_STEP, History

STEPS = ("day", "week", "month", "quarter", "year")
_ROWS_AT_ONCE = 200_000


@dataclass(frozen=True)
class Simulation:
    """`timeline` and `event_log` are as in the files of those names. With a plan, `status` says
    whether it holds the targets, as in `plan_status.csv`.
    """

    status: pd.DataFrame | None
    notes: tuple[Note, ...]
    _run: Callable[[], History] = field(repr=False)
    _grid: Array = field(repr=False)
    _line_timelines: Sequence[pd.DataFrame] = field(repr=False)
    _line_logs: Sequence[pd.DataFrame] = field(repr=False)
    _assets: Sequence[AssetHistory] = field(default=(), repr=False)

    @cached_property
    def _history(self) -> History:
        return self._run()

    @cached_property
    def event_log(self) -> pd.DataFrame:
        logs = [asset_results.event_log(history) for history in self._assets]
        own = asset_results.with_columns_of(event_log(self._history), logs)
        return stacked(own, [*self._line_logs, *logs])

    @cached_property
    def timeline(self) -> pd.DataFrame:
        return pd.concat(self.timeline_chunks(), ignore_index=True)

    def timeline_chunks(self) -> Iterator[pd.DataFrame]:
        """The timeline a few components at a time, for one too large to hold in memory."""
        count, size = len(self._history.components), max(_ROWS_AT_ONCE // len(self._grid), 1)
        blanks = [asset_results.timeline(own, np.arange(0), self._grid) for own in self._assets]
        for cases in chunks(count, size):
            part = timeline_of(self._history, np.arange(cases.start, cases.stop), self._grid)
            part = asset_results.with_columns_of(part, blanks)
            part = stacked(part, self._line_timelines) if cases.stop == count else part
            if len(part) or not self._assets:
                yield part
        for own in self._assets:
            for cases in chunks(len(own), size):
                rows = np.arange(cases.start, cases.stop)
                yield like(part, asset_results.timeline(own, rows, self._grid))


def date_grid(first: int, last: int, step: str) -> Array:
    """Days from `first` at a step, and `last`."""
    if step not in STEPS:
        raise refusal(Location("the step given"), f'"{step}" is not one of: {", ".join(STEPS)}')
    if step in ("day", "week"):
        days = np.arange(first, last, 1 if step == "day" else 7)
    else:
        months = {"month": 1, "quarter": 3, "year": 12}[step]
        days = add_years(first, np.arange(0, (last - first) // 28 + 1, months) / 12)
    return np.append(days[days < last], last)


def timeline_of(history: History, cases: Array, grid: Array) -> pd.DataFrame:
    """Rising `cases` on the grid, on the day of each step, and on the day before it."""
    steps = history.steps
    own = np.flatnonzero(
        np.isin(steps.case, cases) & (steps.day >= grid[0]) & (steps.day <= grid[-1])
    )
    case = np.concatenate([np.repeat(cases, len(grid)), np.tile(steps.case[own], 2)])
    day = np.concatenate(
        [np.tile(grid, len(cases)), steps.day[own], np.maximum(steps.day[own] - 1, grid[0])]
    )
    rows = np.unique(day_keys(case, day), return_index=True)[1]
    step = history.step_on(case[rows], day[rows])
    rows, step = rows[step != NO_STEP], step[step != NO_STEP]
    dfs = history.mechanism_dfs(step, day[rows])
    total = total_df(dfs, *history.locality(step))
    return pd.DataFrame(
        {
            "component": history.plant.names[history.components[case[rows]]],
            "date": to_dates(day[rows]),
            "df_total": total,
            "governing_mechanism": governing(dfs, len(rows)),
            **risks(history, step, total),
            "expected_thickness": history.expected_thickness(step, day[rows]),
        }
    )


def event_log(history: History) -> pd.DataFrame:
    """Every step up to the plan date, with the state just before and just after it."""
    today, last = history.plant.period
    after = np.flatnonzero(history.steps.day <= last)
    steps = history.steps[after]
    before = np.where(steps.action == Action.START, NO_STEP, after - 1)
    inspected, read = steps.action == Action.INSPECT, ~np.isnan(steps.reading)
    locations = history.plant.locations
    location = locations.first[history.components[steps.case]] + steps.location

    def words(options: list[str], codes: Array) -> Array:
        return np.array([*options, ""], dtype=object)[codes]

    columns = {
        "component": history.plant.names[history.components[steps.case]],
        "date": to_dates(steps.day),
        "event": words([action.name.lower() for action in Action], steps.action),
        "mechanism": words(list(NAMES), steps.mechanism),
        "effectiveness": words(list(EFFECTIVENESS), np.where(inspected, steps.grade, -1)),
        "finding": words(
            [finding.name.lower() for finding in Finding], np.where(inspected, steps.finding, -1)
        ),
        "measured_thickness": steps.reading,
        "origin": np.select(
            [steps.origin == Origin.PLAN, steps.day <= today], ["planned", "past"], "scheduled"
        ),
    }
    sides = {"before": before, "after": after}
    dfs = {side: history.mechanism_dfs(step, steps.day) for side, step in sides.items()}
    for side, step in sides.items():
        columns[f"df_{side}"] = total_df(dfs[side], *history.locality(step))
    for side in sides:
        own = np.where(steps.mechanism != NO_MECHANISM, 0.0, np.nan)
        for name, values in dfs[side].items():
            own = np.where(steps.mechanism == NAMES.index(name), values, own)
        columns[f"mechanism_df_{side}"] = own
    for side, step in sides.items():
        posterior = _posterior(history, step, steps.mechanism, steps.location)
        columns |= {f"posterior_{state + 1}_{side}": posterior[:, state] for state in range(3)}
    remarks = np.full(len(history.steps), "", dtype=object)
    for message, numbers in history.remarks.items():
        remarks[numbers] = [f"{old}; {message}" if old else message for old in remarks[numbers]]
    named = np.where(read, locations.name[location], "")
    return pd.DataFrame(columns | {"note": remarks[after], "location": named})


def _posterior(history: History, step: Array, mechanism: Array, location: Array) -> Array:
    """That of the wall-loss mechanism named. A step that names none shows thinning's."""
    wanted = np.where(mechanism == NO_MECHANISM, NAMES.index("thinning"), mechanism)
    found = np.full((len(step), 3), np.nan)
    for wall, span in zip(history.walls, history.at_locations(step, location).spans, strict=True):
        rows = wall.mechanism[span] == wanted
        found[rows] = wall.posterior[span[rows]]
    return found
