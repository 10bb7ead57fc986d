"""Means over the sampled runs and their confidence intervals, added to a comparison's tables."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

from rbi_sim.comparison.costs import PARTS
from rbi_sim.comparison.sampled import sampling
from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.planning.plant.judging.targets import Limits
from rbi_sim.scenario.plant.plant import Plant

CONFIDENCE = 0.95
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
    summary = tables["sampled"] = run_summary(by_run)
    tables["sampled_differences"] = run_differences(by_run)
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


def _interval(values: pd.DataFrame) -> pd.DataFrame:
    """The mean of each column, with its confidence interval by Student's t."""
    mean = values.mean(skipna=False)
    margin = stdtrit(len(values) - 1, (1 + CONFIDENCE) / 2) * values.std() / np.sqrt(len(values))
    return pd.DataFrame(
        {"mean": mean, "ci_low": mean - margin, "ci_high": mean + margin}
    ).rename_axis("measure")


def run_summary(by_run: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    parts = {}
    for name, values in by_run.items():
        table = _interval(values)
        # A share of runs can be 0 or 1, where Student's interval has no width. Wilson's has.
        share, z = values["revised"].mean(), ndtri((1 + CONFIDENCE) / 2)
        spread = z * np.sqrt(share * (1 - share) / len(values) + (z / 2 / len(values)) ** 2)
        table.loc["revised", ["ci_low", "ci_high"]] = (
            share + z**2 / 2 / len(values) + np.array([-spread, spread])
        ) / (1 + z**2 / len(values))
        parts[name] = table.assign(
            **{f"p{percent}": values.quantile(percent / 100) for percent in (10, 50, 90)}
        )
    return pd.concat(parts, names=["strategy"]).reset_index()


def run_differences(by_run: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Each strategy less each earlier one, run by run."""
    measures = [
        "cost",
        "days_over_target",
        "expected_failures",
        "expected_loss",
        "total_cost",
        "known_cost",
    ]
    parts = {
        (name, other): _interval((by_run[name] - by_run[other])[measures])
        for other, name in combinations(by_run, 2)
    }
    if not parts:
        return pd.DataFrame(columns=["strategy", "minus", "measure", "mean", "ci_low", "ci_high"])
    return pd.concat(parts, names=["strategy", "minus"]).reset_index()
