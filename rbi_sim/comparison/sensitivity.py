"""Which inputs move a component's due date most."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.days import to_date, to_dates
from rbi_sim.formulas.tables import HIGH, LEVELS, NONE
from rbi_sim.planning.plant.judging.targets import NEVER, Limits
from rbi_sim.planning.plant.judging.verdict import Verdict
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.simulation.plant import engine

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


def sensitivity(unplanned: Verdict) -> pd.DataFrame:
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
    parts = []
    for name, change, pair in _changes(plant):
        lower, higher = (
            Verdict(engine.baseline(other), Limits.of(other)).first_day for other in pair
        )
        days = np.minimum([lower, due[chosen], higher], horizon)
        values = (
            plant.names,
            name,
            change,
            to_dates(due[chosen]),
            to_dates(lower),
            to_dates(higher),
            np.ptp(days, axis=0),
        )
        parts.append(pd.DataFrame(dict(zip(COLUMNS, values, strict=True))))
    table = pd.concat(parts or [pd.DataFrame(columns=COLUMNS)]).query("swing_days > 0")
    return table.sort_values(
        ["due_date", "component", "swing_days"], ascending=[True, True, False], ignore_index=True
    )


def _changes(plant: Plant) -> Iterator[tuple[str, str, list[Plant]]]:
    configs = plant.configs

    def with_column(name: str, values: Array) -> Plant:
        return plant.reconfigured(replace(configs, columns=configs.columns | {name: values}))

    def scaled(name: str, factor: float) -> Plant:
        own = {n: v * factor if n == name else v for n, v in plant.locations.own.items()}
        located = replace(plant, locations=replace(plant.locations, own=own))
        return located.reconfigured(
            replace(configs, columns=configs.columns | {name: configs[name] * factor})
        )

    for name in (name for name in _SCALED if not np.isnan(configs[name]).all()):
        pair = [scaled(name, factor) for factor in (0.9, 1.1)]
        if name == "thickness":  # Readings stand in for the furnished thickness, so they move too.
            pair = [
                replace(other, steps=replace(plant.steps, reading=plant.steps.reading * factor))
                for other, factor in zip(pair, (0.9, 1.1), strict=True)
            ]
        yield name, "10 %", pair
    if not np.isnan(configs["operating_temperature"]).all():
        yield (
            "operating_temperature",
            "10 °C",
            [
                with_column("operating_temperature", configs["operating_temperature"] + step)
                for step in (-10, 10)
            ],
        )
    for name, words in _RANKED.items():
        rank = pd.Index(words).get_indexer(pd.Index(configs[name]))
        rank = np.maximum(rank, 0) if name == "rate_confidence" else rank
        moved = (
            np.array(words, dtype=object)[np.clip(rank + step, 0, len(words) - 1)]
            for step in (-1, 1)
        )
        yield (
            name,
            "one level",
            [with_column(name, np.where(rank < 0, "", values)) for values in moved],
        )
    for mechanism, crack in plant.damage.cracking.items():
        if (crack.level > NONE).any():
            name = f"{mechanism}_susceptibility"
            moved = (
                np.array(LEVELS, dtype=object)[np.clip(crack.level + step, NONE, HIGH)]
                for step in (-1, 1)
            )
            yield (
                name,
                "one level",
                [
                    with_column(name, np.where(crack.level > NONE, values, configs[name]))
                    for values in moved
                ],
            )
