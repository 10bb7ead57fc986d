"""Drafts around lists of relief valves and bundles. All the rows are invented."""

import pytest

import rbi_sim

VALVES = """\
PSV No,Service,Valve Type,Set Pressure (barg),Inlet,Installed,Maker
PSV-1,Steam,Conventional,12,2,2021-03-01,Acme
PSV-2,Gas oil,Balanced bellows,8.5,1-1/2,2019-06-01,Acme
"""
TESTS = """\
Tag,Test Date,Work,Grade,Result
PSV-2,2024-06-03,Overhauled,A,Pass
"""
BUNDLES = """\
Bundle No,Exchanger,Installed,MTTF (years),Bundle cost
E-1 bundle,E-1,2020-01-06,18,80000
"""


def drafted(folder, **files):
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text)
    return rbi_sim.draft([folder / f"{name}.csv" for name in files], folder)


def test_valves_their_tests_and_bundles_are_told_apart(tmp_path):
    draft = drafted(tmp_path, shop=TESTS, valves=VALVES, exchangers=BUNDLES)
    assert dict(draft.columns[["table", "role"]].values) == {
        "valves.csv": "relief_devices",
        "shop.csv": "relief_tests",
        "exchangers.csv": "bundles",
    }
    assert not draft.problems
    assert not [question for question in draft.questions if question.needed]
    result = rbi_sim.assess(rbi_sim.load(draft.write()), "2027-06-03")
    assert list(result.relief_devices["age"]) == pytest.approx([6.26, 3], abs=0.01)
    assert list(result.bundles["best_life"]) == pytest.approx([20.157], abs=0.001)


def test_a_needed_column_under_another_header_is_asked_for(tmp_path):
    draft = drafted(tmp_path, valves=VALVES.replace("Installed", "Fitted"))
    (question,) = [question for question in draft.questions if question.needed]
    assert "Fitted" in question.choices
    assert not draft.with_answers({question: "Fitted"}).problems
