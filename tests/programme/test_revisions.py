import json
from pathlib import Path

import pandas as pd
import pytest

import rbi_sim
from tests.assets.test_relief_devices import DEVICE
from tests.builders import scenario, vessel
from tests.programme.sites import days_on, first_job, jobs_on, sheet, site


def test_an_auditor_gets_a_revision_back_as_it_was(tmp_path, command):
    (folder := tmp_path / "site").mkdir()
    site(folder, "SLOW THIN")
    inputs = {path.name: path.read_bytes() for path in folder.iterdir()}
    assert command("issue", folder, "--by", "Planner", "--out", "signed").exit_code == 0
    assert {name: (folder / name).read_bytes() for name in inputs} == inputs
    assert command("jobs", folder, "--as-of", "2027-03-01", "--out", "signed").exit_code == 0
    assert Path("signed/work_packs.html").exists() and not Path("signed/earlier").exists()
    rbi_sim.issue(folder, "Another", as_of="2028-06-01")
    (folder / "components.csv").unlink()
    assert command("jobs", folder, "--revision", 1, "--out", "audit").exit_code == 0
    for name in ("plan.csv", "plan_status.csv", "budget.csv", "decisions.csv"):
        assert Path("audit", name).read_bytes() == Path("signed", name).read_bytes()
    facts = json.loads(Path("audit/revision.json").read_text())
    assert (facts["by"], facts["date"], facts["through"]) == ("Planner", "2027-01-01", "2028-01-01")
    assert (
        facts["inputs"].keys() == inputs.keys() and facts["settings"]["targets"]["pof"] == 3.06e-3
    )
    assert pd.read_csv("audit/risks.csv")[["df_total", "target_date"]].notna().all(axis=None)
    assert "revisions 1 to 2" in command("jobs", folder, "--revision", 3).output


def test_the_report_opens_with_what_is_overdue_and_what_has_changed(tmp_path, command):
    folder = site(tmp_path, "SLOW THIN", more="[budget]\nper_year = 50000")
    issued = rbi_sim.issue(folder, "Planner")
    job = first_job(issued, "SLOW", mechanism="thinning")["job"]
    rbi_sim.record(folder, sheet(issued, job, actual_cost=2345), "Inspector")
    run = command("run", folder, "--as-of", "2027-12-01", "--no-compare", "--out", "out")
    assert run.exit_code == 0
    page = Path("out/report.html").read_text(encoding="utf-8").split("<section")[1]
    late = pd.read_csv("out/jobs.csv").query("status == 'overdue'")
    order = ["Overdue", "Changed since revision 1", "Spend against", "against their forecasts"]
    assert [page.index(words) for words in order] == sorted(page.index(words) for words in order)
    assert f"done on time: 1 of {len(late) + 1} jobs" in page and len(late)
    assert "<b>2,345</b> spent in 2027, of 50,000" in page
    assert (
        "was missed"
        in pd.read_csv("out/changes.csv").set_index("job").loc[late["job"].iloc[0], "cause"]
    )
    assert "Call an engineer under" in Path("out/work_packs.html").read_text(encoding="utf-8")

    assert (
        command(
            "jobs", folder, "--as-of", "2027-12-01", "--component", "SLOW", "--out", "one"
        ).exit_code
        == 0
    )
    history = pd.read_csv("one/history.csv")
    assert set(history["component"]) == {"SLOW"} and history["date"].is_monotonic_increasing
    assert history["event"].drop_duplicates().tolist() == [
        "start",
        "reading",
        "issued",
        "committed",
        "inspect",
    ]


def test_what_would_muddle_the_record_is_refused(tmp_path):
    folder = site(tmp_path, "SLOW")
    loaded = rbi_sim.load(folder)
    for expected in (1, 2):  # A scenario that was loaded earlier sees the later entries too.
        assert rbi_sim.issue(loaded, "Planner", as_of="2027-06-01").number == expected
    for given, by, words in [
        (loaded, "Planner", "last revision is of 2027-06-01"),
        (loaded, " ", "Say who"),
        (scenario(vessel()), "Planner", "beside a scenario's file"),
    ]:
        with pytest.raises(rbi_sim.InputError, match=words):
            rbi_sim.issue(given, by)
    with pytest.raises(rbi_sim.InputError, match="another scenario's"):
        rbi_sim.issue(site(folder, "MID"), "Planner", as_of="2027-07-01")


def test_a_scenario_needs_no_logbook(tmp_path, command):
    folder = site(tmp_path, "SLOW")
    assert command("jobs", folder, "--out", "out").exit_code == 0
    assert set(pd.read_csv("out/jobs.csv")["status"]) == {"planned", "overdue"}
    assert not (folder / "logbook.sqlite").exists()


def test_work_on_another_kind_of_asset_is_a_job_too(tmp_path, command):
    pd.DataFrame([DEVICE | {"cost_overhaul": 2000}]).to_csv("valves.csv", index=False)
    Path("scenario.toml").write_text(
        'units = "US"\nrbi_date = 2027-01-01\nrelief_devices = "valves.csv"\n'
        "[targets]\ncode_interval = true"
    )
    assert command("issue", ".", "--by", "P", "--through", "2036-01-01").exit_code == 0
    job = rbi_sim.revision(".").actions.iloc[0]
    to = days_on(job["date"], 90)
    words = ("--to", to, "--reason", "No spare", "--by", "Lead", "--accept-risk")
    assert command("defer", ".", job["job"], *words).exit_code == 0
    deferred = jobs_on(".", None).loc[job["job"]]
    assert (deferred["status"], deferred["date"].date()) == ("deferred", to)
    missed = jobs_on(".", days_on(to, 10)).loc[job["job"]]
    assert (missed["status"], missed["days_overdue"]) == ("overdue", 10)
