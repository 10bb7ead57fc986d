"""What better detection, isolation or mitigation would take off a worked-out consequence."""

from collections import ChainMap
from typing import Any

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.formulas.worksheet import Record, SomeRows
from rbi_sim.planning.plant.judging.targets import RISKS, Target
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.process.consequences import consequence_of

_OPTIONS = {
    "detection A": {"detection": "A"},
    "isolation A": {"isolation": "A"},
    "deluge": {"mitigation": "deluge"},
    "detection A, isolation A and blowdown together": {
        "detection": "A",
        "isolation": "A",
        "mitigation": "blowdown",
    },
}


def what_safeguards_achieve(plant: Plant, configs: Array, targets: Array) -> list[str]:
    """A sentence for each configuration whose missed target rests on process data, or ""."""
    names = [RISKS.get(Target(target), "") for target in targets]
    derived, texts = plant.configs.derived, [""] * len(names)
    rows = [n for n, name in enumerate(names) if name in derived and derived[name][configs[n]]]
    if not rows:
        return texts
    columns: Any = SomeRows(plant.configs, configs[rows])
    parts: list[list[str]] = [[] for _ in rows]
    for option, changes in _OPTIONS.items():
        changed = {name: np.full(len(rows), word, dtype=object) for name, word in changes.items()}
        totals = consequence_of(
            ChainMap(changed, columns), plant.standard, plant.process_tables, Record()
        ).totals
        for at, row in enumerate(rows):
            if (cut := round(100 * (1 - totals[names[row]][at] / columns[names[row]][at]))) > 0:
                parts[at].append(f"{cut} % with {option}")
    for row, own in zip(rows, parts, strict=True):
        texts[row] = (
            f". {names[row]} falls by {'; '.join(own)}"
            if own
            else f". Better detection, isolation or mitigation would not lower {names[row]}"
        )
    return texts
