"""What each component is like at its start, and after each event that changes it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from rbi_sim.arrays import rows_of
from rbi_sim.constants import Array
from rbi_sim.construction import specifications
from rbi_sim.damage.tanks import IS_BOTTOM, IS_COURSE
from rbi_sim.problems import Location
from rbi_sim.reading.table import Table
from rbi_sim.scenario.plant.columns.components import CHANGEABLE
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.steps import NO_CONFIG, Steps

# Columns that no file gives, each with its value where process data says nothing.
_WORKED_OUT = {"estimated_rate": np.nan, "estimate_failed": False, "unconfirmed": False}
_WORKED_OUT |= {IS_BOTTOM: False, IS_COURSE: False}


@dataclass(frozen=True)
class Configurations(Mapping[str, Array]):
    """The component columns, with one row for each component and then one for each such event."""

    components: Table
    events: Table
    columns: dict[str, Array]
    component: Array
    event: Array  # the row of the events table, or -1
    previous: Array  # the configuration that this one follows, or -1
    cracks_found: Array  # whether any inspection of its component has found cracks
    # By column, for each configuration: how an empty cell was filled, or why it could not be.
    derived: dict[str, Array] = field(default_factory=dict)
    hints: dict[str, Array] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Array:
        if name in self.columns:
            return self.columns[name]
        if name in _WORKED_OUT:
            return np.broadcast_to(_WORKED_OUT[name], len(self.component))
        return self.components.columns[name].empty(len(self.component))

    def __iter__(self) -> Iterator[str]:
        return iter(self.components.columns)

    def __len__(self) -> int:
        return len(self.components.columns)

    def source(self, config: int, name: str) -> tuple[Table, int]:
        """The table and row that last set a column."""
        while (event := int(self.event[config])) >= 0:
            if (
                name in self.events.values
                and name in _CHANGEABLE
                and not _is_empty(self.events[name][event])
            ):
                return self.events, event
            config = self.previous[config]
        return self.components, config

    def cell(self, config: int, name: str) -> Location:
        table, row = self.source(config, name)
        return table.cell(row, name)

    def only(self, components: Array) -> tuple["Configurations", Callable[[Array, Array], Array]]:
        """Those of the listed components, and a function that gives a configuration's new number
        from its component's position in the list and its old number.
        """
        count, total = len(self.components), len(self.component)
        by_event = count + np.argsort(self.component[count:], kind="stable")
        position, later = rows_of(self.component[by_event], components)
        position = np.append(np.arange(len(components)), position)
        rows = np.append(components, by_event[later])
        numbers = pd.Index(position * total + rows)

        def renumber(position: Array, old: Array) -> Array:
            return np.where(
                old == NO_CONFIG, NO_CONFIG, numbers.get_indexer(pd.Index(position * total + old))
            )

        some = Configurations(
            self.components.only(components),
            self.events,
            {name: values[rows] for name, values in self.columns.items()},
            position,
            self.event[rows],
            renumber(position, self.previous[rows]),
            self.cracks_found[rows],
            {name: texts[rows] for name, texts in self.derived.items()},
        )
        return some, renumber

    def own_row(self, config: int) -> tuple[Table, int]:
        event = int(self.event[config])
        return (self.events, event) if event >= 0 else (self.components, config)


_CHANGEABLE = {column.name for column in CHANGEABLE}


def _is_empty(value: Any) -> bool:
    return bool(value == "" or value != value)


def configure(components: Table, events: Table, steps: Steps) -> tuple[Configurations, Steps]:
    """The configurations, and the event steps with the configuration that each brings in."""
    count = len(components)
    changing = np.flatnonzero(~np.isin(steps.action, (Action.READING, Action.REPLACE_LOCATION)))
    component = np.concatenate([np.arange(count), steps.component[changing]])
    names = {*components.values, *(_CHANGEABLE & set(events.values))}
    if (steps.action == Action.REINSULATE).any():
        names.add("insulated")
    columns = {name: components[name][component] for name in names}
    previous = np.full(len(component), -1)
    configs = Configurations(
        components,
        events,
        columns,
        component,
        np.concatenate([np.full(count, -1), steps.row[changing]]),
        previous,
        np.zeros(len(component), dtype=bool),
    )

    latest: dict[int, int] = {}
    for config, step in enumerate(changing.tolist(), start=count):
        owner = int(component[config])
        before = previous[config] = latest.get(owner, owner)
        latest[owner] = config
        given = {name: events[name][steps.row[step]] for name in _CHANGEABLE & set(events.values)}
        given = {name: value for name, value in given.items() if not _is_empty(value)}
        values = {name: column[before] for name, column in columns.items()}
        values |= _implied(Action(steps.action[step]), int(steps.day[step]), values, given) | given
        for name, column in columns.items():
            column[config] = values[name]

    brought_in = np.full(len(steps), -1)
    brought_in[changing] = np.arange(count, len(component))
    return configs, replace(steps, config=brought_in)


def _implied(
    action: Action, day: int, before: dict[str, Any], given: dict[str, Any]
) -> dict[str, Any]:
    """What an event changes without saying so. An emptied column takes its listed default."""
    implied: dict[str, Any] = {}
    if (
        action in (Action.REINSULATE, Action.REPLACE)
        and before.get("insulation_condition") == "below_average"
    ):
        implied["insulation_condition"] = ""
    if action in (Action.RELINE, Action.REPLACE) and before.get("liner_condition") == "poor":
        implied["liner_condition"] = ""
    if given.get("liner_type", before.get("liner_type")) != before.get("liner_type"):
        implied["liner_life"] = np.nan
    if action is Action.REINSULATE:
        implied["insulated"] = 1.0
    if action is Action.REPLACE:
        implied |= {"start_date": day, "fabrication_year": np.nan}
        old, new = (specifications.find(row.get("specification", "")) for row in (before, given))
        if new is not None and new is not old:
            implied |= dict.fromkeys(("material", "exemption_curve"), "")
            implied |= dict.fromkeys(("yield_strength", "tensile_strength"), np.nan)
            implied |= dict.fromkeys(("allowable_stress", "normalized"), np.nan)
        if "schedule" in given and not np.isnan((before | given).get("nps", np.nan)):
            implied["thickness"] = np.nan
        if any(
            given.get(name, before.get(name)) != before.get(name)
            for name in ("nps", "outside_diameter")
            if name in given
        ):
            implied |= dict.fromkeys(("inside_diameter", "outside_diameter"), np.nan)
        was = before.get("material") or (old.material if old else "")
        if (given.get("material") or (new.material if new else was)) != was:
            implied |= {
                "htha_damage": "",
                "htha_curve_temperature": np.nan,
                "specification": "",
                "alloy": "",
            }
        elif before.get("htha_damage") == "observed":
            implied["htha_damage"] = "replaced_in_kind"
    return implied
