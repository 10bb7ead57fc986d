"""Result tables in the scenario's units, and as CSV."""

import codecs
import shutil
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from rbi_sim.scenario.cells import guard_formula
from rbi_sim.scenario.units import QUANTITIES, UnitSystem, from_internal

_COLUMNS_BY_QUANTITY = {
    "length": "expected_thickness measured_thickness depth",
    "rate": "corrosion_rate long_term_rate short_term_rate growth_rate",
    "years": "remaining_life linear_life fixed_rate_life",
    "pressure": "failure_pressure",
    "per_year": "pof",
    "area_risk": "area_risk",
    "money_rate": "financial_risk",
    "hours": "hours",
}
QUANTITY_OF = {
    name: quantity for quantity, names in _COLUMNS_BY_QUANTITY.items() for name in names.split()
}


def for_output(table: pd.DataFrame, system: UnitSystem) -> pd.DataFrame:
    """The table with its values converted, and each unit in its header.

    `table.attrs["quantities"]` names the quantity of any column that varies with the scenario.
    """
    quantities, columns = QUANTITY_OF | table.attrs.get("quantities", {}), {}
    for name in table.columns:
        if quantity := quantities.get(name):
            unit = QUANTITIES[quantity].unit(system)
            columns[f"{name} [{unit}]"] = from_internal(table[name], unit, quantity)
        else:
            columns[name] = table[name]
    return pd.DataFrame(columns)


def is_text(column: pd.Series) -> bool:
    return bool(column.dtype.kind in "OU" or pd.api.types.is_string_dtype(column))


def write_csv(path: Path, parts: Iterable[pd.DataFrame], system: UnitSystem) -> None:
    """Write the parts of one table. Text that Excel would run as a formula gets a leading quote."""
    plain = True
    with path.open("w", encoding="utf-8", newline="") as file:
        for number, part in enumerate(parts):
            table = for_output(part, system)
            for name in table.columns:
                if is_text(table[name]):
                    codes, words = pd.factorize(table[name])
                    table[name] = np.array(
                        [*(guard_formula(str(word)) for word in words), ""], dtype=object
                    )[codes]
                elif table[name].dtype.kind == "M":
                    dates = table[name].to_numpy().astype("datetime64[D]")
                    table[name] = np.where(np.isnat(dates), "", dates.astype(str))
                elif table[name].dtype.kind == "b":
                    table[name] = np.where(table[name], "yes", "no")
            text = table.to_csv(index=False, header=number == 0, lineterminator="\r\n")
            plain &= text.isascii()
            file.write(text)
    if not plain:
        _add_byte_order_mark(path)


def _add_byte_order_mark(path: Path) -> None:
    """Without it, Excel reads UTF-8 in the local code page."""
    bare = path.rename(path.with_suffix(".bare"))
    with bare.open("rb") as source, path.open("wb") as target:
        target.write(codecs.BOM_UTF8)
        shutil.copyfileobj(source, target)
    bare.unlink()
