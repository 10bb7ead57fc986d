"""A plan that the user supplies, split between the plant and the pipelines."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np
import pandas as pd

from rbi_sim.assets.kind import Assets, Work
from rbi_sim.assets.loading import planned_work
from rbi_sim.problems import Location, Messages, Note
from rbi_sim.reading.table import Table
from rbi_sim.scenario.pipeline.events import LineEvent, line_events
from rbi_sim.scenario.pipeline.pipeline import Pipeline
from rbi_sim.scenario.plant.columns.components import COMPONENTS
from rbi_sim.scenario.plant.columns.history import LINE_WORK
from rbi_sim.scenario.plant.history import plan_steps
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import Steps
from rbi_sim.scenario.programme.known_jobs import work_between
from rbi_sim.scenario.programme.records import SERIES, near


@dataclass(frozen=True)
class GivenPlan:
    work: Steps
    line_work: dict[str, list[LineEvent]]
    notes: tuple[Note, ...]
    asset_work: dict[str, Work] = field(default_factory=dict)


def given_plan(
    table: Table,
    plant: Plant | None,
    pipelines: Sequence[Pipeline],
    messages: Messages,
    assets: Sequence[Assets[Any]] = (),
) -> GivenPlan:
    asset_work, table = planned_work(table, assets, messages)
    table = _without_scheduled(table, plant, pipelines)
    kinds, line_work = np.where(table["action"] == "dig", "repair", table["action"]), {}
    for line in pipelines:
        own, fitting = table["component"] == line.name, np.isin(table["action"], LINE_WORK)
        table.refuse(
            messages,
            own & ~fitting,
            "action",
            f"a pipeline's work is one of: {', '.join(LINE_WORK)}",
        )
        line_work[line.name] = line_events(
            table,
            np.flatnonzero(own & fitting),
            kinds,
            line.settings,
            line.anomalies,
            messages,
            planned=True,
        )
    rest = table.only(np.flatnonzero(~np.isin(table["component"], list(line_work))))
    components = (
        plant.components
        if plant
        else replace(Table.empty(COMPONENTS), location=Location("the scenario"))
    )
    return GivenPlan(plan_steps(rest, components, messages), line_work, (), asset_work)


def _without_scheduled(table: Table, plant: Plant | None, pipelines: Sequence[Pipeline]) -> Table:
    """A plan lists scheduled work too. What the scenario still has of that must not count twice."""
    rows = np.flatnonzero(table["status"] == "scheduled")
    if not len(rows):
        return table
    listed = pd.DataFrame({name: table[name][rows] for name in (*SERIES, "date")})
    listed["joint"] = listed["joint"].where(listed["action"] == "dig", "")
    known = near(listed, work_between(plant, pipelines, listed["date"].min(), np.inf), SERIES, 0)
    return table.only(np.setdiff1d(np.arange(len(table)), rows[known >= 0]))


class HasActions(Protocol):
    @property
    def actions(self) -> pd.DataFrame: ...
