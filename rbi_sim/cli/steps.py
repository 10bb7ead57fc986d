"""The steps that commands share: load the scenario, share the work out, write the results."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

import rbi_sim
from rbi_sim.cli.exits import (
    WRITTEN,
)
from rbi_sim.cli.options import AS_OF

if TYPE_CHECKING:
    from rbi_sim.report.folder import Writer
    from rbi_sim.report.results import Results
    from rbi_sim.report.terminal import Terminal

Result = TypeVar("Result")

# Starting processes takes a second or two, which only this much work repays.
_MANY_COMPONENTS, _MANY_MEMBERS, _MOST_JOBS = 4000, 20_000, 16


def begin(path: Path) -> tuple[Results, Terminal]:
    from rbi_sim.report.progress import working
    from rbi_sim.report.results import Results
    from rbi_sim.report.terminal import Terminal
    from rbi_sim.scenario.plant.checks import NOTHING_ASSESSED

    with working("Reading"):
        context = click.get_current_context()
        scenario = rbi_sim.load(path, context.meta.get(AS_OF))
    as_of = {"as_of": context.meta.get(AS_OF) and scenario.settings.rbi_date}
    # Paths are left out, so that results do not depend on where the files are kept.
    options = [
        f"--{name.replace('_', '-')}"
        + ("" if value is True else f" {value.name if isinstance(value, Path) else value}")
        for name, value in (context.params | as_of).items()
        if name not in ("path", "out", "jobs", "scheduler", "reason", "by")
        and value is not None
        and value is not False
    ]
    command = " ".join([f"rbi-sim {context.info_name} SCENARIO", *sorted(options)])
    terminal = Terminal(scenario.settings.units)
    context.call_on_close(terminal.show)
    if scenario.plant and scenario.plant.nothing_is_assessed:
        terminal.say(f"Warning: {NOTHING_ASSESSED}.", "bold red")
    for line in scenario.pipelines:
        if line.unassessed:
            terminal.say(f"{line.name}: {line.unassessed}.", "bold red")
    return Results(scenario, command), terminal


def spread(
    results: Results, verb: Callable[..., Result], jobs: int | None, **options: Any
) -> Result:
    """Call a function that can share its work out, showing its progress."""
    from rbi_sim.report.progress import working

    size = len(results.scenario.plant or ())
    if jobs is None:
        is_large = size >= _MANY_COMPONENTS or size * options.get("runs", 0) >= _MANY_MEMBERS
        jobs = min(os.cpu_count() or 1, _MOST_JOBS) if is_large else 1
    with working("Planning") as progress:
        return verb(results.scenario, jobs=jobs, progress=progress, **options)


def run_forecast(results: Results, terminal: Terminal) -> None:
    from rbi_sim.report.progress import working

    with working("Forecasting"):
        results.forecast = rbi_sim.forecast(results.scenario)
    terminal.forecast(results.forecast)


def with_progress(results: Results, terminal: Terminal) -> None:
    """Once a plan has been issued, any other is held against it."""
    from rbi_sim.report.programme_text import say_progress

    if results.plan and results.scenario.programme.logbook.last_revision:
        results.progress = rbi_sim.Progress(results.plan, results.scenario)
        say_progress(terminal, results.progress)


def finish(
    results: Results,
    terminal: Terminal,
    out: Path | None,
    documents: dict[str, Writer] | None = None,
    *,
    parquet: bool = False,
) -> None:
    from rbi_sim.report.folder import EARLIER, default_folder
    from rbi_sim.report.progress import working

    folder = out or default_folder(results.scenario.name)
    with working("Writing"):
        published = results.write(folder, documents, parquet=parquet)
        click.get_current_context().meta[WRITTEN] = True
    terminal.notes(results.notes, in_full=False, where="notes.csv")
    terminal.say(f"Wrote {', '.join(published.written)} to {folder}")
    if published.set_aside:
        terminal.say(
            f"Moved to {folder / EARLIER}, being out of date or edited: "
            f"{', '.join(published.set_aside)}"
        )
