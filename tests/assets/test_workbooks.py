"""The sheets of relief devices and bundles in a workbook."""

from datetime import date

import openpyxl

import rbi_sim
from rbi_sim.report.template import write_template
from tests.builders import messages


def edited(path, edit):
    write_template(path)
    book = openpyxl.load_workbook(path)
    edit(book)
    book.save(path)
    return rbi_sim.load(path)


def test_the_template_may_hold_only_relief_valves(tmp_path):
    def edit(book):
        for name in ("Components", "Readings", "Inspections", "Events"):
            book[name].delete_rows(2, 10)
        sheet = book["Relief_devices"]
        row = {
            "device": "PSV-1",
            "start_date": date(2022, 1, 1),
            "set_pressure": 2,
            "inlet_size": 2,
        }
        for header in sheet[1]:
            sheet.cell(2, header.column, row.get(header.value.split(" [")[0]))

    scenario = edited(tmp_path / "scenario.xlsx", edit)
    assert list(rbi_sim.assess(scenario).relief_devices["device"]) == ["PSV-1"]


def test_a_saved_sheet_that_is_only_named_as_ours_is_passed_over(tmp_path):
    def edit(book):
        (strict,) = [row for row in book["Settings"].rows if row[0].value == "input.strict"]
        strict[1].value = None
        del book["Bundles"]
        sheet = book.create_sheet("Bundles")
        sheet.append(["Tag", "Tubes"])
        sheet.append(["E-1", 240])

    assert "sheets of bundles are not used" in messages(edited(tmp_path / "scenario.xlsx", edit))
