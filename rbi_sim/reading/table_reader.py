"""The one reader that every table goes through."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.problems import InputError, Location, Messages, refusal, some_of
from rbi_sim.reading import sections, units
from rbi_sim.reading.cells import CellError, UnitNotStated, as_text, says_not_taken
from rbi_sim.reading.columns import Column, Kind, fold
from rbi_sim.reading.dates import (
    DateOrder,
    DateReader,
    is_half_converted,
    order_in_hint,
    orders_proved,
)
from rbi_sim.reading.headers import Vocabulary
from rbi_sim.reading.joins import stacked
from rbi_sim.reading.layout import UNKNOWN_UNIT, Layout, find_layout, split_columns
from rbi_sim.reading.numbers import has_three_decimals, marks_proved
from rbi_sim.reading.profiles import Profile
from rbi_sim.reading.sources import Source
from rbi_sim.reading.table import EMPTY_CELL, Conventions, Table
from rbi_sim.reading.values import CellReader

_DITTO = {'"', "''", "〃", "”", "ditto", "Ditto", "-do-"}
# How Excel writes 1-2 or 3/14 to a CSV file, once it has taken it for a date.
_MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
_SHORT_DATE = re.compile(rf"\d\d?-{_MONTH}|{_MONTH}-\d\d|\d\d?/\d\d?/(?:19|20)\d\d")


@dataclass(frozen=True)
class Section:
    """The rows under one header, the rows above it, and the columns that were not used."""

    table: Table
    above: Sequence[Sequence[Any]]
    unused: tuple[Profile, ...]


def read_table(
    source: Source,
    role: str,
    vocabulary: Vocabulary,
    conventions: Conventions,
    messages: Messages,
    *,
    check_spelling: bool = True,
) -> Table:
    """Read a table, adding to `messages` all that is wrong in its cells.

    Every row is used, reported as skipped, or refused. Raises InputError only if the file as a
    whole cannot be read.
    """
    parts = read_sections(
        source, role, vocabulary, conventions, messages, check_spelling=check_spelling
    )
    return stacked([part.table for part in parts])


def read_sections(
    source: Source,
    role: str,
    vocabulary: Vocabulary,
    conventions: Conventions,
    messages: Messages,
    *,
    check_spelling: bool = True,
) -> list[Section]:
    """As `read_table`, with the rows under each of the file's headers kept apart."""
    required = [name for name, column in vocabulary.columns.items() if column.required]
    try:
        grid = source.open(role, vocabulary.score, conventions.encoding, messages)
        parts = []
        for rows in sections.under_each_header(grid, vocabulary):
            layout = find_layout(
                rows, vocabulary, conventions, messages, check_spelling=check_spelling, read_on=True
            )
            table, unused = _read_section(layout, vocabulary, conventions, messages)
            for name in (name for name in required if name in layout.headers):
                table.refuse(messages, ~table.given(name), name, EMPTY_CELL)
            parts.append(Section(table, layout.above, unused))
    except MemoryError:
        raise refusal(
            Location(source.label), "it is too large for this computer's memory"
        ) from None
    if any(name not in part.table.headers for part in parts for name in required):
        raise InputError(messages.problems)
    return parts


def _read_section(
    layout: Layout, vocabulary: Vocabulary, conventions: Conventions, messages: Messages
) -> tuple[Table, tuple[Profile, ...]]:
    rows, cells = split_columns(list(layout.body), layout, layout.first_row, messages)
    present = {name: header.column for name, header in layout.headers.items()}
    table = Table(layout.location, vocabulary.columns | present, rows, header_row=layout.header_row)
    table.mapped = tuple(name for name, header in layout.headers.items() if header.rank == 0)
    distinct = {name: _distinct(cells[name]) for name in layout.headers}
    readers = cell_readers({name: d[1] for name, d in distinct.items()}, layout, conventions)
    for name, header in layout.headers.items():
        table.headers[name] = header.text
        fill_column(table, readers[name], *distinct[name], messages)
    for name, header in layout.headers.items():
        _query_cells(table, header.column, *distinct[name], messages)
    _warn_of_metric_headers(table, layout, conventions, messages)
    unused = (Profile(text, list(cells[str(n)]), unit) for n, (text, unit) in layout.unused.items())
    return table, tuple(unused)


def _query_cells(
    table: Table, column: Column, codes: Array, distinct: Array, messages: Messages
) -> None:
    """Point out the cells that can be read, but perhaps not as they were meant."""

    def found(test: Callable[[Any], object]) -> tuple[Location, list[str]] | None:
        rows = np.isin(codes, [code for code, cell in enumerate(distinct) if test(cell)])
        names = table["component"][rows].tolist() if "component" in table.values else []
        return (table.cell(int(rows.argmax()), column.name), names) if rows.any() else None

    if column.kind is Kind.TEXT and (hit := found(_DITTO.__contains__)):
        messages.warn(f"{hit[0]}: a ditto mark is read as it stands. Write out what it means")
    if column.kind is Kind.TEXT and column.whole and not column.required:
        why = "Excel seems to have turned a name here into a date, so that two may have become one"
        if hit := found(_was_made_a_date):
            messages.doubt(hit[0], f"{why}. Format the column as text and type it again", hit[1])
    if column.may_be_missed and column.kind is Kind.NUMBER:
        why = "a reading was not taken, and its spot counts as missed"
        if hit := found(lambda cell: isinstance(cell, str) and says_not_taken(cell)):
            messages.warn(f"{hit[0]}: {why}", hit[1])
    for words, caution in column.cautions.items():
        listed = set(map(fold, words.split(",")))
        if hit := found(lambda cell: fold(str(cell)) in listed):  # noqa: B023
            messages.warn(f"{hit[0]}: {caution}", hit[1])


def _was_made_a_date(cell: object) -> bool:
    return isinstance(cell, date) or bool(isinstance(cell, str) and _SHORT_DATE.fullmatch(cell))


def _distinct(cells: Array) -> tuple[Array, Array]:
    """Each cell's number among the distinct ones. TRUE equals 1 in Python, but not in a table."""
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    if any(not isinstance(cell, str) and cell in (0, 1) for cell in distinct):
        cells = np.array([str(c) if isinstance(c, bool) else c for c in cells], dtype=object)
        codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    return codes, distinct


def _warn_of_metric_headers(
    table: Table, layout: Layout, conventions: Conventions, messages: Messages
) -> None:
    """Setting a metric template's `units` to US does not change what its headers say."""
    stated = {
        header.text: header.unit == quantity.si
        for name, header in layout.headers.items()
        if (quantity := units.QUANTITIES.get(header.column.quantity))
        and quantity.si != quantity.us
        and header.unit
        and table.given(name).any()
    }
    if conventions.system == "US" and stated and all(stated.values()):
        messages.warn(
            f"{table.location}: units is US, but these headers state metric units, and their "
            f"numbers are read as metric: {some_of(list(stated), 6)}. For a US template, use "
            "rbi-sim init --units US"
        )


def cell_readers(
    distinct: Mapping[str, Any], layout: Layout, conventions: Conventions
) -> dict[str, CellReader]:
    """A reader for each column. Its own cells settle doubtful forms, or else the table's do."""
    kinds = {name: header.column.kind for name, header in layout.headers.items()}
    marks = {
        name: marks_proved(distinct[name])
        for name in kinds
        if kinds[name] in (Kind.NUMBER, Kind.RANGE)
    }
    orders = {name: orders_proved(distinct[name]) for name in kinds if kinds[name] is Kind.DATE}
    shared: dict[str, set[DateOrder]] = {}
    # A lenient column may hold anything, so it is no evidence of how the others are written.
    sure = [name for name, header in layout.headers.items() if not header.column.lenient]
    for separator, proved in chain.from_iterable(found.items() for found in orders.values()):
        shared.setdefault(separator, set()).update(proved)
    # A decimal comma is as likely as a point, unless commas part the cells or Python made them.
    point_is_usual = layout.delimiter == "," or not (layout.delimiter or layout.location.sheet)
    readers = {}
    for name, header in layout.headers.items():
        others = set().union(*(marks.get(other, set()) for other in sure))
        mark = marks.get(name) or others
        # One stray 12,5 must not turn 250,000 into 250.
        round_sums = header.column.quantity.startswith("money") and any(
            isinstance(cell, str) and cell.endswith(",000") for cell in distinct[name]
        )
        doubted = len(others) > 1 or (mark == {","} and round_sums)
        if doubted and len(mark) == 1 and not has_three_decimals(distinct[name], min(mark)):
            mark = mark if mark == {"."} and point_is_usual else {".", ","}
        readers[name] = CellReader(
            header.column,
            conventions.system,
            unit=header.unit if kinds[name] is not Kind.DATE else "",
            decimal=conventions.decimal or (min(mark) if len(mark) == 1 else ""),
            point_is_usual=not mark and point_is_usual,
            words=conventions.words.get(header.column.words_of or name, {}),
            require_unit=conventions.require_units,
            dates=DateReader(
                order_in_hint(header.unit) or conventions.date_order,
                shared | orders.get(name, {}),
                bool(layout.location.sheet)
                and name in orders
                and is_half_converted(distinct[name]),
                conventions.latest_year,
                bool(layout.location.sheet),
            ),
        )
    return readers


def fill_column(
    table: Table, read: CellReader, codes: Array, distinct: Any, messages: Messages
) -> None:
    """Read each distinct cell once, and spread the values and the problems over the rows."""
    name, values = read.column.name, read.column.empty(len(distinct)).copy()
    if read.unit == UNKNOWN_UNIT:
        table.unreadable[name] = np.ones(len(table), dtype=bool)
        return
    # A number that is dropped gives way to a default, which a strict scenario does not allow.
    errors = {}
    lenient = read.column.lenient and not (messages.strict and read.column.kind is Kind.NUMBER)
    for index in np.flatnonzero(~_read_plain_numbers(read, distinct, values)).tolist():
        try:
            if (value := read(distinct[index])) is not None:
                values[index] = value
        except CellError as error:
            errors[index] = str(error)
            lenient &= not isinstance(error, UnitNotStated)
    table.values[name] = values[codes]
    if errors:
        failed = np.isin(codes, list(errors))
        found = Messages() if lenient else messages
        by_word = read.column.kind is Kind.CHOICE
        table.refuse(found, failed, name, lambda row: errors[codes[row]], by_word=by_word)
        if lenient:
            for problem in found.problems:
                messages.warn(f"{problem}. It is not used")
        else:
            table.unreadable[name] = failed
            messages.refused.setdefault(read.column.words_of or name, {}).update(
                (as_text(distinct[index]), why) for index, why in errors.items()
            )
    where = f"{table.location}, {name}"
    if read.assumed_unit:
        messages.assume(f"{where}: no unit is stated, so it is read in {read.assumed_unit}")
    for assumption in sorted(read.dates.assumptions):
        messages.assume(f"{where}: {assumption}")


def _read_plain_numbers(read: CellReader, distinct: Any, values: Array) -> Array:
    """The quick way for bare numbers that are in range. Returns the cells that it settled."""
    column = read.column
    point = read.decimal == "." or (not read.decimal and read.point_is_usual)
    special = column.parse or read.words or (read.require_unit and not read.unit)
    if column.kind is not Kind.NUMBER or not point or special or len(distinct) < 50:
        return np.zeros(len(distinct), dtype=bool)
    numbers = np.fromiter(map(_plain_number, distinct), dtype=float, count=len(distinct))
    if column.quantity and np.isfinite(numbers).any():
        numbers = units.to_internal(numbers, read.default_unit(), column.quantity)
    settled = np.isfinite(numbers)
    for low, high in (column.possible, column.usual):
        settled &= (numbers >= low) & (numbers <= high)
    if column.whole:
        settled &= numbers == np.rint(numbers)
    values[settled] = numbers[settled]
    return np.asarray(settled)


def _plain_number(cell: object) -> float:
    if type(cell) is float:
        return cell
    try:
        return float(cell) if type(cell) is str and "_" not in cell else np.nan
    except ValueError:
        return np.nan
