import numpy as np

from rbi_sim.planning.choice.offers import Offer
from rbi_sim.planning.choice.selection import Choice
from tests.planning.choice.offers import offer_of


def test_joined_offers_number_their_assets_and_plans_in_turn():
    first = offer_of((0, {0: 1}), (0, {}), (1, {0: 2, 1: 3}))
    complete = Offer(first.candidates, first.jobs, is_complete=True)
    joined = Offer.join([first, first.only(np.zeros(0, int)), complete])
    assert joined.candidates.asset.tolist() == [0, 0, 1, 2, 2, 3]
    assert (joined.own_best.tolist(), joined.jobs.plan.tolist()) == (
        [0, 2, 3, 5],
        [0, 2, 2, 3, 5, 5],
    )
    assert (first.is_complete, joined.is_complete, Offer.join([complete]).is_complete) == (
        False,
        False,
        True,
    )
    some = joined.jobs_of(np.array([5, 1, 0]))
    assert (some.plan.tolist(), some.cost.tolist()) == ([0, 0, 2], [2, 3, 1])
    assert not joined.candidates.falls_short.any()


def test_a_choice_is_cut_back_to_one_offer():
    part = Choice(np.array([2, 3, 5, 6]), sufficient=np.array([0, 4, 7])).within(3, 6)
    assert (part.picked.tolist(), part.sufficient.tolist()) == ([0, 2], [1])
