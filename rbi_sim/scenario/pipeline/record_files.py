"""Reads a pressure record, which may be far too long to hold as text."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from itertools import chain, islice, pairwise
from typing import Any

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.problems import InputError, Location, refusal
from rbi_sim.reading import limits, units
from rbi_sim.reading.cells import CellError, clean, quoted
from rbi_sim.reading.columns import fold
from rbi_sim.reading.headers import Header, Vocabulary, stated_unit
from rbi_sim.reading.layout import Layout, find_layout, split_columns
from rbi_sim.reading.reader import Reader
from rbi_sim.reading.sources import Source
from rbi_sim.reading.table import Table
from rbi_sim.reading.table_reader import cell_readers, fill_column
from rbi_sim.reading.text_files import HEAD_ROWS
from rbi_sim.scenario.pipeline.pipeline_columns import RECORD
from rbi_sim.scenario.settings.pipelines import PipelineSettings

_ROWS_AT_ONCE = 200_000
_DAY = 86_400
# What historians write in place of a reading.
_NO_READING = {
    "bad",
    "badinput",
    "nodata",
    "iotimeout",
    "commfail",
    "shutdown",
    "intfshut",
    "ptcreated",
    "error",
    "none",
    "missing",
}
_CLOCK = re.compile(
    r"(\d{1,2}):([0-5]\d)(?::([0-6]\d(?:[.,]\d+)?))?\s*([ap]m)?\s*(?:z|utc|([-+]\d\d):?(\d\d)?)?",
    re.I,
)


@dataclass(frozen=True)
class PressureRecord:
    """Readings in the order of the file. Times are in seconds since 1970, and nulls are NaN."""

    location: Location
    rows: Array
    time: Array
    gauges: dict[str, Array]


class _Gauges(Vocabulary):
    """Gauges are named for their tags, so any column in a pressure unit is one."""

    def __init__(self, line: PipelineSettings) -> None:
        super().__init__(RECORD, line.columns.get("loading", {}))
        self.unit, self.named = (
            line.record.unit or "",
            {fold(name): name for name in line.record.gauges},
        )

    def look_under_tags(self, head: Sequence[Sequence[Any]]) -> None:
        """A gauge may be known only by the pressure unit in the row below its tag."""
        for above, below in pairwise(head):
            for tag, unit in zip(above, below, strict=False):
                bare = clean(unit).strip("()[] ") if isinstance(unit, str) else ""
                if (
                    isinstance(tag, str)
                    and clean(tag)
                    and bare
                    and units.is_unit_of(bare, "pressure")
                ):
                    self.named.setdefault(fold(tag), clean(tag))

    def match(self, position: int, cell: object) -> Header | None:
        text, header = clean(cell) if isinstance(cell, str) else "", super().match(position, cell)
        if header and header.column.name != "pressure":
            return header
        unit = header.unit if header else stated_unit(text)
        bare = fold(text).removesuffix(fold(unit))
        name = self.named.get(fold(text)) or self.named.get(bare)
        measured = units.is_unit_of(unit, "pressure") or (
            not unit and "pressure" in text.casefold()
        )
        if not (header or name or measured):
            return None
        return Header(
            position,
            text,
            replace(self.columns["pressure"], name=name or text),
            unit or self.unit,
            header.rank if header else 1,
        )


def read_record(source: Source, line: PipelineSettings, reader: Reader) -> PressureRecord:
    messages, vocabulary = reader.messages, _Gauges(line)
    known, mapping = len(messages.problems), vocabulary.mapping
    grid = source.open("loading", vocabulary.score, reader.conventions.encoding, messages)
    vocabulary.mapping = {
        ours: theirs for ours, theirs in mapping.items() if not ours.startswith("pressure")
    }
    head = list(islice(grid.rows, HEAD_ROWS))
    vocabulary.look_under_tags(head)
    layout = find_layout(
        replace(grid, rows=chain(head, grid.rows)),
        vocabulary,
        reader.conventions,
        messages,
        check_spelling=False,
    )
    stamps = [name for name in ("date", "time") if name in layout.headers]
    gauges = [name for name in layout.headers if name not in stamps]
    if not stamps or not gauges:
        raise refusal(
            replace(layout.location, row=layout.header_row),
            "this is not loading blocks (start, stress_ratio, frequency), counted cycles (start, "
            "end, "
            "min_pressure, max_pressure, cycles) or a pressure "
            "record (a date and time, and a column such as pressure [psi])",
        )

    days: dict[Any, int] = {}
    parts: list[list[Array]] = []
    first, examples = layout.first_row, dict[str, Array]()
    while body := list(islice(layout.body, _ROWS_AT_ONCE)):
        if first - layout.first_row + len(body) > limits.PRESSURE_READINGS:
            raise refusal(
                layout.location,
                f"it has more than the limit of {limits.PRESSURE_READINGS:,} readings",
            )
        rows, cells = split_columns(body, layout, first, messages)
        table = _table(layout, rows)
        day, seconds = _split_stamps(
            table, [cells[name] for name in stamps], stamps[-1], days, reader
        )
        distinct = {name: pd.factorize(cells[name], use_na_sentinel=False) for name in gauges}
        words = {
            name: np.array(
                [
                    "" if isinstance(c, str) and c[:1].isalpha() and fold(c) in _NO_READING else c
                    for c in d[1]
                ],
                dtype=object,
            )
            for name, d in distinct.items()
        }
        # Some of the first part's numbers stay as evidence, so that all parts are read alike.
        examples = examples or {name: values[:2000] for name, values in words.items()}
        readers = cell_readers(
            {name: [*examples[name], *words[name][:2000]] for name in gauges}
            | dict.fromkeys(stamps, ()),
            layout,
            reader.conventions,
        )
        for name in gauges:
            fill_column(table, readers[name], distinct[name][0], words[name], messages)
        parts.append([rows, day, seconds, *(table[name] for name in gauges)])
        first += len(body)
        if len(messages.problems) > known:
            raise InputError(messages.problems)
    if not any(len(part[0]) for part in parts):
        raise refusal(layout.location, "it has no readings")
    rows, day, seconds, *values = (np.concatenate(column) for column in zip(*parts, strict=True))
    return PressureRecord(
        layout.location,
        rows,
        _days(layout, stamps[0], rows, day, list(days), reader) * _DAY + seconds,
        dict(zip(gauges, values, strict=True)),
    )


def _table(layout: Layout, rows: Array) -> Table:
    found = layout.headers
    return Table(
        layout.location,
        {name: h.column for name, h in found.items()},
        rows,
        headers={name: h.text for name, h in found.items()},
    )


def _split(cell: Any) -> tuple[Any, Any]:
    """A stamp's date and its time of day, each as written."""
    if isinstance(cell, str):
        colon = cell.find(":")
        cut = max(cell.rfind(" ", 0, colon), cell.rfind("T", 0, colon)) if colon > 0 else len(cell)
        if colon < 0 and re.fullmatch(r"\s*\d{5}[.,]\d+\s*", cell):
            return _split(float(cell.replace(",", ".")))
        return cell[: max(cut, 0)], cell[cut + 1 :]
    if isinstance(cell, datetime):
        return cell.date(), (
            cell
            - datetime.combine(cell.date(), time(), cell.tzinfo)
            - (cell.utcoffset() or timedelta())
        ).total_seconds() / _DAY
    return (
        (cell // 1, cell % 1)
        if isinstance(cell, float)
        else (cell, "")
        if isinstance(cell, date | int)
        else ("", cell)
    )


def _seconds(cell: Any) -> float:
    if isinstance(cell, time):
        return cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6
    if isinstance(cell, timedelta | float):
        return round(cell.total_seconds() if isinstance(cell, timedelta) else cell * _DAY, 3)
    if not (text := clean(str(cell))):
        return 0.0
    if not (match := _CLOCK.fullmatch(text)) or int(match[1]) > 24:
        raise CellError(f"{quoted(cell)} is not a time of day. Write it as 17:34:48")
    hour = int(match[1]) % 12 + 12 * (match[4].lower() == "pm") if match[4] else int(match[1])
    offset = int(match[5]) * 3600 + int(match[5][0] + (match[6] or "0")) * 60 if match[5] else 0
    return hour * 3600 + int(match[2]) * 60 + float((match[3] or "0").replace(",", ".")) - offset


def _split_stamps(
    table: Table, columns: Sequence[Array], name: str, days: dict[Any, int], reader: Reader
) -> tuple[Array, Array]:
    """Each row's date, as a key of `days`, and its seconds. Dates are read once all are known."""
    codes, stamps = pd.factorize(columns[0], use_na_sentinel=False)
    dates, clocks = zip(*map(_split, stamps), strict=True) if len(stamps) else ((), ())
    day = np.array([days.setdefault(written, len(days)) for written in dates], dtype=np.int32)[
        codes
    ]
    codes, distinct = pd.factorize(
        np.array(clocks, dtype=object)[codes] if len(columns) == 1 else columns[1],
        use_na_sentinel=False,
    )
    seconds, errors = np.zeros(len(distinct)), {}
    for index, clock in enumerate(distinct):
        try:
            seconds[index] = _seconds(_split(clock)[1] if len(columns) > 1 else clock)
        except CellError as error:
            errors[index] = str(error)
    table.refuse(
        reader.messages, np.isin(codes, list(errors)), name, lambda row: errors[codes[row]]
    )
    return day, seconds[codes]


def _days(
    layout: Layout, name: str, rows: Array, day: Array, written: list[Any], reader: Reader
) -> Array:
    messages, known = reader.messages, len(reader.messages.problems)
    header = replace(layout.headers[name], column=replace(RECORD[0], name=name))
    layout = replace(layout, headers={name: header})
    # One row for each date, the first that has it, keeps the problems few.
    table = _table(layout, rows[np.unique(day, return_index=True)[1]])
    fill_column(
        table,
        cell_readers({name: written}, layout, reader.conventions)[name],
        np.arange(len(written)),
        written,
        messages,
    )
    table.refuse(messages, ~table.given(name), name, "a reading needs a date")
    if len(messages.problems) > known:
        raise InputError(messages.problems)
    return np.asarray(table[name][day])
