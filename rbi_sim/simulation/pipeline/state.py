"""A pipeline as a SimPy process: its events change the pressure and the loading, or remove
cracks.
"""

from collections.abc import Generator, Iterable
from dataclasses import dataclass, field

import numpy as np
import simpy

from rbi_sim.constants import DAYS_PER_YEAR
from rbi_sim.pipeline.loading import Loading
from rbi_sim.pipeline.mechanistic import hydrogen_coefficient
from rbi_sim.scenario.pipeline.events import LineEvent
from rbi_sim.scenario.pipeline.pipeline import Pipeline


@dataclass
class LineState:
    """What the growth formulas read. Times are in years since 1970."""

    loadings: list[Loading]
    hydrogen_loadings: list[Loading]  # the same, made harsher or milder by changes of environment
    pressures: list[tuple[float, float]]  # each maximum operating pressure, and when it began
    hydrogen: float
    events: list[LineEvent] = field(default_factory=list)
    survived_tests: list[LineEvent] = field(default_factory=list)
    removals: list[LineEvent] = field(default_factory=list)  # repairs, and coming tests and runs

    def pressure_at(self, time: float) -> float:
        return [pressure for start, pressure in self.pressures if start <= time][-1]

    def next_ili(self, threat: str) -> float:
        """The day of the first coming run that looks for a threat; infinite if there is none."""
        return min((event.day for event in self.removals if event.sees(threat)), default=np.inf)


def run_line(pipeline: Pipeline, work: Iterable[LineEvent] = ()) -> LineState:
    """Apply the line's own events, and any planned work."""
    state = LineState(
        list(pipeline.loading.loadings),
        list(pipeline.loading.loadings),
        [(-np.inf, pipeline.settings.max_pressure)],
        pipeline.hydrogen,
    )
    events = sorted(
        [*pipeline.events, *work], key=lambda event: (event.day, event.kind != "repair")
    )
    env = simpy.Environment(initial_time=min((event.day for event in events), default=0))

    def live() -> Generator[simpy.Event, None, None]:
        for event in events:
            yield env.timeout(event.day - env.now)
            _apply(state, event, is_past=event.day <= pipeline.period[0] and not event.planned)

    env.process(live())
    env.run()
    return state


def _apply(state: LineState, event: LineEvent, *, is_past: bool) -> None:
    time = event.day / DAYS_PER_YEAR
    state.events.append(event)
    if event.kind == "pressure_reduction":
        factor = event.value / state.pressure_at(time)
        state.loadings, state.hydrogen_loadings = (
            [loading.changed_from(time, pressure=factor) for loading in loadings]
            for loadings in (state.loadings, state.hydrogen_loadings)
        )
        state.pressures.append((time, event.value))
    elif event.kind == "environment":
        factor = hydrogen_coefficient(event.value) / hydrogen_coefficient(state.hydrogen)
        state.hydrogen_loadings = [
            own.changed_from(time, severity=factor) for own in state.hydrogen_loadings
        ]
        state.hydrogen = event.value
    elif event.kind == "pressure_test" and is_past:
        state.survived_tests.append(event)
    elif event.kind == "repair" or not is_past:  # A past run says nothing without its listing.
        state.removals.append(event)
