"""Every combination of its components' plans for a small plant, with access costs and caps."""

from datetime import date
from typing import NamedTuple

import numpy as np

from tests.planning.plant.oracle.calendar import discount
from tests.planning.plant.oracle.damage import replay
from tests.planning.plant.oracle.exhaustive import best_plan, every_plan
from tests.planning.plant.oracle.prices import replacement_charges
from tests.planning.plant.oracle.problem import INSPECT


class Outcomes(NamedTuple):
    """Arrays with an axis for each component, along its plans."""

    all_at_best: np.ndarray  # whether every component gets its own fewest days over
    thin_days: tuple[np.ndarray, ...]  # under the minimum wall, from the highest consequence down
    excess_risk: np.ndarray
    days_over: np.ndarray
    other_misses: np.ndarray  # extra days of single misses, where the days over are the fewest
    cost: np.ndarray  # discounted, with access and the charges on replacements
    spent: dict[tuple[str, str, int], np.ndarray]  # keyed as the caps are
    within_caps: np.ndarray


class PlantScore(NamedTuple):
    all_at_best: bool
    thin_days: tuple[int, ...]
    excess_risk: float
    days_over: int
    other_misses: int
    cost: float


def outcomes(plant, plans):
    """`plans` holds a list of plans for each component."""
    site, parts = plant.site, plant.parts

    def along(index, values):
        return np.reshape(values, [-1 if axis == index else 1 for axis in range(len(parts))])

    def on_day(day, index, amounts):
        totals = [sum(amounts.get(w.job, 0) for w in plan if w.day == day) for plan in plans[index]]
        return along(index, totals)

    all_at_best, thin_days, excess_risk, days_over, other_misses, cost = True, {}, 0, 0, 0, 0
    for index, part in enumerate(parts):
        own = replay(site, part, best_plan(site, part))
        replays = [replay(site, part, plan) for plan in plans[index]]
        days = along(index, [each.days_over for each in replays])
        above = along(index, [max(each.excess_risk - own.excess_risk, 0) for each in replays])
        of_misses = along(index, [each.days_of_misses for each in replays])
        at_best = (days == own.days_over) & (of_misses == own.days_of_misses)
        all_at_best = all_at_best & at_best
        excess_risk = excess_risk + np.where(at_best, 0, above)
        other_misses = other_misses + (of_misses - own.days_of_misses) * (days == own.days_over)
        days_over = days_over + days
        thin = along(index, [max(each.too_thin.sum() - own.too_thin.sum(), 0) for each in replays])
        thin_days[part.cof_financial] = thin_days.get(part.cof_financial, 0) + thin
        cost = cost + along(index, [replacement_charges(site, part, plan) for plan in plans[index]])

    spent = {}
    for day in site.dates:
        money = sum(on_day(day, index, part.costs) for index, part in enumerate(parts))
        hours = sum(on_day(day, index, part.hours) for index, part in enumerate(parts))
        for members in _equipment(parts):
            if not any(work.day == day for i in members for work in parts[i].history):
                jobs = sum(on_day(day, i, dict.fromkeys(parts[i].costs, 1)) for i in members)
                money = money + (jobs > 0) * _access(plant, [parts[i] for i in members])
        cost = cost + money * discount(site, day)
        periods = [("year", date.fromordinal(day).year)]
        periods += [("turnaround", day)] * (day in site.turnarounds)
        for period in periods:
            for resource, amount in (("cost", money), ("hours", hours)):
                spent[resource, *period] = spent.get((resource, *period), 0) + amount

    within_caps = np.ones(days_over.shape, dtype=bool)
    for key, cap in plant.caps.items():
        within_caps &= spent.get(key, 0) <= max(cap - used_up(plant, key), 0)
    ranked = [np.broadcast_to(thin_days[cof], days_over.shape) for cof in sorted(thin_days)[::-1]]
    scores = (tuple(ranked), excess_risk, days_over, other_misses, cost)
    return Outcomes(all_at_best, *scores, spent, within_caps)


def used_up(plant, key):
    """What this year's past inspections, and access for them, have taken from a cap."""
    (resource, kind, year), used = key, 0
    for members in _equipment(plant.parts) if kind == "year" else ():
        parts = [plant.parts[index] for index in members]
        past = [
            (work.day, (part.costs if resource == "cost" else part.hours).get(work.job, 0))
            for part in parts
            for work in part.history
            if work.kind == INSPECT and work.day <= plant.site.first
            if date.fromordinal(work.day).year == year
        ]
        used += sum(amount for _, amount in past)
        used += len(dict(past)) * _access(plant, parts) * (resource == "cost")
    return used


def _access(plant, parts):
    return max((part.access for part in parts if part.access is not None), default=plant.access)


def _equipment(parts):
    members = {}
    for index, part in enumerate(parts):
        members.setdefault(part.equipment or part.name, []).append(index)
    return members.values()


def best_of(found):
    """The best score within the caps."""
    keep = found.within_caps
    if (keep & found.all_at_best).any():
        keep = keep & found.all_at_best
    best = []
    for objective in (*found.thin_days, *found[2:6]):
        best.append(objective[keep].min().item())
        keep = keep & (objective <= best[-1] * (1 + 1e-9))
    return PlantScore(bool(found.all_at_best[keep].all()), tuple(best[:-4]), *best[-4:])


def best_score(plant):
    return best_of(outcomes(plant, [every_plan(plant.site, part) for part in plant.parts]))
