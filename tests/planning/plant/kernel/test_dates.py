"""The dates that are tried, and the bounds that no plan may beat."""

from itertools import product

import numpy as np
import pytest
from pytest import approx

from rbi_sim.planning.plant.search.kernel import damage, deadlines, jobs
from rbi_sim.planning.plant.search.kernel.records import NO_CREDIT_YET, NO_JOB
from tests.builders import day, event, inspection, iso, vessel, worn
from tests.planning.plant.kernel.problems import date_of, laid_out
from tests.reference import cracking_df, wall_df

DAYS = ["2027-06-01", "2028-01-01", "2028-06-01", "2029-06-01"]
AMINE = vessel(amine_susceptibility="high", cof_financial=1e6)
SETTINGS = {
    "plan_date": "2030-01-01",
    "planning": {"dates": DAYS},
    "costs": {"A": 9, "C": 3, "D": 1},
}
TOTAL = SETTINGS | {
    "costs": {"B": 9, "replace": 99},
    "planning": {"dates": DAYS, "objective": "total_cost", "discount_rate": 0.1},
}


def listed(p):
    return p.dates[: p.current[0].dates]


def test_each_date_has_the_grades_that_are_priced_open_and_ready():
    stops = {"turnarounds": [DAYS[2]], "shutdown": {"A": True}}
    p = laid_out(AMINE, inspection("2026-12-01", "amine", "C"), **SETTINGS, **stops)
    moves = {iso(own.day): p.mechanism_dates[n, 0].moves for n, own in enumerate(listed(p))}
    grades = {
        when: "".join(g for n, g in enumerate("ABCD") if own >> n & 1)
        for when, own in moves.items()
    }
    assert {when: own for when, own in grades.items() if own} == {
        DAYS[1]: "CD",
        DAYS[2]: "ACD",
        DAYS[3]: "CD",
    }
    assert all(own >> NO_JOB == 1 for own in moves.values())
    assert np.diff([*listed(p).day, day("2030-01-02")]).max() <= 100


@pytest.mark.parametrize("part", [AMINE, AMINE | {"amine_susceptibility": "low"}, worn(0.2)])
def test_the_lowest_df_is_under_that_of_every_plan(part):
    p, lowest = laid_out(part, **SETTINGS), np.inf
    for grades in product((0, 2, 3, NO_JOB), repeat=len(DAYS)):
        credit, moves, dfs = NO_CREDIT_YET, dict(zip(map(day, DAYS), grades, strict=True)), []
        for own in listed(p):
            if (grade := moves.get(own.day, NO_JOB)) != NO_JOB and own.day >= credit.ready:
                credit = jobs.credit_after(p, own.period, 0, credit, own.day, grade)
            dfs.append(damage.mechanism_df(p, own.period, 0, credit, float(own.day)))
        lowest = np.minimum(lowest, dfs)
    bound = p.mechanism_dates[: len(lowest), 0].lowest_df
    assert (bound <= lowest * (1 + 1e-9)).all()
    assert bound[0] == approx(lowest[0])
    if "amine_susceptibility" in part:
        assert bound[[date_of(p, when) for when in DAYS[::2]]] == approx(
            lowest[[date_of(p, when) for when in DAYS[::2]]]
        )


def test_the_lowest_df_of_a_wall_is_that_of_the_wall_as_expected_with_no_doubt():
    p = laid_out(vessel(corrosion_rate=0.2), **SETTINGS)
    left = 10 - 0.2 * (day(DAYS[3]) - day("2015-01-01")) / 365.25
    assert p.mechanism_dates[date_of(p, DAYS[3]), 0].lowest_df == approx(wall_df(0, left))


def test_each_date_carries_the_discounted_loss_of_its_days():
    p = laid_out(AMINE | {"htha_df": 100, "ssc_susceptibility": "low"}, **TOTAL)
    years = (day("2030-01-02") - day("2027-01-01")) / 365.25
    whole = 1e6 * 3.06e-5 * (1 - 1.1**-years) / np.log(1.1)
    assert listed(p).loss_per_df.sum() == approx(whole, rel=1e-3)
    assert p.dates[0].fixed_loss == approx(100 * whole, rel=1e-3)
    first = p.mechanism_dates[0]
    assert first.loss_share.tolist() == [1, 0]
    lowest = p.mechanism_dates[: p.current[0].dates, 0].lowest_df
    assert first.least_loss.tolist() == approx([lowest @ listed(p).loss_per_df, 0])


def test_scheduled_work_has_paid_for_the_access_of_its_day():
    p = laid_out(
        AMINE | {"cost_access": 5},
        events=[event("2028-03-03", "recoat", coating_life=5)],
        **SETTINGS,
    )
    assert [iso(own.day) for own in listed(p) if own.access_paid] == ["2028-03-03"]


def test_on_any_day_the_deadlines_of_the_cheapest_plans_are_tried():
    part = vessel(amine_susceptibility="low", start_date="2025-02-10")
    p = laid_out(
        part,
        plan_date="2031-01-01",
        targets={"max_interval": 2.5},
        costs={"C": 7},
        planning={"margin": 3},
    )
    off_the_grid = [iso(own.day) for own in listed(p) if iso(own.day)[-2:] != "01"]
    assert off_the_grid == ["2027-08-07", "2030-02-04"]
    assert p.current[0].deadline_cost == 14


def test_a_deadline_within_min_interval_adds_the_days_that_leave_room():
    part = vessel(amine_susceptibility="low", start_date="2026-11-10")
    p = laid_out(part, plan_date="2028-12-31", targets={"max_interval": 0.75}, costs={"C": 7})
    assert {"2027-08-10", "2028-05-10", "2028-08-10", "2027-05-10", "2027-11-10"} <= set(
        map(iso, listed(p).day)
    )


def test_the_first_miss_is_the_day_on_which_the_formula_passes_the_target():
    p = laid_out(
        vessel(amine_susceptibility="low", target_df=180, target_max_interval=14.5), **SETTINGS
    )
    passed = next(
        when
        for when in range(day("2027-01-01"), 30_000)
        if cracking_df(10, (when - day("2015-01-01")) / 365.25) > 180
    )
    found = [deadlines.first_miss(p, day("2027-01-01"), tolerated) for tolerated in (0, 3, 4)]
    assert found == [passed, day("2029-07-01"), 10**7]
