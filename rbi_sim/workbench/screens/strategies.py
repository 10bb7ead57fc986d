"""Compare strategies, with sampled runs that can be watched and cancelled."""

from dataclasses import dataclass

from nicegui import run, ui

import rbi_sim
from rbi_sim.problems import Location, refusal
from rbi_sim.report.sections.strategies import strategies_section
from rbi_sim.workbench.forms import Form
from rbi_sim.workbench.screen import Screen, heading


class _CancelledError(Exception):
    pass


@dataclass
class _Sampling:
    """Called from the working thread, and read by the page."""

    words: str = "Starting"
    share: float = 0.0
    is_cancelled: bool = False

    def __call__(self, title: str, done: int, total: int) -> None:
        if self.is_cancelled:
            raise _CancelledError
        self.words, self.share = f"{title}: {done:,} of {total:,}", done / total

    def cancel(self) -> None:
        self.words, self.is_cancelled = "Stopping, once the piece in hand is done", True


async def strategies(screen: Screen) -> None:
    heading("Strategies")
    planned, form = screen.planned, Form()
    form.text("Sampled runs", "runs", "With 0, every inspection confirms the expected rate", "0")
    form.text("Seed", "seed", "One seed gives one result", "0")
    results = ui.element("div")

    async def show() -> None:
        if found := planned.comparison:
            system = planned.scenario.settings.units
            with results:
                await screen.show(lambda: strategies_section(found, system).blocks)

    async def compare() -> None:
        runs, seed, sampling = _whole(form, "runs"), _whole(form, "seed"), _Sampling()
        ui.context.client.on_delete(sampling.cancel)
        with results.clear():
            ui.linear_progress(show_value=False, size="10px").bind_value_from(sampling, "share")
            ui.label().classes("quiet").bind_text_from(sampling, "words")
            ui.button("Cancel", on_click=sampling.cancel).props("no-caps outline")
        try:
            planned.comparison = await run.io_bound(
                rbi_sim.compare,
                planned.scenario,
                runs=runs,
                seed=seed,
                progress=sampling,
                plan=planned.plan,
            )
        except _CancelledError:
            with results.clear():
                ui.label("Cancelled.").classes("notice").props("role=status")
        except rbi_sim.InputError:
            results.clear()
            raise
        else:
            results.clear()
            await show()

    form.button("Compare", compare)
    await show()


def _whole(form: Form, key: str) -> int:
    if not form[key].isdecimal():
        raise refusal(Location(f"the {key} given"), "it must be a whole number, 0 or more")
    return int(form[key])
