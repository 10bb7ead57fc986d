"""The best plan for all of a component's mechanisms together, by A* over their graphs."""

from rbi_sim.planning.plant.judging.targets import NEVER
from rbi_sim.planning.plant.search.kernel.compiling import compiled
from rbi_sim.planning.plant.search.kernel.damage import (
    credit_in,
    day_score,
    exposure_at,
    mechanism_at,
    needs_on,
    score_until_next,
    store_credit,
    total_of,
)
from rbi_sim.planning.plant.search.kernel.deadlines import first_miss
from rbi_sim.planning.plant.search.kernel.jobs import (
    bends_advance,
    had_earlier_chance,
    is_allowed,
    is_too_early,
    misses_margin,
    open_day_of,
)
from rbi_sim.planning.plant.search.kernel.memos import bucket_of
from rbi_sim.planning.plant.search.kernel.records import (
    FORBIDDEN,
    LAST_OPEN,
    NO_JOB,
    NO_ROW,
    UNSOLVED,
    WALL_LOSS,
    Problem,
    Record,
)
from rbi_sim.planning.plant.search.kernel.state_graph import (
    is_cheaper,
    late_replacement,
)


@compiled
def _comes_first(one: Record, other: Record, score_first: bool) -> bool:
    if score_first and one.bound_score != other.bound_score:
        return bool(one.bound_score < other.bound_score)
    # On a tie the more complete plan goes first, so that the search reaches an end quickly.
    further = one.date * 32 + one.decided > other.date * 32 + other.decided
    return is_cheaper(
        one.bound_cost, one.bound_earliness - further, other.bound_cost, other.bound_earliness
    )


@compiled
def _push(p: Problem, row: int, score_first: bool) -> None:
    at = p.current[0].queued
    p.current[0].queued += 1
    while at and _comes_first(p.partials[row], p.partials[p.queue[(at - 1) // 2]], score_first):
        p.queue[at], at = p.queue[(at - 1) // 2], (at - 1) // 2
    p.queue[at] = row


@compiled
def _pop(p: Problem, score_first: bool) -> int:
    p.current[0].queued -= 1
    size, queue, plans = p.current[0].queued, p.queue, p.partials
    best: int = queue[0]
    last, at = queue[size], 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size:
            child += _comes_first(plans[queue[child + 1]], plans[queue[child]], score_first)
        if not _comes_first(plans[queue[child]], plans[last], score_first):
            break
        queue[at], at = queue[child], child
    queue[at] = last
    return best


@compiled
def _judge_together(p: Problem, row: int) -> None:
    """Load each mechanism's credit in a partial plan into `states`."""
    for index in range(p.current[0].mechanisms):
        store_credit(
            p.states[index], credit_in(p.nodes[index, p.partial_mechanisms[row, index].node])
        )
        p.states[index].at_lowest = 0


@compiled
def _set_bounds(p: Problem, row: int) -> None:
    """Give a partial plan lower bounds on the score and cost of any plan that completes it."""
    plan, score = p.partials[row], 0
    plan.bound_cost = plan.cost + p.dates[plan.date].fixed_loss
    plan.bound_earliness = plan.earliness
    for index in range(p.current[0].mechanisms):
        own = p.partial_mechanisms[row, index]
        node = p.nodes[index, own.node]
        ahead, cost, earliness = node.score, node.cost, node.earliness
        if index < plan.decided:
            edge = p.edges[index, own.edge]
            node = p.nodes[index, edge.node]
            ahead, cost = edge.score + node.score, edge.cost + edge.survival * node.cost
            earliness = edge.earliness + node.earliness
        # Two mechanisms may miss the same days, so their scores do not add.
        score = max(score, ahead)
        plan.bound_cost += own.survival * cost
        plan.bound_earliness += earliness
    plan.bound_score = plan.score + score


@compiled
def _finish_date(p: Problem, row: int) -> None:
    """Charge the moves that all mechanisms have now made, and the days up to the next date."""
    current, plan = p.current[0], p.partials[row]
    date, own, visited = plan.date, p.dates[plan.date], False
    for index in range(current.mechanisms):
        edge = p.edges[index, p.partial_mechanisms[row, index].edge]
        if edge.move != NO_JOB:
            _judge_together(p, row)
            credit, visited = credit_in(p.states[index]), True
            plan.score += FORBIDDEN * (not is_allowed(p, date, index, credit, edge.move))
            plan.score += is_too_early(
                p, date, index, credit, edge.move, edge.too_soon_to_show != 0
            )
            if p.rules[0].margin and had_earlier_chance(p, date, index, credit, edge.move):
                plan.score += misses_margin(p, date, index)
    if visited and not own.access_paid:
        plan.cost += p.cases[current.case].access * own.discount

    for index in range(current.mechanisms):
        state = p.partial_mechanisms[row, index]
        edge = p.edges[index, state.edge]
        plan.cost += state.survival * edge.job_cost
        plan.earliness += edge.earliness
        state.node, state.survival = edge.node, state.survival * edge.survival
        measured = exposure_at(p, own.period, index, 0).measured
        p.states[index].df = 0.0 if measured else state.survival * edge.mean_df
    if own.loss_per_df:
        plan.cost += total_of(p, own.period, own.middle, False) * own.loss_per_df

    _judge_together(p, row)
    for index in range(current.mechanisms):
        p.states[index].df = p.edges[index, p.partial_mechanisms[row, index].edge].last_df
    if day_score(p, own.period, p.dates[date + 1].day - 1):
        plan.score += score_until_next(p, date)
    plan.score -= own.least_score
    plan.date, plan.decided = date + 1, 0
    if plan.date == current.dates:
        plan.score += late_replacement(p)


@compiled
def _later_is_better(p: Problem, index: int, holds_all: bool) -> bool:
    """Whether, for equal inspection counts, a later thickness reading never leaves a higher DF.

    For wall loss that holds only if the wall loses no metal to another mechanism, and is still
    strong enough. It fails under `total_cost`, where a longer wait also raises what a reading may
    find.
    """
    current = p.current[0]
    case = p.cases[current.case]
    if mechanism_at(p, index).kind != WALL_LOSS:
        return True
    plain = holds_all
    for period in range(current.first_period, current.last_period + 1):
        for location in range(current.locations):
            row = exposure_at(p, period, index, location)
            plain &= abs(row.reading_slope + row.origin_slope) < 1e-12
            end = p.periods[period].stop - p.periods[period].start
            plain &= row.reading + row.reading_slope * end > row.load
    return bool(not case.total_cost and (plain or case.on_grid))


@compiled
def _is_dominated(p: Problem, row: int) -> bool:
    """Whether a partial plan already extended has as good credits, for no higher score and cost.

    If not, this plan is recorded, for later ones to be compared with.
    """
    current, plan = p.current[0], p.partials[row]
    key = plan.date
    for index in range(current.mechanisms):
        node = p.nodes[index, p.partial_mechanisms[row, index].node]
        key = (key * 4099 + node.restarted_on * (not p.states[index].later_is_better)) * 4099
        key += node.counts
    bucket = p.buckets[bucket_of(key, len(p.buckets))]
    plan.same_bucket = other = bucket.row if bucket.stamp == current.stamp else NO_ROW
    while other != NO_ROW:
        rival, same = p.partials[other], True
        covers = rival.date == plan.date and rival.score <= plan.score
        for index in range(current.mechanisms if covers else 0):
            one, two = p.partial_mechanisms[other, index], p.partial_mechanisms[row, index]
            covers &= one.survival <= two.survival * (1 + 1e-12)
            if one.node != two.node:
                first, second, same = p.nodes[index, one.node], p.nodes[index, two.node], False
                covers &= (
                    first.counts == second.counts and first.counted_from == second.counted_from
                )
                covers &= first.ready <= second.ready and first.due >= second.due
                covers &= first.restarted_on == second.restarted_on or (
                    p.states[index].later_is_better
                    and first.restarted_on > second.restarted_on > -NEVER
                )
        # Different credits have different costs ahead, so compare only the cost so far.
        if covers and not (
            _comes_first(plan, rival, False)
            if same
            else is_cheaper(plan.cost, plan.earliness, rival.cost, rival.earliness)
        ):
            return True
        other = rival.same_bucket
    bucket.stamp, bucket.row = current.stamp, row
    return False


@compiled
def combine(p: Problem, most_score: int, most_cost: float, score_first: bool, width: int) -> bool:
    """Look for a plan within both bounds, and keep it if it is the best yet. Returns if found."""
    current, root, count = p.current[0], p.partials[0], 1
    current.stamp, current.queued = current.stamp + 1, 0
    root.parent, root.date, root.decided, root.score, root.earliness = NO_ROW, 0, 0, 0, 0
    root.cost = 0.0
    for index in range(current.mechanisms):
        if p.nodes[index, 0].score >= UNSOLVED:
            return False
        p.states[index].later_is_better = _later_is_better(p, index, most_score == 0)
        p.partial_mechanisms[0, index].node, p.partial_mechanisms[0, index].survival = 0, 1.0
    for date in range(current.dates):
        p.dates[date].taken = 0
    _set_bounds(p, 0)
    _push(p, 0, score_first)

    while current.queued:
        row = _pop(p, score_first)
        plan = p.partials[row]
        if plan.date == current.dates:
            _keep(p, row)
            return True
        if plan.decided == 0:
            if _is_dominated(p, row):
                continue
            if p.dates[plan.date].taken >= width:
                current.cut_short = 1
                continue
            p.dates[plan.date].taken += 1
        index = plan.decided
        node = p.nodes[index, p.partial_mechanisms[row, index].node]
        for at in range(node.first_edge, node.first_edge + node.edges):
            if p.edges[index, at].node == NO_ROW:
                continue
            if count == len(p.partials):
                current.cut_short = 1
                return False
            p.partials[count] = plan
            for other in range(current.mechanisms):
                p.partial_mechanisms[count, other] = p.partial_mechanisms[row, other]
            child = p.partials[count]
            child.parent = row if index == 0 else plan.parent
            child.decided, p.partial_mechanisms[count, index].edge = index + 1, at
            if child.decided == current.mechanisms:
                _finish_date(p, count)
            _set_bounds(p, count)
            if child.date == current.dates:
                child.bound_score = child.score
            if child.bound_score <= most_score and child.bound_cost <= most_cost:
                _push(p, count, score_first)
                count += 1
    return False


@compiled
def _keep(p: Problem, row: int) -> None:
    """If a complete plan beats the best so far, store its jobs and its cost by mechanism."""
    current, plan = p.current[0], p.partials[row]
    cheaper = is_cheaper(plan.bound_cost, plan.earliness, current.best_cost, current.best_earliness)
    if plan.score > current.best_score or (plan.score == current.best_score and not cheaper):
        return
    current.best_score, current.best_cost = plan.score, plan.bound_cost
    current.best_earliness, current.best_jobs = plan.earliness, 0
    for index in range(current.mechanisms):
        p.states[index].best_cost = p.states[index].cost_after
    while p.partials[row].parent != NO_ROW:
        parent = p.partials[row].parent
        date = p.partials[parent].date
        for index in range(current.mechanisms):
            state, edge = p.states[index], p.edges[index, p.partial_mechanisms[row, index].edge]
            loss = (
                edge.mean_df * p.mechanism_dates[date, index].loss_share * p.dates[date].loss_per_df
            )
            state.best_cost = edge.job_cost + edge.survival * (loss + state.best_cost)
            if edge.move != NO_JOB:
                job, mechanism = p.best_jobs[current.best_jobs], mechanism_at(p, index)
                _judge_together(p, parent)
                job.day, job.mechanism, job.grade = p.dates[date].day, mechanism.code, edge.move
                job.early = bends_advance(p, date, index, mechanism.shutdown[edge.move])
                job.last_day = job.day
                if p.cases[current.case].on_grid:
                    before = credit_in(state)
                    _judge_together(p, row)
                    store_credit(state, before)
                    due = first_miss(p, job.day, needs_on(p, date, job.day, -1)) - p.rules[0].margin
                    job.last_day = open_day_of(p, mechanism.shutdown[edge.move], LAST_OPEN, due)
                current.best_jobs += 1
        row = parent
