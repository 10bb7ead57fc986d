"""The days open to inspections that follow a rule, and so need no search."""

import numpy as np

from rbi_sim.arrays import day_keys
from rbi_sim.constants import Array
from rbi_sim.damage.registry import NAMES
from rbi_sim.planning.plant.judging.calendar_rules import open_day, ready_days
from rbi_sim.planning.plant.judging.targets import NEVER, Limits
from rbi_sim.planning.plant.prices import prices_on_offer
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.steps import CaseSteps, Steps
from rbi_sim.simulation.plant.history import History


class InspectionDays:
    """For pairs of a case and a mechanism. `prices` and `ready` have a column for each grade."""

    def __init__(
        self,
        history: History,
        limits: Limits,
        case: Array,
        mechanism: Array,
        restrictions: Restrictions,
    ) -> None:
        plant, steps = history.plant, history.steps
        self.plant, self.case, self.mechanism = plant, case, mechanism
        self.components = history.components[case]
        self.prices = prices_on_offer(plant, self.components, mechanism, restrictions)
        self.start = np.maximum(steps.day[np.searchsorted(steps.case, case)], plant.period[0])
        if restrictions.not_before is not None:
            self.start = np.maximum(self.start, restrictions.not_before[case])
        ready = ready_days(history, limits, history.step_on(case, self.start), mechanism)[0]
        self.ready = np.maximum(ready, self.start[:, None])
        known = steps[plant.starts_an_interval(steps)]
        self._known = np.sort(day_keys(known.case * len(NAMES) + known.mechanism, known.day))

    def work(self, pair: Array, grade: Array | int, day: Array) -> CaseSteps:
        return Steps.of(
            self.case[pair], day, Action.INSPECT, mechanism=self.mechanism[pair], grade=grade
        )

    def nearest(self, pair: Array, grade: Array | int, due: Array, ready: Array) -> Array:
        """The last open day that leaves the margin before `due`, or else the first from `ready`.

        It keeps `min_interval` from scheduled inspections, and is NEVER if there is none.
        """
        calendar = self.plant.calendar
        follows = calendar.next_inspection(calendar.days)
        asked = Steps.of(
            self.components[pair], 0, Action.INSPECT, mechanism=self.mechanism[pair], grade=grade
        )
        latest, ready, day = due - calendar.margin, ready.copy(), np.full(len(pair), NEVER)
        rows = np.flatnonzero(~np.isnan(self.prices[pair, grade]))
        while len(rows):
            before = open_day(self.plant, asked[rows], latest[rows], later=False)
            in_time = before >= ready[rows]
            day[rows] = np.where(
                in_time, before, open_day(self.plant, asked[rows], ready[rows], later=True)
            )
            clash = self._clash(pair[rows], day[rows])
            again = clash < NEVER
            rows, in_time, clash = rows[again], in_time[again], clash[again]
            room = calendar.days[0] + np.searchsorted(follows, clash, side="right") - 1
            latest[rows] = np.where(in_time, room, -NEVER)
            ready[rows] = np.where(in_time, ready[rows], calendar.next_inspection(clash))
        return day

    def _clash(self, pair: Array, day: Array) -> Array:
        """The day of a scheduled inspection within `min_interval` of each day, or NEVER."""
        origin = day_keys(self.case[pair] * len(NAMES) + self.mechanism[pair], 0)
        at, found = np.searchsorted(self._known, origin + day), np.full(len(pair), NEVER)
        for neighbour in (at, at - 1):
            other = np.append(self._known, -1)[neighbour] - origin
            own = (other > self.start[pair]) & (other < NEVER) & (day < NEVER)
            first, second = np.minimum(other, day) * own, np.maximum(other, day)
            found = np.where(
                own & (second < self.plant.calendar.next_inspection(first)), other, found
            )
        return found
