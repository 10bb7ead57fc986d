"""What is said of the laws, given the evidence for each. Three runs take it at the power 0.5."""

from dataclasses import replace
from math import exp, log

import pytest
from pytest import approx

import rbi_sim
from rbi_sim.problems import Messages
from rbi_sim.simulation.pipeline import law_weights as module
from rbi_sim.simulation.pipeline.fitted_line import FittedLine, fitted_lines
from tests.builders import rows
from tests.pipeline.lines import SIZED, crack, line

LAWS = ["constant_rate", "cubic", "near_neutral"]


@pytest.fixture(scope="module")
def three_runs():
    (fitted,) = fitted_lines(line(crack("A", 1, 1.5, 2), model=LAWS, samples=20))
    return fitted


def with_weights(fitted, weights):
    return [
        replace(fit, log_evidence=2 * log(w))
        for fit, w in zip(fitted.fit.fits, weights, strict=True)
    ]


@pytest.mark.parametrize(
    ("weights", "words", "warned"),
    [
        (
            (0.91, 0.08, 0.01),
            "clearly favour one growth law: constant_rate (91%), cubic (8%).",
            False,
        ),
        (
            (0.10, 0.89, 0.01),
            "leave more than one growth law possible: cubic (89%), constant_rate (10%).",
            False,
        ),
        (
            (0.60, 0.37, 0.03),
            "rule out no growth law: constant_rate (60%), cubic (37%), near_neutral (3%).",
            True,
        ),
        (
            (0.01, 0.25, 0.74),
            "leave more than one growth law possible: near_neutral (74%), cubic (25%).",
            True,
        ),
        (
            (0.01, 0.23, 0.76),
            "leave more than one growth law possible: near_neutral (76%), cubic (23%).",
            False,
        ),
    ],
)
def test_the_weights_in_a_table_and_in_words(three_runs, weights, words, warned):
    fitted, messages = FittedLine(three_runs.pipeline), Messages()
    fitted.fit = replace(three_runs.fit, fits=with_weights(three_runs, weights))
    table, told = module.law_weights(fitted, messages)
    assert told == f"3 runs {words}"
    expected = [
        (law, w, 2 * log(w / max(weights)), True) for law, w in zip(LAWS, weights, strict=True)
    ]
    assert rows(table, "law weight log_evidence used") == [*map(approx, expected)]
    assert ["neither show nor rule out" in note.message for note in messages.notes] == [
        True
    ] * warned


@pytest.mark.parametrize(("weight", "warned"), [(0.019, True), (0.021, False)])
def test_a_named_law_that_the_readings_rule_out_is_warned_of(
    three_runs, monkeypatch, weight, warned
):
    fits = with_weights(three_runs, (weight, 0.6, 0.4 - weight))
    monkeypatch.setattr(module, "fit_laws", lambda *_: fits)
    (fitted,) = fitted_lines(
        line(crack("A", 1, 1.5, 2), **SIZED | {"model": "constant_rate", "samples": 20})
    )
    table, _ = module.law_weights(fitted, messages := Messages())
    assert table["used"].tolist() == [True, False, False]
    assert ["prefer cubic to constant_rate" in note.message for note in messages.notes] == [
        True
    ] * warned


def test_two_runs_take_their_evidence_at_a_tenth():
    table = rbi_sim.forecast(line(crack("A", 1, 3), model=LAWS[::2], samples=20)).laws
    (first, first_log), (second, second_log) = rows(table, "weight log_evidence")
    assert first_log != second_log
    assert first / second == approx(exp(0.1 * (first_log - second_log)))


def test_one_run_leaves_the_kinds_of_cracking_equal():
    found = rbi_sim.forecast(line(crack("A", 2), model="auto", samples=20))
    kinds = [(f"fixed_rate_{kind}", 0.5, 0, True) for kind in ("high_ph", "near_neutral")]
    assert rows(found.laws, "law weight log_evidence used") == kinds
    assert found.pipelines["law_evidence"].item().startswith("One run says nothing")


@pytest.mark.parametrize(
    ("depths", "settings"), [((1, 2), {}), ((1, 2), SIZED), ((2,), {"sizing_tolerance": 0.5})]
)
def test_there_is_no_table_where_no_law_is_weighed(depths, settings):
    assert rbi_sim.forecast(line(crack("A", *depths), **settings | {"samples": 20})).laws.empty
