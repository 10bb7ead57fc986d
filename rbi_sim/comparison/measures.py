"""What a plan comes to if every inspection confirms the expected rate, as the standard assumes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rbi_sim.arrays import chunks
from rbi_sim.comparison.costs import tally, with_totals
from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.damage.standard import GRADES
from rbi_sim.planning.plant.judging.compliance import Compliance, mean_df
from rbi_sim.planning.plant.judging.targets import risk_basis
from rbi_sim.planning.plant.spending import jobs_of
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.steps import ComponentSteps
from rbi_sim.simulation.plant.assessment import risks
from rbi_sim.simulation.plant.history import NO_STEP, History
from rbi_sim.simulation.plant.timeline import date_grid

# The most evaluations spent on one curve of total risk.
_CURVE_BUDGET = 3_000_000


@dataclass(frozen=True)
class Measures:
    by_component: pd.DataFrame
    days: Array
    risk_by_unit: pd.DataFrame  # a row for each of `days`

    @property
    def by_unit(self) -> pd.DataFrame:
        sums = (
            self.by_component.drop(columns="component")
            .groupby("unit", sort=False)
            .sum(skipna=False)
        )
        return sums.assign(peak_risk=self.risk_by_unit.max()).reset_index()

    @property
    def total(self) -> dict[str, float]:
        sums = {
            name: self.by_component[name].sum(skipna=False)
            for name in self.by_component.columns[2:]
        }
        return sums | {"peak_risk": self.risk_by_unit.sum(axis=1).max()}


@dataclass(frozen=True)
class Trial:
    """A plan for the whole plant, and what it comes to."""

    work: ComponentSteps
    measures: Measures


def measure(compliance: Compliance, work: ComponentSteps) -> Measures:
    """`compliance` judges the whole plant under `work`."""
    history, periods = compliance.history, compliance.periods
    plant, basis = history.plant, risk_basis(history.plant)
    years = (periods.end - periods.start) / DAYS_PER_YEAR
    mean = risks(history, periods.step, mean_df(history, periods.step, periods.start, periods.end))
    peak = np.zeros(len(plant))
    np.maximum.at(
        peak,
        periods.case,
        risks(history, periods.step, history.total_df(periods.step, periods.end - 1))[basis],
    )

    def by_component(values: Array) -> Array:
        return np.bincount(work.component, values, len(plant))

    inspected = work.action == Action.INSPECT
    table = pd.DataFrame(
        {
            "component": plant.names,
            "unit": plant.components["unit"],
            "cost": np.nan,
            "inspections": by_component(inspected).astype(int),
            **{
                f"inspections_{grade.lower()}": by_component(
                    inspected & (work.grade == index)
                ).astype(int)
                for index, grade in enumerate(GRADES)
            },
            "renewals": by_component(~inspected).astype(int),
            "peak_risk": peak,
            "mean_risk": compliance.by_case(mean[basis] * years)
            * DAYS_PER_YEAR
            / (plant.period[1] - plant.period[0] + 1),
            "days_over_target": compliance.days_over,
            "components_over_target": (compliance.days_over > 0).astype(int),
            "expected_failures": compliance.by_case(mean["pof"] * years),
            "expected_loss": compliance.by_case(mean["financial_risk"] * years),
        }
    )
    spent = tally(work, jobs_of(plant, work).full_cost, by_component)
    table = table.assign(
        inspection_cost=spent["inspection_cost"].astype(float),
        follow_up_cost=0.0,
        repair_cost=spent["repair_cost"].astype(float),
        total_cost=np.nan,
        known_cost=spent["known_cost"].astype(float),
        unpriced=spent["unpriced"].astype(int),
    )
    table = with_totals(table, table["expected_loss"].fillna(0))
    return Measures(table, *risk_curve(history, basis))


def risk_curve(history: History, basis: str) -> tuple[Array, pd.DataFrame]:
    """Each unit's total risk, monthly and on both sides of the days with most work.

    Risk peaks on the eve of some work or at the end, so the peak is exact unless the plant is so
    large that some such days are left out.
    """
    plant, (first, last) = history.plant, history.plant.period
    room = max(_CURVE_BUDGET // len(plant), 40)
    grid = date_grid(first, last, "month")
    grid = np.append(grid[: -1 : -(-2 * len(grid) // room)], last)
    busy, count = np.unique(
        history.steps.day[(history.steps.day > first) & (history.steps.day <= last)],
        return_counts=True,
    )
    busy = busy[np.argsort(-count, kind="stable")[: room // 4]]
    days = np.unique(np.concatenate([grid, busy, busy - 1]))
    unit, names = pd.factorize(plant.components["unit"])
    totals = np.zeros((len(days), len(names)))
    for rows in chunks(len(plant), max(200_000 // len(days), 1)):
        case, day = (
            values.ravel()
            for values in np.meshgrid(
                np.arange(rows.start, rows.stop), np.arange(len(days)), indexing="ij"
            )
        )
        step = history.step_on(case, days[day])
        risk = np.where(
            step != NO_STEP, risks(history, step, history.total_df(step, days[day]))[basis], 0.0
        )
        totals += np.bincount(day * len(names) + unit[case], risk, totals.size).reshape(
            totals.shape
        )
    return days, pd.DataFrame(totals, columns=names)


def dominated_by(table: pd.DataFrame) -> list[str]:
    """For each strategy, the cheapest one that is no worse in cost, mean risk and days over
    target.
    """
    spend = "cost" if table["cost"].notna().all() else "inspections"
    scores = table[[spend, "mean_risk", "days_over_target"]].to_numpy(dtype=float)
    found = []
    for own in scores:
        better = (scores <= own * (1 + 1e-6)).all(axis=1) & (scores < own * (1 - 1e-6)).any(axis=1)
        cheapest = int(np.where(better, scores[:, 0], np.inf).argmin())
        found.append(table["strategy"].iloc[cheapest] if better.any() else "")
    return found
