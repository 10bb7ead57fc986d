"""Put each disagreement in a class, or leave it unexplained."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from peer.cases import Case, Row
from peer.differences import DIFFERENCES
from peer.ours import our_dfs
from peer.refusals import refusal_class
from peer.translation import their_df

TOLERANCE = 1e-9


@dataclass
class Outcome:
    case: Case
    ours: float
    answer: Row
    # Empty where the two agree, and None where nothing explains why they do not.
    classes: tuple[str, ...] | None = None

    @property
    def declined(self) -> bool:
        return "refusal" in self.answer


def compare(cases: Sequence[Case], answers: Sequence[Row]) -> list[Outcome]:
    """Class each case of one mechanism by the fewest changes that reproduce their DF."""
    outcomes = [Outcome(*one) for one in zip(cases, our_dfs(cases), answers, strict=True)]
    for outcome in outcomes:
        if outcome.declined and (name := refusal_class(outcome.case, outcome.answer["refusal"])):
            outcome.classes = (name,)

    known = [change for change in DIFFERENCES if cases[0].mechanism in change.mechanisms]
    for size in range(len(known) + 1):
        for changes in combinations(known, size):
            pending = [one for one in outcomes if one.classes is None and not one.declined]
            if not pending:
                return outcomes
            for one, df in zip(pending, our_dfs([p.case for p in pending], changes), strict=True):
                factor = math.prod(change.factor(one.case, one.answer) for change in changes)
                if math.isclose(df * factor, their_df(one.answer), rel_tol=TOLERANCE):
                    one.classes = tuple(change.name for change in changes)
    return outcomes
