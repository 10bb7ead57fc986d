"""The files that `issue` and `jobs` write, beyond those of a plan."""

import json
from functools import partial
from pathlib import Path

import pandas as pd

from rbi_sim import __version__
from rbi_sim.programme.deferrals import deferral_of
from rbi_sim.programme.history import entries_of
from rbi_sim.programme.progress import Progress
from rbi_sim.programme.revisions import Revision
from rbi_sim.reading.units import UnitSystem
from rbi_sim.report.deferral_record import write_deferral
from rbi_sim.report.field_sheet import field_sheet
from rbi_sim.report.folder import Writer, publish
from rbi_sim.report.tables import for_output, write_csv
from rbi_sim.scenario.programme.news import input_digests


def _csv(table: pd.DataFrame, system: UnitSystem) -> Writer:
    return partial(write_csv, parts=lambda: [table], system=system)


def sheet_to_fill(progress: Progress) -> Writer:
    """The result sheet of the jobs that are owed, and not of those that are only planned."""
    scenario, actions = progress.scenario, progress.plan.actions
    rows = field_sheet(scenario, actions)
    rows = rows[rows["job"].isin(actions["job"][actions["status"] != "planned"])]
    shown = for_output(rows, scenario.settings.units)
    return _csv(shown.round(dict.fromkeys(shown.select_dtypes(float), 3)), scenario.settings.units)


def write_logbook(
    folder: Path, progress: Progress, command: str, component: str | None
) -> list[str]:
    """Returns the names of the files. An issued plan in the same folder is left where it is."""
    scenario, logbook = progress.scenario, progress.scenario.programme.logbook
    system, history = scenario.settings.units, progress.history
    tables = {
        "jobs": progress.jobs,
        "history": history[history["component"] == component] if component else history,
    }
    if logbook.last_entry:
        tables |= {"changes": progress.changes, "recorded_readings": progress.readings}
        tables["entries"] = entries_of(logbook)
    files = {f"{name}.csv": _csv(table, system) for name, table in tables.items()}
    others = {
        path: "" for path in folder.glob("*") if path.name not in files and path.suffix != ".json"
    }
    record = {
        "command": command,
        "version": __version__,
        "fingerprint": f"entry {logbook.last_entry}",
        "inputs": input_digests(scenario),
    }
    written = publish(folder, files, {**scenario.input_hashes, **others}, record).written
    # A record that is here already may have been signed.
    for entry in logbook["deferrals"]["entry"][~logbook.is_void(logbook["deferrals"])]:
        if not (path := folder / f"deferral-{entry}.html").exists():
            write_deferral(path, deferral_of(logbook, entry), scenario.name, system)
            written.append(path.name)
    return written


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
