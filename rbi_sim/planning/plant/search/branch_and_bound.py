"""Branch and bound for the best inspections of each case, a whole batch at a time.

A partial plan runs on until the first day on which it misses an aim that could be held. Then it
branches: one more inspection, or giving those days up. Plans that cannot beat the best so far, or
that another is as good as in every way, are dropped.
"""

from dataclasses import dataclass

import numpy as np

from rbi_sim.arrays import Columns, first_true
from rbi_sim.constants import Array
from rbi_sim.planning.plant.judging.targets import NEVER
from rbi_sim.planning.plant.proposals import UNSOLVED, Proposals, Shortcut
from rbi_sim.planning.plant.search.branching import Moves
from rbi_sim.planning.plant.search.damage_model import NOT_YET, Credit, DamageModel
from rbi_sim.planning.plant.search.holdable_days import stretches_of
from rbi_sim.planning.plant.search.inspection_offers import MOST_INSPECTIONS
from rbi_sim.planning.plant.search.inspection_trail import NO_INSPECTION
from rbi_sim.planning.plant.search.partial_plans import (
    PartialPlans,
    best_of_each,
    narrowed,
    rounded,
    undominated,
)
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.steps import Steps

# The partial plans kept in a first look, and where dates are on a grid and so inexact anyway.
QUICK_WIDTH, GRID_WIDTH = 6, 24
NO_RIVALS = -1


@dataclass(frozen=True)
class SearchBrief(Columns):
    """What is asked of the search, by case."""

    shortfall: Array  # to beat, or UNSOLVED. A case that cannot beat it is left UNSOLVED.
    cost: Array
    width: Array  # the most partial plans to keep
    rivals: Array  # cases with one number are alternatives, of which one is wanted; or NO_RIVALS

    @classmethod
    def open(cls, cases: int, width: int) -> "SearchBrief":
        each = np.ones(cases, dtype=np.int64)
        return cls(UNSOLVED * each, np.inf * each, width * each, NO_RIVALS * each)


def search(model: DamageModel, brief: SearchBrief) -> Proposals:
    """The best inspections for each case of the model, in up to three passes."""
    run, width = _Search(model, brief), brief.width
    # 1. A narrow pass finds a good plan quickly.
    cut = run.first_look(np.minimum(width, QUICK_WIDTH))
    # 2. That prunes a wide pass, over the cases that the first cut short.
    wider = width[cut] > QUICK_WIDTH
    cut = np.union1d(cut[~wider], run.sweep(cut[wider], width))
    run.moves.shortcuts[cut] |= Shortcut.CUT_SHORT
    # 3. Only where an inspection stood in the way of the next is it tried on earlier days too.
    run.moves.shortcuts[run.lacks_room & (width <= QUICK_WIDTH)] |= Shortcut.CUT_SHORT
    again, run.moves.thorough = np.flatnonzero(run.lacks_room & (width > QUICK_WIDTH)), True
    run.moves.shortcuts[run.sweep(again, np.minimum(width, GRID_WIDTH))] |= Shortcut.DATE_GRID
    return run.result()


@dataclass(frozen=True)
class _Outlook:
    """What further inspection could do for some plans on a day."""

    missed: Array  # by aim, as things are
    lost: Array  # by aim, whatever is done
    needed: Array  # by slot: whether it must be inspected for every aim to hold
    helps: Array  # by slot: whether inspecting it could bring some aim nearer


class _Search:
    """Holds the best plan so far for each case. `sweep` is the branch and bound itself."""

    def __init__(self, model: DamageModel, brief: SearchBrief) -> None:
        self.brief = brief
        self.model, self.stretches = model, stretches_of(model)
        self.moves = moves = Moves(model, self.stretches)
        self.first_stretch, self.stop_stretch = (
            np.searchsorted(self.stretches.case, np.arange(model.cases), side)
            for side in ("left", "right")
        )
        self.best_shortfall = brief.shortfall - self.stretches.unavoidable
        self.best_cost, self.best_earliness = brief.cost.astype(float), np.full(model.cases, NEVER)
        self.best_action, self.solved = (
            np.full(model.cases, NO_INSPECTION),
            np.zeros(model.cases, dtype=bool),
        )
        self.lacks_room = np.zeros(model.cases, dtype=bool)

        offered = ~np.isnan(moves.price)
        self.cheapest = np.where(offered, moves.price, np.inf).min(axis=2) * model.discount[-1]
        self.firm_matters = (offered & moves.firm).any(axis=2)
        few = model.offers.few[model.offers.any_days].reshape(model.mechanism.shape)
        self.restart_must_match = few & model.is_wall

    def first_look(self, width: Array) -> Array:
        """Of rival cases, those that may hold most go first, and the rest must then
        hold as much.
        """
        unavoidable, rivals = self.stretches.unavoidable, self.brief.rivals

        def least_of_rivals(values: Array) -> Array:
            least = np.full(rivals.max(initial=0) + 2, UNSOLVED)
            np.minimum.at(least, rivals, values)
            return np.where(rivals == NO_RIVALS, values, least[rivals])

        leads = unavoidable == least_of_rivals(unavoidable)
        cut = self.sweep(np.flatnonzero(leads), width)
        # Rivals are ranked on this look, so a lead must not lose days for want of earlier dates.
        hemmed_in = leads & (rivals != NO_RIVALS) & self.lacks_room & (self.best_shortfall > 0)
        self.moves.thorough = True
        self.sweep(np.flatnonzero(hemmed_in), np.full(len(width), GRID_WIDTH))
        self.moves.thorough = False
        found = least_of_rivals(self.best_shortfall + unavoidable) - unavoidable
        tighter = ~leads & (found < self.best_shortfall)
        self.best_shortfall[tighter], self.best_cost[tighter] = found[tighter], np.inf
        return np.union1d(
            cut, self.sweep(np.flatnonzero(~leads & (self.best_shortfall >= 0)), width)
        )

    def sweep(self, cases: Array, width: Array) -> Array:
        """Search some cases, keeping `width` plans each. Returns those that it cut short."""
        plans, cut = self._roots(cases), [np.zeros(0, dtype=int)]
        while len(plans):
            # Run on to the next miss.
            plans = self._advance(plans)
            # Bound: drop those that cannot beat the best, or that another is as good as.
            plans = plans[self._may_improve(plans, plans.cost)]
            plans = undominated(
                plans,
                self.stretches.period[plans.stretch],
                self.firm_matters[plans.case],
                self.restart_must_match[plans.case],
            )
            self._note_lack_of_room(plans)
            plans, lost = narrowed(self._promising(plans), width)
            cut.append(lost)
            # Branch: one more inspection, or giving the days up.
            plans = self._branch(plans)
        return np.unique(np.concatenate(cut))

    def _roots(self, cases: Array) -> PartialPlans:
        """For each case, the plan with no inspections."""
        model, zero = self.model, np.zeros(len(cases), dtype=int)
        credit, ready = (
            model.no_credit(len(cases)),
            model.offers.ready.reshape(model.mechanism.shape),
        )
        return PartialPlans(
            case=cases,
            stretch=self.first_stretch[cases],
            day=zero.copy(),
            shortfall=zero.copy(),
            given_up=np.zeros((len(cases), len(model.aims.weights)), dtype=np.int32),
            settled_on=zero.copy(),
            cost=np.zeros(len(cases)),
            earliness=zero.copy(),
            last_action=zero + NO_INSPECTION,
            counts=credit.counts,
            restart=credit.restart,
            due=credit.due,
            ready=ready[cases],
            free_from=ready[cases],
            pinned=np.zeros(credit.due.shape, dtype=bool),
        )

    def _advance(self, plans: PartialPlans) -> PartialPlans:
        """Move each plan to the next day on which it misses an aim. Those with none are
        finished.
        """
        stretches = self.stretches
        rows = np.flatnonzero(plans.stretch < self.stop_stretch[plans.case])
        while len(rows):
            stretch, given_up = plans.stretch[rows], plans.given_up[rows]
            start = np.maximum(plans.day[rows], stretches.start[stretch])
            waived = given_up > start[:, None]
            end = np.minimum(stretches.end[stretch], np.where(waived, given_up, NEVER).min(axis=1))
            plans.day[rows] = self._first_miss(
                stretches.period[stretch],
                plans.credit[rows],
                stretches.holdable[stretch] & ~waived,
                start,
                end,
            )
            rows = rows[plans.day[rows] >= end]
            self._enter_next(plans, rows[plans.day[rows] >= stretches.end[plans.stretch[rows]]])
            rows = rows[plans.stretch[rows] < self.stop_stretch[plans.case[rows]]]
        finished = plans.stretch >= self.stop_stretch[plans.case]
        self._keep_best(plans[finished])
        return plans[~finished]

    def _first_miss(
        self, period: Array, credit: Credit, wanted: Array, start: Array, end: Array
    ) -> Array:
        model = self.model
        curves, due = model.curves(period, credit), model.next_due(period, credit)

        def misses(rows: Array, day: Array) -> Array:
            missed = model.aims.missed(period[rows], day, curves(rows, day), due[rows])
            return np.asarray((missed & wanted[rows]).any(axis=1))

        return first_true(start, end, misses)

    def _enter_next(self, plans: PartialPlans, rows: Array) -> None:
        plans.stretch[rows] += 1
        rows = rows[plans.stretch[rows] < self.stop_stretch[plans.case[rows]]]
        left, entered = (self.stretches.period[plans.stretch[rows] - back] for back in (1, 0))
        kept = self._carried(plans.credit[rows], left, entered)
        changed = (kept.counts != plans.counts[rows]).any(axis=(1, 2))
        plans.settled_on[rows] = np.maximum(plans.settled_on[rows], plans.day[rows] * changed)
        plans.counts[rows], plans.restart[rows] = kept.counts, kept.restart

    def _carried(self, credit: Credit, period: Array, later: Array) -> Credit:
        """What is left of planned credit in a later period. A wall's reading outlasts
        its credit.
        """
        lasts = self.model.credit_from[period] == self.model.credit_from[later]
        restart = np.where(lasts | self.model.is_wall, credit.restart, NOT_YET)
        return Credit(credit.counts * lasts[:, :, None], restart, credit.due)

    def _keep_best(self, plans: PartialPlans) -> None:
        plans = plans[best_of_each(plans.case, plans.shortfall, plans.cost, plans.earliness)]
        plans = plans[self._may_improve(plans, plans.cost)]
        self.best_shortfall[plans.case], self.best_cost[plans.case] = plans.shortfall, plans.cost
        self.best_earliness[plans.case] = plans.earliness
        self.best_action[plans.case], self.solved[plans.case] = plans.last_action, True

    def _may_improve(self, plans: PartialPlans, cost: Array, more: Array | int = 0) -> Array:
        """Whether each plan could still be the best, at a cost and with `more` shortfall."""
        shortfall, best = plans.shortfall + more, self.best_shortfall[plans.case]
        cost, best_cost = rounded(cost), rounded(self.best_cost[plans.case])
        later = plans.earliness < self.best_earliness[plans.case]
        cheaper = (cost < best_cost) | (cost == best_cost) & later
        return np.asarray((shortfall < best) | (shortfall == best) & cheaper)

    def _note_lack_of_room(self, plans: PartialPlans) -> None:
        """Mark the cases that might gain if an inspection came earlier, to make room."""
        price = np.where(self.moves.lacks_room(plans), self.cheapest[plans.case], np.inf)
        price = price.min(axis=1, initial=np.inf)
        self.lacks_room[
            plans.case[np.isfinite(price) & self._may_improve(plans, plans.cost + price)]
        ] = True

    def _outlook(self, plans: PartialPlans, stretch: Array, day: Array) -> _Outlook:
        model, aims, period = self.model, self.model.aims, self.stretches.period[stretch]
        credit = self._carried(plans.credit, self.stretches.period[plans.stretch], period)
        wanted = self.stretches.holdable[stretch] & (plans.given_up <= day[:, None])
        dfs, due = model.dfs(period, day, credit), model.next_due(period, credit)
        lowest, latest = model.at_best(period, day, credit, plans.ready)
        # Judged in one pass: as things are, at best, and at best but for each slot that could gain.
        row, slot = np.nonzero(lowest != dfs)
        but_for_one = lowest[row]
        but_for_one[np.arange(len(row)), slot] = dfs[row, slot]
        rows = np.concatenate([np.arange(len(plans)), np.arange(len(plans)), row])
        judged = aims.missed(
            period[rows],
            day[rows],
            np.concatenate([dfs, lowest, but_for_one]),
            np.concatenate([due, latest, latest[row]]),
        )
        missed, at_best, without = np.split(judged & wanted[rows], [len(plans), 2 * len(plans)])
        lost = at_best & missed
        needed = np.repeat(at_best.any(axis=1, keepdims=True), len(model.slots), axis=1)
        needed[row, slot] = without.any(axis=1)
        needed |= missed[:, aims.intervals]
        curable = missed & ~lost
        by_df = curable[:, aims.totals].any(axis=1, keepdims=True) | curable[:, aims.alone]
        return _Outlook(missed, lost, needed, by_df & (lowest < dfs) | curable[:, aims.intervals])

    def _promising(self, plans: PartialPlans) -> PartialPlans:
        """Drop plans that a look at the last day shows cannot beat the best."""
        last = self.stop_stretch[plans.case] - 1
        outlook = self._outlook(plans, last, self.stretches.end[last] - 1)
        to_come = np.where(outlook.needed, self.cheapest[plans.case], 0).sum(axis=1)
        holding = ~outlook.lost.any(axis=1) & self._may_improve(plans, plans.cost + to_come)
        return plans[holding | self._may_improve(plans, plans.cost, 1)]

    def _branch(self, plans: PartialPlans) -> PartialPlans:
        moves, outlook = self.moves, self._outlook(plans, plans.stretch, plans.day)
        may_give_up = self._may_improve(plans, plans.cost, 1)
        # If all must hold and some slot must be inspected, the order is free, so take that first.
        forced = outlook.needed & ~may_give_up[:, None]
        first_forced = forced & (np.cumsum(forced, axis=1) == 1)
        chosen = np.where(forced.any(axis=1, keepdims=True), first_forced, outlook.helps)
        chosen &= self._may_improve(plans, plans.cost, outlook.lost @ self.model.aims.weights)[
            :, None
        ]
        chosen &= plans.counts.sum(axis=2) < MOST_INSPECTIONS
        row, slot, grade = np.nonzero(chosen[:, :, None] & ~np.isnan(moves.price[plans.case]))
        price = moves.price[plans.case[row], slot, grade] * self.model.discount[plans.day[row]]
        affordable = self._may_improve(plans[row], plans.cost[row] + price)
        inspected = moves.inspected(plans, row[affordable], slot[affordable], grade[affordable])
        resigned = moves.given_up(plans[may_give_up], outlook.missed[may_give_up])
        return PartialPlans.join([inspected, resigned[self._may_improve(resigned, resigned.cost)]])

    def result(self) -> Proposals:
        model, cases = self.model, np.arange(self.model.cases)
        work = [
            Steps.of(
                done.plan,
                done.day + model.first,
                Action.INSPECT,
                mechanism=model.mechanism[done.plan, done.slot],
                grade=done.grade,
            )
            for done in self.moves.trail.walk(cases, self.best_action)
        ]
        return Proposals(
            cases,
            Steps.join(work),
            np.where(self.solved, self.best_shortfall + self.stretches.unavoidable, UNSOLVED),
            self.best_cost,
            self.best_earliness,
            self.moves.shortcuts,
        )
