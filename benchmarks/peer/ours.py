"""Our DF for each case, through the public interface alone."""

from collections.abc import Sequence

import pandas as pd
from peer.cases import RBI_DATE, Case, Row
from peer.differences import Difference

import rbi_sim


def our_dfs(cases: Sequence[Case], changes: Sequence[Difference] = ()) -> list[float]:
    overrides: dict[str, Row] = {}
    for change in changes:
        cases = [change.rewrite(case) for case in cases]
        for table, rows in change.overrides.items():
            overrides[table] = overrides.get(table, {}) | rows
    tagged = {f"C-{number}": case for number, case in enumerate(cases)}
    components = [case.component | {"component": tag} for tag, case in tagged.items()]
    inspections = [
        inspection | {"component": tag, "mechanism": case.mechanism}
        for tag, case in tagged.items()
        for inspection in case.inspections
    ]
    scenario = rbi_sim.Scenario.from_frames(
        pd.DataFrame(components),
        pd.DataFrame(inspections) if inspections else None,
        rbi_date=RBI_DATE,
        overrides=overrides,
        method={name: value for change in changes for name, value in change.method.items()},
    )
    table = rbi_sim.assess(scenario).table.set_index("component")
    return [float(table.at[tag, f"df_{case.mechanism}"]) for tag, case in tagged.items()]
