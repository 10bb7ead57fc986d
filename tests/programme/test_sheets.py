"""What a result sheet may say, and which job each of its rows belongs to."""

import shutil

import pandas as pd
import pytest

import rbi_sim
from rbi_sim.problems import Messages
from rbi_sim.programme import sheets
from tests.assets import test_bundles
from tests.builders import day, event, inspection, reading, rows
from tests.files import write_workbook
from tests.programme.sites import drums, record, result
from tests.programme.test_other_assets import VALVE
from tests.programme.test_progress import with_a_line

ON = {"date": "2027-03-01"}
THINNING = inspection("2027-03-01", "thinning", "C", "A")


@pytest.fixture(scope="module")
def loaded(tmp_path_factory):
    tables = {
        "readings": [reading("2020-01-01", 9.95, at, "A") for at in ("Top", "007", "01", "001")],
        "events": [event("2029-01-01", "replace", "A", location="Top")],
        "relief_devices": [VALVE | {"protects": None}],
        "bundles": [test_bundles.BUNDLE | {"mttf": 20}],
    }
    folder = with_a_line(tmp_path_factory.mktemp("sheets"), tables=tables)
    rbi_sim.issue(folder, "Planner")
    return rbi_sim.load(folder)


def read(loaded, *given):
    messages = Messages()
    table = sheets.read_sheets(loaded, [pd.DataFrame(given)], messages)
    found = sheets.rows_of_sheets(loaded, table, day("2030-01-01"), messages)
    return sheets.with_jobs(loaded, found), [note.message for note in messages.notes]


@pytest.mark.parametrize(
    ("row", "column", "words"),
    [
        (THINNING | {"date": "2030-01-02"}, "date", "cannot have been done yet"),
        (THINNING | {"component": "AA"}, "component", "is not in the scenario"),
        (THINNING | {"component": None}, "component", "empty"),
        (THINNING | {"job": "A/thinning/9"}, "job", "no job of an issued plan"),
        (result("A/thinning/9", "2027-03-01"), "job", "no job of an issued plan"),
        (THINNING | {"job": "B/thinning/2"}, "component", 'is for "B"'),
        (THINNING | {"job": "A/thinning/2", "mechanism": "cui"}, "mechanism", 'is for "thinning"'),
        (THINNING | {"mechanism": None}, "mechanism", "empty"),
        (
            THINNING | {"effectiveness": None, "finding": "none"},
            "effectiveness",
            "the grade that was reached",
        ),
        (THINNING | {"finding": "leaked"}, "finding", "another kind of asset"),
        (THINNING | {"remaining_life": 4}, "remaining_life", "inspection of a bundle"),
        (ON | {"component": "A", "action": "dig"}, "action", "a component's work is one of"),
        (
            ON | {"component": "A", "action": "recoat", "measured_thickness": 9},
            "measured_thickness",
            "a row of its own",
        ),
        (
            ON | {"component": "A", "action": "recoat", "finding": "cracks"},
            "finding",
            "a row of its own",
        ),
        (ON | {"component": "A", "action": "patch"}, "measured_thickness", "thinnest plate"),
        (
            ON | {"component": "A", "action": "replace", "location": "foot"},
            "location",
            "no readings here",
        ),
        (ON | {"component": "L", "action": "recoat"}, "action", "dig or ili"),
        (ON | {"component": "L", "action": "dig", "joint": "70"}, "joint", "no anomaly here"),
        (
            ON | {"component": "L", "action": "ili", "measured_thickness": 9},
            "measured_thickness",
            "a row of its own",
        ),
        (ON | {"component": "PSV-1", "action": "recoat"}, "action", "is one of"),
        (
            ON | {"component": "PSV-1", "action": "test", "measured_thickness": 9},
            "measured_thickness",
            "no wall to read",
        ),
        (
            ON | {"component": "PSV-1", "action": "test", "remaining_life": 4},
            "remaining_life",
            "of a bundle",
        ),
        (
            ON | {"component": "PSV-1", "action": "test", "finding": "cracks"},
            "finding",
            "another kind",
        ),
        (
            ON | {"component": "E-1 bundle", "effectiveness": "B", "finding": "leaked"},
            "finding",
            "another kind",
        ),
    ],
)
def test_a_fault_is_reported_once_at_its_cell(loaded, row, column, words):
    with pytest.raises(rbi_sim.InputError) as caught:
        read(loaded, THINNING | {"component": "B"}, row)
    (problem,) = caught.value.problems
    assert (problem.location.row, problem.location.column) == (3, column)
    assert words in problem.message


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (
            THINNING | {"date": "2030-01-01", "finding": "none"},
            {"action": "inspect", "finding": ""},
        ),
        (
            THINNING | {"action": "Inspection", "location": "TOP"},
            {"action": "inspect", "location": "Top"},
        ),
        (THINNING | {"location": "7"}, {"location": "007"}),
        (THINNING | {"location": "1"}, {"location": "1"}),
        (THINNING | {"effectiveness": None, "technique": "ut_spot"}, {"technique": "ut_spot"}),
        (
            ON | {"component": "A", "action": "Replaced", "effectiveness": "A"},
            {"action": "replace", "effectiveness": ""},
        ),
        (
            ON | {"job": "A/thinning/2", "effectiveness": "B"},
            {"component": "A", "mechanism": "thinning", "location": ""},
        ),
        (
            ON | {"component": "L", "action": "dig", "joint": "30", "effectiveness": "A"},
            {"effectiveness": ""},
        ),
        (ON | {"component": "L", "action": "dig", "joint": "10"}, {"job": "L/dig/10/1"}),
        (
            ON
            | {"component": "PSV-1", "action": "test", "effectiveness": "B", "finding": "passed"},
            {"finding": "", "effectiveness": "B"},
        ),
        (ON | {"component": "PSV-1", "action": "test", "finding": "stuck"}, {"finding": "failed"}),
        (
            ON | {"component": "E-1 bundle", "effectiveness": "B", "remaining_life": 4.5},
            {"finding": "years left: 4.5"},
        ),
    ],
)
def test_what_a_row_is_taken_to_say(loaded, row, expected):
    assert read(loaded, row)[0].iloc[0][list(expected)].to_dict() == expected


def test_a_partial_replacement_takes_its_location_from_its_job(loaded):
    job = loaded.programme.jobs.query("action == 'replace' and scheduled")["job"].item()
    assert rows(read(loaded, {"job": job, "date": "2029-01-01"})[0], "location") == ["Top"]
    unnamed = {"component": "A", "action": "replace", "date": "2029-01-01"}
    found = read(loaded, unnamed | {"location": "007"}, unnamed | {"location": "Top"})[0]
    assert found["job"][1] == job != found["job"][0]


def test_only_a_new_location_of_a_component_that_has_some_is_pointed_out(loaded):
    given = [
        THINNING | {"location": "foot"},
        THINNING | {"location": "top"},
        THINNING | {"component": "B", "location": "x"},
    ]
    (note,) = read(loaded, *given)[1]
    assert '"foot" is a new location of A' in note


@pytest.mark.parametrize(
    ("changes", "jobs"),
    [
        ([{}], "2"),
        ([{"effectiveness": "E"}], "2027-03-01"),
        ([{"date": "2027-03-31"}, {}], "2 2"),
        ([{"date": "2027-04-01"}, {}], "2027-04-01 2"),
        ([{"job": "A/thinning/2"}, {"date": "2027-01-30"}], "2 2"),
        ([{"job": "A/thinning/2"}, {"date": "2027-01-29"}], "2 2027-01-29"),
    ],
)
def test_a_row_with_no_job_joins_its_survey_or_completes_an_open_job(loaded, changes, jobs):
    found = read(loaded, *(THINNING | own for own in changes))[0]
    assert rows(found, "job") == [f"A/thinning/{end}" for end in jobs.split()]


@pytest.mark.parametrize("columns", [["job", "effectiveness"], ["date", "effectiveness"]])
def test_a_sheet_needs_a_date_and_a_job_or_a_component(loaded, columns):
    with pytest.raises(rbi_sim.InputError, match="no result sheet"):
        read(loaded, {name: (THINNING | {"job": "A/thinning/2"})[name] for name in columns})


def test_before_any_issue_a_job_of_a_plan_that_was_not_kept_needs_its_component(tmp_path):
    folder = drums(tmp_path)
    with pytest.raises(rbi_sim.InputError, match="no job of an issued plan"):
        record(folder, result("A/thinning/2", "2027-01-01"))
    assert rows(record(folder, THINNING | {"job": "mine"}, as_of="2027-03-01").jobs, "job") == [
        "mine"
    ]


def test_a_workbook_is_read_from_its_sheet_of_results(issued):
    header, row = ["job", "date", "effectiveness"], ["A/thinning/2", "2027-03-01", "C"]
    write_workbook(issued / "own.xlsx", April=[header, row])
    write_workbook(
        issued / "ours.xlsx", plan=[header, ["B/thinning/2", *row[1:]]], field_results=[header, row]
    )
    for name in ("own.xlsx", "ours.xlsx"):
        assert rows(rbi_sim.record(issued, issued / name, "I", dry_run=True).jobs, "job") == [
            row[0]
        ]
    with pytest.raises(rbi_sim.InputError, match=r"lost\.xlsx"):
        rbi_sim.record(
            issued, [issued / "lost.xlsx", shutil.copy(issued / "own.xlsx", issued / "b.xlsx")], "I"
        )
