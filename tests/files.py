"""Small tables, written to disk as people save them and read back by the product."""

import csv
import io
from datetime import date

import numpy as np
import openpyxl
import pytest

import rbi_sim
from rbi_sim.problems import Messages
from rbi_sim.reading.reader import Reader
from rbi_sim.reading.table import Conventions
from rbi_sim.scenario.plant.columns.components import COMPONENTS

HEADER = ["component", "component_type", "start_date"]
SETTINGS = 'units = "SI"\nrbi_date = 2027-01-01\ncomponents = "components.csv"\n'


def day(year, month, day):
    return (date(year, month, day) - date(1970, 1, 1)).days


def as_text(rows, delimiter=",", **dialect):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **dialect).writerows(rows)
    return text.getvalue()


def write_workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def with_column(header, *cells):
    """A components table with one row for each cell of one more column."""
    rows = ([f"V-{at}", "DRUM", "2010-05-01", cell] for at, cell in enumerate(cells, start=1))
    return [[*HEADER, header], *rows]


class Files:
    """Reads one table at a time. `notes` holds what the last reading had to say."""

    def __init__(self, folder):
        self.folder, self.notes = folder, []

    def read(self, content, columns=COMPONENTS, **conventions):
        """The values by column, from rows, text, bytes or a path."""
        if isinstance(content, list):
            content = as_text(content)
        if isinstance(content, str):
            content = content.encode()
        name = "table.csv" if isinstance(content, bytes) else content.name
        if isinstance(content, bytes):
            (self.folder / name).write_bytes(content)
        messages = Messages()
        reader = Reader(self.folder, None, Conventions(**conventions), messages)
        table = reader.table(name, "components", columns)
        self.notes = [note.message for note in messages.notes]
        messages.raise_problems()
        return {
            name: [None if _is_nan(value) else value for value in values.tolist()]
            for name, values in table.values.items()
        }

    def column(self, header, *cells, delimiter=",", **conventions):
        found = self.read(as_text(with_column(header, *cells), delimiter), **conventions)
        (values,) = (values for name, values in found.items() if name not in HEADER)
        return values

    def workbook(self, **sheets):
        return write_workbook(self.folder / "book.xlsx", **sheets)

    def load(self, settings=SETTINGS, **tables):
        for name, rows in tables.items():
            (self.folder / f"{name}.csv").write_bytes(as_text(rows).encode())
        content = settings if isinstance(settings, bytes) else settings.encode()
        (self.folder / "scenario.toml").write_bytes(content)
        return rbi_sim.load(self.folder)

    def noted(self, words):
        return sum(words in note for note in self.notes)


def refused(match):
    return pytest.raises(rbi_sim.InputError, match=match)


def _is_nan(value):
    return isinstance(value, float) and np.isnan(value)
