"""Jobs on any kind of asset, with what they cost and what they share."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rbi_sim.arrays import Columns, day_keys
from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.days import to_day
from rbi_sim.scenario.plant.calendar import days_of
from rbi_sim.scenario.settings.schema import Settings


class SharedCharge(NamedTuple):
    """Jobs with one key pay the largest of their prices once, between them."""

    key: Array
    price: Array

    def shares(self) -> Array:
        """Each job's equal share, among those that have a price."""
        group = np.unique(self.key, return_inverse=True)[1]
        highest = np.zeros(len(group))
        np.maximum.at(highest, group, self.price)
        paying = self.price > 0
        return np.asarray(
            paying * highest[group] / np.maximum(np.bincount(group, paying), 1)[group]
        )


@dataclass(frozen=True)
class Jobs(Columns):
    """`cost` and `hours` are NaN where they are not known."""

    plan: Array  # the candidate plan that each job is part of
    day: Array
    cost: Array  # without access and shutdown
    hours: Array
    unit: Array
    equipment: Array  # a name. Work on one piece of equipment on one day pays `access` once
    access: Array
    shutdown: Array  # the price of stopping its unit that day, which one job pays for all

    @classmethod
    def of(cls, plan: Any, day: Any, cost: Any, **given: Any) -> "Jobs":
        values = {"hours": np.nan, "unit": "", "equipment": "", "access": 0.0, "shutdown": 0.0}
        values |= {"plan": plan, "day": day, "cost": cost} | given
        kinds = {"plan": int, "day": int, "unit": object, "equipment": object}
        return cls(
            **{
                name: np.broadcast_to(np.asarray(value, kinds.get(name, float)), len(day))
                for name, value in values.items()
            }
        )

    def __len__(self) -> int:
        return len(self.day)

    @property
    def visits(self) -> SharedCharge:
        return SharedCharge(day_keys(pd.factorize(self.equipment)[0], self.day), self.access)

    @property
    def stops(self) -> SharedCharge:
        return SharedCharge(day_keys(pd.factorize(self.unit)[0], self.day), self.shutdown)

    @property
    def full_cost(self) -> Array:
        """With each job's share of access and shutdowns, if all are of one plan."""
        return np.asarray(self.cost + self.visits.shares() + self.stops.shares())


def in_turnaround(settings: Settings, unit: Array, day: Array) -> Array:
    inside = np.zeros(len(day), dtype=bool)
    for turnaround in settings.turnarounds:
        days, own = days_of(turnaround), turnaround.unit is None or unit == turnaround.unit
        inside |= (day >= days.start) & (day < days.stop) & own
    return inside


def discount(settings: Settings, day: Array) -> Array:
    years = (day - to_day(settings.period[0])) / DAYS_PER_YEAR
    return np.asarray((1 + settings.planning.discount_rate) ** -years)
