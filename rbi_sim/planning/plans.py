"""`plan`. Every plan is replayed through the simulator before it is reported."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from rbi_sim.executors import Executor, Progress, executor_for
from rbi_sim.planning.pipeline.digs import studies_of
from rbi_sim.planning.pipeline.replay import Replay, planned_work
from rbi_sim.planning.plant.judging.verdict import cases_in_need, judge, unplanned_verdict
from rbi_sim.planning.plant.parts import PlannedPlant, groups_of_equipment
from rbi_sim.planning.plant.plan_checks import broken_rules, planning_notes
from rbi_sim.planning.plant.plant_wide.choice import PlantChoice, plant_wide_plan
from rbi_sim.planning.plant.proposals import Proposals
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.search.own_best import own_best_plans
from rbi_sim.planning.plant.spending import breaks_a_cap
from rbi_sim.planning.plant.standard_method import standard_plan
from rbi_sim.planning.plant.tables.plan_tables import budget_table, deferred_table, describe
from rbi_sim.planning.plant.tables.shortcuts import shortcut_notes, with_search_column
from rbi_sim.planning.simulate import simulation_of
from rbi_sim.problems import Location, Note, NoteKind, merged, refusal
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.pipeline.pipeline import NOT_ASSESSED
from rbi_sim.scenario.plant.checks import NOTHING_ASSESSED
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.simulation.frames import stacked
from rbi_sim.simulation.plant import engine
from rbi_sim.simulation.plant.timeline import Simulation, date_grid

METHODS = ("optimal", "standard")


@dataclass(frozen=True)
class Plan:
    """`actions` and `status` are as in `plan.csv` and `plan_status.csv`, and `budget`, `deferred`
    and `decisions` as in the files of their names. `gap` is that of the plant-wide choice, if one
    was needed.
    """

    method: str
    actions: pd.DataFrame
    status: pd.DataFrame
    budget: pd.DataFrame
    deferred: pd.DataFrame
    gap: float | None
    simulation: Simulation
    notes: tuple[Note, ...]
    decisions: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def cost(self) -> float:
        """The cost of all the planned work, undiscounted; NaN if some of it has no price."""
        return float(self.actions["cost"].sum(skipna=False))

    @property
    def holds(self) -> bool:
        """Whether every component holds every target on every day. False if none is assessed."""
        unassessed = any(
            note.message.startswith((NOTHING_ASSESSED, NOT_ASSESSED)) for note in self.notes
        )
        return not (unassessed or self.status["days_over_target"].any())


def plan(
    scenario: Scenario,
    method: str = "optimal",
    *,
    step: str = "quarter",
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Plan:
    """Plan a plant's work by the "optimal" search or the "standard" procedure of API RP 581.

    `step` is that of the replayed timeline. The plan is the same however many `jobs` (local
    processes) or workers of a Dask `scheduler` share the work.
    """
    if method not in METHODS:
        raise refusal(
            Location("the method given"), f'"{method}" is not one of: {", ".join(METHODS)}'
        )
    plant = scenario.plant_or_empty()
    grid = date_grid(*plant.period, step)
    with executor_for(jobs, scheduler, progress) as executor:
        planned = _plan_in_parts(method, plant, executor)
    tables, choice = planned.tables, planned.choice

    replays, line_actions = [], []
    for study in studies_of(scenario):
        reasons = planned_work(study.pipeline, study.decided)
        replays.append(Replay.of(study, list(reasons)))
        line_actions.append(replays[-1].actions(list(reasons.values())))

    notes = _notes(scenario, plant, planned)
    status = with_search_column(tables.status, planned.own_best)
    history = partial(engine.run, plant, np.arange(len(plant)), tables.work)
    simulation = simulation_of(status, notes, history, grid, replays)
    assert simulation.status is not None
    return Plan(
        method,
        stacked(tables.actions, line_actions).sort_values("date", kind="stable", ignore_index=True),
        simulation.status,
        budget_table(plant, choice),
        deferred_table(plant, choice),
        choice.gap,
        simulation,
        notes,
        tables.decisions,
    )


def _plan_in_parts(method: str, plant: Plant, executor: Executor) -> PlannedPlant:
    """Only caps tie one piece of equipment to another, so they are first left out."""
    groups = groups_of_equipment(plant)
    parts = [plant] if len(groups) == 1 else [plant.only(group) for group in groups]
    planned = PlannedPlant.join(executor.map("Planning", _plan_plant, method, parts), groups)
    if planned.own_best is not None and breaks_a_cap(plant, planned.choice.work):
        return _plan_plant(method, plant, planned.own_best, capped=True)
    return planned


def _plan_plant(
    method: str, plant: Plant, own_best: Proposals | None = None, *, capped: bool = False
) -> PlannedPlant:
    # The baseline: when each target is passed if nothing is planned.
    unplanned = unplanned_verdict(plant)
    if method == "standard":
        choice = PlantChoice(standard_plan(unplanned, cases_in_need(unplanned), unplanned.limits))
    else:
        # Each component's search.
        own_best = own_best_plans(unplanned, Restrictions()) if own_best is None else own_best
        # The plant-wide choice.
        choice = plant_wide_plan(unplanned, own_best, Restrictions(), capped=capped)
    # The replay.
    verdict = judge(unplanned, choice.work)
    # The tables.
    tables = describe(unplanned, verdict, choice, searched=own_best is not None)
    return PlannedPlant(own_best, choice, tables)


def _notes(scenario: Scenario, plant: Plant, planned: PlannedPlant) -> tuple[Note, ...]:
    uncapped = "budget.csv and the caps cover plant work only, not digs or ILI runs"
    return merged(
        [
            *scenario.notes,
            *planning_notes(scenario),
            *planned.choice.notes(plant),
            *planned.tables.notes,
            *broken_rules(plant, planned.tables.work),
            *shortcut_notes(plant, planned.own_best),
            *(Note(NoteKind.ASSUMPTION, uncapped, (line.name,)) for line in scenario.pipelines),
        ]
    )
