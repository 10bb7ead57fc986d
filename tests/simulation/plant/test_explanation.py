"""Each step that `explain` shows of a component, against the same step worked by hand."""

from math import sqrt

import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from tests.builders import event, inspection, reading, scenario, vessel, worn
from tests.reference import VESSEL_LOAD, posterior, wall_df


def told(component, *inspections, events=(), on=None, plan=None, **settings):
    plant = scenario(component, inspections, events, **settings)
    return rbi_sim.explain(plant, "V-1", on, plan=plan).steps


def part(steps, section, column="value"):
    """With "both", the text and the source."""
    own = steps[steps["section"] == section]
    values = zip(own["text"], own["source"], strict=True) if column == "both" else own[column]
    return dict(zip(own["item"], values, strict=True))


def holds(found, expected):
    assert {name: found.get(name) for name in expected} == approx(expected)


def test_wall_loss_from_the_last_reading_to_the_df():
    read = [reading("2019-01-01", 9.6), reading("2023-01-01", 8.4)]
    steps = told(
        vessel(corrosion_rate=0.1), inspection("2023-01-01", "thinning", "B"), readings=read
    )
    lost, ratio, df = 0.8 / 8.4, VESSEL_LOAD / 8.4, wall_df(0.8, 8.4, grades="B")
    expected = {
        "Last known thickness t_rdi": 8.4,
        "Time since then age_tk": 4,
        "Long-term rate": 0.2,
        "Short-term rate": 0.3,
        "Rate used": 0.2,
        "Expected loss since then": 0.8,
        "Wall loss fraction A_rt": lost,
        "Strength ratio SR": ratio,
        "Base DF": df,
        "DF, thinning": max(df, 0.1),
    }
    for state, (factor, prior) in enumerate(((1, 0.5), (2, 0.3), (4, 0.2))):
        gone = factor * lost
        spread = sqrt((0.2 * gone) ** 2 + (0.2 * (1 - gone)) ** 2 + (0.05 * ratio) ** 2)
        expected[f"β, state {state + 1}"] = (1 - gone - ratio) / spread
        expected[f"Prior, state {state + 1}"] = prior
        expected[f"Posterior, state {state + 1}"] = posterior("low", "B")[state]
    holds(part(steps, "Thinning"), expected)
    sources = {
        "Rate used": "measured",
        "Last known thickness t_rdi": "on 2023-01-01",
        "DF, thinning": "Equation 2.20",
    }
    holds(part(steps, "Thinning", "source"), sources | {"Protected until": None})


def test_with_no_reading_no_measured_rate_is_shown():
    found = part(told(worn()), "Thinning", "source")
    holds(
        found, {"Rate used": "as above", "Long-term rate": None, "Unprotected since at least": None}
    )


@pytest.mark.parametrize(
    ("on", "label"),
    [("2022-12-31", "Protected until"), ("2023-01-01", "Unprotected since at least")],
)
def test_a_liner_and_a_coating_say_when_they_end(on, label):
    barriers = {
        "liner_type": "glass",
        "liner_life": 8,
        "liner_condition": "good",
        "coating_life": 8,
    }
    steps = told(worn(external_corrosion_rate=0.1, **barriers), on=on)
    assert part(steps, "Thinning", "both")[label] == ("2023-01-01", "Equations 2.11 and 2.12")
    outside = part(steps, "Atmospheric corrosion", "both")
    assert outside[label] == ("2023-01-01", "Equation 2.D.18")
    assert (outside["Base DF"][1], outside["DF, external_corrosion"][1]) == ("Equation 2.D.13", "")


def test_cladding_that_does_not_wear_has_no_end():
    found = part(told(worn(cladding_thickness=2, cladding_rate=0)), "Thinning", "text")
    assert found["Protected until"] == "no end"


def test_the_history_has_each_step_so_far_and_where_it_came_from():
    found = inspection("2021-01-01", "amine", "B", finding="cracks_repaired")
    plan = pd.DataFrame([inspection(f"{year}-01-01", "thinning", "C") for year in (2028, 2031)])
    parts = [worn(component="V-0"), worn(amine_susceptibility="low")]
    read = [reading("2019-01-01", 9, "top", "V-0"), reading("2019-01-01", 9, "boot")]
    steps = told(parts, found, readings=read, plan=plan, on="2030-01-01")
    assert part(steps, "History", "both") == {
        "2015-01-01": ("start", "the components table, row 3"),
        "2019-01-01": ("reading, thinning, 9 mm, at boot", "the readings table, row 3"),
        "2021-01-01": ("inspect, amine, B, cracks repaired", "the inspections table, row 2"),
        "2028-01-01": ("inspect, thinning, C", "the plan"),
    }


def test_before_its_start_it_has_only_a_df_of_zero():
    assert told(worn(), on="2014-12-31")[["item", "value"]].to_numpy().tolist() == [["Total DF", 0]]


def test_the_life_is_that_of_the_worst_location_with_its_own_minimum():
    read = [
        reading("2023-01-01", 8.4, "fast"),
        reading("2023-01-01", 9.2, "tight", min_thickness=8.4),
        reading("2023-01-01", 9.2, "plain"),
    ]
    steps = told(worn(0.1), readings=read)
    expected = {
        "Minimum wall": 8.4,
        "Expected reading, thinning": 8.8,
        "Expected thickness": 8.8,
        "Remaining life": 4,
    }
    holds(part(steps, "Remaining life"), expected)
    life = part(steps, "Remaining life", "both")
    assert life["Location"] == ("tight", "of 3, it has the least life")
    assert life["min_thickness"][1] == 'the readings table, row 3, column "min_thickness"'
    assert life["Code due date"] == ("2027-01-01", "API 510 or 570: half the life, up to a cap")
    assert part(steps, "Thinning", "both")["Location"] == ("fast", "of 3, it has the largest DF")


def test_cracking_from_its_severity_to_the_df():
    done = [inspection(f"{2021 + n}-01-01", "amine", grade) for n, grade in enumerate("BCC")]
    steps = told(vessel(amine_susceptibility="high"), *done)
    expected = {"Severity index S_VI": 1000, "Base DF": 40, "Age": 4, "Escalated DF": 40 * 4**1.1}
    holds(part(steps, "Amine cracking"), expected | {"DF reached in the earlier service": None})
    found = part(steps, "Amine cracking", "both")
    assert found["Inspections credited"] == ("1 B, 2 C", "since 2015-01-01")
    assert found["Equivalent to"][0] == "2 B"
    assert found["Age"][1] == "since the start or the last clean A, B or C"
    assert (found["Severity index S_VI"][1], found["Escalated DF"][1]) == (
        "Table 2.C.1.2",
        "Equation 2.C.1",
    )
    assert "Remaining life" not in set(steps["section"])


def test_external_cracking_leaves_out_the_time_coated():
    steps = told(
        vessel(material="austenitic", external_clscc_susceptibility="high", coating_life=8)
    )
    found = part(steps, "External chloride cracking", "both")
    assert found["Age"] == ("4 yr", "since the start or the last clean A, B or C, less time coated")
    assert (found["Severity index S_VI"][1], found["Escalated DF"][1]) == (
        "Table 2.D.1.2",
        "Equation 2.D.32",
    )


@pytest.mark.parametrize(
    ("finding", "more"), [("cracks", ", and are unrepaired"), ("cracks_repaired", "")]
)
def test_cracks_that_were_found_are_given_as_the_reason(finding, more):
    steps = told(
        vessel(amine_susceptibility="low"), inspection("2023-01-01", "amine", "B", finding=finding)
    )
    assert part(steps, "Amine cracking", "both")["Susceptibility"] == (
        "high",
        f"cracks were found{more}",
    )


def test_what_an_earlier_service_did_is_shown():
    milder = event(
        "2023-01-01", "service_change", amine_susceptibility="none", htha_susceptibility="none"
    )
    steps = told(
        vessel(amine_susceptibility="medium", htha_susceptibility="medium"), events=[milder]
    )
    assert part(steps, "Amine cracking")["DF reached in the earlier service"] == approx(
        100 * 8**1.1
    )
    assert (
        part(steps, "Amine cracking", "source")["DF reached in the earlier service"]
        == "on 2023-01-01"
    )
    holds(
        part(steps, "High-temperature hydrogen attack"),
        {"DF of damage seen or already done": 2000, "DF, htha": 2000},
    )


def test_embrittlement_is_carried_over_from_the_service_that_caused_it():
    hot = vessel(material="austenitic", sigma_content="high", critical_exposure_temperature=20)
    cooled = event("2023-01-01", "service_change", sigma_content="none")
    for events, carried in (([], False), ([cooled], True)):
        found = part(told(hot, events=events), "Sigma-phase embrittlement", "text")
        assert ("Carried over" in found) == carried
        assert found["sigma_content"] == "high"


def test_the_total_the_pof_and_each_risk():
    dfs = {"thinning_df": 30, "cui_df": 20, "amine_df": 5}
    own = vessel(**dfs, cof_area=100, cof_financial=2e6, cof_safety=0.5)
    steps, pof = told(own, management_factor=2), 55 * 2 * 3.06e-5
    expected = {
        "df_thinning": 30,
        "df_external": 20,
        "df_cracking": 5,
        "Total DF": 55,
        "Generic failure frequency": 3.06e-5,
        "Management factor F_MS": 2,
        "POF": pof,
        "Area risk": 100 * pof,
        "Financial risk": 2e6 * pof,
        "Safety risk": 0.5 * pof,
    }
    holds(part(steps, "Total"), expected)
    assert part(steps, "Total", "source")["Total DF"] == "Equation 2.3"
    assert part(steps, "Thinning", "both")["DF"] == ("30", "supplied")
    local = part(told(vessel(**dfs, thinning_type="local")), "Total", "both")
    assert local["Total DF"] == ("35", "Equation 2.2: thinning and external damage are both local")
    assert not {"Area risk", "Financial risk", "Safety risk"} & local.keys()


def test_inputs_are_shown_as_they_were_written_and_derived_ones_say_from_what():
    pipe = worn(
        None, component_type="Pipe", nps=6, schedule="40", thickness=None, inside_diameter=None
    )
    outside = {
        "external_driver": "severe",
        "water_pooling": "yes",
        "soil_interface": "no",
        "coating_life": 2,
    }
    outside |= {"coating_date": "2016-01-01", "temperature_profile": "70% at 100 °C; 30% at 25 °C"}
    steps = told(pipe | outside | {"min_thickness": 3})
    derived = part(steps, "Derived values", "both")
    assert list(derived)[:2] == ["nps", "schedule"]
    assert derived["thickness"][1].startswith("from ")
    expected = {"water_pooling": "yes", "soil_interface": "no", "coating_date": "2016-01-01"}
    found = part(steps, "Atmospheric corrosion", "text")
    holds(found, expected | {"temperature_profile": "70% at 100 °C; 30% at 25 °C"})
    assert "Derived values" not in set(told(worn())["section"])


def test_a_bottom_has_the_steps_of_part_5():
    bottom = worn(
        0.1, component_type="TANKBOTTOM", fill_height=10, pressure=None, soil_side_rate=0.05
    )
    lined = {
        "liner_type": "glass",
        "liner_life": 8,
        "liner_condition": "good",
        "corrosion_allowance": 4,
    }
    steps = told(bottom | lined, inspection("2020-01-01", "thinning", "D"))
    expected = {
        "Rate under the liner": 0.05,
        "Plate that is left": 9.2,
        "t_min + CA": 10,
        "Wall loss fraction A_rt": 0.08,
    }
    holds(part(steps, "Thinning"), expected | {"Base DF": 1 + 2 * 0.6, "Strength ratio SR": None})
    found = part(steps, "Thinning", "both")
    assert (found["Best inspection"], found["t_min + CA"][1]) == (("D", "since 2015-01-01"), "")
    assert found["DF, thinning"][1] == "the base DF times the factors above, and at least 0.1"
    assert part(steps, "Remaining life", "source")["Code due date"] == "API 653"
    plain = part(told(bottom), "Thinning", "source")
    holds(plain, {"t_min + CA": "the plate as built (our reading)", "Rate under the liner": None})


def test_the_consequence_and_the_estimate_are_those_of_the_assessment():
    fluid = {"fluid": "c3_c4", "phase": "liquid", "fluid_mass": 5000, "operating_temperature": 30}
    water = {"corrosion_service": "sulfuric", "acid_concentration": 98, "velocity": 0.5}
    parts = [
        vessel(component="V-0", **fluid) | {"fluid_mass": 50},
        vessel(**fluid, **water, production_cost=1e4),
    ]
    found, steps = rbi_sim.assess(scenario(parts)), told(parts)
    holes = found.consequence[found.consequence["component"] == "V-1"]
    assert holes["hole"].tolist() == ["small", "medium", "large", "rupture"]
    assert holes["weight"].tolist() == approx([n / 30.6 for n in (8, 20, 2, 0.6)])
    for hole in holes.to_dict("records"):
        section = f"Consequence, {hole['hole']} hole"
        holds(
            part(steps, section),
            {name: hole[name] for name in ("release_rate", "fire_damage_area")},
        )
        assert part(steps, section, "text")["instantaneous"] == (
            "yes" if hole["instantaneous"] else "no"
        )
    total = part(steps, "Consequence, all holes")
    assert total["damage_area"] == approx(holes["weight"] @ holes["fire_damage_area"])
    assert not any(map(pd.isna, total.values()))
    assert part(steps, "Consequence, all holes", "source")["repair_loss"] == "Table 4.15"
    estimate = part(steps, "Estimated rate, sulfuric")["Estimated rate"]
    assert estimate == found.table["estimated_rate"][1] > 0
