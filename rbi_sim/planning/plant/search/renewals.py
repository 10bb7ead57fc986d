"""The best plan for each component by itself: inspections, recoating and replacement.

Recoating and replacement change the damage curves, so each set of them is simulated, and the
search for inspections runs on the result. Sets grow by one renewal at a time, in date order.
"""

from dataclasses import replace

import numpy as np

from rbi_sim.arrays import day_keys, ranges, rank_in_group, rows_of
from rbi_sim.constants import Array
from rbi_sim.damage.mechanism import Group
from rbi_sim.damage.registry import INSPECTABLE, MECHANISMS
from rbi_sim.damage.total import total_df
from rbi_sim.days import add_years
from rbi_sim.planning.plant.judging.targets import NEVER, Limits
from rbi_sim.planning.plant.judging.verdict import DAY_OVER, Verdict
from rbi_sim.planning.plant.prices import of_work, search_prices
from rbi_sim.planning.plant.proposals import UNSOLVED, Proposals, Shortcut
from rbi_sim.planning.plant.restrictions import UNMASKED, Restrictions
from rbi_sim.planning.plant.search.batches import best_inspections
from rbi_sim.planning.plant.search.branch_and_bound import (
    GRID_WIDTH,
    NO_RIVALS,
    QUICK_WIDTH,
    SearchBrief,
)
from rbi_sim.planning.plant.search.partial_plans import best_of_each, rounded
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import Steps, renumbered, work_of
from rbi_sim.simulation.plant.engine import replay
from rbi_sim.simulation.plant.history import History

# With more open days than this, renewals are tried on a yearly grid.
_MOST_RENEWAL_DATES = 12
_SETS_KEPT_ON_A_GRID = 2
# Wider than any planning.search_width, which then applies.
_FULL_WIDTH = 10**7


def best_plans(
    history: History, cases: Array, limits: Limits, restrictions: Restrictions | None = None
) -> Proposals:
    """The best further work for some cases of a history, which must be in rising order."""
    restrictions = restrictions or Restrictions()
    width = history.plant.settings.planning.search_width
    width = min(width, QUICK_WIDTH) if restrictions.quick else width
    if not restrictions.renewals:
        return best_inspections(
            history, cases, limits, restrictions, SearchBrief.open(len(cases), width)
        )
    # A quick look comes first, since a renewal may then spare a long search for inspections alone.
    best = best_inspections(
        history, cases, limits, restrictions, SearchBrief.open(len(cases), min(width, QUICK_WIDTH))
    )
    return _RenewalSearch(history, best, limits, restrictions).run()


def renewals_on_offer(plant: Plant, components: Array) -> Steps:
    """A step, without a date, for each recoat and replacement that has a cost and could matter."""
    external = [name for name in INSPECTABLE if MECHANISMS[name].group is Group.EXTERNAL]
    exposed = np.any([plant.damage.active(name) for name in external], axis=0)
    life = plant.components["recoat_life"][plant.configs.component]
    coatable = exposed & (np.where(np.isnan(life), plant.configs["coating_life"], life) > 0)
    coatable = np.bincount(plant.configs.component, coatable, len(plant))[components] > 0
    offered = Steps.join(
        [
            Steps.of(np.flatnonzero(coatable), 0, Action.RECOAT),
            Steps.of(np.arange(len(components)), 0, Action.REPLACE),
        ]
    )
    return offered[
        ~np.isnan(of_work(plant, "cost", renumbered(offered, components[offered.component])))
    ]


def _moment(day: Array, action: Array) -> Array:
    """A number that orders steps by day, and within a day as the simulator takes them."""
    return np.asarray(day * len(Action) + action)


class _RenewalSearch:
    def __init__(
        self, history: History, best: Proposals, limits: Limits, restrictions: Restrictions
    ) -> None:
        self.history, self.plant, self.limits, self.restrictions = (
            history,
            history.plant,
            limits,
            restrictions,
        )
        self.cases, self.components = best.owner, history.components[best.owner]
        # From here on, an owner is a position in `cases`.
        self.best = replace(best, owner=np.arange(len(best)))
        self.shortcuts = best.shortcuts & ~Shortcut.CUT_SHORT.value
        self.on_grid = np.zeros(len(best), dtype=bool)

    def run(self) -> Proposals:
        unfinished = np.flatnonzero(self.best.shortcuts & Shortcut.CUT_SHORT)
        offered = renewals_on_offer(self.plant, self.components)
        owner = offered.component
        cheapest = search_prices(
            self.plant,
            replace(
                offered, component=self.components[owner], day=0 * owner + self.plant.period[1]
            ),
        )
        self.least_shortfall = np.zeros(len(self.best), dtype=int)
        if len(short := np.unique(owner[self.best.shortfall[owner] > 0])):
            self.least_shortfall[short] = self._beyond_renewal(short)
        may_hold_more = self.best.shortfall[owner] > self.least_shortfall[owner]
        offered = offered[may_hold_more | (cheapest <= self.best.cost[owner])]
        if len(offered):
            owners = np.unique(offered.component)
            options, sets = self._dated(offered, owners), self.best[owners]
            while len(sets):
                sets = self._extend(sets, options)
        # Finish the quick looks that could still win: at no renewal, and at the best on a grid.
        renewed = self.best.work[self.best.work.action != Action.INSPECT]
        won = np.intersect1d(
            np.flatnonzero(self.on_grid & (self.best.shortcuts & Shortcut.CUT_SHORT > 0)),
            renewed.component,
        )
        work = work_of(renewed, won)
        if len(owner := np.append(won, unfinished)):
            self._try(
                owner,
                work,
                self.best[owner],
                np.where(np.arange(len(owner)) < len(won), GRID_WIDTH, _FULL_WIDTH),
            )
        return replace(self.best, owner=self.cases, shortcuts=self.shortcuts)

    def _beyond_renewal(self, owners: Array) -> Array:
        """The shortfall before any work can start, and from damage that a new part
        would have too.
        """
        plant, history, periods = self.plant, self.history, self.history.periods()
        opens = [d for d, _ in plant.calendar.turnarounds if d >= plant.period[0]]
        opens += plant.calendar.days[plant.calendar.open_days("", shutdown=False)][:1].tolist()
        opening = min(opens, default=plant.period[0])
        owner, rows = rows_of(periods.case, self.cases[owners])
        step, config = periods.step[rows], history.config[periods.step[rows]]
        dfs = {
            name: np.where(fixed.active[config], fixed.df[config], 0.0)
            for name, fixed in plant.damage.uninspectable.items()
        }
        total = total_df(history.with_supplied(dfs, step), *history.locality(step)) + 0 * step
        missed = total[:, None] > self.limits.dfs[config]
        weight = missed.sum(axis=1) + DAY_OVER * missed.any(axis=1)
        days = np.maximum(periods.end[rows] - np.maximum(periods.start[rows], opening), 0)
        later = np.bincount(owner, weight * days, len(owners)).astype(int)
        if opening == plant.period[0]:
            return later
        idle = replay(history, self.cases[owners], Steps.none())
        from_opening = Verdict(idle, self.limits, np.full(len(owners), opening))
        return np.asarray(later + Verdict(idle, self.limits).shortfall - from_opening.shortfall)

    def _deadlines(self, owners: Array) -> Array:
        """By owner, the first days over any target and under the wall's, with and without the
        inspections so far.
        """
        days = np.full((len(self.best), 4), NEVER)
        for column, work in enumerate((Steps.none(), work_of(self.best.work, owners))):
            verdict = Verdict(replay(self.history, self.cases[owners], work), self.limits)
            thin = np.where(verdict.thin_from < verdict.periods.end, verdict.thin_from, NEVER)
            days[owners, column] = verdict.first_day
            np.minimum.at(days[:, 2 + column], owners[verdict.periods.case], thin)
        return days

    def _dated(self, offered: Steps, owners: Array) -> Steps:
        """Each renewal on each day to be tried, in order."""
        plant, calendar, restrictions = (
            self.plant,
            self.plant.calendar,
            self.restrictions[self.cases],
        )
        deadlines, (first, last) = self._deadlines(owners), plant.period
        steps = self.history.steps
        start = steps.day[np.searchsorted(steps.component, self.cases)] + 1
        if restrictions.not_before is not None:
            start = np.maximum(start, restrictions.not_before)
        yearly = add_years(first, np.arange((last - first) // 365 + 1))
        components = self.components[offered.component]
        shutdown = of_work(plant, "shutdown", renumbered(offered, components)) == 1
        rows, days = [], []
        for row, owner in enumerate(offered.component.tolist()):
            unit = plant.components["unit"][components[row]]
            mask = calendar.open_days(unit, shutdown=bool(shutdown[row]))
            if (
                restrictions.mask_of_case is not None
                and restrictions.mask_of_case[owner] != UNMASKED
            ):
                mask = mask & restrictions.day_masks[restrictions.mask_of_case[owner]]
            tried = calendar.days[mask & (calendar.days >= start[owner])]
            due = deadlines[owner][deadlines[owner] < NEVER]
            # Leave the margin before each but the first, which inspection alone may put off.
            for day in due[1:].tolist() if calendar.margin else ():
                in_time = max([*tried[:1], day - calendar.margin])
                tried = tried[(tried <= in_time) | (tried > day)]
            if len(tried) > _MOST_RENEWAL_DATES:
                wanted = np.concatenate([yearly, due - calendar.margin])
                nearest = np.searchsorted(tried, wanted, side="right") - 1
                tried = np.unique(tried[np.maximum(nearest, 0)])
                self.shortcuts[owner] |= Shortcut.DATE_GRID
                self.on_grid[owner] = True
            rows.append(np.full(len(tried), row))
            days.append(tried)
        return replace(offered[np.concatenate(rows)], day=np.concatenate(days)).in_order()

    def _extend(self, sets: Proposals, options: Steps) -> Proposals:
        """Try each set with one more renewal. Returns the new sets that are worth extending."""
        plant, best = self.plant, self.best
        renewals = sets.work[sets.work.action != Action.INSPECT]
        latest = np.full(len(sets), -NEVER // 2)
        np.maximum.at(latest, renewals.component, _moment(renewals.day, renewals.action))
        keys = day_keys(options.component, _moment(options.day, options.action))
        parent, option = ranges(
            np.searchsorted(keys, day_keys(sets.owner, latest), side="right"),
            np.searchsorted(options.component, sets.owner, side="right"),
        )
        owner = sets.owner[parent]
        work = Steps.join(
            [work_of(renewals, parent), renumbered(options[option], np.arange(len(option)))]
        )
        cost = self._cost(owner, work)
        worth = np.flatnonzero(
            (best.shortfall[owner] > self.least_shortfall[owner])
            | (rounded(cost) <= rounded(best.cost[owner]))
        )
        parent, owner, work = parent[worth], owner[worth], work_of(work, worth)
        if not len(worth):
            return sets[worth]

        # On a grid, a set that is no better than the best may still be the start of one that is.
        on_grid = self.on_grid[owner]
        to_beat = Proposals.join([best, sets])[np.where(on_grid, len(best) + parent, owner)]
        tried = self._try(owner, work, to_beat, np.where(on_grid, QUICK_WIDTH, _FULL_WIDTH))
        order = np.lexsort((tried.earliness, tried.cost, tried.shortfall, owner))
        width = np.where(on_grid, _SETS_KEPT_ON_A_GRID, plant.settings.planning.search_width)[order]
        room = rank_in_group(owner[order]) < width
        self.shortcuts[owner[order][~room & ~on_grid[order]]] |= Shortcut.CUT_SHORT
        return tried[order[room & (~on_grid | (tried.shortfall < UNSOLVED))[order]]]

    def _cost(self, owner: Array, work: Steps) -> Array:
        prices = search_prices(self.plant, renumbered(work, self.components[owner[work.component]]))
        return np.bincount(work.component, prices, len(owner))

    def _try(self, owner: Array, work: Steps, to_beat: Proposals, width: Array) -> Proposals:
        """Find the inspections for some sets of renewals, and keep any plan that is the
        best yet.
        """
        # The quick looks at one owner's sets are rivals, of which only the best are taken further.
        rivals = np.where(width == QUICK_WIDTH, owner, NO_RIVALS)
        cost, waits = self._cost(owner, work), self.plant.period[1] + 1 - work.day
        found = best_inspections(
            replay(self.history, self.cases[owner], work),
            np.arange(len(owner)),
            self.limits,
            self.restrictions[self.cases[owner]],
            SearchBrief(
                to_beat.shortfall,
                to_beat.cost - cost,
                np.minimum(width, self.plant.settings.planning.search_width),
                rivals,
            ),
        )
        tried = replace(
            found,
            owner=owner,
            work=Steps.join([work, found.work]),
            cost=found.cost + cost,
            earliness=found.earliness + np.bincount(work.component, waits, len(owner)).astype(int),
        )
        in_full = width == _FULL_WIDTH
        np.bitwise_or.at(self.shortcuts, owner[in_full], found.shortcuts[in_full])
        both = Proposals.join([self.best, tried])
        self.best = both[best_of_each(both.owner, both.shortfall, both.cost, both.earliness)]
        return tried
