"""A plant's components as a kind of asset."""

from collections.abc import Callable

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.planning.assets import PlannedAssets, Request
from rbi_sim.planning.choice.caps import Cap
from rbi_sim.planning.choice.jobs import Jobs
from rbi_sim.planning.choice.offers import Offer
from rbi_sim.planning.choice.selection import Choice, solver_notes, why_work_is_left_out
from rbi_sim.planning.plant.committed import commitments_of, with_work
from rbi_sim.planning.plant.judging.compliance import unplanned_compliance
from rbi_sim.planning.plant.judging.targets import risk_basis
from rbi_sim.planning.plant.parts import PlannedPlant, in_groups, ties_of
from rbi_sim.planning.plant.plan_checks import broken_caps, planning_notes
from rbi_sim.planning.plant.plant_wide.plant_plans import SMALL_PLANT, CappedPlant
from rbi_sim.planning.plant.replanning import described, replanned, with_issued_plans
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.spending import jobs_done, jobs_of
from rbi_sim.planning.plant.tables.plan_tables import deferred_table, describe
from rbi_sim.problems import Note, NoteKind
from rbi_sim.scenario.plant.differences import changed_components


class PlantPlanner:
    def __init__(self, request: Request) -> None:
        self.scenario, self.plant = request.scenario, request.scenario.plant_or_empty()
        plant, earlier, self.ties = self.plant, request.earlier, ties_of(self.plant)
        self.commitments = commitments = commitments_of(self.scenario)
        stale, thorough = np.ones(len(plant), dtype=bool), len(plant) <= SMALL_PLANT
        if not isinstance(earlier, PlantPlanner) or commitments or earlier.commitments or thorough:
            earlier = None
        if earlier:
            stale = changed_components(earlier.plant, plant)
            if not stale.all():
                stale = np.isin(earlier.ties, earlier.ties[stale]) | np.isin(
                    self.ties, self.ties[stale]
                )
                stale = np.isin(self.ties, self.ties[stale])
        groups = in_groups(np.flatnonzero(stale), self.ties) if stale.any() or thorough else []
        pieces = [plant if len(group) == len(plant) else plant.only(group) for group in groups]
        how = (request.method, thorough)
        if commitments:
            own = [(p, commitments.only(group)) for p, group in zip(pieces, groups, strict=True)]
            parts = request.executor.map("Planning", replanned, how, own)
        else:
            parts = request.executor.map("Planning", PlannedPlant.of, how, pieces)
        if earlier and not stale.all():
            groups.append(np.flatnonzero(~stale))
            parts.append(earlier.uncapped.only(groups[-1]))
        self.uncapped: PlannedPlant = PlannedPlant.join(parts, groups)
        self.work = self.uncapped.tables.work
        self.held = self.work[self._is_held]
        # The search takes committed work as given, and the caps take it as spent.
        self.around = with_work(plant, self.held)
        self._capped: CappedPlant | None = None

    @property
    def _is_held(self) -> Array:
        return np.asarray((self.work.row >= 0) & (self.commitments is not None))

    def jobs(self) -> Jobs:
        return jobs_of(self.around, self.work[~self._is_held])

    def committed_jobs(self) -> Jobs:
        scheduled = self.scenario.programme.jobs["scheduled"].loc[self.held.row].to_numpy()
        return jobs_of(self.plant, self.held[~scheduled])

    def jobs_done(self) -> Jobs:
        return Jobs.join([jobs_done(self.plant, self.scenario.programme), self.committed_jobs()])

    def offer(self, tight: list[Cap]) -> Offer:
        assert self.uncapped.plans is not None, "the standard's procedure takes no account of caps"
        restrictions = self.commitments.restrictions if self.commitments else Restrictions()
        unplanned = unplanned_compliance(self.around)
        self._capped = CappedPlant(unplanned, self.uncapped.plans, restrictions, tight)
        return self._capped.offer

    def planned(self, choice: Choice | None, fits: Callable[[Jobs], bool]) -> PlannedAssets:
        plant, plans, tables = self.plant, self.uncapped.plans, self.uncapped.tables
        notes, programme = planning_notes(self.scenario), self.scenario.programme
        if choice is not None and self._capped is not None:
            plans, around = self._capped.chosen(choice, fits), self._capped.unplanned
            if self.commitments:
                issued = with_issued_plans(around, plans, self.commitments)
                plans = issued if fits(jobs_of(self.around, issued.chosen.work)) else plans
                tables = described(plant, around, self.held, plans.chosen.work, plans)
            else:
                tables = describe(around, plans.chosen.work, plans)
            self.work, self._capped = tables.work, None
            if len(plans.deferred):
                why = why_work_is_left_out(
                    choice, risk_basis(plant), every_plan_tried=plans.every_plan_tried
                )
                notes.append(Note(NoteKind.WARNING, why, tuple(plant.names[plans.deferred])))
        solutions, jobs = plans.distinct_solutions if plans else [], self.jobs()
        notes += solver_notes(solutions, every_plan_tried=not plans or plans.every_plan_tried)
        names, held = tables.actions["job"].to_numpy(object, copy=True), self._is_held
        names[held] = programme.jobs["job"].loc[self.work.row[held]]
        sufficient = plans.sufficient if plans else None
        return PlannedAssets(
            tables.actions.assign(job=names),
            tables.status,
            jobs,
            jobs if sufficient is None else jobs_of(self.around, sufficient),
            [
                *notes,
                *tables.notes,
                *broken_caps(plant, Jobs.join([jobs, self.committed_jobs()]), programme),
            ],
            tables.decisions,
            deferred_table(plant, self.work[~held], plans),
            solutions,
        )
