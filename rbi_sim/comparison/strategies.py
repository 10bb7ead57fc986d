"""What a strategy is, and the ones that a scenario can declare."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from rbi_sim.comparison.interval_rules import by_rule
from rbi_sim.comparison.repairs import brought_forward, repairs
from rbi_sim.constants import Array
from rbi_sim.damage.registry import INSPECTABLE, NAMES
from rbi_sim.damage.standard import GRADES
from rbi_sim.planning.plant.judging.targets import Limits
from rbi_sim.planning.plant.judging.verdict import Verdict, cases_in_need
from rbi_sim.planning.plant.plant_wide.choice import plant_wide_plan
from rbi_sim.planning.plant.prices import is_priced
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.search.batches import batches
from rbi_sim.planning.plant.search.damage_model import DamageModel
from rbi_sim.planning.plant.search.own_best import own_best_plans
from rbi_sim.planning.plant.search.renewals import best_plans
from rbi_sim.planning.plant.standard_method import standard_plan
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import Steps, renumbered, work_of
from rbi_sim.scenario.settings.strategies import StrategySettings
from rbi_sim.simulation.plant.engine import replay
from rbi_sim.simulation.plant.history import History


class Planner(Protocol):
    """A strategy as the comparison runs it."""

    @property
    def name(self) -> str: ...

    @property
    def adaptive(self) -> bool: ...

    def work(self, history: History, limits: Limits, since: Array | None) -> Steps:
        """Further work for each case, from `since` on. With no `since`, the cases are the
        whole plant.
        """


def work_and_repairs(
    planner: Planner, history: History, limits: Limits, since: Array | None
) -> Steps:
    """A strategy's work, planned around the repairs that all strategies make."""
    cases, mended = np.arange(len(history.components)), repairs(history, limits, since)
    work = planner.work(replay(history, cases, mended) if len(mended) else history, limits, since)
    # A plan's own renewals may spare some repairs. One that comes too late is not made twice.
    if (work.action != Action.INSPECT).any():
        mended = repairs(replay(history, cases, work), limits, since)
        if (late := brought_forward(work, mended)).any():
            work = work[~late]
            mended = repairs(replay(history, cases, work), limits, since)
    return Steps.join([work, mended])


@dataclass(frozen=True)
class Declared:
    settings: StrategySettings
    given: Steps = field(default_factory=Steps.none)  # the work of a plan file

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def adaptive(self) -> bool:
        kinds = {rule.kind for rule in (self.settings, *self.settings.by_mechanism.values())}
        return bool(kinds & {"half_life", "code_interval", "standard", "optimal"})

    def is_like(self, other: "Declared") -> bool:
        """Whether they differ only in name."""
        own, theirs = (one.settings.model_dump(exclude={"name"}) for one in (self, other))
        return own == theirs

    def work(self, history: History, limits: Limits, since: Array | None) -> Steps:
        settings, cases = self.settings, np.arange(len(history.components))
        own = list(settings.by_mechanism)
        rules = [(rule, [name]) for name, rule in settings.by_mechanism.items()]
        rules.append((settings, [name for name in INSPECTABLE if name not in own]))
        parts = []
        if any(rule.grade for rule, _ in rules):
            for rows in batches(history, cases):
                model = DamageModel(history, cases[rows], limits, Restrictions(not_before=since))
                ruled = Steps.join([by_rule(model, rule, names) for rule, names in rules])
                parts.append(renumbered(ruled, rows[ruled.component]))
        if settings.kind == "plan_file":
            given = work_of(
                self.given[~np.isin(self.given.mechanism, [NAMES.index(name) for name in own])],
                history.components,
            )
            parts.append(given if since is None else given[given.day >= since[given.component]])
        elif settings.kind in ("standard", "optimal"):
            ruled = Steps.join(parts)
            verdict = Verdict(
                replay(history, cases, ruled) if len(ruled) else history, limits, since
            )
            restrictions = Restrictions(
                settings.grades or GRADES,
                renewals=False,
                left_alone=own,
                not_before=since,
                quick=since is not None,
            )
            if settings.kind == "standard":
                parts.append(standard_plan(verdict, cases_in_need(verdict), limits, restrictions))
            elif since is None:
                own_best = own_best_plans(verdict, restrictions)
                parts.append(plant_wide_plan(verdict, own_best, restrictions).work)
            else:
                parts.append(
                    best_plans(
                        verdict.history, cases_in_need(verdict), limits, restrictions
                    ).work_by_owner
                )
        return Steps.join(parts)


def grades_on_offer(plant: Plant) -> list[str]:
    """For thinning, the best first."""
    if not is_priced(plant):
        return list(GRADES[:-1])
    prices = plant.inspection_work("cost", "thinning", np.arange(len(plant)))
    return [grade for grade, own in zip(GRADES, prices.T, strict=True) if not np.isnan(own).all()]


def usual_strategies(plant: Plant) -> list[StrategySettings]:
    """Many light inspections, a few thorough ones, the customary rules, and both planning
    methods.
    """
    offered = grades_on_offer(plant)
    listed: list[dict[str, object]] = [{"name": "No inspection", "kind": "none"}]
    if offered:
        light, middle, thorough = offered[-1], offered[len(offered) // 2], offered[0]
        listed += [
            {"name": "Code intervals", "kind": "code_interval", "grade": middle},
            {
                "name": f"{light} every 2 years",
                "kind": "fixed_interval",
                "grade": light,
                "interval": 2,
            },
            {
                "name": f"{middle} every 5 years",
                "kind": "fixed_interval",
                "grade": middle,
                "interval": 5,
            },
            {
                "name": f"{thorough} every 10 years",
                "kind": "fixed_interval",
                "grade": thorough,
                "interval": 10,
            },
            {"name": f"{middle} at half life", "kind": "half_life", "grade": middle, "cap": 10},
        ]
        if plant.settings.turnarounds:
            listed.append(
                {"name": f"{middle} every turnaround", "kind": "turnaround", "grade": middle}
            )
    listed += [
        {"name": "Standard procedure", "kind": "standard"},
        {"name": "Optimal", "kind": "optimal"},
    ]
    return [StrategySettings.model_validate(values) for values in listed]
