"""The dates that each rule of thumb gives, worked out by hand."""

import numpy as np
import pytest

from rbi_sim.comparison.interval_rules import by_rule
from rbi_sim.planning.plant.judging.targets import Limits
from rbi_sim.scenario.settings.strategies import Rule
from rbi_sim.simulation.plant import engine
from tests.assets import test_tanks
from tests.builders import day, event, inspection, listed, reading, scenario, vessel, worn

SLOW = worn(0.01)
SEEN = [inspection("2026-01-01", "thinning", "C")]
COSTS = {"A": 12000, "B": 5000, "C": 2000}


def planned(
    rule,
    components,
    inspections=(),
    events=(),
    readings=(),
    only="thinning",
    since=None,
    **settings,
):
    plant = scenario(components, inspections, events, readings, **{"costs": COSTS} | settings).plant
    since = since and np.full(len(plant), day(since))
    rule = Rule.model_validate({"grade": "B"} | rule)
    return listed(by_rule(engine.baseline(plant), Limits.of(plant), since, rule, only.split()))


def dates(found):
    return " ".join(line.split()[1] for line in found)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"inspections": SEEN}, "2030-01-01 2034-01-01"),
        ({}, "2027-01-01 2031-01-01 2035-01-01"),
        ({"plan_date": "2035-01-01"}, "2027-01-01 2031-01-01 2035-01-01"),
        ({"plan_date": "2034-12-31"}, "2027-01-01 2031-01-01"),
        ({"since": "2029-06-01"}, "2029-06-01 2033-06-01"),
        ({"since": "2037-01-01"}, "2037-01-01"),
        ({"since": "2037-01-02"}, ""),
        ({"inspections": SEEN, "planning": {"margin": 10}}, "2029-12-22 2033-12-12"),
        ({"inspections": SEEN, "events": [event("2029-06-01", "replace")]}, "2033-06-01"),
        (
            {"inspections": SEEN, "planning": {"dates": ["2028-03-01", "2033-03-01"]}},
            "2028-03-01 2033-03-01",
        ),
        ({"inspections": SEEN, "planning": {"min_interval": 5}}, "2031-01-01 2036-01-01"),
        (
            {"inspections": [*SEEN, inspection("2030-06-01", "thinning", "C")]},
            "2029-06-01 2034-06-01",
        ),
        ({"costs": {"A": 1}}, ""),
    ],
)
def test_every_four_years(given, expected):
    assert dates(planned({"kind": "fixed_interval", "interval": 4}, SLOW, **given)) == expected


def test_only_what_is_in_service_and_assessed_is_inspected():
    later = worn(0.01, component="later", start_date="2030-07-01")
    sound = vessel(component="sound", amine_susceptibility="low")
    ended = [event("2030-01-01", "service_change", "sound", amine_susceptibility="none")]
    cleared = [inspection("2032-06-01", "amine", "A", "sound")]
    found = planned(
        {"kind": "fixed_interval", "interval": 4},
        [later, sound],
        cleared,
        ended,
        only="thinning amine",
    )
    assert found == ["0 2034-07-01 thinning B", "1 2027-01-01 amine B", "1 2031-01-01 amine B"]


def test_each_turnaround_of_its_own_unit_that_leaves_min_interval():
    parts = [SLOW | {"unit": "North"}, SLOW | {"component": "V-2", "unit": "South"}]
    stops = [
        "2033-04-01",
        {"date": "2029-04-01", "unit": "North"},
        "2030-04-01",
        "2030-10-01",
        "2026-06-01",
    ]
    assert planned({"kind": "turnaround"}, parts, turnarounds=stops) == [
        "0 2029-04-01 thinning B",
        "0 2030-04-01 thinning B",
        "0 2033-04-01 thinning B",
        "1 2030-04-01 thinning B",
        "1 2033-04-01 thinning B",
    ]


def test_half_life_counts_from_the_last_inspection_and_not_the_last_reading():
    """8.5 mm in 2027 lasts 12 years more, so each inspection halves the time to 2039."""
    part = worn(0.125, 7)
    read = [reading("2019-01-01", 9.5)]
    found = planned(
        {"kind": "half_life", "cap": 20},
        part,
        [inspection("2023-01-01", "thinning", "C")],
        readings=read,
    )
    assert dates(found) == "2031-01-01 2035-01-01 2037-01-01"


def test_half_life_takes_the_likeliest_damage_state():
    """With state 2 the likeliest, a life of 48 years from 2015 is 24."""
    prior = {"prior": {"low": [0.2, 0.7, 0.1]}}
    found = planned({"kind": "half_life", "cap": 20}, worn(0.0625, 7), overrides=prior)
    assert dates(found) == "2027-01-01 2033-01-01 2036-01-01"


def test_half_life_gives_cracking_the_cap():
    part = worn(0.125, 7, amine_susceptibility="low")
    assert (
        dates(planned({"kind": "half_life", "cap": 7}, part, only="amine"))
        == "2027-01-01 2034-01-01"
    )


def test_the_code_reads_at_half_life_and_looks_at_the_rest_with_the_cheapest_grade():
    part = worn(0.125, 7, amine_susceptibility="low")
    past = [
        inspection("2023-01-01", "thinning", "B", measured_thickness=9.0),
        inspection("2024-03-01", "external_corrosion", "C"),
        inspection("2021-05-01", "amine", "C"),
    ]
    found = planned({"kind": "code_interval"}, part, past, only="thinning amine external_corrosion")
    assert found == [
        "0 2029-03-01 external_corrosion C",
        "0 2031-01-01 thinning B",
        "0 2031-05-01 amine C",
        "0 2034-03-01 external_corrosion C",
        "0 2035-01-01 thinning B",
        "0 2037-01-01 thinning B",
    ]


@pytest.mark.parametrize(
    ("piping_class", "read", "seen"),
    [
        ("1", "2031-01-01 2036-01-01", "2031-01-01 2036-01-01"),
        ("3", "2036-01-01", "2036-01-01"),
        ("4", "2036-01-01", "2031-01-01 2036-01-01"),
    ],
)
def test_the_code_caps_piping_by_its_class_and_class_4_as_a_vessel(piping_class, read, seen):
    pipe = SLOW | {
        "component_type": "PIPE-8",
        "piping_class": piping_class,
        "start_date": "2026-01-01",
    }
    for only, expected in (("thinning", read), ("external_corrosion", seen)):
        assert dates(planned({"kind": "code_interval"}, pipe, only=only)) == expected


def test_a_tank_bottom_has_no_external_inspection():
    found = planned(
        {"kind": "code_interval"}, test_tanks.BOTTOM, only="thinning external_corrosion", units="US"
    )
    assert found[0] == "0 2027-01-01 thinning B"
    assert all("thinning" in line for line in found)
