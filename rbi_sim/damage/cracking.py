"""From a susceptibility and an inspection history to a cracking DF (Annex 2.C)."""

from collections.abc import Callable
from functools import cache, reduce

import numpy as np

from rbi_sim.constants import Array, Numbers
from rbi_sim.damage.mechanism import Cracking, Group, Mechanism
from rbi_sim.damage.standard import GRADES, published
from rbi_sim.formulas.tables import LEVELS, Standard
from rbi_sim.formulas.worksheet import Worksheet

MOST_CREDITED = 6

# A rule gives the rows that it could assess from process data, and their susceptibility.
Rule = Callable[[Worksheet], tuple[Array, Array]]


def severity_index(mechanism: str, level: Array, standard: Standard | None = None) -> Array:
    """S_VI for a susceptibility of 0 (none) to 3 (high) (Tables 2.C.1.2 and 2.D.1.2)."""
    table = (standard or published())["severity_index"]
    return np.asarray(table.values[table.row(mechanism), level])


def equivalent_counts(counts: Array) -> Array:
    """How many inspections of each grade the history is worth (3.4.3).

    The last axis counts A, B, C and D. Two of a grade make one of the next and remainders drop,
    but nothing is raised to a grade that was never performed: that grade stays 0.

    >>> equivalent_counts(np.array([1, 2, 1, 0]))
    array([2, 2, 1, 0])
    """
    worth = np.array(counts, dtype=int)
    for grade in (2, 1, 0):
        worth[..., grade] += worth[..., grade + 1] // 2
    return np.where(counts > 0, np.minimum(worth, MOST_CREDITED), 0)


def base_df(severity: Array, counts: Array, standard: Standard | None = None) -> Array:
    """The base DF of Table 2.C.1.3, for counts of A, B, C and D on the last axis.

    The standard reads the table at the highest grade performed. In a few places a lower grade
    alone reads lower, so that one more inspection would raise the DF. The lowest reading is kept.

    >>> float(base_df(np.array(500), np.array([1, 2, 1, 0])))
    5.0
    """
    table = (standard or published())["cracking_base"]
    severities, columns = _layout(table.rows, table.columns)
    row, worth = np.searchsorted(severities, severity), equivalent_counts(counts)
    readings = (table.values[row, own[worth[..., grade]]] for grade, own in enumerate(columns))
    return np.asarray(reduce(np.minimum, readings))


@cache
def _layout(rows: tuple[str, ...], columns: tuple[str, ...]) -> tuple[Array, Array]:
    """Table 2.C.1.3's severity indices, and its column for each grade and count."""
    by_count = [
        [columns.index(f"{n}{grade}" if n else "E") for n in range(MOST_CREDITED + 1)]
        for grade in GRADES
    ]
    return np.array(rows, dtype=float), np.array(by_count)


def escalated_df(
    base: Numbers,
    age: Numbers,
    monitoring: Numbers = 1.0,
    exponent: Numbers | None = None,
    standard: Standard | None = None,
) -> Array:
    """DF = min(base · max(age, 1)^1.1 / F_OM, 5000), with the age in years (Equation 2.C.1).

    >>> round(float(escalated_df(500, 6)), 2)
    3588.69
    """
    standard = standard or published()
    exponent = standard.constant("cracking_exponent") if exponent is None else exponent
    return np.asarray(aged_df(base, age, monitoring, exponent, standard.constant("cracking_cap")))


def aged_df(
    base: Numbers, age: Numbers, monitoring: Numbers, exponent: Numbers, cap: float
) -> Numbers:
    """Equation 2.C.1 itself. The search compiles this."""
    df: Numbers = np.minimum(base * np.maximum(age, 1.0) ** exponent / monitoring, cap)
    return df


def parameters(sheet: Worksheet, name: str, rule: Rule | None) -> Cracking:
    """An assigned susceptibility where there is one, and what `rule` makes of the other rows."""
    column = f"{name}_susceptibility"
    assigned = sheet.where(sheet.given(column))
    words = assigned.peek(column)
    level = np.select([words == word for word in LEVELS], list(range(len(LEVELS))))
    assigned.show_level("Susceptibility", level, "assigned")
    active = assigned.scope
    if rule is not None:
        derived, derived_level = rule(sheet.where(~active))
        level = np.where(derived, derived_level, level)
        active = active | derived
    return Cracking(
        active=active,
        level=np.where(active, level, 0),
        monitoring=np.ones(active.shape),
        exponent=sheet.standard.constant("cracking_exponent"),
        barrier_date=np.zeros(active.shape),
        barrier_life=np.zeros(active.shape),
    )


def _other(sheet: Worksheet) -> Cracking:
    return parameters(sheet, "other_scc", None)


OTHER_SCC = Mechanism("other_scc", "Other stress corrosion cracking", Group.CRACKING, _other)
