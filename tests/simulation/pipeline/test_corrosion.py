"""Rates and lives of metal loss, in a wall of 10 mm that was last read on 2026-01-01."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from rbi_sim.simulation.pipeline.corrosion import backtest_corrosion
from tests.builders import rows
from tests.pipeline.corroded import corroded, failing_at, pit, run_of


def read(*series, **settings):
    """A pit for each series of depths in percent, which are four years apart."""
    runs = [
        run_of(
            [
                pit(f"P{n}", own[-back], at=3 + 2 * n)
                for n, own in enumerate(series)
                if len(own) >= back
            ],
            date(2030 - 4 * back, 1, 1),
        )
        for back in range(max(map(len, series)), 0, -1)
    ]
    return corroded(runs=runs, **{"sizing_tolerance": "2 %", "metal_loss": None} | settings)


@pytest.mark.parametrize(
    ("settings", "rate", "basis"),
    [
        ({"metal_loss": {"rate": 0.2}}, 0.2, "metal_loss.rate, since it was read once"),
        ({"commissioned": date(2006, 1, 1)}, 0.4, "its depth over half the line's age"),
        ({"metal_loss": {"rate": 0.2, "least_rate": 0.3}}, 0.3, "metal_loss.least_rate governs"),
        (
            {"metal_loss": {"rate": 0.2, "least_rate": 0.2}},
            0.2,
            "metal_loss.rate, since it was read once",
        ),
        ({}, np.nan, "no rate is known"),
    ],
)
def test_the_rate_of_a_line_with_one_run(settings, rate, basis):
    table = rbi_sim.forecast(read([40], **settings)).metal_loss
    expected = (rate, 4 / rate, 3.8 / rate, basis)
    assert rows(table, "rate remaining_life life_with_tolerance basis") == [
        approx(expected, nan_ok=True)
    ]


def test_pits_that_grow_alike_share_their_rate_with_a_new_one_and_a_fast_one_keeps_its_own():
    alike = [(20 + n, 24 + n, 28 + n) for n in range(20)]
    table = rbi_sim.forecast(read(*alike, (10, 14, 50), (15,))).metal_loss
    assert table["pooled_rate"][:20].to_numpy() == approx(0.1, abs=0.015)
    assert table["depth_estimate"][:20].to_numpy() == approx(
        table["depth"][:20].to_numpy(), abs=0.1
    )
    assert table["rate"][20] == approx(0.9)
    assert table["rate"][21] == approx(0.1, abs=0.05)
    assert [own[:12] for own in table["basis"][[20, 21]]] == ["its own rate", "seen once; i"]


@pytest.mark.parametrize(
    ("changes", "life"),
    [
        ([("2028-01-01", 7)], lambda high, low: (low - 3) / 0.5),
        ([("2034-01-01", 7)], lambda high, low: (high - 3) / 0.5),
        ([("2026-02-01", 7), ("2034-01-01", 9)], lambda high, low: 8),
    ],
)
def test_each_pressure_has_its_own_limit_while_it_lasts(changes, life):
    events = pd.DataFrame(changes, columns=["date", "pressure"]).assign(event="pressure_reduction")
    found = rbi_sim.forecast(corroded([pit("P", 30, 600)], metal_loss={"rate": 0.5}, events=events))
    expected = life(failing_at(1) / 10, failing_at(7 / 9) / 10)
    assert found.metal_loss["remaining_life"].tolist() == approx([expected])


def test_the_last_run_is_forecast_from_the_two_before_it():
    series = [(20 + n, 24 + n, 28 + n) for n in range(18)] + [
        (30, 34, 48),
        (31, 29, 36),
        (20, 24),
        (9,),
    ]
    given = read(*series)
    test = backtest_corrosion(given.pipelines[0].metal_loss)
    assert test.no_growth_error == approx([-0.4] * 18 + [-1.4, -0.7])
    assert test.straight_line_error == approx([0] * 18 + [-1, -0.7], abs=1e-9)
    assert test.error[:19] == approx([0] * 18 + [-1], abs=0.12)
    assert test.inside[:19].tolist() == [True] * 18 + [False]
    summary = rbi_sim.forecast(given).pipelines.iloc[0]
    names = [f"metal_loss_{name}" for name in ("tested", "no_growth_rms", "linear_rms", "bias")]
    assert summary[names].tolist() == approx(
        [20, (5.33 / 20) ** 0.5, (1.49 / 20) ** 0.5, test.error.mean()]
    )


def test_two_runs_are_pooled_and_test_nothing():
    found = rbi_sim.forecast(read((20, 21), (30, 32)))
    assert found.metal_loss["basis"].tolist() == ["2 readings, pooled with the line"] * 2
    assert found.pipelines["metal_loss_tested"].item() == 0
