"""Random numbers named by what they decide, so that every strategy and worker sees the same."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from rbi_sim.constants import Array


class Question(IntEnum):
    STATE = 0
    FINDING = 1
    FAILURE = 2
    READING_ERROR = 3


@dataclass(frozen=True)
class Draws:
    seed: int
    runs: int

    def uniform(
        self,
        question: Question,
        component: Array,
        run: Array,
        surface: int = 0,
        ordinal: Array | int = 0,
    ) -> Array:
        """For some runs of some components. `ordinal` counts a surface's services, inspections, or
        failures.
        """
        names, stream = np.unique(component * 2**16 + ordinal, return_inverse=True)
        streams = [
            np.random.default_rng([self.seed, question, surface, *divmod(name, 2**16)]).random(
                self.runs
            )
            for name in names.tolist()
        ]
        return np.asarray(np.reshape(streams, (len(names), self.runs))[stream, run])
