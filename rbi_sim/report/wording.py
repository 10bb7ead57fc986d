"""Values and codes as a reader sees them, in the terminal and on the page alike."""

import math
import re
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from rbi_sim.damage.registry import MECHANISMS

STATUS_WORDS = {
    "cannot_hold": "Cannot be held",
    "deferred": "Deferred",
    "not_held": "Not held by this plan",
    "overdue": "Overdue",
    "planned": "Planned",
    "no_action": "Needs nothing",
    "not_checked": "Not checked",
}


def mechanism_title(name: str) -> str:
    return MECHANISMS[name].title if name in MECHANISMS else name


def describe_work(row: Mapping[Hashable, Any]) -> str:
    if row["action"] != "inspect":
        words = {"dig": f"dig joint {row['joint']}", "ili": "in-line inspection"}
        return words.get(row["action"], str(row["action"]).replace("_", " "))
    return f"grade {row['effectiveness']} inspection for {row['mechanism']}".removesuffix(" for ")


def figure(value: Any) -> str:
    """Three significant digits, or a whole number with separators."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if value is None or pd.isna(value):
        return ""
    if isinstance(value, pd.Timestamp):
        return str(value.date())
    if math.isinf(value):
        return "no limit"
    if abs(value) >= 100 and abs(value) < 1e15:
        return f"{value:,.0f}"
    return re.sub(r"e([+-])0*", r"e\1", f"{value:.2e}" if 0 < abs(value) < 0.01 else f"{value:.3g}")


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def printable(text: str) -> str:
    """Users' text may hold control characters, which a terminal would obey."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def clipped(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def unit_label(unit: str) -> str:
    return unit.replace("m2", "m²").replace("ft2", "ft²")


def with_unknown_costs(table: pd.DataFrame) -> pd.DataFrame:
    """An empty cost could be read as none, so it is said to be unknown."""
    money = [
        name
        for name in table.columns
        if name.endswith(("_cost", "_loss")) and table[name].isna().any()
    ]
    return table.assign(**{name: table[name].map(figure).replace("", "unknown") for name in money})


def money(amount: float, currency: str | None) -> str:
    return f"{amount:,.0f} {currency or ''}".strip()
