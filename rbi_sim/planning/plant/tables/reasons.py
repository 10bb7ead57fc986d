"""Why each piece of work is in a plan, and why on that day, in words."""

import numpy as np

from rbi_sim.arrays import day_keys
from rbi_sim.constants import Array
from rbi_sim.damage.mechanism import Group
from rbi_sim.damage.registry import MECHANISMS, NAMES
from rbi_sim.damage.tanks import IS_BOTTOM
from rbi_sim.days import to_date
from rbi_sim.planning.plant.judging.calendar_rules import open_day
from rbi_sim.planning.plant.judging.compliance import Criterion
from rbi_sim.planning.plant.judging.job_needs import JobNeeds
from rbi_sim.planning.plant.judging.targets import NEVER, Limits, Target
from rbi_sim.planning.plant.prices import of_work
from rbi_sim.planning.plant.search.tabulation import WALL_CODES
from rbi_sim.planning.plant.spending import (
    Access,
    in_turnaround,
    jobs_of,
    needs_a_stop,
    stop_prices,
)
from rbi_sim.reading.units import shown
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import ComponentSteps

_NAMES = {
    Target.DF: ("DF", ""),
    Target.POF: ("POF", ""),
    Target.AREA_RISK: ("Area risk", "area_risk"),
    Target.FINANCIAL_RISK: ("Financial risk", "money_rate"),
    Target.SAFETY_RISK: ("Safety risk", "injury_rate"),
    Target.MIN_THICKNESS: ("The wall", "length"),
    Target.MAX_INTERVAL: ("The interval", "years"),
}


def crossing(plant: Plant, limits: Limits, needs: JobNeeds, row: int) -> str:
    """Such as "POF reaches 3.06e-3 on 2031-05-12"."""
    target, day = Target(needs.target[row]), needs.since[row]
    when, already = f"on {to_date(day)}", day <= plant.period[0]
    if target is Target.CODE_INTERVAL:
        external = MECHANISMS[NAMES[needs.mechanism[row]]].group is Group.EXTERNAL
        kind = "for the outside" if external else "for a thickness reading"
        if plant.configs[IS_BOTTOM][needs.config[row]]:
            kind = "for an internal inspection"
        return f"The code interval {kind} {'is already over' if already else 'runs out'} {when}"
    name, quantity = _NAMES[target]
    if needs.criterion[row] == Criterion.ALONE:
        name += f" from {MECHANISMS[NAMES[needs.mechanism[row]]].title} alone"
    elif needs.criterion[row] == Criterion.INSPECTABLE:
        name += " from inspectable damage alone"
    value = limits.values[needs.config[row], target]
    limit = shown(value, quantity, plant.settings.units)
    if target is Target.POF:
        limit = f"{value:.2e}".replace("e-0", "e-")
    elif (
        target is Target.MIN_THICKNESS
        and plant.locations.count[plant.configs.component[needs.config[row]]] > 1
    ):
        limit = "its minimum"  # Each location may have its own.
    if already:
        return (
            f"{name} is already {'under' if target is Target.MIN_THICKNESS else 'over'} "
            f"{limit} {when}"
        )
    return f"{name} reaches {limit} {when}"


def next_of_its_kind(work: ComponentSteps) -> Array:
    """The day of the next inspection of the same component and mechanism, or NEVER."""
    order = np.lexsort((work.day, work.mechanism, work.component))
    this, that = order[:-1], order[1:]
    same = (work.component[this] == work.component[that]) & (
        work.mechanism[this] == work.mechanism[that]
    )
    then = np.full(len(work), NEVER)
    then[this[same]] = work.day[that[same]]
    return np.where(work.action == Action.INSPECT, then, NEVER)


def _follows_overdue_work(plant: Plant, work: ComponentSteps, needs: JobNeeds) -> Array:
    """The overdue inspections that come after a renewal, or after another of their kind."""
    renewals, renewed_on = work[work.action != Action.INSPECT], np.full(len(plant), NEVER)
    np.minimum.at(renewed_on, renewals.component, renewals.day)
    kind = day_keys(work.component, work.mechanism + 1)
    follows = np.ones(len(work), dtype=bool)
    follows[np.unique(kind, return_index=True)[1]] = False
    follows |= renewed_on[work.component] < work.day
    return np.asarray(follows & (needs.since == plant.period[0]) & (work.action == Action.INSPECT))


def due_by(plant: Plant, work: ComponentSteps, needs: JobNeeds, passed_on: Array) -> Array:
    """The last day for each step that holds its criterion, and leaves room for the next inspection.

    A coating saves the wall long before it is due, so a recoat is due when it is planned. A job
    that no target needs is never due.
    """
    calendar = plant.calendar
    follows = calendar.next_inspection(calendar.days)
    room = calendar.days[0] + np.searchsorted(follows, next_of_its_kind(work), side="right") - 1
    day = np.minimum(
        passed_on, np.where(next_of_its_kind(work) < NEVER, np.maximum(room, work.day), NEVER)
    )
    day = np.where(work.action == Action.RECOAT, np.minimum(day, work.day), day)
    day = np.where(_follows_overdue_work(plant, work, needs), work.day, day)
    return np.where(needs.day == NEVER, NEVER, day)


def reasons(
    plant: Plant,
    limits: Limits,
    work: ComponentSteps,
    needs: JobNeeds,
    passed_on: Array,
    saving: Array,
) -> list[str]:
    """A sentence for each step of a plan, which is in order. `saving` may be NaN."""
    calendar, today, day, due = plant.calendar, plant.period[0], work.day, needs.since
    stop, then = in_turnaround(plant, work), next_of_its_kind(work)
    must_stop = stop & (of_work(plant, "shutdown", work) == 1)
    _, visit, count = np.unique(
        Access.of(plant).keys(work), return_inverse=True, return_counts=True
    )
    at_first_chance = day == open_day(plant, work, 0 * day + today, later=True)
    last_in_time = day >= open_day(plant, work, due - calendar.margin, later=False)
    open_date = "campaign" if plant.settings.planning.campaigns else "planning date"
    occasion = np.where(stop, "turnaround", open_date).astype(object)
    wall = np.isin(work.mechanism, WALL_CODES)
    purpose = np.where(wall, "to find any faster corrosion in time", "to lower the risk sooner")
    sums = np.array([f"{_rounded(amount):,.0f}" for amount in saving.tolist()], dtype=object)
    gain = purpose.astype(object) + ", which is expected to cost " + sums + " less"
    stopped = needs_a_stop(plant, work)
    margin = f", with the margin of {calendar.margin} days" * bool(calendar.margin)
    rules = [
        (stopped & (day < due) & _shares_a_stop(plant, work), "in a stop that other work shares"),
        (stopped, "no turnaround serves, so the unit is stopped for it"),
        ((saving > 0) & (day < due), "early, " + gain + " than on the last open day in time"),
        ((due == today) & (day == today), "do it at once"),
        ((due == today) & at_first_chance, "do it at once, in the first " + occasion),
        (
            _follows_overdue_work(plant, work, needs),
            "it takes more than one job, and this follows as soon as it is of use",
        ),
        (due == today, "it has to wait, for min_interval, other work or a cap"),
        ((day > due) & must_stop, "first turnaround after it"),
        (day > due, "first open date after it"),
        ((day == due) & (not calendar.margin), "done on that day"),
        (last_in_time & ~must_stop & calendar.is_continuous, f"done before it{margin}"),
        (last_in_time, "last " + occasion + f" before it{margin}"),
        (then <= needs.day, "early, to leave min_interval before the next"),
        (work.action == Action.RECOAT, "early enough to save the wall"),
        (count[visit] > 1, "early, to share a visit with other work on the equipment"),
        (must_stop, "in an earlier turnaround, to fit other work or a cap"),
        (stop, "in a turnaround before it"),
    ]
    when = np.select(
        [rows for rows, _ in rules],
        [np.asarray(text, dtype=object) for _, text in rules],
        "early, since a later day would cost no less, or not fit other work, min_interval or a cap",
    )
    if calendar.is_continuous:
        when[(due == today) & (day > today) & at_first_chance & ~stop] = (
            "do it at once, after the lead time"
        )
    if needs.too_thin is not None:
        for row in np.flatnonzero(
            (needs.too_thin < NEVER) & (needs.criterion != Criterion.WALL)
        ).tolist():
            thin = needs.too_thin[row]
            state = f"is under its minimum on {to_date(thin)}"
            when[row] += f". Without it, the wall {state if thin > day[row] else 'stays too thin'}"
        sound = (work.action == Action.REPLACE) & (needs.too_thin == NEVER)
        when[sound] += ". The wall is thick enough, but no other way is better or cheaper overall"
    texts = []
    for row in range(len(work)):
        if needs.day[row] < NEVER:
            overdue = today - passed_on[row]
            since = f", as it has been since {to_date(passed_on[row])} ({overdue:,} days)"
            texts.append(
                f"{crossing(plant, limits, needs, row)}{since * int(overdue > 0)}; {when[row]}"
            )
        elif saving[row] > 0:
            shared = needs.in_part is not None and needs.in_part[row]
            need = "it alone, but one needs some of these jobs" if shared else "it"
            texts.append(f"No target needs {need}. It is bought {gain[row]} than leaving it out")
        else:
            texts.append("Lowers the risk, but holds no target by itself")
        if work.action[row] == Action.REPAIR:
            texts[-1] = f"Cracks were found. {texts[-1]}"
    return texts


def _shares_a_stop(plant: Plant, work: ComponentSteps) -> Array:
    stops = jobs_of(plant, work).stops
    return np.asarray(stops.shares() < stop_prices(plant, work))


def _rounded(amount: float) -> float:
    """An expected saving is not known to more than two figures."""
    return float(f"{amount:.2g}")
