"""Rules that hold for any plant. Hypothesis draws the same few cases on every run."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

import rbi_sim
from tests.builders import TODAY, inspection, scenario, vessel, years_on
from tests.reference import wall_df

quick = settings(derandomize=True, database=None, deadline=None, max_examples=6)
MM_IN_AN_INCH, MPA_IN_A_PSI = 25.4, 0.006894757293168361
SETTINGS = {
    "plan_date": years_on(8),
    "targets": {"df": 60},
    "costs": {"A": 12000, "B": 5000, "C": 2000, "follow_up": 1000, "replace": 70000},
}
WORK = ["component", "date", "action", "mechanism", "effectiveness", "cost"]

drum = st.fixed_dictionaries(
    {
        "thickness": st.integers(10, 16),
        "corrosion_rate": st.integers(5, 25).map(lambda hundredths: hundredths / 100),
        "start_date": st.dates(date(2012, 1, 1), date(2022, 1, 1)),
        "amine_susceptibility": st.sampled_from([None, "low", "medium"]),
        "cof_financial": st.sampled_from([3e5, 4e6]),
    }
)
drums = st.lists(drum, min_size=2, max_size=4).map(
    lambda rows: [vessel(component=f"V-{n}", **row) for n, row in enumerate(rows)]
)
calendars = st.fixed_dictionaries(
    {
        "objective": st.sampled_from(["work_cost", "total_cost"]),
        "campaigns": st.sampled_from(["quarter", "year"]),
        "margin": st.sampled_from([0, 30]),
    }
)


def work_of(rows, past=(), **more):
    plan = rbi_sim.plan(scenario(rows, past, **SETTINGS | more))
    return plan.actions[WORK].sort_values(WORK).reset_index(drop=True)


@quick
@given(drums, calendars)
def test_the_order_of_rows_changes_no_plan(rows, planning):
    past = [
        inspection(f"{year}-03-01", "thinning", grade, row["component"])
        for row in rows
        for year, grade in ((2023, "B"), (2025, "C"))
    ]
    pd.testing.assert_frame_equal(
        work_of(rows, past, planning=planning), work_of(rows[::-1], past[::-1], planning=planning)
    )


@quick
@given(drums, calendars)
def test_a_plant_in_us_units_has_the_same_plan(rows, planning):
    us = pd.DataFrame(rows)
    us[["thickness", "inside_diameter"]] /= MM_IN_AN_INCH
    us["corrosion_rate [in/yr]"] = us.pop("corrosion_rate") / MM_IN_AN_INCH
    for name in ("pressure", "yield_strength", "tensile_strength"):
        us[f"{name} [psi]"] = us.pop(name) / MPA_IN_A_PSI
    pd.testing.assert_frame_equal(
        work_of(rows, planning=planning),
        work_of(us.to_dict("records"), planning=planning, units="US"),
    )


@quick
@given(drums, calendars)
def test_the_replay_bears_out_what_the_search_predicts(rows, planning):
    """Where it does not, the mark falls from `exact` to `approximate`."""
    status = rbi_sim.plan(scenario(rows, planning=planning, **SETTINGS)).status
    assert "approximate" not in status["search"].tolist()


@quick
@given(st.integers(8, 14), st.integers(4, 9))
def test_the_search_passes_a_target_on_the_day_that_the_formula_does(hundredths, years):
    rate, start = hundredths / 100, years_on(-years)
    days = [TODAY + timedelta(days=n) for n in range(3653)]
    dfs = np.array([wall_df(rate * (day - start).days / 365.25) for day in days[::300]])
    limit = float(dfs[5:7].mean())
    due = next(d for d in days[1500:] if wall_df(rate * (d - start).days / 365.25) > limit)
    loaded = scenario(
        vessel(corrosion_rate=rate, start_date=start),
        plan_date=due + timedelta(days=30),
        targets={"df": limit, "min_thickness": False},
        costs={"A": 1},
    )
    assert rbi_sim.plan(loaded).actions["date"].dt.date.tolist() == [due]
