"""The readings table: a row for each reading, or a column for each survey."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.construction import specifications
from rbi_sim.days import to_date, to_day
from rbi_sim.problems import Location, Messages
from rbi_sim.reading.cells import CellError
from rbi_sim.reading.columns import fold
from rbi_sim.reading.dates import DateReader, orders_proved
from rbi_sim.reading.headers import Mapped
from rbi_sim.reading.joins import stacked
from rbi_sim.reading.reader import Reader
from rbi_sim.reading.table import MISSING_COLUMN, Provenance, Table
from rbi_sim.reading.table_reader import Section
from rbi_sim.scenario.plant.columns.components import COMPONENTS
from rbi_sim.scenario.plant.columns.history import READINGS
from rbi_sim.scenario.plant.thickness import overlaps
from rbi_sim.scenario.plant.thickness.overlaps import reference_of, set_for
from rbi_sim.scenario.plant.thickness.survey_dates import survey_dates
from rbi_sim.scenario.plant.thickness.survey_headers import (
    DATE,
    LATEST,
    PREVIOUS,
    SurveyHeaders,
    is_date,
    is_reading,
    survey_of,
)
from rbi_sim.scenario.settings.value_types import TableReference

NO_DATE = "these readings have no date"
_OWN = {column.name: column for column in READINGS if not column.family}
_BY_NAME = {column.name: column for column in READINGS}
# Where the locations of one component differ, the largest of these is the safe one.
_LARGEST_COUNTS = (
    "corrosion_rate",
    "external_corrosion_rate",
    "pressure",
    "design_temperature",
    "operating_temperature",
    "inside_diameter",
    "structural_thickness",
    "cof_area",
    "cof_financial",
    "injection_point",
    "dead_leg",
)


def read_readings(
    references: Sequence[TableReference],
    mapping: Mapped,
    reader: Reader,
    dates: Mapping[str, date],
    equipment: Mapping[str, str],
    *,
    alone: bool,
) -> tuple[Table | None, list[Section]]:
    """A row for each reading and for each location that has none; and the tables as they were.

    `dates` has the day of a table that gives none, by its file or sheet, or under "" for any.
    `equipment` has, in the same way, the tag of a table that names only parts.
    `alone` says that there is no components table, so this one's columns must all be usable.
    """
    columns = [replace(c, lenient=True) if c.family and not alone else c for c in READINGS]
    vocabulary = SurveyHeaders(columns, mapping, shared=len(references) > 1)
    files = [reader.sections(reference, "readings", vocabulary) for reference in references]
    sections = [section for parts in files for section in parts]
    if not all(files):
        return None, sections
    present = {fold(text) for section in sections for text in section.table.headers.values()}
    for header, _ in vocabulary.surveyed.values():
        if not any(text.startswith(fold(header)) for text in present):
            where = replace(sections[0].table.location, column=header)
            reader.messages.problem(where, "the scenario maps this column, but it is not here")
    surveys = [section for section in sections if not is_register(section.table, reader.messages)]
    tables = [_as_readings(section, dates, reader) for section in surveys]
    read = [table for table in tables if table is not None]
    if len(read) < len(tables):
        return None, sections
    if alone:
        overlaps.doubt_shared_parts(surveys, equipment, reader.messages)
    read = [overlaps.of_equipment(table, equipment) for table in read]
    overlaps.doubt_repeats(read, reader.messages)
    return stacked(read) if read else Table.empty(READINGS), sections


def is_register(table: Table, messages: Messages) -> bool:
    """Whether a table listed under `readings` has turned out to be one of components.

    A draft lists it there while it asks if a column holds readings, and the answer may be no.
    """
    if "location" in table.headers or any(map(is_reading, table.headers)):
        return False
    return "thickness" in table.mapped or (messages.strict and "thickness" not in table.headers)


def _as_readings(section: Section, dates: Mapping[str, date], reader: Reader) -> Table | None:
    messages, table = reader.messages, section.table
    surveys: dict[str, list[str]] = {}
    for name in filter(is_reading, table.headers):
        surveys.setdefault(survey_of(name), []).append(name)
    if not surveys and "thickness" in table.mapped:  # It lists locations that are yet to be read.
        return replace(table, columns=_BY_NAME)
    if not surveys:
        messages.problem(
            replace(table.location, row=table.header_row, column="measured_thickness"),
            f"{MISSING_COLUMN}; or head each survey's column with its date. Here, thickness is "
            "the wall as built",
        )
        return None
    dated = _date_columns(table, list(surveys))
    undated = [label for label in surveys if label not in dated and not is_date(label)]
    days: dict[str, tuple[Array | None, str]] = {}
    for label, spots in surveys.items():
        where = replace(table.location, row=table.header_row, column=table.headers[spots[0]])
        if label in dated:
            days |= dict.fromkeys(spots, (table[dated[label]], dated[label]))
            continue
        if label not in undated:
            day = _day(label, list(surveys), where, "in the headers", reader)
        elif _is_one_visit(label) or len(surveys) == 1:
            day = _day_of_table(section, dates, where, reader)
        else:
            day = None
            mend = 'Add a column for it, or map them with it, as "reading 2019-06-03"'
            messages.problem(where, f"{NO_DATE}. {mend}")
        every = None if day is None else np.full(len(table), day)
        days |= {spot: (every, "" if label in undated else spot) for spot in spots}
    for name in table.headers:
        if (name.startswith(DATE) or name == "date") and name not in dated.values():
            messages.warn(f'{table.location}: "{table.headers[name]}" dates no column of readings')
    if any(day is None for day, _ in days.values()):
        return None
    keys = ("component", "location", "mechanism", "date")
    repeats = pd.DataFrame({name: table[name] for name in keys}).duplicated().to_numpy()
    if len(days) > 1 and repeats.any():
        messages.warn(
            f"{table.location}: several rows have one location, and are taken as one wall, whose "
            "thinnest reading counts. If they are different places, name each",
            table["component"][repeats],
        )
    _doubt_blank_locations(table, messages)
    return _one_row_a_reading(table, days, messages)


def _doubt_blank_locations(table: Table, messages: Messages) -> None:
    """A report may name a location only once. Its later readings would be kept apart from it."""
    if not messages.strict or "location" not in table.headers:
        return
    named, owner = table.given("location"), table["component"]
    under = np.flatnonzero(named[:-1] & ~named[1:] & (owner[:-1] == owner[1:])) + 1
    if len(under):
        messages.problem_in_rows(
            table.cell(int(under[0]), "location"),
            "this cell is empty, under a location of the same component. If it is that location, "
            "fill the column down. If not, give it a name of its own",
            table.rows[under].tolist(),
        )


def _is_one_visit(label: str) -> bool:
    """Several readings of one visit, as round a pipe, may share one date."""
    return not label or label.isdecimal() or label in LATEST


def _date_columns(table: Table, surveys: list[str]) -> dict[str, str]:
    """For each survey that has one, the column of its dates."""
    found = {label: DATE + label for label in surveys if DATE + label in table.headers}
    free = [n for n in table.headers if n.startswith(DATE) or n == "date"]
    free = [name for name in free if name not in found.values()]
    left = [label for label in surveys if label not in found and not is_date(label)]
    for label in left:
        # "Current" readings go with the "last" date, and "prior" ones with the "previous".
        alike = PREVIOUS if label in PREVIOUS else LATEST if _is_one_visit(label) else ()
        fitting = [name for name in free if survey_of(name) in alike]
        if "date" in free and _is_one_visit(label):
            found[label] = "date"
        elif len(fitting) == 1 and not (label in LATEST and len({*LATEST} & {*left}) > 1):
            found[label] = fitting[0]
        elif len(free) == len(surveys) == 1:
            found[label] = free[0]
    return found


def _day(text: str, others: list[str], where: Location, part: str, reader: Reader) -> float | None:
    style = reader.conventions
    read = DateReader(style.date_order, orders_proved(others), latest_year=style.latest_year)
    try:
        day = read(text)
    except CellError as error:
        reader.messages.problem(where, str(error))
        return None
    for assumption in sorted(read.assumptions):
        reader.messages.assume(f"{replace(where, row=None, column='')}, {part}: {assumption}")
    return float(day)


def _day_of_table(
    section: Section, dates: Mapping[str, date], where: Location, reader: Reader
) -> float | None:
    """From a setting for this table, or else from the file, or else from `[defaults]`."""
    if given := set_for(where, dates):
        return float(to_day(given))
    table, written = section.table.location, survey_dates(section.above, where.sheet)
    days = {_day(text, written, where, "above the header", reader) for text in written}
    if None in days:
        return None
    if len(days) == 1 and (day := days.pop()) is not None:
        reader.messages.assume(
            f"{table}: its readings are dated {to_date(day)}, from above the header or from the "
            "sheet's name"
        )
        return day
    if "" in dates and not written:
        reader.messages.assume(f"{table}: its readings are dated {dates['']}, from [defaults]")
        return float(to_day(dates[""]))
    reader.messages.problem(
        where,
        f"{NO_DATE}{' but ' + ' or '.join(written) if written else ''}. Add a date column, map "
        f'yours, or give the day under [input.survey_dates], as "{reference_of(where)}" = '
        "2026-05-04",
    )
    return None


def _one_row_a_reading(
    table: Table, dates: dict[str, tuple[Array | None, str]], messages: Messages
) -> Table:
    surveys, size = list(dates), len(table)
    readings = np.array([table[name] for name in surveys]).reshape(len(surveys), size)
    days = np.array([days for days, _ in dates.values()]).reshape(len(surveys), size)
    for read, day, (_, column) in zip(readings, days, dates.values(), strict=True):
        table.refuse(messages, ~np.isnan(read) & np.isnan(day), column, "a reading needs a date")
    kept = ~np.isnan(readings) & ~np.isnan(days)
    kept[0] |= ~kept.any(axis=0)
    row, survey = np.nonzero(kept.T)
    # The spots that a row has on one day are one reading, the least.
    order = np.lexsort((readings[survey, row], days[survey, row], row))
    row, survey = row[order], survey[order]
    least = np.append(True, (np.diff(row) != 0) | (np.diff(days[survey, row]) != 0))[: len(row)]
    row, survey = row[least], survey[least]
    known = {name: values for name, values in table.values.items() if name in _BY_NAME}
    long = replace(table, columns=_BY_NAME, values=known, unreadable={}).only(row)
    long.headers = {name: text for name, text in table.headers.items() if name in _BY_NAME}
    long.unreadable = {n: mask[row] for n, mask in table.unreadable.items() if n in known}
    for name, values, columns in (
        ("measured_thickness", readings, surveys),
        ("date", days, [column for _, column in dates.values()]),
    ):
        long.values[name] = values[survey, row]
        origins = tuple(replace(table.location, column=table.headers.get(c, "")) for c in columns)
        long.gathered[name] = Provenance(origins, survey, long.rows)
    return long


def components_in(readings: Table, messages: Messages) -> Table:
    """A row for each component, with the component columns that the readings table has."""
    owner, names = pd.factorize(readings["component"])
    first = np.unique(owner, return_index=True)[1]
    table = Table(readings.location, {c.name: c for c in COMPONENTS}, readings.rows[first])
    table.values["component"], table.header_row = (
        np.asarray(names, dtype=object),
        readings.header_row,
    )
    table.headers["component"] = readings.headers.get("component", "component")
    for name in readings.values:
        if name in _OWN:
            continue
        given, values = readings.given(name), readings[name]
        rank, rule = _ranked(name, values, owner)
        order = np.lexsort((-np.where(given, rank, -np.inf), owner))
        chosen = order[np.searchsorted(owner[order], np.arange(len(names)))]
        differs = given & (values != values[chosen][owner])
        if rule and differs.any():
            messages.warn(
                f"{readings.location}: a component's locations differ in {name}, and {rule} "
                "stands for all",
                readings["component"][differs],
            )
        elif differs.any():
            readings.refuse(
                messages,
                differs,
                name,
                "another location of this component has another value. Make them agree, or give "
                "these locations a component of their own",
            )
        table.values[name], table.headers[name] = values[chosen], readings.headers[name]
        table.gathered[name] = readings.provenance(name)[chosen]
        if name in readings.unreadable:
            table.unreadable[name] = np.bincount(owner, readings.unreadable[name]) > 0
    return table


def _ranked(name: str, values: Array, owner: Array) -> tuple[Array, str]:
    """Which row's value to prefer, the higher the better, and that rule in words."""
    if name in _LARGEST_COUNTS:
        return values, "the highest"
    codes, words = pd.factorize(values, sort=True)
    if name == "specification":
        return np.array([_weakness(word) for word in words])[codes], "the weakest that is listed"
    if name == "component_type":
        pair = pd.factorize(owner * len(words) + codes)[0]
        return np.bincount(pair)[pair] - codes / len(words), "the commonest"
    if name == "piping_class":
        return -codes, "the strictest"
    return np.zeros(len(values)), ""


def _weakness(text: str) -> float:
    found = specifications.find(text)
    # Of two alike, the one with more tables behind it serves better.
    return (
        found.has_allowable / 10 - found.yield_strength - found.tensile_strength if found else -1e9
    )
