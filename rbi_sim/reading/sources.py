"""Where a table comes from: a text file, a sheet of a workbook, or a DataFrame."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

import pandas as pd

from rbi_sim.problems import Location, Messages, did_you_mean, refusal
from rbi_sim.reading import limits, text_files, workbooks

HeaderScore = Callable[[Sequence[object]], int]
# The name of a file, a folder or a sheet may itself hold a #.
_BOOK_AND_SHEET = re.compile(
    rf"(.*?(?:{'|'.join(map(re.escape, workbooks.ENDINGS))}))#(.*)", re.I | re.S
)


def _within(folder: Path, name: str) -> Path:
    """A draft names its files from a folder that may not be there yet."""
    return folder / name if folder.exists() else (folder / name).resolve()


@dataclass(frozen=True)
class Grid:
    """Rows of raw cells. `delimiter` is empty unless they come from a text file."""

    location: Location
    rows: Iterator[Sequence[Any]]
    delimiter: str = ""
    rows_before: int = 0  # in the file, if this is only a part of it


@dataclass(frozen=True)
class Source:
    """A table's origin. `label` is its name in messages."""

    label: str
    path: Path | None = None
    sheet: str = ""
    frame: pd.DataFrame | None = None

    @classmethod
    def named(
        cls,
        reference: str | Path | pd.DataFrame,
        folder: Path,
        role: str,
        workbook: Path | None = None,
    ) -> "Source":
        """From `file.csv`, `book.xlsx#Sheet`, or `#Sheet` of the scenario's own workbook."""
        if isinstance(reference, pd.DataFrame):
            return cls(f"the {role} table", frame=reference)
        name, sheet = str(reference), ""
        if workbook and name.startswith("#") and not _BOOK_AND_SHEET.fullmatch(name):
            name, sheet = "", name[1:]
        elif parts := _BOOK_AND_SHEET.fullmatch(name):
            name, sheet = parts[1], parts[2]
        if not name and workbook:
            return cls(workbook.name, workbook, sheet)
        return cls(name, _within(folder, name.replace("\\", "/")), sheet)

    def open(self, role: str, score: HeaderScore, encoding: str | None, messages: Messages) -> Grid:
        location = Location(self.label)
        if self.frame is not None:
            frame = self.frame.reset_index() if any(self.frame.index.names) else self.frame
            cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
            return Grid(location, chain([[str(name) for name in frame.columns]], cells))
        assert self.path is not None
        text_files.check_size(self.path, location, limits.FILE_BYTES)
        if self.path.suffix.lower() in (*workbooks.ENDINGS, ".xls"):
            location = Location(self.label, self._pick_sheet(self.path, role, score, messages))
            return Grid(location, iter(workbooks.sheet_rows(self.path, location)))
        encoding = text_files.detect_encoding(self.path, location, encoding, messages)
        delimiter, rows = text_files.delimited_rows(self.path, location, encoding, score)
        return Grid(location, rows, delimiter)

    def _pick_sheet(self, path: Path, role: str, score: HeaderScore, messages: Messages) -> str:
        names = workbooks.sheet_names(path, Location(self.label))
        if found := workbooks.find_sheet(names, self.sheet or role):
            return found
        if len(names) == 1 and not self.sheet:
            return names[0]
        likely = [] if self.sheet else [n for n in names if self._has_header(path, n, score)]
        if len(likely) == 1:
            messages.assume(
                f'{self.label}: sheet "{likely[0]}" is read, being the only one with {role} columns'
            )
            return likely[0]
        trouble = (
            f'it has no sheet "{self.sheet}".{did_you_mean(self.sheet, names)}'
            if self.sheet
            else f"say which sheet holds the {role}, as in "
            f'"{self.label}#{(likely or names or ["Sheet1"])[0]}".'
        )
        raise refusal(Location(self.label), f"{trouble} Its sheets are: {', '.join(names)}")

    def _has_header(self, path: Path, sheet: str, score: HeaderScore) -> bool:
        head = workbooks.sheet_rows(path, Location(self.label, sheet))[: text_files.HEAD_ROWS]
        # One word that names a column may be chance, as on a cover sheet.
        return any(score(row) > 1 for row in head)
