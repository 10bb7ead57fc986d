"""What matters most, the grid of every asset, and one asset's own page."""

from urllib.parse import urlencode

import numpy as np
from nicegui import run, ui

import rbi_sim
from rbi_sim.problems import did_you_mean
from rbi_sim.report.sections.audit import audit_section
from rbi_sim.report.sections.blocks import Block, Folded, Text, table_of
from rbi_sim.report.sections.components import component_details, explanation_block
from rbi_sim.report.sections.decisions import decisions
from rbi_sim.report.sections.plant import plant_section
from rbi_sim.report.sections.programme import programme_section
from rbi_sim.report.wording import counted
from rbi_sim.workbench.grid import draw_grid, table_for
from rbi_sim.workbench.screen import Screen, heading
from rbi_sim.workbench.session import Planned


async def overview(screen: Screen) -> None:
    planned = screen.planned
    if planned.is_issued:
        heading("Programme")
        await screen.show(lambda: programme_section(planned.progress).blocks)
    heading("Decisions")
    await screen.show(lambda: [*_decisions(planned), _notes(planned)])
    if outlook := planned.outlook:
        heading("Risk")
        await screen.show(lambda: plant_section(outlook).blocks)


def _decisions(planned: Planned) -> list[Block]:
    return decisions(planned.scenario, planned.plan, planned.comparison, planned.forecast).blocks


def _notes(planned: Planned) -> Folded:
    results = planned.results
    warnings = sum(note.kind == "warning" for note in results.notes)
    title = f"{counted(warnings, 'warning')}, and the assumptions"
    return Folded(title, audit_section(results).blocks)


async def listing(screen: Screen) -> None:
    heading("Assets")
    if cell := screen.query.get("cell", ""):
        with ui.element("div").classes("links"):
            ui.label(f"Only those in: {screen.query.get('title', cell)}.")
            ui.link("Show all", "/assets")
    draw_grid(await run.io_bound(table_for, screen.planned, "assets"), "assets", cell=cell)


async def one_asset(screen: Screen) -> None:
    planned, name = screen.planned, screen.query.get("name", "")
    names = planned.plan.status["component"]
    heading(name)
    if not len(found := np.flatnonzero(names == name)):
        ui.label(f"There is no such asset.{did_you_mean(name, names[:20_000])}").classes("alert")
        return
    row, outlook = int(found[0]), planned.outlook
    reason = Text(f"{planned.plan.status['reason'].iloc[row]}.")
    if outlook and row < len(outlook.plant):
        ui.link("What if this were different?", f"/what-if?{urlencode({'name': name})}")
        await screen.show(lambda: next(component_details(outlook, [row])))
    elif name in [line.name for line in planned.scenario.pipelines]:
        await screen.show(lambda: [reason])
        ui.link("Its anomalies and digs", "/pipelines")
    else:
        await screen.show(lambda: [reason, *_history_and_working(planned, name)])
    heading("Jobs: open one to defer it or to enter its result", 3)
    draw_grid(await run.io_bound(table_for, planned, "jobs"), "jobs", "260px", component=name)


def _history_and_working(planned: Planned, name: str) -> list[Block]:
    log, system = planned.plan.simulation.event_log, planned.scenario.settings.units
    columns = "date event origin effectiveness finding measured_thickness note"
    history = table_of(log[log["component"] == name], columns, system, "event_log.csv", shown=0)
    steps = rbi_sim.explain(planned.scenario, name).steps
    return [history, explanation_block(steps, "Today's risk, step by step", system)]
