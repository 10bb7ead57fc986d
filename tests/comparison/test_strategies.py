from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from rbi_sim.comparison.target_sweep import swept
from tests.builders import END, TODAY, inspection, said, scenario, vessel
from tests.reference import wall_df

COSTS = {"A": 12000, "B": 5000, "C": 2000}
QUICK = {"sweep": [], "sensitivity": False}
# Its minimum is low enough for it never to be replaced.
THINNING = vessel(corrosion_rate=0.07, cof_financial=1e6, target_min_thickness=5)
DAYS = [TODAY + timedelta(days=n) for n in range((END - TODAY).days + 1)]


def compared(component, strategies, inspections=(), own=(), **settings):
    named = [{"name": f"S{n}"} | strategy for n, strategy in enumerate(strategies)]
    settings = {"costs": COSTS, "targets": {"df": 100}, "compare": QUICK} | settings
    return rbi_sim.compare(scenario(component, inspections, strategies=named, **settings), own)


def dates_inspected(result):
    """Risk falls only at an inspection, and the curve has both sides of each."""
    curve = result.risk_over_time
    return [str(day.date()) for day in curve["date"][curve["risk"].diff() < 0]]


def test_the_measures_match_a_day_by_day_sum():
    done = [inspection("2025-06-01", "thinning", "C")]
    result = compared(
        THINNING,
        [{"kind": "fixed_interval", "grade": "C", "interval": 6}],
        done,
        targets={"df": 60},
    )
    dfs = np.array(
        [
            wall_df(
                0.07 * (day - date(2015, 1, 1)).days / 365.25,
                grades="C" + "C" * (day >= date(2031, 6, 1)),
            )
            for day in DAYS
        ]
    )
    row = result.table.iloc[0]
    assert (row.cost, row.inspections, row.inspections_c, row.days_over_target) == (
        2000,
        1,
        1,
        (dfs > 60).sum(),
    )
    assert (row.peak_risk, row.mean_risk) == approx((dfs.max() * 30.6, dfs.mean() * 30.6), rel=1e-5)
    assert (row.expected_failures, row.expected_loss) == approx(
        (dfs.sum() / 365.25 * 3.06e-5, dfs.sum() / 365.25 * 30.6), rel=1e-5
    )


def test_a_fixed_interval_runs_from_the_last_inspection_and_counts_scheduled_ones():
    done = [inspection("2025-06-01", "thinning", "C"), inspection("2030-02-01", "thinning", "C")]
    result = compared(THINNING, [{"kind": "fixed_interval", "grade": "B", "interval": 3}], done)
    assert dates_inspected(result) == ["2028-06-01", "2030-02-01", "2033-02-01", "2036-02-01"]
    assert result.table["cost"][0] == 15000


def test_shutdown_work_moves_to_the_turnaround_before_it_is_due():
    done = [inspection("2026-01-01", "thinning", "C")]
    stops = {"turnarounds": ["2029-04-01", "2033-04-01"], "shutdown": {"A": True}}
    for strategy in (
        {"kind": "fixed_interval", "grade": "A", "interval": 5},
        {"kind": "turnaround", "grade": "A"},
    ):
        assert dates_inspected(compared(THINNING, [strategy], done, **stops)) == [
            "2029-04-01",
            "2033-04-01",
        ]


def test_half_the_remaining_life_with_a_cap():
    # 3 mm at 0.125 mm/yr lasts to 2039, so each inspection halves the time left: 8, 4, 2 years.
    worn = vessel(corrosion_rate=0.125, min_thickness=7, allowable_stress=140)
    done = [inspection("2023-01-01", "thinning", "C")]
    assert dates_inspected(
        compared(worn, [{"kind": "half_life", "grade": "B", "cap": 20}], done)
    ) == ["2031-01-01", "2035-01-01", "2037-01-01"]
    assert (
        dates_inspected(compared(worn, [{"kind": "half_life", "grade": "B", "cap": 5}], done))[0]
        == "2028-01-01"
    )


def test_a_strategy_can_vary_by_mechanism_and_limit_its_grades():
    both = THINNING | {"ssc_susceptibility": "low"}
    ruled = {"ssc": {"kind": "fixed_interval", "grade": "A", "interval": 6}}
    row = compared(both, [{"kind": "optimal", "grades": ["B"], "by_mechanism": ruled}]).table.iloc[
        0
    ]
    assert (row.inspections_a, row.inspections_b, row.inspections_c, row.days_over_target) == (
        2,
        1,
        0,
        0,
    )


def test_a_plan_file_and_dominance():
    plan = pd.DataFrame([inspection("2030-01-01", "thinning", "B")])
    late = pd.DataFrame([inspection("2036-01-01", "thinning", "B")])
    table = compared(
        THINNING,
        [
            {"kind": "plan_file", "file": plan},
            {"kind": "plan_file", "file": late},
            {"kind": "none"},
        ],
    ).table
    assert table["cost"].tolist() == [5000, 5000, 0]
    assert table["dominated_by"].tolist() == ["", "S0", ""]


@dataclass
class WhenHigh:
    name: str = "mine"
    adaptive: bool = False

    def plan(self, state, plan_date):
        return state[state["df"] > 5].assign(
            date=state["today"] + pd.Timedelta(days=10), effectiveness="A"
        )


def test_a_strategy_written_in_python():
    rows = [THINNING, THINNING | {"component": "sound", "corrosion_rate": 0.01}]
    mine = compared(rows, [{"kind": "none"}], own=[WhenHigh()]).by_component.query(
        "strategy == 'mine'"
    )
    assert mine["inspections_a"].tolist() == [1, 0]


def test_the_usual_set_is_used_when_none_is_declared():
    table = compared(THINNING, []).table
    assert {
        "No inspection",
        "C every 2 years",
        "A every 10 years",
        "Standard procedure",
        "Optimal",
    } <= set(table["strategy"])


def test_a_grade_with_no_cost_is_reported_not_skipped_silently():
    result = compared(THINNING, [{"kind": "fixed_interval", "grade": "D", "interval": 2}])
    assert any("grade D has no cost" in note.message for note in result.notes)


def test_a_kind_must_have_what_it_needs():
    with pytest.raises(rbi_sim.InputError, match="fixed_interval needs interval"):
        compared(THINNING, [{"kind": "fixed_interval", "grade": "C"}])


def test_the_sweep_plans_each_multiple_of_the_target():
    sweep = compared(
        THINNING, [{"kind": "none"}], compare={"sweep": [1, 2, 4], "sensitivity": False}
    ).target_sweep
    # At the plan date the DF is 334 with no inspection, 180 after one C and under 100 after two.
    assert (
        wall_df(0.07 * 22, grades="CC")
        < 100
        < wall_df(0.07 * 22, grades="C")
        < 200
        < wall_df(0.07 * 22)
        < 400
    )
    assert sweep["cost"].tolist() == [4000, 2000, 0]
    assert sweep["extra_cost"].tolist()[:2] == [2000, 2000]


def test_sensitivity_moves_the_due_date_as_the_formula_does():
    table = compared(THINNING, [{"kind": "none"}], compare={"sweep": []}).sensitivity.set_index(
        "input"
    )
    due = [
        next(day for day in DAYS if wall_df(rate * (day - date(2015, 1, 1)).days / 365.25) > 100)
        for rate in (0.07, 0.063, 0.077)
    ]
    assert [
        day.date()
        for day in table.loc["corrosion_rate", ["due_date", "date_if_lower", "date_if_higher"]]
    ] == due
    assert "cof_financial" not in table.index


def test_units_and_components_add_up_to_the_plant(refinery, refinery_plan):
    result = rbi_sim.compare(refinery.with_changes(compare={"sweep": []}))
    plant = result.table.set_index("strategy")
    for part in (result.by_unit, result.by_component):
        for column in ("cost", "days_over_target", "mean_risk", "expected_failures"):
            assert part.groupby("strategy", sort=False)[column].sum().to_numpy() == approx(
                plant[column].to_numpy()
            )
    assert plant["days_over_target"]["Optimal"] == plant["days_over_target"].min()
    assert plant["cost"]["Optimal"] == approx(refinery_plan.cost)
    assert plant["days_over_target"]["Optimal"] == refinery_plan.status["days_over_target"].sum()


def test_every_strategy_replaces_a_wall_at_the_last_turnaround_before_its_minimum():
    drum = vessel(corrosion_rate=0.125, min_thickness=8, allowable_stress=140, cost_replace=70_000)
    kinds = [
        {"kind": "none"},
        {"kind": "code_interval", "grade": "B"},
        {"kind": "standard"},
        {"kind": "optimal"},
    ]
    result = compared(drum, kinds, turnarounds=["2029-04-03", "2033-04-05"], targets={"df": 1e4})
    assert result.table["repair_cost"].tolist() == [70_000] * 4
    assert result.table["days_over_target"].tolist() == [0] * 4


def test_the_code_baseline_holds_the_code_intervals():
    drum = vessel(
        corrosion_rate=0.1, min_thickness=7.4, allowable_stress=140, external_corrosion_rate=0.001
    )
    past = [inspection("2024-01-01", m, "B") for m in ("thinning", "external_corrosion")]
    strategy = {"name": "code", "kind": "code_interval", "grade": "B"}
    row = rbi_sim.compare(
        scenario(drum, past, strategies=[strategy], targets={"code_interval": True})
    ).table.iloc[0]
    # Thickness in 2032 and 2036, and the outside in 2029 and 2034.
    assert (row.inspections, row.days_over_target) == (4, 0)


def test_multiples_planned_together_come_to_what_each_does_alone(refinery):
    together = swept(refinery.plant, [0.25, 2])
    for multiple, trial in together.items():
        assert trial.measures.total == approx(
            swept(refinery.plant, [multiple])[multiple].measures.total, nan_ok=True
        )


def test_each_multiple_of_the_sweep_has_the_whole_budget():
    def costs(**settings):
        options = {"sweep": [0.5, 1], "sensitivity": False}
        result = compared(
            THINNING, [{"kind": "optimal"}], targets={"df": 30}, compare=options, **settings
        )
        return result.target_sweep["cost"].tolist()

    assert costs(budget={"per_year": 12000}) == costs()
    assert min(costs()) > 0


@pytest.mark.parametrize(("planned_on", "warned"), [("2028-01-01", None), ("2033-01-01", {"V-1"})])
def test_a_plans_replacement_is_paid_for_once_even_if_it_comes_too_late(planned_on, warned):
    row = vessel(corrosion_rate=0.1, target_min_thickness=8.5, cost_replace=50_000)  # Due in 2030.
    given = pd.DataFrame([{"component": "V-1", "date": planned_on, "action": "replace"}])
    result = compared(row, [{"kind": "plan_file", "file": given}])
    assert result.table[["renewals", "cost"]].values.tolist() == [[1, 50_000]]
    assert said(result, "which is brought forward") == warned


def test_a_cheaper_strategy_that_misses_a_target_is_not_named_the_best():
    cheap_to_lose = THINNING | {"cof_financial": 1000}
    result = compared(cheap_to_lose, [{"kind": "none"}, {"kind": "optimal"}], targets={"df": 40})
    idle, optimal = (row for _, row in result.table.iterrows())
    assert idle["total_cost"] < optimal["total_cost"]
    assert idle["days_over_target"] > optimal["days_over_target"] == 0
    assert result.best == "S1"
    assert "S0 costs less, but is over target" in result.answer


def test_the_code_baseline_buys_its_grade_for_the_reading_alone():
    """New in 2026: API 510 asks for a reading in ten years, and a look outside every five."""
    drum = vessel(start_date=date(2026, 1, 1), corrosion_rate=0.01, cof_financial=1e6)
    row = compared(drum, [{"kind": "code_interval", "grade": "B"}]).table.iloc[0]
    assert row[["inspections_b", "inspections_c"]].tolist() == [1, 2]
    assert row["inspection_cost"] == COSTS["B"] + 2 * COSTS["C"]
