import shutil
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from tests.builders import inspection, rows_of, said
from tests.programme.sites import first_job, jobs_on, sheet, site


@pytest.fixture(scope="module")
def first_issue(tmp_path_factory):
    folder = site(tmp_path_factory.mktemp("issued"), "SLOW THIN")
    return folder, rbi_sim.issue(folder, "Planner", through="2030-01-01")


@pytest.fixture
def folder(first_issue, tmp_path):
    return shutil.copytree(first_issue[0], tmp_path / "site")


@pytest.fixture
def rows(first_issue):
    """The survey of a wall that was last read at 10.97 and 11 mm, on 2018-01-01."""
    return sheet(first_issue[1], first_job(first_issue[1], "SLOW", mechanism="thinning")["job"])


def stored(folder):
    return (folder / "logbook.sqlite").read_bytes()


def test_a_sheet_gives_each_location_its_own_figures(rows):
    years = (pd.Timestamp(rows["planned_for"][0]) - pd.Timestamp("2018-01-01")).days / 365.25
    expected = [10.97 - 0.08 * years, 11 - 0.08 * years]
    assert rows["last_reading"].tolist() == [10.97, 11]
    assert rows["expected_reading"].tolist() == approx(expected)
    assert rows["min_thickness"].tolist() == [6, 6]
    assert rows["call_below"].tolist() == approx([wall - 0.25 for wall in expected])


def test_the_same_rows_twice_and_a_dry_run_change_nothing(folder, rows):
    before = stored(folder)
    assert len(rbi_sim.record(folder, rows, "Inspector", dry_run=True).jobs) == 1
    assert stored(folder) == before
    assert rbi_sim.record(folder, rows, "Inspector").entry == 2
    after = stored(folder)
    for again in (rows, rows.drop(columns="job"), [rows, rows[::-1]]):
        found = rbi_sim.record(folder, again, "Inspector")
        assert found.entry is None and found.repeated >= 2
    assert stored(folder) == after


@pytest.mark.parametrize(
    "column, value, words",
    [
        ("measured_thickness", "thin", "not a number"),
        ("measured_thickness", 103.0, "twice the furnished"),
        ("measured_thickness", 0.404, "unit"),
        ("date", "2072-01-01", "cannot have been done yet"),
        ("date", "", "empty"),
        ("date", "2027-06-01", "another date"),
        ("effectiveness", "", "the grade that was reached"),
        ("job", "SLOW/thinning/99", "no job of an issued plan"),
        ("component", "THIN", 'is for "SLOW"'),
        ("finding", "cracks", "cracking mechanism"),
        ("actual_cost", 7, "different costs"),
    ],
)
def test_a_bad_row_names_its_cell_and_stores_nothing(folder, rows, column, value, words):
    rows, before = rows.assign(actual_cost=5).astype(object), stored(folder)
    rows.loc[1, column] = value
    rows.to_csv(folder / "april.csv", index=False)
    with pytest.raises(rbi_sim.InputError, match=words) as caught:
        rbi_sim.record(folder, folder / "april.csv", "Inspector")
    cell = caught.value.problems[0]
    assert (Path(cell.location.file).name, cell.location.column) == ("april.csv", column)
    assert 3 in (cell.location.row, *cell.rows)
    assert stored(folder) == before


def test_a_surprise_is_shown_with_its_effect_and_can_be_voided(folder, rows, command):
    job, day = rows["job"][0], rows["date"][0]
    untouched = rows_of(rbi_sim.load(folder, day)).loc["SLOW", "remaining_life"]
    found = rbi_sim.record(folder, rows.assign(measured_thickness=[7.0, 10.2]), "Inspector")
    assert found.surprises["location"].tolist() == ["bottom"]
    years = (pd.Timestamp(day) - pd.Timestamp("2005-01-01")).days / 365.25
    effect = found.effects.iloc[0]
    assert (effect["life_before"], effect["life_after"]) == approx(
        (untouched, 1 / (5 / years)), rel=0.01
    )
    assert "replace" in set(found.changes["action"])

    with pytest.raises(rbi_sim.InputError, match=f'void SCENARIO 2 --job "{job}"'):
        rbi_sim.record(folder, rows, "Inspector")
    assert command("void", folder, 2, "--reason", "Misread", "--by", "Lead").exit_code == 0
    assert rows_of(rbi_sim.load(folder, day)).loc["SLOW", "remaining_life"] == untouched
    assert jobs_on(folder, day).loc[job, "status"] == "committed"
    assert rbi_sim.record(folder, rows, "Inspector").entry == 4
    history = rbi_sim.jobs(folder, as_of=day).history.query("component == 'SLOW'")
    assert history["date"].is_monotonic_increasing
    assert history.query("measured_thickness == 7")["voided_by"].tolist() == ["3"]
    assert history.query("event == 'voided'")[["by", "reason"]].to_numpy().tolist() == [
        ["Lead", "Misread"]
    ]
    for entry, words in ((2, "void already"), (1, "only results and deferrals"), (9, "no entry")):
        with pytest.raises(rbi_sim.InputError, match=words):
            rbi_sim.void(folder, entry, "Slip", "Lead")


def test_a_replacement_is_recorded_with_who_did_it_and_its_cost(folder, first_issue):
    job = first_job(first_issue[1], "THIN", action="replace")["job"]
    row = {"job": job, "date": "2029-04-09", "inspector": "=Ann", "report": 17, "cost": 51_000}
    rbi_sim.record(folder, pd.DataFrame([row]), "Inspector")
    progress = rbi_sim.jobs(folder, as_of="2029-04-09")
    done = progress.jobs.set_index("job").loc[job]
    assert done[["status", "inspector", "report", "actual_cost"]].tolist() == [
        "done",
        "=Ann",
        "17",
        51_000,
    ]
    assert progress.risks.set_index("component").loc["THIN", "expected_thickness"] == 12
    assert progress.plan.budget.set_index("period").loc["turnaround 2029-04-03", "spent"] == 51_000


def test_a_row_with_no_job_finds_its_own_and_counts_once_with_the_users(folder, rows):
    job, day = rows["job"][0], rows["date"][0]
    assert rbi_sim.record(folder, rows.drop(columns="job"), "Inspector").jobs["job"].tolist() == [
        job
    ]
    own = [inspection(day, "thinning", rows["effectiveness"][0], "SLOW")]
    site(folder, "SLOW THIN", inspections=own)
    plan = rbi_sim.jobs(folder, as_of=day).plan
    log = plan.simulation.event_log
    assert len(log.query("component == 'SLOW' and event == 'inspect' and origin == 'past'")) == 1
    assert (
        plan.budget["spent"].sum() == first_job(rbi_sim.revision(folder), "SLOW", job=job)["cost"]
    )


def test_technique_and_coverage_give_the_grade(folder, rows):
    done = rows.assign(effectiveness="", technique="ut_spot", coverage="2 %")
    found = rbi_sim.record(folder, done, "Inspector")
    graded = rbi_sim.load(folder).plant.inspections["effectiveness"]
    assert found.jobs["done_grade"].tolist() == list(set(graded)) != [""]


def test_a_new_location_is_pointed_out(folder, rows):
    found = rbi_sim.record(folder, rows.assign(location=["Bottom", "tpo"]), "I", dry_run=True)
    assert said(found, '"tpo" is a new location') is not None
    assert said(found, '"Bottom"') is None


def test_the_workbook_is_the_sheet_and_shows_thousandths_of_an_inch(command, tmp_path):
    case = Path(__file__).parents[1] / "cases" / "programme" / "us-sheet-two-decimals"
    shutil.copytree(case, "us")
    assert (
        command("issue", "us", "--by", "P", "--through", "2030-01-01", "--out", "out").exit_code
        == 0
    )
    book = openpyxl.load_workbook("out/results.xlsx")
    page = book["field_results"]
    column = {cell.value: cell.column for cell in page[1]}
    row = next(r for r in range(2, 9) if page.cell(r, column["mechanism"]).value == "thinning")
    assert page.cell(row, column["expected_reading [in]"]).number_format == "0.000"
    for name, value in {
        "date": "2028-05-01",
        "effectiveness": "C",
        "measured_thickness [in]": 0.226,
    }.items():
        page.cell(row, column[name], value)
    book.save("done.xlsx")
    assert "Stored as entry 2" in command("record", "us", "done.xlsx", "--by", "I").output
    assert rbi_sim.jobs("us").readings["measured_thickness"].tolist() == approx([0.226 * 25.4])
