"""What is put to an engineer, for walls whose remedies can be worked out by hand."""

import numpy as np
import pytest
from pytest import approx

import rbi_sim
from tests.builders import event, inspection, reading, rows, scenario, vessel, worn

NAN, END = np.nan, {"plan_date": "2035-01-01"}


def decided(part, **settings):
    return rbi_sim.plan(scenario(part, **END | settings)).decisions


def test_a_wall_that_reaches_its_minimum():
    table = decided([worn(0.01, component="sound"), worn()])
    assert rows(table, "component date cause mechanism wall_to_restore rate_cut") == [
        approx(("V-1", "2031-01-02", "wall_loss", "thinning", 1, 0.5))
    ]
    assert rows(table, "finding options") == [
        (
            "The wall reaches its minimum of 6 mm",
            "Measure it. To last to the plan date: restore 1 mm of wall; or cut the "
            "corrosion rate from now by 50 %; "
            "or cut the pressure by 17 %; or replace it",
        )
    ]


@pytest.mark.parametrize(("pressure", "cut"), [(1.6, 1 - 4 / 6), (0.5, NAN)])
def test_a_thin_wall_has_no_cut_in_rate_and_one_in_pressure_only_if_that_sets_its_minimum(
    pressure, cut
):
    table = decided(
        worn(0.1, pressure=pressure, external_corrosion_rate=0.2), rbi_date="2031-01-01"
    )
    assert rows(table, "mechanism wall_to_restore rate_cut pressure_cut") == [
        approx(("external_corrosion", 2, NAN, cut), nan_ok=True)
    ]
    assert table["finding"][0] == "The wall is already under its minimum of 6 mm"


def test_the_remedy_is_for_the_location_that_falls_furthest():
    read = [
        reading("2023-01-01", 8, "a"),
        reading("2023-01-01", 8.4, "b", min_thickness=7),
        reading("2023-01-01", 9.9, "c"),
    ]
    assert rows(decided(worn(), readings=read), "date location wall_to_restore rate_cut") == [
        approx(("2028-08-08", "b", 1.6, 0.8))
    ]


def test_a_wall_that_is_replaced_late_need_last_only_until_then():
    ((finding, options, wall),) = rows(
        decided(worn(), costs={"replace": 9}, turnarounds=["2033-01-01"]),
        "finding options wall_to_restore",
    )
    assert finding.endswith("The plan puts it right on 2033-01-01, 730 days late")
    assert options.startswith("Measure it. To last to its renewal on 2033-01-01: restore 0.5 mm")
    assert options.endswith("replace it sooner, in a stop or an added turnaround")
    assert wall == approx(0.25 * 730 / 365.25)


def test_cracks_and_htha_are_dated_from_when_they_are_there():
    parts = [
        vessel(component="hot"),
        vessel(amine_susceptibility="low", cost_repair=5, target_df=3000),
    ]
    table = decided(
        parts,
        inspections=[inspection("2020-01-01", "amine", "B", finding="cracks")],
        events=[event("2029-01-01", "service_change", "hot", htha_susceptibility="low")],
        planning={"lead_time": 30},
    )
    assert rows(table, "component date cause") == [
        ("V-1", "2027-01-01", "unrepaired_cracks"),
        ("hot", "2029-01-01", "htha"),
    ]
    assert table["finding"][0].endswith(
        "(Amine cracking). The plan puts it right on 2027-01-31, 30 days late"
    )


@pytest.mark.parametrize(
    ("target", "cut", "words"),
    [
        ({"area_risk": 0.5 * 3.06e-5 * 100}, 0.975, "A consequence 98 % lower"),
        ({"area_risk": 3.06e-4}, 0.995, "over 99 % lower"),
        ({"df": 5}, NAN, None),
    ],
)
def test_the_cut_in_consequence_that_would_hold_a_risk(target, cut, words):
    table = decided(vessel(fatigue_df=20, cof_area=100), targets=target)
    assert table["consequence_cut"].tolist() == approx([cut], nan_ok=True)
    assert words in table["options"][0] if words else "lower would" not in table["options"][0]


def test_what_each_safeguard_would_do_is_what_an_assessment_with_it_gives():
    part = vessel(
        fatigue_df=20,
        fluid="c3_c4",
        phase="liquid",
        fluid_mass=5000,
        inventory_mass=1e5,
        operating_temperature=30,
    )
    before, after = (
        rbi_sim.assess(scenario(part | own)).table["cof_area"][0]
        for own in ({}, {"mitigation": "deluge"})
    )
    assert (
        f"{round(100 * (1 - after / before))} % with deluge"
        in decided(part, targets={"area_risk": 1e-3})["options"][0]
    )
