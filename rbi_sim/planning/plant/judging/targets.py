"""Each component's targets."""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.construction.code_intervals import VESSEL_CAP
from rbi_sim.formulas.tables import ROUNDING_SLACK
from rbi_sim.scenario.plant.plant import Plant

NEVER = 10**7


class Target(IntEnum):
    DF = 0
    POF = 1
    AREA_RISK = 2
    FINANCIAL_RISK = 3
    SAFETY_RISK = 4
    MIN_THICKNESS = 5
    MAX_INTERVAL = 6
    CODE_INTERVAL = 7


# The targets on risk, each with the consequence that it multiplies.
RISKS = {
    Target.AREA_RISK: "cof_area",
    Target.FINANCIAL_RISK: "cof_financial",
    Target.SAFETY_RISK: "cof_safety",
}


@dataclass(frozen=True)
class Limits:
    """The targets of each configuration.

    POF and risk are proportional to the total DF, so five of the targets come to one highest DF.
    """

    values: Array  # configurations by Target; NaN where there is no such target
    dfs: Array  # the highest total DF that each target before MIN_THICKNESS allows, or infinity
    df: Array  # the least of those
    binding: Array  # the Target that sets `df`
    least_wall: Array  # the thickness target, by row of `plant.damage.walls`

    @classmethod
    def of(cls, plant: Plant, scale: Array | float = 1.0) -> "Limits":
        """`scale` multiplies the DF, POF and risk targets, of all components or of each."""
        configs, owner, walls = plant.configs, plant.configs.component, plant.damage.walls
        columns, thickness = [], plant.settings.thickness_target
        for target in list(Target)[: Target.CODE_INTERVAL]:
            general = getattr(plant.settings.targets, target.name.lower())
            if target is Target.MIN_THICKNESS:
                general = walls.least(walls.minimum) if thickness is True else thickness
            own = plant.components[f"target_{target.name.lower()}"][owner]
            columns.append(
                np.where(
                    np.isnan(own), np.nan if general is None or general is False else general, own
                )
            )
        coded = plant.settings.targets.code_interval
        values = np.column_stack([*columns, np.where(coded, plant.code_caps[0][owner], np.nan)])
        values[:, : Target.MIN_THICKNESS] *= np.broadcast_to(scale, len(plant))[owner, None]
        pof = plant.pof_per_df[owner]
        per_df = np.column_stack(
            [np.ones(len(owner)), pof, *(pof * configs[name] for name in RISKS.values())]
        )
        with np.errstate(divide="ignore"):
            as_df = np.nan_to_num(
                values[:, : Target.MIN_THICKNESS] / per_df, nan=np.inf, posinf=np.inf
            )
        least_wall = values[walls.config, Target.MIN_THICKNESS]
        if thickness is True:
            typed = plant.components.given("target_min_thickness")[owner[walls.config]]
            least_wall = np.where(typed, least_wall, walls.minimum)
        # A DF exactly on its target holds, however the quotient rounds.
        dfs = as_df * (1 + ROUNDING_SLACK)
        return cls(values, dfs, dfs.min(axis=1), dfs.argmin(axis=1), least_wall)

    def with_every_minimum(self, plant: Plant) -> "Limits":
        """A wall with no thickness target takes its own minimum."""
        walls, values = plant.damage.walls, self.values.copy()
        least = np.where(np.isnan(self.least_wall), walls.minimum, self.least_wall)
        values[:, Target.MIN_THICKNESS] = walls.least(least)
        return replace(self, values=values, least_wall=least)

    def following_code(self, follows: bool) -> "Limits":
        """The same, with the code intervals held everywhere or nowhere."""
        values = self.values.copy()
        values[:, Target.CODE_INTERVAL] = VESSEL_CAP if follows else np.nan
        return replace(self, values=values)

    @property
    def thickness(self) -> Array:
        return self.values[:, Target.MIN_THICKNESS]

    @property
    def interval(self) -> Array:
        return self.values[:, Target.MAX_INTERVAL]

    @property
    def follows_code(self) -> Array:
        return np.asarray(~np.isnan(self.values[:, Target.CODE_INTERVAL]))


def risk_basis(plant: Plant) -> str:
    """The measure of risk that every component has, and so the one that can be added up."""
    for basis in ("financial", "area"):
        if not np.isnan(plant.configs[f"cof_{basis}"]).any():
            return f"{basis}_risk"
    return "pof"
