"""Strategies written in Python."""

import datetime
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.damage.registry import NAMES
from rbi_sim.days import to_dates
from rbi_sim.planning.plant.judging.targets import Limits
from rbi_sim.problems import Location, Messages, refusal
from rbi_sim.reading.headers import Vocabulary
from rbi_sim.reading.sources import Source
from rbi_sim.reading.table import Conventions, Table
from rbi_sim.reading.table_reader import read_table
from rbi_sim.scenario.plant.columns.history import PLAN
from rbi_sim.scenario.plant.history import plan_steps
from rbi_sim.scenario.plant.steps import CaseSteps, Steps
from rbi_sim.simulation.plant.curves import WallCurves
from rbi_sim.simulation.plant.history import History


@runtime_checkable
class Strategy(Protocol):
    """A strategy of your own. To run on several workers, it must be importable and picklable."""

    @property
    def name(self) -> str: ...

    @property
    def adaptive(self) -> bool:
        """Whether `plan` is called again after a follow-up measures a new rate, or a failure."""

    def plan(self, state: pd.DataFrame, plan_date: datetime.date) -> pd.DataFrame:
        """The work to do.

        Args:
            state: A row for each case and each mechanism that inspection can lower, with the
                columns case, component, mechanism, today, last_inspection, df, df_total, df_limit
                and posterior_1 to posterior_3. A component can be several cases at once, each with
                its own findings.
            plan_date: The last day of the plan.

        Returns:
            The columns case, date, mechanism and effectiveness, and action for a recoat or a
            replacement. Rows dated before `today` or after `plan_date` are left out.
        """


@dataclass(frozen=True)
class Custom:
    strategy: Strategy

    @property
    def name(self) -> str:
        return self.strategy.name

    @property
    def adaptive(self) -> bool:
        return self.strategy.adaptive

    def work(self, history: History, limits: Limits, since: Array | None) -> CaseSteps:
        plant, cases = history.plant, np.arange(len(history.components))
        start = plant.components["start_date"][history.components]
        today = np.maximum(plant.period[0] if since is None else since, start).astype(int)
        rows = self.strategy.plan(_state(history, limits, today), plant.settings.period[1])
        source = f'the work of the strategy "{self.name}"'
        if not isinstance(rows, pd.DataFrame) or (
            len(rows) and not {"case", "date"} <= set(rows.columns)
        ):
            raise refusal(
                Location(source), "it should be a DataFrame with the columns case and date"
            )
        if rows.empty:
            return Steps.none()
        # Read as a plan file is, with each case standing in for a component.
        named = rows.filter(["case", "date", "action", "mechanism", "effectiveness"]).rename(
            columns={"case": "component"}
        )
        messages = Messages()
        table = read_table(
            Source(source, frame=named.reset_index(drop=True)),
            "plan",
            Vocabulary(PLAN, {}),
            Conventions(),
            messages,
        )
        known = Table(
            Location("the cases"),
            {},
            cases,
            {
                "component": cases.astype(str).astype(object),
                "start_date": np.full(len(cases), -np.inf),
            },
        )
        work = plan_steps(table, known, messages)
        messages.raise_problems()
        return work[(work.day >= today[work.case]) & (work.day <= plant.period[1])]


def _state(history: History, limits: Limits, today: Array) -> pd.DataFrame:
    cases = np.arange(len(today))
    step = history.step_on(cases, today)
    common = {
        "case": cases,
        "component": history.plant.names[history.components],
        "today": to_dates(today),
        "df_total": history.total_df(step, today),
        "df_limit": limits.df[history.config[step]],
    }
    parts = []
    for track in history.tracks(step):
        curves = track.curves[track.span]
        posterior = (
            curves.posterior if isinstance(curves, WallCurves) else np.full((len(cases), 3), np.nan)
        )
        own = {
            "mechanism": np.array(NAMES, dtype=object)[track.mechanism],
            "last_inspection": to_dates(curves.inspected_on),
            "df": curves.df(cases, today, history.plant.standard),
            **{f"posterior_{state + 1}": posterior[:, state] for state in range(3)},
        }
        parts.append(pd.DataFrame(common | own)[curves.active])
    columns = [
        *common,
        "mechanism",
        "last_inspection",
        "df",
        "posterior_1",
        "posterior_2",
        "posterior_3",
    ]
    return pd.concat(parts or [pd.DataFrame(columns=columns)]).sort_values(
        "case", kind="stable", ignore_index=True
    )
