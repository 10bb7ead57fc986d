"""Names that differ only in case, spacing or the kind of dash, and so are probably one."""

import re
import unicodedata

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.problems import Messages
from rbi_sim.reading.table import Table
from rbi_sim.scenario.settings.schema import Settings

_GAP = r"[\s_\-\u2010-\u2015\u2212]+"
# A gap between digits counts: V-1-1 is not V-11.
_BETWEEN_DIGITS, _ANY_GAP = re.compile(rf"(?<=\d){_GAP}(?=\d)"), re.compile(_GAP)


def _plain(name: str) -> str:
    folded = unicodedata.normalize("NFKC", name).casefold()
    return _ANY_GAP.sub("", _BETWEEN_DIGITS.sub("\0", folded))


def _twins(names: Array) -> list[str]:
    distinct = pd.Series(pd.unique(names[names != ""]), dtype=object)
    plain = distinct.map(_plain)
    return distinct[plain[plain.duplicated(keep=False)].sort_values(kind="stable").index].tolist()


def warn_of_twins(components: Table, messages: Messages) -> None:
    for column in ("component", "equipment"):
        if twins := _twins(components[column]):
            messages.warn(
                f"some {column} tags differ only in case, spacing or dashes, and are kept apart. "
                "If they are the same thing, spell them alike",
                twins,
            )


def with_one_spelling_of_units(
    settings: Settings, components: Table, messages: Messages
) -> Settings:
    """Gives each process unit its first spelling, in the table and in the settings returned."""
    codes, typed = pd.factorize(components["unit"])
    written = [*typed, *(stop.unit for stop in settings.turnarounds if stop.unit)]
    first = {_plain(name): name for name in reversed(written)}
    if twins := _twins(np.array(written, dtype=object)):
        messages.assume("units whose names differ only in case or spacing are taken as one", twins)
        components.values["unit"] = np.array([first[_plain(n)] for n in typed], dtype=object)[codes]
    turnarounds = tuple(
        stop.model_copy(update={"unit": first[_plain(stop.unit)]}) if stop.unit else stop
        for stop in settings.turnarounds
    )
    return settings.model_copy(update={"turnarounds": turnarounds})
