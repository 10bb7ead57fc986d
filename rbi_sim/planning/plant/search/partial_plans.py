"""Partial plans, held as arrays, and the rules for dropping those that cannot be best."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from rbi_sim.arrays import rank_in_group, starts_of_groups
from rbi_sim.constants import Array
from rbi_sim.planning.plant.search.damage_model import Credit

_NEIGHBOURS_COMPARED = 6


@dataclass
class PartialPlans:
    """One row a partial plan, which has dealt with every day before `day`."""

    case: Array
    stretch: Array
    day: Array
    shortfall: Array  # of days given up that another plan might hold
    given_up: Array  # by aim, the day until which it is given up
    settled_on: Array  # the last day on which it inspects, gives up or loses credit
    cost: Array
    earliness: Array  # days from each inspection to the end of the plan, added up
    last_action: Array  # in the trail, or NO_INSPECTION
    # The rest have a column for each slot.
    counts: Array
    restart: Array
    due: Array
    ready: Array  # the first day for another inspection, if earlier ones may move to make room
    free_from: Array  # the same, if they may not
    pinned: Array  # whether an inspection was tried only on its last open day, and cannot move

    def __len__(self) -> int:
        return len(self.case)

    def __getitem__(self, rows: Array) -> "PartialPlans":
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        return PartialPlans(
            *(getattr(self, field.name).take(rows, axis=0) for field in fields(self))
        )

    @staticmethod
    def join(parts: Sequence["PartialPlans"]) -> "PartialPlans":
        return PartialPlans(
            *(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(PartialPlans))
        )

    @property
    def credit(self) -> Credit:
        return Credit(self.counts, self.restart, self.due)

    @property
    def rounded_cost(self) -> Array:
        return rounded(self.cost)


def rounded(cost: Array) -> Array:
    """Sums of the same prices in another order must tie."""
    return np.round(cost, 6)


def undominated(
    plans: PartialPlans, period: Array, firm_matters: Array, restart_must_match: Array
) -> PartialPlans:
    """Drop a plan if one with the same inspections to its credit is no worse in any way.

    A later restart is the better, except in the slots where it must match. Each plan is compared
    with a few others only. Keeping a dominated one costs time, not accuracy.
    """
    counts = plans.counts.reshape(len(plans), np.prod(plans.counts.shape[1:], dtype=int))
    same = np.column_stack([period, counts, plans.restart * restart_must_match])
    key = same @ np.random.default_rng(0).integers(1, 2**40, same.shape[1])
    order = np.lexsort((-plans.day, plans.earliness, plans.rounded_cost, plans.shortfall, key))
    # Larger is better in each column of `merit`.
    merit = np.column_stack(
        [
            np.maximum(plans.given_up, plans.day[:, None]),
            plans.day,
            plans.restart,
            plans.due,
            -plans.ready,
            -plans.free_from * firm_matters,
        ]
    )[order]
    key, same, alive = key[order], same[order], np.arange(len(order))
    for distance in range(1, _NEIGHBOURS_COMPARED + 1):
        rank = rank_in_group(key[alive])
        rows = np.flatnonzero(rank >= distance)
        if not len(rows):
            break
        beaten, own = np.zeros(len(alive), dtype=bool), alive[rows]
        for rival in (alive[rows - distance], alive[rows - rank[rows] + distance - 1]):
            no_worse = (merit[rival] >= merit[own]).all(axis=1)
            beaten[rows] |= no_worse & (same[rival] == same[own]).all(axis=1)
        alive = alive[~beaten]
    # The keys depend on the batch, so their order must not be left to break ties later.
    return plans[np.sort(order[alive])]


def narrowed(plans: PartialPlans, width: Array) -> tuple[PartialPlans, Array]:
    """At most about `width` plans a case, and the cases that lost some.

    Half are those that have got furthest, and half those that have spent least for each day held.
    """
    too_many = np.bincount(plans.case)[plans.case] > width[plans.case]
    rows = np.flatnonzero(too_many)
    if not len(rows):
        return plans, rows
    case, shortfall, day, cost = (
        plans.case[rows],
        plans.shortfall[rows],
        plans.day[rows],
        plans.cost[rows],
    )
    keep = ~too_many
    for keys in [(cost, -day), (-day, cost / (day + 1))]:
        order = np.lexsort((*keys, shortfall, case))
        keep[rows[order[rank_in_group(case[order]) < (width[case[order]] + 1) // 2]]] = True
    return plans[keep], case[~keep[rows]]


def best_of_each(case: Array, shortfall: Array, cost: Array, earliness: Array) -> Array:
    """The row with the best objective in each case; the first, in a tie."""
    order = np.lexsort((earliness, rounded(cost), shortfall, case))
    return np.asarray(order[starts_of_groups(case[order])])
