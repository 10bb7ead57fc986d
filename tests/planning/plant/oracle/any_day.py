"""The best score for one mechanism when any day may be used, by dynamic programming.

After an inspection, the future depends only on its day and on the grades performed so far. That
holds for cracking without D inspections, and for wall loss if either none or all of its
inspections read the wall. Costs are whole and undiscounted, so the four objectives pack into one
exact integer.
"""

import numpy as np

from tests.planning.plant.oracle.calendar import first_day_after
from tests.planning.plant.oracle.damage import ageing_of
from tests.planning.plant.oracle.exhaustive import Score
from tests.planning.plant.oracle.formulas import (
    cracking_df,
    df_limit,
    misses,
    state_dfs,
    total_df,
    wall_df,
)
from tests.planning.plant.oracle.problem import INSPECT, Location, Work, years_after
from tests.planning.plant.oracle.rules import objection

PER_COST, PER_MISS, PER_DAY, NEVER = 10**5, 10**11, 2 * 10**15, 4 * 10**18


def best_score(site, part):
    (mechanism,) = part.mechanisms
    assert not site.discount_rate and all(work.day < site.first for work in part.history)
    ageing, location = ageing_of(site, part), Location(part.thickness)
    days, metal, too_thin = ageing.days, ageing.new(part.start).metal, ageing.thin_days(())
    exposure = metal.exposure(mechanism, days)
    reads = site.planned_readings and mechanism in part.rates

    def is_open(work):
        return not objection(site, part, (), work)

    def harm(df, overdue, too_thin):
        over = (total_df(part, {mechanism: df}) > df_limit(site, part)) | overdue | too_thin
        return (
            over * PER_DAY + (misses(site, part, {mechanism: df}) + overdue + too_thin) * PER_MISS
        )

    price = {
        grade: np.where(
            [is_open(Work(day, INSPECT, mechanism, grade)) for day in days.tolist()],
            part.costs[f"{mechanism}_{grade}"] * PER_COST + site.last - days,
            NEVER,
        )
        for grade in "ABCD"
        if f"{mechanism}_{grade}" in part.costs
    }
    interval = part.targets.get("max_interval", 1000)
    due = np.array([years_after(day, interval) for day in days.tolist()])
    free_from = np.array([first_day_after(site, day) for day in days.tolist()])
    past = "".join(work.grade for work in part.history)

    def follow(grades, scores):
        """From the best scores with the last inspection on each day, those of waiting until
        each day for the next, and that of doing no more."""
        waiting, finished = np.full(len(days), NEVER), NEVER
        if mechanism in part.rates:
            df = wall_df(
                part,
                mechanism,
                past + grades,
                ageing.state_dfs(mechanism, metal, part.start, location),
            )
        for rows in np.array_split(np.flatnonzero(scores < NEVER), 8):
            if not len(rows):
                continue
            last, later = days[rows, None], slice(rows[0], None)
            age = np.maximum(exposure[later] - exposure[rows, None], 0)
            if reads:
                wall = metal.reading(mechanism, location, last)
                states = state_dfs(part, wall, part.rates[mechanism] * age)
                ahead = wall_df(part, mechanism, grades[-1], states)
            elif mechanism in part.rates:
                ahead = df[later]
            else:
                ahead = cracking_df(mechanism, part.susceptibilities[mechanism], past + grades, age)
            over = harm(ahead, days[later] >= due[rows, None], too_thin[later])
            over *= days[later] >= last
            before = scores[rows, None] + over.cumsum(axis=1) - over
            lawful = days[later] >= free_from[rows, None]
            waiting[later] = np.minimum(waiting[later], before.min(0, where=lawful, initial=NEVER))
            finished = min(finished, (scores[rows] + over.sum(axis=1)).min())
        return waiting, finished

    over = harm(ageing.df_by_day(mechanism, ()), ageing.overdue_by_day(mechanism, ()) > 0, too_thin)
    best, frontier = over.sum(), {"": over.cumsum() - over}
    while frontier:
        inspected = {}
        for grades, waiting in frontier.items():
            for grade in price:
                key = grade if reads else "".join(sorted(grades + grade))
                inspected[key] = np.minimum(inspected.get(key, NEVER), waiting + price[grade])
        frontier = {}
        for grades, scores in inspected.items():
            # A score only grows, so one that is already no better than the best is finished with.
            if (scores < best).any():
                frontier[grades], finished = follow(grades, np.where(scores < best, scores, NEVER))
                best = min(best, finished)
    days_over, rest = divmod(int(best), PER_DAY)
    days_of_misses, rest = divmod(rest, PER_MISS)
    return Score(days_over, days_of_misses, 0, *divmod(rest, PER_COST))
