"""What a plan costs, with access shared by equipment, and the caps that it counts against."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rbi_sim.arrays import day_keys
from rbi_sim.constants import Array
from rbi_sim.days import to_day, year_of
from rbi_sim.planning.plant.prices import of_work
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import Origin, Steps


@dataclass(frozen=True)
class Access:
    """A visit is work on one piece of equipment on one day."""

    equipment: Array  # by component
    price: Array  # by component, the same for all of one piece of equipment
    booked: Array  # keys of the visits that scheduled work pays for already

    @classmethod
    def of(cls, plant: Plant) -> "Access":
        named = plant.components["equipment"]
        equipment = np.where(
            named == "", np.arange(len(plant)), len(plant) + pd.factorize(named)[0]
        )
        price = np.zeros(2 * len(plant))
        np.maximum.at(
            price, equipment, np.nan_to_num(plant.work("cost", "access", np.arange(len(plant))))
        )
        steps = plant.steps[
            (plant.steps.origin != Origin.COMPONENTS)
            & (plant.steps.action != Action.SERVICE_CHANGE)
        ]
        return cls(equipment, price[equipment], day_keys(equipment[steps.component], steps.day))

    def visits(self, work: Steps) -> tuple[Array, Array]:
        """The key of each step's visit, and that visit's price."""
        keys = day_keys(self.equipment[work.component], work.day)
        return keys, np.where(np.isin(keys, self.booked), 0.0, self.price[work.component])

    def shares(self, work: Steps) -> Array:
        """Each step's equal share of its visit."""
        keys, price = self.visits(work)
        _, visit, count = np.unique(keys, return_inverse=True, return_counts=True)
        return np.asarray(price / count[visit])


@dataclass(frozen=True)
class Cap:
    period: str
    resource: str  # "cost" or "hours"
    limit: float
    days: Array  # a mask over the plan period
    unit: str | None = None
    excludes_turnarounds: bool = False

    def covers(self, plant: Plant, work: Steps) -> Array:
        inside = self.days[work.day - plant.period[0]]
        if self.unit is not None:
            inside &= plant.components["unit"][work.component] == self.unit
        return np.asarray(
            inside & ~in_turnaround(plant, work) if self.excludes_turnarounds else inside
        )


def in_turnaround(plant: Plant, work: Steps) -> Array:
    inside = np.zeros(len(work), dtype=bool)
    for turnaround in plant.settings.turnarounds:
        own = turnaround.unit is None or plant.components["unit"][work.component] == turnaround.unit
        inside |= (work.day == to_day(turnaround.date)) & own
    return inside


def caps_of(plant: Plant) -> list[Cap]:
    """Every year and turnaround of the plan period. One with no cap on cost has an infinite one."""
    budget, days = plant.settings.budget, np.arange(plant.period[0], plant.period[1] + 1)
    years, caps = year_of(days), []
    for year in np.unique(years).tolist():
        for resource, given in (("cost", budget.per_year), ("hours", budget.hours_per_year)):
            limit = given.get(year) if isinstance(given, dict) else given
            if limit is not None or resource == "cost":
                caps.append(
                    Cap(
                        str(year),
                        resource,
                        np.inf if limit is None else limit,
                        years == year,
                        None,
                        not budget.year_includes_turnarounds,
                    )
                )
    for stop in plant.settings.turnarounds:
        name, mask = (
            f"turnaround {stop.date}" + (f" ({stop.unit})" if stop.unit else ""),
            days == to_day(stop.date),
        )
        for resource, own, general in (
            ("cost", stop.budget, budget.per_turnaround),
            ("hours", stop.hours, budget.hours_per_turnaround),
        ):
            limit = general if own is None else own
            if mask.any() and (limit is not None or resource == "cost"):
                caps.append(
                    Cap(name, resource, np.inf if limit is None else limit, mask, stop.unit)
                )
    return caps


def spent(plant: Plant, caps: list[Cap], work: Steps) -> Array:
    """What a plan of the whole plant uses of each cap."""
    used = {
        "cost": np.nan_to_num(of_work(plant, "cost", work)) + Access.of(plant).shares(work),
        "hours": np.nan_to_num(of_work(plant, "hours", work)),
    }
    # The shares of a visit must add up to its price again.
    return np.round([used[cap.resource][cap.covers(plant, work)].sum() for cap in caps], 6)


def exceeded(caps: list[Cap], used: Array) -> Array:
    return np.asarray(used > np.array([cap.limit for cap in caps]) * (1 + 1e-9) + 1e-6)


def breaks_a_cap(plant: Plant, work: Steps) -> bool:
    caps = caps_of(plant)
    return bool(exceeded(caps, spent(plant, caps, work)).any())
