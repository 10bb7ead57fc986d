import shutil
from datetime import date
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from tests.builders import event, inspection, said
from tests.programme.sites import days_on, first_job, jobs_on, sheet, site

WHY = {"reason": "No <scaffold>", "by": "Lead"}


@pytest.fixture
def thin(tmp_path):
    """8.2 mm on 2024-01-01, losing 0.2 mm a year, is at its 7 mm on 2030-01-01."""
    folder = site(tmp_path, "THIN")
    return folder, first_job(
        rbi_sim.issue(folder, "Planner", through="2030-01-01"), "THIN", action="replace"
    )["job"]


def test_past_a_minimum_wall_it_needs_the_risk_accepted(thin, command):
    folder, job = thin
    words = ("defer", folder, job, "--to", "2033-04-05", "--reason", WHY["reason"], "--by", "Lead")
    refused = command(*words)
    assert refused.exit_code == 2 and "under its minimum on 20" in refused.output
    assert rbi_sim.deferrals(folder) == []
    assert command(*words, "--accept-risk", "--out", "out").exit_code == 0
    (deferral,) = rbi_sim.deferrals(folder)
    years = (deferral.figures["date"] - pd.Timestamp("2024-01-01")).dt.days / 365.25
    rate = (12 - 8.2) / ((date(2024, 1, 1) - date(2005, 1, 1)).days / 365.25)
    assert deferral.figures["expected_thickness"].tolist() == approx((8.2 - rate * years).tolist())
    assert deferral.figures["pof"].is_monotonic_increasing
    page = Path("out/deferral-2.html").read_text(encoding="utf-8")
    for text in (job, str(deferral.due_by), "2033-04-05", "6.35", "No &lt;scaffold&gt;", "Lead"):
        assert text in page


def test_an_accepted_deferral_stands_until_there_is_bad_news(thin):
    folder, job = thin
    rbi_sim.defer(folder, job, "2033-04-05", accept_risk=True, **WHY)
    again = rbi_sim.issue(folder, "Planner", as_of="2027-01-02")
    work, status = again.actions, again.tables["plan_status"].iloc[0]
    assert work.query("action == 'replace'")[["job", "date", "status"]].to_numpy().tolist() == [
        [job, pd.Timestamp("2033-04-05"), "deferred"]
    ]
    assert set(work["job"][work["date"] < "2033-04-05"]) <= set(
        rbi_sim.revision(folder, 1).actions["job"]
    )
    assert status["days_over_target"] > 1100 and job in status["reason"]
    assert "deferred to 2033-04-05" in again.changes.set_index("job").loc[job, "cause"]

    worse = inspection(
        "2027-02-01", "thinning", "B", "THIN", location="top", measured_thickness=7.3
    )
    rbi_sim.record(folder, pd.DataFrame([worse]), "Inspector")
    sooner = jobs_on(folder, "2027-02-01").loc[job]
    assert (sooner["date"], sooner["status"]) == (pd.Timestamp("2029-04-03"), "committed")


def test_a_deferral_that_runs_out_is_overdue_and_one_can_be_voided(tmp_path):
    folder = site(tmp_path, "SLOW")
    job = first_job(rbi_sim.issue(folder, "Planner"), "SLOW", mechanism="thinning")
    in_time = rbi_sim.defer(folder, job["job"], job["due_by"].date(), dry_run=True, **WHY)
    assert in_time.entry is None and not any("thickness" in text for text in in_time.passed)
    to = days_on(job["due_by"], 200)
    entry = rbi_sim.defer(folder, job["job"], to, accept_risk=True, **WHY).entry
    assert jobs_on(folder, to).loc[job["job"], ["status", "days_overdue"]].tolist() == [
        "deferred",
        0,
    ]
    late = jobs_on(folder, days_on(to, 30)).loc[job["job"]]
    assert late[["status", "due_by", "days_overdue"]].tolist() == ["overdue", job["due_by"], 30]
    rbi_sim.void(folder, entry, "Not approved", "Lead")
    assert jobs_on(folder, None).loc[job["job"], "date"] == job["date"]


def test_a_cancellation_holds_until_its_date(thin):
    folder, job = thin
    with pytest.raises(rbi_sim.InputError, match="accept-risk"):
        rbi_sim.defer(folder, job, cancel=True, **WHY)
    assert rbi_sim.defer(folder, job, cancel=True, dry_run=True, **WHY).until == date(2037, 1, 1)
    rbi_sim.defer(folder, job, "2032-01-01", cancel=True, accept_risk=True, **WHY)
    jobs = jobs_on(folder, None).query("action == 'replace'")
    assert jobs[["status", "date"]].to_numpy().tolist() == [
        ["cancelled", pd.Timestamp("2029-04-03")],
        ["planned", pd.Timestamp("2033-04-05")],
    ]
    assert jobs.index[0] == job != jobs.index[1]
    assert jobs["due_by"].iloc[1] == pd.Timestamp("2032-01-01")
    with pytest.raises(rbi_sim.InputError, match="cancelled already"):
        rbi_sim.defer(folder, job, "2034-01-01", **WHY)


@pytest.mark.parametrize(
    "name, to, words",
    [
        ("THIN/replace/7", "2033-04-05", "no job"),
        ("", "2028-01-01", "not after"),
        ("", None, "--to"),
        ("", "2040-01-01", "after the plan date"),
    ],
)
def test_a_senseless_deferral_is_refused(thin, name, to, words):
    with pytest.raises(rbi_sim.InputError, match=words):
        rbi_sim.defer(thin[0], name or thin[1], to, accept_risk=True, **WHY)


def test_scheduled_work_can_be_deferred(tmp_path):
    folder = site(tmp_path, "THIN", events=[event(date(2029, 4, 3), "replace", "THIN")])
    deferral = rbi_sim.defer(
        folder, "THIN/replace/2029-04-03", "2033-04-05", accept_risk=True, **WHY
    )
    assert deferral.figures["expected_thickness"].iloc[-1] == approx(6.35, abs=0.01)
    work = rbi_sim.jobs(folder).plan.actions.query("action == 'replace'")
    assert work[["date", "status", "cost"]].to_numpy().tolist() == [
        [pd.Timestamp("2033-04-05"), "deferred", 0]
    ]


def test_a_dig_is_a_job_like_any_other(tmp_path):
    case = Path(__file__).parents[1] / "cases" / "pipeline" / "metal-loss-all-clear"
    folder = shutil.copytree(case, tmp_path / "line")
    issued = rbi_sim.issue(folder, "Planner")
    one, other = issued.actions.query("action == 'dig'")["job"][:2]
    to, later = days_on(issued.date, 200), days_on(issued.date, 100)
    with pytest.raises(rbi_sim.InputError, match="past its due date"):
        rbi_sim.defer(folder, other, to, **WHY)
    missed = jobs_on(folder, later).loc[other]
    assert (missed["status"], missed["date"].date()) == ("overdue", later) and missed[
        "days_overdue"
    ] >= 100
    rbi_sim.defer(folder, other, to, accept_risk=True, **WHY)
    rbi_sim.record(folder, sheet(issued, one), "Inspector")
    again = rbi_sim.issue(folder, "Planner", as_of=later)
    jobs = again.progress.jobs.set_index("job")
    assert jobs.loc[[one, other], "status"].tolist() == ["done", "deferred"]
    assert jobs.loc[other, "date"].date() == to
    assert jobs.loc[one, "joint"] not in set(again.actions["joint"])
    assert again.tables["plan_status"]["days_over_target"][0] >= 100
    assert said(again.progress.plan, "still owed") is None


def test_a_deferral_answers_only_for_its_own_mechanisms_interval(command):
    """The example's external inspections are overdue, which is nothing to do with its readings."""
    assert command("init", "piping", "--example", "piping").exit_code == 0
    job = first_job(rbi_sim.issue("piping", "Planner"), "P-1004", mechanism="thinning")
    late = rbi_sim.defer("piping", job["job"], days_on(job["due_by"], 30), dry_run=True, **WHY)
    assert late.passed == [f"The code interval runs out on {job['due_by'].date()}"]
