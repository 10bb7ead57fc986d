"""The planning procedure of API RP 581: at most one inspection of each mechanism."""

import numpy as np

from rbi_sim.arrays import starts_of_groups
from rbi_sim.constants import Array
from rbi_sim.damage.registry import NAMES
from rbi_sim.damage.standard import GRADES
from rbi_sim.damage.total import total_df
from rbi_sim.planning.plant.inspection_days import InspectionDays
from rbi_sim.planning.plant.judging.calendar_rules import useful_from
from rbi_sim.planning.plant.judging.compliance import Compliance, Criterion, Misses
from rbi_sim.planning.plant.judging.due_intervals import due_of
from rbi_sim.planning.plant.judging.targets import NEVER, Limits, Target
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.search.tabulation import WALL_CODES, mechanisms_of
from rbi_sim.scenario.plant.steps import CaseSteps, Steps, work_of
from rbi_sim.simulation.plant.engine import replay
from rbi_sim.simulation.plant.history import History

_LIGHTEST_FIRST = [GRADES.index(grade) for grade in "CBA"]
_UNINSPECTED = len(GRADES)


def first_need(compliance: Compliance) -> tuple[Misses, Array]:
    """The misses that inspection might answer, and by case the first of them, or -1."""
    misses = compliance.misses
    step = compliance.periods.step[misses.period]
    rest = _without_inspectable(compliance.history, step, misses.start)
    may_help = (misses.criterion != Criterion.TOTAL) | (rest <= compliance.df_limit[misses.period])
    misses = misses[may_help & ~compliance.is_unrepaired(misses)]
    return misses, compliance.first_of(misses)


def standard_plan(compliance: Compliance, cases: Array, restrictions: Restrictions) -> CaseSteps:
    """Inspections for some cases, in rising order, of the history that `compliance` judges."""
    history, limits = compliance.history, compliance.limits
    misses, row = first_need(compliance)
    case, mechanism = mechanisms_of(history, limits, compliance.periods)
    wanted = np.isin(case, cases[row[cases] >= 0])
    case, mechanism = case[wanted], mechanism[wanted]
    if not len(case):
        return Steps.none()
    days, pairs = (
        InspectionDays(history, limits, case, mechanism, restrictions),
        np.arange(len(case)),
    )
    day, trigger = misses.start[row[case]], misses.target[row[case]]
    step = history.step_on(case, day)
    is_due, useful = (
        due_of(history, step, mechanism, limits) <= day,
        useful_from(history, step, mechanism),
    )
    ready = np.maximum(days.ready, np.where(is_due, 0, useful)[:, None])
    dates = np.column_stack([days.nearest(pairs, g, day, ready[:, g]) for g in range(len(GRADES))])
    grade = np.full(len(case), _UNINSPECTED)

    def next_grade() -> Array:
        """The next rung on offer for each mechanism, or -1."""
        next_up = np.full(len(case), -1)
        for better in reversed(_LIGHTEST_FIRST):
            next_up = np.where((better < grade) & (dates[:, better] < NEVER), better, next_up)
        return next_up

    def work(rows: Array) -> CaseSteps:
        rows = rows[grade[rows] < _UNINSPECTED]
        return days.work(rows, grade[rows], dates[rows, grade[rows]])

    # An interval calls for every mechanism whose time has run out on the target date.
    grade = np.where(is_due & (next_grade() >= 0), next_grade(), grade)
    dfs = _of_each(history.inspectable_dfs(history.mechanism_dfs(step, day), step), mechanism)
    dfs[(trigger == Target.MIN_THICKNESS) & ~np.isin(mechanism, WALL_CODES)] = 0
    rows, raising = pairs, trigger < Target.MAX_INTERVAL
    while len(rows):
        next_up = next_grade()[rows]
        dfs = np.where((next_up >= 0) & (useful[rows] <= day[rows]), dfs, 0)
        order = np.lexsort((-dfs, case[rows]))
        governing = order[starts_of_groups(case[rows][order])]
        raised = governing[raising[governing] & (dfs[governing] > 0)]
        grade[rows[raised]] = next_up[raised]
        rows = rows[np.isin(case[rows], case[rows[raised]]) | ~raising]
        open_cases, position = np.unique(case[rows], return_inverse=True)
        replayed = replay(history, open_cases, work_of(work(rows), open_cases))
        dfs, over = _at_plan_date(replayed, position, mechanism[rows], limits)
        rows, dfs, raising = rows[over], dfs[over], np.ones(over.sum(), dtype=bool)
    return work(pairs)


def _of_each(dfs: dict[str, Array], mechanism: Array) -> Array:
    found = np.zeros(len(mechanism))
    for name, df in dfs.items():
        found = np.where(mechanism == NAMES.index(name), df, found)
    return found


def _without_inspectable(history: History, step: Array, day: Array) -> Array:
    return total_df(
        history.with_supplied(history.uninspectable_dfs(step, day), step), *history.locality(step)
    )


def _at_plan_date(
    history: History, case: Array, mechanism: Array, limits: Limits
) -> tuple[Array, Array]:
    """Each mechanism's DF, if an inspection could still lower it, and whether the total is over."""
    day = np.full(len(case), history.plant.period[1])
    step = history.step_on(case, day)
    dfs = history.mechanism_dfs(step, day)
    limit, locality = limits.df[history.config[step]], history.locality(step)
    hopeless = _without_inspectable(history, step, day) > limit
    dfs, total = history.inspectable_dfs(dfs, step), total_df(dfs, *locality)
    over = np.where(hopeless, total_df(dfs, *locality), total) > limit
    own = _of_each(dfs, mechanism)
    return np.where(own > history.plant.damage.wall_loss["thinning"].floor, own, 0), over
