"""A scenario drafted around the user's files, with the questions that are still open."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rbi_sim.problems import Location, Problem, refusal
from rbi_sim.reading.units import UnitSystem
from rbi_sim.report import draft_text
from rbi_sim.report.new_files import SETTINGS, new_files
from rbi_sim.scenario.drafting.draft import Drafted, draft_scenario
from rbi_sim.scenario.drafting.questions import Question
from rbi_sim.scenario.settings.changes import Setting
from rbi_sim.simulation.as_read import COLUMNS, MEASURED, VALUES, WORKED_OUT, as_read

TO_FILL_IN = "a line to fill in"


@dataclass(frozen=True, eq=False)
class Draft:
    """What `draft` made of some files. Nothing is written until `write` is called."""

    _files: tuple[Path, ...]
    _folder: Path
    _units: UnitSystem | None
    _answers: Mapping[Setting, Any]
    _drafted: Drafted = field(repr=False)

    @property
    def questions(self) -> tuple[Question, ...]:
        """Those that are still open. One that is not `needed` may be left so."""
        return tuple(self._drafted.questions)

    @property
    def problems(self) -> tuple[Problem, ...]:
        """What is wrong in the files themselves, and no answer can mend."""
        return tuple(self._drafted.problems)

    @property
    def columns(self) -> pd.DataFrame:
        """A row for each `header` of each `table` that is used, with what it is `read_as`.

        That is empty for a column that is not used, or that a question is about.
        """
        rows = [
            (table.reference, table.role, header, ours)
            for table in self._drafted.tables
            for ours, headers in [
                *table.matched.items(),
                ("", [*(q.column for q in table.questions), *table.passed, *table.unused]),
            ]
            for header in headers
        ]
        return pd.DataFrame(rows, columns=["table", "role", "header", "read_as"])

    @cached_property
    def as_read(self) -> pd.DataFrame:
        """As `rbi_sim.as_read`, taking the likeliest choice for each open question on how to read.

        A value that waits for an answer is empty, and its source says so.
        """
        trial = self._drafted.trial
        if trial is None or trial.shown is None:
            return pd.DataFrame(columns=COLUMNS)
        return _without_guesses(as_read(trial.shown), trial.shown_with)

    @property
    def text(self) -> str:
        """The settings as TOML, with a line to fill in for each open question."""
        return draft_text.as_toml(self._drafted)

    @property
    def summary(self) -> str:
        """What `init --from` prints."""
        return "\n".join(draft_text.summary(self._drafted, self.as_read))

    def with_answers(self, answers: Mapping[Question | Setting, Any]) -> "Draft":
        """The draft made again, which may have further questions.

        Args:
            answers: For each question, or its `setting`, the value as it would be in TOML. A
                quantity is text with its unit, such as `"12 mm"`.
        """
        given = {q.setting if isinstance(q, Question) else tuple(q): a for q, a in answers.items()}
        return _made(self._files, self._folder, self._units, {**self._answers, **given})

    def write(self) -> Path:
        """Write `scenario.toml` in the draft's folder, and return its path.

        Raises InputError if the folder has a scenario already.
        """
        with new_files(self._folder, [SETTINGS]):
            (self._folder / SETTINGS).write_text(self.text, encoding="utf-8")
        return self._folder / SETTINGS


def draft(
    files: Sequence[str | PathLike[str]] | str | PathLike[str],
    folder: str | PathLike[str] = ".",
    units: UnitSystem | None = None,
) -> Draft:
    """Draft a scenario around CSV files and workbooks, which are only read.

    Args:
        files: The user's registers, surveys, inspections, events and ILI listings.
        folder: Where the scenario will be. The draft names the files from there.
        units: "SI" or "US", for the columns that state none. Without it, that is asked.

    Raises InputError if a file cannot be read, or if none holds a table that can be used.
    """
    if units not in (None, "SI", "US"):
        raise refusal(Location("the units given"), 'they should be "SI" or "US"')
    paths = [files] if isinstance(files, str | PathLike) else files
    return _made(tuple(Path(path) for path in paths), Path(folder), units, {})


def _made(
    files: tuple[Path, ...], folder: Path, units: UnitSystem | None, answers: Mapping[Setting, Any]
) -> Draft:
    drafted = draft_scenario(files, folder / SETTINGS, date.today(), units, answers)
    return Draft(files, folder, units, answers, drafted)


def _without_guesses(table: pd.DataFrame, guessed: Mapping[Setting, Any]) -> pd.DataFrame:
    """The draft was loaded with trial values. No number that rests on one may be shown."""
    undated = any(setting[:2] == ("input", "survey_dates") for setting in guessed)
    for row in table.index:
        owners = (("defaults",), ("by_component", table.at[row, "component"]))
        names = {setting[-1] for setting in guessed if setting[:-1] in owners}
        source = {name: str(table.at[row, f"{name}_from"]) for name in VALUES}
        waiting = {name for name in VALUES if name in names and source[name].startswith("[")}
        waiting |= {"thickness"} if names & {"nps", "schedule"} else set()
        waiting |= {"read_on"} if undated and source["read_on"] == "outside the table" else set()
        if source["min_thickness"] == WORKED_OUT and names - {"start_date", "corrosion_rate"}:
            waiting.add("min_thickness")
        measured = source["corrosion_rate"] == MEASURED or source["measured_thickness"]
        if measured and (waiting & {"thickness", "read_on"} or "start_date" in names):
            waiting.add("corrosion_rate")
        for name in waiting:
            table.loc[row, name], table.loc[row, f"{name}_from"] = np.nan, TO_FILL_IN
        if waiting or "start_date" in names:
            table.loc[row, "remaining_life"] = np.nan
    return table
