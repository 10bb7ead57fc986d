"""Each sampled run as the plant carries it out: shared access, and queues for crews."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np
import simpy
from simpy.resources.resource import Request

from rbi_sim.arrays import Columns, rows_of
from rbi_sim.comparison.costs import tally
from rbi_sim.constants import Array
from rbi_sim.planning.choice.jobs import SharedCharge
from rbi_sim.planning.plant.prices import of_work
from rbi_sim.planning.plant.spending import jobs_of
from rbi_sim.scenario.plant.calendar import days_of
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import ComponentSteps, Origin, Steps

_CREW_WORK = (Action.INSPECT, Action.RECOAT, Action.REPLACE, Action.REPAIR, Action.PATCH)
_CHARGED = (Origin.PLAN, Origin.RULE)


@dataclass(frozen=True)
class SampledJobs:
    """The coming work of every node."""

    node: Array
    step: Array  # the job's position among its node's steps
    work: ComponentSteps


@dataclass(frozen=True)
class Delays(Columns):
    """An entry for each job that waits for a crew."""

    component: Array
    run: Array
    step: Array  # as in SampledJobs
    days: Array


@dataclass(frozen=True)
class Executed:
    """Totals by run and by component, and the jobs whose credit comes late."""

    by_run: dict[str, Array]
    by_component: dict[str, Array]
    delays: Delays


def is_job(plant: Plant, steps: Steps) -> Array:
    scheduled = ~np.isin(steps.origin, (Origin.COMPONENTS, Origin.SAMPLED)) & (
        steps.day > plant.period[0]
    )
    return np.asarray(
        np.isin(steps.action, _CREW_WORK)
        & (steps.day <= plant.period[1])
        & (np.isin(steps.origin, _CHARGED) | scheduled)
    )


def execute(plant: Plant, jobs: SampledJobs, nodes: Array, first_run: int) -> Executed:
    """`nodes` has a row for each component, and a column for each run from `first_run` on."""
    runs = nodes.shape[1]
    member, job = rows_of(jobs.node, nodes.T.ravel())
    order = np.lexsort((jobs.work.day[job], member // len(plant)))
    run, job = member[order] // len(plant), job[order]
    work, planned = jobs.work[job], np.isin(jobs.work.origin[job], _CHARGED)

    priced = jobs_of(plant, jobs.work)
    cost, paid = priced.cost[job[planned]], work[planned]
    for key, price in (priced.visits, priced.stops):
        if price.any():
            in_run = run * len(key) + np.unique(key, return_inverse=True)[1][job]
            cost = cost + SharedCharge(in_run[planned], price[job[planned]]).shares()
    by_run = tally(paid, cost, lambda values: np.bincount(run[planned], values, runs))
    by_component = tally(paid, cost, lambda values: np.bincount(paid.component, values, len(plant)))

    delay = np.zeros(len(job), dtype=int)
    if (crews := plant.settings.crews) is not None:
        duration = (np.nan_to_num(of_work(plant, "hours", jobs.work)) / crews.hours_per_day)[job]
        wait = _waits(run, work.day, duration, crews.count)
        window = _days_left_in_turnaround(plant, jobs.work)[job]
        # Work done within its turnaround is on time, however long it queued.
        late = np.where(window > 0, wait + duration > window + 1e-9, wait >= 1 - 1e-9)
        delay = np.where(late, np.floor(wait + 1e-9), 0).astype(int)
        by_run |= {
            "late_jobs": np.bincount(run, late, runs),
            "mean_wait_days": np.bincount(run, wait, runs)
            / np.maximum(np.bincount(run, minlength=runs), 1),
            "longest_wait_days": np.array(
                [wait[run == number].max(initial=0) for number in range(runs)]
            ),
        }
    delays = Delays(work.component, run + first_run, jobs.step[job], delay)[delay > 0]
    return Executed(by_run, by_component, delays)


def _waits(run: Array, day: Array, duration: Array, crews: int) -> Array:
    wait = np.zeros(len(run))
    known: dict[bytes, Array] = {}  # A fixed schedule queues the same way in every run.
    timed = np.flatnonzero(duration > 0)
    for rows in np.split(timed, np.flatnonzero(np.diff(run[timed])) + 1):
        key = day[rows].tobytes() + duration[rows].tobytes()
        if key not in known:
            known[key] = (
                np.array(start_times(day[rows].tolist(), duration[rows].tolist(), crews))
                - day[rows]
            )
        wait[rows] = known[key]
    return wait


def _days_left_in_turnaround(plant: Plant, work: ComponentSteps) -> Array:
    length = np.zeros(len(work))
    for turnaround in plant.settings.turnarounds:
        own = turnaround.unit is None or plant.components["unit"][work.component] == turnaround.unit
        days = days_of(turnaround)
        rows = (work.day >= days.start) & (work.day < days.stop) & own
        length[rows] = (days.stop - work.day[rows]) * bool(turnaround.days)
    return length


def start_times(due: Sequence[float], duration: Sequence[float], crews: int) -> list[float]:
    """When each job gets a crew. Jobs are in order of `due`, and times are in days.

    >>> start_times([0, 0, 0, 9], [2.5, 1, 1, 1], crews=1)
    [0.0, 2.5, 3.5, 9.0]
    """
    started: list[float] = []
    env = simpy.Environment(initial_time=due[0] if due else 0)
    pool = simpy.Resource(env, capacity=crews)

    def free(finished: simpy.Event) -> None:
        pool.release(cast(Request, finished.value))

    def dispatch() -> Generator[simpy.Event, None, None]:
        for day, length in zip(due, duration, strict=True):
            if day > env.now:
                yield env.timeout(day - env.now)
            crew = pool.request()
            yield crew
            started.append(float(env.now))
            env.timeout(length, crew).callbacks.append(free)

    env.process(dispatch())
    env.run()
    return started
