"""What every page has: its header, the report's blocks, and word of a change made elsewhere."""

import threading
from collections.abc import Awaitable, Callable, Sequence
from importlib.resources import files
from pathlib import Path

import pandas as pd
from nicegui import run, ui

from rbi_sim.problems import MOST_SHOWN, InputError
from rbi_sim.reading.units import UnitSystem
from rbi_sim.report.page import blocks_as_html
from rbi_sim.report.sections.blocks import Block, Heading, Text, table_of
from rbi_sim.report.terminal import MOST_ROWS, Terminal
from rbi_sim.workbench.session import Planned, Session

Draw = Callable[["Screen"], Awaitable[None]]
# Matplotlib's settings are global, so only one thread may draw at a time.
DRAWING = threading.Lock()
_LINKS = {
    "/": "Decisions",
    "/assets": "Assets",
    "/what-if": "What if",
    "/programme": "Programme",
    "/strategies": "Strategies",
    "/pipelines": "Pipelines",
    "/start": "Start another",
}
_SECONDS_BETWEEN_LOOKS = 2


def add_report_style() -> None:
    """The report's rules are nested within `.report`, so that they leave the controls alone."""
    report, own = files("rbi_sim.report") / "assets", files("rbi_sim.workbench") / "assets"
    style = (report / "page.css").read_text("utf-8").replace(":root {", "& {")
    style = f".report {{ {style} }}\n{(own / 'workbench.css').read_text('utf-8')}"
    scripts = (report / "plots.js", report / "page.js", own / "workbench.js")
    script = "\n".join(path.read_text("utf-8") for path in scripts)
    ui.add_head_html(f"<style>{style}</style><script>(() => {{{script}}})()</script>", shared=True)


def heading(text: str, level: int = 2) -> None:
    with ui.element(f"h{level}"):
        ui.label(text)


def header(session: Session) -> tuple[ui.label, ui.label]:
    """Returns the title and the line under it."""
    ui.colors(primary="#0067a1", negative="#b84e00")
    with ui.element("header"):
        with ui.element("h1"):
            title = ui.label("rbi-sim")
        line = ui.label("For one person on this machine.").classes("quiet")
    with ui.element("nav"):
        here = ui.context.client.request.url.path
        for route, words in _LINKS.items() if session.file else ():
            ui.link(words, route).props("aria-current=page" * (route == here))
    return title, line


class Screen:
    """`planned` is what the page shows. `query` has the names and values in its address."""

    planned: Planned

    def __init__(self, session: Session, draw: Draw) -> None:
        self.session, self._draw, self._is_drawn = session, draw, False
        self.query = dict(ui.context.client.request.query_params)

    async def open(self) -> None:
        if self.session.file is None:
            ui.navigate.to("/start")
            return
        self._title, self._line = header(self.session)
        with ui.element("div").classes("alert").props("role=alert") as self._stale:
            ui.label("The scenario has changed, outside the workbench or in another tab.")
            ui.button("Reload the page", on_click=ui.navigate.reload).props("no-caps")
        self._stale.visible = False
        self._body = ui.element("div").classes("body")
        await ui.context.client.connected()
        ui.timer(_SECONDS_BETWEEN_LOOKS, self._look_for_changes)
        await self.redraw()

    async def redraw(self, notice: Sequence[Block] = ()) -> None:
        """Draw the page for the files as they are now, under a notice of what was just done."""
        self._is_drawn = self._stale.visible = False
        with self._body.clear():
            if notice:
                with ui.element("div").classes("notice").props("role=status"):
                    await self.show(lambda: list(notice))
            ui.run_javascript("scrollTo(0, 0)")
            waiting = ui.label("Reading and planning…").classes("working")
            try:
                self.planned = await run.io_bound(self.session.current)
            except (InputError, OSError) as error:
                heading("The scenario cannot be used as it is")
                for problem in getattr(error, "problems", [error])[:MOST_SHOWN]:
                    ui.label(str(problem)).classes("alert")
                ui.button("Read it again", on_click=ui.navigate.reload).props("no-caps")
                return
            finally:
                waiting.delete()
            scenario, file = self.planned.scenario, self.session.file or Path()
            first, last = scenario.plant_or_empty().settings.period
            self._title.text = scenario.name
            self._line.text = (
                f"The {self.planned.plan.method} plan, {first} to {last}. “Today” is {first}. "
                f"From {Path(*file.parts[-2:])}. For one person on this machine."
            )
            await self._draw(self)
            self._is_drawn = True

    async def show(self, blocks: Callable[[], list[Block]]) -> None:
        """Work some of the report's blocks out, away from the server's thread, and draw them."""
        planned = self.session.planned
        await show(blocks, planned.scenario.settings.currency if planned else None)

    def _look_for_changes(self) -> None:
        self._stale.visible = self._is_drawn and not self.session.is_current(self.planned)


async def show(blocks: Callable[[], list[Block]], currency: str | None = None) -> None:
    def as_html() -> str:
        with DRAWING:
            return blocks_as_html(blocks(), currency)

    # The template has escaped every word of the user's.
    holder = ui.html("<p>Working…</p>", sanitize=False).classes("report working")
    holder.content = await run.io_bound(as_html)
    holder.classes(remove="working")


class Transcript(Terminal):
    """Keeps as blocks what a command would say, so that both say the same."""

    def __init__(self, system: UnitSystem) -> None:
        super().__init__(system)
        self.blocks: list[Block] = []

    def say(self, text: str = "", style: str = "") -> None:
        self.blocks.append((Heading if "bold" in style else Text)(text.strip()))

    def table(self, frame: pd.DataFrame, columns: Sequence[str], most: int = MOST_ROWS) -> None:
        # A header that is already in words cannot be a column's name.
        titles = {f"c{n}": name or " " for n, name in enumerate(columns) if not name.isidentifier()}
        names = [name if name.isidentifier() else f"c{n}" for n, name in enumerate(columns)]
        rows = frame[list(columns)].set_axis(names, axis=1)
        if len(rows):
            self.blocks.append(
                table_of(rows, " ".join(names), self.system, "the workbook", titles=titles)
            )
