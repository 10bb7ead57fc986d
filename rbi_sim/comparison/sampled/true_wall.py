"""The walls as they really are, and when they fail.

The true wall starts from the last real reading that restarted the DF, or from new. Nothing that is
sampled restarts it, so its POF does not depend on what is believed.
"""

from dataclasses import dataclass

import numpy as np

from rbi_sim.arrays import chunks, ranges
from rbi_sim.comparison.sampled.draws import Draws, Question
from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.damage.registry import NAMES, WALL_LOSS
from rbi_sim.damage.total import total_df
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import CaseSteps, Origin, Steps
from rbi_sim.simulation.plant import engine
from rbi_sim.simulation.plant.assessment import risks
from rbi_sim.simulation.plant.history import NO_STEP, History
from rbi_sim.simulation.plant.thickness_report import ThicknessReport
from rbi_sim.simulation.plant.timeline import date_grid
from rbi_sim.simulation.plant.wall_state import SIDES

_WALL_LOSS = [NAMES.index(mechanism.name) for mechanism in WALL_LOSS]


def is_sampled(plant: Plant, steps: Steps) -> Array:
    """Coming wall-loss inspections, other than those whose reading the user has given."""
    coming = (steps.origin == Origin.PLAN) | (steps.day > plant.period[0])
    wall = (steps.action == Action.INSPECT) & np.isin(steps.mechanism, _WALL_LOSS)
    return np.asarray(coming & wall & np.isnan(steps.reading) & (steps.finding == 0))


def months_of(plant: Plant) -> Array:
    """The days that divide the plan into months, the day after its end included."""
    first, last = plant.period
    return np.append(date_grid(first, last, "month")[:-1] if last > first else first, last + 1)


def draw_states(plant: Plant, components: Array, draws: Draws) -> Array:
    """The true damage states, 0 to 2, by member and surface: that of today, and that in a new
    service.

    A member is a component in a run. Each surface has one state, drawn by the odds at its governing
    location.
    """
    history, every = engine.run(plant, components), np.arange(len(components))
    start = np.maximum(plant.components["start_date"][components], plant.period[0]).astype(int)
    today = ThicknessReport(history, history.step_on(every, start), start)
    last, (case, run) = (
        history.step_on(every, plant.period[1]),
        np.divmod(np.arange(len(every) * draws.runs), draws.runs),
    )
    states = np.zeros((len(case), 2, 2), dtype=np.int8)
    for surface, wall in enumerate(history.walls):
        now, later = today.view.spans[surface][today.governing], history.wall_span[surface][last]
        for column, odds in enumerate((wall.posterior[now], wall.prior[later])):
            uniform = draws.uniform(Question.STATE, components[case], run, surface, column)
            bounds = np.cumsum(odds, axis=1)[case, :2]
            states[:, surface, column] = (uniform[:, None] >= bounds).sum(axis=1)
        # Only a wall that is there, and whose service changes, needs a state of each kind.
        states[:, surface, 0] *= wall.active[now][case]
        states[:, surface, 1] *= (_is_new_service(history, surface, last) & wall.active[later])[
            case
        ]
    return states


def _is_new_service(history: History, surface: int, step: Array) -> Array:
    """Whether a surface's rate or material is not today's, so that it has a new state."""
    plant, case, wall = history.plant, history.steps.case[step], history.walls[surface]
    today = np.maximum(
        history.step_on(case, plant.period[0]), np.searchsorted(history.steps.case, case)
    )
    old, new = history.config[today], history.config[step]
    mechanism, was = (wall.mechanism[history.wall_span[surface][s]] for s in (step, today))
    differs = (plant.configs["material"][old] != plant.configs["material"][new]) | (
        mechanism != was
    )
    for name, own in plant.damage.wall_loss.items():
        differs |= (mechanism == NAMES.index(name)) & (own.rate[old] != own.rate[new])
    return np.asarray(differs)


@dataclass(frozen=True)
class Exposure:
    """By member and month, the failures and the loss to be expected from a month on, added up."""

    row: Array  # by member
    failures: Array  # with a column for the start of each month, and one for the end
    cost: Array  # rows by months: of one failure

    def first_past(self, failures: Array) -> Array:
        """The month in which each member reaches a number of failures; the last + 1 if
        it does not.
        """
        month = np.zeros(len(self.row), dtype=int)
        for column in self.failures.T[1:]:
            month += column[self.row] <= failures
        return month


class TrueWalls:
    def __init__(self, plant: Plant, components: Array, steps: CaseSteps) -> None:
        unseen = is_sampled(plant, steps) | (steps.action == Action.FOLLOW_UP)
        self.history = engine.run_steps(plant, components, steps[~unseen])

    def state(self, surface: int, step: Array, states: Array) -> Array:
        """Given each row's states as drawn, the one that holds after a step."""
        return np.where(
            _is_new_service(self.history, surface, step),
            states[:, surface, 1],
            states[:, surface, 0],
        )

    def expected_loss(self, surface: int, step: Array, day: Array) -> Array:
        """In mm since the true wall's start, at the location that has lost most."""
        view = self.history.at_locations(step)
        return view.largest(
            self.history.walls[surface].loss_on(view.spans[surface], day[view.state])
        )

    def exposure(self, case: Array, states: Array, from_month: Array) -> Exposure:
        """`case` and `states` are by member, and `from_month` is by case."""
        history, months = self.history, months_of(self.history.plant)
        kinds = case * 3**4 + states.reshape(len(case), 4) @ 3 ** np.arange(4)
        _, example, row = np.unique(kinds, return_index=True, return_inverse=True)
        case, states = case[example], states[example]
        failures, cost = np.zeros((2, len(case), len(months) - 1))
        own, month = ranges(from_month[case], 0 * case + len(months) - 1)
        for part in chunks(len(own), 100_000):
            rows, when = own[part], month[part]
            day = (months[when] + months[when + 1] - 1) / 2
            step = history.step_on(case[rows], day.astype(int))
            known = [self.state(surface, step, states[rows]) for surface in SIDES]
            df = total_df(history.mechanism_dfs(step, day, known), *history.locality(step))
            years = np.diff(months)[when] / DAYS_PER_YEAR
            failures[rows, when] = risks(history, step, df * years * (step != NO_STEP))["pof"]
            cost[rows, when] = history.configured(
                np.maximum(step, np.searchsorted(history.steps.case, case[rows])),
                "cof_financial",
            )
        return Exposure(row, np.pad(np.cumsum(failures, axis=1), ((0, 0), (1, 0))), cost)
