"""High-temperature hydrogen attack (2.E.2)."""

import pytest

from tests.damage.cases import at, check, check_needs, seen

CHARGED = at(600) | {"hydrogen_pressure [psi]": 500}


@pytest.mark.parametrize("material", ["carbon_steel", "c_half_mo"])
def test_plain_steel_is_high_over_350_f_and_50_psia(material):
    cases = [
        (at(350), 0),
        (at(350.1), 5000),
        ({"hydrogen_pressure [psi]": 50}, 0),
        ({"hydrogen_pressure [psi]": 50.1}, 5000),
        ({"htha_curve_temperature [F]": 900}, 5000),
    ]
    check("df_htha", cases, CHARGED | {"material": material}, decimals=2)


def test_cr_mo_steel_goes_by_its_margin_under_the_curve():
    # The margins are differences: 50 °F is 27.8 °C, not 10 °C.
    margins = {-20: 5000, 0: 5000, 0.1: 2000, 30: 2000, 50: 2000, 50.1: 100, 100: 100, 100.1: 0}
    cases = [(at(851 - margin), df) for margin, df in margins.items()]
    cases += [(at(851) | {"hydrogen_pressure [psi]": 50}, 0)]
    alloy = {"material": "low_alloy", "htha_curve_temperature [F]": 851}
    check("df_htha", cases, CHARGED | alloy, decimals=2)


def test_screening_history_and_assignment():
    assigned = {"none": 0, "low": 100, "medium": 2000, "high": 5000}
    cases = [
        *[({"htha_susceptibility": level}, df) for level, df in assigned.items()],
        ({"htha_susceptibility": "low", "material": "low_alloy"}, 100),
        ({"material": "austenitic"}, 0),
        (at(200, htha_damage="none"), 0),
        (at(200, htha_damage="observed"), 5000),
        (at(200, htha_damage="replaced_in_kind"), 5000),
        ({"htha_susceptibility": "low", "htha_damage": "observed"}, 5000),
        ({"inspections": seen("htha", "AAA")}, 5000),
    ]
    check("df_htha", cases, CHARGED)


def test_missing_inputs_are_named():
    needed = {
        "material": "low_alloy",
        "operating_temperature": 400,
        "hydrogen_pressure": 5,
        "htha_curve_temperature": 450,
    }
    check_needs(needed, *needed)
