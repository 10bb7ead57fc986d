"""Options for a line whose cracks grow at a fixed rate, so that each date can be worked out."""

import numpy as np
import pytest
from pytest import approx

import rbi_sim
from tests.builders import day, rows
from tests.pipeline.corroded import corroded, pit
from tests.pipeline.lines import crack, line

COSTS = {"dig": 100, "ili": 1000, "pressure_test": 7}


def options(*listed, depth=1.6, rate=0.5, **settings):
    """From 1.6 mm on 2026-01-01, 0.5 mm a year reaches the limit of 5.6 mm on 2034-01-01."""
    named = [{"name": str(n)} | option for n, option in enumerate(listed)]
    usual = {"model": "fixed_rate", "growth_rate": rate, "costs": COSTS, "cof_financial": 5e6}
    usual |= {"fatigue_coefficient": 0, "strategies": named or None}
    return rbi_sim.compare(line(crack("c", depth), **usual | settings)).pipelines


def test_doing_nothing_fails_and_is_late_from_half_life():
    (row,) = options({"plan": False, "cost": 55}, costs={}).itertuples()
    assert (row.cost, row.inspections, row.digs) == (55, 0, 0)
    assert rows(options({"plan": False}, costs={}), "until first_ili") == [("2036-01-01", "")]
    assert (row.peak_pof, row.expected_failures, row.expected_loss) == approx((1, 1, 5e6))
    assert row.days_over_target == day("2036-01-02") - day("2030-01-01")
    assert row.shortest_life == approx(8)


def test_the_plan_pays_for_its_dig_and_its_run():
    table = options({})
    assert rows(table, "cost inspections digs expected_failures days_over_target first_ili") == [
        (1100, 1, 1, 0, 0, "2036-01-01")
    ]


@pytest.mark.parametrize(
    ("interval", "first", "count"),
    [
        (3, "2029-01-01", 3),
        (5, "2031-01-01", 2),
        (0.5, "2027-01-01", 19),
        (10.5, "2036-07-01", 1),
        (12, "", 0),
    ],
)
def test_runs_at_an_interval_count_from_the_last_and_stop_at_the_planned_one(
    interval, first, count
):
    table = options({"plan": False, "ili_interval": interval}, rate=0.01)
    assert rows(table, "first_ili inspections cost") == [(first, count, 1000 * count)]


def test_a_run_that_finds_a_crack_pays_for_its_dig():
    (row,) = options({"plan": False, "ili_interval": 5}).itertuples()
    assert (row.expected_further_digs, row.cost, row.expected_failures) == approx((1, 2100, 0))
    assert np.isnan(options({"plan": False, "ili_interval": 5}, costs={"ili": 9})["cost"][0])


def test_options_are_weighed_for_at_least_a_year():
    table = options({"plan": False}, rules={"max_interval": 1.25})
    assert rows(table, "until") == ["2028-01-01"]


def test_less_pressure_counts_from_its_date_and_never_from_the_past():
    """Cyclic high-pH growth goes as the pressure to the power 4/3."""
    listed = [
        {"name": str(n), "plan": False, "pressure_reduction": 0.2} | more
        for n, more in enumerate([{}, {"date": "2020-01-01"}, {"date": "2030-01-01"}])
    ]
    loaded = line(
        crack("c", 1, 1.6),
        fatigue_coefficient=0,
        strategies=[{"name": "as is", "plan": False}, *listed],
    )
    life, *lowered = rbi_sim.compare(loaded).pipelines["shortest_life"]
    slower = 0.8 ** (-4 / 3)
    assert lowered == approx([1 + (life - 1) * slower] * 2 + [4 + (life - 4) * slower], rel=1e-3)


def test_the_usual_options():
    table = options()
    assert rows(table, "digs") == [0, 1, 0, 1]
    assert rows(options({"plan": False, "pressure_test": 9}, grade="X52"), "cost") == [7]


def test_a_line_with_no_run_for_cracks_has_no_pof():
    table = rbi_sim.compare(corroded([pit("p", 20)], cof_financial=1e6)).pipelines
    assert table[["peak_pof", "expected_failures", "expected_loss"]].isna().all(axis=None)
    assert set(table["failure_means"]) == {""}


def test_a_reduction_is_from_the_pressure_of_its_own_day():
    """Under the near-neutral law, life goes as the sixth power of the pressure."""
    later = [{"date": "2036-06-01", "event": "pressure_reduction", "pressure": 3.5}]
    listed = [
        {"name": "as it is", "plan": False},
        {"name": "less", "plan": False, "pressure_reduction": 0.1},
    ]
    given = line(
        crack("c", 1, 1.2), later, model="near_neutral", fatigue_coefficient=0, strategies=listed
    )
    usual, lowered = rbi_sim.compare(given).pipelines["shortest_life"]
    assert lowered - 365 / 365.25 == approx((usual - 365 / 365.25) / 0.9**6, rel=1e-3)
