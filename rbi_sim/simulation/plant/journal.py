"""The steps that a process takes, and what it writes down after each."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from rbi_sim.scenario.plant.steps import NO_CONFIG


class Step(NamedTuple):
    """One row of `Steps`, with its position there."""

    number: int
    day: int
    action: int
    mechanism: int
    grade: int
    finding: int
    reading: float
    location: int
    config: int
    origin: int
    row: int


class UninspectableSpan(NamedTuple):
    """The state of a mechanism that earns no credit. It ages from `since` to `until`."""

    step: int
    config: int = NO_CONFIG  # the configuration whose DF applies
    since: float = 0
    until: float = math.inf
    floor: float = 0


@dataclass
class Log:
    """The spans of every process, and remarks by the step that gave rise to them."""

    walls: tuple[list[tuple[float, ...]], ...] = field(default_factory=lambda: ([], []))
    cracks: dict[int, list[tuple[float, ...]]] = field(default_factory=lambda: defaultdict(list))
    uninspectable: dict[int, list[tuple[float, ...]]] = field(
        default_factory=lambda: defaultdict(list)
    )
    remarks: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))

    def remark(self, step: Step, message: str) -> None:
        self.remarks[message].append(step.number)
