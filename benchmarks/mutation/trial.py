"""Runs the tests that reach a mutant, in a copy of the checkout, until one fails."""

import ast
import json
import multiprocessing
import os
import sys
import time
from collections import Counter, defaultdict
from pathlib import Path

import pytest

# Compiled code leaves no trace, so any test that starts the search may reach the kernel.
_KERNEL, _STARTS_THE_KERNEL = "rbi_sim/planning/plant/search/kernel/", "search/problems.py"
_COMPILING_SECONDS = 120
# A mutant hangs if one test takes this many times as long as usual, and half a minute more.
_HANGS_AFTER = 5
_PRELOADED = ["numba", "pandas", "pint", "pytest", "scipy.optimize", "scipy.stats", "hypothesis"]


class Traces:
    """What `tracing` recorded."""

    def __init__(self, folder):
        self.seconds, self.parts, self.lines = {}, {}, defaultdict(dict)
        for file in sorted(folder.glob("*.json"), key=lambda file: file.stat().st_mtime):
            recorded = json.loads(file.read_text())
            for test, fixtures in recorded["fixtures"].items():
                if any(name.endswith("@browser") for name in fixtures):
                    continue  # A slow page would pass for a mutant that hangs.
                parts, reached = [test, *fixtures], defaultdict(set)
                self.parts[test] = {part: recorded["seconds"].get(part, 0) for part in parts}
                self.seconds[test] = sum(self.parts[test].values())
                for part in parts:
                    for name, lines in recorded["lines"].get(part, {}).items():
                        reached[name].update(lines)
                for name, lines in reached.items():
                    self.lines[name][test] = lines

    def tests_for(self, mutant, source):
        """Those that reach its statement, the likeliest to catch it for their time first.

        A test that reaches lines of the file that few others do was probably written for it.
        """
        by_test, wanted = self.lines[mutant.file], _statement(source, mutant.line)
        tests = [test for test, lines in by_test.items() if not wanted or wanted & lines]
        # A function that no test reaches may still run on import.
        found = self._in_order(mutant, tests or by_test, by_test)
        if mutant.file.startswith(_KERNEL):
            by_test = next(v for k, v in self.lines.items() if k.endswith(_STARTS_THE_KERNEL))
            found += self._in_order(mutant, by_test.keys() - set(found), by_test)
        return found

    def _in_order(self, mutant, tests, by_test):
        reached = Counter(line for lines in by_test.values() for line in lines)
        home = "tests/" + mutant.file.split("/")[1]
        named = f"test_{Path(mutant.file).stem}"

        def promise(test):
            rarity = sum(1 / reached[line] for line in by_test[test])
            nearness = 1 + 4 * test.startswith(home) + 20 * (named in test)
            return rarity**0.5 * nearness / (self.parts[test][test] + 0.3)

        # The cases of one test, and the tests of one file, tend to miss the same faults.
        worth, before = {}, Counter()
        for test in sorted(sorted(tests), key=promise, reverse=True):
            file, function = test.split("::")[0], test.split("[")[0]
            worth[test] = promise(test) / (1 + before[function] + before[file] / 4)
            before.update((file, function))
        return sorted(worth, key=worth.get, reverse=True)

    def within(self, tests, seconds):
        """Those that fit in some time, each with its own. A shared fixture is paid for once."""
        chosen, paid = {}, set()
        for test in tests:
            cost = sum(own for part, own in self.parts[test].items() if part not in paid)
            if cost <= seconds:
                chosen[test], seconds = self.seconds[test], seconds - cost
                paid.update(self.parts[test])
        return chosen


def _statement(source, line):
    """The lines of the statement at a line, or none if it runs on import."""
    for function in ast.walk(ast.parse(source)):
        if isinstance(function, ast.FunctionDef):
            inside = [
                node
                for part in function.body
                for node in ast.walk(part)
                if isinstance(node, ast.stmt) and node.lineno <= line <= node.end_lineno
            ]
            if inside:
                return set(range(max(node.lineno for node in inside), line + 1))
    return set()


def attempt(mutant, copy, traces, seconds):
    """Returns the test that caught the mutant, or None; and whether every test had its turn."""
    file = copy / mutant.file
    source = file.read_text(encoding="utf-8")
    tests = traces.tests_for(mutant, source)
    chosen = traces.within(tests, seconds)
    if not chosen:
        return None, not tests
    # Python reuses cached bytecode if the size and the time of its source are the same.
    stamp = file.stat()
    file.write_text(mutant.applied_to(source), encoding="utf-8")
    try:
        grace = _COMPILING_SECONDS if mutant.file.startswith(_KERNEL) else 0
        return _first_failure(copy, chosen, grace), len(chosen) == len(tests)
    finally:
        file.write_text(source, encoding="utf-8")
        os.utime(file, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))


def _first_failure(copy, tests, grace):
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_PRELOADED)
    listener, speaker = context.Pipe(duplex=False)
    process = context.Process(target=_run_tests, args=(copy, list(tests), speaker))
    process.start()
    speaker.close()
    running, began = "the import", time.monotonic()
    try:
        while listener.poll(30 + grace + _HANGS_AFTER * tests.get(running, 0)):
            if (news := listener.recv()) in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED):
                return running if news else None
            if news == pytest.ExitCode.NO_TESTS_COLLECTED:
                raise RuntimeError("The traces name no test that exists. Record them again.")
            if not isinstance(news, str):
                return running
            running = news
        return f"{running}, which hangs after {time.monotonic() - began:.0f} s"
    except EOFError:
        return f"{running}, which crashes"
    finally:
        process.kill()
        process.join()


def _run_tests(copy, tests, speaker):
    os.chdir(copy)
    sys.path.insert(0, str(copy))
    os.environ["PYTHONPATH"], sys.dont_write_bytecode = str(copy), True
    silence = os.open(os.devnull, os.O_WRONLY)
    os.dup2(silence, 1)
    os.dup2(silence, 2)

    class InOrder:
        def pytest_collection_modifyitems(self, items):
            by_name = {item.nodeid: item for item in items}
            items[:] = [by_name[test] for test in tests if test in by_name]

        def pytest_runtest_logstart(self, nodeid):
            speaker.send(nodeid)

    files = sorted({test.split("::")[0] for test in tests})
    options = ["-x", "--tb=no", "--assert=plain", "-p", "no:cacheprovider", "-p", "no:xdist"]
    speaker.send(pytest.main([*options, *files], plugins=[InOrder()]))
