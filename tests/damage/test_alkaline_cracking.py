"""Carbonate, amine and caustic cracking (2.C.2 to 2.C.4)."""

from tests.damage.cases import at, check_levels, check_needs

# The top of Area A in °F, by wt % NaOH.
AREA_A = dict(
    zip(range(0, 51, 5), (180, 177, 172, 166, 158, 149, 140, 131, 124, 119, 117), strict=True)
)


def water(ph, carbonate, **more):
    return {"ph": ph, "carbonate": carbonate, **more}


def test_carbonate_table():
    levels = {7: "NNNN", 7.7: "NNLL", 8.2: "NLMH", 8.7: "LMHH", 9.2: "MHHH", 10: "HHHH"}
    cases = [
        (water(ph, carbonate), level)
        for ph, row in levels.items()
        for carbonate, level in zip((5, 50, 500, 5000), row, strict=True)
    ]
    check_levels("acscc", cases)


def test_carbonate_edges_take_the_more_severe_band():
    cases = [
        *[(water(7.49, 500), "N"), (water(7.5, 500), "L")],
        *[(water(7.99, 500), "L"), (water(8.0, 500), "M")],
        *[(water(8.49, 5), "N"), (water(8.5, 5), "L")],
        *[(water(8.99, 5), "L"), (water(9.0, 5), "M")],
        *[(water(9.49, 5), "M"), (water(9.5, 5), "M"), (water(9.51, 5), "H")],
        *[(water(8.2, 9.9), "N"), (water(8.2, 10), "L")],
        *[(water(8.2, 99), "L"), (water(8.2, 100), "M")],
        *[(water(8.2, 999), "M"), (water(8.2, 1000), "H")],
    ]
    check_levels("acscc", cases)


def test_carbonate_screening_stress_relief_and_assignment():
    cases = [
        ({"material": "low_alloy"}, "H"),
        ({"material": "duplex"}, "N"),
        ({"free_water": "no"}, "N"),
        ({"pwht": "yes", "carbonate": 9999}, "N"),
        ({"pwht": "yes", "carbonate": 10_000}, "H"),
        ({"acscc_susceptibility": "low"}, "L"),
        ({"acscc_susceptibility": "medium", "ph": None}, "M"),
    ]
    check_levels("acscc", cases, water(10, 500))


def test_amine_by_type_and_temperature():
    temperatures = (99.9, 100, 139.9, 140, 180, 180.1)
    levels = {  # Plain, then heat traced or steamed out.
        ("mea", "dipa"): ("LMMMMH", "MMMMMH"),
        ("dea",): ("NNNLLM", "LLLLLM"),
        ("mdea", "dga", "sulfinol", "other"): ("NNNNNL", "LLLLLL"),
    }
    cases = [
        (at(degrees, amine_type=amine, **heating), level)
        for amines, (plain, heated) in levels.items()
        for amine in amines
        for heating, row in [
            ({}, plain),
            ({"heat_traced": "yes"}, heated),
            ({"steamed_out": "yes"}, heated),
        ]
        for degrees, level in zip(temperatures, row, strict=True)
    ]
    check_levels("amine", cases)


def test_amine_screening_stress_relief_and_assignment():
    cases = [
        ({"amine_solution": "lean"}, "H"),
        ({"amine_solution": "rich"}, "N"),
        ({"amine_solution": "fresh"}, "N"),
        ({"amine_type": "none"}, "N"),
        ({"material": "austenitic"}, "N"),
        ({"pwht": "yes", "heat_traced": "yes"}, "N"),
        ({"amine_susceptibility": "none"}, "N"),
        ({"amine_susceptibility": "medium", "pwht": "yes"}, "M"),
    ]
    check_levels("amine", cases, at(250, amine_type="mea"))


def test_caustic_on_and_under_the_top_of_area_a():
    # A trace of caustic stands for 0 %. The line is straight between readings, and level past 50 %.
    limits = AREA_A | {0.001: 180, 2.5: 178.5, 22.5: 153.5, 70: 117}
    del limits[0]
    cases = [(at(top, naoh=naoh), "H" if naoh >= 5 else "M") for naoh, top in limits.items()]
    cases += [(at(top - 0.1, naoh=naoh), "N") for naoh, top in limits.items()]
    check_levels("caustic", cases)


def test_cool_caustic_cracks_if_traced_or_steamed_out():
    cases = [
        (at(70, naoh=naoh, heat_traced=traced, steamed_out=steamed), level)
        for traced, steamed, row in [
            ("no", "no", "NN"),
            ("no", "yes", "LM"),
            ("yes", "no", "MH"),
            ("yes", "yes", "MH"),
        ]
        for naoh, level in zip((4.9, 5), row, strict=True)
    ]
    check_levels("caustic", cases)


def test_caustic_screening_stress_relief_and_assignment():
    cases = [
        ({"steamed_out": "yes"}, "H"),
        ({"naoh": 0}, "N"),
        ({"material": "nickel_alloy"}, "N"),
        ({"pwht": "yes", "heat_traced": "yes"}, "N"),
        ({"caustic_susceptibility": "low"}, "L"),
    ]
    check_levels("caustic", cases, at(200, naoh=30))


def test_missing_inputs_are_named():
    check_needs(water(9, 50), "ph", "material")
    amine = {"amine_type": "dea", "amine_solution": "lean", "operating_temperature": 60}
    check_needs(amine, "amine_type", "operating_temperature", "material")
    check_needs({"naoh": 10, "operating_temperature": 60}, "operating_temperature", "material")
