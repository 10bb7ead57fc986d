"""Every possible plan of a component that has few, so that a small plant's choice is exact."""

from itertools import product
from math import prod

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.damage.registry import NO_MECHANISM
from rbi_sim.damage.standard import GRADES
from rbi_sim.planning.plant.judging.calendar_rules import open_day
from rbi_sim.planning.plant.judging.compliance import Compliance
from rbi_sim.planning.plant.judging.targets import risk_basis
from rbi_sim.planning.plant.prices import prices_on_offer
from rbi_sim.planning.plant.proposals import Proposals
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.search.own_best import score_plans
from rbi_sim.planning.plant.search.tabulation import mechanisms_of
from rbi_sim.scenario.plant.columns.history import NO_CREDIT, Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import Steps
from rbi_sim.simulation.plant.engine import replay

_MOST_PLANS, _MOST_PLANS_IN_ALL, _MOST_DAYS = 5000, 50_000, 12
# A smaller gain in excess risk is within the error of its integral.
LEAST_GAIN = 1e-4

Job = tuple[int, int, int, int]  # the day, Action, mechanism and grade


def every_plan(unplanned: Compliance, components: Array, restrictions: Restrictions) -> Proposals:
    """All plans of the components that have few enough, less any with a needless job."""
    history, plant, room = unplanned.history, unplanned.history.plant, _MOST_PLANS_IN_ALL
    case, mechanism = mechanisms_of(history, unplanned.limits, unplanned.periods)
    owners, plans = [], []
    for component in components.tolist():
        choices = _choices(plant, component, mechanism[case == component], restrictions)
        if choices and (count := prod(map(len, choices))) <= min(_MOST_PLANS, room):
            room -= count
            owners += [component] * count
            plans += [frozenset(sum(parts, ())) for parts in product(*choices)]
    rows = np.array([(n, *job) for n, plan in enumerate(plans) for job in plan], dtype=int)
    number, day, action, mechanism, grade = rows.reshape(-1, 5).T
    work = Steps.of(number, day, action, mechanism=mechanism, grade=grade)
    found = score_plans(history, np.array(owners, dtype=int), work, unplanned.limits, restrictions)
    if not plans:
        return found
    risk = Compliance(replay(history, found.owner, work), unplanned.limits).excess_risk(
        risk_basis(plant)
    )
    row_of = {key: row for row, key in enumerate(zip(owners, plans, strict=True))}

    def is_padded(row: int) -> bool:
        return any(
            risk[less] <= risk[row] * (1 + LEAST_GAIN)
            and found.shortfall[less] <= found.shortfall[row]
            and found.rules_bent[less] <= found.rules_bent[row]
            and found.cost[less] <= found.cost[row]
            for less in (row_of[owners[row], plans[row] - {job}] for job in plans[row])
        )

    return found[~np.array([is_padded(row) for row in range(len(plans))])]


def _choices(
    plant: Plant, component: int, mechanisms: Array, restrictions: Restrictions
) -> list[list[tuple[Job, ...]]]:
    """The ways to inspect each mechanism, and to do or leave each renewal. None if too many."""
    calendar, own = plant.calendar, np.array([component])
    days = calendar.days[calendar.open_days(plant.components["unit"][component], shutdown=False)]
    days = days[days >= plant.components["start_date"][component]]
    if len(days) > _MOST_DAYS:
        return []

    def open_to(action: int, mechanism: int, grade: int) -> list[Job]:
        work = Steps.of(0 * days + component, days, action, mechanism=mechanism, grade=grade)
        is_open = open_day(plant, work, days, later=True) == days
        return [(day, action, mechanism, grade) for day in days[is_open].tolist()]

    choices = []
    prices = prices_on_offer(plant, 0 * mechanisms + component, mechanisms, restrictions)
    for mechanism, by_grade in zip(mechanisms.tolist(), prices, strict=True):
        grades = [grade for grade in range(len(GRADES)) if not np.isnan(by_grade[grade])]
        chains: list[tuple[Job, ...]] = [()]
        for job in sorted(job for g in grades for job in open_to(Action.INSPECT, mechanism, g)):
            after = calendar.next_inspection(days) <= job[0]
            chains += [(*c, job) for c in chains if not c or c[-1][0] in days[after]]
            if len(chains) > _MOST_PLANS:
                return []
        choices.append(chains)
    for action in (Action.REPAIR, Action.REPLACE, Action.RECOAT)[: 3 * restrictions.renewals]:
        if not np.isnan(plant.work("cost", action.name.lower(), own)[0]):
            choices += [[(), (job,)] for job in open_to(action, NO_MECHANISM, NO_CREDIT)]
    return choices
