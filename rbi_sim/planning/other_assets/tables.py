"""One kind's rows of `plan.csv`, `plan_status.csv` and `decisions.csv`, from a replay."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rbi_sim.arrays import day_keys, rank_in_group
from rbi_sim.assets.kind import Assets, Work
from rbi_sim.constants import Array
from rbi_sim.days import add_years, to_dates
from rbi_sim.planning.choice.jobs import in_turnaround
from rbi_sim.planning.other_assets.open_days import OpenDays, waits_for_turnarounds
from rbi_sim.planning.other_assets.pricing import Pricing
from rbi_sim.planning.other_assets.search import DueWork
from rbi_sim.planning.plant.tables.plan_tables import YEARS_BEYOND
from rbi_sim.planning.status import Cause, Status
from rbi_sim.reading.table import codes
from rbi_sim.simulation.assets.history import START, AssetHistory
from rbi_sim.simulation.assets.results import findings_of, identity

_TARGET_WORDS = {
    "pof": "POF",
    "code_interval": "The code's interval",
    "max_interval": "The longest interval",
    "finding": "It was found unfit, and the time to put it right",
}
# The column of plan.csv for each kind of finding.
_EXPECTED = {"measured_thickness": "expected_reading", "remaining_life": "expected_life"}
_NO_DAY = "Add a stop or a campaign, make it possible to do on stream, or defer formally"


def _dates(days: Array) -> Array:
    return to_dates(days).astype("datetime64[D]").astype(str).astype(object)


def _crossing(target: Array, day: Array, today: int) -> Array:
    """Such as "Financial risk passes its target on 2030-06-08". An interval's day is its last."""
    code, names = pd.factorize(target.astype(object))
    words = [_TARGET_WORDS.get(name, name.replace("_", " ").capitalize()) for name in names]
    is_interval = np.isin(target, ("code_interval", "max_interval", "finding"))
    verb = np.select(
        [is_interval & (day < today), is_interval, day <= today],
        [" ran out on ", " runs out on ", " is over its target by "],
        " passes its target on ",
    )
    return np.asarray(np.array(words, dtype=object)[code] + verb.astype(object) + _dates(day))


def job_names(history: AssetHistory) -> Array:
    """By planned job, such as "PSV-1/overhaul/3": the third overhaul in its records or its plan."""
    steps, assets = history.steps, history.assets
    series = day_keys(steps.case, codes(steps.action, (START, *assets.actions)))
    order, number = np.argsort(series, kind="stable"), np.empty(len(steps), dtype=int)
    number[order] = rank_in_group(series[order]) + 1
    own, work = number[history.planned_steps].astype(str), steps[history.planned_steps]
    tags = assets.names[history.asset[work.case]]
    return np.asarray(tags + "/" + work.action.astype(object) + "/" + own.astype(object))


def actions_table(history: AssetHistory, work: DueWork, pricing: Pricing) -> pd.DataFrame:
    """`history` is of every asset, with this `work`."""
    assets, asset, due = history.assets, work.case, work.due.copy()
    jobs = replace(pricing.jobs(asset, work), access=pricing.access_left(asset, work.day))
    # A target that is passed today was passed on some earlier day.
    passed = np.flatnonzero((due == assets.today) & np.isin(work.target, list(assets.limits)))
    step = history.planned_steps[passed] - 1
    due[passed] = history.first_over(step, history.steps.day[step], 0 * step + assets.today)
    stopped = in_turnaround(assets.site.settings, jobs.unit, work.day)
    occasion = np.where(stopped, "turnaround", "open day").astype(object)
    first_chance = OpenDays(assets).first_from(asset, np.fmax(due, assets.today))
    waits = np.array("; it has to wait, for min_interval, other work or a cap", dtype=object)
    when = np.select(
        [work.day > first_chance, work.day > due, work.day == due],
        [waits, "; first " + occasion + " after it", np.array("; done on that day", dtype=object)],
        np.where(stopped, "; in a turnaround before it", "; done before it").astype(object),
    )
    found = findings_of(history, history.planned_steps)
    expected = {_EXPECTED.get(name, f"expected_{name}"): values for name, values in found.items()}
    table = pd.DataFrame(
        {
            **identity(assets, asset),
            "date": to_dates(work.day),
            "action": work.action.astype(object),
            "effectiveness": work.grade.astype(object),
            "cost": jobs.full_cost,
            "access_cost": jobs.visits.shares(),
            "hours": jobs.hours,
            "turnaround": stopped,
            "reason": np.where(
                np.isnan(due),
                "No target needs it",
                _crossing(work.target, due, assets.today) + when,
            ),
            "job": job_names(history),
            "due_by": to_dates(due),
            "scope": assets.scope(asset, work),
            "shutdown_cost": 0.0,
            "kind": np.full(len(work), assets.name, dtype=object),
            **expected,
        }
    )
    table.attrs["adds"] = ["kind", *expected]
    return table


def with_details(assets: Assets[Any], jobs: pd.DataFrame) -> pd.DataFrame:
    """Those of some scheduled jobs that are on these assets, with what their crews need to know."""
    jobs = jobs[jobs["component"].isin(assets.names)]
    asset = codes(jobs["component"].to_numpy(object), list(assets.names))
    day = jobs["date"].to_numpy("datetime64[D]").astype(int)
    work = Work.of(asset, day, jobs["action"].to_numpy(), jobs["effectiveness"].to_numpy())
    return jobs.assign(
        **identity(assets, asset),
        hours=assets.hours(asset, work),
        turnaround=in_turnaround(assets.site.settings, assets.register["unit"][asset], day),
        scope=assets.scope(asset, work),
        kind=assets.name,
    )


def status_table(
    history: AssetHistory, unplanned: AssetHistory, cost: Array, falls_short: Array, why: Cause
) -> pd.DataFrame:
    """`cost` is by planned job. `falls_short` marks where another plan holds more, for `why`."""
    assets, count, (today, last) = history.assets, len(history), history.assets.site.plant.period
    every, work = np.arange(count), history.steps[history.planned_steps]
    target_day, target, due = unplanned.first_crossings()
    act_by, unheld, still_due = history.first_crossings()
    unaided, crossing = _crossing(target, due, today), _crossing(unheld, still_due, today)
    over, stretches, ends = history.days_over[0], history.stretches, np.full(count, today)
    missing = stretches[stretches.over_from < stretches.end]
    np.maximum.at(ends, missing.case, missing.end)
    put_right = (act_by == today) & (ends - today == over) & (ends <= last)
    waits = waits_for_turnarounds(assets) | (not assets.site.plant.calendar.is_continuous)
    limited = [*assets.limits.values(), *assets.deadlines(assets.new(every)).values()]
    checked = ~np.isnan(limited).all(axis=0)
    actions = np.bincount(work.case, minlength=count)
    short = Status.NOT_HELD if why is Cause.PLAN_TOO_LIGHT else Status.DEFERRED
    cap = ", but does not fit the caps" * (why is Cause.BUDGET)
    outcomes = [
        (falls_short, short, why, crossing + ". Other work would hold more" + cap),
        (put_right, Status.OVERDUE, Cause.ALREADY_OVERDUE,
         crossing + ". It stays over until the work on " + _dates(ends)),
        ((over > 0) & waits, Status.CANNOT_HOLD, Cause.NO_TURNAROUND,
         crossing + ". No turnaround or campaign comes in time to prevent that"),
        (over > 0, Status.CANNOT_HOLD, Cause.INSPECTION_LIMIT,
         crossing + ". Work at min_interval is not enough"),
        (~np.isnan(target_day), Status.PLANNED, "", unaided + " without the plan"),
        (~checked, Status.NOT_CHECKED, "", "No target applies"),
        (actions > 0, Status.PLANNED, "", "Every target holds to the plan date"),
        (checked, Status.NO_ACTION, "", "Every target holds to the plan date"),
    ]  # fmt: skip
    masks, statuses, causes, reasons = zip(*outcomes, strict=True)
    later = history.first_misses(history.between(last + 1, int(add_years(last, YEARS_BEYOND))))[0]
    steps = history.steps
    inside = (steps.day >= today) & (steps.day <= last) & (steps.action != START)
    return pd.DataFrame(
        {
            **identity(assets, every),
            "status": np.select(masks, list(map(str, statuses)), "").astype(object),
            "cause": np.select(masks, list(map(str, causes)), "").astype(object),
            "target": target,
            "target_date": to_dates(target_day),
            "act_by": to_dates(act_by),
            "days_over_target": over,
            "actions": actions,
            "cost": np.bincount(work.case, cost, count).astype(float),
            "search": "approximate",
            "reason": np.select(masks, [np.asarray(text, dtype=object) for text in reasons], ""),
            "inspections": np.bincount(steps.case[inside], minlength=count),
            "next_target_date": to_dates(np.where(ends > last, np.nan, later)),
        }
    )


def decisions_table(history: AssetHistory, status: pd.DataFrame) -> pd.DataFrame:
    assets, every = history.assets, np.arange(len(history))
    urgent = assets.urgent(history.states[history.step_on(every, assets.today)])
    at_once = status.assign(
        date=to_dates(0 * every + assets.today),
        cause=Cause.ALREADY_OVERDUE.value,
        finding=urgent,
        options="Put it right now, or show that the plant is safe until the plan does",
    )
    # Overdue work that must wait for a turnaround needs someone to accept the wait.
    waiting = (status["status"] == Status.OVERDUE) & waits_for_turnarounds(assets)
    no_day = status["cause"] != Cause.INSPECTION_LIMIT
    unheld = status.assign(
        date=status["act_by"],
        finding=status["reason"],
        options=np.where(no_day, f"{_NO_DAY}. Or: {assets.remedies.lower()}", assets.remedies),
    )
    parts = [at_once[urgent != ""], unheld[waiting | (status["status"] == Status.CANNOT_HOLD)]]
    columns = ["component", "equipment", "unit", "date", "cause", "finding", "options"]
    return pd.concat([part for part in parts if len(part)] or parts[:1])[columns]


def deferred_table(wanted: pd.DataFrame, planned: pd.DataFrame) -> pd.DataFrame:
    """The jobs that a cap has moved or dropped. Both tables are as in `plan.csv`."""
    instead = planned.set_index("job").reindex(wanted["job"]).set_axis(wanted.index)
    table = wanted.assign(
        outcome=np.select(
            [instead["date"].isna(), instead["date"] == wanted["date"]],
            ["dropped", "regraded"],
            "moved",
        ),
        planned_date=instead["date"],
        planned_effectiveness=instead["effectiveness"].fillna(""),
    )
    table.attrs = {}
    same = (instead["date"] == wanted["date"]) & (
        instead["effectiveness"] == wanted["effectiveness"]
    )
    return table[~same]
