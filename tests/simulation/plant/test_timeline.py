from datetime import date

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from rbi_sim.damage.registry import NAMES
from rbi_sim.simulation.plant import timeline
from rbi_sim.simulation.plant.timeline import date_grid
from tests.builders import (
    END,
    TODAY,
    day,
    event,
    inspection,
    iso,
    reading,
    rows,
    scenario,
    vessel,
    worn,
)
from tests.reference import posterior, wall_df


def test_simulate_and_assess_agree_on_any_date(refinery):
    timeline = rbi_sim.simulate(refinery, step="week", start="1984-06-01").timeline
    busy = rbi_sim.simulate(refinery).event_log["date"].unique()
    rng = np.random.default_rng(1)
    for when in [*rng.choice(timeline["date"].unique(), 25), *rng.choice(busy, 15)]:
        simulated = timeline[timeline["date"] == when].set_index("component")
        assessed = rbi_sim.assess(refinery, pd.Timestamp(when)).table.set_index("component")
        columns = ["df_total", "pof", "area_risk", "financial_risk", "governing_mechanism"]
        pd.testing.assert_frame_equal(
            simulated[columns], assessed.loc[simulated.index, columns], rtol=1e-12
        )


def test_the_daily_timeline_follows_the_formula():
    plant = scenario(
        vessel(corrosion_rate=0.15, cof_area=100),
        [inspection(date(2030, 5, 5), "thinning", "B")],
        management_factor=2,
        method={"planned_readings": False},
    )
    timeline = rbi_sim.simulate(plant, step="day").timeline
    assert list(timeline["date"].dt.date.iloc[[0, -1]]) == [TODAY, END]
    assert len(timeline) == (END - TODAY).days + 1
    expected = np.array(
        [
            wall_df(
                0.15 * (day - date(2015, 1, 1)).days / 365.25,
                grades="B" * (day >= date(2030, 5, 5)),
            )
            for day in timeline["date"].dt.date
        ]
    )
    assert timeline["df_total"].to_numpy() == approx(expected)
    assert timeline["area_risk"].to_numpy() == approx(expected * 3.06e-5 * 2 * 100)


def test_the_event_log_shows_both_sides_of_each_event():
    done = [
        inspection(date(2023, 1, 1), "thinning", "C"),
        inspection(date(2031, 1, 1), "thinning", "A"),
    ]
    log = rbi_sim.simulate(scenario(vessel(corrosion_rate=0.15), done)).event_log
    assert list(log["event"] + " " + log["origin"]) == [
        "start past",
        "inspect past",
        "inspect scheduled",
    ]
    last = log.iloc[-1]
    assert (last.df_before, last.df_after) == approx(
        (wall_df(2.4, grades="C"), wall_df(0, 7.6, grades="A"))
    )
    assert [last[f"posterior_{n}_before"] for n in (1, 2, 3)] == approx(posterior("low", "C"))
    assert [last[f"posterior_{n}_after"] for n in (1, 2, 3)] == approx(posterior("low", "A"))


@pytest.mark.parametrize("mechanism", NAMES)
def test_the_refinery_exercises_every_mechanism(refinery, mechanism):
    assert rbi_sim.assess(refinery).table[f"df_{mechanism}"].max() > 0


def test_the_log_shows_the_posterior_of_each_steps_own_mechanism():
    row = vessel(corrosion_rate=0.05, external_corrosion_rate=0.05)
    done = [
        inspection(date(2020, 1, 1), "thinning", "B"),
        inspection(date(2021, 1, 1), "external_corrosion", "A"),
    ]
    recoat = [event(date(2022, 1, 1), "recoat", coating_life=5)]
    log = rbi_sim.simulate(scenario(row, inspections=done, events=recoat)).event_log.iloc[1:]
    # The prior 0.5, 0.3, 0.2, by B's 0.7, 0.2, 0.1 and by A's 0.9, 0.09, 0.01.
    after_b, after_a = 0.35 / 0.43, 0.45 / 0.479
    assert log["posterior_1_before"].tolist() == approx([0.5, 0.5, after_b])
    assert log["posterior_1_after"].tolist() == approx([after_b, after_a, after_b])


@pytest.mark.parametrize(
    ("step", "last", "days"),
    [
        ("day", "2027-02-02", "01-31 02-01 02-02"),
        ("week", "2027-02-15", "01-31 02-07 02-14 02-15"),
        ("month", "2027-03-31", "01-31 02-28 03-31"),
        ("quarter", "2027-08-01", "01-31 04-30 07-31 08-01"),
        ("year", "2028-02-01", "01-31 01-31 02-01"),
    ],
)
def test_the_grid_steps_from_the_first_day_and_ends_on_the_last(step, last, days):
    assert " ".join(iso(when)[5:] for when in date_grid(day("2027-01-31"), day(last), step)) == days


def test_a_step_adds_its_day_and_the_day_before_within_the_period():
    days = ("2026-06-01", "2027-01-01", "2027-06-01", "2029-01-01", "2029-01-02")
    parts = [worn(), worn(component="V-2", start_date="2028-06-01")]
    plant = scenario(
        parts, [inspection(when, "thinning", "C") for when in days], plan_date="2029-01-01"
    )
    found = rbi_sim.simulate(plant, step="year")
    dates = found.timeline.groupby("component")["date"].agg(lambda own: " ".join(map(iso, own)))
    assert dates.tolist() == [
        "2027-01-01 2027-05-31 2027-06-01 2028-01-01 2028-12-31 2029-01-01",
        "2028-06-01 2029-01-01",
    ]
    assert rows(found.event_log, "origin") == ["past"] * 3 + ["scheduled"] * 3


def test_the_log_words_each_step_and_leaves_the_rest_empty():
    done = [
        inspection("2021-01-01", "amine", "B", finding="cracks"),
        inspection("2022-01-01", "amine", "A"),
    ]
    plant = scenario(
        vessel(corrosion_rate=0.1, amine_susceptibility="low"),
        done,
        [event("2023-01-01", "repair")],
        [reading("2019-01-01", 9.6, "top")],
    )
    plan = pd.DataFrame([inspection("2028-01-01", "thinning", "C")])
    log = rbi_sim.simulate(plant, plan).event_log
    assert rows(log, "event mechanism effectiveness finding origin location") == [
        ("start", "", "", "", "past", ""),
        ("reading", "thinning", "", "", "past", "top"),
        ("inspect", "amine", "B", "cracks", "past", ""),
        ("inspect", "amine", "A", "none", "past", ""),
        ("repair", "", "", "", "past", ""),
        ("inspect", "thinning", "C", "none", "planned", ""),
    ]
    assert [note[:24] for note in log["note"]] == ["", "", "", "an inspection earns no c", "", ""]
    assert log["mechanism_df_before"].isna().tolist() == [True, False, False, False, True, False]
    assert log.loc[2, ["mechanism_df_before", "mechanism_df_after"]].tolist() == approx(
        [10 * (2192 / 365.25) ** 1.1, 5000]
    )


def test_a_timeline_in_chunks_is_the_whole_one(monkeypatch):
    plant = scenario([worn(component=name) for name in "abc"])
    whole = rbi_sim.simulate(plant, step="year").timeline
    monkeypatch.setattr(timeline, "_ROWS_AT_ONCE", 22)
    parts = list(rbi_sim.simulate(plant, step="year").timeline_chunks())
    assert [len(part) for part in parts] == [22, 11]
    assert pd.concat(parts, ignore_index=True).equals(whole)
