"""Says where the search was not exact, in `plan_status.csv` and in the notes."""

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.planning.plant.judging.compliance import Compliance
from rbi_sim.planning.plant.plant_wide.plant_plans import PlantPlans
from rbi_sim.planning.plant.proposals import Shortcut
from rbi_sim.problems import Note, NoteKind
from rbi_sim.scenario.plant.plant import Plant

_SHORTCUTS = {
    Shortcut.CUT_SHORT: "the search was cut short at planning.search_width, so a better plan may "
    "exist",
    Shortcut.DATE_GRID: "some work was tried on a grid of dates, not on every day, so a better "
    "plan may exist",
    Shortcut.APPROXIMATE: "the search approximates something, such as a coming change of service "
    "or max_advance under total_cost, so a better plan may exist",
}


def shortcuts_of(replayed: Compliance, plans: PlantPlans | None) -> Array | None:
    """By component. A search whose own prediction the replay does not bear out is not exact."""
    if plans is None:
        return None
    mistaken = replayed.shortfall != plans.chosen.shortfall
    return np.asarray(plans.chosen.shortcuts | Shortcut.APPROXIMATE.value * mistaken)


def search_column(shortcuts: Array | None) -> Array | str:
    names = [
        "; ".join(str(flag.name).lower() for flag in _SHORTCUTS if value & flag) or "exact"
        for value in range(sum(_SHORTCUTS) + 1)
    ]
    return "" if shortcuts is None else np.array(names, dtype=object)[shortcuts]


def shortcut_notes(plant: Plant, shortcuts: Array | None) -> list[Note]:
    return [
        Note(
            NoteKind.WARNING if flag is Shortcut.CUT_SHORT else NoteKind.ASSUMPTION,
            text,
            tuple(plant.names[shortcuts & flag > 0]),
        )
        for flag, text in _SHORTCUTS.items()
        if shortcuts is not None and (shortcuts & flag).any()
    ]
