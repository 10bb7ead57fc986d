"""The choice among candidates, against trying every combination."""

from itertools import product

import numpy as np
import pytest
from pytest import approx

from rbi_sim.planning.choice import selection
from rbi_sim.planning.choice.integer_programme import Ending, IntegerProgramme, Solution
from rbi_sim.planning.choice.selection import Choice, capped_choice, sharing_choice
from tests.planning.choice.offers import bills, offer_of, random_offer, settings_and_caps


def every_choice(assets, plans):
    return [list(3 * np.arange(assets) + own) for own in product(range(plans), repeat=assets)]


def short(**more):
    return {"falls_short": 1} | more


@pytest.mark.parametrize("assets", [4, 7])
@pytest.mark.parametrize("seed", range(6))
def test_with_no_caps_it_is_the_cheapest_of_the_plans_that_hold(seed, assets):
    offer = random_offer(seed, assets)

    def score(picked):
        return sum(bills(offer, picked)[0]), offer.candidates.earliness[picked].sum()

    choice = sharing_choice(settings_and_caps()[0], offer)
    assert choice.picked.tolist() == min(every_choice(assets, 2), key=score)
    assert sorted(plan for own in choice.solutions for plan in own.plans) == choice.picked.tolist()


@pytest.mark.parametrize("seed", range(12))
def test_under_caps_it_leaves_the_least_risk_and_then_costs_least(seed):
    offer, (settings, caps) = random_offer(seed), settings_and_caps(per_year=160, hours_per_year=16)

    def fits(picked):
        cost, hours = bills(offer, picked)
        return max(cost) <= 160 and max(hours) <= 16

    def score(picked):
        plans = offer.candidates[np.array(picked)]
        return plans.excess_risk.sum(), sum(bills(offer, picked)[0]), plans.earliness.sum()

    def overspend(picked):
        whole = map(sum, bills(offer, offer.own_best))
        used = zip(bills(offer, picked), (160, 16), whole, strict=True)
        return sum(max(amount - cap, 0) / total for years, cap, total in used for amount in years)

    choice, best = (
        capped_choice(settings, offer, caps),
        min(filter(fits, every_choice(4, 3)), key=score),
    )
    assert (choice.picked.tolist(), choice.why_deferred) == (best, "budget")
    assert (choice.sufficient is None) == (score(best)[0] == 0)
    if choice.sufficient is not None:
        assert overspend(choice.sufficient) == approx(min(map(overspend, every_choice(4, 2))))


@pytest.mark.parametrize(
    ("loses", "than"),
    [
        (short(unsafe_days=900, consequence=5, excess_risk=9), short(unsafe_days=1, consequence=6)),
        (short(excess_risk=900), short(unsafe_days=1)),
        (short(excess_risk=1, days_over=900), short(excess_risk=2, days_over=1)),
        (short(falls_short=900), short(days_over=1)),
        (short(), short(falls_short=2)),
        (short(unsafe_days=900, consequence=1e9), short(unsafe_days=1, consequence=np.inf)),
    ],
)
def test_which_of_two_assets_goes_without(loses, than):
    for first, second, picked in ((loses, than, [1, 2]), (than, loses, [0, 3])):
        offer = offer_of((0, {0: 60}), (0, {}, first), (1, {0: 70}), (1, {}, second))
        settings, caps = settings_and_caps(per_year=100)
        assert capped_choice(settings, offer, caps).picked.tolist() == picked


def test_a_rule_is_bent_only_to_fit():
    offer = offer_of((0, {0: 90}), (0, {1: 10}, {"rules_bent": 1}))
    for cap, picked in ((90, [0]), (89, [1])):
        settings, caps = settings_and_caps(per_year=cap)
        assert capped_choice(settings, offer, caps).picked.tolist() == picked


@pytest.mark.parametrize(
    ("ending", "why"),
    [
        (Ending.TIMED_OUT, "time_limit"),
        (Ending.FAILED, "solver_error"),
        (Ending.INFEASIBLE, "budget"),
    ],
)
def test_with_no_answer_from_the_solver_walls_still_come_first(monkeypatch, ending, why):
    monkeypatch.setattr(IntegerProgramme, "solve", lambda *_, **__: Solution(None, 1.0, ending))
    harms = (
        short(days_over=900),
        short(excess_risk=9),
        short(unsafe_days=1),
        short(unsafe_days=1, consequence=3),
    )
    offer = offer_of(
        *(plan for n, harm in enumerate(harms) for plan in ((n, {0: 10}), (n, {}, harm)))
    )
    for cap, picked in ((10, [1, 3, 5, 6]), (20, [1, 3, 4, 6]), (30, [1, 2, 4, 6])):
        settings, caps = settings_and_caps(per_year=cap)
        choice = capped_choice(settings, offer, caps)
        assert (choice.picked.tolist(), choice.why_deferred) == (picked, why)
        assert choice.sufficient.tolist() == [0, 2, 4, 6]


@pytest.mark.parametrize(
    ("endings", "gap", "every", "words"),
    [
        ([], 0, True, []),
        (
            [Ending.SOLVED],
            0.001,
            True,
            ["assumption: has a gap of 0.10%", "which are every possible plan"],
        ),
        (
            [Ending.SOLVED, Ending.TIMED_OUT],
            0.05,
            False,
            [
                "warning: stopped at planning.time_limit with a gap of 5.00%",
                "not every possible one",
            ],
        ),
        (
            [Ending.FAILED],
            1,
            True,
            ["warning: ended in a solver error with no proven answer", "is used"],
        ),
    ],
)
def test_what_is_said_of_the_solver(endings, gap, every, words):
    notes = selection.solver_notes(
        [Solution(None, gap, own) for own in endings], every_plan_tried=every
    )
    assert len(notes) == bool(words)
    for note in notes:
        text = f"{note.kind}: {note.message.removeprefix('the plant-wide choice ')}"
        assert text.startswith(words[0]) and text.endswith(words[1])


@pytest.mark.parametrize(
    ("ending", "every", "words"),
    [
        (
            Ending.SOLVED,
            True,
            "target, so this plan holds minimum walls first, and then has the least POF "
            "above target",
        ),
        (
            Ending.TIMED_OUT,
            False,
            "candidate plans, so this plan holds minimum walls first, and then aims at the "
            "least POF above target",
        ),
    ],
)
def test_why_work_is_left_out(ending, every, words):
    choice = Choice(np.zeros(0), [Solution(None, 0, ending)])
    assert selection.why_work_is_left_out(choice, "pof", every_plan_tried=every).endswith(words)
