"""Spots, dates outside the table, readings that were not taken, and columns left unused."""

from datetime import date

import pytest

import rbi_sim
from tests.builders import messages, said, scenario, vessel
from tests.files import as_text, refused, write_workbook

SETTINGS = 'units = "SI"\nrbi_date = 2027-01-01\ncomponents = "c.csv"\nreadings = "{}"\n'
REGISTER = [[*vessel(), "allowable_stress"], [*vessel().values(), 130]]
DAY = date(2026, 5, 4)


def load(files, rows, more="", sheet=None):
    if sheet:
        write_workbook(files.folder / "r.xlsx", **{sheet: rows})
    else:
        (files.folder / "r.csv").write_bytes(as_text(rows).encode())
    return files.load(SETTINGS.format("r.xlsx" if sheet else "r.csv") + more, c=REGISTER)


def read(loaded):
    table = loaded.plant.readings
    days = table["date"].astype("datetime64[D]").tolist()
    return sorted(zip(days, table["measured_thickness"].tolist(), strict=True))


@pytest.mark.parametrize(
    "spots",
    [
        "N,E,S,W",
        "North (mm),East (mm),South (mm),West (mm)",
        "0°,90°,180°,270°",
        "0,90,180,270",
        "Thk 0 deg,Thk 90 deg,Thk 180 deg,Thk 270 deg",
        "12 o'clock,3 o'clock,6 o'clock,9 o'clock",
        "12:00,3:00,6:00,9:00",
        "Top,Side A,Bottom,Side B",
        "Thickness (Top),Thickness (Left),Thickness (Bottom),Thickness (Right)",
        "Pt 1,Pt 2,Pt 3,Pt 4",
        "Thk A,Thk B,Thk C,Thk D",
    ],
)
def test_the_spots_of_a_location_are_one_reading(files, spots):
    rows = [["component", "CML", "date", *spots.split(",")], ["V-1", 1, DAY, 9.4, 9.3, 7.5, 9.1]]
    assert read(load(files, rows)) == [(DAY, 7.5)]


@pytest.mark.parametrize("sheet", [None, "UT"])
@pytest.mark.parametrize(
    "header",
    [
        [["component", "CML", 2016, "", 2026, ""], ["", "", 12, 6, 12, 6]],
        [["", "", "2016-01-01", "", "2026-01-01", ""], ["component", "CML", *"NSNS"]],
        [["component", "CML", *[2016] * 2, *[2026] * 2], ["", "", "Top", "Btm", "Top", "Btm"]],
    ],
)
def test_spots_under_a_merged_date(files, header, sheet):
    found = read(load(files, [*header, ["V-1", 1, 9.9, 9.7, 9.1, 9.4]], sheet=sheet))
    assert found == [(date(2016, 1, 1), 9.7), (date(2026, 1, 1), 9.1)]


def test_coordinates_beside_a_reading_are_not_spots(files):
    rows = [["component", "date", "reading", "N", "E"], ["V-1", DAY, 9.4, 2.5, 5200.5]]
    assert read(load(files, rows)) == [(DAY, 9.4)]


TABLE = [["component", "CML", "reading"], ["V-1", 1, 9.4]]


@pytest.mark.parametrize(
    ("above", "sheet", "more"),
    [
        ([["Survey date:", DAY]], "Sheet1", ""),
        ([["UT survey of 4 May 2026"], ["Printed", "2026-11-30", "Next due", 2031]], None, ""),
        ([], "UT 2026-05-04", ""),
        ([], None, "[defaults]\ndate = 2026-05-04"),
        ([["Date", "2020-01-01"]], "S", '[input.survey_dates]\n"r.xlsx#S" = 2026-05-04'),
    ],
)
def test_a_date_outside_the_table(files, above, sheet, more):
    assert read(load(files, [*above, *TABLE], more, sheet)) == [(DAY, 9.4)]


@pytest.mark.parametrize(
    ("above", "sheet"),
    [([["Printed", DAY]], None), ([], "Unit 2010"), ([["Date", DAY]], "2021-05-03")],
)
def test_a_date_is_not_guessed(files, above, sheet):
    with refused("these readings have no date"):
        load(files, [*above, *TABLE], sheet=sheet)


def test_each_block_of_a_sheet_has_its_own_date(files):
    rows = [["Date:", "2021-05-03"], *TABLE, [], ["Date:", DAY], TABLE[0], ["V-1", 1, 9.0]]
    assert read(load(files, rows)) == [(date(2021, 5, 3), 9.4), (DAY, 9.0)]


def test_surveys_and_spots_mapped_by_hand(files):
    rows = [["component", "Then", "a1", "a2", "Now", "b1", "b2", "Old"]]
    rows += [["V-1", "2021-05-03", 9.6, 9.5, DAY, 0.35, 0.36, 9.9]]
    mapping = """[columns.readings]
    "previous date" = "Then"
    "previous reading" = ["a1", "a2"]
    date = "Now"
    "measured_thickness [in]" = ["b1", "b2"]
    "reading 2016-05-02" = "Old"
    """
    expected = [(date(2016, 5, 2), 9.9), (date(2021, 5, 3), 9.5), (DAY, pytest.approx(8.89))]
    assert read(load(files, rows, mapping)) == expected
    with refused('column "b3": the scenario maps this column, but it is not here'):
        load(files, rows, mapping.replace("b2", "b3"))


def test_a_value_and_its_unit_are_still_joined(files):
    rows = [["component", "date", "Value", "Unit of measure"], ["V-1", DAY, 0.35, "in"]]
    mapping = '[columns.readings]\nmeasured_thickness = ["Value", "Unit of measure"]'
    assert read(load(files, rows, mapping)) == [(DAY, pytest.approx(8.89))]


@pytest.mark.parametrize("word", ["NT", "N/T", "inaccessible", "No access", "not taken"])
def test_a_reading_that_was_not_taken_is_a_missed_location(files, word):
    rows = [["component", "CML", 2021, 2026], ["V-1", 1, 9.5, word], ["V-1", 2, 9.6, 9.3]]
    loaded = load(files, rows, "[input]\nstrict = true")
    assert said(loaded, "missed this location") == {"V-1 at 1"}


@pytest.mark.parametrize(
    ("header", "cell", "kind"),
    [
        ("Renewal (mm)", 5.5, "a wall"),
        ("Grenzwert", 5.5, "a wall"),
        ("Wastage (mpy)", 4, "a corrosion rate"),
        ("Visited", "2021-05-03", "a survey's date"),
    ],
)
def test_an_unused_column_that_may_matter(files, header, cell, kind):
    rows = [["component", "date", "reading", header], ["V-1", DAY, 9.4, cell]]
    assert f"looks like {kind}" in messages(load(files, rows))
    with refused(f"looks like {kind}"):
        load(files, rows, strict := "[input]\nstrict = true\n")
    for ignored in (f'ignore_columns = ["{header}"]', f'headers.readings."{header}" = "ignore"'):
        assert "looks like" not in messages(load(files, rows, strict + ignored))


def test_an_answer_by_header_maps_the_column(files):
    rows = [["component", "date", "reading", "Renewal (in)"], ["V-1", DAY, 9.4, 0.25]]
    loaded = load(files, rows, '[input.headers.readings]\n"Renewal (in)" = "min_thickness"')
    assert list(rbi_sim.assess(loaded).locations.min_thickness) == [pytest.approx(6.35)]


def test_other_unused_columns_are_let_be(files):
    extra = {"Elevation (m)": 4.5, "Priority": 2, "Insulation thk (mm)": 5.0, "Next due": 2031}
    rows = [["component", "date", "reading", *extra], ["V-1", DAY, 9.4, *extra.values()]]
    assert read(load(files, rows, "[input]\nstrict = true")) == [(DAY, 9.4)]


def test_two_sheets_that_name_their_parts_alike(files):
    rows = [["component", "date", "reading"]]
    write_workbook(files.folder / "r.xlsx", A=[*rows, ["V-1", DAY, 9]], B=[*rows, ["V-1", DAY, 8]])
    settings = SETTINGS.replace('"{}"', '["r.xlsx#A", "r.xlsx#B"]')
    assert said(files.load(settings, c=REGISTER), "taken as one wall") == {"V-1"}


def test_insulation_with_no_climate_is_not_passed_as_sound():
    warm = vessel(corrosion_rate=0.01, operating_temperature=80)
    rows = [warm | {"insulation_type": "mineral_wool"}, warm | {"component": "bare"}]
    rows += [rows[0] | {"component": "assessed", "external_driver": "dry"}]
    reason = "Corrosion under insulation may act, but needs external_driver"
    assert list(scenario(rows).plant.unassessed) == [reason, "", ""]
