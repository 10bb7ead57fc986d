"""Each rule for a crack, just either side of its limit. The wall is 8 mm."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

import rbi_sim
from tests.builders import day, rows
from tests.pipeline.lines import FIXED, SIGMA, SIZED, STEEL, crack, line

SLOW = FIXED | {"growth_rate": 0.001}


def digs(cracks, **settings):
    return rbi_sim.forecast(line(cracks, **settings)).digs


@pytest.mark.parametrize(
    ("cracks", "settings", "reason"),
    [
        (crack("A", 4), SLOW, None),
        (crack("A", 4.01), SLOW, "It is deeper than 50% of the wall."),
        (crack("A", 3, metal_loss=1), SLOW, None),
        (crack("A", 3, metal_loss=1.01), SLOW, "With the metal loss at it, it is deeper than 50%"),
        (crack("A", 5.6), SLOW, "It is already past its limit"),
        (crack("A", ">2"), SLOW, "It is deeper than the tool can measure"),
        (crack("A", 1, dent="yes"), SLOW, "It is in a dent"),
        (crack("A", 3.45), SIZED | SLOW, None),
        (
            crack("A", 3.55),
            SIZED | SLOW,
            "It is deeper than 50% of the wall, allowing for sizing error",
        ),
    ],
)
def test_what_is_dug_at_once(cracks, settings, reason):
    found = digs(cracks, **settings)
    assert rows(found, "due_date required interim_pressure") == [
        approx(("2027-01-01", True, 5.6))
    ] * bool(reason)
    assert all(own.startswith(reason) for own in found["reason"])


@pytest.mark.parametrize(
    ("factor", "location_class", "due", "limit"),
    [
        (1.24, 1, "2027-01-01", 1.25),
        (1.26, 1, "2027-06-01", 1.39),
        (1.40, 1, None, 0),
        (1.49, 2, "2027-06-01", 1.5),
        (1.51, 2, None, 0),
    ],
)
def test_a_weak_crack_is_due_by_its_failure_pressure(factor, location_class, due, limit):
    cracks = [{"crack": "A", "date": "2026-06-01", "depth": 3.5, "length": 400}]
    fails_at = rbi_sim.forecast(line(cracks, **SLOW, **STEEL)).cracks["failure_pressure"][0]
    pressure = fails_at / factor
    found = digs(
        cracks, **SLOW, **STEEL, max_pressure=pressure, rules={"location_class": location_class}
    )
    held_to = 0.8 * pressure if limit == 1.25 else np.nan
    assert rows(found, "due_date interim_pressure") == [approx((due, held_to), nan_ok=True)] * bool(
        due
    )
    assert all(f"under {limit} times" in own for own in found["reason"])


def test_a_crack_near_failure_holds_the_line_to_less():
    cracks = crack("A", 3.5, length=400)
    fails_at = rbi_sim.forecast(line(cracks, **SLOW, **STEEL)).cracks["failure_pressure"][0]
    found = digs(cracks, **SLOW, **STEEL, max_pressure=fails_at / 0.85)
    assert found["interim_pressure"].item() == approx(fails_at / 1.1)


def test_the_fifth_percentile_sets_the_date_if_it_comes_before_the_share_of_life():
    ((due, required, reason),) = rows(
        digs(crack("A", 3.2), **SIZED, rules={"life_share": 0.9}), "due_date required reason"
    )
    assert day(due) - day("2026-01-01") == approx(365.25 * norm.ppf(0.05, 6, SIGMA / 0.4), abs=15)
    assert (required, reason[:21]) == (False, "It has a 5% chance of")
