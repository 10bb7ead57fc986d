"""One change to a scenario's settings: tried on a copy, or kept in its file."""

import datetime
import re
import shutil
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomlkit

from rbi_sim.problems import Location, Messages, refusal
from rbi_sim.programme.entries import need_a_reason
from rbi_sim.reading.text_files import detect_encoding
from rbi_sim.report.wording import printable
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.settings.changes import Setting, changed, put, written
from rbi_sim.scenario.settings.kept_changes import changes_file, dotted
from rbi_sim.scenario.settings.settings_files import as_counted


def typed_value(text: str) -> Any:
    """A number, date, yes-or-no or list, as TOML would read it. Anything else stays text.

    >>> typed_value("1e-3"), typed_value(" 0.2 mm/yr"), typed_value("1,000"), typed_value("3 # 4")
    (0.001, '0.2 mm/yr', '1,000', '3 # 4')
    """
    text = " ".join(text.split())
    if re.fullmatch(r"\d{4}-\d\d-\d\d(, ?\d{4}-\d\d-\d\d)+", text):
        text = f"[{text}]"
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text
    return text if "#" in text or isinstance(value, dict) else value


@dataclass(frozen=True)
class Edit:
    setting: Setting
    value: Any

    def __str__(self) -> str:
        return f"{dotted(self.setting)} = {self.value}"

    def tried_on(self, scenario: Scenario) -> Scenario:
        values, section = changed({}, scenario.raw.values), str(self.setting[0])
        put(values, self.setting, self.value)
        return scenario.with_changes(**{section: values[section]})

    def keep(self, scenario: Scenario, reason: str) -> Path:
        """Write it into the settings, or beside a workbook. Returns the file that has it."""
        need_a_reason(reason)
        assert scenario.file is not None
        reason, today = " ".join(printable(reason).split()), datetime.date.today()
        if scenario.raw.origin.sheet:
            path = changes_file(scenario.file)
            names = as_counted(self.setting)
            entry = {"setting": names, "value": self.value, "reason": reason, "date": today}
            before = _text_of(path) if path.exists() else f"# Changes to {scenario.file.name}\n"
            _replace(path, before, f"{before}\n{tomlkit.dumps({'change': [entry]})}")
            return path
        path, was = scenario.file, written(scenario.raw.values, self.setting)
        before = _text_of(path)
        note = " ".join(printable(f"{today}: {self}" + f", was {was}" * (was is not None)).split())
        _replace(path, before, f"{self._put_into(before, path).rstrip()}\n\n# {note}. {reason}\n")
        return path

    def _put_into(self, text: str, path: Path) -> str:
        text = text.replace("\u00a0", " ")  # As the reader does.
        wanted = tomllib.loads(text)
        put(wanted, self.setting, self.value)
        try:
            document = tomlkit.parse(text)
            put(document, self.setting, self.value)
            if tomllib.loads(found := tomlkit.dumps(document)) == wanted:
                return found
        except ValueError:
            pass
        raise refusal(
            Location(path.name), f"it is laid out in a way that cannot take {self}. Add it by hand"
        )


def _text_of(path: Path) -> str:
    encoding = detect_encoding(path, Location(path.name), None, Messages())
    return path.read_bytes().decode(encoding)


def _replace(path: Path, before: str, text: str) -> None:
    """All at once, so that a full disk leaves the file as it was, and with its own line ends."""
    draft = path.with_name(f".{path.name}.new")
    try:
        ending = "\r\n" if "\r\n" in before else "\n"
        draft.write_text(text.replace("\r\n", "\n"), encoding="utf-8", newline=ending)
        if path.exists():
            path.open("ab").close()  # A file that is read-only is not to be replaced.
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
