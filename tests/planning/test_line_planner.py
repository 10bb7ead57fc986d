"""Digs under the caps. The cracks are due on 2028-12-31 and 2032-01-01, and the run in 2036."""

import pandas as pd
import pytest
import tomlkit

import rbi_sim
from tests.builders import rows, said
from tests.pipeline.lines import END, FIXED, LINE, TODAY, crack, line
from tests.programme.sites import record

CRACKS = [*crack("A", 3.2, joint="1"), *crack("B", 0.8, joint="2")]
USUAL = ["2028-12-31", "2032-01-01", "2036-01-01"]


def planned(closed, costs=None, included=True):
    budget = {"per_year": dict.fromkeys(closed, 0), "includes_pipelines": included}
    return rbi_sim.plan(
        line(CRACKS, top={"budget": budget}, **FIXED, costs=costs or {"dig": 1, "ili": 100})
    )


@pytest.mark.parametrize(
    ("closed", "days", "endings", "deferred"),
    [
        ([2030], USUAL, "...", []),
        ([2032], ["2028-12-31", "2031-12-31", "2036-01-01"], ".E.", []),
        ([2028, 2031, 2032], ["2027-12-31", "2030-12-31", "2036-01-01"], "EE.", []),
        ([2027, 2028], ["2029-01-01", *USUAL[1:]], "L..", [("2028-12-31", "moved", "2029-01-01")]),
        ([2036], [*USUAL[:2], "2037-01-01"], "..L", [("2036-01-01", "moved", "2037-01-01")]),
        ([2036, 2037], USUAL[:2], "..", [("2036-01-01", "dropped", "")]),
    ],
)
def test_a_dig_comes_early_if_it_can_and_a_run_never_does(closed, days, endings, deferred):
    found = planned(closed)
    assert rows(found.actions, "date") == days
    assert rows(found.actions, "due_by") == USUAL[: len(days)]
    last_words = [reason.rpartition(". ")[2] for reason in found.actions["reason"]]
    assert "".join(own[0] if own.endswith("to fit a cap") else "." for own in last_words) == endings
    assert rows(found.deferred, "date outcome planned_date") == deferred
    assert rows(found.status, "status cause") == [
        ("deferred", "budget") if deferred else ("planned", "")
    ]
    assert (found.holds, said(found, "put off past their due dates")) == (
        not deferred,
        {"L"} if deferred else None,
    )
    budget = found.budget.set_index("period")
    assert (budget["planned"].sum(), budget["needed"].sum()) == (found.cost, 102)


def test_it_is_said_when_line_work_is_outside_the_caps_or_has_no_price():
    outside, unpriced = planned([2028], included=False), planned([2030], {"dig": 1})
    assert rows(outside.actions, "date") == USUAL
    assert [said(own, "cover plant work only") for own in (outside, unpriced)] == [{"L"}, None]
    assert [said(own, "has no cost, and counts as none") for own in (outside, unpriced)] == [
        None,
        {"L"},
    ]


def issued_line(folder, depth=3.2, **settings):
    """The dig of joint 1 is committed for 2028-12-31, unless the crack is read again."""
    pd.DataFrame(crack("A", depth, joint="1")).to_csv(folder / "cracks.csv", index=False)
    own = LINE | FIXED | {"cracks": "cracks.csv", "costs": {"dig": 5, "ili": 100}}
    given = {"rbi_date": TODAY, "plan_date": END, "pipelines": [own]} | settings
    (folder / "scenario.toml").write_text(tomlkit.dumps(given))
    if not (folder / "issued").exists():
        (folder / "issued").touch()
        rbi_sim.issue(folder, "Planner", through="2029-01-01")
    return folder


def digs(folder, on=None):
    actions = rbi_sim.plan(rbi_sim.load(folder, on)).actions
    return rows(actions[actions["action"] == "dig"], "job date status")


@pytest.mark.parametrize(
    ("depth", "today", "when", "status"),
    [
        (3.2, None, "2028-12-31", "committed"),
        (2.4, None, "2028-12-31", "committed"),
        (0.1, None, "2028-12-31", "committed"),
        (4, None, "2028-01-01", "committed"),
        (3.2, "2029-02-01", "2029-02-01", "overdue"),
    ],
)
def test_a_committed_dig_keeps_its_day_unless_it_is_due_sooner_or_was_missed(
    tmp_path, depth, today, when, status
):
    assert digs(issued_line(issued_line(tmp_path), depth), today) == [("L/dig/1/1", when, status)]


@pytest.mark.parametrize(("depth", "when"), [(3.25, "2029-06-01"), (3.3, "2028-11-16")])
def test_a_deferred_dig_stands_unless_it_is_now_due_over_a_month_sooner(tmp_path, depth, when):
    rbi_sim.defer(
        issued_line(tmp_path),
        "L/dig/1/1",
        "2029-06-01",
        reason="Access",
        by="Lead",
        accept_risk=True,
    )
    assert digs(issued_line(tmp_path, depth))[0][1] == when


@pytest.mark.parametrize(
    ("until", "later"), [("2030-01-01", [("L/dig/1/2", "2030-01-01", "planned")]), (None, [])]
)
def test_a_cancelled_dig_returns_when_its_cancellation_ends(tmp_path, until, later):
    rbi_sim.defer(
        issued_line(tmp_path),
        "L/dig/1/1",
        until,
        cancel=True,
        reason="Access",
        by="Lead",
        accept_risk=True,
    )
    assert digs(tmp_path) == later


def test_a_cap_does_not_move_a_committed_dig_and_counts_one_that_is_done(tmp_path):
    issued_line(
        issued_line(tmp_path),
        budget={"per_year": {"2028": 5, "2036": 0}, "includes_pipelines": True},
    )
    assert digs(tmp_path) == [("L/dig/1/1", "2028-12-31", "committed")]
    record(tmp_path, {"job": "L/dig/1/1", "date": "2028-06-01", "actual_cost": 8})
    assert rbi_sim.plan(rbi_sim.load(tmp_path, "2028-06-01")).budget["spent"][0] == 8
