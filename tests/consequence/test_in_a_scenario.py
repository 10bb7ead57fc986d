"""Worked-out consequences in assessments, plans and explanations."""

from datetime import date
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from tests.builders import event, messages, said, scenario, vessel

# The first check case, whose injury area is 3,967.3 ft².
AREA = 3967.3 * 0.3048**2
GAS = {
    "inside_diameter": "60 in",
    "fluid": "C1-C2",
    "phase": "Vapour",
    "release_pressure": "400 psi",
    "operating_temperature": "100 degF",
    "fluid_mass": "3000 lb",
    "inventory_mass": "40000 lb",
    "detection": "B",
    "isolation": "B",
}


def table(rows, **settings):
    return rbi_sim.assess(scenario(rows, **settings)).table


def test_a_typed_consequence_wins_and_a_missing_price_is_named():
    rows = [vessel(**GAS), vessel(**GAS, cof_area=7) | {"component": "typed"}]
    result = rbi_sim.assess(scenario(rows))
    assert result.table["cof_area"].tolist() == approx([AREA, 7], rel=1e-4)
    assert result.table["cof_financial"][0] == approx(11_242, abs=0.5)
    assert said(result, "leaves out lost production") == {"V-1", "typed"}
    assert said(result, "leaves out cleaning up") is None


def test_a_group_feeds_the_leak():
    grouped = GAS | {"inventory_mass": None, "inventory_group": "G"}
    rows = [vessel(**grouped), vessel(**grouped | {"fluid_mass": "37000 lb"}) | {"component": "B"}]
    assert table(rows)["cof_area"][0] == approx(AREA, rel=1e-4)


def test_a_volume_gives_the_mass():
    row = vessel(
        fluid="water", volume=10, liquid_fill=1, operating_temperature=20, inventory_group="G"
    )
    holes = rbi_sim.assess(scenario(row)).consequence
    assert holes["available_mass"].max() == approx(10 * 62.3 * 16.018463)


def test_a_units_values_come_before_the_plants():
    rows = [vessel(**GAS, unit="Crude"), vessel(**GAS, unit="Coker") | {"component": "B"}]
    found = table(
        rows,
        defaults={"population_density": 0.001},
        by_unit={"crude": {"population_density": 0.002}},
    )
    assert found["cof_safety"].tolist() == approx([0.002 * AREA, 0.001 * AREA], rel=1e-4)
    with pytest.raises(rbi_sim.InputError, match="no unit has this name"):
        table(rows, by_unit={"Crud": {"detection": "A"}})


def test_a_safety_target_is_a_limit_on_the_pof():
    row = vessel(**GAS, corrosion_rate=0.07, population_density=0.001)
    safety, pof = (
        rbi_sim.plan(scenario(row, targets=targets, costs={"A": 9, "B": 5, "C": 2})).actions
        for targets in ({"safety_risk": 1e-3 * 0.001 * AREA}, {"pof": 1e-3})
    )
    assert safety["date"].tolist() == pof["date"].tolist()
    assert safety["reason"].str.contains("Safety risk").any()


def test_a_change_of_service_changes_the_consequence_from_its_date():
    day = date(2030, 6, 1)
    change = event(day, "service_change", h2s_fraction=0.05)
    plant = scenario(vessel(**GAS, corrosion_rate=0.05), events=[change])
    line = rbi_sim.simulate(plant).timeline
    area, later = line["area_risk"] / line["pof"], line["date"] > pd.Timestamp(day)
    assert area.iloc[0] == approx(AREA, rel=1e-4) and (area[later] > 5 * AREA).all()


def test_decisions_say_what_safeguards_would_achieve():
    row = vessel(**GAS, corrosion_rate=0.01)
    found = rbi_sim.plan(scenario(row, targets={"area_risk": 1e-5})).decisions
    assert "20 % with deluge" in found.set_index("cause")["options"]["consequence"]


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"fluid": "Sour crude, desalted"}, "It is not used"),
        ({"fluid": "water", "velocity": "fast"}, "No consequence is worked out"),
        (GAS | {"inventory_mass": 1}, "less than fluid_mass"),
        (GAS | {"fluid": "steam", "phase": "liquid"}, "steam must be gas"),
        (GAS | {"component_type": "COURSE-1"}, "liquefied gas needs a typed"),
    ],
)
def test_a_row_that_cannot_be_worked_out_still_loads(columns, words):
    result = rbi_sim.assess(scenario(vessel() | columns))
    assert result.table["cof_area"].isna().all() and words in str(messages(result))


def test_an_owner_changes_a_table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("own.csv").write_text("mitigation,reduction\ndeluge,0.5\n")
    row, own = vessel(**GAS, mitigation="deluge"), {"mitigation": "own.csv"}
    assert table(row, own_tables=own)["cof_area"].item() == approx(AREA / 2, rel=1e-4)
    assert table(row)["cof_area"].item() == approx(0.8 * AREA, rel=1e-4)
    Path("own.csv").write_text("mitigation,reduction\ndeluge,50\n")
    with pytest.raises(rbi_sim.InputError, match=r"own.csv, row 2.*reduction"):
        table(row, own_tables=own)


def test_explain_shows_each_hole():
    steps = rbi_sim.explain(scenario(vessel(**GAS)), "V-1").steps.set_index(["section", "item"])
    rate = steps.loc[[("Consequence, large hole", "release_rate")], "value"].item()
    assert rate == approx(99.595 * 0.45359237, rel=1e-5)


def test_a_vacuum_releases_nothing():
    result = rbi_sim.assess(scenario(vessel(**GAS | {"release_pressure": "-0.5 bar"})))
    assert result.table["cof_area"].item() == 0 and said(result, "nothing is released") == {"V-1"}
