"""Which inputs move a component's due date most."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.days import to_date, to_dates
from rbi_sim.formulas.tables import LEVELS, NONE
from rbi_sim.planning.plant.judging.compliance import Compliance, unplanned_compliance
from rbi_sim.planning.plant.judging.targets import NEVER
from rbi_sim.scenario.plant.plant import Plant

MOST_COMPONENTS = 200
# A moved date may fall past the plan date, so it is looked for this much further on.
_YEARS_BEYOND = 30
_SCALED = (
    "corrosion_rate",
    "external_corrosion_rate",
    "cladding_rate",
    "thickness",
    "pressure",
    "min_thickness",
    "coating_life",
    "cof_area",
    "cof_financial",
)
_RANKED = {
    "rate_confidence": ("low", "medium", "high"),
    "external_driver": ("dry", "mild", "moderate", "severe"),
}
COLUMNS = [
    "component",
    "input",
    "change",
    "due_date",
    "date_if_lower",
    "date_if_higher",
    "swing_days",
]


def sensitivity(unplanned: Compliance) -> pd.DataFrame:
    """One input at a time, down and up, for the components that next fall due."""
    whole, due = unplanned.history.plant, unplanned.first_day
    coming = np.flatnonzero((due > whole.period[0]) & (due < NEVER))
    chosen = np.sort(coming[np.argsort(due[coming], kind="stable")[:MOST_COMPONENTS]])
    if not len(chosen):
        return pd.DataFrame(columns=COLUMNS)
    horizon = whole.period[1] + round(_YEARS_BEYOND * DAYS_PER_YEAR)
    plant = replace(
        whole.only(chosen),
        settings=whole.settings.model_copy(update={"plan_date": to_date(horizon)}),
    )
    changes = list(_changes(plant))
    moved = _with_each_change(plant, changes)
    lower, higher = unplanned_compliance(moved).first_day.reshape(-1, 2, len(plant)).swapaxes(0, 1)
    lower, higher, usual = lower.ravel(), higher.ravel(), np.tile(due[chosen], len(changes))
    values = (
        np.tile(plant.names, len(changes)),
        np.repeat([change.column for change in changes], len(plant)),
        np.repeat([change.size for change in changes], len(plant)),
        *map(to_dates, (usual, lower, higher)),
        np.ptp(np.minimum([lower, usual, higher], horizon), axis=0),
    )
    table = pd.DataFrame(dict(zip(COLUMNS, values, strict=True))).query("swing_days > 0")
    return table.sort_values(
        ["due_date", "component", "swing_days"], ascending=[True, True, False], ignore_index=True
    )


@dataclass(frozen=True)
class _Change:
    column: str
    size: str
    # Given the column and a direction of -1 or 1, the new column.
    move: Callable[[Array, int], Array]


def _changes(plant: Plant) -> Iterator[_Change]:
    configs = plant.configs
    for name in (name for name in _SCALED if not np.isnan(configs[name]).all()):
        yield _Change(name, "10 %", _by_a_tenth)
    if not np.isnan(configs["operating_temperature"]).all():
        yield _Change("operating_temperature", "10 °C", lambda values, way: values + 10 * way)
    for name, words in _RANKED.items():
        rank = pd.Index(words).get_indexer(pd.Index(configs[name]))
        rank = np.maximum(rank, 0) if name == "rate_confidence" else rank
        yield _Change(name, "one level", partial(_by_one_level, words, rank, rank >= 0))
    for mechanism, crack in plant.damage.cracking.items():
        if (prone := crack.level > NONE).any():
            move = partial(_by_one_level, LEVELS, crack.level, prone)
            yield _Change(f"{mechanism}_susceptibility", "one level", move)


def _by_a_tenth(values: Array, way: int) -> Array:
    return values * (1.1 if way > 0 else 0.9)


def _by_one_level(
    words: Sequence[str], rank: Array, moves: Array, values: Array, way: int
) -> Array:
    moved = np.array(words, dtype=object)[np.clip(rank + way, 0, len(words) - 1)]
    return np.where(moves, moved, values)


def _with_each_change(plant: Plant, changes: list[_Change]) -> Plant:
    """Two copies of the plant for each change: one with it down, and one with it up."""
    copies = plant.side_by_side(2 * len(changes))
    configs, locations, steps = copies.configs, copies.locations, copies.steps
    columns = configs.columns | {change.column: configs[change.column].copy() for change in changes}
    own, readings = {name: v.copy() for name, v in locations.own.items()}, steps.reading.copy()
    for copy, (change, way) in enumerate(product(changes, (-1, 1))):
        moved = [(columns[change.column], configs.component)]
        if change.column in own:
            moved.append((own[change.column], locations.component))
        if change.column == "thickness":  # Readings stand in for the wall, so they move too.
            moved.append((readings, steps.component))
        for values, component in moved:
            rows = component // len(plant) == copy
            values[rows] = change.move(values[rows], way)
    changed = replace(
        copies, locations=replace(locations, own=own), steps=replace(steps, reading=readings)
    )
    return changed.reconfigured(replace(configs, columns=columns))
