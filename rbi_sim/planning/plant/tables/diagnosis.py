"""Why a plan does not hold a component's targets."""

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.damage import wall_loss
from rbi_sim.damage.registry import NAMES, WALL_LOSS
from rbi_sim.damage.total import total_df
from rbi_sim.planning.plant.judging.compliance import (
    DAY_OVER,
    Compliance,
    Criterion,
    driven_by_consequence,
)
from rbi_sim.planning.plant.judging.job_needs import JobNeeds, missed_since
from rbi_sim.planning.plant.judging.targets import RISKS
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.search.own_best import best_plans
from rbi_sim.planning.status import Cause
from rbi_sim.simulation.plant.assessment import governing
from rbi_sim.simulation.plant.engine import replay
from rbi_sim.simulation.plant.history import History

WALLS = [mechanism.name for mechanism in WALL_LOSS]
_RISKS = tuple(RISKS)


class Diagnosis:
    """Its arrays have an entry for each of `cases`: the components that the plan does not hold.

    Each is judged on its first miss, leaving aside any that it starts with and then recovers from.
    """

    def __init__(self, unplanned: Compliance, planned: Compliance, *, searched: bool) -> None:
        """Both are of the whole plant. `searched` says that there is no better plan."""
        self.unplanned, self.planned, self.plant = unplanned, planned, planned.history.plant
        self.cases = cases = np.flatnonzero(planned.days_over > 0)
        misses = planned.misses[planned.misses.criterion <= Criterion.INTERVAL]
        case, since = planned.periods.case[misses.period], missed_since(planned, misses)
        run = np.unique(np.column_stack([case, misses.key, since]), axis=0, return_inverse=True)[
            1
        ].ravel()
        until = np.zeros(len(run), dtype=int)
        np.maximum.at(until, run, planned.periods.end[misses.period])
        until = until[run]

        first, last = self.plant.period
        recovers = (since == first) & (until <= last)
        lasting = np.append(np.flatnonzero(~recovers), -1)[
            planned.first_of(misses[~recovers])[cases]
        ]
        row = np.where(lasting >= 0, lasting, planned.first_of(misses)[cases])
        self.miss = JobNeeds.of(planned, misses, row)
        self.until = np.where(
            lasting >= 0, until[row], planned.periods.end[planned.last_period[cases]]
        )
        self.cause, self.culprit = self._causes(lasting >= 0)
        self.cause[lasting < 0] = Cause.ALREADY_OVERDUE.value
        # Whether the optimal plan would hold more, even if not on more days.
        self.falls_short = np.zeros(len(cases), dtype=bool)
        if not searched and len(cases):
            best = best_plans(
                unplanned.history, cases, unplanned.limits, Restrictions("work_cost")
            ).shortfall
            self.falls_short = (best < planned.shortfall[cases]) & ~driven_by_consequence(
                unplanned
            )[cases]
            fewer_days = best // DAY_OVER < planned.days_over[cases]
            self.put_down_to(Cause.PLAN_TOO_LIGHT, cases[self.falls_short & fewer_days])

    def put_down_to(self, cause: Cause, components: Array) -> None:
        self.cause[np.isin(self.cases, components)] = cause.value

    def _causes(self, asked: Array) -> tuple[Array, Array]:
        """The cause of each miss that it is `asked` for, and the mechanism that is to blame."""
        history, limits, miss, cases = (
            self.planned.history,
            self.planned.limits,
            self.miss,
            self.cases,
        )
        by_df, by_risk = miss.criterion == Criterion.TOTAL, np.isin(miss.target, _RISKS)
        limit = np.where(by_df, limits.dfs[miss.config, miss.target * by_df], np.inf)

        def is_over(dfs: dict[str, Array], step: Array) -> Array:
            return np.asarray(total_df(dfs, *history.locality(step)) > limit)

        # Blame what perfect inspection would leave on the first day, or else on the last.
        step = history.step_on(cases, miss.since)
        at_once = is_over(_lowest_dfs(history, step, miss.since, new_wall=False), step)
        day = np.where(at_once, miss.since, self.until - 1)
        step = history.step_on(cases, day)
        perfect, as_new = (_lowest_dfs(history, step, day, new_wall=new) for new in (False, True))
        stuck, actual = is_over(perfect, step), history.mechanism_dfs(step, day)
        walls = governing({name: df for name, df in actual.items() if name in WALLS}, len(cases))
        culprit = np.select(
            [miss.criterion == Criterion.INTERVAL, miss.criterion == Criterion.WALL, stuck],
            [np.array(NAMES, dtype=object)[miss.mechanism], walls, governing(perfect, len(cases))],
            governing(actual, len(cases)),
        )
        credited = np.zeros(len(cases), dtype=bool)
        for name, df in history.inspectable_dfs(actual, step).items():
            credited |= (culprit == name) & (df > 0)
        spent = history.remaining_life(step, day) == 0
        rules = [
            (driven_by_consequence(self.unplanned)[cases], Cause.CONSEQUENCE),
            (miss.criterion == Criterion.WALL, Cause.WALL_LOSS),
            (stuck & by_risk & (limit < 1), Cause.CONSEQUENCE),
            (stuck & ~credited, Cause.NO_CREDIT),
            (is_over(as_new, step) & by_risk, Cause.CONSEQUENCE),
        ]
        # Only where nothing else explains a miss is it worth a search with the calendar left out.
        for_want_of_a_date = asked & ~np.any([rows for rows, _ in rules], axis=0)
        if len(rows := np.flatnonzero(for_want_of_a_date)):
            for_want_of_a_date[rows] = _held_on_any_day(
                self.unplanned, cases[rows], miss.since[rows]
            )
        rules += [
            (for_want_of_a_date, Cause.NO_TURNAROUND),
            ((stuck | spent) & np.isin(culprit, WALLS), Cause.WALL_LOSS),
        ]
        cause = np.select(
            [rows for rows, _ in rules], [c.value for _, c in rules], Cause.INSPECTION_LIMIT.value
        )
        return cause.astype(object), culprit


def _lowest_dfs(history: History, step: Array, day: Array, *, new_wall: bool) -> dict[str, Array]:
    plant, dfs = history.plant, history.mechanism_dfs(step, day)
    view, walls = history.at_locations(step), plant.damage.walls
    certain = np.tile([1.0, 0.0, 0.0], (len(view.state), 1))
    for wall, span in zip(history.walls, view.spans, strict=True):
        lowest = wall.df(span, day[view.state], plant.standard, certain)
        if new_wall:
            furnished = np.nan_to_num(walls.load_thickness[view.wall] / walls.thickness[view.wall])
            lowest = np.maximum(
                wall_loss.base_df(0.0, furnished, certain, plant.standard) * wall.adjustment[span],
                wall.floor[span],
            )
        for name in dfs.keys() & set(WALLS):
            dfs[name] = np.where(
                wall.mechanism[span[view.starts]] == NAMES.index(name),
                view.largest(lowest),
                dfs[name],
            )
    for name in dfs.keys() & history.cracks.keys():
        curves, span = history.cracks[name], history.span[name][step]
        dfs[name] = np.where(
            curves.unrepaired[span] > 0,
            dfs[name],
            np.minimum(dfs[name], 1 / curves.monitoring[span]),
        )
    return history.with_supplied(dfs, step)


def _held_on_any_day(unplanned: Compliance, cases: Array, day: Array) -> Array:
    """Whether inspection would hold the targets on a day, if every day were open to it."""
    history, limits = unplanned.history, unplanned.limits
    free = Restrictions(objective="work_cost", renewals=False, any_day=True)
    compliance = Compliance(
        replay(history, cases, best_plans(history, cases, limits, free).work), limits
    )
    periods = compliance.periods
    over = (compliance.over_from <= day[periods.case]) & (day[periods.case] < periods.end)
    return np.asarray(compliance.by_case(over) == 0)
