"""A plant: its components, what happens to them, and the standard as its owner applies it."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from rbi_sim.arrays import rows_of
from rbi_sim.constants import Array
from rbi_sim.construction.code_intervals import longest_intervals
from rbi_sim.damage.grades.requirements import GradeTable
from rbi_sim.damage.registry import MECHANISMS
from rbi_sim.damage.standard import GRADES
from rbi_sim.damage.tanks import IS_BOTTOM, IS_COURSE
from rbi_sim.days import to_day
from rbi_sim.formulas.long_tables import LongTables
from rbi_sim.formulas.tables import Standard
from rbi_sim.problems import Messages
from rbi_sim.reading.table import Table
from rbi_sim.scenario.plant.calendar import Calendar
from rbi_sim.scenario.plant.columns.history import NO_CREDIT, Action, Finding
from rbi_sim.scenario.plant.configurations import Configurations
from rbi_sim.scenario.plant.derivation import Damage, derive
from rbi_sim.scenario.plant.setups import Setup, setups_of
from rbi_sim.scenario.plant.steps import Origin, Steps, work_of
from rbi_sim.scenario.plant.thickness.locations import Locations
from rbi_sim.scenario.settings.schema import Settings


@dataclass(frozen=True, eq=False)
class Plant:
    settings: Settings
    standard: Standard
    configs: Configurations
    locations: Locations
    queries: Array  # by location, as Query flags
    # By the origin and row of an inspection, the locations that it earns nothing for.
    passed_over: dict[tuple[int, int], set[int]]
    inspections: Table
    readings: Table
    damage: Damage
    steps: Steps  # in order, each component's beginning with its start
    management_factor: float
    pof_per_df: Array  # generic failure frequency times management factor, by component
    grades: GradeTable
    process_tables: LongTables

    def __getstate__(self) -> dict[str, Any]:
        return {f.name: getattr(self, f.name) for f in fields(self)}

    def __len__(self) -> int:
        return len(self.components)

    @property
    def components(self) -> Table:
        return self.configs.components

    @property
    def names(self) -> Array:
        return self.components["component"]

    @cached_property
    def period(self) -> tuple[int, int]:
        """The first and last days of the plan, both included."""
        start, end = self.settings.period
        return to_day(start), to_day(end)

    @property
    def scheduled(self) -> Steps:
        """Its own steps within the plan period."""
        first, last = self.period
        return self.steps[(self.steps.day >= first) & (self.steps.day <= last)]

    @property
    def nothing_is_assessed(self) -> bool:
        found = np.isin(self.steps.finding, (Finding.CRACKS, Finding.CRACKS_REPAIRED))
        return len(self) > 0 and not (self.damage.assessed.any() or found.any())

    @cached_property
    def suspected(self) -> dict[tuple[str, str], Array]:
        """By mechanism and the columns that it lacks, a mask of the components whose data points
        to it, once their last event has happened.
        """
        last = np.arange(len(self))
        np.maximum.at(last, self.configs.component, np.arange(len(self.configs.component)))
        found = {key: rows[last] for key, rows in self.damage.suspected.items()}
        return {key: rows for key, rows in found.items() if rows.any()}

    @cached_property
    def unassessed(self) -> Array:
        """By component, a sentence on what its data points to but is not assessed; or empty."""
        reasons = np.full(len(self), "", dtype=object)
        for (mechanism, columns), rows in self.suspected.items():
            reasons[rows & (reasons != "")] += ". "
            reasons[rows] += f"{MECHANISMS[mechanism].title} may act, but needs {columns}"
        return reasons

    @cached_property
    def calendar(self) -> Calendar:
        return Calendar.of(self.settings)

    @cached_property
    def code_caps(self) -> tuple[Array, Array]:
        """By component, the code's most years between readings, and between external
        inspections.
        """
        parts = (self.configs[part][: len(self)] for part in (IS_BOTTOM, IS_COURSE))
        return longest_intervals(
            self.components["component_type"], self.components["piping_class"], *parts
        )

    @cached_property
    def is_tank(self) -> Array:
        """By component, whether it is a bottom or a course that Part 5 is applied to."""
        return np.asarray((self.configs[IS_BOTTOM] | self.configs[IS_COURSE])[: len(self)])

    @cached_property
    def setups(self) -> list[Setup]:
        return setups_of(self.configs, self.damage)

    @cached_property
    def locality(self) -> tuple[Array, Array]:
        """By configuration, whether thinning, and whether atmospheric corrosion, is local."""
        return self.configs["thinning_type"] == "local", self.configs["external_type"] == "local"

    @property
    def tables(self) -> dict[Origin, Table]:
        return {
            Origin.COMPONENTS: self.components,
            Origin.INSPECTIONS: self.inspections,
            Origin.EVENTS: self.configs.events,
            Origin.READINGS: self.readings,
        }

    def starts_an_interval(self, steps: Steps) -> Array:
        """The inspections after which `min_interval` must pass. One that missed a location is not
        among them, since that location may be due.
        """
        counts = (steps.action == Action.INSPECT) & (steps.grade != NO_CREDIT)
        if self.passed_over:
            rows = np.flatnonzero(counts)
            keys = zip(steps.origin[rows].tolist(), steps.row[rows].tolist(), strict=True)
            counts[rows] = [key not in self.passed_over for key in keys]
        return np.asarray(counts)

    def only(self, components: Array) -> "Plant":
        """A plant of the listed components. One that is listed twice is there twice."""
        configs, renumber = self.configs.only(components)
        steps = work_of(self.steps, components)
        row = np.where(steps.origin == Origin.COMPONENTS, steps.component, steps.row)
        part = replace(
            self,
            locations=self.locations.only(components),
            queries=self.queries[rows_of(self.locations.component, components)[1]],
            steps=replace(steps, config=renumber(steps.component, steps.config), row=row),
            pof_per_df=self.pof_per_df[components],
        )
        return part.reconfigured(configs)

    def side_by_side(self, copies: int) -> "Plant":
        """The whole plant several times over. No copy shares equipment with another."""
        plant = self.only(np.tile(np.arange(len(self)), copies))
        named, copy = plant.components["equipment"], np.repeat(np.arange(copies), len(self))
        apart = np.where(named == "", "", named + "/" + copy.astype(str).astype(object))
        table = replace(plant.components, values=plant.components.values | {"equipment": apart})
        return replace(plant, configs=replace(plant.configs, components=table))

    def reconfigured(self, configs: Configurations) -> "Plant":
        damage = derive(configs, self.locations, self.standard, self.settings.method, Messages())
        return replace(self, configs=configs, damage=damage)

    def work(self, what: str, key: str, components: Array) -> Array:
        """The "cost", "hours" or "shutdown" of "recoat", "replace" or "access"; NaN if unset."""
        return self._resolve(what, [key], components)

    def inspection_work(self, what: str, mechanism: str, components: Array) -> Array:
        """The same for inspections, with a column for each grade."""
        keys = [[grade, f"{mechanism}_{grade}"] for grade in GRADES]
        values = np.column_stack([self._resolve(what, pair, components) for pair in keys])
        if what == "shutdown" and self.settings.entry_needs_turnaround:
            # Only a word on that very mechanism can say that its entry needs no turnaround.
            own = np.column_stack([self._resolve(what, pair[1:], components) for pair in keys])
            entered = self.by_grade(self.grades.needs_entry, mechanism, components)
            # A tank has outages of its own.
            values[entered & np.isnan(own) & ~self.is_tank[components, None]] = 1
        return values

    def by_grade(
        self, test: Callable[[str, str, str], bool], mechanism: str, components: Array
    ) -> Array:
        """What a test of the grade table says of each component and grade."""
        cases = ("general", "local") if mechanism == "thinning" else ("", "")
        table = np.array([[test(mechanism, case, grade) for grade in GRADES] for case in cases])
        return np.asarray(table[self.locality[0][components].astype(int)])

    def _resolve(self, what: str, keys: list[str], components: Array) -> Array:
        """A column overrides a setting, and one for a mechanism overrides one for all."""
        settings = getattr(self.settings, "costs" if what == "cost" else what)
        values = np.full(len(components), np.nan)
        for key in keys:
            if key in settings:
                values[:] = settings[key]
        for key in keys:
            if (own := self.components.values.get(f"{what}_{key}")) is not None:
                values = np.where(np.isnan(own[components]), values, own[components])
        return values
