"""The name, status and reason of each job once a plan has been issued for the two drums."""

import pytest

import rbi_sim
from tests.builders import event, inspection, rows, said
from tests.programme.sites import drums, record, result

WHY = {"reason": "No scaffold", "by": "Lead", "accept_risk": True}


def planned(folder, on=None):
    return rbi_sim.plan(rbi_sim.load(folder, as_of=on))


def jobs(plan, component="A", columns="job date due_by status"):
    return rows(plan.actions[plan.actions["component"] == component], columns)


def test_just_after_the_issue_each_job_keeps_its_name(issued):
    found = planned(issued)
    assert rows(found.actions, "job date due_by status") == [
        ("B/thinning/2", "2027-01-01", "2026-03-01", "overdue"),
        ("A/thinning/2", "2027-06-01", "2027-06-01", "committed"),
        ("B/thinning/3", "2031-01-01", "2031-01-01", "planned"),
        ("A/thinning/3", "2031-06-01", "2031-06-01", "planned"),
    ]
    assert found.actions["reason"][1] == "The interval reaches 4 yr on 2027-06-01. Committed"
    assert rows(found.budget, "planned spent")[0] == (400, 0)


@pytest.mark.parametrize(
    ("today", "status", "end"),
    [
        ("2027-06-01", "committed", "Committed"),
        ("2027-06-02", "overdue", "It was not done on 2027-06-01"),
    ],
)
def test_a_missed_job_takes_the_first_open_day(issued, today, status, end):
    found = planned(issued, today)
    due = today.replace("2027", "2031")
    assert jobs(found) == [
        ("A/thinning/2", today, "2027-06-01", status),
        ("A/thinning/3", "2031-06-01", due, "planned"),
    ]
    assert jobs(found, columns="reason")[0].endswith(end)


@pytest.mark.parametrize(
    ("today", "status"), [("2027-09-01", "deferred"), ("2027-09-02", "overdue")]
)
def test_a_deferred_job_is_overdue_only_after_its_approved_date(issued, today, status):
    rbi_sim.defer(issued, "A/thinning/2", "2027-09-01", **WHY)
    assert jobs(planned(issued, today))[0] == ("A/thinning/2", today, "2027-06-01", status)
    found = planned(issued)
    assert jobs(found, columns="reason")[0].endswith("Deferred to 2027-09-01, as approved")
    assert rows(found.status, "status cause days_over_target reason")[0] == (
        "deferred",
        "accepted_deferral",
        92,
        "It is over target from 2027-06-01, under the deferral of A/thinning/2, which "
        "is approved until 2027-09-01",
    )


def test_the_job_that_follows_a_cancelled_one_is_not_due_while_that_holds(issued):
    rbi_sim.defer(issued, "A/thinning/2", "2029-01-01", cancel=True, **WHY)
    found = planned(issued)
    assert jobs(found)[0] == ("A/thinning/3", "2029-01-01", "2029-01-01", "planned")
    assert "under the cancellation of A/thinning/2" in found.status["reason"][0]


def test_days_over_target_beyond_a_deferral_are_not_put_down_to_it(issued):
    rbi_sim.defer(issued, "A/thinning/2", "2027-09-01", **WHY)
    drums(issued, {"A": {"target_min_thickness": 9.85}}, costs={"C": 200})
    (status, reason), _ = rows(planned(issued).status, "status reason")
    assert status == "cannot_hold" and "It is over target after that too" in reason


def test_a_new_job_takes_a_number_that_none_has_had(issued):
    drums(issued, targets={"max_interval": 4}, plan_date="2036-01-01")
    record(issued, result("A/thinning/2", "2027-06-01"))
    assert jobs(planned(issued, "2027-06-01"), columns="job") == ["A/thinning/3", "A/thinning/4"]


def test_a_committed_job_that_nothing_needs_stays_and_says_so(issued):
    drums(issued, {"A": {"target_max_interval": 20}})
    found = planned(issued)
    assert jobs(found, columns="job date reason") == [
        ("A/thinning/2", "2027-06-01", "No target needs it any more. It stays, as committed")
    ]
    assert said(found, "no target needs a committed job") == {"A/thinning/2"}


def test_a_committed_job_that_is_now_due_sooner_is_brought_forward(issued):
    drums(issued, {"A": {"target_max_interval": 3.75}})
    found = planned(issued)
    assert jobs(found)[0] == ("A/thinning/2", "2027-03-01", "2027-03-01", "committed")
    assert jobs(found, columns="reason")[0].endswith(
        "Committed, and since brought forward or raised"
    )


@pytest.mark.parametrize(("years", "when"), [(4.5, "2031-12-01"), (4, "2031-06-01")])
def test_a_job_that_was_only_planned_moves_if_there_is_news_and_a_better_day(issued, years, when):
    drums(issued, {"A": {"target_max_interval": years}}, planning={"discount_rate": 0.1})
    assert jobs(planned(issued), columns="job date")[1] == ("A/thinning/3", when)


def test_an_issued_plan_that_is_as_good_as_the_new_one_stays(issued):
    drums(issued, {"A": {"target_max_interval": 4.5}})
    assert jobs(planned(issued), columns="job date")[1] == ("A/thinning/3", "2031-06-01")


def test_the_standards_procedure_also_plans_around_committed_work(issued):
    found = rbi_sim.plan(rbi_sim.load(issued), "standard")
    assert jobs(found, columns="job date status") == [
        ("A/thinning/2", "2027-06-01", "committed"),
        ("A/thinning/3", "2031-06-01", "planned"),
    ]


def test_committed_work_uses_a_cap_and_the_rest_fits_around_it(issued):
    drums(issued, budget={"per_year": {"2027": 400, "2031": 200}})
    found = planned(issued)
    assert sorted(when[:4] for when in rows(found.actions, "date")) == [
        "2027",
        "2027",
        "2030",
        "2031",
    ]
    assert found.budget.set_index("period")["planned"][["2027", "2030", "2031"]].tolist() == [
        400,
        200,
        200,
    ]


def test_the_rest_of_a_job_that_fell_short_names_it(issued):
    record(issued, result("A/thinning/2", "2027-06-01", "D"))
    assert (
        "The rest of A/thinning/2, which fell short of grade C"
        in jobs(planned(issued, "2027-06-01"), columns="reason")[0]
    )


@pytest.mark.parametrize(
    ("stops", "when"),
    [
        (["2027-05-01", "2027-07-03"], "2027-05-01"),
        (["2027-05-01", "2027-07-01"], "2027-07-01"),
        (["2028-01-01"], "2028-01-01"),
    ],
)
def test_committed_work_that_needs_a_shutdown_goes_to_the_nearest_turnaround(tmp_path, stops, when):
    settings = {"shutdown": {"B": True, "C": True}}
    drums(tmp_path, turnarounds=["2027-06-01"], **settings)
    rbi_sim.issue(tmp_path, "Planner")
    drums(tmp_path, {"A": {"target_max_interval": 20}}, turnarounds=stops, **settings)
    assert jobs(planned(tmp_path), columns="job date")[0] == ("A/thinning/2", when)


def test_scheduled_work_is_listed_to_the_plan_date_with_its_details_and_no_cost(tmp_path):
    tables = {
        "inspections": [
            inspection(when, "thinning", "B", "A") for when in ("2033-01-01", "2033-01-02")
        ],
        "events": [
            event("2028-01-01", "replace", "B"),
            event("2029-01-01", "reinsulate", "B", insulated="no"),
        ],
    }
    actions = planned(
        drums(tmp_path, {"B": {"unit": "u"}}, tables, hours={"B": 3, "replace": 40})
    ).actions
    booked = actions[actions["status"] == "scheduled"].fillna({"hours": 0})
    assert rows(booked, "job date due_by cost hours unit") == [
        ("B/replace/2028-01-01", "2028-01-01", "2028-01-01", 0, 40, "u"),
        ("B/reinsulate/2029-01-01", "2029-01-01", "2029-01-01", 0, 0, "u"),
        ("A/thinning/2033-01-01", "2033-01-01", "2033-01-01", 0, 3, ""),
    ]
    assert [bool(scope) for scope in booked["scope"]] == [True, False, True]
