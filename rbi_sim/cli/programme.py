"""The commands that keep a plan alive, through the logbook beside its scenario."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import click

import rbi_sim
from rbi_sim.cli.exits import STORED, exit_if
from rbi_sim.cli.options import (
    AS_OF,
    jobs_option,
    method_option,
    out_option,
    scenario_argument,
    scheduler_option,
    strict_option,
)
from rbi_sim.cli.steps import begin, finish, spread

by_option = click.option(
    "--by",
    required=True,
    metavar="NAME",
    help="Who makes or approves this entry. It is a record, and not a login.",
)
reason_option = partial(click.option, "--reason", metavar="TEXT", help="Why, for the logbook.")
dry_run_option = click.option("--dry-run", is_flag=True, help="Show it all, but store nothing.")


@contextmanager
def _once_stored(what: str) -> Iterator[None]:
    """A failure to write files must not be taken for a failure to store."""
    from rbi_sim.report.folder import OutputError

    click.get_current_context().meta[STORED] = what
    try:
        yield
    except (OSError, rbi_sim.InputError) as error:
        raise OutputError(
            f"{error}. {what}, so do not repeat this command. For its files, use jobs"
        ) from error


@click.command()
@scenario_argument
@by_option
@click.option(
    "--through", metavar="D", help="Commit the jobs up to this date.  [default: a year on]"
)
@reason_option(default="")
@out_option
@method_option
@jobs_option
@scheduler_option
@strict_option
def issue(
    path: Path,
    by: str,
    through: str | None,
    reason: str,
    out: Path | None,
    method: str,
    jobs: int | None,
    scheduler: str | None,
    strict: bool,
) -> None:
    """Plan, and keep the plan in the logbook as the next revision."""
    from rbi_sim.report.documents import plan_documents
    from rbi_sim.report.programme_files import sheet_to_fill
    from rbi_sim.report.programme_text import say_progress

    results, terminal = begin(path)
    options = {"by": by, "through": through, "reason": reason, "method": method}
    progress = spread(results, rbi_sim.issue, jobs, scheduler=scheduler, **options).progress
    assert progress is not None
    results.scenario, results.plan, results.progress = progress.scenario, progress.plan, progress
    terminal.say(progress.issued_as, "bold")
    with _once_stored(f"Revision {progress.revision + 1} is in the logbook"):
        say_progress(terminal, progress)
        terminal.plan(progress.plan)
        if results.scenario.can_be_assessed:
            results.assessment = rbi_sim.assess(results.scenario)
        if results.scenario.pipelines:
            results.forecast = rbi_sim.forecast(results.scenario)
        sheet = {"field_results.csv": sheet_to_fill(progress)}
        finish(results, terminal, out, plan_documents(results) | sheet)
    exit_if(strict and not progress.plan.holds)


@click.command()
@scenario_argument
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@by_option
@reason_option(default="")
@dry_run_option
def record(path: Path, files: tuple[str, ...], by: str, reason: str, dry_run: bool) -> None:
    """Check filled-in result sheets, and store them in the logbook."""
    from rbi_sim.report.programme_text import say_recording

    results, terminal = begin(path)
    as_of = click.get_current_context().meta.get(AS_OF)
    found = rbi_sim.record(results.scenario, files, by, as_of=as_of, reason=reason, dry_run=dry_run)
    say_recording(terminal, found, dry_run=dry_run)


@click.command()
@scenario_argument
@click.argument("job")
@click.option("--to", metavar="D", help="The new date, or that until which a cancellation holds.")
@reason_option(required=True)
@by_option
@click.option("--accept-risk", is_flag=True, help="Do so even past a target or a minimum wall.")
@click.option("--cancel", is_flag=True, help="Drop the job, by the same rules.")
@dry_run_option
@out_option
def defer(
    path: Path,
    job: str,
    to: str | None,
    reason: str,
    by: str,
    accept_risk: bool,
    cancel: bool,
    dry_run: bool,
    out: Path | None,
) -> None:
    """Put an issued job off, and print a record of its risk to sign."""
    from rbi_sim.report.deferral_record import say_deferral, write_deferral
    from rbi_sim.report.folder import default_folder

    results, terminal = begin(path)
    scenario = results.scenario
    found = rbi_sim.defer(
        scenario,
        job,
        to,
        reason=reason,
        by=by,
        accept_risk=accept_risk,
        cancel=cancel,
        dry_run=dry_run,
    )
    say_deferral(terminal, found)
    if found.entry is not None:
        with _once_stored(f"Entry {found.entry} is in the logbook"):
            file = (out or default_folder(scenario.name)) / f"deferral-{found.entry}.html"
            file.parent.mkdir(parents=True, exist_ok=True)
            write_deferral(file, found, scenario.name, scenario.settings.units)
        terminal.say(f"\nWrote {file}, to print and sign.")


@click.command()
@click.argument("path", metavar="SCENARIO", type=click.Path(path_type=Path))
@click.argument("entry", type=int)
@click.option("--job", metavar="JOB", help="Void only this job's results.")
@reason_option(required=True)
@by_option
def void(path: Path, entry: int, job: str | None, reason: str, by: str) -> None:
    """Take back results or a deferral. The entry stays in the history."""
    from rbi_sim.problems import some_of
    from rbi_sim.report.wording import printable

    voided = rbi_sim.void(path, entry, reason, by, job=job)
    click.echo(printable(f"Entry {entry} is void for {some_of(voided, 8)}."))


@click.command()
@scenario_argument
@out_option
@click.option("--component", metavar="ID", help="Give only this component's history.")
@click.option("--revision", type=int, metavar="N", help="Write this issued revision, as it was.")
def jobs(path: Path, out: Path | None, component: str | None, revision: int | None) -> None:
    """Every job's status, and the whole history, as tables."""
    from rbi_sim.problems import Location, did_you_mean, refusal
    from rbi_sim.report.folder import default_folder
    from rbi_sim.report.programme_files import write_logbook
    from rbi_sim.report.programme_text import say_progress

    if revision is not None:
        _write_revision(path, revision, out)
        return
    results, terminal = begin(path)
    progress = rbi_sim.jobs(results.scenario)
    if component:
        history, names = progress.history, progress.plan.status["component"]
        if not len(own := history[history["component"] == component]) and component not in {*names}:
            hint = did_you_mean(component, names[:20_000])
            raise refusal(Location("the component given"), f'there is no "{component}".{hint}')
        terminal.heading(f"The history of {component}:")
        columns = "date event job effectiveness location measured_thickness finding detail entry"
        terminal.table(own, [*columns.split(), "voided_by"], len(own))
    else:
        say_progress(terminal, progress)
    folder = out or default_folder(results.scenario.name)
    written = write_logbook(folder, progress, results.command, component)
    if warnings := [note for note in progress.plan.notes if note.kind == "warning"]:
        terminal.notes(warnings, in_full=True)
    terminal.say(f"\nWrote {', '.join(written)} to {folder}")


def _write_revision(path: Path, number: int, out: Path | None) -> None:
    """The scenario is not read, since its files may have changed or gone."""
    from rbi_sim.report.folder import default_folder, publish
    from rbi_sim.report.programme_files import revision_files
    from rbi_sim.report.wording import printable
    from rbi_sim.scenario.loader import name_of, scenario_file

    found = rbi_sim.revision(path, number)
    name = found.settings["name"] or name_of(scenario_file(path))
    folder = out or default_folder(name) / f"revision-{number}"
    record = {
        "command": f"rbi-sim jobs SCENARIO --revision {number}",
        "version": found.version,
        "fingerprint": f"revision {number}, {found.time}",
        "inputs": found.inputs,
    }
    written = publish(folder, revision_files(found), {}, record).written
    click.echo(printable(f"Revision {number} was issued by {found.by}, as of {found.date}."))
    click.echo(f"Wrote {', '.join(written)} to {folder}")


COMMANDS = (issue, record, defer, void, jobs)
