"""Where each job stands, what is late, and what has been spent."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from rbi_sim.programme.progress import _off_the_plan
from tests.builders import day, event, inspection, rows
from tests.pipeline.corroded import DIAMETER, PRESSURE, SMYS, WALL, pit, run_of
from tests.programme.sites import drums, record, result
from tests.programme.test_other_assets import VALVE

WHY = {"reason": "No scaffold", "by": "Lead", "accept_risk": True}
STANDING = "job status date due_by days_overdue"


def standing(progress, columns=STANDING):
    return {row[0]: row[1:] for row in rows(progress.jobs, columns)}


def with_a_line(folder, **settings):
    """One pit is due at once."""
    run_of([pit("deep", 85), pit("slight", 12, at=30)])["file"].to_csv(
        folder / "run.csv", index=False
    )
    line = {"name": "L", "outside_diameter": DIAMETER, "wall_thickness": WALL, "smys": SMYS}
    line |= {"max_pressure": PRESSURE, "product": "gas", "metal_loss": {"rate": 0}}
    line |= {
        "runs": [{"file": "run.csv", "date": "2026-01-01"}],
        "costs": {"dig": 3000, "ili": 8000},
    }
    return drums(folder, pipelines=[line | settings.pop("line", {})], **settings)


def test_just_after_the_issue(issued):
    progress = rbi_sim.jobs(issued)
    assert rows(progress.jobs, STANDING + " scheduled deferred_to") == [
        ("B/thinning/2", "overdue", "2027-01-01", "2026-03-01", 306, False, ""),
        ("A/thinning/2", "committed", "2027-06-01", "2027-06-01", 0, False, ""),
        ("B/thinning/3", "planned", "2031-01-01", "2031-01-01", 0, False, ""),
        ("A/thinning/3", "planned", "2031-06-01", "2031-06-01", 0, False, ""),
    ]
    assert list(progress.jobs.index) == [0, 1, 2, 3]
    assert (progress.revision, progress.on_time, progress.backlog) == (1, (0, 1), 1)
    assert progress.changes.empty and progress.readings.empty


@pytest.mark.parametrize(
    ("when", "late", "on_time"), [("2027-05-20", 0, 1), ("2027-06-01", 0, 1), ("2027-06-02", 1, 0)]
)
def test_a_job_is_on_time_up_to_its_due_date(issued, when, late, on_time):
    record(issued, result("A/thinning/2", when, "B"))
    progress = rbi_sim.jobs(issued, as_of="2027-07-01")
    assert standing(progress, STANDING + " done_grade reason")["A/thinning/2"] == (
        "done",
        when,
        "2027-06-01",
        late,
        "B",
        "",
    )
    assert (progress.on_time, progress.backlog) == ((on_time, 2), 1)


@pytest.mark.parametrize(
    ("today", "status", "late"), [("2027-06-01", "committed", 0), ("2027-06-02", "overdue", 1)]
)
def test_a_job_is_overdue_from_the_day_after(issued, today, status, late):
    progress = rbi_sim.jobs(issued, as_of=today)
    assert standing(progress)["A/thinning/2"] == (status, today, "2027-06-01", late)
    assert (progress.on_time, progress.backlog) == ((0, 1 + late), 1)


def test_work_that_nobody_asked_for_is_neither_on_time_nor_late(issued):
    record(issued, {"component": "A", "date": "2027-02-01", "action": "recoat"})
    assert rbi_sim.jobs(issued, as_of="2027-02-01").on_time == (0, 1)


def test_a_deferred_job_is_late_only_after_its_new_date(issued):
    rbi_sim.defer(issued, "A/thinning/2", "2027-09-01", **WHY)
    columns = STANDING + " deferred_to"
    assert standing(rbi_sim.jobs(issued), columns)["A/thinning/2"] == (
        "deferred",
        "2027-09-01",
        "2027-06-01",
        0,
        "2027-09-01",
    )
    record(issued, result("A/thinning/2", "2027-09-04"))
    assert standing(rbi_sim.jobs(issued, as_of="2027-10-01"), columns)["A/thinning/2"] == (
        "done",
        "2027-09-04",
        "2027-06-01",
        3,
        "2027-09-01",
    )


def test_a_cancelled_job_keeps_its_date(issued):
    rbi_sim.defer(issued, "A/thinning/2", cancel=True, **WHY)
    found = standing(
        rbi_sim.jobs(issued, as_of="2028-01-01"), "job status date days_overdue reason"
    )
    assert found["A/thinning/2"] == ("cancelled", "2027-06-01", 0, "Cancelled, as approved")


def test_a_planned_job_that_is_dropped_stays_on_the_list(issued):
    drums(issued, targets={"max_interval": 9})
    columns = "job status date effectiveness reason"
    assert standing(rbi_sim.jobs(issued), columns)["A/thinning/3"] == (
        "cancelled",
        "2031-06-01",
        "C",
        "No longer in the plan",
    )
    rbi_sim.issue(issued, "Planner")
    *facts, reason = standing(rbi_sim.jobs(issued), columns)["A/thinning/3"]
    assert facts == ["cancelled", "2031-06-01", "C"]
    assert reason.startswith("Dropped in revision 2. ") and "max_interval" in reason


@pytest.mark.parametrize(
    ("today", "expected"),
    [
        ("2027-05-02", ("committed", "", 0, "The plan has no day for it")),
        ("2027-06-01", ("committed", "", 0, "The plan has no day for it")),
        ("2027-06-11", ("overdue", "", 10, "The plan has no day for it")),
    ],
)
def test_a_missed_job_with_no_day_left_is_still_owed(tmp_path, today, expected):
    folder = drums(tmp_path, planning={"dates": ["2027-05-01"]})
    rbi_sim.issue(folder, "Planner")
    progress = rbi_sim.jobs(folder, as_of=today)
    assert standing(progress, "job status date days_overdue reason")["A/thinning/2"] == expected
    assert ("moved", "A/thinning/2", "2027-05-01", "") in rows(
        progress.changes, "change job old_date new_date"
    )
    assert "dropped" not in set(progress.changes["change"])
    assert any("still owed" in note.message for note in progress.plan.notes)


def test_scheduled_work_is_committed_and_a_change_of_service_is_no_job(tmp_path):
    events = [
        event("2030-01-01", "replace", "A"),
        event("2029-01-01", "service_change", "B", pressure=1),
    ]
    found = standing(
        rbi_sim.jobs(drums(tmp_path, tables={"events": events})), "job status scheduled"
    )
    assert found["A/replace/2030-01-01"] == ("committed", True)
    assert [job for job, (_, scheduled) in found.items() if scheduled] == ["A/replace/2030-01-01"]


def test_spending_keeps_the_years_that_have_ended(tmp_path):
    folder = drums(tmp_path, budget={"per_year": {"2027": 1000, "2031": 900}})
    rbi_sim.issue(folder, "Planner")
    record(
        folder,
        result("B/thinning/2", "2027-01-01", actual_cost=333),
        result("A/thinning/2", "2027-06-01"),
    )
    for today in ("2027-12-31", "2028-01-01", "2029-01-01"):
        spending = rbi_sim.jobs(folder, as_of=today).spending.fillna(-1)
        assert rows(spending, "period") == [str(year) for year in range(2027, 2034)]
        assert rows(spending, "cap spent planned left")[:2] == [(1000, 533, 0, 467), (-1, 0, 0, -1)]
        assert rows(spending, "cap spent planned left")[4] == (900, 0, 400, 500)
        assert list(spending.index) == list(range(7))


@pytest.mark.parametrize("counted", [False, True])
def test_a_dig_is_spent_only_if_the_caps_cover_pipelines(tmp_path, counted):
    folder = with_a_line(tmp_path, budget={"includes_pipelines": counted})
    dig = rbi_sim.issue(folder, "Planner").actions.query("action == 'dig'")["job"].item()
    record(folder, result(dig, "2027-01-02", "", actual_cost=4321))
    for today in ("2027-02-01", "2028-02-01"):
        assert rbi_sim.jobs(folder, as_of=today).spending["spent"][0] == 4321 * counted


def test_work_on_a_valve_is_spent_at_what_it_cost(tmp_path):
    valves = [
        VALVE
        | {"device": name, "protects": None, "start_date": "2023-03-01", "cost_overhaul": 2000}
        for name in "XYZ"
    ]
    booked = [{"device": "Z", "date": "2027-02-20", "action": "overhaul", "effectiveness": "A"}]
    folder = drums(tmp_path, tables={"relief_devices": valves, "relief_tests": booked})
    rbi_sim.issue(folder, "Planner")
    done = [
        {"component": name, "action": "overhaul", "date": "2027-02-20", "effectiveness": "A"}
        for name in "XYZ"
    ]
    record(folder, done[0] | {"actual_cost": 2600}, *done[1:])
    for today in ("2027-03-01", "2028-03-01"):
        assert rbi_sim.jobs(folder, as_of=today).spending["spent"][0] == 2600 + 2000


def test_readings_are_set_against_their_forecasts_newest_first(issued):
    record(
        issued,
        result("B/thinning/2", "2027-01-01", measured_thickness=9.7),
        result("A/thinning/2", "2027-06-01"),
    )
    record(
        issued,
        inspection("2031-01-01", "thinning", "C", "A", measured_thickness=9.9),
        as_of="2031-01-01",
    )
    readings = rbi_sim.jobs(issued, as_of="2031-01-01").readings
    assert rows(readings, "component date entry") == [
        ("A", "2031-01-01", 3),
        ("B", "2027-01-01", 2),
    ]
    assert rows(readings, "difference") == approx([9.9 - 9.84, 9.7 - 9.88])
    assert list(readings.index) == [0, 1]


def test_the_rest_of_a_short_job_is_not_part_of_the_backlog(issued):
    record(issued, result("B/thinning/2", "2027-01-01", "D"))
    progress = rbi_sim.jobs(issued, as_of="2027-02-01")
    assert standing(progress)["B/thinning/2/rest"][0] == "overdue"
    assert progress.backlog == 1


def test_it_plans_by_the_method_of_the_last_issue(tmp_path):
    folder = drums(tmp_path)
    assert rbi_sim.jobs(folder).plan.method == "optimal"
    rbi_sim.issue(folder, "Planner", method="standard")
    progress = rbi_sim.jobs(folder)
    assert progress.plan.method == "standard"
    assert (
        isinstance(progress.jobs, pd.DataFrame)
        and standing(progress)["A/thinning/2"][0] == "committed"
    )


def test_a_job_that_was_due_on_the_day_of_its_issue_is_no_backlog(tmp_path):
    rbi_sim.issue(drums(tmp_path), "Planner", as_of="2027-06-01")
    progress = rbi_sim.jobs(tmp_path, as_of="2027-07-01")
    assert (progress.on_time, progress.backlog) == ((0, 2), 1)


def test_a_deferral_or_a_cancellation_shows_its_date_and_its_reason(issued):
    rbi_sim.defer(issued, "A/thinning/2", "2027-09-01", **WHY)
    rbi_sim.defer(issued, "B/thinning/2", "2028-01-01", **WHY)
    record(issued, result("B/thinning/2", "2027-01-01"))
    progress = rbi_sim.jobs(issued)
    found = standing(progress, "job status deferred_to days_overdue reason")
    assert found["A/thinning/2"][:3] == ("deferred", "2027-09-01", 0)
    assert found["B/thinning/2"] == ("done", "2028-01-01", 0, "")
    assert (progress.on_time, progress.backlog) == ((1, 1), 0)


@pytest.mark.parametrize(
    ("until", "status"),
    [("2026-12-31", "overdue"), ("2027-01-01", "deferred"), (None, "committed")],
)
def test_an_owed_job_with_no_day_is_deferred_up_to_its_approved_date(until, status):
    job = {
        "committed": True,
        "cancelled": False,
        "note": "",
        "done_on": np.nan,
        "date": day("2026-06-01"),
    }
    job |= {
        "until": day(until) if until else np.nan,
        "due_by": day("2026-06-01" if until else "2027-01-01"),
    }
    assert _off_the_plan(pd.DataFrame([job]), day("2027-01-01"))["status"].item() == status
