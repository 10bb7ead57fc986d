"""A department plans again every quarter for ten years."""

import numpy as np
import pandas as pd
from pytest import approx

import rbi_sim
from tests.programme.sites import days_on, sheet, site

QUARTERS = pd.date_range("2027-01-01", "2037-01-01", freq="QS")
# In mm/yr, against the 0.2, 0.08 and 0.12 that are assigned.
TRUE_RATES = {"THIN": 0.2, "SLOW": 0.05, "MID": 0.19}
# The true wall, and its day.
LAST_KNOWN = {
    "THIN": (8.2, "2024-01-01"),
    "SLOW": (11.0, "2018-01-01"),
    "MID": (10.1, "2021-01-01"),
}
CAP = 45_000


def due_in(revision, end):
    return revision.actions[revision.actions["date"] < end]


def test_work_done_as_planned_costs_what_the_first_plan_said(tmp_path):
    folder, paid = site(tmp_path), 0.0
    first = revision = rbi_sim.issue(folder, "Planner")
    for start in QUARTERS[1:]:
        if len(due := due_in(revision, start)):
            rbi_sim.record(folder, sheet(revision, due["job"]), "Inspector", as_of=start.date())
            paid += due["cost"].sum()
        revision = rbi_sim.issue(folder, "Planner", as_of=start.date())
        assert set(revision.changes["change"]) <= {"risk_category"}, revision.changes
    assert {"inspect", "replace"} == set(first.actions["action"])
    assert paid == approx(first.progress.plan.cost)
    assert revision.progress.spending.query("period.str.isdigit()")["spent"].sum() == approx(paid)
    jobs = revision.progress.jobs
    assert jobs["job"].tolist() != [] and set(jobs["status"]) == {"done"}
    assert set(jobs["job"]) == set(first.actions["job"])


def test_ten_years_of_missed_deferred_and_short_jobs(tmp_path):
    folder, rng = site(tmp_path, more=f"[budget]\nper_year = {CAP}"), np.random.default_rng(25)
    walls, recorded, kinds, fates, spent = dict(LAST_KNOWN), {}, {}, [], {}
    revision = rbi_sim.issue(folder, "Planner")
    for start in QUARTERS[1:]:
        before, sheets = revision.actions.set_index("job"), []
        for job in due_in(revision, start).to_dict("records"):
            name, day = job["component"], job["date"]
            fate = rng.choice(["done", "missed", "deferred", "short"], p=[0.5, 0.2, 0.15, 0.15])
            if fate == "short" and job["effectiveness"] not in ("A", "B", "C"):
                fate = "done"
            if fate == "deferred" and days_on(start, 100) > QUARTERS[-1].date():
                fate = "missed"
            fates.append(fate)
            if fate == "deferred":
                to, why = days_on(start, 100), {"reason": "No access", "by": "Lead"}
                rbi_sim.defer(folder, job["job"], to, accept_risk=True, as_of=day.date(), **why)
            elif fate != "missed":
                rows = sheet(revision, job["job"], actual_cost=round(3000 * rng.uniform(0.5, 2)))
                if fate == "short":
                    rows["effectiveness"] = chr(ord(job["effectiveness"]) + 1)
                if job["action"] == "replace":
                    walls[name] = 12.0, day
                elif job["mechanism"] == "thinning" and name in walls:
                    years = (day - pd.Timestamp(walls[name][1])).days / 365.25
                    wall = walls[name][0] - TRUE_RATES[name] * years
                    rows["measured_thickness"] = np.round(wall + rng.normal(0, 0.03, len(rows)), 2)
                sheets.append(rows)
                recorded[job["job"]] = name, day
                spent[day.year] = spent.get(day.year, 0) + rows["actual_cost"][0]
        if sheets:
            rbi_sim.record(folder, pd.concat(sheets), "Inspector", as_of=start.date())
        revision = rbi_sim.issue(folder, "Planner", as_of=start.date())
        plan, changes = revision.progress.plan, revision.changes
        jobs, now = revision.progress.jobs.set_index("job"), revision.actions.set_index("job")

        # No job vanishes, and no identifier passes to other work.
        for job, row in before.iterrows():
            kinds.setdefault(job, tuple(row[["component", "action", "mechanism"]]))
        assert jobs.index.is_unique and now.index.is_unique
        for job, kind in kinds.items():
            assert tuple(jobs.loc[job, ["component", "action", "mechanism"]]) == kind
        owed = before.index[before["status"].isin(["committed", "deferred"])].difference(recorded)
        assert not (jobs["status"][owed] == "cancelled").any()

        # None is credited without a record.
        assert set(jobs.index[jobs["status"] == "done"]) == set(recorded)
        log = plan.simulation.event_log
        past = log[(log["origin"] == "past") & log["event"].isin(["inspect", "replace"])]
        assert set(zip(past["component"], past["date"], strict=True)) == set(recorded.values())

        # No cap is passed unsaid.
        for year, cost in now["cost"].groupby(now["date"].dt.year).sum().items():
            if cost + spent.get(year, 0) > CAP:
                assert any(
                    f"{year} is" in n.message and "over the cap" in n.message for n in plan.notes
                )
        this_year = plan.budget.set_index("period").loc[str(start.year)]
        assert this_year["spent"] == approx(spent.get(start.year, 0))

        # Every change is listed, with a cause.
        old, new = (
            t[["date", "effectiveness"]].astype(str).agg(" ".join, axis=1) if len(t) else {}
            for t in (before, now)
        )
        differ = {job for job in {*before.index, *now.index} if old.get(job) != new.get(job)}
        assert set(changes["job"]) - {""} == differ - set(recorded)
        causes = changes["cause"][changes["job"] != ""]
        assert (causes != "").all() and not causes.str.startswith("time has passed").any(), changes
    assert set(fates) == {"done", "missed", "deferred", "short"}
    assert any(job.endswith("/rest") for job in recorded)
