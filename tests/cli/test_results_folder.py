"""Nothing is lost, and nothing old passes for new."""

import errno
import hashlib
import json
import subprocess
import sys
from pathlib import Path

import pytest

from rbi_sim.report import folder, results
from tests.conftest import SCENARIOS


@pytest.fixture
def earlier(command, plant, set_rate, contents):
    """The files after one run and an edit of its input."""
    assert command("assess", plant, "--out", "out").exit_code == 0
    set_rate("0.20")
    return contents()


def fail_a_move(monkeypatch, number, error):
    """Make one renaming fail, as Windows does for a file that is open in Excel."""
    moves, replace = [], Path.replace

    def failing(source, target):
        moves.append(source)
        if len(moves) == number:
            raise error(source)
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", failing)


def test_a_result_never_replaces_an_input(command, plant, contents):
    (plant / "components.csv").rename(plant / "assessment.csv")
    settings = plant / "scenario.toml"
    settings.write_text(settings.read_text().replace("components.csv", "assessment.csv"))
    before, done = contents(), command("assess", plant, "--out", "plant/../plant")
    assert (done.exit_code, contents()) == (2, before)
    assert "this is an input" in done.stderr


@pytest.mark.parametrize("out", ["out", "new/folder"])
@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), 1, "The disk is full"),
        (KeyboardInterrupt(), 130, "Stopped"),
    ],
)
def test_a_failure_while_writing(
    command, plant, earlier, contents, monkeypatch, out, error, status, words
):
    write_csv = results.write_csv

    def failing(path, **options):
        write_csv(path, **options)
        if path.name == "notes.csv":
            raise error

    monkeypatch.setattr(results, "write_csv", failing)
    done = command("assess", plant, "--out", out)
    assert (done.exit_code, contents()) == (status, earlier)
    assert words in done.stderr


# Two tables and the manifest are moved out, and then three new files in.
@pytest.mark.parametrize("move", range(1, 7))
def test_a_locked_file(command, plant, earlier, contents, monkeypatch, move):
    fail_a_move(monkeypatch, move, lambda path: PermissionError(errno.EACCES, "In use", str(path)))
    done = command("assess", plant, "--out", "out")
    assert (done.exit_code, contents()) == (1, earlier)
    assert "If it is open in Excel, close it" in done.stderr


def test_the_next_run_mends_what_a_killed_one_left(command, plant, earlier, contents, monkeypatch):
    with monkeypatch.context() as killed:
        killed.setattr(folder, "_undo", lambda _: [])
        fail_a_move(killed, 5, KeyboardInterrupt)
        command("assess", plant, "--out", "out")
    assert contents() != earlier
    fail_a_move(monkeypatch, 4, KeyboardInterrupt)  # After three files have been put back.
    command("assess", plant, "--out", "out")
    assert contents() == earlier


@pytest.mark.parametrize("move", [5, 6])
def test_what_was_typed_after_a_killed_run_is_kept(command, plant, earlier, monkeypatch, move):
    with monkeypatch.context() as killed:
        killed.setattr(folder, "_undo", lambda _: [])
        fail_a_move(killed, move, KeyboardInterrupt)
        command("assess", plant, "--out", "out")
    Path("out/assessment.csv").write_bytes(b"typed in the field")
    done = command("assess", plant, "--out", "out")
    kept = [path.read_bytes() for path in Path("out/earlier").glob("*/*")]
    assert kept == [b"typed in the field"]
    assert "assessment.csv" in done.stdout.partition("Moved to")[2]


def test_an_interrupt_after_writing_does_not_deny_it(command, plant, earlier, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("rbi_sim.report.terminal.Terminal.notes", interrupt)
    done = command("assess", plant, "--out", "out")
    assert done.exit_code == 130
    assert "unchanged" not in done.stderr


def test_results_of_other_input_are_set_aside(command, plant, earlier, tmp_path):
    done = command("plan", plant, "--out", "out")
    (kept,) = Path("out/earlier").glob("*/assessment.csv")
    assert kept.read_bytes() == earlier[tmp_path / "out/assessment.csv"]
    assert not Path("out/assessment.csv").exists()
    assert "assessment.csv" in done.stdout.partition("Moved to")[2]


def test_results_of_the_same_input_stay_and_are_recorded(command, plant):
    command("assess", plant, "--out", "out")
    command("plan", plant, "--out", "out")
    entries = json.loads(Path("out/manifest.json").read_text())["files"]
    assert {path.name for path in Path("out").iterdir()} == {*entries, "manifest.json"}
    digest = hashlib.sha256((plant / "components.csv").read_bytes()).hexdigest()
    assert entries["assessment.csv"]["inputs"]["components.csv"] == digest


def test_a_persons_own_work_is_kept(command, plant, earlier):
    Path("out/assessment.csv").write_text("edited")
    Path("out/mine.csv").write_text("mine")
    command("assess", plant, "--out", "out")
    assert [path.read_text() for path in Path("out/earlier").glob("*/*")] == ["edited"]
    assert Path("out/mine.csv").read_text() == "mine"


def test_a_manifest_of_the_users_own_is_left_alone(command):
    Path("out").mkdir()
    Path("out/manifest.json").write_text(theirs := '{"files": {"a.pdf": {"pages": 3}}}')
    for _ in range(2):
        assert command("assess", SCENARIOS / "piping", "--out", "out").exit_code == 0
    assert Path("out/manifest.json").read_text() == theirs
    assert Path("out/rbi-sim-manifest.json").exists()
    assert not Path("out/earlier").exists()


def test_a_closed_pipe_loses_no_results(tmp_path):
    words = [sys.executable, "-m", "rbi_sim", "assess", SCENARIOS / "piping", "--out", tmp_path]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
    assert (tmp_path / "assessment.csv").exists()
