from datetime import date

import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from tests.builders import inspection, messages, scenario, vessel
from tests.pipeline.lines import FIXED, crack, line
from tests.reference import posterior, wall_df


def test_it_shows_inputs_defaults_steps_and_what_governs():
    plant = scenario(
        vessel(corrosion_rate=0.15, naoh=10, operating_temperature=90, pwht="yes"),
        [inspection(date(2023, 1, 1), "thinning", "B")],
        units="SI",
    )
    steps = rbi_sim.explain(plant, "V-1").steps
    thinning = steps[steps["section"] == "Thinning"].set_index("item")
    assert thinning.loc["thickness", "source"] == 'the components table, row 2, column "thickness"'
    assert tuple(thinning.loc["rate_confidence", ["text", "source"]]) == ("low", "default")
    assert tuple(thinning.loc["Flow stress FS", ["value", "source"]]) == (
        approx(334.2625),
        "Equation 2.14",
    )
    assert thinning.loc["Wall loss fraction A_rt", "value"] == approx(0.18)
    assert thinning.loc["Posterior, state 3", "value"] == approx(posterior("low", "B")[2])
    total = steps[steps["section"] == "Total"].set_index("item")
    assert total.loc["POF", "value"] == approx(wall_df(1.8, grades="B") * 3.06e-5)
    assert total.loc["Governing mechanism", "text"] == "thinning"
    assert "none" in steps[steps["section"] == "Caustic cracking"]["text"].tolist()


def test_it_says_why_a_mechanism_is_screened_out():
    steps = rbi_sim.explain(scenario(vessel(material="austenitic", naoh=10)), "V-1").steps
    assert (
        steps.set_index("item").loc["Screened out", "text"]
        == "the material is not carbon or low-alloy steel"
    )


@pytest.mark.parametrize("when", ["2027-01-01", "2035-06-01"])
def test_it_agrees_with_assess_for_every_refinery_component(refinery, when):
    for row in rbi_sim.assess(refinery, when).table.to_dict("records"):
        steps = rbi_sim.explain(refinery, row["component"], when).steps
        values = steps.groupby("item")["value"].last()
        assert values["Total DF"] == row["df_total"]
        assert (
            values[f"DF, {row['governing_mechanism']}"] == row[f"df_{row['governing_mechanism']}"]
        )
        assert not steps["text"].str.fullmatch("nan.*").any()


def test_an_unknown_name_gets_a_suggestion(refinery):
    with pytest.raises(rbi_sim.InputError, match='Did you mean "L-101"'):
        rbi_sim.explain(refinery, "L101")


@pytest.mark.parametrize(("grades", "words"), [("", "none"), ("BCB", "2 B, 1 C")])
def test_it_counts_the_inspections_that_earn_credit(grades, words):
    done = [inspection(date(2020 + n, 1, 1), "thinning", grade) for n, grade in enumerate(grades)]
    steps = rbi_sim.explain(scenario(vessel(corrosion_rate=0.1), done), "V-1").steps
    assert steps["text"][steps["item"] == "Inspections credited"].tolist() == [words]


def test_a_plans_work_counts_for_its_own_component_and_not_for_a_crack():
    parts = [vessel(component=name, corrosion_rate=0.1) for name in "ab"]
    plan = pd.DataFrame([inspection("2027-01-01", "thinning", "C", "b")])
    found = [
        rbi_sim.explain(scenario(parts), name, plan=plan).steps.set_index("item")["text"]
        for name in "ab"
    ]
    assert [own["Inspections credited"] for own in found] == ["none", "1 C"]
    cracked, run = (
        line(crack("A", 1), **FIXED),
        pd.DataFrame([{"component": "L", "date": "2028-01-01", "action": "ili"}]),
    )
    assert [
        "not pipelines" in messages(rbi_sim.explain(cracked, "A", plan=own)) for own in (None, run)
    ] == [False, True]


def test_only_the_notes_about_it_are_given():
    parts = [vessel(component="a", thinning_df=3), vessel(component="b", corrosion_rate=0.1)]
    found = [messages(rbi_sim.explain(scenario(parts), name)) for name in "ab"]
    assert [("DF is supplied" in own, "management factor" in own) for own in found] == [
        (True, True),
        (False, True),
    ]
