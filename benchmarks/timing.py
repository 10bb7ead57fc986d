"""Wall and CPU time of a piece of work. CPU time is the steadier of the two on a busy machine."""

import os
import platform
import time
from collections.abc import Callable
from dataclasses import dataclass
from statistics import fmean
from typing import TypeVar

Result = TypeVar("Result")


@dataclass(frozen=True)
class Timing:
    """Seconds. `cpu` includes the child processes that have ended."""

    wall: float
    cpu: float

    def __str__(self) -> str:
        return f"{self.wall:.3g} s wall, {self.cpu:.3g} s CPU"

    def over(self, other: "Timing") -> str:
        return f"{self.wall / other.wall:,.2f}x wall, {self.cpu / other.cpu:,.2f}x CPU"


def _cpu_seconds() -> float:
    spent = os.times()
    return time.process_time() + spent.children_user + spent.children_system


def timed(work: Callable[[], Result]) -> tuple[Result, Timing]:
    wall, cpu = time.perf_counter(), _cpu_seconds()
    result = work()
    return result, Timing(time.perf_counter() - wall, _cpu_seconds() - cpu)


def fastest(*works: Callable[[], object], repeats: int = 7) -> list[Timing]:
    """The best time of each. They take turns, so that a busy spell falls on all alike."""
    rounds = [[timed(work)[1] for work in works] for _ in range(repeats)]
    return [
        Timing(min(one.wall for one in own), min(one.cpu for one in own))
        for own in zip(*rounds, strict=True)
    ]


def on_average(*works: Callable[[], object], repeats: int) -> list[Timing]:
    """The mean time of each, taking turns. Short work finds quiet spells that long work cannot,
    so the best times of the two would not compare.
    """
    rounds = [[timed(work)[1] for work in works] for _ in range(repeats)]
    return [
        Timing(fmean(one.wall for one in own), fmean(one.cpu for one in own))
        for own in zip(*rounds, strict=True)
    ]


def machine() -> str:
    load = f", load average {os.getloadavg()[0]:.1f}" if hasattr(os, "getloadavg") else ""
    return f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}{load}"
