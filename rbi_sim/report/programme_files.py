"""The files that `issue` and `jobs` write, beyond those of a plan."""

import json
from functools import partial
from pathlib import Path

import pandas as pd

from rbi_sim.programme.deferrals import deferral_of
from rbi_sim.programme.history import entries_of
from rbi_sim.programme.progress import Progress
from rbi_sim.programme.revisions import Revision
from rbi_sim.reading.units import UnitSystem
from rbi_sim.report.deferral_record import write_deferral
from rbi_sim.report.field_sheet import field_sheet
from rbi_sim.report.folder import Writer
from rbi_sim.report.tables import for_output, write_csv


def _csv(table: pd.DataFrame, system: UnitSystem) -> Writer:
    return partial(write_csv, parts=lambda: [table], system=system)


def sheet_to_fill(progress: Progress) -> Writer:
    """The result sheet of the jobs that are owed, and not of those that are only planned."""
    scenario, actions = progress.scenario, progress.plan.actions
    rows = field_sheet(scenario, actions)
    rows = rows[rows["job"].isin(actions["job"][actions["status"] != "planned"])]
    shown = for_output(rows, scenario.settings.units)
    return _csv(shown.round(dict.fromkeys(shown.select_dtypes(float), 3)), scenario.settings.units)


def logbook_files(progress: Progress, component: str | None) -> dict[str, Writer]:
    scenario, logbook = progress.scenario, progress.scenario.programme.logbook
    system, history = scenario.settings.units, progress.history
    files = {
        "history.csv": _csv(
            history[history["component"] == component] if component else history, system
        )
    }
    if logbook.last_entry:
        files["entries.csv"] = _csv(entries_of(logbook), system)
    for entry in logbook["deferrals"]["entry"][~logbook.is_void(logbook["deferrals"])]:
        files[f"deferral-{entry}.html"] = partial(
            write_deferral, deferral=deferral_of(logbook, entry), name=scenario.name, system=system
        )
    return files


def revision_files(revision: Revision) -> dict[str, Writer]:
    """Its `components` are written as `risks.csv`, which is the name of no input."""
    system = revision.settings["units"]
    files = {
        f"{'risks' if name == 'components' else name}.csv": _csv(table, system)
        for name, table in revision.tables.items()
    }
    names = ("number", "date", "through", "by", "time", "version", "method", "inputs", "settings")
    facts = json.dumps({name: getattr(revision, name) for name in names}, indent=1, default=str)

    def write_facts(path: Path) -> None:
        path.write_text(facts, encoding="utf-8")

    return files | {"revision.json": write_facts}
