"""A case as a call to api581-engine, in the form that worker.py reads."""

from collections.abc import Callable

import numpy as np
from peer.cases import EXTERNAL_CRACKING, Case, Row, fahrenheit, years_since

# They want the grounds for many inputs in words, which do not enter the result.
BASIS = "cross-check"
DRIVERS = {
    "severe": "severe",
    "moderate": "marine_or_cooling_tower",
    "mild": "temperate",
    "dry": "arid_dry",
}
INSULATION = {"cellular_glass": "foamglass", "expanded_perlite": "pearlite"}
COATINGS = {0: "none_or_poor", 5: "medium", 15: "high"}
CRACKING_NAMES = {"hic_h2s": "hic_sohic_h2s", "hic_hf": "hic_sohic_hf"}
HIC_MONITORING = {
    "none": "none",
    "process": "process_variables",
    "probes": "hydrogen_probes",
    "process_and_probes": "both",
}
THINNING_MONITORING = {
    "process": "key_process_variables",
    "probes": "electrical_resistance_probes",
    "coupons": "corrosion_coupons",
}
_SULFURIC = {"mechanism": "sulfuric_acid", "sulfuric_material_group": "carbon_steel"}
_AMINE = {"mechanism": "amine", "amine_regime_basis": BASIS}
THINNING_CAUSES: dict[str, Row] = {
    "hcl": {"mechanism": "hydrochloric_acid"},
    "sulfidic_naphthenic": {"mechanism": "high_temperature_sulfidic_naphthenic"},
    "h2s_h2": {"mechanism": "high_temperature_h2s_h2"},
    "hf": {"mechanism": "hydrofluoric_acid"},
    "sulfuric_low_velocity": _SULFURIC | {"velocity_m_s": 0.5},
    "sulfuric_high_velocity": _SULFURIC | {"velocity_m_s": 3.0},
    "sour_water_low_velocity": {"mechanism": "sour_water", "velocity_m_s": 2.0},
    "sour_water_high_velocity": {"mechanism": "sour_water", "velocity_m_s": 10.0},
    "amine_low_velocity": _AMINE | {"amine_velocity_regime": "low"},
    "amine_high_velocity": _AMINE | {"amine_velocity_regime": "high"},
    "other": {"mechanism": "other"},
}
ALLOYS = {
    "regular": "regular_300ss_or_alloy600_800",
    "h_grade": "h_grade_300ss",
    "l_grade": "l_grade_300ss",
    "321": "321ss",
    "347": "347ss_alloy20_625_or_austenitic_overlay",
}
CHLORIDE_BANDS = ("1-10", "11-100", "101-1000", ">1000")
# They leave the caustic chart to the user. This is the top of Area A in °F, by NaOH in wt %.
AREA_A = (range(0, 55, 5), (180, 177, 172, 166, 158, 149, 140, 131, 124, 119, 117))


def _call(function: str, output: str | None = None, /, **inputs: object) -> Row:
    return {"call": function, "inputs": inputs} | ({"output": output} if output else {})


def _kelvin(row: Row) -> float:
    return row["operating_temperature"] + 273.15


def chloride_band(row: Row) -> int:
    return sum(row["chloride"] > edge for edge in (10, 100, 1000))


def _strength(case: Case) -> Row:
    row = case.component
    common = {
        "starting_thickness_m": case.known_thickness / 1000,
        "flow_stress_pa": _call(
            "flow_stress",
            "flow_stress_pa",
            yield_strength_pa=row["yield_strength"] * 1e6,
            tensile_strength_pa=row["tensile_strength"] * 1e6,
            weld_efficiency=row["joint_efficiency"],
        ),
    }
    if "min_thickness" in row:
        return common | {
            "method": "design_thickness_eq2_17",
            "allowable_stress_pa": row["allowable_stress"] * 1e6,
            "weld_efficiency": row["joint_efficiency"],
            "minimum_required_thickness_m": row["min_thickness"] / 1000,
            "minimum_structural_thickness_m": row["structural_thickness"] / 1000,
            "design_thickness_basis": BASIS,
        }
    method = {"method": "internal_pressure_eq2_18"} if case.mechanism == "thinning" else {}
    return common | {
        **method,
        "differential_pressure_pa": row["pressure"] * 1e6,
        "diameter_m": row["inside_diameter"] / 1000,
        "shape": row["shape"],
    }


def _posterior(case: Case) -> Row:
    counts = {f"inspections_{grade}": n for grade, n in zip("abcd", case.counts, strict=True)}
    return counts | {"confidence": case.component["rate_confidence"]}


def _coating(row: Row) -> Row:
    return {
        "coating_age_years": years_since(row["coating_date"]),
        "coating_quality": COATINGS[row["coating_life"]],
    }


def _conditions(row: Row) -> Row:
    def place(ours: str, theirs: str) -> Row:
        covered = row[ours] and row[f"{ours}_programme"]
        return {
            "component_scope": "piping",
            theirs: row[ours],
            "highly_effective_targeted_inspection": covered,
            "inspection_basis": BASIS if covered else None,
        }

    methods = [new for old, new in THINNING_MONITORING.items() if old in row["thinning_monitoring"]]
    # They refuse the claim for any other row of Table 4.9.
    earns_joint_credit = row["thinning_mechanism"] in ("hcl", "sulfuric_high_velocity")
    return {
        "injection": place("injection_point", "injection_or_mix_point_present"),
        "deadleg": place("dead_leg", "deadleg_present"),
        "monitoring": {
            "row": THINNING_CAUSES[row["thinning_mechanism"]],
            "methods": methods,
            "organized_monitoring_plan": bool(methods),
            "qualification_basis": BASIS if methods else None,
            "key_variables_probe_conjunction_confirmed": len(methods) == 2 and earns_joint_credit,
        },
    }


def _thinning(case: Case) -> Row:
    row, age = case.component, years_since(case.thickness_known_on)
    common = {
        "qualification_basis": BASIS,
        "strength": _strength(case),
        "inspections": _posterior(case),
    }
    if "cladding_thickness" not in row:
        return _call(
            "thinning_unclad_qualified",
            **common,
            assessment_scope="non_ast_unclad",
            conditions=_conditions(row),
            wall={
                "starting_thickness_m": case.known_thickness / 1000,
                "corrosion_rate_m_year": row["corrosion_rate"] / 1000,
                "elapsed_years": age,
            },
        )
    base_metal = row["thickness"] - row["cladding_thickness"]
    return _call(
        "thinning_clad",
        **common,
        assessment_scope="non_ast_pressure_vessel_sequential_cladding",
        injection_point_factor=1,
        deadleg_factor=1,
        online_monitoring_factor=1,
        wall={
            "starting_total_thickness_m": row["thickness"] / 1000,
            "original_base_material_thickness_m": base_metal / 1000,
            "cladding_corrosion_rate_m_year": row["cladding_rate"] / 1000,
            "base_corrosion_rate_m_year": row["corrosion_rate"] / 1000,
            "elapsed_years": age,
        },
    )


def _external_corrosion(case: Case) -> Row:
    row, insulated = case.component, case.mechanism == "cui"
    if "external_corrosion_rate" in row:
        base_rate = row["external_corrosion_rate"] / 1000
    else:
        base_rate = _call(
            "cui_base_rate" if insulated else "external_base_rate",
            "base_corrosion_rate_m_year",
            temperature_k=_kelvin(row),
            driver=DRIVERS[row["external_driver"]],
        )
    # An assigned rate takes no adjustment, so each fallback here is one whose factor is 1.
    rate = {
        "base_corrosion_rate_m_year": base_rate,
        "water_retaining_design": row.get("water_pooling", False),
        "soil_or_water_interface": row.get("soil_interface", False),
    }
    if insulated:
        insulation = row.get("insulation_type", "expanded_perlite")
        rate["insulation"] = INSULATION.get(insulation, insulation)
        rate |= {name: row.get(name, "average") for name in ("complexity", "insulation_condition")}
    age = years_since(case.thickness_known_on)
    return _call(
        case.mechanism,
        rate=rate,
        coating=_coating(row) | {"years_since_thickness_reading": age},
        strength=_strength(case),
        inspections=_posterior(case),
    )


def _level(function: str, /, **inputs: object) -> Row:
    return _call(function, "susceptibility", **inputs)


def _carbonate(row: Row) -> Row:
    return _level(
        "acscc_water_susceptibility",
        water_ph=row["ph"],
        carbonate_ppm=row["carbonate"],
        pwht=row["pwht"],
        traditional_alkalinity_only=False,
        carbonate_measurement_basis=BASIS,
        service_fabrication_basis=BASIS,
    )


def _heating(row: Row) -> Row:
    return {
        "maximum_metal_temperature_k": _kelvin(row),
        "heat_traced": row["heat_traced"],
        "steamed_out_before_water_flush": row["steamed_out"],
    }


def _amine(row: Row) -> Row:
    groups = {"mea": "mea_or_dipa", "dipa": "mea_or_dipa", "dea": "dea"}
    return _level(
        "amine_figure_susceptibility",
        **_heating(row),
        amine_group=groups.get(row["amine_type"], "other_treating_amine"),
        solution=row["amine_solution"],
        stress_relieved=row["pwht"],
        confirmed_cracking=False,
        unrepaired_cracks=False,
        applicability_basis=BASIS,
    )


def _caustic(row: Row) -> Row:
    in_area_a = fahrenheit(row["operating_temperature"]) < np.interp(row["naoh"], *AREA_A)
    plot = _heating(row) | {
        "naoh_mass_fraction": row["naoh"] / 100,
        "chart_area": "A" if in_area_a else "B",
        "chart_unit_basis": "printed_us",
        "plot_basis": BASIS,
    }
    return _level(
        "caustic_figure_susceptibility",
        plot=None if row["pwht"] else plot,
        stress_relieved=row["pwht"],
        cracking_history="never_detected",
        fabrication_history_basis=BASIS,
    )


def _chloride(row: Row) -> Row:
    return _level(
        "clscc_susceptibility",
        temperature_k=_kelvin(row),
        temperature_basis="printed_us_converted",
        ph_over_10=row["ph"] > 10,
        chloride_band_ppm=CHLORIDE_BANDS[chloride_band(row)],
    )


def _steel(row: Row) -> Row:
    seamless = row["product_form"] == "seamless"
    return {
        "steel_sulfur_weight_percent": row["sulfur"],
        "product_form": "seamless_or_extruded_pipe" if seamless else "plate_or_welded",
        "pwht": row["pwht"],
    }


def _weld(row: Row) -> Row:
    return {"measured_brinnell_hardness": row["hardness"], "pwht": row["pwht"]}


def _wet_h2s(row: Row) -> Row:
    water = {
        "water_ph": row["ph"],
        "h2s_in_water_ppm": row["h2s"],
        "cyanides_present": row["cyanide"] > 0,
    }
    return {"environment": water, "service_basis": BASIS}


def _polythionic(row: Row) -> Row:
    return _level(
        "pascc_figure_susceptibility",
        alloy={
            "operating_temperature_k": _kelvin(row),
            "material_group": ALLOYS[row["alloy_grade"]],
            "heat_treatment": row["thermal_history"],
        },
        sulfur_oxygen_water_during_operation=row["pascc_exposure"] == "operation",
        sulfur_oxygen_water_during_shutdown=row["pascc_exposure"] == "shutdown",
        qualified_rp0170_downtime_protection=row["downtime_protection"],
        protection_basis=BASIS if row["downtime_protection"] else None,
        confirmed_cracking=False,
        unrepaired_cracks=False,
        service_alloy_basis=BASIS,
    )


def _outdoors(row: Row) -> Row:
    return _call(
        "external_clscc_base_susceptibility",
        "base_susceptibility",
        temperature_k=_kelvin(row),
        driver=DRIVERS[row["external_driver"]],
        mechanism="cui_clscc" if row["insulated"] else "external_clscc",
    )


SUSCEPTIBILITY: dict[str, Callable[[Row], Row]] = {
    "acscc": _carbonate,
    "amine": _amine,
    "caustic": _caustic,
    "clscc": _chloride,
    "hic_h2s": lambda row: _level(
        "hic_h2s_qualified_susceptibility", **_wet_h2s(row), **_steel(row), confirmed_cracking=False
    ),
    "hic_hf": lambda row: _level("hic_hf_susceptibility", **_steel(row)),
    "hsc_hf": lambda row: _level("hsc_hf_susceptibility", **_weld(row)),
    "pascc": _polythionic,
    "ssc": lambda row: _level("ssc_qualified_susceptibility", **_wet_h2s(row), **_weld(row)),
    "external_clscc": _outdoors,
    "cui_clscc": _outdoors,
}


def _cracking(case: Case) -> Row:
    row, mechanism = case.component, case.mechanism
    extras = _coating(row) if mechanism in EXTERNAL_CRACKING else {}
    if "hic_monitoring" in row:
        extras["monitoring"] = HIC_MONITORING[row["hic_monitoring"]]
    return _call(
        CRACKING_NAMES.get(mechanism, mechanism),
        **extras,
        susceptibility=row.get(f"{mechanism}_susceptibility") or SUSCEPTIBILITY[mechanism](row),
        confirmed_cracking=case.cracks_repaired,
        unrepaired_cracks=False,
        years_since_qualifying_inspection=years_since(case.crack_free_on),
        inspections=dict(zip("abcd", case.counts, strict=True)),
    )


def their_call(case: Case) -> Row:
    if case.mechanism == "thinning":
        return _thinning(case)
    return _cracking(case) if case.mechanism in SUSCEPTIBILITY else _external_corrosion(case)


def their_df(answer: Row) -> float:
    return answer["damage_factor" if "damage_factor" in answer else "thinning_damage_factor"]
