"""What the crew is told of each job."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from rbi_sim.planning.plant.tables import jobs
from rbi_sim.scenario.plant.steps import Steps
from rbi_sim.simulation.plant import engine
from tests.builders import event, inspection, reading, rows, scenario, steps, worn

NAN = np.nan
READ = [
    reading("2019-01-01", 9.6, "slow"),
    reading("2019-01-01", 9.2, "fast"),
    reading("2023-01-01", 8.4, "fast"),
]
PARTS = [worn(0.1, component="V-0"), worn(0.1)]


def test_a_job_is_numbered_among_all_of_its_kind_in_the_components_life():
    done = [inspection(when, "thinning", "C") for when in ("2020-01-01", "2031-01-01")]
    plant = scenario(PARTS, done, [event("2021-01-01", "recoat", coating_life=5)]).plant
    work = steps(
        "1 2033-01-01 thinning B",
        "1 2029-01-01 thinning C",
        "1 2029-01-01 recoat",
        "1 2029-01-01 replace",
        "0 2029-01-01 thinning C",
    )
    assert jobs.job_names(plant, work).tolist() == [
        "V-1/thinning/4",
        "V-1/thinning/2",
        "V-1/recoat/2",
        "V-1/replace/1",
        "V-0/thinning/1",
    ]


@pytest.mark.parametrize(
    ("part", "settings", "case", "entered"),
    [
        ({}, {}, "general", False),
        ({"thinning_type": "local"}, {}, "local", False),
        ({}, {"turnarounds": ["2030-01-01"], "shutdown": {"B": True}}, "general", True),
        ({}, {"turnarounds": ["2030-01-01"], "shutdown": {"B": False}}, "general", None),
        ({"component_type": "TANKBOTTOM"}, {}, "tank_bottom", False),
        ({"component_type": "COURSE-1"}, {}, "tank", False),
    ],
)
def test_the_scope_is_that_of_the_damage_and_the_way_in(part, settings, case, entered):
    plant = scenario(worn(**part), **settings).plant
    found = jobs.scopes(
        engine.baseline(plant),
        steps("0 2030-01-01 thinning B", "0 2030-01-01 thinning E", "0 2030-01-01 replace"),
    )
    assert found == [
        plant.grades.scope("thinning", case, "B", entered),
        "",
        "Replace in kind, and record the wall as built.",
    ]


@pytest.mark.parametrize(("rate", "stays_on"), [(0, True), (0.1, False)])
def test_insulation_stays_on_where_no_cui_is_expected(rate, stays_on):
    plant = scenario(worn(insulated="yes", external_corrosion_rate=rate)).plant
    assert (
        "may stay on" in jobs.scopes(engine.baseline(plant), steps("0 2030-01-01 cui B"))[0]
    ) == stays_on


def test_the_expected_reading_is_where_the_least_life_is_left():
    work = steps("0 2031-01-01 thinning C", "1 2031-01-01 thinning C", "1 2031-06-01 recoat")
    wall, location = jobs.expected_readings(
        engine.run(scenario(PARTS, readings=READ).plant, np.arange(2), work)
    )
    assert (wall, location.tolist()) == (approx([8.4, 6.8, NAN], nan_ok=True), ["", "fast", ""])


def forecasts(plant, *lines, work=None):
    visits = steps(*lines)
    table = jobs.location_forecasts(
        plant, replace(visits, row=7 + np.arange(len(visits))), work or Steps.none()
    )
    return rows(
        table.reset_index(), "index location last_reading expected_reading min_thickness call_below"
    )


def test_each_location_has_its_last_reading_and_the_wall_at_which_to_call():
    lines = (
        "1 2035-01-01 thinning C",
        "1 2035-01-01 cui C",
        "0 2027-01-01 thinning C",
        "0 2027-01-01 recoat",
    )
    expected = [(7, "slow", 9.6, 8, 6, 7.75), (7, "fast", 8.4, 6, 6, 6), (9, "", NAN, 8.8, 6, 8.55)]
    assert sorted(forecasts(scenario(PARTS, readings=READ).plant, *lines)) == [
        approx(row, nan_ok=True) for row in sorted(expected)
    ]


def test_a_reading_of_metal_that_has_been_replaced_is_not_the_last():
    plant = scenario(PARTS, readings=READ).plant
    found = forecasts(plant, "1 2035-01-01 thinning C", work=steps("1 2031-01-01 replace"))
    assert sorted(row[1:4] for row in found) == [
        approx(row, nan_ok=True) for row in (("fast", NAN, 9.2), ("slow", NAN, 9.6))
    ]


def test_a_gauge_reads_the_cladding_too():
    plant = scenario(worn(0.1, cladding_thickness=2, cladding_rate=0.1)).plant
    assert forecasts(plant, "0 2027-01-01 thinning C")[0][3:] == approx((8.8, 6.8, 8.55))
