"""A plant's work as jobs, with the access and the shutdowns that they share."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rbi_sim.arrays import day_keys
from rbi_sim.constants import Array
from rbi_sim.damage.registry import NAMES
from rbi_sim.days import year_of
from rbi_sim.planning.choice import jobs
from rbi_sim.planning.choice.caps import Cap, caps_of
from rbi_sim.planning.choice.jobs import Jobs
from rbi_sim.planning.plant.prices import of_work
from rbi_sim.planning.plant.tanks.entry import entry_prices, needs_entry
from rbi_sim.reading.joins import rows_for
from rbi_sim.reading.table import codes
from rbi_sim.scenario.plant.columns.history import EFFECTIVENESS, NO_CREDIT, Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import ComponentSteps, Origin, Steps
from rbi_sim.scenario.programme.known_jobs import Programme
from rbi_sim.scenario.programme.records import near


@dataclass(frozen=True)
class Access:
    """A visit is work on one piece of equipment on one day."""

    equipment: Array  # by component
    price: Array  # by component, the same for all of one piece of equipment
    scheduled: ComponentSteps  # the work that pays for its own visits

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

    def keys(self, work: ComponentSteps) -> Array:
        """A number for each step's visit."""
        return day_keys(self.equipment[work.component], work.day)

    def booked_days(self) -> dict[int, list[int]]:
        """By equipment."""
        days = defaultdict(list)
        owners = self.equipment[self.scheduled.component].tolist()
        for equipment, day in zip(owners, self.scheduled.day.tolist(), strict=True):
            days[equipment].append(day)
        return days


def in_turnaround(plant: Plant, work: ComponentSteps) -> Array:
    return jobs.in_turnaround(plant.settings, plant.components["unit"][work.component], work.day)


def needs_a_stop(plant: Plant, work: ComponentSteps) -> Array:
    """The steps that need a shutdown, and are in no turnaround."""
    return np.asarray((of_work(plant, "shutdown", work) == 1) & ~in_turnaround(plant, work))


def stop_prices(plant: Plant, work: ComponentSteps) -> Array:
    """0 for a step that needs no stop, and NaN for one that needs a stop that has no price."""
    price = plant.work("cost", "unplanned_shutdown", work.component)
    return np.where(needs_a_stop(plant, work), price, 0.0)


def jobs_of(plant: Plant, work: ComponentSteps, plan: Array | int = 0) -> Jobs:
    access, named = Access.of(plant), plant.components["equipment"][work.component]
    booked = np.isin(access.keys(work), access.keys(access.scheduled))
    opened = access.scheduled[needs_entry(plant, access.scheduled)]
    enters = needs_entry(plant, work) & ~np.isin(access.keys(work), access.keys(opened))
    return Jobs.of(
        plan,
        work.day,
        of_work(plant, "cost", work),
        hours=of_work(plant, "hours", work),
        unit=plant.components["unit"][work.component],
        # A component with no equipment is a piece by itself, even if another is named as it is.
        equipment=np.where(named == "", "\n" + plant.names[work.component], named),
        access=np.where(booked, 0.0, access.price[work.component])
        + enters * entry_prices(plant)[work.component],
        shutdown=np.nan_to_num(stop_prices(plant, work)),
    )


def steps_of(plant: Plant, jobs: pd.DataFrame) -> ComponentSteps:
    """Those jobs that are work on the plant's components. `date` is in days, and each step's `row`
    is its job's label.
    """
    component = rows_for(jobs["component"].to_numpy(object), plant.names)
    action = codes(jobs["action"].to_numpy(object), [action.name.lower() for action in Action])
    inspected = action == Action.INSPECT
    mechanism = codes(jobs["mechanism"].to_numpy(object), NAMES)
    steps = Steps.of(
        component,
        np.nan_to_num(jobs["date"].to_numpy(float)),
        action,
        mechanism=np.where(inspected, mechanism, -1),
        grade=codes(jobs["effectiveness"].to_numpy(object), EFFECTIVENESS, NO_CREDIT),
        row=jobs.index.to_numpy(),
    )
    return steps[(component >= 0) & (action >= 0) & (~inspected | (mechanism >= 0))]


def past_inspections(
    plant: Plant, programme: Programme | None, since: int | None = None
) -> ComponentSteps:
    """Those that are no known job, from the start of this year or of the year of another day."""
    steps, today = plant.steps, plant.period[0]
    in_time = year_of(steps.day) >= year_of(np.array(today if since is None else since))
    steps = steps[(steps.action == Action.INSPECT) & (steps.day <= today) & in_time]
    if programme is None or not len(done := _finished(plant, programme)):
        return steps
    own, known = (
        pd.DataFrame({"component": w.component, "mechanism": w.mechanism, "date": w.day})
        for w in (steps, done)
    )
    return steps[
        near(own, known, ["component", "mechanism"], plant.settings.method.survey_days) < 0
    ]


def _finished(plant: Plant, programme: Programme) -> ComponentSteps:
    done = programme.jobs[programme.jobs["done_on"].notna()]
    return steps_of(plant, done.assign(date=done["done_on"], effectiveness=done["done_grade"]))


def jobs_done(plant: Plant, programme: Programme | None = None, since: int | None = None) -> Jobs:
    """What has used the caps up. A job costs what was recorded, or else what was planned, and
    other work what the scenario says. Work that was scheduled is outside the caps.
    """
    work = past_inspections(plant, programme, since)
    paid, hours = np.full((2, len(work)), np.nan)
    if programme is not None and len(done := _finished(plant, programme)):
        done = done[~programme.jobs["scheduled"].loc[done.row].to_numpy()]
        own, work = programme.jobs.loc[done.row], Steps.join([work, done])
        paid = np.append(paid, own["actual_cost"].fillna(own["cost"]))
        hours = np.append(hours, own["hours"])
    jobs, known = jobs_of(plant, work), ~np.isnan(paid)
    return replace(
        jobs,
        cost=np.where(known, paid, jobs.cost),
        hours=np.where(np.isnan(hours), jobs.hours, hours),
        access=(
            Access.of(plant).price[work.component]
            + needs_entry(plant, work) * entry_prices(plant)[work.component]
        )
        * ~known,
        shutdown=np.zeros(len(work)),
    )


def plant_caps(plant: Plant) -> list[Cap]:
    return caps_of(plant.settings, jobs_done(plant))
