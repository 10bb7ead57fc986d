"""Reads the tables that one scenario names, and carries on past a bad one."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from rbi_sim.problems import InputError, Messages
from rbi_sim.reading.columns import Column
from rbi_sim.reading.headers import Mapped, Vocabulary
from rbi_sim.reading.joins import stacked
from rbi_sim.reading.sources import Source
from rbi_sim.reading.table import Conventions, Table
from rbi_sim.reading.table_reader import Section, read_sections


@dataclass
class Reader:
    folder: Path
    workbook: Path | None
    conventions: Conventions
    messages: Messages
    paths: list[Path] = field(default_factory=list)

    def source(self, reference: str | Path | pd.DataFrame, role: str) -> Source:
        source = Source.named(reference, self.folder, role, self.workbook)
        if source.path:
            self.paths.append(source.path)
        return source

    def table(
        self,
        reference: str | Path | pd.DataFrame,
        role: str,
        columns: Sequence[Column] | Vocabulary,
        mapping: Mapped | None = None,
        *,
        sheet: str | None = None,
        check_spelling: bool = True,
    ) -> Table | None:
        """The table, or None, with the reason among the messages, if it cannot be read at all."""
        parts = self.sections(
            reference, role, columns, mapping, sheet=sheet, check_spelling=check_spelling
        )
        return stacked([part.table for part in parts]) if parts else None

    def sections(
        self,
        reference: str | Path | pd.DataFrame,
        role: str,
        columns: Sequence[Column] | Vocabulary,
        mapping: Mapped | None = None,
        *,
        sheet: str | None = None,
        check_spelling: bool = True,
    ) -> list[Section]:
        """The table's rows under each of its headers. Empty if it cannot be read at all."""
        known = columns if isinstance(columns, Vocabulary) else Vocabulary(columns, mapping or {})
        try:
            source = self.source(reference, role)
            source = replace(source, sheet=sheet or source.sheet)
            return read_sections(
                source, role, known, self.conventions, self.messages, check_spelling=check_spelling
            )
        except InputError as error:
            self.messages.problems.extend(error.problems)
            return []
