"""Listings and events that must not take a dangerous anomaly off the dig list."""

from datetime import date

import pandas as pd
import pytest

import rbi_sim
from tests.pipeline.corroded import RUN, corroded, dent, marker, pit, run_of
from tests.pipeline.lines import said

EARLIER = date(2020, 1, 1)


def twice(first, last, **settings):
    return corroded(runs=[run_of([first], EARLIER), run_of([last], RUN)], **settings)


@pytest.mark.parametrize(
    ("first", "last", "gap"),
    [
        (pit("A", 70, 600), pit("A", None, 600), "metal loss with no depth"),
        (pit("A", 70, 600), pit("A", 0, 600), "metal loss with no depth"),
        (pit("A", 70, 600), pit("A", 70, None), "no length"),
        (dent("A", 7, "12:00"), dent("A", None, "12:00"), "dent with no depth"),
    ],
)
def test_a_size_that_the_last_run_leaves_blank_is_the_earlier_runs(first, last, gap):
    built = twice(first, last)
    found = rbi_sim.forecast(built)
    assert found.digs["required"].item() and "earlier run's" in found.digs["reason"].item()
    assert gap in found.not_assessed["not_assessed"].item()
    assert not rbi_sim.plan(built).holds and rbi_sim.explain(built, "A")


@pytest.mark.parametrize(
    "words", ["Heat Shrink Sleeve", "Casing sleeve", "Sleeve (removed)", "Proposed composite wrap"]
)
def test_a_sleeve_that_is_no_repair_spares_no_dig(words):
    rows = [pit("A", 85), marker(f"Start {words}", 4.9), marker(f"End {words}", 5.7)]
    found = rbi_sim.forecast(corroded(rows))
    assert found.digs["required"].item() and "not taken to restore strength" in said(found)


def test_what_a_sleeve_spares_is_named():
    rows = [pit("A", 85), marker("Start sleeve", 4.9), marker("End sleeve", 5.7)]
    found = rbi_sim.forecast(corroded(rows))
    assert found.digs.empty and "is taken to restore full strength" in said(found)


@pytest.mark.parametrize(
    "row",
    [
        pit("A", 72, type="Ext. MTL at GW"),
        pit("A", 72, type="Coating holiday", **{"width [mm]": 40}),
        pit("A", 72, type="Weld", **{"width [mm]": 40}),
        pit("A", None, type="Leak"),
    ],
)
def test_an_anomaly_is_not_lost_among_the_welds_and_fittings(row):
    built = corroded([row, pit("B", 10, at=30)])
    found = rbi_sim.forecast(built)
    assert found.not_assessed[["feature", "joint"]].to_numpy().tolist() == [["A", "10"]]
    assert not rbi_sim.plan(built).holds


def test_a_leak_clamp_is_a_fitting():
    assert rbi_sim.plan(corroded([pit("A", 10), marker("Leak repair clamp", 30)])).holds


def test_a_crack_with_no_depth_can_be_kept_as_the_refusal_says():
    with pytest.raises(rbi_sim.InputError, match='make its type "anomaly"'):
        corroded([pit("A", None, type="crack")])
    assert len(rbi_sim.forecast(corroded([pit("A", None, type="anomaly")])).not_assessed) == 1


def repair(**cells):
    return pd.DataFrame([{"date": date(2026, 2, 1), "event": "repair", **cells}])


@pytest.mark.parametrize("header", ["feature", "Feature ID", "anomaly"])
def test_the_repair_of_one_feature_leaves_the_rest_of_its_joint(header):
    events = repair(joint="10", **{header: "A"})
    digs = rbi_sim.forecast(corroded([pit("A", 90), pit("B", 85, at=9)], events=events)).digs
    assert digs["feature"].tolist() == ["B"]


@pytest.mark.parametrize("name", ["A", "unknown"])
def test_a_repair_whose_joint_and_feature_disagree_clears_nothing(name):
    rows = [pit("A", 90), pit("B", 85, at=15)]
    found = rbi_sim.forecast(corroded(rows, events=repair(joint="20", crack=name)))
    assert len(found.digs) == 2 and f'joint 20 has no anomaly "{name}"' in said(found)


def test_a_repair_is_told_the_name_that_a_new_run_gave_its_feature():
    with pytest.raises(rbi_sim.InputError, match='Did you mean "2020-01-01 A"'):
        twice(pit("A", 85), pit("B", 10, at=30), events=repair(crack="A"))


def test_a_time_limit_says_that_an_earlier_run_listed_the_feature():
    row = dent("A", 7, "12:00")
    assert "first listed in 2020" in rbi_sim.forecast(twice(row, row)).digs["reason"].item()
    assert "first listed" not in rbi_sim.forecast(corroded([row])).digs["reason"].item()


def test_readings_are_written_plainly():
    assert "Readings: 100% in" in rbi_sim.forecast(corroded([pit("A", 100)])).digs["reason"].item()
    pipe = {"outside_diameter": 20, "wall_thickness": 0.5, "max_pressure": 900, "smys": None}
    cracked = corroded([pit("A", 60, type="crack")], top={"units": "US"}, **pipe)
    assert "0.3 inch in 2026" in rbi_sim.forecast(cracked).digs["reason"].item()
