"""A pipeline's tables among the user's files: what each is, and what its headers mean."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from rbi_sim.problems import Location, Messages
from rbi_sim.reading import text_files, units, workbooks
from rbi_sim.reading.cells import as_text, clean, is_blank
from rbi_sim.reading.headers import Vocabulary, name_and_unit, stated_unit
from rbi_sim.reading.sources import Source
from rbi_sim.scenario.pipeline.feature_words import is_known
from rbi_sim.scenario.pipeline.listings import ListingHeaders
from rbi_sim.scenario.pipeline.pipeline_columns import (
    ANY_LOADING,
    CRACKS,
)

LISTING, CRACK_TABLE, PRESSURES = "an ILI listing", "a table of cracks", "the line's pressures"
_LISTING, _CRACKS = ListingHeaders({}), Vocabulary(CRACKS, {})
_LOADING = Vocabulary(ANY_LOADING, {})
_ROWS_SAMPLED = 20_000
# For each column, the words that a header for it has, and words that it has not. The first column
# that fits takes the header. The last few are no columns of ours, but give a line's settings.
_GUESSES = {
    "offset": (
        r"(rel\w*|u ?s|up ?stream|up) .*(dist|weld|gw)|dist.* (u ?s|up ?stream)\b",
        r"\bno\b|num|marker|agm|\bid\b",
    ),
    "distance": (
        r"dist|odo|chainage|station|wheel|\bkp\b|mile ?post|\bmp\b|\blog\b|measure\b|position",
        r"weld|\bgw\b|seam|marker|agm|\bd ?s\b|down|clock|circ|radial|wall|rel",
    ),
    "depth_tolerance": (r"depth tol", r"\+|plus|with"),
    "dent_depth": (r"dent.* depth|(od|id|diameter) reduction", r"tol"),
    "depth": (
        r"depth|\bdpth\b|\bpeak\b|(wall|metal) loss|\bml\b",
        r"tol|cover|burial|water|avg|average|mean|\bmin|type|class(?!$)|length|width|\bid\b|\bno\b|pressure",
    ),
    "length": (r"length|\blen\b|axial extent", r"joint|\bj\b|\bjt\b|spool|pipe|tol|effective"),
    "width": (r"width|\bwid\b|circ\w* extent", r"tol"),
    "seam_position": (r"seam.*(clock|orient|position)", r"dist"),
    "clock": (r"clock|orient", r"seam|weld|tol"),
    "wall_thickness": (
        r"\bwt\b|thick|\bwall\b|\bnwt\b",
        r"remain|loss|side|surface|measured|actual|\bmin|change",
    ),
    "joint": (
        r"(joint|\bjt\b|weld|\bgw\b|spool).*(\bno\b|\bnr\b|num|\bid\b|#)|^(girth )?weld$",
        r"\bd ?s\b|down",
    ),
    "feature": (
        r"(feature|anomaly|defect|item|indication|crack).*(\bno\b|\bnr\b|num|\bid\b|name|#)",
        r"\bper\b",
    ),
    "date": (r"date", r"dig|repair|install|construct|report"),
    "outside_diameter": (r"diameter|^(pipe |nominal )?o ?d$", r"inner|inside|internal|reduction"),
    "max_pressure": (r"\bma?op\b|(evaluation|operating) pressure", r"burst|safe|ratio"),
}
SETTINGS = ("date", "outside_diameter", "max_pressure")


@dataclass
class LineTable:
    reference: str
    headers: list[str]
    body: list[Sequence[Any]]
    above: list[Sequence[Any]] = field(default_factory=list)
    role: str = ""
    known: dict[str, list[int]] = field(default_factory=dict)  # as loading will find them
    guessed: dict[str, list[int]] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.reference.rpartition("/")[2]

    def positions(self, column: str) -> list[int]:
        """Those of the headers that may be a column."""
        twin = self.known.get(f"{column}_percent", [])
        return self.known.get(column, []) + twin or self.guessed.get(column, [])

    def cells(self, position: int) -> list[Any]:
        return [
            row[position]
            for row in self.body
            if position < len(row) and not is_blank(row[position])
        ]

    def unit_at(self, position: int) -> str:
        """As its header, the row under that or its first cell states it; empty if none does."""
        header, first = self.headers[position], clean(as_text([*self.cells(position), ""][0]))
        unit = re.sub(r"^[\s\d.,<>=–-]*", "", first).strip("[]() ")
        return (
            "%"
            if "%" in header
            else stated_unit(header) or (unit if unit and units.is_unit(unit) else "")
        )

    def counts(self, column: str) -> Counter[str]:
        """How often each value of a column occurs."""
        positions = self.positions(column)[:1]
        return Counter(clean(as_text(cell)) for at in positions for cell in self.cells(at))


def line_tables(path: Path, reference: str) -> Iterator[LineTable]:
    """Every sheet of a file. One that is no table of a line has no role."""
    is_workbook = path.suffix.lower() in workbooks.ENDINGS
    for sheet in workbooks.sheet_names(path, Location(str(path))) if is_workbook else [""]:
        grid = Source(str(path), path, sheet).open("listing", _score, None, Messages())
        rows = list(islice(grid.rows, _ROWS_SAMPLED))
        head = rows[: text_files.HEAD_ROWS]
        if not head:
            continue
        at = max(range(len(head)), key=lambda row: (_score(head[row]), -row))
        headers = [clean(cell) if isinstance(cell, str) else "" for cell in head[at]]
        table = LineTable(
            f"{reference}#{sheet}" if sheet else reference, headers, rows[at + 1 :], rows[:at]
        )
        _read_headers(table, _LISTING)
        table.role = _role(table)
        if table.role == CRACK_TABLE:
            _read_headers(table, _CRACKS)
        yield table


def words_of(header: str) -> str:
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name_and_unit(header)[0])
    return " ".join(re.sub(r"[^\w#+]|_", " ", name).casefold().split())


def guess_of(header: str) -> str:
    words = words_of(header)
    fits = (
        name
        for name, (has, lacks) in _GUESSES.items()
        if re.search(has, words) and not re.search(lacks, words)
    )
    return next(fits, "")


def _names(vocabulary: Vocabulary, row: Sequence[object]) -> set[str]:
    return {found.column.name for cell in row if (found := vocabulary.match(0, cell))}


def _score(row: Sequence[object]) -> int:
    guessed = {guess_of(cell[:200]) for cell in row if isinstance(cell, str)} - {""}
    return len(_names(_LISTING, row) | _names(_CRACKS, row) | _names(_LOADING, row) | guessed)


def _read_headers(table: LineTable, vocabulary: Vocabulary) -> None:
    table.known, table.guessed = {}, {}
    matches = [vocabulary.match(at, header) for at, header in enumerate(table.headers)]
    for at, (header, found) in enumerate(zip(table.headers, matches, strict=True)):
        if found:
            rivals = [
                other.rank for other in matches if other and other.column.name == found.column.name
            ]
            if found.rank == min(rivals):
                table.known.setdefault(found.column.name, []).append(at)
        elif not (cells := table.cells(at)):
            continue
        elif _holds_types(cells) and not re.search(
            "comment|remark|note|pipe|seam", words_of(header)
        ):
            table.guessed.setdefault("type", []).append(at)
        elif name := guess_of(header):
            name = "crack" if name == "feature" and vocabulary is _CRACKS else name
            is_text = name in ("joint", "feature", "crack", "date")
            if (
                is_text
                or sum(bool(re.match(r"[-+<>±~ ]*[.,]?\d", as_text(c))) for c in cells[:200])
                > len(cells[:200]) / 2
            ):
                table.guessed.setdefault(name, []).append(at)


def _holds_types(cells: Sequence[Any]) -> bool:
    words = Counter(cell for cell in cells[:2000] if isinstance(cell, str))
    return (
        sum(count for word, count in words.most_common(50) if is_known(word))
        > len(cells[:2000]) / 2
    )


def _role(table: LineTable) -> str:
    row, below = table.headers, table.body[0] if table.body else ()
    loading, words = _names(_LOADING, row), " ".join(map(words_of, row))
    # A register's columns may hold a distance or a depth too, but it names its equipment.
    is_plant = re.search(r"\b(component|equipment|cml|tml|circuit)\b", words)
    if table.positions("depth") and not is_plant:
        named = "crack" in _names(_CRACKS, row) or table.positions("feature")
        is_mapped, is_typed = table.positions("distance"), table.positions("type")
        if (
            named
            and table.positions("date")
            and not (is_mapped and (is_typed or "crack" not in words))
        ):
            return CRACK_TABLE
        if table.positions("distance"):
            return LISTING
    gauged = any(_is_pressure_unit(cell) for cell in (*row, *below)) or "pressure" in loading
    if loading & {"stress_ratio", "cycles"} or (
        {"min_pressure", "max_pressure"} <= loading and not is_plant
    ):
        return PRESSURES
    # A record holds nothing but readings, where a register that has a pressure holds words too.
    last = table.body[: text_files.HEAD_ROWS][-1][2:] if table.body else ()
    wordy = any(isinstance(cell, str) and re.search("[A-Za-z]{2}", cell) for cell in last)
    return PRESSURES if loading & {"date", "time"} and gauged and not wordy else ""


def _is_pressure_unit(cell: object) -> bool:
    unit = (stated_unit(cell) or cell.strip("()[] ")) if isinstance(cell, str) else ""
    return bool(unit) and units.is_unit_of(unit, "pressure")


def has_dates(table: LineTable) -> bool:
    """Whether a table of pressures says when they were."""
    return bool(_names(_LOADING, table.headers) & {"start", "date", "time"})
