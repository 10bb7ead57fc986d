"""What each strategy does for relief devices, bundles and any other kind of asset.

These figures stand apart from those of the components, and are in none of their totals.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from rbi_sim.assets.kind import Assets, Work
from rbi_sim.constants import Array
from rbi_sim.days import add_years
from rbi_sim.planning.choice.jobs import Jobs
from rbi_sim.planning.other_assets.open_days import OpenDays
from rbi_sim.planning.other_assets.planner import KindPlanner
from rbi_sim.planning.other_assets.pricing import Pricing
from rbi_sim.planning.plans import Plan
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.plant.steps import ComponentSteps, Steps
from rbi_sim.scenario.settings.strategies import StrategySettings
from rbi_sim.simulation.assets.history import AssetHistory, LinkedComponents
from rbi_sim.simulation.plant.timeline import date_grid

# Those compared where there are no components, and none is declared.
_USUAL = (
    StrategySettings(name="No inspection", kind="none"),
    StrategySettings(name="Code intervals", kind="code_interval", grade="B"),
    StrategySettings(name="Every turnaround", kind="turnaround", grade="B"),
    StrategySettings(name="Optimal", kind="optimal"),
)
_SEARCHED = "the least work that holds its targets"


def by_kind(
    scenario: Scenario,
    plan: Plan | None,
    strategies: Mapping[str, tuple[StrategySettings | None, ComponentSteps]] | None = None,
) -> tuple[pd.DataFrame, dict[str, list[Jobs]]]:
    """The table, and by strategy the jobs that count against the caps.

    `strategies` has each one's settings, unless it is written in Python, and its plant work.
    """
    if strategies is None:
        usual = [one for one in _USUAL if one.kind != "turnaround" or scenario.settings.turnarounds]
        strategies = {
            one.name: (one, Steps.none()) for one in scenario.settings.strategies or usual
        }
    histories = plan.simulation._assets if plan and plan.method == "optimal" else ()
    rows, jobs = [], {name: list[Jobs]() for name in strategies}
    for assets in scenario.assets:
        planned = next((history for history in histories if history.assets is assets), None)
        for name, (settings, plant_work) in strategies.items():
            kind = settings.kind if settings else ""
            if kind == "plan_file":
                rule, work = "as in its file", scenario.strategy_asset_work[name][assets.name]
            elif kind == "optimal" and planned:
                rule, work = "as in the plan", planned.steps[planned.planned_steps]
            else:
                rule, work = _by_rule(assets, settings, plant_work)
            row = {"kind": assets.name, "strategy": name, "rule": rule}
            pricing = Pricing(assets, plant_work)
            rows.append(row | _measures(pricing, work, plant_work))
            jobs[name].append(pricing.jobs(work.case, work))
    return pd.DataFrame(rows), jobs


def _by_rule(
    assets: Assets[Any], settings: StrategySettings | None, plant_work: ComponentSteps
) -> tuple[str, Work]:
    kind, open_days = settings.kind if settings else "", OpenDays(assets)
    has_code = not np.isnan(assets.code_due(assets.new(np.arange(len(assets))))).all()
    if settings is None or kind in ("optimal", "standard"):
        return _SEARCHED, KindPlanner(assets, lambda: plant_work).best.work
    if kind == "none":
        return "no work", Work.none()
    if kind in ("code_interval", "half_life") and not has_code:
        return f"no such rule, so {_SEARCHED}", KindPlanner(assets, lambda: plant_work).best.work
    every, plant, work = np.arange(len(assets)), LinkedComponents(assets), Work.none()
    action, grade = np.full((2, len(assets)), "", dtype=object)
    for job in reversed(assets.routine(settings.grade or "")):
        offered = ~np.isnan(assets.weight(job))
        action[offered], grade[offered] = job
    unit = assets.register["unit"]
    if kind == "turnaround":
        for stop, stopped in assets.site.plant.calendar.turnarounds:
            own = every[
                (open_days.last_by(every, 0 * every + stop) == stop) & (assets.start < stop)
            ]
            own = own[(unit[own] == stopped) | (stopped is None)]
            work = Work.join([work, Work.of(own, stop, action[own], grade[own])])
        return f"{action[0]} in every turnaround", work
    # Each round plans the next job of every asset, or passes one of its scheduled rows.
    reached, live = np.maximum(assets.start, assets.today).astype(int), every
    while len(live):
        history = AssetHistory(assets, plant, work)
        step = history.step_on(live, reached[live])
        state = history.states[step]
        due = assets.code_due(state)
        if settings.interval:
            due = add_years(state.interval_from, settings.interval)
        day = open_days.for_due(live, due, history.steps.day[step] + 1.0)
        scheduled = _next_step(history, step)
        acts = (day < scheduled) & (due < np.minimum(scheduled, open_days.last))
        own = live[acts]
        work = Work.join([work, Work.of(own, day[acts], action[own], grade[own])])
        following = np.where(acts, day, scheduled)
        live = live[following <= open_days.last]
        reached[live] = following[following <= open_days.last]
    when = f"every {settings.interval:g} years" if settings.interval else "at the code's interval"
    return f"{action[0]} {when}", work


def _next_step(history: AssetHistory, step: Array) -> Array:
    case, day = np.append(history.steps.case, -1), np.append(history.steps.day, 0)
    return np.where(case[step + 1] == case[step], day[step + 1], np.inf)


def _measures(pricing: Pricing, work: Work, plant_work: ComponentSteps) -> dict[str, float]:
    assets = pricing.assets
    history = AssetHistory(assets, LinkedComponents(assets, plant_work), work)
    cost = assets.price(work.case, work) + pricing.access_left(work.case, work.day)
    over, every, totals = history.days_over[0], np.arange(len(assets)), []
    for day in date_grid(*assets.site.plant.period, "quarter").tolist():
        state = history.states[history.step_on(every, day)]
        found = assets.results(state, 0 * every + day, history.plant)
        totals.append(np.nansum(found[assets.summary[0]]))
    return {
        "jobs": len(work),
        "work_cost": float(cost.sum()),
        "assets_over_target": int((over > 0).sum()),
        "days_over_target": int(over.sum()),
        "mean_financial_risk": float(np.mean(totals)),
    }
