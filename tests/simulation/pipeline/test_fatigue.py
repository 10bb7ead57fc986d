"""Fatigue by Paris's law beside a fixed rate, against an integral written apart."""

import pytest
from pytest import approx

import rbi_sim
from tests.pipeline.lines import SIZED, blocks, crack, k, line, years


def paris(intensity):
    return 1.65e-8 * (0.5 * intensity) ** 3 * 1e-4 * 365.25 * 86_400


@pytest.mark.parametrize(
    "sizing", [{}, {"sizing_tolerance": "0.1 mm", "samples": SIZED["samples"]}]
)
@pytest.mark.parametrize("rate", [0.01, 2])
def test_the_faster_of_the_two_sets_the_rate_and_the_life(rate, sizing):
    given = line(crack("A", 2), model="fixed_rate", growth_rate=rate, loading=blocks(0.5), **sizing)
    found = rbi_sim.forecast(given)
    row, life = found.cracks.iloc[0], min(years(paris, 2), 3.6 / rate)
    expected = (years(paris, 2), life, max(paris(k(2)), rate))
    assert row[["fatigue_life", "remaining_life", "growth_rate"]].tolist() == approx(
        expected, rel=0.02
    )
    assert ("fatigue gives the shorter life" in row["basis"]) == (rate < 1)
    assert found.growth["depth"].iloc[-1] == approx(5.6, rel=0.02)
    steps = rbi_sim.explain(given, "A").steps.set_index("item")["value"]
    assert steps[["Life by fatigue", "Life by stress corrosion"]].tolist() == approx(
        [expected[0], 3.6 / rate], rel=0.02
    )
