"""Result tables in the scenario's units, and as CSV."""

import codecs
import shutil
from collections.abc import Callable, Iterable
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from rbi_sim.reading.cells import guard_formula
from rbi_sim.reading.units import QUANTITIES, UnitSystem, from_internal

Parts = Callable[[], Iterable[pd.DataFrame]]
_COLUMNS_BY_QUANTITY = {
    "length": "thickness min_thickness expected_reading wall_to_restore expected_thickness "
    "measured_thickness wall_thickness length depth depth_p5 depth_p50 depth_p90 depth_p95 "
    "limit_depth linear_depth fixed_rate_depth predicted_depth prediction_error metal_loss "
    "linear_prediction_error prediction_bias prediction_rms linear_prediction_rms bias scatter "
    "hole_diameter bias_used error_used tool_depth field_depth tolerance",
    "distance": "distance offset odometer axial_residual largest_drift weld_residual_median "
    "weld_residual_p95 feature_residual_median",
    "rate": "corrosion_rate estimated_rate long_term_rate short_term_rate growth_rate length_rate",
    "years": (
        "remaining_life linear_life fixed_rate_life life_p5 life_p50 life_p95 shortest_life "
        "fatigue_life expected_life"
    ),
    "pressure": "failure_pressure interim_pressure range_from range_to",
    "per_year": "pof peak_pof target_pof",
    "area_risk": "area_risk",
    "money_rate": "financial_risk",
    "injury_rate": "safety_risk",
    "area": "cof_area damage_area injury_area fire_damage_area fire_injury_area toxic_area "
    "splash_area",
    "mass": "available_mass released_mass",
    "mass_rate": "release_rate reduced_rate",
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


def write_csv(path: Path, parts: Parts, system: UnitSystem) -> None:
    """Write the parts of one table. Text that Excel would run as a formula gets a leading quote."""
    plain = True
    with path.open("w", encoding="utf-8", newline="") as file:
        for number, part in enumerate(parts()):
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


def write_parquet(path: Path, parts: Parts, system: UnitSystem) -> None:
    import pyarrow as pa
    from pyarrow import parquet

    tables = (
        pa.Table.from_pandas(for_output(part, system), preserve_index=False) for part in parts()
    )
    first = next(tables)
    with parquet.ParquetWriter(path, first.schema) as writer:
        for table in chain([first], tables):
            writer.write_table(table.cast(first.schema))


def _add_byte_order_mark(path: Path) -> None:
    """Without it, Excel reads UTF-8 in the local code page."""
    bare = path.rename(path.with_suffix(".bare"))
    with bare.open("rb") as source, path.open("wb") as target:
        target.write(codecs.BOM_UTF8)
        shutil.copyfileobj(source, target)
    bare.unlink()
