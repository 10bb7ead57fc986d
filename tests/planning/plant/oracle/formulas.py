"""The standard's damage factors, and the targets that they are held against."""

from functools import cache, reduce
from math import inf

import numpy as np
from scipy.special import ndtr

from tests.planning.plant.oracle.problem import ALLOWABLE_STRESS, EXTERNAL
from tests.reference import VESSEL_LOAD, posterior

MULTIPLES = (1, 2, 4)
DRUM_FREQUENCY = 3.06e-5

# Tables 2.C.1.2 and 2.D.1.2.
SEVERITY = {
    mechanism: dict(zip(("low", "medium", "high"), indices, strict=True))
    for mechanism, indices in {
        "amine": (10, 100, 1000),
        "caustic": (50, 500, 5000),
        "clscc": (50, 500, 5000),
        "pascc": (50, 500, 5000),
        "ssc": (1, 10, 100),
        "external_clscc": (1, 10, 50),
        "cui_clscc": (1, 10, 50),
    }.items()
}
# Table 2.C.1.3: D, C, B and A for one inspection, then for two, and so on to six.
BASE = {
    1: "1 1 1 1  1 1 1 1  1 1 1 1  1 1 1 1  1 1 1 1  1 1 1 1",
    10: "8 3 1 1  6 2 1 1  4 1 1 1  2 1 1 1  1 1 1 1  1 1 1 1",
    50: "40 17 5 3  30 10 2 1  20 5 1 1  10 2 1 1  5 1 1 1  1 1 1 1",
    100: "80 33 10 5  60 20 4 1  40 10 2 1  20 5 1 1  10 2 1 1  5 1 1 1",
    500: "400 170 50 25  300 100 20 5  200 50 8 1  100 25 2 1  50 10 1 1  25 5 1 1",
    1000: "800 330 100 50  600 200 40 10  400 100 16 2  200 50 5 1  100 25 2 1  50 10 1 1",
    5000: "4000 1670 500 250  3000 1000 250 50  2000 500 80 10  1000 250 25 2  500 125 5 1  "
    "250 50 2 1",
}


@cache
def base_df(severity, grades):
    """The lowest reading over the grades performed, each combined with the lower ones."""
    readings, count = [severity], 0
    for column, grade in enumerate("DCBA"):
        count = count // 2 + grades.count(grade)
        if grade in grades:
            readings.append(int(BASE[severity].split()[4 * (min(count, 6) - 1) + column]))
    return min(readings)


def cracking_df(mechanism, susceptibility, grades, age):
    base = base_df(SEVERITY[mechanism][susceptibility], grades)
    power = 0 if mechanism == "pascc" else 1.1
    return np.minimum(base * np.maximum(age, 1) ** power, 5000)


def state_dfs(part, wall, loss):
    """The DF if the true loss from a wall is 1, 2 or 4 times that expected: one row for each.

    The loss grows along its last axis.
    """
    load = VESSEL_LOAD
    if part.minimum:
        load = ALLOWABLE_STRESS * part.minimum / ((245 + 470) / 2 * 1.1)
    lost, ratio = np.multiply.outer(MULTIPLES, loss / wall), load / wall
    spread = np.sqrt((0.2 * lost) ** 2 + (0.2 * (1 - lost)) ** 2 + (0.05 * ratio) ** 2)
    return ndtr(np.maximum.accumulate((lost + ratio - 1) / spread, axis=-1)) / 1.56e-4


def wall_df(part, mechanism, grades, states):
    weights = posterior(part.confidence, grades)
    return floored(mechanism, sum(p * df for p, df in zip(weights, states, strict=True)))


def floored(mechanism, df):
    return np.maximum(df, 0.1) if mechanism == "thinning" else df


def total_df(part, dfs):
    """`dfs` holds an array for each mechanism. They need only broadcast together."""
    thinning = dfs.get("thinning", 0)
    outside = [m for m in dfs if m in EXTERNAL]
    inside = [m for m in dfs if m in part.susceptibilities and m not in EXTERNAL]
    external = reduce(np.maximum, [dfs[m] for m in outside], 0)
    cracking = reduce(np.maximum, [dfs[m] for m in inside], 0)
    return both_faces(part, thinning, external) + cracking + part.fixed_df


def both_faces(part, inside, outside):
    """Damage to the two surfaces adds, unless both are local and so unlikely to meet."""
    both_local = part.local_thinning and "external_corrosion" not in part.rates
    return np.maximum(inside, outside) if both_local else inside + outside


def measures_per_df(site, part):
    pof = DRUM_FREQUENCY * site.management_factor
    return {
        "df": 1,
        "pof": pof,
        "area_risk": pof * part.cof_area,
        "financial_risk": pof * part.cof_financial,
    }


def df_limit(site, part):
    return min(df_limits(site, part), default=inf)


def df_limits(site, part):
    """The total DF above which each DF, POF or risk target is crossed."""
    per_df = measures_per_df(site, part)
    return [part.targets[name] / per_df[name] for name in per_df if name in part.targets]


def inspectable_df(part, dfs, unrepaired):
    """The total without the damage that earns no credit, such as cracks while `unrepaired`."""
    if part.cracked:
        dfs = dfs | {part.cracked.mechanism: dfs[part.cracked.mechanism] * ~unrepaired}
    return total_df(part, dfs) - part.fixed_df


def misses(site, part, dfs, unrepaired=np.False_):
    """How many are missed on each day: each DF target, and the tightest by the inspectable damage
    as a whole and by each mechanism. Unrepaired cracks count twice.
    """
    total, limit = total_df(part, dfs), df_limit(site, part)
    missed = sum(1 * (total > each) for each in df_limits(site, part))
    missed = missed + (inspectable_df(part, dfs, unrepaired) > limit)
    if part.cracked:
        missed = missed + ((dfs[part.cracked.mechanism] > limit) & unrepaired)
    return missed + sum(1 * (df > limit) for df in dfs.values())
