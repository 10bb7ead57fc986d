"""The planning procedure of API RP 581: at most one inspection of each mechanism."""

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.damage.registry import NAMES
from rbi_sim.damage.standard import GRADES
from rbi_sim.damage.total import total_df
from rbi_sim.planning.plant.judging.targets import Limits, Target
from rbi_sim.planning.plant.judging.verdict import Aim, Misses, Verdict
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.search.damage_model import DamageModel
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.steps import Steps, renumbered
from rbi_sim.simulation.plant.engine import replay
from rbi_sim.simulation.plant.history import History

_LADDER = [GRADES.index(grade) for grade in "CBA"]
_UNINSPECTED = len(GRADES)


def first_need(verdict: Verdict) -> tuple[Misses, Array]:
    """The misses that inspection might answer, and by case the first of them, or -1."""
    misses = verdict.misses
    step = verdict.periods.step[misses.period]
    rest = _without_inspectable(verdict.history, step, misses.start)
    misses = misses[(misses.aim != Aim.TOTAL) | (rest <= verdict.df_limit[misses.period])]
    return misses, verdict.first_of(misses)


def standard_plan(
    verdict: Verdict, cases: Array, limits: Limits, restrictions: Restrictions | None = None
) -> Steps:
    """Inspections for some cases, in rising order, of the history that `verdict` judges."""
    history = verdict.history
    misses, row = first_need(verdict)
    cases = cases[row[cases] >= 0]
    day, trigger = (
        misses.start[row[cases]],
        np.minimum(misses.target[row[cases]], Target.MAX_INTERVAL),
    )

    model = DamageModel(history, cases, limits, restrictions or Restrictions())
    if not model.slots:
        return Steps.none()
    shape, each = model.mechanism.shape, np.arange(len(cases))
    pairs, now = np.arange(model.mechanism.size), model.period_on(each, day - model.first)
    is_due = model.due[now] <= (day - model.first)[:, None]
    ready = np.maximum(model.offers.ready, (model.useful_from[now] * ~is_due).ravel())
    dates = np.stack(
        [
            model.offers.nearest(pairs, g, np.repeat(day - model.first, shape[1]), ready)
            for g in range(len(GRADES))
        ],
        axis=-1,
    ).reshape(*shape, -1)
    grade = np.full(shape, _UNINSPECTED)

    def next_grade() -> Array:
        """The next rung on offer for each mechanism, or -1."""
        rung = np.full(shape, -1)
        for better in reversed(_LADDER):
            rung = np.where((better < grade) & (dates[:, :, better] < model.length), better, rung)
        return rung

    def work(rows: Array) -> Steps:
        row, slot = np.nonzero(grade[rows] < _UNINSPECTED)
        case, chosen = rows[row], grade[rows[row], slot]
        return Steps.of(
            row,
            dates[case, slot, chosen] + model.first,
            Action.INSPECT,
            mechanism=model.mechanism[case, slot],
            grade=chosen,
        )

    # A maximum interval calls for every mechanism whose time has run out on the target date.
    grade = np.where(is_due & (next_grade() >= 0), next_grade(), grade)
    dfs = model.dfs(now, day - model.first, model.no_credit(len(cases)))
    dfs[(trigger == Target.MIN_THICKNESS)[:, None] & ~model.is_wall] = 0
    rows, raising = each, trigger != Target.MAX_INTERVAL
    while len(rows):
        rung = next_grade()[rows]
        dfs = np.where(
            (rung >= 0) & (model.useful_from[now[rows]] <= (day[rows] - model.first)[:, None]),
            dfs,
            0,
        )
        slot, able = dfs.argmax(axis=1), raising & (dfs.max(axis=1) > 0)
        grade[rows[able], slot[able]] = rung[able, slot[able]]
        rows = rows[able | ~raising]
        dfs, over = _at_plan_date(
            replay(history, cases[rows], work(rows)), model.mechanism[rows], limits
        )
        rows, dfs, raising = rows[over], dfs[over], np.ones(over.sum(), dtype=bool)
    found = work(each)
    return renumbered(found, cases[found.component])


def _without_inspectable(history: History, step: Array, day: Array) -> Array:
    return total_df(
        history.with_supplied(history.uninspectable_dfs(step, day), step), *history.locality(step)
    )


def _at_plan_date(history: History, mechanism: Array, limits: Limits) -> tuple[Array, Array]:
    """The DF of each slot that an inspection could still lower, and whether the total is over."""
    day = np.full(len(mechanism), history.plant.period[1])
    step = history.step_on(np.arange(len(mechanism)), day)
    dfs = history.mechanism_dfs(step, day)
    limit, locality = limits.df[history.config[step]], history.locality(step)
    hopeless = _without_inspectable(history, step, day) > limit
    dfs, total = history.inspectable_dfs(dfs, step), total_df(dfs, *locality)
    over = np.where(hopeless, total_df(dfs, *locality), total) > limit
    floor = history.plant.damage.wall_loss["thinning"].floor
    by_slot = np.zeros(mechanism.shape)
    for name in dfs:
        by_slot = np.where(mechanism == NAMES.index(name), dfs[name][:, None], by_slot)
    return np.where(by_slot > floor, by_slot, 0), over
