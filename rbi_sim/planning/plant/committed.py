"""The work that a search must plan around: what is committed, missed or deferred."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rbi_sim.arrays import rows_of
from rbi_sim.constants import Array
from rbi_sim.planning.plant.judging.calendar_rules import open_day
from rbi_sim.planning.plant.judging.targets import NEVER, Limits
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.spending import steps_of, stop_prices
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.plant.calendar import days_of
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import (
    CaseSteps,
    ComponentSteps,
    Steps,
    renumbered,
    work_of,
)
from rbi_sim.scenario.programme.news import news_of
from rbi_sim.simulation.plant import engine

PLANNABLE = ("inspect", "replace", "repair", "recoat", "patch")
# A deferral no longer protects a job once its DF is this many times the DF that was approved.
WORSE_DF = 1.1


def with_work(plant: Plant, work: ComponentSteps) -> Plant:
    return replace(plant, steps=Steps.join([plant.steps, work]).in_order()) if len(work) else plant


@dataclass(frozen=True)
class Commitments:
    """What an issued plan has fixed. A step's `row` is its job's label in `Programme.jobs`."""

    work: ComponentSteps  # committed jobs, which the search plans around
    # uncommitted jobs of the last revision, kept unless another plan is better
    issued: ComponentSteps
    pinned: Array  # the rows of `work` that are never brought forward
    not_before: Array  # by component, the end of the days that a deferral covers
    unchanged: Array  # by component, whether only time has passed since the last issue

    @property
    def restrictions(self) -> Restrictions:
        return Restrictions(not_before=self.not_before if self.not_before.any() else None)

    def only(self, components: Array) -> "Commitments":
        return Commitments(
            work_of(self.work, components),
            work_of(self.issued, components),
            self.pinned,
            self.not_before[components],
            self.unchanged[components],
        )


def open_work(scenario: Scenario) -> ComponentSteps:
    """The open jobs that are not among the plant's own steps, each on the day that it now has.

    That is NEVER for a missed job to which the calendar offers no day.
    """
    plant, jobs = scenario.plant_or_empty(), scenario.programme.open_jobs
    whole = (jobs["location"] == "") | (jobs["action"] == "inspect")
    work = steps_of(plant, jobs[~jobs["stands"] & jobs["action"].isin(PLANNABLE) & whole])
    own, today = jobs.loc[work.row], plant.period[0]
    is_new = ((own["follows"] != "") & ~own["stored"]).to_numpy()
    missed = own["committed"].to_numpy() & ((work.day < today) | is_new)
    first_chance = open_day(plant, work, np.maximum(work.day + is_new, today), later=True)
    for stop in plant.settings.turnarounds:
        if today in (days := days_of(stop)):
            inside = stop.unit is None or plant.components["unit"][work.component] == stop.unit
            first_chance[inside & (work.day >= days.start) & ~is_new] = today
    dated = replace(work, day=np.where(missed, first_chance, work.day))
    day = _one_at_a_time(plant, dated, np.flatnonzero(missed), own["committed"].to_numpy())
    # Work that needs a shutdown goes with its turnaround, if that has moved.
    stranded = np.isnan(stop_prices(plant, work)) & ~missed
    stranded &= (own["committed"] & own["until"].isna() & ~own["scheduled"]).to_numpy()
    before, after = (open_day(plant, work, day, later=later) for later in (False, True))
    nearest = np.where((before > -NEVER) & (day - before <= after - day), before, after)
    return replace(work, day=np.where(stranded, nearest, day))


def _one_at_a_time(plant: Plant, work: ComponentSteps, missed: Array, committed: Array) -> Array:
    """The days of the work, with missed jobs of one kind on one component spread out.

    A second inspection waits for `min_interval` after the first. A second renewal gets no day.
    """
    series, day = replace(work, day=0 * work.day, grade=0 * work.grade).identities, work.day.copy()
    stays = np.setdiff1d(np.flatnonzero(committed), missed)
    taken = set(zip(series[stays].tolist(), day[stays].tolist(), strict=True))
    for row in missed.tolist():
        while day[row] < NEVER and (series[row], day[row]) in taken:
            after = plant.calendar.next_inspection(day[[row]])
            later = open_day(plant, work[np.array([row])], after, later=True)[0]
            day[row] = later if work.action[row] == Action.INSPECT else NEVER
        taken.add((series[row], day[row]))
    return day


def work_before(
    work: ComponentSteps, jobs: pd.DataFrame, put_off: ComponentSteps, today: int
) -> CaseSteps:
    """For each job that is `put_off` to its day, the other work on its component until then.

    Each of those jobs is a case. A job of the same kind that is only planned gives way too.
    """
    work = work[np.argsort(work.component, kind="stable")]
    case, rows = rows_of(work.component, put_off.component)
    other, own = work[rows], put_off[case]
    alike = (other.action == own.action) & (other.mechanism == own.mechanism)
    gives_way = alike & ~jobs["committed"].loc[other.row].to_numpy()
    kept = (other.day >= today) & (other.day < own.day) & (other.row != own.row) & ~gives_way
    return renumbered(other, case)[kept]


def exposure(plant: Plant, put_off: ComponentSteps, before: CaseSteps) -> tuple[Array, Array]:
    """On each job's day and just before it, the DF as a share of its limit, and the wall in mm."""
    history, cases = engine.run(plant, put_off.component, before), np.arange(len(put_off))
    step = history.step_on(cases, np.maximum(put_off.day - 1, plant.period[0]))
    share = history.total_df(step, put_off.day) / Limits.of(plant).df[history.config[step]]
    return share, history.expected_thickness(step, put_off.day)


def commitments_of(scenario: Scenario) -> Commitments | None:
    """None if nothing has been issued or missed."""
    plant, programme = scenario.plant_or_empty(), scenario.programme
    jobs, logbook, (today, last) = programme.jobs, programme.logbook, plant.period
    if not len(plant) or not (len(work := open_work(scenario)) or logbook.last_revision):
        return None
    put_off, before = _standing_deferrals(scenario, work)
    not_before = np.zeros(len(plant), dtype=int)
    np.maximum.at(not_before, put_off.component, np.minimum(put_off.day, last))
    own = jobs.loc[work.row]
    held = own["committed"].to_numpy() | np.isin(work.row, before.row)
    budget, stops = plant.settings.budget, plant.settings.turnarounds
    limits = [budget.per_year, budget.per_turnaround, budget.hours_per_year]
    limits += [budget.hours_per_turnaround, *(cap for s in stops for cap in (s.budget, s.hours))]
    # A job that was committed late may have waited for a cap, which a search by itself cannot see.
    waited = (own["date"] > own["due_by"]) & (own["date"] >= today) & own["until"].isna()
    waited &= any(limit is not None for limit in limits)
    pinned = waited.to_numpy() | (work.day < not_before[work.component])
    pinned |= np.isin(work.row, put_off.row)
    unchanged = np.zeros(len(plant), dtype=bool)
    if logbook.last_revision and not (news := news_of(scenario)).general:
        unchanged = ~pd.Index(plant.names).isin(list(news.by_component))
    inside = (work.day >= today) & (work.day <= last)
    return Commitments(
        work[held & inside], work[~held & inside], work.row[pinned], not_before, unchanged
    )


def _standing_deferrals(
    scenario: Scenario, work: ComponentSteps
) -> tuple[ComponentSteps, CaseSteps]:
    """The deferrals and cancellations whose approved DF and wall still hold.

    Returns each as a step on its approved date, and the other work that its approval assumed.
    """
    plant, jobs = scenario.plant_or_empty(), scenario.programme.jobs
    own = jobs[(jobs["until"] >= plant.period[0]) & jobs["done_on"].isna()]
    put_off = steps_of(plant, own.assign(date=own["until"]))
    if not len(put_off):
        return put_off, put_off
    before = work_before(work, jobs, put_off, plant.period[0])
    share, wall = exposure(plant, put_off, before)
    accepted = scenario.programme.logbook.deferrals.loc[jobs["job"].loc[put_off.row]]
    worse = share > np.maximum(WORSE_DF * accepted["df_share"].to_numpy(), 1)
    worse |= wall < accepted["wall"].to_numpy() - plant.settings.method.reading_error
    return put_off[~worse], before[~worse[before.case]]
