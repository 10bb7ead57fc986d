"""Dates as people type them. Day and month are never swapped on a guess."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Literal, TypeAlias

from rbi_sim.scenario.cells import CellError, quoted
from rbi_sim.scenario.days import FIRST_YEAR, LAST_YEAR, to_day

DateOrder: TypeAlias = Literal["dmy", "mdy"]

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
EXCEL_EPOCH = to_day(date(1899, 12, 30))
# Smaller numbers are likelier to be years or slips than dates before 1927.
_SERIALS = (10_000, 109_000)


def orders_proved(cells: Iterable[object]) -> set[DateOrder]:
    """The orders of day and month that some of these cells can only be using."""
    found: set[DateOrder] = set()
    for cell in cells:
        if isinstance(cell, str) and (match := _YEAR_LAST.fullmatch(cell.strip())):
            if int(match[1]) > 12 >= int(match[3]):
                found.add("dmy")
            elif int(match[3]) > 12 >= int(match[1]):
                found.add("mdy")
    return found


def order_in_hint(hint: str) -> DateOrder | None:
    """The order that a header such as `Date (dd/mm/yyyy)` states."""
    match = re.fullmatch(r"(?i)([dm])\1?[-/. ][dm]{1,2}[-/. ]y+", hint)
    return None if match is None else "dmy" if match[1] in "dD" else "mdy"


@dataclass
class DateReader:
    """Reads one column. `assumptions` gathers each convention that had to be relied on."""

    order: DateOrder | None = None
    conflicting: bool = False
    latest_year: int = 2049
    assumptions: set[str] = field(default_factory=set)

    def __call__(self, cell: object) -> float:
        if isinstance(cell, date):
            when = cell.date() if isinstance(cell, datetime) else cell
        else:
            when = self._read(f"{cell:.15g}" if isinstance(cell, float) else str(cell))
        if not FIRST_YEAR < when.year <= LAST_YEAR:
            raise CellError(f"{quoted(cell)} is outside the years {FIRST_YEAR + 1} to {LAST_YEAR}")
        return to_day(when)

    def _read(self, text: str) -> date:
        if re.fullmatch(r"\d{5,6}([.,]\d+)?", text, re.A):
            serial = int(re.split("[.,]", text)[0])
            if _SERIALS[0] <= serial <= _SERIALS[1]:
                self.assumptions.add("numbers are read as Excel dates, counted from 1900")
                return date.fromordinal(date(1899, 12, 30).toordinal() + serial)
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
            day_first = first == second or self._order(text, match[2]) == "dmy"
            return self._year(match[4]), *((second, first) if day_first else (first, second))
        for form in _NAMED:
            if match := form.fullmatch(text):
                for month, name in enumerate(_MONTHS, start=1):
                    if name.startswith(match["month"].lower()):
                        return self._year(match["year"]), month, int(match["day"])
        raise CellError(f"{quoted(text)} is not a date. Write it as 2019-03-14")

    def _order(self, text: str, separator: str) -> DateOrder:
        if self.order:
            return self.order
        if self.conflicting:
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
