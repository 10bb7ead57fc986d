"""A plant's work as jobs, with the access and the shutdowns that they share."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rbi_sim.arrays import day_keys
from rbi_sim.constants import Array
from rbi_sim.days import year_of
from rbi_sim.planning.choice import jobs
from rbi_sim.planning.choice.caps import Cap, caps_of
from rbi_sim.planning.choice.jobs import Jobs
from rbi_sim.planning.plant.prices import of_work
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import Origin, Steps


@dataclass(frozen=True)
class Access:
    """A visit is work on one piece of equipment on one day."""

    equipment: Array  # by component
    price: Array  # by component, the same for all of one piece of equipment
    scheduled: Steps  # the work that pays for its own visits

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
        steps = plant.scheduled
        visits = (steps.origin != Origin.COMPONENTS) & (steps.action != Action.SERVICE_CHANGE)
        return cls(equipment, price[equipment], steps[visits])

    def keys(self, work: Steps) -> Array:
        """A number for each step's visit."""
        return day_keys(self.equipment[work.component], work.day)

    def booked_days(self) -> dict[int, list[int]]:
        """By equipment."""
        days = defaultdict(list)
        owners = self.equipment[self.scheduled.component].tolist()
        for equipment, day in zip(owners, self.scheduled.day.tolist(), strict=True):
            days[equipment].append(day)
        return days


def in_turnaround(plant: Plant, work: Steps) -> Array:
    return jobs.in_turnaround(plant.settings, plant.components["unit"][work.component], work.day)


def needs_a_stop(plant: Plant, work: Steps) -> Array:
    """The steps that need a shutdown, and are in no turnaround."""
    return np.asarray((of_work(plant, "shutdown", work) == 1) & ~in_turnaround(plant, work))


def stop_prices(plant: Plant, work: Steps) -> Array:
    """0 for a step that needs no stop, and NaN for one that needs a stop that has no price."""
    price = plant.work("cost", "unplanned_shutdown", work.component)
    return np.where(needs_a_stop(plant, work), price, 0.0)


def jobs_of(plant: Plant, work: Steps, plan: Array | int = 0) -> Jobs:
    """`work.component` counts the plant's components."""
    access, named = Access.of(plant), plant.components["equipment"][work.component]
    booked = np.isin(access.keys(work), access.keys(access.scheduled))
    return Jobs.of(
        plan,
        work.day,
        of_work(plant, "cost", work),
        hours=of_work(plant, "hours", work),
        unit=plant.components["unit"][work.component],
        # A component with no equipment is a piece by itself, even if another is named as it is.
        equipment=np.where(named == "", "\n" + plant.names[work.component], named),
        access=np.where(booked, 0.0, access.price[work.component]),
        shutdown=np.nan_to_num(stop_prices(plant, work)),
    )


def work_done_this_year(plant: Plant) -> Steps:
    """The past inspections that count against the first year's caps."""
    steps, today = plant.steps, plant.period[0]
    this_year = year_of(steps.day) == year_of(np.array(today))
    return steps[(steps.action == Action.INSPECT) & (steps.day <= today) & this_year]


def jobs_done(plant: Plant) -> Jobs:
    work = work_done_this_year(plant)
    return replace(
        jobs_of(plant, work),
        access=Access.of(plant).price[work.component],
        shutdown=np.zeros(len(work)),
    )


def plant_caps(plant: Plant) -> list[Cap]:
    return caps_of(plant.settings, jobs_done(plant))
