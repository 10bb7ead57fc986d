from datetime import datetime

import openpyxl
import pytest

from rbi_sim.report import workbook
from tests.builders import scenario, vessel
from tests.report.examples import results_of, small_line, small_plant


@pytest.fixture(scope="module")
def results():
    return results_of(small_plant())


def written(results, folder):
    workbook.write_workbook(folder / "results.xlsx", results)
    return openpyxl.load_workbook(folder / "results.xlsx")


def test_each_table_has_a_sheet_with_a_frozen_filtered_header(results, tmp_path):
    book = written(results, tmp_path)
    names = [
        "Summary",
        "plan",
        "plan_status",
        "budget",
        "decisions",
        "event_log",
        "notes",
        "timeline",
        "field_results",
    ]
    assert book.sheetnames == names
    for sheet in book.worksheets[1:]:
        assert sheet.freeze_panes == "B2"
        assert sheet.auto_filter.ref.startswith("A1:")


def test_dates_and_numbers_are_real(results, tmp_path):
    header, *rows = written(results, tmp_path)["timeline"].values
    row = dict(zip(header, next(row for row in rows if row[0] == "V-9"), strict=True))
    assert row["date"] == datetime(2027, 1, 1)
    assert row["pof [1/yr]"] == pytest.approx(20 * 3.06e-5)


def test_a_table_past_the_row_limit_goes_on_and_then_says_so(results, tmp_path, monkeypatch):
    whole = list(written(results, tmp_path)["timeline"].values)
    monkeypatch.setattr(workbook, "EXCEL_ROWS", 50)
    book = written(results, tmp_path)
    assert list(book["timeline"].values) == whole[:50]
    assert list(book["timeline 2"].values) == whole[:1] + whole[50:99]
    assert "Too long for Excel" in dict(book["Summary"].values)["timeline"]


def test_the_summary_says_which_digs_each_ili_date_rests_on(tmp_path):
    facts = dict(written(results_of(small_line()), tmp_path)["Summary"].values)
    # Half of the crack's ten years, unless it is dug.
    assert facts["Next ILI with the required digs only, Line 1"] in ("2031-12-31", "2032-01-01")
    assert facts["Next ILI with all digs, Line 1"] > "2032-01-01"


def test_a_name_that_looks_like_the_workbooks_own_markup(tmp_path):
    """XlsxWriter 3.2.0 would write it unescaped, and leave the cell empty."""
    loaded = scenario(vessel(component="<r>x</r>", corrosion_rate=0.1), name="<r>y</r>")
    workbook.write_workbook(tmp_path / "results.xlsx", results_of(loaded))
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    assert (book["plan_status"]["A2"].value, book["Summary"]["A1"].value) == (
        "<r>x</r>",
        "<r>y</r>",
    )
