"""The logbook is whole after a kill, a full disk or a second writer, and outlasts its version."""

import itertools
import os
import shutil
import signal
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

import rbi_sim
from rbi_sim.logbook import schema, store
from tests.programme.sites import first_job, sheet, site

FROZEN = Path(__file__).parent / "schema-1"
WHY = {"reason": "No access", "by": "Lead", "accept_risk": True}
COMMANDS = ("first issue", "record", "defer", "void", "issue")
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="it kills a forked process")


def contents(path):
    """Every row, once SQLite has found the file sound."""
    with closing(sqlite3.connect(path)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        tables = connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
        return {
            name: connection.execute(f"SELECT * FROM {name}").fetchall()
            for (name,) in tables.fetchall()
        }


@pytest.fixture(scope="module")
def writes(tmp_path_factory):
    """By command: the file before it, all that it writes, and the rows after it."""
    folder, found, append = site(tmp_path_factory.mktemp("site"), "SLOW"), [], store.append

    def watched(logbook, rows):
        before = logbook.path.read_bytes() if logbook.path.exists() else b""
        append(logbook, rows)
        found.append((before, logbook, rows, contents(logbook.path)))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(store, "append", watched)
        issued = rbi_sim.issue(folder, "Planner")
        rbi_sim.record(folder, sheet(issued, issued.actions["job"][0]), "Inspector")
        rbi_sim.defer(folder, issued.actions["job"][1], "2030-01-01", **WHY)
        rbi_sim.void(folder, 2, "Misread", "Lead")
        rbi_sim.issue(folder, "Planner", as_of="2027-04-01")
    return dict(zip(COMMANDS, found, strict=True))


def outcome(write, sabotage):
    """Writes in a process of its own, and checks that the logbook is as before or as after.

    Returns how that process ended: 0 stored, 1 refused, or the negative of a signal.
    """
    before, logbook, rows, after = write
    for path in logbook.path.parent.glob("logbook.*"):
        path.unlink()
    logbook.path.write_bytes(before)
    expected = contents(logbook.path)
    if not (child := os.fork()):
        code = 2
        try:
            sabotage()
            store.append(logbook, rows)
            code = 0
        except store.LogbookError:
            code = 1
        finally:
            os._exit(code)
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert store.read_logbook(logbook.path).last_entry == logbook.last_entry + (code == 0)
    assert contents(logbook.path) == (after if code == 0 else expected)
    if code:  # The command can simply be given again.
        store.append(logbook, rows)
        assert contents(logbook.path) == after
    return code


def killed_at(step):
    connect, count = store.connect, itertools.count()

    def traced(path):
        connection = connect(path)
        connection.set_trace_callback(
            lambda _: next(count) == step and os.kill(os.getpid(), signal.SIGKILL)
        )
        return connection

    return lambda: setattr(store, "connect", traced)


@needs_fork
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("command", COMMANDS)
def test_a_kill_before_any_statement(writes, command):
    for step in itertools.count():
        if (code := outcome(writes[command], killed_at(step))) == 0:
            break
        assert code == -signal.SIGKILL
    assert step > 7


@needs_fork
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("kills", [False, True], ids=["full disk", "kill in mid-commit"])
@pytest.mark.parametrize("command", COMMANDS)
def test_a_write_that_stops_at_any_page(writes, command, kills):
    """A limit on the size of files fails the write that passes it, or kills the writer there."""
    import resource

    def limited(size):
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL if kills else signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    for size in itertools.count(100, 4096):
        if (code := outcome(writes[command], lambda: limited(size))) == 0:  # noqa: B023
            break
        assert code == (-signal.SIGXFSZ if kills else 1)
    assert size > 3 * 4096


def test_a_full_disk_is_said_plainly(tmp_path, command, monkeypatch):
    connect = store.connect

    def nearly_full(path):
        connection = connect(path)
        connection.execute("PRAGMA max_page_count = 3")
        return connection

    monkeypatch.setattr(store, "connect", nearly_full)
    result = command("issue", site(tmp_path, "SLOW"), "--by", "Planner")
    assert result.exit_code == 1 and "disk is full. Nothing was stored" in result.output
    assert not Path("reports").exists()


@pytest.mark.parametrize("other", ["the same sheet", "a deferral", "an issue"])
def test_two_writers_at_once(tmp_path, monkeypatch, other):
    folder = site(tmp_path, "SLOW")
    issued = rbi_sim.issue(folder, "Planner")
    job = first_job(issued, "SLOW", mechanism="thinning")["job"]
    rows, later = sheet(issued, job), issued.actions["job"].iloc[-1]
    both, append, arrivals = threading.Barrier(2, timeout=120), store.append, itertools.count()

    def together(logbook, rows):
        if next(arrivals) < 2:  # Each has read the logbook before either writes.
            both.wait()
        append(logbook, rows)

    monkeypatch.setattr(store, "append", together)
    second = {
        "the same sheet": lambda: rbi_sim.record(folder, rows, "B"),
        "a deferral": lambda: rbi_sim.defer(folder, later, "2036-12-31", **WHY),
        "an issue": lambda: rbi_sim.issue(folder, "B", as_of="2027-04-01"),
    }[other]
    with ThreadPoolExecutor(2) as pool:
        for future in [pool.submit(rbi_sim.record, folder, rows, "A"), pool.submit(second)]:
            future.result()
    tables = contents(folder / "logbook.sqlite")
    assert len(tables["entries"]) == 2 + (other != "the same sheet")
    assert len(tables["readings"]) == len(rows)
    assert len(tables["deferrals"]) == (other == "a deferral")
    assert len(tables["revisions"]) == 1 + (other == "an issue")


@pytest.fixture
def frozen(tmp_path):
    return shutil.copytree(FROZEN, tmp_path / "site")


def test_the_first_schema_opens_whole(frozen):
    """Its files were made by the first version that had a logbook. Never make them again."""
    progress = rbi_sim.jobs(frozen, as_of="2027-07-01")
    expected = pd.read_csv(frozen / "expected-jobs.csv", parse_dates=["date"]).set_index("job")
    found = progress.jobs.set_index("job").loc[expected.index]
    assert found[["status", "date"]].to_numpy().tolist() == expected.to_numpy().tolist()
    assert progress.readings["measured_thickness"].tolist() == [10.2, 10.3]
    assert progress.history.query("measured_thickness == 7")["voided_by"].tolist() == ["3"]
    assert [(d.by, d.cancelled) for d in rbi_sim.deferrals(frozen)] == [
        ("Lead", False),
        ("Lead", True),
    ]
    assert [rbi_sim.revision(frozen, n).date.month for n in (1, 2)] == [1, 4]
    assert rbi_sim.issue(frozen, "Planner", as_of="2027-07-01").number == 3


def test_nothing_can_be_overwritten_or_deleted(frozen):
    with closing(sqlite3.connect(frozen / "logbook.sqlite")) as connection:
        assert connection.execute("PRAGMA journal_mode").fetchone() == ("delete",)
        for name, table in schema.TABLES.items():
            for statement in (f"DELETE FROM {name}", f"UPDATE {name} SET {table.columns[0]} = 99"):
                with pytest.raises(sqlite3.IntegrityError, match="only ever added to"):
                    connection.execute(statement)


def test_a_migration_keeps_a_copy_and_an_older_program_refuses_the_result(frozen, monkeypatch):
    before = (frozen / "logbook.sqlite").read_bytes()
    with monkeypatch.context() as patch:
        later = ["ALTER TABLE voids ADD COLUMN more TEXT"]
        patch.setattr(schema, "MIGRATIONS", [*schema.MIGRATIONS, later])
        rbi_sim.load(frozen)
        assert (frozen / "logbook.sqlite").read_bytes() == before
        rbi_sim.void(frozen, 4, "Trial", "Lead")
    assert (frozen / "logbook.version-1.sqlite").read_bytes() == before
    with pytest.raises(rbi_sim.InputError, match=r"has schema 2.*Upgrade rbi-sim"):
        rbi_sim.load(frozen)


def test_a_damaged_logbook_is_refused_and_left_alone(frozen):
    path = frozen / "logbook.sqlite"
    path.write_bytes(damaged := path.read_bytes()[:9000])
    with pytest.raises(rbi_sim.InputError, match="cannot be read"):
        rbi_sim.issue(frozen, "Planner")
    assert path.read_bytes() == damaged
