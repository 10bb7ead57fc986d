"""The inspections that partial plans have added, each pointing to the one before it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.planning.plant.search.damage_model import DamageModel

NO_INSPECTION = -1


@dataclass(frozen=True)
class Inspections:
    """One inspection of each of some plans."""

    plan: Array
    slot: Array
    grade: Array
    day: Array


class InspectionTrail:
    def __init__(self, model: DamageModel) -> None:
        self.model, self.size = model, 0
        self.table = np.zeros((4, 1024), dtype=np.int32)

    def add(self, parent: Array, slot: Array, grade: Array, day: Array) -> Array:
        end = self.size + len(parent)
        if end > self.table.shape[1]:
            self.table = np.pad(self.table, ((0, 0), (0, end)))
        self.table[:, self.size : end] = parent, slot, grade, day
        numbers, self.size = np.arange(self.size, end), end
        return numbers

    def walk(self, case: Array, last: Array) -> Iterator[Inspections]:
        """The inspections of some plans, from the last added.

        Each was noted on the latest day that would do. Here it moves earlier if the next
        inspection of its mechanism needs the room.
        """
        model, offers = self.model, self.model.offers
        latest = np.full((len(case), len(model.slots)), model.length - 1)
        rows = np.flatnonzero(last != NO_INSPECTION)
        entry = last[rows]
        while len(rows):
            parent, slot, grade, day = self.table[:, entry]
            day = offers.previous[
                offers.days[model.pair(case[rows], slot), grade],
                np.minimum(day, latest[rows, slot]),
            ]
            latest[rows, slot] = offers.before[day]
            yield Inspections(rows, slot, grade, day)
            rows, entry = rows[parent != NO_INSPECTION], parent[parent != NO_INSPECTION]

    def totals(self, case: Array, last: Array) -> tuple[Array, Array]:
        """The cost and the earliness of plans."""
        model = self.model
        cost, earliness = np.zeros(len(case)), np.zeros(len(case), dtype=int)
        for done in self.walk(case, last):
            price = model.offers.price[model.pair(case[done.plan], done.slot), done.grade]
            cost[done.plan] += price * model.discount[done.day]
            earliness[done.plan] += model.length - done.day
        return cost, earliness
