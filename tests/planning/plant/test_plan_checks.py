"""Each note, just either side of the line at which it is given."""

import pandas as pd
import pytest

import rbi_sim
from rbi_sim.planning.plant.plan_checks import planning_notes
from tests.builders import inspection, messages, scenario, vessel, worn


def stop(first, days):
    return {"turnarounds": [{"date": first, "days": days}], "planning": {"lead_time": 10}}


def dated(when):
    return {"turnarounds": [when], "planning": {"dates": ["2030-01-01"]}}


@pytest.mark.parametrize(
    ("words", "given", "spared"),
    [
        ("no target is set, so", {"targets": {"min_thickness": False}}, {}),
        ("no target is set but the minimum", {}, {"targets": {"code_interval": True}}),
        ("min_interval is not set", {}, {"planning": {"min_interval": 1}}),
        ("no inspection has a cost", {}, {"costs": {"D": 1}}),
        ("not in planning.dates", dated("2027-01-01"), dated("2026-12-31")),
        ("not in planning.dates", dated("2037-01-01"), dated("2037-01-02")),
        ("not in planning.dates", dated("2030-01-02"), dated("2030-01-01")),
        (
            "falls on a Saturday",
            {"planning": {"campaigns": ["2030-01-05"]}},
            {"planning": {"campaigns": ["2030-01-04"]}},
        ),
        ("starts on 2027-01-11", stop("2027-01-10", 2), stop("2027-01-11", 2)),
        ("starts on 2027-01-11", stop("2027-01-01", 11), stop("2027-01-01", 10)),
        ("lead_time closes", stop("2027-01-01", 10), stop("2027-01-01", 11)),
        ("lead_time closes", stop("2026-12-31", 2), stop("2026-12-31", 1)),
        ("min_thickness is not set", {}, {"method": {"planned_readings": False}}),
        (
            "min_thickness is off",
            {"targets": {"min_thickness": False}},
            {"targets": {"min_thickness": True}},
        ),
        ("not total_cost, since it lacks cof", {"planning": {"objective": "total_cost"}}, {}),
        (
            "follow_up is not set",
            {"planning": {"objective": "total_cost"}},
            {"planning": {"objective": "total_cost"}, "costs": {"follow_up": 1}},
        ),
    ],
)
def test_what_planning_says_of_its_settings(words, given, spared):
    found = [
        any(words in note.message for note in planning_notes(scenario(worn(), **own)))
        for own in (given, spared)
    ]
    assert found == [True, False]


def job(when="2030-01-01", mechanism="thinning", grade="C", **settings):
    return inspection(when, mechanism, grade), settings


def recoat(**part):
    return {"component": "V-1", "date": "2030-01-01", "action": "recoat"}, {"part": part}


@pytest.mark.parametrize(
    ("words", "given", "spared"),
    [
        ("outside the plan period", job("2026-12-31"), job("2027-01-01")),
        ("outside the plan period", job("2037-01-02"), job("2037-01-01")),
        (
            "within planning.lead_time",
            job("2027-01-10", planning={"lead_time": 10}),
            job("2027-01-11", planning={"lead_time": 10}),
        ),
        (
            "not on one of planning.dates",
            job(planning={"dates": ["2031-01-01"]}),
            job(planning={"dates": ["2030-01-01"]}),
        ),
        (
            "neither a campaign",
            job(planning={"campaigns": ["2031-01-01"]}),
            job(planning={"campaigns": ["2031-01-01"]}, turnarounds=["2030-01-01"]),
        ),
        (
            "needs a shutdown",
            job(shutdown={"C": True}, turnarounds=["2031-01-01"]),
            job(shutdown={"C": True}, turnarounds=["2031-01-01"], costs={"unplanned_shutdown": 1}),
        ),
        ("not on offer", job(costs={"B": 1}), job()),
        (
            "is not assessed or earns no",
            job(mechanism="external_corrosion"),
            job(mechanism="external_corrosion", targets={"code_interval": True}),
        ),
        (
            "is not assessed or earns no",
            job(mechanism="htha", part={"htha_susceptibility": "low"}),
            job(),
        ),
        (
            "is not assessed or earns no",
            job(mechanism="ssc"),
            job(
                mechanism="ssc",
                inspections=[inspection("2020-01-01", "ssc", "B", finding="cracks_repaired")],
            ),
        ),
        ("has no effect", recoat(coating_life=5, recoat_life=0), recoat(recoat_life=1)),
        ("has no effect", recoat(), recoat(coating_life=1)),
        ("has no hours", job(turnarounds=[{"date": "2031-01-01", "hours": 1}]), job()),
        (
            "has no hours",
            job(budget={"hours_per_year": 9}),
            job(budget={"hours_per_year": 9}, hours={"C": 1}),
        ),
        (
            "planned cost for 2030 is 10, over the cap of 9",
            job(costs={"C": 10}, budget={"per_year": 9}),
            job(costs={"C": 9}, budget={"per_year": 9}),
        ),
        ("a budget is set, but", job(budget={"per_year": 9}), job(budget={"hours_per_year": 9})),
    ],
)
def test_what_is_said_of_a_given_plan(words, given, spared):
    found = []
    for row, settings in (given, spared):
        plant = scenario(
            worn(0.01, **settings.get("part", {})),
            **{k: v for k, v in settings.items() if k != "part"},
        )
        found.append(words in messages(rbi_sim.simulate(plant, pd.DataFrame([row]))))
    assert found == [True, False]


@pytest.mark.parametrize(
    ("cap", "planned", "words"),
    [
        (9, "2030-01-01", "the cost spent in 2027 is 10, over the cap of 9"),
        (15, "2027-06-01", "over the cap of 15, of which 10 is spent"),
        (10, "2030-01-01", None),
    ],
)
def test_what_is_spent_counts_against_a_cap(cap, planned, words):
    plant = scenario(
        vessel(ssc_susceptibility="low"),
        [inspection("2027-01-01", "ssc", "C")],
        costs={"C": 10},
        budget={"per_year": {2027: cap}},
    )
    found = messages(rbi_sim.simulate(plant, pd.DataFrame([inspection(planned, "ssc", "C")])))
    assert words in found if words else "over the cap" not in found
    assert "this year's past inspections count" in found
