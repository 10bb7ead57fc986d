"""Files from which a draft once ran and was wrong. The expected values are worked by hand."""

from datetime import date
from pathlib import Path

import pytest
from pytest import approx

import rbi_sim
from tests.builders import rows_of
from tests.files import refused, write_workbook

CASES = Path(__file__).parent.parent.parent / "cases" / "drafts"
DAY = date(2026, 12, 20)
# What the files do not say, and no life here depends on.
STEEL = {"specification": "SA-516 70", "component_type": "DRUM", "joint_efficiency": 1}
STEEL |= {"allowable_stress": "138 MPa", "pressure": "0.5 MPa", "inside_diameter": "1000 mm"}


def years(start, end=DAY):
    return (end - start).days / 365.25


@pytest.fixture
def drafted(tmp_path):
    def draft(files):
        if "\n" in files:
            (tmp_path / "ours.csv").write_text(files, encoding="utf-8")
        paths = [tmp_path / "ours.csv"] if "\n" in files else sorted((CASES / files).iterdir())
        return rbi_sim.draft(paths, tmp_path / "plant", "SI").with_answers({("rbi_date",): DAY})

    return draft


def asked(draft):
    return {question.setting[-1]: question for question in draft.questions if question.needed}


def loaded(draft, **answers):
    """Each question is answered by the last part of its setting. One with no answer fails."""
    needed = [question for question in draft.questions if question.needed]
    given = {question: (STEEL | answers)[question.setting[-1]] for question in needed}
    return rbi_sim.load(draft.with_answers(given).write())


def test_a_nominal_wall_is_not_the_reading(drafted):
    draft = drafted("nominal-as-reading")
    assert not asked(draft)
    (worst,) = draft.as_read.itertuples()
    assert (worst.thickness, worst.thickness_from) == (8.18, '"Nominal (mm)"')
    assert (worst.measured_thickness, worst.measured_thickness_from) == (3.6, '"Bottom (mm)"')
    assert (worst.read_on.date(), worst.read_on_from) == (date(2026, 5, 4), '"Date"')
    assert (worst.min_thickness, worst.remaining_life) == (4, 0)
    assert rbi_sim.plan(loaded(draft)).status.status[0] != "no_action"


def test_a_measured_column_is_used(drafted):
    rate = (16 - 11.4) / years(date(1996, 1, 1), date(2026, 6, 1))
    found = rows_of(loaded(drafted("measured-column-unused"))).remaining_life["Drum shell"]
    assert found == approx(0.4 / rate - years(date(2026, 6, 1)))


def test_a_thickness_beside_a_survey_date_is_asked_about(drafted):
    draft = drafted("reading-as-built")
    question = asked(draft)["Thickness (mm)"]
    assert (question.choices[0], question.samples) == ("measured_thickness", ("5.2", "9.1"))
    found = rows_of(loaded(draft, **{"Thickness (mm)": "measured_thickness"}))
    assert found.remaining_life["PT-1"] == approx(1.8 / 0.45 - years(date(2025, 3, 1)))


def test_that_thickness_may_turn_out_to_be_as_built(drafted):
    draft = drafted("reading-as-built").with_answers(
        {("input", "headers", "readings", "Thickness (mm)"): "thickness"}
    )
    found = rows_of(loaded(draft, start_date=2025))
    assert found.remaining_life["PT-1"] == approx(1.8 / 0.45 - years(date(2025, 1, 1)))


def test_a_minimum_that_is_not_known_by_name_is_asked_about(drafted):
    draft = drafted("minimum-unused")
    assert list(asked(draft)) == ["Renewal Thickness (mm)"]
    rate = (8.18 - 6.1) / years(date(2006, 1, 1), date(2026, 1, 12))
    found = rows_of(loaded(draft, **{"Renewal Thickness (mm)": "min_thickness"}))
    assert found.remaining_life["C-7"] == approx(0.6 / rate - years(date(2026, 1, 12)))


@pytest.mark.parametrize(
    ("name", "header"), [("minimum-unused", "Renewal Thickness"), ("reading-as-built", "Thickness")]
)
def test_a_draft_is_refused_until_its_column_is_placed(drafted, name, header):
    with refused(f'column "{header} .mm.": it is not used'):
        rbi_sim.load(drafted(name).write())


def test_insulation_asks_for_the_climate(drafted, tmp_path):
    draft = drafted("insulated-no-climate")
    assert asked(draft)["external_driver"].choices == ("severe", "moderate", "mild", "dry")
    (status,) = rbi_sim.plan(rbi_sim.load(draft.write())).status.itertuples()
    assert status.status == "not_checked"
    assert "needs external_driver" in status.reason
    (tmp_path / "plant" / "scenario.toml").unlink()
    found = rows_of(loaded(draft, external_driver="moderate"))
    assert found.df_total["L-50"] == approx(4338, abs=0.5)


def test_a_column_of_fittings_is_not_the_component(drafted):
    found = rows_of(loaded(drafted("fitting-as-component"))).remaining_life
    assert dict(found) == {"L-10": approx(98, abs=0.5), "L-20": approx(630, abs=0.5)}


def test_the_operating_pressure_is_what_leaks(drafted):
    found = rows_of(loaded(drafted("operating-pressure-dropped")))
    assert found.cof_area["L-60"] == approx(176, abs=0.5)


def test_the_last_date_goes_with_the_current_reading(drafted):
    draft = drafted("last-and-current")
    assert draft.as_read.remaining_life.isna().all()  # The start date is yet to be given.
    (found,) = rbi_sim.assess(loaded(draft, start_date=2000)).locations.itertuples()
    assert (found.measured_thickness, found.read_on.date()) == (6.2, date(2025, 6, 2))
    assert found.short_term_rate == approx(0.6 / years(date(2019, 6, 3), date(2025, 6, 2)))


def test_last_and_current_need_no_mapping(files):
    settings = (
        f'rbi_date = {DAY}\nreadings = "{(CASES / "last-and-current").as_posix()}/survey.csv"'
    )
    defaults = "\n".join(f"{name} = {value!r}" for name, value in STEEL.items())
    table = files.load(f"{settings}\n[defaults]\nstart_date = 2000\n{defaults}").plant.readings
    assert list(table["measured_thickness"]) == [6.8, 6.2]


def test_a_date_above_the_header(drafted):
    found = rbi_sim.assess(loaded(drafted("survey-date-outside"))).locations
    assert list(found.measured_thickness) == [9.1, 8.2]
    assert set(found.read_on.dt.date) == {date(2026, 5, 4)}


def test_dn_is_not_nps(drafted):
    assert list(loaded(drafted("dn-as-nps")).plant.configs["thickness"]) == [3.68, 3.91]


LINES = "Line No,Material,Installed,Design Pressure (barg),Corrosion Rate (mm/yr),Sch,{}\n"
LINES += "L-1,A106 B,2000,10,0.1,80,{}\nL-2,A106 B,2000,10,0.1,80,{}\n"


def test_a_size_that_could_be_either_is_asked_about(drafted):
    draft = drafted(LINES.format("Size", 20, 20))
    assert list(loaded(draft, Size="nps [mm]").plant.configs["thickness"]) == [3.91, 3.91]


def test_one_size_that_can_only_be_a_dn_settles_the_rest(drafted):
    draft = drafted(LINES.format("Size", 20, 150))
    assert list(loaded(draft).plant.configs["thickness"]) == [3.91, 10.97]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Insul. thk (mm)", (50, 0)),
        ("Insulation Type", ("HC", "N")),
        ("Cover", ("Perlite", "None")),
    ],
)
def test_insulation_in_whatever_form(drafted, header, cells):
    text = LINES.format(f"NPS,{header}", *(f"6,{cell}" for cell in cells))
    assert asked(drafted(text))["external_driver"].text.endswith("on L-1")


def test_an_ordinary_register_needs_no_answers(drafted):
    text = "Tag,Type,Material,Thickness (mm),ID (mm),Design Pressure (barg),Joint Eff,"
    text += "Corrosion Rate (mm/yr),Installed,Last Inspection Date,Next Inspection,Weight (kg)\n"
    for tag, wall in (("V-1", 14), ("V-2", 12), ("V-3", 20)):
        text += f"{tag},Drum,SA-516 70,{wall},1500,10,0.85,0.1,2001,2022-05-01,2028-05-01,3200\n"
    assert not asked(draft := drafted(text))
    assert list(loaded(draft).plant.configs["thickness"]) == [14, 12, 20]


def test_a_gauge_is_not_the_component(drafted):
    text = "Tag,Line,Point,Date,Value,Nominal\n"
    for line, point, wall in (("L-1", 1, 6.8), ("L-1", 2, 6.6), ("L-2", 1, 5.7), ("L-2", 2, 5.9)):
        text += f"DMS-114,{line},{point},2020-05-01,{wall},7.11\n"
    columns = drafted(text).columns.set_index("header").read_as
    assert list(columns[["Tag", "Line", "Value"]]) == ["", "component", "measured_thickness"]


def test_a_vessel_report_with_a_title_block_summaries_and_a_footnote(drafted):
    draft = drafted(
        "Thickness report,,,,,,\nDate of test:,14/03/2025,,Year built:,1994,,\n"
        "Part,Point,Design Thk (mm),0°,180°,Min (mm),Avg (mm)\n"
        "Shell,A,14,13.2,12.1,12.1,12.65\nShell,B,14,13.5,NT,13.5,13.5\n"
        "Head,A,16,15.1,15.4,15.1,15.25\nNote: read through paint,,,,,,\n"
    )
    found = rbi_sim.assess(loaded(draft, start_date=1994)).locations
    assert list(found.measured_thickness) == [12.1, 13.5, 15.1]
    assert set(found.read_on.dt.date) == {date(2025, 3, 14)}


def test_every_error_in_a_file_is_in_the_first_round(drafted):
    rows = [f"L-1,{n},2020-05-01,6.{n}\nL-1,{n},2020-05-01,6.{n},{n}\n" for n in range(15)]
    draft = drafted("Line No,CML,Date,Reading (mm)\n" + "".join(rows))
    assert draft.summary.count("this row has 5 cells") == len(draft.problems) == 15


def test_init_and_check_end_with_what_was_read(command):
    begun = command(
        "init", "plant", "--from", CASES / "nominal-as-reading/grid.csv", "--units", "SI"
    )
    for output in (begun.output, command("check", "plant").output):
        lines = [" ".join(line.split()) for line in output.partition("As read")[2].splitlines()]
        assert 'Last reading 3.6 mm from "Bottom (mm)"' in lines
        assert "Life 0 years" in lines


@pytest.mark.parametrize(
    ("sheets", "components"), [(("V-1", "V-2"), 4), (("UT 2019", "UT 2025"), 2)]
)
def test_a_sheet_for_each_vessel_is_not_one_vessel(tmp_path, sheets, components):
    header = ["Location", "Date", "Reading (mm)"]
    rows = [[["Shell", year, 9.1], ["Top head", year, 11.2]] for year in (2019, 2025)]
    book = {name: [header, *own] for name, own in zip(sheets, rows, strict=True)}
    draft = rbi_sim.draft(write_workbook(tmp_path / "ut.xlsx", **book), tmp_path / "plant", "SI")
    assert len(loaded(draft, **{f"ut.xlsx#{name}": name for name in sheets}).plant) == components


def test_a_measured_loss_is_not_passed_over_unasked(drafted):
    draft = drafted(LINES.format("NPS,Wall loss (mm)", "6,4.5", "6,0.4"))
    assert list(asked(draft)) == ["Wall loss (mm)"]
