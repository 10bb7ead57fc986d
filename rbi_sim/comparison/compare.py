"""`compare`: strategies side by side."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from rbi_sim.comparison.answer import answer, best_strategy, grade_table
from rbi_sim.comparison.by_kind import by_kind
from rbi_sim.comparison.custom_strategies import Custom, Strategy
from rbi_sim.comparison.on_paper import on_paper
from rbi_sim.comparison.pipeline_options import compare_options
from rbi_sim.comparison.sampled import sampling
from rbi_sim.comparison.sampled.draws import Draws
from rbi_sim.comparison.sampled_tables import add_sampled
from rbi_sim.comparison.strategies import (
    Declared,
    Planner,
    grades_on_offer,
    usual_strategies,
    work_and_repairs,
)
from rbi_sim.comparison.target_sweep import is_the_plan
from rbi_sim.constants import Array
from rbi_sim.damage.registry import INSPECTABLE
from rbi_sim.damage.standard import GRADES
from rbi_sim.executors import Executor, Progress, executor_for
from rbi_sim.planning.choice.jobs import Jobs
from rbi_sim.planning.pipeline.digs import studies_of
from rbi_sim.planning.plans import Plan
from rbi_sim.planning.plans import plan as make_plan
from rbi_sim.planning.plant import plan_checks
from rbi_sim.planning.plant.judging.targets import Limits, risk_basis
from rbi_sim.planning.plant.prices import is_priced, of_work
from rbi_sim.planning.plant.spending import jobs_of
from rbi_sim.planning.status import Status
from rbi_sim.problems import Location, Messages, Note, merged, refusal
from rbi_sim.reading import limits
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import ComponentSteps, Origin, Steps
from rbi_sim.scenario.settings.strategies import StrategySettings
from rbi_sim.simulation.plant import engine


@dataclass(frozen=True)
class Comparison:
    """Each table is as in the file of its name, and `table` is `comparison.csv`.

    A table that was not asked for, or has no data, is empty. Risks are of the kind `risk_basis`.
    `answer` says in words which strategy costs least. `baseline` names the code intervals,
    and `best` the cheapest strategy of those that hold the most.
    """

    notes: tuple[Note, ...]
    risk_basis: str = "pof"
    table: pd.DataFrame = field(default_factory=pd.DataFrame)
    by_unit: pd.DataFrame = field(default_factory=pd.DataFrame)
    by_component: pd.DataFrame = field(default_factory=pd.DataFrame)
    risk_over_time: pd.DataFrame = field(default_factory=pd.DataFrame)
    target_sweep: pd.DataFrame = field(default_factory=pd.DataFrame)
    sensitivity: pd.DataFrame = field(default_factory=pd.DataFrame)
    sampled: pd.DataFrame = field(default_factory=pd.DataFrame)
    sampled_differences: pd.DataFrame = field(default_factory=pd.DataFrame)
    sampled_runs: pd.DataFrame = field(default_factory=pd.DataFrame)
    pipelines: pd.DataFrame = field(default_factory=pd.DataFrame)
    grades: pd.DataFrame = field(default_factory=pd.DataFrame)
    answer: str = ""
    baseline: str | None = None
    best: str | None = None
    by_kind: pd.DataFrame = field(default_factory=pd.DataFrame)


def compare(
    scenario: Scenario,
    strategies: Sequence[Strategy] = (),
    *,
    runs: int = 0,
    seed: int = 0,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
    plan: Plan | None = None,
) -> Comparison:
    """Compare the scenario's strategies, or a usual set if it has none, and any of your own.

    Args:
        scenario: From `load` or `Scenario.from_frames`.
        strategies: Your own, to add to the scenario's.
        runs: How many runs sample what inspections may really find; 0 for none.
        seed: One seed gives one result, however the work is shared out.
        jobs: The number of local processes to use.
        scheduler: The address of a Dask scheduler, to use its workers instead.
        progress: Called with a title, the pieces of work done, and their number.
        plan: This scenario's optimal plan, if you have it, so that it is not searched for again.
    """
    if runs and not 2 <= runs <= limits.RUNS:
        raise refusal(Location("the runs given"), f"it must be from 2 to {limits.RUNS:,}")
    if seed < 0:
        raise refusal(Location("the seed given"), "it must be 0 or more")
    plant, messages = scenario.plant, Messages()
    lines = pd.concat(
        [compare_options(study) for study in studies_of(scenario)] or [pd.DataFrame()],
        ignore_index=True,
    )
    if plan is None and scenario.assets:
        plan = make_plan(scenario)  # Their work takes its share of the caps.
    if plant is None:
        if runs or strategies:
            raise refusal(
                scenario.origin,
                "sampled runs and strategies written in Python are for a plant, and this scenario "
                "has none",
            )
        table = lines.rename(columns={"peak_pof": "peak_risk"})
        table.attrs["quantities"] = {"peak_risk": "per_year"}
        kinds, jobs_by_strategy = by_kind(scenario, plan)
        for name, own in jobs_by_strategy.items() if scenario.assets else ():
            _note_for(
                name, plan_checks.broken_caps(scenario.plant_or_empty(), Jobs.join(own)), messages
            )
        return Comparison(
            merged([*scenario.notes, *messages.notes]), table=table, pipelines=lines, by_kind=kinds
        )

    planners = _planners(scenario, strategies, messages)
    if plan is None and scenario.pipelines and plant.settings.budget.includes_pipelines:
        plan = make_plan(scenario)  # Its digs take their share of the caps.
    planners = [_with_plan(planner, plan, scenario) for planner in planners]
    with executor_for(jobs, scheduler, progress) as executor:
        tables, plans = on_paper(plant, planners, executor)
        if runs:
            _sample(plant, planners, plans, tables, Draws(seed, runs), executor)
            _note_runs(plant, plans, tables["by_component"], Draws(seed, runs), messages)
    kinds, jobs_by_strategy = by_kind(
        scenario,
        plan,
        {p.name: (getattr(p, "settings", None), w) for p, w in zip(planners, plans, strict=True)},
    )
    for planner, work in zip(planners, plans, strict=True):
        if len(moved := _replaced_sooner(planner, work)):
            messages.warn(
                f"{planner.name}: the wall reaches its minimum before its planned replacement, "
                "which is brought forward",
                plant.names[moved],
            )
        if is_the_plan(planner) and len(added := work[work.origin == Origin.RULE]):
            messages.warn(
                f"{planner.name}: repairs or replacements that the plan leaves to an engineer are "
                "added, since every strategy makes them",
                plant.names[added.component],
            )
        planned = jobs_of(plant, work[work.origin == Origin.PLAN])
        notes = plan_checks.broken_caps(
            plant, Jobs.join([planned, *jobs_by_strategy[planner.name]])
        )
        if not isinstance(planner, Declared) or planner.settings.kind == "plan_file":
            replayed = engine.run(plant, np.arange(len(plant)), work)
            notes += plan_checks.broken_rules(replayed, Limits.of(plant))
        _note_for(planner.name, notes, messages)
    messages.assume(
        "every strategy replaces a wall at the last chance before it is believed to reach its "
        "minimum, and repairs cracks at the first chance, unless its search plans that"
    )
    baseline = next((p.name for p in planners if _is_code_baseline(p)), None)
    table = tables["table"] = _with_savings(tables["table"], baseline)
    basis = risk_basis(plant)
    for frame in tables.values():
        frame.attrs["quantities"] = dict.fromkeys(
            ("peak_risk", "mean_risk", "risk"), _QUANTITIES[basis]
        )
    return Comparison(
        merged([*scenario.notes, *plan_checks.planning_notes(scenario), *messages.notes]),
        basis,
        **tables,
        pipelines=lines,
        answer=answer(table, tables.get("sampled_differences", pd.DataFrame()), baseline),
        baseline=baseline,
        best=best_strategy(table),
        by_kind=kinds,
    )


_QUANTITIES = {"financial_risk": "money_rate", "area_risk": "area_risk", "pof": "per_year"}


def _note_for(strategy: str, notes: list[Note], messages: Messages) -> None:
    for note in notes:
        messages.note(note.kind, f"{strategy}: {note.message}", note.subjects)


def _with_plan(planner: Planner, plan: Plan | None, scenario: Scenario) -> Planner:
    origins = plan._origins if plan and plan.method == "optimal" else None
    if not (plan and origins and origins.scenario is scenario and is_the_plan(planner)):
        return planner
    assert isinstance(planner, Declared)
    deferred = plan.status["status"].to_numpy()[: len(scenario.require_plant())] == Status.DEFERRED
    return replace(planner, planned_already=(origins.plant_work, np.flatnonzero(deferred)))


def _replaced_sooner(planner: Planner, work: ComponentSteps) -> Array:
    given = planner.given if isinstance(planner, Declared) else Steps.none()
    given = given[given.action == Action.REPLACE]
    return np.unique(given.component[~np.isin(given.identities, work.identities)])


def _is_code_baseline(planner: Planner) -> bool:
    return isinstance(planner, Declared) and planner.settings.kind == "code_interval"


def _sample(
    plant: Plant,
    planners: list[Planner],
    plans: list[ComponentSteps],
    tables: dict[str, pd.DataFrame],
    draws: Draws,
    executor: Executor,
) -> None:
    """Sample each strategy, and the code intervals at each grade that none of them has."""
    entries = [sampling.Entry(p, work) for p, work in zip(planners, plans, strict=True)]
    entry_of_grade: dict[str, int] = {}
    for grade in grades_on_offer(plant) if plant.settings.compare.grades else ():
        at_grade = Declared(StrategySettings(name=grade, kind="code_interval", grade=grade))
        same = [
            n for n, p in enumerate(planners) if isinstance(p, Declared) and p.is_like(at_grade)
        ]
        entry_of_grade[grade] = same[0] if same else len(entries)
        if not same:
            work = work_and_repairs(at_grade, engine.baseline(plant), Limits.of(plant), None)
            entries.append(sampling.Entry(at_grade, work, on_paper=False))
    sampled = sampling.sample(plant, entries, draws, executor)
    add_sampled(plant, tables, {p.name: own for p, own in zip(planners, sampled, strict=False)})
    if entry_of_grade:
        means = {grade: sampled[n].by_component for grade, n in entry_of_grade.items()}
        tables["grades"] = grade_table(plant.names, means)


def _note_runs(
    plant: Plant,
    plans: list[ComponentSteps],
    by_component: pd.DataFrame,
    draws: Draws,
    messages: Messages,
) -> None:
    messages.assume(
        f"sampled outcomes use {draws.runs:,} runs and seed {draws.seed}. Wall-loss findings are "
        "sampled; cracking is not. The runs are harsher than a plan's expected_total_cost, since "
        "in them even an A or a B can miss fast corrosion"
    )
    if "follow_up" not in plant.settings.costs:
        messages.assume("costs.follow_up is not set, so a follow-up costs as much as a B")
    if plant.settings.crews and any(
        np.isnan(of_work(plant, "hours", work[work.origin == Origin.PLAN])).any() for work in plans
    ):
        messages.warn("some work has no hours, and so needs no crew")
    for name, rows in by_component[by_component["fails_despite_plan"]].groupby(
        "strategy", sort=False
    ):
        messages.warn(
            f"{name}: the plan holds the target on paper, but the runs fail more often than it "
            "allows. Inspect better or sooner",
            rows["component"].to_numpy(),
        )


def _with_savings(table: pd.DataFrame, baseline: str | None) -> pd.DataFrame:
    """In total cost, against the code intervals."""
    own = table["strategy"] == baseline
    return table.assign(
        **{
            f"{prefix}saving": table.loc[own, column].sum(min_count=1) - table[column]
            for prefix in ("", "sampled_")
            if (column := f"{prefix}total_cost") in table
        }
    )


def _planners(scenario: Scenario, own: Sequence[Strategy], messages: Messages) -> list[Planner]:
    plant, planners = scenario.require_plant(), list[Planner]()
    if not scenario.settings.strategies:
        messages.assume("no [[strategies]] are declared, so a usual set is compared")
    for settings in scenario.settings.strategies or usual_strategies(plant):
        planners.append(
            Declared(settings, scenario.strategy_plans.get(settings.name, Steps.none()))
        )
        for name in INSPECTABLE:
            rule, subject = (
                settings.by_mechanism.get(name, settings),
                np.flatnonzero(plant.damage.active(name)[: len(plant)]),
            )
            if rule.grade:
                prices = plant.inspection_work("cost", name, subject)[:, GRADES.index(rule.grade)]
                missing = (
                    np.isnan(prices)
                    if is_priced(plant)
                    else np.full(len(subject), rule.grade == "D")
                )
                if missing.any():
                    messages.warn(
                        f"{settings.name}: grade {rule.grade} has no cost, so it is not on offer "
                        "and is not done",
                        plant.names[subject[missing]],
                    )
    for strategy in own:
        if not isinstance(strategy, Strategy):
            raise TypeError(f"{strategy!r} needs a name, an adaptive flag and a plan method")
        if any(planner.name == strategy.name for planner in planners):
            raise refusal(Location("the strategies given"), f'two are named "{strategy.name}"')
        planners.append(Custom(strategy))
    return planners
