"""How the runs are shared out and summed up."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from rbi_sim.comparison.sampled import sampling
from tests.builders import inspection, rows, said, scenario, vessel, worn

RUNS = 12


@pytest.fixture(scope="module")
def loaded():
    parts = [
        worn(0.1, component="a", unit="North", cof_financial=1e6, cost_replace=9000),
        vessel(component="b", unit="South", corrosion_rate=0.07, target_min_thickness=2),
        worn(0.09, component="c", unit="North", cof_financial=2e6, cost_replace=8000),
    ]
    strategies = [
        {"name": "None", "kind": "none"},
        {"name": "Fixed", "kind": "fixed_interval", "grade": "C", "interval": 4},
    ]
    return scenario(
        parts,
        strategies=strategies,
        targets={"df": 40},
        costs={"C": 200},
        hours={"C": 80},
        crews={"count": 1, "hours_per_day": 8},
        compare={"sweep": [], "sensitivity": False, "grades": False},
    )


@pytest.fixture(scope="module")
def result(loaded):
    return rbi_sim.compare(loaded, runs=RUNS)


@pytest.mark.parametrize("size", [2, 20])
def test_the_size_of_a_piece_changes_nothing(loaded, result, monkeypatch, size):
    monkeypatch.setattr(sampling, "_MEMBERS_AT_ONCE", size)
    again = rbi_sim.compare(loaded, runs=RUNS)
    pd.testing.assert_frame_equal(again.sampled_runs, result.sampled_runs)
    pd.testing.assert_frame_equal(again.by_component, result.by_component)


@pytest.mark.parametrize(
    "name",
    ["known_cost", "unpriced", "days_over_target", "follow_ups", "renewals", "expected_failures"],
)
def test_runs_units_and_components_add_up_alike(result, name):
    mean = result.sampled_runs.groupby("strategy", sort=False)[name].mean().tolist()
    assert rows(result.table, f"sampled_{name}") == approx(mean)
    for table in (result.by_unit, result.by_component):
        assert table.groupby("strategy", sort=False)[f"sampled_{name}"].sum().tolist() == approx(
            mean
        )


def test_what_has_no_price_is_counted_and_makes_a_total_unknown(result):
    runs = result.sampled_runs.query("strategy == 'Fixed'")
    assert rows(runs, "run") == list(range(1, RUNS + 1))
    assert list(result.sampled_runs.index) == list(range(2 * RUNS))
    assert (runs["inspection_cost"] == 9 * 200).all()
    assert runs["follow_ups"].sum() > 0 and rows(runs, "unpriced") == rows(runs, "follow_ups")
    assert result.by_unit["sampled_expected_loss"].isna().tolist() == [False, True] * 2
    own = result.by_component.query("strategy == 'Fixed'")
    known = own[["sampled_inspection_cost", "sampled_repair_cost", "sampled_expected_loss"]].sum(
        axis=1
    )
    assert rows(own, "sampled_known_cost") == approx(known.tolist())


def test_a_plan_is_revised_when_any_of_its_jobs_changes(result):
    runs = result.sampled_runs.query("strategy == 'Fixed'")
    assert 0 < runs["revised"].mean() == result.table["chance_of_revision"][1] < 1
    assert rows(runs, "revised") == (runs["renewals"] > 0).tolist()
    assert rows(runs, "jobs_changed_a_year") == approx((runs["renewals"] * 365.25 / 3654).tolist())
    assert rows(result.table, "cost_p10 cost_p90")[1] == approx(
        np.percentile(runs["cost"], [10, 90])
    )


def test_a_priced_follow_up_is_in_the_known_cost(loaded):
    runs = rbi_sim.compare(loaded.with_changes(costs={"follow_up": 70}), runs=4).sampled_runs
    assert rows(runs, "cost") == approx(
        (runs["inspection_cost"] + runs["repair_cost"] + 70 * runs["follow_ups"]).tolist()
    )


@pytest.mark.parametrize(("df", "flagged"), [(0.97, True), (1.03, False)])
@pytest.mark.parametrize("lead_time", [0, 30])
def test_a_plan_fails_despite_itself_if_the_true_pof_is_over_the_target(df, flagged, lead_time):
    """Yearly As keep the believed DF low, and half the walls lose metal faster than they think."""
    work = pd.DataFrame(
        [inspection(f"{year}-01-01", "thinning", "A") for year in range(2027, 2037)]
    )

    def compared(target):
        loaded = scenario(
            vessel(corrosion_rate=0.07, target_min_thickness=1),
            strategies=[{"name": "S", "kind": "plan_file", "file": work}],
            targets={"df": target},
            planning={"lead_time": lead_time},
            compare={"sweep": [], "sensitivity": False, "grades": False},
        )
        return rbi_sim.compare(loaded, runs=20)

    true_df = compared(100).table["sampled_expected_failures"][0] / 3.06e-5 / (3654 / 365.25)
    result = compared(df * true_df)
    assert result.table["days_over_target"][0] == 0
    assert rows(result.by_component, "fails_despite_plan") == [flagged]
    assert (said(result, "holds the target on paper") == {"V-1"}) == flagged
