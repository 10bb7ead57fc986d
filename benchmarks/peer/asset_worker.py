"""Work relief devices, bundles and tanks out with api581-engine, inside its own environment.

Standard input holds the cases of each kind, in our columns and SI units. It prints their figures.
"""

import json
import sys
from typing import Any, get_type_hints

from api581 import DomainError
from api581.api import bundle, prd, tank

Case = dict[str, Any]
MONEY = {"currency": "USD", "cost_basis_year": 2001}
MM_PER_MPY = 0.0254
THEIR_YEAR = 365.24  # days
DRUM = {"small": 8e-6, "medium": 2e-5, "large": 2e-6, "rupture": 6e-7}
TYPES = {"bellows": "balanced_bellows", "pilot": "pilot_operated"}
GRADES = {"A": "highly", "B": "usually", "C": "fairly", "D": "ineffective"}
FLUIDS = {
    "c6_c8": "gasoline",
    "c9_c12": "light_diesel",
    "c13_c16": "heavy_diesel",
    "c17_c25": "fuel_oil",
    "c25_plus": "heavy_fuel_oil",
}
WORDS = {
    "release_barrier": {
        "none": "single_bottom",
        "api650": "rpb_per_api650",
        "other": "rpb_not_per_api650",
    },
    "tank_pad": {
        "salty_soil": "soil_high_salt",
        "limestone": "crushed_limestone",
        "native_soil": "native_soil",
        "sand": "construction_grade_sand",
        "asphalt": "continuous_asphalt",
        "concrete": "continuous_concrete",
        "oil_sand": "oil_sand",
        "clean_sand": "high_resistivity_low_chloride_sand",
    },
    "tank_drainage": {
        "good": "no_storm_water_collects",
        "ponding": "storm_water_collects",
        "flooded": "one_third_frequently_underwater",
    },
    "cathodic_protection": {
        "none": "none",
        "partial": "present_not_per_api651",
        "instant_off": "present_per_api651",
    },
    "settlement": {
        "acceptable": "meets_api653",
        "excessive": "exceeds_api653",
        "not_evaluated": "never_evaluated",
        "none_on_concrete": "concrete_no_settlement",
    },
}


def call(function: Any, **inputs: Any) -> Any:
    model = next(iter(get_type_hints(function).values()))
    return function(model.model_validate(inputs)).outputs


def relief_device(case: Case) -> Case:
    design = TYPES.get(case["device_type"], case["device_type"])
    ratio, found = case["operating_pressure"] / case["set_pressure"], {}
    for curve, mode, results in (
        ("open", "fail_to_open", ("pass", "fail")),
        ("leak", "leak", ("no_leak", "leak")),
    ):
        table = call(
            prd.default_weibull,
            device_type=design,
            failure_mode=mode,
            severity=case[f"{curve}_severity"],
            closed_system_or_flare=case["discharge"] != "atmosphere",
            soft_seated=case["soft_seat"],
        )
        factor = call(
            prd.environment_factor,
            device_type=design,
            failure_mode=mode,
            operating_temperature_k=case["operating_temperature"] + 273.15,
            operating_to_set_pressure_ratio=ratio,
            installed_piping_vibration=case["vibration"],
            pulsating_or_cyclic_service=case["pulsation"],
            actuations_per_year=10 * case["frequent_lifts"],
            history_of_chatter=case["chatter"],
            qualified_pilot_high_ratio_exception=design == "pilot_operated" and ratio <= 0.95,
        ).environment_factor
        life = found[f"untested_{curve}"] = table.design_adjusted_characteristic_life_years * factor
        life = call(
            prd.inspection_update,
            shape=table.shape,
            prior_characteristic_life_years=life,
            duration_years=case["tested_at"],
            effectiveness=GRADES[case["effectiveness"]],
            result=results[{"open": "failed", "leak": "leaked"}[curve] in case["finding"]],
            piping_plugged=False,
        ).updated_characteristic_life_years
        found[f"{curve}_life"] = life
    pressure = call(
        prd.multiple_device_pressure,
        analyzed_orifice_area_m2=case["area_share"],
        total_installed_orifice_area_m2=1,
        scenario_pressure_pa_gauge=case["overpressure"] * 1e6,
    ).protected_equipment_pressure_pa_gauge
    loss = call(
        prd.protected_equipment,
        generic_frequencies_per_year=DRUM,
        total_damage_factor=case["thinning_df"],
        management_factor=1,
        overpressure_to_mawp_ratio=pressure / 1e6 / case["set_pressure"],
    ).source_model_loc_probability
    shut = call(
        prd.overpressure_factor,
        overpressure_to_set_pressure_ratio=case["overpressure"] / case["set_pressure"],
    ).overpressure_factor
    discharge = {"flare_recovery": "flare", "closed": "closed_system"}
    cost = call(
        prd.leakage_consequence,
        **MONEY,
        operating_capacity_kg_s=case["capacity"] / 3600,
        inlet_size_nps=case["inlet_size"],
        discharge=discharge.get(case["discharge"], case["discharge"]),
        flare_recovery_installed=case["discharge"] == "flare_recovery",
        fluid_cost_per_kg=case["fluid_cost"],
        environmental_cost=case["leak_environment_cost"],
        repair_cost=call(
            prd.repair_cost,
            **MONEY,
            inlet_size_nps=case["inlet_size"],
            price_index_multiplier=1,
            output_currency_per_usd=1,
        ).repair_cost,
        daily_production_margin=case["production_cost"],
        shutdown_duration_days=case["shutdown_days"],
        mild_leak_tolerated_or_online_repair=case["leak_tolerated"],
        model_basis="two_case_equations",
    ).financial_consequence
    return found | {"losses_per_failure": case["frequency"] * shut * loss, "leak_cost": cost}


def tube_bundle(case: Case) -> Case:
    shape = case["weibull_shape"]
    cycles = [{"duration_years": life, "failed": failed} for life, failed in case["lives"]]
    found = call(
        bundle.thickness_life,
        original_thickness_m=case["tube_thickness"] / 1000,
        measured_thickness_m=case["measured_thickness"] / 1000,
        service_duration_years=case["inspected_at"],
        remaining_wall_failure_fraction=case["failure_fraction"],
        formula_basis="remaining_wall_threshold",
    ).predicted_bundle_life_years
    pooled = call(
        bundle.condition_update, shape=shape, cycles=cycles, predicted_failure_life_years=found
    ).characteristic_life_years
    cost = call(
        bundle.consequence,
        **MONEY,
        daily_production_margin=case["production_cost"],
        production_rate_reduction_fraction=case["rate_reduction"],
        shutdown_days=case["unplanned_days"],
        environmental_cost=case["leak_environment_cost"],
        replacement_cost=case["bundle_cost"],
        maintenance_cost=case["maintenance_cost"],
    ).financial_consequence
    # The remaining steps are given our lives, so that each is compared by itself.
    curve = {"shape": shape, "characteristic_life_years": case["life_used"]}
    risk = call(
        bundle.risk, **curve, age_years=case["age"], financial_consequence=cost, currency="USD"
    )
    weeks = int(case["best_life"] * 4.6 ** (1 / shape) * 365.25 / 7)  # until 99 % have failed
    optimum = call(
        bundle.replacement_optimization,
        shape=shape,
        characteristic_life_years=case["best_life"],
        unplanned_failure_consequence=cost,
        planned_replacement_consequence=case["bundle_cost"] + case["maintenance_cost"],
        step_days=7 * THEIR_YEAR / 365.25,
        maximum_replacement_age_years=(weeks - 1e-6) * 7 / 365.25,
        currency="USD",
    )
    return {
        "predicted": found,
        "best_life": pooled,
        "cof_financial": cost,
        "financial_risk": risk.probability_weighted_consequence,
        "target_age": call(
            bundle.target_age,
            **curve,
            target_probability_weighted_consequence=case["target_financial_risk"],
            financial_consequence=cost,
        ).target_age_years,
        "deferral_risk": call(
            bundle.deferral_decision,
            **curve,
            first_turnaround_age_years=case["age"] + 4,
            second_turnaround_age_years=case["age"] + 8,
            financial_consequence=cost,
            inspection_cost=1,
            replacement_cost=case["bundle_cost"],
            maintenance_cost=case["maintenance_cost"],
            hurdle_rate=0,
            currency="USD",
        ).expected_incremental_risk,
        "optimal_age": optimum.optimal_grid_age_years,
        "optimal_cost": optimum.minimum_cost_per_day * THEIR_YEAR,
        "at_the_end": optimum.minimum_at_grid_boundary,
    }


def _economics(case: Case) -> Case:
    prices = call(tank.environment_cost_table, sensitivity=case["environmental_sensitivity"])
    return {
        "repair": {
            "material_id": "carbon_steel",
            "price_factor_since_2001": 1,
            "usd_to_output_currency": 1,
            "cost_basis_year": 2001,
        },
        "outage_multiplier": 1,
        "production_cost_per_day": case["production_cost"],
        "cost_by_location_per_bbl": prices.cost_by_location_usd_per_bbl,
        "currency": "USD",
        "cost_basis": "the table",
        "fraction_leaving_dike": case["leaves_dike"],
        "fraction_on_site": case["stays_on_site"],
        "fraction_off_site": case["stays_on_land"],
    }


def _size(case: Case) -> Case:
    return {
        "tank_diameter_m": case["inside_diameter"] / 1000,
        "fill_height_m": case["fill_height"],
        "fluid": FLUIDS[case["fluid"]],
    }


def _costs(found: Any) -> Case:
    return {
        "repair_loss": found.component_repair_cost,
        "production_loss": found.business_interruption_cost,
        "cleanup_loss": found.environmental_cost,
        "cof_financial": found.financial_consequence,
    }


def tank_bottom(case: Case) -> Case:
    word, barrier = {n: w[case[n]] for n, w in WORDS.items()}, case["release_barrier"] != "none"
    protected = case["cathodic_protection"] != "none"
    corrosion = {
        "material": "carbon_steel",
        "applicability_basis": "a check",
        "soil_base_corrosion_rate_m_year": 5 * MM_PER_MPY / 1000,
        "product_base_corrosion_rate_m_year": 2 * MM_PER_MPY / 1000,
        "soil_base_rate_source": "the default",
        "product_base_rate_source": "the default",
        "bottom_type": word["release_barrier"],
        "soil_resistivity_ohm_m": case["soil_resistivity"] / 100,
        "pad": {"pad_type": word["tank_pad"]},
        "drainage": {"drainage_category": word["tank_drainage"]},
        "cathodic_protection": {
            "protection_category": word["cathodic_protection"],
            "effectiveness_verified_by_high_level_inspection": protected,
            "verification_basis": "a survey" if protected else None,
        },
        "temperature": {
            "highest_operating_temperature_k": case["operating_temperature"] + 273.15,
            "threshold_basis": "printed_us_converted",
        },
        "product_condition": {"product_condition": "wet" if case["wet_product"] else "dry"},
        "steam_coil": {"steam_coil_present": case["steam_coil"]},
        "water_draw": {
            "water_draw_practice": "weekly" if case["water_draw"] else "none_or_not_regular"
        },
        "product_distribution": case["thinning_type"],
        "minimum_rate_policy": "apply_2_mpy_recommendation",
    }
    thinning = {
        "starting_thickness_m": case["thickness"] / 1000,
        "elapsed_years": case["age"],
        "baseline_basis": "as built",
        "corrosion_allowance_m": case["corrosion_allowance"] / 1000,
        "minimum_thickness": {
            "release_prevention_barrier": barrier,
            "thickness_basis": "api581_2016_default",
        },
        "inspections": {
            "eligible_inspection_grades": [case["effectiveness"].lower()],
            "eligibility_basis": "a check",
        },
        "lookup_policy": "linear_between_rows",
        "adjustments": {
            "construction": "riveted" if case["riveted"] else "welded",
            "maintained_per_api653": case["api653_maintained"],
            "settlement_category": word["settlement"],
        },
    }
    source = _size(case) | {
        "soil": case["subsoil"],
        "water_density_kg_m3": 1000,
        "water_dynamic_viscosity_pa_s": 0.001,
        "foundation": "concrete_asphalt"
        if case["tank_pad"] in ("concrete", "asphalt")
        else "other",
        "has_release_prevention_barrier": barrier,
        "detection_overlap_basis": "foundation_priority",
        "transition_hole_basis": "per_hole_scaled",
    }
    found = call(
        tank.bottom_corrosion_risk_assessment,
        damage={"corrosion": corrosion, "thinning": thinning},
        source=source,
        distance_to_groundwater_m=case["groundwater_depth"],
        economics=_economics(case),
        management_score=72,
        damage_scope="qualified_thinning_only",
        other_mechanisms_exclusion_basis="a check",
    )
    return _costs(found) | {
        "corrosion_rate": found.combined_corrosion_rate_m_year * 1000,
        "df_total": found.thinning_damage_factor,
        "a_rt": found.art_parameter,
        "holes": found.small_hole_count,
    }


def tank_course(case: Case) -> Case:
    source = call(
        tank.shell_source_assessment,
        **_size(case),
        course_index=int(case["component_type"].removeprefix("COURSE-")),
        course_height_m=case["course_height"],
        diameter_boundary_basis="inch_0_125",
    )
    found = call(
        tank.shell_financial_consequence,
        **_economics(case),
        generic_frequency_source="the table",
        generic_frequency_by_hole_per_year=source.generic_frequency_by_hole_per_year,
        released_volume_by_hole_bbl=source.released_volume_by_hole_bbl,
        equipment_area_m2=case["damage_area"],
        personnel_area_m2=case["injury_area"],
        equipment_cost_per_m2=case["equipment_cost"],
        population_density_per_m2=case["population_density"],
        cost_per_injury=case["injury_cost"],
    )
    return _costs(found)


def answer(kind: str, case: Case) -> Case:
    try:
        return {f.__name__: f for f in (relief_device, tube_bundle, tank_bottom, tank_course)}[
            kind
        ](case)
    except DomainError as error:
        return {"refusal": str(error)}


if __name__ == "__main__":
    asked = json.load(sys.stdin)
    print(
        json.dumps({kind: [answer(kind, case) for case in cases] for kind, cases in asked.items()})
    )
