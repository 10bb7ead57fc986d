"""The settings of one pipeline."""

from typing import Annotated

from rbi_sim.scenario.columns import POSITIVE
from rbi_sim.scenario.setting_types import (
    Day,
    Section,
    TableReference,
    Text,
    amount,
    default,
    one_of,
)


class PipelineSettings(Section):
    name: Text
    """The line's name."""
    outside_diameter: Annotated[float, amount("length", 20, 5000, usual=(45, 2500))]
    """The outside diameter."""
    wall_thickness: Annotated[float, amount("length", 1, 100)]
    """The nominal wall."""
    max_pressure: Annotated[float, amount("pressure", POSITIVE, 100)]
    """The maximum operating pressure."""
    smys: Annotated[float, amount("stress", 100, 1500)] | None = None
    """The specified minimum yield strength."""
    commissioned: Day | None = None
    """When it entered service. The constant-load model needs it for a crack read twice."""
    model: Annotated[str, one_of("high_ph_constant high_ph_cyclic near_neutral fixed_rate")]
    """The growth model."""
    method: Annotated[str, one_of("integration averaging")] = "integration"
    """How the growth law is integrated over depth."""
    stress_intensity: Annotated[str, one_of("edge semi_elliptical edge_swri_2011")] = "edge"
    """The stress-intensity solution."""
    depth_limit: Annotated[float, amount("fraction", 0.1, 0.95)] = 0.7
    """The share of the wall at which a crack counts as failed."""
    growth_rate: Annotated[float, amount("rate", POSITIVE, 50)] | None = None
    """The fixed rate. Without one, 0.3 mm/yr for high pH and 0.6 mm/yr for near-neutral."""
    cracks: TableReference
    """A table of depth readings: crack, date, depth, length."""
    loading: TableReference | None = None
    """A table of loading blocks: start, end, stress_ratio, frequency."""
    columns: dict[str, dict[str, Text]] = default(dict)
    """Your headers for the columns of `cracks` or `loading`."""
