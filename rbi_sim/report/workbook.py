"""`results.xlsx`: a summary, and a sheet for each table."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from rbi_sim.report.field_sheet import field_sheet
from rbi_sim.report.results import Results
from rbi_sim.report.summary import provenance, summary_facts
from rbi_sim.report.tables import for_output, is_text

EXCEL_ROWS, _EXCEL_TEXT = 1_048_576, 32_767
# A longer table goes on in further sheets, up to this many. The rest is in its CSV only.
MOST_SHEETS = 2
_FIRST_EXCEL_DATE, _EXCEL_EPOCH = np.datetime64("1900-03-01"), np.datetime64("1899-12-30")


def write_workbook(path: Path, results: Results) -> None:
    book = xlsxwriter.Workbook(
        path, {"constant_memory": True, "tmpdir": str(path.parent), "use_zip64": True}
    )
    styles = {
        "header": book.add_format(
            {"bold": True, "bg_color": "#DDE6EF", "text_wrap": True, "valign": "top"}
        ),
        "date": book.add_format({"num_format": "yyyy-mm-dd"}),
        "large": book.add_format({"num_format": "#,##0"}),
        "small": book.add_format({"num_format": "0.00E+00"}),
        "plain": book.add_format({"num_format": "0.00"}),
        "inches": book.add_format({"num_format": "0.000"}),
        "left": book.add_format({"align": "left"}),
    }
    summary, facts = book.add_worksheet("Summary"), [*summary_facts(results), *provenance(results)]
    tables = results.tables()
    if results.plan:
        rows = field_sheet(results.scenario, results.plan.actions)
        tables |= {"field_results": lambda: [rows]} if len(rows) else {}
    for name, parts in tables.items():
        if not _write_table(
            book,
            styles,
            name,
            (for_output(part, results.scenario.settings.units) for part in parts()),
        ):
            facts.append(
                (name, f"Too long for Excel. Only its first rows are here; see the {name} file.")
            )
    summary.set_column(0, 0, 44)
    summary.set_column(1, 1, 70, styles["left"])
    write_text(summary, 0, 0, results.scenario.name, styles["header"])
    summary.write_blank(0, 1, None, styles["header"])
    for row, (label, value) in enumerate(facts, start=1):
        write_text(summary, row, 0, label)
        if isinstance(value, str):
            write_text(summary, row, 1, value)
        else:
            summary.write_number(row, 1, value)
    try:
        book.close()
    except FileCreateError as error:
        raise error.args[0] from error


def write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> None:
    """Write text as text, whatever it holds."""
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter 3.2.0 takes this for its own markup. In several runs, it is escaped.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], *style)
    else:
        sheet.write_string(row, column, text, *style)


def _write_table(
    book: Any, styles: dict[str, Any], name: str, parts: Iterable[pd.DataFrame]
) -> bool:
    """Returns whether all of it fitted."""
    sheet, row, sheets = None, 0, 0
    for part in parts:
        cells = zip(*(_cells(part[column]) for column in part.columns), strict=True)
        for values in [None] if part.empty else cells:
            if sheet is None or row == EXCEL_ROWS:
                if sheets == MOST_SHEETS:
                    return False
                sheets, row = sheets + 1, 1
                sheet = _start_sheet(
                    book, styles, name if sheets == 1 else f"{name} {sheets}", part
                )
            # Only these two calls are used, so that no text can become a formula or a link.
            for column, value in enumerate(values or ()):
                if type(value) is str:
                    write_text(sheet, row, column, value)
                elif value is not None:
                    sheet.write_number(row, column, value)
            row += values is not None
    return True


def _cells(column: pd.Series) -> list[Any]:
    values = column.to_numpy()
    if is_text(column):
        return [
            text[:_EXCEL_TEXT] or None if isinstance(text, str) else None
            for text in values.tolist()
        ]
    if values.dtype.kind == "b":
        return list(map(str, np.where(values, "yes", "no")))
    if values.dtype.kind == "M":
        values = np.where(
            values >= _FIRST_EXCEL_DATE, (values - _EXCEL_EPOCH) / np.timedelta64(1, "D"), np.nan
        )
    cells = values.astype(object)
    cells[np.isnan(values)], cells[np.isinf(values)] = None, "no limit"
    return list(cells)


def _start_sheet(book: Any, styles: dict[str, Any], name: str, sample: pd.DataFrame) -> Any:
    sheet = book.add_worksheet(name)
    for index, title in enumerate(sample.columns):
        column, width, style = sample[title].head(500), 12, None
        if is_text(column):
            width = max((len(text) for text in column if isinstance(text, str)), default=0) + 2
        elif column.dtype.kind == "M":
            style = styles["date"]
        elif title.endswith("[in]"):
            style = styles["inches"]
        elif column.dtype.kind == "f":
            usual = column[np.isfinite(column) & (column != 0)].abs().median()
            style = styles["large" if usual >= 100 else "small" if usual < 0.05 else "plain"]
        sheet.set_column(index, index, min(max(width, len(title.split(" ")[0]) + 4), 70), style)
        sheet.write_string(0, index, title, styles["header"])
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, EXCEL_ROWS - 1, len(sample.columns) - 1)
    return sheet
