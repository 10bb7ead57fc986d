"""The worked examples of Chapter 4 of the SwRI report, at its exact ages."""

import numpy as np
import pytest
from pytest import approx

import rbi_sim
from rbi_sim.pipeline import laws
from rbi_sim.pipeline.calibration import Readings, fit_coefficient, fit_constant_load
from rbi_sim.pipeline.growth import BOOLE, INTEGRATION, TRAPEZOID, Growth
from rbi_sim.pipeline.loading import Loading, Spectrum
from rbi_sim.pipeline.stress_intensity import Geometry
from tests.conftest import SCENARIOS

PRESSURE, LIMIT = 7.64088, np.array([0.7 * 6.096])
BLOCKS = [(0.7, 1e-4), (0.75, 2e-4), (0.65, 1e-5), (0.7, 5e-5)]


def fitted(example, method, solution):
    count = 3 if example == "constant, three" else 2
    readings = Readings(np.array([[25.0, 32, 37][:count]]), np.array([[1, 1.7, 2.4][:count]]))
    geometry = Geometry(solution, 508, np.array([6.096]), np.array([np.nan]))
    rule = (
        INTEGRATION
        if method == "integration"
        else BOOLE
        if example == "near-neutral"
        else TRAPEZOID
    )
    if example.startswith("constant"):
        regimes = laws.high_ph_constant(Loading.unchanging(Spectrum.block(PRESSURE)))
        return fit_constant_load(
            Growth(geometry, regimes, rule, np.ones(1), np.zeros(1)), readings, 0
        ), readings
    law, later = (
        (laws.near_neutral, 1e-5) if example == "near-neutral" else (laws.high_ph_cyclic, 1e-4)
    )
    loading = Loading(
        np.array([28.0, 29, 31, 32]),
        tuple(Spectrum.block(PRESSURE, *block) for block in [*BLOCKS, (0.65, later)]),
    )
    return fit_coefficient(
        Growth(geometry, law(loading), rule, np.ones(1), np.zeros(1)), readings
    ), readings


def life(*example):
    growth, readings = fitted(*example)
    return (
        growth.time_at(LIMIT, readings.depth[:, -1], readings.time[:, -1]) - readings.time[:, -1]
    ).item()


def to_last_digit(printed):
    mantissa, _, exponent = printed.partition("e")
    return approx(
        float(printed), abs=10.0 ** (int(exponent or 0) - len(mantissa.partition(".")[2]))
    )


@pytest.mark.parametrize(
    ("example", "method", "coefficient", "lambda_1", "printed", "rebuilt", "with_edge"),
    [
        ("constant, three", "averaging", "0.0014", "4.12", "7.76", 7.756, None),
        ("constant, three", "integration", "0.0015", "4.78", "7.32", 7.325, 7.879),
        ("constant, two", "averaging", "0.0041", "17.26", "11.41", 11.415, None),
        ("constant, two", "integration", "0.0026", "10.38", "10.94", 10.940, 11.618),
        ("cyclic", "averaging", "5.53", None, "7.5", 7.518, None),
        ("cyclic", "integration", "5.44", None, "6.6", 6.671, 4.673),
        ("near-neutral", "averaging", "4.42e-4", None, "3.7", 3.705, None),
        ("near-neutral", "integration", "4.42e-4", None, "3.7", 3.671, 1.197),
    ],
)
def test_parameters_and_lives(example, method, coefficient, lambda_1, printed, rebuilt, with_edge):
    growth, _ = fitted(example, method, "edge_swri_2011")
    assert growth.coefficient.item() == to_last_digit(coefficient)
    if lambda_1:
        assert np.exp(growth.log_lambda1.item()) == to_last_digit(lambda_1)
    assert life(example, method, "edge_swri_2011") == to_last_digit(printed)
    assert life(example, method, "edge_swri_2011") == approx(rebuilt, abs=5e-4)
    if with_edge:
        assert life(example, method, "edge") == approx(with_edge, abs=5e-4)


def depth_at(growth, age, start_depth, start_age):
    return growth.depth_at(
        *(np.array([float(value)]) for value in (age, start_depth, start_age)), LIMIT
    ).item()


@pytest.mark.parametrize(
    ("example", "method", "depth"),
    [
        ("cyclic", "averaging", 3.06),
        ("cyclic", "integration", 3.10),
        ("constant, two", "averaging", 2.54),
    ],
)
def test_depth_five_years_on(example, method, depth):
    assert depth_at(fitted(example, method, "edge_swri_2011")[0], 37, 1.7, 32) == approx(
        depth, abs=0.005
    )


def test_near_neutral_mean_rates_between_the_readings():
    growth, _ = fitted("near-neutral", "integration", "edge_swri_2011")
    rates = [(depth_at(growth, age, 1, 25) - 1) / (age - 25) for age in (28, 29, 31)]
    assert rates == approx([0.092, 0.101, 0.088], abs=5e-4)


def test_the_shipped_scenario_gives_the_same_lives():
    result = rbi_sim.forecast(rbi_sim.load(SCENARIOS / "swri-2011"))
    lives = [7.756, 11.415, 7.325, 10.940, 7.879, 11.618, 7.518, 6.671, 4.673, 3.705, 3.671, 1.197]
    # Whole days put each interval up to half a day off the report's.
    assert result.cracks["remaining_life"].tolist() == approx(lives, rel=1e-3)
    customary = result.cracks.iloc[[0, 7, 10]]
    assert customary["linear_life"].tolist() == approx([13.3, 25.7, 25.7], abs=0.05)
    assert customary["fixed_rate_life"].tolist() == approx([6.2, 8.6, 4.3], abs=0.05)
    assert str(result.cracks["reassess_by"][2].date()) == "2030-08-30"
    assert any("misprint" in note.message for note in result.notes)
