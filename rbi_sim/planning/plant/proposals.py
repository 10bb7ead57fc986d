"""Plans for a list of cases, with their objective."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from enum import IntFlag

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.scenario.plant.steps import (
    ComponentSteps,
    PlanSteps,
    Steps,
    renumbered,
    work_of,
)


class Shortcut(IntFlag):
    """Why a plan may not be the very best."""

    NONE = 0
    CUT_SHORT = 1
    DATE_GRID = 2
    APPROXIMATE = 4


@dataclass(frozen=True)
class Proposals:
    """One plan for each entry of `owner`."""

    work: PlanSteps
    owner: Array  # the case, or component, that each plan is for
    # The objective, in order.
    shortfall: Array  # as in Compliance
    rules_bent: Array  # jobs that bend a rule of the calendar, weighted by how badly
    cost: Array  # discounted, and without access and stops, which plans may share
    earliness: Array  # days from each step to the end of the plan, added up
    metal_charge: Array  # the part of `cost` that stands for unused wall life, and is never paid
    too_early: Array  # jobs that come more than max_advance before any need
    shortcuts: Array

    def __len__(self) -> int:
        return len(self.owner)

    def __getitem__(self, plans: Array) -> "Proposals":
        plans = np.flatnonzero(plans) if plans.dtype == bool else plans
        columns = (getattr(self, field.name)[plans] for field in fields(self)[1:])
        return Proposals(work_of(self.work, plans), *columns)

    @staticmethod
    def of_no_work(owner: Array, shortfall: Array) -> "Proposals":
        none = np.zeros(len(owner), dtype=int)
        return Proposals(
            Steps.none(), owner, shortfall, none, 0.0 * none, none, 0.0 * none, none, none
        )

    @staticmethod
    def join(parts: Sequence["Proposals"]) -> "Proposals":
        offsets = np.cumsum([0, *map(len, parts)])
        work = Steps.join(
            [renumbered(p.work, p.work.plan + n) for p, n in zip(parts, offsets, strict=False)]
        )
        names = [field.name for field in fields(Proposals)[1:]]
        return Proposals(work, *(np.concatenate([getattr(p, n) for p in parts]) for n in names))

    def by_owner(self) -> "Proposals":
        return self[np.argsort(self.owner, kind="stable")]

    def with_plans(self, others: "Proposals") -> "Proposals":
        """In order of owner, with some owners' plans exchanged for others."""
        return Proposals.join([self[~np.isin(self.owner, others.owner)], others]).by_owner()

    @property
    def work_by_owner(self) -> ComponentSteps:
        return renumbered(self.work, self.owner[self.work.plan])
