"""Where a table's header and rows are, in a grid of cells."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice, zip_longest
from typing import Any

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.problems import InputError, Location, Messages, NoteKind, refusal, some_of
from rbi_sim.reading import headers, limits, sections, units
from rbi_sim.reading.cells import as_text, clean, is_blank, quoted, stands_for_empty
from rbi_sim.reading.columns import Kind, fold
from rbi_sim.reading.headers import Header, Vocabulary
from rbi_sim.reading.sources import Grid
from rbi_sim.reading.table import (
    MISSING_COLUMN,
    MOST_REPORTED,
    Conventions,
)
from rbi_sim.reading.text_files import HEAD_ROWS

UNKNOWN_UNIT = "?"
# What a column holds is judged from this many of its cells.
ROWS_SAMPLED = 2000

_FOOTNOTE = re.compile(r"(?i)\s*(notes?\b|remarks?\b|n\.?b\b|\*|.*: |(\S+\s+){5})")
_TOTALS = ("total", "totals", "grandtotal", "sum")


@dataclass(frozen=True)
class Layout:
    """A grid whose header has been found. `body` yields the rows under it, from `first_row`."""

    location: Location
    header_row: int
    header_cells: Sequence[Any]
    headers: dict[str, Header]
    body: Iterator[Sequence[Any]]
    first_row: int
    delimiter: str
    above: Sequence[Sequence[Any]] = ()
    # By position, each header that is neither used nor ignored, and the unit under it.
    unused: Mapping[int, tuple[str, str]] = field(default_factory=dict)


def find_layout(
    grid: Grid,
    vocabulary: Vocabulary,
    conventions: Conventions,
    messages: Messages,
    *,
    check_spelling: bool = True,
    read_on: bool = False,
) -> Layout:
    """With `read_on`, a missing column is only noted, so that the cells can be checked too."""
    head = list(islice(grid.rows, HEAD_ROWS))
    if all(is_blank(cell) for row in head for cell in row):
        raise refusal(grid.location, "it is empty")
    at, before = sections.header_rows(head, vocabulary)[0], grid.rows_before
    origin = replace(grid.location, row=before + at + 1)
    _report_rows_above(head[: at + 1], origin, messages)
    found, unused = headers.resolve(
        head[at],
        vocabulary,
        conventions.ignore_columns,
        origin,
        messages,
        check_spelling=check_spelling,
    )

    first = at + 1
    # Header cells merged down over the row of units repeat in it.
    under = (
        [
            ("" if cell == above else cell)
            for cell, above in zip_longest(head[first], head[at], fillvalue="")
        ]
        if first < len(head)
        else []
    )
    if headers.is_units_row(under, found):
        found = headers.with_units(under, found, replace(origin, row=before + first + 1), messages)
        first += 1
    else:
        under = []
    for name, header in list(found.items()):
        words = re.findall("[a-z]+", header.text.casefold())
        implied = (unit for word, unit in header.column.unit_words.items() if word in words)
        header = replace(header, unit=header.unit or next(implied, ""))
        quantity = "temperature" if header.column.kind is Kind.PROFILE else header.column.quantity
        if not quantity or is_blank(header.unit, dashes=True):
            found[name] = (
                header
                if header.column.kind in (Kind.DATE, Kind.CLOCK) or header.column.parse
                else replace(header, unit="")
            )
        elif not units.is_unit_of(header.unit, quantity):
            choices = ", ".join(units.QUANTITIES[quantity].choices)
            where = replace(origin, column=header.text)
            trouble = f'"{header.unit}" is not a unit that fits {name}. Use {choices}'
            if header.column.lenient:
                messages.warn(f"{where}: it is not used, since {trouble}")
                del found[name]
            else:
                messages.problem(where, trouble)
                found[name] = replace(header, unit=UNKNOWN_UNIT)

    missing = [
        name for name, column in vocabulary.columns.items() if column.required and name not in found
    ]
    for name in missing:
        messages.problem(replace(origin, column=name), MISSING_COLUMN)
    if missing and not (found and read_on):
        raise InputError(messages.problems)
    return Layout(
        grid.location,
        before + at + 1,
        head[at],
        found,
        chain(head[first:], grid.rows),
        before + first + 1,
        grid.delimiter,
        head[:at],
        {n: (headers.title(head[at][n]), str(under[n]) if n < len(under) else "") for n in unused},
    )


def _report_rows_above(rows: Sequence[Sequence[Any]], header: Location, messages: Messages) -> None:
    """`rows` ends with the header."""
    *filled, columns = (sum(not is_blank(cell, dashes=True) for cell in row) for row in rows)
    numbers = [str((header.row or 0) - len(filled) + n) for n, cells in enumerate(filled) if cells]
    if numbers:
        looks_like_data = max(filled) > max(columns / 2, 2)
        messages.note(
            NoteKind.WARNING if looks_like_data else NoteKind.ASSUMPTION,
            f"{header}: this is the header, and the rows above it are skipped: {some_of(numbers)}",
        )


def split_columns(
    body: Sequence[Sequence[Any]], layout: Layout, first_row: int, messages: Messages
) -> tuple[Array, dict[str, Array]]:
    """The row numbers and the cells of each known column, without blank or repeated header rows.

    The first cells of each unused column are there too, under its position as text.
    """
    width = len(layout.header_cells)
    lengths = np.fromiter(map(len, body), dtype=int, count=len(body))
    if layout.delimiter:
        _check_row_lengths(body, lengths, layout, first_row, messages)
        _check_quotes(body, lengths, layout, first_row, messages)
    else:
        width = int(lengths.max(initial=width))
    numbers = np.flatnonzero(lengths) + first_row
    body = body if lengths.all() else [row for row in body if len(row)]
    if len(body) * width > limits.TABLE_CELLS:
        raise refusal(
            layout.location, f"it has more than the limit of {limits.TABLE_CELLS:,} cells"
        )
    grid = np.full((len(body), width), "", dtype=object)
    if len(body) and (lengths[lengths > 0] == width).all():
        grid[:] = body
    else:
        for index, row in enumerate(body):
            grid[index, : len(row)] = row[:width]

    known = [header.position for header in layout.headers.values()]
    skip = np.ones(len(body), dtype=bool)
    for position in known:
        rows = np.flatnonzero(skip)
        title = layout.header_cells[position]
        skip[rows] = [cell == title or is_blank(cell, dashes=True) for cell in grid[rows, position]]
    keep = np.flatnonzero(~skip)
    if len(keep) > 1 and _is_total(grid[keep[-1]]):
        origin = replace(layout.location, row=int(numbers[keep[-1]]))
        messages.warn(f"{origin}: this is taken for a row of totals, and left out")
        keep = keep[:-1]
    while len(keep) > 1 and len(known) > 2 and _is_footnote(grid[keep[-1]]):
        origin = replace(layout.location, row=int(numbers[keep[-1]]))
        messages.warn(f"{origin}: this is taken for a footnote, and left out")
        keep = keep[:-1]
    _warn_of_unnamed(grid, keep, layout, messages)
    _report_skipped(grid[skip], numbers[skip], layout, messages)
    cells = {name: _cells_of(h, grid, keep) for name, h in layout.headers.items()}
    return numbers[keep], cells | {str(n): grid[keep[:ROWS_SAMPLED], n] for n in layout.unused}


def _cells_of(header: Header, grid: Array, rows: Array) -> Array:
    if not header.joined:
        return np.asarray(grid[rows, header.position])
    parts = grid[rows][:, [header.position, *header.joined]].tolist()
    texts = [(clean(as_text(cell)) for cell in cells) for cells in parts]
    return np.array(
        [" ".join(t for t in row if not stands_for_empty(t)) for row in texts], dtype=object
    )


def _report_skipped(grid: Array, numbers: Array, layout: Layout, messages: Messages) -> None:
    """Rows that hold something, but only outside the columns that are read."""
    titles = [*layout.header_cells, *[""] * grid.shape[1]]
    held = [
        (number, cells[0])
        for number, row in zip(numbers.tolist(), grid.tolist(), strict=True)
        if (
            cells := [
                c
                for c, t in zip(row, titles, strict=False)
                if c != t and not is_blank(c, dashes=True)
            ]
        )
    ]
    if held:
        messages.warn(
            f"{replace(layout.location, row=held[0][0])}: {len(held):,} row(s) have only stray "
            f"cells outside the columns that are read, such as {quoted(held[0][1])}, and are "
            f"skipped"
        )


def _check_quotes(
    body: Sequence[Sequence[Any]],
    lengths: Array,
    layout: Layout,
    first_row: int,
    messages: Messages,
) -> None:
    """Two ditto or inch marks read as a pair of quotes, which swallows the cells between them."""
    width, delimiter = len(layout.header_cells), layout.delimiter
    for index, row in enumerate(body):
        if lengths[index] >= width and "\n" not in (text := "".join(row)) and "\r" not in text:
            continue
        for position, cell in enumerate(row[:width]):
            counts = [line.count(delimiter) for line in re.split(r"\r\n?|\n", cell)]
            swallows_rows = (
                len(counts) > 1
                and counts[-1] + len(row) - position == width
                and sum(counts) >= width - 1 > 0
            )
            swallows_cells = len(row) < width == len(row) + counts[0] and not cell.strip(
                f"{delimiter} "
            )
            if swallows_rows or swallows_cells:
                messages.problem(
                    replace(
                        layout.location,
                        row=first_row + index,
                        column=str(layout.header_cells[position]),
                    ),
                    "a quotation mark here is closed by a later one, and the cells between them "
                    'would be lost. If they are ditto or inch marks, write them out, or as """"',
                )


def _is_total(row: Array) -> bool:
    words = [cell for cell in row if isinstance(cell, str) and re.search(r"[^\W\d]", cell)]
    return len(words) == 1 and fold(words[0]) in _TOTALS


def _is_footnote(row: Array) -> bool:
    filled = [cell for cell in row if not is_blank(cell)]
    return len(filled) == 1 and bool(_FOOTNOTE.match(str(filled[0])))


def _warn_of_unnamed(grid: Array, rows: Array, layout: Layout, messages: Messages) -> None:
    for position, title in enumerate(
        [*layout.header_cells, *[""] * grid.shape[1]][: grid.shape[1]]
    ):
        if is_blank(title) and not all(map(is_blank, grid[rows, position])):
            messages.warn(
                f"{layout.location}: column {position + 1} has values but no header, and is not "
                "used"
            )


def _check_row_lengths(
    body: Sequence[Sequence[Any]],
    lengths: Array,
    layout: Layout,
    first_row: int,
    messages: Messages,
) -> None:
    """A stray or lost delimiter moves every later value into the wrong column."""
    named = max(i for i, cell in enumerate(layout.header_cells) if not is_blank(cell)) + 1
    width = len(layout.header_cells)
    usual = np.bincount(lengths[lengths > 1], minlength=1).argmax()
    for index in np.flatnonzero(lengths > width)[:MOST_REPORTED].tolist():
        extra = [cell for cell in body[index][named:] if not is_blank(cell)]
        if extra or (lengths[index] > usual and not all(map(is_blank, body[index]))):
            messages.problem(
                replace(
                    layout.location,
                    row=first_row + index,
                    column=str(layout.header_cells[named - 1]),
                ),
                f"this row has {lengths[index]} cells, but the header has {width}. Put quotes "
                "around any value that holds "
                f"{quoted(layout.delimiter) if layout.delimiter.strip() else 'a tab'}",
            )
    short = [i for i in np.flatnonzero(lengths < named).tolist() if not all(map(is_blank, body[i]))]
    if short:
        origin = replace(layout.location, row=first_row + short[0])
        messages.warn(
            f"{origin}: {len(short)} row(s) end before the last column, and the rest is read as "
            "empty. Check that no cell was lost"
        )
