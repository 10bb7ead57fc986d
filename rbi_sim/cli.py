"""The `rbi-sim` command. Heavy modules load inside each command, so that `--help` is instant."""

from __future__ import annotations

import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import rbi_sim

if TYPE_CHECKING:
    from rbi_sim.report.folder import Writer
    from rbi_sim.report.results import Results
    from rbi_sim.report.terminal import Terminal

CANNOT_WRITE, BAD_INPUT, TARGET_NOT_HELD, INTERRUPTED = 1, 2, 3, 130


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        # A Windows pipe may lack Greek letters or a user's own, which is no reason to fail.
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="replace")
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:
            click.echo("\nStopped. Earlier results are unchanged.", err=True)
            ctx.exit(INTERRUPTED)
        except (ValueError, OSError) as error:
            from rbi_sim.report.folder import OutputError
            from rbi_sim.report.terminal import printable

            if isinstance(error, rbi_sim.InputError):
                count = len(error.problems)
                click.echo(
                    printable(
                        f"{error}\n\n{count:,} problem{'s' * (count > 1)} in the input. Nothing "
                        "was written."
                    ),
                    err=True,
                )
                ctx.exit(BAD_INPUT)
            if isinstance(error, OutputError):
                click.echo(f"Error: {error}.", err=True)
                ctx.exit(CANNOT_WRITE)
            raise


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(rbi_sim.__version__, prog_name="rbi-sim")
def main() -> None:
    """Plan plant inspections by API RP 581, and forecast pipeline cracks.

    SCENARIO is a .toml file, a folder that holds scenario.toml, or an .xlsx workbook.

    Exit status: 0 done, 1 results could not be written, 2 bad input, and 3 with --strict when a
    target is not held.
    """


scenario_argument = click.argument("path", metavar="SCENARIO", type=click.Path(path_type=Path))
out_option = click.option(
    "--out",
    type=click.Path(path_type=Path, file_okay=False),
    help="Folder for the results.  [default: reports/<scenario name>]",
)
strict_option = click.option(
    "--strict", is_flag=True, help="Exit with status 3 if a target is not held."
)
date_option = click.option(
    "--date", metavar="D", help="The date, such as 2030-06-01.  [default: rbi_date]"
)
method_option = click.option(
    "--method",
    type=click.Choice(["optimal", "standard"]),
    default="optimal",
    show_default=True,
    help="The least-cost search, or the procedure of API RP 581.",
)
step_option = click.option(
    "--step",
    type=click.Choice(["day", "week", "month", "quarter", "year"]),
    default="quarter",
    show_default=True,
    help="The step of the timeline.",
)


def _start(path: Path) -> tuple[Results, Terminal]:
    from rbi_sim.report.results import Results
    from rbi_sim.report.terminal import Terminal

    scenario, context = rbi_sim.load(path), click.get_current_context()
    # Paths are left out, so that results do not depend on where the files are kept.
    options = [
        f"--{name}"
        if value is True
        else f"--{name} {value.name if isinstance(value, Path) else value}"
        for name, value in context.params.items()
        if name not in ("path", "out", "jobs", "scheduler")
        and value is not None
        and value is not False
    ]
    return Results(
        scenario, " ".join([f"rbi-sim {context.info_name}", *sorted(options)])
    ), Terminal(scenario.settings.units)


def _finish(
    results: Results,
    terminal: Terminal,
    out: Path | None,
    documents: dict[str, Writer] | None = None,
) -> None:
    from rbi_sim.report.folder import EARLIER, default_folder

    folder = out or default_folder(results.scenario.name)
    published = results.write(folder, documents)
    terminal.notes(results.notes, in_full=False, where="notes.csv")
    terminal.say(f"Wrote {', '.join(published.written)} to {folder}")
    if published.set_aside:
        terminal.say(
            f"Moved to {folder / EARLIER}, being out of date or edited: "
            f"{', '.join(published.set_aside)}"
        )


def _exit_if(failed: bool) -> None:
    if failed:
        sys.exit(TARGET_NOT_HELD)


@main.command()
@scenario_argument
@out_option
@method_option
@step_option
@strict_option
def run(path: Path, out: Path | None, method: str, step: str, strict: bool) -> None:
    """Do all that the scenario has data for, and write a report."""
    from rbi_sim.report.page import write_page

    results, terminal = _start(path)
    scenario = results.scenario
    if scenario.plant is not None:
        results.assessment = rbi_sim.assess(scenario)
        terminal.assessment(results.assessment)
        results.plan = rbi_sim.plan(scenario, method, step=step)
        results.simulation = results.plan.simulation
        terminal.plan(results.plan)
    if scenario.pipelines:
        results.forecast = rbi_sim.forecast(scenario)
        terminal.forecast(results.forecast)
    _finish(results, terminal, out, {"report.html": partial(write_page, results=results)})
    _exit_if(strict and results.plan is not None and not results.plan.holds)


@main.command()
@scenario_argument
def check(path: Path) -> None:
    """List every input problem and assumption. Writes nothing."""
    from rbi_sim.planning.plan_checks import all_notes

    results, terminal = _start(path)
    terminal.notes(all_notes(results.scenario), in_full=True)
    terminal.say(f"\n{results.scenario.name} has no input problems.")


@main.command()
@scenario_argument
@out_option
@date_option
def assess(path: Path, out: Path | None, date: str | None) -> None:
    """Damage factors, POF and risk on one date."""
    results, terminal = _start(path)
    results.assessment = rbi_sim.assess(results.scenario, date)
    terminal.assessment(results.assessment)
    _finish(results, terminal, out)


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
@strict_option
def simulate(
    path: Path, out: Path | None, plan: Path | None, step: str, start: str | None, strict: bool
) -> None:
    """Step through time with the past and scheduled events."""
    from rbi_sim.planning.whole import unplanned_verdict
    from rbi_sim.scenario.loader import file_hashes

    results, terminal = _start(path)
    results.simulation = rbi_sim.simulate(results.scenario, plan, step=step, start=start)
    results.other_inputs = file_hashes([plan] if plan and plan.exists() else [])
    terminal.simulation(results.simulation)
    _finish(results, terminal, out)
    if strict:
        status = results.simulation.status
        _exit_if(
            bool(
                (
                    unplanned_verdict(results.scenario.require_plant()).days_over
                    if status is None
                    else status["days_over_target"]
                ).any()
            )
        )


@main.command()
@scenario_argument
@out_option
@method_option
@strict_option
def plan(path: Path, out: Path | None, method: str, strict: bool) -> None:
    """Search for the inspection dates that hold the targets."""
    results, terminal = _start(path)
    results.plan = rbi_sim.plan(results.scenario, method)
    terminal.plan(results.plan)
    _finish(results, terminal, out)
    _exit_if(strict and not results.plan.holds)


@main.command()
@scenario_argument
@out_option
def forecast(path: Path, out: Path | None) -> None:
    """Pipeline crack growth and remaining life."""
    results, terminal = _start(path)
    results.forecast = rbi_sim.forecast(results.scenario)
    terminal.forecast(results.forecast)
    _finish(results, terminal, out)


@main.command()
@scenario_argument
@click.argument("name", metavar="ID")
@date_option
def explain(path: Path, name: str, date: str | None) -> None:
    """One component or crack, step by step."""
    results, terminal = _start(path)
    explanation = rbi_sim.explain(results.scenario, name, date)
    terminal.explanation(explanation)
    terminal.notes((note for note in explanation.notes if note.kind != "assumption"), in_full=True)
