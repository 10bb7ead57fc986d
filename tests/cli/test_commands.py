"""Exit statuses, start-up and the template."""

import subprocess
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import rbi_sim


@pytest.mark.parametrize("verb", ["run", "check", "assess", "simulate", "plan", "compare"])
def test_bad_input_exits_2_and_writes_nothing(command, plant, set_rate, contents, verb):
    set_rate("fast")
    before, done = contents(), command(verb, plant)
    assert (done.exit_code, contents()) == (2, before)
    assert 'components.csv, row 2, column "cr": "fast" is not a number' in done.stderr


def test_check_writes_nothing(command, plant, contents):
    before = contents()
    assert (command("check", plant).exit_code, contents()) == (0, before)


@pytest.mark.parametrize("verb", ["plan", "simulate"])
def test_strict_exits_3_only_if_a_target_is_not_held(command, plant, set_rate, verb):
    set_rate("0.01")
    assert command(verb, plant, "--strict").exit_code == 0
    set_rate("0.80")  # The wall is gone within the plan period, whatever is inspected.
    assert command(verb, plant).exit_code == 0
    assert command(verb, plant, "--strict", "--out", "strict").exit_code == 3
    assert Path("strict/notes.csv").exists()


def test_help_loads_no_heavy_library():
    words = [sys.executable, "-X", "importtime", "-m", "rbi_sim", "--help"]
    root = Path(rbi_sim.__file__).parent.parent
    done = subprocess.run(words, capture_output=True, text=True, check=True, cwd=root)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "forecast" in done.stdout and "click" in loaded
    assert not loaded & {"pandas", "scipy", "matplotlib", "numpy"}


def test_the_template_runs_as_it_is(command):
    assert command("init", "new").exit_code == 0
    done = command("run", "new", "--out", "out")
    assert done.exit_code == 0, done.output
    assert set(pd.read_csv("out/assessment.csv")["component"]) == {"V-1 shell", "L-2"}
    assert "warning" not in set(pd.read_csv("out/notes.csv")["kind"])


def test_the_template_has_units_lists_and_help(command):
    command("init", "new")
    sheet = openpyxl.load_workbook("new/scenario.xlsx")["Components"]
    rules = {rule.promptTitle: rule for rule in sheet.data_validations.dataValidation}
    assert "thickness [mm]" in [cell.value for cell in sheet[1]]
    assert rules["material"].type == "list"
    assert len(rules) == sheet.max_column and all(rule.prompt for rule in rules.values())


def test_init_replaces_nothing(command, plant, contents):
    before = contents()
    assert (command("init", plant, "--example", "refinery").exit_code, contents()) == (2, before)
