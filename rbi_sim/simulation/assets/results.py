"""An asset's results on one date, through time, and step by step."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from rbi_sim.arrays import day_keys
from rbi_sim.assets.kind import PLANNED, Assets
from rbi_sim.constants import Array
from rbi_sim.days import to_date, to_dates
from rbi_sim.reading.columns import Kind
from rbi_sim.simulation.assets.history import START, AssetHistory
from rbi_sim.simulation.explanation import ExplanationRows
from rbi_sim.simulation.frames import like


def identity(assets: Assets[Any], asset: Array, tag: str = "component") -> dict[str, Array]:
    return {
        tag: assets.names[asset],
        "equipment": assets.equipment[asset],
        "unit": assets.register["unit"][asset],
    }


def with_columns_of(table: pd.DataFrame, others: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """A table with an empty column for each of theirs that it lacks."""
    for other in others:
        added = [name for name in other.attrs.get("adds", ()) if name not in table]
        table = like(pd.concat([table.iloc[:0], other[added].iloc[:0]], axis=1), table)
    return table


def snapshot(history: AssetHistory, day: int) -> pd.DataFrame:
    """The kind's results file, for every case of a history."""
    assets, days = history.assets, np.full(len(history), day)
    state = history.states[history.step_on(np.arange(len(history)), day)]
    ahead = history.between(day, max(assets.site.plant.period[1], day), frozen=True)
    due, over = np.full(len(history), np.inf), ahead.risk_from < ahead.end
    np.minimum.at(due, ahead.case[over], ahead.risk_from[over])
    columns = identity(assets, history.asset, assets.tag)
    if "equipment" not in assets.register.columns:
        del columns["equipment"]
    columns |= {"date": to_dates(days), **assets.assessed(state, days, history.plant)}
    columns["due_date"] = to_dates(due)
    if not np.isnan(code_due := assets.code_due(state)).all():
        columns["code_due_date"] = to_dates(code_due)
    waiting = assets.start[history.asset] > day
    columns["flags"] = np.where(waiting, "not yet in service", assets.urgent(state))
    table = pd.DataFrame(columns)
    table.attrs["quantities"] = dict(assets.quantities)
    return table


def timeline(history: AssetHistory, cases: Array, grid: Array) -> pd.DataFrame:
    """Rising `cases` on the grid, on the day of each piece of work, and on the day before it."""
    assets, steps = history.assets, history.steps
    own = steps[np.isin(steps.case, cases) & (steps.day >= grid[0]) & (steps.day <= grid[-1])]
    case = np.concatenate([np.repeat(cases, len(grid)), own.case, own.case])
    day = np.concatenate([np.tile(grid, len(cases)), own.day, np.maximum(own.day - 1, grid[0])])
    rows = np.unique(day_keys(case, day), return_index=True)[1]
    rows = rows[day[rows] >= assets.start[history.asset[case[rows]]]]
    case, day = case[rows], day[rows]
    found = assets.results(history.states[history.step_on(case, day)], day, history.plant)
    columns = {"component": assets.names[history.asset[case]], "date": to_dates(day)}
    table = pd.DataFrame(columns | {name: found[own] for name, own in assets.timeline.items()})
    table.attrs["adds"] = list(assets.timeline)
    return table


def findings_of(history: AssetHistory, step: Array) -> dict[str, Array]:
    """What the work of some steps found, or is expected to."""
    before = np.where(history.steps.action[step] == START, step, step - 1)
    return history.assets.found(history.states[before], history.steps[step])


def event_log(history: AssetHistory) -> pd.DataFrame:
    assets = history.assets
    step = np.flatnonzero(history.steps.day <= assets.site.plant.period[1])
    work = history.steps[step]
    begun = work.action == START
    found = {
        name: np.where(begun, "" if values.dtype == object else np.nan, values)
        for name, values in findings_of(history, step).items()
    }
    kinds = [(work.row == PLANNED) & ~begun, work.day <= assets.today]
    table = pd.DataFrame(
        {
            "component": assets.names[history.asset[work.case]],
            "date": to_dates(work.day),
            "event": work.action.astype(object),
            "effectiveness": work.grade.astype(object),
            **found,
            "origin": np.select(kinds, ["planned", "past"], "scheduled"),
        }
    )
    table.attrs["adds"] = list(found)
    return table


def explanation(history: AssetHistory, day: int) -> pd.DataFrame:
    """Of a history that has one case."""
    assets, (asset,) = history.assets, history.asset
    lines, table = ExplanationRows(assets.site.settings.units), assets.register
    lines.section = "Inputs"
    for name, column in table.columns.items():
        if name != assets.tag and table.given(name)[asset]:
            value = table[name][asset]
            if column.kind in (Kind.DATE, Kind.FLAG):
                value = (
                    str(to_date(value)) if column.kind is Kind.DATE else ("no", "yes")[int(value)]
                )
            lines.add(name, value, str(table.cell(int(asset), name)), column.quantity)
    lines.section = "Work"
    step = history.step_on(np.zeros(1, dtype=int), day)
    done = np.arange(1, step[0] + 1)
    work, found = history.steps[done], findings_of(history, done)
    for n, ahead in enumerate(assets.is_ahead(work)):
        row, date = work.row[n], to_date(work.day[n])
        source = "the plan" if row == PLANNED else str(assets.records.cell(int(row), "action"))
        lines.add(str(date), f"{work.action[n]} {work.grade[n]}".strip(), source)
        for name, values in found.items():
            if not pd.isna(values[n]):
                quantity = assets.records.columns[name].quantity
                lines.add(f"{date}: {name}", values[n], "expected" if ahead else "", quantity)
    for figure in assets.explained(history.states[step], np.full(1, day), history.plant):
        lines.section = figure.section
        lines.add(*figure[1:])
    lines.section = "Results"
    results = snapshot(history, day).drop(columns=[assets.tag, "date"]).iloc[0]
    quantities = {"pof": "per_year", "area_risk": "area_risk", "financial_risk": "money_rate"}
    for name, value in zip(map(str, results.index), results, strict=True):
        if name not in table.columns and not pd.isna(value) and value != "":
            shown = str(value.date()) if isinstance(value, pd.Timestamp) else value
            lines.add(name, shown, "", {**quantities, **assets.quantities}.get(name, ""))
    return lines.frame()
