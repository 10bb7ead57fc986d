"""Follows every run of some components through its findings, repairs and failures.

A member is one component in one run. Members to which the same things have happened share a node,
so each distinct history is simulated, and planned again, only once. In each generation, every
member goes on to its next news, a measured rate or a failure, and the news makes a new node.
"""

from dataclasses import dataclass

import numpy as np

from rbi_sim.comparison.repairs import repairs
from rbi_sim.comparison.sampled.draws import Draws, Question
from rbi_sim.comparison.sampled.findings import FollowUps, follow_ups
from rbi_sim.comparison.sampled.true_wall import Exposure, TrueWalls, draw_states, months_of
from rbi_sim.comparison.strategies import Planner, work_and_repairs
from rbi_sim.constants import Array
from rbi_sim.planning.plant.judging.targets import NEVER, Limits
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import Origin, Steps, renumbered, work_of
from rbi_sim.simulation.plant import engine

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
    """Every history that some components ended in. `steps.component` counts the nodes."""

    components: Array
    owner: Array  # by node: a position in `components`
    steps: Steps
    jobs_changed: Array  # by node: from the first plan's
    node: Array  # by component and run
    totals: dict[str, Array]  # the same


def sample_outcomes(
    plant: Plant, planner: Planner, components: Array, work: Steps, draws: Draws
) -> Outcomes:
    """`work` is the first plan with its repairs, and `work.component` counts `components`."""
    runs = _Runs(plant, planner, components, work, draws)
    while len(runs.live):
        runs.advance()
    owners, parts = zip(*runs.generations, strict=True)
    offsets = np.cumsum([0, *map(len, owners)])
    steps = Steps.join(
        [renumbered(s, s.component + n) for s, n in zip(parts, offsets, strict=False)]
    )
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


def _jobs_changed(first: Steps, final: Steps, nodes: int) -> Array:
    """A job that is moved is both dropped and added, and counts once."""
    dropped, added = (
        np.bincount(one.component, ~np.isin(one.identities, other.identities), nodes)
        for one, other in ((first, final), (final, first))
    )
    return np.asarray(np.maximum(dropped, added))


class _Runs:
    def __init__(
        self, plant: Plant, planner: Planner, components: Array, work: Steps, draws: Draws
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
        self.states = draw_states(plant, components, draws)
        self.totals = {name: np.zeros(len(self.live)) for name in _TOTALS}
        self.endurance = self._endurance(self.live)

    def _endurance(self, members: Array) -> Array:
        """How many expected failures each member lives through before its next real one."""
        so_far = self.totals["failures_drawn"][members].astype(int)
        uniform = self.draws.uniform(
            Question.FAILURE, self.component[members], self.run[members], 0, so_far
        )
        return np.asarray(-np.log1p(-uniform))

    def advance(self) -> None:
        plant, live, cases = self.plant, self.live, self.components[self.owner]
        truth = TrueWalls(plant, cases, self.steps)
        members = (self.at, self.run[live], self.states[live])
        found = follow_ups(
            engine.run_steps(plant, cases, self.steps), truth, self.since, members, self.draws
        )
        measured_on = np.full(len(live), NEVER)
        np.minimum.at(measured_on, found.member[found.measured > 0], found.day[found.measured > 0])
        # New metal comes at the end of the month of a failure.
        exposure = truth.exposure(self.at, self.states[live], self.month)
        failing_month = exposure.first_past(self.endurance[live])
        failed_on = np.append(self.months[1:], NEVER)[failing_month]
        fails, day = (
            (failed_on <= measured_on) & (failed_on < NEVER),
            np.minimum(failed_on, measured_on),
        )
        month = np.searchsorted(self.months, day, side="right") - 1

        self._pay_for(found, day)
        self._weigh(exposure, np.where(fails, failing_month, month), fails)
        news = np.zeros((len(live), 2, 2))
        told = (found.day == day[found.member]) & (found.measured > 0)
        news[found.member[told], found.face[told]] = np.column_stack(
            [found.measured, found.mechanism]
        )[told]
        going = day <= plant.period[1]
        self.live = live[going]
        if going.any():
            keys = np.column_stack([self.at, day, month, fails, news.reshape(len(live), 4)])[going]
            self._branch(*np.unique(keys, axis=0, return_inverse=True))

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
        part = np.where(fails, self.endurance[live] - whole, 0.0)
        cost = exposure.cost[row, np.minimum(month, exposure.cost.shape[1] - 1)]
        self.totals["expected_failures"][live] += whole + part
        self.totals["expected_loss"][live] += losses[row, month] + part * cost
        self.totals["failures_drawn"][live] += fails
        self.endurance[live] -= whole
        self.endurance[live[fails]] = self._endurance(live[fails])

    def _branch(self, keys: Array, child: Array) -> None:
        """Make a node for each row of `keys`, and plan its work again."""
        parent, day, self.month, fails = keys[:, :4].astype(int).T
        self.owner, self.since, self.at = self.owner[parent], day + 1, child.ravel()
        steps, cases = work_of(self.steps, parent), self.components[self.owner]
        open_to_change = (Origin.RULE, Origin.PLAN) if self.planner.adaptive else (Origin.RULE,)
        parts = [
            steps[~np.isin(steps.origin, open_to_change) | (steps.day <= day[steps.component])]
        ]
        each = np.arange(len(parent))
        parts.append(Steps.of(each, day, Action.REPLACE, origin=Origin.SAMPLED)[fails > 0])
        for measured, mechanism in (keys[:, 4:6].T, keys[:, 6:8].T):
            news = Steps.of(
                each,
                day,
                Action.FOLLOW_UP,
                mechanism=mechanism,
                reading=measured,
                origin=Origin.SAMPLED,
            )
            parts.append(news[measured > 0])
        history = engine.run_steps(self.plant, cases, Steps.join(parts).in_order())
        if self.planner.adaptive:
            work = work_and_repairs(self.planner, history, self.limits, self.since)
        else:
            work = repairs(history, self.limits, self.since)
        self.steps = Steps.join([history.steps, work]).in_order()
        self.node[self.live] = self.at + sum(len(owner) for owner, _ in self.generations)
        self.generations.append((self.owner, self.steps))
