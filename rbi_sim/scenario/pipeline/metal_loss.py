"""A line's metal loss: its readings, and each feature as the flaw that is assessed."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from rbi_sim.constants import Array
from rbi_sim.pipeline.b31g import CorrodedPipe
from rbi_sim.pipeline.neighbours import flaws_of, overall_length
from rbi_sim.problems import Messages
from rbi_sim.scenario.pipeline.anomaly_sets import AnomalySet
from rbi_sim.scenario.pipeline.feature_words import CLUSTER, METAL_LOSS, says
from rbi_sim.scenario.pipeline.features import Features
from rbi_sim.scenario.pipeline.field_measurements import FieldChecks
from rbi_sim.scenario.pipeline.runs import Runs
from rbi_sim.scenario.settings.pipelines import PipelineSettings

# That of the published examples, for a line that gives none.
_USUAL_DESIGN_FACTOR = 0.72
_FINEST_ERROR = 0.01  # mm


@dataclass(frozen=True)
class MetalLoss:
    """An entry for each feature that has a depth, in mm and MPa."""

    rows: Array  # among the line's features
    features: Features
    readings: AnomalySet
    depth: Array  # as last read, corrected by any field measurements
    beyond_tool: Array  # whether that reading is only a least depth
    tolerance: Array  # of that reading; 0 if none is given, or if it was measured in the ditch
    flaw: Array  # a number shared by features that are joined
    pipe: CorrodedPipe
    design_factor: float
    vendor_pressure: Array  # by our method if it is listed, and else by any other
    effective_area_pressure: Array

    def __len__(self) -> int:
        return len(self.rows)

    def greatest(self, values: Array) -> Array:
        """For each feature, the greatest over its flaw."""
        most = np.full(len(self), -np.inf)
        np.fmax.at(most, self.flaw, values)
        return np.where(np.isnan(values), np.nan, most[self.flaw])

    @property
    def has_growth(self) -> bool:
        """Whether two runs say something of some feature."""
        return bool(((~np.isnan(self.readings.evidence.low)).sum(axis=1) > 1).any())

    @property
    def governing_pipe(self) -> CorrodedPipe:
        """Scaled to the vendor's pressure at the depth read."""
        vendors = np.where(
            self.effective_area_pressure > 0, self.effective_area_pressure, self.vendor_pressure
        )
        ours = self.pipe.failure_pressure(self.greatest(self.features.depth))
        alone = np.bincount(self.flaw)[self.flaw] == 1
        return replace(self.pipe, factor=np.where(alone & (vendors > 0), vendors / ours, 1.0))


def sized_metal_loss(features: Features) -> Array:
    """The rows of those that can be assessed."""
    return np.flatnonzero((features.kind == METAL_LOSS) & (features.depth > 0))


def metal_loss_of(
    features: Features,
    readings: AnomalySet,
    checked: FieldChecks,
    runs: Runs,
    line: PipelineSettings,
    messages: Messages,
) -> MetalLoss:
    """`readings` are those of `sized_metal_loss`, after the field measurements `checked`."""
    rows, settings = sized_metal_loss(features), line.metal_loss
    own, evidence, each = features[rows], readings.evidence, np.arange(len(rows))
    last = readings.rows.shape[1] - 1 - (readings.rows[:, ::-1] >= 0).argmax(axis=1)
    low, high, error = (v[each, last] for v in (evidence.low, evidence.high, evidence.error))
    per_error = ndtri((1 + line.sizing_certainty) / 2)
    tolerance = np.nan_to_num(error * per_error)
    tolerance[checked.crack[checked.run_day == own.read_on[checked.crack]]] = 0
    assumed = np.nan_to_num(evidence.error, nan=line.reading_error / per_error)
    readings = replace(
        readings, evidence=replace(evidence, error=np.maximum(assumed, _FINEST_ERROR))
    )

    flaw, length = each, own.length
    if settings.interaction_walls:
        extents, gap = own.extents(line.outside_diameter), settings.interaction_walls * own.wall
        free = ~says(own.type, CLUSTER) & ~own.lost & ~own.reinforced
        extents = replace(extents, length=extents.length * free)
        flaw = flaws_of(extents, 0.0, np.degrees(2 * gap / line.outside_diameter), gap)
        length = np.fmax(overall_length(extents, flaw), length) + 0 * length

    def listed(*names: str) -> Array:
        found = np.full(len(rows), np.nan)
        for name in names:
            values = runs.latest([run.sightings.table[name][run.rows] for run in runs.listings])
            found = np.where(found > 0, found, np.where(values > 0, values, np.nan)[own.track])
        return found

    loss = MetalLoss(
        rows,
        own,
        readings,
        np.where(np.isinf(high), low, high),
        np.isinf(high),
        tolerance,
        flaw,
        CorrodedPipe(line.outside_diameter, own.wall, length, own.smys, settings.method != "b31g"),
        line.design_factor or _USUAL_DESIGN_FACTOR,
        listed(f"burst_{settings.method}", "burst_pressure", "burst_modified_b31g", "burst_b31g"),
        listed("burst_effective_area"),
    )
    _advise(loss, np.isnan(error), line, messages)
    return loss


def _advise(
    loss: MetalLoss, untoleranced: Array, line: PipelineSettings, messages: Messages
) -> None:
    settings, own, pipe = line.metal_loss, loss.features, loss.pipe
    aged = settings.rate is None and line.commissioned is not None
    design = pipe.safe_pressure(0 * loss.depth, loss.design_factor)
    for applies, message in [
        (
            untoleranced.any(),
            "no sizing_tolerance is given for metal loss, so the rules take its depths as exact. "
            "Give the tool's",
        ),
        (
            loss.has_growth and settings.least_rate is None,
            "metal_loss.least_rate is not given, so a run that reads shallow can make corrosion "
            "seem to have stopped. Give the least rate that you would plan on",
        ),
        (
            (design < line.max_pressure * 0.995).any(),
            f"max_pressure is over the design pressure of some joints, at a design_factor of "
            f"{loss.design_factor:g}, so all metal loss in them has an ERF over 1",
        ),
    ]:
        if applies:
            messages.warn(message, [line.name])
    vendors = np.fmin(loss.vendor_pressure, loss.effective_area_pressure)
    lower = vendors < 0.95 * pipe.failure_pressure(loss.depth + loss.tolerance)
    if lower.any() and not settings.vendor_pressure_governs:
        messages.warn(
            f"{line.name}: the vendor's failure pressure is over 5% lower than the one that the "
            "rules use. Check the wall and grade, or set metal_loss.vendor_pressure_governs",
            own.name[lower],
        )
    for applies, message in [
        (line.design_factor is None, f"design_factor is not given, so it is {loss.design_factor}"),
        (
            "method" not in settings.model_fields_set,
            "metal_loss.method is not given, so failure pressure is by Modified B31G",
        ),
        (
            not settings.interaction_walls,
            "metal_loss.interaction_walls is not given, so the vendor's features are not joined",
        ),
        (
            aged and not loss.has_growth,
            "metal loss is read once and metal_loss.rate is not given, so each rate is the depth "
            "over half the line's age",
        ),
        (
            loss.has_growth and settings.rate is not None,
            "metal_loss.rate is not used, since the runs give the rates",
        ),
        (
            line.seam_type is None and (own.at_seam & own.is_erw).any(),
            "seam_type is not given, so a seam counts as ERW unless the listing says otherwise",
        ),
        (
            True,
            "metal loss is also dug by rules.life_share of its life, in place of the schedule in "
            "ASME B31.8S, and is no part of any POF",
        ),
    ]:
        if applies:
            messages.assume(message, [line.name])
