"""The best inspections within one service life."""

import numpy as np

from rbi_sim.planning.plant.search.kernel.combining import combine
from rbi_sim.planning.plant.search.kernel.compiling import compiled, inlined
from rbi_sim.planning.plant.search.kernel.findings import least_outlay
from rbi_sim.planning.plant.search.kernel.records import GRADE_COUNT, UNSOLVED, Problem
from rbi_sim.planning.plant.search.kernel.state_graph import (
    build_graph,
    keep_least_scores,
    rival_grades,
)

# Budgets start just short of the cheapest inspection, and grow by one more or by this factor.
_FIRST_JOBS, _GROWTH = 0.99, 1.35
_TRIAL_ROUNDS, _MOST_ROUNDS = 10, 150
# A bound on cost must not rule out, by rounding, the plan that it came from.
SLACK = 1 + 1e-9


@inlined
def find_inspections(p: Problem, most_score: int, most_cost: float, refining: bool) -> None:
    """Find the best inspections for the current life, and leave them in `current`.

    Only a plan is wanted that scores under `most_score`, or equals it for at most `most_cost`.
    Scores here are counted above the life's unavoidable score.

    Most lives can reach a score of 0 with a few jobs, so that is tried first. Failing that, a
    search with the best grades finds the lowest score, and a second finds the cheapest plan with
    that score. When `refining` a plan on extra dates, any plan that matches its cost will do.
    """
    current = p.current[0]
    current.best_score, current.best_cost, current.best_earliness = UNSOLVED, np.inf, 0
    if most_score < 0:
        return
    _forget_least_scores(p)
    case, cut_before = p.cases[current.case], current.cut_short
    for index in range(current.mechanisms):
        p.states[index].outlay = least_outlay(p, index) if case.may_add else 0.0
    # Under `work_cost`, plans with every job on its last date are few and nearly always best, so
    # they give a tight bound cheaply.
    hard = not case.total_cost and (case.on_grid or current.mechanisms > 1)
    for just_in_time in range(1 if hard else 0, -1 if case.may_add else 1, -1):
        rounds, current.just_in_time = (
            _MOST_ROUNDS if most_score == 0 else _TRIAL_ROUNDS,
            just_in_time,
        )
        settled = _cheapest(p, 0, most_cost if most_score == 0 else np.inf, rounds)
        if just_in_time:
            current.just_in_time, current.cut_short = 0, cut_before
            enough = most_cost if refining else current.deadline_cost * SLACK
            if case.on_grid and current.best_score == 0 and current.best_cost <= enough:
                return
            continue
        if (settled and current.best_score == 0) or most_score == 0:
            return
    if current.best_score > 0 and case.only_if_held:
        return
    for with_rivals in range(2):
        rivals = 0
        for index in range(current.mechanisms * with_rivals):
            rivals |= rival_grades(p, index)
        if current.best_score == 0 or (with_rivals and not rivals):
            break
        _forget_least_scores(p)
        most, width, cut = min(most_score, current.best_score), p.rules[0].width, current.cut_short
        current.cut_short = 0
        for index in range(current.mechanisms):
            p.states[index].budget = np.inf
            build_graph(p, index, most, rival_grades(p, index) * with_rivals)
            if not current.cut_short:
                keep_least_scores(p, index)
        # A narrower search needs less room, and some plan must be found.
        while not combine(p, most, np.inf, True, width) and current.cut_short and width > 1:
            width = max(width // 8, 1) if current.best_score >= UNSOLVED else 1
        current.cut_short |= cut
    if current.best_score >= UNSOLVED or not case.may_add:
        return
    if current.best_score == 0:
        # A score of 0 is the best possible, even if the search was cut short.
        current.cut_short = cut_before
    score = current.best_score
    _cheapest(p, score, most_cost if score == most_score else np.inf, _MOST_ROUNDS)


@compiled
def _forget_least_scores(p: Problem) -> None:
    for date in range(p.current[0].dates + 1):
        for index in range(p.current[0].mechanisms):
            p.mechanism_dates[date, index].least_score = 0


@compiled
def _cheapest(p: Problem, score: int, most_cost: float, rounds: int) -> bool:
    """Search at a score with growing budgets. Returns whether no budget hid a better plan."""
    current, fixed = p.current[0], p.dates[0].fixed_loss
    for index in range(current.mechanisms):
        state = p.states[index]
        state.least_cost = p.mechanism_dates[0, index].least_loss
        state.allowance, state.budget = _FIRST_JOBS * max(state.outlay, 1e-3), -1.0
        state.pruned = 1
    for _ in range(rounds):
        if current.best_score <= score:
            most_cost = min(most_cost, current.best_cost * SLACK)
        least, complete, solved = fixed, True, True
        for index in range(current.mechanisms):
            least += p.states[index].least_cost
        for index in range(current.mechanisms):
            state = p.states[index]
            enough = most_cost - least + state.least_cost
            if state.pruned and state.budget < enough:
                state.budget = min(state.least_cost + state.allowance, enough)
                state.allowance = max(state.allowance * _GROWTH, state.allowance + state.outlay)
                build_graph(p, index, score, 2**GRADE_COUNT - 1)
            root = p.nodes[index, 0]
            if root.score >= UNSOLVED and not (state.pruned and state.budget < enough):
                return True
            # Plans over the budget are not in the graph, but none of those costs less than it.
            bound = min(root.cost, state.budget) if state.pruned else root.cost
            least += max(bound - state.least_cost, 0.0)
            state.least_cost = max(state.least_cost, bound)
            solved &= root.score < UNSOLVED
        if not solved:
            continue
        was_cut, current.cut_short = current.cut_short, 0
        if not combine(p, score, most_cost, False, p.rules[0].width) and current.cut_short:
            combine(p, score, most_cost, True, p.rules[0].width)
        too_wide = current.cut_short
        current.cut_short |= was_cut
        if current.best_score <= score:
            most_cost = min(most_cost, current.best_cost * SLACK)
        for index in range(current.mechanisms):
            state = p.states[index]
            complete &= (
                not state.pruned or state.budget * SLACK**2 >= most_cost - least + state.least_cost
            )
        if complete or (too_wide and current.best_score <= score):
            return not too_wide or current.best_score <= score
    return False
