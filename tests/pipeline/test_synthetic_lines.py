"""Lines whose truth is known. `benchmarks/pipeline_accuracy.py` does the same at length."""

import pandas as pd
import pytest

import rbi_sim
from benchmarks.pipeline_accuracy import lives, match_counts, scenario_of
from benchmarks.synthetic_line import make_line


@pytest.fixture(scope="module")
def lines():
    made = [make_line(400, seed) for seed in (1, 2, 3)]
    return [(line, scenario_of(line, "high_ph_cyclic")) for line in made]


def test_matches_are_right(lines):
    for line, scenario in lines:
        right, made, true = match_counts(line, scenario)
        assert right >= 0.98 * max(made, true)


def test_the_90_percent_interval_covers_the_truth(lines):
    table = pd.concat([lives(*pair) for pair in lines])
    assert 0.85 <= table["life"].between(table["life_p5"], table["life_p95"]).mean() <= 0.95


def test_pooling_beats_a_straight_line_on_the_last_run(lines):
    summary = rbi_sim.forecast(lines[0][1]).pipelines.iloc[0]
    assert summary["prediction_rms"] < summary["linear_prediction_rms"]


def test_one_seed_gives_one_result():
    line = make_line(30, seed=4)
    first, again, other = (
        rbi_sim.forecast(scenario_of(line, "near_neutral", samples=100, seed=seed)).cracks[
            "life_p5"
        ]
        for seed in (1, 1, 2)
    )
    assert first.equals(again) and not first.equals(other)
