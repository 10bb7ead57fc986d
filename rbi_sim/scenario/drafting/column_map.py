"""The meanings that a sheet's columns have been given so far, and those that are in doubt."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.reading.profiles import Profile
from rbi_sim.reading.units import UnitSystem
from rbi_sim.scenario.drafting.sheets import Sheet


@dataclass(frozen=True)
class Doubt:
    """`choices` has our columns, the likeliest first. With `needed` off, it can be let be."""

    why: str
    choices: tuple[str, ...]
    needed: bool = True


@dataclass
class ColumnMap:
    """`chosen` has the columns that give each of ours. Several are joined, or are spots."""

    sheet: Sheet
    system: UnitSystem | None
    today: int
    chosen: dict[str, list[Profile]] = field(default_factory=dict)
    doubts: dict[Profile, Doubt] = field(default_factory=dict)
    # Columns that look as if they matter, each with the reason that it does not.
    passed: dict[Profile, str] = field(default_factory=dict)
    # By column of ours, the user's words and what each stands for.
    words: dict[str, dict[str, str]] = field(default_factory=dict)

    @property
    def free(self) -> list[Profile]:
        """The columns with cells in them that have been neither mapped nor asked about."""
        taken = {column for columns in self.chosen.values() for column in columns}
        taken |= {*self.doubts, *self.passed}
        return [column for column in self.sheet.columns if column not in taken and column.distinct]

    def one(self, name: str) -> Profile | None:
        return next(iter(self.chosen.get(name, ())), None)

    def of(self, *names: str) -> list[Profile]:
        return [column for name in names for column in self.chosen.get(name, ())]

    def ask(self, column: Profile, why: str, *choices: str) -> None:
        self.chosen = {name: own for name, own in self.chosen.items() if own != [column]}
        self.doubts[column] = Doubt(why, choices)

    def groups(self, columns: Sequence[Profile]) -> Array:
        """For each row, a number that it shares with the rows that agree in all those columns."""
        size = len(self.sheet.columns[0].cells)
        keys = ["\0".join(cells) for cells in zip(*(c.texts for c in columns), strict=True)]
        return np.asarray(pd.factorize(np.array(keys or [""] * size, dtype=object))[0])

    def count(self, columns: Sequence[Profile]) -> int:
        """How many different rows those columns make."""
        return int(self.groups(columns).max(initial=-1)) + 1


def share(columns: Iterable[Profile], test: Callable[[str], object]) -> float:
    """Of the rows with a cell in any of the columns, the share whose joined text passes a test."""
    texts = [" ".join(cells).strip() for cells in zip(*(c.texts for c in columns), strict=True)]
    passes = {text: bool(test(text)) for text in set(texts) if text}
    return sum(passes.get(text, False) for text in texts) / max(sum(map(bool, texts)), 1)
