"""Which source gives each cell of a component.

In order: `[by_component]`, its own rows, its equipment's row, its readings, `[by_unit]` and
`[defaults]`. No source overrules what an earlier one types or implies.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.construction import specifications
from rbi_sim.problems import Messages, NoteKind, did_you_mean
from rbi_sim.reading.columns import fold
from rbi_sim.reading.joins import Part, joined, rows_for
from rbi_sim.reading.reader import Reader
from rbi_sim.reading.table import EMPTY_CELL, Table, refuse_repeats
from rbi_sim.scenario.plant.columns.components import COMPONENTS
from rbi_sim.scenario.plant.columns.history import LOCATION_COLUMNS
from rbi_sim.scenario.plant.register.derived import DERIVED, with_specifications_apart
from rbi_sim.scenario.plant.register.settings_tables import table_of_settings
from rbi_sim.scenario.plant.thickness.survey_tables import components_in
from rbi_sim.scenario.settings.schema import Settings
from rbi_sim.scenario.settings.settings_files import RawSettings

SETTABLE = [column for column in COMPONENTS if column.name != "component"]
FROM_A_SERVICE = ("corrosion_rate", "thinning_type", "thinning_mechanism")
FROM_A_FLUID = ("cof_area", "cof_financial", "cof_safety")
_BY_NAME = {column.name: column for column in COMPONENTS}
_STRENGTHS = ("yield_strength", "tensile_strength", "allowable_stress", "exemption_curve")
# For each column, the sets of others that imply it. A later source's value then waits, and fills
# the cell only if those turn out to give nothing.
_IMPLIED_BY = {
    **dict.fromkeys(("material", *_STRENGTHS, "joint_efficiency"), ("specification",)),
    "thickness": ("nps schedule",),
    "inside_diameter": ("nps", "outside_diameter"),
    "component_type": ("nps",),
    **dict.fromkeys(FROM_A_SERVICE, ("corrosion_service",)),
    **dict.fromkeys(FROM_A_FLUID, ("fluid",)),
    "fluid_mass": ("volume",),
    "inventory_mass": ("inventory_group",),
}
# The same for cells that the formulas settle without filling them. A later value is passed over.
_SETTLED_BY = {
    "outside_diameter": ("nps", "inside_diameter"),
    "nps": ("outside_diameter", "inside_diameter"),
    "min_thickness": ("corrosion_allowance",),
    "insulated": ("insulation_type",),
    "external_corrosion_rate": ("external_driver",),
}
# What a table says of these no longer holds, once `[by_component]` gives the column before them.
_OUTDATED_BY = {
    "schedule": ("thickness",),
    "nps": ("outside_diameter", "inside_diameter"),
    "outside_diameter": ("inside_diameter",),
}


@dataclass(frozen=True)
class Joined:
    """`waiting` has, for each component, the cells to use if what it implies gives none."""

    components: Table
    waiting: Table
    readings: Table


def joined_components(
    registers: list[Table],
    readings: Table,
    defaults: Table,
    settings: Settings,
    raw: RawSettings,
    reader: Reader,
) -> Joined | None:
    """None if the tables do not agree on the names. `defaults` has one row."""
    messages = reader.messages
    surveyed = with_specifications_apart(components_in(readings, messages))
    registers = [with_specifications_apart(table) for table in registers]
    own = [table for table in registers if "component" in table.headers]
    for table in own:
        refuse_repeats(table, ["component"], "component", messages)
        table.refuse(messages, ~table.given("component"), "component", EMPTY_CELL)
    names = pd.unique(np.concatenate([table["component"] for table in own or [surveyed]]))
    names = names[names != ""]
    if not len(names):
        empty = replace(Table.empty(COMPONENTS), location=(registers or [readings])[0].location)
        return Joined(empty, empty, readings)
    if _lost_their_zeros(own, defaults, messages):
        return None

    sources = _Sources(names, readings, messages)
    if len(registers) == 1 and own and not (settings.by_component or len(surveyed)):
        sources.names, sources.table = own[0]["component"], _of_components(own[0])
    else:
        parts = [Part(table, rows_for(names, table["component"])) for table in own]
        last = Part(surveyed, rows_for(names, surveyed["component"]), overruled_quietly=bool(own))
        named = joined([*parts, last], {"equipment": _BY_NAME["equipment"]}, names, Messages())
        # A component that names no equipment is a piece of equipment by itself.
        owners = np.where(named.given("equipment"), named["equipment"], names)
        sources.table = joined(parts or [last], _BY_NAME, names, messages)
        for table in (table for table in registers if "component" not in table.headers):
            if part := _by_equipment(table, owners, messages):
                sources.add(part)
        if own:
            sources.add(last)
        for part in reversed(_corrections(names, owners, settings, raw, reader)):
            sources.correct(part)
    if settings.by_unit:
        sources.add(_by_unit(sources.table["unit"], settings, raw, reader), "[by_unit]")
    everyone = np.zeros(len(sources.names), dtype=int)
    sources.add(Part(with_specifications_apart(defaults), everyone), "[defaults]", late=DERIVED)
    return Joined(sources.table, sources.waiting(), sources.readings)


class _Sources:
    """The components as the sources taken so far give them."""

    def __init__(self, names: Array, readings: Table, messages: Messages) -> None:
        self.names, self.readings, self.messages = names, readings, messages
        self.table = Table.empty(COMPONENTS)
        self._waiting: list[Table] = []

    def add(self, part: Part, label: str = "", late: Sequence[str] = ()) -> None:
        """Take a later source. Its `late` columns wait on every row. `label` names a setting."""
        if not (_BY_NAME.keys() & {*part.table.values, *part.table.unreadable} and len(part.table)):
            return
        later = self._aligned(part)
        waits = {n: self._has(_IMPLIED_BY.get(n, ())) | (n in late) for n in later.values}
        settled = {name: self._has(_SETTLED_BY.get(name, ())) for name in later.values}
        if "normalized" in settled:
            settled["normalized"] = np.vectorize(specifications.says_normalized)(
                self.table["specification"]
            )
        self._waiting.append(_without(later, {n: ~waits[n] | settled[n] for n in waits}))
        for name in (name for name in later.values if label):
            offered = later.given(name) & ~self.table.given(name)
            if (taken := offered & ~waits[name] & ~settled[name]).any():
                message = f"{name} is empty, and is taken from {label}"
                self.messages.assume(message, self.names[taken])
            if (passed := offered & settled[name]).any():
                why = f"a row gives {' or '.join(_SETTLED_BY.get(name, ['specification']))}"
                message = f"{name} is not taken from {label} where {why}"
                self.messages.assume(message, self.names[passed])
        later = _without(later, {name: waits[name] | settled[name] for name in waits})
        self.table = self._joined([self._part(self.table), self._part(later, quiet=True)])

    def correct(self, part: Part) -> None:
        """Put `[by_component]` before the sources so far, and drop what it makes out of date."""
        if not part.table.values or (part.rows < 0).all():
            return
        given, table = self._aligned(part), self.table
        outdated: dict[str, Any] = {name: given.given(name) for name in given.values}
        for column, others in _OUTDATED_BY.items():
            changed = given.given(column) & (given[column] != table[column])
            changed &= self._has(("nps",)) | given.given("nps") | (column != "schedule")
            outdated |= {name: outdated.get(name, False) | changed for name in others}
        renamed, other_steel = _steel_changed(given, table)
        outdated |= {"material": renamed} | dict.fromkeys(_STRENGTHS, other_steel)
        rest = _without(table, outdated)
        self.table = self._joined([self._part(given, quiet=True), self._part(rest)])
        self._waiting = [_without(waiting, outdated) for waiting in self._waiting]
        owner = rows_for(self.readings["component"], self.names)
        own = {n: np.append(outdated[n], False)[owner] for n in LOCATION_COLUMNS if n in outdated}
        self.readings = _without(self.readings, own)
        if (idle := given.given("corrosion_allowance") & self._has(("min_thickness",))).any():
            why = "corrosion_allowance under [by_component] sets no minimum where one is typed"
            self.messages.warn(f"{why}. Set min_thickness there", self.names[idle])

    def waiting(self) -> Table:
        bare = replace(self.table, values={}, unreadable={})
        return self._joined([self._part(bare), *(self._part(t, quiet=True) for t in self._waiting)])

    def _has(self, choices: Iterable[str]) -> Array:
        """The components that have all the columns of any one choice, or whose locations do."""
        found = np.zeros(len(self.names), dtype=bool)
        for choice in choices:
            found |= np.all([self._gives(name) for name in choice.split()], axis=0)
        return found

    def _gives(self, name: str) -> Array:
        given = self.table.given(name)
        if name in LOCATION_COLUMNS and name in self.readings.values:
            lacking = self.readings["component"][~self.readings.given(name)]
            listed = rows_for(self.names, self.readings["component"]) >= 0
            return np.asarray(given | (listed & (rows_for(self.names, lacking) < 0)))
        return given

    def _aligned(self, part: Part) -> Table:
        return self._joined([replace(part, overruled_quietly=True)])

    def _part(self, table: Table, *, quiet: bool = False) -> Part:
        return Part(table, np.arange(len(self.names)), overruled_quietly=quiet)

    def _joined(self, parts: Sequence[Part]) -> Table:
        return joined(parts, _BY_NAME, self.names, self.messages)


def _of_components(table: Table) -> Table:
    values = {name: cells for name, cells in table.values.items() if name in _BY_NAME}
    return replace(table, columns=_BY_NAME, values=values)


def _without(table: Table, cells: dict[str, Any]) -> Table:
    """The table with some cells emptied: for each column, those of a mask."""
    values = dict(table.values)
    for name in cells.keys() & values.keys():
        if np.all(cells[name]) and name not in table.unreadable and table.columns is _BY_NAME:
            del values[name]
        else:
            values[name] = np.where(cells[name], table.columns[name].empty(1), values[name])
    return replace(table, values=values)


def _steel_changed(given: Table, table: Table) -> tuple[Array, Array]:
    """Where a listed specification is given, and where it is not the steel that the table has."""
    renamed, other = np.zeros((2, len(table)), dtype=bool)
    for row in np.flatnonzero(given.given("specification")).tolist():
        new, old = (specifications.find(t["specification"][row]) for t in (given, table))
        if new is not None:
            renamed[row] = True
            other[row] = old not in (None, new) or table["material"][row] not in ("", new.material)
    return renamed, other


def _lost_their_zeros(tables: list[Table], defaults: Table, messages: Messages) -> bool:
    """Point out `12` in one table and `0012` in another. True if the two cannot both be loaded."""
    refused = False
    for table in tables if len(tables) > 1 else ():
        others = [other for other in tables if other is not table]
        elsewhere = {name for other in others for name in other["component"]}
        padded = {name.lstrip("0"): name for name in elsewhere - {*table["component"]}}
        for row, name in enumerate(table["component"]):
            twin = padded.get(name.lstrip("0"), "")
            if name and name not in elsewhere and len(twin) > len(name):
                dated = (
                    all(t.given("start_date").any() for t in tables)
                    or "start_date" in defaults.values
                )
                refused |= not dated
                (messages.doubt if dated else messages.problem)(
                    table.cell(row, "component"),
                    f'"{name}" may be "{twin}" of another table, whose zeros Excel has dropped. '
                    "Format the column as text, and spell the two alike",
                )
    return refused


def _by_equipment(table: Table, owners: Array, messages: Messages) -> Part | None:
    if "equipment" not in table.headers:
        messages.problem(
            table.location, "it needs a component or an equipment column, to be joined"
        )
        return None
    refuse_repeats(table, ["equipment"], "equipment", messages)
    table.refuse(messages, ~table.given("equipment"), "equipment", EMPTY_CELL)
    if (idle := rows_for(table["equipment"], owners) < 0).any():
        messages.warn(
            f"{table.location}: equipment that has no component is not assessed",
            table["equipment"][idle],
        )
    return Part(table, rows_for(owners, table["equipment"]))


def _by_unit(units: Array, settings: Settings, raw: RawSettings, reader: Reader) -> Part:
    groups: dict[tuple[str, ...], dict[str, Any]] = {
        ("by_unit", unit): cells for unit, cells in settings.by_unit.items()
    }
    values = with_specifications_apart(table_of_settings(groups, SETTABLE, raw, reader))
    named, folded = (np.array(list(map(fold, u)), dtype=object) for u in (settings.by_unit, units))
    for unit in (unit for unit in settings.by_unit if fold(unit) not in folded):
        hint = did_you_mean(unit, set(units))
        reader.messages.problem(raw.locate(["by_unit", unit]), f"no unit has this name.{hint}")
    return Part(values, rows_for(folded, named))


def _corrections(
    names: Array, owners: Array, settings: Settings, raw: RawSettings, reader: Reader
) -> list[Part]:
    """Those for each component by its own name, and then those by its equipment's."""
    groups: dict[tuple[str, ...], dict[str, Any]] = {
        ("by_component", tag): cells for tag, cells in settings.by_component.items()
    }
    table = with_specifications_apart(table_of_settings(groups, SETTABLE, raw, reader))
    tags = np.array(list(settings.by_component), dtype=object)
    for tag in tags[rows_for(tags, np.concatenate([names, owners])) < 0]:
        reader.messages.problem(
            raw.locate(["by_component", tag]),
            f"no component or equipment has this name.{did_you_mean(tag, names[:20_000])}",
        )
    parts = [
        Part(table, rows_for(keys, tags)) for keys in (names, np.where(owners == names, "", owners))
    ]
    for name in table.values:
        changed = np.any(
            [(part.rows >= 0) & table.given(name)[part.rows] for part in parts], axis=0
        )
        if changed.any():
            message = f"{name} is set by [by_component]"
            reader.messages.note(NoteKind.OVERRIDE, message, names[changed])
    return parts
