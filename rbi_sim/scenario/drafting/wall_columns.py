"""Which columns are the wall as built, the minimum and the readings.

Where the header and the cells together do not settle it, it is asked.
"""

import re

import numpy as np

from rbi_sim.reading.profiles import Profile
from rbi_sim.scenario.drafting import header_guesses
from rbi_sim.scenario.drafting.column_map import ColumnMap
from rbi_sim.scenario.drafting.survey_pairs import date_readings
from rbi_sim.scenario.drafting.wall_evidence import (
    BUILT,
    LEAST,
    READ,
    Evidence,
    Said,
    holds,
    may_be_mils,
)
from rbi_sim.scenario.plant.columns import header_words as words
from rbi_sim.scenario.plant.register.unused_columns import READING_SHARE, middle

_UNSURE = (Said.WALL, Said.MINIMUM, Said.SUMMARY, Said.NOTHING)


def has_readings(walls: Evidence) -> bool:
    """Whether the sheet is worth reading as a survey, before its rows have names."""
    if walls.saying(Said.MEASURED) or len(walls.saying(Said.SPOT)) > 1:
        return True
    unsure = [c for c in walls.saying(*_UNSURE) if c.unit or not c.is_whole]
    unsure = [column for column in unsure if walls.is_near_the_wall(column)]
    if any(map(walls.has_its_date, unsure)):
        return True
    built = [c for c in walls.said if walls.said[c] is Said.AS_BUILT or _is_as_built(walls, c)]
    unsure = [column for column in unsure if column not in built]
    # A register has a row for each name. A survey has several, which differ in their wall.
    columns = walls.column_map.sheet.columns
    names = [c for c in columns if c.filled.all() and not (c.is_numbers or c.is_dates)]
    is_list = any(len(column.distinct) == len(column.cells) for column in names)
    if not is_list and any(len(column.distinct) > len(column.cells) / 2 for column in unsure):
        return "component_type" not in walls.column_map.chosen or walls.is_dated
    thickest = np.fmax.reduce([walls.scheduled, *(walls.mm[column] for column in built)])
    unsure = [c for c in unsure if not middle(walls.mm[c] / thickest) < READING_SHARE]
    # Under a header that we do not know, bare years are likelier to be those of building.
    dates = [c for c in walls.dates if np.isnan(c.numbers).all() or walls.dates_a_survey(c)]
    return bool(unsure and (dates or walls.dated_around))


def _is_as_built(walls: Evidence, column: Profile) -> bool:
    is_plate = walls.said[column] is Said.WALL and walls.is_plate(column)
    return is_plate or walls.is_scheduled(column)


def map_walls(walls: Evidence, *, surveys: bool) -> None:
    """`surveys` says that the sheet is one of readings, and not a register."""
    column_map = walls.column_map
    for name, said in ((BUILT, Said.AS_BUILT), (LEAST, Said.REQUIRED)):
        if named := walls.saying(said):
            column_map.chosen[name] = [
                min(named, key=lambda c: header_guesses.rank(c.header, name))
            ]
    if surveys:
        _named_readings(walls)
    _unnamed_wall_as_built(walls)
    for column in walls.saying(Said.WALL):
        _thickness(walls, column, surveys=surveys)
    if surveys:
        _unnamed_readings(walls)
    for column in walls.saying(Said.MINIMUM):
        _minimum(walls, column, surveys=surveys)
    _pass_over_derived(walls)
    _ask_of_contradictions(walls)
    if surveys:
        date_readings(walls)
    elif not np.isnan(walls.as_built).all():
        surveyed = [c for c in walls.dates if words.words_of(c.header) & words.SURVEY]
        column_map.passed |= dict.fromkeys(surveyed, "no reading goes with it")


def ask_of_mils(column_map: ColumnMap) -> None:
    """Ask for the unit of each wall that may be in mils. In SI, only a title can suggest that."""
    above = " ".join(str(cell) for row in column_map.sheet.above for cell in row)
    if column_map.system == "SI" and not re.search(r"(?i)\bmils\b", above):
        return
    for name, columns in list(column_map.chosen.items()):
        is_wall = name in (BUILT, LEAST, READ) or re.match(r"(\w+ )?reading", name)
        if is_wall and "[" not in name and all(map(may_be_mils, columns)):
            del column_map.chosen[name]
            why = "it states no unit, and its numbers are too large for inches"
            for column in columns:
                column_map.ask(column, why, f"{name} [mils]", f"{name} [mm]")


def _named_readings(walls: Evidence) -> None:
    for column in walls.saying(Said.MEASURED):
        # A first survey may copy the wall as built, and then its header has its date.
        enough = len(column.distinct) > 2 or walls.repeats(column)
        if enough and walls.is_scheduled(column) and not walls.has_its_date(column):
            why = "its header suggests a reading, but its cells are the walls of schedules"
            walls.column_map.ask(column, why, BUILT, READ)
    walls.readings = walls.saying(Said.MEASURED)
    spots = [column for column in walls.saying(Said.SPOT) if walls.is_near_the_wall(column)]
    if len(spots) > 1 and not walls.readings:
        walls.readings = spots


def _unnamed_wall_as_built(walls: Evidence) -> None:
    unnamed = walls.saying(Said.NOTHING)
    found = [c for c in unnamed if walls.is_scheduled(c) and not walls.has_its_date(c)]
    if len(found) != 1 or BUILT in walls.column_map.chosen or walls.saying(Said.WALL):
        return
    others = [walls.mm[c] for c in (*walls.readings, *unnamed) if walls.varies(c)]
    own = np.where(walls.mm[found[0]] > 0, walls.mm[found[0]], np.nan)  # A 0 is an empty cell.
    if not any(middle(other / own) > 1.05 for other in others):
        walls.column_map.chosen[BUILT] = found


def _thickness(walls: Evidence, column: Profile, *, surveys: bool) -> None:
    """Place a column that is headed "Thickness", and no more."""
    column_map, wall, least = walls.column_map, walls.mm[column], walls.least_read
    has_built, is_under = BUILT in column_map.chosen, middle(wall / walls.as_built) < 0.97
    has_date = len(walls.dates) > len(set(map(walls.survey, walls.readings)))
    tops_readings = holds(wall >= least, wall + least) and not (walls.varies(column) or has_date)
    is_built = not is_under and (_is_as_built(walls, column) or tops_readings or not surveys)
    is_read = walls.varies(column) or (
        (is_under or "location" in column_map.chosen) and not walls.repeats(column)
    )
    is_read &= (has_date or not walls.readings) and walls.is_near_the_wall(column)
    if is_built and not has_built:
        column_map.chosen[BUILT] = [column]
    elif surveys and is_read and not is_built:
        walls.readings.append(column)
    elif surveys:
        choices = (BUILT, READ) if walls.repeats(column) and not has_built else (READ, BUILT)
        column_map.ask(column, "it may be a reading or the wall as built", *choices, LEAST)
    elif not has_built:
        why = "it is less than the wall of its schedule. If it is a reading, it needs a date"
        column_map.ask(column, why, BUILT, LEAST)


def _unnamed_readings(walls: Evidence) -> None:
    has_wall = not np.isnan(np.fmax(walls.as_built, walls.least_read)).all()
    found = [
        column
        for column in walls.saying(Said.NOTHING, Said.SPOT, Said.MINIMUM)
        if walls.is_near_the_wall(column)
        and not words.words_of(column.header) & (words.REQUIRED | words.AS_BUILT)
    ]
    paired = {walls.survey(column) for column in walls.dates} - {""}
    dated = [c for c in found if walls.has_its_date(c) or walls.survey(c) in paired]
    dated = [column for column in dated if not walls.repeats(column)]
    walls.readings += dated
    found = [c for c in found if c not in dated and "minimum" not in words.words_of(c.header)]
    found = [c for c in found if (has_wall or c.unit) and walls.varies(c) and walls.is_dated]
    together = [*(c for c in walls.readings if not walls.has_its_date(c)), *found]
    are_spots = all(any(walls.take_turns(c, other) for other in together) for c in found)
    are_spots &= len(together) > 2 and len(walls.dates) < 2
    one_a_date = len(together) == max(len(walls.dates), 1) and not dated
    if are_spots or (one_a_date and not walls.saying(Said.MINIMUM, Said.SUMMARY)):
        walls.readings += found


def _minimum(walls: Evidence, column: Profile, *, surveys: bool) -> None:
    """Place a "Min thickness", which may be the least that is allowed or that was measured."""
    column_map, wall, least = walls.column_map, walls.mm[column], walls.least_read
    share, has_summaries = middle(wall / least), bool(walls.saying(Said.SUMMARY))
    lacks_latest = surveys and all(walls.survey(c) == "previous" for c in walls.readings)
    is_well_under = share < 0.85 and not has_summaries and not lacks_latest
    if len(walls.readings) > 1 and holds(np.abs(wall - least) < 1e-6, wall + least):
        column_map.passed[column] = "it is the least of the readings beside it"
    elif required := column_map.one(LEAST):
        if lacks_latest and not walls.repeats(column) and middle(wall / walls.mm[required]) > 1:
            walls.readings.append(column)
    elif not surveys or is_well_under or (share < 1 and walls.repeats(column)):
        column_map.chosen[LEAST] = [column]
    elif has_summaries and lacks_latest and walls.varies(column):
        walls.readings.append(column)
    else:
        choices = (READ, LEAST) if lacks_latest and not walls.repeats(column) else (LEAST, READ)
        column_map.ask(
            column, "it may be the least that was measured, or that is allowed", *choices
        )


def _pass_over_derived(walls: Evidence) -> None:
    least, loss = walls.least_read, walls.as_built - walls.least_read
    for column in walls.saying(Said.SUMMARY):
        if holds(walls.mm[column] >= least, walls.mm[column] + least):
            walls.column_map.passed[column] = "the least reading counts"
    for column in walls.saying(Said.NOTHING):
        gap = np.abs(walls.mm[column] - loss)
        if holds(gap < 0.03, gap) and not walls.repeats(column):
            walls.column_map.passed[column] = "it is the wall as built less the reading"


def _ask_of_contradictions(walls: Evidence) -> None:
    column_map = walls.column_map
    built, least = column_map.one(BUILT), column_map.one(LEAST)
    if least and middle(walls.mm[least] / walls.as_built) >= 1:
        column_map.ask(least, "it is no thinner than the wall as built", LEAST, BUILT)
    elif built and middle(walls.least_read / walls.mm[built]) > 1.25:
        why = "the readings are far thicker than it"
        column_map.ask(built, why, LEAST, BUILT, "corrosion_allowance")
    elif built and not least and middle(walls.mm[built] / walls.scheduled) < 0.8:
        column_map.ask(built, "it is far under the wall of its schedule", LEAST, BUILT)
