"""`plan`. Every plan is replayed through the simulator before it is reported."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from rbi_sim.executors import Progress, executor_for
from rbi_sim.planning.assets import AssetPlanner, PlannedAssets, Request
from rbi_sim.planning.choice.caps import (
    Cap,
    budget_table,
    caps_of,
    exceeded,
    tightest_first,
    used_by,
)
from rbi_sim.planning.choice.jobs import Jobs
from rbi_sim.planning.choice.offers import Offer
from rbi_sim.planning.choice.selection import capped_choice, gap_of
from rbi_sim.planning.job_lists import with_job_statuses
from rbi_sim.planning.line_planner import LinePlanner
from rbi_sim.planning.other_assets.planner import KindPlanner
from rbi_sim.planning.plant.plant_planner import PlantPlanner
from rbi_sim.problems import Location, Note, merged, refusal
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.pipeline.pipeline import NOT_ASSESSED
from rbi_sim.scenario.plant.checks import NOTHING_ASSESSED
from rbi_sim.scenario.plant.steps import ComponentSteps
from rbi_sim.scenario.settings.schema import Settings
from rbi_sim.simulation.assets.results import with_columns_of
from rbi_sim.simulation.frames import stacked
from rbi_sim.simulation.plant import engine
from rbi_sim.simulation.plant.timeline import Simulation, date_grid

METHODS = ("optimal", "standard")
# The kinds of asset that have searches of their own. Those of `assets/registry.py` share one, and
# come after these. The plant is first, and its tables set the order of the columns.
KINDS: tuple[Callable[[Request], AssetPlanner], ...] = (PlantPlanner, LinePlanner)


@dataclass(frozen=True)
class Origins:
    """What a plan was made from."""

    scenario: Scenario
    step: str
    planners: Sequence[AssetPlanner]
    plant_work: ComponentSteps


@dataclass(frozen=True)
class Plan:
    """`actions` and `status` are as in `plan.csv` and `plan_status.csv`, and `budget`, `deferred`
    and `decisions` as in the files of their names. `gap` is that of the plant-wide choice, if one
    was needed.
    """

    method: str
    actions: pd.DataFrame
    status: pd.DataFrame
    budget: pd.DataFrame
    deferred: pd.DataFrame
    gap: float | None
    simulation: Simulation
    notes: tuple[Note, ...]
    decisions: pd.DataFrame = field(default_factory=pd.DataFrame)
    _origins: Origins | None = field(default=None, repr=False, compare=False)

    @property
    def cost(self) -> float:
        """The cost of all the planned work, undiscounted; NaN if some of it has no price."""
        return float(self.actions["cost"].sum(skipna=False))

    @property
    def holds(self) -> bool:
        """Whether every component holds every target on every day. False if none is assessed."""
        unassessed = any(
            note.message.startswith((NOTHING_ASSESSED, NOT_ASSESSED)) for note in self.notes
        )
        return not (unassessed or self.status["days_over_target"].any())

    def update(self, scenario: Scenario) -> "Plan":
        """The plan for an edited scenario, by the same method. This plan is left as it is.

        It equals what `plan` gives, but only the equipment that differs is searched again.

        Args:
            scenario: From `Scenario.with_changes`, or loaded again after its files were edited.
        """
        if self._origins is None:
            return plan(scenario, self.method)
        with executor_for(1, None, None) as executor:
            earlier = self._origins.planners[: len(KINDS)]
            requests = [Request(scenario, self.method, executor, planner) for planner in earlier]
            return _plan(requests, self._origins.step)


def plan(
    scenario: Scenario,
    method: str = "optimal",
    *,
    step: str = "quarter",
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Plan:
    """Plan a scenario's work. The plan is the same however the work is shared out.

    Args:
        scenario: From `load` or `Scenario.from_frames`.
        method: "optimal" for the search, or "standard" for the procedure of API RP 581.
        step: That of the replayed timeline: "day", "week", "month", "quarter" or "year".
        jobs: The number of local processes to use.
        scheduler: The address of a Dask scheduler, to use its workers instead.
        progress: Called with a title, the pieces of work done, and their number.
    """
    if method not in METHODS:
        raise refusal(
            Location("the method given"), f'"{method}" is not one of: {", ".join(METHODS)}'
        )
    date_grid(0, 0, step)  # A bad step is refused before any work is done.
    with executor_for(jobs, scheduler, progress) as executor:
        return _plan([Request(scenario, method, executor)] * len(KINDS), step)


def _plan(requests: Sequence[Request], step: str) -> Plan:
    scenario, method = requests[0].scenario, requests[0].method
    plant = scenario.plant_or_empty()
    settings = plant.settings
    planners = [kind(request) for kind, request in zip(KINDS, requests, strict=True)]
    components = planners[0]
    assert isinstance(components, PlantPlanner)
    planners += [
        KindPlanner(assets, lambda: components.work, scenario.programme.jobs)
        for assets in scenario.assets
    ]
    caps = caps_of(settings, Jobs.join([planner.jobs_done() for planner in planners]))
    parts = _within_caps(settings, planners, caps if method == "optimal" else [])
    first, *others = parts

    def rows(name: str) -> pd.DataFrame:
        tables = [getattr(part, name) for part in others]
        return stacked(with_columns_of(getattr(first, name), tables), tables)

    work, status = components.work, rows("status")
    notes = merged([*scenario.notes, *(note for part in parts for note in part.notes)])
    simulation = Simulation(
        status,
        notes,
        partial(engine.run, plant, np.arange(len(plant)), work),
        date_grid(*plant.period, step),
        [frame for part in parts for frame in part.timelines],
        [frame for part in parts for frame in part.event_logs],
        [history for part in parts for history in part.histories],
    )
    planned, wanted = (Jobs.join([getattr(p, name) for p in parts]) for name in ("jobs", "wanted"))
    budget = budget_table(settings, caps, planned, wanted)
    found = Plan(
        method,
        rows("actions").sort_values("date", kind="stable", ignore_index=True),
        status,
        budget.iloc[: None if len(plant) or len(wanted) or scenario.assets else 0],
        rows("deferred").sort_values("date", kind="stable", ignore_index=True),
        gap_of([solution for part in parts for solution in part.solutions]),
        simulation,
        notes,
        rows("decisions"),
        Origins(scenario, step, planners, work),
    )
    return with_job_statuses(scenario, found, components.committed_jobs())


def _within_caps(
    settings: Settings, planners: Sequence[AssetPlanner], caps: list[Cap]
) -> list[PlannedAssets]:
    """Only caps tie one kind of asset to another, and mostly each one's own best plans fit."""
    jobs = [planner.jobs() for planner in planners]
    tight = tightest_first(settings, caps, Jobs.join(jobs))
    if not tight:
        return [planner.planned(None, lambda _: True) for planner in planners]
    offers = [planner.offer(tight) for planner in planners]
    choice = capped_choice(settings, Offer.join(offers), caps)
    edges = np.cumsum([0, *(len(offer.candidates) for offer in offers)]).tolist()
    choices = [choice.within(start, stop) for start, stop in pairwise(edges)]
    jobs = [offer.jobs_of(own.picked) for offer, own in zip(offers, choices, strict=True)]

    def fits(kind: int, own: Jobs) -> bool:
        every = Jobs.join([*jobs[:kind], own, *jobs[kind + 1 :]])
        return not exceeded(caps, used_by(settings, caps, every)).any()

    parts = []
    for kind, planner in enumerate(planners):
        parts.append(planner.planned(choices[kind], partial(fits, kind)))
        jobs[kind] = parts[-1].jobs
    return parts
