"""The logbook's tables. They are stored data, so a change here needs a migration.

Dates are ISO text, and quantities are in mm, money and hours.
"""

from typing import NamedTuple

# "RBIL". It tells a logbook from any other SQLite file.
APPLICATION_ID = 0x5242494C


class Stored(NamedTuple):
    """A table's columns, by type. The first of `whole` is its key if it is `keyed`."""

    whole: str = ""
    text: str = ""
    dates: str = ""
    numbers: str = ""
    blobs: str = ""
    keyed: bool = False

    @property
    def columns(self) -> list[str]:
        return " ".join((self.whole, self.text, self.dates, self.numbers, self.blobs)).split()


_WORK = "job component action mechanism joint effectiveness"
TABLES = {
    # One for each command that wrote. Every other row belongs to one.
    "entries": Stored("entry", "time made_by command reason version", "as_of", keyed=True),
    # `settings` and `inputs` are JSON.
    "revisions": Stored(
        "revision entry", "method settings inputs", "plan_date through", keyed=True
    ),
    "revision_tables": Stored("revision", "name", blobs="content"),
    # A row when a job is committed, and another whenever an issue changes it.
    "commitments": Stored(
        "entry scheduled", f"{_WORK} location follows", "date due_by since", "cost hours"
    ),
    # `figures` is JSON: all that the signed record shows.
    "deferrals": Stored("entry cancelled", "job figures", "until", "df_share wall"),
    # `grade` is the one earned, which `technique` and `coverage` may have given.
    "results": Stored(
        "result entry",
        f"{_WORK} grade access technique finding inspector report file sheet",
        "date",
        "coverage followed_up cost",
        keyed=True,
    ),
    # A row for each row of a result's sheet.
    "readings": Stored("result row", "location", numbers="measured_thickness expected_reading"),
    # An empty `job` voids all of the entry.
    "voids": Stored("entry voided", "job"),
}


def _first_schema() -> list[str]:
    statements = [f"PRAGMA application_id = {APPLICATION_ID}"]
    for name, table in TABLES.items():
        kinds = zip(table[:5], ("INTEGER", "TEXT", "TEXT", "REAL", "BLOB"), strict=True)
        columns = [f'"{column}" {kind}' for names, kind in kinds for column in names.split()]
        columns[0] += " PRIMARY KEY" * table.keyed
        statements.append(f"CREATE TABLE {name} ({', '.join(columns)})")
        statements += [
            f"CREATE TRIGGER {name}_no_{verb} BEFORE {verb} ON {name} "
            "BEGIN SELECT RAISE(ABORT, 'a logbook is only ever added to'); END"
            for verb in ("update", "delete")
        ]
    return [*statements, "CREATE UNIQUE INDEX by_revision ON revision_tables (revision, name)"]


# The statements that take a logbook from each version to the next. Version 0 is an empty file.
MIGRATIONS: list[list[str]] = [_first_schema()]
