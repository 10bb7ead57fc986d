"""A change that is kept gives the command line the numbers that the workbench showed."""

import shutil
from datetime import date

import pandas as pd
import pytest

import rbi_sim
from rbi_sim.report.starters import start_from_template
from rbi_sim.workbench.edits import Edit
from rbi_sim.workbench.grid import RowRequest, rows
from rbi_sim.workbench.screens.pipelines import with_ili_on
from rbi_sim.workbench.session import Planned
from tests.builders import TODAY, said, scenario, vessel
from tests.conftest import SCENARIOS
from tests.pipeline.corroded import corroded, pit

EDITS = [
    Edit(("by_component", "V-101 shell", "corrosion_rate"), "0.4 mm/yr"),
    Edit(("by_component", "V-101 shell", "thickness"), 30),
    Edit(("turnarounds", 0, "date"), date(2029, 10, 1)),
    Edit(("planning", "margin"), 60),
    Edit(("budget", "per_year"), 90000),
]


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_changes_go_into_the_settings_with_every_comment(tmp_path, ending):
    file = shutil.copytree(SCENARIOS / "refinery", tmp_path / "plant") / "scenario.toml"
    before = file.read_text(encoding="utf-8")
    file.write_text(before, encoding="utf-8", newline=ending)
    opened = rbi_sim.load(file)
    for edit in EDITS:
        tried = edit.tried_on(opened)
        edit.keep(opened, "Agreed on\nMonday")
        opened = rbi_sim.load(file)
        assert opened.raw.values == tried.raw.values
    after = file.read_bytes().decode()
    assert all(line[line.index("#") :] in after for line in before.splitlines() if "#" in line)
    assert "planning.margin = 60, was 30. Agreed on Monday" in after
    assert after.count("\n") == after.count(ending)


def test_a_workbook_is_left_alone_and_its_changes_are_read_and_listed(tmp_path):
    start_from_template(tmp_path, "SI")
    workbook = tmp_path / "scenario.xlsx"
    content, edit = workbook.read_bytes(), Edit(("targets", "df"), 25)
    opened = rbi_sim.load(tmp_path)
    with pytest.raises(rbi_sim.InputError, match="reason"):
        edit.keep(opened, " ")
    assert edit.keep(opened, "A trial") == tmp_path / "scenario.changes.toml"
    Edit(("targets", "df"), 20).keep(rbi_sim.load(tmp_path), "Tighter still")
    loaded = rbi_sim.load(tmp_path).with_changes(name="copy")
    assert workbook.read_bytes() == content
    assert loaded.settings.targets.df == 20
    assert said(loaded, "scenario.changes.toml sets targets.df to 20") is not None
    assert tmp_path / "scenario.changes.toml" in loaded.input_hashes

    (tmp_path / "scenario.changes.toml").write_text('[[change]]\nsetting = "df"\nvalue = 1\n')
    with pytest.raises(rbi_sim.InputError, match=r"scenario\.changes\.toml, line 1"):
        rbi_sim.load(tmp_path)


def test_the_grid_sorts_numbers_as_numbers_and_holds_a_matrix_cell(refinery, refinery_plan):
    planned, table = Planned(refinery, refinery_plan), rbi_sim.assess(refinery).table
    asked = RowRequest(count=3, sort=[{"colId": "pof", "sort": "desc"}])
    found = [row["id"] for row in rows(planned, "assets", asked)["rows"]]
    assert table.set_index("component")["pof"][found].tolist() == table["pof"].nlargest(3).tolist()
    inside = table.query("pof_category == 2 and financial_category == 'C'")["component"]
    found = rows(planned, "assets", RowRequest(cell="financial-0-2C"))
    assert {row["id"] for row in found["rows"]} == set(inside) != set()


def test_a_later_ili_shows_its_days_over_target():
    opened = corroded(
        [pit("A", 20)], {"plan_date": date(2046, 3, 1)}, metal_loss={"rate": "0.1 mm/yr"}
    )
    planned = Planned(opened, rbi_sim.plan(opened))
    due = planned.plan.actions.query("action == 'ili'")["date"].min()
    table = with_ili_on(planned, "L", str((due + pd.Timedelta(days=100)).date()))[1]
    column = [title for title, _ in table.headers].index("Days over target")
    as_planned, late = (int(row.cells[column][0]) for row in table.rows)
    assert as_planned == 0
    assert late >= 99


def test_todays_risk_does_not_count_a_job_that_is_planned_for_today():
    loaded = scenario(vessel(corrosion_rate=0.2), targets={"df": 100}, costs={"A": 1})
    planned = Planned(loaded, rbi_sim.plan(loaded))
    assert planned.plan.actions["date"].min().date() == TODAY
    today = planned.outlook.risk_on(loaded.plant.period[0])
    assert today.item() == pytest.approx(rbi_sim.assess(loaded).table["pof"].item())
