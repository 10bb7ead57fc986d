"""The sentence that sums a comparison up, and the table of grades, from figures that are given."""

import numpy as np
import pandas as pd
import pytest

from rbi_sim.comparison.answer import answer, best_strategy, grade_table
from tests.builders import rows

PAPER = (
    ". That is on paper, where no inspection finds anything: "
    "add --runs to see what findings change."
)


def table(known_cost, prefix="", days_over_target=0, **given):
    usual = {
        "known_cost": known_cost,
        "unpriced": 0,
        "expected_failures": 1.0,
        "expected_loss": 5.0,
    }
    figures = {prefix + name: values for name, values in (usual | given).items()}
    names = list("ABCD"[: len(known_cost)])
    return pd.DataFrame({"strategy": names, "days_over_target": days_over_target, **figures})


@pytest.mark.parametrize(
    ("figures", "baseline", "words"),
    [
        (table([30, 10, 25]), None, "B has the least total cost, 10: 15 less than C"),
        (table([30, 10]), "B", "B has the least total cost, 10: 20 less than A"),
        (table([10, 10]), None, "A has the least total cost, 10: 0 less than B"),
        (table([10, 10.4]), None, "A has the least total cost, 10: 0 less than B"),
        (
            table([30, 10, 25]),
            "C",
            "B has the least total cost, 10: 15 less than C, the code baseline",
        ),
        (
            table([30, 10, 25]),
            "A",
            "B has the least total cost, 10: 15 less than C, and 20 less than the code intervals",
        ),
        (table([30, 10], unpriced=1), None, "B has the least known cost, 10: 20 less than A"),
        (
            table([30, 10], expected_loss=np.nan),
            None,
            "B has the least known cost, 10: 20 less than A",
        ),
        (
            table([30, 10], expected_failures=[1, 9]),
            None,
            "B has the least total cost, 10: 20 less than A",
        ),
        (
            table([4, 10, 25, 2], days_over_target=[50, 7, 7, 90]),
            None,
            "B has the least total cost of those that hold the most, 10: 15 less than C. D costs "
            "less, but is over target for 83 more component-days",
        ),
        (
            table([4, 10, 2], days_over_target=[50, 7, 90], unpriced=[0, 1, 0]),
            None,
            "B has the least known cost of those that hold the most, 10: 6 more than A. C costs "
            "less, but is over target for 83 more component-days",
        ),
    ],
)
def test_on_paper(figures, baseline, words):
    assert answer(figures, pd.DataFrame(), baseline) == words + PAPER


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"unpriced": [3, 2]}, "B has less work that has no price. Price it under [costs]."),
        (
            {"expected_loss": np.nan, "expected_failures": [0.3, 0.2]},
            "B has fewer failures, which have no price without cof_financial.",
        ),
        (
            {"expected_loss": np.nan, "expected_failures": [0.3, 0.2], "unpriced": 1},
            "B has fewer failures, which have no price without cof_financial. Some work has no "
            "price either.",
        ),
    ],
)
def test_what_has_no_price_leaves_the_winner_open(given, words):
    start = "No strategy can be named the cheapest: A has the least known cost, but "
    assert answer(table([10, 30], **given), pd.DataFrame(), None) == start + words


def test_one_strategy_is_compared_with_nothing():
    assert answer(table([10]), pd.DataFrame(), None) == ""


@pytest.mark.parametrize(
    ("margin", "verb"), [(4, "tell"), (15, "cannot tell"), (40, "cannot tell")]
)
def test_the_runs_tell_two_apart_if_the_interval_leaves_out_0(margin, verb):
    pairs = [("B", "A", "known_cost", -20), ("C", "A", "known_cost", -5), ("C", "B", "cost", 1)]
    differences = pd.DataFrame(
        [(*pair, 999) for pair in pairs] + [("C", "B", "known_cost", 15, 15 + margin)],
        columns=["strategy", "minus", "measure", "mean", "ci_high"],
    )
    sampled = table([30, 10, 25], "sampled_").assign(known_cost=[1, 2, 3])
    assert best_strategy(sampled) == "B"
    assert answer(sampled, differences, None) == (
        f"B has the least total cost, 10: 15 less than C. The runs {verb} it from C: the "
        f"difference is known to ±{margin} at 95 %."
    )


def test_each_components_best_grade_and_the_step_up():
    names = ["B pays", "A pays", "no A", "no loss", "unpriced", "never", "no gain", "only C"]

    def means(total, cost, failures, done, unpriced=0):
        loss = [np.nan if name == "no loss" else 1 for name in names]
        figures = {"known_cost": total, "cost": cost, "expected_failures": failures}
        return pd.DataFrame(
            figures | {"inspections": done, "unpriced": unpriced, "expected_loss": loss}
        )

    by_grade = {
        "A": means(
            [9, 1, 0, 1, 1, 0, 9, 0],
            70,
            [0.1] * 6 + [0.3, 0.1],
            [1, 1, 0, 1, 1, 0, 1, 0],
            [0, 0, 0, 0, 0.5, 0, 0, 0],
        ),
        "B": means([5, 5, 5, 5, 5, 0, 5, 0], 30, 0.3, [1, 1, 1, 1, 1, 0, 1, 0]),
        "C": means([7, 7, 7, 7, 7, 0, 7, 7], 10, 0.8, [1, 1, 1, 1, 1, 0, 1, 1]),
    }
    found = grade_table(np.array(names, dtype=object), by_grade).round(6).fillna(-1)
    assert rows(found, "component best_grade next_grade extra_cost cost_per_failure_avoided") == [
        ("B pays", "B", "A", 40, 200),
        ("A pays", "A", "", -1, -1),
        ("no A", "B", "", -1, -1),
        ("no loss", "", "B", 20, 40),
        ("unpriced", "", "B", 20, 40),
        ("no gain", "B", "A", 40, np.inf),
        ("only C", "C", "", -1, -1),
    ]
    assert rows(found, "failures_avoided") == [0.2, -1, -1, 0.5, 0.5, 0, -1]
    assert rows(found, "known_cost_a") == [9, 1, -1, 1, 1, 9, -1]
    assert list(found.index) == list(range(7))


@pytest.mark.parametrize(("avoided", "each"), [(0.5, 80), (0, np.inf), (-0.5, np.inf)])
def test_a_better_grade_that_avoids_no_failure_is_never_worth_its_cost(avoided, each):
    def means(total, cost, failures):
        own = {"known_cost": total, "cost": cost, "expected_failures": failures, "unpriced": 0}
        return pd.DataFrame([own | {"inspections": 1, "expected_loss": 1}])

    found = grade_table(np.array(["V"]), {"A": means(9, 70, 1 - avoided), "B": means(5, 30, 1)})
    assert rows(found, "best_grade cost_per_failure_avoided") == [("B", each)]
