import pytest

from tests.builders import assessed, vessel
from tests.reference import cracking_df


@pytest.mark.parametrize(
    ("profile", "base"),
    [
        ("90% at 400 F; 10% at 70 F", 50),
        ("50% at 400 F; 50% at 250 F", 10),
        ("50% at 400 F; 50% at 310 F", 0),
    ],
)
def test_a_cycle_takes_the_worst_band_that_it_passes_through(profile, base):
    row = assessed(
        vessel(
            material="austenitic",
            external_driver="severe",
            insulated="no",
            temperature_profile=profile,
        )
    )
    assert row.df_external_clscc == pytest.approx(cracking_df(base, 12))
