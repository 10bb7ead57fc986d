"""The audit trail of two drums and a line, after each kind of entry has been made."""

import pytest
from pytest import approx

import rbi_sim
from rbi_sim.programme.history import entries_of, history_of
from tests.builders import event, inspection, reading, rows
from tests.programme.sites import drums, record, result
from tests.programme.test_progress import WHY, with_a_line


@pytest.fixture(scope="module")
def loaded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("history")
    tables = {
        "readings": [
            reading("2020-01-01", 9.96, "top", "B"),
            reading("2020-01-01", 9.95, "foot", "B"),
        ],
        "events": [
            event("2027-02-01", "recoat", "A"),
            event("2027-03-01", "recoat", "B", status="done"),
            event("2032-01-01", "recoat", "A"),
        ],
        "inspections": [
            inspection("2023-06-01", "thinning", "C", "A", measured_thickness=9.92, finding="none"),
            inspection("2022-03-01", "thinning", "C", "B"),
        ],
    }
    with_a_line(folder, tables=tables)
    dig = (
        rbi_sim.issue(folder, "Planner", reason="First")
        .actions.query("action == 'dig'")["job"]
        .item()
    )
    survey = [
        result("B/thinning/2", "2027-01-05", location=at, measured_thickness=9.9, actual_cost=250)
        for at in ("top", "foot")
    ]
    record(folder, *survey, result(dig, "2027-01-06", ""))
    rbi_sim.defer(folder, "A/thinning/2", "2027-09-01", as_of="2027-01-10", **WHY)
    rbi_sim.void(folder, 2, "Wrong drum", "Lead", job="B/thinning/2")
    rbi_sim.defer(folder, "B/thinning/3", cancel=True, as_of="2027-01-20", **WHY)
    rbi_sim.void(folder, 5, "Not approved", "Head")
    rbi_sim.issue(folder, "Another", as_of="2027-03-01", through="2027-04-01")
    return rbi_sim.load(folder, "2027-03-01")


@pytest.fixture(scope="module")
def history(loaded):
    return history_of(loaded)


def of(history, name, event):
    return history[(history["component"] == name) & history["event"].isin(event.split())]


def test_it_runs_in_order_of_date_and_then_of_entry(history):
    keys = [(when, int(entry or 0)) for when, entry in rows(history, "date entry")]
    assert keys == sorted(keys) and list(history.index) == list(range(len(history)))
    assert keys[-1] == ("2027-03-01", 7)


def test_the_users_own_rows_up_to_today(history):
    own = history[history["entry"] == ""]
    assert rows(own.fillna(0), "date component event measured_thickness finding detail") == [
        ("2015-01-01", "A", "start", 0, "", ""),
        ("2015-01-01", "B", "start", 0, "", ""),
        ("2020-01-01", "B", "reading", 9.96, "", ""),
        ("2020-01-01", "B", "reading", 9.95, "", ""),
        ("2022-03-01", "B", "inspect", 0, "", ""),
        ("2023-06-01", "A", "inspect", 9.92, "none", ""),
        ("2026-01-01", "L", "ili", 0, "", ""),
        ("2027-02-01", "A", "recoat", 0, "", "booked, and no record of work"),
        ("2027-03-01", "B", "recoat", 0, "", ""),
    ]
    assert "inspections.csv" in own["source"].iloc[4]


def test_each_issue_gives_the_risk_and_what_it_committed(history):
    issues = rows(of(history, "A", "issued"), "date entry by reason detail")
    assert issues[0] == (
        "2027-01-01",
        "1",
        "Planner",
        "First",
        "revision 1, risk 1C, passes a target on 2027-06-01 with no work",
    )
    assert issues[1][:3] == ("2027-03-01", "7", "Another")
    assert (
        rows(of(history, "L", "issued"), "detail")[0]
        == "revision 1, passes a target on 2027-01-01 with no work"
    )
    assert ("B/thinning/2", "for 2027-01-01, due by 2026-03-01") in rows(
        of(history, "B", "committed"), "job detail"
    )


def test_a_survey_is_paid_for_once_and_voided_by_itself(history):
    survey = of(history, "B", "inspect").query("entry == '2'")
    assert rows(survey.fillna(0), "date location cost voided_by") == [
        ("2027-01-05", "top", 250, "4"),
        ("2027-01-05", "foot", 0, "4"),
    ]
    assert rows(of(history, "L", "dig repair"), "date entry detail voided_by") == [
        ("2027-01-06", "2", "10", "")
    ]


def test_deferrals_cancellations_and_voids(history):
    assert rows(
        history.query("event in ('deferred', 'cancelled', 'voided')"),
        "date event job entry voided_by by",
    ) == [
        ("2027-01-10", "deferred", "A/thinning/2", "3", "", "Lead"),
        ("2027-01-10", "voided", "B/thinning/2", "4", "", "Lead"),
        ("2027-01-20", "cancelled", "B/thinning/3", "5", "6", "Lead"),
        ("2027-01-20", "voided", "B/thinning/3", "6", "", "Head"),
    ]
    assert rows(of(history, "B", "voided"), "detail") == ["entry 2", "entry 5"]
    assert rows(of(history, "A", "deferred"), "detail") == [
        "until 2027-09-01. The longest interval runs out on 2027-06-01"
    ]


def test_a_deferral_shows_the_risk_on_its_new_date(issued):
    drums(issued, {"A": {"amine_susceptibility": "low"}})
    rbi_sim.defer(issued, "A/thinning/2", "2031-01-01", **WHY)
    (row,) = history_of(rbi_sim.load(issued)).query("event == 'deferred'").itertuples()
    assert (row.df_total, row.pof / 3.06e-5) == approx([10 * 16**1.1] * 2, rel=5e-3)


def test_changes_are_put_in_words(history, issued):
    assert rows(history.query("event == 'moved' and job == 'A/thinning/2'"), "detail")[
        0
    ].startswith("2027-06-01 to 2027-09-01: ")
    drums(issued, {"A": {"target_max_interval": 9, "cof_financial": 5e6}})
    rbi_sim.issue(issued, "Planner")
    words = dict(rows(history_of(rbi_sim.load(issued)).query("component == 'A'"), "event detail"))
    assert words["risk_category"].startswith("1C to 1D: ")
    assert " to : " not in words["dropped"] and "target_max_interval" in words["dropped"]


def test_the_list_of_entries(loaded):
    entries = entries_of(loaded.programme.logbook).fillna({"revision": "", "voids": ""})
    assert rows(entries, "command as_of revision committed_through voids") == [
        ("issue", "2027-01-01", "1", "2028-01-01", ""),
        ("record", "2027-01-06", "", "", ""),
        ("defer", "2027-01-10", "", "", ""),
        ("void", "", "", "", "2 B/thinning/2"),
        ("defer", "2027-01-20", "", "", ""),
        ("void", "", "", "", "5"),
        ("issue", "2027-03-01", "2", "2027-04-01", ""),
    ]


def test_a_lines_own_events_up_to_today(tmp_path):
    (tmp_path / "line.csv").write_text(
        "date,event,joint\n2027-01-01,repair,10\n2027-01-02,repair,30\n"
    )
    history = history_of(rbi_sim.load(with_a_line(tmp_path, line={"events": "line.csv"})))
    assert rows(of(history, "L", "repair"), "date detail source") == [
        ("2027-01-01", "10", "the scenario")
    ]
