"""The services that can be estimated, and the estimate for a row that has several."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rbi_sim.constants import MM_PER_MIL, Array
from rbi_sim.corrosion.conditions import Conditions, Estimate
from rbi_sim.corrosion.services import (
    acid_sour_water,
    alkaline_sour_water,
    amine,
    co2,
    cooling_water,
    h2s_h2,
    hcl,
    hf,
    oxidation,
    soil,
    sulfidic_naphthenic,
    sulfuric,
    tank_bottom,
)
from rbi_sim.formulas.long_tables import LongTables
from rbi_sim.formulas.worksheet import Record, Worksheet

SERVICES: dict[str, Callable[[Conditions], Estimate]] = {
    "hcl": hcl.estimate,
    "sulfidic_naphthenic": sulfidic_naphthenic.estimate,
    "h2s_h2": h2s_h2.estimate,
    "sulfuric": sulfuric.estimate,
    "hf": hf.estimate,
    "alkaline_sour_water": alkaline_sour_water.estimate,
    "amine": amine.estimate,
    "oxidation": oxidation.estimate,
    "acid_sour_water": acid_sour_water.estimate,
    "cooling_water": cooling_water.estimate,
    "soil": soil.estimate,
    "co2": co2.estimate,
    "tank_bottom": tank_bottom.estimate,
}
SEPARATOR = "; "


@dataclass(frozen=True)
class Estimates:
    by_service: dict[str, Array]  # in mm/yr; NaN where it gives no rate
    records: dict[str, Record]
    rate: Array  # the highest
    local: Array  # whether any is
    cause: Array  # of the highest
    failed: Array  # whether a service that applies gives no rate


def estimate_rates(sheet: Worksheet, tables: LongTables) -> Estimates:
    count = len(sheet.scope)
    codes, lists = pd.factorize(sheet.columns["corrosion_service"])
    rate, cause = np.full(count, np.nan), np.full(count, "", dtype=object)
    local, failed = np.zeros((2, count), dtype=bool)
    by_service, records = {}, {}
    for name, service in SERVICES.items():
        rows = np.array([name in text.split(SEPARATOR) for text in lists], dtype=bool)[codes]
        if not (rows := rows & sheet.scope).any():
            continue
        records[name] = Record(steps=None if sheet.record.steps is None else [])
        own = Conditions(
            sheet.columns, sheet.default_values, sheet.standard, rows, records[name], tables
        )
        # Rows out of scope are computed too, from empty cells, and then ignored.
        with np.errstate(all="ignore"):
            found = service(own)
        unlisted = np.isnan(found.mpy) & ~own.lacking
        found.sheet.refuse(unlisted, "corrosion_service", "its table has no row for these inputs")
        gives = found.sheet.scope & ~own.lacking
        by_service[name] = np.where(gives, found.mpy * MM_PER_MIL, np.nan)
        cause = np.where(gives & ~(rate >= by_service[name]), found.cause, cause)
        rate = np.fmax(rate, by_service[name])
        local |= gives & found.local
        failed |= own.lacking
    return Estimates(by_service, records, rate, local, cause, failed)
