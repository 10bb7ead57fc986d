"""Plans too large to search exhaustively, replayed day by day."""

from functools import cache

import pytest

from tests.planning.plant import cases
from tests.planning.plant.checks import faults_of, plan_each
from tests.planning.plant.oracle.exhaustive import score

SEEDS = range(6)


@cache
def planned(seed, method):
    return plan_each(cases.over_many_years(seed), method)


@pytest.mark.parametrize("method", ["optimal", "standard"])
@pytest.mark.parametrize("seed", SEEDS)
def test_a_plan_obeys_the_rules_and_holds_or_is_flagged(seed, method):
    assert faults_of(planned(seed, method)) == {}


@pytest.mark.parametrize("seed", SEEDS)
def test_every_action_saves_at_least_a_day(seed):
    for case in planned(seed, "optimal"):
        for action in case.plan:
            rest = [work for work in case.plan if work != action]
            assert score(case.site, case.part, rest)[:2] > case.score[:2], (action, case)


def test_a_standard_plan_that_holds_is_never_cheaper():
    compared = 0
    for seed in SEEDS:
        for case, standard in zip(planned(seed, "optimal"), planned(seed, "standard"), strict=True):
            if standard.score.days_over == 0:
                assert case.score.days_over == 0, (case, standard.plan)
                # A plan on the date grid may be some weeks early, which shows once discounted.
                if case.is_exact or not case.site.discount_rate:
                    assert case.score.cost <= standard.score.cost, (case, standard.plan)
                else:
                    assert case.reported["cost"] <= standard.reported["cost"], (case, standard.plan)
                compared += bool(standard.plan)
    assert compared >= 20
