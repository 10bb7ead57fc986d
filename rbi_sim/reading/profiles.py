"""What a column holds, judged from its cells before anything is known of its meaning."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.reading import units
from rbi_sim.reading.cells import CellError, as_text, clean, says_not_taken, stands_for_empty
from rbi_sim.reading.dates import DateReader
from rbi_sim.reading.headers import name_and_unit
from rbi_sim.reading.numbers import marks_proved, read_fraction, read_number

# A column is of one kind if this share of its filled cells are. The rest may be slips or remarks.
_MOST = 0.6
_YEARS, _SERIALS = (1920, 2100), (20_000, 60_000)
_SAMPLES, _LONGEST_SAMPLE = 4, 30


@dataclass(frozen=True, eq=False)
class Profile:
    """A column's header and cells. `unit_below` is what a row of units gives it."""

    header: str
    cells: Sequence[Any]
    unit_below: str = ""

    @cached_property
    def texts(self) -> Array:
        """Each cell's text, which is empty where the cell stands for nothing."""
        texts = ("" if cell is None else clean(as_text(cell)) for cell in self.cells)
        kept = ("" if stands_for_empty(t) or says_not_taken(t) else t for t in texts)
        return np.array([text.removesuffix(" 00:00:00") for text in kept], dtype=object)

    @cached_property
    def filled(self) -> Array:
        return np.asarray(self.texts != "", dtype=bool)

    @cached_property
    def distinct(self) -> list[str]:
        return list(dict.fromkeys(self.texts[self.filled]))

    @cached_property
    def _read(self) -> dict[str, tuple[float, str]]:
        found = {}
        mark = "," if marks_proved(self.distinct) == {","} else "."
        for text in self.distinct:
            with suppress(CellError):
                number, unit = read_fraction(text) or read_number(text, mark)
                if not unit or units.is_unit(unit):
                    found[text] = number, unit
        return found

    @cached_property
    def numbers(self) -> Array:
        """As they are written, in the column's own unit. NaN for any other cell."""
        return np.array([self._read.get(text, (np.nan, ""))[0] for text in self.texts], dtype=float)

    @cached_property
    def unit(self) -> str:
        """From the header, the row under it or the cells. Empty if none states one."""
        unit = name_and_unit(self.header)[1]
        # The last letter of "Spot A" is no unit, though that of "Temp C" is.
        if len(unit) == 1 and unit.isalpha() and self.header.endswith(unit):
            unit = unit if "temp" in self.header.casefold() else ""
        in_cells = Counter(unit for _, unit in self._read.values()).most_common(1)
        below = self.unit_below.strip("()[] ")
        return unit or (below if units.is_unit(below) else in_cells[0][0] if in_cells else "")

    @cached_property
    def days(self) -> Array:
        """NaN for a cell that is no date. Where the order is in doubt, the day is taken first."""
        named = bool(re.search("(?i)date", self.header))
        found = {text: _day(text, named) for text in self.distinct}
        return np.array([found.get(text, np.nan) for text in self.texts], dtype=float)

    @cached_property
    def is_dates(self) -> bool:
        """Numbers such as 2010 are years, unless they have another unit."""
        may_be = self.unit in ("", "in", "year") or not self._mostly(~np.isnan(self.numbers))
        return may_be and self._mostly(~np.isnan(self.days))

    @cached_property
    def is_numbers(self) -> bool:
        return self._mostly(~np.isnan(self.numbers)) and not self.is_dates

    @property
    def is_whole(self) -> bool:
        return not (self.numbers[~np.isnan(self.numbers)] % 1).any()

    @property
    def samples(self) -> tuple[str, ...]:
        return tuple(" ".join(text.split())[:_LONGEST_SAMPLE] for text in self.distinct[:_SAMPLES])

    def _mostly(self, rows: Array) -> bool:
        return bool(rows.any() and rows.sum() >= _MOST * self.filled.sum())

    def has_unit_of(self, quantity: str) -> bool:
        return bool(self.unit) and units.is_unit_of(self.unit, quantity)

    def values(self, quantity: str, system: units.UnitSystem) -> Array:
        """In the unit used inside. A column that states no unit is read in that of `system`."""
        unit = self.unit if self.has_unit_of(quantity) else units.QUANTITIES[quantity].unit(system)
        return np.asarray(units.to_internal(self.numbers, unit, quantity))


@lru_cache(maxsize=4096)
def _day(text: str, headed_date: bool) -> float:
    if re.fullmatch(r"\d+([.,]\d*)?", text, re.A):
        number = float(text.replace(",", "."))
        is_year = _YEARS[0] <= number <= _YEARS[1] and number.is_integer()
        if not (is_year or len(text) == 8 or (headed_date and _SERIALS[0] < number < _SERIALS[1])):
            return np.nan
    for order in ("dmy", "mdy"):
        with suppress(CellError):
            return DateReader(order)(text)
    return np.nan
