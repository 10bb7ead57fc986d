"""Every lawful plan for one component, scored. No plan is left out on a bound or an estimate."""

from itertools import chain, pairwise, product
from math import inf
from operator import getitem
from typing import NamedTuple

import numpy as np

from tests.planning.plant.oracle.calendar import days_for, open_days
from tests.planning.plant.oracle.damage import ageing_of, replay
from tests.planning.plant.oracle.expected_cost import expected_total_cost, objective_of
from tests.planning.plant.oracle.formulas import df_limit, misses, total_df
from tests.planning.plant.oracle.prices import payments, present_value, replacement_charges
from tests.planning.plant.oracle.problem import INSPECT, RECOAT, REPAIR, REPLACE, Work
from tests.planning.plant.oracle.rules import bends, objection, stop_days


class Score(NamedTuple):
    """Lower is better, in this order. Bends rank only among plans with the same renewals."""

    days_over: int
    days_of_misses: int
    bends: int
    cost: float  # the objective, with the charges on replacements
    earliness: int


def score(site, part, plan):
    found = replay(site, part, plan)
    bent = len(bends(site, part, plan))
    return Score(found.days_over, found.days_of_misses, bent, *_cost_and_dates(site, part, plan))


def _cost_and_dates(site, part, plan):
    if objective_of(site, part) == "total_cost":
        cost = expected_total_cost(site, part, plan)
    else:
        cost = present_value(site, payments(site, part, plan))
    cost += replacement_charges(site, part, plan)
    return round(cost, 4), sum(site.last - work.day for work in plan)


def renewal_sequences(site, part, most=inf):
    """Every lawful choice of repairs, replacements and recoats."""
    kinds = [Work(0, kind) for kind in (REPAIR, REPLACE, RECOAT)]
    offers = {job._replace(day=day) for job in kinds for day in days_for(site, part, job)}

    def extended(sequence):
        yield sequence
        if len(sequence) == most:
            return
        # The day of a stop depends on the metal that is then in service.
        since = [sequence[-1].day + 1 if sequence else site.first]
        since += [work.day + 1 for work in part.history if work.kind != INSPECT]
        jobs = [job._replace(day=day) for job in kinds for day in since]
        stops = {j._replace(day=day) for j in jobs for day in stop_days(site, part, sequence, j)}
        for work in sorted(offers | stops):
            later = not sequence or work > sequence[-1]
            if later and work.day <= site.last and not objection(site, part, sequence, work):
                yield from extended((*sequence, work))

    return list(extended(()))


def inspection_sequences(site, part, mechanism, renewals=()):
    sequences = [()]
    for day in open_days(site):
        offers = [Work(day, INSPECT, mechanism, grade) for grade in "ABCD"]
        offers = [work for work in offers if day in days_for(site, part, work)]
        sequences += [
            (*sequence, work)
            for sequence in sequences
            for work in offers
            if not objection(site, part, (*renewals, *sequence), work)
        ]
    return sequences


def _choices(site, part, most_renewals=inf):
    """A plan is one sequence of renewals, and one from each of the lists that go with it."""
    inspectable = ageing_of(site, part).inspectable
    for renewals in renewal_sequences(site, part, most_renewals):
        yield renewals, [inspection_sequences(site, part, m, renewals) for m in inspectable]


def every_plan(site, part):
    return [
        tuple(sorted(chain(renewals, *picks)))
        for renewals, sequences in _choices(site, part)
        for picks in product(*sequences)
    ]


def best_plan(site, part, most_renewals=inf):
    fewest, groups = (inf, inf), []
    for renewals, sequences in _choices(site, part, most_renewals):
        days_over, of_misses = _days_missed(site, part, renewals, sequences)
        least = days_over.min(), of_misses[days_over == days_over.min()].min()
        if least < fewest:
            fewest, groups = least, []
        if least == fewest:
            tied = np.argwhere((days_over == least[0]) & (of_misses == least[1])).tolist()
            groups.append([sorted(chain(renewals, *map(getitem, sequences, row))) for row in tied])
    return min(_best_of_group(site, part, plans) for plans in groups)[1]


def _best_of_group(site, part, plans):
    """Of plans with the same renewals and misses, the cheapest that bends fewest rules."""
    best, fewest = None, inf
    for (cost, early), plan in sorted((_cost_and_dates(site, part, plan), plan) for plan in plans):
        if (bent := len(bends(site, part, plan))) < fewest:
            best, fewest = ((cost, bent, early), plan), bent
        if not bent:
            break
    return best


def _days_missed(site, part, renewals, sequences):
    """Days over target, and days of single misses, with an axis for each mechanism's sequences."""
    ageing = ageing_of(site, part)
    too_thin, limit = ageing.thin_days(renewals), df_limit(site, part)
    unrepaired = ageing.unrepaired_days(renewals)
    work = chain(part.history, renewals, *chain(*sequences))
    cuts = sorted({0, len(too_thin), *(max(each.day - site.first, 0) for each in work)})
    states = [
        [_states_at(ageing, mechanism, (*renewals, *sequence), cuts) for sequence in each]
        for mechanism, each in zip(ageing.inspectable, sequences, strict=True)
    ]
    days_over = of_misses = 0
    # Between two dates many sequences share a state, so each distinct one is judged once.
    for index, days in enumerate(slice(*ends) for ends in pairwise(cuts)):
        dfs, overdue, which = {}, 0, []
        for axis, (mechanism, each) in enumerate(zip(ageing.inspectable, states, strict=True)):
            seen = {}
            which.append([seen.setdefault(own[index], len(seen)) for own in each])
            shape = [len(seen) if other == axis else 1 for other in range(len(states))] + [-1]
            late = [ageing.overdue(mechanism, state, ageing.days[days]) for state in seen]
            overdue = overdue + np.reshape(late, shape)
            if mechanism in part.mechanisms:
                dfs[mechanism] = np.reshape([ageing.df(mechanism, s)[days] for s in seen], shape)
        over = (total_df(part, dfs) > limit) | (overdue > 0) | too_thin[days]
        missed = misses(site, part, dfs, unrepaired[days]) + overdue + too_thin[days]
        days_over = days_over + over.sum(axis=-1)[np.ix_(*which)]
        of_misses = of_misses + missed.sum(axis=-1)[np.ix_(*which)]
    return days_over, of_misses


def _states_at(ageing, mechanism, plan, cuts):
    stretches = ageing.stretches(mechanism, plan)
    return [state for state, days in stretches for cut in cuts if days.start <= cut < days.stop]
