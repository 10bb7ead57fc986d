"""One workbench for all the tests of a module, in a folder of its own, and on loopback only."""

import re
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest

PATIENCE = 240_000  # ms. The first plan may have to compile the search.


@dataclass
class Served:
    folder: Path
    address: str
    port: int
    token: str

    def at(self, route):
        return f"http://127.0.0.1:{self.port}{route}"


@contextmanager
def serving(folder, *arguments):
    command = [sys.executable, "-m", "rbi_sim", "serve", *arguments, "--no-browser"]
    with (
        (folder / "errors.txt").open("w") as errors,
        subprocess.Popen(
            command, cwd=folder, stdout=subprocess.PIPE, stderr=errors, text=True
        ) as process,
    ):
        try:
            line = process.stdout.readline()
            found = re.search(r"http://127\.0\.0\.1:(\d+)/\?token=(\S+)", line)
            assert found, (folder / "errors.txt").read_text()
            yield Served(folder, found[0], int(found[1]), found[2])
        finally:
            process.terminate()
    # The framework also logs a page that was left while it loaded, which is no fault of ours.
    text = (folder / "errors.txt").read_text()
    assert not re.search(r'rbi_sim.workbench.(?!guard)\S+", line', text), text


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("workbench")) as found:
        yield found


@pytest.fixture(scope="module")
def tabs(browser, served):
    """A script error, a dialog or a request to any other address fails the tests."""
    from playwright.sync_api import expect

    expect.set_options(timeout=PATIENCE)
    context, trouble = browser.new_context(viewport={"width": 1366, "height": 768}), []
    context.set_default_timeout(PATIENCE)
    elsewhere = re.compile(rf"^(?!http://127\.0\.0\.1:{served.port}/)")
    context.route(elsewhere, lambda route: (trouble.append(route.request.url), route.abort()))
    context.on("weberror", lambda error: trouble.append(str(error.error)))
    context.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    # A request that the page's own policy stops is only reported on the console.
    context.on("console", lambda said: said.type == "error" and trouble.append(said.text))
    yield context
    context.close()
    assert trouble == []
