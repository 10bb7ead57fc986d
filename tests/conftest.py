import gc
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import rbi_sim
from rbi_sim.assets.registry import TABLE_NAMES
from rbi_sim.cli import main
from tests.files import Files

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
