"""Planned work, in words and as a table."""

import numpy as np
import pandas as pd

from rbi_sim.reading.units import UnitSystem
from rbi_sim.report.sections.blocks import Table, table_of
from rbi_sim.report.wording import mechanism_title

_ACTION_WORDS = {"ili": "In-line inspection", "dig": "Dig joint"}


def worded(work: pd.DataFrame) -> pd.DataFrame:
    """Actions with a column `work` that says in words what each is."""
    words = list(
        map(_in_words, work["action"], work["effectiveness"], work["mechanism"], work["joint"])
    )
    return work.assign(work=pd.Series(words, index=work.index, dtype=object))


def _in_words(action: str, grade: str, mechanism: str, joint: str) -> str:
    if action == "inspect":
        return f"Grade {grade}: {mechanism_title(mechanism) or 'inspection'}"
    words = f"{_ACTION_WORDS.get(action, action.replace('_', ' ').capitalize())} {joint}".strip()
    return f"{words}, grade {grade}" if grade else words


def work_table(work: pd.DataFrame, system: UnitSystem) -> Table:
    return table_of(worded(work), "component unit date work status cost reason", system, "plan.csv")


def occasions(work: pd.DataFrame) -> "pd.Series[str]":
    """Each job's kind of date. That of a dig or an ILI is a deadline, and no campaign."""
    on_line, in_stop = work["action"].isin(list(_ACTION_WORDS)), work["turnaround"].astype(bool)
    kinds = np.select([on_line, in_stop], ["pipeline", "turnaround"], "campaign")
    return pd.Series(kinds, index=work.index)
