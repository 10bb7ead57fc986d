"""`explain`: finds the component or crack that a name stands for."""

import datetime
from dataclasses import replace
from os import PathLike

import numpy as np
import pandas as pd

from rbi_sim.assets.kind import Work
from rbi_sim.days import to_day
from rbi_sim.problems import Note, NoteKind, did_you_mean, merged, refusal
from rbi_sim.scenario.given_plans import GivenPlan, HasActions
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.plant.steps import Steps
from rbi_sim.scenario.settings.checks import given_date
from rbi_sim.simulation.assets.history import AssetHistory, LinkedComponents
from rbi_sim.simulation.assets.results import explanation
from rbi_sim.simulation.explanation import Explanation, notes_about
from rbi_sim.simulation.pipeline.explanation import explain_anomaly
from rbi_sim.simulation.plant import engine
from rbi_sim.simulation.plant.explanation import explain_component
from rbi_sim.simulation.plant.workings import Workings


def explain(
    scenario: Scenario,
    name: str,
    date: datetime.date | str | None = None,
    *,
    plan: HasActions | pd.DataFrame | str | PathLike[str] | None = None,
) -> Explanation:
    """Every input and intermediate value behind one component, relief device, bundle or crack.

    Args:
        scenario: From `load` or `Scenario.from_frames`.
        name: Its name. A crack whose name is not its own alone is given as `PIPELINE/CRACK`.
        date: The day. By default it is `rbi_date`.
        plan: A `Plan`, or its table or file. Its work up to that day counts, except on a pipeline.
    """
    plant, when = scenario.plant, given_date(date, scenario.conventions)
    given = GivenPlan(Steps.none(), {}, ())
    if plan is not None:
        given = scenario.read_plan(plan)
    if plant is not None and len(found := np.flatnonzero(plant.names == name)):
        work = given.work[given.work.component == found[0]]
        history = engine.run(
            plant.only(found), np.zeros(1, dtype=int), replace(work, component=0 * work.component)
        )
        when = when or scenario.settings.period[0]
        notes = notes_about([*scenario.notes, *given.notes, *history.notes()], {name})
        workings = Workings(history.plant, np.unique(history.config))
        steps = explain_component(history, 0, to_day(when), workings)
        return Explanation(name, when, steps, notes)

    for assets in scenario.assets:
        if len(found := np.flatnonzero(assets.names == name)):
            jobs = given.asset_work.get(assets.name, Work.none())
            jobs = jobs[jobs.case == found[0]]
            linked = LinkedComponents(assets, given.work)
            own = AssetHistory(assets, linked, replace(jobs, case=0 * jobs.case), found)
            when = when or scenario.settings.period[0]
            notes = notes_about([*scenario.notes, *given.notes], {name})
            return Explanation(name, when, explanation(own, to_day(when)), notes)

    if anomaly := explain_anomaly(scenario, name, when):
        notes = anomaly.notes
        if plan is not None:
            notes += (
                Note(NoteKind.WARNING, "a plan's work is counted for components, not pipelines"),
            )
        return replace(anomaly, notes=merged(notes))
    known = np.concatenate(
        [
            *(line.anomalies.names for line in scenario.pipelines),
            plant.names if plant else [],
            *(assets.names for assets in scenario.assets),
        ]
    )
    raise refusal(
        scenario.origin,
        f'there is no component or crack "{name}".{did_you_mean(name, known[:20_000])}',
    )
