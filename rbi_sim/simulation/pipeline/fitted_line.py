"""A line with its growth law fitted: the slow step, which all that follows is given."""

from copy import copy
from functools import cached_property

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.once import once_a_scenario
from rbi_sim.scenario.pipeline.pipeline import Pipeline
from rbi_sim.simulation.pipeline.corrosion import Corrosion, fit_corrosion
from rbi_sim.simulation.pipeline.limit_depths import LimitDepths
from rbi_sim.simulation.pipeline.own_fits import OwnFits, fit_each
from rbi_sim.simulation.pipeline.pooled_fits import PooledFit, fit_pooled


class FittedLine:
    def __init__(self, pipeline: Pipeline) -> None:
        self.pipeline, self.limits = pipeline, LimitDepths(pipeline)

    def without_steep_laws(self) -> "FittedLine | None":
        """The line as it would be if near-neutral cracking were ruled out; None if that would
        change nothing, or leave no law.
        """
        fit = self.fit if len(self.pipeline.cracks) else None
        if not isinstance(fit, PooledFit) or self.pipeline.settings.cracking:
            return None
        gentle = [own for own in fit.fits if not own.is_steep]
        if not gentle or not any(own.fit.is_steep for own in fit.drawn):
            return None
        other, pipeline = copy(self), self.pipeline
        other.fit = fit_pooled(
            pipeline, pipeline.cracks.evidence, pipeline.settings.samples, fits=gentle
        )
        return other

    @cached_property
    def fit(self) -> OwnFits | PooledFit:
        pipeline, cracks = self.pipeline, self.pipeline.cracks
        if pipeline.is_uncertain:
            return fit_pooled(pipeline, cracks.evidence, pipeline.settings.samples)
        return fit_each(pipeline, cracks.readings, cracks.deepest)

    @cached_property
    def corrosion(self) -> Corrosion:
        """For a line that has metal loss."""
        assert self.pipeline.metal_loss is not None
        return fit_corrosion(self.pipeline, self.pipeline.metal_loss)

    @property
    def depths(self) -> Array:
        """Each crack's median depth at its last reading, and that exceeded one time in ten."""
        depth = self.fit.depth if len(self.pipeline.cracks) else np.zeros(0)
        return depth if depth.ndim > 1 else np.column_stack([depth, depth])


@once_a_scenario
def fitted_lines(scenario: Scenario) -> tuple[FittedLine, ...]:
    return tuple(map(FittedLine, scenario.pipelines))
