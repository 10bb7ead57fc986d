"""Each asset's plans, built a job at a time, each on the last open day before a target is passed.

Every partial plan is replayed, so the search has no model of its own.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from rbi_sim.arrays import Columns, rank_in_group, rows_of
from rbi_sim.assets.kind import Assets, Job, Work
from rbi_sim.constants import Array
from rbi_sim.planning.choice.jobs import discount
from rbi_sim.planning.other_assets.open_days import OpenDays
from rbi_sim.reading.table import codes
from rbi_sim.simulation.assets.history import AssetHistory, LinkedComponents, Stretches

# The most partial plans of one asset that are taken further from each round.
_WIDTH = 12
# Even with no `min_interval`, so that a target that cannot be held does not buy work every day.
_LEAST_DAYS_APART = 28


@dataclass(frozen=True)
class DueWork(Work):
    """Planned jobs, each with the target that needs it, and the day by which it does."""

    due: Array
    target: Array

    @classmethod
    def unexplained(cls, work: Work) -> "DueWork":
        blank = np.full(len(work), np.nan), np.full(len(work), "")
        return cls(work.case, work.day, work.action, work.grade, work.row, *blank)

    def of_cases(self, cases: Array) -> "DueWork":
        """Numbered by position among the cases. The jobs must be in order of case."""
        position, rows = rows_of(self.case, cases)
        return replace(self[rows], case=position)


@dataclass(frozen=True)
class Scores(Columns):
    """Of some plans. The fields after `asset` rank one asset's plans, in order."""

    asset: Array
    days_over: Array
    missed: Array
    cost: Array  # discounted, with the access that it has to pay
    earliness: Array

    @property
    def order(self) -> Array:
        return np.lexsort(
            (self.earliness, self.cost.round(6), self.missed, self.days_over, self.asset)
        )

    @property
    def best(self) -> Array:
        """The row of each asset's best plan."""
        return np.asarray(self.order[rank_in_group(self.asset[self.order]) == 0])


@dataclass(frozen=True)
class Plans:
    """`work.case` counts the plans, and rises."""

    scores: Scores
    work: DueWork

    def only(self, plans: Array) -> "Plans":
        return Plans(self.scores[plans], self.work.of_cases(plans))

    @staticmethod
    def join(parts: Sequence["Plans"]) -> "Plans":
        offsets = np.cumsum([0, *(len(part.scores.asset) for part in parts)])
        work = [replace(p.work, case=p.work.case + n) for p, n in zip(parts, offsets, strict=False)]
        return Plans(Scores.join([part.scores for part in parts]), DueWork.join(work))


@dataclass(frozen=True)
class Search:
    """`access` gives what some assets pay to open their equipment on some days. Every plan starts
    with the `committed` work, and adds none to an asset before its day in `not_before`.
    """

    assets: Assets[Any]
    plant: LinkedComponents
    open_days: OpenDays
    access: Callable[[Array, Array], Array]
    committed: DueWork
    not_before: Array

    def plans(self, asset: Array | None = None) -> Plans:
        """Every plan that is tried for these assets, among them that of adding nothing."""
        asset = np.arange(len(self.assets)) if asset is None else asset
        zero = np.zeros(len(asset))
        plans = Plans(Scores(asset, zero, zero, zero, zero), self.committed.of_cases(asset))
        tried, best = list[Plans](), plans.scores[:0]
        while len(plans.scores.asset) or not tried:
            history = AssetHistory(self.assets, self.plant, plans.work, plans.scores.asset)
            over, missed = history.days_over
            plans = replace(plans, scores=replace(plans.scores, days_over=over, missed=missed))
            tried.append(plans)
            best = Scores.join([best, plans.scores])
            best = best[best.best]
            plans = self._extended(plans, history, best)
        return Plans.join(tried)

    def _extended(self, plans: Plans, history: AssetHistory, best: Scores) -> Plans:
        """The plans with one more job, of those that could still beat their asset's best."""
        last_job = np.full(len(history), -np.inf)
        np.maximum.at(last_job, plans.work.case, plans.work.day)
        found = [
            self._next_jobs(history, last_job, job, by_risk=by_risk)
            for job in self.assets.offered
            for by_risk in (True, False)
        ]
        jobs = DueWork.join([work for work, _ in found])
        parent, stretches = plans.scores[jobs.case], history.stretches
        price = np.concatenate([price for _, price in found]) + self.access(parent.asset, jobs.day)
        # No later work changes what has happened before the new job.
        job, row = rows_of(stretches.case, jobs.case)
        over, missed = (
            np.bincount(job, days, len(jobs)) for days in stretches[row].days_over(jobs.day[job])
        )
        cost = parent.cost + price * discount(self.assets.site.settings, jobs.day)
        early = parent.earliness + self.open_days.last - jobs.day
        scores = Scores(parent.asset, over, missed, cost, early)
        bound = best[np.searchsorted(best.asset, scores.asset)]
        as_good = (missed < bound.missed) | ((missed == bound.missed) & (cost < bound.cost))
        hopeful = (over < bound.days_over) | ((over == bound.days_over) & as_good)
        kept = scores.order[hopeful[scores.order]]
        # After a renewal the earlier jobs no longer matter, so of the plans that renew on one day
        # only the best is kept.
        renews = np.isin(jobs.action[kept], self.assets.renewals)
        keys = np.column_stack([scores.asset[kept], jobs.day[kept], np.where(renews, -1, kept)])
        kept = kept[np.sort(np.unique(keys, axis=0, return_index=True)[1])]
        kept = kept[rank_in_group(scores.asset[kept]) < _WIDTH]
        added = replace(jobs[kept], case=np.arange(len(kept)))
        work = DueWork.join([plans.work.of_cases(jobs.case[kept]), added])
        return Plans(scores[kept], work[np.argsort(work.case, kind="stable")])

    def _next_jobs(
        self, history: AssetHistory, last_job: Array, job: Job, *, by_risk: bool
    ) -> tuple[DueWork, Array]:
        """For each case, a job against the first miss that it could shorten, and its price."""
        assets, weight, every = self.assets, self.assets.weight(job), history.stretches
        begins = every.risk_from if by_risk else every.interval_from
        on_offer = ~np.isnan(weight[history.asset[every.case]])
        misses: Stretches = every[
            (begins < every.end) & (every.end > last_job[every.case]) & on_offer
        ]
        state = history.states[misses.step]
        deadline, interval = history.tightest_interval(state)
        due = misses.risk_from if by_risk else deadline
        earliest = np.maximum.reduce(
            [
                assets.open_from(state, job),
                history.steps.day[misses.step] + 1,
                self.not_before[state.asset],
                last_job[misses.case] + _LEAST_DAYS_APART,
            ]
        )
        day = self.open_days.for_due(state.asset, due, earliest)
        rows = np.flatnonzero(day < misses.end)
        rows = rows[np.unique(misses.case[rows], return_index=True)[1]]
        state, due, work = state[rows], due[rows], Work.of(misses.case[rows], day[rows], *job)
        after = assets.after(state, work)
        if by_risk:
            target = history.passed(state, due)
            gains = history.passed(after, np.maximum(due, work.day)) == ""
        else:
            target, gains = interval[rows], history.tightest_interval(after)[0] > due
        jobs = replace(DueWork.unexplained(work), due=due.astype(float), target=target)
        return jobs[gains], weight[state.asset[gains]]


def commitments(unplanned: AssetHistory, jobs: pd.DataFrame | None) -> tuple[DueWork, Array]:
    """The committed jobs that still lie ahead, and by asset the end of any deferral.

    `jobs` are those of the scenario's programme. One that was missed is left for the search.
    """
    assets, not_before = unplanned.assets, np.zeros(len(unplanned))
    if jobs is None or not len(jobs):
        return DueWork.unexplained(Work.none()), not_before
    jobs = jobs.assign(asset=codes(jobs["component"].to_numpy(object), list(assets.names)))
    jobs = jobs[(jobs["asset"] >= 0) & jobs["done_on"].isna() & ~jobs["stands"]]
    np.fmax.at(not_before, jobs["asset"].to_numpy(), jobs["until"].to_numpy())
    ahead = jobs["date"].between(*assets.site.plant.period) & jobs["action"].isin(assets.actions)
    own = jobs[jobs["committed"] & ~jobs["cancelled"] & ahead].sort_values(["asset", "date"])
    work = Work.of(*(own[name].to_numpy() for name in ("asset", "date", "action", "effectiveness")))
    _, target, due = unplanned.first_crossings()
    explained = replace(
        DueWork.unexplained(work), due=due[work.case], target=target[work.case].astype(str)
    )
    return explained, not_before
