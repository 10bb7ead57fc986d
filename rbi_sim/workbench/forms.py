"""Fields and buttons. A bad entry is explained at its field, which keeps what was typed."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from pathlib import PureWindowsPath

from nicegui import events, ui

from rbi_sim.problems import MOST_SHOWN, InputError, Location, Problem, refusal
from rbi_sim.workbench.guard import UPLOAD_BYTES, UPLOAD_MEGABYTES

Field = ui.input | ui.select
_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")

# Advice on how to read a whole file is of no use for one field.
_PLAIN_FORMS = {
    "input.date_order": "Write the date year first, as in 2027-01-31",
    "input.decimal": "Write the number with no comma, as in 1000 or 2.5",
}


def _as_typed(message: str) -> str:
    plain = (words for setting, words in _PLAIN_FORMS.items() if setting in message)
    return next(plain, f"{message[:1].upper()}{message[1:]}")


class Form:
    """A field takes the problems of the setting, column or "the KEY given" that is its key."""

    def __init__(self) -> None:
        self._row = ui.element("div").classes("fields")
        self._buttons = ui.element("div").classes("buttons")
        self._errors = ui.element("div").props("role=alert")
        self.fields: dict[str, Field] = {}
        self._is_busy = False

    def text(self, label: str, key: str, hint: str = "", value: str = "") -> ui.input:
        with self._row:
            return self._add(ui.input(label, value=value), key, hint)  # type: ignore[return-value]

    def choice(
        self,
        label: str,
        key: str,
        options: Sequence[str] | Mapping[str, str],
        value: str | None = None,
        hint: str = "",
    ) -> ui.select:
        listed = dict(options) if isinstance(options, Mapping) else list(options)
        with self._row:
            field = ui.select(listed, label=label, value=value, with_input=len(listed) > 12)
        self._add(field, key, hint)
        return field

    def _add(self, field: Field, key: str, hint: str) -> Field:
        field.props("outlined dense stack-label hide-bottom-space bottom-slots")
        field.props["hint"] = hint
        self.fields[key] = field
        return field

    def __getitem__(self, key: str) -> str:
        return str(self.fields[key].value or "").strip()

    def needed(self, key: str) -> str:
        if not self[key]:
            raise refusal(Location(f"the {key} given"), "this is needed")
        return self[key]

    def button(
        self, label: str, action: Callable[[], Awaitable[None]], *, main: bool = True
    ) -> ui.button:
        async def act() -> None:
            if self._is_busy:  # A double click must not store anything twice.
                return
            self._is_busy = True
            button.props("loading")
            for field in self.fields.values():  # What is typed meanwhile would not be used.
                field.props("readonly")
            self.explain([])
            try:
                await action()
            except InputError as error:
                self.explain(error.problems)
            except OSError as error:
                self.explain([Problem(Location("Nothing was stored"), str(error))])
            except Exception as error:
                words = f"{error!r}. Reload the page to see what was stored"
                self.explain([Problem(Location("This failed, by a fault in rbi-sim"), words)])
                raise
            finally:
                self._is_busy = False
                for control in (button, *self.fields.values()):
                    if not control.is_deleted:
                        control.props(remove="loading readonly")

        with self._buttons:
            button = ui.button(label, on_click=act).props(
                "no-caps unelevated" + " outline" * (not main)
            )
        return button

    def explain(self, problems: Sequence[Problem]) -> None:
        for field in self.fields.values():
            field.error = None
        if self._errors.is_deleted:
            return
        with self._errors.clear():
            for problem in problems[:MOST_SHOWN]:
                origin = problem.location
                named = origin.file.removeprefix("the ").removesuffix(" given")
                key = next(
                    (k for k in (origin.setting, origin.column, named) if k in self.fields), ""
                )
                if key and not self.fields[key].error:
                    self.fields[key].error = _as_typed(problem.message)
                else:
                    ui.label(str(problem)).classes("alert")

    def files(self, label: str) -> dict[str, bytes]:
        """A place to drop files. What it returns fills with their contents, by name."""
        found: dict[str, bytes] = {}

        async def take(event: events.UploadEventArguments) -> None:
            name = PureWindowsPath(event.file.name).name
            if name.lower().endswith(_ENDINGS) and name[0] != "." and name.isprintable():
                found[name] = await event.file.read()
            else:
                refuse()

        def refuse() -> None:
            message = f"it must be a CSV file or a workbook, of at most {UPLOAD_MEGABYTES} MB"
            self.explain([Problem(Location("A file was not taken"), message)])

        def forget(event: events.GenericEventArguments) -> None:
            for name in event.args:
                found.pop(name, None)

        with self._row:
            ui.upload(
                label=f"{label} (CSV or Excel, up to {UPLOAD_MEGABYTES} MB each)",
                multiple=True,
                auto_upload=True,
                max_file_size=UPLOAD_BYTES,
                on_upload=take,
                on_rejected=refuse,
            ).props("flat bordered").on(
                "removed", forget, js_handler="(files) => emit([...files.map((file) => file.name)])"
            )
        return found
