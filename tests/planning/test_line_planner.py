"""Digs under the caps. The cracks are due on 2028-12-31 and 2032-01-01, and the run in 2036."""

import pytest

import rbi_sim
from tests.builders import rows, said
from tests.pipeline.lines import FIXED, crack, line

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
