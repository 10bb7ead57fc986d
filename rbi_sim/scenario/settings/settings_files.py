"""Settings from a TOML file or a workbook's Settings sheet, and where each was written."""

import re
import tomllib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from rbi_sim.assets.registry import TABLE_NAMES
from rbi_sim.problems import Location, Messages, refusal
from rbi_sim.reading import limits, text_files, workbooks
from rbi_sim.reading.cells import clean, is_blank
from rbi_sim.reading.columns import fold
from rbi_sim.scenario.settings.schema import Settings
from rbi_sim.scenario.settings.value_types import sections_in

Key = Sequence[str | int]
SETTINGS_SHEET = "Settings"
TABLE_SHEETS = ("components", "inspections", "events", "readings", *TABLE_NAMES)
_KEY_PART = re.compile(r'"[^"]*"|[^.]+')


def as_counted(key: Key) -> list[str | int]:
    """Positions in a list count from 1, as a person counts them."""
    return [part + 1 if isinstance(part, int) else part for part in key]


@dataclass(frozen=True)
class RawSettings:
    """Settings as written. `rows` has the line or row of each dotted key that could be placed."""

    values: Mapping[str, Any]
    origin: Location
    rows: Mapping[str, int]
    # Tables that no setting names, but that have a sheet of their name.
    found_sheets: tuple[str, ...] = ()
    # The file of changes beside a workbook, and in words what each of them does.
    other_files: tuple[Path, ...] = ()
    kept_changes: tuple[str, ...] = ()

    def locate(self, key: Key) -> Location:
        parts = [str(part) for part in as_counted(key)]
        prefixes = (".".join(parts[:length]) for length in range(len(parts), 0, -1))
        row = next((self.rows[prefix] for prefix in prefixes if prefix in self.rows), None)
        return Location(self.origin.file, self.origin.sheet, row, setting=".".join(parts))


def from_toml(path: Path, messages: Messages) -> RawSettings:
    location = Location(path.name)
    text_files.check_size(path, Location(str(path)), limits.SETTINGS_BYTES)
    # Text pasted from a page or a message brings no-break spaces, which TOML does not allow.
    text = text_files.read_text(path, location, messages).replace("\u00a0", " ")
    try:
        values = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        line = re.search(r"at line (\d+)", str(error))
        origin = Location(path.name, row=int(line[1]) if line else None)
        hint = (
            'Text and values with units need straight quotes, as in "3.7 m2/yr". Dates are '
            "written 2027-01-01, decimals with a point, and paths with / and not \\"
        )
        raise refusal(origin, f"this is not valid TOML: {error}. {hint}") from error
    return RawSettings(values, location, _lines_of_keys(text))


def _lines_of_keys(text: str) -> dict[str, int]:
    lines: dict[str, int] = {}
    counts: dict[str, int] = {}
    section = ""
    for number, line in enumerate(text.split("\n"), start=1):
        if heading := re.match(r"\s*(\[\[?)([^\]=]+)\]", line):
            section = ""
            parts = [part.strip(" \"'") for part in heading[2].split(".")]
            for index, part in enumerate(parts, start=1):
                section += part
                if heading[1] == "[[" and index == len(parts):
                    counts[section] = counts.get(section, 0) + 1
                section += f".{counts[section]}." if section in counts else "."
            lines.setdefault(section[:-1], number)
        elif key := re.match(r"\s*([^=#]+?)\s*=", line):
            lines.setdefault(section + key[1].strip("\"'"), number)
    return lines


def from_workbook(path: Path, messages: Messages) -> RawSettings:
    """One row a setting: its dotted name, then its value. A list repeats the row."""
    text_files.check_size(path, Location(str(path)), limits.FILE_BYTES)
    names = workbooks.sheet_names(path, Location(path.name))
    sheet = workbooks.find_sheet(names, SETTINGS_SHEET)
    if sheet is None:
        raise refusal(
            Location(path.name),
            f'it has no sheet "{SETTINGS_SHEET}". "rbi-sim init" writes a workbook with one',
        )
    location = Location(path.name, sheet)
    grid = workbooks.sheet_rows(path, location)
    header, key_at, value_at = _settings_header(grid, location)

    flat: dict[str, list[Any]] = {}
    rows: dict[str, int] = {}
    for number, row in enumerate(grid[header + 1 :], start=header + 2):
        key, value = (row[at] if at < len(row) else "" for at in (key_at, value_at))
        if is_blank(value, dashes=True) or row == grid[header]:
            continue
        if is_blank(key):
            messages.problem(
                Location(path.name, sheet, number, "setting"), "this value has no setting name"
            )
            continue
        name = _as_declared(clean(str(key)))
        flat.setdefault(name, []).append(clean(value) if isinstance(value, str) else value)
        rows.setdefault(name, number)
        rows.setdefault(f"{name}.{len(flat[name])}", number)

    def clash(key: str) -> None:
        messages.problem(
            Location(path.name, sheet, rows[key], setting=key),
            "this is given both as a value and as a group of settings",
        )

    values = _nested(flat, clash)
    sheets = {
        table: f"#{found}"
        for table in TABLE_SHEETS
        if table not in values and (found := workbooks.find_sheet(names, table))
    }
    if "components" not in values | sheets and "pipelines" in values:
        sheets.pop("readings", None)  # A pipeline's readings are of cracks.
    # Under `input.strict`, a sheet is held to its name as if a setting had named it.
    style = values.get("input")
    strict = isinstance(style, dict) and fold(str(style.get("strict"))) in ("true", "yes", "y", "1")
    return RawSettings(values | sheets, location, rows, () if strict else tuple(sheets))


def _settings_header(grid: list[list[Any]], location: Location) -> tuple[int, int, int]:
    for index, row in enumerate(grid[: text_files.HEAD_ROWS]):
        titles = [fold(str(cell)) for cell in row]
        if "setting" in titles and "value" in titles:
            return index, titles.index("setting"), titles.index("value")
    raise refusal(location, 'it needs a header row with the columns "setting" and "value"')


def _as_declared(key: str) -> str:
    """`Targets.Area Risk` as `targets.area_risk`. Names that are the user's own stay as typed."""
    parts = _KEY_PART.findall(key)
    section: type[BaseModel] | None = Settings
    for index, part in enumerate(parts):
        if section is not None and not part.isdecimal():
            fields = section.model_fields
            name = next((name for name in fields if fold(name) == fold(part)), None)
            parts[index] = name or part
            section = next(sections_in(fields[name].annotation), None) if name else None
    return ".".join(parts) or key


def _nested(flat: Mapping[str, list[Any]], clash: Callable[[str], None]) -> dict[str, Any]:
    tree: dict[str, Any] = {}
    for key, values in flat.items():
        *groups, last = [part.strip('"') for part in _KEY_PART.findall(key)] or [key]
        branch = tree
        for group in groups:
            branch = branch.setdefault(group, {}) if isinstance(branch, dict) else branch
        if not isinstance(branch, dict) or last in branch:
            clash(key)
        else:
            branch[last] = values[0] if len(values) == 1 else values
    return {
        key: value
        if key in ("overrides", "budget", "values", "by_component", "input")
        else _with_lists(value)
        for key, value in tree.items()
    }


def _with_lists(value: Any) -> Any:
    """Groups numbered 1, 2, 3, as in `pipelines.1.name`, are the items of a list."""
    if not isinstance(value, dict):
        return value
    if all(key.isdecimal() for key in value):
        return [_with_lists(value[key]) for key in sorted(value, key=int)]
    return {key: _with_lists(item) for key, item in value.items()}
