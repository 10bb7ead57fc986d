"""The figures that a dig's reason gives, for an engineer to hold against the listing."""

from datetime import date

import numpy as np
import pytest

import rbi_sim
from rbi_sim.planning.pipeline.reasons import about_a_crack
from tests.builders import day
from tests.pipeline.corroded import burst, corroded, dent, pit, run_of
from tests.pipeline.lines import SIZED, crack, line


def reason(*features, **settings):
    return rbi_sim.forecast(corroded(features, **settings)).digs["reason"].item()


@pytest.mark.parametrize(
    ("chance", "words"),
    [(9e-5, "under 0.01%"), (1e-4, "0.01%"), (0.1234, "12%"), (0.99, "99%"), (0.991, "over 99%")],
)
def test_a_crack_has_its_readings_and_its_chance(chance, words):
    (pipeline,) = line(crack("A", "1-2", 2.5432, ">4"), **SIZED).pipelines
    read = (
        "Readings: 1 to 2 mm in 2018, 2.54 mm in 2022, over 4 mm in 2026 (50% of the "
        "wall at its deepest)"
    )
    assert about_a_crack(pipeline, 0, np.nan, 0) == read
    assert about_a_crack(pipeline, 0, chance, day("2030-01-01")) == (
        f"{read}. Undug, its chance of reaching 70% of the wall before the next ILI, on "
        f"2030-01-01, is {words}"
    )


def test_metal_loss_has_its_size_as_read_and_as_judged():
    found = reason(pit("P", 62.4, 50), sizing_tolerance="10 %", metal_loss={"rate": 0.4})
    assert found.endswith(
        "Readings: 62% in 2026; 50 mm long. Judged at 72% of the wall, with a tolerance of 10%, "
        f"where it fails at {burst(72.4, 50):.2f} MPa. Its life is 4.4 yr"
    )


def test_a_joined_flaw_says_so_and_one_past_its_limit_has_no_life():
    found = reason(
        pit("P", 85), pit("Q", 20, at=5.03), metal_loss={"rate": 0, "interaction_walls": 6}
    )
    assert (
        "Judged at 85% of the wall, as one flaw of 2 features and as deep as the deepest" in found
    )
    assert "tolerance" not in found and "Its life" not in found


@pytest.mark.parametrize(
    ("clock", "words"),
    [
        ("12:00", "it is at 12:00"),
        ("1:35", "it is at 1:35"),
        ("10:05", "it is at 10:05"),
        (None, "it has no clock"),
    ],
)
def test_a_dent_has_its_depth_and_its_clock(clock, words):
    found = reason(dent("D", 6.5, clock), pit("other", 5, at=40))
    assert found == (
        "It is a dent deeper than 6% of the diameter in the top of the pipe: due within 2 yr of "
        f"discovery (49 CFR 192.714(d)). The dent is 6.5% of the diameter, and {words}"
    )


def test_the_rules_other_calls_in_a_joint_are_named():
    found = reason(pit("worst", 90), pit("too", 85, at=7), pit("mild", 10, at=9))
    assert found.endswith("A repair rule also calls for too")


def test_a_feature_that_the_last_run_lacks_says_so():
    runs = [
        run_of([pit("P", 85), pit("Q", 10, at=40)], date(2020, 1, 1)),
        run_of([pit("Q", 10, at=40)]),
    ]
    assert "The last run does not list it" in reason(runs=runs)
