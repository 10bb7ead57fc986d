"""The results of one command, and the files that they make."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import pandas as pd

from rbi_sim import __version__
from rbi_sim.planning.plans import Plan
from rbi_sim.report.calendar import write_calendar
from rbi_sim.report.folder import Published, Writer, publish
from rbi_sim.report.tables import write_csv
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.problems import Note, merged, notes_table
from rbi_sim.simulation.assessment import Assessment
from rbi_sim.simulation.forecasts import Forecast
from rbi_sim.simulation.timeline import Simulation

Parts = Callable[[], Iterable[pd.DataFrame]]
_PLAN_FILES = ("plan.csv", "plan.ics", "plan_status.csv", "budget.csv", "deferred.csv")
_SIMULATION_FILES = ("timeline.csv", "timeline.parquet", "event_log.csv")


@dataclass
class Results:
    scenario: Scenario
    command: str
    assessment: Assessment | None = None
    simulation: Simulation | None = None
    plan: Plan | None = None
    forecast: Forecast | None = None
    other_inputs: Mapping[Path, str] = field(default_factory=dict)

    @property
    def notes(self) -> tuple[Note, ...]:
        parts = (self.scenario, self.assessment, self.simulation, self.plan, self.forecast)
        return merged(note for part in parts if part is not None for note in part.notes)

    @property
    def input_hashes(self) -> dict[Path, str]:
        return {**self.scenario.input_hashes, **self.other_inputs}

    def tables(self) -> dict[str, Parts]:
        """Each table by name, as a function that gives it in parts."""
        whole: dict[str, pd.DataFrame] = {}
        if self.plan:
            whole |= {
                "plan": self.plan.actions,
                "plan_status": self.plan.status,
                "budget": self.plan.budget,
            }
            if len(self.plan.deferred):
                whole["deferred"] = self.plan.deferred
        if self.assessment:
            whole["assessment"] = self.assessment.table
        if self.simulation:
            whole["event_log"] = self.simulation.event_log
            if self.simulation.status is not None:
                whole["plan_status"] = self.simulation.status
        if self.forecast:
            whole |= {"cracks": self.forecast.cracks, "crack_growth": self.forecast.growth}
        whole["notes"] = notes_table(self.notes)
        tables: dict[str, Parts] = {name: partial(list, [frame]) for name, frame in whole.items()}
        if self.simulation:
            tables["timeline"] = self.simulation.timeline_chunks
        return tables

    def write(self, folder: Path, documents: Mapping[str, Writer] | None = None) -> Published:
        """Write the tables, and any `documents` made from them."""
        settings = self.scenario.settings
        writers: dict[str, Writer] = {
            f"{name}.csv": partial(_write_parts, parts=parts, scenario=self.scenario)
            for name, parts in self.tables().items()
        }
        if self.plan:
            writers["plan.ics"] = partial(
                write_calendar,
                actions=self.plan.actions,
                name=self.scenario.name,
                issued=settings.period[0],
            )
        # A document sums up a whole run, and a timeline may have been that of another plan.
        superseded = {"report.html", "results.xlsx"}
        superseded |= (
            {*_PLAN_FILES, *_SIMULATION_FILES}
            if self.plan
            else set(_SIMULATION_FILES)
            if self.simulation
            else set()
        )
        hashes = sorted(self.scenario.input_hashes.values())
        record = {
            "command": self.command,
            "version": __version__,
            "fingerprint": hashlib.sha256(repr((__version__, hashes)).encode()).hexdigest(),
            "inputs": {path.name: digest for path, digest in self.input_hashes.items()},
        }
        return publish(
            folder, writers | dict(documents or {}), self.input_hashes, record, superseded
        )


def _write_parts(path: Path, parts: Parts, scenario: Scenario) -> None:
    write_csv(path, parts(), scenario.settings.units)
