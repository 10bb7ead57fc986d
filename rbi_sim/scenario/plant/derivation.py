"""Runs each mechanism over the configurations, and reports what it lacked or assumed."""

from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.damage import tanks
from rbi_sim.damage.brittle import CRACKS_IN_SERVICE, EMBRITTLED_EARLIER, is_embrittling
from rbi_sim.damage.mechanism import Cracking, Group, Uninspectable, WallLoss
from rbi_sim.damage.registry import CRACKING, INSPECTABLE, MECHANISMS, UNINSPECTABLE, WALL_LOSS
from rbi_sim.formulas.tables import Standard
from rbi_sim.formulas.worksheet import Record, Worksheet
from rbi_sim.problems import Location, Messages, NoteKind, some_of
from rbi_sim.reading.columns import Kind
from rbi_sim.reading.table import MOST_REPORTED, Table
from rbi_sim.scenario.plant.columns.components import COMPONENTS, DEFAULTS
from rbi_sim.scenario.plant.configurations import Configurations
from rbi_sim.scenario.plant.thickness.locations import Locations
from rbi_sim.scenario.plant.thickness.walls import WallColumns, Walls, work_out_wall
from rbi_sim.scenario.settings.schema import Method

_DERIVED_FROM = {
    "yield_strength": ("material",),
    "tensile_strength": ("material",),
    "allowable_stress": ("material", "component_type"),
    "inside_diameter": ("thickness",),
}
_FLAGS = {column.name for column in COMPONENTS if column.kind is Kind.FLAG}


@dataclass(frozen=True)
class Damage:
    """Each mechanism's parameters, one value a configuration."""

    wall_loss: dict[str, WallLoss]
    cracking: dict[str, Cracking]
    uninspectable: dict[str, Uninspectable]
    walls: Walls
    supplied: dict[str, Array]  # the user's own DFs; NaN where there is none
    defaults: dict[str, Array]  # "column = value", and the configurations that took it
    context: dict[str, Array]  # columns that were worked out for the mechanisms to read
    # By mechanism and the columns that it lacks, the configurations whose own data points to it.
    suspected: dict[tuple[str, str], Array]

    @cached_property
    def walled(self) -> Array:
        """The configurations in which some loss of wall is assessed."""
        return np.asarray(np.any([wall.active for wall in self.wall_loss.values()], axis=0))

    @cached_property
    def assessed(self) -> Array:
        """The configurations that have a DF of any kind."""
        own = [~np.isnan(values) for values in self.supplied.values()]
        return np.asarray(np.any([*map(self.active, MECHANISMS), *own], axis=0))

    def active(self, name: str) -> Array:
        found = self.wall_loss.get(name) or self.cracking.get(name) or self.uninspectable[name]
        return found.active


def run_mechanism(
    name: str, columns: Mapping[str, Array], standard: Standard, record: Record
) -> Any:
    """A DF that the user supplies takes the mechanism out of scope, with all that it needs."""
    sheet = Worksheet(columns, DEFAULTS, standard, np.isnan(columns[f"{name}_df"]), record)
    if MECHANISMS[name].group is Group.EXTERNAL:  # A tank bottom's own rate covers its underside.
        sheet = sheet.where(~columns[tanks.IS_BOTTOM])
    # Rows out of scope are computed too, from empty cells, and then ignored.
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        return MECHANISMS[name].derive(sheet)


def describe_default(column: str, meaning: str) -> str:
    if meaning:
        return meaning
    value = DEFAULTS[column]
    return (
        ("no", "yes")[int(value)]
        if column in _FLAGS
        else value
        if isinstance(value, str)
        else f"{value:g}"
    )


def derive(
    configs: Configurations,
    locations: Locations,
    standard: Standard,
    method: Method,
    messages: Messages,
) -> Damage:
    names, gaps = configs["component"], _Gaps(configs, messages)
    found: dict[str, Any] = {}
    context = {EMBRITTLED_EARLIER: _embrittled_earlier(configs, standard)}
    for name in MECHANISMS:
        if name not in INSPECTABLE and CRACKS_IN_SERVICE not in context:
            levels = [found[mechanism.name].level > 0 for mechanism in CRACKING]
            context[CRACKS_IN_SERVICE] = np.any([configs.cracks_found, *levels], axis=0)
        record = Record()
        found[name] = run_mechanism(name, ChainMap(context, configs), standard, record)  # type: ignore[arg-type]
        gaps.add(name, record, np.arange(len(names)))
    columns, record = WallColumns(configs, locations), Record()
    walled = np.any([found[mechanism.name].active for mechanism in WALL_LOSS], axis=0)
    load, minimum, needed = work_out_wall(columns, walled[columns.config], standard, method, record)
    gaps.add("", record, columns.config)
    gaps.report()
    plate = tanks.plate(columns["thickness"], minimum, columns["corrosion_allowance"])
    plate = np.where(columns[tanks.IS_BOTTOM], plate, np.nan)

    supplied = {
        name: configs[f"{name}_df"]
        for name in MECHANISMS
        if not np.isnan(configs[f"{name}_df"]).all()
    }
    for name, values in supplied.items():
        messages.note(
            NoteKind.OVERRIDE,
            f"the {name} DF is supplied, not calculated",
            names[~np.isnan(values)],
        )
    for name in (mechanism.name for mechanism in WALL_LOSS if mechanism.name in supplied):
        rate = "corrosion_rate" if name == "thinning" else "external_corrosion_rate"
        if (unfollowed := (supplied[name] > 0) & (configs[rate] > 0)).any():
            messages.warn(
                f"{name}_df takes the place of {rate}, so that loss of wall is not followed, and "
                "counts in no remaining life or minimum wall. Leave one of the two out",
                names[unfollowed],
            )
    return Damage(
        {mechanism.name: found[mechanism.name] for mechanism in WALL_LOSS},
        {mechanism.name: found[mechanism.name] for mechanism in CRACKING},
        {mechanism.name: found[mechanism.name] for mechanism in UNINSPECTABLE},
        Walls(columns.first, columns.config, columns["thickness"], load, minimum, needed, plate),
        supplied,
        gaps.defaults,
        context,
        gaps.suspected,
    )


def _embrittled_earlier(configs: Configurations, standard: Standard) -> Array:
    """The configurations whose metal has been through an embrittling service before them."""
    everyone = np.ones(len(configs.component), dtype=bool)
    hot = is_embrittling(Worksheet(configs, DEFAULTS, standard, everyone, Record()))
    earlier, start = ~everyone, configs["start_date"]
    for config in np.flatnonzero(configs.previous >= 0).tolist():
        before = configs.previous[config]
        earlier[config] = (hot[before] or earlier[before]) and start[config] == start[before]
    return earlier


def _points_to(mechanism: str, configs: Configurations) -> Array | bool:
    """Where screening rests on something that a row says, and not only on what it leaves out."""
    if mechanism == "brittle_fracture":
        return np.asarray(configs["operating_temperature"] <= configs["mdmt"])
    if mechanism == "clscc":
        return np.asarray((configs["free_water"] == 1) | (configs["chloride"] > 0))
    if mechanism == "acscc":
        return np.asarray(~np.isnan(configs["ph"]))
    # Any wall may thin, and any bare one may rust.
    return mechanism not in ("thinning", "external_corrosion", "external_clscc")


class _Gaps:
    """What the formulas lacked or assumed, gathered so that each cause is reported once."""

    def __init__(self, configs: Configurations, messages: Messages) -> None:
        self.configs, self.messages, self.names = configs, messages, configs["component"]
        self.defaults: dict[str, Array] = {}
        self.needs: dict[str, dict[str, Array]] = {}
        self.suspected: dict[tuple[str, str], Array] = {}

    def add(self, user: str, record: Record, config: Array) -> None:
        """`config` is the configuration of each of the record's rows. A wall has no `user`."""
        names, messages = self.names, self.messages

        def of(rows: Array) -> Array:
            return np.bincount(config[rows], minlength=len(names)) > 0

        for column, hint, rows in record.missing:
            users = self.needs.setdefault(column, {})
            lacking = (
                of(rows)
                if user
                else of(rows) & ~np.any([of(rows & False), *users.values()], axis=0)
            )
            users[(user or "its locations") + (f" ({hint})" if hint else "")] = lacking
        for column, meaning, rows in record.defaults:
            key = f"{column} = {describe_default(column, meaning)}"
            self.defaults[key] = self.defaults.get(key, np.False_) | of(rows)
        for column, message, rows in record.warnings:
            messages.warn(f"{column}: {message}", names[of(rows)])
        for columns, rows in record.suggestions:
            messages.note(
                NoteKind.SCREENING,
                f"screening suggests {user}, which is not assessed without {columns}",
                names[of(rows)],
            )
            if (pointed := of(rows) & _points_to(user, self.configs)).any():
                self.suspected[user, columns] = pointed

    def report(self) -> None:
        for column, users in self.needs.items():
            if column == "inside_diameter" and "thickness" in self.needs:  # It would follow.
                unsized = np.isnan(self.configs["outside_diameter"])
                users = {user: rows & unsized for user, rows in users.items()}
            self._report_need(column, users)
        for key, rows in self.defaults.items():
            column, value = key.split(" = ", 1)
            self.messages.assume(f"{column} is empty, and is taken as {value}", self.names[rows])

    def _report_need(self, column: str, users: dict[str, Array]) -> None:
        configs = self.configs
        lacking = np.any(list(users.values()), axis=0)
        # An event inherits what its component lacks. Report it once, where it first matters.
        first = lacking & ~np.where(configs.previous >= 0, lacking[configs.previous], False)
        hints = configs.hints.get(column, np.full(len(first), ""))
        causes: dict[tuple[Location, bool, str], list[tuple[int, int]]] = {}
        for config in np.flatnonzero(first).tolist():
            table, row = configs.own_row(config)
            if not self._follows_from_a_refusal(table, row, column):
                cell = table.cell(row, column)
                cause = (replace(cell, row=None), column in table.headers, hints[config])
                causes.setdefault(cause, []).append((config, cell.row or 0))
        for (origin, has_column, hint), found in list(causes.items())[:MOST_REPORTED]:
            shared, rows = (list(values) for values in zip(*found, strict=True))
            names = self.names[shared].tolist()
            self.messages.needs.setdefault(column, []).extend(names)
            self.messages.problem_in_rows(
                replace(origin, row=rows[0]),
                f"{'this cell is empty' if has_column else 'there is no such column'}, and "
                f"{some_of(names, 3)} need{'s' * (len(names) == 1)} it for "
                + " and ".join(user for user, mask in users.items() if mask[shared].any())
                + (f". {hint}" if hint else ""),
                rows,
            )

    @staticmethod
    def _follows_from_a_refusal(table: Table, row: int, column: str) -> bool:
        """Whether the cell, or one that it could have been derived from, is reported already."""
        sources = (column, *_DERIVED_FROM.get(column, ()))
        return any(name in table.unreadable and table.unreadable[name][row] for name in sources)
