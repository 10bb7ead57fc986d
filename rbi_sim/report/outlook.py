"""A plant's future with and without its plan, read from the two simulated histories."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.days import to_dates
from rbi_sim.planning.plans import Plan
from rbi_sim.planning.plant.judging.targets import Limits, Target, risk_basis
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import Origin
from rbi_sim.simulation.plant import engine
from rbi_sim.simulation.plant.assessment import risks, snapshot
from rbi_sim.simulation.plant.history import NO_STEP, History
from rbi_sim.simulation.plant.timeline import date_grid
from rbi_sim.simulation.plant.wall_state import SIDES
from rbi_sim.simulation.plant.workings import Workings


@dataclass(frozen=True)
class RiskTrend:
    """One component through the plan period, by date.

    `risk` has the columns without, with and target, in the measure `basis`. The target is the
    tightest of the DF, POF and risk targets, which `set_by` lists. `dfs` is under the plan.
    """

    period: tuple[int, int]
    basis: str
    risk: pd.DataFrame
    set_by: list[tuple[Target, float]]
    dfs: pd.DataFrame
    events: pd.DataFrame


@dataclass(frozen=True)
class WallTrend:
    """By date, with a column for each location, from the first reading to the plan date."""

    thickness: pd.DataFrame
    minimum: pd.DataFrame
    target: "pd.Series[float]"  # where it is other than the minimum
    readings: pd.DataFrame  # location, date and wall


class Outlook:
    def __init__(self, plant: Plant, plan: Plan) -> None:
        self.plant, self.plan = plant, plan
        self.system, self.basis = plant.settings.units, risk_basis(plant)
        self.planned = plan.simulation._history

    @cached_property
    def unplanned(self) -> History:
        return engine.baseline(self.plant)

    def risk_on(self, day: int) -> Array:
        """By component, in the measure `basis`. It counts the work planned before that day.

        This is far quicker than a whole assessment.
        """
        cases = np.arange(len(self.plant))
        last, days = self.planned.step_on(cases, day), np.full(len(cases), day)
        steps = self.planned.steps
        that_day = (steps.origin == Origin.PLAN) & (steps.day == day)
        step = np.maximum.accumulate(np.where(that_day, 0, np.arange(len(steps))))[last]
        step = np.where(last == NO_STEP, NO_STEP, step)
        risk = risks(self.planned, step, self.planned.total_df(step, days))[self.basis]
        return np.where(step == NO_STEP, 0.0, risk)

    @cached_property
    def today(self) -> pd.DataFrame:
        return snapshot(self.unplanned, self.plant.period[0])

    @cached_property
    def end_without(self) -> pd.DataFrame:
        return snapshot(self.unplanned, self.plant.period[1])

    @cached_property
    def end_with(self) -> pd.DataFrame:
        return snapshot(self.planned, self.plant.period[1])

    @property
    def views(self) -> dict[str, pd.DataFrame]:
        start, end = self.plant.settings.period
        return {
            f"Today, {start}": self.today,
            f"{end} without the plan": self.end_without,
            f"{end} with the plan": self.end_with,
        }

    @cached_property
    def ranking(self) -> list[int]:
        """Components by the highest of their three risks, the highest first."""
        highest = np.max([view[self.basis] for view in self.views.values()], axis=0)
        return [int(case) for case in np.argsort(-highest, kind="stable")]

    @cached_property
    def _limits(self) -> Limits:
        return Limits.of(self.plant)

    def trend(self, case: int) -> RiskTrend:
        first, last = self.plant.period
        own = self.planned.steps.day[self.planned.steps.component == case]
        start, own = own[0], own[(own > first) & (own <= last)]
        days = np.unique(np.concatenate([date_grid(first, last, "quarter"), own, own - 1]))
        days = days[days >= start]
        dates, cases = pd.DatetimeIndex(to_dates(days)), np.full(len(days), case)
        log = self.plan.simulation.event_log
        events = log.iloc[np.flatnonzero(self._logged == case)]
        if not len(days):  # It enters service after the plan date.
            empty = pd.DataFrame(columns=["without", "with", "target"], index=dates, dtype=float)
            return RiskTrend((first, last), self.basis, empty, [], empty[[]], events)

        def curve(history: History) -> pd.DataFrame:
            step = history.step_on(cases, days)
            return pd.DataFrame(risks(history, step, history.total_df(step, days)), index=dates)

        step, limits = self.planned.step_on(cases, days), self._limits
        config, without = self.planned.config[step], curve(self.unplanned)
        # With no consequence there is no risk to draw, but there may be a POF target.
        basis = self.basis if without[self.basis].any() else "pof"
        highest = np.where(np.isfinite(limits.df[config]), limits.df[config], np.nan)
        risk = pd.DataFrame(
            {
                "without": without[basis],
                "with": curve(self.planned)[basis],
                "target": risks(self.planned, step, highest)[basis],
            }
        )
        set_by = [
            (Target(limits.binding[c]), float(limits.values[c, limits.binding[c]]))
            for c in config[~np.isnan(highest)]
        ]
        dfs = pd.DataFrame(self.planned.mechanism_dfs(step, days), index=dates)
        return RiskTrend(
            (first, last), basis, risk, list(dict.fromkeys(set_by)), dfs.loc[:, dfs.any()], events
        )

    def walls(self, case: int) -> WallTrend | None:
        history, plant, (first, last) = self.planned, self.plant, self.plant.period
        steps = history.steps[history.steps.component == case]
        read = steps[~np.isnan(steps.reading) & (steps.origin != Origin.PLAN) & (steps.day <= last)]
        since = int(read.day.min(initial=first))
        days = np.unique(np.concatenate([date_grid(since, last, "year"), steps.day, steps.day - 1]))
        days = days[(days >= max(since, steps.day[0])) & (days <= last)]
        if not len(days):
            return None
        view = history.at_locations(history.step_on(np.full(len(days), case), days))
        start, stop = plant.locations.first[case : case + 2]
        names, dates = plant.locations.name[start:stop], pd.DatetimeIndex(to_dates(days))
        # What a gauge would show, so that the readings lie on the line.
        wall = np.fmin(*(view.expected_reading(side, days[view.state]) for side in SIDES))
        minimum, target = plant.damage.walls.minimum[view.wall], self._limits.least_wall[view.wall]
        if np.isnan(wall).all():
            return None
        thickness, least = (
            pd.DataFrame(values.reshape(len(days), -1), index=dates, columns=names)
            for values in (np.maximum(wall, 0), minimum)
        )
        return WallTrend(
            thickness,
            least,
            pd.Series(view.largest(np.where(target == minimum, np.nan, target)), index=dates),
            pd.DataFrame(
                {"location": names[read.location], "date": to_dates(read.day), "wall": read.reading}
            ),
        )

    def workings(self, cases: list[int]) -> Workings:
        """For some components as they are today."""
        step = self.unplanned.step_on(np.array(cases, dtype=int), self.plant.period[0])
        return Workings(self.plant, self.unplanned.config[step[step != NO_STEP]])

    @cached_property
    def _logged(self) -> Array:
        """The component of each row of the event log, or -1 for a pipeline."""
        names = self.plan.simulation.event_log["component"]
        return pd.Index(self.plant.names).get_indexer(pd.Index(names))
