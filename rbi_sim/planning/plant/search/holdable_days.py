"""The days on which inspection might hold each aim, once those that nothing could are set aside.

The search then has to reach a shortfall of zero, where it can, and so can prune on cost alone.
"""

from dataclasses import dataclass

import numpy as np

from rbi_sim.arrays import day_keys, first_true, rows_of, starts_of_groups
from rbi_sim.constants import Array
from rbi_sim.planning.plant.search.aim_columns import ANY
from rbi_sim.planning.plant.search.damage_model import DamageModel
from rbi_sim.planning.plant.search.inspection_offers import MOST_INSPECTIONS


@dataclass(frozen=True)
class Stretches:
    """Days [start, end) within one period of the model, in order of case and day."""

    case: Array
    period: Array
    start: Array
    end: Array
    holdable: Array  # stretches by aims
    unavoidable: Array  # by case: the shortfall that any plan has

    def on(self, case: Array, day: Array) -> Array:
        keys = day_keys(self.case, self.start)
        return np.asarray(np.searchsorted(keys, day_keys(case, day), side="right") - 1)


def stretches_of(model: DamageModel) -> Stretches:
    case, start = _breakpoints(model)
    period = model.period_on(case, start)
    continues = np.append(case[1:] == case[:-1], False)
    end = np.minimum(np.where(continues, np.roll(start, -1), model.length), model.end[period])
    lost_from = _lost_from(model, period, start, end)
    thin_days = np.maximum(model.end - model.thin_from, 0)
    unavoidable = np.bincount(case, (end[:, None] - lost_from) @ model.aims.weights, model.cases)
    unavoidable += np.bincount(model.case, thin_days, model.cases)

    # Split wherever an aim is lost, and then join neighbours that leave the same aims.
    row, aim = np.nonzero(lost_from < end[:, None])
    row, start = np.append(np.arange(len(case)), row), np.append(start, lost_from[row, aim])
    order = np.unique(day_keys(row, start), return_index=True)[1]
    row, start = row[order], start[order]
    holdable, period = lost_from[row] > start[:, None], period[row]
    begins = starts_of_groups(period)
    begins[1:] |= (holdable[1:] != holdable[:-1]).any(axis=1)
    period, start = period[begins], start[begins]
    ends = np.where(np.roll(starts_of_groups(period), -1), model.end[period], np.roll(start, -1))
    return Stretches(
        model.case[period], period, start, ends, holdable[begins], unavoidable.astype(np.int64)
    )


def _lost_from(model: DamageModel, period: Array, start: Array, end: Array) -> Array:
    """By stretch and aim, the first day that even the most inspection misses, or the end."""
    ready = model.offers.ready.reshape(model.mechanism.shape)[model.case[period]]

    def missed(rows: Array, day: Array) -> Array:
        best = model.at_best(period[rows], day, model.no_credit(len(rows)), ready[rows])
        return model.aims.missed(period[rows], day, *best)

    lost_from = np.repeat(end[:, None], len(model.aims.weights), axis=1)
    # What holds with no inspection needs no search for the best.
    none = model.no_credit(len(period))
    at_last = model.aims.missed(
        period, end - 1, model.dfs(period, end - 1, none), model.due[period]
    )
    doubtful = np.flatnonzero(at_last.any(axis=1))
    at_last[doubtful] = missed(doubtful, end[doubtful] - 1)
    doubtful = np.flatnonzero(at_last.any(axis=1))
    at_first = np.zeros_like(at_last)
    at_first[doubtful] = missed(doubtful, start[doubtful])
    row, aim = np.nonzero(at_last)
    lost_from[row, aim] = first_true(
        start[row],
        np.where(at_first[row, aim], start[row], end[row] - 1),
        lambda rows, day: missed(row[rows], day)[np.arange(len(rows)), aim[rows]],
    )
    lost_from[:, ANY] = np.minimum(
        lost_from.min(axis=1), np.clip(model.thin_from[period], start, end)
    )
    return lost_from


def _breakpoints(model: DamageModel) -> tuple[Array, Array]:
    """Each day on which a period starts, or one more inspection becomes possible."""
    offers, slots = model.offers, len(model.slots)
    cases, days = [model.case], [model.start]
    # Credit starts again after a replacement, and so does the chain of possible inspections.
    counts_from = model.counts_from(np.arange(len(model.case)))
    fresh = np.ones(counts_from.shape, dtype=bool)
    fresh[1:] = counts_from[1:] != counts_from[:-1]
    period, slot = np.nonzero(fresh | starts_of_groups(model.case)[:, None])
    pair = model.pair(model.case[period], slot)
    start = np.maximum(offers.ready[pair], counts_from[period, slot])

    sets = np.column_stack([offers.any_days[pair], offers.days[pair]])
    sets[:, 1:][sets[:, 1:] == sets[:, :1]] = 0
    row, column = np.nonzero(sets)
    owner, open_days = pair[row] // max(slots, 1), sets[row, column]
    # A dense set opens again after each scheduled inspection.
    reopens = offers.open[:, 1:] & ~offers.open[:, :-1] & offers.dense[:, None]
    which, eve = np.nonzero(reopens)
    user, at = rows_of(which, open_days)
    cases.append(owner[user])
    days.append(np.maximum(eve[at] + 1, model.start[np.searchsorted(model.case, owner[user])]))
    day = offers.next[
        open_days, np.where(offers.dense[open_days], start[row], offers.ready[pair[row]])
    ]
    for _ in range(max(MOST_INSPECTIONS, offers.open_before[~offers.dense, -1].max())):
        going = day < model.length
        owner, open_days, day = owner[going], open_days[going], day[going]
        if not len(day):
            break
        cases.append(owner)
        days.append(day)
        day = offers.next[open_days, np.where(offers.dense[open_days], offers.after[day], day + 1)]
    case, day = np.concatenate(cases), np.concatenate(days)
    rows = np.unique(day_keys(case, day), return_index=True)[1]
    return case[rows], day[rows]
