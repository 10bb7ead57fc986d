"""The aims of `verdict`, as columns that the search can fill from the DFs of its slots."""

from collections.abc import Sequence

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.damage.mechanism import Group
from rbi_sim.damage.registry import NAMES, codes_in
from rbi_sim.damage.total import group_df, wall_df
from rbi_sim.planning.plant.judging.targets import Limits
from rbi_sim.planning.plant.judging.verdict import DAY_OVER
from rbi_sim.planning.plant.search.mechanism_slot import MechanismSlot
from rbi_sim.simulation.plant.curves import CrackCurves
from rbi_sim.simulation.plant.history import History, Periods

ANY = 0  # the column that is missed when any target is


class AimColumns:
    """After ANY come the totals, then each slot's DF alone, then each slot's interval.

    The wall's own target has no column, since no inspection changes it.
    """

    def __init__(
        self, history: History, periods: Periods, slots: Sequence[MechanismSlot], limits: Limits
    ) -> None:
        self.history, self.step, self.first = history, periods.step, history.plant.period[0]
        config, every = history.config[periods.step], np.arange(len(periods.step))
        self.tightest = limits.df[config]
        self.limits = limits.dfs[config][:, np.isfinite(limits.dfs[config]).any(axis=0)]
        self.totals = slice(1, self.limits.shape[1] + 2)  # the last is the inspectable total
        self.alone = slice(self.totals.stop, self.totals.stop + len(slots))
        self.intervals = slice(self.alone.stop, self.alone.stop + len(slots))
        self.weights = np.ones(self.intervals.stop, dtype=np.int64)
        self.weights[ANY] = DAY_OVER

        self.thinning_is_local, atmospheric_is_local = history.locality(self.step)
        supplied, zero = history.with_supplied({}, self.step), np.zeros(len(every))
        mechanism = np.column_stack(
            [np.zeros((len(every), 0)), *(slot.mechanism[periods.case] for slot in slots)]
        )
        # The terms of the total: thinning, external, cracking, and general external corrosion.
        groups = (Group.THINNING, Group.EXTERNAL, Group.CRACKING)
        self._members = [np.isin(mechanism, codes_in(group)) for group in groups]
        self._supplied = [group_df(supplied, group) + zero for group in groups]
        general = ~atmospheric_is_local
        self._members.append((mechanism == NAMES.index("external_corrosion")) & general[:, None])
        self._supplied.append(supplied.get("external_corrosion", 0.0) * general)
        self._slots_in = [np.flatnonzero(members.any(axis=0)) for members in self._members]
        self._rest = self._uninspectable(every, periods.start)
        self._rest_ages = self._uninspectable(every, periods.end - 1) != self._rest

        # A DF that the user supplies silences any state left from before it was supplied.
        self._counted = np.ones(mechanism.shape, dtype=bool)
        for name, values in history.plant.damage.supplied.items():
            self._counted &= (mechanism != NAMES.index(name)) | np.isnan(values[config])[:, None]
        self._inspectable = self._counted.copy()
        for index, slot in enumerate(slots):
            if isinstance(slot.curves, CrackCurves):
                self._inspectable[:, index] &= slot.curves.unrepaired == 0

    def _uninspectable(self, period: Array, day: Array) -> Array:
        step = self.step[period]
        dfs = self.history.with_supplied(self.history.uninspectable_dfs(step, day), step)
        return np.zeros(len(step)) + sum(
            group_df(dfs, group) for group in (Group.HTHA, Group.BRITTLE, Group.FATIGUE)
        )

    def _combined(self, period: Array, dfs: Array, terms: list[Array]) -> Array:
        for term, (members, slots) in enumerate(zip(self._members, self._slots_in, strict=True)):
            for slot in slots.tolist():
                terms[term] = np.maximum(terms[term], dfs[:, slot] * members[:, slot][period])
        thinning, external, cracks, general = terms
        return np.asarray(
            wall_df(thinning, external, general, self.thinning_is_local[period]) + cracks
        )

    def missed(self, period: Array, day: Array, dfs: Array, due: Array) -> Array:
        """Rows by aims, given each slot's DF and due day."""
        missed = np.zeros((len(period), len(self.weights)), dtype=bool)
        missed[:, self.intervals] = due <= day[:, None]
        rest = self._rest[period]
        if (ages := self._rest_ages[period]).any():
            rest[ages] = self._uninspectable(period[ages], day[ages] + self.first)
        supplied = [df[period] for df in self._supplied]
        total = self._combined(period, dfs * self._counted.take(period, axis=0), supplied) + rest
        over = total > self.tightest[period]
        missed[:, ANY] = over | missed[:, self.intervals].any(axis=1)
        if len(rows := np.flatnonzero(over)):
            period = period[rows]
            own, limit = (
                dfs.take(rows, axis=0) * self._inspectable.take(period, axis=0),
                self.tightest[period],
            )
            inspectable = self._combined(period, own, [np.zeros(len(rows))] * len(self._members))
            missed[rows, self.totals] = np.column_stack(
                [total[rows, None] > self.limits[period], inspectable > limit]
            )
            missed[rows, self.alone] = own > limit[:, None]
        return missed
