"""Mechanical fatigue of piping (2.E.7)."""

from tests.damage.cases import check, seen

# Every adjustment but F_CA = 2 is 1.
PIPE = {
    "component_type": "PIPE-4",
    "fatigue_correction": "none",
    "fittings": 8,
    "pipe_condition": "good",
    "joint_type": "saddle_in",
    "branch_nps": 1,
}


def test_base_df_is_the_largest_of_three():
    sources = {"letdown_valve": 10, "prv_chatter": 25, "reciprocating": 50}
    weeks = {1.9: 1, 2: 0.2, 13: 0.2, 13.1: 0.02, 52: 0.02, 200: 0.02}
    bases = [
        *[({"fatigue_failures": count}, df) for count, df in {1: 50, 2: 500, 7: 500}.items()],
        *[({"shaking": s}, df) for s, df in {"minor": 1, "moderate": 50, "severe": 500}.items()],
        *[({"cyclic_source": source}, df) for source, df in sources.items()],
        *[({"shaking": "severe", "shaking_weeks": w}, 500 * f) for w, f in weeks.items()],
        ({"shaking": "minor", "shaking_weeks": 20}, 1),
        ({"fatigue_failures": 1, "shaking": "severe", "shaking_weeks": 20}, 50),
        ({"fatigue_failures": 1, "shaking": "moderate", "cyclic_source": "prv_chatter"}, 50),
    ]
    check("df_fatigue", [(changes, 2 * base) for changes, base in bases], PIPE)


def test_adjustments_multiply():
    joints = {"threaded": 2, "socket_weld": 2, "saddle_on": 2, "tee": 0.2, "weldolet": 0.2}
    factors = {
        "fittings": {0: 0.5, 5: 0.5, 6: 1, 10: 1, 11: 2},
        "pipe_condition": {"damaged_supports": 2, "broken_gussets": 2},
        "joint_type": joints | {"sweepolet": 0.02},
        "branch_nps": {2: 1, 2.5: 0.02},
    }
    cases = [
        ({column: value}, 50 * 2 * factor)
        for column, values in factors.items()
        for value, factor in values.items()
    ]
    cases += [
        ({"fatigue_correction": "experience"}, 50 * 0.2),
        ({"fatigue_correction": "analysis"}, 50 * 0.002),
        ({"fittings": 3, "joint_type": "tee", "branch_nps": 4}, 50 * 2 * 0.5 * 0.2 * 0.02),
    ]
    check("df_fatigue", cases, PIPE | {"fatigue_failures": 1})


def test_screening_defaults_and_no_inspection_credit():
    worst = 50 * 2 * 2 * 2 * 2
    cases = [
        ({}, worst),
        ({"component_type": "PIPEGT16"}, worst),
        ({"inspections": seen("fatigue", "AA")}, worst),
        ({"component_type": "DRUM"}, 0),
        ({"fatigue_failures": 0, "shaking": "none", "cyclic_source": "none"}, 0),
    ]
    check("df_fatigue", cases, {"component_type": "PIPE-1", "fatigue_failures": 1})
