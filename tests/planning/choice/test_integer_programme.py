from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from rbi_sim.planning.choice import integer_programme
from rbi_sim.planning.choice.integer_programme import Ending, IntegerProgramme
from tests.planning.choice.offers import bills, offer_of, random_offer, settings_and_caps


def programme_of(offer, **budget):
    settings, caps = settings_and_caps(**budget)
    return IntegerProgramme(settings, offer, caps)


def test_what_a_plan_uses_by_itself_counts_each_shared_charge_once():
    offer = random_offer(0)
    uses = programme_of(offer, per_year=9, hours_per_year=9).uses
    for plan, row in enumerate(uses):
        assert (row[::2].tolist(), row[1::2].tolist()) == bills(offer, [plan])


@pytest.mark.parametrize("rate", [0, 0.1])
def test_a_shared_charge_is_discounted_too(rate):
    offer = offer_of((0, {0: 10}), (0, {2: 11}))
    offer = replace(offer, jobs=replace(offer.jobs, access=np.full(2, 100.0)))
    programme = programme_of(offer, rate=rate)
    for solution in (
        programme.solve([programme.cost], np.ones(2)),
        programme.by_trying_all([programme.cost]),
    ):
        assert (solution.plans.tolist(), solution.gap, solution.ending) == (
            [int(rate > 0)],
            0,
            Ending.SOLVED,
        )


def test_plans_that_cannot_fit_have_no_answer_unless_they_may_overspend():
    programme = programme_of(offer_of((0, {0: 10}), (0, {})), per_year=9)
    refused = programme.solve([programme.cost], np.array([1, 0]))
    assert (refused.plans, refused.gap, refused.ending) == (None, 1, Ending.INFEASIBLE)
    assert programme.solve(
        [programme.cost], np.array([1, 0]), may_overspend=True
    ).plans.tolist() == [0]


@pytest.mark.parametrize(
    ("answers", "expected"),
    [
        ([(0, 0, 0.01), (0, 1, 0.5)], ([1], 0.01, Ending.SOLVED)),
        ([(0, 0, 0.01), (2, None, None)], ([0], 0.01, Ending.SOLVED)),
        ([(0, 0, None), (1, None, None)], ([0], 0, Ending.TIMED_OUT)),
        ([(1, 1, 7.0)], ([1], 1, Ending.TIMED_OUT)),
        ([(0, 0, 0), (3, None, None)], ([0], 0, Ending.FAILED)),
    ],
)
def test_how_it_ends_for_each_answer_of_the_solver(monkeypatch, answers, expected):
    results = (
        SimpleNamespace(
            status=status, x=None if plan is None else np.eye(2)[plan], mip_gap=gap, fun=1.0
        )
        for status, plan, gap in answers
    )
    monkeypatch.setattr(integer_programme, "milp", lambda *_, **__: next(results))
    programme = programme_of(offer_of((0, {0: 10}), (0, {})))
    found = programme.solve([programme.cost, programme.earliness], np.ones(2))
    assert (found.plans.tolist(), found.gap, found.ending) == expected


@pytest.mark.parametrize(
    ("cap", "picked"), [(29, [2, 3, 5]), (30, [1, 3, 5]), (70, [1, 3, 5]), (90, [0, 3, 5])]
)
def test_the_greedy_choice_takes_the_most_good_for_its_share_first(cap, picked):
    offer = offer_of(
        (0, {0: 70}), (0, {0: 10}), (0, {}), (1, {0: 20}), (1, {}), (2, {}), (2, {1: 1})
    )
    harm = np.array([0, 3, 4, 0, 9, 2, 2.0])
    assert programme_of(offer, per_year=cap).greedy(harm).tolist() == approx(picked)
