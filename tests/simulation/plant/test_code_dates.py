"""Each date is from API 510, 570 or 653, for a wall that was new on 2015-01-01."""

import pytest

import rbi_sim
from tests.builders import assessed, event, inspection, iso, reading, scenario, vessel, worn

SLOW, OUTSIDE = worn(0.01), {"external_corrosion_rate": 0.01}
TANK = {"inside_diameter": 20_000, "fill_height": 10, "pressure": None, "specific_gravity": 1}
BOTTOM, COURSE = (worn(0.01, component_type=kind, **TANK) for kind in ("TANKBOTTOM", "COURSE-1"))


def due(component, *inspections, events=(), on=None):
    row = assessed(component, inspections, events, on)
    return iso(row["code_due_date"]), iso(row["code_external_due_date"])


def seen(when, grade="B", mechanism="thinning", **more):
    return inspection(when, mechanism, grade, **more)


@pytest.mark.parametrize(
    ("done", "expected"),
    [
        ([], "2025-01-01"),
        ([seen("2020-01-01")], "2025-01-01"),
        ([seen("2027-01-01")], "2025-01-01"),
        ([seen("2020-01-01", measured_thickness=9.95)], "2030-01-01"),
        ([seen("2020-01-01", "D", measured_thickness=9.95)], "2030-01-01"),
        ([seen("2027-01-02", "D")], "2037-01-02"),
        ([seen("2027-01-02", "E")], "2025-01-01"),
        ([seen("2027-01-02", "B", "external_corrosion")], "2025-01-01"),
    ],
)
def test_only_a_reading_or_a_coming_inspection_moves_the_next_reading(done, expected):
    assert due(SLOW | OUTSIDE, *done, on="2028-01-01")[0] == expected


def test_a_wall_that_is_assessed_outside_alone_is_read_there():
    bare = SLOW | OUTSIDE | {"corrosion_rate": None}
    coming = seen("2028-01-01", "C", "external_corrosion")
    assert due(bare, coming, on="2029-01-01") == ("2038-01-01", "2033-01-01")
    assert due(bare, seen("2028-01-01", "C"), on="2029-01-01") == ("2025-01-01", "2020-01-01")


@pytest.mark.parametrize(("grade", "expected"), [("C", "2030-01-01"), ("E", "2025-01-01")])
def test_where_no_wall_loss_is_assessed_an_inspection_is_enough(grade, expected):
    assert due(vessel(amine_susceptibility="low"), seen("2020-01-01", grade))[0] == expected


@pytest.mark.parametrize(("grade", "expected"), [("D", "2028-01-01"), ("E", "2020-01-01")])
def test_any_credited_external_inspection_sets_the_next(grade, expected):
    assert due(SLOW | OUTSIDE, seen("2023-01-01", grade, "external_corrosion"))[1] == expected


def test_a_replacement_starts_both_intervals_again():
    assert due(SLOW, events=[event("2024-01-01", "replace")]) == ("2034-01-01", "2029-01-01")


def test_half_of_the_life_that_was_left_at_the_reading_counts():
    assert due(worn(), seen("2023-01-01", measured_thickness=8))[0] == "2027-01-01"


@pytest.mark.parametrize(
    ("changes", "done", "expected"),
    [
        ({}, [], "2025-01-01"),
        ({"release_barrier": "api650"}, [], "2035-01-01"),
        ({}, [seen("2020-01-01", "C")], "2040-01-01"),
        ({"release_barrier": "api650"}, [seen("2020-01-01", "C")], "2050-01-01"),
        ({}, [seen("2020-01-01", "D")], "2025-01-01"),
        ({}, [seen("2027-06-01", "D")], "2047-06-01"),
        ({"corrosion_rate": 0.25}, [seen("2023-01-01", measured_thickness=8)], "2031-01-01"),
    ],
)
def test_a_bottom_is_entered_by_its_safeguards_and_then_by_its_life(changes, done, expected):
    assert due(BOTTOM | changes, *done, on="2028-01-01") == (expected, "")


def test_a_reading_alone_is_no_entry():
    plant = scenario(BOTTOM, readings=[reading("2020-01-01", 9.95)])
    assert iso(rbi_sim.assess(plant).table["code_due_date"][0]) == "2025-01-01"


@pytest.mark.parametrize(
    ("rate", "read", "expected"),
    [
        (0.01, None, ("2020-01-01", "2020-01-01")),
        (0.01, 9.92, ("2038-01-01", "2028-01-01")),
        (0.25, 8, ("2027-01-01", "2025-01-01")),
        (0.5, 6, ("2023-01-01", "2024-01-01")),
    ],
)
def test_a_course_is_read_at_half_its_life_and_looked_at_after_a_quarter(rate, read, expected):
    done = [
        seen("2023-01-01", measured_thickness=read),
        seen("2023-01-01", "C", "external_corrosion"),
    ]
    course = COURSE | {"corrosion_rate": rate, "external_corrosion_rate": 0}
    assert due(course, *done * bool(read)) == expected


def test_a_tank_changes_no_date_of_a_drum_beside_it():
    rows = [SLOW, BOTTOM | {"component": "T-1"}, COURSE | {"component": "T-2"}]
    table = rbi_sim.assess(scenario(rows)).table
    assert [*map(iso, table["code_due_date"])] == ["2025-01-01", "2025-01-01", "2020-01-01"]
    assert [*map(iso, table["code_external_due_date"])] == ["2020-01-01", "", "2020-01-01"]
