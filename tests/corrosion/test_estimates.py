"""Estimated rates against check values worked out apart from this code, in US units."""

from datetime import date
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import rbi_sim
from tests.builders import event, inspection, messages, said, scenario, vessel

UNITS = {"velocity": "ft/s", "co2_partial_pressure": "psi", "h2s_partial_pressure": "psi"}


def row(service, fahrenheit, **columns):
    stated = {k: f"{v} {UNITS[k]}" if k in UNITS else v for k, v in columns.items()}
    own = {"corrosion_service": service, "operating_temperature": f"{fahrenheit} degF"}
    return vessel(**own | stated, ssc_df=0, hic_h2s_df=0)


def amine(kind, strength, loading, salts, fahrenheit, velocity):
    return row(
        "amine",
        fahrenheit,
        amine_type=kind,
        amine_concentration=strength,
        acid_gas_loading=loading,
        heat_stable_salts=salts,
        velocity=velocity,
        amine_df=0,
    )


def soil(fahrenheit, kind, ohms, protection, coating, **more):
    return row(
        "soil",
        fahrenheit,
        soil_type=kind,
        soil_resistivity=ohms,
        cathodic_protection=protection,
        buried_coating=coating,
        start_date=date(2002, 1, 1),
        **more,
    )


ACID = row("hcl", 150, ph=4.25)
MILD = row("acid_sour_water", 125, ph=5, oxygen=100, velocity=10)
WATER = {"dissolved_solids": 300, "calcium_hardness": 150, "alkalinity": 100, "chloride": 500}
CO2 = {"co2_partial_pressure": 60, "wall_shear": 60, "glycol": 50, "inhibitor_efficiency": 0.8}
CHECKS = [
    (55, ACID),
    (170, row("hcl", 150, alloy="Alloy 400", chloride=7500, oxidants="yes")),
    (40, row("sulfidic_naphthenic", 625, stream_sulfur=1.5, tan=0.3, velocity=20)),
    (150, row("sulfidic", 700, alloy="5Cr", stream_sulfur=1.5, tan=1.1, velocity=120)),
    (25, row("h2s_h2", 650, h2s_in_gas=0.08)),
    (6, row("H2S/H2", 900, alloy="304L", h2s_in_gas=1)),
    (27.5, row("sulfuric", 75.25, acid_concentration=98, velocity=2)),
    (60, row("sulfuric", 104.5, alloy="316", acid_concentration=92.5, velocity=6)),
    (50, row("hf", 130, acid_concentration=90, velocity=6)),
    (35, row("hf", 150, alloy="alloy_400", acid_concentration=80, oxidants="yes")),
    (43.75, row("alkaline_sour_water", 100, nh4hs=10, velocity=20, h2s_partial_pressure=60)),
    (5.4, row("alkaline_sour_water", 100, nh4hs=5, velocity=15, h2s_partial_pressure=40)),
    (54, amine("dea", 35, 0.35, 3, 220, 6)),
    (5, amine("mea", 18, 0.05, 1, 240, 10)),
    (11.5, row("oxidation", 1100)),
    (13, row("oxidation", 1625, alloy="ss304")),
    (2.5, row("acid_sour_water", 150, ph=5.25, oxygen=10, velocity=4)),
    (10, MILD),
    (20.8, row("cooling_water", 120, cooling_system="open", velocity=5, ph=7.5, **WATER)),
    (31.6, row("cooling_water", 70, cooling_system="seawater", velocity=12)),
    (18, soil(140, "clay", 800, "on_potential", "coal_tar_enamel")),
    (33.615, soil(70, "silt", 5000, "none", "mill_pe_tape", coating_overheated="yes")),
    (670.62, row("co2", 140, ph=4.5, co2_partial_pressure=30, wall_shear=19)),
    (168.36, row("co2", 104, ph=5, **CO2)),
]


def assessed(rows, **more):
    return rbi_sim.assess(scenario(rows, **more))


def test_the_check_values():
    found = assessed([own | {"component": f"C{n}"} for n, (_, own) in enumerate(CHECKS)]).table
    for (mpy, own), rate in zip(CHECKS, found["estimated_rate"] / 0.0254, strict=True):
        assert rate == approx(mpy, abs=0.05 if mpy == 31.6 else 0.005), own
    assert found["corrosion_rate"].tolist() == found["estimated_rate"].tolist()


def test_several_services_take_the_highest_and_an_assigned_rate_wins():
    both = row("co2; hcl", 140, ph=4.5, co2_partial_pressure=30, wall_shear=19)
    found = assessed([both, both | {"component": "own", "corrosion_rate": 0.2}]).table
    assert found["estimated_rate"].tolist() == approx([17.034] * 2, abs=1e-3)
    assert found["corrosion_rate"][1] == 0.2


@pytest.mark.parametrize(
    ("own", "words"),
    [
        (row("hcl", 150, ph=8), "the pH is 7 or more"),
        (row("sulfidic", 650, stream_sulfur=0, tan=0, velocity=1), "no sulfur"),
        (row("oxidation", 800), "cooler than 900"),
        (row("oxidation", 1500), "above this alloy's table"),
        (row("sulfuric", 80, acid_concentration=50, velocity=1), "unfit under 62"),
        (row("hcl", 150, ph=4, alloy="cr5"), "no table for it"),
        (row("h2s_h2", 650), "h2s_in_gas"),
        (row("co2", 300, **CO2), "ends at 284"),
        (MILD | {"chloride": 50}, "use the service hcl"),
    ],
)
def test_a_service_with_no_rate_says_why(own, words):
    result = assessed(own)
    assert np.isnan(result.table["estimated_rate"].item()) and words in str(messages(result))


@pytest.mark.parametrize(
    ("own", "words"),
    [
        (row("hcl", 250, ph=5), "above table hcl_steel"),
        (row("hcl", 150, ph=0.5), "unsuitable"),
        (row("oxidation", 1325, alloy="cr12"), "unconfirmed cell"),
        (row("alkaline_sour_water", 99, nh4hs=9, velocity=20, h2s_partial_pressure=20), "25 psia"),
        (row("co2", 104, ph=5, co2_partial_pressure=400, wall_shear=2), "lower than NORSOK"),
    ],
)
def test_a_doubtful_rate_is_warned_of(own, words):
    assert said(assessed(own), words) == {"V-1"}
    assert said(assessed(ACID), words) is None


def test_a_row_with_no_wall_still_loads():
    result = assessed(ACID | {"thickness": None})
    assert said(result, "The estimated rate is not used") == {"V-1"}
    assert "gives no rate" in result.table["flags"].item()


def test_rows_with_different_gaps_all_load():
    rows = [ACID | {"cladding_thickness": 3}, ACID | {"component": "V-2", "pressure": None}]
    assert said(rbi_sim.assess(scenario(rows)), "The estimated rate is not used") == {"V-1", "V-2"}


def read(grade, wall, events=None):
    found = inspection(date(2020, 1, 1), "thinning", grade, measured_thickness=wall)
    own = MILD | {"start_date": date(2010, 1, 1)}
    return assessed(own, inspections=[found], events=events).table.iloc[0]


def test_only_a_good_reading_lowers_an_estimate():
    assert read("A", 9).corrosion_rate == approx(0.1, rel=1e-3)
    assert read("D", 9).corrosion_rate == approx(0.254)
    assert read("A", 10).corrosion_rate == approx(0.025, rel=1e-3)  # the gauge's 0.25 mm


def test_a_new_service_brings_back_the_estimate():
    change = event(date(2025, 1, 1), "service_change", velocity="14 ft/s")
    assert read("A", 9, [change]).corrosion_rate == approx(15 * 0.0254)


def test_a_rate_far_above_the_estimate_is_pointed_out():
    assert "twice the estimate" in read("A", 4)["flags"]
    assert "twice the estimate" not in read("A", 7)["flags"]


def test_a_liner_earns_nothing_against_soil():
    buried = soil(70, "silt", 5000, "none", "bare")
    lined = buried | {"component": "lined", "liner_type": "glass", "thinning_monitoring": "all"}
    assert assessed([buried, lined]).table["df_thinning"].nunique() == 1


def test_an_owner_changes_a_cell(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("own.csv").write_text("group,temperature_f,rate_mpy\ncarbon_steel,925,7\n")
    found = assessed(row("oxidation", 910), own_tables={"oxidation": "own.csv"}).table
    assert found["estimated_rate"].item() == approx(7 * 0.0254)


@pytest.mark.parametrize(("service", "rate"), [("amine", 0.254), ("oxidation", 0)])
def test_a_new_service_with_no_estimate_keeps_the_loss_so_far(service, rate):
    change = event(date(2027, 1, 1), "service_change", corrosion_service=service)
    before, after = (assessed(MILD, events=events).table.iloc[0] for events in (None, [change]))
    assert (after.df_thinning, after.corrosion_rate) == approx((before.df_thinning, rate))


def test_explain_shows_each_services_rate():
    steps = rbi_sim.explain(scenario(ACID), "V-1").steps
    shown = steps.query("section == 'Estimated rate, hcl' and item == 'Estimated rate'")
    assert shown["value"].item() == approx(55 * 0.0254)
