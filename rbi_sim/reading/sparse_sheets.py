"""The workbook reader holds a sheet's whole rectangle, so one far-flung cell could exhaust memory.

A sheet that is mostly empty is read with its empty rows and columns closed up.
"""

import io
import re
import zipfile
from dataclasses import dataclass
from functools import reduce

from xlsxwriter.utility import xl_col_to_name

# A rectangle smaller than this costs too little to bother with.
_SMALL = 2_000_000
_REFERENCE = re.compile(rb'\br="([A-Z]{1,3})(\d{1,7})"')
_FILLED = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]{1,3})(\d{1,7})"[^>]*(?<!/)>')
_EMPTY_CELL = re.compile(rb"<(?:\w+:)?c\s[^>]*/>")
_EXTENT = re.compile(rb"<(?:\w+:)?dimension\s[^>]*/>")


def column_index(letters: bytes) -> int:
    return reduce(lambda index, letter: 26 * index + letter - 64, letters, 0) - 1


@dataclass(frozen=True)
class Filled:
    """The rows and columns that hold anything, from 0, each with its position among those."""

    rows: dict[int, int]
    columns: dict[int, int]

    @classmethod
    def of(cls, xml: bytes) -> "Filled":
        rows, letters = set(), set()
        for match in _FILLED.finditer(xml):
            letters.add(match[1])
            rows.add(match[2])
        found = sorted(int(row) - 1 for row in rows), sorted(map(column_index, letters))
        down, across = ({index: n for n, index in enumerate(used)} for used in found)
        return cls(down, across)

    @property
    def rectangle(self) -> int:
        return (max(self.rows, default=0) + 1) * (max(self.columns, default=0) + 1)

    @property
    def closed_up(self) -> int:
        return len(self.rows) * len(self.columns)

    @property
    def is_sparse(self) -> bool:
        return self.rectangle > max(_SMALL, 2 * self.closed_up)


def closed_up(archive: zipfile.ZipFile, part: str, xml: bytes, filled: Filled) -> io.BytesIO:
    """A copy of the workbook in which one sheet has no gaps, and the others are left out."""

    def moved(match: re.Match[bytes]) -> bytes:
        row, column = (
            filled.rows.get(int(match[2]) - 1, 0),
            filled.columns.get(column_index(match[1]), 0),
        )
        return f'r="{xl_col_to_name(column)}{row + 1}"'.encode()

    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as target:
        target.writestr(part, _REFERENCE.sub(moved, _EXTENT.sub(b"", _EMPTY_CELL.sub(b"", xml))))
        for name in archive.namelist():
            if name != part and "/worksheets/" not in name:
                target.writestr(name, archive.read(name))
    copy.seek(0)
    return copy
