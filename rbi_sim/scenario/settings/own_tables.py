"""An owner's changes to the consequence and corrosion tables."""

import math
from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from rbi_sim.formulas.long_tables import LongTables, tables_of, without_units
from rbi_sim.problems import InputError, Location, NoteKind, did_you_mean, refusal
from rbi_sim.reading.reader import Reader
from rbi_sim.scenario.settings.settings_files import RawSettings

_SIGNED = ("boiling_point", "cp_a", "cp_b", "cp_c", "cp_d", "cp_e", "log10_a")
_SHARES = ("reduction", "evaporated")
# The columns that name a row, where those are not simply all but the value and `sources`.
_KEY_COUNT = {"acid": 1, "detection": 2, "flammable": 4, "fluids": 1, "holes": 2, "toxic": 4}
_KEY_COUNT |= {"mitigation": 1, "alloys": 1, "soil_coating": 1}
_KEY_COUNT |= {"subsoils": 1, "tank_cleanup": 1, "tank_holes": 2, "viscosities": 1}


def shipped_tables() -> LongTables:
    return {**tables_of("rbi_sim.consequence"), **tables_of("rbi_sim.corrosion")}


def process_tables(own: Mapping[str, str], raw: RawSettings, reader: Reader) -> LongTables:
    tables = dict(shipped_tables())
    for name, file in own.items():
        try:
            where = raw.locate(["own_tables", name])
            if name not in tables:
                raise refusal(where, f"there is no such table.{did_you_mean(name, tables)}")
            try:
                rows = pd.read_csv(
                    reader.folder / file, dtype=str, keep_default_na=False, encoding="utf-8-sig"
                )
            except (OSError, ValueError) as error:
                raise refusal(where, f"{file} cannot be read as CSV: {error}") from error
            reader.paths.append(reader.folder / file)
            tables[name] = _amended(name, tables[name], without_units(rows), Location(file))
            reader.messages.note(NoteKind.OVERRIDE, f"{file} changes {len(rows)} rows of {name}")
        except InputError as error:
            reader.messages.problems.extend(error.problems)
    return tables


def _amended(name: str, table: pd.DataFrame, rows: pd.DataFrame, file: Location) -> pd.DataFrame:
    """Each of the owner's rows changes one of ours, so that no grid is left with a gap."""
    keys = list(table.columns[: _KEY_COUNT.get(name, len(table.columns) - 2)])
    for column in (*keys, *rows.columns):
        if column not in table.columns or column not in rows.columns:
            raise refusal(
                replace(file, column=column),
                f"give the columns {', '.join(keys)}, and any others of table {name}",
            )
    table = table.astype(dict.fromkeys(table.select_dtypes("number").columns, float))
    for line, cells in enumerate(rows.to_dict("records"), start=2):
        values = {
            column: _cell(
                table[column], cells[column].strip(), replace(file, row=line, column=column)
            )
            for column in rows.columns
        }
        same = pd.concat(
            [
                table[key].isna() if values[key] is None else table[key] == values[key]
                for key in keys
            ],
            axis=1,
        ).all(axis=1)
        if not same.any():
            raise refusal(replace(file, row=line), f"table {name} has no row with these keys")
        vouched = {"sources": 2} if "sources" in table.columns else {}
        for column, value in (values | vouched).items():
            if value is not None:
                table.loc[same, column] = value
    return table


def _cell(ours: "pd.Series[float]", text: str, where: Location) -> float | str | None:
    if not text or ours.dtype != float:
        return text or None
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    least, most = -math.inf if ours.name in _SIGNED else 0, 1 if ours.name in _SHARES else math.inf
    if not (math.isfinite(value) and least <= value <= most):
        raise refusal(where, f'"{text}" is not a number that fits here, in the table\'s own unit')
    return value
