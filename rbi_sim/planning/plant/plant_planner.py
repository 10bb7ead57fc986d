"""A plant's components as a kind of asset."""

from collections.abc import Callable

import numpy as np

from rbi_sim.planning.assets import PlannedAssets, Request
from rbi_sim.planning.choice.caps import Cap
from rbi_sim.planning.choice.jobs import Jobs
from rbi_sim.planning.choice.offers import Offer
from rbi_sim.planning.choice.selection import Choice, solver_notes, why_work_is_left_out
from rbi_sim.planning.plant.judging.targets import risk_basis
from rbi_sim.planning.plant.judging.verdict import unplanned_verdict
from rbi_sim.planning.plant.parts import PlannedPlant, in_groups, ties_of
from rbi_sim.planning.plant.plan_checks import broken_caps, planning_notes
from rbi_sim.planning.plant.plant_wide.plant_plans import SMALL_PLANT, CappedPlant
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.spending import jobs_done, jobs_of
from rbi_sim.planning.plant.tables.plan_tables import deferred_table, describe
from rbi_sim.problems import Note, NoteKind
from rbi_sim.scenario.plant.differences import changed_components


class PlantPlanner:
    def __init__(self, request: Request) -> None:
        self.scenario, self.plant = request.scenario, request.scenario.plant_or_empty()
        plant, earlier, self.ties = self.plant, request.earlier, ties_of(self.plant)
        stale, thorough = np.ones(len(plant), dtype=bool), len(plant) <= SMALL_PLANT
        if isinstance(earlier, PlantPlanner) and not thorough:
            stale = changed_components(earlier.plant, plant)
            if not stale.all():
                stale = np.isin(earlier.ties, earlier.ties[stale]) | np.isin(
                    self.ties, self.ties[stale]
                )
                stale = np.isin(self.ties, self.ties[stale])
        groups = in_groups(np.flatnonzero(stale), self.ties) if stale.any() or thorough else []
        pieces = [plant if len(group) == len(plant) else plant.only(group) for group in groups]
        parts = request.executor.map(
            "Planning", PlannedPlant.of, (request.method, thorough), pieces
        )
        if isinstance(earlier, PlantPlanner) and not stale.all():
            groups.append(np.flatnonzero(~stale))
            parts.append(earlier.uncapped.only(groups[-1]))
        self.uncapped: PlannedPlant = PlannedPlant.join(parts, groups)
        self.work = self.uncapped.tables.work
        self._capped: CappedPlant | None = None

    def jobs(self) -> Jobs:
        return jobs_of(self.plant, self.work)

    def jobs_done(self) -> Jobs:
        return jobs_done(self.plant)

    def offer(self, tight: list[Cap]) -> Offer:
        assert self.uncapped.plans is not None, "the standard's procedure takes no account of caps"
        unplanned = unplanned_verdict(self.plant)
        self._capped = CappedPlant(unplanned, self.uncapped.plans, Restrictions(), tight)
        return self._capped.offer

    def planned(self, choice: Choice | None, fits: Callable[[Jobs], bool]) -> PlannedAssets:
        plant, plans, tables = self.plant, self.uncapped.plans, self.uncapped.tables
        notes = planning_notes(self.scenario)
        if choice is not None and self._capped is not None:
            plans = self._capped.chosen(choice, fits)
            tables = describe(self._capped.unplanned, plans.chosen.work, plans)
            self.work, self._capped = tables.work, None
            if len(plans.deferred):
                why = why_work_is_left_out(
                    choice, risk_basis(plant), every_plan_tried=plans.every_plan_tried
                )
                notes.append(Note(NoteKind.WARNING, why, tuple(plant.names[plans.deferred])))
        solutions, jobs = plans.distinct_solutions if plans else [], self.jobs()
        notes += solver_notes(solutions, every_plan_tried=not plans or plans.every_plan_tried)
        return PlannedAssets(
            tables.actions,
            tables.status,
            jobs,
            jobs if not plans or plans.sufficient is None else jobs_of(plant, plans.sufficient),
            [*notes, *tables.notes, *broken_caps(plant, jobs)],
            tables.decisions,
            deferred_table(plant, self.work, plans),
            solutions,
        )
