"""A cracking mechanism under planned inspections. More of them never raise its DF."""

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.damage import cracking
from rbi_sim.formulas.tables import Standard
from rbi_sim.planning.plant.search.mechanism_slot import (
    NO_RESTART,
    Curve,
    Earned,
    MechanismSlot,
    Openings,
)
from rbi_sim.simulation.plant.crack_state import WEAKEST_RESTART
from rbi_sim.simulation.plant.curves import CrackCredit, CrackCurves
from rbi_sim.simulation.plant.history import Periods


class CrackSlot(MechanismSlot):
    curves: CrackCurves
    restarting_grade = WEAKEST_RESTART

    def __init__(
        self, mechanism: Array, curves: CrackCurves, periods: Periods, standard: Standard
    ) -> None:
        super().__init__(mechanism, curves, periods)
        self.standard = standard

    def curve(self, period: Array, earned: Earned) -> Curve:
        curves, restart = self.curves, earned.restart
        counts = curves.counts[period] + earned.counts
        base = cracking.base_df(curves.severity[period], counts, self.standard)
        exposure = curves.exposure_on(self.period_of(period, restart), restart)
        cleared = np.maximum(curves.cleared[period], exposure * (restart != NO_RESTART))
        floor = np.where(restart > curves.floor_from[period], 0.0, curves.floor[period])
        return lambda rows, day: curves.df(
            period[rows], day, self.standard, CrackCredit(base[rows], cleared[rows], floor[rows])
        )

    def lowest_df(self, period: Array, day: Array, earned: Earned, openings: Openings) -> Array:
        # Every grade is counted, since a better one is not always worth more in Table 2.C.1.3.
        last = np.where(openings.most > 0, openings.last, NO_RESTART)[:, : WEAKEST_RESTART + 1]
        best = Earned(earned.counts + openings.most, np.maximum(earned.restart, last.max(axis=1)))
        return self.df(period, day, best)
