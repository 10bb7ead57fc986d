"""Reads a plant's tables, and joins those that describe its components."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from rbi_sim.days import to_date, to_day
from rbi_sim.formulas.long_tables import LongTables
from rbi_sim.problems import Messages
from rbi_sim.reading.columns import Column, day
from rbi_sim.reading.headers import Vocabulary
from rbi_sim.reading.joins import stacked
from rbi_sim.reading.reader import Reader
from rbi_sim.reading.table import Table
from rbi_sim.reading.table_reader import Section
from rbi_sim.scenario.plant.columns.components import COMPONENTS
from rbi_sim.scenario.plant.columns.history import (
    EVENTS,
    GRADE,
    GRADE_REQUIREMENTS,
    INSPECTIONS,
    MECHANISM,
    READINGS,
)
from rbi_sim.scenario.plant.register.field_results import with_field_results
from rbi_sim.scenario.plant.register.precedence import SETTABLE, joined_components
from rbi_sim.scenario.plant.register.riskwise import read_riskwise
from rbi_sim.scenario.plant.register.settings_tables import table_of_settings, with_defaults
from rbi_sim.scenario.plant.register.unused_columns import doubt_unused
from rbi_sim.scenario.plant.thickness.survey_tables import is_register, read_readings
from rbi_sim.scenario.settings.own_tables import process_tables, shipped_tables
from rbi_sim.scenario.settings.schema import Settings
from rbi_sim.scenario.settings.settings_files import RawSettings
from rbi_sim.scenario.settings.value_types import TableReference

_SURVEY_DAY = day("date", "The day of a readings table that gives none.")


@dataclass(frozen=True)
class PlantTables:
    components: Table
    inspections: Table
    events: Table
    readings: Table
    # By component, the cells set for its equipment, unit or plant that wait on what it implies.
    defaults: Table
    grades: Table | None = None
    process: LongTables = field(default_factory=shipped_tables)


def read_plant_tables(settings: Settings, raw: RawSettings, reader: Reader) -> PlantTables | None:
    """None, with the reasons among the messages, if the components cannot be made."""
    messages = reader.messages
    defaults = table_of_settings(
        {("defaults",): settings.defaults}, [*SETTABLE, MECHANISM, GRADE, _SURVEY_DAY], raw, reader
    )
    readings, surveys = _readings(settings, raw, defaults, reader)
    registers: list[Table | None] = []
    references = settings.components or ()
    if settings.input.layout == "riskwise" and references:
        registers, measured = read_riskwise(references[0], settings.columns.components, reader)
        if readings is not None and len(readings) and len(measured):
            messages.warn("Minimum Measured Thickness is not used, since there is a readings table")
        elif readings is not None and len(measured):
            readings = measured
        files = _registers(references[1:], settings, reader, joins=True)
    else:
        files = _registers(references, settings, reader, joins=len(references) > 1)
    registers += [stacked([part.table for part in parts]) if parts else None for parts in files]
    registers += [part.table for part in surveys if is_register(part.table, messages)]
    inspections, events = (
        _history(role, columns, settings, defaults, reader)
        for role, columns in [("inspections", INSPECTIONS), ("events", EVENTS)]
    )
    inspections = with_field_results(inspections, settings.field_results, reader)
    own = settings.grade_table
    grades = None if own is None else reader.table(own, "grade_table", GRADE_REQUIREMENTS)
    process = process_tables(settings.own_tables, raw, reader)

    read = [table for table in registers if table is not None]
    is_whole = len(read) == len(registers) and (readings is not None or bool(read))
    readings = Table.empty(READINGS) if readings is None else readings
    readings = with_defaults(readings, defaults, ["mechanism"], messages)
    found = joined_components(read, readings, defaults, settings, raw, reader) if is_whole else None
    doubt_unused(
        [("components", part) for parts in files for part in parts]
        + [("readings", part) for part in surveys],
        found.components if found else Table.empty(COMPONENTS),
        readings,
        reader.conventions,
        to_day(settings.period[0]),
        messages,
    )
    if found is None:
        return None
    return PlantTables(
        found.components, inspections, events, found.readings, found.waiting, grades, process
    )


def _readings(
    settings: Settings, raw: RawSettings, defaults: Table, reader: Reader
) -> tuple[Table | None, list[Section]]:
    if settings.readings is None:
        return Table.empty(READINGS), []
    dates, mapping = dict(settings.input.survey_dates), settings.columns.readings
    dates |= {"": to_date(defaults["date"][0])} if defaults.given("date")[0] else {}
    alone, tags = settings.components is None, settings.input.equipment
    if alone or "readings" not in raw.found_sheets:
        return read_readings(settings.readings, mapping, reader, dates, tags, alone=alone)
    # A workbook may have had a sheet of this name since before it had a meaning.
    trial = replace(reader, messages=Messages())
    found = read_readings(settings.readings, mapping, trial, dates, tags, alone=False)
    if trial.messages.problems:
        reader.messages.warn(sheet_passed_over(trial.messages))
        return Table.empty(READINGS), []
    reader.messages.notes += trial.messages.notes
    return found


def sheet_passed_over(trouble: Messages) -> str:
    return (
        f"the Readings sheet is not used: {trouble.problems[0]}. To see all that is wrong with it, "
        'add the setting readings, with the value "#Readings"'
    )


def _optional(columns: Sequence[Column], names: Sequence[str]) -> list[Column]:
    return [replace(c, required=False) if c.name in names else c for c in columns]


def _history(
    role: str, columns: Sequence[Column], settings: Settings, defaults: Table, reader: Reader
) -> Table:
    reference, given = getattr(settings, role), ["mechanism", "effectiveness"]
    given = [name for name in given if name in defaults.values and role == "inspections"]
    if reference is None:
        return Table.empty(columns)
    table = reader.table(
        reference, role, _optional(columns, given), getattr(settings.columns, role)
    )
    if table is None:
        return Table.empty(columns)
    filled = with_defaults(table, defaults, given, reader.messages)
    if "effectiveness" in given and len(table):  # A technique says more than a default does.
        described = table.given("technique") & ~table.given("effectiveness")
        filled.values["effectiveness"] = np.where(described, "", filled["effectiveness"])
    return filled


def _registers(
    references: Sequence[TableReference],
    settings: Settings,
    reader: Reader,
    *,
    joins: bool,
) -> list[list[Section]]:
    """A required column may come from another table, and is looked for once they are joined."""
    columns = _optional(COMPONENTS, ["component_type", "start_date", *["component"] * joins])
    vocabulary = Vocabulary(columns, settings.columns.components, shared=joins)
    files = [reader.sections(reference, "components", vocabulary) for reference in references]
    if joins and settings.input.layout is None and all(files):
        _refuse_unmatched([part.table for parts in files for part in parts], vocabulary, reader)
    return files


def _refuse_unmatched(tables: list[Table], vocabulary: Vocabulary, reader: Reader) -> None:
    for ours, theirs in vocabulary.mapping.items():
        column = vocabulary.column_named(ours)
        if column and not any(column.name in table.mapped for table in tables):
            reader.messages.problem(
                replace(tables[0].location, column=str(theirs)),
                f"the scenario maps this column to {ours}, but none of the tables has it",
            )
