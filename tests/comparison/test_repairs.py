"""The replacements and repairs that every strategy makes. The dates are worked out by hand."""

import numpy as np
import pytest

from rbi_sim.comparison.repairs import brought_forward, repairs
from rbi_sim.planning.plant.judging.targets import Limits
from rbi_sim.simulation.plant import engine
from tests.assets import test_tanks
from tests.builders import day, event, inspection, listed, scenario, steps, vessel, worn

STOPS = ["2029-04-01", "2033-04-01"]
MAY_STOP = {"costs": {"unplanned_shutdown": 1e5}}


def made(components, inspections=(), events=(), since=None, **settings):
    plant = scenario(components, inspections, events, **settings).plant
    since = since and np.full(len(plant), day(since))
    return listed(repairs(engine.baseline(plant), Limits.of(plant), since))


@pytest.mark.parametrize(
    ("settings", "dates"),
    [
        ({}, ["2031-01-02"]),
        ({"planning": {"margin": 30}}, ["2030-12-03"]),
        ({"planning": {"campaigns": ["2030-06-03", "2031-06-02"]}}, ["2030-06-03"]),
        ({"turnarounds": STOPS}, ["2029-04-01"]),
        ({"turnarounds": STOPS} | MAY_STOP, ["2029-04-01"]),
        ({"turnarounds": STOPS[1:]}, ["2033-04-01"]),
        ({"turnarounds": STOPS[1:]} | MAY_STOP, ["2031-01-02"]),
        ({"turnarounds": [{"date": STOPS[0], "unit": "Other"}, STOPS[1]]}, ["2033-04-01"]),
        ({"turnarounds": ["2038-01-01"]}, []),
        ({"plan_date": "2031-01-02"}, ["2031-01-02"]),
        ({"plan_date": "2031-01-01"}, []),
        ({"rbi_date": "2032-01-01", "planning": {"lead_time": 30}}, ["2032-01-31"]),
        ({"since": "2032-03-01"}, ["2032-03-01"]),
        ({"targets": {"min_thickness": False}}, ["2031-01-02"]),
        ({"targets": {"min_thickness": 5}}, ["2035-01-02"]),
        (
            {"targets": {"min_thickness": 9.5}, "plan_date": "2030-01-01"},
            ["2027-01-01", "2029-01-01"],
        ),
        ({"targets": {"min_thickness": 10}}, []),
        ({"events": [event("2030-01-01", "replace")]}, []),
        ({"events": [event("2031-01-02", "replace")]}, []),
        ({"events": [event("2032-01-01", "replace")]}, ["2031-01-02"]),
        ({"events": [event("2033-04-01", "replace")], "turnarounds": STOPS[1:]}, []),
    ],
)
def test_a_wall_is_replaced_at_its_last_chance(settings, dates):
    assert made(worn(), **settings) == [f"0 {when} replace" for when in dates]


def test_each_new_wall_is_replaced_in_its_turn():
    """At 1 mm a year a wall lasts 1,461 days, and is too thin on the next."""
    fast = worn(1, component="fast", start_date="2025-01-01")
    assert made([worn(0.01, component="slow"), worn(), fast]) == [
        "1 2031-01-02 replace",
        "2 2029-01-02 replace",
        "2 2033-01-03 replace",
    ]


def test_a_new_wall_is_not_replaced_in_the_stop_that_fitted_it():
    fast = worn(2, start_date="2029-04-01")
    assert made(fast, turnarounds=[*STOPS, "2033-04-02"]) == [
        "0 2033-04-01 replace",
        "0 2033-04-02 replace",
    ]


def test_a_tank_bottom_is_patched_where_that_is_on_offer():
    for more, action in ((test_tanks.PATCHES, "patch"), ({}, "replace")):
        found = made(test_tanks.BOTTOM | more, units="US")
        assert found[0].endswith(action)


@pytest.mark.parametrize(
    ("settings", "dates"),
    [
        ({}, ["2027-01-01"]),
        ({"planning": {"lead_time": 10}}, ["2027-01-11"]),
        ({"since": "2028-02-01"}, ["2028-02-01"]),
        ({"turnarounds": STOPS, "targets": {"df": 10}}, ["2029-04-01"]),
        ({"turnarounds": STOPS, "targets": {"df": 10}} | MAY_STOP, ["2027-01-01"]),
        ({"turnarounds": STOPS, "targets": {"df": 6000}} | MAY_STOP, ["2029-04-01"]),
        ({"turnarounds": ["2037-01-01"]}, ["2037-01-01"]),
        ({"turnarounds": ["2037-01-02"]}, []),
        ({"events": [event("2035-01-01", "repair")]}, []),
        ({"events": [event("2037-01-01", "repair")]}, []),
    ],
)
def test_cracks_are_repaired_at_the_first_chance(settings, dates):
    cracked = vessel(amine_susceptibility="low", ssc_susceptibility="low")
    found = [inspection("2026-01-01", name, "B", finding="cracks") for name in ("amine", "ssc")]
    assert made(cracked, found, **settings) == [f"0 {when} repair" for when in dates]


def test_cracks_that_will_be_found_are_repaired_after_that():
    found = [inspection("2030-05-05", "amine", "B", finding="cracks")]
    assert made(vessel(amine_susceptibility="low"), found) == ["0 2030-05-05 repair"]


def test_a_part_that_is_replaced_no_later_needs_no_repair():
    parts = [worn(component=name, amine_susceptibility="low") for name in ("V-1", "V-2")]
    parts[1]["corrosion_rate"] = 0.2  # too thin from 2035
    found = [
        inspection("2026-01-01", "amine", "B", p["component"], finding="cracks") for p in parts
    ]
    assert made(parts, found, turnarounds=STOPS) == [
        "0 2029-04-01 replace",
        "1 2029-04-01 repair",
        "1 2033-04-01 replace",
    ]


def test_only_the_first_later_replacement_of_a_plan_is_the_one_brought_forward():
    plan = steps(
        "0 2035-01-01 replace",
        "0 2032-01-01 replace",
        "0 2028-01-01 replace",
        "0 2031-01-01 thinning B",
        "1 2033-01-01 replace",
        "2 2033-01-01 replace",
    )
    by_rule = steps("0 2030-01-01 replace", "1 2030-01-01 repair", "2 2033-01-01 replace")
    assert listed(plan[brought_forward(plan, by_rule)]) == [
        "0 2032-01-01 replace",
        "2 2033-01-01 replace",
    ]


@pytest.mark.parametrize(
    ("stop", "when"),
    [("2028-01-02", "2028-01-02"), ("2028-01-03", "2027-01-01"), ("2038-01-01", "2027-01-01")],
)
def test_the_unit_stops_for_cracks_only_if_they_pass_a_target_before_the_turnaround(stop, when):
    """Their DF is on its target on 2028-01-01, and over it the day after."""
    part = vessel(ssc_susceptibility="low", start_date="2024-01-01", target_df=100 * 4**1.1)
    found = [inspection("2026-01-01", "ssc", "B", finding="cracks")]
    assert made(part, found, turnarounds=[stop], **MAY_STOP) == [f"0 {when} repair"]
