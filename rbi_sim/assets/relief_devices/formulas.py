"""The curves of a relief device, what tests do to them, and what a failure leads to."""

from collections.abc import Mapping

import numpy as np

from rbi_sim.assets.weibull import failed_by, lives_until
from rbi_sim.constants import Array, Numbers
from rbi_sim.formulas.long_tables import column_at, positions, tables_of

TABLES = tables_of(__package__)
# Past this weight a worse record would end with a longer life. The limit is our own.
_MOST_PASS_WEIGHT = 0.3
_GENERIC_FREQUENCY = 3.06e-5


def tabled_curve(curve: str, device_type: Array, severity: Array) -> tuple[Array, Array]:
    """β, and η in years, of the "open" or the "leak" curve (Tables 6.5 and 6.14)."""
    table = TABLES["weibull"]
    row = positions(device_type + severity, table["device_type"] + table["severity"])
    return column_at(table, f"{curve}_shape", row), column_at(table, f"{curve}_life", row)


def adjustments(curve: str, conditions: Mapping[str, Array]) -> dict[str, Array]:
    """By condition, the factor on a curve's η: 1 where the condition's mask is false."""
    table = TABLES["adjustments"]
    factors = zip(table["condition"], table[f"{curve}_factor"], strict=True)
    return {name: np.where(conditions[name], factor, 1.0) for name, factor in factors}


def life_after_test(life: Array, shape: Array, age: Array, grade: Array, failed: Array) -> Array:
    """η after one result, with `life` and `age` in years.

    pass  w = min(0.2·t/η, 0.3)   P' = (1 − w)·P + w·(1 − c_pass)·(1 − P)
    fail  w = w_fail              P' = (1 − w)·P + w·(c_fail·P + (1 − c_pass)·(1 − P))

    A pass never shortens η, and earns nothing at grade D or E. A fail never lengthens it, and
    counts as at least a year old and at least grade C.

    >>> one = np.ones(1)
    >>> life_after_test(13.2 * one, 1.8 * one, 5 * one, np.array(["A"]), one == 1).round(2)
    array([10.37])
    """
    table = TABLES["tests"]
    graded = positions(grade, table["effectiveness"])
    row = np.where(graded < 0, len(table) - 1, graded)
    c_pass, c_fail, w_fail = (
        column_at(table, name, row)
        for name in ("pass_confidence", "fail_confidence", "fail_weight")
    )
    years = np.maximum(age, np.where(failed, 1.0, 1e-9))
    prior = failed_by(years, life, shape)
    weight = np.where(failed, w_fail, np.minimum(0.2 * years / life, _MOST_PASS_WEIGHT))
    seen = (1 - c_pass) * (1 - prior) + np.where(failed, c_fail * prior, 0.0)
    with np.errstate(divide="ignore"):
        implied = years / lives_until((1 - weight) * prior + weight * seen, shape)
    passed = np.where(graded < 0, life, np.maximum(life, implied))
    return np.where(failed, np.minimum(life, implied), passed)


def overpressure_factor(overpressure: Numbers, set_pressure: Numbers) -> Array:
    """The share of stuck devices that stay shut at a higher pressure. Both are in one unit.

    >>> round(float(overpressure_factor(500, 250)), 4)
    0.7926
    """
    return np.asarray(np.clip(1 - (overpressure / set_pressure - 1.3) / 3.375, 0.2, 1))


def loss_per_df(pressure: Numbers, mawp: Numbers, design_margin: Numbers) -> Array:
    """The chance that a component of DF 1 fails at a pressure, in the unit of `mawp`.

    It runs from the generic frequency at MAWP to 1 at burst, which is `design_margin` times MAWP.

    >>> [float(loss_per_df(pressure, 100, 4)) for pressure in (50, 400)]
    [3.06e-05, 1.0]
    """
    ratio = np.clip(pressure / mawp, 1, design_margin)
    return np.asarray(_GENERIC_FREQUENCY ** ((design_margin - ratio) / (design_margin - 1)))


def days_to_notice(inlet_size: Array, discharge: Array) -> Array:
    """How long a mild leak lasts (Table 6.16). The size is NPS."""
    table = TABLES["leak_days"]
    row = np.searchsorted(table["inlet_up_to"].to_numpy()[:-1], np.nan_to_num(inlet_size).round(6))
    seen, unseen = (column_at(table, name, row) for name in ("to_atmosphere", "otherwise"))
    return np.where(discharge == "atmosphere", seen, unseen)


def fluid_lost(capacity: Array, days: Array, discharge: Array) -> Array:
    """The mean kg lost in one leak, from the capacity in kg/h.

    Nine leaks in ten pass 1 % of it until they are noticed. The tenth passes 25 % for half an hour.
    """
    table = TABLES["discharge"]
    lost = column_at(table, "lost", positions(discharge, table["discharge"]))
    return np.asarray(lost * capacity * (0.9 * 0.01 * 24 * days + 0.1 * 0.25 * 0.5))
