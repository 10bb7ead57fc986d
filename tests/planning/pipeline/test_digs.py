"""Which anomaly sets a joint's date, and what sets the next run's."""

import numpy as np
import pytest

import rbi_sim
from rbi_sim.planning.simulate import holds_unplanned
from tests.builders import rows, said, scenario, worn
from tests.pipeline.corroded import corroded, pit
from tests.pipeline.lines import FIXED, SIZED, crack, line


def test_digs_due_at_once_come_in_order_of_the_pressure_that_they_allow():
    found = rbi_sim.forecast(
        corroded([pit("deep", 81, 10), pit("weak", 79, 900, at=20), pit("weaker", 81, 900, at=30)])
    )
    assert rows(found.digs, "feature") == ["weaker", "weak", "deep"]
    assert np.all(np.diff(found.digs["interim_pressure"]) > 0)


def test_the_deepest_of_equal_anomalies_names_the_dig_and_any_rule_makes_it_required():
    cracks = [
        *crack("six", 6, joint="1"),
        *crack("seven", 7, joint="1"),
        *crack("mild", 1, joint="1"),
    ]
    assert rows(rbi_sim.forecast(line(cracks, **FIXED)).digs, "crack required") == [("seven", True)]


@pytest.mark.parametrize(("booked", "count"), [("2028-12-31", 0), ("2029-01-01", 1)])
def test_a_booked_run_spares_a_dig_that_is_not_due_before_it(booked, count):
    found = rbi_sim.forecast(line(crack("A", 3.2), [{"date": booked, "event": "ili"}], **FIXED))
    assert (len(found.digs), rows(found.pipelines, "next_ili_with_all_digs")) == (count, [booked])


@pytest.mark.parametrize(
    ("given", "why"),
    [
        (
            lambda: line(crack("A", 1), **FIXED | {"growth_rate": 0.01}),
            "the maximum interval of 10 years",
        ),
        (
            lambda: line(crack("A", 3.2), **SIZED, rules={"life_share": 0.9}),
            "the 5th-percentile life of crack A",
        ),
        (
            lambda: line(crack("A", 3.2), **SIZED, rules={"life_share": 0.9, "target_pof": 1e-3}),
            "the POF target",
        ),
        (
            lambda: corroded([pit("P", 62.4)], sizing_tolerance="10 %", metal_loss={"rate": 0.4}),
            "the life, allowing for sizing error, of metal loss P",
        ),
    ],
)
def test_what_sets_the_next_run(given, why):
    assert rbi_sim.forecast(given()).pipelines["next_ili_set_by"].item() == why


def test_a_dig_for_the_pof_target_names_the_crack_that_is_likeliest_to_fail():
    cracks = [*crack("mild", 2, joint="1"), *crack("worse", 3.2, joint="1")]
    found = rbi_sim.forecast(
        line(cracks, **SIZED, rules={"life_share": 0.9, "target_pof": 1e-3})
    ).digs
    assert rows(found, "crack required") == [("worse", False)]
    assert (
        found["reason"][0].startswith("It adds most to a POF")
        and found["chance_before_ili"][0] > 0.99
    )


def test_a_dig_that_only_near_neutral_cracking_needs_is_marked():
    cracks = [*crack("A", 2), *crack("deep", 4.5)]
    found = rbi_sim.forecast(
        line(cracks, model="auto", samples=200, fatigue_coefficient=0, rules={"max_interval": 5})
    )
    assert rows(found.digs, "crack near_neutral_only") == [("deep", False), ("A", True)]
    assert said(found, "1 of 2 digs are needed only if") == {"L"}


def test_what_holds_with_no_work_at_all():
    slow = FIXED | {"growth_rate": 0.01, "rules": {"max_interval": 12}}
    given = [
        line(crack("A", 1), **slow),
        line(crack("A", 5), **slow),
        scenario(worn(0.01)),
        scenario(worn()),
    ]
    assert [*map(holds_unplanned, given)] == [True, False, True, False]
