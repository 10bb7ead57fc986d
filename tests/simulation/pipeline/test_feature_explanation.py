"""Each step that `explain` shows of metal loss or a dent, against Modified B31G written apart."""

from math import sqrt

from pytest import approx

import rbi_sim
from tests.pipeline.corroded import PSI, burst, corroded, dent, failing_at, pit


def told(features, name, on=None, **settings):
    steps = rbi_sim.explain(corroded(features, **settings), name, on).steps
    return steps.set_index(["section", "item"]).sort_index()


def test_metal_loss_from_its_reading_to_its_life():
    features = [
        dent("D", 1, "6:00", at=2),
        pit("other", 10, at=30),
        pit("P", 30, 400, at=40, seam="yes"),
    ]
    steps = told(features, "P", "2030-01-01", metal_loss={"rate": 0.2}, sizing_tolerance="10 %")
    end, safe = failing_at(1, 400) / 10, 0.72 * burst(30, 400)
    expected = {
        ("Feature", "Distance"): 40,
        ("Feature", "Clock position, in degrees"): 180,
        ("Readings", "2026-01-01"): 3,
        ("Failure pressure", "Outside diameter"): 500,
        ("Failure pressure", "z"): 32,
        ("Failure pressure", "Folias factor M"): sqrt(1 + 0.6275 * 32 - 0.003375 * 32**2),
        ("Failure pressure", "Flow stress S"): 360 + 10_000 * PSI,
        ("Failure pressure", "Failure pressure"): burst(30, 400),
        ("Failure pressure", "Safe pressure"): safe,
        ("Failure pressure", "Operating pressure"): 9,
        ("Failure pressure", "ERF"): 9 / safe,
        ("As the rules judge it", "Depth"): 4,
        ("As the rules judge it", "Failure pressure at that depth"): burst(40, 400),
        ("Life", "Depth on 2030-01-01"): 3.8,
        ("Life", "Depth that ends its life"): end,
        ("Life", "Remaining life"): (end - 3) / 0.2,
        ("Life", "The same with its tolerance"): (end - 4) / 0.2,
    }
    assert steps["value"][list(expected)].to_dict() == approx(expected)
    words = steps["text"]["Feature"]
    assert words[["Pipeline", "At the seam", "At a girth weld"]].tolist() == [
        "L, joint 40",
        "yes",
        "no",
    ]
    assert steps["source"]["Failure pressure", "Folias factor M"] == "Modified B31G"
    assert not steps["text"].str.contains("nan").any()


def test_a_dent_has_its_depth_and_no_pressure():
    steps = told([pit("P", 30), dent("D", 3, "12:00", at=20)], "D")
    assert steps.index.unique("section").tolist() == ["Feature"]
    sizes = steps["value"]["Feature"][["Depth of the dent", "The same in percent of the diameter"]]
    assert sizes.tolist() == approx([15, 3])
