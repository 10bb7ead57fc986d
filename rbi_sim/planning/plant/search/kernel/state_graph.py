"""Every credit that one mechanism can reach by each date, and the least that lies ahead of it.

The other mechanisms are taken to be at their lowest, so what is found here bounds any real plan.
"""

import numpy as np

from rbi_sim.planning.plant.judging.targets import NEVER
from rbi_sim.planning.plant.search.kernel.compiling import compiled, inlined
from rbi_sim.planning.plant.search.kernel.damage import (
    credit_in,
    day_score,
    exposure_at,
    mechanism_at,
    mechanism_df,
    score_until_next,
    store_credit,
)
from rbi_sim.planning.plant.search.kernel.findings import job_cost, prospects
from rbi_sim.planning.plant.search.kernel.jobs import (
    credit_after,
    had_earlier_chance,
    is_allowed,
    is_too_early,
    misses_margin,
    open_day_of,
)
from rbi_sim.planning.plant.search.kernel.memos import (
    IDLE_COST,
    IDLE_COST_IF_HELD,
    bucket_of,
    memo_for,
)
from rbi_sim.planning.plant.search.kernel.records import (
    FORBIDDEN,
    LAST_OPEN,
    NO_CREDIT_YET,
    NO_JOB,
    NO_ROW,
    UNSOLVED,
    WALL_LOSS,
    Credit,
    Problem,
)


@compiled
def is_cheaper(cost: float, earliness: int, than: float, than_earliness: int) -> bool:
    """Costs that differ only by rounding are equal, and the later work then wins."""
    if abs(cost - than) <= 1e-10 * min(cost, than):
        return earliness < than_earliness
    return cost < than


@compiled
def _judge_alone(p: Problem, index: int, credit: Credit, others_at_lowest: bool) -> None:
    """Load a credit for one mechanism into `states`. The others get none, or their lowest DF."""
    for other in range(p.current[0].mechanisms):
        store_credit(p.states[other], credit if other == index else NO_CREDIT_YET)
        p.states[other].at_lowest = other != index and others_at_lowest


@compiled
def rival_grades(p: Problem, index: int) -> int:
    """A bit for each grade that might score better than the best grade allowed on its date.

    A thickness reading can raise a DF, so for wall loss the best grade that takes no reading
    counts, except on a grid of dates. Cracking credit grows fastest within one grade, so there any
    grade counts that has credit already, or that is the best allowed on some date.
    """
    current, mechanism, rivals, beaten = p.current[0], mechanism_at(p, index), 0, 0
    for date in range(current.dates):
        jobs = p.mechanism_dates[date, index].moves & (1 << NO_JOB) - 1
        beaten |= jobs & jobs - 1
        if mechanism.kind != WALL_LOSS:
            rivals |= jobs & -jobs
            for grade in range(NO_JOB):
                rivals |= (
                    exposure_at(p, p.dates[date].period, index, 0).counts[grade] > 0
                ) << grade
        elif not p.cases[current.case].on_grid:
            jobs = jobs >> mechanism.restarting_grade + 1 << mechanism.restarting_grade + 1
            rivals |= jobs & -jobs
    return int(rivals & beaten)


@inlined
def late_replacement(p: Problem) -> int:
    """1 if the replacement that ends this life leaves no margin, under the credits in `states`."""
    current = p.current[0]
    if current.stop == p.rules[0].stop or p.options[current.option].first_chance:
        return 0
    return int(misses_margin(p, current.dates, -1))


@compiled
def _score_after(p: Problem, date: int, index: int, credit: Credit) -> int:
    """What the last day before the next date adds to the score, with the others at their lowest."""
    own, last = p.dates[date], p.dates[date + 1].day - 1
    _judge_alone(p, index, credit, True)
    for other in range(p.current[0].mechanisms):
        p.states[other].df = p.mechanism_dates[date, other].lowest_df
    p.states[index].df = mechanism_df(p, own.period, index, credit, float(last))
    return day_score(p, own.period, last)


@compiled
def _own_loss(p: Problem, date: int, index: int, credit: Credit) -> tuple[float, float]:
    """The mean DF from a date to the next, and this mechanism's share of the loss then."""
    own = p.dates[date]
    df = mechanism_df(p, own.period, index, credit, own.middle) if own.loss_per_df else 0.0
    return df, df * p.mechanism_dates[date, index].loss_share * own.loss_per_df


@compiled
def _idle_cost(p: Problem, date: int, index: int, credit: Credit, must_hold: bool) -> float:
    """A lower bound on the cost from a date on, if this mechanism is not inspected again.

    The sum stops once it shows that an inspection would be cheaper. It is infinite if the targets
    `must_hold`, and would not without further work.
    """
    state, last, first = p.states[index], p.current[0].dates - 1, p.rules[0].first
    key = (
        (max(credit.restarted_on - first, -1) + 1 << 16) + max(credit.due - first, 0) << 30
    ) + credit.counts
    kind = IDLE_COST_IF_HELD if must_hold else IDLE_COST
    bucket, known = memo_for(
        p, kind, mechanism_at(p, index).first_row, float(p.dates[date].day), key
    )
    if known:
        return float(p.memos[bucket].answer[0])
    p.memos[bucket].question = NO_ROW  # The DFs that this takes have memos of their own.
    cost, least = state.cost_after, p.mechanism_dates[date, index].least_loss
    if must_hold and date <= last and not p.dates[last].least_score:
        cost += np.inf if _score_after(p, last, index, credit) else 0.0
    # The loss is greatest at the end, so starting there soonest shows that it is too much.
    for later in range(last, date - 1 if p.dates[last].loss_per_df and cost < np.inf else last, -1):
        cost += _own_loss(p, later, index, credit)[1]
        if cost - p.mechanism_dates[later, index].least_loss > state.outlay:
            cost += least - p.mechanism_dates[later, index].least_loss
            break
    memo_for(p, kind, mechanism_at(p, index).first_row, float(p.dates[date].day), key)
    p.memos[bucket].answer[0] = cost
    return float(cost)


@compiled
def _bounds_lateness(p: Problem, date: int) -> bool:
    """Whether a job that seems late here is late in any real plan.

    The other mechanisms are taken at their lowest, so a miss that began earlier may look like a new
    one.
    """
    return bool(p.current[0].mechanisms == 1 or not p.dates[max(date - 1, 0)].least_score)


@compiled
def _is_late(p: Problem, date: int, index: int, credit: Credit) -> int:
    """1 if a job on a date would leave no margin, whatever is done for the other mechanisms."""
    _judge_alone(p, index, credit, True)
    return int(_bounds_lateness(p, date) and misses_margin(p, date, index))


@compiled
def build_graph(p: Problem, index: int, most_score: int, grades: int) -> None:
    """Build the graph of one mechanism's plans that are within `most_score` and its budget.

    On each date the best allowed grade is tried, and any others that have a bit in `grades`.
    """
    current, state, rules = p.current[0], p.states[index], p.rules[0]
    nodes, edges, case = p.nodes[index], p.edges[index], p.cases[current.case]
    budgeted = state.budget < np.inf
    store_credit(nodes[0], NO_CREDIT_YET)
    nodes[0].score_to, nodes[0].cost_to, nodes[0].survival_to = 0, 0.0, 1.0
    nodes[0].idle_cost = (
        _idle_cost(p, 0, index, NO_CREDIT_YET, most_score == 0) if budgeted else 0.0
    )
    state.pruned, first, count, edge_count = 0, 0, 1, 0

    for date in range(current.dates):
        own, on_date, stop = p.dates[date], p.mechanism_dates[date, index], count
        ahead, last = p.mechanism_dates[date + 1, index], p.dates[date + 1].day - 1
        on_date.first_node, current.stamp = first, current.stamp + 1
        moves = on_date.moves & (on_date.moves & -on_date.moves | grades | 1 << NO_JOB)
        dates_left = current.dates - date
        access = 0.0 if own.access_paid else case.access * own.discount / current.mechanisms
        # A `min_interval` that ends by this day restricts nothing later. Forgetting it lets more
        # nodes merge.
        passed = open_day_of(p, 0, LAST_OPEN, last) if rules.margin else last + 1
        with_a_job = state.outlay + ahead.least_loss

        for row in range(first, stop):
            node, credit = nodes[row], credit_in(nodes[row])
            node.first_edge, outlook = edge_count, (-1.0, 0.0, 0.0, 0.0, False)
            late = -1 if rules.margin else 0  # Not yet known, if negative.
            left = (state.budget - node.cost_to) / node.survival_to
            for move in range(NO_JOB, -1, -1):
                if not moves >> move & 1:
                    continue
                after, score, job, survival = credit, 0, 0.0, 1.0
                if move != NO_JOB:
                    if not is_allowed(p, date, index, credit, move):
                        if on_date.moves >> NO_JOB:
                            continue
                        score += FORBIDDEN
                    price = np.fmax(mechanism_at(p, index).price[move] * own.discount, state.outlay)
                    if price + on_date.least_loss > left:
                        state.pruned = 1
                        continue
                    outlook = prospects(p, date, index, credit) if outlook[0] < 0 else outlook
                    job, survival = job_cost(p, date, index, move, outlook)
                    after = credit_after(p, own.period, index, credit, own.day, move)

                mean_df, loss = _own_loss(p, date, index, after)
                cost, idle = (
                    job + access * (move != NO_JOB) + survival * loss,
                    node.idle_cost - loss,
                )
                if move != NO_JOB and budgeted and cost + survival * ahead.least_loss <= left:
                    idle = _idle_cost(p, date + 1, index, after, most_score == 0)
                if cost + survival * max(min(idle, with_a_job), ahead.least_loss) > left:
                    state.pruned = 1
                    continue
                misses = _score_after(p, date, index, after)
                last_df = state.df
                if misses and not own.least_score and most_score == 0:
                    continue
                if misses:
                    score += max(score_until_next(p, date) - own.least_score, 0)
                if move == NO_JOB and not misses and last >= own.day + rules.margin:
                    late = 0
                if move != NO_JOB and (outlook[4] or case.limit_advance or current.just_in_time):
                    _judge_alone(p, index, credit, False)
                    score += is_too_early(p, date, index, credit, move, outlook[4])
                if move != NO_JOB and late and had_earlier_chance(p, date, index, credit, move):
                    late = _is_late(p, date, index, credit) if late < 0 else late
                    score += late
                if node.score_to + score + ahead.least_score > most_score:
                    continue

                ready = after.ready if after.ready > passed else -NEVER
                after = Credit(
                    after.restarted_on, after.counted_from, after.counts, ready, after.due
                )
                key = ((after.restarted_on * 4099 + ready) * 4099 + after.due) * 4099 + after.counts
                bucket = bucket_of(key, len(p.buckets))
                while p.buckets[bucket].stamp == current.stamp:
                    if credit_in(nodes[p.buckets[bucket].row]) == after:
                        break
                    bucket = (bucket + 1) % len(p.buckets)
                is_new = p.buckets[bucket].stamp != current.stamp
                # Keep enough room for every open plan to reach the end with no further job.
                waiting = count - row
                crowded = count + waiting * dates_left >= len(nodes) or 2 * waiting >= len(
                    p.buckets
                )
                full = edge_count + (waiting + 1) * dates_left >= len(edges) or (is_new and crowded)
                if full and move != NO_JOB and on_date.moves >> NO_JOB:
                    current.cut_short = 1
                    continue
                if is_new:
                    p.buckets[bucket].stamp, p.buckets[bucket].row = current.stamp, count
                    store_credit(nodes[count], after)
                    nodes[count].score_to, nodes[count].cost_to = UNSOLVED, np.inf
                    nodes[count].survival_to, nodes[count].idle_cost = 1.0, idle
                    count += 1
                child, edge = nodes[p.buckets[bucket].row], edges[edge_count]
                child.score_to = min(child.score_to, node.score_to + score)
                child.cost_to = min(child.cost_to, node.cost_to + node.survival_to * cost)
                child.survival_to = min(child.survival_to, node.survival_to * survival)
                edge.node, edge.move, edge.score = p.buckets[bucket].row, move, score
                edge.earliness = (rules.stop - own.day) * (move != NO_JOB)
                edge.job_cost, edge.cost, edge.survival = job, cost, survival
                edge.mean_df, edge.last_df, edge.too_soon_to_show = mean_df, last_df, outlook[4]
                edge_count += 1
            node.edges = edge_count - node.first_edge
        first = stop

    p.mechanism_dates[current.dates, index].first_node = first
    for row in range(first, count):
        node = nodes[row]
        _judge_alone(p, index, credit_in(node), True)
        node.score = late_replacement(p) * _bounds_lateness(p, current.dates)
        node.cost, node.earliness = state.cost_after, 0
    _look_back(p, index, first, most_score, not budgeted)


@compiled
def _look_back(p: Problem, index: int, stop: int, most_score: int, score_first: bool) -> None:
    """Give each node its least score and cost to the end, by the edges that keep to the score."""
    nodes, edges = p.nodes[index], p.edges[index]
    for row in range(stop - 1, -1, -1):
        node = nodes[row]
        node.score, node.cost, node.earliness = UNSOLVED, np.inf, 0
        for at in range(node.first_edge, node.first_edge + node.edges):
            edge = edges[at]
            child = nodes[edge.node]
            score = edge.score + child.score
            if child.score >= UNSOLVED or node.score_to + score > most_score:
                edge.node = NO_ROW
                continue
            cost, earliness = (
                edge.cost + edge.survival * child.cost,
                edge.earliness + child.earliness,
            )
            cheaper = is_cheaper(cost, earliness, node.cost, node.earliness)
            if (
                (score < node.score or (score == node.score and cheaper))
                if score_first
                else cheaper
            ):
                node.cost, node.earliness = cost, earliness
            node.score = min(node.score, score)


@compiled
def keep_least_scores(p: Problem, index: int) -> None:
    """From a graph of the best grades, note the least score that lies ahead of each date."""
    for date in range(p.current[0].dates):
        on_date, least = p.mechanism_dates[date, index], UNSOLVED
        for row in range(on_date.first_node, p.mechanism_dates[date + 1, index].first_node):
            least = min(least, p.nodes[index, row].score)
        on_date.least_score = least if least < UNSOLVED else 0
