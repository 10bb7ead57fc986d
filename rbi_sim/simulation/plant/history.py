"""What a simulation leaves: the state after every step, ready to be read on any day."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rbi_sim.arrays import chunks, day_keys, ranges
from rbi_sim.constants import Array
from rbi_sim.damage.registry import INSPECTABLE, NAMES, NO_MECHANISM
from rbi_sim.damage.total import total_df
from rbi_sim.problems import Note, NoteKind
from rbi_sim.scenario.plant.checks import configs_in_force
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import CaseSteps
from rbi_sim.simulation.plant.curves import NO_SPAN, CrackCurves, UninspectableCurves, WallCurves
from rbi_sim.simulation.plant.journal import Log
from rbi_sim.simulation.plant.wall_state import SIDES
from rbi_sim.simulation.plant.wall_view import WallView
from rbi_sim.simulation.plant.walls import THICKER_READING

_ROWS_AT_ONCE = 100_000
# The state before the start. Arrays by step end with an entry for it.
NO_STEP = -1


@dataclass(frozen=True)
class Periods:
    """Stretches of the plan period, [start, end), in which a case's state does not change."""

    case: Array
    step: Array
    start: Array
    end: Array


@dataclass(frozen=True)
class Track:
    """One surface of the wall, or one cracking mechanism, in each of some states."""

    mechanism: Array  # NO_MECHANISM where there is no damage to look for
    curves: WallCurves | CrackCurves
    span: Array


class History:
    """A state is named by the step that led to it, or by NO_STEP."""

    def __init__(self, plant: Plant, components: Array, steps: CaseSteps, log: Log) -> None:
        self.plant, self.components, self.steps, self.remarks = (
            plant,
            components,
            steps,
            log.remarks,
        )
        self.config = configs_in_force(steps)
        self._keys = day_keys(steps.case, steps.day)
        self.walls = [WallCurves.of(spans, plant, steps, self.config) for spans in log.walls]
        self.cracks = {
            NAMES[m]: CrackCurves.of(log.cracks[m], plant, NAMES[m]) for m in sorted(log.cracks)
        }
        self.uninspectable = {
            NAMES[m]: UninspectableCurves.of(log.uninspectable[m])
            for m in sorted(log.uninspectable)
        }
        self._locations = plant.locations.count[components]
        self._first_location = np.cumsum(self._locations) - self._locations
        self._wall_keys = [self._sorted_keys(curves) for curves in self.walls]
        # For each step, the span in force after it; of a wall, that of its first location.
        every = np.append(np.arange(len(steps)), NO_STEP)
        self.wall_span = [self._wall_span(side, every, 0).astype(np.int32) for side in SIDES]
        self.span = {
            name: self._in_force(curves.step)
            for name, curves in (self.cracks | self.uninspectable).items()
        }

    def _in_force(self, span_steps: Array) -> Array:
        case = self.steps.case
        span = np.searchsorted(span_steps[:-1], np.arange(len(case)), side="right") - 1
        return np.append(np.where(case[span_steps[span]] == case, span, NO_SPAN), NO_SPAN).astype(
            np.int32
        )

    def _wall_key(self, step: Array, location: Array | int) -> Array:
        """A number that orders by case, location and step."""
        case = self.steps.case[step]
        return np.asarray((self._first_location[case] + location) * len(self.steps) + step)

    def _sorted_keys(self, curves: WallCurves) -> tuple[Array, Array]:
        keys = self._wall_key(curves.step[:-1], curves.location[:-1])
        order = np.argsort(keys, kind="stable")
        return np.append(keys[order], -1), np.append(order, NO_SPAN)

    def _wall_span(self, side: int, step: Array, location: Array | int) -> Array:
        keys, spans = self._wall_keys[side]
        if len(spans) == 1:
            return np.full(len(step), NO_SPAN)
        wanted = self._wall_key(step, location)
        at = np.searchsorted(keys[:-1], wanted, side="right") - 1
        return np.where((step != NO_STEP) & (keys[at] >= wanted - step), spans[at], NO_SPAN)

    def at_locations(self, step: Array, only: Array | None = None) -> WallView:
        """The walls of the states after some steps; or `only` one location of each."""
        first = self.plant.damage.walls.first[self.config[step]]
        if len(self._locations) == self._locations.sum():
            rows = np.arange(len(step))
            return WallView(
                self.walls, [s[step] for s in self.wall_span], rows, 0 * rows, first, rows
            )
        count = self._locations[self.steps.case[step]] if only is None else 0 * step + 1
        state, location = ranges(0 * count, count) if only is None else (np.arange(len(step)), only)
        spans = [self._wall_span(side, step[state], location) for side in SIDES]
        return WallView(
            self.walls, spans, state, location, first[state] + location, np.cumsum(count) - count
        )

    @cached_property
    def new_on(self) -> Array:
        """By step, the day of the start or the last replacement."""
        renews = np.isin(self.steps.action, (Action.START, Action.REPLACE))
        return self.last_day_of(renews).astype(int)

    def tracks(self, step: Array) -> Iterator[Track]:
        """All that could be inspected in the states after some steps."""
        for wall, spans in zip(self.walls, self.wall_span, strict=True):
            yield Track(wall.mechanism[spans[step]], wall, spans[step])
        for name, curves in self.cracks.items():
            span = self.span[name][step]
            yield Track(
                np.where(curves.active[span], NAMES.index(name), NO_MECHANISM), curves, span
            )

    def of_mechanism(self, step: Array, mechanism: Array, field: str, absent: float) -> Array:
        """A field of the span of one mechanism in each of some states, at its first location."""
        found = np.full(len(step), absent, dtype=float)
        for track in self.tracks(step):
            rows = (track.mechanism == mechanism) & (mechanism != NO_MECHANISM)
            found[rows] = getattr(track.curves, field)[track.span[rows]]
        return found

    def inspectable_dfs(self, dfs: dict[str, Array], step: Array) -> dict[str, Array]:
        """Those of some states' DFs that an inspection could lower, with 0 for the others."""
        found = {name: df for name, df in dfs.items() if name in INSPECTABLE}
        for name in found.keys() & self.plant.damage.supplied.keys():
            found[name] = found[name] * np.isnan(
                self.plant.damage.supplied[name][self.config[step]]
            )
        for name in found.keys() & self.cracks.keys():
            found[name] = found[name] * (self.cracks[name].unrepaired[self.span[name][step]] == 0)
        return found

    def step_on(self, case: Array, day: Array | int) -> Array:
        """The last step of each case on or before a day."""
        step = np.searchsorted(self._keys, day_keys(case, day), side="right") - 1
        return np.where((step != NO_STEP) & (self.steps.case[step] == case), step, NO_STEP)

    def last_day_of(self, chosen: Array) -> Array:
        """By step, the day of its case's last chosen step so far, or minus infinity."""
        steps = self.steps
        last = np.maximum.accumulate(np.where(chosen, np.arange(len(steps)), NO_STEP))
        own = (last != NO_STEP) & (steps.case[last] == steps.case)
        return np.where(own, steps.day[last], -np.inf)

    def next_day_of(self, chosen: Array) -> Array:
        """By step, the day of its case's next chosen step after it, or infinity."""
        steps, rows = self.steps, np.append(np.flatnonzero(chosen), NO_STEP)
        following = rows[np.searchsorted(rows[:-1], np.arange(len(steps)), side="right")]
        own = (following != NO_STEP) & (steps.case[following] == steps.case)
        return np.where(own, steps.day[following], np.inf)

    def periods(self, between: tuple[int, int] | None = None) -> Periods:
        """Within the plan period, or `between` two other days, both included."""
        steps, (first, last) = self.steps, between or self.plant.period
        continues = np.append(steps.case[1:] == steps.case[:-1], False)
        start = np.maximum(steps.day, first)
        end = np.minimum(np.where(continues, np.roll(steps.day, -1), last + 1), last + 1)
        step = np.flatnonzero(start < end)
        return Periods(steps.case[step], step, start[step], end[step])

    def mechanism_dfs(
        self, step: Array, day: Array, states: Sequence[Array] | None = None
    ) -> dict[str, Array]:
        """The DF of each mechanism present after any of these steps.

        `states` gives each surface's true damage state, 0 to 2, in place of its posterior.
        """
        if len(step) > (size := max(_ROWS_AT_ONCE * 4 // self._locations.max(initial=1), 1)):
            parts = [
                self.mechanism_dfs(step[rows], day[rows], states and [s[rows] for s in states])
                for rows in chunks(len(step), size)
            ]
            sizes = [len(step[rows]) for rows in chunks(len(step), size)]
            return {
                name: np.concatenate(
                    [p.get(name, np.zeros(n)) for p, n in zip(parts, sizes, strict=True)]
                )
                for name in dict.fromkeys(name for part in parts for name in part)
            }
        plant, view, dfs = self.plant, self.at_locations(step), {}
        for surface, (wall, spans) in enumerate(zip(self.walls, view.spans, strict=True)):
            mechanism = wall.mechanism[spans]
            for name in plant.damage.wall_loss:
                if len(rows := np.flatnonzero(mechanism == NAMES.index(name))):
                    df, state = np.zeros(len(spans)), view.state[rows]
                    known = None if states is None else np.eye(3)[states[surface][state]]
                    df[rows] = wall.df(spans[rows], day[state], plant.standard, known)
                    dfs[name] = view.largest(df)
        for name, rows, span in self._present(step, self.cracks):
            dfs[name] = np.zeros(len(step))
            dfs[name][rows] = self.cracks[name].df(span, day[rows], plant.standard)
        return self.with_supplied(dfs | self.uninspectable_dfs(step, day), step)

    def uninspectable_dfs(self, step: Array, day: Array) -> dict[str, Array]:
        dfs = {}
        for name, rows, span in self._present(step, self.uninspectable):
            dfs[name] = np.zeros(len(step))
            dfs[name][rows] = self.uninspectable[name].df(
                span, day[rows], self.plant.damage.uninspectable[name]
            )
        return dfs

    def with_supplied(self, dfs: dict[str, Array], step: Array) -> dict[str, Array]:
        for name, values in self.plant.damage.supplied.items():
            own = np.where(step != NO_STEP, values[self.config[step]], np.nan)
            dfs[name] = np.where(np.isnan(own), dfs.get(name, 0.0), own)
        return dfs

    def _present(
        self, step: Array, names: dict[str, CrackCurves] | dict[str, UninspectableCurves]
    ) -> Iterator[tuple[str, Array, Array]]:
        for name in names:
            span = self.span[name][step]
            if len(rows := np.flatnonzero(span != NO_SPAN)):
                yield name, rows, span[rows]

    def locality(self, step: Array) -> tuple[Array, Array]:
        """Whether thinning, and whether atmospheric corrosion, is local."""
        inside, outside = self.plant.locality
        return inside[self.config[step]], outside[self.config[step]]

    def total_df(self, step: Array, day: Array) -> Array:
        parts = [
            total_df(self.mechanism_dfs(step[rows], day[rows]), *self.locality(step[rows]))
            for rows in chunks(len(step), _ROWS_AT_ONCE)
        ]
        return np.concatenate(parts)

    def pof(self, step: Array, df: Array) -> Array:
        return np.asarray(df * self.plant.pof_per_df[self.components[self.steps.case[step]]])

    def configured(self, step: Array, column: str) -> Array:
        return np.asarray(self.plant.configs[column][self.config[step]])

    def expected_thickness(self, step: Array, day: Array) -> Array:
        """Base metal at the thinnest spot, in mm; NaN where no wall loss is assessed."""
        view = self.at_locations(step)
        return view.least(view.expected_thickness(day[view.state]))

    def remaining_life(self, step: Array, day: Array) -> Array:
        """Years until some location is down to its minimum, if nothing more happens."""
        view = self.at_locations(step)
        return view.least(
            view.years_to(self.plant.damage.walls.minimum[view.wall], day[view.state])
        )

    def notes(self) -> list[Note]:
        names = self.plant.names[self.components[self.steps.case]]
        return [
            Note(NoteKind.WARNING, message, tuple(dict.fromkeys(names[steps])))
            for message, steps in self.remarks.items()
            # The scenario has said this already, by location, of any that is beyond reading error.
            if message != THICKER_READING
        ]
