"""A plan as tables, once the simulator has replayed it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.damage.registry import NAMES
from rbi_sim.days import add_years, to_dates
from rbi_sim.planning.plant.judging.compliance import Compliance, judge
from rbi_sim.planning.plant.judging.job_needs import JobNeeds, first_passed, needs_of
from rbi_sim.planning.plant.judging.targets import NEVER
from rbi_sim.planning.plant.plan_checks import broken_rules
from rbi_sim.planning.plant.plant_wide.plant_plans import PlantPlans
from rbi_sim.planning.plant.spending import in_turnaround, jobs_of
from rbi_sim.planning.plant.standard_method import first_need
from rbi_sim.planning.plant.tables.decisions import decisions_table
from rbi_sim.planning.plant.tables.diagnosis import Diagnosis
from rbi_sim.planning.plant.tables.expected_costs import expected_savings, expected_total_costs
from rbi_sim.planning.plant.tables.jobs import expected_readings, job_names, scopes
from rbi_sim.planning.plant.tables.reasons import due_by, reasons
from rbi_sim.planning.plant.tables.status_table import (
    search_column,
    shortcut_notes,
    shortcuts_of,
    status_table,
)
from rbi_sim.planning.plant.tanks.tables import with_entries
from rbi_sim.problems import Messages, Note, merged
from rbi_sim.scenario.plant.columns.history import EFFECTIVENESS, Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import (
    ComponentSteps,
    Steps,
    renumbered,
    work_of,
)
from rbi_sim.scenario.programme.known_jobs import JobStatus
from rbi_sim.simulation.plant.assessment import thickness_on

# How far past the plan date the targets are looked at.
YEARS_BEYOND = 2


@dataclass(frozen=True)
class PlanTables:
    """`actions` has a row for each step of `work`, and `status` one for each component."""

    work: ComponentSteps
    actions: pd.DataFrame
    status: pd.DataFrame
    decisions: pd.DataFrame
    notes: list[Note]

    def only(self, components: Array) -> "PlanTables":
        """For some components, in rising order."""
        status = self.status.iloc[components]
        gone = set(np.delete(self.status["component"].to_numpy(), components))
        notes = [
            replace(note, subjects=kept)
            for note in self.notes
            if (kept := tuple(name for name in note.subjects if name not in gone))
        ]
        return PlanTables(
            work_of(self.work, components),
            self.actions[np.isin(self.work.component, components)],
            status,
            self.decisions[~self.decisions["component"].isin(gone)],
            notes,
        )

    @staticmethod
    def join(parts: Sequence["PlanTables"], groups: Sequence[Array]) -> "PlanTables":
        """Parts of a plant as one, where `groups` lists each part's components."""
        work = Steps.join(
            [
                renumbered(p.work, group[p.work.component])
                for p, group in zip(parts, groups, strict=True)
            ]
        )
        order = np.argsort(work.component, kind="stable")
        actions = pd.concat(
            [part.actions for part in parts if len(part.actions)] or [parts[0].actions]
        )
        status = pd.concat([part.status for part in parts]).iloc[np.argsort(np.concatenate(groups))]
        decided = [part.decisions for part in parts if len(part.decisions)]
        # However the plant was divided, the notes and their subjects come out in one order.
        position = {name: row for row, name in enumerate(status["component"].tolist())}
        notes = [
            replace(note, subjects=tuple(sorted(note.subjects, key=position.__getitem__)))
            for note in merged(note for part in parts for note in part.notes)
        ]
        return PlanTables(
            work[order],
            actions.iloc[order],
            status.reset_index(drop=True),
            pd.concat(decided or [parts[0].decisions]).sort_values(
                ["date", "component"], kind="stable", ignore_index=True
            ),
            sorted(notes, key=lambda note: note.message),
        )


def describe(
    unplanned: Compliance,
    work: ComponentSteps,
    plans: PlantPlans | None,
    around: Compliance | None = None,
) -> PlanTables:
    """Replay a whole plant's work. It has no `plans` if it follows the standard's procedure.

    `around` judges the plant with only its committed work, which is then the steps with a `row`.
    """
    plant, work = unplanned.history.plant, work.in_order()
    searched = (work.row < 0) | (around is None)
    compliance = judge(unplanned, work)
    if plans:
        needs = needs_of(compliance, unplanned.history, unplanned.history.components, work)
    else:  # The standard's procedure puts all its work down to the target date.
        misses, row = first_need(unplanned)
        needs = JobNeeds.of(unplanned, misses, row[work.component])
    passed_on = first_passed(unplanned, work.component, needs)
    saving = np.full(len(work), np.nan)
    saving[searched] = expected_savings(
        around or unplanned,
        work[searched],
        replace(needs, day=needs.day[searched], since=needs.since[searched]),
        plans.chosen if plans else None,
    )
    reading, location = expected_readings(compliance.history)
    actions = work_table(plant, work)
    actions = actions.drop(columns="shutdown_cost").assign(
        reason=np.array(reasons(plant, unplanned.limits, work, needs, passed_on, saving), object),
        job=job_names(plant, work),
        due_by=to_dates(due_by(plant, work, needs, passed_on)),
        scope=np.array(scopes(compliance.history, work), dtype=object),
        expected_reading=reading,
        location=location.astype(object),
        shutdown_cost=actions["shutdown_cost"],
        expected_saving=saving,
        status=np.where(searched, JobStatus.PLANNED.value, JobStatus.COMMITTED.value).astype(
            object
        ),
    )
    actions = with_entries(actions, plant, work)
    diagnosis = Diagnosis(unplanned, compliance, searched=plans is not None)
    if plans:
        diagnosis.put_down_to(plans.why_deferred, plans.deferred)
    status, shortcuts = priced_status(diagnosis, work), shortcuts_of(compliance, plans)
    status.insert(
        status.columns.get_indexer(pd.Index(["reason"]))[0], "search", search_column(shortcuts)
    )
    notes = [
        *compliance.history.notes(),
        *_status_notes(unplanned, status),
        *broken_rules(compliance.history, unplanned.limits, has_commitments=around is not None),
        *shortcut_notes(plant, shortcuts),
    ]
    return PlanTables(work, actions, status, decisions_table(diagnosis), notes)


def _status_notes(unplanned: Compliance, status: pd.DataFrame) -> list[Note]:
    history, messages = unplanned.history, Messages()
    plant, today = history.plant, history.plant.period[0]
    if not plant.settings.targets.code_interval:
        walls = thickness_on(history, today)
        messages.warn(
            "a thickness reading is overdue by the API 510 or 570 interval, which this plan does "
            "not hold. Set targets.code_interval = true, unless your RBI assessment replaces it",
            plant.names[walls.view.least(walls.code_due) < today],
        )
    messages.warn(
        "no inspection is planned or scheduled in the whole plan period",
        plant.names[status["inspections"] == 0],
    )
    messages.assume(
        f"a target is passed within {YEARS_BEYOND} years after plan_date, for which nothing is "
        "planned. See next_target_date in plan_status.csv",
        plant.names[status["next_target_date"].notna()],
    )
    return [note for note in messages.notes if note.subjects]


def work_table(plant: Plant, work: ComponentSteps) -> pd.DataFrame:
    inspected, jobs = work.action == Action.INSPECT, jobs_of(plant, work)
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
            "joint": np.full(len(work), "", dtype=object),
            "cost": jobs.full_cost,
            "access_cost": jobs.visits.shares(),
            "hours": jobs.hours,
            "turnaround": in_turnaround(plant, work),
            "equipment": plant.components["equipment"][work.component],
            "unit": plant.components["unit"][work.component],
            "shutdown_cost": jobs.stops.shares(),
        }
    )


def priced_status(diagnosis: Diagnosis, work: ComponentSteps) -> pd.DataFrame:
    plant = diagnosis.plant
    count = np.bincount(work.component, minlength=len(plant))
    status = status_table(diagnosis, count > 0)
    cost = np.bincount(work.component, jobs_of(plant, work).full_cost, len(plant))
    history, (first, last) = diagnosis.planned.history, plant.period
    steps = history.steps[(history.steps.day >= first) & (history.steps.day <= last)]
    beyond = (last + 1, int(add_years(last, YEARS_BEYOND)))
    passed_later = Compliance(history, diagnosis.planned.limits, between=beyond).first_day
    periods = diagnosis.planned.periods
    over_at_end = diagnosis.planned.by_case(
        (diagnosis.planned.over_from <= last) & (periods.end > last)
    )
    return status.drop(columns="reason").assign(
        actions=count,
        cost=cost.astype(float),
        reason=status["reason"],
        inspections=np.bincount(
            steps.component[steps.action == Action.INSPECT], minlength=len(plant)
        ),
        expected_total_cost=expected_total_costs(diagnosis.unplanned, work),
        next_target_date=to_dates(np.where(over_at_end > 0, NEVER, passed_later)),
    )


def deferred_table(plant: Plant, work: ComponentSteps, plans: PlantPlans | None) -> pd.DataFrame:
    """The work that the deferred components would have had, and what became of it."""
    wanted = Steps.none() if plans is None or plans.sufficient is None else plans.sufficient
    wanted, done = (
        steps[np.isin(steps.component, plans.deferred if plans else [])].in_order()
        for steps in (wanted, work)
    )
    kept = np.isin(wanted.identities, done.identities)
    # The jobs that are left of each kind are paired in date order.
    lost, instead = wanted[~kept], done[~np.isin(done.identities, wanted.identities)]
    match = pd.Index(job_names(plant, instead)).get_indexer(pd.Index(job_names(plant, lost)))
    day, grade = np.append(instead.day, NEVER)[match], np.append(instead.grade, -1)[match]
    outcome = np.select([match < 0, day == lost.day], ["dropped", "regraded"], "moved")
    table = work_table(plant, lost).assign(
        outcome=outcome.astype(object),
        planned_date=to_dates(day),
        planned_effectiveness=np.where(
            lost.action == Action.INSPECT, np.array([*EFFECTIVENESS, ""], dtype=object)[grade], ""
        ),
    )
    return table.sort_values("date", kind="stable", ignore_index=True)
