"""One job: enter its result, or put it off once its risk has been seen."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlencode

import pandas as pd
from nicegui import run, ui

import rbi_sim
from rbi_sim.assets.registry import kind_named
from rbi_sim.damage.standard import GRADES
from rbi_sim.problems import InputError, Location, Problem, refusal
from rbi_sim.programme.deferrals import Deferral
from rbi_sim.reading.units import QUANTITIES, shown
from rbi_sim.report.deferral_record import say_deferral
from rbi_sim.report.field_sheet import field_sheet
from rbi_sim.report.sections.blocks import Block, Text, table_of
from rbi_sim.report.sections.visits import worded
from rbi_sim.scenario.plant.columns.history import INSPECTIONS
from rbi_sim.workbench.forms import Form
from rbi_sim.workbench.screen import Screen, Transcript, heading
from rbi_sim.workbench.screens.programme import BY_HINT, offer_recording

_FINDINGS = next(column.options for column in INSPECTIONS if column.name == "finding")
_FACTS = "work status date due_by days_overdue deferred_to done_grade cost actual_cost reason"


async def one_job(screen: Screen) -> None:
    planned, name = screen.planned, screen.query.get("name", "")
    jobs = await run.io_bound(lambda: planned.progress.jobs)
    heading(name)
    if not len(own := jobs[jobs["job"] == name]):
        ui.label("There is no such job in the plan.").classes("alert")
        return
    job, actions = own.iloc[0], planned.plan.actions
    ui.link(job["component"], f"/asset?{urlencode({'name': job['component']})}")
    system, work = planned.scenario.settings.units, actions[actions["job"] == name]
    scope = [Text(text) for text in work["scope"].dropna() if text]
    await screen.show(lambda: [table_of(worded(own), _FACTS, system, "jobs.csv"), *scope])
    if job["status"] in ("done", "cancelled"):
        return
    if not planned.is_issued:
        ui.link("Issue the plan, to enter this job's result or to defer it.", "/programme")
        return
    others = actions[actions["component"] == job["component"]]
    sheet = await run.io_bound(field_sheet, planned.scenario, others)
    _result_form(screen, name, work if len(work) else own, sheet[sheet["job"] == name])
    _deferral_form(screen, name)


def _result_form(screen: Screen, job: str, work: pd.DataFrame, sheet: pd.DataFrame) -> None:
    is_inspection = (work["action"] == "inspect").any()
    kind = work["kind"].fillna("").iloc[0] if "kind" in work else ""
    heading("Enter its result")
    form, system = Form(), screen.planned.scenario.settings.units
    form.text("Done on", "date", "Such as 2027-04-12")
    columns = {column.name: column for column in kind_named(kind).work_columns()} if kind else {}
    if is_inspection or "finding" in columns:
        form.choice("Grade reached", "effectiveness", [*GRADES, "E"])
    if "finding" in columns:
        form.choice("Finding", "finding", columns["finding"].options, "none")
    elif is_inspection and not kind:
        form.choice("Finding", "finding", _FINDINGS, "none")
    if is_inspection and "remaining_life" in columns:
        form.text("Remaining life [yr]", "remaining_life", "If it was estimated")
    walls = sheet.dropna(subset="expected_reading").to_dict("records")
    for number, wall in enumerate(walls):
        expect, call = (
            shown(wall[key], "length", system) for key in ("expected_reading", "call_below")
        )
        at_cml = f" at {wall['location']}" * bool(wall["location"])
        label = f"Thickness{at_cml} [{QUANTITIES['length'].unit(system)}]"
        caution = f". Call an engineer under {call}" * bool(wall["call_below"] > 0)
        form.text(label, f"reading {number}", f"Expect {expect}{caution}")
    for key in ("inspector", "report", "actual_cost"):
        form.text(key.replace("_", " ").capitalize(), key, "Optional")

    @contextmanager
    def sheets() -> Iterator[list[pd.DataFrame]]:
        form.needed("date")
        keys = ("date", "effectiveness", "finding", "remaining_life", "inspector", "report")
        shared = {"job": job} | {key: form[key] for key in keys if key in form.fields}
        read = [number for number in range(len(walls)) if form[f"reading {number}"]]
        rows: list[dict[str, Any]] = [
            shared | {"location": walls[n]["location"], "measured_thickness": form[f"reading {n}"]}
            for n in read
        ] or [shared]
        rows[0]["actual_cost"] = form["actual_cost"]
        try:
            yield [pd.DataFrame(rows)]
        except InputError as error:
            raise InputError([_at_its_field(each, read) for each in error.problems]) from None

    offer_recording(screen, form, sheets)


def _at_its_field(problem: Problem, read: list[int]) -> Problem:
    """Each reading is a row of the sheet, and the first is row 2, under the header."""
    row = (problem.location.row or 0) - 2
    if problem.location.column == "measured_thickness" and 0 <= row < len(read):
        return Problem(Location(f"reading {read[row]}"), problem.message)
    return problem


def _deferral_form(screen: Screen, job: str) -> None:
    heading("Move it to a later day")
    form, planned = Form(), screen.planned
    form.text("New date", "date", "Such as 2028-04-10")
    form.text("Why it is put off", "reason")
    form.text("Approved by", "name", BY_HINT)
    risk = ui.element("div")

    def defer(asked: dict[str, str], **options: bool) -> tuple[Deferral, list[Block]]:
        with screen.session.acting_on(planned):
            found = rbi_sim.defer(
                planned.scenario,
                job,
                asked["date"],
                reason=asked["reason"],
                by=asked["name"],
                accept_risk=options.get("accept_risk", False),
                dry_run=options.get("dry_run", False),
            )
        said = Transcript(planned.scenario.settings.units)
        say_deferral(said, found)
        return found, said.blocks

    async def show_risk() -> None:
        risk.clear()
        asked = {key: form.needed(key) for key in form.fields}
        trial, blocks = await run.io_bound(defer, asked, dry_run=True)
        with risk:
            await screen.show(lambda: blocks)
            accepted = ui.checkbox("The approver accepts that a target is passed")
            accepted.visible = bool(trial.passed)
            confirmation = Form()

        async def confirm() -> None:
            if trial.passed and not accepted.value:
                raise refusal(
                    Location(job), "a target would be passed. Accept that, or choose a sooner day"
                )
            stored = await run.io_bound(defer, asked, accept_risk=bool(accepted.value))
            await screen.redraw(stored[1])

        confirmation.button("Confirm the new date", confirm)

    # What is confirmed is what was shown, so any further typing takes the figures away.
    for field in form.fields.values():
        field.on_value_change(risk.clear)
    form.button("Show the risk", show_risk, main=False)
