"""Growth by fatigue, set beside growth by stress corrosion."""

import numpy as np

from rbi_sim.pipeline.growth_tables import GrowthTables
from rbi_sim.scenario.pipeline.pipeline import Pipeline
from rbi_sim.simulation.pipeline.crack_samples import Ensemble, ManySamples, OneSample, OrFatigue
from rbi_sim.simulation.pipeline.growth_laws import stations
from rbi_sim.simulation.pipeline.state import LineState


class Fatigue:
    def __init__(self, pipeline: Pipeline, state: LineState) -> None:
        line, self.station = pipeline.settings, pipeline.loading.station
        coefficient = np.full(len(pipeline.cracks), line.fatigue_coefficient)
        self.growth = {
            int(self.station[cracks[0]]): (cracks, growth)
            for cracks, growth in stations(pipeline, state, "fatigue", coefficient, 0 * coefficient)
            if line.fatigue_coefficient
            and any(regime.intensities.any() for regime in growth.regimes)
        }

    def alone(self, ensemble: Ensemble) -> Ensemble | None:
        """The same samples growing by fatigue; None if they see no cycles. An ensemble is at one
        station.
        """
        if (found := self.growth.get(int(self.station[ensemble.cracks[0]]))) is None:
            return None
        growth = found[1][np.searchsorted(found[0], ensemble.cracks)]
        if isinstance(ensemble, OneSample):
            return OneSample(ensemble.cracks, ensemble.depth, growth)
        return ManySamples(
            ensemble.cracks,
            ensemble.depth,
            growth.coefficient[:, None],
            growth,
            GrowthTables(growth),
        )

    def added_to(self, ensemble: Ensemble) -> Ensemble:
        fatigue = self.alone(ensemble)
        return ensemble if fatigue is None else OrFatigue(ensemble, fatigue)
