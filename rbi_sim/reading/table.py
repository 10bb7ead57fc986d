"""A table of checked values, which knows the cell that each came from."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.problems import Location, Messages
from rbi_sim.reading import units
from rbi_sim.reading.columns import Column
from rbi_sim.reading.dates import (
    DateOrder,
)

MOST_REPORTED = 1000
EMPTY_CELL = "this cell is empty, and needs a value"
MISSING_COLUMN = "this column is missing. Add it, or map yours to it in the scenario"
_MOST_TOLD_APART = 3
_VALUES = re.compile(r'"[^"]*"|[-+]?\d[\d.,e+-]*')


@dataclass(frozen=True)
class Conventions:
    """What the scenario says about how its files are written."""

    system: units.UnitSystem = "SI"
    decimal: str | None = None
    date_order: DateOrder | None = None
    encoding: str | None = None
    ignore_columns: Sequence[str] = ()
    latest_year: int = 2049
    # By column, the user's words and what each stands for.
    words: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    require_units: bool = False
    settings_in_a_sheet: bool = False


@dataclass(frozen=True)
class Provenance:
    """Where the cells of a column are, if they were gathered from several places."""

    origins: tuple[Location, ...]
    origin: Array  # by row: a position in `origins`
    row: Array  # by row: its number there, or 0 for the origin's own

    def __getitem__(self, rows: Array) -> "Provenance":
        return Provenance(self.origins, self.origin[rows], self.row[rows])

    def cell(self, index: int) -> Location:
        origin: Location = self.origins[self.origin[index]]
        return replace(origin, row=int(self.row[index]) or origin.row)

    @staticmethod
    def join(parts: Sequence["Provenance"]) -> "Provenance":
        offsets = np.cumsum([0, *(len(part.origins) for part in parts)])
        return Provenance(
            tuple(origin for part in parts for origin in part.origins),
            np.concatenate([part.origin + n for part, n in zip(parts, offsets, strict=False)]),
            np.concatenate([part.row for part in parts]),
        )


@dataclass
class Table:
    """Checked values by column name, and the cell that each came from.

    A declared column that is absent reads as empty. So does a cell that could not be read,
    which `unreadable` marks so that it is not reported again as missing.
    """

    location: Location
    columns: Mapping[str, Column]
    rows: Array
    values: dict[str, Array] = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)
    unreadable: dict[str, Array] = field(default_factory=dict)
    mapped: tuple[str, ...] = ()  # the columns found through the scenario's mapping
    header_row: int | None = None
    # For a table made of others. The name "" gives each row's own origin.
    gathered: dict[str, Provenance] = field(default_factory=dict)

    @classmethod
    def empty(cls, columns: Sequence[Column]) -> "Table":
        return cls(
            Location(""), {column.name: column for column in columns}, np.zeros(0, dtype=int)
        )

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, name: str) -> Array:
        return self.values[name] if name in self.values else self.columns[name].empty(len(self))

    def only(self, rows: Array) -> "Table":
        values = {name: column[rows] for name, column in self.values.items()}
        return replace(
            self,
            rows=self.rows[rows],
            values=values,
            unreadable={name: mask[rows] for name, mask in self.unreadable.items()},
            gathered={name: origins[rows] for name, origins in self.gathered.items()},
        )

    def given(self, name: str) -> Array:
        values = self[name]
        return np.asarray(values != "" if values.dtype == object else ~np.isnan(values))

    def provenance(self, name: str) -> Provenance:
        if name in self.gathered:
            return self.gathered[name]
        column = self.headers.get(name, name)
        if home := self.gathered.get(""):
            return replace(home, origins=tuple(replace(p, column=column) for p in home.origins))
        first = np.broadcast_to(0, len(self))
        return Provenance((replace(self.location, column=column),), first, self.rows)

    def cell(self, index: int, name: str) -> Location:
        return self.provenance(name).cell(index)

    def refuse(
        self,
        messages: Messages,
        rows: Array,
        name: str,
        message: str | Callable[[int], str],
        *,
        by_word: bool = False,
    ) -> None:
        """Report a problem in one column of the rows in a mask, once for each cause.

        Messages that differ only in the values that they quote have one cause, unless `by_word`.
        """
        indices = np.flatnonzero(rows & ~self.unreadable.get(name, np.False_))
        if not len(indices):
            return
        where = self.provenance(name)
        alike: dict[tuple[int, str], dict[str, list[int]]] = {}
        for index, origin in zip(indices.tolist(), where.origin[indices].tolist(), strict=True):
            text = message if isinstance(message, str) else message(index)
            cause = text if by_word or text is message else _VALUES.sub("", text)
            alike.setdefault((origin, cause), {}).setdefault(text, []).append(index)
        causes = [
            cause
            for texts in alike.values()
            for cause in (
                texts.items()
                if len(texts) <= _MOST_TOLD_APART
                else [(next(iter(texts)), list(chain.from_iterable(texts.values())))]
            )
        ]
        for text, shared in causes[:MOST_REPORTED]:
            messages.problem_in_rows(where.cell(shared[0]), text, where.row[shared].tolist())
        if rest := causes[MOST_REPORTED:]:
            messages.problem(
                where.cell(rest[0][1][0]),
                f"{sum(len(shared) for _, shared in rest):,} more rows, from this one on, have "
                "such a problem",
            )


def codes(words: Array, options: tuple[str, ...] | list[str], missing: int = -1) -> Array:
    found = pd.Index(options, dtype=object).get_indexer(pd.Index(words, dtype=object))
    return np.where(found < 0, missing, found)


def refuse_repeats(table: Table, names: list[str], what: str, messages: Messages) -> None:
    frame = pd.DataFrame({name: pd.factorize(table[name])[0] for name in names})
    group = frame.groupby(names, sort=False).ngroup().to_numpy()
    first = np.unique(group, return_index=True)[1][group]
    readable = ~np.any(
        [table.unreadable.get(name, np.zeros(len(table), bool)) for name in names], axis=0
    )
    table.refuse(
        messages,
        (first != np.arange(len(table))) & table.given(names[0]) & readable,
        names[0],
        lambda i: (
            f'this repeats the {what} "{table[names[0]][i]}" of row {table.rows[first[i]]}. '
            "Remove one"
        ),
    )
