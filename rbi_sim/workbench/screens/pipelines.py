"""Each line's anomalies and digs, with another pressure or another date for its next ILI."""

import pandas as pd
from nicegui import run, ui

import rbi_sim
from rbi_sim.problems import Location, refusal
from rbi_sim.report.sections.blocks import Block, Heading, Text, table_of
from rbi_sim.report.sections.lines import cracks_section, lines_section
from rbi_sim.report.wording import STATUS_WORDS
from rbi_sim.scenario.settings.checks import given_date
from rbi_sim.workbench.edits import Edit, typed_value
from rbi_sim.workbench.forms import Form
from rbi_sim.workbench.screen import Screen, heading
from rbi_sim.workbench.screens.what_if import Trial
from rbi_sim.workbench.session import Planned


async def pipelines(screen: Screen) -> None:
    planned, scenario = screen.planned, screen.planned.scenario
    heading("Pipelines")
    if not (forecast := await run.io_bound(lambda: planned.forecast)):
        ui.label("This scenario has no pipelines.")
        return
    names, form, trial = [line.name for line in scenario.pipelines], Form(), Trial(screen)
    form.choice("Line", "line", names, names[0])
    form.text("Highest operating pressure", "value", "With its unit, such as 5.8 MPa")
    form.text("Date of the next ILI", "date", "Such as 2030-06-01")

    def pressure() -> Edit:
        setting = ("pipelines", names.index(form["line"]), "max_pressure")
        return Edit(setting, typed_value(form.needed("value")))

    async def try_date() -> None:
        moved.clear()
        blocks = await run.io_bound(with_ili_on, planned, form["line"], form.needed("date"))
        with moved:
            await screen.show(lambda: blocks)

    trial.offer(form, "Try the pressure", pressure, lambda: form["line"])
    form.button("Try the date", try_date)
    moved = ui.element("div")
    trial.place_results()
    await screen.show(lambda: lines_section(scenario, forecast).blocks)
    if len(forecast.cracks):
        heading("Cracks")
        await screen.show(lambda: cracks_section(scenario, forecast).blocks)


def with_ili_on(planned: Planned, line: str, typed: str) -> list[Block]:
    """The planned digs replayed with the run on another day, and the digs that such a day needs."""
    scenario, actions = planned.scenario, planned.plan.actions
    day, given = (
        pd.Timestamp(str(given_date(typed, scenario.conventions))),
        Location("the date given"),
    )
    first, last = scenario.plant_or_empty().settings.period
    if not first <= day.date() <= last:
        raise refusal(given, f"it must be within the plan, from {first} to {last}")
    own = actions[actions["component"] == line]
    if not len(runs := own[own["action"] == "ili"]):
        raise refusal(given, "the plan has no ILI of this line to move")
    is_next = own.index.isin(runs.index[runs["date"] == runs["date"].min()])
    tried = rbi_sim.simulate(scenario, own.assign(date=own["date"].mask(is_next, day))).status
    assert tried is not None and planned.forecast is not None
    both = pd.concat(
        [status[status["component"] == line] for status in (planned.plan.status, tried)]
    )
    both = both.assign(next_ili=[runs["date"].min(), day], status=both["status"].map(STATUS_WORDS))
    system, dates = scenario.settings.units, planned.forecast.ili_dates
    blocks: list[Block] = [
        Heading("As planned, and with the same digs but the run on that day"),
        table_of(both, "next_ili status act_by days_over_target reason", system, ""),
    ]
    later = (
        dates[(dates["pipeline"] == line) & (dates["date"] >= day)].head(1) if len(dates) else dates
    )
    if len(later):
        blocks += [
            Heading("The digs that a run on that day, or soon after it, needs"),
            table_of(later, "date digs cost cost_a_year", system, "ili_dates.csv"),
        ]
    return [*blocks, Text("Nothing is stored. To put the run off, open its job in the programme.")]
