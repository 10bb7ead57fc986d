"""The total DF, the POF and the matrix categories (Section 3)."""

from math import exp

import pytest

from tests.damage.cases import check, table
from tests.reference import wall_df


def own(**dfs):
    return {f"{mechanism}_df": df for mechanism, df in dfs.items()}


def test_groups_add_and_each_takes_its_largest_member():
    cases = [
        ({}, 0),
        (own(thinning=1, cui=2, ssc=4, htha=8, sigma_phase=16, fatigue=32), 63),
        (own(caustic=30, amine=20, ssc=40, other_scc=10), 40),
        (own(external_corrosion=3, cui=7, external_clscc=5, cui_clscc=6), 7),
        (own(thinning=0.2, ssc=0.5), 0.7),
    ]
    check("df_total", cases)


def test_brittle_group():
    cases = [
        (own(brittle_fracture=20, temper_embrittlement=30), 50),
        (own(brittle_fracture=20, temper_embrittlement=30, embrittlement_885=45), 50),
        (own(brittle_fracture=20, embrittlement_885=45, sigma_phase=60), 60),
        (own(brittle_fracture=1, temper_embrittlement=30), 30),
        (own(brittle_fracture=1.1, temper_embrittlement=1), 1.1),
        (own(brittle_fracture=0.9, temper_embrittlement=0.9), 0),
        (own(sigma_phase=0.9), 0.9),
    ]
    check("df_total", cases)


def test_thinning_and_external_damage_add_unless_both_are_local():
    inside, outside, cracks = wall_df(1.8), wall_df(1.2), 10 * 12**1.1
    corroding = {"external_corrosion_rate": 0.1}
    externals = [
        (corroding, outside, False),
        (corroding | {"external_type": "local"}, outside, True),
        (corroding | {"insulated": "yes"}, outside, True),
        ({"external_clscc_susceptibility": "medium"}, cracks, True),
        ({"cui_clscc_susceptibility": "medium"}, cracks, True),
    ]
    cases = [(changes, inside + df) for changes, df, _ in externals]
    cases += [
        (changes | {"thinning_type": "local"}, max(inside, df) if local else inside + df)
        for changes, df, local in externals
    ]
    check("df_total", cases, {"corrosion_rate": 0.15})


def test_generic_failure_frequencies():
    frequencies = {
        3.00e-5: ["COMPC"],
        3.06e-5: [
            *("COMPR", "HEXSS", "HEXTS", "PUMP2S", "PUMPR", "PUMP1S", "PIPEGT16"),
            *(f"PIPE-{size}" for size in (1, 2, 4, 6, 8, 10, 12, 16)),
            *("FINFAN", "FINFAN TUBES", "FINFAN HEADER"),
            *("KODRUM", "COLBTM", "COLMID", "COLTOP", "FILTER", "DRUM", "REACTOR"),
        ],
        7.22e-4: ["TANKBOTTOM", "TANKBOTEDGE"],
        1.00e-4: ["COURSE-1-10", *(f"COURSE-{course}" for course in range(1, 11))],
    }
    cases = [({"component_type": c}, 50 * f) for f, codes in frequencies.items() for c in codes]
    check("pof", cases, own(ssc=50))


@pytest.mark.parametrize("score", [0, 72, 100])
def test_management_score_scales_pof_and_risk(score):
    row = own(ssc=50) | {"cof_area": 200, "cof_financial": 3e6}
    found = table([row], management_score=score).iloc[0]
    pof = 3.06e-5 * 50 * 2.38 * exp(-0.012 * score)
    assert list(found[["df_total", "pof", "area_risk", "financial_risk"]]) == pytest.approx(
        [50, pof, 200 * pof, 3e6 * pof]
    )


def test_management_sections_are_weighted():
    sections = {
        "site_management": 90,
        "process_safety_information": 20,
        "management_of_change": 70,
        "operating_procedures": 40,
        "mechanical_procedures": 80,
        "failure_investigation": 55,
    }
    score = 0.17 * 90 + 0.05 * 20 + 0.13 * 70 + 0.05 * 40 + 0.50 * 80 + 0.10 * 55
    pof = 3.06e-5 * 50 * 2.38 * exp(-0.012 * score)
    check("pof", [(own(ssc=50), pof)], management_sections=sections)


def test_a_value_on_a_matrix_bound_takes_the_higher_category():
    steps = [bound * share for bound in (1, 10, 100, 1000) for share in (0.999, 1)]
    rows = [own(ssc=s) | {"cof_financial": 1e4 * s, "cof_area [ft2]": 100 * s} for s in steps]
    found = table(rows)
    assert list(found["pof_category"]) == [1, 2, 2, 3, 3, 4, 4, 5]
    assert "".join(found["area_category"]) == "".join(found["financial_category"]) == "ABBCCDDE"
    by_df = table(rows, matrix={"probability": "df"}, management_factor=10)
    assert list(by_df["pof_category"]) == [1, 2, 2, 3, 3, 4, 4, 5]
