"""What recording, voiding, issuing and deferring each store, refuse and say, on two plain drums."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from rbi_sim.logbook.store import OvertakenError
from rbi_sim.programme.entries import in_turn, up_to_date
from tests.builders import day, event, inspection, iso, reading, rows, said, scenario, vessel
from tests.programme.sites import drums, record, result
from tests.programme.test_other_assets import VALVE
from tests.programme.test_progress import WHY, with_a_line
from tests.reference import cracking_df

A, B = "A/thinning/2", "B/thinning/2"
DRY = WHY | {"dry_run": True}


def refused(words):
    return pytest.raises(rbi_sim.InputError, match=words)


def logbook(folder):
    return rbi_sim.load(folder, "2030-01-01").programme.logbook


def test_a_writer_that_is_overtaken_tries_eight_times():
    def overtaken(times):
        left = iter(range(times))

        def attempt():
            if next(left, None) is not None:
                raise OvertakenError
            return "stored"

        return in_turn(attempt)

    assert overtaken(7) == "stored"
    with pytest.raises(OvertakenError):
        overtaken(8)


def test_a_scenario_is_read_again_only_if_its_date_or_its_logbook_differs(issued):
    loaded, unsaved = rbi_sim.load(issued), scenario(vessel())
    assert up_to_date(loaded) is loaded and up_to_date(unsaved) is unsaved
    for given in (loaded, unsaved):
        assert up_to_date(given, "2028-02-02").settings.rbi_date == date(2028, 2, 2)
    record(issued, result(B, "2027-01-01"))
    assert up_to_date(loaded).programme.logbook.last_entry == 2


def test_an_entry_needs_a_reason_and_a_saved_scenario(issued):
    with refused("auditor"):
        rbi_sim.void(issued, 1, " ", "Lead")
    with refused("no such file|scenario.toml"):
        rbi_sim.revision(issued / "lost.toml")
    with refused("beside a scenario's file"):
        rbi_sim.record(scenario(vessel()), pd.DataFrame(), "I")


# Recording


def test_a_sheet_with_nothing_entered_stores_nothing(issued):
    found = record(issued, {"job": A, "date": None})
    assert (found.entry, found.repeated) == (None, 0)
    assert said(found, "nothing to record") is not None


def test_only_new_rows_are_stored_and_the_others_are_counted(issued):
    first = result(B, "2027-01-01", measured_thickness=9.88, actual_cost=250)
    assert record(issued, first).entry == 2
    found = record(
        issued,
        first | {"actual_cost": None, "measured_thickness": 9.88 + 1e-8},
        result(A, "2027-06-01"),
    )
    assert (found.entry, found.repeated) == (3, 1)
    assert rows(found.jobs, "job date done_grade cost") == [(A, "2027-06-01", "C", 200)]
    assert rows(logbook(issued)["results"], "result entry job") == [(1, 2, B), (2, 3, A)]
    assert found.changes.empty and all(note.kind != "warning" for note in found.notes)


@pytest.mark.parametrize(
    "change",
    [
        {"effectiveness": "B"},
        {"measured_thickness": 9.881},
        {"measured_thickness": None},
        {"actual_cost": 251},
        {"finding": "coating_failed"},
    ],
)
def test_a_row_that_contradicts_another_is_refused(issued, change):
    first = result(B, "2027-01-01", measured_thickness=9.88, actual_cost=250)
    with refused("row 2 says otherwise") as caught:
        record(issued, first, first | change)
    assert [(p.location.row, p.location.column) for p in caught.value.problems] == [(3, *change)]
    record(issued, first)
    with refused(f'entry 2 of the logbook says otherwise.*--job "{B}"'):
        record(issued, result(A, "2027-01-01"), first | change)


def test_a_survey_may_go_on_for_survey_days_and_reads_each_location_once(issued):
    record(issued, result(B, "2027-02-01", location="top", measured_thickness=9.9, actual_cost=250))
    for when, at in (("2027-03-04", "foot"), ("2026-12-31", "foot"), ("2027-02-02", "top")):
        with refused("another date already"):
            record(issued, result(B, when, location=at, measured_thickness=9.9))
    with refused("different costs"):
        record(
            issued, result(B, "2027-03-03", location="foot", measured_thickness=9.9, actual_cost=1)
        )
    assert (
        record(issued, result(B, "2027-03-03", location="foot", measured_thickness=9.9)).entry == 3
    )


def test_a_result_may_be_as_late_as_the_commitments_unless_today_is_given(issued):
    with refused("is after 2027-05-31"):
        record(issued, result(A, "2027-06-01"), as_of="2027-05-31")
    record(issued, result(A, "2028-01-01"))
    record(issued, result(B, "2027-01-01"))
    assert list(map(iso, logbook(issued)["entries"]["as_of"])) == [
        "2027-01-01",
        "2028-01-01",
        "2028-01-01",
    ]


@pytest.mark.parametrize(("wall", "surprises"), [(9.63, False), (9.62, True), (10.14, True)])
def test_a_surprise_is_a_reading_further_off_than_reading_error(issued, wall, surprises):
    """0.01 mm a year for 12 years leaves 9.88 mm."""
    drums(issued, {"A": {"cof_financial": 5e6}, "B": {"cof_financial": 5e6}})
    found = record(issued, result(B, "2027-01-01", measured_thickness=wall))
    assert rows(found.readings, "expected_reading") == approx([9.88])
    assert len(found.surprises) == surprises
    assert (set(found.changes.get("component", ())) == {"B"}) == surprises
    (effect,) = found.effects.itertuples()
    assert (effect.component, effect.life_before) == ("B", approx(388))
    assert effect.life_after == approx((wall - 6) / max((10 - wall) / 12, 0.01))


def test_a_reading_after_a_replacement_on_the_same_sheet_is_of_the_new_wall(issued):
    replaced = {"component": "B", "action": "replace", "date": "2027-01-01"}
    found = record(issued, replaced, result(B, "2028-01-01", measured_thickness=9.99))
    assert rows(found.readings, "expected_reading") == approx([9.99], abs=1e-4)


def test_a_job_that_falls_short_leaves_its_rest(issued):
    found = record(issued, result(A, "2027-06-01", "D"))
    assert said(found, "the rest is due at once") == {A}
    assert ("new", f"{A}/rest") in rows(found.changes, "change job")
    assert said(record(issued, result(B, "2027-06-01")), "the rest is due") is None


def test_only_new_warnings_are_passed_on(tmp_path):
    folder = drums(
        tmp_path,
        tables={
            "readings": [reading("2020-01-01", 9.0, "x", "A"), reading("2024-01-01", 9.9, "x", "A")]
        },
    )
    before = {n.message for n in rbi_sim.load(folder).notes if n.kind == "warning"}
    assert (
        before
        and not record(folder, inspection("2027-01-01", "thinning", "C", "B"), dry_run=True).notes
    )
    odd = [
        inspection(when, "thinning", "C", "B", measured_thickness=wall, location="x")
        for when, wall in (("2020-01-01", 9.0), ("2024-01-01", 9.9))
    ]
    warnings = [note for note in record(folder, *odd).notes if note.kind == "warning"]
    assert [note.subjects for note in warnings] == [("B at x",)]


def test_a_job_that_was_only_planned_is_kept_with_its_result(issued):
    record(issued, result("A/thinning/3", "2031-06-01"), as_of="2031-06-01")
    assert rows(
        rbi_sim.load(issued, "2031-06-01").programme.logbook["commitments"], "entry job"
    ) == [(1, B), (1, A), (2, "A/thinning/3")]


def test_a_run_changes_nothing_until_it_is_listed(tmp_path):
    found = record(with_a_line(tmp_path), {"component": "L", "action": "ili", "date": "2027-01-01"})
    assert said(found, "until its listing") == set(found.jobs["job"]) and found.effects.empty


def test_one_job_of_an_entry_can_be_voided(issued):
    record(issued, result(A, "2027-01-01"), result(B, "2027-01-01"))
    for entry, job, words in (
        (0, None, "no entry 0"),
        (3, None, "no entry 3"),
        (2, "A/thinning/3", "has nothing of"),
    ):
        with refused(words):
            rbi_sim.void(issued, entry, "Slip", "Lead", job=job)
    assert rbi_sim.void(issued, 2, "Slip", "Lead", job=A) == [A]
    with refused("void already"):
        rbi_sim.void(issued, 2, "Slip", "Lead", job=A)
    assert rbi_sim.void(issued, 2, "Slip", "Lead") == [B]


# Issuing


@pytest.mark.parametrize(
    ("through", "committed"), [("2027-01-01", [B]), ("2027-05-31", [B]), ("2027-06-01", [B, A])]
)
def test_an_issue_commits_the_jobs_up_to_a_date(tmp_path, through, committed):
    found = rbi_sim.issue(drums(tmp_path), " Planner ", through=through)
    assert rows(logbook(tmp_path)["commitments"], "job") == committed
    assert rows(found.actions, "status") == [
        "overdue",
        "committed" if A in committed else "planned",
        "planned",
        "planned",
    ]
    assert (
        found.progress.issued_as == f"Revision 1, issued by Planner as of 2027-01-01. "
        f"Its jobs up to {through} are committed."
    )


def test_an_issue_cannot_go_back_in_time(issued):
    with refused("before rbi_date"):
        rbi_sim.issue(issued, "Planner", through="2026-12-31")
    record(issued, result(B, "2027-02-01"))
    with refused("last result is of 2027-02-01"):
        rbi_sim.issue(issued, "Planner", as_of="2027-01-31")
    assert rbi_sim.issue(issued, "Planner", as_of="2027-02-01").number == 2
    for number in (0, 3):
        with refused("revisions 1 to 2"):
            rbi_sim.revision(issued, number)
    assert [rbi_sim.revision(issued, n).date for n in (1, None)] == [
        date(2027, 1, 1),
        date(2027, 2, 1),
    ]


def test_a_later_issue_stores_only_the_commitments_that_changed(issued):
    rbi_sim.issue(issued, "Planner")
    rbi_sim.issue(issued, "Planner", as_of="2027-02-01", through="2027-02-01")
    stored = logbook(issued)["commitments"]
    assert rows(stored, "entry job") == [(1, B), (1, A), (3, B)]
    assert [iso(stored[name].iloc[-1]) for name in ("date", "due_by", "since")] == [
        "2027-02-01",
        "2026-03-01",
        "2027-01-01",
    ]


def test_an_issue_keeps_booked_work_that_has_been_done_or_missed(tmp_path):
    events = [event("2027-02-01", "recoat", "A"), event("2032-02-01", "recoat", "B")]
    rbi_sim.issue(drums(tmp_path, tables={"events": events}), "Planner")
    stored = logbook(tmp_path)["commitments"].set_index("job")
    assert stored["scheduled"].astype(bool).to_dict() == {
        B: False,
        "A/recoat/2027-02-01": True,
        A: False,
        "B/recoat/2032-02-01": True,
    }
    assert iso(stored.loc["B/recoat/2032-02-01", "since"]) == "2027-01-01"


# Deferring


def test_a_deferral_gives_the_figures_today_when_due_and_on_its_new_date(issued):
    drums(
        issued,
        {"A": {"amine_df": 20, "cof_area": 7, "target_df": 90, "target_financial_risk": 5000}},
    )
    found = rbi_sim.defer(issued, A, "2031-01-01", **WHY)
    assert (found.entry, found.revision, found.cancelled, found.by) == (2, 1, False, "Lead")
    assert list(map(iso, (found.planned_for, found.due_by, found.until))) == [
        "2027-06-01",
        "2027-06-01",
        "2031-01-01",
    ]
    assert found.work == {
        "action": "inspect",
        "mechanism": "thinning",
        "joint": "",
        "effectiveness": "C",
    }
    assert found.targets == {"df_total": 90, "financial_risk": 5000}
    assert rows(found.figures, "on date") == [
        ("today", "2027-01-01"),
        ("due date", "2027-06-01"),
        ("new date", "2031-01-01"),
    ]
    wall = (
        10
        - 0.01
        * np.array([day(when) - day("2015-01-01") for when in found.figures["date"]])
        / 365.25
    )
    assert rows(found.figures, "expected_thickness") == approx(wall)
    assert rows(found.figures, "remaining_life") == approx((wall - 6) / 0.01)
    assert rows(found.figures, "min_thickness") == [6] * 3
    assert rows(found.figures, "area_risk") == approx(found.figures["df_total"] * 3.06e-5 * 7)
    assert found.cautions == []


@pytest.mark.parametrize(
    ("job", "to", "passed"),
    [
        (A, "2027-06-02", ["The longest interval runs out on 2027-06-01"]),
        (B, "2027-01-02", ["The longest interval runs out by 2027-01-01"]),
    ],
)
def test_what_a_deferral_passes(issued, job, to, passed):
    assert rbi_sim.defer(issued, job, to, **DRY).passed == passed
    with refused(
        f"{passed[0]}. On {to}: DF .*, POF .*, wall 9.88 mm, minimum 6 mm. Choose an earlier date"
    ):
        rbi_sim.defer(issued, job, to, reason="Why", by="Lead")


def test_a_job_may_be_put_off_to_its_due_date_with_nothing_to_accept(tmp_path):
    rbi_sim.issue(drums(tmp_path, planning={"margin": 30}), "Planner")
    assert rbi_sim.defer(tmp_path, A, "2027-06-01", reason="Why", by="Lead").passed == []


def test_the_limits_on_a_new_date(issued):
    for to, as_of in (("2027-06-01", None), ("2027-07-31", "2027-08-01")):
        with refused("not after both"):
            rbi_sim.defer(issued, A, to, as_of=as_of, **DRY)
    for to, as_of in (("2033-01-01", None), ("2027-08-01", "2027-08-01")):
        assert iso(rbi_sim.defer(issued, A, to, as_of=as_of, **DRY).until) == to
    with refused("before the last revision"):
        rbi_sim.defer(issued, A, "2028-01-01", as_of="2026-12-31", **DRY)
    assert iso(rbi_sim.defer(issued, A, cancel=True, **DRY).until) == "2031-06-01"
    assert (
        iso(rbi_sim.defer(issued, A, cancel=True, as_of="2031-06-01", **DRY).until) == "2033-01-01"
    )
    record(issued, result(B, "2027-01-01"))
    with refused("is done already"):
        rbi_sim.defer(issued, B, "2028-01-01", **DRY)


def test_each_deferral_keeps_its_own_entry_and_revision(issued):
    rbi_sim.defer(issued, A, "2027-07-01", **WHY)
    rbi_sim.issue(issued, "Planner")
    rbi_sim.defer(issued, "B/thinning/3", "2031-02-01", **WHY | {"by": "Head"})
    rbi_sim.defer(issued, B, "2027-02-01", **WHY)
    rbi_sim.void(issued, 5, "Slip", "Lead")
    found = rbi_sim.deferrals(issued)
    assert [(d.entry, d.revision, d.by) for d in found] == [(2, 1, "Lead"), (4, 2, "Head")]
    assert found[1].cautions == [f"The figures take it that this work is done as planned: {B}"]
    assert rows(logbook(issued)["commitments"], "entry job")[-1] == (4, "B/thinning/3")


def test_the_figures_are_those_just_before_any_other_work_of_the_day(tmp_path):
    parts = {"A": {"amine_susceptibility": "low"}}
    past = [
        inspection("2023-06-01", "thinning", "C", "A"),
        inspection("2031-01-01", "amine", "A", "A"),
    ]
    rbi_sim.issue(drums(tmp_path, parts, {"inspections": past}), "Planner")
    found = rbi_sim.defer(tmp_path, A, "2031-01-01", **DRY)
    assert found.figures["df_total"].iloc[-1] > cracking_df(1, 1) + 1
    assert not any("interval" in text and "2027-06-01" not in text for text in found.passed)


@pytest.mark.parametrize(
    ("to", "cancel", "cautioned"),
    [("2028-01-01", False, True), ("2030-04-01", False, False), ("2028-01-01", True, False)],
)
def test_a_job_that_needs_a_shutdown_is_cautioned_outside_one(tmp_path, to, cancel, cautioned):
    rbi_sim.issue(
        drums(tmp_path, turnarounds=["2027-04-01", "2030-04-01"], shutdown={"B": True, "C": True}),
        "Planner",
    )
    cautions = rbi_sim.defer(tmp_path, A, to, cancel=cancel, **DRY).cautions
    assert any("needs a shutdown" in text for text in cautions) == cautioned


def test_a_valves_deferral_has_its_own_figures_and_no_wall(tmp_path):
    valve = VALVE | {
        "protects": None,
        "start_date": "2023-09-01",
        "cost_overhaul": 2000,
        "target_financial_risk": 1e9,
    }
    rbi_sim.issue(drums(tmp_path, tables={"relief_devices": [valve]}), "Planner")
    found = rbi_sim.defer(tmp_path, "PSV-1/overhaul/1", "2028-01-01", **DRY)
    risks = [
        rbi_sim.assess(rbi_sim.load(tmp_path), on).relief_devices["financial_risk"][0]
        for on in rows(found.figures, "date")
    ]
    assert rows(found.figures, "financial_risk") == approx(risks)
    assert (
        found.targets == {"financial_risk": 1e9}
        and found.figures["expected_thickness"].isna().all()
    )
    assert found.passed == [
        "The max_interval target is passed by 2027-09-02",
        "The job is past its due date from 2027-09-01",
    ]


def test_a_digs_deferral_shows_the_pof_of_the_line_without_that_dig(tmp_path):
    """At 0.5 mm a year, the crack in joint 1 reaches its limit on 2028-01-01."""
    (tmp_path / "cracks.csv").write_text(
        "crack,joint,date,depth\nc1,1,2026-01-01,4.6\nc2,2,2026-01-01,4.8\n"
    )
    line = {
        "name": "L",
        "outside_diameter": 508,
        "wall_thickness": 8,
        "max_pressure": 7,
        "cracks": "cracks.csv",
    }
    line |= {
        "model": "fixed_rate",
        "growth_rate": 0.5,
        "cof_financial": 1000,
        "rules": {"target_pof": 0.01},
    }
    rbi_sim.issue(drums(tmp_path, pipelines=[line | {"name": "Other"}, line]), "Planner")
    for to, pof in (("2027-11-15", 0), ("2028-03-01", 1), ("2033-01-01", 0)):
        found = rbi_sim.defer(tmp_path, "L/dig/1/1", to, **DRY)
        assert rows(found.figures, "pof financial_risk")[-1] == approx((pof, 1000 * pof))
    assert found.targets == {"pof": 0.01} and len(found.cautions) == 1


def test_a_repeated_row_may_leave_the_cost_out_but_not_give_another(issued):
    record(issued, result(A, "2027-06-01", actual_cost=250))
    assert record(issued, result(A, "2027-06-01")).repeated == 1
    with refused("actual_cost.*says otherwise"):
        record(issued, result(A, "2027-06-01", actual_cost=260))


def test_results_are_numbered_in_turn_and_each_table_has_its_own_columns(issued):
    found = record(
        issued, result(B, "2027-01-01"), result(A, "2027-06-01", "B", measured_thickness=7)
    )
    record(issued, result("B/thinning/3", "2027-07-01"), as_of="2027-07-01")
    assert logbook(issued)["results"]["result"].tolist() == [1, 2, 3]
    progress = rbi_sim.jobs(issued, as_of="2027-07-01")
    assert found.changes.columns.equals(progress.changes.columns) and set(
        found.changes["component"]
    ) == {"A"}
    for table in (
        found.changes,
        found.readings,
        progress.changes,
        progress.jobs,
        progress.readings,
        progress.history,
        progress.spending,
    ):
        assert not {"index", "level_0"} & set(table.columns)
        assert table.index.tolist() == list(range(len(table)))


def test_an_issue_stores_booked_work_that_was_done_before_it_only_once(tmp_path):
    def issue(status, on):
        booked = [event("2026-06-01", "replace", "A", status=status)]
        rbi_sim.issue(drums(tmp_path, tables={"events": booked}), "Planner", as_of=on)

    issue("planned", "2027-01-01")
    issue("done", "2027-02-01")
    stored = logbook(tmp_path)["commitments"]
    assert stored["entry"][stored["action"] == "replace"].tolist() == [1]


def test_a_recording_shows_its_effect_on_each_component_that_it_read(issued):
    found = record(issued, result(B, "2027-01-01", "B", measured_thickness=8.8))
    assert rows(found.effects, "component life_before life_after") == [approx(("B", 388, 28))]
    assert found.effects["df_after"][0] > found.effects["df_before"][0]
    assert "index" not in found.readings


def test_a_new_row_that_contradicts_another_names_that_row_though_the_logbook_has_results(issued):
    record(issued, result(B, "2027-01-01"))
    twice = [result("", "2027-01-01", own, component="B", mechanism="ssc") for own in "BC"]
    with refused("row 2 says otherwise"):
        record(issued, *twice)


def test_the_replacement_of_one_location_changes_no_forecast_of_another(tmp_path):
    read = [reading("2015-01-01", 10, name, "A") for name in ("top", "foot")]
    rbi_sim.issue(drums(tmp_path, tables={"readings": read}), "Planner")
    renewed = {"component": "A", "action": "replace", "location": "top", "date": "2026-06-01"}
    found = record(
        tmp_path, renewed, result(A, "2027-01-01", location="foot", measured_thickness=9.8)
    )
    assert rows(found.readings, "expected_reading") == approx([9.88])


def test_a_booked_job_that_is_done_before_the_first_issue_is_kept_by_it(tmp_path):
    booked = [
        event("2026-06-01", "replace", "A", status="planned"),
        event("2034-01-01", "replace", "B"),
    ]
    rbi_sim.issue(drums(tmp_path, tables={"events": booked}), "Planner")
    stored = logbook(tmp_path)["commitments"]["job"]
    assert sorted(stored[stored.str.contains("replace")]) == [
        "A/replace/2026-06-01",
        "B/replace/2034-01-01",
    ]


@pytest.mark.parametrize(("to", "late"), [("2027-09-01", False), ("2027-09-02", True)])
def test_a_valve_may_be_put_off_to_its_due_date(tmp_path, to, late):
    valve = VALVE | {"protects": None, "start_date": "2023-09-01", "cost_overhaul": 2000}
    rbi_sim.issue(
        drums(tmp_path, tables={"relief_devices": [valve]}, planning={"margin": 9}), "Planner"
    )
    passed = rbi_sim.defer(tmp_path, "PSV-1/overhaul/1", to, **DRY).passed
    assert ("The job is past its due date from 2027-09-01" in passed) == late


def test_an_issue_commits_the_work_of_its_last_day_and_none_after(tmp_path):
    latest = rbi_sim.plan(rbi_sim.load(drums(tmp_path))).actions["date"].max()
    for days, status in ((-1, "planned"), (0, "committed")):
        through = (latest + pd.Timedelta(days=days)).date()
        actions = rbi_sim.issue(tmp_path, "Planner", through=through).actions
        assert set(actions["status"][actions["date"] == latest]) == {status}
