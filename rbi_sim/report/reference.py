"""The input reference, made from the declarations. `python -m rbi_sim.report.reference`
prints it.
"""

import math
import sys
from collections.abc import Iterator, Sequence

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from rbi_sim.damage.standard import published
from rbi_sim.scenario import history_columns, pipeline_columns
from rbi_sim.scenario.columns import POSITIVE, Column, Kind
from rbi_sim.scenario.component_columns import SECTIONS
from rbi_sim.scenario.setting_types import sections_in
from rbi_sim.scenario.settings import Settings
from rbi_sim.scenario.units import QUANTITIES

_TABLES = {
    "Inspections": history_columns.INSPECTIONS,
    "Events": history_columns.EVENTS,
    "Plan": history_columns.PLAN,
    "Pipeline: cracks": pipeline_columns.CRACKS,
    "Pipeline: ILI listing": pipeline_columns.LISTING,
    "Pipeline: match rulings": pipeline_columns.RULINGS,
    "Pipeline: loading blocks": pipeline_columns.LOADING,
    "Pipeline: pressure record": pipeline_columns.RECORD,
    "Pipeline: events": pipeline_columns.LINE_EVENTS,
}
_ANY_COMPONENT_COLUMN = (
    "A new value from this event on, for any component column of strength, damage or consequence."
)


def _fields(model: type[BaseModel] = Settings, prefix: str = "") -> Iterator[tuple[str, FieldInfo]]:
    for name, field in model.model_fields.items():
        yield prefix + name, field
        for section in sections_in(field.annotation):
            yield from _fields(section, f"{prefix}{name}.")


def setting_help() -> dict[str, str]:
    return {
        name: " ".join(field.description.split()) for name, field in _fields() if field.description
    }


def describe_column(column: Column) -> str:
    parts = [column.help]
    if column.options:
        parts.append(f"One of {', '.join(f'`{option}`' for option in column.options)}.")
    low, high = column.possible
    if column.kind is Kind.NUMBER and math.isfinite(high) and high < 1e6:
        unit = QUANTITIES[column.quantity].si if column.quantity not in ("", "fraction") else ""
        parts.append(
            f"{'Over 0' if low == POSITIVE else f'From {low:.3g}'} to {high:g} {unit}".strip() + "."
        )
    if column.required:
        parts.append("Required.")
    elif (default := column.default) is not None:
        parts.append(
            f"Default: {('no', 'yes')[int(default)] if column.kind is Kind.FLAG else default}."
        )
    return " ".join(parts)


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return "\n".join(
        "| " + " | ".join(row) + " |" for row in [header, ["---"] * len(header), *rows]
    )


def _column_table(columns: Sequence[Column]) -> str:
    rows = {}
    for column in columns:
        quantity = QUANTITIES.get(column.quantity)
        kind = (
            " or ".join(dict.fromkeys([quantity.si, quantity.us]))
            if quantity
            else column.kind.value
        )
        aliases = "" if column.family else ", ".join(column.aliases)
        changes = column.family == "<component column>"
        rows[column.family or column.name] = (
            ["", _ANY_COMPONENT_COLUMN, ""] if changes else [kind, describe_column(column), aliases]
        )
    return _table(
        ["Column", "Kind, or unit in SI or US", "Meaning", "Also read as"],
        [[f"`{name}`", *cells] for name, cells in rows.items()],
    )


def _default(field: FieldInfo) -> str:
    value = field.default
    if field.is_required():
        return "required"
    if isinstance(value, bool):
        return str(value).lower()
    numbers = (
        value if isinstance(value, tuple) else [value] if isinstance(value, int | float) else []
    )
    return value if isinstance(value, str) else ", ".join(f"{number:g}" for number in numbers)


def input_reference() -> str:
    help_of = setting_help()
    settings = [
        [f"`{name}`", _default(field), help_of.get(name, "")]
        for name, field in _fields()
        if name in help_of or not any(sections_in(field.annotation))
    ]
    units = [
        [name.replace("_", " "), ", ".join(quantity.choices)]
        for name, quantity in QUANTITIES.items()
        if len(quantity.choices) > 1
    ]
    overridable = [
        [f"`{name}`", table.source, table.about + (f" ({table.unit})" if table.unit else "")]
        for name, table in published().tables.items()
    ]
    parts = [
        "# Input reference",
        "This page is generated from the declarations by `make docs`. [Files](files.md) says how "
        "they may be written.",
        "## Settings",
        "A dotted name is a TOML table, or a row of a workbook's Settings sheet. Defaults are in "
        "SI units.",
        _table(["Setting", "Default", "Meaning"], settings),
        *(
            f"## Components: {title}\n\n{_column_table(columns)}"
            for title, columns in SECTIONS.items()
        ),
        *(f"## {title}\n\n{_column_table(columns)}" for title, columns in _TABLES.items()),
        "## Units",
        _table(["Quantity", "Units"], units),
        "## Tables that `[overrides]` can change",
        "Their rows and columns are in `rbi_sim/damage/tables/`.",
        _table(["Table", "Source", "Holds"], overridable),
    ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    sys.stdout.buffer.write(input_reference().encode())
