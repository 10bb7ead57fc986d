"""The sleeves, wraps and recoats that a listing shows."""

import re
from dataclasses import dataclass

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.problems import Messages
from rbi_sim.reading.table import Table

# Each kind of repair and its words, the one that says most first. The first two restore strength.
REPAIRS = {
    "sleeve": r"sleeve|\bwsl[be]\b",
    "composite wrap": r"composite|clock ?spring|\bcsl[be]\b",
    "recoat": r"re-?coat|\bcot[be]\b",
    "repair marker": r"repair",
}
RESTORING = tuple(REPAIRS)[:2]
# A sleeve or wrap with one of these words is a coating or a casing, or may not be on the pipe.
_NO_STRENGTH = r"shrink|coating (sleeve|wrap)|casing|insulat|remov|propos|planned|temporar"
_START, _END = r"start|begin|\b(wsl|csl|cot)b\b", r"\bend\b|\b(wsl|csl|cot)e\b"
# A start and an end further apart than this, in m, are of two repairs. The figure is our own.
_LONGEST = 30.0


@dataclass(frozen=True)
class OldRepair:
    kind: str
    start: float  # on its own run's odometer, in m
    end: float


def old_repairs(table: Table, types: Array, fitting: Array, messages: Messages) -> list[OldRepair]:
    """From rows of the mask `fitting`: a start with its end, or one row with a length."""
    found, unpaired = [], np.zeros(len(table), dtype=bool)
    doubtful = []
    started: dict[str, list[int]] = {kind: [] for kind in REPAIRS}
    rows, distance = np.flatnonzero(fitting), table["distance"]
    for row in rows[np.argsort(distance[rows], kind="stable")].tolist():
        words = types[row].casefold().replace("_", " ")
        kind = next((kind for kind, own in REPAIRS.items() if re.search(own, words)), "")
        if not kind:
            continue
        if kind in RESTORING and re.search(_NO_STRENGTH, words):
            doubtful.append(row)
            continue
        at, waiting = distance[row], started[kind]
        unpaired[row] = kind in RESTORING
        if re.search(_START, words):
            waiting.append(row)
        elif re.search(_END, words):
            if waiting and (kind not in RESTORING or at - distance[waiting[-1]] <= _LONGEST):
                unpaired[[row, waiting[-1]]] = False
                found.append(OldRepair(kind, distance[waiting.pop()], at))
        elif table["length"][row] > 0:
            unpaired[row] = False
            found.append(OldRepair(kind, at, at + table["length"][row] / 1000))
    if unpaired.any():
        messages.warn(
            f"{table.location}: a sleeve or wrap needs a start and an end within {_LONGEST:g} m, "
            "or "
            "a length. These are taken to cover nothing",
            [f"row {row}" for row in table.rows[unpaired]],
        )
    if doubtful:
        messages.warn(
            f"{table.location}: by its type, this sleeve or wrap is not taken to restore "
            'strength. If it does, make its type "sleeve"',
            [f"row {row}" for row in table.rows[doubtful]],
        )
    return found
