"""How a column is declared. Checking, the template and the input reference all read this."""

import math
import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from rbi_sim.constants import Array


class Kind(StrEnum):
    TEXT = "text"
    NUMBER = "number"
    DATE = "date"
    FLAG = "yes or no"
    CHOICE = "choice"
    PROFILE = "temperature profile"
    RANGE = "number or range"
    CLOCK = "clock position"


@dataclass(frozen=True)
class Column:
    """One input column. Ranges and defaults are in the units used inside.

    A number outside `possible` is always refused. One outside `usual` suggests the wrong unit,
    and is accepted only if its own cell states the unit.
    """

    name: str
    kind: Kind
    help: str
    quantity: str = ""
    required: bool = False
    default: float | str | None = None
    possible: tuple[float, float] = (0.0, math.inf)
    usual: tuple[float, float] = (-math.inf, math.inf)
    # For text, that the names are usually whole numbers, so 10.0 is the name 10.
    whole: bool = False
    options: tuple[str, ...] = ()
    synonyms: Mapping[str, str] = field(default_factory=dict)
    aliases: tuple[str, ...] = ()
    # Names that count only where no other header gives the column. Saved files may have both.
    last_resorts: tuple[str, ...] = ()
    # Columns that follow one pattern are documented once, under the pattern.
    family: str = ""
    # A column that files could hold before it had a meaning. What cannot be used of it is a
    # warning, so that those files still load.
    lenient: bool = False
    # Whether an alias is surer than its name, as "CML" is than "Location".
    aliases_first: bool = False
    # Words that could be several options, each with those options.
    ambiguous: Mapping[str, str] = field(default_factory=dict)
    # For text, whether a value is one that the product can use.
    knows: Callable[[str], object] | None = None
    # The column whose `[values]` apply, if not its own.
    words_of: str = ""
    # Whether a cell may say that the measurement was not made, which leaves it empty.
    may_be_missed: bool = False
    # Words that are accepted, each with a warning.
    cautions: Mapping[str, str] = field(default_factory=dict)
    # A word in a header that states its unit, as DN does for a pipe size.
    unit_words: Mapping[str, str] = field(default_factory=dict)
    # Reads a cell's text, given its header's unit. For a choice, it gets the unknown words.
    parse: Callable[[str, str], float | str | None] | None = None

    @cached_property
    def spellings(self) -> dict[str, str]:
        """Each accepted way to write an option, folded, with the option that it means."""
        known = {fold(option): option for option in self.options}
        for option, names in self.synonyms.items():
            known.update({fold(name): option for name in names.split(",")})
        return known

    def could_be(self, word: str) -> list[str]:
        """The options that an ambiguous word could stand for."""
        for words, options in self.ambiguous.items():
            if fold(word) in map(fold, words.split(",")):
                return options.split(",")
        return []

    def empty(self, rows: int) -> Array:
        numeric = self.kind in (Kind.NUMBER, Kind.DATE, Kind.FLAG, Kind.CLOCK)
        return np.broadcast_to(np.array(np.nan) if numeric else np.array("", dtype=object), rows)


# The smallest value that counts as more than zero in a range.
POSITIVE = 1e-30


@lru_cache(maxsize=2**14)
def fold(text: str) -> str:
    """A name without case, spacing or punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def _column(name: str, kind: Kind, help: str, aliases: str = "", **more: Any) -> Column:
    return Column(name, kind, help, aliases=tuple(filter(None, aliases.split(", "))), **more)


def text(name: str, help: str, **more: Any) -> Column:
    return _column(name, Kind.TEXT, help, **more)


def number(name: str, quantity: str, help: str, **more: Any) -> Column:
    return _column(name, Kind.NUMBER, help, quantity=quantity, **more)


def day(name: str, help: str, **more: Any) -> Column:
    return _column(name, Kind.DATE, help, **more)


def flag(name: str, help: str, **more: Any) -> Column:
    return _column(name, Kind.FLAG, help, **more)


def choice(name: str, options: Sequence[str] | str, help: str, **more: Any) -> Column:
    listed = tuple(options.split() if isinstance(options, str) else options)
    return _column(name, Kind.CHOICE, help, options=listed, **more)
