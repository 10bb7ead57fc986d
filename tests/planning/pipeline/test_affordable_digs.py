"""No crack is argued away, and no more joints are dug than that needs."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from benchmarks import pipeline_floor
from tests.builders import case
from tests.pipeline.lines import crack, forecast_of, line, said

CASES = Path(__file__).parents[2] / "cases" / "pipeline"


@pytest.fixture
def with_setting(tmp_path):
    def load(name, setting):
        path = shutil.copytree(CASES / name, tmp_path / name) / "scenario.toml"
        text = path.read_text(encoding="utf-8")
        path.write_text(
            text.replace('name = "Line"', f'name = "Line"\n{setting}'), encoding="utf-8"
        )
        return rbi_sim.load(path)

    return load


def test_a_deep_reading_is_dug_whatever_its_neighbours_say():
    found = rbi_sim.forecast(case("pipeline/talked-down"))
    dig = found.digs.set_index("crack").loc["FAST"]
    assert dig.required and dig.due_date == pd.Timestamp(2026, 7, 1)
    assert "1.5 mm in 2016, 1.5 mm in 2021, 4.2 mm in 2026" in dig.reason
    assert dig.remaining_life == approx((0.7 * 7.1 - 4.2) / (2.7 / 5), rel=0.001)


def test_plain_growth_sets_the_life_of_a_crack_that_meets_no_rule():
    still = [row for n in range(40) for row in crack(f"S{n}", 1.5, 1.5, 1.5)]
    settings = {"model": "constant_rate", "sizing_tolerance": "0.8 mm", "samples": 100}
    life = forecast_of(still + crack("F", 1, 1, 3.2), **settings)["remaining_life"]
    assert life["F"] == approx((5.6 - 3.2) / (2.2 / 4)) and life["S0"] > 50


def test_a_line_on_which_nothing_grows_is_hardly_dug(with_setting):
    assert len(rbi_sim.forecast(with_setting("still-line", 'cracking = "high_ph"')).digs) <= 3


def test_one_run_digs_about_as_the_fixed_rate_does(with_setting):
    told = rbi_sim.forecast(with_setting("one-run-digs-all", 'cracking = "high_ph"'))
    assert 2 <= len(told.digs) <= 6 and not told.digs["near_neutral_only"].any()
    assert told.cracks["growth_rate"].median() == approx(0.3, rel=0.1)
    untold = rbi_sim.forecast(case("pipeline/one-run-digs-all"))
    marked = untold.digs["near_neutral_only"]
    assert abs((~marked).sum() - len(told.digs)) <= 1 and marked.sum() > 10
    assert (untold.digs["reason"].str.contains("Only near-neutral") == marked).all()
    assert "set cracking" in said(untold)


def test_a_crack_that_has_not_moved_in_ten_years_has_several_more():
    assert rbi_sim.forecast(case("pipeline/one-crack-blow-up")).cracks["life_p5"].item() > 4


@pytest.mark.parametrize(
    ("cracking", "laws"),
    [
        ("high_ph", "constant_rate high_ph_constant high_ph_cyclic"),
        ("near_neutral", "cubic near_neutral"),
    ],
)
def test_the_kind_of_cracking_picks_the_laws(cracking, laws):
    found = rbi_sim.forecast(line(crack("A", 1.5, 2), model="auto", cracking=cracking))
    assert found.laws["law"].tolist() == laws.split()


def test_a_law_of_the_other_kind_is_refused():
    with pytest.raises(rbi_sim.InputError, match="other kind of cracking"):
        line(crack("A", 1.5, 2), model="near_neutral", cracking="high_ph")


def test_a_dig_gives_its_chance_of_failing_and_every_pof_says_what_fails():
    settings = {"model": "fixed_rate", "growth_rate": 0.4, "sizing_tolerance": "0.5 mm"}
    # It is as likely as not to pass 5.6 mm in the ten years to the next run.
    found = rbi_sim.forecast(line(crack("A", 1.6), fatigue_coefficient=0, **settings))
    dig = found.digs.iloc[0]
    assert dig.chance_before_ili == approx(0.5, abs=0.02)
    assert f"before the next ILI, on 2036-01-01, is {dig.chance_before_ili:.0%}" in dig.reason
    assert set(found.pof["failure_means"]) == {"a listed crack reaching 70% of the wall"}


def test_a_shallow_run_is_noticed_and_the_digs_stay_near_the_floor():
    kind = pipeline_floor.KINDS["The same, last run 0.3 mm shallow"]
    made = pipeline_floor.make_line(kind, seed=1)
    score = pipeline_floor.score(made, cracking="high_ph", samples=300)
    assert score["digs"] <= 2 * pipeline_floor.floor(made)
    assert score["failures"] > 5 and score["missed"] <= 0.05 * score["failures"]
    named = pipeline_floor.scenario_of(made, model="constant_rate", samples=20)
    assert "shallower than the others" in said(rbi_sim.forecast(named))


def test_the_depth_of_a_row_that_is_no_anomaly_is_passed_over():
    assert rbi_sim.forecast(case("pipeline/weld-rows-depth")).cracks["depth"].tolist() == approx(
        [1.42]
    )


def test_cycles_with_no_dates_need_their_period(with_setting):
    with pytest.raises(rbi_sim.InputError, match=r"cycles\.csv.*record\.period"):
        case("pipeline/counted-cycles-bare")
    (cycles,) = (
        with_setting("counted-cycles-bare", 'record.period = "2 days"')
        .pipelines[0]
        .loading.loadings[0]
        .spectra
    )
    assert cycles.share @ cycles.frequency == approx(3 / (2 * 86_400))
    assert cycles.peak[:3] * cycles.ratio[:3] == approx([4.1, 5.0, 4.6])
