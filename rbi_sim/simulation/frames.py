"""Result tables that hold rows for both a plant and pipelines."""

from collections.abc import Sequence
from typing import Any

import pandas as pd


def like(template: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    """A table with the template's columns. Those that it lacks are empty, in their own way."""
    blanks = {"O": "", "U": "", "b": False, "M": pd.NaT}
    missing: dict[str, Any] = {
        name: blanks.get(template[name].dtype.kind, float("nan"))
        for name in template.columns
        if name not in table
    }
    return table.assign(**missing)[list(template.columns)]


def stacked(first: pd.DataFrame, others: Sequence[pd.DataFrame]) -> pd.DataFrame:
    parts = [table for table in (first, *(like(first, table) for table in others)) if len(table)]
    return pd.concat(parts or [first], ignore_index=True)
