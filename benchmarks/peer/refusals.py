"""The cases that api581-engine declines. Its message and the case must both fit the class."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta

from peer.cases import RBI_DATE, Case
from peer.differences import DIFFERENCES, promoted
from peer.ours import our_dfs


@dataclass(frozen=True)
class Refusal:
    name: str
    message: str
    fits: Callable[[Case], bool]
    cause: str = "they decline"


def _uninspected_at_500(case: Case) -> bool:
    if case.inspections or case.mechanism not in ("caustic", "clscc", "pascc"):
        return False
    # A day after the start the DF is the severity itself, and theirs once every change is made.
    new = Case(case.mechanism, case.component | {"start_date": RBI_DATE - timedelta(days=1)})
    changes = [change for change in DIFFERENCES if case.mechanism in change.mechanisms]
    return our_dfs([new], changes) == [500]


def _outside_rate_table(case: Case) -> bool:
    hottest = 176 if case.mechanism == "cui" else 121
    return not -12 <= case.component["operating_temperature"] <= hottest


def _near_disputed_rate(case: Case) -> bool:
    row = case.component
    severe = case.mechanism == "external_corrosion" and row["external_driver"] == "severe"
    return severe and -12 < row["operating_temperature"] < 6


def _between_ph_rows(case: Case) -> bool:
    gaps = ((7.5, 7.6), (8.3, 8.4), (8.9, 9.0))
    return any(low < case.component["ph"] < high for low, high in gaps)


def _cannot_be_stabilized(case: Case) -> bool:
    row = case.component
    stabilized = row["thermal_history"] != "solution_annealed"
    return stabilized and row["alloy_grade"] not in ("321", "347")


REFUSALS = (
    Refusal("Severity 500, uninspected", "E/500 cell is ambiguous", _uninspected_at_500),
    Refusal(
        "Over six inspections",
        "inspection count exceeds",
        lambda case: promoted(case.counts)[1] > 6,
    ),
    Refusal("Outside the rate table", "outside source table range", _outside_rate_table),
    Refusal("Disputed rate", "conflicting source cell", _near_disputed_rate),
    Refusal("Between pH rows", "source-table gap", _between_ph_rows),
    Refusal("Blank heat treatment", "heat-treatment cell is blank", _cannot_be_stabilized),
)


def refusal_class(case: Case, message: str) -> str | None:
    return next((one.name for one in REFUSALS if one.message in message and one.fits(case)), None)
