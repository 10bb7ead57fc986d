"""What the functions that write to the logbook share."""

import datetime
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import TypeVar

import pandas as pd

from rbi_sim import __version__
from rbi_sim.logbook import store
from rbi_sim.logbook.store import FILE_NAME, Logbook, OvertakenError, read_logbook
from rbi_sim.problems import Location, Messages, refusal
from rbi_sim.scenario.loader import Scenario, build_scenario, dated, load, scenario_file

Result = TypeVar("Result")
GivenScenario = Scenario | str | PathLike[str]
GivenDate = datetime.date | str | None
_MOST_TRIES = 8


def logbook_of(given: GivenScenario) -> Logbook:
    """As it is now. The scenario itself is not read, so it may have faults."""
    file = given.file if isinstance(given, Scenario) else scenario_file(Path(given))
    if file is None:
        raise refusal(
            Location("the scenario given"),
            "a logbook lies beside a scenario's file, and this one has none. Save it, and load it",
        )
    if not file.exists():
        raise refusal(Location(str(file)), "there is no such file")
    return read_logbook(file.resolve().parent / FILE_NAME)


def up_to_date(given: GivenScenario, as_of: GivenDate = None) -> Scenario:
    """The scenario with its logbook as that is now, which may be since it was loaded."""
    if not isinstance(given, Scenario):
        return load(given, as_of)
    if given.file is None:
        return given if as_of is None else build_scenario(dated(given.raw, as_of), None, Messages())
    logbook = logbook_of(given)
    if as_of is None and logbook.last_entry == given.programme.logbook.last_entry:
        return given
    return with_logbook(given, logbook, as_of)


def with_logbook(scenario: Scenario, logbook: Logbook, as_of: GivenDate = None) -> Scenario:
    return build_scenario(dated(scenario.raw, as_of), scenario.file, Messages(), logbook)


def in_turn(attempt: Callable[[], Result]) -> Result:
    """An entry rests on all before it, so if another gets in first, the work is done again."""
    for _ in range(_MOST_TRIES - 1):
        try:
            return attempt()
        except OvertakenError:
            continue
    return attempt()


def new_entry(scenario: Scenario, command: str, by: str, reason: str = "") -> pd.DataFrame:
    if scenario.file is None:
        logbook_of(scenario)
    today = scenario.plant_or_empty().period[0]
    return store.entry_row(scenario.programme.logbook, command, by, reason, today, __version__)


def need_a_reason(reason: str) -> None:
    if not reason.strip():
        raise refusal(Location("the reason given"), "it is empty. An auditor will ask why")
