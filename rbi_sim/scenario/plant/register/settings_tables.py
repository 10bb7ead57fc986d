"""`[defaults]` and `[by_component]`, as tables that can be joined to the user's."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.problems import Messages, did_you_mean
from rbi_sim.reading import units
from rbi_sim.reading.cells import CellError
from rbi_sim.reading.columns import Column
from rbi_sim.reading.dates import DateReader
from rbi_sim.reading.headers import Vocabulary
from rbi_sim.reading.joins import Part, joined
from rbi_sim.reading.reader import Reader
from rbi_sim.reading.table import Provenance, Table
from rbi_sim.reading.values import CellReader
from rbi_sim.scenario.settings.settings_files import RawSettings


def table_of_settings(
    rows: Mapping[tuple[str, ...], Mapping[str, Any]],
    columns: Sequence[Column],
    raw: RawSettings,
    reader: Reader,
) -> Table:
    """A row for each group of settings, whose keys are read as headers and values as cells."""
    vocabulary, style, messages = Vocabulary(columns, {}), reader.conventions, reader.messages
    size = len(rows)
    table = Table(raw.origin, vocabulary.columns, np.zeros(size, dtype=int))
    origins = {"": [raw.locate(group) for group in rows]}
    for row, (group, cells) in enumerate(rows.items()):
        for key, cell in cells.items():
            where, header = raw.locate([*group, key]), vocabulary.match(0, key)
            if header is None:
                hint = did_you_mean(key, vocabulary.columns)
                messages.problem(where, f"there is no such column to give a value to.{hint}")
                continue
            name = header.column.name
            origins.setdefault(name, list(origins[""]))[row] = where
            values = table.values.setdefault(name, header.column.empty(size).copy())
            read = CellReader(
                header.column,
                style.system,
                header.unit,
                style.decimal or "",
                dates=DateReader(
                    style.date_order,
                    latest_year=style.latest_year,
                    from_sheet=style.settings_in_a_sheet,
                ),
                words=style.words.get(name, {}),
                require_unit=style.require_units,
            )
            try:
                values[row] = _single(read, cell)
            except CellError as error:
                messages.problem(where, str(error))
                table.unreadable.setdefault(name, np.zeros(size, dtype=bool))[row] = True
            if read.assumed_unit:
                messages.assume(f"{where}: no unit is stated, so it is read in {read.assumed_unit}")
            for assumption in sorted(read.dates.assumptions):
                messages.assume(f"{where}: {assumption}")
    table.gathered = {
        name: Provenance(tuple(found), np.arange(size), table.rows)
        for name, found in origins.items()
    }
    return table


def _single(read: CellReader, cell: Any) -> Any:
    if isinstance(cell, dict | list | tuple):
        raise CellError(f"it should be a single {read.column.kind}")
    if read.unit and read.column.quantity and not units.is_unit_of(read.unit, read.column.quantity):
        raise CellError(f'"{read.unit}" is not a unit that fits {read.column.name}')
    if (value := read(cell)) is None:
        raise CellError("it is empty. Give it a value, or leave the setting out")
    return value


def with_defaults(table: Table, defaults: Table, names: Sequence[str], messages: Messages) -> Table:
    """The table, with the defaults of some columns in its empty cells."""
    wanted = [name for name in names if name in defaults.values and name in table.columns]
    if not wanted or not len(table):
        return table
    subjects: Array = table["component"]
    for name in wanted:
        if (empty := ~table.given(name)).any():
            messages.assume(f"{name} is empty, and is taken from [defaults]", subjects[empty])
    chosen = replace(defaults, values={name: defaults[name] for name in wanted})
    parts = [
        Part(table, np.arange(len(table))),
        Part(chosen, np.zeros(len(table), dtype=int), overruled_quietly=True),
    ]
    return joined(parts, table.columns, subjects, messages)
