"""A plan as tables, once the simulator has replayed it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.damage.registry import NAMES
from rbi_sim.days import to_dates
from rbi_sim.planning.plant.judging.job_needs import JobNeeds, needs_of
from rbi_sim.planning.plant.judging.targets import NEVER
from rbi_sim.planning.plant.judging.verdict import Verdict
from rbi_sim.planning.plant.plant_wide.choice import PlantChoice
from rbi_sim.planning.plant.prices import of_work
from rbi_sim.planning.plant.spending import Access, caps_of, in_turnaround, spent
from rbi_sim.planning.plant.standard_method import first_need
from rbi_sim.planning.plant.tables.decisions import decisions_table
from rbi_sim.planning.plant.tables.diagnosis import Diagnosis
from rbi_sim.planning.plant.tables.jobs import expected_readings, job_names, scopes
from rbi_sim.planning.plant.tables.reasons import due_by, reasons
from rbi_sim.planning.plant.tables.status_table import status_table
from rbi_sim.problems import Note, NoteKind
from rbi_sim.scenario.plant.columns.history import EFFECTIVENESS, Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import Steps, renumbered
from rbi_sim.simulation.plant.assessment import thickness_on
from rbi_sim.simulation.plant.history import History


@dataclass(frozen=True)
class PlanTables:
    """`actions` has a row for each step of `work`, and `status` one for each component."""

    work: Steps
    actions: pd.DataFrame
    status: pd.DataFrame
    decisions: pd.DataFrame
    notes: list[Note]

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
        return PlanTables(
            work[order],
            actions.iloc[order],
            status.reset_index(drop=True),
            pd.concat(decided or [parts[0].decisions]).sort_values(
                ["date", "component"], kind="stable", ignore_index=True
            ),
            [n for p in parts for n in p.notes],
        )


def describe(
    unplanned: Verdict, verdict: Verdict, choice: PlantChoice, *, searched: bool
) -> PlanTables:
    """`verdict` is of the plant under the chosen work."""
    plant, work = unplanned.history.plant, choice.work.in_order()
    if searched:
        needs = needs_of(verdict, unplanned.history, unplanned.history.components, work)
    else:  # The standard's procedure puts all its work down to the target date.
        misses, row = first_need(unplanned)
        needs = JobNeeds.of(unplanned, misses, row[work.component])
    reading, location = expected_readings(verdict.history)
    actions = work_table(plant, work).assign(
        reason=np.array(reasons(plant, unplanned.limits, work, needs), dtype=object),
        job=job_names(plant, work),
        due_by=to_dates(due_by(plant, work, needs)),
        scope=np.array(scopes(verdict.history, work), dtype=object),
        expected_reading=reading,
        location=location.astype(object),
    )
    diagnosis = Diagnosis(unplanned, verdict, searched=searched)
    diagnosis.put_down_to(choice.why_deferred, choice.deferred)
    status, decisions = priced_status(diagnosis, work), decisions_table(diagnosis)
    notes = [*verdict.history.notes(), *_past_their_code_dates(unplanned.history)]
    return PlanTables(work, actions, status, decisions, notes)


def _past_their_code_dates(history: History) -> list[Note]:
    plant, today = history.plant, history.plant.period[0]
    if plant.settings.targets.code_interval:
        return []
    walls = thickness_on(history, today)
    late = plant.names[walls.view.least(walls.code_due) < today]
    if not len(late):
        return []
    message = (
        "a thickness reading is overdue by the API 510 or 570 interval, which this plan does not "
        "hold. Set targets.code_interval = true, unless your RBI assessment replaces it"
    )
    return [Note(NoteKind.WARNING, message, tuple(late))]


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
            "joint": np.full(len(work), "", dtype=object),
            "cost": of_work(plant, "cost", work) + access,
            "access_cost": access,
            "hours": of_work(plant, "hours", work),
            "turnaround": in_turnaround(plant, work),
            "equipment": plant.components["equipment"][work.component],
            "unit": plant.components["unit"][work.component],
        }
    )


def priced_status(diagnosis: Diagnosis, work: Steps) -> pd.DataFrame:
    plant = diagnosis.plant
    count = np.bincount(work.component, minlength=len(plant))
    status = status_table(diagnosis, count > 0)
    cost = np.bincount(
        work.component, of_work(plant, "cost", work) + Access.of(plant).shares(work), len(plant)
    )
    return status.drop(columns="reason").assign(
        actions=count, cost=cost.astype(float), reason=status["reason"]
    )


def deferred_table(plant: Plant, choice: PlantChoice) -> pd.DataFrame:
    """The work that the deferred components would have had, and what became of it."""
    wanted = Steps.none() if choice.sufficient is None else choice.sufficient
    wanted, done = (
        steps[np.isin(steps.component, choice.deferred)].in_order()
        for steps in (wanted, choice.work)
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


def budget_table(plant: Plant, choice: PlantChoice) -> pd.DataFrame:
    caps, sufficient = caps_of(plant), choice.sufficient
    limit, planned = np.array([cap.limit for cap in caps]), spent(plant, caps, choice.work)
    return pd.DataFrame(
        {
            "period": [cap.period for cap in caps],
            "resource": [cap.resource for cap in caps],
            "cap": np.where(np.isinf(limit), np.nan, limit),
            "planned": planned,
            "needed": planned if sufficient is None else spent(plant, caps, sufficient),
        }
    ).iloc[: None if len(plant) else 0]
