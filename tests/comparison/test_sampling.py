from datetime import date
from random import Random

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from rbi_sim.comparison.sampled.draws import Draws
from rbi_sim.comparison.sampled.true_wall import draw_states
from tests.builders import END, TODAY, event, inspection, reading, said, scenario, vessel
from tests.comparison import one_wall
from tests.reference import PRIOR

RUNS = 20_000
SETTINGS = {
    "costs": {"A": 12000, "B": 5000, "C": 2000, "D": 500},
    "targets": {"df": 100},
    "compare": {"sweep": [], "sensitivity": False, "grades": False},
}
THINNING = vessel(corrosion_rate=0.07)
DAYS = (END - TODAY).days + 1
THIN = vessel(
    corrosion_rate=0.06, start_date=date(2017, 1, 1), cost_replace=50_000, cof_financial=1e6
)
WALL = one_wall.Wall(10, 8.482, 0.06, -3652, DAYS, management_factor=1)
NONE = {"name": "none", "kind": "none"}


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


def every_five_years(grade, component="V-1"):
    days = [date(2027, 7, 1), date(2032, 7, 1)]
    return fixed(*(inspection(day, "thinning", grade, component) for day in days), name=grade)


@pytest.mark.parametrize("grade", ["B", "D"])
def test_one_wall_agrees_with_a_plain_simulation(grade):
    rng, days = Random(grade), [181, 2008]
    plain = np.array([one_wall.run(WALL, grade, days, rng) for _ in range(2500)])
    runs = sampled(THIN, [every_five_years(grade)]).sampled_runs
    for name, values in zip(("failures_drawn", "follow_ups", "renewals"), plain.T, strict=True):
        error = np.hypot(values.std() / len(values) ** 0.5, runs[name].std() / RUNS**0.5)
        assert abs(values.mean() - runs[name].mean()) < 3.5 * error, name
    assert runs["follow_up_cost"].to_numpy() == approx(5000 * runs["follow_ups"].to_numpy())


def test_failures_fall_from_no_inspection_through_each_grade():
    table = sampled(THIN, [NONE, *map(every_five_years, "DCBA")]).table
    failures = table["sampled_expected_failures"].to_numpy()
    assert (failures[1:] < 0.9 * failures[:-1]).all()


def test_with_no_inspection_failures_are_the_integral_of_the_true_pof_with_renewal():
    step, expected = 5, 0.0
    for share, factor in zip(PRIOR["low"], (1, 2, 4), strict=True):
        # The chance that the wall in place is the first, or was put in at each later step.
        chance, built = np.ones(1), np.array([WALL.built])
        for day in range(0, DAYS, step):
            pof = np.array([one_wall.true_pof(WALL, factor, day + step / 2 - b) for b in built])
            fails = chance * -np.expm1(-pof * step / 365.25)
            expected += share * fails.sum()
            chance, built = np.append(chance - fails, fails.sum()), np.append(built, day + step)
    runs = sampled(THIN, [NONE]).sampled_runs
    assert_converges(runs["expected_failures"], expected)
    assert abs(runs["failures_drawn"].mean() - expected) < 4 * (expected / RUNS) ** 0.5
    assert runs["expected_loss"].to_numpy() == approx(1e6 * runs["expected_failures"].to_numpy())


def test_with_no_surprise_the_runs_cost_what_the_table_says():
    sure = {
        "prior": {"low": [1, 0, 0]},
        "likelihood": {grade: [1 - 1e-9, 0.1, 0.1] for grade in "ABCD"},
    }
    strategies = [
        {"name": "code", "kind": "code_interval", "grade": "B"},
        {"name": "fixed", "kind": "fixed_interval", "grade": "C", "interval": 3},
        {"name": "optimal", "kind": "optimal"},
    ]
    row = THIN | {"corrosion_rate": 0.1}
    table = sampled(row, strategies, runs=20, overrides=sure, management_factor=0.01).table
    assert (table["repair_cost"] == 50_000).all() and (table["sampled_follow_up_cost"] == 0).all()
    assert table["chance_of_revision"].tolist() == [0, 0, 0]
    for part in ("inspection_cost", "repair_cost"):
        assert table[f"sampled_{part}"].tolist() == table[part].tolist()


def test_a_like_replacement_keeps_the_state_and_a_new_material_draws_it_again():
    seen = [inspection(f"202{year}-01-01", "thinning", "A") for year in range(3)]
    row = vessel(corrosion_rate=0.14, start_date="2019-01-01")
    like, other = (
        sampled(row, [NONE], seen, [event("2027-02-01", "replace", **more)], runs=2000).table[
            "sampled_expected_failures"
        ][0]
        for more in ({}, {"material": "low_alloy"})
    )
    assert other > 10 * like


def test_a_thin_location_governs_the_runs():
    def failures(*walls):
        readings = [reading("2026-01-01", wall, f"p{n}") for n, wall in enumerate(walls)]
        return sampled(THIN, [NONE], runs=500, readings=readings).table[
            "sampled_expected_failures"
        ][0]

    assert failures(9.9, 9.2, 9.8) == approx(failures(9.2)) != approx(failures(9.9))


def test_a_reading_error_makes_follow_ups_less_sure():
    exact, rough = (
        sampled(
            THIN,
            [every_five_years("C")],
            runs=2000,
            compare=SETTINGS["compare"] | {"reading_error": error},
        ).sampled_runs
        for error in (0, "0.3 mm")
    )
    assert rough["renewals"].mean() > 1.1 * exact["renewals"].mean()


def test_unpriced_repairs_are_counted_and_leave_the_winner_open():
    result = sampled(
        THIN | {"cost_replace": None, "cof_financial": 1e7}, [NONE, every_five_years("B")], runs=500
    )
    row = result.table.iloc[1]
    assert (
        np.isnan([row.sampled_repair_cost, row.sampled_total_cost]).all()
        and row.sampled_unpriced > 0.3
    )
    assert result.answer.startswith("No strategy can be named the cheapest: B has the least known")


@pytest.mark.parametrize(("consequence", "best", "next_up"), [(1e4, "D", "C"), (1e8, "A", "")])
def test_the_grade_that_pays_follows_the_consequence(consequence, best, next_up):
    code = {"name": "code", "kind": "code_interval", "grade": "B"}
    costs = SETTINGS["costs"] | {"follow_up": 500}
    result = sampled(
        THIN | {"cof_financial": consequence},
        [code, NONE],
        runs=4000,
        costs=costs,
        compare={"sweep": [], "sensitivity": False},
    )
    row = result.grades.iloc[0]
    assert (row.best_grade, row.next_grade) == (best, next_up)
    assert not next_up or row.cost_per_failure_avoided > consequence
    table = result.table
    assert table["sampled_saving"].tolist() == approx([0, -table["sampled_total_cost"].diff()[1]])
    assert result.answer.startswith(("none", "code")[best == "A"] + " has the least total cost")


def test_a_plan_that_holds_only_on_paper_is_pointed_out():
    rows = [
        THIN | {"target_min_thickness": 5, "cost_replace": None},
        THIN | {"component": "sound", "corrosion_rate": 0.01},
    ]
    result = sampled(
        rows, [{"name": "S", "kind": "optimal", "grades": ["C"]}], runs=2000, targets={"df": 5}
    )
    assert result.by_component["days_over_target"].tolist() == [0, 0]
    assert said(result, "holds the target on paper") == {"V-1"}


def test_cracking_is_not_sampled():
    result = sampled(
        vessel(ssc_susceptibility="medium"), [{"name": "S", "kind": "optimal"}], runs=50
    )
    row = result.table.iloc[0]
    assert (row.sampled_cost, row.sampled_follow_ups) == (row.cost, 0)
    assert row.sampled_expected_failures == approx(row.expected_failures, rel=0.03)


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


def test_the_state_in_a_new_material_owes_nothing_to_the_old():
    changed = [event("2030-01-01", "replace", material="low_alloy")]
    plant = scenario(THINNING, events=changed).plant
    old, new = draw_states(plant, np.array([0]), Draws(1, RUNS))[:, 0].T
    assert_converges(pd.Series(old == new), 0.5**2 + 0.3**2 + 0.2**2)


def test_each_component_bears_its_share_of_a_visit_under_each_strategy():
    rows = [vessel(component=name, equipment="E", amine_susceptibility="low") for name in "ab"]
    both = fixed(*(inspection("2030-01-01", "amine", "B", name) for name in "ab"), name="both")
    one = fixed(inspection("2030-01-01", "amine", "C", "b"), name="one")
    result = sampled(rows, [both, one], runs=3, costs=SETTINGS["costs"] | {"access": 1000})
    assert result.by_component["sampled_cost"].tolist() == [5500, 5500, 0, 3000]
    assert result.table["sampled_cost"].tolist() == [11000, 3000]
