"""The next run of a line that was last run on 2026-01-01, and must be again within ten years."""

import numpy as np
import pytest
from pytest import approx

from rbi_sim.planning.pipeline.next_runs import Interval, cost_until, next_run
from tests.builders import day, iso
from tests.pipeline.lines import FIXED, crack, line


def pipeline(**costs):
    return line(crack("A", 1), **FIXED, costs=costs).pipelines[0]


def interval(booked=None, latest="2036-01-01"):
    return Interval(
        ("cracks",), "", day("2026-01-01"), day(latest), day(booked) if booked else np.inf
    )


def run_for(others, between=None, **costs):
    return next_run(pipeline(**costs), between or interval(), 1, [*map(day, others)], (0, ""))


@pytest.mark.parametrize(
    ("costs", "between", "planned", "why"),
    [
        ({}, interval(), "2036-01-01", "The maximum"),
        ({"dig": 10, "ili": 100}, interval(), "2036-01-01", "The maximum"),
        ({"dig": 100, "ili": 10}, interval(), "2034-01-15", "Running it then"),
        ({"dig": 100, "ili": 10}, interval("2036-01-01"), "2036-01-01", "It is booked"),
        ({}, interval("2036-01-02"), "2036-01-01", "The maximum"),
        ({}, interval(latest="2026-06-01"), "2027-01-01", "The maximum"),
    ],
)
def test_its_date(costs, between, planned, why):
    run = run_for(["2034-01-15"], between, **costs)
    assert (iso(run.planned), run.planned_reason[: len(why)]) == (planned, why)


def test_each_day_needs_the_digs_that_are_due_before_it():
    run = run_for(["2027-03-15", "2026-12-01"], interval(latest="2027-05-20"))
    found = [(iso(when)[5:], digs) for when, digs in zip(run.days, run.digs, strict=True)]
    assert found == [
        ("01-01", 2),
        ("02-01", 2),
        ("03-01", 2),
        ("03-15", 2),
        ("04-01", 3),
        ("05-01", 3),
        ("05-20", 3),
    ]


def test_the_cost_a_year_is_since_the_last_run():
    days = np.array([day("2030-01-01"), day("2026-01-01")])
    total, a_year = cost_until(pipeline(dig=10, ili=100), interval(), days, np.array([2, 0]))
    assert (total.tolist(), a_year.tolist()) == ([120, 100], approx([30, 36_525]))
