from types import SimpleNamespace

import numpy as np
import pytest

from rbi_sim.planning.plant.search.kernel import combining, records
from rbi_sim.planning.plant.search.kernel.memos import FINDING, STATE_DFS, memo_for
from rbi_sim.planning.plant.search.kernel.state_graph import is_cheaper
from tests.builders import vessel
from tests.planning.plant.kernel.problems import laid_out


@pytest.mark.parametrize("score_first", [False, True])
def test_partial_plans_leave_the_queue_best_first(score_first):
    rng, plans = np.random.default_rng(0), np.zeros(60, records.PARTIAL).view(np.recarray)
    plans.bound_score, plans.bound_cost = rng.integers(0, 3, (2, 60))
    plans.bound_earliness = 2 * rng.permutation(60)
    p = SimpleNamespace(
        partials=plans,
        queue=np.zeros(60, int),
        current=np.zeros(1, records.CURRENT).view(np.recarray),
    )
    for row in range(60):
        combining._push(p, row, score_first)
    order = np.lexsort((plans.bound_earliness, plans.bound_cost, plans.bound_score * score_first))
    assert [combining._pop(p, score_first) for _ in range(60)] == order.tolist()


@pytest.mark.parametrize(
    ("cost", "earliness", "cheaper"),
    [
        (99, 9, True),
        (101, 0, False),
        (100 + 1e-9, 4, True),
        (100 - 1e-9, 5, False),
        (100 - 1e-7, 9, True),
    ],
)
def test_costs_that_differ_by_rounding_go_to_the_later_work(cost, earliness, cheaper):
    assert is_cheaper(cost, earliness, 100, 5) == cheaper


def test_a_memo_answers_only_the_question_that_it_was_made_for():
    p = laid_out(vessel(ssc_susceptibility="low"), plan_date="2027-06-01")
    p, first = p._replace(memos=p.memos[:1]), float(p.rules[0].first)
    asked = (STATE_DFS, 1, first + 1, 5)
    for position, value in ((0, FINDING), (1, 2), (2, first + 1.5), (3, 6)):
        other = (*asked[:position], value, *asked[position + 1 :])
        assert [memo_for(p, *own)[1] for own in (asked, asked, other)] == [False, True, False]
    memo_for(p, *asked)
    p.current[0].life_stamp += 1
    assert not memo_for(p, *asked)[1]
