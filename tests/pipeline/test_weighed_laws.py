"""Laws weighed by a line's readings, runs checked in the ditch, and digs that hold."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import norm

import rbi_sim
from benchmarks.pipeline_accuracy import lives, scenario_of
from benchmarks.pipeline_digs import replayed_peak
from benchmarks.synthetic_line import make_line, make_record, settings_for
from rbi_sim.simulation.pipeline.failures import lives_of
from rbi_sim.simulation.pipeline.fitted_line import fitted_lines
from rbi_sim.simulation.pipeline.state import run_line
from tests.pipeline.lines import LAST, crack, line, said


def lives_on(truth, **settings):
    """The goals are over several lines, since one line's readings may fit another law.

    Only the fit and the lives are worked out, which takes a third of the time of a forecast.
    """
    tables, weights = [], Counter()
    for made in (make_line(300, seed, truth) for seed in (7, 8, 9)):
        (fitted,) = fitted_lines(scenario_of(made, "auto", samples=300, **settings))
        life = lives_of(fitted, run_line(fitted.pipeline)).life
        found = pd.DataFrame(life, columns=["p5", "p50", "p95"])
        tables.append(found.assign(run_2=fitted.pipeline.cracks.names).merge(made.truth))
        for fit, weight in zip(fitted.fit.fits, fitted.fit.weights, strict=True):
            weights[fit.law] += weight / 3
    return pd.concat(tables), weights


@pytest.mark.parametrize(
    ("truth", "law", "distant"),
    [
        ("linear", "constant_rate", "near_neutral"),
        ("near_neutral", "near_neutral", "constant_rate"),
    ],
)
def test_three_runs_favour_the_true_law_and_give_safe_lives(truth, law, distant):
    table, weights = lives_on(truth)
    assert weights.total() == approx(1) and weights[law] > 2 * weights[distant]
    assert (table["life"] < table["p5"]).mean() <= 0.1
    assert table["life"].between(table["p5"], table["p95"]).mean() >= 0.8


@pytest.mark.parametrize(
    ("truth", "cracking"), [("linear", "high_ph"), ("near_neutral", "near_neutral")]
)
def test_the_median_life_is_about_right_once_the_cracking_is_known(truth, cracking):
    table, _ = lives_on(truth, cracking=cracking)
    assert 0.6 <= (table["p50"] / table["life"]).median() <= 1.5


def test_two_runs_give_a_wider_interval_than_three():
    made = make_line(200, 8)
    three, two = (
        rbi_sim.forecast(
            scenario_of(made, "auto", run_count=n, cracking="high_ph", samples=200)
        ).cracks
        for n in (3, 2)
    )
    assert (three["life_p95"] / three["life_p5"]).median() < (
        two["life_p95"] / two["life_p5"]
    ).median()


def test_a_list_limits_the_laws_and_a_wrong_one_is_warned_of():
    made = make_line(300, 7, "linear")
    listed = rbi_sim.forecast(scenario_of(made, ["high_ph_cyclic", "near_neutral"]))
    assert listed.laws["law"].tolist() == ["high_ph_cyclic", "near_neutral"]
    assert " to near_neutral" in said(rbi_sim.forecast(scenario_of(made, "near_neutral")))
    assert "clearly prefer" not in said(rbi_sim.forecast(scenario_of(made, "constant_rate")))


def test_digs_hold_their_target_on_fresh_samples():
    assert 0.5 < replayed_peak(make_line(150, 9), samples=6000) <= 1.25


def test_a_rare_failure_is_resolved():
    settings = {
        "model": "fixed_rate",
        "growth_rate": 0.1,
        "sizing_tolerance": "0.5 mm",
        "fatigue_coefficient": 0,
    }
    pof = rbi_sim.forecast(line(crack("A", 3), **settings)).pof.query("level == 'crack'")
    by_2035 = pof.set_index("date")["cumulative_pof"]["2035-01-01"]
    assert by_2035 == approx(norm.sf(5.6 - 0.9, 3, 0.5 / norm.ppf(0.9)), rel=0.5) and by_2035 < 1e-4


def test_the_ditch_shows_a_shallow_run_and_corrects_the_other_cracks():
    made = make_line(300, 5, last_bias=-0.5)
    seen = made.truth[made.truth["run_2"] != ""].rename(columns={"run_2": "crack"})
    dug = seen.nlargest(20, "depth")[["crack", "depth"]]
    checked = scenario_of(made, "high_ph_cyclic", field_measurements=dug)
    (run,) = rbi_sim.forecast(checked).tool_checks.itertuples()
    assert (run.digs, run.tolerance_is) == (20, "not met") and run.bias == approx(-0.5, abs=0.25)
    before, after = (lives(made, own) for own in (scenario_of(made, "high_ph_cyclic"), checked))
    errors = [(table["depth_p50"] - table["depth_y"]).mean() for table in (before, after)]
    assert abs(errors[1]) < abs(errors[0]) / 2


def test_a_measurement_of_no_known_crack_is_refused():
    dug = pd.DataFrame({"crack": ["AA"], "date": LAST, "depth": 2})
    with pytest.raises(rbi_sim.InputError, match=r"row 2.*no crack \"AA\""):
        line(crack("A", 1, 2), field_measurements=dug)


def test_every_command_gives_the_same_digs_and_no_probability_passes_one():
    built = scenario_of(
        make_line(120, 3), "auto", costs={"dig": 60_000, "ili": 200_000}, rules={"target_pof": 0.01}
    )
    forecast, plan = rbi_sim.forecast(built), rbi_sim.plan(built)
    digs = plan.actions.query("action == 'dig'")
    assert sorted(zip(digs["joint"], digs["date"], strict=True)) == sorted(
        zip(forecast.digs["joint"], forecast.digs["due_date"], strict=True)
    )
    options = rbi_sim.compare(built).pipelines.set_index("strategy")
    planned = options.loc["Digs and ILI as planned"]
    ili = plan.actions.query("action == 'ili'")["date"].item()
    assert (planned.digs, planned.first_ili) == (len(digs), ili) and ili == forecast.pipelines[
        "next_ili_with_all_digs"
    ].item()
    assert plan.holds and planned.peak_pof <= 0.01 and forecast.pof["expected_failures"].max() > 1
    assert (
        np.max([*forecast.pof["pof"], *forecast.pof["cumulative_pof"], *options["peak_pof"]]) <= 1
    )


def test_a_vendors_own_words_are_listed_and_can_be_mapped():
    made = make_line(30, 4)
    made.listings[2]["Feature type"] = made.listings[2]["Feature type"].replace({"WELD": "SCHW"})
    settings = {
        key: value
        for key, value in settings_for(made, "auto").items()
        if key not in ("model", "loading")
    }
    assert 'no girth weld is recognised. Its other types are "SCHW"' in said(
        rbi_sim.Scenario.from_frames(pipelines=[settings])
    )
    for words in ({"girth weld": ["SCHW"]}, {"SCHW": "weld"}, {"weld": "SCHW"}):
        matched = rbi_sim.match(
            rbi_sim.Scenario.from_frames(pipelines=[settings], values={"type": words})
        )
        assert matched.alignment["welds_matched"].min() > 40


def test_a_gauge_may_have_its_unit_under_its_tag(tmp_path):
    record = make_record(1, days=25)[["Timestamp", "PT-100 (barg)"]]
    record.to_csv(tmp_path / "beside.csv", index=False)
    (tmp_path / "under.csv").write_text(
        "Timestamp,PT-100\n,barg\n" + record.to_csv(index=False, header=False)
    )
    beside, under = (
        rbi_sim.forecast(line(crack("A", 1, 2), loading=str(tmp_path / name))).cycles["cycles"]
        for name in ("beside.csv", "under.csv")
    )
    assert under.tolist() == beside.tolist() and under.sum() > 0
