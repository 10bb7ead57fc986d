import shutil

import pytest

import rbi_sim
from tests.programme.sites import drums


@pytest.fixture(scope="session")
def drums_as_issued(tmp_path_factory):
    folder = drums(tmp_path_factory.mktemp("drums"))
    rbi_sim.issue(folder, "Planner")
    return folder


@pytest.fixture
def issued(drums_as_issued, tmp_path):
    """The drums, with A/thinning/2 and B/thinning/2 committed, and the third of each planned."""
    return shutil.copytree(drums_as_issued, tmp_path / "drums")
