"""What stands in for a law that cannot follow a crack's readings. Life ends at 5.6 mm."""

import pytest
from pytest import approx

from tests.pipeline.lines import blocks, crack, forecast_of, years

CONSTANT = {"model": "high_ph_constant"}
SHRANK = "; it seems to shrink, so the deepest reading is used"


@pytest.mark.parametrize(
    ("depths", "settings", "rate", "basis"),
    [
        ((2,), {}, 0.3, "fixed rate, since it was seen once"),
        ((2,), {"model": "near_neutral"}, 0.6, "fixed rate, since it was seen once"),
        ((2, 2), {"growth_rate": 0.2}, 0.2, "fixed rate, since no growth was read"),
        ((2, 1.6), {}, 0.3, "fixed rate, since no growth was read" + SHRANK),
        ((1, 2), {"model": "fixed_rate", "growth_rate": 0.3}, 0.3, "fixed rate"),
        ((1.9, 2), {}, 0.3, "fixed rate, since its growth is within reading_error"),
        (
            (1, 2),
            CONSTANT,
            0.25,
            "fastest rate read, since two readings need the commissioned date",
        ),
        (
            (0.2, 1.8, 2),
            CONSTANT,
            0.4,
            "fastest rate read, since its growth does not speed up as the model's does",
        ),
        (
            (1, 2),
            {"loading": blocks(frequency=0)},
            0.25,
            "fastest rate read, since the model gives it no growth between the readings",
        ),
    ],
)
def test_a_straight_line_stands_in(depths, settings, rate, basis):
    row = forecast_of(crack("A", *depths), fatigue_coefficient=0, **settings).iloc[0]
    assert (row["basis"], row["growth_rate"]) == (basis, approx(rate))
    assert row["remaining_life"] == approx(3.6 / rate)


@pytest.mark.parametrize(("first", "settings"), [(1.5, {}), (1.6, {"growth_rate": 0.05})])
def test_the_law_stands_if_growth_is_plain_or_its_life_is_the_shorter(first, settings):
    def law(k):
        return k ** (4 / 3)

    row = forecast_of(crack("A", first, 2), fatigue_coefficient=0, **settings).iloc[0]
    assert row["basis"] == "fitted to 2 readings"
    assert row["remaining_life"] == approx(4 * years(law, 2) / years(law, first, 2), rel=1e-3)
