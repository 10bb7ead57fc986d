"""Intervals and choices made from sampled runs, on figures that are given."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from rbi_sim.comparison.answer import answer, grade_table
from rbi_sim.comparison.sampled_tables import run_differences, run_summary

MEASURES = [
    "cost",
    "days_over_target",
    "expected_failures",
    "expected_loss",
    "total_cost",
    "known_cost",
]


def runs(seed, revised=7, count=20):
    values = np.random.default_rng(seed).lognormal(size=(count, len(MEASURES)))
    return pd.DataFrame(values, columns=MEASURES).assign(revised=1.0 * (np.arange(count) < revised))


@pytest.mark.parametrize("revised", [0, 7, 20])
def test_a_mean_has_students_interval_and_a_share_has_wilsons(revised):
    own = runs(1, revised)
    found = run_summary({"a": own}).set_index("measure")
    student = stats.ttest_1samp(own["cost"], 0).confidence_interval()
    wilson = stats.binomtest(revised, 20).proportion_ci(method="wilson")
    assert found.loc["cost", ["ci_low", "ci_high"]].tolist() == approx(list(student))
    assert found.loc["revised", ["ci_low", "ci_high"]].tolist() == approx(list(wilson))
    assert found.loc["cost", ["p10", "p50", "p90"]].tolist() == approx(
        np.percentile(own["cost"], [10, 50, 90])
    )


def test_a_difference_is_paired_run_by_run():
    a, b = runs(1), runs(2)
    found = run_differences({"a": a, "b": b}).set_index("measure").loc["expected_loss"]
    paired = stats.ttest_rel(b["expected_loss"], a["expected_loss"]).confidence_interval()
    assert (found["strategy"], found["minus"]) == ("b", "a")
    assert [found["ci_low"], found["ci_high"]] == approx(list(paired))


@pytest.mark.parametrize(("margin", "words"), [(29, "runs tell it"), (30, "runs cannot tell it")])
def test_the_answer_names_the_savings_and_whether_the_runs_bear_them_out(margin, words):
    table = pd.DataFrame(
        {"strategy": ["code", "best", "next"], "sampled_known_cost": [500, 100, 130]}
    )
    table = table.assign(sampled_unpriced=0, sampled_expected_failures=1, sampled_expected_loss=1)
    table = table.assign(days_over_target=0)
    pair = {"strategy": ["next"], "minus": "best", "measure": "known_cost", "mean": 30}
    text = answer(table, pd.DataFrame(pair | {"ci_high": 30 + margin}), "code")
    assert (
        "best has the least total cost, 100: 30 less than next, and 400 less than the code" in text
    )
    assert words in text


def test_the_step_to_the_next_grade_is_priced_by_the_failures_that_it_avoids():
    def means(cost, failures):
        loss = 1000 * np.array(failures)
        given = {"cost": cost, "expected_failures": failures, "expected_loss": loss}
        return pd.DataFrame(given | {"known_cost": cost + loss, "inspections": 1, "unpriced": 0})

    by_grade = {
        "A": means(900, [0.1, 0.1, 0]),
        "B": means(400, [0.2, 0.9, 0]),
        "C": means(100, [0.9, 2, 0]),
    }
    found = grade_table(np.array(["x", "y", "z"]), by_grade)
    assert found["best_grade"].tolist() == ["B", "A", "C"]
    assert found["next_grade"].tolist() == ["A", "", "B"]
    assert found["extra_cost"].tolist() == approx([500, np.nan, 300], nan_ok=True)
    assert found["cost_per_failure_avoided"].tolist() == approx([5000, np.nan, np.inf], nan_ok=True)
