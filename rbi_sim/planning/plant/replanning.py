"""Plans again around committed work, and keeps the issued plan where it is as good as any."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rbi_sim.arrays import rank_in_group
from rbi_sim.constants import Array
from rbi_sim.planning.choice.jobs import discount
from rbi_sim.planning.plant.committed import Commitments, with_work
from rbi_sim.planning.plant.judging.calendar_rules import open_day
from rbi_sim.planning.plant.judging.compliance import (
    Compliance,
    cases_in_need,
    unplanned_compliance,
)
from rbi_sim.planning.plant.judging.targets import NEVER
from rbi_sim.planning.plant.parts import PlannedPlant, ties_of
from rbi_sim.planning.plant.plant_wide.plant_plans import PlantPlans, uncapped_plans
from rbi_sim.planning.plant.proposals import Proposals
from rbi_sim.planning.plant.search.kernel.records import FORBIDDEN
from rbi_sim.planning.plant.search.own_best import own_best_plans, score_plans
from rbi_sim.planning.plant.spending import jobs_of, stop_prices
from rbi_sim.planning.plant.standard_method import standard_plan
from rbi_sim.planning.plant.tables.plan_tables import PlanTables, describe
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import (
    NO_ROW,
    ComponentSteps,
    Steps,
    renumbered,
    work_of,
)


def replanned(how: tuple[str, bool], part: tuple[Plant, Commitments]) -> PlannedPlant:
    """As `PlannedPlant.of`. The `plans` hold only the work that was searched for, and the `tables`
    the committed work too.
    """
    (method, thorough), (plant, commitments) = how, part
    held, restrictions = commitments.work, commitments.restrictions
    around = unplanned_compliance(with_work(plant, held))
    if method == "standard":
        work = standard_plan(around, cases_in_need(around), restrictions)
        return PlannedPlant(None, described(plant, around, held, work, None))
    plans = uncapped_plans(around, restrictions, thorough=thorough)
    if (sooner := _brought_forward(plant, commitments, plans.chosen)) is not None:
        held, around = sooner, unplanned_compliance(with_work(plant, sooner))
        plans = uncapped_plans(around, restrictions, thorough=thorough)
    plans = with_issued_plans(around, plans, commitments)
    return PlannedPlant(plans, described(plant, around, held, plans.chosen.work, plans))


def described(
    plant: Plant,
    around: Compliance,
    held: ComponentSteps,
    searched: ComponentSteps,
    plans: PlantPlans | None,
) -> PlanTables:
    """`around` judges the plant with its `held` work. Only those steps keep a `row`."""
    work = Steps.join([held, replace(searched, row=0 * searched.row + NO_ROW)])
    return describe(unplanned_compliance(plant) if len(held) else around, work, plans, around)


def _brought_forward(
    plant: Plant, commitments: Commitments, chosen: Proposals
) -> ComponentSteps | None:
    """The committed work, where some of it must come sooner or be better; otherwise None.

    That is so if it then holds more, or spares a renewal that the search had to add before it.
    """
    held, opens = commitments.work, plant.period[0] + plant.settings.planning.lead_time
    movable = ~np.isin(held.row, commitments.pinned) & (held.day >= opens)
    renewals = chosen.work[chosen.work.action != Action.INSPECT]
    first = np.full((len(plant), len(Action)), NEVER)
    np.minimum.at(first, (renewals.component, renewals.action), renewals.day)
    doubled = held.component[movable & (first[held.component, held.action] < held.day)]
    renewed_first = first.min(axis=1)[held.component] < held.day
    own = np.unique(
        held.component[movable & (renewed_first | (chosen.shortfall[held.component] > 0))]
    )
    if not len(own):
        return None
    part, restrictions = plant.only(own), commitments.only(own).restrictions

    def best_around(work: ComponentSteps) -> Proposals:
        return own_best_plans(
            unplanned_compliance(with_work(part, work_of(work, own))), restrictions
        )

    free = best_around(held[~movable]).work
    free, rows = renumbered(free, own[free.component]), np.flatnonzero(movable)
    twin = _ordinals(free).get_indexer(_ordinals(held[rows]))
    rows, free = rows[twin >= 0], free[twin[twin >= 0]]
    better = replace(held[rows], grade=np.minimum(held.grade[rows], free.grade))
    better = replace(better, day=np.minimum(better.day, free.day))
    possible = (better.day == free.day) & (better.grade == free.grade)
    possible |= open_day(plant, better, better.day, later=True) == better.day
    day, grade = held.day.copy(), held.grade.copy()
    day[rows[possible]], grade[rows[possible]] = better.day[possible], better.grade[possible]
    tried = replace(held, day=day, grade=grade)
    if not (changed := tried.identities != held.identities).any():
        return None
    before, after = chosen[own], best_around(tried)
    gain = before.shortfall - after.shortfall
    spares = np.isin(own, doubled) | (_renewal_counts(after) < _renewal_counts(before))
    changed &= np.isin(held.component, own[(gain > 0) | ((gain == 0) & spares)])
    return Steps.join([held[~changed], tried[changed]]) if changed.any() else None


def _renewal_counts(plans: Proposals) -> Array:
    return np.bincount(plans.work.plan, plans.work.action != Action.INSPECT, len(plans))


def _ordinals(work: ComponentSteps) -> pd.Index:
    """For each step, a number for its kind of work on its component, and its turn among those."""
    series = replace(work, day=0 * work.day, grade=0 * work.grade).identities
    order, turn = np.lexsort((work.day, series)), np.empty(len(work), dtype=int)
    turn[order] = rank_in_group(series[order])
    return pd.Index(replace(work, day=turn, grade=0 * work.grade).identities)


def with_issued_plans(
    around: Compliance, plans: PlantPlans, commitments: Commitments
) -> PlantPlans:
    """A component keeps its issued plan if no other is better. Where only time has passed, it does
    so unless another holds more.
    """
    plant, issued, chosen = around.history.plant, commitments.issued, plans.chosen
    opens = plant.period[0] + plant.settings.planning.lead_time
    is_open = open_day(plant, issued, issued.day, later=True) == issued.day
    is_open |= (stop_prices(plant, issued) > 0) & (issued.day >= opens)
    is_open &= issued.day >= commitments.not_before[issued.component]
    own = Steps.join([issued, chosen.work]).unpaired_components()
    own = np.setdiff1d(np.intersect1d(own, issued.component), issued.component[~is_open])
    own = own[around.by_case(around.periods.end - around.periods.start)[own] > 0]
    if not len(own):
        return plans
    work, new, unchanged = work_of(issued, own), chosen[own], commitments.unchanged[own]
    old = score_plans(around.history, own, work, around.limits, commitments.restrictions)
    whole = np.equal(*(np.bincount(w.component, minlength=len(own)) for w in (work, old.work)))
    equal = (old.shortfall == new.shortfall) & (old.rules_bent <= new.rules_bent)
    equal &= old.too_early <= new.too_early
    as_good = np.where(unchanged, old.shortfall <= new.shortfall, equal)
    kept = whole & as_good & (old.rules_bent < FORBIDDEN)
    ties = ties_of(plant)
    with_old, with_new = (
        _cost_by_tie(plant, chosen.with_plans(old[rows]), ties) for rows in (kept, kept & unchanged)
    )
    kept &= unchanged | (with_old <= with_new * (1 + 1e-9))[ties[own]]
    return replace(plans, chosen=replace(chosen.with_plans(old[kept]), shortcuts=chosen.shortcuts))


def _cost_by_tie(plant: Plant, plans: Proposals, ties: Array) -> Array:
    jobs = jobs_of(plant, plans.work)
    shared = (jobs.visits.shares() + jobs.stops.shares()) * discount(plant.settings, jobs.day)
    return np.bincount(ties, plans.cost + np.bincount(plans.work.component, shared, len(plant)))
