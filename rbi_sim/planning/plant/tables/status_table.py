"""`plan_status.csv`: what a plan does for each component, and whether its search was exact."""

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.damage.registry import MECHANISMS, NAMES
from rbi_sim.days import to_date, to_dates
from rbi_sim.planning.plant.judging.compliance import Compliance
from rbi_sim.planning.plant.judging.job_needs import JobNeeds
from rbi_sim.planning.plant.judging.targets import NEVER, Target
from rbi_sim.planning.plant.plant_wide.plant_plans import PlantPlans
from rbi_sim.planning.plant.proposals import Shortcut
from rbi_sim.planning.plant.tables.diagnosis import Diagnosis
from rbi_sim.planning.plant.tables.reasons import crossing
from rbi_sim.planning.status import Cause, Status
from rbi_sim.problems import Note, NoteKind
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.simulation.plant.assessment import UNREPAIRED, has_unrepaired_cracks

_SHORTCUTS = {
    Shortcut.CUT_SHORT: "the search was cut short at planning.search_width, so a better plan may "
    "exist",
    Shortcut.DATE_GRID: "some work was tried on a grid of dates, not on every day, so a better "
    "plan may exist",
    Shortcut.APPROXIMATE: "the search approximates something, such as a coming change of service "
    "or max_advance under total_cost, so a better plan may exist",
}
_ADVICE = {
    Cause.WALL_LOSS: "{mechanism} leaves too little wall, even at the expected rate, for "
    "inspection to help. Measure it, then repair, rerate or replace",
    Cause.NO_CREDIT: "{mechanism} earns no inspection credit here. Assess it, change the "
    "conditions or upgrade the material",
    Cause.CONSEQUENCE: "The risk comes from the consequence, not from damage. Reduce the "
    "consequence, or review the target",
    Cause.NO_TURNAROUND: "{mechanism} needs work before any turnaround, campaign or planning date "
    "allows. Add a date, or offer an on-stream inspection",
    Cause.INSPECTION_LIMIT: "{mechanism} cannot be held by the grades on offer at min_interval. "
    "Offer a better grade, or mitigate the damage",
    Cause.ALREADY_OVERDUE: "It stays over target until {until}, the first date by which work can "
    "bring it back",
    Cause.BUDGET: "Work that would hold it is deferred to meet a cap",
    Cause.TIME_LIMIT: "Work is left out because the solver ran out of time. Raise "
    "planning.time_limit",
    Cause.SOLVER_ERROR: "Work is left out because the solver failed, and may well fit the caps",
    Cause.PLAN_TOO_LIGHT: "This plan does too little, or does it too late. The optimal method "
    "holds more days, if the caps allow it",
}
_STATUS = {
    Cause.ALREADY_OVERDUE: Status.OVERDUE,
    Cause.PLAN_TOO_LIGHT: Status.NOT_HELD,
    **dict.fromkeys((Cause.BUDGET, Cause.TIME_LIMIT, Cause.SOLVER_ERROR), Status.DEFERRED),
}


def status_table(diagnosis: Diagnosis, has_work: Array) -> pd.DataFrame:
    plant, unplanned, planned = diagnosis.plant, diagnosis.unplanned, diagnosis.planned
    (first, last), limits = plant.period, planned.limits
    cause = np.where(unplanned.first_day == first, Cause.ALREADY_OVERDUE.value, "").astype(object)
    cause[diagnosis.cases] = diagnosis.cause

    targeted = np.isfinite(limits.df) | ~np.isnan(limits.values[:, Target.MIN_THICKNESS :]).all(
        axis=1
    )
    checked = np.bincount(plant.configs.component, targeted, len(plant)) > 0
    steps = planned.history.step_on(np.arange(len(plant)), last)
    dfs = planned.history.mechanism_dfs(steps, 0 * steps + last)
    active = [plant.damage.active(name)[: len(plant)] for name in NAMES]
    assessed = np.any([*active, *(df > 0 for df in dfs.values())], axis=0)
    suspected = plant.unassessed != ""
    status = np.select(
        [
            *(cause == why for why in _STATUS),
            cause != "",
            has_work,
            ~(checked & assessed) | suspected,
        ],
        [
            s.value
            for s in (*_STATUS.values(), Status.CANNOT_HOLD, Status.PLANNED, Status.NOT_CHECKED)
        ],
        Status.NO_ACTION.value,
    )

    reason = np.select(
        [~assessed, ~checked],
        ["No mechanism is assessed", "No target applies"],
        "Every target holds to the plan date",
    ).astype(object)
    at_first = JobNeeds.of(unplanned, unplanned.misses, unplanned.first_of(unplanned.misses))
    for case in np.flatnonzero(unplanned.first_day < NEVER).tolist():
        reason[case] = f"{crossing(plant, limits, at_first, case)} without the plan"
    reason[diagnosis.cases] = [_why_not_held(diagnosis, row) for row in range(len(diagnosis.cases))]
    reason[suspected] += ". " + plant.unassessed[suspected]
    reason[has_unrepaired_cracks(planned.history, steps)] += f". Its {UNREPAIRED}"

    target = np.append(unplanned.trigger, -1)[unplanned.first_period]
    mechanism = np.full(len(plant), "", dtype=object)
    mechanism[diagnosis.cases] = np.where(diagnosis.culprit == "none", "", diagnosis.culprit)
    return pd.DataFrame(
        {
            **{name: plant.components[name] for name in ("component", "equipment", "unit")},
            "status": status,
            "cause": cause,
            "target": np.array([*(t.name.lower() for t in Target), ""], dtype=object)[target],
            "target_date": to_dates(unplanned.first_day),
            "act_by": to_dates(np.where(status == Status.OVERDUE, first, planned.first_day)),
            "days_over_target": planned.days_over,
            "mechanism": mechanism,
            "reason": reason,
        }
    )


def _why_not_held(diagnosis: Diagnosis, row: int) -> str:
    plant, cause, culprit = diagnosis.plant, Cause(diagnosis.cause[row]), diagnosis.culprit[row]
    title = MECHANISMS[culprit].title if culprit in MECHANISMS else "The damage"
    advice = _ADVICE[cause].format(mechanism=title, until=to_date(diagnosis.until[row]))
    text = f"{crossing(plant, diagnosis.planned.limits, diagnosis.miss, row)}. {advice}"
    over_today = diagnosis.planned.first_day[diagnosis.cases[row]] == plant.period[0]
    if over_today and diagnosis.miss.since[row] > plant.period[0]:
        text = f"It is already over a target today. Later: {text}"
    if diagnosis.falls_short[row] and cause is not Cause.PLAN_TOO_LIGHT:
        text += ". The optimal plan holds more of its other targets"
    return text


def shortcuts_of(replayed: Compliance, plans: PlantPlans | None) -> Array | None:
    """By component. A search whose own prediction the replay does not bear out is not exact."""
    if plans is None:
        return None
    mistaken = replayed.shortfall != plans.chosen.shortfall
    return np.asarray(plans.chosen.shortcuts | Shortcut.APPROXIMATE.value * mistaken)


def search_column(shortcuts: Array | None) -> Array | str:
    names = [
        "; ".join(str(flag.name).lower() for flag in _SHORTCUTS if value & flag) or "exact"
        for value in range(sum(_SHORTCUTS) + 1)
    ]
    return "" if shortcuts is None else np.array(names, dtype=object)[shortcuts]


def shortcut_notes(plant: Plant, shortcuts: Array | None) -> list[Note]:
    return [
        Note(
            NoteKind.WARNING if flag is Shortcut.CUT_SHORT else NoteKind.ASSUMPTION,
            text,
            tuple(plant.names[shortcuts & flag > 0]),
        )
        for flag, text in _SHORTCUTS.items()
        if shortcuts is not None and (shortcuts & flag).any()
    ]
