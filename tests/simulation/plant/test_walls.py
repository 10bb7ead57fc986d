"""What the steps of a component do to its walls, under the liner and coating that they share."""

import pytest
from pytest import approx

import rbi_sim
from tests.builders import assessed, event, inspection, messages, reading, said, scenario, worn

THIN = worn(0.1)
LINED = THIN | {"liner_type": "glass", "liner_life": 8, "liner_condition": "good"}
COATED = worn(None, external_corrosion_rate=0.1, coating_life=8)
BOTTOM = THIN | {"component_type": "TANKBOTTOM", "fill_height": 10, "pressure": None}


def wall(component, *events, on="2035-01-01", **more):
    return assessed(component, events=events, on=on, **more)["expected_thickness"]


def notes(component, *readings, **settings):
    return messages(rbi_sim.assess(scenario(component, readings=readings, **settings)))


def credited(plant, on=None):
    steps = rbi_sim.explain(plant, "V-1", on).steps
    return steps["text"][steps["item"] == "Inspections credited"].item()


@pytest.mark.parametrize(
    ("component", "events", "years_bare"),
    [
        (LINED, [], 12),
        (LINED | {"liner_date": "2011-01-01"}, [], 16),
        (LINED | {"liner_date": "2019-01-01"}, [], 4 + 8),
        (LINED, [event("2023-01-01", "replace")], 4),
        (LINED, [event("2027-01-01", "reline")], 4),
        (LINED, [event("2019-01-01", "service_change", liner_life=16)], 4),
        (COATED, [event("2019-01-01", "service_change", coating_life=16)], 4),
        (COATED | {"recoat_life": 4}, [event("2027-01-01", "recoat")], 4),
        (COATED | {"coating_life": 0}, [event("2019-01-01", "service_change", coating_life=8)], 16),
    ],
)
def test_metal_is_lost_only_while_it_is_bare(component, events, years_bare):
    assert wall(component, *events) == approx(10 - 0.1 * years_bare)


@pytest.mark.parametrize(
    ("change", "rate"),
    [
        ({}, 0.2),
        ({"corrosion_rate": 0.15}, 0.2),
        ({"corrosion_rate": 0.05}, 0.05),
        ({"material": "low_alloy"}, 0.1),
    ],
)
def test_a_like_replacement_in_no_milder_a_service_keeps_the_measured_rate(change, rate):
    replaced = [event("2025-01-01", "replace", **change)]
    row = assessed(THIN, events=replaced, readings=[reading("2023-01-01", 8.4)])
    assert row["corrosion_rate"] == approx(rate)


def test_an_inspection_on_the_day_of_a_replacement_was_of_the_old_part():
    plant = scenario(
        THIN, [inspection("2025-01-01", "thinning", "A")], [event("2025-01-01", "replace")]
    )
    steps = rbi_sim.explain(plant, "V-1").steps.set_index("item")
    assert steps.loc["Inspections credited", ["text", "source"]].tolist() == [
        "none",
        "since 2025-01-02",
    ]


@pytest.mark.parametrize(
    ("when", "grade", "method", "kept"),
    [
        ("2028-01-01", "B", {}, "1 B"),
        ("2028-01-01", "C", {}, "1 A, 1 C"),
        ("2027-01-01", "B", {}, "1 A, 1 B"),
        ("2028-01-01", "B", {"planned_readings": False}, "1 A, 1 B"),
        ("2028-01-01", "B", {"count_earlier_inspections": True}, "1 A, 1 B"),
        ("2028-01-01", "E", {}, "1 A"),
    ],
)
def test_a_coming_inspection_that_reads_the_wall_ends_earlier_credit(when, grade, method, kept):
    done = [inspection("2020-01-01", "thinning", "A"), inspection(when, "thinning", grade)]
    assert credited(scenario(THIN, done, method=method), "2029-01-01") == kept


@pytest.mark.parametrize(("read_on", "kept"), [("2023-01-31", "1 A"), ("2023-02-01", "none")])
def test_a_reading_some_days_after_an_inspection_belongs_to_it(read_on, kept):
    done = [inspection("2023-01-01", "thinning", "A")]
    assert credited(scenario(THIN, done, readings=[reading(read_on, 9.2)])) == kept


@pytest.mark.parametrize(("last", "remarked"), [(8.6, False), (8.5, True)])
def test_a_short_term_rate_is_remarked_on_beyond_reading_error(last, remarked):
    found = notes(THIN, reading("2023-01-01", 9.2), reading("2027-01-01", last))
    assert ("the short-term rate is above" in found) == remarked
    assert "the measured rate is used" in found


@pytest.mark.parametrize(("read", "failed"), [(9.75, False), (9.7, True)])
@pytest.mark.parametrize(
    ("component", "mechanism", "barrier"),
    [(LINED, "thinning", "liner"), (COATED, "external_corrosion", "coating")],
)
def test_loss_under_a_sound_barrier_ends_it(component, mechanism, barrier, read, failed):
    found = [reading("2019-01-01", read, mechanism=mechanism)]
    assert (f"lost under the {barrier}" in notes(component, *found)) == failed
    assert wall(component, readings=found, on="2023-01-01") == approx(read - 0.4 * failed)


def test_more_loss_than_the_time_since_a_liners_life_explains_gives_the_rate_that_would():
    assert "the rate may be 0.25 mm/yr" in notes(LINED, reading("2027-01-01", 9.0))
    twice = reading("2025-01-01", 9.8), reading("2027-01-01", 9.0)
    assert "the rate may be" not in notes(LINED, *twice)


@pytest.mark.parametrize(("plate", "expected"), [(9.5, 9.1), (12, 9.6), (5, 8.0)])
def test_a_patch_goes_up_to_the_plate_as_built(plate, expected):
    patch = event("2031-01-01", "patch", measured_thickness=plate)
    assert wall(BOTTOM, patch) == approx(expected)


def test_a_planned_patch_needs_a_bottom_with_a_patch_thickness(tmp_path):
    (plan := tmp_path / "plan.csv").write_text("component,date,action\nV-1,2031-01-01,patch\n")
    for plate, warned in ((None, {"V-1"}), (9.5, None)):
        found = rbi_sim.simulate(scenario(BOTTOM | {"patch_thickness": plate}), plan)
        assert said(found, "a patch is for a tank bottom") == warned


@pytest.mark.parametrize(("was_assessed", "wall_left"), [(True, 9.2), (False, 9.6)])
def test_a_new_coating_life_counts_from_the_coating_that_is_on(was_assessed, wall_left):
    """Only a surface that was assessed has a coating on record, which a recoat dates."""
    part = (
        THIN
        | {"corrosion_rate": 0, "coating_date": "2019-01-01"}
        | ({"external_corrosion_rate": 0.1} if was_assessed else {})
    )
    recoated = [event("2023-01-01", "recoat", coating_life=4)] * was_assessed
    longer = event("2027-01-01", "service_change", external_corrosion_rate=0.1, coating_life=12)
    assert wall(part, *recoated, longer) == approx(wall_left)
