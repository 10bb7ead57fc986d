"""Which pressure loads the wall of a row that has an MAWP."""

import pytest

import rbi_sim
from tests.builders import said, scenario, vessel


@pytest.mark.parametrize(
    ("header", "mawp", "used", "warned"),
    [
        ("Operating Pressure", 2.5, 0.8, True),
        ("Operating Pressure", 0.8, 0.8, False),
        ("Design Pressure", 2.5, 0.8, False),
        ("release_pressure", 2.5, 2.5, False),
    ],
)
def test_an_operating_pressure_under_the_mawp_is_warned_of(header, mawp, used, warned):
    row = vessel(corrosion_rate=0.2, mawp=mawp) | {header: 0.8}
    del row["pressure"]
    loaded = scenario(row)
    assert loaded.plant.configs["pressure"].tolist() == [used]
    assert bool(said(rbi_sim.assess(loaded), "under the MAWP")) == warned
