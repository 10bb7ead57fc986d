"""`simulate`: a scenario through time, with or without a given plan."""

import datetime
from collections.abc import Callable
from os import PathLike

import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.days import to_day
from rbi_sim.planning.choice.jobs import Jobs
from rbi_sim.planning.other_assets.planner import KindPlanner
from rbi_sim.planning.pipeline.digs import studies_of
from rbi_sim.planning.pipeline.replay import Replay
from rbi_sim.planning.plant import plan_checks
from rbi_sim.planning.plant.judging.compliance import judge, unplanned_compliance
from rbi_sim.planning.plant.spending import jobs_of
from rbi_sim.planning.plant.tables.diagnosis import Diagnosis
from rbi_sim.planning.plant.tables.plan_tables import priced_status
from rbi_sim.problems import Note, merged
from rbi_sim.scenario.given_plans import HasActions
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.settings.checks import given_date
from rbi_sim.simulation.assets.history import AssetHistory, unplanned_histories
from rbi_sim.simulation.frames import stacked
from rbi_sim.simulation.plant import engine
from rbi_sim.simulation.plant.history import History
from rbi_sim.simulation.plant.timeline import Simulation, date_grid


def simulate(
    scenario: Scenario,
    plan: HasActions | pd.DataFrame | str | PathLike[str] | None = None,
    *,
    step: str = "quarter",
    start: datetime.date | str | None = None,
) -> Simulation:
    """Take every asset from its start date to the plan date.

    Args:
        scenario: From `load` or `Scenario.from_frames`.
        plan: A `Plan`, or its table or file, whose work is added and held against the targets.
        step: That of the timeline: "day", "week", "month", "quarter" or "year".
        start: The timeline's first day. By default it is `rbi_date`.
    """
    plant = scenario.plant_or_empty()
    begin = given_date(start, scenario.conventions)
    grid = date_grid(
        min(to_day(begin), plant.period[1]) if begin else plant.period[0], plant.period[1], step
    )
    if plan is None:
        history = engine.baseline(plant)
        replays = [Replay.of(study, ()) for study in studies_of(scenario)]
        notes = merged([*scenario.notes, *history.notes()])
        return _simulation_of(
            None, notes, lambda: history, grid, replays, unplanned_histories(scenario.assets)
        )
    given, unplanned = scenario.read_plan(plan), unplanned_compliance(plant)
    compliance = judge(unplanned, given.work)
    status = priced_status(Diagnosis(unplanned, compliance, searched=False), given.work)
    others = [
        KindPlanner(assets, lambda: given.work).judged(given.asset_work[assets.name])
        for assets in scenario.assets
    ]
    jobs = Jobs.join([jobs_of(plant, given.work), *(part.jobs for part in others)])
    notes = merged(
        [
            *scenario.notes,
            *given.notes,
            *(note for part in others for note in part.notes),
            *compliance.history.notes(),
            *plan_checks.broken_rules(compliance.history, compliance.limits),
            *plan_checks.broken_caps(plant, jobs),
        ]
    )
    replays = [
        Replay.of(study, given.line_work.get(study.pipeline.name, ()))
        for study in studies_of(scenario)
    ]
    status = stacked(status, [part.status for part in others])
    histories = [history for part in others for history in part.histories]
    return _simulation_of(status, notes, lambda: compliance.history, grid, replays, histories)


def holds_unplanned(scenario: Scenario) -> bool:
    """Whether every target holds with only the work that is scheduled."""
    lines_over = any(not Replay.of(study, ()).holds for study in studies_of(scenario))
    if any(own.days_over[0].any() for own in unplanned_histories(scenario.assets)):
        return False
    plant = scenario.plant_or_empty()
    return not (
        lines_over or plant.nothing_is_assessed or unplanned_compliance(plant).days_over.any()
    )


def _simulation_of(
    status: pd.DataFrame | None,
    notes: tuple[Note, ...],
    run: Callable[[], History],
    grid: Array,
    replays: list[Replay],
    assets: list[AssetHistory],
) -> Simulation:
    status = None if status is None else stacked(status, [replay.status() for replay in replays])
    return Simulation(
        status,
        notes,
        run,
        grid,
        [r.timeline() for r in replays],
        [r.event_log() for r in replays],
        assets,
    )
