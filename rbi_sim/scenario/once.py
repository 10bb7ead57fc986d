"""Lets `forecast`, `plan`, `compare` and `explain`, which take only a scenario, share slow work.

It is for those entry points alone. Beneath them, what has been worked out is passed as an argument.
"""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

from rbi_sim.scenario.loader import Scenario

Result = TypeVar("Result")


def once_a_scenario(function: Callable[[Scenario], Result]) -> Callable[[Scenario], Result]:
    """A scenario never changes, so a result is kept for as long as its scenario lives."""
    results: WeakKeyDictionary[Scenario, Result] = WeakKeyDictionary()

    @wraps(function)
    def recall(scenario: Scenario) -> Result:
        if scenario not in results:
            results[scenario] = function(scenario)
        return results[scenario]

    return recall
