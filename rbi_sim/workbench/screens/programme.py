"""Issue the plan, drop in a sheet of results, and download the documents."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from pathlib import Path

from nicegui import run, ui

import rbi_sim
from rbi_sim.problems import InputError, Location, Problem, refusal
from rbi_sim.programme.sheets import Sheet
from rbi_sim.report.programme_text import say_recording
from rbi_sim.report.sections.blocks import Block, Text
from rbi_sim.report.sections.work import work_section
from rbi_sim.workbench import downloads
from rbi_sim.workbench.forms import Form
from rbi_sim.workbench.grid import draw_grid, table_for
from rbi_sim.workbench.screen import Screen, Transcript, heading

BY_HINT = "A record, and not a login"
Sheets = Callable[[], AbstractContextManager[Sequence[Sheet]]]


async def programme(screen: Screen) -> None:
    planned = screen.planned
    heading("Jobs: open one to defer it or to enter its result")
    draw_grid(await run.io_bound(table_for, planned, "jobs"), "jobs", "42vh")
    heading("Download", 3)
    with ui.element("div").classes("links"):
        for name in await run.io_bound(downloads.offered, planned):
            ui.link(name, f"/download/{name}").props("download")
    _issue_form(screen)
    _date_form(screen)
    heading("Record a filled-in sheet")
    form = Form()
    dropped = form.files("Result sheets")
    orders = {"": "As in the settings", "dmy": "Day first (dmy)", "mdy": "Month first (mdy)"}
    form.choice("Dates in the sheets", "date order", orders, "")

    @contextmanager
    def sheets() -> Iterator[list[Path]]:
        if not dropped:
            raise refusal(Location("The sheets"), "drop in at least one")
        with tempfile.TemporaryDirectory() as folder:
            for name, content in dropped.items():
                Path(folder, name).write_bytes(content)
            try:
                yield [Path(folder, name) for name in dropped]
            except InputError as error:
                raise InputError([_by_name_alone(each) for each in error.problems]) from None

    offer_recording(screen, form, sheets)
    heading("Schedule and cost")
    await screen.show(lambda: work_section(planned.scenario, planned.plan).blocks)


def _by_name_alone(problem: Problem) -> Problem:
    origin = replace(problem.location, file=Path(problem.location.file).name)
    return replace(
        problem,
        location=origin,
        message=problem.message.replace("input.date_order", '"Dates in the sheets"'),
    )


def _issue_form(screen: Screen) -> None:
    planned = screen.planned
    heading(f"Issue this plan as revision {planned.scenario.programme.logbook.last_revision + 1}")
    form = Form()
    form.text("Issued by", "name", BY_HINT)
    form.text("Commit the jobs up to", "date", "Such as 2028-01-01. If empty, a year on")
    form.text("Why it is issued", "reason", "Optional")

    def store() -> str:
        with screen.session.acting_on(planned):
            revision = rbi_sim.issue(
                planned.scenario,
                form.needed("name"),
                through=form["date"] or None,
                reason=form["reason"],
                method=planned.plan.method,
            )
        assert revision.progress is not None
        return revision.progress.issued_as

    async def issue() -> None:
        await screen.redraw([Text(await run.io_bound(store))])

    form.button("Issue the plan", issue)


def _date_form(screen: Screen) -> None:
    heading("Work as of another day")
    session, form = screen.session, Form()
    hint = 'A date, or "today", in place of rbi_date. The files keep theirs'
    form.text("As of", "date", hint, session.as_of or "")

    async def move() -> None:
        assert session.file is not None
        try:
            await run.io_bound(session.open, session.file, form["date"] or None)
        except InputError as error:
            first, *others = error.problems
            raise InputError([Problem(Location("the date given"), str(first)), *others]) from None
        await screen.redraw()

    form.button("Plan as of that day", move, main=False)


def offer_recording(screen: Screen, form: Form, sheets: Sheets) -> None:
    """Results can be checked, which stores nothing, or stored."""
    planned, session = screen.planned, screen.session
    form.text("Recorded by", "name", BY_HINT)
    checked = ui.element("div")

    def record(dry_run: bool) -> list[Block]:
        with session.acting_on(planned), sheets() as given:
            scenario = planned.scenario
            if "date order" in form.fields and form["date order"]:
                scenario = scenario.with_changes(input={"date_order": form["date order"]})
            found = rbi_sim.record(
                scenario, given, form.needed("name"), as_of=session.as_of, dry_run=dry_run
            )
        said = Transcript(planned.scenario.settings.units)
        say_recording(said, found, dry_run=dry_run)
        return said.blocks

    async def check() -> None:
        checked.clear()
        blocks = await run.io_bound(record, True)
        with checked:
            await screen.show(lambda: blocks)

    async def store() -> None:
        await screen.redraw(await run.io_bound(record, False))

    form.button("Check the results", check, main=False)
    form.button("Store the results", store)
