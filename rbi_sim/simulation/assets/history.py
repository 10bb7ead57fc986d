"""Takes assets through their work, and finds the days on which they are over a target."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from rbi_sim.arrays import Columns, day_keys, first_true, rank_in_group, rows_of
from rbi_sim.assets.kind import Assets, Work
from rbi_sim.constants import Array
from rbi_sim.formulas.tables import above
from rbi_sim.reading.table import codes
from rbi_sim.scenario.plant.steps import ComponentSteps, Steps, work_of
from rbi_sim.simulation.plant import engine
from rbi_sim.simulation.plant.history import NO_STEP

START = "start"


class LinkedComponents:
    """The components that some assets are linked to, with any planned `work` on the plant."""

    def __init__(self, assets: Assets[Any], work: ComponentSteps | None = None) -> None:
        self.components = np.unique(assets.links[1])
        self.work = work_of((work or Steps.none()).in_order(), self.components)
        self.history = engine.run(assets.site.plant, self.components, self.work)
        steps = self.history.steps
        link, step = rows_of(steps.case, np.searchsorted(self.components, assets.links[1]))
        first = np.unique(day_keys(assets.links[0][link], steps.day[step]), return_index=True)[1]
        # Each asset, with each day on which the DF of one of its components may fall.
        self.changes = assets.links[0][link[first]], steps.day[step[first]]

    def on(self, component: Array, day: Array) -> tuple[Array, Array]:
        if not len(component):
            return np.zeros(0), component
        step = self.history.step_on(np.searchsorted(self.components, component), day)
        config = np.where(step == NO_STEP, component, self.history.config[step])
        return self.history.total_df(step, day), config


@dataclass(frozen=True)
class Stretches(Columns):
    """Days [start, end) in which nothing happens to a case. It is over a risk target from
    `risk_from`, and past an interval from `interval_from`; either is `end` if it is not.
    """

    case: Array
    step: Array
    start: Array
    end: Array
    risk_from: Array
    interval_from: Array

    @property
    def over_from(self) -> Array:
        return np.asarray(np.minimum(self.risk_from, self.interval_from))

    def days_over(self, before: Array | float = np.inf) -> tuple[Array, Array]:
        """The days over any target, and those of the two kinds of miss added up."""
        end = np.minimum(self.end, before)
        risk, interval = (np.maximum(end - day, 0) for day in (self.risk_from, self.interval_from))
        return np.maximum(risk, interval), risk + interval


class AssetHistory:
    """Each case is an asset with its recorded work and some `planned` work. An asset may be listed
    more than once, to try several plans on it. `states` has the state after each of `steps`.
    """

    def __init__(
        self,
        assets: Assets[Any],
        plant: LinkedComponents,
        planned: Work | None = None,
        asset: Array | None = None,
    ) -> None:
        self.assets, self.plant = assets, plant
        self.asset = np.arange(len(assets)) if asset is None else asset
        case, rows = rows_of(assets.work.case, self.asset)
        begun = Work.of(np.arange(len(self.asset)), assets.start[self.asset], START)
        steps = Work.join([begun, replace(assets.work[rows], case=case), planned or Work.none()])
        action = codes(steps.action, (START, *assets.actions))
        order = np.lexsort((action, steps.day, steps.case))
        self.steps = steps[order]
        # The step of each planned job, in the order given.
        self.planned_steps = np.argsort(order)[len(begun) + len(rows) :]
        self._keys = day_keys(self.steps.case, self.steps.day)
        self.states = self._live()

    def _live(self) -> Any:
        """Every case takes its first step together, then its second, and so on."""
        rank = rank_in_group(self.steps.case)
        parts, rows = [self.assets.new(self.asset)], [np.flatnonzero(rank == 0)]
        for turn in range(1, rank.max(initial=0) + 1):
            rows.append(np.flatnonzero(rank == turn))
            before = parts[-1][np.searchsorted(rows[-2], rows[-1] - 1)]
            parts.append(self.assets.after(before, self.steps[rows[-1]]))
        return type(parts[0]).join(parts)[np.argsort(np.concatenate(rows))]

    def __len__(self) -> int:
        return len(self.asset)

    def step_on(self, case: Array, day: Array | int) -> Array:
        """The last step of each case by a day. Before its start date, that is its start."""
        day = np.maximum(day, self.assets.start[self.asset[case]]).astype(int)
        return np.asarray(np.searchsorted(self._keys, day_keys(case, day), side="right") - 1)

    def passed(self, state: Any, day: Array) -> Array:
        """The name of a result that is over its target in each state, or else empty."""
        found, names = self.assets.results(state, day, self.plant), np.full(len(day), "", object)
        for name, limit in reversed(self.assets.limits.items()):
            names[above(found[name], limit[state.asset])] = name
        return names

    def first_over(self, step: Array, start: Array, end: Array) -> Array:
        """The first day in each [start, end) that is over a risk target; or `end`."""
        limited = np.any([~np.isnan(limit) for limit in self.assets.limits.values()], axis=0)
        low = np.where(limited[self.states.asset[step]], start, end)
        return first_true(
            low, end, lambda rows, day: self.passed(self.states[step[rows]], day) != ""
        )

    def between(self, first: int, last: int, *, frozen: bool = False) -> Stretches:
        """From one day to another, both included. If `frozen`, no work is done after the first."""
        every = np.arange(len(self))
        begins = np.maximum(self.assets.start[self.asset], first).astype(int)
        linked, rows = rows_of(self.plant.changes[0], self.asset)
        own = self.steps[: 0 if frozen else None]
        case = np.concatenate([every, linked, own.case])
        day = np.concatenate([begins, self.plant.changes[1][rows], own.day])
        inside = np.flatnonzero((day >= begins[case]) & (day <= last))
        kept = inside[np.unique(day_keys(case[inside], day[inside]), return_index=True)[1]]
        case, start = case[kept], day[kept]
        continues = np.append(case[1:] == case[:-1], False)[: len(case)]
        end = np.where(continues, np.roll(start, -1), last + 1)
        step = self.step_on(case, first if frozen else start)
        deadline = np.fmin.reduce(list(self.assets.deadlines(self.states[step]).values()))
        late = np.clip(np.nan_to_num(deadline + 1, nan=np.inf), start, end).astype(int)
        return Stretches(case, step, start, end, self.first_over(step, start, end), late)

    @cached_property
    def stretches(self) -> Stretches:
        return self.between(*self.assets.site.plant.period)

    @cached_property
    def days_over(self) -> tuple[Array, Array]:
        """By case, as `Stretches.days_over` gives them."""
        over, missed = self.stretches.days_over()
        case, count = self.stretches.case, len(self)
        return np.bincount(case, over, count).astype(int), np.bincount(case, missed, count)

    def first_misses(self, stretches: Stretches) -> tuple[Array, Array]:
        """By case, the first day over any target, or NaN; and the name of that target."""
        missing = stretches[stretches.over_from < stretches.end]
        first = missing[np.unique(missing.case, return_index=True)[1]]
        day, name = np.full(len(self), np.nan), np.full(len(self), "", dtype=object)
        by_risk, state = first.risk_from <= first.interval_from, self.states[first.step]
        day[first.case] = first.over_from
        name[first.case] = np.where(
            by_risk, self.passed(state, first.over_from), self.tightest_interval(state)[1]
        )
        return day, name

    def first_crossings(self) -> tuple[Array, Array, Array]:
        """By case, the first day over a target, that target, and the day by which work is due."""
        day, target = self.first_misses(self.stretches)
        step = self.step_on(np.arange(len(self)), np.nan_to_num(day).astype(int))
        deadline, interval = self.tightest_interval(self.states[step])
        return day, target, np.where(target == interval, deadline, day)

    def tightest_interval(self, state: Any) -> tuple[Array, Array]:
        """The last day that meets every interval that is a target, and the name of that one."""
        deadlines = self.assets.deadlines(state)
        days = np.nan_to_num(list(deadlines.values()), nan=np.inf)
        return days.min(axis=0), np.array(list(deadlines))[days.argmin(axis=0)]


def unplanned_histories(kinds: Sequence[Assets[Any]]) -> list[AssetHistory]:
    return [AssetHistory(assets, LinkedComponents(assets)) for assets in kinds]
