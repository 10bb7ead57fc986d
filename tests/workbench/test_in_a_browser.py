"""From two files to a deferral, and the guards around it. The tests run in order."""

import http.client
import io
import socket

import pandas as pd
import pytest

import rbi_sim
from rbi_sim.workbench.guard import UPLOAD_BYTES

expect = pytest.importorskip("playwright.sync_api").expect

MARKUP = "<img src=x onerror=alert(1)>"
LINES = f"""\
Line No,Type,Size,Sch,Material,Installed,Des. Press (barg),Des. Temp (°C),Corr. Allowance
P-101,Pipe,6",40,A106 Gr B,1998,19,180,3
{MARKUP},Pipe,4",80,SA-106-B,2005,25,120,3
"""
SURVEY = f"""Line No,CML,2010-05-03,2015-05-04,2020-05-04
P-101,1,6.6,6.4,6.2
P-101,2,6.4,6.1,5.8
{MARKUP},1,8.2,8.0,7.8
"""


@pytest.fixture(scope="module")
def page(tabs, served):
    opened = tabs.new_page()
    opened.goto(served.address)
    return opened


def fill(page, **by_label):
    for label, text in by_label.items():
        page.get_by_label(label, exact=True).fill(text)


def choose(page, label, option):
    page.get_by_role("combobox", name=label).click()
    page.get_by_role("option", name=option, exact=True).click()


def press(page, button):
    page.get_by_role("button", name=button, exact=True).click()


def test_two_dropped_files_become_a_plan(page, served):
    page.locator("input[type=file]").set_input_files(
        [
            {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
            for name, text in (("lines.csv", LINES), ("survey.csv", SURVEY))
        ]
    )
    expect(page.locator(".q-uploader__file--uploaded")).to_have_count(2)
    fill(page, **{"Name of the new folder": "../outside"})
    press(page, "Read the files")
    expect(page.get_by_text("Use only letters")).to_be_visible()
    fill(page, **{"Name of the new folder": "plant"})
    press(page, "Read the files")
    expect(page.get_by_text("As read, the worst first")).to_be_visible()
    choose(page, "Units", "SI")
    fill(
        page,
        **{
            "Hold the code intervals": "true",
            "Price of grade B": "dear",
            "Price of grade C": "2000",
        },
    )
    press(page, "Make the plan")
    expect(page.get_by_text('"dear"')).to_be_visible()
    expect(page.get_by_label("Price of grade B", exact=True)).to_have_value("dear")
    fill(page, **{"Price of grade B": "5000"})
    press(page, "Make the plan")
    expect(page.get_by_text("jobs in all")).to_be_visible()
    plan = rbi_sim.plan(rbi_sim.load(served.folder / "plant"))
    expect(page.locator(".tile").last).to_have_text(
        f"{plan.cost:,.0f} cost of {len(plan.actions)} jobs in all"
    )
    assert (served.folder / "plant" / "survey.csv").read_text() == SURVEY


def test_the_grid_filters_and_opens_from_the_keyboard_and_text_stays_text(page):
    page.get_by_role("link", name="Assets").click()
    expect(page.get_by_text("2 rows.")).to_be_visible()
    page.get_by_label("Asset Filter Input").fill("onerror")
    expect(page.get_by_text("1 row.")).to_be_visible()
    page.get_by_role("gridcell", name=MARKUP).press("Enter")
    expect(page.get_by_role("heading", name=MARKUP)).to_be_visible()
    expect(page.get_by_role("img", name="Wall, with the plan").locator("svg")).to_be_visible()
    assert page.locator("img").count() == 0


def test_a_change_is_tried_and_kept_and_another_tab_is_stopped(page, tabs, served):
    other, settings = tabs.new_page(), served.folder / "plant" / "scenario.toml"
    before = settings.read_text(encoding="utf-8")
    other.goto(served.at("/programme"))
    fill(other, **{"Issued by": "Someone else"})
    page.goto(served.at("/what-if?name=P-101"))
    fill(page, **{"New value": "fast"})
    press(page, "Try it on the component")
    expect(page.locator(".q-field--error")).to_contain_text("fast")
    page.get_by_role("combobox", name="Setting").fill("costs.C")
    page.get_by_role("option", name="costs.C").click()
    fill(page, **{"New setting": "2500"})
    press(page, "Try the setting")
    fill(page, **{"Reason for keeping it": "The new contract"})
    assert settings.read_text(encoding="utf-8") == before
    shown = page.get_by_role("row", name="Cost of the jobs").get_by_role("cell").last.inner_text()
    press(page, "Keep the change")
    expect(page.get_by_text("Kept costs.C = 2500 in scenario.toml")).to_be_visible()
    assert shown == f"{rbi_sim.plan(rbi_sim.load(settings)).cost:,.0f}"

    expect(other.get_by_text("The scenario has changed, outside")).to_be_visible()
    press(other, "Issue the plan")
    expect(other.get_by_text("Nothing was stored")).to_be_visible()
    assert not (served.folder / "plant" / "logbook.sqlite").exists()
    other.close()


def test_the_plan_is_issued_a_result_recorded_and_a_job_deferred(page, served):
    folder = served.folder / "plant"
    planned = rbi_sim.plan(rbi_sim.load(folder)).actions
    page.goto(served.at("/programme"))
    fill(page, **{"Issued by": "A. Planner"})
    press(page, "Issue the plan")
    expect(page.get_by_text("Issue this plan as revision 2")).to_be_visible()
    issued = rbi_sim.revision(folder).actions
    assert issued[["job", "cost"]].values.tolist() == planned[["job", "cost"]].values.tolist()

    first = issued.query("component == 'P-101' and mechanism == 'thinning'").iloc[0]
    page.get_by_role("gridcell", name=first["job"], exact=True).click()
    fill(page, **{"Done on": str(first["date"].date()), "Recorded by": "A. Planner"})
    choose(page, "Grade reached", "B")
    fill(page, **{"Thickness at 1 [mm]": "5.9", "Thickness at 2 [mm]": "thin"})
    press(page, "Store the results")
    expect(page.locator(".q-field--error")).to_contain_text("Thickness at 2")
    fill(page, **{"Thickness at 2 [mm]": "5.4"})
    press(page, "Store the results")
    expect(page.get_by_text("Stored as entry 2")).to_be_visible()
    assert sorted(rbi_sim.jobs(folder).readings["measured_thickness"]) == [5.4, 5.9]

    late = issued.query("component == 'P-101' and mechanism != 'thinning'").iloc[0]
    until = (late["date"] + pd.Timedelta(days=200)).date()
    page.goto(served.at(f"/job?name={late['job']}"))
    fill(
        page,
        **{"New date": str(until), "Why it is put off": "No scaffold", "Approved by": "C. Lead"},
    )
    press(page, "Show the risk")
    press(page, "Confirm the new date")
    expect(page.get_by_text("Accept that, or choose a sooner day")).to_be_visible()
    assert rbi_sim.deferrals(folder) == []
    page.get_by_role("checkbox").click()
    press(page, "Confirm the new date")
    expect(page.get_by_text("Entry 3 of the logbook")).to_be_visible()
    assert [(each.job, each.until) for each in rbi_sim.deferrals(folder)] == [(late["job"], until)]


def test_the_downloads_are_those_of_the_command_line(page, served, command):
    page.goto(served.at("/programme"))
    with page.expect_download() as download:
        page.get_by_role("link", name="results.xlsx").click()
    got = pd.read_excel(io.BytesIO(download.value.path().read_bytes()), "plan", engine="calamine")
    assert command("plan", str(served.folder / "plant"), "--out", "out").exit_code == 0
    assert got[["job", "cost"]].values.tolist() == (
        pd.read_csv("out/plan.csv")[["job", "cost"]].values.tolist()
    )


def test_sampled_runs_can_be_cancelled(page, served):
    page.goto(served.at("/strategies"))
    fill(page, **{"Sampled runs": "100000"})
    press(page, "Compare")
    expect(page.get_by_role("progressbar")).to_be_visible()
    press(page, "Cancel")
    expect(page.get_by_text("Cancelled.")).to_be_visible()


def test_a_file_that_is_broken_outside_is_noticed_and_named(page, served):
    survey = served.folder / "plant" / "survey.csv"
    survey.write_text(SURVEY.replace("6.1", "six"))
    press(page, "Reload the page")
    expect(page.get_by_text("survey.csv, row 3")).to_be_visible()
    survey.write_text(SURVEY)
    press(page, "Read it again")
    expect(page.get_by_role("button", name="Compare")).to_be_visible()


def status_of(served, route, method="GET", **headers):
    connection = http.client.HTTPConnection("127.0.0.1", served.port, timeout=120)
    connection.request(method, route, headers={k.replace("_", "-"): v for k, v in headers.items()})
    with connection.getresponse() as response:
        return response.status


def cookie(served):
    return f"rbi-sim-{served.port}={served.token}"


SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec_WebSocket_Version": "13",
    "Sec_WebSocket_Key": "dGhlIHNhbXBsZSBub25jZQ==",
}


@pytest.mark.parametrize(
    ("route", "headers", "allowed"),
    [("/start", {}, 200), ("/download/field_results.csv", {}, 200), (SOCKET, UPGRADE, 101)],
)
def test_each_page_download_and_socket_needs_the_token_and_its_own_address(
    served, route, headers, allowed
):
    own = headers | {"Cookie": cookie(served)}
    assert status_of(served, route, **own) == allowed
    assert status_of(served, route, **headers) == 403
    assert status_of(served, route, **own | {"Cookie": cookie(served)[:-1] + "é"}) == 403
    assert status_of(served, route, **own, Host=f"plant.example:{served.port}") == 403
    assert status_of(served, route, **own, Origin="http://plant.example") == 403
    assert status_of(served, route, **own, Origin=f"http://127.0.0.1:{served.port + 1}") == 403
    assert status_of(served, route, **own, Sec_Fetch_Site="same-site") == 403


def test_the_server_refuses_a_large_upload_before_it_reads_it(served):
    route, own = "/_nicegui/client/any/upload/1", {"Cookie": cookie(served)}
    assert status_of(served, route, "POST", **own, Content_Length=str(2 * UPLOAD_BYTES)) == 413
    assert status_of(served, route, "POST", **own, Transfer_Encoding="chunked") == 411


@pytest.mark.parametrize("name", ["scenario.toml", "..%2Ferrors.txt", "logbook.sqlite"])
def test_only_results_can_be_downloaded(served, name):
    assert status_of(served, f"/download/{name}", Cookie=cookie(served)) == 404


def test_it_listens_on_its_one_loopback_address(monkeypatch, command):
    def refuse(address):
        asked.append(address)
        raise OSError(98, "")

    asked = []
    monkeypatch.setattr(socket, "create_server", refuse)
    result = command("serve", "--port", "8123", "--no-browser")
    assert asked == [("127.0.0.1", 8123)]
    assert result.exit_code == 2
    assert "8123 cannot be used" in result.output
