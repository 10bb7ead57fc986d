"""What is known of some cracks, as one or many samples of each that can be grown forward."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.pipeline.growth import Growth
from rbi_sim.pipeline.growth_tables import DEEPEST, GrowthTables
from rbi_sim.simulation.pipeline.state import LineState


class Ensemble(Protocol):
    """Samples of the depth and growth of some cracks. Arrays are cracks by samples."""

    @property
    def cracks(self) -> Array: ...

    @property
    def depth(self) -> Array:
        """At the last reading."""

    def __getitem__(self, rows: Array) -> "Ensemble": ...

    def time_at(self, target: Array, depth: Array, time: Array, *, typical: bool = False) -> Array:
        """`typical` grows every sample at its crack's median rate, as a forecaster would."""

    def depth_at(self, when: Array, depth: Array, time: Array) -> Array: ...

    def rate(self, time: Array) -> Array:
        """In mm/yr, at the depths of the last reading."""


class Fit(Protocol):
    def ensembles(self, state: LineState, every: int = 1) -> Iterator[Ensemble]:
        """All the line's cracks, a few at a time. `every` thins the samples."""

    def weighted_ensembles(
        self, state: LineState, *, judging: bool
    ) -> Iterator[tuple[Ensemble, Array]]:
        """Samples that resolve small chances, with the weight of each.

        A plan is judged on other samples than those that it was chosen on.
        """


@dataclass(frozen=True)
class OneSample:
    cracks: Array
    depth: Array
    growth: Growth

    def __getitem__(self, rows: Array) -> "OneSample":
        return OneSample(self.cracks[rows], self.depth[rows], self.growth[rows])

    def time_at(self, target: Array, depth: Array, time: Array, *, typical: bool = False) -> Array:
        return self.growth.time_at(*self._flat(target, depth, time))[:, None]

    def depth_at(self, when: Array, depth: Array, time: Array) -> Array:
        return self.growth.depth_at(
            *self._flat(when, depth, time), DEEPEST * self.growth.geometry.wall
        )[:, None]

    def rate(self, time: Array) -> Array:
        return self.growth.rate(*self._flat(time, self.depth, time)[1:])[:, None]

    def _flat(self, one: Array, depth: Array, time: Array) -> tuple[Array, Array, Array]:
        held = np.minimum(depth[:, 0], DEEPEST * self.growth.geometry.wall)
        return (one + 0 * depth)[:, 0], held, (time + 0 * depth)[:, 0]


@dataclass(frozen=True)
class ManySamples:
    """Samples that grow by one law."""

    cracks: Array
    depth: Array
    coefficient: Array
    growth: Growth
    tables: GrowthTables

    def __getitem__(self, rows: Array) -> "ManySamples":
        return ManySamples(
            self.cracks[rows],
            self.depth[rows],
            self.coefficient[rows],
            self.growth[rows],
            self.tables[rows],
        )

    def time_at(self, target: Array, depth: Array, time: Array, *, typical: bool = False) -> Array:
        coefficient = self.typical_coefficient if typical else self.coefficient
        return self.tables.time_at(target, depth, time, coefficient)

    def depth_at(self, when: Array, depth: Array, time: Array) -> Array:
        return self.tables.depth_at(when, depth, time, self.coefficient)

    def rate(self, time: Array) -> Array:
        terms = (
            self.growth.depth_term(r, self.depth) * r.intensity_at(time)
            for r in self.growth.regimes
        )
        return np.asarray(self.coefficient * sum(terms))

    @property
    def typical_coefficient(self) -> Array:
        """Each crack's own, which `growth` holds."""
        return self.growth.coefficient[:, None]


@dataclass(frozen=True)
class SideBySide:
    """Samples of the same cracks that grow by several laws, each law's after the last's."""

    parts: Sequence[Ensemble]

    @property
    def cracks(self) -> Array:
        return self.parts[0].cracks

    @cached_property
    def depth(self) -> Array:
        return np.hstack([part.depth for part in self.parts])

    def __getitem__(self, rows: Array) -> "SideBySide":
        return SideBySide([part[rows] for part in self.parts])

    def _by_part(self, *arrays: Array) -> Iterator[tuple[Ensemble, list[Array]]]:
        edges = np.cumsum([0, *(part.depth.shape[1] for part in self.parts)])
        for part, start, stop in zip(self.parts, edges, edges[1:], strict=False):
            yield part, [a if a.shape[1] == 1 else a[:, start:stop] for a in arrays]

    def time_at(self, target: Array, depth: Array, time: Array, *, typical: bool = False) -> Array:
        return np.hstack(
            [p.time_at(*own, typical=typical) for p, own in self._by_part(target, depth, time)]
        )

    def depth_at(self, when: Array, depth: Array, time: Array) -> Array:
        return np.hstack([part.depth_at(*own) for part, own in self._by_part(when, depth, time)])

    def rate(self, time: Array) -> Array:
        return np.hstack([part.rate(time) for part in self.parts])


@dataclass(frozen=True)
class OrFatigue:
    """Each sample grows by stress corrosion or by fatigue, whichever takes it further."""

    corrosion: Ensemble
    fatigue: Ensemble

    @property
    def cracks(self) -> Array:
        return self.corrosion.cracks

    @property
    def depth(self) -> Array:
        return self.corrosion.depth

    def __getitem__(self, rows: Array) -> "OrFatigue":
        return OrFatigue(self.corrosion[rows], self.fatigue[rows])

    def time_at(self, target: Array, depth: Array, time: Array, *, typical: bool = False) -> Array:
        by_corrosion = self.corrosion.time_at(target, depth, time, typical=typical)
        return np.asarray(np.minimum(by_corrosion, self.fatigue.time_at(target, depth, time)))

    def depth_at(self, when: Array, depth: Array, time: Array) -> Array:
        return np.asarray(
            np.maximum(*(own.depth_at(when, depth, time) for own in (self.corrosion, self.fatigue)))
        )

    def rate(self, time: Array) -> Array:
        return np.asarray(np.maximum(self.corrosion.rate(time), self.fatigue.rate(time)))
