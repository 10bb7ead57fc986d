"""The wall at each location, in each configuration: its thickness, its load and its minimum."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.construction.minimum_wall import minimum_wall, wall_for_pressure
from rbi_sim.damage.wall_loss import load_thickness
from rbi_sim.formulas.tables import Standard
from rbi_sim.formulas.worksheet import Record, Worksheet
from rbi_sim.scenario.plant.columns.components import DEFAULTS
from rbi_sim.scenario.plant.configurations import Configurations
from rbi_sim.scenario.plant.thickness.locations import Locations
from rbi_sim.scenario.settings.schema import Method

# A replacement that changes the wall or the size outdates what the locations had of these.
_AS_BUILT = ("thickness", "nps", "schedule", "outside_diameter", "inside_diameter")


class WallColumns(Mapping[str, Array]):
    """The component columns by configuration and location. A location's own values win."""

    def __init__(self, configs: Configurations, locations: Locations) -> None:
        self.configs, self.locations = configs, locations
        count = locations.count[configs.component]
        self.first = np.concatenate([[0], np.cumsum(count)]).astype(int)
        self.config = np.repeat(np.arange(len(count)), count)
        start = locations.first[configs.component] - self.first[:-1]
        self.location = np.arange(len(self.config)) + start[self.config]
        thickness = configs["thickness"]
        self._rebuilt = (np.abs(thickness - thickness[configs.component]) > 0)[self.config]

    def is_own(self, name: str) -> Array:
        if name not in self.locations.own:
            return np.zeros(len(self.config), dtype=bool)
        own = self.locations.own[name][self.location]
        given = own != "" if own.dtype == object else ~np.isnan(own)
        return np.asarray(given & ~(self._rebuilt & (name in _AS_BUILT)))

    def __getitem__(self, name: str) -> Array:
        values = self.configs[name][self.config]
        if name not in self.locations.own:
            return values
        return np.where(self.is_own(name), self.locations.own[name][self.location], values)

    def __iter__(self) -> Iterator[str]:
        return iter(self.configs)

    def __len__(self) -> int:
        return len(self.configs)


@dataclass(frozen=True)
class Walls:
    """A row for each configuration and location, in mm. `first` has each configuration's first."""

    first: Array
    config: Array
    thickness: Array  # as built
    load_thickness: Array  # the strength ratio times the thickness
    minimum: Array
    for_pressure: Array
    plate: Array  # t_min + CA of a tank bottom; NaN for any other wall

    def least(self, values: Array) -> Array:
        """By configuration, the least over its locations."""
        return np.asarray(np.fmin.reduceat(values, self.first[:-1]) if len(values) else values)


def work_out_wall(
    columns: Mapping[str, Array], scope: Array, standard: Standard, method: Method, record: Record
) -> tuple[Array, Array, Array]:
    """The load thickness, the minimum, and the wall that pressure needs."""
    sheet = Worksheet(columns, DEFAULTS, standard, scope, record)
    # Rows out of scope are computed too, from empty cells, and then ignored.
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        minimum = minimum_wall(sheet, structural_default=method.structural_minimum)
        needed = wall_for_pressure(Worksheet(columns, DEFAULTS, standard, scope, Record()))
        return load_thickness(sheet), np.where(scope, minimum, np.nan), needed
