"""Sampled runs, added to the tables of a comparison."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from rbi_sim.comparison.costs import PARTS
from rbi_sim.comparison.sampled import sampling, statistics
from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.planning.plant.judging.targets import Limits
from rbi_sim.scenario.plant.plant import Plant

_MEANS = (
    "cost",
    "days_over_target",
    "expected_failures",
    *PARTS,
    "total_cost",
    "known_cost",
    "unpriced",
    "follow_ups",
    "renewals",
)


def stacked(frames: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    table = pd.concat(frames, names=["strategy", None])
    return table.reset_index("strategy").reset_index(drop=True)


def add_sampled(
    plant: Plant, tables: dict[str, pd.DataFrame], sampled: Mapping[str, sampling.Sampled]
) -> None:
    by_run = {name: result.by_run for name, result in sampled.items()}
    summary = tables["sampled"] = statistics.summary(by_run)
    tables["sampled_differences"] = statistics.differences(by_run)
    tables["sampled_runs"] = stacked(
        {
            name: runs.set_axis(pd.RangeIndex(1, len(runs) + 1, name="run")).reset_index()
            for name, runs in by_run.items()
        }
    )

    def column(measure: str, statistic: str = "mean") -> Array:
        return summary[statistic][summary["measure"] == measure].to_numpy()

    means = {f"sampled_{name}": column(name) for name in _MEANS}
    tables["table"] = tables["table"].assign(
        **means,
        cost_p10=column("cost", "p10"),
        cost_p90=column("cost", "p90"),
        chance_of_revision=column("revised"),
        jobs_changed_a_year=column("jobs_changed_a_year"),
    )
    own = pd.concat([result.by_component for result in sampled.values()], ignore_index=True)
    own = own.drop(columns="failures_drawn").add_prefix("sampled_")
    own = own.rename(
        columns={
            "sampled_components_revised": "chance_of_revision",
            "sampled_jobs_changed_a_year": "jobs_changed_a_year",
        }
    )
    table = tables["by_component"].join(own)
    tables["by_component"] = table.assign(fails_despite_plan=_fails_despite_plan(plant, table))
    by_unit = table.groupby(["strategy", "unit"])[list(means)].sum(skipna=False)
    tables["by_unit"] = tables["by_unit"].join(by_unit, on=["strategy", "unit"])


def _fails_despite_plan(plant: Plant, table: pd.DataFrame) -> Array:
    """Held on paper once work can start, yet with a mean true POF that is over its target."""
    first, last = plant.period
    allowed = (
        Limits.of(plant).df[: len(plant)] * plant.pof_per_df * (last + 1 - first) / DAYS_PER_YEAR
    )
    wait = plant.calendar.open_days("", shutdown=False).argmax()
    fails = table["sampled_expected_failures"] > np.tile(allowed, len(table) // len(plant))
    return (fails & (table["days_over_target"] <= wait)).to_numpy()
