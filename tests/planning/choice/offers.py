"""Offers that are written out by hand, or drawn at random, for three years."""

import numpy as np

from rbi_sim.planning.choice.caps import caps_of
from rbi_sim.planning.choice.jobs import Jobs
from rbi_sim.planning.choice.offers import Candidates, Offer
from tests.builders import day, scenario, vessel

DAYS = [day(f"{year}-06-01") for year in (2027, 2028, 2029)]


def settings_and_caps(rate=0, **budget):
    given = {"plan_date": "2029-12-31", "budget": budget, "planning": {"discount_rate": rate}}
    settings = scenario(vessel(), **given).settings
    return settings, [cap for cap in caps_of(settings, Jobs.of(0, [], 0)) if cap.limit < np.inf]


def offer_of(*plans):
    """Each is its asset, the cost of its job in each year that has one, and any other figures."""
    jobs = [
        (n, DAYS[year], cost) for n, (_, own, *_) in enumerate(plans) for year, cost in own.items()
    ]
    more = [plan[2] if len(plan) > 2 else {} for plan in plans]
    figures = {
        name: np.array([own.get(name, 0.0) for own in more]) for each in more for name in each
    }
    costs = np.array([float(sum(plan[1].values())) for plan in plans])
    return Offer(
        Candidates.of(np.array([plan[0] for plan in plans]), costs, **figures),
        Jobs.of(*zip(*jobs, strict=True)),
    )


def random_offer(seed, assets=4):
    """Three plans for each asset, of which the last is to do nothing. Pairs share equipment."""
    rng, count = np.random.default_rng(seed), 3 * assets
    plan = np.repeat(np.flatnonzero(np.arange(count) % 3 < 2), 2)
    size, asset = len(plan), plan // 3
    jobs = Jobs.of(
        plan,
        rng.choice(DAYS, size),
        rng.integers(1, 40, size),
        hours=rng.integers(1, 9, size),
        unit=(asset % 2).astype(str),
        equipment=(asset // 2).astype(str),
        access=rng.choice([0, 15, 30], size),
        shutdown=rng.choice([0, 0, 50], size),
    )
    short = (np.arange(count) % 3 == 2) * rng.uniform(1, 2, count)
    figures = {"falls_short": short, "excess_risk": short, "earliness": rng.random(count)}
    return Offer(
        Candidates.of(np.arange(count) // 3, np.bincount(plan, jobs.cost, count), **figures), jobs
    )


def bills(offer, picked):
    """The cost and the hours of each year, added up one job at a time."""
    cost, hours, shared, jobs = [0.0] * 3, [0.0] * 3, {}, offer.jobs
    for row in np.flatnonzero(np.isin(jobs.plan, picked)):
        year = DAYS.index(jobs.day[row])
        cost[year] += jobs.cost[row]
        hours[year] += jobs.hours[row]
        for key, price in (
            ("e" + jobs.equipment[row], jobs.access[row]),
            ("u" + jobs.unit[row], jobs.shutdown[row]),
        ):
            shared[year, key] = max(shared.get((year, key), 0), price)
    for (year, _), price in shared.items():
        cost[year] += price
    return cost, hours
