"""An owner's own values in place of the standard's."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from rbi_sim.damage.standard import published
from rbi_sim.formulas.tables import LEVELS, Standard, Table
from rbi_sim.problems import Messages, NoteKind, did_you_mean
from rbi_sim.reading import columns, units
from rbi_sim.reading.cells import CellError
from rbi_sim.reading.numbers import read_number
from rbi_sim.reading.values import CellReader
from rbi_sim.scenario.settings.settings_files import RawSettings

# Tables in these units are in US form, so a bare number from an SI user would be misread.
_STATED_UNITS = {
    "mpy": ("rate", "mpy"),
    "degF": ("temperature", "°F"),
    "delta_degF": ("temperature_difference", "°F"),
    "psi": ("absolute_pressure", "psi"),
    "in": ("length", "in"),
}
_DIVISORS = (
    "shape_factor",
    "liner_condition",
    "thinning_monitoring",
    "hic_monitoring",
    "failure_frequency",
)
_POSITIVE = (
    "reference_probability",
    "flow_stress_factor",
    "cov_",
    "rate_factor",
    "management_scale",
    "j_factor_c",
    "x_bar_c",
)


def owner_standard(
    overrides: Mapping[str, Mapping[str, Any]], raw: RawSettings, messages: Messages
) -> Standard:
    standard = published()
    for name, rows in overrides.items():
        if name not in standard.tables:
            messages.problem(
                raw.locate(["overrides", name]),
                f"there is no such table.{did_you_mean(name, standard.tables)}",
            )
            continue
        table = standard[name]
        for row, given in rows.items():
            try:
                for column, value in _row_values(table, row, given):
                    standard = standard.with_value(name, row, column, value)
                    messages.note(NoteKind.OVERRIDE, _describe(table, row, column, value))
            except CellError as error:
                messages.problem(raw.locate(["overrides", name, row]), str(error))
        if broken := _inconsistency(standard, name):
            messages.problem(raw.locate(["overrides", name]), broken)
    return standard


def _row_values(table: Table, row: str, given: Any) -> Iterator[tuple[str, float]]:
    """A row may be given as a list, as a table of some columns, or as its only value."""
    if row not in table.rows:
        raise CellError(
            f"{table.name} has no such row.{did_you_mean(row, table.rows)} Its rows are: "
            f"{', '.join(table.rows)}"
        )
    if not isinstance(given, dict):
        listed = given if isinstance(given, list) else [given]
        if len(listed) != len(table.columns):
            raise CellError(f"give a list with a value for each of: {', '.join(table.columns)}")
        given = dict(zip(table.columns, listed, strict=True))
    for column, cell in given.items():
        if column not in table.columns:
            raise CellError(
                f'{table.name} has no column "{column}". Its columns are: '
                f"{', '.join(table.columns)}"
            )
        yield column, _value(table, row, cell)


def _unit(table: Table, row: str) -> str:
    return table.row_units[table.rows.index(row)] if table.row_units else table.unit


def _value(table: Table, row: str, cell: Any) -> float:
    if table.holds_levels:
        return float(LEVELS.index(CellReader(columns.choice("", LEVELS, ""))(str(cell)) or "none"))
    quantity, unit = _STATED_UNITS.get(_unit(table, row), ("", ""))
    if quantity and not (isinstance(cell, str) and read_number(cell.strip(), ".")[1]):
        raise CellError(f'state the unit, as in "{cell} {unit}"')
    positive = table.name in _DIVISORS or (table.name == "constants" and row.startswith(_POSITIVE))
    least = -273.0 if quantity == "temperature" else columns.POSITIVE if positive else 0.0
    value = CellReader(columns.number("", quantity, "", possible=(least, 1e9)))(cell)
    if value is None:
        raise CellError("it is empty")
    return float(units.from_internal(value, unit, quantity) if quantity else value)


def _describe(table: Table, row: str, column: str, value: float) -> str:
    old = table.values[table.rows.index(row), table.columns.index(column)]
    new_text, old_text = (LEVELS[int(v)] if table.holds_levels else f"{v:g}" for v in (value, old))
    unit = _STATED_UNITS.get(_unit(table, row), ("", _unit(table, row)))[1]
    source = table.row_sources[table.rows.index(row)] if table.row_sources else table.source
    cell = f"{table.name}.{row}" + (f".{column}" if len(table.columns) > 1 else "")
    return f"{cell} is {new_text}{unit and ' '}{unit} in place of {old_text} ({source})"


def _inconsistency(standard: Standard, name: str) -> str:
    """What would make the method meaningless, or let a clean inspection raise a DF."""
    values = standard[name].values
    if name == "prior" and not np.allclose(values.sum(axis=1), 1, atol=1e-6):
        return "each row of priors must add up to 1"
    if name == "management_weight" and not np.isclose(values.sum(), 1, atol=1e-6):
        return "the weights must add up to 1"
    if name == "likelihood" and (
        ((values <= 0) | (values >= 1)).any() or (np.diff(values) > 0).any()
    ):
        return "each likelihood must be between 0 and 1, and none may rise from state 1 to state 3"
    if name == "likelihood" and (np.diff(values[:, 1:] / values[:, :-1], axis=0) < -1e-12).any():
        return "each grade must tell the states apart at least as well as the grade below it"
    if (
        name == "severity_index"
        and not np.isin(values, np.array(standard["cracking_base"].rows, dtype=float)).all()
    ):
        return (
            "each index must be a row of cracking_base: "
            f"{', '.join(standard['cracking_base'].rows)}"
        )
    if name == "cracking_base":
        by_count = values[:, 1:].reshape(len(values), -1, 4)
        if (np.diff(by_count, axis=1) > 0).any() or (by_count > values[:, :1, None]).any():
            return "the base DF may not rise with the number of inspections"
    factors = [standard.constant(f"rate_factor_{state}") for state in (1, 2, 3)]
    if name == "constants" and factors != sorted(factors):
        return "the rate factors may not fall from state 1 to state 3"
    return ""
