"""Reads a logbook whole, and adds one entry to it in one transaction."""

import shutil
import sqlite3
import zlib
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from rbi_sim.logbook import frames, schema
from rbi_sim.logbook.schema import APPLICATION_ID, TABLES
from rbi_sim.problems import Location, refusal

FILE_NAME = "logbook.sqlite"
_SECONDS_TO_WAIT = 60
_READ_WHOLE = [name for name in TABLES if name != "revision_tables"]


class LogbookError(OSError):
    """The logbook could not be written. It is as it was."""


class OvertakenError(LogbookError):
    """Someone else has written since the logbook was read."""


@dataclass(frozen=True, eq=False)
class Logbook:
    """What a logbook held when it was read. One with no file holds nothing."""

    path: Path | None = None
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    _issued: dict[tuple[int, str], pd.DataFrame] = field(default_factory=dict)

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.tables[name] if name in self.tables else frames.frame_of(name, [])

    @property
    def last_entry(self) -> int:
        return len(self.tables.get("entries", ()))

    @property
    def last_revision(self) -> int:
        return len(self.tables.get("revisions", ()))

    def revision(self, number: int | None = None) -> "pd.Series":
        """A revision's row, with that of its entry. By default it is the last."""
        row = self["revisions"].iloc[(number or self.last_revision) - 1]
        return pd.Series({**row, **self["entries"].iloc[row["entry"] - 1]}, dtype=object)

    def is_void(self, rows: pd.DataFrame) -> "pd.Series[bool]":
        """Which results or deferrals a later entry has voided."""
        void = pd.Series(False, index=rows.index)
        for entry, job in self["voids"][["voided", "job"]].itertuples(index=False):
            void |= (rows["entry"] == entry) & ((rows["job"] == job) if job else True)
        return void

    @cached_property
    def results(self) -> pd.DataFrame:
        """Those that stand."""
        return self["results"][~self.is_void(self["results"])]

    @cached_property
    def deferrals(self) -> pd.DataFrame:
        """Each job's last that stands, by job."""
        rows = self["deferrals"][~self.is_void(self["deferrals"])]
        return rows.drop_duplicates("job", keep="last").set_index("job")

    def rows_of(self, results: pd.DataFrame) -> pd.DataFrame:
        """Some results as the rows of their sheets."""
        readings = self["readings"]
        at = pd.Index(results["result"]).get_indexer(pd.Index(readings["result"]))
        own = readings[at >= 0].drop(columns="result").reset_index(drop=True)
        return results.take(at[at >= 0]).reset_index(drop=True).join(own)

    def issued(self, name: str, revision: int | None = None) -> pd.DataFrame:
        """One table of a revision, by default the last, as it was issued."""
        key = (revision or self.last_revision, name)
        if key not in self._issued:
            assert self.path is not None
            with _reading(self.path) as connection:
                query = "SELECT content FROM revision_tables WHERE revision = ? AND name = ?"
                row = connection.execute(query, key).fetchone()
                self._issued[key] = frames.unpacked(row[0]) if row else pd.DataFrame()
        return self._issued[key]

    def with_rows(self, rows: Mapping[str, pd.DataFrame]) -> "Logbook":
        """As it would be with these rows added. The file is not touched."""
        tables = dict(self.tables)
        for name, frame in rows.items():
            own = frame[TABLES[name].columns]
            tables[name] = pd.concat([self[name], own] if len(self[name]) else [own])
            tables[name] = tables[name].reset_index(drop=True)
        return Logbook(self.path, tables, self._issued)


def read_logbook(path: Path) -> Logbook:
    if not path.exists():
        return Logbook(path)
    with _reading(path) as connection:
        version = _version(connection, path)
        if 0 < version < len(schema.MIGRATIONS):  # Only a writer changes the file.
            with closing(sqlite3.connect(":memory:", isolation_level=None)) as copy:
                connection.backup(copy)
                _migrate(copy, version)
                return Logbook(path, {name: frames.select(copy, name) for name in _READ_WHOLE})
        names = _READ_WHOLE if version else []
        return Logbook(path, {name: frames.select(connection, name) for name in names})


def entry_row(
    logbook: Logbook, command: str, by: str, reason: str, as_of: float, version: str
) -> pd.DataFrame:
    """The next entry. `as_of` is the day of the scenario that it was made on, or NaN."""
    if not by.strip():
        raise refusal(Location("the name given"), "it is empty. Say who makes this entry")
    row = {
        "entry": logbook.last_entry + 1,
        "time": datetime.now().astimezone().isoformat(timespec="seconds"),
        "made_by": by.strip(),
        "command": command,
        "reason": reason.strip(),
        "version": version,
        "as_of": np.float64(as_of),
    }
    return pd.DataFrame([row])


def append(logbook: Logbook, rows: Mapping[str, pd.DataFrame]) -> None:
    """Store one entry's rows, all or none, if no one has written since `logbook` was read."""
    path = logbook.path
    assert path is not None
    try:
        with closing(connect(path)) as connection:
            connection.execute("PRAGMA synchronous = EXTRA")
            connection.execute("BEGIN IMMEDIATE")
            version = _version(connection, path)
            if 0 < version < len(schema.MIGRATIONS):
                shutil.copy2(path, path.with_name(f"{path.stem}.version-{version}{path.suffix}"))
            _migrate(connection, version)
            if connection.execute("SELECT count(*) FROM entries").fetchone()[0] != (
                logbook.last_entry
            ):
                raise OvertakenError(
                    f"others keep writing to {path}. Nothing was stored. Try again"
                )
            for name, frame in rows.items():
                frames.insert(connection, name, frame)
            connection.execute("COMMIT")
    except LogbookError:
        raise
    except (sqlite3.Error, OSError) as error:
        raise LogbookError(f"cannot write {path}: {error}. Nothing was stored") from error


def connect(path: Path) -> sqlite3.Connection:
    """With SQLite's rollback journal, which needs no shared memory and so suits shared drives."""
    return sqlite3.connect(path, timeout=_SECONDS_TO_WAIT, isolation_level=None)


@contextmanager
def _reading(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with closing(connect(path)) as connection:
            connection.execute("BEGIN")  # Every table is then read as of one moment.
            yield connection
    except (sqlite3.Error, zlib.error) as error:
        mend = "Try again" if "locked" in str(error) else "Put back a copy of it"
        raise refusal(
            Location(str(path)), f"this logbook cannot be read: {error}. {mend}"
        ) from None


def _version(connection: sqlite3.Connection, path: Path) -> int:
    version, owner, tables = (
        int(connection.execute(query).fetchone()[0])
        for query in (
            "PRAGMA user_version",
            "PRAGMA application_id",
            "SELECT count(*) FROM sqlite_master",
        )
    )
    if tables and owner != APPLICATION_ID:
        raise refusal(Location(str(path)), "this is no logbook of rbi-sim. Give it another name")
    if version > len(schema.MIGRATIONS):
        raise refusal(
            Location(str(path)),
            f"this logbook has schema {version}, and this version of rbi-sim reads schemas up to "
            f"{len(schema.MIGRATIONS)}. Upgrade rbi-sim",
        )
    return version


def _migrate(connection: sqlite3.Connection, version: int) -> None:
    for number, statements in enumerate(schema.MIGRATIONS[version:], start=version + 1):
        for statement in (*statements, f"PRAGMA user_version = {number}"):
            connection.execute(statement)
