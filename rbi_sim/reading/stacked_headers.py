"""A header in two rows, such as a date merged over N, E, S and W, read as one."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise, takewhile
from typing import Any, TypeAlias

from rbi_sim.reading import units
from rbi_sim.reading.cells import as_text, clean, is_blank
from rbi_sim.reading.text_files import HEAD_ROWS

Row: TypeAlias = Sequence[Any]
_MEASUREMENT = re.compile(r"[-+]?\d*[.,]\d+")
_IN_BRACKETS = re.compile(r"(.*?)\s*([(\[]([^()\[\]]+)[)\]])", re.S)


def with_one_header_row(rows: list[Row], score: Callable[[Row], int]) -> list[Row]:
    """The rows, with each header of two rows in the lower of them. Rows keep their numbers.

    `score` says how good a header a row would be. The two are joined only if they make a fair one.
    """
    head = rows[:HEAD_ROWS]
    for at, (upper, lower) in enumerate(pairwise(head)):
        joined = _joined(_texts(upper), _texts(lower))
        if joined and score(joined) >= max(1, score(lower), max(map(score, head)) / 2):
            # Two rows of data with one tag look like a cell that is merged down.
            if any(score(row) > score(joined) for row in _table_above(head[:at], joined)):
                continue
            # So does a whole header over a first row of data that has one value twice.
            titles = _texts(upper)
            if all(titles) and len(set(titles)) == len(titles) and score(upper) > score(joined):
                continue
            rows = list(rows)
            for n in range(len(rows) - 1):
                if rows[n] == upper and rows[n + 1] == lower:
                    rows[n], rows[n + 1] = _left_above(upper, joined), joined
            break
    return rows


def _table_above(rows: list[Row], header: Row) -> Iterator[Row]:
    """The last of the rows, back to a blank row or a title."""
    least = sum(map(bool, header)) / 2
    return takewhile(lambda row: sum(not is_blank(c) for c in row) >= least, reversed(rows))


def _left_above(upper: Row, joined: list[str]) -> Row:
    """What the upper row holds besides parts of the header, such as a title."""
    texts = _texts(upper)
    used = [any(_name(text) in title for title in joined) for text in texts]
    return ["" if is_used else cell for cell, is_used in zip(upper, used, strict=True)]


def _texts(row: Row) -> list[str]:
    return ["" if is_blank(c) else clean(as_text(c)).removesuffix(" 00:00:00") for c in row]


def _joined(upper: list[str], lower: list[str]) -> list[str] | None:
    if not any(upper) or sum(map(bool, lower)) < 2:
        return None
    if any(_MEASUREMENT.fullmatch(text) for text in (*upper, *lower)):
        return None
    width = max(len(upper), len(lower))
    upper, lower = (row + [""] * (width - len(row)) for row in (upper, lower))
    # A cell merged down over both rows repeats in the lower.
    under = ["" if low == up else low for up, low in zip(upper, lower, strict=True)]
    first = next(n for n in range(width) if upper[n] or lower[n])
    groups = _spread(upper, under)
    if upper[first] and not under[first]:
        spans = any(a == b and a and x and y for (a, x), (b, y) in pairwise(zip(groups, under)))  # noqa: B905
        if spans and not all(_is_unit(text) for text in under if text):
            return [_title(group, text) for group, text in zip(groups, under, strict=True)]
        return None
    # The lower row is the header, and the upper tells its repeated names apart.
    titles = [
        _title(group, text) if text and lower.count(text) > 1 else text
        for group, text in zip(groups, lower, strict=True)
    ]
    named = [title for title in titles if title]
    return titles if titles != lower and len(set(named)) == len(named) else None


def _spread(upper: list[str], under: list[str]) -> list[str]:
    """Each cell of the upper row, carried right over the empty cells that it was merged with."""
    groups = list(upper)
    for n in range(1, len(groups)):
        if not groups[n] and under[n] and under[n - 1]:
            groups[n] = groups[n - 1]
    return groups


def _is_unit(text: str) -> bool:
    # A lone letter may be a spot, as A to D are.
    return len(text) > 1 and units.is_unit(text)


def _name(text: str) -> str:
    stated = _IN_BRACKETS.fullmatch(text)
    return stated[1] if stated and units.is_unit(stated[3]) else text


def _title(group: str, text: str) -> str:
    """A unit stays at the end, where a header has it.

    >>> _title("Thickness (mm)", "Top"), _title("Pressure", "barg"), _title("CML", "")
    ('Thickness: Top (mm)', 'Pressure (barg)', 'CML')
    """
    if not (group and text):
        return group or text
    if _is_unit(text):
        return f"{_name(group)} ({text.strip('()[]')})"
    unit = group.removeprefix(_name(group)) if _name(text) == text else ""
    return f"{_name(group)}: {text}{unit}"
