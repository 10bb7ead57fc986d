"""Try one change, see it beside the present plan, and keep it or drop it."""

from collections.abc import Callable

import numpy as np
from nicegui import run, ui

from rbi_sim.problems import InputError, Location, Problem, did_you_mean, refusal
from rbi_sim.report.reference import describe_column, setting_help
from rbi_sim.report.sections.blocks import Text
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.plant.columns.components import COMPONENTS
from rbi_sim.scenario.settings.changes import Setting, written
from rbi_sim.workbench.edits import Edit, typed_value
from rbi_sim.workbench.forms import Form
from rbi_sim.workbench.screen import Screen, heading
from rbi_sim.workbench.session import Planned
from rbi_sim.workbench.side_by_side import risk_curves, side_by_side

_COLUMNS = {column.name: column for column in COMPONENTS if column.name != "component"}
_SECTIONS = ("targets.", "budget.", "planning.")
_PRICES = ("A", "B", "C", "D", "replace", "repair", "follow_up", "unplanned_shutdown")


async def what_if(screen: Screen) -> None:
    scenario = screen.planned.scenario
    trial = Trial(screen)
    if scenario.plant:
        heading("What if a component were different?")
        _component_form(trial, screen.query.get("name", ""))
    heading("What if a target, a budget, a price or a turnaround were different?")
    _setting_form(trial, _settings_of(scenario))
    trial.place_results()


def _component_form(trial: "Trial", name: str) -> None:
    names, form = trial.screen.planned.scenario.require_plant().names, Form()
    form.text("Component", "component", value=name)
    column = form.choice("Column", "column", list(_COLUMNS), "corrosion_rate")
    form.text("New value", "value", "With its unit, such as 0.2 mm/yr")
    ui.label().classes("quiet").bind_text_from(column, "value", _about_column)

    def edit() -> Edit:
        if (own := form.needed("component")) not in names:
            hint = did_you_mean(own, names[:20_000])
            raise refusal(Location("the component given"), f"there is no such component.{hint}")
        return Edit(("by_component", own, form.needed("column")), typed_value(form.needed("value")))

    trial.offer(form, "Try it on the component", edit, lambda: form["component"])


def _about_column(name: str) -> str:
    about = describe_column(_COLUMNS[name]).replace("`", "") if name in _COLUMNS else ""
    return f"{about} The new value holds as if it had always been so."


def _settings_of(scenario: Scenario) -> dict[str, tuple[Setting, str]]:
    """By its name on the page, each setting that can be tried, with what it means."""
    found: dict[str, tuple[Setting, str]] = {
        name: (tuple(name.split(".")), about)
        for name, about in setting_help().items()
        if name.startswith(_SECTIONS)
    }
    found |= {f"costs.{name}": (("costs", name), "Its price.") for name in _PRICES}
    given = scenario.raw.values.get("turnarounds")
    for number, turnaround in enumerate(scenario.settings.turnarounds):
        # One turnaround need not be in a list, and a bare date is short for a table.
        setting: Setting = ("turnarounds", number) if isinstance(given, list) else ("turnarounds",)
        setting += ("date",) * isinstance(written(scenario.raw.values, setting), dict)
        found[f"Turnaround {number + 1}, of {turnaround.date}"] = setting, "Its first day."
    return found


def _setting_form(trial: "Trial", settings: dict[str, tuple[Setting, str]]) -> None:
    form, values = Form(), trial.screen.planned.scenario.raw.values
    chosen = form.choice("Setting", "setting", list(settings), "targets.pof")
    form.text("New setting", "value")

    def about(name: str) -> str:
        setting, words = settings.get(name, (("",), ""))
        now = written(values, setting)
        return f"{words.replace('`', '')} It is now {'not set' if now is None else now}."

    def edit() -> Edit:
        return Edit(settings[form.needed("setting")][0], typed_value(form.needed("value")))

    ui.label().classes("quiet").bind_text_from(chosen, "value", about)
    trial.offer(form, "Try the setting", edit, lambda: "")


class Trial:
    """The part of a page that shows the last change tried, whichever form it came from."""

    def __init__(self, screen: Screen) -> None:
        self.screen = screen

    def place_results(self) -> None:
        self._results = ui.element("div")

    def offer(
        self, form: Form, label: str, edit: Callable[[], Edit], name: Callable[[], str]
    ) -> None:
        """The form's field "value" takes what is wrong with the edit. `name` is of its asset."""

        async def attempt() -> None:
            self._results.clear()
            wanted, asset = edit(), name()
            tried = await run.io_bound(self._planned_with, wanted)
            with self._results:
                await self._show(wanted, tried, asset)

        form.button(label, attempt)

    def _planned_with(self, edit: Edit) -> Planned:
        present = self.screen.planned
        try:
            scenario = edit.tried_on(present.scenario)
            return Planned(scenario, present.plan.update(scenario))
        except InputError as error:
            if not self.screen.session.is_current(present):
                raise
            first, *others = error.problems
            words = first.message if first.location.setting else f"with this value, {first}"
            raise InputError([Problem(Location("the value given"), words), *others]) from None

    async def _show(self, edit: Edit, tried: Planned, name: str) -> None:
        screen, present = self.screen, self.screen.planned
        heading(f"With {str(edit).removeprefix('by_component.')}")
        ui.run_javascript(f"getHtmlElement({self._results.id}).scrollIntoView()")
        await screen.show(lambda: side_by_side(present, tried, name))
        if present.outlook and len(case := np.flatnonzero(present.outlook.plant.names == name)):
            await screen.show(lambda: risk_curves(present, tried, int(case[0])))
        form = Form()
        form.text("Reason for keeping it", "reason")

        def keep_it() -> str:
            with screen.session.acting_on(present):
                return edit.keep(present.scenario, form["reason"]).name

        async def keep() -> None:
            await screen.redraw([Text(f"Kept {edit} in {await run.io_bound(keep_it)}.")])

        async def drop() -> None:
            self._results.clear()

        form.button("Keep the change", keep)
        form.button("Drop it", drop, main=False)
