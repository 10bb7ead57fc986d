from datetime import date
from itertools import product

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from tests.builders import END, TODAY, event, inspection, scenario, vessel
from tests.reference import LIKELIHOOD, PRIOR, VESSEL_LOAD, posterior, state_df

RUNS = 20_000
SETTINGS = {
    "costs": {"A": 12000, "B": 5000, "C": 2000},
    "targets": {"df": 100},
    "compare": {"sweep": [], "sensitivity": False},
}
THINNING = vessel(corrosion_rate=0.07)
DAYS = np.arange((END - TODAY).days + 1)


def state_dfs(years):
    """The DF of each true state on each day."""
    return np.array(
        [
            [state_df(factor * 0.007 * age, VESSEL_LOAD / 10) for age in years]
            for factor in (1, 2, 4)
        ]
    )


STATE_DFS = state_dfs(12 + DAYS / 365.25)


def fixed(*work, name="fixed"):
    return {"name": name, "kind": "plan_file", "file": pd.DataFrame(work)}


def sampled(components, strategies, inspections=(), events=(), runs=RUNS, seed=1, **settings):
    return rbi_sim.compare(
        scenario(components, inspections, events, strategies=strategies, **SETTINGS | settings),
        runs=runs,
        seed=seed,
    )


def assert_converges(values, expected):
    """Within four standard errors, which must themselves be small."""
    error = values.std() / np.sqrt(len(values))
    assert abs(values.mean() - expected) < 4 * error < 0.1 * expected


@pytest.mark.parametrize(
    "strategy", [{"kind": "fixed_interval", "grade": "B", "interval": 3}, {"kind": "optimal"}]
)
def test_the_mean_sampled_posterior_equals_the_prior(strategy):
    done = [inspection("2020-01-01", "thinning", "C"), inspection("2028-01-01", "thinning", "C")]
    row = sampled(THINNING, [{"name": "S"} | strategy], done).by_component.iloc[0]
    # A probability's standard deviation is at most a half.
    assert [row[f"sampled_posterior_{n}"] for n in (1, 2, 3)] == approx(
        posterior("low", "C"), abs=4 * 0.5 / RUNS**0.5
    )


def test_a_fixed_schedule_converges_to_the_sum_over_its_outcomes():
    schedule = {date(2030, 1, 1): "B", date(2034, 1, 1): "A"}
    days_over = 0.0
    for outcome in product([True, False], repeat=2):
        weights = np.tile(PRIOR["low"], (len(DAYS), 1))
        for (when, grade), confirmed in zip(schedule.items(), outcome, strict=True):
            weights[(when - TODAY).days :] *= (
                np.array(LIKELIHOOD[grade]) if confirmed else 1 - np.array(LIKELIHOOD[grade])
            )
        believed = (weights.T * STATE_DFS).sum(axis=0) / weights.sum(axis=1)
        days_over += weights[-1].sum() * (believed > 100).sum()
    failures = PRIOR["low"] @ STATE_DFS.sum(axis=1) / 365.25 * 3.06e-5

    runs = sampled(
        THINNING,
        [fixed(*(inspection(when, "thinning", grade) for when, grade in schedule.items()))],
    ).sampled_runs
    assert (runs["cost"] == 17000).all()
    assert_converges(runs["days_over_target"], days_over)
    assert_converges(runs["expected_failures"], failures)
    assert abs(runs["failures_drawn"].mean() - failures) < 4 * (2 * failures / RUNS) ** 0.5


def test_a_new_part_draws_its_state_from_the_prior_again():
    done, replaced = [inspection("2020-01-01", "thinning", "A")], [event(TODAY, "replace")]
    runs = sampled(
        vessel(corrosion_rate=0.14), [{"name": "none", "kind": "none"}], done, replaced
    ).sampled_runs
    assert_converges(
        runs["expected_failures"],
        PRIOR["low"] @ state_dfs(2 * DAYS / 365.25).sum(axis=1) / 365.25 * 3.06e-5,
    )


def test_only_adaptive_strategies_plan_again():
    only_b = {"costs": {"B": 5000}}
    first = rbi_sim.plan(scenario(THINNING, **SETTINGS | only_b)).actions
    result = sampled(
        THINNING,
        [
            {"name": "frozen", "kind": "plan_file", "file": first},
            {"name": "adaptive", "kind": "optimal"},
        ],
        **only_b,
    )
    frozen, adaptive = (
        runs.reset_index() for _, runs in result.sampled_runs.groupby("strategy", sort=False)
    )
    assert (len(first), frozen["cost"].nunique()) == (1, 1)
    assert_converges(frozen["revised"], 1 - np.dot(PRIOR["low"], LIKELIHOOD["B"]))
    # Common random numbers: the same runs bring the same news, and hide the same truth.
    assert (adaptive["revised"] == frozen["revised"]).all()
    assert ((adaptive["cost"] > 5000) == adaptive["revised"]).all()
    assert adaptive["expected_failures"].to_numpy() == approx(
        frozen["expected_failures"].to_numpy(), rel=1e-6
    )
    paired = result.sampled_differences.set_index("measure").loc["cost"]
    assert paired["ci_low"] < paired["mean"] == approx((adaptive["cost"] - frozen["cost"]).mean())
    assert paired["ci_high"] - paired["mean"] == approx(
        1.96 * adaptive["cost"].std() / RUNS**0.5, rel=1e-3
    )


def test_cracking_is_not_sampled():
    result = sampled(
        vessel(ssc_susceptibility="medium"), [{"name": "S", "kind": "optimal"}], runs=50
    )
    row = result.table.iloc[0]
    assert (row.sampled_cost, row.sampled_expected_failures, row.chance_of_revision) == approx(
        (row.cost, row.expected_failures, 0)
    )


@pytest.mark.parametrize(
    ("crews", "days", "longest", "mean", "late", "days_over"),
    [
        # Three jobs of 25 hours at 10 hours a day. One crew starts them after 0, 2.5 and 5 days.
        (1, None, 5, 2.5, 2, 2 + 5),
        (1, 6, 5, 2.5, 1, 5),  # Only the third ends after a six-day turnaround.
        (2, None, 2.5, 2.5 / 3, 1, 2),
        (3, None, 0, 0, 0, 0),
    ],
)
def test_crews_give_the_delays_worked_out_on_paper(crews, days, longest, mean, late, days_over):
    rows = [vessel(component=name, ssc_susceptibility="medium") for name in "XYZ"]
    work = fixed(*(inspection(TODAY, "ssc", "B", name) for name in "XYZ"))
    stop = {"date": TODAY} | ({"days": days} if days else {})
    run = sampled(
        rows,
        [work],
        runs=2,
        hours={"B": 25},
        crews={"count": crews, "hours_per_day": 10},
        turnarounds=[stop],
    ).sampled_runs.iloc[0]
    assert (
        run.longest_wait_days,
        run.mean_wait_days,
        run.late_jobs,
        run.days_over_target,
    ) == approx((longest, mean, late, days_over))


def test_the_seed_decides_the_result():
    first, again, other = (
        sampled(THINNING, [{"name": "S", "kind": "optimal"}], runs=200, seed=seed).sampled_runs
        for seed in (1, 1, 2)
    )
    assert first.equals(again)
    assert not first.equals(other)
