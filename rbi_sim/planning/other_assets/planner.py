"""One kind's assets under the plant's turnarounds and caps."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rbi_sim.assets.kind import Assets, Job, Work
from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.planning.assets import PlannedAssets
from rbi_sim.planning.choice.caps import Cap, caps_of
from rbi_sim.planning.choice.jobs import Jobs, discount, in_turnaround
from rbi_sim.planning.choice.offers import Candidates, Offer
from rbi_sim.planning.choice.selection import Choice
from rbi_sim.planning.other_assets import tables
from rbi_sim.planning.other_assets.open_days import OpenDays, waits_for_turnarounds
from rbi_sim.planning.other_assets.pricing import Pricing
from rbi_sim.planning.other_assets.search import DueWork, Plans, Search, commitments
from rbi_sim.planning.plant.judging.targets import risk_basis
from rbi_sim.planning.status import Cause
from rbi_sim.problems import Messages, Note
from rbi_sim.scenario.plant.steps import ComponentSteps
from rbi_sim.simulation.assets.history import AssetHistory, LinkedComponents

# Plans that keep out of a tight cap's period are tried for this many caps, one at a time.
_CAPS_AVOIDED = 4
# Each of these takes a search of its own.
_MOST_SEARCHED_AGAIN = 30
_SAMPLES = (np.arange(4) + 0.5) / 4


class KindPlanner:
    def __init__(
        self,
        assets: Assets[Any],
        plant_work: Callable[[], ComponentSteps],
        known_jobs: pd.DataFrame | None = None,
    ) -> None:
        """`plant_work` gives the components' plan, which is settled before this kind's.
        `known_jobs` are those of the scenario's programme.
        """
        self.assets, self._plant_work, self._known_jobs = assets, plant_work, known_jobs
        self._follow_the_plant()
        self._offered: Plans | None = None

    def _follow_the_plant(self) -> None:
        self._linked_to = self._plant_work()
        self.plant = LinkedComponents(self.assets, self._linked_to)
        self.pricing = Pricing(self.assets, self._linked_to)
        self.unplanned = AssetHistory(self.assets, self.plant)
        self.committed, self.not_before = commitments(self.unplanned, self._known_jobs)
        self.tried = self._search([]).plans()
        if len(self.committed):
            self._release_what_is_too_late()
        self.best = self.tried.only(self.tried.scores.best)

    def _release_what_is_too_late(self) -> None:
        """Committed work stays put, unless other work would now hold more and none is deferred."""
        held, every = self.tried.scores[self.tried.scores.best], self.committed
        asset = np.unique(every.case)
        asset = asset[(held.days_over[asset] > 0) & (self.not_before[asset] < self.assets.today)]
        free = replace(self._search([]), committed=every[:0]).plans(asset).scores
        released = asset[free.days_over[free.best] < held.days_over[asset]]
        if len(released):
            self.committed = every[~np.isin(every.case, released)]
            self.tried = self._search([]).plans()

    def _search(self, closed: list[range]) -> Search:
        open_days = OpenDays(self.assets, closed)
        return Search(
            self.assets,
            self.plant,
            open_days,
            self.pricing.access_left,
            self.committed,
            self.not_before,
        )

    def _jobs(self, work: Work) -> Jobs:
        return self.pricing.jobs(work.case, work)

    def jobs(self) -> Jobs:
        return self._jobs(self.best.work)

    def jobs_done(self) -> Jobs:
        return self.pricing.jobs_done(self._known_jobs, self.assets.today)

    def offer(self, tight: list[Cap]) -> Offer:
        settings, jobs = self.assets.site.settings, self.jobs()
        avoided = [[cap] for cap in tight[:_CAPS_AVOIDED]] + [tight] * (len(tight) > 1)
        parts = [self.tried]
        for caps in avoided:
            inside = np.any([cap.covers(settings, jobs) for cap in caps], axis=0)
            search = self._search([cap.days for cap in caps])
            plans = search.plans(np.unique(self.best.work.case[inside]))
            parts.append(plans.only(plans.scores.best))
        plans = Plans.join(parts)
        plans = self._offered = plans.only(plans.scores.order)
        scores, work = plans.scores, plans.work
        own_best, asset = scores.best[scores.asset], scores.asset[work.case]
        best = scores[own_best]
        jobs = self.pricing.jobs(asset, work, work.case)
        access = self.pricing.access_left(asset, work.day) * discount(settings, work.day)
        excess = self._excess_risk(plans)
        days_over = np.maximum(scores.days_over - best.days_over, 0)
        candidates = Candidates.of(
            scores.asset,
            scores.cost - np.bincount(work.case, access, len(own_best)),
            earliness=scores.earliness,
            falls_short=days_over + np.maximum(scores.missed - best.missed, 0),
            days_over=days_over,
            excess_risk=np.maximum(excess - excess[own_best], 0),
        )
        return Offer(candidates, jobs)

    def _excess_risk(self, plans: Plans) -> Array:
        """By plan, the risk above target summed over the years, in the plant's own measure."""
        assets, count = self.assets, len(plans.scores.asset)
        if (basis := risk_basis(assets.site.plant)) not in assets.limits:
            return np.zeros(count)
        history = AssetHistory(assets, self.plant, plans.work, plans.scores.asset)
        over = history.stretches[history.stretches.risk_from < history.stretches.end]
        state, days, total = history.states[over.step], over.end - over.risk_from, np.zeros(count)
        for share in _SAMPLES:
            risk = assets.results(state, over.risk_from + (share * days).astype(int), self.plant)
            excess = np.fmax(risk[basis] - assets.limits[basis][state.asset], 0)
            total += np.bincount(over.case, excess * days / DAYS_PER_YEAR / len(_SAMPLES), count)
        return total

    def planned(self, choice: Choice | None, fits: Callable[[Jobs], bool]) -> PlannedAssets:
        work = wanted = self.best.work
        if choice is not None and self._offered is not None:
            work = wanted = self._work_of(choice.picked)
            if choice.sufficient is not None:
                wanted = self._work_of(choice.sufficient)
            # The caps may have changed the plant's work, and so the DFs that these assets read.
            if not np.array_equal(self._plant_work().identities, self._linked_to.identities):
                self._follow_the_plant()
                if fits(self.jobs()):
                    work = wanted = self.best.work
            work = self._with_the_room_left(work, fits)
        why = choice.why_deferred if choice else Cause.BUDGET
        history, actions, status = self._replayed(work, why)
        deferred, messages = pd.DataFrame(), Messages()
        if (short := (status["status"] == "deferred").to_numpy()).any():
            instead = wanted[short[wanted.case]]
            replay = AssetHistory(self.assets, self.plant, instead)
            deferred = tables.deferred_table(
                tables.actions_table(replay, instead, self.pricing), actions
            )
            message = f"work on a {self.assets.noun} is put off, to fit the caps"
            messages.warn(message, self.assets.names[short])
        return PlannedAssets(
            actions,
            status,
            self._jobs(work),
            self._jobs(wanted),
            [*messages.notes, *self._notes(history, work)],
            tables.decisions_table(history, status),
            deferred,
            histories=[history],
        )

    def _with_the_room_left(self, work: DueWork, fits: Callable[[Jobs], bool]) -> DueWork:
        """Search again for the assets that the caps left short, in the periods that have room.

        The candidates were made before it was known which periods the others would fill.
        """
        over = AssetHistory(self.assets, self.plant, work).days_over[0]
        lost = over - self.best.scores.days_over
        worst_first = np.argsort(-lost, kind="stable")[
            : min((lost > 0).sum(), _MOST_SEARCHED_AGAIN)
        ]
        for asset in worst_first.tolist():
            others = work[work.case != asset]
            closures = dict.fromkeys(
                self._full_periods(others, asset, job, fits) for job in self.assets.offered
            )
            plans = Plans.join([self._search(list(c)).plans(np.array([asset])) for c in closures])
            order = plans.scores.order
            for row in order[plans.scores.days_over[order] < over[asset]].tolist():
                own = plans.work[plans.work.case == row]
                tried = DueWork.join([others, replace(own, case=0 * own.case + asset)])
                if fits(self._jobs(tried)):
                    work = tried[np.argsort(tried.case, kind="stable")]
                    break
        return work

    def _full_periods(
        self, others: Work, asset: int, job: Job, fits: Callable[[Jobs], bool]
    ) -> tuple[range, ...]:
        """The years and turnarounds whose caps leave no room for one more job on an asset."""
        rest, own, open_days = self._jobs(others), np.array([asset]), OpenDays(self.assets)
        periods = [cap.days for cap in caps_of(self.assets.site.settings, rest[:0])]
        return tuple(
            days
            for days in dict.fromkeys(periods)
            if (day := open_days.last_by(own, np.array([days.stop - 1]))) >= days.start
            and not fits(Jobs.join([rest, self._jobs(Work.of(own, day, *job))]))
        )

    def _work_of(self, picked: Array) -> DueWork:
        assert self._offered is not None
        plans = self._offered.only(np.sort(picked))
        return replace(plans.work, case=plans.scores.asset[plans.work.case])

    def _replayed(
        self, work: DueWork, why: Cause
    ) -> tuple[AssetHistory, pd.DataFrame, pd.DataFrame]:
        history, best = AssetHistory(self.assets, self.plant, work), self.best.scores
        actions, (over, missed) = (
            tables.actions_table(history, work, self.pricing),
            history.days_over,
        )
        short = (over > best.days_over) | ((over == best.days_over) & (missed > best.missed))
        cost = actions["cost"].to_numpy()
        return history, actions, tables.status_table(history, self.unplanned, cost, short, why)

    def judged(self, given: Work) -> PlannedAssets:
        """A plan that the user gives, in place of the search's."""
        assets, messages = self.assets, Messages()
        work = DueWork.unexplained(given[np.lexsort((given.day, given.case))])
        history, actions, status = self._replayed(work, Cause.PLAN_TOO_LIGHT)
        stopped = in_turnaround(assets.site.settings, assets.register["unit"][work.case], work.day)
        if (outside := waits_for_turnarounds(assets)[work.case] & ~stopped).any():
            message = f"work on a {assets.noun} needs a turnaround, and is planned outside one"
            messages.warn(message, assets.names[work.case[outside]])
        jobs = self._jobs(work)
        return PlannedAssets(actions, status, jobs, jobs, messages.notes, histories=[history])

    def _notes(self, history: AssetHistory, work: Work) -> list[Note]:
        assets, messages, settings = self.assets, Messages(), self.assets.site.settings
        noun, busy = assets.noun, np.isin(np.arange(len(assets)), work.case)
        messages.warn(
            f"work on a {noun} has no price, and counts as none against the caps",
            assets.names[work.case[np.isnan(assets.price(work.case, work))]],
        )
        messages.warn(
            f"no turnarounds are given, so work on a {noun} is planned on any open day, though it "
            "needs a stop",
            assets.names[busy & assets.needs_turnaround & (not settings.turnarounds)],
        )
        over = history.stretches
        due, lapsed = assets.code_due(history.states[over.step]), np.zeros(len(assets), dtype=bool)
        lapsed[over.case[due < over.end - 1]] = not settings.targets.code_interval
        messages.warn(
            f"a {noun} goes past the code's interval, which this plan does not hold. Set "
            "targets.code_interval = true, unless your RBI assessment replaces it",
            assets.names[lapsed],
        )
        messages.assume(
            f"a {noun} is planned for work_cost, whatever planning.objective is",
            assets.names[busy & (settings.planning.objective != "work_cost")],
        )
        return [note for note in messages.notes if note.subjects]
