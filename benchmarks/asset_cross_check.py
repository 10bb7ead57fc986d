"""Compare our relief devices, bundles and tanks with api581-engine's.

It fails on any figure that differs, unless a known reading applies to that figure of that case.
"""

import argparse
import json
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from cross_check import positive, print_table, report_unexplained
from peer import asset_cases, environment

Row = dict[str, Any]
# Their constants for a drum's burst and for the metric tank formulas are rounded.
TOLERANCE = 1e-3
_COSTS = "repair_loss production_loss cleanup_loss cof_financial"
FIGURES = {
    "relief_device": "open_life leak_life losses_per_failure leak_cost",
    "tube_bundle": "best_life cof_financial financial_risk target_age deferral_risk optimal_age "
    "optimal_cost",
    "tank_bottom": f"corrosion_rate df_total {_COSTS}",
    "tank_course": _COSTS,
}


def ours(seed: int, count: int) -> dict[str, list[Row]]:
    """Each case's inputs and our figures, in one row."""
    rows = {}
    for kind in FIGURES:
        cases, tables = getattr(asset_cases, f"{kind}s")(asset_cases.Draw(seed, count))
        result = asset_cases.assessed(tables)
        if kind == "relief_device":
            found = result.relief_devices.eval("losses_per_failure = pof / pofod")
        elif kind == "tube_bundle":
            found = result.bundles
        else:
            holes = result.consequence.drop_duplicates("component").reset_index(drop=True)
            found = holes.assign(**result.table[["corrosion_rate", "df_total"]])
        both = pd.concat(
            [cases, found.drop(columns=found.columns.intersection(cases.columns))], axis=1
        )
        rows[kind] = json.loads(
            both.to_json(orient="records", double_precision=15, date_format="iso")
        )
    return rows


def readings(kind: str, case: Row, theirs: Row) -> Iterator[tuple[str, str]]:
    """Each known reading that applies to a case, with the figures that it may change."""
    if kind == "relief_device":
        for curve, word in (("open", "failed"), ("leak", "leaked")):
            life, grade, age = f"{curve}_life", case["effectiveness"], case["tested_at"]
            if word in case["finding"] and (grade == "D" or age < 1):
                yield "An early or ungraded fail counts", life
            elif word in case["finding"] and grade == "B":
                yield "A fail at grade B weighs 0.5", life
            elif word not in case["finding"] and age > 1.5 * theirs[f"untested_{curve}"]:
                yield "A pass weighs 0.3 at most", life
        if case["thinning_df"] < 1:
            yield "A DF counts as 1 at least", "losses_per_failure"
    elif kind == "tube_bundle":
        if np.isclose(case["best_life"], min(theirs["predicted"], theirs["best_life"])):
            yield "A short predicted life is not pooled", "best_life"
        if case["tube_thickness"] - case["measured_thickness"] < 0.25:
            yield "A loss within the gauge's error proves little", "best_life"
        if case["optimal_age"] is None and theirs["at_the_end"]:
            yield "Running to failure has no optimal age", "optimal_age optimal_cost"
    elif kind == "tank_bottom":
        if case["effectiveness"] == "A" and 0 < theirs["a_rt"] < 0.2:
            yield "Column A is the fourth edition's", "df_total"
        if theirs["holes"] != max(int((case["inside_diameter"] / 30_480) ** 2 + 0.5), 1):
            yield "100 ft is 30.48 m", "cleanup_loss cof_financial"


def refusal_reading(kind: str, case: Row) -> str | None:
    """Why they may refuse a case that we do not."""
    if kind == "tank_bottom" and case["corrosion_rate"] * case["age"] >= case["thickness"]:
        return "They refuse a plate that is through"
    if kind == "relief_device" and case["tested_at"] > 1.5 * min(
        case["open_life"], case["leak_life"]
    ):
        return "A pass weighs 0.3 at most"
    return None


def judged(kind: str, case: Row, theirs: Row) -> set[str] | None:
    """The readings behind a case's differences; None if there is one that none accounts for."""
    if "refusal" in theirs:
        return {reading} if (reading := refusal_reading(kind, case)) else None
    used = set()
    for name in FIGURES[kind].split():
        own, other = (np.nan if row[name] is None else row[name] for row in (case, theirs))
        if not np.isclose(own, other, rtol=TOLERANCE, atol=0, equal_nan=True):
            fits = {why for why, names in readings(kind, case, theirs) if name in names.split()}
            if not fits:
                theirs["unexplained"] = f"{name}: ours {own}, theirs {other}"
                return None
            used |= fits
    return used


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    environment.add_python_option(parser)
    parser.add_argument("--seed", type=int, default=581)
    parser.add_argument("--cases", type=positive, default=500, help="of each kind")
    options = parser.parse_args()

    cases = ours(options.seed, options.cases)
    environment.create(options.python)
    worker = [environment.INTERPRETER, "-I", environment.WORKER.with_name("asset_worker.py")]
    answer = subprocess.run(
        worker, input=json.dumps(cases), stdout=subprocess.PIPE, text=True, check=True
    )
    print(
        f"{environment.PACKAGE} {environment.VERSION}, seed {options.seed}, "
        f"tolerance {TOLERANCE:g}\n"
    )
    rows: list[list[object]] = []
    used, unexplained = Counter[str](), []
    for kind, answers in json.loads(answer.stdout).items():
        outcomes = [judged(kind, *pair) for pair in zip(cases[kind], answers, strict=True)]
        used.update(reading for outcome in outcomes for reading in outcome or ())
        unexplained += [
            f"{kind}: {theirs.get('unexplained') or theirs['refusal']}: {case}"
            for case, theirs, outcome in zip(cases[kind], answers, outcomes, strict=True)
            if outcome is None
        ]
        counts = [outcomes.count(set()), sum(map(bool, outcomes)), outcomes.count(None)]
        rows.append([kind.replace("_", " ").capitalize(), len(outcomes), *counts])
    print_table(["Kind", "Cases", "Agree", "Explained", "Unexplained"], rows)
    print_table(["Reading", "Cases"], used.most_common())
    return report_unexplained(unexplained)


if __name__ == "__main__":
    sys.exit(main())
