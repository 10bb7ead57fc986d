"""The true POF of a wall in a known damage state, against the formula month by month."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from rbi_sim.comparison.sampled.draws import Draws, Question
from rbi_sim.comparison.sampled.true_wall import (
    Exposure,
    TrueWalls,
    draw_states,
    is_sampled,
    months_of,
)
from rbi_sim.scenario.plant.columns.history import Finding
from rbi_sim.scenario.plant.steps import Origin
from rbi_sim.simulation.plant import engine
from tests.builders import day, event, inspection, iso, scenario, steps, vessel
from tests.comparison.one_wall import Wall, true_pof
from tests.reference import PRIOR, posterior

THINNING = vessel(corrosion_rate=0.06, cof_financial=1e6)


def true_walls(plant, *work):
    history = engine.run(plant, np.arange(len(plant)), steps(*work))
    return TrueWalls(plant, history.components, history.steps)


@pytest.mark.parametrize(
    ("end", "edges"),
    [
        ("2027-03-01", "2027-01-01 2027-02-01 2027-03-02"),
        ("2027-02-15", "2027-01-01 2027-02-01 2027-02-16"),
        ("2027-01-02", "2027-01-01 2027-01-03"),
    ],
)
def test_the_last_month_takes_in_the_plan_date(end, edges):
    assert " ".join(map(iso, months_of(scenario(THINNING, plan_date=end).plant))) == edges


@pytest.mark.parametrize(
    ("line", "given", "expected"),
    [
        ("0 2027-01-01 thinning B", {}, True),
        ("0 2027-01-01 thinning B", {"origin": Origin.INSPECTIONS}, False),
        ("0 2027-01-02 cui B", {"origin": Origin.INSPECTIONS}, True),
        ("0 2030-01-01 amine B", {}, False),
        ("0 2030-01-01 thinning B", {"reading": 9.0}, False),
        ("0 2030-01-01 cui B", {"finding": Finding.COATING_FAILED}, False),
        ("0 2030-01-01 replace", {"mechanism": 0}, False),
    ],
)
def test_only_coming_inspections_of_a_wall_are_sampled(line, given, expected):
    assert is_sampled(scenario(THINNING).plant, steps(line, **given)).tolist() == [expected]


def test_failures_add_up_month_by_month_whatever_is_inspected():
    later = THINNING | {"component": "V-2", "start_date": "2028-01-01", "cof_financial": 7e6}
    plant = scenario([THINNING, later], plan_date="2029-01-01").plant
    truth = true_walls(plant, "0 2027-06-01 thinning A")
    states = np.zeros((5, 2, 2), dtype=np.int8)
    states[:, 0, 0] = 2, 0, 1, 2, 2
    exposure = truth.exposure(np.array([0, 0, 0, 0, 1]), states, np.array([3, 0]))
    edges = [day(when) for when in pd.date_range("2027-01-01", "2028-12-01", freq="MS")] + [
        day("2029-01-02")
    ]
    wall = Wall(10, 0, 0.06, 0, 0, 1)
    for member, (factor, built, first) in enumerate(
        [(4, "2015", 3), (1, "2015", 3), (2, "2015", 3), (4, "2015", 3), (4, "2028", 12)]
    ):
        monthly = [
            true_pof(wall, factor, (start + end - 1) / 2 - day(f"{built}-01-01"))
            * (end - start)
            / 365.25
            * (month >= first)
            for month, (start, end) in enumerate(pairwise(edges))
        ]
        assert exposure.failures[exposure.row[member]] == approx(np.cumsum([0, *monthly]), rel=1e-9)
    assert exposure.cost[exposure.row, 3:].tolist() == [[1e6] * 21] * 4 + [[7e6] * 21]
    loss = truth.expected_loss(
        0, truth.history.step_on(np.array([0]), day("2028-01-01")), np.array([day("2031-01-01")])
    )
    assert loss == approx([0.06 * 16])


def test_members_that_differ_in_any_state_or_in_their_case_share_no_row():
    plant = scenario([THINNING, THINNING | {"component": "V-2"}], plan_date="2027-02-01").plant
    states = np.tile(np.indices((3,) * 4).reshape(4, -1).T.reshape(-1, 2, 2), (2, 1, 1))
    exposure = true_walls(plant).exposure(np.repeat([0, 1], 81), states, np.zeros(2, int))
    assert len(set(exposure.row)) == 162


def test_the_month_of_a_failure():
    exposure = Exposure(np.zeros(5, int), np.array([[0, 1.0, 2, 4]]), np.zeros((1, 3)))
    assert exposure.first_past(np.array([0.5, 1, 1.5, 3.9, 4.5])).tolist() == [0, 1, 1, 2, 3]


@pytest.mark.parametrize(
    ("change", "is_new"),
    [
        ({"corrosion_rate": 0.2}, True),
        ({"material": "low_alloy"}, True),
        ({"cof_financial": 5}, False),
    ],
)
def test_states_follow_todays_odds_and_the_prior_of_a_new_service(change, is_new):
    outside = THINNING | {
        "component": "V-2",
        "corrosion_rate": None,
        "external_corrosion_rate": 0.05,
        "operating_temperature": 40,
    }
    events = [event("2030-01-01", "replace", **change)]
    plant = scenario([THINNING, outside], [inspection("2025-01-01", "thinning", "B")], events).plant
    first, second = draw_states(plant, np.arange(2), Draws(3, 20_000)).reshape(2, -1, 2, 2)

    def shares(states):
        return np.bincount(states, minlength=3) / len(states)

    assert shares(first[:, 0, 0]) == approx(posterior("low", "B"), abs=0.012)
    assert shares(first[:, 0, 1]) == approx(PRIOR["low"] if is_new else (1, 0, 0), abs=0.012)
    assert shares(second[:, 1, 0]) == approx(PRIOR["low"], abs=0.012)
    assert not (first[:, 1].any() or second[:, 0].any() or second[:, 1, 1].any())
    truth, drawn = true_walls(plant), np.array([[[1, 2], [0, 0]]] * 2)
    step = truth.history.step_on(np.zeros(2, int), np.array([day("2029-12-31"), day("2030-01-01")]))
    assert truth.state(0, step, drawn).tolist() == [1, 2 if is_new else 1]


def test_a_draw_depends_on_its_question_component_run_surface_and_ordinal_alone():
    draws, run = Draws(1, 4), np.arange(4)
    streams = [
        tuple(draws.uniform(question, 0 * run + component, run, surface, ordinal))
        for question in Question.__members__.values()
        for component in (0, 1, 2)
        for surface in (0, 1)
        for ordinal in (0, 1, 2, 32, 300)
    ]
    assert len(set(streams)) == 4 * 3 * 2 * 5
    mixed = draws.uniform(Question.STATE, np.array([2, 0]), np.array([3, 1]))
    assert mixed.tolist() == [streams[20][3], streams[0][1]]
