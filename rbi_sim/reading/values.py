"""One cell of a declared column, as the value used inside."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from numbers import Real
from typing import Any

from rbi_sim.problems import misspelling_of
from rbi_sim.reading import units
from rbi_sim.reading.cells import (
    CellError,
    UnitNotStated,
    as_text,
    clean,
    quoted,
    refuse_excel_errors,
    says_not_taken,
    stands_for_empty,
    unguard_formula,
)
from rbi_sim.reading.columns import POSITIVE, Column, Kind, fold
from rbi_sim.reading.dates import DateReader
from rbi_sim.reading.numbers import read_fraction, read_number

_YES = {"yes", "y", "true", "t", "1", "1.0", "x", "✓"}
_NO = {"no", "n", "false", "f", "0", "0.0", "none"}
_SLACK = 1e-9


@dataclass
class CellReader:
    """Reads the cells of one column, given all that is known about how it was written."""

    column: Column
    system: units.UnitSystem = "SI"
    unit: str = ""
    decimal: str = ""
    point_is_usual: bool = True
    dates: DateReader = field(default_factory=DateReader)
    # The user's words, by `word_key`, and what each stands for.
    words: Mapping[str, Any] = field(default_factory=dict)
    require_unit: bool = False
    # Set once a bare number has been read in the scenario's unit.
    assumed_unit: str = ""

    def __call__(self, cell: Any) -> Any:
        """The cell's value, or None if it is empty."""
        kind = self.column.kind
        if self.words:
            cell = self.words.get(word_key(cell), cell)
        if isinstance(cell, str):
            cell = clean(cell)
            refuse_excel_errors(cell)
            if kind is Kind.TEXT and not self.column.parse:
                # A tag may be anything at all, even "NA".
                is_empty = not cell if self.column.required else stands_for_empty(cell)
                if self.column.whole:  # A program has written joint 10 as 10.0.
                    cell = re.sub(r"^(\d+)[.,]0$", r"\1", cell)
                return None if is_empty else unguard_formula(cell)
            unknown = cell.casefold() == "unknown" and "unknown" not in self.column.options
            if (
                stands_for_empty(cell)
                or unknown
                or (self.column.may_be_missed and says_not_taken(cell))
                or (cell == "None" and kind in (Kind.NUMBER, Kind.DATE))
            ):
                return None
        if self.column.parse and kind is not Kind.CHOICE:
            return self.column.parse(as_text(cell), self.unit)
        match kind:
            case Kind.NUMBER:
                return self._number(cell)
            case Kind.DATE:
                return self.dates(cell)
            case Kind.FLAG:
                return self._flag(cell)
            case Kind.CHOICE:
                return self._choice(as_text(cell))
            case Kind.PROFILE:
                return self._profile(as_text(cell))
            case Kind.RANGE:
                return self._range(cell)
            case Kind.CLOCK:
                return self._clock(cell)
            case Kind.TEXT:
                if isinstance(cell, date | time | timedelta) and self.column.required:
                    raise CellError(
                        f"Excel has turned this name into the date {quoted(cell)}. Format the "
                        "column as text and type it again"
                    )
                return as_text(cell)

    def default_unit(self) -> str:
        """The unit of a number that states none."""
        if self.unit or not self.column.quantity:
            return self.unit
        quantity = units.QUANTITIES[self.column.quantity]
        if quantity.si != quantity.us:
            if self.require_unit:
                raise UnitNotStated(
                    'no unit is stated. Set units to "SI" or "US", or map the column with its '
                    f'unit, as in "{self.column.name} [{quantity.si}]"'
                )
            self.assumed_unit = quantity.unit(self.system)
        return quantity.unit(self.system)

    def _number(self, cell: Any) -> float:
        if isinstance(cell, str) and (fraction := self._inch_fraction(cell)):
            number, own_unit = fraction
        elif isinstance(cell, str):
            number, own_unit = read_number(cell, self.decimal, point_is_usual=self.point_is_usual)
        elif isinstance(cell, Real) and not isinstance(cell, bool) and abs(cell) < 1e300:  # type: ignore[operator]
            number, own_unit = float(cell), ""
        else:
            raise CellError(f"{quoted(cell)} is not a number")
        quantity = self.column.quantity
        if own_unit and not (quantity and units.is_unit_of(own_unit, quantity)):
            use = f". Use {', '.join(units.QUANTITIES[quantity].choices)}" if quantity else ""
            raise CellError(f"{quoted(cell)} is not a number with a unit that fits here{use}")
        unit = own_unit or self.default_unit()
        value = float(units.to_internal(number, unit, quantity)) if quantity else number
        if self.column.whole and not value.is_integer():
            raise CellError(f"{quoted(cell)} is not a whole number")
        if not _within(value, self.column.possible):
            raise CellError(self._out_of_range(number, unit, self.column.possible))
        if not own_unit and not _within(value, self.column.usual):
            raise CellError(
                self._out_of_range(number, unit, self.column.usual)
                + f'. If it is right, write it with its unit in the cell: "{number:g} {unit}"'
            )
        return value

    def _inch_fraction(self, text: str) -> tuple[float, str] | None:
        """In any other unit, 3/8 is likelier to be two values than a fraction."""
        fraction = read_fraction(text) if self.column.quantity == "length" else None
        return fraction if fraction and units.is_inch(fraction[1] or self.default_unit()) else None

    def _out_of_range(self, number: float, unit: str, limits: tuple[float, float]) -> str:
        quantity = self.column.quantity
        low, high = (
            units.from_internal(edge, unit, quantity) if quantity else edge for edge in limits
        )
        label = "" if unit in ("", "fraction", "money", "money/yr") else f" {unit}"
        if number > high:
            message = f"{number:g}{label} is over {high:.4g}{label}"
        elif limits[0] == POSITIVE:
            message = f"{number:g}{label} must be more than 0"
        else:
            message = f"{number:g}{label} is under {low:.4g}{label}"
        others = units.QUANTITIES[quantity].choices[:4] if quantity and number > 0 else []
        likely = [
            other
            for other in others
            if all(
                _within(units.to_internal(number, other, quantity), r)
                for r in (self.column.possible, self.column.usual)
            )
        ]
        return (
            f"{message}, which suggests the wrong unit (perhaps {' or '.join(likely)})"
            if likely
            else message
        )

    def _flag(self, cell: Any) -> float:
        word = as_text(cell).casefold().removesuffix(".")
        if word not in _YES | _NO:
            raise CellError(f"{quoted(cell)} is neither yes nor no")
        return float(word in _YES)

    def _choice(self, text: str) -> str:
        # A program has written class 2 as 2.0.
        column, word = self.column, fold(re.sub(r"^(\d+)[.,]0+$", r"\1", text))
        if option := column.spellings.get(word) or (column.parse and column.parse(text, self.unit)):
            return str(option)
        mend = f"say which under [values.{column.name}]" if column.name else "write one of them"
        if could_be := column.could_be(text):
            raise CellError(f"{quoted(text)} could be {' or '.join(could_be)}: {mend}")
        meant = misspelling_of(word, column.spellings)
        hint = f' Did you mean "{column.spellings[meant]}"?' if meant else ""
        raise CellError(
            f"{quoted(text)} is not known.{hint} Use one of: {', '.join(column.options)}"
            + (f"; or {mend}" if column.name else "")
        )

    def _range(self, cell: Any) -> tuple[float, float, bool]:
        """The two ends of a depth or a bin of depths, and whether they are percentages."""
        if isinstance(cell, date | time):
            raise CellError(
                f"Excel has turned this bin into the date {quoted(cell)}. Format the column as "
                "text and type it again"
            )
        text = cell if isinstance(cell, str) else ""
        percent = "%" in text or self.column.quantity == "percent"
        number = replace(self.column, kind=Kind.NUMBER, quantity="percent" if percent else "length")
        read = replace(self, column=number, unit="%" if percent else self.unit)
        if bound := re.fullmatch(r"([<>≤≥])=?\s*(.+)", text):
            edge = read._number(bound[2])
            ends = (0.0, edge) if bound[1] in "<≤" else (edge, math.inf)
        elif pair := re.fullmatch(
            r"([\d.,]+)\s*([^\d\seE-]*)\s*(?:-|–|to)\s*([\d.,]+)\s*(.*)", text
        ):
            ends = read._number(pair[1] + (pair[2] or pair[4])), read._number(pair[3] + pair[4])
        else:
            ends = (read._number(cell),) * 2
        if ends[0] > ends[1]:
            raise CellError(f"{quoted(cell)} should run from the smaller depth to the larger")
        self.assumed_unit = self.assumed_unit or read.assumed_unit
        return *ends, percent

    def _clock(self, cell: Any) -> float:
        """Degrees clockwise from the top."""
        if isinstance(cell, timedelta):
            return cell.total_seconds() / 120 % 360
        if isinstance(cell, datetime | time):
            return (cell.hour * 30 + cell.minute / 2) % 360
        if timed := re.fullmatch(r"(?i)(\d{1,2})[:h]([0-5]\d)(:\d\d)?\s*([ap]m)?", as_text(cell)):
            return (int(timed[1]) * 30 + int(timed[2]) / 2) % 360
        number, unit = read_number(as_text(cell), self.decimal)
        if (unit or self.unit).casefold() in (
            "°",
            "deg",
            "degree",
            "degrees",
        ) and -360 <= number <= 360:
            return number % 360
        if unit or not 0 <= number < 13:
            raise CellError(
                f"{quoted(cell)} is not a clock position. Write 4:30, or put [deg] in the header"
            )
        return number * 30 % 360

    def _profile(self, text: str) -> tuple[tuple[float, float], ...]:
        temperature = Column("", Kind.NUMBER, "", "temperature", possible=(-273, 1500))
        read = CellReader(temperature, self.system, self.unit, self.decimal)
        parts = []
        for part in filter(str.strip, re.split("[;|\n]", text)):
            match = re.fullmatch(r"\s*([\d.,]+)\s*%\s*(?:at|@|:)?\s*(\S.*)", part)
            celsius = read(match[2]) if match else None
            if match is None or celsius is None:
                raise CellError(f"{quoted(text)} is not of the form 70% at 200 °C; 30% at 25 °C")
            parts.append((read_number(match[1], self.decimal)[0] / 100, celsius))
        self.assumed_unit = self.assumed_unit or read.assumed_unit
        total = sum(share for share, _ in parts)
        if not math.isclose(total, 1, abs_tol=0.011):
            raise CellError(f"the shares in {quoted(text)} add up to {total:.0%}, not 100%")
        return tuple((share / total, celsius) for share, celsius in parts)


def _within(value: float, limits: tuple[float, float]) -> bool:
    low, high = limits
    return low - abs(low) * _SLACK <= value <= high + abs(high) * _SLACK


def word_key(cell: Any) -> str:
    """A cell as `[values]` matches it: in any case or spacing."""
    return " ".join(clean(as_text(cell)).casefold().split())
