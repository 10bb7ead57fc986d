"""The template workbook, made from the column declarations. Its example rows are invented."""

import io
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_range_abs

from rbi_sim.assets.registry import every_kind
from rbi_sim.reading.columns import Column, Kind
from rbi_sim.reading.units import QUANTITIES, UnitSystem, from_internal
from rbi_sim.report.reference import describe_column, setting_help
from rbi_sim.scenario.plant.columns.components import COMPONENTS
from rbi_sim.scenario.plant.columns.history import EVENTS, INSPECTIONS, READINGS
from rbi_sim.scenario.settings.schema import FORMAT

_ROWS_WITH_LISTS = 5000
_LONGEST_PROMPT = 255  # Excel's limit

_SETTINGS: list[tuple[str, Any]] = [
    ("format", FORMAT),
    ("name", "My unit"),
    ("description", "The template's example rows, which are invented."),
    ("units", "SI"),
    ("rbi_date", date(2027, 1, 1)),
    ("plan_date", date(2037, 1, 1)),
    ("management_score", 72),
    ("turnarounds", date(2029, 4, 3)),
    ("turnarounds", date(2033, 4, 5)),
    ("targets.area_risk", "3.7 m2/yr"),
    ("targets.financial_risk", 75000),
    ("targets.pof", 3.06e-3),
    ("targets.df", None),
    ("targets.min_thickness", None),
    ("targets.max_interval", None),
    ("targets.code_interval", "yes"),
    ("planning.objective", "total_cost"),
    ("planning.min_interval", 1),
    ("planning.campaigns", "quarter"),
    ("planning.lead_time", 7),
    ("planning.margin", 30),
    ("planning.max_advance", None),
    ("planning.discount_rate", None),
    ("costs.A", 12000),
    ("costs.B", 5000),
    ("costs.C", 2000),
    ("costs.replace", 80000),
    ("shutdown.A", "yes"),
    ("budget.per_year", None),
    ("budget.per_turnaround", None),
    ("input.strict", "yes"),
    ("input.date_order", None),
    ("input.decimal", None),
]
_US_SETTINGS = {"units": "US", "targets.area_risk": "40 ft2/yr"}
_STEEL = {
    "material": "carbon_steel",
    "yield_strength": 260,
    "tensile_strength": 485,
    "joint_efficiency": 0.85,
    "start_date": date(2010, 5, 1),
}
_COMPONENTS = [
    _STEEL
    | {
        "component": "V-1 shell",
        "equipment": "V-1",
        "component_type": "DRUM",
        "thickness": 14,
        "inside_diameter": 1800,
        "pressure": 1.2,
        "operating_temperature": 60,
        "corrosion_rate": 0.12,
        "rate_confidence": "medium",
        "ssc_susceptibility": "low",
        "cof_area": 150,
        "cof_financial": 1_200_000,
    },
    _STEEL
    | {
        "component": "L-2",
        "component_type": "PIPE-6",
        "thickness": 7.1,
        "inside_diameter": 154,
        "pressure": 2.0,
        "operating_temperature": 110,
        "corrosion_rate": 0.05,
        "corrosion_allowance": 3,
        "external_driver": "moderate",
        "insulated": "yes",
        "insulation_type": "mineral_wool",
        "coating_life": 15,
        "cof_area": 60,
        "cof_financial": 300_000,
    },
]
_INSPECTIONS = [
    {
        "component": "V-1 shell",
        "date": date(2021, 4, 15),
        "mechanism": "thinning",
        "effectiveness": "B",
    },
    {"component": "L-2", "date": date(2023, 6, 1), "mechanism": "cui", "effectiveness": "C"},
]
_READINGS = [
    {"component": component, "location": name, "date": day, "measured_thickness": wall}
    for component, name, day, wall in (
        ("V-1 shell", "CML-1", date(2021, 4, 15), 12.8),
        ("V-1 shell", "CML-2", date(2021, 4, 15), 13.1),
        ("L-2", "CML-1", date(2023, 6, 1), 6.6),
    )
]
_EVENTS = [{"component": "L-2", "date": date(2033, 4, 1), "event": "recoat", "coating_life": 15}]
_USUAL_CHANGES = (
    "material",
    "thickness",
    "corrosion_rate",
    "operating_temperature",
    "insulation_type",
    "coating_life",
)


def write_template(path: Path, system: UnitSystem = "SI") -> None:
    book = xlsxwriter.Workbook(
        buffer := io.BytesIO(), {"in_memory": True, "default_date_format": "yyyy-mm-dd"}
    )
    header = book.add_format(
        {"bold": True, "bg_color": "#DDE6EF", "text_wrap": True, "valign": "top"}
    )
    _settings_sheet(book, header, system)
    tables = {
        "Components": (
            [c for c in COMPONENTS if not c.family or c.family.endswith("susceptibility")],
            _COMPONENTS,
        ),
        "Readings": ([c for c in READINGS if not c.family], _READINGS),
        "Inspections": (list(INSPECTIONS), _INSPECTIONS),
        "Events": ([c for c in EVENTS if not c.family or c.name in _USUAL_CHANGES], _EVENTS),
    }
    tables |= {
        name.capitalize(): (list(columns), [])
        for kind in every_kind()
        for name, columns in kind.columns.items()
    }
    sheets = {name: book.add_worksheet(name) for name in (*tables, "Help", "Lists")}
    lists: dict[tuple[str, ...], str] = {}
    for name, (columns, rows) in tables.items():
        ranges = _list_ranges(sheets["Lists"], columns, lists)
        _table_sheet(book, sheets[name], header, columns, rows, ranges, system)
    sheets["Lists"].hide()
    sheets["Help"].write_row(0, 0, ["sheet", "column", "meaning"], header)
    sheets["Help"].set_column(0, 1, 30)
    sheets["Help"].set_column(2, 2, 130, book.add_format({"text_wrap": True}))
    entries = [(name, column) for name, (columns, _) in tables.items() for column in columns]
    for row, (name, column) in enumerate(entries, start=1):
        sheets["Help"].write_row(
            row, 0, [name, column.name, describe_column(column).replace("`", "")]
        )
    book.close()
    path.write_bytes(buffer.getvalue())


def _settings_sheet(book: Any, header: Any, system: UnitSystem) -> None:
    sheet, help_of = book.add_worksheet("Settings"), setting_help()
    sheet.write_row(0, 0, ["setting", "value", "help (repeat a row to make a list)"], header)
    sheet.set_column(0, 1, 28, book.add_format({"align": "left"}))
    sheet.set_column(2, 2, 130)
    for row, (name, usual) in enumerate(_SETTINGS, start=1):
        value = _US_SETTINGS.get(name, usual) if system == "US" else usual
        sheet.write_row(
            row,
            0,
            [name, value, (help_of.get(name) or help_of[name.split(".")[0]]).replace("`", "")],
        )
        if name == "units":
            sheet.data_validation(row, 1, row, 1, {"validate": "list", "source": ["SI", "US"]})
    sheet.freeze_panes(1, 0)


def _options(column: Column) -> tuple[str, ...]:
    return ("yes", "no") if column.kind is Kind.FLAG else column.options


def _list_ranges(
    sheet: Any, columns: Sequence[Column], known: dict[tuple[str, ...], str]
) -> Mapping[tuple[str, ...], str]:
    """Lists live on a sheet, since Excel allows few characters in one given directly."""
    for options in filter(None, map(_options, columns)):
        if options not in known:
            sheet.write_column(0, len(known), options)
            known[options] = f"=Lists!{xl_range_abs(0, len(known), len(options) - 1, len(known))}"
    return known


def _table_sheet(
    book: Any,
    sheet: Any,
    header: Any,
    columns: Sequence[Column],
    rows: Sequence[Mapping[str, Any]],
    lists: Mapping[tuple[str, ...], str],
    system: UnitSystem,
) -> None:
    # A text format keeps Excel from turning a tag such as 007 or 1E5 into a number.
    formats = {
        Kind.TEXT: book.add_format({"num_format": "@"}),
        Kind.DATE: book.add_format({"num_format": "yyyy-mm-dd"}),
    }
    for index, column in enumerate(columns):
        unit = (
            QUANTITIES[column.quantity].unit(system)
            if column.quantity not in ("", "fraction", "money")
            else ""
        )
        sheet.write_string(0, index, f"{column.name} [{unit}]" if unit else column.name, header)
        sheet.set_column(index, index, max(len(column.name) + 3, 14), formats.get(column.kind))
        prompt = {
            "input_title": column.name[:32],
            "input_message": column.help.replace("`", "")[:_LONGEST_PROMPT],
        }
        rule = (
            {"validate": "list", "source": lists[_options(column)], "error_type": "warning"}
            if _options(column)
            else {"validate": "any"}
        )
        sheet.data_validation(1, index, _ROWS_WITH_LISTS, index, rule | prompt)
        for row, values in enumerate(rows, start=1):
            if column.name in values:
                value = values[column.name]
                shown = (
                    float(f"{from_internal(value, unit, column.quantity):.4g}") if unit else value
                )
                sheet.write(row, index, shown)
    sheet.set_row(0, 32)
    sheet.freeze_panes(1, 1)
