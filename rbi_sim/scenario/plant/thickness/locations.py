"""Each component's thickness locations. One with none named has a single, unnamed location."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from rbi_sim.arrays import rows_of
from rbi_sim.constants import Array
from rbi_sim.problems import Messages, some_of
from rbi_sim.reading.table import Provenance, Table
from rbi_sim.reading.values import word_key
from rbi_sim.scenario.plant.columns.components import CHANGEABLE
from rbi_sim.scenario.plant.columns.history import LOCATION_COLUMNS, Action
from rbi_sim.scenario.plant.steps import Origin, Steps


@dataclass(frozen=True)
class Locations:
    """In order of component and name, so that the order of the user's rows does not matter."""

    component: Array
    name: Array
    # By column: what a location has of its own, the cell that gave it, or else how it was derived.
    own: dict[str, Array]
    cells: dict[str, Provenance]
    derived: dict[str, Array]
    # Its wall as built is unknown, and its first reading stands in.
    starts_at_first_reading: Array

    def __len__(self) -> int:
        return len(self.component)

    @cached_property
    def first(self) -> Array:
        """Each component's first location, and then the number of locations."""
        count = self.component[-1] + 1 if len(self) else 0
        return np.searchsorted(self.component, np.arange(count + 1))

    @cached_property
    def count(self) -> Array:
        return np.diff(self.first)

    def value(self, name: str) -> Array:
        if name in self.own:
            return self.own[name]
        return (
            np.full(len(self), "", dtype=object)
            if name == "schedule"
            else np.full(len(self), np.nan)
        )

    def source(self, name: str, location: int) -> str:
        derived = self.derived.get(name)
        if derived is not None and derived[location]:
            return str(derived[location])
        return str(self.cells[name].cell(location))

    def only(self, components: Array) -> "Locations":
        position, rows = rows_of(self.component, components)
        return Locations(
            position,
            self.name[rows],
            {name: values[rows] for name, values in self.own.items()},
            {name: cells[rows] for name, cells in self.cells.items()},
            {name: texts[rows] for name, texts in self.derived.items()},
            self.starts_at_first_reading[rows],
        )

    def labels(self, names: Array, locations: Array) -> list[str]:
        """Such as "L-1 at CML-3", for messages."""
        locations = pd.unique(locations)
        pairs = zip(names[self.component[locations]], self.name[locations], strict=True)
        return [f"{component} at {name}" if name else component for component, name in pairs]


def with_partial_replacements(
    steps: Steps, tables: Mapping[Origin, Table], messages: Messages
) -> Steps:
    """The events, where a replacement that names a location with readings renews only that one."""
    events = tables[Origin.EVENTS]
    named = np.flatnonzero(events.given("location")[steps.row] & (steps.action != Action.READING))
    if not len(named):
        return steps
    typed = {
        pair
        for table in tables.values()
        for rows in [table.given("measured_thickness") & table.given("location")]
        for pair in zip(table["component"][rows], table["location"][rows], strict=True)
    }
    known = {(component, _sort_key(location)) for component, location in typed}
    tags, cmls = (events[name][steps.row[named]] for name in ("component", "location"))
    listed = np.array([(tag, _sort_key(cml)) in known for tag, cml in zip(tags, cmls, strict=True)])
    partial = listed & (steps.action[named] == Action.REPLACE)
    rows = np.isin(np.arange(len(events)), steps.row[named[partial]])
    for column in (column for column in CHANGEABLE if column.name in events.values):
        why = "a new piece at one location must be like the old. Give it a component of its own"
        events.refuse(messages, rows & events.given(column.name), column.name, why)
    # On a component with locations, a name that is none of them is a slip, and must renew nothing.
    surveyed = {component for component, _ in known}
    replaced = steps.action[named] == Action.REPLACE
    mistyped = ~listed & replaced & np.array([tag in surveyed for tag in tags])
    for index in np.flatnonzero(~listed & replaced).tolist():
        others = sorted({name for tag, name in typed if tag == tags[index]}, key=_sort_key)
        messages.doubt(
            events.cell(steps.row[named[index]], "location"),
            f'{tags[index]} has no readings at "{cmls[index]}", so '
            + (
                f"nothing is renewed. Its locations are {some_of(others, 8)}"
                if others
                else "the whole component is renewed. If that is meant, leave location empty"
            ),
        )
    if not replaced.all():
        messages.warn(
            "an event names a location, but applies to the whole component. Only replace can apply "
            "to one location, which must have readings",
            tags[~replaced],
        )
    action = steps.action.copy()
    action[named[partial]] = Action.REPLACE_LOCATION
    return replace(steps, action=action)[~np.isin(np.arange(len(steps)), named[mistyped])]


def locate(
    steps: Steps, tables: Mapping[Origin, Table], components: int, messages: Messages
) -> tuple[Locations, Steps]:
    """The locations, and the steps with each reading's location set.

    Every row of the readings table has a step here, even one without a reading.
    """
    placed = (steps.origin == Origin.READINGS) | (steps.action == Action.REPLACE_LOCATION)
    read = np.flatnonzero(placed | ~np.isnan(steps.reading))
    typed = np.full(len(read), "", dtype=object)
    for origin, table in tables.items():
        rows = steps.origin[read] == origin
        typed[rows] = table["location"][steps.row[read[rows]]]
    unread = np.setdiff1d(np.arange(components), steps.component[read])
    owner = np.concatenate([steps.component[read], unread])
    codes, spellings = pd.factorize(np.concatenate([typed, np.full(len(unread), "")]), sort=True)
    alike, _ = pd.factorize(
        np.array([_sort_key(name) for name in spellings], dtype=object), sort=True
    )
    keys, location = np.unique(owner * max(len(spellings), 1) + alike[codes], return_inverse=True)
    spelling = np.full(len(keys), len(spellings))
    np.minimum.at(spelling, location, codes)
    found = Locations(
        keys // max(len(spellings), 1),
        np.asarray(spellings, dtype=object)[spelling],
        {},
        {},
        {},
        np.zeros(len(keys), dtype=bool),
    )
    location = location[: len(read)]
    listed = steps.origin[read] == Origin.READINGS
    _take_own_values(
        found, tables[Origin.READINGS], steps[read[listed]], location[listed], messages
    )
    within = np.zeros(len(steps), dtype=steps.location.dtype)
    within[read] = location - found.first[steps.component[read]]
    return found, replace(steps, location=within)


def _sort_key(name: str) -> str:
    """One for names that differ only in case or spacing, with CML-2 before CML-10."""
    return re.sub(r"\d+", lambda digits: f"{digits[0]:>12}", word_key(name))


def _take_own_values(
    found: Locations, table: Table, steps: Steps, location: Array, messages: Messages
) -> None:
    for name in (name for name in LOCATION_COLUMNS if name in table.values):
        given = np.flatnonzero(table.given(name)[steps.row])
        if not len(given):
            continue
        rank = pd.factorize(table[name][steps.row[given]], sort=True)[0]
        given = given[np.lexsort((rank, steps.day[given], location[given]))]
        row = np.full(len(found), -1)
        row[location[given]] = steps.row[given]  # The last of each location's rows stays.
        empty = table.columns[name].empty(1)
        found.own[name] = np.where(row >= 0, table[name][row], empty)
        found.cells[name] = table.provenance(name)[row]
        changed = given[table[name][steps.row[given]] != found.own[name][location[given]]]
        if len(changed):
            messages.warn(
                f"{table.location}: a location's rows differ in {name}, and the latest is used",
                table["component"][steps.row[changed]],
            )
