"""Each command, and its options."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

import rbi_sim
from rbi_sim.cli import programme
from rbi_sim.cli.exits import Commands, exit_if
from rbi_sim.cli.options import (
    date_option,
    jobs_option,
    method_option,
    out_option,
    parquet_option,
    runs_option,
    scenario_argument,
    scheduler_option,
    seed_option,
    step_option,
    strict_option,
)
from rbi_sim.cli.steps import begin, finish, run_forecast, spread, with_progress

if TYPE_CHECKING:
    from rbi_sim.reading.units import UnitSystem


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(rbi_sim.__version__, prog_name="rbi-sim")
def main() -> None:
    """Plan plant inspections by API RP 581, and forecast pipeline cracks.

    SCENARIO is a .toml file, a folder that holds scenario.toml, or an .xlsx workbook.

    Exit status: 0 done, 1 results could not be written, 2 bad input, and 3 with --strict when a
    target is not held.
    """


@main.command()
@scenario_argument
@out_option
@method_option
@step_option
@parquet_option
@runs_option
@seed_option
@click.option(
    "--no-compare", is_flag=True, help="Leave out the comparison, which plans several times over."
)
@jobs_option
@scheduler_option
@strict_option
def run(
    path: Path,
    out: Path | None,
    method: str,
    step: str,
    parquet: bool,
    runs: int,
    seed: int,
    no_compare: bool,
    jobs: int | None,
    scheduler: str | None,
    strict: bool,
) -> None:
    """Do all that the scenario has data for, and write a report."""
    from rbi_sim.report.documents import plan_documents

    results, terminal = begin(path)
    scenario = results.scenario
    if scenario.can_be_assessed:
        results.assessment = rbi_sim.assess(scenario)
        terminal.assessment(results.assessment)
    if any(line.runs for line in scenario.pipelines):
        results.matches = rbi_sim.match(scenario)
        terminal.matches(results.matches)
    if scenario.pipelines:
        run_forecast(results, terminal)
    plan = results.plan = spread(
        results, rbi_sim.plan, jobs, method=method, step=step, scheduler=scheduler
    )
    results.simulation = plan.simulation
    with_progress(results, terminal)
    if scenario.can_be_assessed:
        terminal.plan(plan)
    if not no_compare:
        results.comparison = spread(
            results, rbi_sim.compare, jobs, runs=runs, seed=seed, scheduler=scheduler, plan=plan
        )
        terminal.comparison(results.comparison)
    finish(results, terminal, out, plan_documents(results), parquet=parquet)
    exit_if(strict and not plan.holds)


@main.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path, file_okay=False))
@click.option(
    "--from",
    "files",
    metavar="FILE...",
    multiple=True,
    type=click.Path(path_type=Path),
    help="Draft a scenario around your own CSV files or workbooks, which are only read.",
)
@click.argument("more_files", metavar="", nargs=-1, type=click.Path(path_type=Path))
@click.option(
    "--example",
    metavar="NAME",
    help="Copy an example: refinery, piping, terminal, pipeline or swri-2011.",
)
@click.option(
    "--units",
    type=click.Choice(["SI", "US"], case_sensitive=False),
    help="The template's units, or those of the columns in your files that state none.",
)
def init(
    folder: Path,
    files: tuple[Path, ...],
    more_files: tuple[Path, ...],
    example: str | None,
    units: UnitSystem | None,
) -> None:
    """Start a scenario from your own files, a template workbook or an example."""
    from rbi_sim.report import starters

    if more_files and not files:
        raise click.UsageError("Put --from before the names of your files.")
    if example and (files or units):
        raise click.UsageError("--example takes neither --from nor --units.")
    if files:
        click.echo("\n".join(starters.start_from_files(folder, [*files, *more_files], units)))
        click.echo(
            f"\nWrote {folder / starters.SETTINGS}. Fill it in, and then: rbi-sim run {folder}"
        )
        return
    written = (
        starters.start_from_example(folder, example)
        if example is not None
        else starters.start_from_template(folder, units or "SI")
    )
    click.echo(f"Wrote {', '.join(written)} to {folder}. Run it with: rbi-sim run {folder}")


@main.command()
@scenario_argument
def check(path: Path) -> None:
    """List every input problem and assumption. Writes nothing."""
    from rbi_sim.planning.plant.plan_checks import all_notes
    from rbi_sim.report.as_read_text import as_read_lines

    results, terminal = begin(path)
    terminal.notes(all_notes(results.scenario), in_full=True)
    for line in as_read_lines(rbi_sim.as_read(results.scenario), terminal.system):
        terminal.say(line)
    terminal.say(f"\n{results.scenario.name} has no input problems.")


@main.command()
@scenario_argument
@out_option
@date_option
def assess(path: Path, out: Path | None, date: str | None) -> None:
    """Damage factors, POF and risk on one date."""
    results, terminal = begin(path)
    results.assessment = rbi_sim.assess(results.scenario, date)
    terminal.assessment(results.assessment)
    finish(results, terminal, out)


@main.command()
@scenario_argument
@out_option
@click.option(
    "--plan",
    type=click.Path(path_type=Path),
    help="A plan.csv to add to the scheduled work, and check against the targets.",
)
@step_option
@click.option("--start", metavar="D", help="The first date of the timeline.  [default: rbi_date]")
@parquet_option
@strict_option
def simulate(
    path: Path,
    out: Path | None,
    plan: Path | None,
    step: str,
    start: str | None,
    parquet: bool,
    strict: bool,
) -> None:
    """Step through time with the past and scheduled events."""
    from rbi_sim.planning.simulate import holds_unplanned
    from rbi_sim.scenario.loader import file_hashes

    results, terminal = begin(path)
    results.simulation = rbi_sim.simulate(results.scenario, plan, step=step, start=start)
    results.other_inputs = file_hashes([plan] if plan and plan.exists() else [])
    terminal.simulation(results.simulation)
    finish(results, terminal, out, parquet=parquet)
    if strict:
        status = results.simulation.status
        exit_if(
            not holds_unplanned(results.scenario)
            if status is None
            else bool(status["days_over_target"].any())
        )


@main.command()
@scenario_argument
@out_option
@method_option
@jobs_option
@scheduler_option
@strict_option
def plan(
    path: Path, out: Path | None, method: str, jobs: int | None, scheduler: str | None, strict: bool
) -> None:
    """Search for the inspection dates that hold the targets."""
    results, terminal = begin(path)
    found = results.plan = spread(results, rbi_sim.plan, jobs, method=method, scheduler=scheduler)
    with_progress(results, terminal)
    terminal.plan(found)
    finish(results, terminal, out)
    exit_if(strict and not found.holds)


@main.command()
@scenario_argument
@out_option
@runs_option
@seed_option
@jobs_option
@scheduler_option
def compare(
    path: Path, out: Path | None, runs: int, seed: int, jobs: int | None, scheduler: str | None
) -> None:
    """Inspection strategies side by side."""
    results, terminal = begin(path)
    found = results.comparison = spread(
        results, rbi_sim.compare, jobs, runs=runs, seed=seed, scheduler=scheduler
    )
    terminal.comparison(found)
    finish(results, terminal, out)


@main.command()
@scenario_argument
@out_option
def match(path: Path, out: Path | None) -> None:
    """Align ILI runs on their girth welds, and match their anomalies."""
    results, terminal = begin(path)
    results.matches = rbi_sim.match(results.scenario)
    terminal.matches(results.matches)
    finish(results, terminal, out)


@main.command()
@scenario_argument
@out_option
def forecast(path: Path, out: Path | None) -> None:
    """Pipeline crack growth, remaining life and digs."""
    results, terminal = begin(path)
    run_forecast(results, terminal)
    finish(results, terminal, out)


@main.command()
@scenario_argument
@click.argument("name", metavar="ID")
@date_option
@click.option("--plan", type=click.Path(path_type=Path), help="A plan.csv whose work is counted.")
def explain(path: Path, name: str, date: str | None, plan: Path | None) -> None:
    """One component, relief device, bundle or crack, step by step."""
    results, terminal = begin(path)
    explanation = rbi_sim.explain(results.scenario, name, date, plan=plan)
    terminal.explanation(explanation)
    terminal.notes((note for note in explanation.notes if note.kind != "assumption"), in_full=True)


@main.command()
@click.argument("path", metavar="[SCENARIO]", required=False, type=click.Path(path_type=Path))
@click.option(
    "--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="[default: any free one]"
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def serve(path: Path | None, port: int, no_browser: bool) -> None:
    """Open the workbench in a browser, for one person on this machine."""
    from rbi_sim.workbench.server import serve

    serve(path, port, open_browser=not no_browser)


for command in programme.COMMANDS:
    main.add_command(command)
