"""Each sheet or file as columns of cells under a header, before any column has a meaning."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from statistics import median
from typing import Any

from rbi_sim.problems import Location, Messages
from rbi_sim.reading import limits, text_files, units, workbooks
from rbi_sim.reading.cells import is_blank
from rbi_sim.reading.headers import title
from rbi_sim.reading.layout import ROWS_SAMPLED
from rbi_sim.reading.profiles import Profile
from rbi_sim.reading.sources import Source
from rbi_sim.reading.stacked_headers import with_one_header_row
from rbi_sim.scenario.drafting import header_guesses
from rbi_sim.scenario.plant.columns.history import EVENTS, INSPECTIONS, READINGS
from rbi_sim.scenario.plant.thickness.survey_headers import SurveyHeaders

_ANY = SurveyHeaders([*EVENTS, *INSPECTIONS, *READINGS], {})


@dataclass(frozen=True)
class Sheet:
    """`columns` hold the first rows only. It has none if no header was found."""

    reference: str
    name: str = ""
    header_row: int = 0
    rows: int = 0
    columns: tuple[Profile, ...] = ()
    above: Sequence[Sequence[Any]] = ()


def sheets_in(path: Path, reference: str) -> Iterator[Sheet]:
    text_files.check_size(path, Location(str(path)), limits.FILE_BYTES)
    is_workbook = path.suffix.lower() in (*workbooks.ENDINGS, ".xls")
    for name in workbooks.sheet_names(path, Location(str(path))) if is_workbook else [""]:
        grid = Source(str(path), path, name).open("components", _score, None, Messages())
        rows = with_one_header_row(list(islice(grid.rows, ROWS_SAMPLED)), _score)
        own = f"{reference}#{name}" if name else reference
        head = rows[: text_files.HEAD_ROWS]
        widths = [sum(not is_blank(cell) for cell in row) for row in head]
        # A title may hold a word or a date that we know, but is narrower than the table.
        usual = median([width for width in widths[len(head) // 2 :] if width] or [0])
        scores = [_score(row) * (n > 0.6 * usual) for row, n in zip(head, widths, strict=True)]
        if max(scores, default=0) < 2:
            yield Sheet(own, name)
            continue
        at = scores.index(max(scores))
        header, body = rows[at], rows[at + 1 :]
        # A title, a footnote or the header again is no row of the table.
        least = min(3, sum(not is_blank(cell) for cell in header)) if len(header) > 4 else 2
        body = [r for r in body if r != header and sum(not is_blank(c) for c in r) >= least]
        below = body.pop(0) if body and _is_units(body[0], header) else ()
        columns = tuple(
            Profile(title(cell), [_cell(row, n) for row in body], str(_cell(below, n)))
            for n, cell in enumerate(header)
            if not is_blank(cell)
        )
        yield Sheet(own, name, at + 1, len(body) + sum(1 for _ in grid.rows), columns, rows[:at])


def _cell(row: Sequence[Any], position: int) -> Any:
    return row[position] if position < len(row) else ""


def _is_units(row: Sequence[Any], header: Sequence[Any]) -> bool:
    cells = [title(c) for n, c in enumerate(row) if not is_blank(c) and c != _cell(header, n)]
    return any(map(units.is_unit, cells)) and not any(text[0].isdigit() for text in cells)


def meanings(row: Sequence[object]) -> set[str]:
    """The columns, of any of our tables, that a row's cells name."""
    known = [_ANY.match(position, cell) for position, cell in enumerate(row)]
    guessed = (header_guesses.guess(cell[:200]) for cell in row if isinstance(cell, str))
    names = {h.column.words_of or h.column.name for h in known if h}
    names |= {"cml" for h in known if h and h.column.name == "location" and h.rank == 1}
    return names | {found[0] for found in guessed if found}


def _score(row: Sequence[object]) -> int:
    """A header has words in every cell, whether or not we know them. Data has numbers too."""
    cells = Profile("", row)
    words = {t for t, n in zip(cells.texts, cells.numbers, strict=True) if t and not n == n}  # noqa: SIM201
    # Split at its decimal commas, a row of data falls into pieces that still hold a delimiter.
    words = {text for text in words if ";" not in text and "\t" not in text}
    decimals = int((cells.numbers % 1 > 0).sum())
    return 2 * len(meanings([c for c in row if isinstance(c, str)])) + len(words) - 2 * decimals
