"""Candidate plans, from which one is to be chosen for each asset."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rbi_sim.arrays import Columns, rows_of
from rbi_sim.constants import Array
from rbi_sim.planning.choice.jobs import Jobs


@dataclass(frozen=True)
class Candidates(Columns):
    """Candidate plans, in order of asset, with each asset's own best plan first.

    Each asset needs one that fits any cap, such as doing nothing. The figures from `falls_short` on
    count only what a plan leaves over target beyond that asset's best plan.
    """

    asset: Array
    cost: Array  # the objective, discounted, without access and shutdowns
    earliness: Array
    rules_bent: Array  # calendar rules, such as the margin, which are bent only to hold a target
    falls_short: Array  # positive if it holds less, in any way. The more, the worse
    days_over: Array
    excess_risk: Array  # above target, summed over the years
    unsafe_days: Array  # under a minimum wall, or past a date that must not be passed
    consequence: Array  # of the asset, which ranks those days

    @classmethod
    def of(cls, asset: Array, cost: Array, **given: Any) -> "Candidates":
        names = (
            "earliness",
            "rules_bent",
            "falls_short",
            "days_over",
            "excess_risk",
            "unsafe_days",
            "consequence",
        )
        values = {name: np.broadcast_to(given.get(name, 0.0), len(asset)) for name in names}
        return cls(asset, cost, **values)

    def __len__(self) -> int:
        return len(self.asset)


@dataclass(frozen=True)
class Offer:
    """`jobs.plan` counts the candidates. It `is_complete` if they are every possible plan."""

    candidates: Candidates
    jobs: Jobs
    is_complete: bool = False

    def jobs_of(self, plans: Array) -> Jobs:
        """Numbered by position among the plans."""
        order = np.argsort(self.jobs.plan, kind="stable")
        position, rows = rows_of(self.jobs.plan[order], plans)
        return replace(self.jobs[order[rows]], plan=position)

    def only(self, plans: Array) -> "Offer":
        return Offer(self.candidates[plans], self.jobs_of(plans), self.is_complete)

    @property
    def own_best(self) -> Array:
        return np.unique(self.candidates.asset, return_index=True)[1]

    @staticmethod
    def join(offers: Sequence["Offer"]) -> "Offer":
        """The assets and the candidates of each offer are numbered after those before it."""
        candidates, jobs, assets, plans = [], [], 0, 0
        for offer in offers:
            candidates.append(replace(offer.candidates, asset=offer.candidates.asset + assets))
            jobs.append(replace(offer.jobs, plan=offer.jobs.plan + plans))
            assets += offer.candidates.asset.max(initial=-1) + 1
            plans += len(offer.candidates)
        complete = all(offer.is_complete for offer in offers)
        return Offer(Candidates.join(candidates), Jobs.join(jobs), complete)
