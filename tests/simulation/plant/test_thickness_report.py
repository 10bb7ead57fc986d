import pytest
from pytest import approx

import rbi_sim
from tests.builders import reading, rows, said, scenario, worn
from tests.reference import wall_df

BOTH = worn(0.1, external_corrosion_rate=0.05, external_type="local")


def locations(component, *readings, **settings):
    return rbi_sim.assess(scenario(component, readings=readings, **settings)).locations


@pytest.mark.parametrize(
    ("outside_on", "expected"),
    [
        ("2019-01-01", ("thinning", 9.2, "2023-01-01", 0.1, 8.8)),
        ("2023-01-01", ("thinning", 9.2, "2023-01-01", 0.1, 8.8)),
        ("2027-01-01", ("external_corrosion", 8.2, "2027-01-01", 0.05, 8.2)),
    ],
)
def test_a_location_shows_the_surface_that_was_read_last(outside_on, expected):
    wall = 10 - 0.15 * (int(outside_on[:4]) - 2015)
    outside = reading(outside_on, wall, "a", mechanism="external_corrosion")
    table = locations(BOTH, reading("2023-01-01", 9.2, "a"), outside)
    columns = "mechanism measured_thickness read_on corrosion_rate expected_reading"
    assert rows(table, columns) == [approx(expected)]
    assert rows(table, "expected_thickness remaining_life") == [approx((8.2, 2.2 / 0.15))]


def test_each_surface_has_its_own_df():
    (row,) = rows(locations(BOTH, reading("2023-01-01", 9.2, "a")), "df_thinning df_external")
    load = 140 * 0.85 / (357.5 * 0.85 * 1.1) * 6
    assert row == approx((wall_df(0.4, 9.2, load=load), wall_df(0.6, load=load)))


def test_a_wall_that_is_assessed_outside_alone_shows_that_surface():
    outside = reading("2023-01-01", 9.6, "a", mechanism="external_corrosion")
    table = locations(BOTH | {"corrosion_rate": None}, outside)
    assert rows(table, "mechanism df_thinning") == [("external_corrosion", 0)]


def test_only_a_wall_that_is_named_or_read_is_listed_and_none_is_under_zero():
    parts = [worn(3, component=name) for name in ("read", "unread")]
    table = locations(parts, reading("2016-01-01", 7, component="read"))
    assert rows(table, "component governs expected_reading") == [("read", True, 0)]


def test_a_rate_that_must_come_from_readings_is_unknown_until_they_give_one():
    readings = [
        reading("2023-01-01", 9, "once"),
        reading("2019-01-01", 9, "twice"),
        reading("2023-01-01", 9, "twice"),
    ]
    found = rbi_sim.assess(scenario(worn(None, thickness=None), readings=readings))
    assert found.locations["remaining_life"].map(str).tolist() == ["nan", "inf"]
    (subject,) = said(found, "none can be measured yet")
    assert "once" in subject
