"""The expected values are from a separate calculation of API RP 581 Part 5, Section 4."""

from datetime import date

import pandas as pd
import pytest

import rbi_sim
from rbi_sim.constants import M2_PER_FT2
from tests.builders import TODAY, event, inspection, said, scenario, years_on

SITE = {
    "component": "V-1",
    "material": "carbon_steel",
    "api653_maintained": "yes",
    "settlement": "acceptable",
    "environmental_sensitivity": "medium",
    "leaves_dike": 0.2,
    "stays_on_site": 0.5,
    "stays_on_land": 0.8,
    "production_cost": 20_000,
    "equipment_cost": 100,
    "population_density": 0.00001,
    "injury_cost": 2e6,
}


def tank(kind, plate, feet, fill, fluid, age, **more):
    """In US units."""
    size = {"thickness": plate, "inside_diameter": feet * 12, "fill_height": fill}
    return (
        SITE | size | {"component_type": kind, "fluid": fluid, "start_date": years_on(-age)} | more
    )


ESTIMATED = {"corrosion_service": "tank_bottom", "tank_drainage": "good"}
BOTTOM = tank("TANKBOTTOM", 0.25, 120, 40, "c9_c12", 15, **ESTIMATED) | {
    "operating_temperature": 90,
    "tank_pad": "sand",
    "soil_resistivity": 3000,
    "wet_product": "no",
    "subsoil": "silt",
    "groundwater_depth": 10,
}
LINED = tank("TANKBOTTOM", 0.3125, 60, 30, "c13_c16", 14, **ESTIMATED) | {
    "operating_temperature": 160,
    "tank_pad": "limestone",
    "cathodic_protection": "partial",
    "wet_product": "yes",
    "steam_coil": "yes",
    "thinning_type": "local",
    "liner_type": "organic_high",
    "liner_life": 10,
    "liner_condition": "good",
    "api653_maintained": "no",
    "settlement": "not_evaluated",
    "subsoil": "fine_sand",
    "groundwater_depth": 100,
}
COURSE = tank("COURSE-1", 0.5, 120, 40, "c6_c8", 20, corrosion_rate=0.003) | {
    "yield_strength": 36_000,
    "tensile_strength": 58_000,
    "joint_efficiency": 1,
    "specific_gravity": 0.75,
    "operating_temperature": 80,
}
# The row, its inspections, (t_min, wall, DF), the costs, the two areas, and the intervals.
CASES = {
    "estimated, on silt": (
        BOTTOM, [], (0.1, 0.13825, 277.44), (5464.8, 102_493, 794_106, 902_064), None, (10, None)
    ),
    "over a barrier": (
        tank("TANKBOTTOM", 0.25, 200, 48, "c17_c25", 20, corrosion_rate=0.007)
        | {"corrosion_allowance": 0.125, "release_barrier": "api650"}
        | {"subsoil": "coarse_sand", "groundwater_depth": 50},
        [(-10, "B", None), (-3, "D", None)],
        (0.05, 0.11, 21.571), (6315.8, 102_493, 446_113, 554_922), None, (None, None),
    ),
    "lined": (
        LINED, [], (0.1, 0.22254, 868.37), (5105.8, 102_493, 74.334e6, 74.442e6), None, (15, None)
    ),
    "an edge on concrete": (
        tank("TANKBOTEDGE", 0.375, 150, 45, "c9_c12", 22, corrosion_rate=0.008)
        | {"min_thickness": 0.17, "release_barrier": "other", "tank_pad": "concrete"}
        | {"subsoil": "gravel", "groundwater_depth": 20},
        [(-10, "A", 0.29)],
        (0.17, 0.21, 33), (5734.1, 102_493, 244_964, 353_191), None, (15, None),
    ),
    "a first course": (
        COURSE, [(-5, "C", None)],
        (0.36677, 0.44, 96.694), (7532.5, 153_607, 52_837, 424_764), (1332.2, 3878.6), (None, None),
    ),
    "riveted, of unknown steel": (
        tank("COURSE-4", 0.25, 80, 40, "c17_c25", 15, corrosion_rate=0.002, course_height=8)
        | {"riveted": "yes", "joint_efficiency": 0.75, "specific_gravity": 0.9}
        | {"operating_temperature": 100, "h2s_fraction": 0.01, "mitigation": "foam"},
        [], (0.17829, 0.22, 1117.6), (7532.5, 70_500, 31_111, 458_750), (104.82, 16_956), (5, 5),
    ),
    "methanol": (
        tank("COURSE-3", 0.25, 60, 36, "methanol", 18, corrosion_rate=0.006, course_height=8)
        | {"yield_strength": 38_000, "tensile_strength": 70_000, "joint_efficiency": 0.85}
        | {"operating_temperature": 70},
        [(-8, "B", 0.2)],
        (0.1, 0.152, 312.4), (7532.5, 186_976, 34_410, 540_087), (2115.7, 4979.8), (8.333, 4.167),
    ),
}  # fmt: skip


def made(row, inspections=(), events=(), **settings):
    return scenario(row, inspections, events, units="US", **settings)


@pytest.mark.parametrize("name", CASES)
def test_check_values(name):
    row, looks, (minimum, wall, df), costs, areas, intervals = CASES[name]
    rows = [inspection(years_on(y), "thinning", g, measured_thickness=t) for y, g, t in looks]
    result = rbi_sim.assess(made(row, rows))
    found, hole = result.table.iloc[0], result.consequence.iloc[0]
    assert found["min_thickness"] / 25.4 == pytest.approx(minimum, rel=5e-5)
    # The ages are whole years, and a date can be up to half a day from one.
    assert found["expected_thickness"] / 25.4 == pytest.approx(wall, abs=2e-5)
    assert found["df_total"] == pytest.approx(df, rel=5e-4)
    parts = hole[["repair_loss", "production_loss", "cleanup_loss", "cof_financial"]]
    assert list(parts) == pytest.approx(costs, rel=5e-5)
    if areas:
        assert list(hole[["damage_area", "injury_area"]] / M2_PER_FT2) == pytest.approx(
            areas, rel=5e-5
        )
    else:
        assert found[["cof_area", "cof_safety"]].isna().all()
    since = years_on(looks[0][0]) if looks else row["start_date"], row["start_date"]
    for column, day, years in zip(
        ("code_due_date", "code_external_due_date"), since, intervals, strict=True
    ):
        if years:
            assert found[column] == pd.Timestamp(day) + pd.DateOffset(months=round(12 * years))


def test_the_minimums_of_a_published_inspection_report():
    rows = [
        tank(f"COURSE-{n}", 0.375, 52, 40, None, 30, component=f"C{n}", corrosion_rate=0.001)
        | {"course_height": 95 / 12, "specific_gravity": 1, "joint_efficiency": 0.7}
        for n in range(1, 6)
    ]
    found = rbi_sim.assess(made(rows)).table["min_thickness"] / 25.4
    assert list(found) == pytest.approx([0.319, 0.254, 0.172, 0.113, 0.100], abs=0.001)


def test_the_printed_seepage_limit_is_shown_and_can_be_restored():
    restored = made(BOTTOM, overrides={"constants": {"seepage_limit": 1.408e-8}})
    cost = rbi_sim.assess(restored).table["cof_financial"].iloc[0]
    assert cost == pytest.approx(122_000, rel=0.005)
    steps = rbi_sim.explain(made(BOTTOM), "V-1").steps.set_index("item")["value"]
    assert steps["cof_financial with the seepage limit as printed"] == pytest.approx(cost)
    assert steps["Base DF"] == pytest.approx(277.44, rel=5e-4)


def test_a_row_with_no_tank_column_keeps_its_df_and_is_told_what_to_add():
    steel = {"yield_strength": 30_000, "tensile_strength": 55_000, "joint_efficiency": 1}
    row = steel | {"component": "V-1", "start_date": years_on(-15), "corrosion_rate": 0.00745}
    row |= {"thickness": 0.25, "min_thickness": 0.1, "allowable_stress": 20_000}
    old, drum = (rbi_sim.assess(made(row | {"component_type": t})) for t in ("TANKBOTTOM", "DRUM"))
    assert old.table["df_total"].iloc[0] == drum.table["df_total"].iloc[0]
    assert said(old, "give api653_maintained") == {"V-1"}


def test_the_underside_goes_on_corroding_beneath_a_liner():
    row = rbi_sim.assess(made(LINED), years_on(-9)).table.iloc[0]
    assert row["expected_thickness"] / 25.4 == pytest.approx(0.3125 - 5 * 0.006006, abs=2e-5)
    assert row["remaining_life"] == pytest.approx(5 + (0.2125 - 0.06006) / 0.007475, abs=0.01)


def test_a_second_a_does_nothing_and_a_patch_does():
    first = inspection(years_on(-5), "thinning", "A")
    second = inspection(TODAY, "thinning", "A")
    patch = event(TODAY, "patch", measured_thickness=0.2)
    once, twice, patched = (
        rbi_sim.assess(made(BOTTOM, *work)).table["df_total"].iloc[0]
        for work in ([[first]], [[first, second]], [[first, second], [patch]])
    )
    assert once == twice
    assert patched == pytest.approx(1)  # Table 4.3 at A_rt 0.2


def test_a_patch_is_refused_on_a_course():
    with pytest.raises(rbi_sim.InputError, match='row 2, column "event"'):
        made(COURSE, events=[event(TODAY, "patch", measured_thickness=0.45)])


def test_a_bottom_takes_the_lower_grade_of_its_two_sides():
    work = {"component": "V-1", "date": years_on(-1), "mechanism": "thinning"}
    rows = [work | {"technique": "floor_scan", "coverage": 0.95}]
    rows.append(work | {"technique": "holiday", "coverage": 0.6})
    assert said(rbi_sim.assess(made(BOTTOM, rows)), "graded C") == {"V-1"}


ENTRY = {"equipment": "T-1", "cost_entry": 100_000, "entry_days": 30, "outage_cost": 1000}
PATCHES = {"patch_thickness": 0.21, "cost_patch": 40_000, "cost_replace": 900_000}
PRICES = {"costs": {"A": 12_000, "B": 5000, "C": 2000}, "plan_date": date(2047, 1, 1)}


def test_a_patched_bottom_comes_true():
    row = BOTTOM | ENTRY | PATCHES
    first = made(row, targets={"df": 300, "code_interval": True}, **PRICES)
    plan = rbi_sim.plan(first)
    work = plan.actions
    looks, patches = (work[work["action"] == name] for name in ("inspect", "patch"))
    assert plan.holds
    assert len(patches) and set(patches["date"]) <= set(looks["date"])
    assert work["days_out"].sum() == 30 * work["date"].nunique()
    assert work["access_cost"].sum() == 130_000 * work["date"].nunique()
    later = first.with_changes(
        rbi_date=date(2047, 1, 1),
        inspections=looks[["component", "date", "mechanism", "effectiveness"]].assign(
            measured_thickness=looks["expected_reading"] / 25.4
        ),
        events=patches[["component", "date"]].assign(event="patch", measured_thickness=0.21),
    )
    forecast = plan.simulation.timeline["df_total"].iloc[-1]
    assert rbi_sim.assess(later).table["df_total"].iloc[0] == pytest.approx(forecast, rel=1e-6)


def test_a_bottom_and_a_course_share_one_entry_outside_any_turnaround():
    young = BOTTOM | ENTRY | {"start_date": years_on(-7), "corrosion_rate": 0.003}
    course = COURSE | {"component": "C-1", "equipment": "T-1", "target_max_interval": 25}
    settings = {"costs": {"A": 12_000}, "turnarounds": [date(2028, 4, 3)]}
    plan = rbi_sim.plan(made([young | {"target_max_interval": 10}, course], **settings))
    assert list(plan.actions["date"]) == [pd.Timestamp(years_on(-7)) + pd.DateOffset(years=10)] * 2
    assert plan.cost == 2 * 12_000 + 130_000


def test_a_course_is_held_to_api_653():
    row, looks = CASES["methanol"][0], [inspection(years_on(-1), "external_corrosion", "C")]
    looks.append(inspection(years_on(-8), "thinning", "B", measured_thickness=0.2))
    settings = PRICES | {"plan_date": date(2033, 1, 1), "targets": {"code_interval": True}}
    plan = rbi_sim.plan(made(row, looks, **settings))
    assert plan.holds
    first = plan.actions.groupby("mechanism")["date"].min()
    assert abs(first["thinning"].date() - years_on(-8 + 8.333)).days <= 2
    # That reading leaves 8.33 years, and the outside is due after a quarter of them.
    assert abs(first["external_corrosion"].date() - years_on(-1 + 8.333 / 4)).days <= 2


def test_a_past_d_is_no_internal_inspection():
    row = next(iter(CASES.values()))[0]

    def due(*grades):
        looks = [inspection("2026-03-01", "thinning", grade) for grade in grades]
        return rbi_sim.assess(made(row, looks)).table["code_due_date"].item()

    assert due("D") == due() < due("C")
