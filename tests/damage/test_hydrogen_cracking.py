"""Cracking in HF and in wet H2S (2.C.6, 2.C.7, 2.C.9 and 2.C.10)."""

import pytest

from tests.damage.cases import check, check_levels, check_needs

HF = {"hf_present": "yes"}
STEELS = ({"sulfur": 0.011}, {"sulfur": 0.01}, {"product_form": "seamless"})
HARDNESSES = (199, 200, 237, 238)
# Waters whose environmental severity is High, Moderate, Low and None.
WATERS = [{"ph": 4, "h2s": h2s} for h2s in (20_000, 5000, 500, 0.5)]


def sour(ph, h2s, **more):
    return {"ph": ph, "h2s": h2s, **more}


def test_hic_in_hf_table():
    cases = [
        (steel | {"pwht": pwht}, level)
        for pwht, row in {"no": "HHLH", "yes": "HMLH"}.items()
        for steel, level in zip((*STEELS, {"sulfur": None}), row, strict=True)
    ]
    check_levels("hic_hf", cases, HF)


def test_hsc_in_hf_table():
    cases = [
        ({"hardness": hardness, "pwht": pwht}, level)
        for pwht, row in {"no": "LMMHH", "yes": "NLLHH"}.items()
        for hardness, level in zip((*HARDNESSES, None), row, strict=True)
    ]
    check_levels("hsc_hf", cases, HF)


@pytest.mark.parametrize("mechanism", ["hic_hf", "hsc_hf"])
def test_hf_screening_and_assignment(mechanism):
    cases = [
        ({"material": "low_alloy"}, "H"),
        ({"free_water": "no"}, "H"),
        ({"material": "nickel_alloy"}, "N"),
        ({"hf_present": "no"}, "N"),
        ({f"{mechanism}_susceptibility": "low"}, "L"),
    ]
    check_levels(mechanism, cases, HF)


def test_environmental_severity_table_and_its_edges():
    # For high-sulfur plate after PWHT, the susceptibility equals the environmental severity.
    levels = {
        (3, 3.5, 4, 4.5): "NLLMH",
        (4.51, 5, 6, 7, 7.59): "NNLLM",
        (7.6, 8, 8.3): "NNMMM",
        (8.35, 8.4, 8.9, 8.95, 9, 10): "NNMMH",
    }
    bands = [(0.9,), (1, 50), (51, 1000), (1001, 10_000), (10_001,)]
    cases = [
        (sour(ph, h2s), level)
        for phs, row in levels.items()
        for ph in phs
        for band, level in zip(bands, row, strict=True)
        for h2s in band
    ]
    check_levels("hic_h2s", cases, {"sulfur": 0.02, "pwht": "yes"})


def test_hic_in_h2s_table():
    columns = [steel | {"pwht": pwht} for steel in STEELS for pwht in ("no", "yes")]
    cases = [
        (water | steel, level)
        for water, row in zip(WATERS, ("HHHMML", "HMMLLL", "MLLLLL", "NNNNNN"), strict=True)
        for steel, level in zip(columns, row, strict=True)
    ]
    check_levels("hic_h2s", cases)


def test_ssc_table():
    levels = {"no": ("LMMH", "LMMH", "LLLM", "NNNN"), "yes": ("NLLM", "NNNL", "NNNN", "NNNN")}
    cases = [
        (water | {"hardness": hardness, "pwht": pwht}, level)
        for pwht, rows in levels.items()
        for water, row in zip(WATERS, rows, strict=True)
        for hardness, level in zip(HARDNESSES, row, strict=True)
    ]
    check_levels("ssc", cases)


def test_cyanide_raises_alkaline_sour_water_one_category():
    cases = [
        (sour(8, 500, cyanide=20), "L"),
        (sour(8, 500), "M"),
        (sour(7.6, 500), "L"),
        (sour(8, 1), "N"),
        (sour(8, 2), "L"),
        (sour(9.5, 20_000), "H"),
        (sour(9.5, 20_000, sulfur=0.02), "H"),
    ]
    check_levels("hic_h2s", cases, {"cyanide": 21, "sulfur": 0.005, "pwht": "yes"})
    # For hard welds, a severity raised from None to Low outweighs a raised susceptibility.
    cases = [(sour(8, 500, hardness=190), "M"), (sour(8, 2, hardness=250), "M")]
    check_levels("ssc", cases, {"cyanide": 21})


@pytest.mark.parametrize("mechanism", ["hic_h2s", "ssc"])
def test_h2s_screening_and_assignment(mechanism):
    cases = [
        ({}, "H"),
        ({"h2s_partial_pressure [psi]": 0.05}, "H"),
        ({"h2s_partial_pressure [psi]": 0.049}, "N"),
        ({"h2s": 0}, "N"),
        ({"free_water": "no"}, "N"),
        ({"material": "duplex"}, "N"),
        ({f"{mechanism}_susceptibility": "medium"}, "M"),
    ]
    check_levels(mechanism, cases, WATERS[0])


def test_partial_pressure_limit_is_in_kilopascals():
    cases = [({"h2s_partial_pressure [kPa]": kpa}, level) for kpa, level in [(0.2, "N"), (1, "H")]]
    check_levels("ssc", cases, WATERS[0])


@pytest.mark.parametrize("mechanism", ["hic_hf", "hic_h2s", "hsc_hf", "ssc"])
def test_monitoring_divides_only_the_hic_dfs(mechanism):
    factors = {"none": 1, "process": 2, "probes": 2, "process_and_probes": 4}
    cases = [
        ({"hic_monitoring": method}, 100 * 12**1.1 / (factor if "hic" in mechanism else 1))
        for method, factor in factors.items()
    ]
    check(f"df_{mechanism}", cases, HF | WATERS[0])


def test_monitoring_divides_before_the_cap():
    # 48 years give 100 · 48^1.1 = 7069.
    old = {"hic_h2s_susceptibility": "high", "start_date": "1979-01-01"}
    check("df_hic_h2s", [({}, 5000), ({"hic_monitoring": "probes"}, 50 * 48**1.1)], old)


def test_missing_inputs_are_named():
    check_needs(HF, "material")
    check_needs(sour(5, 100, h2s_partial_pressure=0.01), "ph", "h2s", "material")
