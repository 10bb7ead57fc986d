import pytest

SETTINGS = """\
format = 1
units = "SI"
rbi_date = 2027-01-01
components = "components.csv"
targets = { df = 100 }
costs = { A = 12000, B = 5000 }
"""
COMPONENTS = """\
component,type,start_date,thickness,inside_diameter,pressure,yield,tensile,joint_efficiency,cr
V-1,DRUM,2015-01-01,10,1200,1.6,245,470,0.85,0.10
"""


@pytest.fixture
def plant(tmp_path):
    """The folder of a scenario with one drum."""
    folder = tmp_path / "plant"
    folder.mkdir()
    (folder / "scenario.toml").write_text(SETTINGS)
    (folder / "components.csv").write_text(COMPONENTS)
    return folder


@pytest.fixture
def set_rate(plant):
    return lambda rate: (plant / "components.csv").write_text(COMPONENTS.replace("0.10", rate))


@pytest.fixture
def contents(tmp_path):
    """Everything in the test's folder, to compare before and after a command."""
    return lambda: {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}
