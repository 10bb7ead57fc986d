"""The headers of a readings table: which survey each column is of, and which spot."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

from rbi_sim.reading import units
from rbi_sim.reading.cells import CellError, is_blank
from rbi_sim.reading.columns import Column, fold
from rbi_sim.reading.dates import DateReader
from rbi_sim.reading.headers import Header, Mapped, Vocabulary, listed, name_and_unit, title
from rbi_sim.scenario.plant.columns.history import READINGS

READING, DATE = "reading of ", "date of "
LATEST, PREVIOUS = ("last", "latest", "current", "present"), ("prev", "previous", "prior")
# In a column's name, this parts its survey from its spot.
_AT = " @ "
_DECLARED = {column.name: column for column in READINGS}
_READING_WORDS = re.compile(
    r"(?i)(?<![a-z])(measured|measurement|actual|wall|thickness|thick|thk|readings?|ut|utm|wt|"
    r"survey|inspection|insp|t|on|of|at)(?![a-z])\.?"
)
_ORDINAL = re.compile(rf"(?i)\d{{1,2}}(st|nd|rd|th)?|first|{'|'.join((*LATEST, *PREVIOUS))}")
_SPOT = re.compile(
    r"""(?ix) (?:(?:spot|point|pt|pos|position|side|quadrant|quad|q|r|p)[\s.#-]*)?
    (?: \d{1,3}\s*(?:°|º|deg\.?|degrees?|h|o['’ ]?\s*clock|:[0-5]\d(?::00)?)? | [a-h]
      | [nsew] | [ns][ew] | (?:north|south)?[\s-]?(?:east|west) | north | south
      | top | bottom | btm | bot | left | right | side | l | r )"""
)
_EDGES = " -:#()[]/@,\n"


@dataclass(frozen=True)
class SurveyPart:
    """What a header says of a column of readings, or of their dates.

    `survey` is a date, a word such as "previous", a number, or empty. `is_bare` says that the
    header names a spot and nothing more, as "North" does.
    """

    survey: str
    spot: str = ""
    unit: str = ""
    is_date: bool = False
    is_bare: bool = False


@lru_cache(maxsize=4096)
def survey_part(text: str) -> SurveyPart | None:
    """None if the header names neither a survey nor a spot.

    >>> found = survey_part("UT 2021-05-03: North (mm)")
    >>> found.survey, found.spot, found.unit
    ('2021-05-03', 'north', 'mm')
    """
    if not text or len(text) > 60:
        return None
    name, unit = name_and_length(text)
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", name)
    undated, is_date = re.subn(r"(?i)(?<![a-z])date(?![a-z])", " ", words)
    label, is_reading = _READING_WORDS.subn(" ", undated)
    label = " ".join(label.strip(_EDGES).casefold().split())
    if survey := _survey(label, numbered=bool(is_date or is_reading)):
        return SurveyPart(survey, "", unit, is_date=bool(is_date))
    if is_date:
        return None
    if _SPOT.fullmatch(label):
        return SurveyPart("", label, unit, is_bare=not is_reading)
    for gap in reversed(list(re.finditer(r"[\s:,(/@-]+", label))):
        left, right = label[: gap.start()].strip(_EDGES), label[gap.end() :].strip(_EDGES)
        for first, spot in ((left, right), (right, left)):
            if _SPOT.fullmatch(spot) and (survey := _survey(first, numbered=not first.isdigit())):
                return SurveyPart(survey, spot, unit)
    return None


def name_and_length(text: str) -> tuple[str, str]:
    """As `name_and_unit`, where only a length counts. The A of "Spot A" does not mean years."""
    name, unit = name_and_unit(text)
    return (name, unit) if unit and units.is_unit_of(unit, "length") else (text, "")


def _survey(label: str, *, numbered: bool) -> str:
    # In a header, Mar-18 is a month and its year.
    label = re.sub(r"^([a-z]{3,9})[-' ]+(\d\d)$", r"1-\1-\2", label)
    return label if is_date(label) or (numbered and _ORDINAL.fullmatch(label)) else ""


def is_date(text: str) -> bool:
    if re.fullmatch(r"[\d.,]+", text) and not re.fullmatch(r"\d{4}|\d{8}|\d+\.\d+\.\d+", text):
        return False
    for order in ("dmy", "mdy"):
        with suppress(CellError):
            DateReader(order)(text)
            return True
    return False


def survey_of(name: str) -> str:
    """The survey of a column of readings or dates, from the name that it was given here."""
    return name.removeprefix(READING).removeprefix(DATE).partition(_AT)[0] if " " in name else ""


def is_reading(name: str) -> bool:
    return name == "measured_thickness" or name.startswith(READING)


class SurveyHeaders(Vocabulary):
    """Also reads `2019`, `UT 2019-04-15 (mm)`, `Reading 1` with `Date 1`, and spots.

    A mapping may name these too, and may give a survey a list of spots.
    """

    def __init__(self, columns: Sequence[Column], mapping: Mapped, *, shared: bool = False) -> None:
        # Each header that the mapping gives to a survey, and what it is of that survey.
        self.surveyed: dict[str, tuple[str, SurveyPart]] = {}
        plain, known = {}, Vocabulary(columns, {})
        for ours, theirs in mapping.items():
            own = known.match(0, ours)
            spots = own and own.column.name == "measured_thickness" and _are_spots(listed(theirs))
            part = SurveyPart("", unit=own.unit) if own and spots else survey_part(ours)
            if part is None or part.is_bare or (own and not spots and not is_date(own.unit)):
                plain[ours] = theirs
                continue
            for header in listed(theirs):
                for text in header.split(" | "):
                    self.surveyed[fold(text)] = text, replace(part, spot=fold(text))
        super().__init__(columns, plain, shared=shared)

    def match(self, position: int, cell: object) -> Header | None:
        return self._match(position, cell, bare_spots=False)

    def match_row(self, row: Sequence[object]) -> list[Header | None]:
        """Headers such as N and E are spots only together, and where nothing else is read."""
        found = super().match_row(row)
        if any(header and is_reading(header.column.name) for header in found):
            return found
        with_spots = [self._match(n, cell, bare_spots=True) for n, cell in enumerate(row)]
        return with_spots if with_spots.count(None) < found.count(None) - 1 else found

    def _match(self, position: int, cell: object, *, bare_spots: bool) -> Header | None:
        text = "" if is_blank(cell) else title(cell)
        name, unit = name_and_length(text[:200]) if self.surveyed else ("", "")
        if mapped := self.surveyed.get(fold(text)) or self.surveyed.get(fold(name)):
            return _header(position, text, replace(mapped[1], unit=mapped[1].unit or unit), 0)
        known = super().match(position, cell)
        if known and (known.rank == 0 or not _may_be_a_survey(known)):
            return known
        part = survey_part(text)
        if part is None or (part.is_bare and not bare_spots):
            return known
        return _header(position, text, part, 1)

    def score(self, row: Sequence[object]) -> int:
        """A row of data may be full of dates, so all the surveys count as one header."""
        names = {h.column.name for n, cell in enumerate(row) if (h := self.match(n, cell))}
        names |= {header.column.name for header in self.borrowed(row)}
        known = {name if name in self.columns else "" for name in names}
        return len(known) + self._count_undecided(row)


def _are_spots(headers: list[str]) -> bool:
    """A value and its unit may be in two columns, whose cells are joined as any others are."""
    return len(headers) > 1 and not re.search("unit|uom", fold(headers[-1]))


def _may_be_a_survey(header: Header) -> bool:
    """Whether what was taken for a unit may be a date or a spot, as in "Thickness (Top)"."""
    is_wall = header.column.name in ("thickness", "measured_thickness")
    no_length = is_wall and not units.is_unit_of(header.unit, "length")
    return bool(header.unit) and (no_length or is_date(header.unit))


def _header(position: int, text: str, part: SurveyPart, rank: int) -> Header:
    column = _DECLARED["date" if part.is_date else "measured_thickness"]
    spot = _AT + part.spot if part.spot and not part.is_date else ""
    name = (DATE if part.is_date else READING) + part.survey + spot
    return Header(position, text, replace(column, name=name, words_of=column.name), part.unit, rank)
