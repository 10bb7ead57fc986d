"""`explain`: finds the component or crack that a name stands for."""

import datetime

import numpy as np

from rbi_sim.scenario.days import to_day
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.problems import did_you_mean, merged, refusal
from rbi_sim.scenario.settings_checks import given_date
from rbi_sim.simulation import engine
from rbi_sim.simulation.explanation import Explanation, explain_component


def explain(scenario: Scenario, name: str, date: datetime.date | str | None = None) -> Explanation:
    """Every input and intermediate value behind one component's risk on a date, `rbi_date` by
    default.
    """
    plant, when = scenario.require_plant(), given_date(date, scenario.conventions)
    if not len(found := np.flatnonzero(plant.names == name)):
        raise refusal(
            scenario.origin,
            f'there is no component "{name}".{did_you_mean(name, plant.names[:20_000])}',
        )
    history, when = engine.run(plant, found), when or scenario.settings.period[0]
    notes = [
        note
        for note in (*scenario.notes, *history.notes())
        if name in note.subjects or not note.subjects
    ]
    return Explanation(
        name,
        when,
        explain_component(history, 0, to_day(when)),
        merged(type(note)(note.kind, note.message) for note in notes),
    )
