import gc
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import rbi_sim
from rbi_sim.assets.registry import TABLE_NAMES
from rbi_sim.cli import main
from tests.files import Files
from tests.programme.sites import drums

SCENARIOS = Path(__file__).parent.parent / "scenarios"


def pytest_collection_finish():
    """The collector would otherwise scan every imported library again and again."""
    gc.freeze()
    gc.set_threshold(50_000, 20, 100)


@pytest.fixture(scope="session")
def refinery():
    """Its components alone. tests/assets has the rest."""
    return rbi_sim.load(SCENARIOS / "refinery").with_changes(**dict.fromkeys(TABLE_NAMES))


@pytest.fixture(scope="session")
def refinery_plan(refinery):
    return rbi_sim.plan(refinery)


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs rbi-sim in an empty folder. A traceback fails the test."""
    monkeypatch.chdir(tmp_path)
    return lambda *words: CliRunner().invoke(
        main, [str(word) for word in words], catch_exceptions=False
    )


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


@pytest.fixture(scope="session")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="the page tests need Playwright")
    with api.sync_playwright() as playwright:
        names = ("chromium", "chromium-browser", "google-chrome")
        found = [*map(shutil.which, names), playwright.chromium.executable_path]
        path = next((path for path in found if path and Path(path).exists()), None)
        if path is None:
            pytest.skip("the page tests need Chromium: run `playwright install chromium`")
        launched = playwright.chromium.launch(executable_path=path)
        yield launched
        launched.close()


@pytest.fixture(scope="session")
def drums_as_issued(tmp_path_factory):
    folder = drums(tmp_path_factory.mktemp("drums"))
    rbi_sim.issue(folder, "Planner")
    return folder


@pytest.fixture
def issued(drums_as_issued, tmp_path):
    """The drums, with A/thinning/2 and B/thinning/2 committed, and the third of each planned."""
    return shutil.copytree(drums_as_issued, tmp_path / "drums")
