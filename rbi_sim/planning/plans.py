"""`plan` and `simulate`: work for a plant, always replayed through the simulator before it is
reported.
"""

import datetime
from dataclasses import dataclass
from os import PathLike

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.damage.registry import NAMES
from rbi_sim.planning import plan_checks
from rbi_sim.planning.diagnosis import driven_by_consequence, status_table
from rbi_sim.planning.offers import Restrictions, of_work
from rbi_sim.planning.optimal import best_plans
from rbi_sim.planning.plant_wide import PlantPlan, coordinate
from rbi_sim.planning.proposals import Proposals
from rbi_sim.planning.reasons import Needs, needs_of, reasons
from rbi_sim.planning.search import Shortcut
from rbi_sim.planning.spending import Access, caps_of, in_turnaround, spent
from rbi_sim.planning.standard_method import standard_plan
from rbi_sim.planning.targets import NEVER, Limits, Verdict
from rbi_sim.scenario.days import to_dates, to_day
from rbi_sim.scenario.history_columns import EFFECTIVENESS, Action
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.plant import Plant
from rbi_sim.scenario.problems import Location, Note, NoteKind, merged, refusal
from rbi_sim.scenario.settings_checks import given_date
from rbi_sim.scenario.steps import Steps
from rbi_sim.simulation import engine
from rbi_sim.simulation.arrays import starts_of_groups
from rbi_sim.simulation.timeline import Simulation, date_grid

METHODS = ("optimal", "standard")
_SHORTCUTS = {
    Shortcut.CUT_SHORT: "the search was cut short at planning.search_width, so a better plan may "
    "exist",
    Shortcut.DATE_GRID: "some work was tried on a grid of dates, not on every day, so a better "
    "plan may exist",
    Shortcut.APPROXIMATE: "the search approximates a coming change of service, a D grade or "
    "discounting, so a better plan may exist",
}


@dataclass(frozen=True)
class Plan:
    """`actions`, `status`, `budget` and `deferred` are as in `plan.csv`, `plan_status.csv`,
    `budget.csv` and `deferred.csv`. `gap` is that of the plant-wide choice, if one was needed.
    """

    method: str
    actions: pd.DataFrame
    status: pd.DataFrame
    budget: pd.DataFrame
    deferred: pd.DataFrame
    gap: float | None
    simulation: Simulation
    notes: tuple[Note, ...]

    @property
    def cost(self) -> float:
        """The cost of all the planned work, undiscounted; NaN if some of it has no price."""
        return float(self.actions["cost"].sum(skipna=False))

    @property
    def holds(self) -> bool:
        """Whether every component holds every target on every day."""
        return not self.status["days_over_target"].any()


def unplanned_verdict(plant: Plant) -> Verdict:
    if "verdict" not in plant.cache:
        plant.cache["verdict"] = Verdict(engine.baseline(plant), Limits.of(plant))
    verdict: Verdict = plant.cache["verdict"]
    return verdict


def cases_in_need(verdict: Verdict) -> Array:
    return np.flatnonzero((verdict.days_over > 0) & ~driven_by_consequence(verdict))


def optimal_plan(unplanned: Verdict, restrictions: Restrictions) -> tuple[PlantPlan, Array]:
    """The best plan for the whole plant, and the shortcuts taken for each component."""
    history, needy = unplanned.history, cases_in_need(unplanned)
    idle = np.setdiff1d(np.arange(unplanned.cases), needy)
    nothing = Proposals(
        idle, Steps.none(), unplanned.days_over[idle], 0.0 * idle, 0 * idle, 0 * idle
    )
    best = Proposals.join([best_plans(history, needy, unplanned.limits, restrictions), nothing])
    best = best[np.argsort(best.owner)]
    return coordinate(history, best, unplanned.limits, restrictions), best.shortcuts


def plan(scenario: Scenario, method: str = "optimal", *, step: str = "quarter") -> Plan:
    """Plan a plant's work by the "optimal" search or the "standard" procedure of API RP 581.

    `step` is that of the replayed timeline, and has no effect on the plan.
    """
    if method not in METHODS:
        raise refusal(
            Location("the method given"), f'"{method}" is not one of: {", ".join(METHODS)}'
        )
    plant = scenario.require_plant()
    grid = date_grid(*plant.period, step)
    notes = [*scenario.notes, *plan_checks.planning_notes(scenario)]
    unplanned = unplanned_verdict(plant)
    if method == "optimal":
        chosen, shortcuts = optimal_plan(unplanned, Restrictions())
        work, verdict, needs = _without_idle_work(unplanned, chosen)
    else:
        work = standard_plan(unplanned, cases_in_need(unplanned), unplanned.limits).in_order()
        chosen, shortcuts, verdict = (
            PlantPlan(work),
            np.zeros(len(plant), dtype=int),
            _judge(unplanned, work),
        )
        period = unplanned.first_period[work.component]
        needs = Needs(
            unplanned.over_from[period],
            unplanned.trigger[period],
            unplanned.history.config[unplanned.periods.step[period]],
        )

    actions = work_table(plant, work).assign(reason=reasons(plant, unplanned.limits, work, needs))
    status = _status(unplanned, verdict, work, chosen.deferred, searched=method == "optimal")
    status.insert(
        len(status.columns) - 1, "search", _search_column(shortcuts) if method == "optimal" else ""
    )
    notes += [*chosen.notes, *verdict.history.notes(), *plan_checks.broken_rules(plant, work)]
    notes += [
        Note(
            NoteKind.WARNING if flag is Shortcut.CUT_SHORT else NoteKind.ASSUMPTION,
            text,
            tuple(plant.names[shortcuts & flag > 0]),
        )
        for flag, text in _SHORTCUTS.items()
        if (shortcuts & flag).any()
    ]
    put_off = (
        chosen.sufficient[np.isin(chosen.sufficient.component, chosen.deferred)]
        if chosen.sufficient
        else Steps.none()
    )
    simulation = Simulation(status, merged(notes), verdict.history, grid)
    return Plan(
        method,
        _by_date(actions),
        status,
        _budget(plant, work, chosen.sufficient),
        _by_date(work_table(plant, _except(put_off, work))),
        chosen.gap,
        simulation,
        simulation.notes,
    )


def simulate(
    scenario: Scenario,
    plan: Plan | pd.DataFrame | str | PathLike[str] | None = None,
    *,
    step: str = "quarter",
    start: datetime.date | str | None = None,
) -> Simulation:
    """Take every component from its start date to the plan date, with a plan if one is given.

    The timeline runs from `start`, `rbi_date` by default, by day, week, month, quarter or year.
    """
    plant = scenario.require_plant()
    begin = given_date(start, scenario.conventions)
    grid = date_grid(
        min(to_day(begin), plant.period[1]) if begin else plant.period[0], plant.period[1], step
    )
    if plan is None:
        history = engine.baseline(plant)
        return Simulation(None, merged([*scenario.notes, *history.notes()]), history, grid)
    work, notes = scenario.read_plan(plan.actions if isinstance(plan, Plan) else plan)
    unplanned, work = unplanned_verdict(plant), work.in_order()
    verdict = _judge(unplanned, work)
    status = _status(unplanned, verdict, work, np.zeros(0, dtype=int), searched=False)
    return Simulation(
        status,
        merged(
            [
                *scenario.notes,
                *notes,
                *verdict.history.notes(),
                *plan_checks.broken_rules(plant, work),
            ]
        ),
        verdict.history,
        grid,
    )


def _judge(unplanned: Verdict, work: Steps) -> Verdict:
    return Verdict(
        engine.run(unplanned.history.plant, unplanned.history.components, work), unplanned.limits
    )


def _without_idle_work(unplanned: Verdict, chosen: PlantPlan) -> tuple[Steps, Verdict, Needs]:
    """A search that took a shortcut can leave in work that holds no day. Drop it, a step at a
    time.
    """
    work = chosen.work.in_order()
    while True:
        verdict = _judge(unplanned, work)
        needs = needs_of(verdict, work)
        idle = np.flatnonzero((needs.day == NEVER) & ~np.isin(work.component, chosen.deferred))
        if not len(idle):
            return work, verdict, needs
        work = work[np.delete(np.arange(len(work)), idle[starts_of_groups(work.component[idle])])]


def work_table(plant: Plant, work: Steps) -> pd.DataFrame:
    inspected, access = work.action == Action.INSPECT, Access.of(plant).shares(work)
    return pd.DataFrame(
        {
            "component": plant.names[work.component],
            "date": to_dates(work.day),
            "action": np.array([action.name.lower() for action in Action], dtype=object)[
                work.action
            ],
            "mechanism": np.array([*NAMES, ""], dtype=object)[work.mechanism],
            "effectiveness": np.where(
                inspected, np.array(EFFECTIVENESS, dtype=object)[work.grade], ""
            ),
            "cost": of_work(plant, "cost", work) + access,
            "access_cost": access,
            "hours": of_work(plant, "hours", work),
            "turnaround": in_turnaround(plant, work),
            "equipment": plant.components["equipment"][work.component],
            "unit": plant.components["unit"][work.component],
        }
    )


def _by_date(table: pd.DataFrame) -> pd.DataFrame:
    return table.sort_values("date", kind="stable", ignore_index=True)


def _except(work: Steps, done: Steps) -> Steps:
    def keys(steps: Steps) -> pd.MultiIndex:
        return pd.MultiIndex.from_arrays(
            [steps.component, steps.day, steps.action, steps.mechanism, steps.grade]
        )

    return work[~keys(work).isin(keys(done))].in_order()


def _status(
    unplanned: Verdict, verdict: Verdict, work: Steps, deferred: Array, *, searched: bool
) -> pd.DataFrame:
    plant = unplanned.history.plant
    count = np.bincount(work.component, minlength=len(plant))
    status = status_table(unplanned, verdict, count > 0, deferred, searched=searched)
    cost = np.bincount(
        work.component, of_work(plant, "cost", work) + Access.of(plant).shares(work), len(plant)
    )
    return status.drop(columns="reason").assign(actions=count, cost=cost, reason=status["reason"])


def _search_column(shortcuts: Array) -> Array:
    names = [
        "; ".join(str(f.name).lower() for f in _SHORTCUTS if value & f) or "exact"
        for value in range(sum(_SHORTCUTS) + 1)
    ]
    return np.asarray(np.array(names, dtype=object)[shortcuts])


def _budget(plant: Plant, work: Steps, sufficient: Steps | None) -> pd.DataFrame:
    caps = caps_of(plant)
    limit, planned = np.array([cap.limit for cap in caps]), spent(plant, caps, work)
    needed = planned if sufficient is None else spent(plant, caps, sufficient)
    return pd.DataFrame(
        {
            "period": [cap.period for cap in caps],
            "resource": [cap.resource for cap in caps],
            "cap": np.where(np.isinf(limit), np.nan, limit),
            "planned": planned,
            "needed": needed,
        }
    )
