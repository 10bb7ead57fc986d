"""What a second plan makes of the first."""

import shutil
from datetime import date
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from tests.builders import event, inspection, messages, rows_of, said
from tests.programme.sites import days_on, first_job, jobs_on, sheet, site

CASES = Path(__file__).parents[1] / "cases" / "programme"
FAR = "2034-01-01"


@pytest.fixture
def booked(tmp_path):
    return shutil.copytree(CASES / "scheduled-becomes-done", tmp_path / "booked")


def say_status(folder, status):
    for name in ("inspections.csv", "events.csv"):
        pd.read_csv(folder / name).assign(status=status).to_csv(folder / name, index=False)


def later_dfs(folder):
    return rows_of(rbi_sim.load(folder / "later.toml"))["df_total"].tolist()


UNDONE, DONE = approx([2141, 5000], abs=0.5), approx([0.3, 50], abs=0.5)


def test_a_past_row_is_done_unless_it_says_planned(booked):
    assert later_dfs(booked) == DONE
    say_status(booked, "planned")
    assert later_dfs(booked) == UNDONE
    say_status(booked, "closed")
    assert later_dfs(booked) == DONE
    assert '"closed"' in messages(rbi_sim.load(booked / "later.toml"))


def test_a_row_that_lay_ahead_at_an_issue_needs_a_record(booked):
    issued = rbi_sim.issue(booked, "Planner")
    assert later_dfs(booked) == UNDONE
    missed = jobs_on(booked / "later.toml", None).loc["V-1/replace/2027-04-01"]
    assert (missed["status"], missed["days_overdue"]) == ("overdue", 275)
    assert missed["date"] >= pd.Timestamp("2028-01-01")
    scheduled = issued.actions.query("status == 'scheduled'")["job"]
    rbi_sim.record(booked, sheet(issued, scheduled, actual_cost=9e4), "Inspector")
    assert later_dfs(booked) == DONE
    say_status(booked, "done")  # Said twice, it counts once.
    later = rbi_sim.jobs(booked, as_of="2027-06-01")
    assert later.plan.simulation.event_log.query("origin == 'past'")["event"].tolist() == [
        *("start", "replace"),
        *("start", "inspect"),
    ]
    assert later.plan.budget["spent"].sum() == 0


def test_scheduled_work_is_in_the_plan_once_and_costs_it_nothing(booked, command):
    scenario = rbi_sim.load(booked)
    plan = rbi_sim.plan(scenario)
    scheduled = plan.actions[plan.actions["status"] == "scheduled"]
    assert scheduled["action"].tolist() == ["inspect", "replace"]
    assert plan.cost == plan.status["cost"].sum()
    assert command("run", booked, "--no-compare", "--out", "out").exit_code == 0
    assert "replace (scheduled)" in Path("out/plan.ics").read_text()
    assert "<td>scheduled</td>" in Path("out/work_packs.html").read_text(encoding="utf-8")
    replayed = rbi_sim.simulate(scenario, "out/plan.csv").event_log
    pd.testing.assert_frame_equal(replayed, plan.simulation.event_log)


def test_a_missed_job_keeps_its_due_date_and_is_overdue_only_after_it(tmp_path):
    folder = site(tmp_path, "SLOW")
    job = first_job(rbi_sim.issue(folder, "Planner", through=FAR), "SLOW", mechanism="thinning")
    assert job["date"] < job["due_by"]
    on_the_day = jobs_on(folder, job["due_by"].date()).loc[job["job"]]
    assert (on_the_day["status"], on_the_day["days_overdue"]) == ("committed", 0)
    for days in (400, 1100):
        today = days_on(job["due_by"], days)
        late = rbi_sim.issue(folder, "Planner", as_of=today).progress.jobs.set_index("job")
        late = late.loc[job["job"]]
        assert (late["status"], late["due_by"], late["days_overdue"]) == (
            "overdue",
            job["due_by"],
            days,
        )
        assert 7 <= (late["date"].date() - today).days < 100


def test_two_missed_jobs_of_one_kind_do_not_share_a_day(tmp_path):
    folder = site(tmp_path, "CRACK")
    issued = rbi_sim.issue(folder, "Planner", through=FAR).actions.query("mechanism == 'amine'")
    plan = rbi_sim.jobs(folder, as_of=days_on(issued["date"].iloc[1], 30)).plan
    first, second = plan.actions.set_index("job").loc[issued["job"][:2], "date"]
    assert (second - first).days >= 363


@pytest.mark.parametrize("today, expected", [("2029-04-01", "2029-04-03"), ("2029-04-20",) * 2])
def test_a_turnaround_keeps_its_committed_work(tmp_path, today, expected):
    folder = site(tmp_path, "THIN")
    job = first_job(rbi_sim.issue(folder, "Planner", through=FAR), "THIN", action="replace")
    assert job["date"] == pd.Timestamp("2029-04-03")
    plan = rbi_sim.jobs(folder, as_of=today).plan
    replaced = plan.actions[plan.actions["action"] == "replace"]
    assert replaced[["job", "date"]].to_numpy().tolist() == [[job["job"], pd.Timestamp(expected)]]
    assert said(plan, "within planning.lead_time") is None


def test_committed_work_follows_a_turnaround_that_slips(tmp_path):
    folder = site(tmp_path, "THIN")
    job = first_job(rbi_sim.issue(folder, "Planner", through=FAR), "THIN", action="replace")
    settings = folder / "scenario.toml"
    settings.write_text(settings.read_text().replace("2029-04-03", "2029-05-08"))
    change = rbi_sim.jobs(folder).changes.set_index("job").loc[job["job"]]
    assert (change["new_date"], change["cause"]) == (
        pd.Timestamp("2029-05-08"),
        "changed setting: turnarounds",
    )


def test_good_news_leaves_committed_work_and_says_so(tmp_path):
    folder = site(tmp_path, "CRACK")
    job = first_job(rbi_sim.issue(folder, "Planner", through=FAR), "CRACK", mechanism="amine")
    components = folder / "components.csv"
    components.write_text(components.read_text().replace("medium", "none"))
    plan = rbi_sim.jobs(folder).plan
    assert plan.actions.set_index("job").loc[job["job"], "date"] == job["date"]
    assert job["job"] in said(plan, "no target needs a committed job")


def test_bad_news_brings_a_committed_replacement_forward(tmp_path):
    folder = site(tmp_path, "THIN", more="[by_component.THIN]\nmin_thickness = 6.0\ntarget_pof = 1")
    job = first_job(rbi_sim.issue(folder, "Planner", through=FAR), "THIN", action="replace")
    assert job["date"] == pd.Timestamp("2033-04-05")
    thin = inspection("2027-02-01", "thinning", "B", "THIN", location="top", measured_thickness=7)
    found = rbi_sim.record(folder, pd.DataFrame([thin]), "Inspector")
    change = found.changes.set_index("job").loc[job["job"]]
    assert change["new_date"] == pd.Timestamp("2029-04-03")
    assert "the reading of 7 mm at top on 2027-02-01, against 7.58 mm" in change["cause"]
    again = rbi_sim.issue(folder, "Planner", as_of="2027-03-01")
    assert first_job(again, "THIN", action="replace")["job"] == job["job"]
    assert jobs_on(folder, "2027-04-01").loc[job["job"], "date"] == pd.Timestamp("2029-04-03")


def test_a_row_of_the_users_own_completes_a_job(tmp_path):
    folder = site(tmp_path, "THIN")
    job = first_job(rbi_sim.issue(folder, "Planner", through=FAR), "THIN", action="replace")
    site(folder, "THIN", events=[event(date(2029, 4, 10), "replace", "THIN")])
    progress = rbi_sim.jobs(folder, as_of="2029-07-01")
    done = progress.jobs.set_index("job").loc[job["job"]]
    assert (done["status"], done["date"]) == ("done", pd.Timestamp("2029-04-10"))
    assert "replace" not in set(progress.plan.actions["action"])
    assert progress.spending.set_index("period").loc["2029", "spent"] == 40_000


def test_a_booking_of_a_committed_job_takes_its_place(tmp_path):
    folder = site(tmp_path, "THIN")
    job = first_job(rbi_sim.issue(folder, "Planner", through=FAR), "THIN", action="replace")["job"]
    site(folder, "THIN", events=[event(date(2029, 4, 10), "replace", "THIN", thickness=14)])
    jobs = rbi_sim.issue(folder, "Planner").progress.jobs.query("action == 'replace'")
    assert jobs[["job", "status"]].to_numpy().tolist() == [
        [job, "cancelled"],
        ["THIN/replace/2029-04-10", "committed"],
    ]
    assert jobs_on(site(folder, "THIN"), None).loc[job, "status"] == "committed"


@pytest.mark.parametrize("short_of", ["grade", "location"])
def test_the_rest_of_a_short_job_is_due_at_once(tmp_path, short_of):
    folder = site(tmp_path, "SLOW")
    issued = rbi_sim.issue(folder, "Planner", through=FAR)
    job = first_job(issued, "SLOW", mechanism="thinning")
    rows = sheet(issued, job["job"])
    rows = (
        rows.assign(effectiveness="D") if short_of == "grade" else rows.query("location == 'top'")
    )
    assert said(rbi_sim.record(folder, rows, "Inspector"), "fell short") == {job["job"]}
    again = rbi_sim.issue(folder, "Planner", as_of=days_on(job["date"], 5))
    rest = first_job(again, "SLOW", mechanism="thinning")
    assert (rest["job"], rest["effectiveness"]) == (f"{job['job']}/rest", job["effectiveness"])
    assert (rest["date"] - job["date"]).days < 100 and rest["due_by"] == job["date"]
    rows = sheet(again, rest["job"])
    assert rows["location"].tolist() == ["bottom", "top"][: 1 + (short_of == "grade")]
    assert said(rbi_sim.record(folder, rows, "Inspector"), "fell short") is None
    assert not jobs_on(folder, rest["date"].date()).index.str.endswith("/rest/rest").any()


def test_recorded_and_committed_work_use_a_cap_up(tmp_path):
    folder = site(tmp_path, "SLOW CRACK", more="[budget]\nper_year = 30000")
    issued = rbi_sim.issue(folder, "Planner", through="2027-12-31")
    this_year = issued.actions[issued.actions["date"].dt.year == 2027]
    job = this_year.iloc[0]
    rbi_sim.record(folder, sheet(issued, job["job"], actual_cost=29_000), "Inspector")
    plan = rbi_sim.jobs(folder, as_of=job["date"].date()).plan
    budget = plan.budget.set_index("period").loc["2027"]
    assert budget["spent"] == 29_000
    assert budget["planned"] == this_year["cost"].sum() - job["cost"] > 1000
    assert "over the cap of 30,000, of which 29,000 is spent" in messages(plan)


def test_each_kind_of_cause_is_named(tmp_path):
    folder = site(tmp_path, "SLOW MID")
    settings, components = folder / "scenario.toml", folder / "components.csv"
    settings.write_text(settings.read_text().replace("plan_date = 2037-01-01", ""))
    rbi_sim.issue(folder, "Planner", through="2027-01-01")
    assert rbi_sim.jobs(folder).changes.empty
    components.write_text(components.read_text().replace("0.12", "0.3"))
    changes = rbi_sim.jobs(folder).changes
    assert set(zip(changes["component"], changes["cause"], strict=True)) == {
        ("MID", "changed input: corrosion_rate")
    }
    assert "risk_category" in set(changes["change"])
    components.write_text(components.read_text().replace("0.3", "0.12"))
    rolled = rbi_sim.jobs(folder, as_of="2027-01-20").changes
    assert rolled["cause"].str.contains("the later plan date, 2037-01-20").all() and len(rolled)


def test_as_of_takes_the_place_of_rbi_date(tmp_path, command):
    folder = site(tmp_path, "SLOW")
    assert command("assess", folder, "--as-of", "2030-05-06", "--out", "out").exit_code == 0
    assert pd.read_csv("out/assessment.csv")["date"].tolist() == ["2030-05-06"]
    assert "the date given" in command("check", folder, "--as-of", "soon").output
    settings = folder / "scenario.toml"
    settings.write_text(
        settings.read_text().replace("2027-01-01", '"today"').replace("2037", "2099")
    )
    settings.write_text(settings.read_text().replace("plan_date = 2099-01-01", ""))
    assert rbi_sim.assess(rbi_sim.load(folder)).date == date.today()
