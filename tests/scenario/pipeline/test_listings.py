"""Vendors' listings: reading, aligning and matching."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from rbi_sim.pipeline.alignment import align
from tests.pipeline.lines import LAST, SECOND, WALL, line

WELDS = np.cumsum([5, 12.1, 12.0, 7.3, 12.2, 3.9, 12.1, 11.6, 12.0, 9.4, 12.2, 12.1])


def listing(features, welds=WELDS, start=0.0, stretch=1.0, depth="depth [mm]"):
    """`features` holds a name, a true distance, a clock position and a depth for each."""
    rows = [
        {"at": at, "event": "Girth Weld", "joint": str(10 * (n + 1))} for n, at in enumerate(welds)
    ]
    rows += [
        {"feature": name, "at": at, "clock": clock, depth: size, "event": "SCC"}
        for name, at, clock, size in features
    ]
    table = pd.DataFrame(rows).sort_values("at")
    return table.assign(at=start + stretch * table["at"]).rename(columns={"at": "distance [m]"})


def runs(earlier, later, **settings):
    both = [
        {"file": earlier, "date": SECOND, "name": "old"},
        {"file": later, "date": LAST, "name": "new"},
    ]
    return line(runs=both, **settings)


def groups(scenario):
    found = rbi_sim.match(scenario).features.groupby("anomaly")
    return dict(zip(found["feature"].agg("+".join), found["status"].first(), strict=True))


def test_features_match_despite_drift_and_missing_or_added_welds():
    welds = np.append(np.delete(WELDS, 4), 88.0)
    earlier = listing(
        [("a", 40, "3:00", 1), ("b", 90, "6:00", 1), ("gone", 20, "9:00", 1)], welds, 31, 1.008
    )
    later = listing([("A", 40.03, "3:10", 2), ("B", 90, "6:00", 2), ("N", 70, "9:00", 1)])
    assert groups(runs(earlier, later)) == {
        "a+A": "matched",
        "b+B": "matched",
        "gone": "lost",
        "N": "new",
    }
    aligned = rbi_sim.match(runs(earlier, later)).alignment.iloc[0]
    assert (aligned["welds"], aligned["welds_matched"]) == (12, 11)


def test_the_clock_wraps_at_twelve():
    earlier = listing([("a", 40, "11:55", 1)])
    later = listing([("across", 40, "12:05", 2), ("near", 40, "10:30", 2)])
    assert set(groups(runs(earlier, later))) == {"a+across", "near"}


CLOSE = listing([("a", 40, "3:00", 1)]), listing([("A", 39.99, "3:00", 2), ("B", 40.02, "3:00", 3)])


def test_a_match_is_one_to_one_and_a_close_call_is_ambiguous():
    assert groups(runs(*CLOSE)) == {"a+A": "ambiguous", "B": "new"}


@pytest.mark.parametrize(("feature", "same"), [("B", "yes"), ("A", "no")])
def test_the_user_can_overrule_a_match(feature, same):
    ruling = {
        "run": "old",
        "feature": "a",
        "later_run": "new",
        "later_feature": feature,
        "same": same,
    }
    assert set(groups(runs(*CLOSE, matching={"rulings": pd.DataFrame([ruling])}))) == {"a+B", "A"}


def test_a_ruling_on_an_unknown_feature_is_refused():
    ruling = {"run": "old", "feature": "z", "later_run": "new", "later_feature": "A", "same": "yes"}
    with pytest.raises(rbi_sim.InputError, match='"z"'):
        runs(*CLOSE, matching={"rulings": pd.DataFrame([ruling])})


@pytest.mark.parametrize(
    ("header", "cell", "mm"),
    [
        ("d (peak) [mm]", 2.0, 2),
        ("Crack Depth [in]", 0.1, 2.54),
        ("Peak Depth (%)", 25, 0.25 * WALL),
        ("depth", "25 %", 0.25 * WALL),
        ("depth class", "1-2 mm", 1.5),
    ],
)
def test_depth_in_any_form(header, cell, mm):
    table = listing([("a", 40, "3:00", cell)], depth=header)
    assert rbi_sim.match(runs(table, table)).features["depth"].to_numpy() == approx(mm)


def test_a_crack_too_deep_to_measure_is_dug_at_once():
    result = rbi_sim.forecast(
        runs(listing([("a", 40, "3:00", "1-2 mm")]), listing([("A", 40, "3:00", ">3")]))
    )
    (dig,) = result.digs.itertuples()
    assert (dig.joint, dig.required) == ("40", True)
    assert "deeper than the tool can measure" in dig.reason


def test_a_joints_own_wall_and_grade_are_used():
    features = [("thin", 20, "3:00", 25), ("thick", 40, "3:00", 25)]
    table = listing(features, depth="depth [%]").assign(length=100.0)
    table["wall [mm]"] = np.where(table["joint"] == "40", 12, np.nan)
    plain = rbi_sim.forecast(runs(table, table, grade="X52")).cracks.set_index("crack")
    assert plain["depth"].to_dict() == {"thin": 2, "thick": 3}
    table["grade"] = np.where(table["joint"] == "40", "X70", "")
    graded = rbi_sim.forecast(runs(table, table, grade="X52")).cracks.set_index("crack")
    gain = graded["failure_pressure"] / plain["failure_pressure"]
    assert gain["thin"] == 1 and gain["thick"] > 1.05


def test_other_headers_are_mapped_and_metal_loss_is_no_crack():
    table = (
        listing([("a", 40, "3:00", 2)])
        .replace("SCC", "Metal Loss")
        .rename(columns={"distance [m]": "KP [m]"})
    )
    both = [
        {"file": table, "date": day, "columns": {"distance": "KP [m]"}} for day in (SECOND, LAST)
    ]
    scenario = line(runs=both)
    assert groups(scenario) == {"a+a": "matched"}
    assert rbi_sim.forecast(scenario).cracks.empty
    assert rbi_sim.forecast(scenario).metal_loss["feature"].tolist() == ["a"]


@pytest.mark.parametrize("covered", [slice(0, 1500), slice(700, 1500), slice(0, 600)])
def test_a_run_over_all_or_part_of_a_long_line_aligns(covered):
    rng = np.random.default_rng(3)
    welds = np.where(
        rng.random(1500) < 0.06, rng.uniform(2, 11, 1500), rng.normal(12.1, 0.08, 1500)
    ).cumsum()
    found = align(1.003 * (welds[covered] - welds[covered][0]), welds)
    assert found.reference == approx(welds[covered])


def test_a_vendors_word_that_we_know_as_another_kind_can_be_mapped():
    table = listing([("a", 40, "3:00", 2)]).replace("SCC", "Flaw")
    built = runs(table, table, top={"values": {"type": {"crack": "Flaw"}}})
    assert len(built.pipelines[0].cracks) == 1


def test_a_mapped_header_may_be_in_degrees():
    table = listing([("a", 40, 175, 2)]).rename(columns={"clock": "Orient_deg"})
    built = line(runs=[{"file": table, "date": LAST, "columns": {"clock": "Orient_deg"}}])
    assert rbi_sim.match(built).features["clock_degrees"].item() == 175
