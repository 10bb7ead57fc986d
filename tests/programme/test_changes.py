"""Each way in which a plan can differ from the last revision, and the cause that is given."""

import pandas as pd
import pytest

import rbi_sim
from rbi_sim.programme.changes import _causes
from rbi_sim.scenario.programme.news import News
from tests.builders import rows
from tests.programme.sites import drums, record, result
from tests.programme.test_progress import with_a_line

FACTS = "change job old_date new_date old new"


def causes(progress):
    return {
        (change, job or name): cause
        for change, job, name, cause in rows(progress.changes, "change job component cause")
    }


def test_jobs_are_moved_added_and_dropped_in_date_order(issued):
    drums(issued, {"A": {"target_max_interval": 9}, "B": {"target_max_interval": 2.5}})
    changes = rbi_sim.jobs(issued).changes
    assert rows(changes, FACTS + " component mechanism") == [
        ("moved", "B/thinning/3", "2031-01-01", "2029-07-01", "C", "C", "B", "thinning"),
        ("dropped", "A/thinning/3", "2031-06-01", "", "C", "", "A", "thinning"),
        ("new", "B/thinning/4", "", "2032-01-01", "", "C", "B", "thinning"),
    ]
    assert list(changes.index) == [0, 1, 2]
    assert changes["cause"].str.contains("target_max_interval").all()


def test_a_job_is_regraded(issued):
    drums(issued, costs={"B": 100, "C": 200})
    assert rows(rbi_sim.jobs(issued).changes, FACTS) == [
        ("regraded", f"{name}/thinning/3", when, when, "C", "B")
        for name, when in (("B", "2031-01-01"), ("A", "2031-06-01"))
    ]


def test_work_that_is_done_as_planned_is_no_change(issued):
    record(issued, result("B/thinning/2", "2027-01-01", measured_thickness=9.88))
    assert rbi_sim.jobs(issued).changes.empty


def test_what_is_said_of_a_job_itself_comes_first(issued):
    drums(issued, {"A": {"description": "Repainted"}})
    rbi_sim.defer(
        issued, "A/thinning/2", "2027-09-01", reason="No scaffold", by="Lead", accept_risk=True
    )
    cause = causes(rbi_sim.jobs(issued))["moved", "A/thinning/2"]
    assert cause.startswith("A/thinning/2 ") and "deferred to 2027-09-01" in cause


def test_a_risk_category_is_a_row_and_a_letter_of_the_matrix(tmp_path):
    """A DF of 50 is a POF of 1.5e-3, in row 3. An area of 50 m² is in column B."""
    parts = {"A": {"fatigue_df": 50}, "B": {"cof_financial": None, "cof_area": 50}}
    progress = rbi_sim.jobs(with_a_line(tmp_path, parts=parts))
    assert rows(progress.risks, "component risk_category") == [("A", "3C"), ("B", "1B"), ("L", "")]


def test_a_change_of_category_gives_its_cause(issued):
    drums(issued, {"A": {"cof_financial": 5e6}})
    progress = rbi_sim.jobs(issued)
    assert rows(progress.changes, "change component old new") == [
        ("risk_category", "A", "1C", "1D")
    ]
    assert (
        "cof_financial" in progress.changes["cause"][0]
        and "time has" not in progress.changes["cause"][0]
    )
    record(issued, result("A/thinning/2", "2027-06-01", measured_thickness=9.88))
    told = causes(rbi_sim.jobs(issued, as_of="2027-06-01"))["risk_category", "A"].split("; ")
    assert told[1:] == ["A/thinning/2 was done", "time has passed"]


def test_a_change_of_method_is_the_cause(issued):
    drums(issued, plan_date="2036-01-01")
    rbi_sim.issue(issued, "Planner")
    again = rbi_sim.issue(issued, "Planner", method="standard")
    assert len(again.changes) and set(again.changes["cause"]) == {"changed method: standard"}


def test_a_job_that_moves_with_its_neighbour_says_so(tmp_path):
    parts = {name: {"equipment": "E", "cost_access": 5000} for name in "AB"}
    folder = drums(tmp_path, parts)
    rbi_sim.issue(folder, "Planner")
    drums(folder, parts | {"B": parts["B"] | {"target_max_interval": 3.5}})
    progress = rbi_sim.jobs(folder)
    moved = pd.DataFrame([{"change": "moved", "component": "A", "job": "A/thinning/3"}])
    assert _causes(progress.scenario, progress.plan, moved) == [
        "a visit or a stop is shared with B: changed input: target_max_interval"
    ]


def test_a_job_that_a_cap_moves_names_what_changed_elsewhere(tmp_path):
    settings = {"budget": {"per_year": {"2031": 400}}}
    folder = drums(tmp_path, **settings)
    rbi_sim.issue(folder, "Planner")
    drums(folder, {"A": {"cost_C": 300}}, **settings)
    assert causes(rbi_sim.jobs(folder)) == {
        ("moved", "B/thinning/3"): "a cap, and what has been spent of it or has changed on A"
    }


@pytest.mark.parametrize(
    ("version", "words"),
    [
        (rbi_sim.__version__, "time has passed, so that"),
        ("9.9", f"changed version of rbi-sim, from {rbi_sim.__version__}"),
    ],
)
def test_with_no_news_the_cause_is_time_or_the_version(tmp_path, monkeypatch, version, words):
    """A job that was only planned has been left behind."""
    folder = drums(tmp_path)
    rbi_sim.issue(folder, "Planner", through="2027-01-01")
    record(folder, result("B/thinning/2", "2027-01-01", measured_thickness=9.88))
    rbi_sim.issue(folder, "Planner", through="2027-01-01")
    monkeypatch.setattr("rbi_sim.programme.changes.__version__", version)
    monkeypatch.setattr("rbi_sim.programme.changes.news_of", lambda _: News([], {}))
    assert causes(rbi_sim.jobs(folder, as_of="2027-07-01"))["moved", "A/thinning/2"].startswith(
        words
    )


def test_at_most_four_causes_are_given_and_time_is_the_last_for_a_risk(issued, monkeypatch):
    progress = rbi_sim.jobs(issued, as_of="2027-01-02")
    monkeypatch.setattr(News, "of", lambda *_: list("abcde"))
    changes = pd.DataFrame({"change": ["moved", "risk_category"], "component": "A", "job": ""})
    assert _causes(progress.scenario, progress.plan, changes) == [
        "a; b; c; d",
        "a; b; c; time has passed",
    ]


@pytest.mark.parametrize(
    ("equipment", "cause"),
    [
        ("E", "a visit or a stop is shared with B: changed input: cof_area"),
        (None, "a cap, and what has been spent of it or has changed on B, C, D and 1 more"),
    ],
)
def test_of_several_others_that_changed_the_first_are_named(tmp_path, equipment, cause):
    def plant(**changes):
        parts = {
            name: {"equipment": equipment} | (changes if name != "A" else {}) for name in "ABCDE"
        }
        return drums(tmp_path, parts, budget={"per_year": 9000})

    rbi_sim.issue(plant(cof_area=1), "Planner")
    progress = rbi_sim.jobs(plant(cof_area=2))
    moved = pd.DataFrame([{"change": "moved", "component": "A", "job": "A/thinning/3"}])
    assert _causes(progress.scenario, progress.plan, moved) == [cause]
