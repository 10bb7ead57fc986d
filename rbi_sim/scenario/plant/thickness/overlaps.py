"""Readings tables that use the same names, as a sheet for each vessel does with "Shell"."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from rbi_sim.problems import Location, Messages
from rbi_sim.reading.cells import is_blank
from rbi_sim.reading.headers import title
from rbi_sim.reading.table import Table
from rbi_sim.reading.table_reader import Section
from rbi_sim.scenario.plant.thickness.survey_dates import dates_in

Value = TypeVar("Value")
# A name that any vessel could have for one of its parts or locations.
_PART = re.compile(
    r"(?i)((top|bottom|btm|upper|lower|north|south|east|west|left|right|front|rear|dished|shell|"
    r"head|end|nozzle|manway|course|strake|ring|boot|channel|cone|roof|floor|plate|cml|tml|point|"
    r"pt)s?[\s._#-]*)+([a-z]?\d{0,3})|[a-z]?\d\d?"
)


def reference_of(location: Location) -> str:
    """A table's name in the settings that are given table by table."""
    name = location.file.replace("\\", "/").rpartition("/")[2]
    return f"{name}#{location.sheet}" if location.sheet else name


def set_for(location: Location, settings: Mapping[str, Value]) -> Value | None:
    """What a setting gives for a table, by its sheet or else by its file."""
    names = [reference_of(location), f"{location.file}#{location.sheet}", location.sheet]
    names += [location.file, reference_of(replace(location, sheet=""))]
    return next((settings[name] for name in names if name and name in settings), None)


def of_equipment(table: Table, equipment: Mapping[str, str]) -> Table:
    """The table, with its names after the tag that `input.equipment` gives it, if any."""
    tag = set_for(table.location, equipment)
    if not tag:
        return table
    names = np.where(table.given("component"), f"{tag} " + table["component"], "")
    values = {"component": names, "equipment": np.full(len(table), tag, dtype=object)}
    return replace(table, values=table.values | values, headers={"equipment": ""} | table.headers)


def doubt_shared_parts(
    sections: Sequence[Section], equipment: Mapping[str, str], messages: Messages
) -> None:
    """Tables whose names and titles differ only in their dates are surveys of the same thing."""
    unnamed = [part for part in sections if set_for(part.table.location, equipment) is None]
    if len(unnamed) < 2:
        return
    owners: dict[str, set[str]] = {}
    for section in unnamed:
        heading = _undated(section)
        for name in filter(_PART.fullmatch, set(section.table["component"])):
            owners.setdefault(name, set()).add(heading)
    for table in (section.table for section in unnamed):
        if shared := sorted(n for n in set(table["component"]) if len(owners.get(n, ())) > 1):
            messages.doubt(
                table.location,
                "another table has parts of the same names, and they are taken as one. Give each "
                "table its tag under [input.equipment], as "
                f'"{reference_of(table.location)}" = "V-1"',
                shared,
            )


def _undated(section: Section) -> str:
    above = (title(cell) for row in section.above for cell in row if not is_blank(cell))
    text = " ".join([reference_of(section.table.location), *above])
    for _, day in dates_in(text):
        text = text.replace("_", " ").replace(day, "")
    return text


def doubt_repeats(tables: Sequence[Table], messages: Messages) -> None:
    """The tables have a row for each reading."""
    seen: dict[tuple[object, ...], float] = {}
    for table in tables if len(tables) > 1 else ():
        columns = (table[name].tolist() for name in ("component", "location", "mechanism", "date"))
        own = dict(zip(zip(*columns, strict=True), table["measured_thickness"], strict=True))
        if names := [key[0] for key, wall in own.items() if abs(seen.get(key, wall) - wall) > 0]:
            messages.doubt(
                table.location,
                "an earlier table has another reading of the same location on the same day, and "
                "the two are taken as one wall. If they are different places, name each",
                names,
            )
        seen |= own
