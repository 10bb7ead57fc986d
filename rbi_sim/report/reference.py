"""The input reference, made from the declarations. `python -m rbi_sim.report.reference`
prints it.
"""

import math
import sys
from collections.abc import Iterator, Sequence

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from rbi_sim.assets.loading import plan_columns
from rbi_sim.assets.registry import TABLE_NAMES, every_kind
from rbi_sim.damage.registry import INSPECTABLE, MECHANISMS
from rbi_sim.damage.standard import published
from rbi_sim.reading.columns import POSITIVE, Column, Kind
from rbi_sim.reading.units import QUANTITIES
from rbi_sim.scenario.pipeline import pipeline_columns
from rbi_sim.scenario.plant.columns import history
from rbi_sim.scenario.plant.columns.components import SECTIONS
from rbi_sim.scenario.settings.schema import Settings
from rbi_sim.scenario.settings.value_types import sections_in

_TABLES = {
    "Readings": history.READINGS,
    "Inspections": history.INSPECTIONS,
    "Events": history.EVENTS,
    **{
        name.replace("_", " ").capitalize(): table
        for kind in every_kind()
        for name, table in kind.columns.items()
    },
    "Plan": plan_columns(),
    "Grade table": history.GRADE_REQUIREMENTS,
    **pipeline_columns.TABLES,
}
_SETTING_GROUPS = {
    section: group
    for group, sections in {
        "Targets and planning": "turnarounds targets planning costs hours shutdown budget",
        "The method": "method matrix overrides own_tables",
        "Reading files": "input columns values defaults by_unit by_component",
        "Comparing": "strategies compare crews",
        "Pipelines": "pipelines",
    }.items()
    for section in sections.split()
}
OVERRIDE_EXAMPLE = """\
[overrides]
failure_frequency.DRUM = 1e-4
prior.low = [0.6, 0.3, 0.1]
external_rate.90.mild = "0.2 mm/yr"
"""
_FAMILIES = {
    "<component column>": "A new value from this event on, for any component column of strength, "
    "damage or consequence.",
    "<other component column>": "It describes the whole component, where no components table does.",
}


def _fields(model: type[BaseModel] = Settings, prefix: str = "") -> Iterator[tuple[str, FieldInfo]]:
    # The other assets' tables are declared in a base class, but belong after the plant's.
    for name, field in sorted(model.model_fields.items(), key=lambda item: item[0] in TABLE_NAMES):
        yield prefix + name, field
        for section in sections_in(field.annotation):
            yield from _fields(section, f"{prefix}{name}.")


def setting_help() -> dict[str, str]:
    return {
        name: " ".join(field.description.split()) for name, field in _fields() if field.description
    }


def _units_of(column: Column) -> list[str]:
    """The SI unit, and then the US one if it differs."""
    if column.name == "depth_percent":  # It is read as a concentration is, but is not by weight.
        return ["%"]
    quantity = QUANTITIES.get(column.quantity)
    return list(dict.fromkeys([quantity.si, quantity.us])) if quantity else []


def _plain(number: float) -> str:
    return f"{number:.0f}" if abs(number) >= 100 else f"{number:.3g}"


def describe_column(column: Column) -> str:
    parts = [column.help]
    if column.options:
        parts.append(f"One of {', '.join(f'`{option}`' for option in column.options)}.")
    low, high = column.possible
    if column.kind is Kind.NUMBER and math.isfinite(high) and high < 1e6:
        unit = _units_of(column)[0] if column.quantity not in ("", "fraction") else ""
        start = "Over 0, up" if low == POSITIVE else f"From {_plain(low)}"
        parts.append(f"{start} to {high:g} {unit}".strip() + ".")
    if column.required:
        parts.append("Required.")
    elif (default := column.default) is not None:
        if column.kind is Kind.FLAG:
            default = ("no", "yes")[int(default)]
        parts.append(f"Default: {default if isinstance(default, str) else f'{default:g}'}.")
    return " ".join(parts)


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return "\n".join(
        "| " + " | ".join(row) + " |" for row in [header, ["---"] * len(header), *rows]
    )


def _column_table(columns: Sequence[Column]) -> str:
    rows = {}
    for column in columns:
        kind = " or ".join(_units_of(column)) or column.kind.value
        aliases = "" if column.family else ", ".join(column.aliases)
        changes = _FAMILIES.get(column.family)
        rows[column.family or column.name] = (
            ["", changes, ""] if changes else [kind, describe_column(column), aliases]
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


def _setting_tables() -> list[str]:
    help_of = setting_help()
    groups: dict[str, list[list[str]]] = {}
    for name, field in _fields():
        if name in help_of or not any(sections_in(field.annotation)):
            group = _SETTING_GROUPS.get(name.split(".")[0], "The scenario")
            groups.setdefault(group, []).append(
                [f"`{name}`", _default(field), help_of.get(name, "")]
            )
    return [
        f"### {group}\n\n{_table(['Setting', 'Default', 'Meaning'], rows)}"
        for group, rows in groups.items()
    ]


def input_reference() -> str:
    mechanisms = [
        [f"`{name}`", mechanism.title, mechanism.group, "yes" if name in INSPECTABLE else "no"]
        for name, mechanism in MECHANISMS.items()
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
        "SI units. A required setting is needed only where its table is given.",
        *_setting_tables(),
        "## Mechanisms",
        _table(["Name", "Mechanism", "Term of the total DF", "Inspection credit"], mechanisms),
        *(
            f"## Components: {title}\n\n{_column_table(columns)}"
            for title, columns in SECTIONS.items()
        ),
        *(f"## {title}\n\n{_column_table(columns)}" for title, columns in _TABLES.items()),
        "## Units",
        _table(["Quantity", "Units"], units),
        "## Tables that `[overrides]` can change",
        "Their rows and columns are in `rbi_sim/damage/tables/`. Name the table, the row, and the "
        "column if there are several. State the unit of a value that has one. Results list every "
        "override.",
        f"```toml\n{OVERRIDE_EXAMPLE}```",
        _table(["Table", "Source", "Holds"], overridable),
    ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    sys.stdout.buffer.write(input_reference().encode())
