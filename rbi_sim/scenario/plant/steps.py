"""Inspections, events and planned work as one list of things that happen."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any, TypeAlias

import numpy as np

from rbi_sim.arrays import Columns, rows_of
from rbi_sim.constants import Array
from rbi_sim.damage.registry import NO_MECHANISM
from rbi_sim.scenario.plant.columns.history import NO_CREDIT, Action, Finding

NO_CONFIG, NO_ROW = -1, -1


class Origin(IntEnum):
    """Where a step came from."""

    COMPONENTS = 0
    INSPECTIONS = 1
    EVENTS = 2
    PLAN = 3
    READINGS = 4
    RULE = 5  # a repair that every compared strategy makes
    SAMPLED = 6  # a follow-up or a failure


@dataclass(frozen=True)
class Steps(Columns):
    """Arrays with one entry a step.

    Each step belongs to a component of a plant, to a case of a simulation or to a trial plan. All
    three are stored in `component`. Read it under the name that says which it is, and annotate with
    the matching alias below.
    """

    component: Array
    day: Array
    action: Array
    mechanism: Array  # position in registry.NAMES, or NO_MECHANISM
    grade: Array  # position in EFFECTIVENESS; for a reading, its inspection's, or UNGRADED
    finding: Array
    reading: Array  # mm, or NaN
    location: Array  # for a reading, its position among the component's locations
    config: Array  # the configuration that holds from this step on, or NO_CONFIG for no change
    origin: Array
    row: Array  # position in the table of origin, or NO_ROW

    @classmethod
    def of(cls, component: Any, day: Any, action: Any, **given: Any) -> "Steps":
        values = {
            "component": component,
            "day": day,
            "action": action,
            "mechanism": NO_MECHANISM,
            "grade": NO_CREDIT,
            "finding": Finding.NONE,
            "reading": np.nan,
            "location": 0,
            "config": NO_CONFIG,
            "origin": Origin.PLAN,
            "row": NO_ROW,
        } | given
        size = len(component)
        return cls(
            **{
                name: np.broadcast_to(value, size).astype(float if name == "reading" else np.int64)
                for name, value in values.items()
            }
        )

    @classmethod
    def none(cls) -> "Steps":
        return cls.of([], 0, 0)

    @classmethod
    def join(cls, parts: Sequence["Steps"]) -> "Steps":
        return super().join(parts or [cls.none()])

    def __len__(self) -> int:
        return len(self.day)

    @property
    def case(self) -> Array:
        return self.component

    @property
    def plan(self) -> Array:
        return self.component

    @property
    def identities(self) -> Array:
        """A number that is the same for the same work on the same component and day."""
        kind = (self.action * 64 + self.mechanism + 1) * 8 + self.grade
        return np.asarray((self.component * 2**20 + self.day) * 2**14 + kind)

    def unpaired_components(self) -> Array:
        """For two plans joined, the components on which they differ."""
        table = np.column_stack([self.component, self.day, self.action, self.mechanism, self.grade])
        rows, count = np.unique(table, axis=0, return_counts=True)
        return np.unique(rows[count == 1, 0])

    def in_order(self) -> "Steps":
        """By component and day.

        Within a day, readings come before the credits that they would end, and the thinnest comes
        last, so that it is the one that stands.
        """
        unread = np.isnan(self.reading)
        phase = np.where(unread, self.action, Action.READING)
        thinness = np.where(unread, 0, -self.reading)
        return self[np.lexsort((self.mechanism, thinness, phase, self.day, self.component))]


# `component` is a position among a plant's components.
ComponentSteps: TypeAlias = Steps
# `case` is a position among the cases of a simulation. A case is one component with one history, so
# a component may be several cases. A simulation of a whole plant has one for each, in order.
CaseSteps: TypeAlias = Steps
# `plan` is a position in a list of trial plans, each of which is for one case.
PlanSteps: TypeAlias = Steps


def renumbered(work: Steps, owner: Array) -> Steps:
    """The same steps, each given to another component, case or plan."""
    return replace(work, component=owner)


def work_of(work: Steps, owners: Array) -> Steps:
    """The steps of each listed component, case or plan, renumbered by its position in the list.

    One may be listed more than once.
    """
    order = np.argsort(work.component, kind="stable")
    position, rows = rows_of(work.component[order], owners)
    return renumbered(work[order[rows]], position)
