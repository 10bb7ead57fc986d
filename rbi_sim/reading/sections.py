"""One file may hold several exports, one under another, each with its own header."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from rbi_sim.problems import refusal
from rbi_sim.reading import limits
from rbi_sim.reading.cells import is_blank
from rbi_sim.reading.headers import Vocabulary
from rbi_sim.reading.sources import Grid
from rbi_sim.reading.stacked_headers import with_one_header_row
from rbi_sim.reading.text_files import HEAD_ROWS


def header_rows(head: Sequence[Sequence[Any]], vocabulary: Vocabulary) -> list[int]:
    """The positions of the best header, and of any others that have rows of their own."""
    scores = [vocabulary.score(row) for row in head]
    best = scores.index(max(scores))
    found = [
        n
        for n, row in enumerate(head)
        if n == best or _is_header(row, scores[n], scores[best], vocabulary)
    ]
    return [
        start
        for start, stop in pairwise([*found, len(head) + 1])
        if start == best or stop > len(head) or _has_data(head[start + 1 : stop], scores[start])
    ]


def _is_header(row: Sequence[Any], score: int, best: int, vocabulary: Vocabulary) -> bool:
    if score < max(2, best / 2) or any(isinstance(cell, float) and cell % 1 for cell in row):
        return False
    headers = (vocabulary.match(position, cell) for position, cell in enumerate(row))
    names = {header.column.name for header in (*headers, *vocabulary.borrowed(row)) if header}
    return all(name in names for name, column in vocabulary.columns.items() if column.required)


def _has_data(rows: Sequence[Sequence[Any]], columns: int) -> bool:
    return any(sum(not is_blank(cell) for cell in row) > columns / 2 for row in rows)


def under_each_header(grid: Grid, vocabulary: Vocabulary) -> Iterator[Grid]:
    """The grid in parts. A header that only repeats the one before it starts no new part."""
    rows = with_one_header_row(_all_rows(grid), vocabulary.score)
    starts = header_rows(rows[:HEAD_ROWS], vocabulary) if rows else [0]
    if rows:
        first = rows[starts[0]]
        best = vocabulary.score(first)
        # Scoring every row would be slow, so only those that hold a name of a column are tried.
        titles = {c for n, c in enumerate(first) if isinstance(c, str) and vocabulary.match(n, c)}
        titles |= {name for name, column in vocabulary.columns.items() if column.required}
        starts += [
            n
            for n in range(HEAD_ROWS, len(rows))
            if not titles.isdisjoint(rows[n])
            and _is_header(rows[n], vocabulary.score(rows[n]), best, vocabulary)
        ]
    labels = set(map(_label, rows[: starts[0]])) - {""}
    changes = []
    for before, n in pairwise(starts):
        # A title that comes again, perhaps with another date, belongs to the header under it.
        nearby = range(max(before + 1, n - starts[0]), n)
        top = next((above for above in nearby if _label(rows[above]) in labels), n)
        if top < n or list(rows[n]) != list(rows[before]) or _brings_units(rows, n):
            changes.append(top)
    for start, stop in pairwise([0, *changes, len(rows)]):
        yield replace(grid, rows=iter(rows[start:stop]), rows_before=start)


def _label(row: Sequence[Any]) -> str:
    """The words that a row starts with, up to any number."""
    first = next((cell for cell in row if not is_blank(cell)), "")
    is_title = isinstance(first, str) and not any(type(c) is float and c % 1 for c in row)
    return re.split(r"\d", first)[0].strip() if is_title else ""


def _brings_units(rows: list[Sequence[Any]], header: int) -> bool:
    """A repeated header may have its own row of units, which holds words only."""
    under = rows[header + 1] if header + 1 < len(rows) else ()
    words = [cell for cell in under if not is_blank(cell)]
    return bool(words) and all(
        isinstance(cell, str) and not cell.strip()[:1].isdigit() for cell in words
    )


def _all_rows(grid: Grid) -> list[Sequence[Any]]:
    rows, cells = [], 0
    for row in grid.rows:
        rows.append(row)
        cells += len(row)
        if cells > limits.TABLE_CELLS:
            raise refusal(
                grid.location, f"it has more than the limit of {limits.TABLE_CELLS:,} cells"
            )
        if len(rows) > limits.TABLE_ROWS:
            raise refusal(
                grid.location, f"it has more than the limit of {limits.TABLE_ROWS:,} rows"
            )
    return rows
