import numpy as np
import pytest
from pytest import approx

import rbi_sim
from rbi_sim.simulation.plant.assessment import governing
from tests.builders import assessed, inspection, reading, said, scenario, vessel, worn

THIN = vessel(corrosion_rate=0.1)
CLAD = worn(0.1, 3) | {"cladding_thickness": 2, "cladding_rate": 0.125}  # It is gone on 2031-01-01.
TANK = {"component_type": "TANKBOTTOM", "inside_diameter": 20_000, "pressure": None}


def read(when, wall):
    return [inspection(when, "thinning", "B", measured_thickness=wall)]


@pytest.mark.parametrize(
    ("dfs", "name"),
    [
        ({}, "none"),
        ({"thinning": 0}, "none"),
        ({"thinning": 0.1, "brittle_fracture": 1, "temper_embrittlement": 1}, "thinning"),
        ({"thinning": 0.1, "brittle_fracture": 1.1}, "brittle_fracture"),
        ({"amine": 5, "thinning": 5}, "thinning"),
        ({"thinning": 5, "cui": 9, "amine": 7}, "cui"),
    ],
)
def test_the_largest_df_that_counts_governs(dfs, name):
    assert governing({own: np.array([df]) for own, df in dfs.items()}, 1).tolist() == [name]


def test_each_risk_is_the_pof_times_its_consequence():
    row = assessed(vessel(thinning_df=50, cof_area=200, cof_financial=3e6, cof_safety=0.4))
    pof = 50 * 3.06e-5
    risks = row[["pof", "area_risk", "financial_risk", "safety_risk"]].tolist()
    assert risks == approx([pof, 200 * pof, 3e6 * pof, 0.4 * pof])
    assert row[["pof_category", "area_category", "financial_category"]].tolist() == [3, "C", "D"]
    assert (row["df_amine"], row["flags"]) == (0, "")


def test_the_matrix_may_be_by_df_and_has_no_column_for_an_unknown_consequence():
    own = vessel(thinning_df=50)
    rows = [assessed(own, management_factor=10, matrix={"probability": by}) for by in ("pof", "df")]
    assert [row["pof_category"] for row in rows] == [4, 3]
    assert rows[0][["area_category", "financial_category"]].tolist() == ["", ""]


def test_one_not_yet_in_service_has_its_own_consequence_and_no_damage():
    rows = [
        THIN | {"cof_area": 1},
        THIN | {"component": "V-2", "start_date": "2030-01-01", "cof_area": 7},
    ]
    row = rbi_sim.assess(scenario(rows)).table.iloc[1]
    assert row[["df_total", "cof_area", "flags"]].tolist() == [0, 7, "not yet in service"]
    assert row[["remaining_life", "expected_thickness", "corrosion_rate"]].isna().all()


@pytest.mark.parametrize(
    ("component", "done", "on", "flags"),
    [
        (THIN, [], None, ""),
        (vessel(), [], None, "no mechanism is assessed"),
        (vessel(amine_susceptibility="none"), [], None, ""),
        (worn(), [], "2030-12-31", ""),
        (worn(), [], "2031-01-02", "the expected wall is at or under its minimum"),
        (THIN, read("2023-01-01", 9.2), None, ""),
        (
            THIN,
            read("2023-01-01", 9.1),
            None,
            "the measured rate is used, being above the assigned one",
        ),
        (THIN, read("2023-01-01", 10.1), "2022-12-31", ""),
        (
            THIN,
            read("2023-01-01", 10.1),
            "2023-01-01",
            "a reading is thicker than the wall known before it",
        ),
        (CLAD, [], "2030-12-31", ""),
        (CLAD, [], "2031-01-02", "the cladding is gone, but the DF still counts it"),
        (CLAD, read("2035-01-01", 7.6), "2036-01-01", ""),
        (worn(0.1) | TANK, [], None, "a tank bottom, assessed without Part 5"),
    ],
)
def test_flags(component, done, on, flags):
    assert assessed(component, done, on=on)["flags"] == flags


def test_a_bottom_that_has_corroded_through_is_warned_of():
    rows = [
        THIN | TANK | {"fill_height": 10, "component": name, "corrosion_rate": rate}
        for name, rate in (("gone", 1), ("sound", 0.1))
    ]
    found = rbi_sim.assess(scenario([*rows, THIN | {"corrosion_rate": 1}]))
    assert said(found, "corroded through") == {"gone"}
    assert not found.table["flags"].str.contains("without Part 5").any()


@pytest.mark.parametrize(
    ("end", "on", "names"),
    [
        ("2030-12-31", None, None),
        ("2031-01-02", None, {"V-1"}),
        ("2030-12-31", "2032-01-01", {"V-1"}),
    ],
)
def test_cladding_that_will_be_gone_by_the_plan_date_is_warned_of(end, on, names):
    assert said(rbi_sim.assess(scenario(CLAD, plan_date=end), on), "cladding is gone") == names


def test_piping_with_no_class_is_said_to_be_of_the_first():
    pipe = THIN | {"component_type": "PIPE-6", "inside_diameter": 150}
    rows = [THIN, pipe | {"component": "P-1"}, pipe | {"component": "P-2", "piping_class": 2}]
    assert said(rbi_sim.assess(scenario(rows)), "piping_class is empty") == {"P-1"}


def test_each_row_gets_its_own_flags():
    rows = [worn(1, component="spent"), vessel(component="bare"), THIN, worn(1, component="too")]
    flags = rbi_sim.assess(scenario(rows)).table["flags"].str.split().str[-1].fillna("")
    assert flags.tolist() == ["minimum", "assessed", "", "minimum"]


def test_the_row_of_a_component_takes_its_rates_from_the_location_with_the_least_life():
    readings = [
        reading(when, wall, name)
        for name, walls in {"a": (9.6, 9.2), "b": (9.6, 8.4)}.items()
        for when, wall in zip(("2019-01-01", "2023-01-01"), walls, strict=True)
    ]
    row = assessed(worn(0.1), readings=readings)
    names = "corrosion_rate long_term_rate short_term_rate expected_thickness remaining_life"
    assert row[names.split()].tolist() == approx([0.2, 0.2, 0.3, 7.6, 8])
    assert row[["governing_location", "min_thickness"]].tolist() == ["b", 6]


def test_a_wall_whose_rate_gives_way_to_a_supplied_df_is_warned_of():
    parts = [
        worn(thinning_df=20),
        worn(None, component="df", thinning_df=20),
        worn(component="rate"),
    ]
    assert said(rbi_sim.assess(scenario(parts)), "takes the place of corrosion_rate") == {"V-1"}
