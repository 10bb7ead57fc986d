"""The depths at which a crack fails, or must be repaired. Metal loss at it takes its share."""

from functools import cache, partial

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.scenario.pipeline.pipeline import Pipeline


class LimitDepths:
    """For the cracks of one line."""

    def __init__(self, pipeline: Pipeline) -> None:
        self.pipeline = pipeline
        # Each is a root search, and a line has only a few pressures.
        self._critical = cache(partial(_critical_depth, pipeline))

    def critical(self, pressure: float, *, surviving: bool = False, years_on: float = 0) -> Array:
        """The depth that fails at a pressure, or the largest that could survive it; the wall if
        unknown.

        The crack is as long as it will be some years after its last reading.
        """
        years_on *= bool(self.pipeline.flaws.length_rate.any())
        return self._critical(float(pressure), surviving, float(years_on))

    def ending_life(self, pressure: float, years_on: float = 0) -> Array:
        pipeline = self.pipeline
        limit = _less_metal_loss(pipeline, pipeline.settings.depth_limit * pipeline.geometry.wall)
        return np.asarray(np.minimum(limit, self.critical(pressure, years_on=years_on)))

    def ending_life_after(self, pressure: float, years: Array) -> Array:
        """For each crack at the length that it will have its own years after its last reading."""
        pipeline, limit = self.pipeline, self.ending_life(pressure)
        if pipeline.strength is None:
            return limit
        longer = pipeline.strength.lengthened(pipeline.flaws.length_rate * np.minimum(years, 1000))
        return np.asarray(
            np.minimum(limit, _less_metal_loss(pipeline, longer.critical_depth(pressure)))
        )

    def needing_repair(self, pressure: float) -> Array:
        pipeline, rules = self.pipeline, self.pipeline.settings.rules
        deep = _less_metal_loss(pipeline, rules.immediate_depth * pipeline.geometry.wall)
        factor = max(rules.pressure_factor, rules.immediate_pressure_factor)
        return np.asarray(np.minimum(deep, self.critical(factor * pressure)))


def _critical_depth(pipeline: Pipeline, pressure: float, surviving: bool, years_on: float) -> Array:
    strength, depth = pipeline.strength, pipeline.geometry.wall
    if strength is not None:
        if surviving:
            strength = strength.with_toughness(pipeline.settings.rules.test_charpy_energy)
        depth = strength.lengthened(pipeline.flaws.length_rate * years_on).critical_depth(pressure)
    return _less_metal_loss(pipeline, depth)


def _less_metal_loss(pipeline: Pipeline, depth: Array) -> Array:
    return np.asarray(np.maximum(depth - pipeline.flaws.metal_loss, 1e-6))


def failure_pressure(pipeline: Pipeline, depth: Array) -> Array:
    """Of each crack's whole flaw; NaN if it is not known."""
    if pipeline.strength is None:
        return np.full(len(depth), np.nan)
    return pipeline.flaws.least(
        pipeline.strength.failure_pressure(depth + pipeline.flaws.metal_loss)
    )
