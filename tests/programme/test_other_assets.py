"""Relief devices, bundles and tank bottoms, from an issued plan to their recorded results."""

import pandas as pd
import pytest

import rbi_sim
from rbi_sim.report.field_sheet import field_sheet
from tests.assets import test_bundles, test_relief_devices, test_tanks

SETTINGS = """
units = "SI"
rbi_date = 2027-01-01
plan_date = 2037-01-01
relief_devices = "valves.csv"
bundles = "bundles.csv"
turnarounds = [2027-10-04, 2031-10-06, 2035-10-01]
[targets]
financial_risk = 250000
code_interval = true
[planning]
lead_time = 60
"""
VALVE = test_relief_devices.DEVICE | {"set_pressure": 2, "operating_pressure": 1.5}


@pytest.fixture
def site(tmp_path):
    valve = VALVE | {"start_date": "2023-03-01", "cost_overhaul": 2000}
    pd.DataFrame([valve]).to_csv(tmp_path / "valves.csv", index=False)
    bundle = test_bundles.BUNDLE | {"mttf": 20, "cost_B": 9000}
    pd.DataFrame([bundle]).to_csv(tmp_path / "bundles.csv", index=False)
    (tmp_path / "scenario.toml").write_text(SETTINGS)
    return tmp_path


def done(revision, **entries):
    rows = field_sheet(revision.progress.scenario, revision.actions)
    rows = rows[rows["planned_for"] == "2027-10-04"]
    return rows.assign(date=rows["planned_for"], effectiveness=rows["grade_asked"], **entries)


def test_recorded_results_count_and_leave_the_rest_of_the_plan_as_it_was(site):
    revision = rbi_sim.issue(site, by="A")
    sheet = done(revision, remaining_life=lambda rows: rows["expected_life"])
    assert set(sheet["component"]) == {"PSV-1", "E-1 bundle"}
    rbi_sim.record(site, sheet, by="A", as_of="2027-11-01")
    later = rbi_sim.load(site, as_of="2027-11-01")
    assert rbi_sim.assess(later).relief_devices["age"].iloc[0] == pytest.approx(28 / 365.25)
    assert rbi_sim.assess(later).bundles["life_used"].iloc[0] == pytest.approx(20.157, abs=1e-3)
    left = revision.actions[revision.actions["date"] > "2027-11-01"]
    columns = ["job", "date"]
    assert rbi_sim.plan(later).actions[columns].values.tolist() == left[columns].values.tolist()


def test_a_recorded_finding_moves_the_curve(site):
    sheet = done(rbi_sim.issue(site, by="A"))
    is_valve = sheet["component"] == "PSV-1"
    sheet.loc[is_valve, "finding"], sheet.loc[~is_valve, "remaining_life"] = "failed", 2.0
    rbi_sim.record(site, sheet, by="A", as_of="2027-11-01")
    result = rbi_sim.assess(rbi_sim.load(site, as_of="2027-11-01"))
    assert result.relief_devices["open_life"].iloc[0] < 0.75 * 23.9
    assert result.bundles["best_life"].iloc[0] == pytest.approx(5.755 + 2, abs=1e-3)
    with pytest.raises(rbi_sim.InputError, match="another kind of asset"):
        rbi_sim.record(site, sheet.assign(finding="cracks"), by="A", as_of="2027-11-01")


def test_committed_work_keeps_a_turnaround_that_is_within_the_lead_time(site):
    rbi_sim.issue(site, by="A")
    plan = rbi_sim.plan(rbi_sim.load(site, as_of="2027-09-20"))
    assert list(plan.actions["status"][:2]) == ["committed"] * 2
    assert plan.holds


def test_a_deferral_shows_the_risk_and_must_be_accepted(site):
    rbi_sim.issue(site, by="A")
    asked = {"to": "2031-10-06", "reason": "No crane", "by": "A"}
    with pytest.raises(rbi_sim.InputError, match="accept-risk"):
        rbi_sim.defer(site, "E-1 bundle/inspect/1", **asked)
    found = rbi_sim.defer(site, "E-1 bundle/inspect/1", accept_risk=True, **asked)
    assert found.figures["financial_risk"].iloc[0] == pytest.approx(0.085129 * 740_000, rel=1e-4)
    status = rbi_sim.plan(rbi_sim.load(site)).status.set_index("component")["status"]
    assert status["E-1 bundle"] == "deferred"


def test_scheduled_work_is_listed_and_a_row_of_the_table_completes_a_job(site):
    rbi_sim.issue(site, by="A")
    rows = ["device,date,action,effectiveness", "PSV-1,2027-10-05,overhaul,A"]
    (site / "tests.csv").write_text("\n".join([*rows, "PSV-1,2029-06-01,test,B"]))
    (site / "scenario.toml").write_text('relief_tests = "tests.csv"' + SETTINGS)
    jobs = rbi_sim.jobs(site, as_of="2027-11-01").jobs.set_index("job")["status"]
    assert jobs["PSV-1/overhaul/1"] == "done"
    listed = rbi_sim.plan(rbi_sim.load(site, as_of="2027-11-01")).actions.set_index("job")
    booked = listed.loc["PSV-1/test/2029-06-01"]
    assert (booked["status"], booked["kind"]) == ("scheduled", "relief_devices")
    assert booked["scope"].startswith("Bench test after cleaning")


def test_a_recorded_patch_raises_the_plate(tmp_path):
    row = test_tanks.BOTTOM | test_tanks.ENTRY | test_tanks.PATCHES
    pd.DataFrame([row]).to_csv(tmp_path / "tank.csv", index=False)
    (tmp_path / "scenario.toml").write_text(
        'units = "US"\nrbi_date = 2027-01-01\ncomponents = "tank.csv"\n'
        "[targets]\ncode_interval = true\n[costs]\nB = 5000\n"
    )
    jobs = rbi_sim.issue(tmp_path, by="A").actions.set_index("action")["job"]
    sheet = pd.DataFrame({"job": jobs[["inspect", "patch"]], "date": "2027-01-01"})
    sheet = sheet.assign(effectiveness=["B", ""], measured_thickness=[0.138, 0.2])
    rbi_sim.record(tmp_path, sheet, by="A")
    wall = rbi_sim.assess(rbi_sim.load(tmp_path)).table["expected_thickness"].iloc[0]
    assert wall == pytest.approx(0.2 * 25.4)


def test_a_result_is_added_to_the_tests_in_the_users_own_table(site):
    (site / "tests.csv").write_text("device,date,action,effectiveness\nPSV-1,2025-03-03,test,B\n")
    (site / "scenario.toml").write_text(f'relief_tests = "tests.csv"{SETTINGS}')
    job = rbi_sim.issue(site, by="A").actions.query("component == 'PSV-1'").iloc[0]
    sheet = pd.DataFrame([{"job": job["job"], "date": "2027-10-04", "effectiveness": "A"}])
    rbi_sim.record(site, sheet, by="A", as_of="2027-11-01")
    later = rbi_sim.assess(rbi_sim.load(site, as_of="2027-11-01"))
    assert later.relief_devices["age"].item() == pytest.approx(28 / 365.25)
