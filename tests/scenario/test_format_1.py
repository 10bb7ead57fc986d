"""A format-1 scenario keeps its meaning. Never edit `format_1/`.

Its results are version 0.1's own, from `run --no-compare --step year`, less the columns of prose
and of sampled percentiles. With the settings that the upgrade notes give, they come out again.
"""

import shutil
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import rbi_sim

FROZEN = Path(__file__).parent / "format_1"
TABLES = ("assessment", "plan", "plan_status", "cracks", "digs", "pipelines", "timeline")
AS_IT_WAS = {"overrides.insulation_factor.mineral_wool": 1.25, "method.planned_readings": False}
LINE_AS_IT_WAS = {"reading_error": 0}


def with_old_settings(scenario):
    shutil.copytree(FROZEN, "copy")
    if scenario == "text":
        path = Path("copy/text/scenario.toml")
        added = "".join(f"{key} = {str(value).lower()}\n" for key, value in AS_IT_WAS.items())
        to_line = "".join(f"{key} = {value}\n" for key, value in LINE_AS_IT_WAS.items())
        path.write_text(added + path.read_text(encoding="utf-8") + to_line, encoding="utf-8")
    else:
        book = openpyxl.load_workbook(path := Path("copy") / scenario)
        for row in AS_IT_WAS.items():
            book["Settings"].append(row)
        for key, value in LINE_AS_IT_WAS.items():
            book["Settings"].append((f"pipelines.1.{key}", value))
        book.save(path)
    return path


@pytest.mark.parametrize("scenario", ["text", "scenario.xlsx"])
def test_the_stored_results(command, scenario):
    done = command(
        "run", with_old_settings(scenario), "--no-compare", "--step", "year", "--out", "out"
    )
    assert done.exit_code == 0, done.output
    for name in TABLES:
        stored = pd.read_csv(FROZEN / "results" / f"{name}.csv", dtype={"component": str})
        found = pd.read_csv(f"out/{name}.csv", dtype={"component": str})
        # A later version may fill a column that was empty.
        stored = stored.dropna(axis="columns", how="all")
        # It says what the search of that release could prove, and is no result of the scenario's.
        stored = stored.drop(columns="search", errors="ignore")
        pd.testing.assert_frame_equal(found[stored.columns], stored, rtol=1e-6, atol=0, obj=name)


@pytest.mark.parametrize("scenario", ["text", "scenario.xlsx"])
def test_the_scenario_and_its_plan_load_as_they_are(scenario):
    log = rbi_sim.simulate(rbi_sim.load(FROZEN / scenario), FROZEN / "results/plan.csv").event_log
    assert (log["origin"] == "planned").sum() == len(pd.read_csv(FROZEN / "results/plan.csv"))
