"""What the headers and the cells of a sheet's walls and dates say, before anything is decided.

Readings differ between locations and fall with time. A wall as built repeats, and matches a
schedule. A minimum lies under both.
"""

from collections.abc import Mapping
from contextlib import suppress
from enum import Enum, auto

import numpy as np
import pandas as pd

from rbi_sim.constants import MM_PER_INCH, Array
from rbi_sim.construction import pipe_sizes
from rbi_sim.reading.cells import CellError
from rbi_sim.reading.profiles import Profile
from rbi_sim.scenario.drafting import header_guesses
from rbi_sim.scenario.drafting.column_map import ColumnMap
from rbi_sim.scenario.plant.columns import header_words as words
from rbi_sim.scenario.plant.columns.pipe_words import read_schedule, read_size
from rbi_sim.scenario.plant.register.unused_columns import ANY_WALL, in_millimetres, middle
from rbi_sim.scenario.plant.thickness.survey_dates import dates_around, dates_in, survey_dates
from rbi_sim.scenario.plant.thickness.survey_headers import LATEST, PREVIOUS, is_date, survey_part

READ, BUILT, LEAST = "measured_thickness", "thickness", "min_thickness"
# A reading, as a share of the wall as built. Pipe is made up to an eighth over its nominal wall.
_READING_SHARE = (0.3, 1.15)
# How far, in mm, a schedule's wall may be from one that was rounded or written in inches.
_ROUNDING = 0.051
# A rule holds for a column if it does in this share of its rows.
_NEARLY_ALL = 0.85
_FEWEST_MILS = 40


class Said(Enum):
    """What a header says of a column of lengths."""

    AS_BUILT = auto()
    REQUIRED = auto()
    MEASURED = auto()
    SPOT = auto()  # "Top", with no word for a reading
    MINIMUM = auto()  # required, or the least that was measured
    SUMMARY = auto()  # the mean or the most
    WALL = auto()  # "Thickness", and no more
    NOTHING = auto()


def said_of(column: Profile) -> Said | None:
    """None if the column is no wall."""
    said, part = words.words_of(column.header), survey_part(column.header)
    if not column.is_numbers or (column.unit and not column.has_unit_of("length")):
        return None
    if said & (words.NOT_A_WALL | words.RATE | {"allowance"}):
        return None
    is_length = bool(said & words.WALL or column.unit)
    # With a word that we do not know, as in "Alarm thickness", the header settles nothing.
    is_plain = not {word for word in said if not word.isdigit()} - header_guesses.WALL_WORDS
    if said & words.REQUIRED or {"minimum", "design"} <= said or said == {"t", "minimum"}:
        return Said.REQUIRED if is_plain and (is_length or "minimum" in said) else Said.NOTHING
    if said & words.AS_BUILT:
        return Said.AS_BUILT if is_plain and "minimum" not in said else Said.NOTHING
    if said & {"average", "maximum"}:
        return Said.SUMMARY
    if part and not part.is_date:
        return Said.SPOT if part.is_bare else Said.MEASURED
    if said & words.COUNTED and not is_length:
        return None
    if not is_plain:
        return Said.NOTHING
    if said & words.MEASURED:
        return Said.MEASURED
    return Said.MINIMUM if "minimum" in said else Said.WALL if said & words.WALL else Said.NOTHING


def may_be_mils(wall: Profile) -> bool:
    """Whether it states no unit, and has whole numbers that are too large for inches."""
    return not wall.unit and wall.is_whole and middle(wall.numbers) >= _FEWEST_MILS


def survey_date_columns(column_map: ColumnMap) -> list[Profile]:
    """The columns that are yet to be mapped and could date a survey."""
    dates = [column for column in column_map.free if column.is_dates]
    past = [column for column in dates if middle(column.days) <= column_map.today]
    return [column for column in past if not words.words_of(column.header) & words.NOT_A_SURVEY]


def holds(rule: Array, inputs: Array) -> bool:
    """Whether a rule holds in nearly all the rows that have its inputs, and some do."""
    known = np.isfinite(inputs)
    return bool(known.any() and rule[known].mean() >= _NEARLY_ALL)


class Evidence:
    """`mm` has each column that may be a wall, and `readings` those taken for readings so far."""

    def __init__(self, column_map: ColumnMap, registered: Mapping[str, float]) -> None:
        """`registered` has the wall as built in mm of each component that a register lists."""
        self.column_map, sheet = column_map, column_map.sheet
        self.said = {c: said for c in column_map.free if (said := said_of(c)) is not None}
        self.mm = {column: in_millimetres(column, column_map.system) for column in self.said}
        if column_map.system == "US":
            walls = (c for c, said in self.said.items() if said is not Said.NOTHING)
            self.mm |= {c: self.mm[c] / 1000 for c in walls if may_be_mils(c)}
        self.readings: list[Profile] = []
        self.dates = survey_date_columns(column_map)
        # The first is a date that is given as the survey's, and the second any date at all.
        self.dated_outside = bool(survey_dates(sheet.above, sheet.name))
        self.dated_around = bool(dates_around(sheet.above, sheet.name))
        self.sizes, self.scheduled = self._schedule()
        self.names = next((c.texts for c in column_map.of("component")), [""] * len(self.sizes))
        self._registered = np.array([registered.get(name, np.nan) for name in self.names])

    def _schedule(self) -> tuple[Array, Array]:
        """Each row's pipe size, and the wall in mm that its schedule gives."""
        column_map, rows = self.column_map, len(self.column_map.sheet.columns[0].cells)
        sizes, schedules = np.full(rows, np.nan), np.full(rows, "", dtype=object)
        for name, read, values in (
            ("nps", read_size, sizes),
            ("nps [mm]", read_size, sizes),
            ("schedule", read_schedule, schedules),
        ):
            for column in column_map.of(name):
                for text in column.distinct:
                    with suppress(CellError):
                        unit = "mm" if "[mm]" in name else column.unit
                        values[column.texts == text] = read(text, unit)
        return sizes, pipe_sizes.wall(sizes, schedules)

    @property
    def is_dated(self) -> bool:
        return bool(self.dates) or self.dated_around

    @property
    def as_built(self) -> Array:
        built = self.column_map.one(BUILT)
        return self.mm[built] if built else np.fmax(self.scheduled, self._registered)

    @property
    def least_read(self) -> Array:
        return self.least(self.readings)

    def least(self, columns: list[Profile]) -> Array:
        return np.asarray(np.fmin.reduce([self.sizes * np.nan, *(self.mm[c] for c in columns)]))

    def saying(self, *said: Said) -> list[Profile]:
        """The columns that are yet to be mapped and whose headers say one of these."""
        free = [column for column in self.column_map.free if column not in self.readings]
        return [column for column in free if self.said.get(column) in said]

    def survey(self, column: Profile) -> str:
        """The survey that a header names: a date, a number, or a word such as "previous"."""
        if part := survey_part(column.header):
            return "previous" if part.survey in PREVIOUS else part.survey
        if found := next(dates_in(column.header), None):
            return found[1]
        said = words.words_of(column.header)
        if known := next((word for word in ("previous", *LATEST) if word in said), ""):
            return known
        # Any word names a survey that a wall and a date share, as "Baseline" may.
        rest = _own_words(column)
        others = self.mm if column.is_dates else self.dates
        return " ".join(sorted(rest)) if rest and rest in map(_own_words, others) else ""

    def has_its_date(self, column: Profile) -> bool:
        return is_date(self.survey(column))

    def dates_a_survey(self, column: Profile) -> bool:
        """A date under a header that we do not know may be the day that it was built."""
        said, column_map = words.words_of(column.header), self.column_map
        if said & words.SURVEY or said <= {"date", "year"} or self.survey(column):
            return True
        start, names = column_map.one("start_date"), column_map.of("component")
        is_later = start is not None and holds(column.days > start.days, column.days + start.days)
        several = bool(names) and column_map.count([*names, column]) > column_map.count(names)
        return (is_later or several) and not self.dated_outside

    def is_scheduled(self, column: Profile) -> bool:
        """Whether it holds the walls that pipe is made in."""
        wall = self.mm[column]
        if not np.isnan(self.scheduled).all():
            return holds(np.abs(wall - self.scheduled) <= _ROUNDING, wall + self.scheduled)
        # Any one number is near some schedule's wall, so only a close match of several counts.
        several = len(column.distinct) > 2 + np.isnan(self.sizes).all()
        pairs = zip(self.sizes[wall > 0].tolist(), wall[wall > 0].tolist(), strict=True)
        return (several or self._sameness(column) == 1) and all(
            pipe_sizes.is_made(*pair) for pair in pairs
        )

    def is_plate(self, column: Profile) -> bool:
        """Whether it holds several walls, all in whole millimetres or sixteenths of an inch."""
        wall = self.mm[column][self.mm[column] > 0]
        steps = (wall, wall / MM_PER_INCH * 16)
        return len(column.distinct) > 2 and any(np.allclose(s, s.round(), atol=0.01) for s in steps)

    def _sameness(self, column: Profile) -> float:
        """1 if it is the same all over each component and size, 0 if it never is, or NaN."""
        alike = self.column_map.of("component", "nps", "nps [mm]", BUILT)
        group = self.column_map.groups([other for other in alike if other is not column])
        cells = pd.DataFrame({"group": group, "wall": self.mm[column]}).dropna()
        groups = cells["group"].nunique()
        chances, changes = len(cells) - groups, len(cells.drop_duplicates()) - groups
        return 1 - changes / chances if chances > 1 else np.nan

    def repeats(self, column: Profile) -> bool:
        return self._sameness(column) >= _NEARLY_ALL

    def varies(self, column: Profile) -> bool:
        return self._sameness(column) <= 0.6

    def is_near_the_wall(self, column: Profile) -> bool:
        """Whether its cells could be readings of the wall that is known, or of any if none is."""
        wall, known = self.mm[column], np.fmax(self.as_built, self.least_read)
        if np.isnan(known).all():
            return ANY_WALL[0] <= middle(wall) <= ANY_WALL[1]
        low, high = _READING_SHARE
        return holds((wall >= low * known) & (wall <= high * known), wall + known)

    def take_turns(self, one: Profile, other: Profile) -> bool:
        """Whether each is sometimes the thinner, as spots are and successive surveys are not."""
        gap = self.mm[one] - self.mm[other]
        return bool(min((gap > 0).sum(), (gap < 0).sum()) >= max(1, np.isfinite(gap).sum() / 6))


def _own_words(column: Profile) -> frozenset[str]:
    return words.words_of(column.header) - header_guesses.WALL_WORDS - {"date"}
