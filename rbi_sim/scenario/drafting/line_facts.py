"""What a listing holds of its line's settings: the date of the run, and the pipe."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date

from rbi_sim.days import to_date
from rbi_sim.pipeline.failure_pressure import GRADES
from rbi_sim.reading import units
from rbi_sim.reading.cells import CellError, as_text, clean, is_blank
from rbi_sim.reading.columns import fold
from rbi_sim.reading.dates import DateReader
from rbi_sim.scenario.drafting.line_tables import LineTable, guess_of
from rbi_sim.scenario.settings.pipelines import GRADE

_LONGEST_RUN = 60  # days
_SAME_GRADE = 0.02
_QUANTITIES = {
    "outside_diameter": "length",
    "wall_thickness": "length",
    "smys": "stress",
    "max_pressure": "pressure",
}


def run_date(table: LineTable, other_sheets: Sequence[LineTable]) -> date | None:
    """From its name, its date column or its title. Or, for a sheet named for a year, from another
    sheet's dates in that year. None unless they are all of one run.
    """
    named = re.search(r"(?<!\d)((?:19|20)\d\d)[-_]?(\d\d)[-_]?(\d\d)(?!\d)", table.name)
    year = re.search(r"(?<!\d)(?:19|20)\d\d(?!\d)", table.name.rpartition("#")[2])
    for days in (
        _dates(["-".join(named.groups())] if named else []),
        _dates([cell for at in table.positions("date") for cell in table.cells(at)]),
        _dates([cell for name, cell in _labelled(table) if name == "date"]),
        {
            day
            for sheet in other_sheets
            for day in _dates([cell for at in sheet.positions("date") for cell in sheet.cells(at)])
            if year and day.year == int(year[0])
        },
    ):
        if days:
            return max(days) if (max(days) - min(days)).days <= _LONGEST_RUN else None
    return None


def _dates(cells: Sequence[object]) -> set[date]:
    """None that could be read two ways."""
    found = set()
    for cell in set(cells):
        try:
            if isinstance(cell, date) or re.search(r"\d\D+\w+\D+\d", str(cell)):
                found.add(to_date(DateReader()(cell)))
        except CellError:
            continue
    return found


def _labelled(table: LineTable) -> Iterator[tuple[str, object]]:
    """The values above the header, each after a label in its own cell or in the one before."""
    for row in table.above:
        cells = [cell for cell in row if not is_blank(cell)]
        for cell, following in zip(cells, [*cells[1:], ""], strict=False):
            label, _, value = cell.partition(":") if isinstance(cell, str) else ("", "", "")
            if name := "grade" if "grade" in label.casefold() else guess_of(label):
                yield name, value.strip() or following


def of_the_pipe(table: LineTable) -> dict[str, str]:
    """The commonest value of each setting, where its unit is stated."""
    found, above = {}, {name: clean(as_text(cell)) for name, cell in _labelled(table)}
    for name, quantity in _QUANTITIES.items():
        text, positions = above.get(name, ""), table.positions(name)
        if len(positions) == 1 and (counts := table.counts(name)):
            text = counts.most_common(1)[0][0]
            text += f" {table.unit_at(positions[0])}" * text[-1].isdigit()
        size = re.fullmatch(r"(\d+(?:\.\d+)?)\s*(\S+?)\.?", text)
        if size and float(size[1]) > 0 and units.is_unit_of(size[2], quantity):
            found[name] = f"{size[1]} {size[2]}"
    words = table.counts("grade") or Counter([above.get("grade", "")])
    grade = GRADE.spellings.get(fold(words.most_common(1)[0][0]))
    if not grade and "smys" in found:
        number, unit = found["smys"].split()
        smys = units.to_internal(float(number), unit, "stress")
        grade = next(
            (g for g, (own, _) in GRADES.items() if abs(smys / own - 1) < _SAME_GRADE), None
        )
    if grade:
        found.pop("smys", None)
        found["grade"] = grade
    return found
