"""From susceptibility and inspections to a cracking DF (Tables 2.C.1.2 and 2.C.1.3)."""

from datetime import date
from itertools import product

import numpy as np
import pytest

from rbi_sim.damage import cracking
from tests.builders import TODAY
from tests.damage.cases import LEVEL_OF, SEVERITY, check, grid, seen, table

# Severity index, then D, C, B and A for one to six inspections. With none, the DF is the index.
BASE = grid("""
   0     0    0   0   0     0    0   0  0     0   0  0  0     0   0  0 0    0   0 0 0    0  0 0 0
   1     1    1   1   1     1    1   1  1     1   1  1  1     1   1  1 1    1   1 1 1    1  1 1 1
  10     8    3   1   1     6    2   1  1     4   1  1  1     2   1  1 1    1   1 1 1    1  1 1 1
  50    40   17   5   3    30   10   2  1    20   5  1  1    10   2  1 1    5   1 1 1    1  1 1 1
 100    80   33  10   5    60   20   4  1    40  10  2  1    20   5  1 1   10   2 1 1    5  1 1 1
 500   400  170  50  25   300  100  20  5   200  50  8  1   100  25  2 1   50  10 1 1   25  5 1 1
1000   800  330 100  50   600  200  40 10   400 100 16  2   200  50  5 1  100  25 2 1   50 10 1 1
5000  4000 1670 500 250  3000 1000 250 50  2000 500 80 10  1000 250 25 2  500 125 5 1  250 50 2 1
""")
FOUR_YEARS_AGO = date(2023, 1, 1)


def base(severity, grades):
    counts = np.array([grades.count(grade) for grade in "ABCD"])
    return float(cracking.base_df(np.array(severity), counts))


def caustic(level, grades="", when=TODAY, **more):
    return {"caustic_susceptibility": level, "inspections": seen("caustic", grades, when, **more)}


def test_every_severity_index():
    assigned = [{f"{m}_susceptibility": level for m in SEVERITY} for level in LEVEL_OF.values()]
    found = table([row | {"start_date": date(2026, 7, 1)} for row in assigned])
    for mechanism, indices in SEVERITY.items():
        assert list(found[f"df_{mechanism}"]) == list(indices.values()), mechanism


def test_every_base_df():
    histories = [grade * count for count in range(1, 7) for grade in "DCBA"]
    for severity, expected in BASE.items():
        assert base(severity, "") == severity
        assert [base(severity, grades) for grades in histories] == expected


def test_check_values():
    assert cracking.escalated_df(base(5000, "B"), 6) == pytest.approx(3588.69, abs=5e-3)
    assert cracking.escalated_df(base(500, "ABBC"), 2.85) == pytest.approx(15.8234, abs=5e-5)


def test_inspections_combine_into_the_highest_grade_performed():
    expected = {
        "ABBC": 50,  # 2A
        "DD": 3000,  # not 1C
        "CDD": 1000,  # 2C
        "AB": 250,  # the odd B drops
        "BCDD": 250,  # 2B
        "ACCCC": 50,  # 2A
        "EE": 5000,
        "D" * 7: 250,  # 6D
        "C" * 12: 50,  # 6C
        "A" * 9: 1,  # 6A
        "BBBBBA": 5,  # 5B, since 3A would give 10
    }
    cases = [(caustic("high", grades), df) for grades, df in expected.items()]
    check("df_caustic", cases, {"start_date": date(2026, 7, 1)})


def test_one_more_clean_inspection_never_raises_the_base_df():
    counts = np.array(list(product(range(8), repeat=4)))
    for severity, extra in product(BASE, np.eye(4, dtype=int)):
        index = np.full(len(counts), severity)
        assert (cracking.base_df(index, counts + extra) <= cracking.base_df(index, counts)).all()


def test_age_runs_from_the_last_a_b_or_c_inspection():
    cases = [
        (caustic("low"), 50 * 12**1.1),
        (caustic("low", "A", FOUR_YEARS_AGO), 3 * 4**1.1),
        (caustic("low", "B", FOUR_YEARS_AGO), 5 * 4**1.1),
        (caustic("low", "C", FOUR_YEARS_AGO), 17 * 4**1.1),
        (caustic("low", "D", FOUR_YEARS_AGO), 40 * 12**1.1),
        (caustic("low", "E", FOUR_YEARS_AGO), 50 * 12**1.1),
        (caustic("low", "C", date(2026, 7, 1)), 17),
        (caustic("low") | {"inspections": seen("amine", "A"), "amine_type": "none"}, 50 * 12**1.1),
    ]
    check("df_caustic", cases)


def test_medium_needs_no_inspection_and_the_df_stops_at_5000():
    cases = [
        (caustic("medium") | {"start_date": FOUR_YEARS_AGO}, 500 * 4**1.1),
        (caustic("medium"), 5000),
        (caustic("high"), 5000),
    ]
    check("df_caustic", cases)


def test_cracks_make_it_high_and_earn_credit_only_once_repaired():
    found = table(
        caustic("low", "A", FOUR_YEARS_AGO, finding=finding)
        for finding in ("cracks_repaired", "cracks")
    )
    assert list(found["df_caustic"]) == pytest.approx([250 * 4**1.1, 5000])
    assert ["fitness-for-service" in flags for flags in found["flags"]] == [False, True]
