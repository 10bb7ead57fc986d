"""Unused columns that look like a wall, a rate, a minimum or a survey date.

Leaving one out gives a scenario that runs and is wrong, so each must be mapped or ignored.
"""

from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np

from rbi_sim.constants import MM_PER_INCH, Array
from rbi_sim.construction import pipe_sizes
from rbi_sim.problems import Messages, UnusedColumn
from rbi_sim.reading.headers import IGNORE
from rbi_sim.reading.joins import rows_for
from rbi_sim.reading.profiles import Profile
from rbi_sim.reading.table import Conventions, Table
from rbi_sim.reading.table_reader import Section
from rbi_sim.reading.units import UnitSystem
from rbi_sim.scenario.plant.columns import header_words as words
from rbi_sim.scenario.plant.thickness.survey_dates import dates_in
from rbi_sim.scenario.plant.thickness.survey_headers import is_reading

# As shares of a wall that is known: what another wall may be, and what a reading usually is.
_WALL_SHARE, READING_SHARE = (0.05, 1.35), 0.7
# Where no wall is known, in mm. A fitting may be far heavier than its line.
ANY_WALL, _HEAVIEST_SHARE = (0.5, 300.0), 3.0
_FASTEST_LIKELY = 1.5  # mm/yr
_LARGEST_ALLOWANCE = 6.5  # mm
_WALLS = ("thickness", "min_thickness", "measured_thickness", "corrosion_allowance")


def doubt_unused(
    sections: Iterable[tuple[str, Section]],
    components: Table,
    readings: Table,
    conventions: Conventions,
    today: int,
    messages: Messages,
) -> None:
    """`sections` has each part of a components or readings table, after which of those it is."""
    for role, section in sections:
        table = section.table
        if not section.unused or not len(table):
            continue
        given = {
            name
            for source in (components, readings)
            for name in source.values
            if name in (*_WALLS, "corrosion_rate", "start_date") and source.given(name).any()
        }
        given |= {name for name in ("date",) if name in table.headers}
        sample = table.only(np.arange(len(section.unused[0].cells)))
        known = _known_wall(sample, components)
        given |= {"thickness"} if components.given("schedule").any() else set()
        system = None if conventions.require_units else conventions.system
        for column in section.unused:
            if column.is_dates and middle(column.days) > today:
                continue
            kind, choices = could_be(column, known, given, system, surveys=role == "readings")
            if not choices:
                continue
            where = replace(table.location, row=table.header_row, column=column.header)
            lacking = choices[0] not in given and not choices[0].startswith("previous")
            messages.unused.append(
                UnusedColumn(where, role, kind, choices, lacking, column.samples)
            )
            messages.doubt(
                where,
                f"it is not used, but looks like {kind} ({'; '.join(column.samples)}). Under "
                f'[input.headers.{role}], set "{" ".join(column.header.split())}" to one of: '
                f"{', '.join(dict.fromkeys([*choices, IGNORE]))}",
            )


def _known_wall(table: Table, components: Table) -> Array:
    """For each row, the thickest wall in mm that is known of it."""
    walls = [table[n] for n in table.values if is_reading(n)] + [np.full(len(table), np.nan)]
    owner = rows_for(table["component"], components["component"])
    for source, rows in ((table, np.arange(len(table))), (components, owner)):
        sized = source["thickness"]
        if source.given("nps").any():
            sized = np.fmax(sized, pipe_sizes.wall(source["nps"], source["schedule"]))
        walls.append(np.append(sized, np.nan)[rows])
    return np.asarray(np.fmax.reduce(walls))


def could_be(
    column: Profile,
    known: Array,
    given: Collection[str],
    system: UnitSystem | None,
    *,
    surveys: bool,
) -> tuple[str, tuple[str, ...]]:
    """What a column looks like, in words, and our columns that it could be, likeliest first.

    Args:
        column: The column.
        known: For each row, a wall in mm to hold its cells against, or NaN.
        given: Our columns that something else gives already.
        system: The units of a column that states none, if that is known.
        surveys: Whether its table is one of readings.
    """
    said = words.words_of(column.header)
    if column.is_dates:
        return "a survey's date", _dates(said, given, surveys=surveys)
    if not column.is_numbers or not (column.numbers > 0).any():
        return "", ()
    rates = ("corrosion_rate", "external_corrosion_rate")
    rates = rates[::-1] if said & {"external", "cui"} else rates
    named = said & words.RATE and not column.unit and not said & words.NOT_A_WALL - {"loss"}
    if column.has_unit_of("rate") or named:
        return "a corrosion rate", rates
    if said & {"loss", "lost", "pit"} and "measured_thickness" not in given:
        is_metal = column.has_unit_of("length") or said & {"wall", "metal", "thickness", "depth"}
        return "a loss of wall, which counts only as a reading", (IGNORE,) * bool(is_metal)
    if (column.unit and not column.has_unit_of("length")) or said & words.NOT_A_WALL:
        return "", ()
    named = said & (words.WALL | words.REQUIRED | words.MEASURED | words.AS_BUILT | {"minimum"})
    if not (said & words.WALL or column.unit) and said & words.COUNTED:
        return "", ()
    # Whole numbers with no unit are mostly counts, but may be a wall or a minimum that is lacking.
    vague = not (named or column.unit)
    if (
        vague
        and column.is_whole
        and ({"thickness", "min_thickness"} <= {*given} or _counts(column))
    ):
        return "", ()
    wall = in_millimetres(column, system)
    share = middle(wall / known)
    heaviest = _HEAVIEST_SHARE if named else _WALL_SHARE[1]
    fits = ANY_WALL[0] <= middle(wall) <= ANY_WALL[1] and not share > heaviest
    slow = middle(column.values("rate", system or "SI")) < _FASTEST_LIKELY
    rated = rates[:1] if vague and slow and "corrosion_rate" not in given else ()
    if not fits or (share < _WALL_SHARE[0] and not said & words.WALL):
        return "a corrosion rate", rated
    dated = [f"reading {day}" for _, day in dates_in(column.header) if surveys]
    return "a wall", (*dated, *_walls(said, wall, share, given, surveys=surveys), *rated)


def _dates(said: frozenset[str], given: Collection[str], *, surveys: bool) -> tuple[str, ...]:
    if said & words.NOT_A_SURVEY:
        return ()
    if not surveys:
        return (IGNORE,) if said & words.SURVEY and "measured_thickness" not in given else ()
    start = () if "start_date" in given else ("start_date",)
    read = ("previous date", "date") if "date" in given else ("date", "previous date")
    return (*read, *start) if said & words.SURVEY or "date" not in given else (*start, *read)


def _walls(
    said: frozenset[str], wall: Array, share: float, given: Collection[str], *, surveys: bool
) -> list[str]:
    likelihood = {
        "min_thickness": bool(said & (words.REQUIRED | {"minimum"})) + (share < 0.95) / 2,
        "measured_thickness": bool(said & words.MEASURED) + (not share < READING_SHARE) / 2,
        "thickness": bool(said & words.AS_BUILT) + (share >= 1) * 0.6,
        "corrosion_allowance": (share < 0.3) * 0.6,
        "previous reading": 1.1 * ("previous" in said),
    }
    if middle(wall) > _LARGEST_ALLOWANCE:
        del likelihood["corrosion_allowance"]
    if not surveys:
        del likelihood["measured_thickness"], likelihood["previous reading"]
    return sorted(likelihood, key=lambda name: 0.4 * (name in given) - likelihood[name])


def _counts(column: Profile) -> bool:
    """Whether it numbers the rows."""
    return len(column.numbers) > 2 and bool((np.diff(column.numbers) == 1).all())


def in_millimetres(column: Profile, system: UnitSystem | None) -> Array:
    """To compare columns only: with no unit known, small numbers are taken for inches."""
    if system or column.has_unit_of("length"):
        return column.values("length", system or "SI")
    return column.numbers * (MM_PER_INCH if middle(column.numbers) < 1.5 else 1)


def middle(values: Array) -> float:
    """The median of those that are numbers, or NaN."""
    values = values[np.isfinite(values)]
    return float(np.median(values)) if len(values) else np.nan
