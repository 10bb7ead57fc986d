"""The growth of metal loss, what is not assessed, and one plan for every threat."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from benchmarks.synthetic_line import make_line, settings_for
from rbi_sim import charts
from tests.pipeline.corroded import (
    RUN,
    TODAY,
    WALL,
    burst,
    corroded,
    dent,
    failing_at,
    pit,
    run_of,
)
from tests.pipeline.lines import said

EARLIER = date(2018, 1, 1)
SLOW_CRACKS = {"model": "fixed_rate", "growth_rate": 0.01}


def after(years):
    return pd.Timestamp(RUN + timedelta(days=int(years * 365.25)))


def features(*args, **settings):
    return rbi_sim.forecast(corroded(*args, **settings)).metal_loss.set_index("feature")


def test_life_ends_at_80_percent_or_at_the_operating_pressure():
    found = features([pit("short", 40), pit("long", 40, 600, 30)], metal_loss={"rate": 0.5})
    assert found["remaining_life"].tolist() == approx([8, (failing_at(1) - 40) / 5])
    assert found.loc["short", "due_date"] == after(4)


def test_the_tolerance_can_end_a_life_before_half_of_it_is_used():
    found = features([pit("A", 65)], metal_loss={"rate": 0.2}, sizing_tolerance="10 %")
    assert found["due_date"].item() == after(2.5)


def test_without_a_rate_it_is_the_depth_over_half_the_age():
    found = features([pit("A", 40)], metal_loss={}, commissioned=date(1986, 1, 1))
    assert found["rate"].item() == approx(4 / 20) and "half the line's age" in found["basis"].item()


def test_less_pressure_lengthens_a_life_and_a_coming_rise_shortens_it():
    def life(day, pressure):
        event = pd.DataFrame([{"date": day, "event": "pressure change", "pressure": pressure}])
        found = features([pit("A", 40, 600)], metal_loss={"rate": 0.2}, events=event)
        return found["remaining_life"].item()

    assert life(TODAY, 8.1) == approx((failing_at(0.9) - 40) / 2)
    assert life(date(2030, 1, 1), burst(41, 600)) == approx(4)


def two_runs(before, now, **settings):
    runs = [run_of(before, EARLIER), run_of(now)]
    return rbi_sim.forecast(corroded(runs=runs, sizing_tolerance="5 %", **settings))


def still(count, percent=30):
    return [pit(f"P{n}", percent, at=1 + 1.7 * n) for n in range(count)]


def test_a_run_that_reads_shallow_does_not_stop_corrosion():
    found = two_runs(still(30), still(30, 26), metal_loss={"least_rate": 0.1})
    assert found.metal_loss["rate"].to_numpy() == approx(0.1)
    assert "least_rate governs 30 of 30" in said(found)
    assert "least_rate is not given" in said(two_runs(still(3), still(3)))


def test_a_fast_pit_is_not_argued_down_by_its_neighbours():
    found = two_runs([*still(30), pit("F", 20, at=75)], [*still(30), pit("F", 60, at=75)])
    fast = found.metal_loss.set_index("feature").loc["F"]
    assert (fast.rate, fast.remaining_life) == approx((0.5, 4))
    assert found.digs["feature"].tolist() == ["F"]


def test_the_pooled_rates_follow_the_truth():
    made = make_line(0, seed=3, joints=200, pits=400)
    built = rbi_sim.Scenario.from_frames(pipelines=[settings_for(made, "auto", grade="X60")])
    both = rbi_sim.forecast(built).metal_loss.merge(made.pits, left_on="feature", right_on="name")
    assert both["pooled_rate"].mean() == approx(both["rate_y"].mean(), rel=0.2)
    assert np.corrcoef(both["pooled_rate"], both["rate_y"])[0, 1] > 0.6
    errors = [(both[name] - both["depth_y"]).std() for name in ("depth_estimate", "depth_x")]
    assert errors[0] < errors[1]


def test_a_cluster_is_not_one_of_its_pits_and_stands_in_for_them():
    found = two_runs([pit("a", 20), pit("b", 30, at=5.3)], [pit("C", 45, 600)]).metal_loss
    assert found[["feature", "readings"]].to_numpy().tolist() == [["C", 1]]


def test_deep_metal_loss_that_the_last_run_lacks_is_still_dug():
    dig = two_runs([pit("gone", 78), *still(1)], still(1)).digs.iloc[0]
    assert dig.feature == "2018-01-01 gone" and "does not list it" in dig.reason


def test_a_depth_from_the_ditch_replaces_the_reading_and_its_tolerance():
    dug = pd.DataFrame({"feature": ["A"], "depth [mm]": 5.0})
    found = features([pit("A", 75)], sizing_tolerance="10 %", field_measurements=dug).loc["A"]
    assert (found.depth, found.tolerance, found.required) == (5, 0, False)


def test_metal_loss_named_under_features_is_assessed_once():
    found = rbi_sim.forecast(corroded([pit("A", 40)], features=["metal loss"]))
    assert (len(found.cracks), len(found.metal_loss)) == (0, 1)


@pytest.mark.parametrize(
    ("row", "settings", "words"),
    [
        (pit("A", None, type="Lamination"), {}, "1 × Lamination"),
        (pit("A", None, type="Wrinkle"), {}, "1 × Wrinkle"),
        (pit("A", 40, type="Long seam weld"), {}, "1 × Long seam weld"),
        (pit("A", 20, type="XYZ"), {}, "1 × XYZ"),
        (pit("A", 20, type="Gouge"), {}, "no rule for gouges"),
        (dent("A", None, "6:00"), {}, "dent with no depth"),
        (pit("A", None), {}, "metal loss with no depth"),
        (pit("A", 20, None), {}, "no length"),
        (pit("A", 20), {"smys": None}, "give grade or smys"),
        (pit("A", 20), {"metal_loss": {}}, "give metal_loss.rate"),
    ],
)
def test_what_is_not_assessed_is_said_first_and_never_holds(row, settings, words):
    built = corroded([row], **settings)
    plan = rbi_sim.plan(built)
    status = plan.status.iloc[0]
    assert words in plan.notes[0].message and status.reason.startswith("Listed but not assessed")
    assert (plan.holds, status.status) == (False, "not_checked") and "hold" not in status.reason
    assert rbi_sim.forecast(built).not_assessed["feature"].tolist() == ["A"]


def test_a_line_that_is_wholly_assessed_holds_but_claims_no_pof():
    plan = rbi_sim.plan(corroded([pit("A", 20)], top={"targets": {"pof": 0.01}}))
    assert plan.holds and plan.simulation.timeline["pof"].isna().all()
    assert "no run is known to see cracks" in said(plan)


def test_the_depth_rule_holds_with_no_grade():
    assert rbi_sim.forecast(corroded([pit("A", 85)], smys=None)).digs["required"].item()


def test_one_joint_is_one_dig_whatever_is_in_it():
    rows = [pit("C", 55, type="crack", clock="3:00"), pit("M", 60, at=9), pit("N", 60, at=30)]
    found = rbi_sim.forecast(corroded(rows, metal_loss={"rate": 0.5}, **SLOW_CRACKS))
    listed = found.digs[["joint", "kind", "anomalies", "due_date"]].to_numpy().tolist()
    assert listed == [["10", "crack", 2, pd.Timestamp(TODAY)], ["30", "metal loss", 1, after(2)]]
    line = found.pipelines.iloc[0]
    assert line.next_ili_cracks == line.next_ili_metal_loss == line.next_ili_with_all_digs


@pytest.mark.parametrize("row", [pit("A", 60), pit("A", 85), dent("A", 7, "12:00")])
def test_a_late_or_missing_dig_shows_in_the_replay(row):
    built = corroded([row], metal_loss={"rate": 0.5})
    work = rbi_sim.plan(built).actions
    late = work.assign(date=work["date"] + pd.to_timedelta(30 * (work["action"] == "dig"), "D"))
    over = [
        rbi_sim.simulate(built, plan).status["days_over_target"].item()
        for plan in (work, late, work[work["action"] != "dig"])
    ]
    assert over[:2] == [0, 30] and over[2] > 2000


def apart(**settings):
    """A crack tool in 2018, and a tool for metal loss since."""
    runs = [
        run_of([pit("C", 20, type="crack")], EARLIER, detection_threshold="1 mm"),
        run_of([pit("M", 20, at=30)], detection_threshold="1 mm"),
    ]
    return corroded(runs=runs, sizing_tolerance="0.5 mm", **SLOW_CRACKS | settings)


def test_a_tool_that_cannot_see_cracks_says_nothing_of_them():
    found = rbi_sim.forecast(apart())
    crack, line = found.cracks.iloc[0], found.pipelines.iloc[0]
    assert crack.last_reading.date() == EARLIER and "not report" not in crack.basis
    assert crack.depth_p50 == approx(0.2 * WALL, abs=0.02)
    assert (line.next_ili_cracks.year, line.next_ili_metal_loss.year) == (2028, 2036)


def test_a_run_for_one_threat_does_not_stand_in_for_the_other(tmp_path):
    built = apart()
    work = rbi_sim.plan(built).actions
    assert work["joint"].tolist() == ["for cracks", "for metal loss"]
    work.to_csv(tmp_path / "plan.csv", index=False)
    assert rbi_sim.simulate(built, tmp_path / "plan.csv").status["days_over_target"].item() == 0
    wrong = work.assign(joint="for metal loss")
    assert rbi_sim.simulate(built, wrong).status["act_by"].item() == pd.Timestamp(2028, 1, 2)
    booked = pd.DataFrame([{"date": date(2027, 1, 1), "event": "ili", "detects": "metal loss"}])
    planned = rbi_sim.plan(apart(events=booked)).actions.query("status != 'scheduled'")
    assert planned["joint"].tolist() == ["for cracks"]


def test_a_run_that_is_said_to_see_cracks_and_lists_none_counts():
    runs = [
        run_of([pit("C", 20, type="crack")], EARLIER),
        run_of([pit("M", 20, at=30)], detects=["cracks", "metal_loss"]),
    ]
    line = rbi_sim.forecast(corroded(runs=runs, **SLOW_CRACKS)).pipelines.iloc[0]
    assert line.next_ili_cracks.year == 2036


def test_an_earlier_run_is_planned_where_it_costs_less_a_year():
    # Half of each life is used in 4 years. A run then costs 25 a year, and one in 10 years 70.
    rows = [pit(f"P{n}", 40, at=5 + 11.5 * n) for n in range(6)]
    built = corroded(rows, metal_loss={"rate": 0.5}, costs={"dig": 100, "ili": 100})
    found = rbi_sim.forecast(built)
    dates = found.ili_dates.set_index("date").loc[[after(4), pd.Timestamp(2036, 1, 1)]]
    assert dates["digs"].tolist() == [0, 6] and dates["planned"].tolist() == [True, False]
    assert dates["cost_a_year"].tolist() == approx([25, 70], rel=0.001) and found.digs.empty
    costs = charts.digs_against_ili(built, found, "L").axes[1].lines[0].get_ydata()
    assert sorted(set(costs)) == [100, 700]


def test_the_charts_draw_each_feature_and_the_acceptance_curve():
    built = corroded([pit("A", 30, 50), pit("B", 45, 300, 30)])
    found = rbi_sim.forecast(built)
    depth, pressure, sizes = (
        draw(built, found, "L").axes[0].lines
        for draw in (
            charts.depth_along_line,
            charts.pressure_along_line,
            charts.depth_against_length,
        )
    )
    assert depth[0].get_xydata() == approx(np.array([[5, 30], [30, 45]]))
    assert pressure[0].get_ydata() == approx([burst(30, 50), burst(45, 300)])
    length, percent = sizes[1].get_xydata()[-1]
    assert percent == approx(failing_at(1 / 0.72, length))


def test_explain_traces_a_feature():
    built = corroded([pit("A", 40, 300)], metal_loss={"rate": 0.2}, sizing_tolerance="10 %")
    steps = rbi_sim.explain(built, "A").steps.set_index("item")
    expected = {
        "Failure pressure": burst(40, 300),
        "Failure pressure at that depth": burst(50, 300),
        "Remaining life": (failing_at(1, 300) - 40) / 2,
    }
    assert steps["value"][list(expected)].tolist() == approx(list(expected.values()))
    assert "row 3" in steps.loc[str(RUN), "source"]


def test_a_cheap_run_today_does_not_stand_in_for_overdue_digs():
    # The lives are 4 and 8 years, from a run that is now 5 years old.
    rows, later = [pit("ended", 60), pit("half", 40, at=30)], {"rbi_date": date(2031, 1, 1)}
    built = corroded(rows, later, metal_loss={"rate": 0.5}, costs={"dig": 1000, "ili": 1})
    digs = rbi_sim.forecast(built).digs.set_index("feature")
    assert digs["required"].to_dict() == {"ended": True, "half": False} and digs["overdue"].all()
