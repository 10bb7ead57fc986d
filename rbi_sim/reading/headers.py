"""Which declared column a header names, and in what unit."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TypeAlias

from rbi_sim.problems import Location, Messages, did_you_mean, misspelling_of
from rbi_sim.reading import units
from rbi_sim.reading.cells import as_text, clean, is_blank
from rbi_sim.reading.columns import Column, Kind, fold

_BRACKETED = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\))[\s*:]*", re.S)
# Names are matched without punctuation, so a unit that is only a sign would be lost unseen.
_SIGN_UNIT = re.compile(r"""%|(?:''|["'”°])(?=[\s\])*:]*$)""")
_FORMAT_HINT = re.compile(
    r"(?i)[\[(]?(text|date|tag|y/n|yes/no|units?|h+:mm(:ss)?|deg|[dmy]{1,4}([-/. ][dmy]{1,4}){2}( "
    r"h+:mm(:ss)?)?)[\])]?"
)


@dataclass(frozen=True)
class Header:
    """A header cell that names a column. `unit` is what it adds, which may not be a unit."""

    position: int
    text: str
    column: Column
    unit: str
    # Lower is surer: mapped by the user, the column's own name, an alias, a last resort.
    rank: int
    # Further positions, whose cells are added to this one's text.
    joined: tuple[int, ...] = ()


Mapped: TypeAlias = Mapping[str, str | Sequence[str]]
# In a mapping, these list headers to pass over, and headers whose meaning is yet to be given.
IGNORE, UNDECIDED = "ignore", "undecided"


def listed(headers: str | Sequence[str]) -> list[str]:
    return [headers] if isinstance(headers, str) else list(headers)


class Vocabulary:
    """The names under which a table's columns may appear."""

    def __init__(self, columns: Sequence[Column], mapping: Mapped, *, shared: bool = False) -> None:
        """`shared` says that the mapping serves other tables too, so need not all be here."""
        self.columns = {column.name: column for column in columns}
        self.names = {
            fold(name): (replace(column, lenient=not column.required), 3)
            for column in columns
            # A table with no names of its own is joined on its equipment, and must stay so.
            if column.required or column.kind is Kind.NUMBER
            for name in column.last_resorts
        }
        self.names |= {
            fold(alias): (column, 2 - column.aliases_first)
            for column in columns
            for alias in column.aliases
        }
        self.names |= {fold(column.name): (column, 1 + column.aliases_first) for column in columns}
        self.mapping, self.shared = dict(mapping), shared
        self.ignored, self.undecided = (
            {fold(header) for header in listed(self.mapping.pop(key, ()))}
            for key in (IGNORE, UNDECIDED)
        )
        self._mapped: dict[str, str] = {}
        # Columns made of several headers, or of one that gives another column too.
        self._borrowing: dict[str, Sequence[str]] = {}
        for ours, theirs in self.mapping.items():
            if isinstance(theirs, str) and fold(theirs) not in self._mapped:
                self._mapped |= {fold(name): ours for name in (theirs, *theirs.split(" | "))}
            else:
                self._borrowing[ours] = [theirs] if isinstance(theirs, str) else theirs

    def column_named(self, ours: str) -> Column | None:
        """The column that a mapping names, with or without a unit."""
        header = self._own(0, ours, _readings(ours))
        return header.column if header else None

    def borrowed(self, row: Sequence[object]) -> Iterator[Header]:
        if not self._borrowing:
            return
        texts = [clean(cell) if isinstance(cell, str) else "" for cell in row]
        at = {fold(name): n for n, text in enumerate(texts) for name, _ in _readings(text[:200])}
        at |= {fold(text): n for n, text in enumerate(texts)}
        for ours, theirs in self._borrowing.items():
            found = [at[fold(name)] for name in theirs if fold(name) in at]
            text = " + ".join(texts[n] for n in found)
            if len(found) == len(theirs) and (own := self._own(found[0], text, _readings(ours))):
                unit = own.unit or stated_unit(texts[found[0]])
                yield replace(own, unit=unit, rank=0, joined=tuple(found[1:]))

    def match(self, position: int, cell: object) -> Header | None:
        text = clean(cell) if isinstance(cell, str) else ""
        if not text or len(text) > 200:
            return None
        readings = _readings(text)
        for name, unit in readings:
            if ours := self._mapped.get(fold(name)):
                target = self._own(position, text, _readings(ours))
                return target and replace(
                    target, unit=target.unit or unit or stated_unit(text), rank=0
                )
        return self._own(position, text, readings)

    def match_row(self, row: Sequence[object]) -> list[Header | None]:
        """Each cell's header. Some are known only by their neighbours."""
        return [self.match(position, cell) for position, cell in enumerate(row)]

    def _own(self, position: int, text: str, readings: list[tuple[str, str]]) -> Header | None:
        for name, unit in readings:
            if found := self.names.get(fold(name)):
                # Listings often give a depth twice, as a length and as a percentage.
                twin = (
                    self.columns.get(f"{found[0].name}_percent")
                    if "%" in unit or fold(unit) in ("pct", "percent")
                    else None
                )
                return Header(position, text, twin or found[0], "%" if twin else unit, found[1])
        return None

    def score(self, row: Sequence[object]) -> int:
        headers = (self.match(position, cell) for position, cell in enumerate(row))
        names = {header.column.name for header in (*headers, *self.borrowed(row)) if header}
        return len(names) + self._count_undecided(row)

    def _count_undecided(self, row: Sequence[object]) -> int:
        """A header that waits for its meaning still shows which row the headers are in."""
        return len(self.undecided & {fold(title(cell)) for cell in row}) if self.undecided else 0


@lru_cache(maxsize=2**14)
def _readings(text: str) -> list[tuple[str, str]]:
    """The ways to split a header into a name and a unit, likeliest first."""
    sign = _SIGN_UNIT.search(text)
    is_quoted = text.startswith(("'", '"', "“")) and "%" not in text
    found = [(text, sign[0] if sign and not is_quoted else "")]
    if bracketed := _BRACKETED.fullmatch(text):
        found.append((bracketed[1], (bracketed[2] or bracketed[3] or "").strip()))
    if worded := re.fullmatch(r"(?is)(.+)[\s_]in[\s_](.+)", text):
        found += [(worded[1], worded[2])] if units.is_unit(worded[2]) else []
    # `ThicknessMm` is split as `Thickness Mm` is.
    gaps = re.finditer(r"[\s_,/.-]+|(?<=[a-z])(?=[A-Z°])", text)
    ends = [(text[: gap.start()], text[gap.end() :]) for gap in gaps]
    spaced = [
        (name, re.sub(r"(?<=[a-z])(?=Per|Yr|Year)|(?<=Per)|-", " ", unit)) for name, unit in ends
    ]
    return found + [(name, unit) for name, unit in reversed(spaced) if units.is_unit(unit)]


def name_and_unit(text: str) -> tuple[str, str]:
    """A header without the unit that it states, and that unit."""
    stated = ((name, unit) for name, unit in _readings(text) if unit and units.is_unit(unit))
    return next(stated, (text, ""))


def stated_unit(text: str) -> str:
    return name_and_unit(text)[1]


def resolve(
    row: Sequence[object],
    vocabulary: Vocabulary,
    ignored: Sequence[str],
    origin: Location,
    messages: Messages,
    *,
    check_spelling: bool = True,
) -> tuple[dict[str, Header], list[int]]:
    """The header of each column present, and the positions of those that are left unused.

    Every header that is neither used nor ignored is reported, once.
    """
    chosen: dict[str, Header] = {}
    unused: list[str] = []
    borrowed = list(vocabulary.borrowed(row))
    lent = {row[position] for h in borrowed for position in (h.position, *h.joined)}
    wanted = _wanted(row, vocabulary, {fold(name) for name in ignored}, lent, origin, messages)
    matches = [
        (cell, header)
        for cell, header in zip(wanted, vocabulary.match_row(wanted), strict=True)
        if not is_blank(cell)
    ]
    for header in sorted([*(h for _, h in matches if h), *borrowed], key=lambda h: h.rank):
        rival = chosen.setdefault(header.column.name, header)
        if rival is header:
            continue
        if rival.rank < header.rank:
            unused += [] if row[header.position] in lent else [header.text]
        elif header.column.lenient and header.rank:
            messages.warn(
                f'{replace(origin, column=header.text)}: it is not used, since "{rival.text}" '
                f"gives {header.column.name} too"
            )
        else:
            messages.problem(
                replace(origin, column=header.text),
                f'it gives {header.column.name}, and so does "{rival.text}". Remove one, or list '
                "it under input.ignore_columns",
            )

    absent = {
        name: column.name
        for name, (column, rank) in vocabulary.names.items()
        if column.name not in chosen and rank < 3
    }
    for text in (
        clean(str(cell)) for cell, header in matches if header is None and cell not in lent
    ):
        meant = check_spelling and misspelling_of(fold(_readings(text[:200])[-1][0]), absent)
        if meant and vocabulary.columns[absent[meant]].lenient:
            messages.warn(
                f'{replace(origin, column=text)}: it is not used. Did you mean "{absent[meant]}"?'
            )
        elif meant:
            messages.problem(
                replace(origin, column=text),
                f'there is no such column. Did you mean "{absent[meant]}"? If not, list it under '
                "input.ignore_columns",
            )
        else:
            unused.append(text)
    if unused:
        names = ", ".join(f'"{" ".join(text.split())}"' for text in unused)
        messages.warn(f"{replace(origin, row=None)}: these columns are not used: {names}")
    _check_mapping(vocabulary, chosen, origin, messages)
    used = {position for h in chosen.values() for position in (h.position, *h.joined)}
    return chosen, [n for n, cell in enumerate(wanted) if n not in used and not is_blank(cell)]


def _wanted(
    row: Sequence[object],
    vocabulary: Vocabulary,
    ignored: set[str],
    lent: set[object],
    origin: Location,
    messages: Messages,
) -> list[object]:
    """The row, without the headers that are ignored or undecided."""
    wanted = list(row)
    for position, cell in enumerate(row):
        text = "" if is_blank(cell) else title(cell)
        name, header = fold(text), vocabulary.match(position, cell)
        if name in ignored or fold(str(cell)) in ignored:
            wanted[position] = ""
        elif not text or (header and header.rank == 0):
            continue
        elif name in vocabulary.ignored or name in vocabulary.undecided:
            wanted[position] = ""
            if name not in vocabulary.ignored and cell not in lent:
                messages.doubt(
                    replace(origin, column=text),
                    "it is not used until you say what it is. Answer its line under "
                    "[input.headers], map it, or ignore it",
                )
    return wanted


def title(cell: object) -> str:
    """A header cell as text. It may be a date or a number."""
    return clean(as_text(cell)).removesuffix(" 00:00:00")


def _check_mapping(
    vocabulary: Vocabulary, chosen: dict[str, Header], origin: Location, messages: Messages
) -> None:
    for ours, named in vocabulary.mapping.items():
        theirs = named if isinstance(named, str) else " + ".join(named)
        known = (vocabulary.names.get(fold(name)) for name, _ in _readings(ours))
        target = next((found[0].name for found in known if found), None)
        if target is None:
            messages.problem(
                origin,
                f'the scenario maps "{theirs}" to {ours}, which is not a column of this '
                f"table.{did_you_mean(ours, vocabulary.columns)}",
            )
        elif not vocabulary.shared and all(
            chosen[name].rank > 0 for name in (target, f"{target}_percent") if name in chosen
        ):
            messages.problem(
                replace(origin, column=theirs),
                f"the scenario maps this column to {ours}, but it is not here",
            )


def is_units_row(row: Sequence[object], headers: Mapping[str, Header]) -> bool:
    """Whether the row under the header holds units and nothing that could be data."""
    cells = [
        (header.column, row[header.position])
        for header in headers.values()
        if header.position < len(row) and not is_blank(row[header.position], dashes=True)
    ]
    if not all(isinstance(cell, str) for _, cell in cells):
        return False
    hints = [
        (column, str(cell))
        for column, cell in cells
        if not _FORMAT_HINT.fullmatch(str(cell).strip())
    ]
    has_digit_first = any(re.match(r"\s*[-+]?[\d.,]+(?![\d/])", cell) for _, cell in hints)
    # A pipe size is no length, but is in inches or millimetres.
    sizes = [cell for column, cell in hints if column.unit_words and _is_unit_of_size(cell, column)]
    measured = [(column, cell) for column, cell in hints if column.quantity]
    known = bool(sizes) or any(units.is_unit_of(cell, column.quantity) for column, cell in measured)
    are_units = len(measured) + len(sizes) == len(hints)
    return bool(cells) and are_units and not has_digit_first and (known or not hints)


def _is_unit_of_size(cell: str, column: Column) -> bool:
    return units.is_unit_of(cell, "length") or fold(cell) in column.unit_words


def with_units(
    row: Sequence[object], headers: Mapping[str, Header], origin: Location, messages: Messages
) -> dict[str, Header]:
    """The headers, with the units that a row under them states."""
    updated = dict(headers)
    for name, header in headers.items():
        if header.position >= len(row) or is_blank(row[header.position], dashes=True):
            continue
        unit, quantity = clean(str(row[header.position])).strip("[]() "), header.column.quantity
        both = quantity and all(units.is_unit_of(u, quantity) for u in (unit, header.unit))
        if both and units.conversion(unit, quantity) != units.conversion(header.unit, quantity):
            messages.problem(
                replace(origin, column=header.text),
                f'this row says "{unit}", but the header says "{header.unit}"',
            )
        updated[name] = replace(header, unit=unit)
    return updated
