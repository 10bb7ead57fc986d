"""`explain`: finds the component or crack that a name stands for."""

import datetime
from dataclasses import replace
from os import PathLike

import numpy as np
import pandas as pd

from rbi_sim.days import to_date, to_day
from rbi_sim.problems import Note, NoteKind, did_you_mean, merged, refusal, some_of
from rbi_sim.scenario.given_plans import GivenPlan, HasActions
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.plant.steps import Steps
from rbi_sim.scenario.settings.checks import given_date
from rbi_sim.simulation.explanation import Explanation
from rbi_sim.simulation.pipeline.explanation import explain_crack
from rbi_sim.simulation.pipeline.fitted_line import fitted_lines
from rbi_sim.simulation.pipeline.futures import lives_of
from rbi_sim.simulation.pipeline.state import run_line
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
    """Every input and intermediate value behind one component or crack, on `rbi_date` by default.

    A crack whose name is not its own alone is given as `PIPELINE/CRACK`. With a `plan`, a
    component's planned work up to that date is counted.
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
        notes = _about([*scenario.notes, *given.notes, *history.notes()], {name})
        workings = Workings(history.plant, np.unique(history.config))
        steps = explain_component(history, 0, to_day(when), workings)
        return Explanation(name, when, steps, notes)

    cracks = [
        (line, int(index))
        for line in scenario.pipelines
        for index in np.flatnonzero(
            (line.cracks.names == name) | (f"{line.name}/" + line.cracks.names == name)
        )
    ]
    if len(cracks) == 1:
        line, crack = cracks[0]
        when, notes = when or to_date(line.period[0]), tuple(scenario.notes)
        if plan is not None:
            notes += (
                Note(NoteKind.WARNING, "a plan's work is counted for components, not cracks"),
            )
        fitted = fitted_lines(scenario)[scenario.pipelines.index(line)]
        lives = lives_of(fitted, run_line(line))
        steps = explain_crack(fitted, lives, crack, to_day(when), scenario.settings.units)
        return Explanation(
            name, when, steps, _about(list(notes), {line.name, line.cracks.names[crack]})
        )
    if cracks:
        raise refusal(
            scenario.origin,
            "several cracks have this name. Use one of: "
            + some_of([f'"{line.name}/{name}"' for line, _ in cracks], 10),
        )
    known = np.concatenate(
        [*(line.cracks.names for line in scenario.pipelines), plant.names if plant else []]
    )
    raise refusal(
        scenario.origin,
        f'there is no component or crack "{name}".{did_you_mean(name, known[:20_000])}',
    )


def _about(notes: list[Note], subjects: set[str]) -> tuple[Note, ...]:
    return merged(
        Note(n.kind, n.message)
        for n in notes
        if not n.subjects or subjects.intersection(n.subjects)
    )
