"""The rows of a result sheet that are for relief devices, bundles and the like."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rbi_sim.assets.recorded import as_finding
from rbi_sim.assets.registry import every_kind
from rbi_sim.problems import Messages
from rbi_sim.reading.columns import Column
from rbi_sim.reading.table import Table
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.plant.columns.history import INSPECTIONS

_OF_THEIR_WORK = [column for kind in every_kind() for column in kind.work_columns()]
_OF_A_COMPONENT = next(column for column in INSPECTIONS if column.name == "finding")


def with_their_findings(columns: list[Column]) -> list[Column]:
    """A sheet's columns, with every kind's words for a finding, and with `remaining_life`."""
    finding = _OF_A_COMPONENT
    for theirs in (column for column in _OF_THEIR_WORK if column.name == "finding"):
        words = {**theirs.synonyms, **finding.synonyms}
        if "none" in theirs.synonyms:
            words["none"] += f",{theirs.synonyms['none']}"
        options = tuple(dict.fromkeys([*finding.options, *theirs.options]))
        finding = replace(finding, options=options, synonyms=words)
    life = next(column for column in _OF_THEIR_WORK if column.name == "remaining_life")
    return [finding if column.name == "finding" else column for column in columns] + [life]


def names_in(scenario: Scenario) -> list[str]:
    return [name for assets in scenario.assets for name in assets.names]


def check_and_fill(
    scenario: Scenario, rows: pd.DataFrame, table: Table, messages: Messages
) -> None:
    """Refuses what an asset's own table could not hold, and puts a life left into `finding`."""
    found, has_life = rows["finding"].to_numpy(), table.given("remaining_life")
    known = np.isin(found, ("", *_OF_A_COMPONENT.options))
    for assets in scenario.assets:
        own, theirs = rows["component"].isin(assets.names).to_numpy(), assets.records.columns
        options = theirs["finding"].options if "finding" in theirs else ()
        known[own] = np.isin(found[own], ("", *options))
        why = f"work on a {assets.noun} is one of: {', '.join(assets.actions)}"
        table.refuse(messages, own & ~rows["action"].isin(assets.actions).to_numpy(), "action", why)
        if "measured_thickness" not in theirs:
            why = f"a {assets.noun} has no wall to read"
            table.refuse(
                messages, own & table.given("measured_thickness"), "measured_thickness", why
            )
        if "remaining_life" in theirs:
            lived = np.flatnonzero(own & has_life)
            rows.loc[rows.index[lived], "finding"] = as_finding(table["remaining_life"][lived])
            has_life = has_life & ~own
    table.refuse(messages, ~known, "finding", "this is a finding on another kind of asset")
    table.refuse(messages, has_life, "remaining_life", "this is for an inspection of a bundle")
