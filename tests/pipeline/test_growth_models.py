"""Each law against its equation, integrated here with `quad`."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.optimize import brentq

import rbi_sim
from benchmarks.crack_life_speed import invented_cracks, plain_rate
from rbi_sim.pipeline import mechanistic
from tests.pipeline.lines import LAST, WALL, blocks, crack, forecast_of, k, line, said, years

MM_PER_YEAR = 1000 * 86_400 * 365.25


def cyclic(k_max):
    return k_max ** (4 / 3)


def fitted_life(rate, first, second):
    return 4 * years(rate, second) / years(rate, first, second)


def film_rupture(k_max, cycling, yield_strength=384):
    """Equations 2-1 to 2-13 with the values of Table 2-1, in m/s."""
    bare = 55.845e-3 * 400 / (2 * 96_485 * 7847)
    a0, driving = 3 * bare * 10 ** (2 / 3), k_max**2 - 20**2
    zone = math.log(driving / (3 * math.pi * 1e-6 * yield_strength**2)) ** 1.4
    constant = 2.4 * 5.08 * yield_strength / 200_000 / 1e-6 * zone

    def excess(log_rate):
        strain_rate = constant * math.exp(log_rate) + 1.56e-4 * cycling * driving
        return math.log(a0) + 2 / 3 * math.log(strain_rate) - log_rate

    return min(math.exp(brentq(excess, -60, 5, xtol=1e-13)), bare)


@pytest.mark.parametrize("k_max", [21, 30, 60, 300])
@pytest.mark.parametrize("cycling", [0, 2e-6, 1e-2])
def test_the_mechanistic_rate_is_the_positive_root(k_max, cycling):
    found = mechanistic.film_rupture_rate(np.array([k_max]), cycling)
    assert found == approx(film_rupture(k_max, cycling), rel=1e-6, abs=0)


def test_no_mechanistic_growth_under_the_threshold():
    assert mechanistic.film_rupture_rate(np.array([19.0]), 1e-4) == 0


def test_the_reports_cyclic_strain_rate():
    assert approx(3e-10, abs=0.5e-10) == mechanistic.CYCLIC_COEFFICIENT * 2e-4 * 0.1**2


def test_mechanistic_life_is_labelled_uncalibrated():
    found = forecast_of(crack("A", 2.5), model="high_ph_mechanistic").loc["A"]
    expected = years(lambda k: MM_PER_YEAR * film_rupture(k, 1e-4 * 0.3**2), 2.5)
    assert found["remaining_life"] == approx(expected, rel=1e-3)
    assert "uncalibrated" in found["basis"]


def hydrogen_rate(hydrogen):
    b = 1.9e-13 / math.log(3.3e4 / hydrogen) ** 2
    return lambda k: MM_PER_YEAR * 1e-4 * b * ((0.3 * k) ** 2 * k / 1e-4**0.1) ** 2


@pytest.mark.parametrize(
    ("given", "hydrogen"),
    [({"hydrogen": 0.1}, 0.1), ({"ph": 6.4}, 0.268), ({"ph": 6.755}, math.sqrt(0.268 * 0.026))],
)
def test_the_hydrogen_model(given, hydrogen):
    found = forecast_of(crack("A", 2), model="near_neutral_hydrogen", **given)
    assert found["remaining_life"].item() == approx(years(hydrogen_rate(hydrogen), 2), rel=1e-6)


def test_a_ph_outside_the_table_is_flagged():
    notes = said(line(crack("A", 2), model="near_neutral_hydrogen", ph=8.5))
    assert "outside" in notes and "pH" in notes


def test_a_change_of_environment_scales_a_fitted_rate():
    event = [{"date": LAST, "event": "environment", "hydrogen": 0.026}]
    found = forecast_of(crack("A", 1.5, 2), model="near_neutral", hydrogen=0.346, events=event)
    slower = (math.log(3.3e4 / 0.026) / math.log(3.3e4 / 0.346)) ** 2
    assert found["remaining_life"].item() == approx(
        slower * fitted_life(lambda k: k**6, 1.5, 2), rel=1e-6
    )


def test_k_iscc_enters_the_cyclic_law():
    expected = fitted_life(lambda k: (k**2 - 15**2) ** (2 / 3), 1.5, 2)
    assert forecast_of(crack("A", 1.5, 2), k_iscc=15)["remaining_life"].item() == approx(
        expected, rel=1e-5
    )


def test_dormancy_stops_only_a_crack_under_its_threshold():
    def driving(depth):
        return (0.3 * k(depth)) ** 2 * k(depth) / 1e-4**0.1

    assert driving(1.5) < 8500 < driving(3)
    cracks = crack("asleep", 1.5) + crack("awake", 3)
    lives = forecast_of(
        cracks, model="near_neutral_hydrogen", hydrogen=0.3, dormancy=True, fatigue_coefficient=0
    )["remaining_life"]
    assert lives["asleep"] == np.inf
    assert lives["awake"] == approx(years(hydrogen_rate(0.3), 3), rel=1e-6)


def test_three_exact_readings_predict_the_last():
    per_run = years(cyclic, 1.5, 2)
    third = brentq(lambda depth: years(cyclic, 2, depth) - per_run, 2, 5)
    found = forecast_of(crack("A", 1.5, 2, third)).loc["A"]
    assert found["remaining_life"] == approx(fitted_life(cyclic, 2, third), rel=1e-5)
    assert found["prediction_error"] == approx(0, abs=1e-5)
    assert found["linear_prediction_error"] == approx(2.5 - third)


def test_least_squares_lies_between_the_fits_to_each_interval():
    life = forecast_of(crack("A", 1.5, 2.2, 2.6))["remaining_life"].item()
    fast, slow = (
        4 * years(cyclic, 2.6) / years(cyclic, *pair) for pair in [(1.5, 2.2), (2.2, 2.6)]
    )
    assert 1.1 * fast < life < 0.9 * slow


@pytest.mark.parametrize(
    ("depths", "model", "life", "basis"),
    [
        ((2,), "high_ph_cyclic", (5.6 - 2) / 0.3, "seen once"),
        ((2,), "near_neutral", (5.6 - 2) / 0.6, "seen once"),
        ((2.3, 2), "high_ph_cyclic", (5.6 - 2.3) / 0.3, "seems to shrink"),
        ((1, 2, 2.2), "high_ph_constant", (5.6 - 2.2) / 0.25, "does not speed up"),
        ((1, 2), "high_ph_constant", (5.6 - 2) / 0.25, "commissioned"),
        ((4, 0.75 * WALL), "high_ph_cyclic", 0, "already past"),
    ],
)
def test_every_crack_gets_an_answer_and_its_basis(depths, model, life, basis):
    found = forecast_of(crack("A", *depths), model=model).loc["A"]
    assert found["remaining_life"] == approx(life)
    assert basis in found["basis"]


@pytest.mark.parametrize(
    ("model", "loading", "advice"),
    [
        ("high_ph_constant", (0.7, 1e-4), "high_ph_cyclic suits it better"),
        ("high_ph_cyclic", (0.9, 1e-6), "high_ph_constant suits it better"),
        ("near_neutral", (0.9, 1e-6), "little near-neutral growth"),
    ],
)
def test_a_model_that_does_not_suit_the_loading_is_flagged(model, loading, advice):
    assert advice in said(line(crack("A", 1.5, 2), model=model, loading=blocks(*loading)))


def test_a_model_that_suits_is_not():
    assert "suits" not in said(line(crack("A", 1.5, 2)))


def test_explain_traces_the_life_of_a_crack():
    steps = rbi_sim.explain(line(crack("A", 1.5, 2)), "A").steps.set_index("item")
    assert steps.loc["Remaining life", "value"] == approx(fitted_life(cyclic, 1.5, 2))
    assert steps.loc["K at the deepest reading", "value"] == approx(k(2))
    assert "4-11" in steps.loc["da/dt", "source"]
    assert "row 3" in steps.loc[str(LAST), "source"]


def test_growth_in_the_last_interval_alone_is_fitted():
    found = forecast_of(crack("A", 2, 2, 3), fatigue_coefficient=0).loc["A"]
    # The still interval slows the fit, from the pace of the last one alone.
    fastest = 4 * years(cyclic, 3) / years(cyclic, 2, 3)
    assert "fitted" in found["basis"] and fastest <= found["remaining_life"] <= 3 * fastest


@pytest.mark.parametrize("share", [1e-6, 0.01, 0.5, 0.99, 0.9999, 1.5])
def test_the_depth_at_a_share_of_the_life_matches_a_root_of_quad(share):
    growth, depth = invented_cracks(12)
    limit, today = 0.8 * growth.geometry.wall, np.zeros(12)
    lives, expected = [], []
    for n in range(12):
        rate = plain_rate(growth, n)

        def years_to(reached, rate=rate, start=depth[n]):
            return quad(lambda between: 1 / rate(between), start, reached, epsrel=1e-12)[0]

        lives.append(life := years_to(limit[n]))
        expected.append(
            limit[n]
            if share > 1
            else brentq(
                lambda at, life=life: years_to(at) - share * life, depth[n], limit[n], xtol=1e-14
            )
        )
    found = growth.depth_at(share * np.array(lives), depth, today, limit)
    assert found - depth == approx(np.array(expected) - depth, rel=1e-5)


@pytest.mark.parametrize(("model", "warned"), [("near_neutral", True), ("constant_rate", False)])
def test_a_model_that_misses_the_last_reading_by_more_than_a_straight_line_is_warned_of(
    model, warned
):
    notes = said(rbi_sim.forecast(line(crack("A", 1, 1.8, 2.6), model=model)))
    assert ("It errs deep" in notes) is warned
