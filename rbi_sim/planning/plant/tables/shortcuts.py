"""Says where the search was not exact, in `plan_status.csv` and in the notes."""

import numpy as np
import pandas as pd

from rbi_sim.planning.plant.proposals import Proposals, Shortcut
from rbi_sim.problems import Note, NoteKind
from rbi_sim.scenario.plant.plant import Plant

_SHORTCUTS = {
    Shortcut.CUT_SHORT: "the search was cut short at planning.search_width, so a better plan may "
    "exist",
    Shortcut.DATE_GRID: "some work was tried on a grid of dates, not on every day, so a better "
    "plan may exist",
    Shortcut.APPROXIMATE: "the search approximates something, such as a coming change of service "
    "or the reading of a wall that corrodes on both faces, so a better plan may exist",
}


def with_search_column(status: pd.DataFrame, own_best: Proposals | None) -> pd.DataFrame:
    names = [
        "; ".join(str(flag.name).lower() for flag in _SHORTCUTS if value & flag) or "exact"
        for value in range(sum(_SHORTCUTS) + 1)
    ]
    search = "" if own_best is None else np.array(names, dtype=object)[own_best.shortcuts]
    return status.drop(columns="reason").assign(search=search, reason=status["reason"])


def shortcut_notes(plant: Plant, own_best: Proposals | None) -> list[Note]:
    return [
        Note(
            NoteKind.WARNING if flag is Shortcut.CUT_SHORT else NoteKind.ASSUMPTION,
            text,
            tuple(plant.names[own_best.shortcuts & flag > 0]),
        )
        for flag, text in _SHORTCUTS.items()
        if own_best is not None and (own_best.shortcuts & flag).any()
    ]
