"""The expected total cost of a plan, V, with the loss added up day by day."""

from functools import lru_cache
from math import inf

import numpy as np

from tests.planning.plant.oracle.calendar import days_for, discount, needs_shutdown
from tests.planning.plant.oracle.damage import (
    LONGEST_BETWEEN_EXTERNALS,
    ageing_of,
    reading_interval,
)
from tests.planning.plant.oracle.formulas import MULTIPLES, floored, measures_per_df, total_df
from tests.planning.plant.oracle.prices import overheads, present_value, repair_minimum
from tests.planning.plant.oracle.problem import REPLACE, YEAR, Work
from tests.planning.plant.oracle.wall import locations, own_minimum
from tests.reference import LIKELIHOOD, posterior

READING_ERROR = 0.25  # mm


def objective_of(site, part):
    """A wall with no price for an inspection or for a replacement falls back to `work_cost`."""
    inspected = {job[:-2] for job in part.costs}
    priced = "replace" in part.costs and inspected >= set(part.rates)
    return site.objective if priced or not part.rates else "work_cost"


def governing_location(site, part, metal, day):
    if len(part.locations) < 2:
        return locations(part)[0]
    life = ageing_of(site, part).life
    return min(part.locations, key=lambda at: life(metal, own_minimum(part), day, (at,)))


def is_visible(site, part, state, work, multiple):
    at = governing_location(site, part, state.metal, work.day)
    loss = ageing_of(site, part).loss_since(
        work.mechanism, state.metal, state.restart, at, work.day
    )
    return (multiple - 1) * loss > READING_ERROR


@lru_cache(maxsize=4)
def _loss_per_df(site, part):
    """The discounted loss of each day at a DF of 1."""
    days = ageing_of(site, part).days
    return measures_per_df(site, part)["financial_risk"] / YEAR * discount(site, days)


def expected_total_cost(site, part, plan):
    return sum(expected_loss_and_outlay(site, part, plan))


def expected_loss_and_outlay(site, part, plan):
    """The loss for as long as nothing is found, and the rest of V."""
    ageing = ageing_of(site, part)
    dfs = {mechanism: ageing.df_by_day(mechanism, plan) for mechanism in part.mechanisms}
    amounts = overheads(site, part, plan)
    amounts += [(w.day, part.costs[w.job]) for w in plan if w.mechanism not in part.rates]
    after_findings = 0
    for mechanism in part.rates:
        nothing_found = 1.0
        for work in sorted(w for w in plan if w.mechanism == mechanism):
            state = ageing.before(mechanism, plan, work)
            odds, confirms = posterior(part.confidence, state.grades), LIKELIHOOD[work.grade]
            renewals = [w for w in plan if w.kind == REPLACE and w > work]
            planned = present_value(
                site, _replacement_prices(site, part, [w.day for w in renewals])
            )
            doubt = found = 0
            for multiple, p, confirm in zip(MULTIPLES, odds, confirms, strict=True):
                if is_visible(site, part, state, work, multiple):
                    chance = p * (1 - confirm)
                    cost, replacing = after_a_finding(site, part, state, work[:3], multiple)
                    after_findings += nothing_found * chance * (cost + max(replacing - planned, 0))
                    doubt, found = doubt + chance, found + chance
                else:
                    doubt += p * (1 - confirms[0])
            price = part.costs[work.job] + doubt * part.follow_up
            amounts.append((work.day, nothing_found * price))
            nothing_found *= 1 - found
            dfs[mechanism][work.day - site.first :] *= 1 - found
    loss = total_df(part, dfs) @ _loss_per_df(site, part)
    return float(loss), float(present_value(site, amounts) + after_findings)


def _replacement_prices(site, part, days):
    """A replacement in the period but off the open days pays for its stop."""
    chances = days_for(site, part, Work(0, REPLACE))
    stop = part.unplanned_shutdown or 0
    return [(day, part.costs["replace"] + stop * (day not in chances)) for day in days]


@lru_cache(maxsize=4096)
def after_a_finding(site, part, state, inspection, multiple):
    """W for a wall that is known to corrode fast: all but its replacements, and their price."""
    ageing, (day, _, mechanism) = ageing_of(site, part), inspection
    metal, restart, cost, replaced = state.metal, state.restart, 0, []
    scheduled = [w.day for w in part.history if w.kind == REPLACE and w.day >= day]
    earliest = day
    while True:
        passes = _first_day_too_thin(site, part, mechanism, metal, restart, multiple)
        end = min([site.last + 1, *scheduled])
        if passes < end:
            chosen = _replacement_day(site, part, earliest, passes)
            if chosen < end or not scheduled:
                end = min(chosen, end)
                replaced.append(min(end, site.last))
        states = [ageing.state_dfs(mechanism, metal, restart, at) for at in locations(part)]
        df = floored(mechanism, np.max(states, axis=0)[MULTIPLES.index(multiple)])
        days = slice(day - site.first, end - site.first)
        cost += df[days] @ _loss_per_df(site, part)[days]
        cost += _forced_inspections(site, part, mechanism, day, end, passes)
        if end > site.last:
            return cost, present_value(site, _replacement_prices(site, part, replaced))
        metal, restart, day, earliest = ageing.new(end).metal, end, end, end + 1
        scheduled = [later for later in scheduled if later > end]


def _first_day_too_thin(site, part, mechanism, metal, restart, multiple):
    """A code interval depends on the life that is left for up to twenty years past the plan."""
    days = np.arange(site.first, site.last + 1 + 7305 * site.code_interval)
    walls = [metal.thinnest(days)]
    for at in locations(part):
        lost = metal.loss(mechanism, at, days) - metal.loss(mechanism, at, restart)
        walls.append(metal.base_metal(mechanism, at, days) - (multiple - 1) * lost)
    thin = days[np.min(walls, axis=0) < repair_minimum(site, part)]
    return int(thin[0]) if len(thin) else inf


def _replacement_day(site, part, earliest, passes):
    """The last chance that leaves the margin, or is in time. Else a stop, or the first after."""
    job = Work(0, REPLACE)
    chances = [day for day in days_for(site, part, job) if day >= earliest]
    for latest in (passes - site.margin, passes):
        if in_time := [day for day in chances if day <= latest]:
            return in_time[-1]
    if part.unplanned_shutdown is not None and needs_shutdown(site, part, job):
        return max(passes - site.margin, earliest)
    return min(chances, default=inf)


def _forced_inspections(site, part, mechanism, day, end, passes):
    """Each is taken on the day it falls due, and once a year on a wall with no life left."""
    ageing, days = ageing_of(site, part), []
    while True:
        years = [part.targets.get("max_interval", inf)]
        if site.code_interval and mechanism == ageing.code_external:
            years.append(LONGEST_BETWEEN_EXTERNALS)
        if site.code_interval and mechanism == ageing.code_reading:
            life = (passes - day) / YEAR
            years.append(reading_interval(life) if life > 1e-9 else 1)
        day += min(years) * YEAR
        if day >= end - 1e-6:
            break
        days.append(day)
    cheapest = min(price for job, price in part.costs.items() if job[:-2] == mechanism)
    return present_value(site, [(day, cheapest) for day in days])
