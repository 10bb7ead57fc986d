"""Follows every run of some components through its findings, repairs and failures.

A member is one component in one run. Members to which the same things have happened share a node,
so each distinct history is simulated, and planned again, only once. In each generation, every
member goes on to its next news, a measured rate or a failure, and the news makes a new node.
"""

from dataclasses import dataclass, fields

import numpy as np

from rbi_sim.arrays import Columns
from rbi_sim.comparison.repairs import repairs
from rbi_sim.comparison.sampled.draws import Draws, Question
from rbi_sim.comparison.sampled.findings import FollowUps, Members, follow_ups
from rbi_sim.comparison.sampled.true_wall import Exposure, TrueWalls, draw_states, months_of
from rbi_sim.comparison.strategies import Planner, work_and_repairs
from rbi_sim.constants import Array
from rbi_sim.damage.tanks import IS_BOTTOM
from rbi_sim.planning.plant.judging.targets import NEVER, Limits
from rbi_sim.planning.plant.tanks.entry import entry_prices
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import (
    CaseSteps,
    Origin,
    Steps,
    renumbered,
    work_of,
)
from rbi_sim.simulation.plant import engine
from rbi_sim.simulation.plant.wall_state import SIDES

_TOTALS = (
    "follow_ups",
    "follow_up_cost",
    "known_follow_up_cost",
    "unpriced_follow_ups",
    "expected_failures",
    "expected_loss",
    "failures_drawn",
)


@dataclass(frozen=True)
class Outcomes:
    """Every history that some components ended in. Each node is a case of `steps`."""

    components: Array
    owner: Array  # by node: a position in `components`
    steps: CaseSteps
    jobs_changed: Array  # by node: from the first plan's
    node: Array  # by component and run
    totals: dict[str, Array]  # the same


def sample_outcomes(
    plant: Plant, planner: Planner, components: Array, work: CaseSteps, draws: Draws
) -> Outcomes:
    """`work` is the first plan with its repairs, and `work.case` is a position in `components`."""
    runs = _Runs(plant, planner, components, work, draws)
    while len(runs.live):
        runs.advance()
    owners, parts = zip(*runs.generations, strict=True)
    offsets = np.cumsum([0, *map(len, owners)])
    steps = Steps.join([renumbered(s, s.case + n) for s, n in zip(parts, offsets, strict=False)])
    used, node = np.unique(runs.node, return_inverse=True)
    owner, steps, shape = (
        np.concatenate(owners)[used],
        work_of(steps, used),
        (len(components), draws.runs),
    )
    totals = {name: values.reshape(shape) for name, values in runs.totals.items()}
    changed = _jobs_changed(
        work_of(work, owner), steps[np.isin(steps.origin, (Origin.PLAN, Origin.RULE))], len(owner)
    )
    return Outcomes(components, owner, steps, changed, node.reshape(shape), totals)


def _jobs_changed(first: CaseSteps, final: CaseSteps, nodes: int) -> Array:
    """A job that is moved is both dropped and added, and counts once."""
    dropped, added = (
        np.bincount(one.case, ~np.isin(one.identities, other.identities), nodes)
        for one, other in ((first, final), (final, first))
    )
    return np.asarray(np.maximum(dropped, added))


@dataclass(frozen=True)
class _News(Columns):
    """The next thing that happens to each of some members, or nodes."""

    parent: Array  # the node to which it happens
    day: Array
    month: Array
    fails: Array
    # With a column for each surface: the multiple of the expected rate that is measured, or 0.
    measured: Array
    mechanism: Array

    def distinct(self) -> tuple["_News", Array]:
        """The distinct pieces of news, and which of them each row is."""
        table = np.column_stack([getattr(self, field.name) for field in fields(self)])
        _, first, which = np.unique(table, axis=0, return_index=True, return_inverse=True)
        return self[first], which.ravel()


def _new_bottom_prices(plant: Plant) -> Array:
    """By component. A leak's consequence does not cover a new bottom, which may cost far more."""
    every = np.arange(len(plant))
    price = np.nan_to_num(plant.work("cost", "replace", every)) + entry_prices(plant)
    return np.where(plant.configs[IS_BOTTOM][every] == 1, price, 0.0)


class _Runs:
    def __init__(
        self, plant: Plant, planner: Planner, components: Array, work: CaseSteps, draws: Draws
    ) -> None:
        self.plant, self.planner, self.components, self.draws = plant, planner, components, draws
        self.limits, self.months = Limits.of(plant), months_of(plant)
        # By node of this generation.
        self.owner, self.steps = (
            np.arange(len(components)),
            engine.run(plant, components, work).steps,
        )
        self.since, self.month = np.full(len(components), plant.period[0]), 0 * self.owner
        self.generations = [(self.owner, self.steps)]
        # By member. `at` is the node, in this generation, of each one that is `live`.
        self.live = np.arange(len(components) * draws.runs)
        self.at, self.run = np.divmod(self.live, draws.runs)
        self.node, self.component = self.at.copy(), components[self.at]
        self.new_bottom = _new_bottom_prices(plant)[self.component]
        self.states = draw_states(plant, components, draws)
        self.totals = {name: np.zeros(len(self.live)) for name in _TOTALS}
        self.failure_threshold = self._failure_threshold(self.live)

    def _failure_threshold(self, members: Array) -> Array:
        """The sum of POF over time at which each member next fails, drawn from an exponential."""
        so_far = self.totals["failures_drawn"][members].astype(int)
        uniform = self.draws.uniform(
            Question.FAILURE, self.component[members], self.run[members], 0, so_far
        )
        return np.asarray(-np.log1p(-uniform))

    def advance(self) -> None:
        """Take every live member to its next news, and count what it meets on the way."""
        plant, live, cases = self.plant, self.live, self.components[self.owner]
        truth = TrueWalls(plant, cases, self.steps)
        members = Members(self.at, self.run[live], self.states[live])
        found = follow_ups(
            engine.run_steps(plant, cases, self.steps), truth, self.since, members, self.draws
        )
        measured_on = np.full(len(live), NEVER)
        np.minimum.at(measured_on, found.member[found.measured > 0], found.day[found.measured > 0])
        # New metal comes at the end of the month of a failure.
        exposure = truth.exposure(self.at, self.states[live], self.month)
        failing_month = exposure.first_past(self.failure_threshold[live])
        failed_on = np.append(self.months[1:], NEVER)[failing_month]
        fails, day = (
            (failed_on <= measured_on) & (failed_on < NEVER),
            np.minimum(failed_on, measured_on),
        )
        month = np.searchsorted(self.months, day, side="right") - 1

        self._pay_for(found, day)
        self._weigh(exposure, np.where(fails, failing_month, month), fails)
        measured, mechanism = np.zeros((2, len(live), len(SIDES)))
        told = (found.day == day[found.member]) & (found.measured > 0)
        measured[found.member[told], found.surface[told]] = found.measured[told]
        mechanism[found.member[told], found.surface[told]] = found.mechanism[told]
        going = day <= plant.period[1]
        self.live = live[going]
        if going.any():
            news = _News(self.at, day, month, fails, measured, mechanism)[going]
            distinct, self.at = news.distinct()
            self._branch(distinct)

    def _pay_for(self, found: FollowUps, until: Array) -> None:
        made = found.day <= until[found.member]
        member, cost = self.live[found.member[made]], found.cost[made]
        for name, values in [
            ("follow_ups", np.ones(len(cost))),
            ("follow_up_cost", cost),
            ("known_follow_up_cost", np.nan_to_num(cost)),
            ("unpriced_follow_ups", np.isnan(cost)),
        ]:
            np.add.at(self.totals[name], member, values)

    def _weigh(self, exposure: Exposure, month: Array, fails: Array) -> None:
        """Count the true POF up to the start of a month, or up to a failure within it."""
        live, row = self.live, exposure.row
        losses = np.pad(
            np.cumsum(np.diff(exposure.failures) * exposure.cost, axis=1), ((0, 0), (1, 0))
        )
        whole = exposure.failures[row, month]
        part = np.where(fails, self.failure_threshold[live] - whole, 0.0)
        cost = exposure.cost[row, np.minimum(month, exposure.cost.shape[1] - 1)]
        self.totals["expected_failures"][live] += whole + part
        self.totals["expected_loss"][live] += losses[row, month] + part * cost
        self.totals["expected_loss"][live[fails]] += self.new_bottom[live[fails]]
        self.totals["failures_drawn"][live] += fails
        self.failure_threshold[live] -= whole
        self.failure_threshold[live[fails]] = self._failure_threshold(live[fails])

    def _branch(self, news: _News) -> None:
        """Make a node for each piece of news, and plan its work again."""
        self.owner, self.since, self.month = self.owner[news.parent], news.day + 1, news.month
        steps, each = work_of(self.steps, news.parent), np.arange(len(news.day))
        open_to_change = (Origin.RULE, Origin.PLAN) if self.planner.adaptive else (Origin.RULE,)
        parts = [
            steps[~np.isin(steps.origin, open_to_change) | (steps.day <= news.day[steps.case])],
            Steps.of(each, news.day, Action.REPLACE, origin=Origin.SAMPLED)[news.fails],
        ]
        for measured, mechanism in zip(news.measured.T, news.mechanism.T, strict=True):
            follow_up = Steps.of(
                each,
                news.day,
                Action.FOLLOW_UP,
                mechanism=mechanism,
                reading=measured,
                origin=Origin.SAMPLED,
            )
            parts.append(follow_up[measured > 0])
        cases = self.components[self.owner]
        history = engine.run_steps(self.plant, cases, Steps.join(parts).in_order())
        if self.planner.adaptive:
            work = work_and_repairs(self.planner, history, self.limits, self.since)
        else:
            work = repairs(history, self.limits, news.day)
        self.steps = Steps.join([history.steps, work]).in_order()
        self.node[self.live] = self.at + sum(len(owner) for owner, _ in self.generations)
        self.generations.append((self.owner, self.steps))
