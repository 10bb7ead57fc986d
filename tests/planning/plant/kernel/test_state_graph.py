"""The graphs and their combination on a few dates, against following every plan one by one."""

from itertools import product

import numpy as np
import pytest
from pytest import approx

from rbi_sim.planning.plant.search.kernel import (
    combining,
    damage,
    findings,
    inspections,
    jobs,
    state_graph,
)
from rbi_sim.planning.plant.search.kernel.records import NO_CREDIT_YET, NO_JOB, UNSOLVED
from tests.builders import day, inspection, iso, vessel, worn
from tests.planning.plant.kernel.problems import laid_out, with_credits

DAYS = ["2027-01-01", "2027-04-01", "2027-07-01"]
B, C = 1, 2
AMINE = vessel(amine_susceptibility="medium", cof_financial=1e5)
BOTH = AMINE | {"ssc_susceptibility": "high", "cost_access": 4}
WALL = worn(0.1, cof_financial=2e6, cost_replace=300, cost_follow_up=10)
CASES = {
    "one mechanism": (AMINE | {"target_df": 15}, {}),
    "an interval": (AMINE | {"target_max_interval": 0.5}, {"discount_rate": 0.1}),
    "equal prices": (
        AMINE | {"target_max_interval": 0.6, "start_date": "2026-07-01"},
        {"wait_for_damage": False},
    ),
    "two that share access": (BOTH | {"target_df": 25}, {}),
    "not to be held": (BOTH | {"target_df": 3}, {}),
    "the loss": (AMINE, {"objective": "total_cost", "discount_rate": 0.1}),
    "a finding": (WALL, {"objective": "total_cost"}),
    "a wall and cracks": (
        WALL | {"ssc_susceptibility": "medium", "cost_access": 4},
        {"objective": "total_cost"},
    ),
}


def problem(part, planning, *seen):
    planning = {"dates": DAYS, "min_interval": 0.25} | planning
    return laid_out(
        part, *seen, plan_date="2027-10-01", planning=planning, costs={"B": 30, "C": 11}
    )


def followed(p, moves):
    """The score, cost and earliness of a plan, whose moves are by day and then by mechanism."""
    count, stop = p.current[0].mechanisms, p.current[0].stop
    credits, unfound, score, cost, earliness = [NO_CREDIT_YET] * count, np.ones(count), 0, 0.0, 0
    for date, own in enumerate(p.dates[: p.current[0].dates]):
        done = [(n, grade) for n, grade in enumerate(moves.get(own.day, ())) if grade != NO_JOB]
        for index, grade in done:
            outlook = findings.prospects(p, date, index, credits[index])
            price, survival = findings.job_cost(p, date, index, grade, outlook)
            cost, earliness = cost + unfound[index] * price, earliness + stop - own.day
            unfound[index] *= survival
            credits[index] = jobs.credit_after(p, own.period, index, credits[index], own.day, grade)
        cost += bool(done) * p.cases[0].access * own.discount
        dfs = [damage.mechanism_df(p, own.period, n, credits[n], own.middle) for n in range(count)]
        p.states.df = unfound * dfs
        cost += damage.total_of(p, own.period, own.middle, False) * own.loss_per_df
        with_credits(p, *credits)
        score += damage.score_until_next(p, date) - own.least_score
    return score, round(cost, 6), earliness


def every_plan(p):
    on_a_day = list(product((B, C, NO_JOB), repeat=p.current[0].mechanisms))
    days = DAYS[: 3 if len(on_a_day) == 3 else 2]
    return [
        dict(zip(map(day, days), own, strict=True)) for own in product(on_a_day, repeat=len(days))
    ]


@pytest.mark.parametrize("name", CASES)
def test_the_plan_found_is_the_best_of_all_and_no_graph_overstates_it(name):
    part, planning = CASES[name]
    p = problem(part, planning | ({"dates": DAYS[:2]} if "ssc_susceptibility" in part else {}))
    best, current = min(followed(p, moves) for moves in every_plan(p)), p.current[0]
    inspections.find_inspections(p, UNSOLVED // 2, np.inf, False)
    assert (current.best_score, current.best_cost, current.best_earliness) == approx(best)
    moves = {}
    for job in p.best_jobs[: current.best_jobs]:
        index = p.mechanisms.code.tolist().index(job.mechanism)
        moves.setdefault(job.day, [NO_JOB] * current.mechanisms)[index] = job.grade
    assert (followed(p, moves), current.cut_short) == (approx(best), 0)

    for index in range(current.mechanisms):
        p.states[index].budget = 1e9
        state_graph.build_graph(p, index, best[0], 15)
    roots = p.nodes[: current.mechanisms, 0]
    assert roots.score.max() <= best[0]
    assert roots.cost.sum() + p.dates[0].fixed_loss <= best[1] + 1e-6
    if current.mechanisms == 1:
        assert (roots.score[0], roots.cost[0], roots.earliness[0]) == approx(best, abs=1e-4)
        assert p.states[0].best_cost == approx(best[1], abs=1e-4)


@pytest.mark.parametrize(("most_cost", "found"), [(41, True), (40.9, False)])
def test_no_plan_is_given_that_costs_more_than_is_asked(most_cost, found):
    """It takes a B today, and a C within half a year."""
    p = problem(AMINE | {"target_df": 15, "target_max_interval": 0.5}, {})
    inspections.find_inspections(p, 0, most_cost, False)
    assert (p.current[0].best_score == 0) == found
    expected = [(DAYS[2], C), (DAYS[0], B)] * found
    assert [(iso(job.day), job.grade) for job in p.best_jobs[: len(expected)]] == expected


@pytest.mark.parametrize(
    ("budget", "pruned", "cost"), [(1e9, 0, 30), (30.1, 1, 30), (29, 1, np.inf)]
)
def test_a_graph_says_when_its_budget_left_plans_out(budget, pruned, cost):
    p = problem(AMINE | {"target_df": 15}, {})
    p.states[0].budget, p.states[0].outlay = budget, 11
    state_graph.build_graph(p, 0, 0, 15)
    assert (p.states[0].pruned, p.nodes[0, 0].cost) == (pruned, cost)


def test_plans_that_earn_the_same_credit_share_a_node():
    p = problem(worn(0.1), {})
    p.states[0].budget = np.inf
    state_graph.build_graph(p, 0, 0, 0)
    assert np.diff(p.mechanism_dates[: p.current[0].dates + 1, 0].first_node).tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("part", "seen", "rivals"),
    [
        (worn(0.1), [], 1 << C),
        (AMINE, [], 0),
        (AMINE, [inspection("2020-01-01", "amine", "C")], 1 << C),
        (AMINE, [inspection("2020-01-01", "amine", "D")], 0),
    ],
)
def test_a_lighter_grade_is_a_rival_if_it_reads_no_wall_or_adds_to_its_own_count(
    part, seen, rivals
):
    assert state_graph.rival_grades(problem(part, {}, *seen), 0) == rivals


@pytest.mark.parametrize(
    ("part", "planning", "holds_all", "better"),
    [
        (AMINE, {}, False, True),
        (worn(0.1), {}, True, True),
        (worn(0.1), {}, False, False),
        (worn(0.1, external_corrosion_rate=0.1), {}, True, False),
        (worn(0.63), {}, True, False),
        (WALL, {"objective": "total_cost"}, True, False),
    ],
)
def test_when_a_later_reading_is_never_worse(part, planning, holds_all, better):
    assert combining._later_is_better(problem(part, planning), 0, holds_all) == better
