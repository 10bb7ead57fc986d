"""What a kind of asset must do to be planned under the same caps as the others."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

import pandas as pd

from rbi_sim.executors import Executor
from rbi_sim.planning.choice.caps import Cap
from rbi_sim.planning.choice.integer_programme import Solution
from rbi_sim.planning.choice.jobs import Jobs
from rbi_sim.planning.choice.offers import Offer
from rbi_sim.planning.choice.selection import Choice
from rbi_sim.problems import Note
from rbi_sim.scenario.loader import Scenario
from rbi_sim.simulation.assets.history import AssetHistory


@dataclass(frozen=True)
class PlannedAssets:
    """One kind's rows of `plan.csv`, `plan_status.csv` and the other tables, once replayed.

    `jobs` are those that count against the caps, and `wanted` those that would hold all that can
    be held, if the caps allowed.
    """

    actions: pd.DataFrame
    status: pd.DataFrame
    jobs: Jobs
    wanted: Jobs
    notes: list[Note] = field(default_factory=list)
    decisions: pd.DataFrame = field(default_factory=pd.DataFrame)
    deferred: pd.DataFrame = field(default_factory=pd.DataFrame)
    solutions: list[Solution] = field(default_factory=list)  # of any choice of its own
    timelines: list[pd.DataFrame] = field(default_factory=list)
    event_logs: list[pd.DataFrame] = field(default_factory=list)
    histories: list[AssetHistory] = field(default_factory=list)


class AssetPlanner(Protocol):
    """All the assets of one kind in a scenario, each with its own best plan."""

    def jobs(self) -> Jobs:
        """The jobs of those plans that count against the caps."""

    def jobs_done(self) -> Jobs:
        """Finished work that has used some of the caps up."""

    def offer(self, tight: list[Cap]) -> Offer:
        """Candidate plans, asked for only when the own best plans break these caps."""

    def planned(self, choice: Choice | None, fits: Callable[[Jobs], bool]) -> PlannedAssets:
        """Replay and describe the candidates chosen, or with no choice the own best plans.

        `fits` says whether these assets could have other jobs, within what the rest leave.
        """


@dataclass(frozen=True)
class Request:
    """`earlier` is the same kind's planner for a scenario that this one is an edit of."""

    scenario: Scenario
    method: str
    executor: Executor
    earlier: AssetPlanner | None = None
