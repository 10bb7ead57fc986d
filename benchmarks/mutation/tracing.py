"""A pytest plugin that records the lines that each test reaches, and the time that it takes.

A fixture that tests share is recorded by itself, since only the first of them runs it.
"""

import json
import os
import time
from pathlib import Path

import coverage
import pytest


def pytest_addoption(parser):
    parser.addoption("--trace-into", type=Path, help="The folder for what is recorded.")


def pytest_configure(config):
    if folder := config.getoption("--trace-into"):
        config.pluginmanager.register(Tracer(folder))


class Tracer:
    def __init__(self, folder):
        self.file = folder / f"{os.getpid()}.json"
        self.coverage = coverage.Coverage(
            data_file=None, source_pkgs=["rbi_sim"], config_file=False
        )
        self.coverage.set_option(
            "run:disable_warnings", ["module-not-measured", "no-data-collected"]
        )
        self.seconds = {}
        self.fixtures = {}
        self.running = []

    def _record(self, name):
        """Charge lines and time to `name` until the generator is resumed."""
        self.running.append(name)
        self.coverage.switch_context(name)
        start = time.perf_counter()
        try:
            return (yield)
        finally:
            spent = time.perf_counter() - start
            self.running.pop()
            self.seconds[name] = self.seconds.get(name, 0) + spent
            if self.running:
                self.seconds[self.running[-1]] = self.seconds.get(self.running[-1], 0) - spent
                self.coverage.switch_context(self.running[-1])

    def pytest_collection_finish(self):
        self.coverage.start()
        self.started = True

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item):
        used = getattr(item, "_fixtureinfo", None)
        self.fixtures[item.nodeid] = [
            _name(definitions[-1])
            for definitions in (used.name2fixturedefs.values() if used else ())
            if definitions[-1].scope != "function"
        ]
        return (yield from self._record(item.nodeid))

    @pytest.hookimpl(wrapper=True)
    def pytest_fixture_setup(self, fixturedef):
        if fixturedef.scope == "function":
            return (yield)
        return (yield from self._record(_name(fixturedef)))

    def pytest_sessionfinish(self):
        if not self.fixtures:
            return
        self.coverage.stop()
        data = self.coverage.get_data()
        lines = {}
        for path in data.measured_files():
            name = Path(path).relative_to(Path.cwd()).as_posix()
            for line, contexts in data.contexts_by_lineno(path).items():
                for context in contexts:
                    lines.setdefault(context, {}).setdefault(name, []).append(line)
        self.file.parent.mkdir(parents=True, exist_ok=True)
        recorded = {"lines": lines, "seconds": self.seconds, "fixtures": self.fixtures}
        self.file.write_text(json.dumps(recorded))


def _name(fixture):
    return f"{fixture.baseid}@{fixture.argname}"
