import pandas as pd
import pytest

import rbi_sim
from tests.assets.plain_bundles import bundle, bundles, done
from tests.builders import rows

PASSES = "Failure probability passes its target on 2029-01-02"
OLD = {"start": "2022-01-01"}
OVER = "Failure probability is over its target by"


def planned(given, **settings):
    return rbi_sim.plan(bundles(bundle(**given), **{"plan_date": "2030-06-01"} | settings))


@pytest.mark.parametrize(
    ("given", "settings", "due", "reason"),
    [
        ({}, {}, "2029-01-02", f"{PASSES}; done on that day"),
        ({}, {"planning": {"margin": 9}}, "2029-01-02", f"{PASSES}; done before it"),
        ({}, {"turnarounds": ["2028-01-01"]}, "2029-01-02", f"{PASSES}; in a turnaround before it"),
        ({}, {"turnarounds": ["2030-01-01"]}, "2029-01-02", f"{PASSES}; first turnaround after it"),
        (
            {},
            {"planning": {"min_interval": 5}},
            "2029-01-02",
            f"{PASSES}; it has to wait, for min_interval, other work or a cap",
        ),
        (OLD, {}, "2026-01-02", f"{OVER} 2026-01-02; first open day after it"),
        (
            {"life": 90, "target_max_interval": 2},
            {},
            "2027-01-01",
            "The longest interval runs out on 2027-01-01; done on that day",
        ),
        (
            {"life": 90, "target_max_interval": 1.5},
            {},
            "2026-07-01",
            "The longest interval ran out on 2026-07-01; first open day after it",
        ),
    ],
)
def test_why_the_first_job_is_on_its_day(given, settings, due, reason):
    assert rows(planned(given, **settings).actions, "due_by reason")[0] == (due, reason)


@pytest.mark.parametrize(
    ("given", "settings", "expected", "reason", "decided"),
    [
        ({}, {}, ("planned", "", "", 0, 1, 100, ""), f"{PASSES} without the plan", 0),
        (
            {},
            {"plan_date": "2029-01-01"},
            ("no_action", "", "", 0, 0, 0, "2029-01-02"),
            "Every target holds to the plan date",
            0,
        ),
        (
            {"target_probability": None},
            {},
            ("not_checked", "", "", 0, 0, 0, ""),
            "No target applies",
            0,
        ),
        (
            OLD,
            {"planning": {"lead_time": 10}},
            ("overdue", "already_overdue", "2027-01-01", 10, 1, 100, "2031-01-12"),
            f"{OVER} 2027-01-01. It stays over until the work on 2027-01-11",
            0,
        ),
        (
            OLD,
            {"turnarounds": ["2027-01-11"]},
            ("overdue", "already_overdue", "2027-01-01", 10, 1, 100, "2031-01-12"),
            f"{OVER} 2027-01-01. It stays over until the work on 2027-01-11",
            1,
        ),
        (
            {},
            {"turnarounds": ["2031-01-01"]},
            ("cannot_hold", "no_turnaround", "2029-01-02", 516, 0, 0, ""),
            f"{PASSES}. No turnaround or campaign comes in time to prevent that",
            1,
        ),
        (
            {},
            {"planning": {"min_interval": 5}},
            ("cannot_hold", "inspection_limit", "2029-01-02", 364, 1, 100, ""),
            f"{PASSES}. Work at min_interval is not enough",
            1,
        ),
        (
            {},
            {"budget": {"per_year": 50}},
            ("deferred", "budget", "2029-01-02", 516, 0, 0, ""),
            f"{PASSES}. Other work would hold more, but does not fit the caps",
            0,
        ),
    ],
)
def test_each_status(given, settings, expected, reason, decided):
    found = planned(given, **settings)
    assert rows(
        found.status, "status cause act_by days_over_target actions cost next_target_date"
    ) == [expected]
    assert (found.status["reason"].item(), len(found.decisions)) == (reason, decided)
    assert [own.startswith("Add a stop") for own in found.decisions["options"]] == [
        "turnarounds" in settings
    ] * decided


def test_jobs_are_numbered_on_from_the_records_and_count_within_the_period():
    work = [
        done("2021-01-01"),
        done("2022-01-01", "inspect", effectiveness="C"),
        done("2025-01-01"),
        done("2027-01-01", "inspect", effectiveness="C"),
    ]
    found = planned({"start": "2020-01-01", "hours_replace": 8}, work=work, plan_date="2034-01-01")
    assert rows(found.actions, "job hours turnaround kind") == [
        (f"E/replace/{n}", 8, False, "bundles") for n in (3, 4)
    ]
    assert found.status["inspections"].item() == 3


def test_a_given_plan_that_does_too_little_is_told_so():
    late = pd.DataFrame([{"component": "E", "date": "2029-01-12", "action": "replace"}])
    status = rbi_sim.simulate(bundles(bundle(), plan_date="2030-06-01"), late).status
    assert rows(status, "status cause days_over_target reason") == [
        ("not_held", "plan_too_light", 10, f"{PASSES}. Other work would hold more")
    ]


@pytest.mark.parametrize(
    ("later", "outcome"), [(100, ("moved", "2030-01-01")), (0, ("dropped", ""))]
)
def test_deferred_work_says_what_became_of_it(later, outcome):
    found = planned({}, budget={"per_year": {2027: 0, 2028: 0, 2029: 0, 2030: later}})
    assert rows(found.deferred, "date outcome planned_date") == [("2029-01-02", *outcome)]
