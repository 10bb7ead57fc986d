"""The pieces that a section is made of. Each has a bounded size, and so has the page."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup, escape
from matplotlib.figure import Figure

from rbi_sim.reading.units import UnitSystem
from rbi_sim.report.plots.style import HALF_WIDTH, Scale
from rbi_sim.report.plots.svg import inline_svg
from rbi_sim.report.plots.time_chart import TimeChart
from rbi_sim.report.tables import QUANTITY_OF
from rbi_sim.report.wording import clipped, figure, printable

_LONGEST_CELL = 600
# The text in a table may average this many bytes for each row that it has room for.
_BYTES_PER_ROW = 500
_CAPITALS = re.compile(r"\b(df|pof|ili|rms)\b")


@dataclass(frozen=True)
class Heading:
    text: str
    kind = "heading"


@dataclass(frozen=True)
class Text:
    text: str
    kind = "text"


@dataclass(frozen=True)
class Tiles:
    """Each tile is a figure, what it counts, and whether it calls for attention."""

    tiles: list[tuple[str, str, bool]]
    kind = "tiles"


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str
    svg: Markup
    wide: bool
    kind = "chart"

    @classmethod
    def of(cls, chart: Figure, title: str, caption: str = "") -> "Chart":
        return cls(title, caption, inline_svg(chart), chart.get_figwidth() > HALF_WIDTH)


@dataclass(frozen=True)
class Plot:
    """A chart that the browser draws from its data, when its row is opened."""

    title: str
    data: dict[str, Any]
    caption: str = ""
    kind = "plot"

    @classmethod
    def of(cls, chart: TimeChart, title: str, caption: str = "") -> "Plot":
        return cls(title, chart.for_browser(), caption)


@dataclass(frozen=True)
class Matrix:
    """`counts` runs from the likeliest row down. A cell's key is `key`, its row and its letter."""

    title: str
    key: str
    counts: list[list[int]]


@dataclass(frozen=True)
class Matrices:
    """For each kind of consequence, its matrices and a line on how to read them."""

    by_basis: dict[str, tuple[list[Matrix], str]]
    likelihood: str
    kind = "matrices"


@dataclass
class Row:
    """A cell is its text, and for a number the value by which it sorts."""

    cells: list[tuple[str, str]]
    matrix_cells: str = ""
    detail: list["Block"] = field(default_factory=list)


@dataclass
class Table:
    """`shown` rows are in view at first. `filters` names the columns that get a drop-down."""

    headers: list[tuple[str, str]]  # the title, and "number", "date" or "text"
    rows: list[Row]
    total: int
    shown: int
    source: str
    name: str = ""
    filters: Sequence[str] = ()
    kind = "table"


@dataclass(frozen=True)
class Folded:
    title: str
    blocks: list["Block"]
    kind = "folded"


Block = Heading | Text | Tiles | Chart | Plot | Matrices | Table | Folded


@dataclass(frozen=True)
class Section:
    name: str
    title: str
    blocks: list[Block]


def table_of(
    frame: pd.DataFrame,
    columns: str,
    system: UnitSystem,
    source: str,
    *,
    titles: Mapping[str, str] | None = None,
    most: int = 200,
    shown: int = 10,
) -> Table:
    """The first rows of those `columns` that hold anything. The file `source` has the rest."""
    head, headers, cells = frame.iloc[:most], [], []
    for name in (name for name in columns.split() if name in head):
        title, kind, values = shown_column(head, name, system, titles or {})
        column = [_cell(value, kind) for value in values.tolist()]
        if any(text for text, _ in column):
            headers.append((title, kind))
            cells.append(column)
    rows = [Row(list(row)) for row in zip(*cells, strict=True)]
    used = np.cumsum([sum(_bytes(text) for text, _ in row.cells) for row in rows])
    return Table(headers, rows[: (used <= most * _BYTES_PER_ROW).sum()], len(frame), shown, source)


def shown_column(
    frame: pd.DataFrame, name: str, system: UnitSystem, titles: Mapping[str, str]
) -> tuple[str, str, pd.Series]:
    """A column's title, whether it is a "number", "date" or "text", and its values in the units."""
    values, words = frame[name], _CAPITALS.sub(lambda w: w[0].upper(), name.replace("_", " "))
    title = titles.get(name, words[0].upper() + words[1:])
    if quantity := (QUANTITY_OF | frame.attrs.get("quantities", {})).get(name):
        scale = Scale(title, quantity, system)
        title, values = scale.label, pd.Series(scale(values), index=frame.index)
    return title, {"M": "date", "f": "number", "i": "number"}.get(values.dtype.kind, "text"), values


def add_details(table: Table, details: Iterable[list[Block]], room: int) -> int:
    """Give rows their details, from the top, while `room` bytes last. Returns how many got one."""
    for count, (row, detail) in enumerate(zip(table.rows, details, strict=False)):
        room -= sum(map(_size, detail))
        if room < 0:
            return count
        row.detail = detail
    return sum(bool(row.detail) for row in table.rows)


def _cell(value: Any, kind: str) -> tuple[str, str]:
    text = clipped(printable(figure(value)), _LONGEST_CELL)
    if kind != "number" or not text:
        return text, ""
    return text, f"{min(max(value, -1e300), 1e300):.7g}"


def _bytes(text: str) -> int:
    return len(escape(text).encode())


def _size(block: Block) -> int:
    """About how many bytes a block takes on the page."""
    if isinstance(block, Folded):
        return sum(map(_size, block.blocks))
    if isinstance(block, Table):
        return 1000 + sum(_bytes(text) + 25 for row in block.rows for text, _ in row.cells)
    return _bytes(block.svg if isinstance(block, Chart) else repr(block))
