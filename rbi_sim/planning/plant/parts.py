"""A large plant is planned in parts, which only a cap ties to one another."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.planning.plant.plant_wide.choice import PlantChoice
from rbi_sim.planning.plant.proposals import Proposals
from rbi_sim.planning.plant.spending import Access
from rbi_sim.planning.plant.tables.plan_tables import PlanTables
from rbi_sim.scenario.plant.plant import Plant

COMPONENTS_AT_ONCE = 2500


def groups_of_equipment(plant: Plant) -> list[Array]:
    """The components in groups of about equal size, with no piece of equipment split."""
    equipment = pd.factorize(Access.of(plant).equipment)[0]
    before = np.cumsum(np.bincount(equipment)) - np.bincount(equipment)
    group = (before * -(-len(plant) // COMPONENTS_AT_ONCE) // max(len(plant), 1))[equipment]
    return [np.flatnonzero(group == number) for number in np.unique(group)] or [group]


@dataclass(frozen=True)
class PlannedPlant:
    """What each step of planning found, for a plant or a part of one."""

    own_best: Proposals | None  # by component; None by the standard's procedure
    choice: PlantChoice
    tables: PlanTables

    @staticmethod
    def join(parts: Sequence["PlannedPlant"], groups: Sequence[Array]) -> "PlannedPlant":
        """`groups` lists each part's components."""
        tables = PlanTables.join([part.tables for part in parts], groups)
        searched = [
            replace(part.own_best, owner=group)
            for part, group in zip(parts, groups, strict=True)
            if part.own_best is not None
        ]
        return PlannedPlant(
            Proposals.join(searched).by_owner() if searched else None,
            PlantChoice.join(tables.work, [part.choice for part in parts]),
            tables,
        )
