"""The rules of the calendar: those that no plan may break, and those that may give way."""

from math import ceil

from tests.planning.plant.oracle.calendar import (
    days_for,
    first_day_after,
    needs_shutdown,
    next_open_day,
)
from tests.planning.plant.oracle.damage import ageing_of, replay
from tests.planning.plant.oracle.expected_cost import is_visible, objective_of
from tests.planning.plant.oracle.formulas import df_limit, df_limits, inspectable_df, total_df
from tests.planning.plant.oracle.problem import INSPECT, RECOAT, REPAIR, REPLACE, YEAR, Work


def broken_rules(site, part, plan):
    reasons = {work: objection(site, part, plan, work) for work in plan}
    repeated = ["a job is planned twice"] * (len(reasons) < len(plan))
    return repeated + [f"{work} {reason}" for work, reason in reasons.items() if reason]


def objection(site, part, plan, work):
    """Why a job may not be done along with a plan, if it may not."""
    if work in part.history:
        return "is scheduled already"
    is_open = work.day in days_for(site, part, work)
    if not is_open and work.day not in stop_days(site, part, plan, work):
        return "is not on an open day"
    if work.kind == REPAIR and not _has_cracks(site, part, plan, work):
        return "has no cracks to mend"
    if work.kind != INSPECT:
        return None
    if _too_close(site, part, plan, work):
        return "is within min_interval of another"
    state = ageing_of(site, part).before(work.mechanism, plan, work)
    if _is_premature(site, part, state, work) and not _is_needed(site, part, plan, work):
        return "is premature, and no interval needs it"
    return None


def _is_premature(site, part, state, work):
    too_soon = site.planned_readings and (
        work.day < first_day_after(site, state.metal.born)
        or not state.metal.has_started(work.mechanism, work.day)
    )
    return too_soon or work.mechanism not in part.mechanisms or state.unrepaired


def stop_days(site, part, plan, work):
    """The days on which the unit may be stopped for a repair or a replacement."""
    if part.unplanned_shutdown is None or work.kind not in (REPAIR, REPLACE):
        return []
    if work.job not in part.costs or not needs_shutdown(site, part, work):
        return []
    ageing, first = ageing_of(site, part), site.first + site.lead_time
    days = [first] if _has_cracks(site, part, plan, work) else []
    thin = ageing.too_thin(ageing.before(None, plan, work).metal)
    if work.kind == REPLACE and thin.any():
        days.append(max(first, site.first + int(thin.argmax()) - site.margin))
    return days


def _has_cracks(site, part, plan, work):
    return (
        part.cracked and ageing_of(site, part).before(part.cracked.mechanism, plan, work).unrepaired
    )


def _too_close(site, part, plan, work):
    """Whether the same piece of metal has another inspection of the mechanism too near."""
    steps = ageing_of(site, part).steps(work.mechanism, [w for w in plan if w != work])
    replaced = [step for step in steps if step.kind == REPLACE]
    for other in steps:
        earlier, later = min(other, work), max(other, work)
        if (
            other.kind == INSPECT
            and later.day < first_day_after(site, earlier.day)
            and not any(earlier < step < later for step in replaced)
            and _holds_back(site, part, other, work)
        ):
            return True
    return False


def _holds_back(site, part, other, work):
    if other.day > site.first or other not in part.history:
        return True
    ageing, idle = ageing_of(site, part), replay(site, part)
    if site.code_interval and other.mechanism == ageing.code_reading and other != part.survey:
        today = ageing.before(other.mechanism, (), Work(site.first + 1, INSPECT))
        if ageing.due(other.mechanism, today)["reading"] < first_day_after(site, other.day):
            return False
    passed = idle.df[0] > df_limit(site, part) or any(late[0] for late in idle.overdue.values())
    return not (passed and work.grade < other.grade)


def _last_day_in_service(site, plan, work):
    """A miss after a planned replacement, or after the plan date, is no reason for a job."""
    return min([site.last, *(w.day - 1 for w in plan if w.kind == REPLACE and w > work)])


def _last_day_to_hold(site, part, work):
    """The last day on which a miss would come too soon for the job's next open day."""
    return next_open_day(site, part, work) + site.margin - 1


def _is_needed(site, part, plan, work):
    """Whether an interval would run out within a year, or before the job could next be done."""
    ageing = ageing_of(site, part)
    due = ageing.first_due(work.mechanism, ageing.before(work.mechanism, plan, work))
    soon = max(work.day + 366, _last_day_to_hold(site, part, work))
    return due <= min(soon, _last_day_in_service(site, plan, work))


def bends(site, part, plan):
    """The rule that each job bends, for the jobs that bend one."""
    if not site.margin and site.max_advance is None and objective_of(site, part) == "work_cost":
        return {}
    return {work: rule for work in plan if (rule := _bent_by(site, part, plan, work))}


def _bent_by(site, part, plan, work):
    if work.kind in (REPAIR, RECOAT):
        return None
    earlier = [other for other in plan if other.day < work.day or other.kind in (REPAIR, RECOAT)]
    amiss, today = _amiss(site, part, earlier, work), work.day - site.first
    ahead = min(work.day + site.margin - 1, _last_day_in_service(site, plan, work)) - site.first
    if site.margin and amiss[ahead] > amiss[today - 1] and _had_a_chance(site, part, earlier, work):
        return "margin"

    def is_amiss_by(day):
        return amiss[
            today : min(day, _last_day_in_service(site, plan, work)) - site.first + 1
        ].any()

    if work.kind != INSPECT or is_amiss_by(_last_day_to_hold(site, part, work)):
        return None
    if objective_of(site, part) == "work_cost":
        if site.max_advance is not None and not is_amiss_by(
            work.day + ceil(site.max_advance * YEAR)
        ):
            return "max_advance"
    elif work.mechanism in part.rates:
        state = ageing_of(site, part).before(work.mechanism, plan, work)
        if not is_visible(site, part, state, work, 2) and not _is_needed(site, part, plan, work):
            return "blind reading"
    return None


def _had_a_chance(site, part, earlier, work):
    """Whether the job could have been done on the open day before, on the same metal."""
    sooner = work._replace(
        day=max((d for d in days_for(site, part, work) if d < work.day), default=0)
    )
    ageing = ageing_of(site, part)
    state = ageing.before(work.mechanism, earlier, work)
    if not sooner.day or sooner.day < state.metal.born + 1:
        return False
    if work.kind != INSPECT:
        return True
    if sooner in earlier or _too_close(site, part, earlier, sooner):
        return False
    return _is_premature(site, part, state, work) or not _is_premature(site, part, state, sooner)


def _amiss(site, part, plan, work):
    """On each day, the misses that inspection could put right. Before a replacement, any may."""
    found, limit = replay(site, part, plan), df_limit(site, part)
    cracked = part.cracked and part.cracked.mechanism
    left = {cracked: found.dfs[cracked] * found.unrepaired} if cracked else {}
    amiss = 1 * (inspectable_df(part, found.dfs, found.unrepaired) > limit)
    for each in df_limits(site, part):
        amiss += (total_df(part, left) <= each) & (each < found.df)
    for mechanism, overdue in found.overdue.items():
        if work.kind == REPLACE or mechanism == work.mechanism:
            amiss += overdue + (found.dfs.get(mechanism, 0) - left.get(mechanism, 0) > limit)
    return amiss
