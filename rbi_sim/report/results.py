"""The results of one command, and the files that they make."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import pandas as pd

from rbi_sim import __version__
from rbi_sim.assets.registry import KINDS
from rbi_sim.comparison.compare import Comparison
from rbi_sim.planning.pipeline.forecast import FORECAST_FILES, Forecast
from rbi_sim.planning.plans import Plan
from rbi_sim.problems import Note, merged, notes_table
from rbi_sim.programme.progress import Progress
from rbi_sim.report.calendar import write_calendar
from rbi_sim.report.folder import Published, Writer, publish
from rbi_sim.report.tables import Parts, write_csv, write_parquet
from rbi_sim.scenario.loader import Scenario
from rbi_sim.simulation.pipeline.matches import Matches
from rbi_sim.simulation.plant.assessment import Assessment
from rbi_sim.simulation.plant.timeline import Simulation

# For each kind of result, the name of each file and the attribute that holds its table.
_TABLES = {
    "plan": {
        "plan": "actions",
        "plan_status": "status",
        "budget": "budget",
        "deferred": "deferred",
        "decisions": "decisions",
    },
    "progress": {"changes": "changes", "jobs": "jobs", "recorded_readings": "readings"},
    "assessment": {"assessment": "table", "locations": "locations", "consequence": "consequence"},
    "comparison": {
        "comparison": "table",
        "comparison_by_unit": "by_unit",
        "comparison_by_component": "by_component",
        "comparison_by_kind": "by_kind",
        "pipeline_comparison": "pipelines",
        **{
            name: name
            for name in (
                "risk_over_time",
                "target_sweep",
                "sensitivity",
                "sampled",
                "sampled_differences",
                "sampled_runs",
                "grades",
            )
        },
    },
    "forecast": FORECAST_FILES,
    "matches": {"matches": "features", "alignment": "alignment", "welds": "welds"},
    "simulation": {"plan_status": "status", "event_log": "event_log"},
}
# These are written even with no rows, since that is an answer too.
_ALWAYS = ("changes", "jobs", "plan", "decisions", "digs", "cracks", "matches", "event_log")


@dataclass
class Results:
    scenario: Scenario
    command: str
    assessment: Assessment | None = None
    simulation: Simulation | None = None
    plan: Plan | None = None
    comparison: Comparison | None = None
    forecast: Forecast | None = None
    matches: Matches | None = None
    progress: Progress | None = None
    other_inputs: Mapping[Path, str] = field(default_factory=dict)

    @property
    def notes(self) -> tuple[Note, ...]:
        parts = (
            self.scenario,
            self.assessment,
            self.simulation,
            self.plan,
            self.comparison,
            self.forecast,
        )
        return merged(note for part in parts if part is not None for note in part.notes)

    @property
    def input_hashes(self) -> dict[Path, str]:
        return {**self.scenario.input_hashes, **self.other_inputs}

    def tables(self) -> dict[str, Parts]:
        """Each table by name, as a function that gives it in parts."""
        whole: dict[str, pd.DataFrame] = {}
        for part, names in _TABLES.items():
            if (result := getattr(self, part)) is not None:
                found = {name: getattr(result, attribute) for name, attribute in names.items()}
                whole |= {
                    name: table
                    for name, table in found.items()
                    if table is not None and (len(table) or name in _ALWAYS)
                }
        whole |= self.assessment.assets if self.assessment else {}
        whole["notes"] = notes_table(self.notes)
        tables: dict[str, Parts] = {name: partial(list, [frame]) for name, frame in whole.items()}
        if self.simulation:
            tables["timeline"] = self.simulation.timeline_chunks
        return tables

    def write(
        self, folder: Path, documents: Mapping[str, Writer] | None = None, *, parquet: bool = False
    ) -> Published:
        """Write the tables, and any `documents` made from them."""
        settings, writers = self.scenario.settings, dict(documents or {})
        for name, parts in self.tables().items():
            write, ending = (
                (write_parquet, "parquet") if parquet and name == "timeline" else (write_csv, "csv")
            )
            writers[f"{name}.{ending}"] = partial(write, parts=parts, system=settings.units)
        if self.plan:
            issued = self.scenario.plant_or_empty().settings.period[0]
            writers["plan.ics"] = partial(
                write_calendar,
                actions=self.plan.actions,
                name=self.scenario.name,
                issued=issued,
                replaces=folder / "plan.ics",
            )
        hashes = sorted(self.scenario.input_hashes.values())
        hashes += [f"{settings.rbi_date}, entry {self.scenario.programme.logbook.last_entry}"]
        record = {
            "command": self.command,
            "version": __version__,
            "fingerprint": hashlib.sha256(repr((__version__, hashes)).encode()).hexdigest(),
            "inputs": {path.name: digest for path, digest in self.input_hashes.items()},
        }
        return publish(folder, writers, self.input_hashes, record, self._superseded())

    def _superseded(self) -> set[str]:
        """A document sums up a whole run, and a timeline may have been that of another plan."""
        parts = [part for part in _TABLES if getattr(self, part)] + ["simulation"] * bool(self.plan)
        names = {f"{name}.csv" for part in parts for name in _TABLES[part]} | {
            "report.html",
            "work_packs.html",
            "results.xlsx",
        }
        names |= {f"{kind}.csv" for kind in KINDS if self.assessment}
        return names | ({"timeline.csv", "timeline.parquet"} if "simulation" in parts else set())
