"""Dates as people type them. Day and month are never swapped on a guess."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Literal, TypeAlias

from rbi_sim.days import FIRST_YEAR, LAST_YEAR, to_day
from rbi_sim.reading.cells import CellError, clean, quoted

DateOrder: TypeAlias = Literal["dmy", "mdy", "ymd"]

_MONTHS = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
]
_CLOCK = r"\d{1,2}:\d{2}(?::\d{2}(?:[.,]\d+)?)?\s*(?:[AaPp][Mm])?"
_TIME = rf"(?:(?:T|,?\s+){_CLOCK}\s*(?:Z|UTC|[-+]\d\d:?\d\d)?)?"
_YEAR_FIRST = re.compile(r"(\d{4})[-/.年]\s?(\d{1,2})[-/.月]\s?(\d{1,2})日?" + _TIME, re.A)
_COMPACT = re.compile(r"((?:19|20|21)\d\d)(\d\d)(\d\d)", re.A)
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d{2})" + _TIME, re.A)
_DAY, _MONTH = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?", r"(?P<month>[A-Za-z]{3,9})"
_YEAR, _GAP = r"(?P<year>\d{4}|\d{2})", r"[-/., ]*"
_NAMED = [
    re.compile(r"(?:[A-Za-z]{3,9},\s*)?" + form + _TIME, re.A)
    for form in (
        _DAY + _GAP + _MONTH + _GAP + _YEAR,
        _MONTH + _GAP + _DAY + r"[-/., ]+" + _YEAR,
        r"(?P<year>\d{4})" + _GAP + _MONTH + _GAP + _DAY,
    )
]
_MONTH_ONLY = [
    re.compile(r"(?P<month>[A-Za-z]{3,9}|\d{1,2})[-/ ]+(?P<year>\d{4})", re.A),
    re.compile(r"(?P<year>\d{4})[-/ ]+(?P<month>[A-Za-z]{3,9}|\d{2})", re.A),
]
_MONTH_AND_SHORT_YEAR = re.compile(_MONTH + r"[-/ ](?P<year>\d{2})", re.A)
_LONGEST = 80
_EXCEL_EPOCH = date(1899, 12, 30)
# Smaller numbers are likelier to be years or slips than dates before 1927.
_SERIALS = (10_000, 109_000)


def orders_proved(cells: Iterable[object]) -> dict[str, set[DateOrder]]:
    """For each separator, the orders that some of these cells can only be using.

    Whoever typed 14.03.2019 need not be the one who typed 03/04/2019.
    """
    found: dict[str, set[DateOrder]] = {}
    for match in _numeric_dates(cells):
        if int(match[1]) > 12 >= int(match[3]):
            found.setdefault(match[2], set()).add("dmy")
        elif int(match[3]) > 12 >= int(match[1]):
            found.setdefault(match[2], set()).add("mdy")
    return found


def is_half_converted(cells: Iterable[object]) -> bool:
    """Whether Excel seems to have read a column in the wrong order.

    It then swaps day and month wherever both are 12 or under, and leaves the rest as text.
    """
    cells = list(cells)
    converted = [cell for cell in cells if isinstance(cell, date)]
    left = [match for match in _numeric_dates(cells) if match[2] != "."]
    return (
        bool(left)
        and any(when.day != when.month for when in converted)
        and all(when.day <= 12 for when in converted)
        and all(max(int(match[1]), int(match[3])) > 12 for match in left)
    )


def _numeric_dates(cells: Iterable[object]) -> Iterable[re.Match[str]]:
    texts = (clean(cell) for cell in cells if isinstance(cell, str))
    return filter(None, map(_YEAR_LAST.fullmatch, texts))


def order_in_hint(hint: str) -> DateOrder | None:
    """The order that a header such as `Date (dd/mm/yyyy)` states."""
    if re.match(r"(?i)yy[-/. ]m", hint):
        return "ymd"
    match = re.match(r"(?i)([dm])\1?[-/. ][dm]{1,2}[-/. ]y", hint)
    return None if match is None else "dmy" if match[1] in "dD" else "mdy"


@dataclass
class DateReader:
    """Reads one column. `assumptions` gathers each convention that had to be relied on.

    `order` is what the user stated, and `proved` what `orders_proved` found.
    """

    order: DateOrder | None = None
    proved: Mapping[str, set[DateOrder]] = field(default_factory=dict)
    half_converted: bool = False
    latest_year: int = 2049
    from_sheet: bool = False
    assumptions: set[str] = field(default_factory=set)

    def __call__(self, cell: object) -> float:
        if len(str(cell)) > _LONGEST:
            raise CellError(f"{quoted(cell)} is not a date. Write it as 2019-03-14")
        if isinstance(cell, date):
            when = cell.date() if isinstance(cell, datetime) else cell
        else:
            when = self._read(f"{cell:.15g}" if isinstance(cell, float) else str(cell))
        if (
            self.from_sheet
            and isinstance(cell, date)
            and FIRST_YEAR < (serial := (when - _EXCEL_EPOCH).days) <= LAST_YEAR
        ):
            self.assumptions.add(
                "a bare year typed in a cell formatted as a date is read as its 1 January"
            )
            when = date(serial, 1, 1)
        if not FIRST_YEAR < when.year <= LAST_YEAR:
            raise CellError(f"{quoted(cell)} is outside the years {FIRST_YEAR + 1} to {LAST_YEAR}")
        return to_day(when)

    def _read(self, text: str) -> date:
        if re.fullmatch(r"\d{5,6}([.,]\d+)?", text, re.A):
            serial = int(re.split("[.,]", text)[0])
            if _SERIALS[0] <= serial <= _SERIALS[1]:
                self.assumptions.add("numbers are read as Excel dates, counted from 1900")
                return _EXCEL_EPOCH + timedelta(days=serial)
        if re.fullmatch(r"(?:19|20|21)\d\d(?:\.0)?", text, re.A):
            self.assumptions.add("a bare year is read as its 1 January")
            return date(int(text[:4]), 1, 1)
        year, month, day = self._parts(text)
        try:
            return date(year, month, day)
        except ValueError:
            order = f" when read in the order {self.order}" if self.order else ""
            raise CellError(f"{quoted(text)} is not a day of the calendar{order}") from None

    def _parts(self, text: str) -> tuple[int, int, int]:
        if match := _YEAR_FIRST.fullmatch(text) or _COMPACT.fullmatch(text):
            return int(match[1]), int(match[2]), int(match[3])
        if match := _YEAR_LAST.fullmatch(text):
            first, second = int(match[1]), int(match[3])
            if len(match[4]) == 2 and self.order == "ymd":
                return self._year(f"{first:02}"), second, int(match[4])
            if len(match[4]) == 2 and match[2] == "-" and not self.order and _may_be_ymd(match):
                raise CellError(
                    f"{quoted(text)} could start or end with its year. Write the year in full, "
                    'or set input.date_order to "dmy" or "mdy"'
                )
            day_first = first == second or self._order(text, match[2]) == "dmy"
            return self._year(match[4]), *((second, first) if day_first else (first, second))
        for form in _NAMED:
            if (match := form.fullmatch(text)) and (month := _month(match["month"])):
                return self._year(match["year"]), month, int(match["day"])
        for form in _MONTH_ONLY:
            if (match := form.fullmatch(text)) and (month := _month(match["month"])):
                self.assumptions.add("a month with no day is read as its first day")
                return int(match["year"]), month, 1
        if (match := _MONTH_AND_SHORT_YEAR.fullmatch(text)) and (month := _month(match["month"])):
            if 1 <= int(match["year"]) <= 31:
                raise CellError(
                    f"{quoted(text)} could end with a day or a year. Write it as 2019-03-14"
                )
            self.assumptions.add("a month with no day is read as its first day")
            return self._year(match["year"]), month, 1
        raise CellError(f"{quoted(text)} is not a date. Write it as 2019-03-14")

    def _order(self, text: str, separator: str) -> DateOrder:
        if self.half_converted:
            raise CellError(
                f"{quoted(text)} is text among Excel dates that all fall on days 1 to 12, so "
                "Excel may have swapped their days and months. Check them, then write this one "
                "as 2019-03-14"
            )
        if self.order in ("dmy", "mdy"):
            return self.order
        proved = self.proved.get(separator, set())
        if len(proved) == 1:
            return min(proved)
        if proved:
            raise CellError(
                f"{quoted(text)} is among dates written both day first and month first. Write "
                "them all as 2019-03-14"
            )
        if separator == ".":
            self.assumptions.add("dates with points are read as day.month.year")
            return "dmy"
        raise CellError(
            f"{quoted(text)} could be day first or month first, and no date here tells which. "
            'Set input.date_order to "dmy" or "mdy"'
        )

    def _year(self, digits: str) -> int:
        if len(digits) == 4:
            return int(digits)
        self.assumptions.add(
            f"two-digit years are read as {self.latest_year - 99} to {self.latest_year}"
        )
        return self.latest_year - (self.latest_year - int(digits)) % 100


def _may_be_ymd(match: re.Match[str]) -> bool:
    return len(match[1]) == 2 and int(match[3]) <= 12 and 1 <= int(match[4]) <= 31


def _month(word: str) -> int:
    """1 to 12, or 0 if the word is no month."""
    if word.isdecimal():
        return int(word) if int(word) <= 12 else 0
    return next((n for n, name in enumerate(_MONTHS, start=1) if name.startswith(word.lower())), 0)
