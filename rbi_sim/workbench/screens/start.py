"""From the user's own files, or an example, to a scenario in a new folder."""

import re
from pathlib import Path
from typing import Any

from nicegui import run, ui

import rbi_sim
from rbi_sim.problems import InputError, Location, refusal
from rbi_sim.reading.units import UnitSystem
from rbi_sim.report.as_read_text import as_read_lines
from rbi_sim.report.drafts import Draft
from rbi_sim.report.sections.blocks import Folded, table_of
from rbi_sim.report.starters import SETTINGS, examples_folder, start_from_example
from rbi_sim.scenario.drafting.questions import Question
from rbi_sim.scenario.settings.changes import Setting
from rbi_sim.scenario.settings.kept_changes import dotted
from rbi_sim.workbench.edits import typed_value
from rbi_sim.workbench.forms import Form
from rbi_sim.workbench.screen import header, heading, show
from rbi_sim.workbench.session import Session

_LABELS = {
    "targets.pof": "Highest POF",
    "targets.df": "Highest damage factor",
    "targets.code_interval": "Hold the code intervals",
    **{f"costs.{grade}": f"Price of grade {grade}" for grade in "ABC"},
    "defaults.cost_replace": "Price of a replacement",
    "defaults.cof_financial": "Cost of a failure",
}


async def start(session: Session) -> None:
    header(session)
    heading("Start from your own files")
    ui.label(f"They are copied into a new folder within {session.folder}.").classes("quiet")
    form = Form()
    dropped = form.files("Registers, thickness readings, inspections and ILI listings")
    name = form.text("Name of the new folder", "folder")
    drafting = Drafting(session)

    async def read() -> None:
        if not dropped:
            raise refusal(Location("Your files"), "drop in at least one")
        folder = drafting.folder or new_folder(session.folder, form.needed("folder"))
        folder.mkdir(exist_ok=True)
        drafting.folder = folder
        name.disable()
        for file, content in dropped.items():
            (folder / file).write_bytes(content)
        await drafting.begin(
            await run.io_bound(rbi_sim.draft, [folder / n for n in dropped], folder)
        )

    form.button("Read the files", read)
    heading("Or open an example, whose data is invented")
    examples = Form()
    names = sorted(path.name for path in examples_folder().iterdir() if path.is_dir())
    examples.choice("Example", "example", names, "piping")
    examples.text("Folder for the copy", "folder", "If empty, the example's name")

    async def copy() -> None:
        folder = new_folder(session.folder, examples["folder"] or examples["example"])
        start_from_example(folder, examples["example"])
        await run.io_bound(session.open, folder / SETTINGS)
        ui.navigate.to("/")

    examples.button("Open the example", copy, main=False)


def new_folder(parent: Path, name: str) -> Path:
    """A name that can lead nowhere but to a new folder within the parent."""
    given = Location("the folder given")
    if not re.fullmatch(r"\w([\w -]{0,78}\w)?", name):
        raise refusal(given, "use only letters, digits, spaces and hyphens")
    if (parent / name).exists() or (parent / name).is_symlink():
        raise refusal(given, f'"{name}" is there already. Choose another name')
    return parent / name


class Drafting:
    """A question stays on the page once it is answered, so that its answer can be put right."""

    def __init__(self, session: Session) -> None:
        self.session, self._area = session, ui.element("div")
        self.folder: Path | None = None
        self._typed: dict[Setting, str] = {}

    async def begin(self, draft: Draft) -> None:
        self._first = draft
        self._asked: dict[Setting, Question] = {}
        await self._draw(draft)

    async def _draw(self, draft: Draft) -> Form:
        self._asked |= {question.setting: question for question in draft.questions}
        with self._area.clear():
            heading("Answer what the files do not say, and set targets and prices")
            self._form = form = Form()
            for question in sorted(self._asked.values(), key=lambda question: not question.needed):
                _ask(form, question, self._typed.get(question.setting, ""))
            form.explain(draft.problems)
            form.button("Use these answers", self._answer, main=False)
            form.button("Make the plan", self._finish)
            system: UnitSystem = "US" if self._typed.get(("units",)) == "US" else "SI"
            walls = await run.io_bound(lambda: "\n".join(as_read_lines(draft.as_read, system)))
            ui.label(walls.strip()).style("white-space: pre-wrap; font-family: monospace")
            columns = table_of(draft.columns, "table role header read_as", "SI", SETTINGS, shown=0)
            await show(lambda: [Folded("How each column is read", [columns])])
        return form

    async def _answered(self) -> Draft:
        self._typed |= {setting: self._form[dotted(setting)] for setting in self._asked}
        for setting in self._asked:
            # The draft would take such an answer as a sign of how the files write their dates.
            if re.search(r"\b\d\d?[/.]\d\d?[/.]\d\d", self._typed[setting]):
                origin = Location("the answer given", setting=dotted(setting))
                raise refusal(origin, "write the date year first, as in 2027-01-31")
        answers: dict[Any, Any] = {
            setting: text if self._asked[setting].choices else typed_value(text)
            for setting, text in self._typed.items()
            if text and setting in self._asked
        }
        return await run.io_bound(self._first.with_answers, answers)

    async def _answer(self) -> None:
        await self._draw(await self._answered())

    async def _finish(self) -> None:
        draft = await self._answered()
        if still_open := [question for question in draft.questions if question.needed]:
            form = await self._draw(draft)
            for question in still_open:
                form.fields[dotted(question.setting)].error = f"This is needed. {_hint(question)}"
            return
        file = draft.write()
        try:
            await run.io_bound(self.session.open, file)
        except InputError:
            file.unlink()  # It is this page's own, and is written again with the next answers.
            raise
        ui.navigate.to("/")


def _hint(question: Question) -> str:
    hint = f"{question.text[:1].upper()}{question.text[1:]}".rstrip(".") + "."
    hint += f" Its cells: {', '.join(question.samples)}." * bool(question.samples)
    has_example = question.example is not None and not question.choices
    example = str(question.example).lower() if question.example is True else question.example
    return hint + f" Such as {example}." * has_example + " Optional." * (not question.needed)


def _label(key: str) -> str:
    """In words, for those who have never seen the settings."""
    plain = key.removeprefix("defaults.").replace("_", " ").replace(".", ": ")
    return _LABELS.get(key, f"{plain[:1].upper()}{plain[1:]}")


def _ask(form: Form, question: Question, typed: str) -> None:
    key = dotted(question.setting)
    label = f'"{question.column}" in {question.table}' if question.column else _label(key)
    if question.choices:
        value = typed if typed in question.choices else None
        form.choice(label, key, question.choices, value, _hint(question))
    else:
        form.text(label, key, _hint(question), typed)
