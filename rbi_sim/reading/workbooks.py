"""Sheets of an Excel workbook as rows of cells."""

import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook

from rbi_sim.problems import Location, refusal
from rbi_sim.reading import cell_formats, limits
from rbi_sim.reading.cells import NO_VALUE
from rbi_sim.reading.columns import fold
from rbi_sim.reading.sparse_sheets import Filled, closed_up, column_index

ENDINGS = (".xlsx", ".xlsm")

_PREFIX = rb"(?:\w+:)?"
_CELL = rb"<" + _PREFIX + rb"c\s"
_REFERENCE = re.compile(rb'\br="([A-Z]+)(\d+)"')
_VALUE = re.compile(rb"<" + _PREFIX + rb"v(?:\s[^>/]*)?>([^<]*)<")


@contextmanager
def _opened(path: Path, location: Location) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
            if unpacked > limits.UNPACKED_BYTES:
                raise refusal(
                    location,
                    f"it unpacks to {unpacked / 2**20:,.0f} MB, and the limit is "
                    f"{limits.UNPACKED_BYTES / 2**20:,.0f} MB",
                )
            yield archive
    except (
        zipfile.BadZipFile,
        zlib.error,
        CalamineError,
        ElementTree.ParseError,
        LookupError,
        EOFError,
        OSError,
        RuntimeError,
        UnicodeError,
    ) as error:
        raise refusal(
            location,
            "it is not a readable .xlsx workbook. It may be damaged, protected by a password, or "
            "in the old .xls format; save it again as .xlsx",
        ) from error


def sheet_names(path: Path, location: Location) -> list[str]:
    with _opened(path, location) as archive:
        return list(_sheet_parts(archive))


def find_sheet(names: list[str], wanted: str) -> str | None:
    if wanted in names:
        return wanted
    return next((name for name in names if fold(name) == fold(wanted)), None)


def sheet_rows(path: Path, location: Location) -> list[list[Any]]:
    """The cells of `location.sheet` as a person sees them in Excel, from cell A1.

    Wide gaps between columns may be closed up. Rows keep their numbers.
    """
    with _opened(path, location) as archive:
        part = _sheet_parts(archive)[location.sheet]
        filled = Filled.of(xml := archive.read(part))
        if (filled.closed_up if filled.is_sparse else filled.rectangle) > limits.SHEET_CELLS:
            raise refusal(
                location,
                f"its used range has over {limits.SHEET_CELLS:,} cells. Delete the stray cells "
                "far from the table",
            )
        book = closed_up(archive, part, xml, filled) if filled.is_sparse else path
        with CalamineWorkbook.from_object(book) as workbook:
            sheet = workbook.get_sheet_by_name(location.sheet)
            rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
            merged = sheet.merged_cell_ranges or []
        if filled.is_sparse:
            nothing: list[Any] = []
            positions = (filled.rows.get(row, len(rows)) for row in range(max(filled.rows) + 1))
            rows = [rows[position] if position < len(rows) else nothing for position in positions]

        def at(column: int) -> int:
            return filled.columns.get(column, len(filled.columns)) if filled.is_sparse else column

        for row, column, unit in _cells_with_units(xml, archive):
            value = _get(rows, row, at(column))
            if isinstance(value, int | float) and not isinstance(value, bool):
                _put(rows, row, at(column), cell_formats.as_shown(value, unit))
        for row, column, text in _unusable_cells(xml, archive):
            _put(rows, row, at(column), text)
        # A value merged down a column stands for each of those rows.
        for (top, left), (bottom, right) in merged:
            for row in range(top + 1, min(bottom + 1, len(rows)) if left == right else 0):
                _put(rows, row, at(left), _get(rows, top, at(left)))
    return rows


def _cells_with_units(xml: bytes, archive: zipfile.ZipFile) -> Iterator[tuple[int, int, str]]:
    if "xl/styles.xml" not in archive.namelist():
        return
    shown = cell_formats.units_by_style(archive.read("xl/styles.xml"))
    for unit in set(shown.values()):
        styles = b"|".join(style for style in shown if shown[style] == unit)
        for row, column, _, _ in _cells(xml, rb'[^>]*?\bs="(?:' + styles + rb')"[^>/]*>'):
            yield row, column, unit


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {item.attrib["Id"]: item.attrib["Target"] for item in relations}
    parts = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = {key.rpartition("}")[2]: value for key, value in sheet.attrib.items()}["id"]
        parts[sheet.attrib["name"]] = posixpath.join("xl", targets[link]).lstrip("/")
    return parts


def _cells(xml: bytes, opening: bytes | None) -> Iterator[tuple[int, int, bytes, bytes]]:
    """Row, column, opening tag and content of the cells whose opening tag matches."""
    if opening is None:
        return
    for match in re.finditer(rb"(" + _CELL + opening + rb")(.*?)</" + _PREFIX + rb"c>", xml, re.S):
        if cell := _REFERENCE.search(match[1]):
            yield int(cell[2]) - 1, column_index(cell[1]), match[1], match[2]


def _unusable_cells(xml: bytes, archive: zipfile.ZipFile) -> Iterator[tuple[int, int, str]]:
    """Errors and uncalculated formulas, which the reader would give as empty or as 0."""
    for row, column, _, content in _cells(
        xml, rb'[^>]*?\bt="e"[^>/]*>' if b't="e"' in xml else None
    ):
        value = _VALUE.search(content)
        yield row, column, value[1].decode() if value else "#VALUE!"
    if not re.search(rb"<" + _PREFIX + rb"f[\s>]", xml):
        return
    # Programs that write formulas without working them out store 0 and ask Excel to recalculate.
    placeholder = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
    for row, column, tag, content in _cells(xml, rb"[^>/]*>(?=\s*<" + _PREFIX + rb"f[\s>/])"):
        value = _VALUE.search(content)
        result = value[1] if value else b""
        if (not result and b't="str"' not in tag) or (placeholder and result == b"0"):
            yield row, column, NO_VALUE


def _get(rows: list[list[Any]], row: int, column: int) -> Any:
    return rows[row][column] if row < len(rows) and column < len(rows[row]) else ""


def _put(rows: list[list[Any]], row: int, column: int, value: Any) -> None:
    rows.extend([] for _ in range(row + 1 - len(rows)))
    if column >= len(rows[row]):  # Empty rows may share one list.
        rows[row] = [*rows[row], *[""] * (column + 1 - len(rows[row]))]
    rows[row][column] = value
