"""A row's own word wins, whatever is set for the plant, its unit or its equipment."""

import random
from datetime import date

import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from tests.builders import TODAY, reading, rows_of, said

LINE = {"component": "L-1", "equipment": "E", "unit": "U", "start_date": date(2010, 1, 1)}
LINE |= {"pressure": 2, "design_temperature": 100, "operating_temperature": 60}
# For each subject: the ways in which a row may settle it, and values that contradict them all.
SUBJECTS = {
    "steel": (
        [{"specification": "A335 P11"}, {"material": "A106 Gr B"}],
        [
            {"specification": "A312 TP316L"},
            {"material": "A312 TP304"},
            {"material": "austenitic"},
            {"yield_strength": 400, "tensile_strength": 900},
            {"joint_efficiency": 0.6},
        ],
    ),
    "size": (
        [
            {"nps": 6, "schedule": "40", "component_type": "Pipe"},
            {"nps": 4, "schedule": "80"},
            {"thickness": 9, "outside_diameter": 168.3, "component_type": "Pipe"},
            {"thickness": 9, "inside_diameter": 150, "component_type": "Pipe"},
        ],
        [
            {"thickness": 30},
            {"schedule": "160"},
            {"nps": 20},
            {"inside_diameter": 900},
            {"outside_diameter": 1000},
            {"component_type": "DRUM"},
        ],
    ),
    "minimum": (
        [{"corrosion_allowance": 2}, {"min_thickness": 4, "allowable_stress": 130}],
        [{"min_thickness": 1}],
    ),
    "rate": (
        [{"corrosion_rate": 0.2}, {"corrosion_service": "hcl", "ph": 6, "alloy": "carbon_steel"}],
        [{"corrosion_rate": 0.001}],
    ),
    "insulation": (
        [{"insulation_type": "mineral_wool", "external_driver": "mild"}],
        [{"insulated": False}, {"external_corrosion_rate": 0}],
    ),
    "consequence": (
        [{"cof_area": 70}, {"fluid": "c3_c4", "phase": "liquid", "volume": 2, "liquid_fill": 1}],
        [{"cof_area": 1}, {"fluid_mass": 1}],
    ),
}
RESULTS = "component_type|^df_|^cof_area|remaining_life|corrosion_rate|thickness|^pof"


def load(row, equipment=None, surveyed=None, **settings):
    tables = [pd.DataFrame([row])]
    tables += [pd.DataFrame([{"equipment": "E"} | equipment])] if equipment else []
    if surveyed is not None:
        settings["readings"] = pd.DataFrame([reading(TODAY, 6.5, "1", "L-1", **surveyed)])
    return rbi_sim.Scenario.from_frames(tables, rbi_date=TODAY, units="SI", **settings)


def results(loaded):
    return rows_of(loaded).filter(regex=RESULTS)


@pytest.mark.parametrize("seed", range(40))
def test_nothing_later_overrules_what_a_row_types_or_implies(seed):
    pick, row = random.Random(seed).choice, dict(LINE)
    later = {"equipment": {}, "unit": {}, "plant": {}}
    for name, (ways, contradictions) in SUBJECTS.items():
        row |= (way := pick(ways))
        if name == "rate" and "alloy" in way:
            row = {k: v for k, v in row.items() if k != "material"} | {"specification": "A106 B"}
        for cells in later.values():
            cells |= pick(contradictions) if "cof_area" not in way else {"cof_area": 1}
    found = load(row, later["equipment"], by_unit={"U": later["unit"]}, defaults=later["plant"])
    pd.testing.assert_frame_equal(results(found), results(load(row)))


PIPE = LINE | {"nps": 6, "schedule": "40", "specification": "A106 B", "corrosion_rate": 0.1}
OVERRIDES = [
    ({"material": "A335 P11"}, {"specification": "A335 P11"}),
    ({"specification": "A335 P11"},) * 2,
    ({"schedule": "80"},) * 2,
    ({"thickness": 9},) * 2,
    ({"min_thickness": 5},) * 2,
    ({"corrosion_rate": 0.3},) * 2,
]
# The same cells as `PIPE` implies, typed into each source that an override must overrule.
TYPED = {"material": "carbon_steel", "thickness": 7.11}


@pytest.mark.parametrize(("override", "as_typed"), OVERRIDES)
@pytest.mark.parametrize("source", ["row", "equipment", "readings", "unit", "plant"])
@pytest.mark.parametrize("name", ["L-1", "E"])
def test_an_override_that_is_listed_is_used(override, as_typed, source, name):
    cells = {source: TYPED | ({"min_thickness": 3} if "min_thickness" in override else {})}
    found = load(
        PIPE | cells.get("row", {}),
        cells.get("equipment"),
        cells.get("readings", {}),
        by_unit={"U": cells.get("unit", {})},
        defaults=cells.get("plant", {}),
        by_component={name: override},
    )
    assert said(found, "is set by [by_component]") == {"L-1"}
    pd.testing.assert_frame_equal(results(found), results(load(PIPE | as_typed, surveyed={})))


def test_a_units_value_still_fills_what_the_row_does_not_give():
    row = PIPE | {"specification": "Our own steel", "schedule": ""}
    unit = {"thickness": 8, "material": "carbon_steel", "yield_strength": 200}
    plant = {"thickness": 20, "yield_strength": 300, "tensile_strength": 400, "joint_efficiency": 1}
    configs = (loaded := load(row, by_unit={"U": unit}, defaults=plant)).plant.configs
    assert [configs[name][0] for name in plant] == approx([8, 200, 400, 1])
    assert said(loaded, "yield_strength is empty, and is taken from [by_unit]") == {"L-1"}
