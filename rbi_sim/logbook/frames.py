"""Tables to and from SQLite. Inside, a date is a count of days, and NaN if there is none."""

import json
import sqlite3
import zlib
from typing import Any

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.days import to_dates
from rbi_sim.logbook.schema import TABLES


def to_days(dates: Any) -> Array:
    days = np.asarray(dates, dtype="datetime64[D]")
    return np.where(np.isnat(days), np.nan, days.astype(int))


def iso(days: Any) -> Array:
    """Days as text, which is empty where there is no day."""
    dates = to_dates(np.asarray(days, dtype=float)).astype("datetime64[D]")
    return np.where(np.isnat(dates), "", dates.astype(str)).astype(object)


def frame_of(name: str, rows: list[tuple[Any, ...]]) -> pd.DataFrame:
    table = TABLES[name]
    cells = np.array(rows, dtype=object).reshape(len(rows), len(table.columns))
    columns: dict[str, Any] = {}
    for column, values in zip(table.columns, cells.T, strict=True):
        if column in table.whole.split():
            columns[column] = values.astype(np.int64)
        elif column in table.numbers.split():
            columns[column] = values.astype(float)
        elif column in table.dates.split():
            codes, texts = pd.factorize(values)
            columns[column] = np.append(to_days(texts.tolist()), np.nan)[codes]
        else:
            columns[column] = pd.Series(values, dtype=object)
    return pd.DataFrame(columns)


def select(connection: sqlite3.Connection, name: str) -> pd.DataFrame:
    columns = ", ".join(f'"{column}"' for column in TABLES[name].columns)
    rows = connection.execute(f"SELECT {columns} FROM {name} ORDER BY rowid").fetchall()
    return frame_of(name, rows)


def insert(connection: sqlite3.Connection, name: str, frame: pd.DataFrame) -> None:
    table = TABLES[name]
    values: list[list[Any]] = []
    for column in table.columns:
        if column in table.dates.split():
            values.append([text or None for text in iso(frame[column])])
        else:  # SQLite stores NaN as NULL.
            whole = column in table.whole.split()
            values.append((frame[column].astype(int) if whole else frame[column]).tolist())
    columns = ", ".join(f'"{column}"' for column in table.columns)
    connection.executemany(
        f"INSERT INTO {name} ({columns}) VALUES ({', '.join('?' * len(values))})",
        zip(*values, strict=True),
    )


def packed(frame: pd.DataFrame) -> bytes:
    """A result table as compressed JSON, from which `unpacked` gives the same values back."""
    columns = []
    for name in frame.columns:
        values, kind = frame[name], frame[name].dtype.kind
        cells = iso(to_days(values)) if kind == "M" else values
        columns.append({"name": name, "kind": kind, "values": cells.tolist()})
    return zlib.compress(json.dumps(columns).encode())


def unpacked(content: bytes) -> pd.DataFrame:
    kinds = {"M": "datetime64[s]", "f": "float64", "i": "int64", "u": "uint64", "b": "bool"}
    return pd.DataFrame(
        {
            column["name"]: pd.Series(
                np.array(column["values"], dtype=kinds.get(column["kind"], "O")),
                dtype=kinds.get(column["kind"], "O"),
            )
            for column in json.loads(zlib.decompress(content))
        }
    )
