"""From the DF of each mechanism to the total, the POF and the matrix category (Section 3)."""

from collections.abc import Mapping, Sequence
from functools import reduce

import numpy as np

from rbi_sim.constants import Array, Numbers
from rbi_sim.damage.mechanism import Group
from rbi_sim.damage.registry import MECHANISMS
from rbi_sim.damage.standard import published
from rbi_sim.formulas.tables import ROUNDING_SLACK, Standard


def group_df(dfs: Mapping[str, Array], group: Group) -> Numbers:
    """The governing DF of a group, from the DFs of the mechanisms present (2.6 to 2.8)."""
    members: dict[str, Numbers] = {n: df for n, df in dfs.items() if MECHANISMS[n].group is group}
    if group is Group.BRITTLE:
        summed = [members.pop(name, 0.0) for name in ("brittle_fracture", "temper_embrittlement")]
        members["sum"] = np.add(*(np.where(np.greater(df, 1), df, 0.0) for df in summed))
    return reduce(np.maximum, members.values()) if members else 0.0


def total_df(
    dfs: Mapping[str, Array], thinning_is_local: Array, atmospheric_is_local: Array
) -> Array:
    """The total DF (Equations 2.2 and 2.3).

    Thinning and external damage add unless both are local, when the larger counts. Atmospheric
    corrosion is the only external mechanism that can be general.

    >>> dfs = {"thinning": np.array(30.0), "cui": np.array(20.0), "ssc": np.array(5.0)}
    >>> [float(total_df(dfs, np.array(local), np.array(False))) for local in (False, True)]
    [55.0, 35.0]
    """
    general = np.where(atmospheric_is_local, 0.0, dfs.get("external_corrosion", 0.0))
    wall = wall_df(
        group_df(dfs, Group.THINNING), group_df(dfs, Group.EXTERNAL), general, thinning_is_local
    )
    others = (Group.CRACKING, Group.HTHA, Group.BRITTLE, Group.FATIGUE)
    return np.asarray(wall + sum(group_df(dfs, group) for group in others))


def wall_df(
    thinning: Numbers, external: Numbers, general_external: Numbers, thinning_is_local: Numbers
) -> Numbers:
    """The first term of the total, given the governing external DF and the general one.

    The search compiles this.
    """
    added = general_external * thinning_is_local + external * (1 - thinning_is_local)
    df: Numbers = np.maximum(thinning + added, external)
    return df


def management_factor(score: float, standard: Standard | None = None) -> float:
    """F_MS = 2.38·exp(−0.012·score), for a score out of 100 (Equation 2.9).

    >>> round(management_factor(72), 3)
    1.003
    """
    constant = (standard or published()).constant
    return float(constant("management_scale") * np.exp(-constant("management_decay") * score))


def management_score(sections: Mapping[str, float], standard: Standard | None = None) -> float:
    """The weighted score of the six sections of Table 3.3, each out of 100 (Equation 2.10)."""
    table = (standard or published())["management_weight"]
    return sum(float(table.lookup(section)) * sections[section] for section in table.rows)


def category(values: Array, bounds: Sequence[float]) -> Array:
    """The matrix category, 1 to 5. A value on a bound takes the more severe one.

    >>> category(np.array([0.5, 10, 5000]), [1, 10, 100, 1000])
    array([1, 3, 5])
    """
    return np.asarray(np.searchsorted(bounds, values * (1 + ROUNDING_SLACK), side="right") + 1)
