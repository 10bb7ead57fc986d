"""Each strategy's plan, and what it comes to if every inspection confirms the expected rate."""

from functools import partial

import pandas as pd

from rbi_sim.comparison.measures import Trial, dominated_by, measure
from rbi_sim.comparison.sampled_tables import stacked
from rbi_sim.comparison.sensitivity import sensitivity
from rbi_sim.comparison.strategies import Planner, work_and_repairs
from rbi_sim.comparison.target_sweep import is_the_plan, sweep_groups, sweep_table, swept
from rbi_sim.days import to_dates
from rbi_sim.executors import Executor, call
from rbi_sim.planning.plant.judging.compliance import judge, unplanned_compliance
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import ComponentSteps


def on_paper(
    plant: Plant, planners: list[Planner], executor: Executor
) -> tuple[dict[str, pd.DataFrame], list[ComponentSteps]]:
    """The tables, by their names in a Comparison, and each strategy's first plan."""
    planned_already = next((planner.name for planner in planners if is_the_plan(planner)), None)
    groups = sweep_groups(plant, has_1=planned_already is not None)
    # The longest pieces go first, so that no worker is left with one at the end.
    pieces = [partial(swept, multiples=group) for group in groups]
    tries = [partial(_trial, planner=planner) for planner in reversed(planners)]
    *found, moved = executor.map(
        "Planning each strategy", call, plant, [*pieces, *tries, _sensitivity]
    )
    sweep = {multiple: trial for part in found[: len(groups)] for multiple, trial in part.items()}
    trials: list[Trial] = found[len(groups) :][::-1]
    if planned_already and 1 in plant.settings.compare.sweep and sweep_groups(plant, has_1=False):
        sweep[1.0] = trials[[planner.name for planner in planners].index(planned_already)]
    measured = {p.name: trial.measures for p, trial in zip(planners, trials, strict=True)}
    table = pd.DataFrame([{"strategy": name, **m.total} for name, m in measured.items()])
    tables = {
        "table": table.assign(dominated_by=dominated_by(table)),
        "by_unit": stacked({name: m.by_unit for name, m in measured.items()}),
        "by_component": stacked(
            {
                name: m.by_component.drop(columns="components_over_target")
                for name, m in measured.items()
            }
        ),
        "risk_over_time": stacked(
            {
                name: pd.DataFrame({"date": to_dates(m.days), "risk": m.risk_by_unit.sum(axis=1)})
                for name, m in measured.items()
            }
        ),
        "target_sweep": sweep_table(sweep),
        "sensitivity": moved,
    }
    return tables, [trial.work for trial in trials]


def _trial(plant: Plant, planner: Planner) -> Trial:
    unplanned = unplanned_compliance(plant)
    work = work_and_repairs(planner, unplanned.history, unplanned.limits, None)
    return Trial(work, measure(judge(unplanned, work), work))


def _sensitivity(plant: Plant) -> pd.DataFrame:
    wanted = plant.settings.compare.sensitivity
    return sensitivity(unplanned_compliance(plant)) if wanted else pd.DataFrame()
