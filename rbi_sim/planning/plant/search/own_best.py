"""Each component's best plan, with no thought for other components or for caps."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from rbi_sim.arrays import chunks
from rbi_sim.constants import Array
from rbi_sim.planning.choice.jobs import discount
from rbi_sim.planning.plant.judging.calendar_rules import open_day_table
from rbi_sim.planning.plant.judging.compliance import Compliance, driven_by_consequence
from rbi_sim.planning.plant.judging.targets import NEVER, Limits
from rbi_sim.planning.plant.prices import of_work
from rbi_sim.planning.plant.proposals import Proposals, Shortcut
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.search.batch import Batch, weighs_findings
from rbi_sim.planning.plant.search.kernel.records import LAST_OPEN
from rbi_sim.planning.plant.search.renewals import Needs, RenewalOffer, RenewalSchedule
from rbi_sim.planning.plant.tanks.entry import has_own_search
from rbi_sim.planning.plant.tanks.search import TankSearch, scored_apart
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.steps import PlanSteps, Steps, work_of
from rbi_sim.simulation.plant.engine import replay
from rbi_sim.simulation.plant.history import History

# These bound the memory that the tables take.
_CASES_AT_ONCE, _RENEWED_AT_ONCE = 2500, 400
_RENEWALS = (Action.REPAIR, Action.REPLACE, Action.RECOAT)


def own_best_plans(unplanned: Compliance, restrictions: Restrictions) -> Proposals:
    """A plan for every case, in order."""
    history = unplanned.history
    may_pay = weighs_findings(history.plant, restrictions)[history.components]
    in_service = unplanned.by_case(unplanned.periods.end - unplanned.periods.start) > 0
    wanted = ((unplanned.days_over > 0) | may_pay) & in_service & ~driven_by_consequence(unplanned)
    idle = np.flatnonzero(~wanted)
    found = best_plans(history, np.flatnonzero(wanted), unplanned.limits, restrictions)
    return found.with_plans(Proposals.of_no_work(idle, unplanned.shortfall[idle]))


def best_plans(
    history: History, cases: Array, limits: Limits, restrictions: Restrictions
) -> Proposals:
    """The best further work for some cases of a history, which must be in rising order."""
    if not len(cases):
        return Proposals.of_no_work(cases, cases)
    if (tank := has_own_search(history.plant)[history.components[cases]]).any():
        found = TankSearch(history, limits, restrictions).best_plans(cases[tank])
        return found.with_plans(best_plans(history, cases[~tank], limits, restrictions))
    parts = []
    for rows in chunks(len(cases), _CASES_AT_ONCE):
        batch = Batch(history, cases[rows], limits, restrictions)
        best = batch.solved_with_no_renewals()
        most = _most_cost(batch, best)
        worth_renewing = np.flatnonzero(_cheapest_renewal(history, best.owner) <= most)
        for some in (
            chunks(len(worth_renewing), _RENEWED_AT_ONCE)
            if len(worth_renewing) * restrictions.renewals
            else ()
        ):
            renewed = Batch(history, best.owner[worth_renewing[some]], limits, restrictions)
            best = best.with_plans(
                _with_renewals(renewed, best[worth_renewing[some]], most[worth_renewing[some]])
            )
        parts.append(best)
    best = Proposals.join(parts)
    return _within_max_advance(history, best, limits, restrictions)


def score_plans(
    history: History,
    owner: Array,
    work: PlanSteps,
    limits: Limits,
    restrictions: Restrictions,
    *,
    may_add: bool = False,
) -> Proposals:
    """The objective of a plan for each `owner`, to which the search `may_add` inspections."""
    if (tank := has_own_search(history.plant)[history.components[owner]]).any():
        others = partial(
            score_plans, history, limits=limits, restrictions=restrictions, may_add=may_add
        )
        return scored_apart(tank, owner, work, TankSearch(history, limits, restrictions), others)
    parts = []
    for rows in chunks(len(owner), _CASES_AT_ONCE) if len(owner) else ():
        own = work_of(work, np.arange(rows.start, rows.stop)).in_order()
        renewals: dict[int, list[tuple[int, int]]] = defaultdict(list)
        renewed = own[own.action != Action.INSPECT]
        for plan, day, action in np.column_stack(
            [renewed.plan, renewed.day, renewed.action]
        ).tolist():
            renewals[plan].append((day, action))
        ends: dict[RenewalSchedule, list[int]] = {}
        for plan in range(rows.stop - rows.start):
            schedule = RenewalSchedule(plan)
            for day, action in renewals.get(plan, ()):
                if action == Action.REPLACE:
                    ends[schedule], schedule = [day], RenewalSchedule(plan, day)
                else:
                    schedule = schedule._replace(work=(*schedule.work, (day, action)))
            ends[schedule] = [NEVER]
        batch = Batch(history, owner[rows], limits, restrictions)
        batch.simulate(list(ends))
        parts.append(batch.solved(ends, own[own.action == Action.INSPECT], may_add=may_add))
    return Proposals.join(parts or [Proposals.of_no_work(owner, owner)])


def _lowest_prices(history: History, cases: Array) -> dict[int, Array]:
    plant = history.plant
    last = discount(plant.settings, np.array(plant.period[1]))
    components = history.components[cases]
    return {int(a): plant.work("cost", a.name.lower(), components) * last for a in _RENEWALS}


def _most_cost(batch: Batch, best: Proposals) -> Array:
    """The most that a better plan could cost. It is infinite where another might hold more."""
    visits = np.bincount(best.work.plan, minlength=len(best))
    cost = (best.cost + visits * batch.access) * (1 + 1e-9)
    return np.where(best.shortfall > batch.unavoidable, np.inf, cost)


def _cheapest_renewal(history: History, cases: Array) -> Array:
    prices = _lowest_prices(history, cases)
    cracked = np.zeros(len(history.components), dtype=bool)
    for curves in history.cracks.values():
        cracked[history.steps.case[curves.step[curves.unrepaired > 0]]] = True
    prices[Action.REPAIR][~cracked[cases]] = np.nan
    return np.asarray(np.fmin.reduce(list(prices.values())))


def _with_renewals(batch: Batch, best: Proposals, most_cost: Array) -> Proposals:
    """Simulate every schedule that the renewals can lead to, and then choose the best plans."""
    offers = _offers(batch, best, most_cost)
    schedules = [RenewalSchedule(case) for case in range(len(best))]
    while schedules:
        simulated, tabulated, start = batch.simulate(schedules)
        since = np.array([max(schedule.renewals, default=(-NEVER,))[0] for schedule in schedules])
        needs = Needs.of(simulated, tabulated, since)
        each = np.column_stack([needs.too_thin, needs.cracked, needs.uncoated]).tolist()
        schedules = [
            following
            for schedule, day, own in zip(schedules, start.tolist(), each, strict=True)
            for following in offers[schedule.case].follow(schedule, day, own)
        ]
    found = batch.solved({c: [*days, NEVER] for o in offers for c, days in o.ends.items()})
    thinned = np.array([offer.thinned_out for offer in offers])
    return replace(found, shortcuts=found.shortcuts | Shortcut.DATE_GRID.value * thinned)


def _offers(batch: Batch, best: Proposals, most_cost: Array) -> list[RenewalOffer]:
    history, plant, calendars = batch.history, batch.plant, batch.calendars
    prices, days = _lowest_prices(history, best.owner), plant.calendar.days
    shutdown = {
        int(action): of_work(plant, "shutdown", Steps.of(batch.components, 0, action)) == 1
        for action in _RENEWALS
    }
    usable = calendars.is_open & ~calendars.closed
    last_open = [[open_day_table(mask, days)[LAST_OPEN] for mask in own] for own in usable]
    tried = [
        [days[m & own].tolist() for m in masks]
        for masks, own in zip(usable, calendars.tried, strict=True)
    ]
    stop_days = days[plant.calendar.allowed & ~calendars.closed]
    deadlines = _first_days_over(batch, best, calendars.on_grid & ~shutdown[Action.REPLACE])
    offers = []
    for case, calendar in enumerate(calendars.calendar.tolist()):
        stops = {action: int(needs[case]) for action, needs in shutdown.items()}
        may_stop = stops[Action.REPLACE] and not np.isnan(batch.stop_price[case])
        may_stop = may_stop and batch.restrictions.stops
        offers.append(
            RenewalOffer(
                case,
                {action: float(own[case]) for action, own in prices.items()},
                {action: tried[calendar][stop] for action, stop in stops.items()},
                {action: last_open[calendar][stop] for action, stop in stops.items()},
                plant.period[0],
                plant.calendar.margin,
                {action for action, stop in stops.items() if calendars.on_grid[case] and not stop},
                stop_days[: None if may_stop else 0],
                batch.restrictions.paid_stops.get(int(best.owner[case]), ()) if may_stop else (),
                bool(batch.access[case]),
                float(most_cost[case]),
                deadlines.get(case, ()),
            )
        )
    return offers


def _first_days_over(batch: Batch, best: Proposals, wanted: Array) -> Mapping[int, Sequence[int]]:
    """By case, the first day over target with no work, and with inspections alone."""
    rows = np.flatnonzero(wanted)
    if not len(rows):
        return {}
    days = [
        Compliance(
            replay(batch.history, best.owner[rows], work), batch.limits, batch.start[rows]
        ).first_day
        for work in (Steps.none(), work_of(best.work, rows))
    ]
    return dict(zip(rows.tolist(), np.column_stack(days).tolist(), strict=True))


def _within_max_advance(
    history: History, best: Proposals, limits: Limits, restrictions: Restrictions
) -> Proposals:
    """Under `total_cost` a job may be as early as pays, unless a target needs it.

    Where one does, the needed jobs are dated first, and others are then added around them.
    """
    may_pay = weighs_findings(history.plant, restrictions)[history.components[best.owner]]
    early = best[may_pay & (best.too_early > 0)]
    if restrictions.every_job_in_time or not len(early):
        return best
    in_time = early.work[early.work.row != Batch.TOO_EARLY]
    needed = (
        score_plans(history, early.owner, in_time, limits, restrictions).shortfall > early.shortfall
    )
    if not needed.any():
        return best
    cases = early.owner[needed]
    dated = best_plans(history, cases, limits, replace(restrictions, every_job_in_time=True))
    found = score_plans(history, cases, dated.work, limits, restrictions, may_add=True)
    shortcuts = found.shortcuts | dated.shortcuts | Shortcut.APPROXIMATE.value
    return best.with_plans(replace(found, shortcuts=shortcuts))
