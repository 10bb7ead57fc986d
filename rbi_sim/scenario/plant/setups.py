"""Each configuration's parameters as plain Python values, which a process reads fastest."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.damage.mechanism import Group
from rbi_sim.damage.registry import MECHANISMS, NAMES, NO_MECHANISM
from rbi_sim.damage.tanks import IS_BOTTOM
from rbi_sim.scenario.plant.configurations import Configurations
from rbi_sim.scenario.plant.derivation import Damage

ESTIMATE = "the estimate for its corrosion_service"


class WallSetup(NamedTuple):
    """One surface of a wall."""

    mechanism: int
    rate: float
    local: bool
    cladding_rate: float
    barrier_credit: float
    # Whether the event that brought this in stated the rate, or the climate that sets it.
    stated: bool
    estimated: bool = False  # from process data, so that good readings may lower it
    soil_rate: float = 0.0  # the most of a tank bottom's rate that goes on under a liner

    def is_milder_than(self, before: "WallSetup") -> bool:
        """A tabled rate that only drifts with the temperature is no statement about the service."""
        return self.stated and self.rate < before.rate


NOT_ASSESSED = WallSetup(NO_MECHANISM, 0.0, False, 0.0, 1.0, False)


class CrackSetup(NamedTuple):
    level: int = 0
    monitoring: float = 1.0
    # Whether the event that brought this in assigned the susceptibility.
    stated: bool = False


class Barrier(NamedTuple):
    """A coating or liner: the day it was applied, and its life in years."""

    date: float = -math.inf
    life: float = 0.0

    @property
    def ends(self) -> float:
        return self.date + self.life * DAYS_PER_YEAR

    def protects_until(self, judged_on: float, credit: float) -> float:
        """Where only a share, `credit`, of the life that is left on some day counts."""
        since = max(judged_on, self.date)
        return since + max(self.ends - since, 0) * credit


@dataclass(slots=True)
class Setup:
    """One configuration. Mechanisms are keyed by their position in the registry."""

    material: str
    thickness: list[float]  # as built, by location
    cladding: float
    inside: WallSetup = NOT_ASSESSED
    outside: WallSetup = NOT_ASSESSED
    liner: Barrier = field(default_factory=Barrier)
    coating: Barrier = field(default_factory=Barrier)
    cracks: dict[int, CrackSetup] = field(default_factory=dict)
    uninspectable: dict[int, float] = field(default_factory=dict)
    resting: tuple[int, ...] = ()  # those of them that are not ageing


def soil_rates(configs: Configurations) -> Array:
    """By configuration. With no `soil_side_rate`, all of a bottom's rate acts from below."""
    return np.where(configs[IS_BOTTOM], np.nan_to_num(configs["soil_side_rate"], nan=np.inf), 0.0)


def setups_of(configs: Configurations, damage: Damage) -> list[Setup]:
    walls, edges = damage.walls.thickness.tolist(), damage.walls.first.tolist()
    setups = [
        Setup(material, walls[start:stop], cladding)
        for material, cladding, start, stop in zip(
            configs["material"].tolist(),
            np.nan_to_num(configs["cladding_thickness"]).tolist(),
            edges,
            edges[1:],
            strict=False,
        )
    ]
    estimated = configs.derived.get("corrosion_rate", np.full(len(setups), "")) == ESTIMATE
    for name, wall in damage.wall_loss.items():
        rows, code = np.flatnonzero(wall.active), NAMES.index(name)
        inside = MECHANISMS[name].group is Group.THINNING
        drivers = (
            ["corrosion_rate", "corrosion_service"]
            if inside
            else ["external_corrosion_rate", "external_driver"]
        )
        stated = np.append(np.any([configs.events.given(n) for n in drivers], axis=0), False)
        columns = (
            wall.barrier_date,
            wall.barrier_life,
            wall.rate,
            wall.local,
            np.nan_to_num(wall.cladding_rate),
            wall.barrier_credit,
            stated[configs.event],
            estimated & inside,
            soil_rates(configs) if inside else np.zeros(len(setups)),
        )
        for row, date, life, *values in zip(
            rows.tolist(), *(c[rows].tolist() for c in columns), strict=True
        ):
            setup, surface, barrier = setups[row], WallSetup(code, *values), Barrier(date, life)
            if inside:
                setup.inside, setup.liner = surface, barrier
            else:
                setup.outside, setup.coating = surface, barrier
    for name, crack in damage.cracking.items():
        code = NAMES.index(name)
        stated = np.append(configs.events.given(f"{name}_susceptibility"), False)[configs.event]
        for row in np.flatnonzero(crack.active).tolist():
            setups[row].cracks[code] = CrackSetup(
                int(crack.level[row]), float(crack.monitoring[row]), bool(stated[row])
            )
            if MECHANISMS[name].group is Group.EXTERNAL:
                setups[row].coating = Barrier(
                    float(crack.barrier_date[row]), float(crack.barrier_life[row])
                )
    for name, fixed in damage.uninspectable.items():
        for row in np.flatnonzero(fixed.active).tolist():
            setups[row].uninspectable[NAMES.index(name)] = float(fixed.df[row])
            if fixed.resting is not None and fixed.resting[row]:
                setups[row].resting += (NAMES.index(name),)
    return setups
