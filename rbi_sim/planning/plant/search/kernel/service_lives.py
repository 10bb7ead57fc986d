"""Chooses the replacements.

A new part does not depend on the old one's history, so each life is solved once, latest first.
"""

import math

import numpy as np

from rbi_sim.planning.plant.judging.targets import NEVER
from rbi_sim.planning.plant.search.kernel.compiling import compiled, inlined
from rbi_sim.planning.plant.search.kernel.damage import mechanism_at
from rbi_sim.planning.plant.search.kernel.dates import lay_out, list_dates
from rbi_sim.planning.plant.search.kernel.deadlines import mark_last_days
from rbi_sim.planning.plant.search.kernel.inspections import SLACK, find_inspections
from rbi_sim.planning.plant.search.kernel.jobs import open_day_of
from rbi_sim.planning.plant.search.kernel.records import (
    NEXT_OPEN,
    NO_ROW,
    SHORTFALL_UNIT,
    UNSOLVED,
    WALL_LOSS,
    Problem,
    Record,
)
from rbi_sim.planning.plant.search.kernel.state_graph import is_cheaper

_MOST_REFINEMENTS = 4


@inlined
def search(p: Problem) -> None:
    """Plan each case. A case's lives are in date order, and its options in order of their life."""
    current, written = p.current[0], 0
    for row in range(len(p.cases)):
        case = p.cases[row]
        current.case, current.cut_short, current.jobs = row, 0, 0
        current.first_mechanism, current.mechanisms = case.first_mechanism, case.mechanisms
        current.locations, case.proven = case.locations, 1
        today = p.lives[case.first_life]
        _bound_options(p, case)
        # The options that look best come first, so that their plan can rule most others out.
        score, cost = today.least_score, today.least_cost * SLACK
        for final in (False, True):
            if final or (case.may_add and case.options > 1):
                if final:
                    score, cost = today.score, today.cost * SLACK
                _solve_lives(p, case, score, cost, final)

        case.first_job, case.cut_short, life = written, current.cut_short, case.first_life
        while life != NO_ROW and p.lives[life].option != NO_ROW:
            for job in range(min(p.lives[life].jobs, len(p.jobs) - written)):
                p.jobs[written] = p.life_jobs[p.lives[life].first_job + job]
                written += 1
            life = p.options[p.lives[life].option].next_life
        case.jobs = written - case.first_job


@compiled
def _is_less(score: int, cost: float, than_score: int, than_cost: float) -> bool:
    return score < than_score or (score == than_score and cost < than_cost)


@compiled
def _bound_options(p: Problem, case: Record) -> None:
    """Find the least score and renewal cost of the way to each life, and of the way on from it."""
    for row in range(case.first_life, case.first_life + case.lives):
        life, first = p.lives[row], row == case.first_life
        life.option, life.score, life.cost, life.earliness = NO_ROW, UNSOLVED, np.inf, 0
        life.score_to, life.cost_to = (0, 0.0) if first else (UNSOLVED, np.inf)
        life.least_score, life.least_cost = UNSOLVED, np.inf
    if case.options == 1 or not case.may_add:
        for row in range(case.first_life, case.first_life + case.lives):
            p.lives[row].score_to, p.lives[row].cost_to = 0, 0.0
        for row in range(case.first_option, case.first_option + case.options):
            p.options[row].least_score = 0
        return
    simulated = NO_ROW
    for row in range(case.first_option, case.first_option + case.options):
        option = p.options[row]
        # Options that differ only in their last day share a layout.
        if option.first_period != simulated:
            lay_out(p, row)
            simulated = option.first_period
        option.least_score = 0
        for date in range(p.current[0].dates):
            if p.dates[date + 1].day <= option.stop:
                option.least_score += p.dates[date].least_score
        life = p.lives[option.life]
        if option.next_life != NO_ROW and life.score_to < UNSOLVED:
            following = p.lives[option.next_life]
            score, cost = life.score_to + option.least_score, life.cost_to + option.cost
            if _is_less(score, cost, following.score_to, following.cost_to):
                following.score_to, following.cost_to = score, cost
    for row in range(case.first_option + case.options - 1, case.first_option - 1, -1):
        option = p.options[row]
        life, score, cost = p.lives[option.life], option.least_score, option.cost
        if option.next_life != NO_ROW:
            score += p.lives[option.next_life].least_score
            cost += p.lives[option.next_life].least_cost
        if _is_less(score, cost, life.least_score, life.least_cost):
            life.least_score, life.least_cost = score, cost


@compiled
def _solve_lives(p: Problem, case: Record, most_score: int, most_cost: float, final: bool) -> None:
    """Try each option that could be part of a plan within a score and a cost."""
    current = p.current[0]
    for row in range(case.first_option + case.options - 1, case.first_option - 1, -1):
        option = p.options[row]
        life, score, cost, earliness = (
            p.lives[option.life],
            0,
            option.cost,
            option.earliness,
        )
        current.refund, renewals, charged = option.price, option.cost, option.cost
        for index in range(current.mechanisms):
            p.states[index].cost_after = 0.0
        if option.next_life != NO_ROW:
            following = p.lives[option.next_life]
            if following.option == NO_ROW:
                continue
            score, cost = score + following.score, cost + following.cost
            earliness += following.earliness
            current.refund += following.replacements
            renewals += following.least_cost if case.may_add else 0.0
            charged += following.renewals
            # A wall's later costs arise only if nothing is found first, so its graph takes them.
            for index in range(current.mechanisms):
                if mechanism_at(p, index).kind == WALL_LOSS and case.total_cost:
                    after = p.life_costs[option.next_life - case.first_life, index]
                    p.states[index].cost_after, cost = after, cost - after
        least = score + option.least_score
        outlay = life.cost_to + (cost if final else renewals)
        if life.score_to >= UNSOLVED or _is_less(
            most_score, most_cost, life.score_to + least, outlay
        ):
            continue
        # This option must beat the best for its life, and must keep the whole plan within the
        # bounds once the earlier lives are added.
        to_beat, cost_to_beat = life.score, life.cost * SLACK
        if final and most_score < UNSOLVED:
            left = (
                np.inf
                if case.total_cost and life.start > p.lives[case.first_life].start
                else most_cost
            )
            if _is_less(most_score - life.score_to, left - life.cost_to, to_beat, cost_to_beat):
                to_beat, cost_to_beat = most_score - life.score_to, left - life.cost_to
        if _is_less(to_beat, cost_to_beat, least, cost) or (not final and life.option != NO_ROW):
            continue
        # An option that the first pass solved in full needs no second, unless what follows changed.
        if option.solved_at > (
            0 if option.next_life == NO_ROW else p.lives[option.next_life].changed_at
        ):
            continue
        least = lay_out(p, row)
        option.solved_at = current.life_stamp
        if life.start == p.lives[case.first_life].start and option.next_life == NO_ROW:
            case.unavoidable = _score_before_any_work(p)
            if case.only_if_held and p.periods[current.last_period].thin_from < NEVER:
                continue
        if _is_less(to_beat, cost_to_beat, score + least, cost):
            continue
        # A renewal is never bought just to keep a calendar rule. So an option with cheaper renewals
        # may bend such rules and still win.
        proven, may_bend = False, SHORTFALL_UNIT - 1
        if to_beat == score + least and life.option != NO_ROW and charged >= life.renewals:
            may_bend = 0
        for turn in range(_MOST_REFINEMENTS):
            find_inspections(
                p,
                min(to_beat - score - least + may_bend, UNSOLVED // 2),
                cost_to_beat - cost,
                turn > 0,
            )
            if current.best_score >= UNSOLVED:
                break
            proven = current.best_score == 0 and _meets_deadline_cost(p, case)
            if _adopt_if_better(p, case, row, score + least, cost, earliness):
                life.renewals = charged
            # On a grid, a plan that falls short may hold more, or be later, between its dates.
            settled = proven or (case.total_cost and current.best_score == 0)
            if settled or not (case.on_grid and case.may_add and mark_last_days(p)):
                break
            least, to_beat, cost_to_beat = list_dates(p), life.score, life.cost * SLACK
        case.proven &= proven


@compiled
def _adopt_if_better(
    p: Problem, case: Record, option: int, score: int, cost: float, earliness: int
) -> bool:
    """Make an option, with the inspections just found, its life's plan if that is better.

    `score`, `cost` and `earliness` cover the option and all later lives, but not those inspections.
    """
    current, life = p.current[0], p.lives[p.options[option].life]
    rules_bent, next_life = current.best_score % SHORTFALL_UNIT, p.options[option].next_life
    score, cost = score + current.best_score - rules_bent, cost + current.best_cost
    rules_bent += 0 if next_life == NO_ROW else p.lives[next_life].rules_bent
    earliness += current.best_earliness
    cheaper = is_cheaper(cost, earliness, life.cost, life.earliness)
    if life.option == option and rules_bent != life.rules_bent and score == life.score:
        cheaper = rules_bent < life.rules_bent
    if score > life.score or (score == life.score and not cheaper):
        return False
    life.score, life.rules_bent, life.cost, life.earliness = score, rules_bent, cost, earliness
    if life.option == NO_ROW or life.jobs < current.best_jobs:
        life.first_job = current.jobs
        current.jobs += current.best_jobs
    life.option, life.replacements, life.changed_at = option, current.refund, current.life_stamp
    life.jobs = max(min(current.best_jobs, len(p.life_jobs) - life.first_job), 0)
    for job in range(life.jobs):
        p.life_jobs[life.first_job + job] = p.best_jobs[job]
    for index in range(current.mechanisms):
        p.life_costs[p.options[option].life - case.first_life, index] = p.states[index].best_cost
    return True


@compiled
def _meets_deadline_cost(p: Problem, case: Record) -> bool:
    """Whether a plan found on a grid is shown to be as cheap as one on any days could be.

    That rests on a later inspection being no worse, which may fail with two corroding surfaces.
    """
    current, walls = p.current[0], 0
    for index in range(current.mechanisms):
        walls += mechanism_at(p, index).kind == WALL_LOSS
    for date in range(current.dates):
        if p.dates[date].least_score and p.dates[date + 1].day > p.latest[0].day:
            return False
    plain = not (case.total_cost or case.access or p.rules[0].discounting or walls > 1)
    return bool(
        plain and abs(current.best_cost - current.deadline_cost) <= 1e-9 * current.best_cost
    )


@compiled
def _score_before_any_work(p: Problem) -> int:
    current, score = p.current[0], 0
    opens = open_day_of(p, 0, NEXT_OPEN, current.start)
    for date in range(current.dates if math.isnan(p.cases[current.case].stop_price) else 0):
        score += p.dates[date].least_score * (p.dates[date + 1].day <= opens)
    return score
