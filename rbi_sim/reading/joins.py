"""One table from several, keeping the place of every cell."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.problems import Messages
from rbi_sim.reading.columns import Column
from rbi_sim.reading.table import Provenance, Table


@dataclass(frozen=True, eq=False)
class Part:
    """A table, and its row for each row of the result; -1 where it has none."""

    table: Table
    rows: Array
    # Whether it is expected to differ from the others, as a default or a correction is.
    overruled_quietly: bool = False


def rows_for(keys: Array, theirs: Array) -> Array:
    """The first row of `theirs` that holds each key, or -1. An empty key matches nothing."""
    index = pd.Index(theirs, dtype=object)
    firsts = np.flatnonzero(~index.duplicated() & (theirs != ""))
    return np.asarray(
        np.append(firsts, -1)[index[firsts].get_indexer(pd.Index(keys, dtype=object))]
    )


def joined(
    parts: Sequence[Part], columns: Mapping[str, Column], names: Array, messages: Messages
) -> Table:
    """Each cell from the first part that gives it. `names` are the rows' names, for messages."""
    parts = [part for part in parts if len(part.table)] or parts[:1]
    homes = [part for part in parts if not part.overruled_quietly] or parts
    home, _ = _pick(homes, [part.rows >= 0 for part in homes], "")
    table = Table(homes[0].table.location, columns, home.row, gathered={"": home})
    table.header_row = homes[0].table.header_row
    for name in dict.fromkeys(n for part in parts for n in part.table.values if n in columns):
        having = [part for part in parts if name in part.table.values]
        marks = [
            (part.rows >= 0) & (part.table.given(name) | _unreadable(part.table, name))[part.rows]
            for part in having
        ]
        where, chosen = _pick(having, marks, name)
        values, unreadable = columns[name].empty(len(names)).copy(), np.zeros(len(names), bool)
        for index, part in enumerate(having):
            rows = chosen == index
            values[rows] = part.table[name][part.rows[rows]]
            unreadable[rows] = _unreadable(part.table, name)[part.rows[rows]]
        quiet = np.array([part.overruled_quietly for part in having])[chosen]
        for part, mark in zip(having, marks, strict=True):
            differs = mark & ~quiet & ~unreadable & _differ(part.table[name][part.rows], values)
            if differs.any() and not part.overruled_quietly and name != "description":
                messages.warn(
                    f"{part.table.location} gives another {name} than a table before it, and is "
                    "overruled",
                    names[differs],
                )
        # An empty cell is to be filled in the row's own table, if no table with a row has it.
        table.values[name], table.headers[name] = values, having[0].table.headers.get(name, name)
        own = table.provenance(name)
        lost = (chosen < 0) & ~np.any([p.rows >= 0 for p in having if p in homes], axis=0)
        table.gathered[name] = Provenance.join([where, own])[
            np.arange(len(names)) + lost * len(names)
        ]
        if unreadable.any():
            table.unreadable[name] = unreadable
    for part in parts:  # A column whose unit was refused has no values at all.
        for name in part.table.unreadable.keys() - table.values.keys():
            table.unreadable[name] = np.ones(len(names), dtype=bool)
    return table


def _unreadable(table: Table, name: str) -> Array:
    return table.unreadable.get(name, np.zeros(len(table), dtype=bool))


def _differ(one: Array, other: Array) -> Array:
    if one.dtype == object:
        return np.asarray(one != other)
    return np.asarray(~np.isclose(one, other, rtol=1e-6) & ~np.isnan(one))


def _pick(parts: Sequence[Part], marks: Sequence[Array], name: str) -> tuple[Provenance, Array]:
    """For each row, the cell in the first part that is marked, and that part's number or -1."""
    size = len(parts[0].rows)
    chosen = np.where(np.any(marks, axis=0), np.argmax(marks, axis=0), -1)
    present = np.argmax([(p.rows >= 0) & (not p.overruled_quietly) for p in parts], axis=0)
    origins = Provenance.join([part.table.provenance(name)[part.rows] for part in parts])
    return origins[np.where(chosen < 0, present, chosen) * size + np.arange(size)], chosen


def stacked(tables: Sequence[Table]) -> Table:
    """The rows of several tables, one under another."""
    if len(tables) == 1:
        return tables[0]
    columns = {name: column for table in tables for name, column in table.columns.items()}
    parts = [replace(table, columns=columns) for table in tables]
    whole = replace(parts[0], rows=np.concatenate([part.rows for part in parts]))
    whole.headers = {name: text for part in reversed(parts) for name, text in part.headers.items()}
    names = dict.fromkeys(name for part in parts for name in part.values)
    whole.values = {name: np.concatenate([part[name] for part in parts]) for name in names}
    whole.unreadable = {
        name: np.concatenate([_unreadable(part, name) for part in parts])
        for name in {name for part in parts for name in part.unreadable}
    }
    whole.gathered = {
        name: Provenance.join([part.provenance(name) for part in parts]) for name in ("", *names)
    }
    return whole
