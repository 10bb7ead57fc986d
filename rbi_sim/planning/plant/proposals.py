"""Plans for a list of cases, with their objective."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntFlag

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.scenario.plant.steps import Steps, renumbered, work_of

# The shortfall of a case for which no plan has been found.
UNSOLVED = 2**60


class Shortcut(IntFlag):
    """Why a plan may not be the very best."""

    NONE = 0
    CUT_SHORT = 1
    DATE_GRID = 2
    APPROXIMATE = 4


@dataclass(frozen=True)
class Proposals:
    """One plan for each entry of `owner`. `work.component` counts the plans."""

    owner: Array  # the case, or component, that each plan is for
    work: Steps
    # The objective, in order.
    shortfall: Array  # as in Verdict
    cost: Array
    earliness: Array  # days from each step to the end of the plan, added up
    shortcuts: Array

    def __len__(self) -> int:
        return len(self.owner)

    def __getitem__(self, plans: Array) -> "Proposals":
        plans = np.flatnonzero(plans) if plans.dtype == bool else plans
        return Proposals(
            self.owner[plans],
            work_of(self.work, plans),
            self.shortfall[plans],
            self.cost[plans],
            self.earliness[plans],
            self.shortcuts[plans],
        )

    @staticmethod
    def join(parts: Sequence["Proposals"]) -> "Proposals":
        offsets = np.cumsum([0, *map(len, parts)])
        work = Steps.join(
            [renumbered(p.work, p.work.component + n) for p, n in zip(parts, offsets, strict=False)]
        )
        names = ("shortfall", "cost", "earliness", "shortcuts")
        return Proposals(
            np.concatenate([p.owner for p in parts]),
            work,
            *(np.concatenate([getattr(p, n) for p in parts]) for n in names),
        )

    def by_owner(self) -> "Proposals":
        return self[np.argsort(self.owner, kind="stable")]

    @property
    def work_by_owner(self) -> Steps:
        return renumbered(self.work, self.owner[self.work.component])
