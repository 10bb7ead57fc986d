"""What a search may use, beyond the rules of the scenario."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from rbi_sim.constants import Array
from rbi_sim.damage.standard import GRADES


@dataclass(frozen=True)
class Restrictions:
    objective: str | None = None  # in place of planning.objective
    grades: Sequence[str] = GRADES
    renewals: bool = True
    stops: bool = True  # whether a unit may be stopped, where that has a price
    left_alone: Sequence[str] = ()  # mechanisms not to inspect
    not_before: Array | None = None  # by case
    closed: Array | None = None  # a mask of the days of the plan period on which to plan nothing
    any_day: bool = False  # ignore the calendar
    every_job_in_time: bool = False  # hold even the jobs that only save cost to max_advance
    # By case, the days on which other work has already paid for access, or for a stop.
    paid_visits: Mapping[int, Sequence[int]] = field(default_factory=dict)
    paid_stops: Mapping[int, Sequence[int]] = field(default_factory=dict)
