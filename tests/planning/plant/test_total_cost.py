"""The check values of the expected total cost, and the ways in which a plan could cheat on it."""

from datetime import date

import pandas as pd
import pytest

import rbi_sim
from tests.builders import END, TODAY, inspection, said, scenario, vessel, years_on

COSTS = {"A": 12000, "B": 5000, "C": 2000, "follow_up": 5000, "replace": 60000}
NEW_YEARS = [date(year, 1, 1) for year in range(2027, 2037)]
TURNAROUNDS = [date(2028, 4, 3), date(2032, 4, 5), date(2036, 4, 7)]


def drum(thickness=12, rate=0.15, age=10, confidence="low", cof=2e6, **more):
    """The first check value's drum, unless stated."""
    row = vessel(
        thickness=thickness,
        corrosion_rate=rate,
        start_date=years_on(-age),
        rate_confidence=confidence,
        cof_financial=cof,
        min_thickness=4,
        allowable_stress=138,
    )
    return row | more


def yearly(rows, inspections=(), objective="total_cost", **settings):
    """Inspections fall on whole years. A free stop lets a replacement fall on any day."""
    usual = {
        "targets": {"pof": 3.06e-3},
        "costs": COSTS | {"unplanned_shutdown": 0},
        "shutdown": {"replace": True},
        "planning": {"objective": objective, "campaigns": NEW_YEARS, "gather_visits": False},
    }
    return scenario(rows, inspections, **usual | settings)


def jobs(result, **where):
    """The date and the grade, or the action, of each job."""
    return [
        (row.date.date(), row.effectiveness if row.action == "inspect" else row.action)
        for row in result.actions.itertuples()
        if all(getattr(row, column) == value for column, value in where.items())
    ]


def total_cost(built, *work):
    """V of one drum with these inspections of its wall, each as (date, grade)."""
    rows = [inspection(when, "thinning", grade) for when, grade in work]
    plan = pd.DataFrame(rows, columns=["component", "date", "mechanism", "effectiveness"])
    return rbi_sim.simulate(built, plan).status["expected_total_cost"].item()


@pytest.mark.parametrize(
    ("row", "best", "expected"),
    [
        (drum(12, 0.15, 10, "low", 2e6), [(date(2028, 1, 1), "B")], 25_304),
        (drum(10, 0.10, 5, "medium", 1e7), [], 9_945),
        (drum(11, 0.18, 1, "low", 5e6), [(date(2032, 1, 1), "B")], 26_531),
    ],
)
def test_the_check_values(row, best, expected):
    built = yearly(row)
    result = rbi_sim.plan(built)
    found = result.status["expected_total_cost"].item()
    assert found == pytest.approx(expected, rel=0.02)
    assert found == pytest.approx(total_cost(built, *best), rel=0.005)
    assert [grade for _, grade in jobs(result)] == [grade for _, grade in best]
    assert result.holds


def test_a_costly_cracking_mechanism_does_not_move_the_walls_inspections():
    no_target = {"targets": {"df": 1e5}}
    alone = rbi_sim.plan(yearly(drum(), **no_target))
    dear = {f"cost_ssc_{grade}": 10 * COSTS[grade] for grade in "ABC"} | {"cost_replace": 60000}
    both = rbi_sim.plan(yearly(drum(ssc_susceptibility="high", **dear), **no_target))
    assert jobs(alone) and jobs(both, mechanism="ssc")
    assert jobs(both, mechanism="thinning") == jobs(alone)


def test_a_finding_is_no_way_out_of_the_inspections_that_an_interval_forces():
    """With no loss and no replacement in sight, V is all inspections, found or not."""
    row = drum(thickness=60, rate=0.1, cof=1)
    built = yearly(row, targets={"max_interval": 3}, costs=COSTS | {"follow_up": 0})
    result = rbi_sim.plan(built)
    assert [grade for _, grade in jobs(result)] == ["C"] * 4
    assert result.status["expected_total_cost"].item() == pytest.approx(4 * 2000, rel=1e-3)


def test_a_finding_is_no_way_out_of_the_codes_readings():
    """The wall is read at once, and again ten years on, whatever the first reading finds."""
    row = drum(thickness=60, rate=0.1, age=12, cof=1, cost_external_corrosion_C=0)
    built = scenario(
        row,
        plan_date=date(2039, 1, 1),
        targets={"code_interval": True},
        costs=COSTS | {"follow_up": 0},
        planning={"objective": "total_cost", "campaigns": [*NEW_YEARS, END]},
    )
    result = rbi_sim.plan(built)
    assert len(jobs(result, mechanism="thinning")) == 2
    assert result.status["expected_total_cost"].item() == pytest.approx(2 * 2000, rel=1e-3)


def test_a_finding_too_late_for_any_turnaround_still_pays_for_its_replacement():
    def with_price(price):
        built = yearly(drum(), costs=COSTS | {"replace": price}, turnarounds=[TODAY])
        return total_cost(built, (date(2035, 1, 1), "B"))

    # Only four times the rate takes the wall to 4 mm. It has a prior of 0.2, and a B finds it 9
    # times in 10.
    assert with_price(160_000) - with_price(60_000) == pytest.approx(0.2 * 0.9 * 100_000)


def test_no_wall_is_read_before_twice_its_rate_could_show():
    # At 0.05 mm a year, the extra loss passes the gauge's 0.25 mm after five years.
    row = drum(thickness=7, rate=0.05, age=0.5, cof=2e9)
    planned = jobs(rbi_sim.plan(yearly(row, targets={"df": 1e5}, costs=COSTS | {"replace": 1e9})))
    assert all(when > years_on(4.5) for when, _ in planned)
    planned = jobs(rbi_sim.plan(yearly(row, targets={"df": 1e5})))
    assert planned and planned[0][0] > years_on(4.5)


@pytest.mark.parametrize("objective", ["work_cost", "total_cost"])
def test_a_wall_is_not_replaced_years_early_to_save_an_inspection(objective):
    # It reaches 7 mm late in 2036. Replacing it in 2032 would need no inspection at all.
    row = drum(rate=0.18, age=18, confidence="medium", cof=9e5, min_thickness=7)
    past = [inspection("2025-01-01", "thinning", "B", measured_thickness=9.13)]
    result = rbi_sim.plan(
        scenario(
            row,
            past,
            targets={"pof": 3.06e-3},
            costs=COSTS | {"replace": 500_000},
            turnarounds=TURNAROUNDS,
            planning={"objective": objective},
        )
    )
    assert jobs(result, action="replace") == [(TURNAROUNDS[2], "replace")]
    assert result.holds and jobs(result, action="inspect")
    assert result.cost == 500_000 + sum(COSTS[g] for _, g in jobs(result, action="inspect"))


def thin(name, cof, **more):
    """A wall that passes its minimum in 2030, between two turnarounds."""
    return drum(rate=0.2, age=19, cof=cof, component=name, min_thickness=7.5, **more)


@pytest.mark.parametrize("objective", ["work_cost", "total_cost"])
def test_a_cap_goes_to_the_minimum_wall_of_highest_consequence_first(objective):
    cracking = vessel(component="cracks", amine_susceptibility="high", cof_financial=9e7)
    result = rbi_sim.plan(
        scenario(
            [thin("minor", 1e5), thin("major", 2e5), cracking],
            targets={"pof": 3.06e-3},
            costs={"B": 5000, "follow_up": 5000, "replace": 60000},
            turnarounds=TURNAROUNDS[:1],
            shutdown={"B": True},
            budget={"per_turnaround": 61000},
            planning={"objective": objective},
        )
    )
    assert result.actions[["component", "action"]].to_numpy().tolist() == [["major", "replace"]]


def stopping(rows, objective="work_cost", **costs):
    return rbi_sim.plan(
        scenario(
            rows,
            targets={"df": 1e5},
            costs=COSTS | costs,
            turnarounds=TURNAROUNDS[1:],
            planning={"objective": objective},
        )
    )


def test_without_a_price_for_a_stop_a_thin_wall_waits_and_a_decision_says_so():
    result = stopping(thin("V-1", 1e6))
    assert jobs(result) == [(TURNAROUNDS[1], "replace")]
    assert result.status["days_over_target"].item() > 600
    assert result.decisions["date"].dt.year.tolist() == [2030]


def test_one_units_jobs_on_one_day_pay_for_one_stop():
    rows = [thin("a", 1e6, unit="1"), thin("b", 1e6, unit="1"), thin("c", 1e6, unit="2")]
    result = stopping(rows, unplanned_shutdown=250_000)
    assert [(when.year, job) for when, job in jobs(result)] == [(2030, "replace")] * 3
    assert result.holds and result.cost == 3 * 60_000 + 2 * 250_000


def test_no_stop_is_bought_for_an_inspection_or_to_lower_the_loss():
    row = drum(cof=1e9, shutdown_A=True, shutdown_B=True, shutdown_C=True, target_df=20)
    result = stopping(row, "total_cost", unplanned_shutdown=1)
    assert jobs(result) and {when for when, _ in jobs(result)} <= set(TURNAROUNDS)
    assert not result.holds


@pytest.mark.parametrize(
    ("stop", "when", "cost"),
    [({}, TURNAROUNDS[0], 15_000), ({"unplanned_shutdown": 9e4}, TODAY, 105_000)],
)
def test_a_repair_of_cracks_needs_a_shutdown(stop, when, cost):
    result = rbi_sim.plan(
        scenario(
            vessel(amine_susceptibility="high", cof_financial=9e5),
            [inspection("2026-12-01", "amine", "A", finding="cracks")],
            targets={"df": 1000},
            costs={"A": 12000, "repair": 15_000} | stop,
            turnarounds=TURNAROUNDS,
        )
    )
    assert jobs(result) == [(when, "repair")] and result.cost == cost


def test_the_cost_after_a_finding_pays_for_its_stop():
    def with_price(price):
        built = yearly(drum(), costs=COSTS | {"unplanned_shutdown": price})
        return total_cost(built, (date(2028, 1, 1), "B"))

    assert with_price(100_000) - with_price(0) == pytest.approx(0.2 * 0.9 * 100_000)


def test_a_target_passed_within_two_years_of_the_plan_date_is_named():
    # From 12 mm at 0.2 mm a year, they reach their minimum 1 and 3 years after the plan date.
    rows = [
        drum(rate=0.2, component="soon", min_thickness=7.8),
        drum(rate=0.2, component="later", min_thickness=7.4),
    ]
    result = rbi_sim.plan(scenario(rows, targets={"df": 1e5}, costs=COSTS))
    dates = result.status.set_index("component")["next_target_date"]
    assert abs((dates["soon"].date() - years_on(11)).days) <= 2 and pd.isna(dates["later"])
    assert said(result, "next_target_date") == {"soon"}
