"""The kind of asset that the contributors' page invents, added just as that page says."""

import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pandas as pd

PAGE = Path(__file__).parents[2] / "docs" / "contributing.md"
# The registry is read on import, so the kind is added in a process of its own.
WITH_HOSES = """
import sys
from rbi_sim import assets
from rbi_sim.assets import registry
assets.__path__.append(".")
registry.KINDS["hoses"] = ("hoses", "hose_work")
registry.TABLE_NAMES += registry.KINDS["hoses"]
from rbi_sim.cli import main
main(sys.argv[1:])
"""


def test_it_is_planned_under_a_budget(tmp_path):
    section = PAGE.read_text(encoding="utf-8").split("## Adding a kind of asset")[1]
    code, settings = map(textwrap.dedent, re.findall(r"```\w+\n(.*?) *```", section, re.DOTALL)[:2])
    (tmp_path / "hoses.py").write_text(code, encoding="utf-8")
    (tmp_path / "scenario.toml").write_text(settings, encoding="utf-8")
    # Both pass a POF of 0.01 at 4 years old, in 2030. The budget buys one hose a year.
    (tmp_path / "hoses.csv").write_text(
        "hose,start_date,ageing,cost_replace\n"
        "H-1,2026-07-01,0.0025,4000\nH-2,2026-09-01,0.0025,3000\n"
    )
    command = [sys.executable, "-c", WITH_HOSES, "run", ".", "--out", "out"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    plan = pd.read_csv(tmp_path / "out" / "plan.csv", parse_dates=["date"])
    assert sorted(plan["date"].dt.year) == [2029, 2030]
    assert sorted(plan["cost"]) == [3000, 4000]
    assert not pd.read_csv(tmp_path / "out" / "plan_status.csv")["days_over_target"].any()
