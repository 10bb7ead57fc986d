"""The rows of an explanation, for a component or a crack."""

import datetime
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rbi_sim.problems import Note, merged
from rbi_sim.reading.units import UnitSystem, shown


@dataclass(frozen=True)
class Explanation:
    """`steps` has the columns section, item, value, text and source.

    `value` is the number in the units used inside, where there is one, and `text` is the same
    in the scenario's units. `source` is an input cell, an equation or a table.
    """

    subject: str
    date: datetime.date
    steps: pd.DataFrame
    notes: tuple[Note, ...]


class ExplanationRows:
    """Gathers the rows of an explanation."""

    def __init__(self, system: UnitSystem) -> None:
        self.system, self.section = system, ""
        self.rows: list[tuple[str, str, float, str, str]] = []

    def add(self, item: str, value: Any, source: str = "", quantity: str = "") -> None:
        if isinstance(value, np.ndarray):
            value = value.item()
        if isinstance(value, str):
            self.rows.append((self.section, item, np.nan, value, source))
        else:
            self.rows.append(
                (
                    self.section,
                    item,
                    float(value),
                    shown(float(value), quantity, self.system, 6),
                    source,
                )
            )

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.rows, columns=["section", "item", "value", "text", "source"])


def notes_about(notes: list[Note], subjects: set[str]) -> tuple[Note, ...]:
    return merged(
        Note(n.kind, n.message)
        for n in notes
        if not n.subjects or subjects.intersection(n.subjects)
    )
