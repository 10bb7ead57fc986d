"""What a strategy is, and the ones that a scenario can declare."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from rbi_sim.comparison.interval_rules import by_rule
from rbi_sim.comparison.repairs import brought_forward, repairs
from rbi_sim.constants import Array
from rbi_sim.damage.registry import INSPECTABLE, NAMES
from rbi_sim.damage.standard import GRADES
from rbi_sim.planning.plant.judging.compliance import Compliance, cases_in_need
from rbi_sim.planning.plant.judging.targets import Limits
from rbi_sim.planning.plant.plant_wide.plant_plans import plant_plans
from rbi_sim.planning.plant.prices import is_priced
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.search.own_best import own_best_plans
from rbi_sim.planning.plant.standard_method import standard_plan
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import CaseSteps, ComponentSteps, Steps, work_of
from rbi_sim.scenario.settings.strategies import StrategySettings
from rbi_sim.simulation.plant.engine import replay
from rbi_sim.simulation.plant.history import History


class Planner(Protocol):
    """A strategy as the comparison runs it."""

    @property
    def name(self) -> str: ...

    @property
    def adaptive(self) -> bool: ...

    def work(self, history: History, limits: Limits, since: Array | None) -> CaseSteps:
        """Further work for each case, from `since` on. With no `since`, the cases are the
        whole plant.
        """


def work_and_repairs(
    planner: Planner, history: History, limits: Limits, since: Array | None
) -> CaseSteps:
    """A strategy's work, and the repairs that all strategies make.

    `since` is the day after some news. A wall that was just found thin can be replaced on the day
    of that news, while the unit is still down.
    """
    if isinstance(planner, Declared) and planner.settings.kind == "optimal":
        return planner.searched(history, limits, since)
    cases, mend_from = np.arange(len(history.components)), None if since is None else since - 1
    mended = repairs(history, limits, mend_from)
    work = planner.work(replay(history, cases, mended) if len(mended) else history, limits, since)
    # A plan's own renewals may spare some repairs. One that comes too late is not made twice.
    if (work.action != Action.INSPECT).any():
        mended = repairs(replay(history, cases, work), limits, mend_from)
        if (late := brought_forward(work, mended)).any():
            work = work[~late]
            mended = repairs(replay(history, cases, work), limits, mend_from)
    return Steps.join([work, mended])


@dataclass(frozen=True)
class Declared:
    settings: StrategySettings
    given: ComponentSteps = field(default_factory=Steps.none)  # the work of a plan file
    # For an optimal strategy whose first plan is made already: that, and what it has deferred.
    planned_already: tuple[ComponentSteps, Array] | None = None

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

    def _restrictions(self, since: Array | None) -> Restrictions:
        settings = self.settings
        left_alone = list(settings.by_mechanism)
        return Restrictions(
            settings.objective, settings.grades or GRADES, left_alone=left_alone, not_before=since
        )

    def work(self, history: History, limits: Limits, since: Array | None) -> CaseSteps:
        """Of an optimal strategy, only the work of its rules for single mechanisms."""
        settings, cases = self.settings, np.arange(len(history.components))
        own = list(settings.by_mechanism)
        rules = [(rule, [name]) for name, rule in settings.by_mechanism.items()]
        rules.append((settings, [name for name in INSPECTABLE if name not in own]))
        parts = [by_rule(history, limits, since, rule, names) for rule, names in rules]
        if settings.kind == "plan_file":
            given = work_of(
                self.given[~np.isin(self.given.mechanism, [NAMES.index(name) for name in own])],
                history.components,
            )
            parts.append(given if since is None else given[given.day >= since[given.case]])
        elif settings.kind == "standard":
            ruled = Steps.join(parts)
            compliance = Compliance(
                replay(history, cases, ruled) if len(ruled) else history, limits, since
            )
            parts.append(
                standard_plan(compliance, cases_in_need(compliance), self._restrictions(since))
            )
        return Steps.join(parts)

    def searched(self, history: History, limits: Limits, since: Array | None) -> CaseSteps:
        """The optimal plan, which makes its own renewals, and any repairs that it leaves undone."""
        cases, deferred = np.arange(len(history.components)), np.zeros(0, dtype=int)
        if since is None and self.planned_already is not None:
            work, deferred = self.planned_already
        else:
            work = self.work(history, limits, since)
            if since is not None:
                urgent = repairs(history, limits, since - 1)
                work = Steps.join([work, urgent[urgent.day < since[urgent.case]]])
            compliance = Compliance(
                replay(history, cases, work) if len(work) else history, limits, since
            )
            if since is None:
                plans = plant_plans(compliance, self._restrictions(since))
                found, deferred = plans.chosen, plans.deferred
            else:
                found = own_best_plans(compliance, self._restrictions(since))
            work = Steps.join([work, found.work])
        left = repairs(replay(history, cases, work), limits, since)
        # The plan's own dates stand, even where they are late.
        last_renewal = np.full(len(cases), -np.inf)
        np.maximum.at(
            last_renewal,
            work.case,
            np.where(np.isin(work.action, (Action.REPLACE, Action.PATCH)), work.day, -np.inf),
        )
        left = left[~np.isin(left.case, deferred) & (left.day > last_renewal[left.case])]
        return Steps.join([work, left])


def grades_on_offer(plant: Plant) -> list[str]:
    """For thinning, the best first."""
    if not is_priced(plant):
        return list(GRADES[:-1])
    prices = plant.inspection_work("cost", "thinning", np.arange(len(plant)))
    return [grade for grade, own in zip(GRADES, prices.T, strict=True) if not np.isnan(own).all()]


def usual_strategies(plant: Plant) -> list[StrategySettings]:
    """Many light inspections, a few thorough ones, the customary rules, both planning
    methods and both objectives.
    """
    offered = grades_on_offer(plant)
    (other,) = {"work_cost", "total_cost"} - {plant.settings.planning.objective}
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
        {"name": f"Optimal for {other.replace('_', ' ')}", "kind": "optimal", "objective": other},
        {"name": "Optimal", "kind": "optimal"},
    ]
    return [StrategySettings.model_validate(values) for values in listed]
