"""Recognises the tables of relief devices, bundles and any other kind in `rbi_sim.assets`."""

from collections.abc import Sequence

from rbi_sim.assets.registry import TABLE_NAMES, every_kind
from rbi_sim.reading.columns import Column, fold
from rbi_sim.reading.headers import Header, Vocabulary
from rbi_sim.scenario.drafting.found_tables import COLUMNS_OF, FoundTable
from rbi_sim.scenario.drafting.questions import Question
from rbi_sim.scenario.drafting.sheets import Sheet

_OF_THE_PLANT = Vocabulary([column for table in COLUMNS_OF.values() for column in table], {})


def asset_tables(sheets: Sequence[Sheet]) -> tuple[list[FoundTable], list[Question]]:
    """At most one sheet for each table, and a question for each needed column that it lacks."""
    found, questions, free = [], [], [sheet for sheet in sheets if sheet.columns]
    for kind in every_kind():
        tags: set[str] = set()
        for role, columns in kind.columns.items():
            is_register = role == kind.name
            fits = [_fit(sheet, role, columns, None if is_register else tags) for sheet in free]
            if not max(fits, default=0):
                if is_register:
                    break
                continue
            sheet = free.pop(fits.index(max(fits)))
            headers = _headers(sheet, columns)
            if is_register and kind.tag in headers:
                tags = set(sheet.columns[headers[kind.tag].position].distinct)
            matched = {name: [header.text] for name, header in headers.items()}
            used = {header.position for header in headers.values()}
            unused = [column.header for n, column in enumerate(sheet.columns) if n not in used]
            found.append(
                FoundTable(
                    sheet.reference, role, sheet.header_row, sheet.rows, matched, unused=unused
                )
            )
            questions += [
                Question(
                    ("columns", role, column.name),
                    f"your header for this: {column.help[0].lower()}{column.help[1:-1]}",
                    choices=tuple(unused),
                    table=sheet.reference,
                )
                for column in columns
                if column.required and column.name not in headers
            ]
    return found, questions


def _headers(sheet: Sheet, columns: Sequence[Column]) -> dict[str, Header]:
    matches = Vocabulary(columns, {}).match_row([column.header for column in sheet.columns])
    surest_last = sorted(filter(None, matches), key=lambda header: -header.rank)
    return {header.column.name: header for header in surest_last}


def _fit(sheet: Sheet, role: str, columns: Sequence[Column], tags: set[str] | None) -> int:
    """0 if it is not that table. `tags` are those of the register, for any other table."""
    headers, needed = _headers(sheet, columns), [c.name for c in columns if c.required]
    name = fold(sheet.name or sheet.reference.rpartition("/")[2].rpartition(".")[0])
    if name == fold(role):
        return len(headers) + 100 * (needed[0] in headers) if len(headers) > 1 else 0
    if name in map(fold, TABLE_NAMES):
        return 0
    if tags is not None:
        names_them = any(
            column.distinct and set(column.distinct) <= tags for column in sheet.columns
        )
        return len(headers) * (names_them and needed[1] in headers)
    # A register has headers that no table of the plant has, and none that only those have.
    own = [header for header in headers.values() if not _OF_THE_PLANT.match(0, header.text)]
    theirs = {
        h.column.name for h in _OF_THE_PLANT.match_row([c.header for c in sheet.columns]) if h
    }
    is_of_walls = theirs & {"thickness", "measured_thickness", "corrosion_rate", "mechanism"}
    is_work = "date" in theirs
    telling = {header.column.name for header in own} - {needed[0]}
    return len(headers) * (len(own) > 1 and bool(telling) and not is_of_walls and not is_work)
