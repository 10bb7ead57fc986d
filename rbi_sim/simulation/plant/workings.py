"""Steps that explanations show, worked out for many configurations at once and read one by one."""

from collections import ChainMap
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any

import numpy as np

from rbi_sim.consequence.level_1 import Consequence
from rbi_sim.constants import Array
from rbi_sim.damage.registry import MECHANISMS
from rbi_sim.formulas.worksheet import Record, SomeRows
from rbi_sim.scenario.plant.derivation import run_mechanism
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.process.consequences import consequence_of


@dataclass(frozen=True)
class WorkedConsequence:
    """Its arrays have one row."""

    found: Consequence
    record: Record


class Workings:
    """For some configurations of a plant."""

    def __init__(self, plant: Plant, configs: Array) -> None:
        self.consequences = _worked_consequences(plant, configs)
        self._row = {config: row for row, config in enumerate(configs.tolist())}
        self._records = {name: Record() for name in MECHANISMS}
        columns: Any = ChainMap(plant.damage.context, plant.configs)  # type: ignore[arg-type]
        columns = SomeRows(columns, configs)
        for name, record in self._records.items():
            run_mechanism(name, columns, plant.standard, record)

    def screened_out(self, mechanism: str, config: int) -> list[str]:
        """The first screening question that it fails, if any."""
        entries = self._records[mechanism].screened_out
        return [reason for reason, rows in entries if rows[self._row[config]]][:1]

    def suggested(self, mechanism: str, config: int) -> list[str]:
        """The columns that it lacks, if screening points to the mechanism."""
        entries = self._records[mechanism].suggestions
        return [columns for columns, rows in entries if rows[self._row[config]]]


def _worked_consequences(plant: Plant, configs: Array) -> dict[int, WorkedConsequence]:
    """By configuration, for those whose process data gives one."""
    configs, record = configs[plant.configs["fluid"][configs] != ""], Record(steps=[])
    if not len(configs):
        return {}
    found = consequence_of(
        SomeRows(plant.configs, configs), plant.standard, plant.process_tables, record
    )
    return {
        int(configs[row]): WorkedConsequence(_one_row(found, row), _one_row(record, row))
        for row in np.flatnonzero(found.found).tolist()
    }


def _one_row(value: Any, row: int) -> Any:
    """The same nest of records, with every array in it cut to one row."""
    if isinstance(value, np.ndarray):
        return value[row : row + 1]
    if isinstance(value, dict):
        return {name: _one_row(item, row) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(_one_row(item, row) for item in value)
    if is_dataclass(value) and not isinstance(value, type):
        return replace(
            value, **{f.name: _one_row(getattr(value, f.name), row) for f in fields(value)}
        )
    return value
