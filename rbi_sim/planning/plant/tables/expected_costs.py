"""What a plan is expected to cost over all that may be found, and what each job saves."""

from dataclasses import replace

import numpy as np

from rbi_sim.arrays import rows_of
from rbi_sim.constants import Array
from rbi_sim.planning.choice.jobs import discount
from rbi_sim.planning.plant.judging.calendar_rules import open_day
from rbi_sim.planning.plant.judging.compliance import Compliance
from rbi_sim.planning.plant.judging.job_needs import JobNeeds
from rbi_sim.planning.plant.judging.targets import NEVER
from rbi_sim.planning.plant.proposals import Proposals
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.search.batch import weighs_findings
from rbi_sim.planning.plant.search.own_best import score_plans
from rbi_sim.planning.plant.spending import jobs_of
from rbi_sim.scenario.plant.columns.history import NO_CREDIT, Action
from rbi_sim.scenario.plant.steps import (
    ComponentSteps,
    renumbered,
    work_of,
)


def expected_total_costs(unplanned: Compliance, work: ComponentSteps) -> Array:
    """By component, whatever the objective. It is NaN where a price or a consequence is lacking."""
    history, plant, total = unplanned.history, unplanned.history.plant, Restrictions("total_cost")
    in_service = unplanned.by_case(unplanned.periods.end - unplanned.periods.start) > 0
    start = np.maximum(plant.components["start_date"], plant.period[0])[work.component]
    work = work[(work.day >= start) & (work.day <= plant.period[1])]
    jobs = jobs_of(plant, work)
    unpriced = np.bincount(work.component, np.isnan(jobs.cost), len(plant)) > 0
    known = np.flatnonzero(weighs_findings(plant, total) & in_service & ~unpriced)
    credited = work[(work.action != Action.INSPECT) | (work.grade != NO_CREDIT)]
    found = score_plans(history, known, work_of(credited, known), unplanned.limits, total)
    shared = (jobs.visits.shares() + jobs.stops.shares()) * discount(plant.settings, work.day)
    costs = np.full(len(plant), np.nan)
    costs[known] = found.cost - found.metal_charge
    return np.asarray(costs + np.bincount(work.component, shared, len(plant)))


def expected_savings(
    unplanned: Compliance, work: ComponentSteps, needs: JobNeeds, plans: Proposals | None
) -> Array:
    """For each step of a `total_cost` plan, what it saves after its own price; otherwise NaN.

    A job that no target needs is held against leaving it out, and any other against doing it on
    the last open day in time. That is NaN too if it is done then, or could not be.
    """
    plant, saving = unplanned.history.plant, np.full(len(work), np.nan)
    if plans is None:
        return saving
    needless = needs.day == NEVER
    last = open_day(plant, work, needs.since - plant.calendar.margin, later=False)
    weighed = weighs_findings(plant, Restrictions())[work.component]
    rows = np.flatnonzero(weighed & (needless | (last > work.day)))
    plan, step = rows_of(work.component, work.component[rows])
    is_own = step == rows[plan]
    other = replace(renumbered(work[step], plan), day=np.where(is_own, last[step], work.day[step]))
    other, owner = other[~(is_own & needless[step])], work.component[rows]
    found = score_plans(unplanned.history, owner, other, unplanned.limits, Restrictions())
    lawful = (found.shortfall <= plans.shortfall[owner]) & (
        found.rules_bent <= plans.rules_bent[owner]
    )
    lawful &= np.bincount(other.plan, minlength=len(rows)) == np.bincount(
        found.work.plan, minlength=len(rows)
    )
    jobs = jobs_of(plant, work)
    alone = jobs.visits.shares() == jobs.access
    access = (jobs.access * alone * needless * discount(plant.settings, work.day))[rows]
    gain = found.cost - found.metal_charge - (plans.cost - plans.metal_charge)[owner] - access
    saving[rows] = np.where(lawful & (gain >= 0.5), gain, np.nan)
    return saving
