"""All the anomalies of a line: which runs look for them, and which cannot be assessed."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.days import to_day
from rbi_sim.problems import some_of
from rbi_sim.scenario.pipeline.anomaly_sets import AnomalySet
from rbi_sim.scenario.pipeline.feature_words import (
    CRACK,
    DENT,
    GOUGE,
    KINDS,
    METAL_LOSS,
    OTHER,
    says,
)
from rbi_sim.scenario.pipeline.features import Features
from rbi_sim.scenario.pipeline.metal_loss import MetalLoss
from rbi_sim.scenario.pipeline.response_rules import ResponseRule
from rbi_sim.scenario.pipeline.runs import Runs
from rbi_sim.scenario.settings.pipelines import PipelineSettings

NOT_ASSESSED = "Listed but not assessed"
# What an ILI run is made for. Dents do not grow, so they go with the metal loss.
CRACKS, CORROSION = THREATS = ("cracks", "metal loss")


@dataclass(frozen=True)
class Anomalies:
    """Each array has an entry for each crack, and then for each other feature."""

    cracks: AnomalySet
    features: Features

    def __len__(self) -> int:
        return len(self.cracks) + len(self.features)

    @cached_property
    def names(self) -> Array:
        return np.concatenate([self.cracks.names, self.features.name])

    @cached_property
    def sites(self) -> Array:
        """Each one's joint. One whose joint is not known is a dig by itself."""
        joint = np.concatenate([self.cracks.joint, self.features.joint])
        return np.where(joint == "", self.names, joint)

    @cached_property
    def site_numbers(self) -> Array:
        return np.asarray(pd.factorize(self.sites)[0])

    @cached_property
    def _members(self) -> dict[Hashable, Any]:
        return dict(pd.Series(self.site_numbers).groupby(self.site_numbers).indices)

    def in_the_site_of(self, anomaly: int) -> Array:
        return np.asarray(self._members[self.site_numbers[anomaly]])

    @cached_property
    def kinds(self) -> Array:
        """In words. A dent with metal loss is a dent."""
        kind = np.where(self.features.is_dent, DENT, self.features.kind)
        return np.take(
            np.array(KINDS, dtype=object), np.append([CRACK] * len(self.cracks), kind).astype(int)
        )

    def title(self, anomaly: int) -> str:
        return f"{self.kinds[anomaly]} {self.names[anomaly]}"

    @cached_property
    def read_on(self) -> Array:
        days = np.rint(self.cracks.readings.time[:, -1] * DAYS_PER_YEAR)
        return np.concatenate([days, self.features.read_on])

    @property
    def threat(self) -> Array:
        return np.repeat(THREATS, [len(self.cracks), len(self.features)])


def last_runs(anomalies: Anomalies, runs: Runs | None) -> dict[str, int]:
    """The day of the last run that looked for each threat that the line is known to have."""
    if runs is None:
        return {CRACKS: int(anomalies.read_on.max())}

    def last(kind: int) -> int | None:
        looking = [own for own in runs.listings if own.sees(kind)]
        listing = [own for own in runs.listings if (own.features.kind == kind).any()]
        return max((to_day(own.run.date) for own in looking or listing), default=None)

    days = {CRACKS: last(CRACK), CORROSION: last(METAL_LOSS) or last(DENT)}
    found = {threat: day for threat, day in days.items() if day is not None}
    return found or {CRACKS: to_day(runs.listings[-1].run.date)}


def gaps_of(
    features: Features,
    loss: MetalLoss | None,
    rules: Sequence[ResponseRule],
    line: PipelineSettings,
) -> Array:
    """For each feature, what is not assessed of it, in words that follow a count; or ""."""
    is_loss, words = features.kind == METAL_LOSS, features.type.copy()
    words[words == ""] = "with no type"
    no_rate = not (loss and loss.has_growth) and line.metal_loss.rate is None
    gaps = np.select(
        [
            features.kind == OTHER,
            is_loss & (~(features.depth > 0) | features.old_depth),
            features.is_dent & (np.isnan(features.dent_depth) | features.old_dent_depth),
            says(features.type, GOUGE) & (not any("gouge" in rule.where_words for rule in rules)),
            is_loss & np.isnan(features.smys),
            is_loss & (np.isnan(features.length) | features.old_length),
            is_loss & (no_rate and line.commissioned is None),
        ],
        [
            words,
            np.asarray("metal loss with no depth", dtype=object),
            np.asarray("dent with no depth", dtype=object),
            words + " (no rule for gouges)",
            np.asarray("metal loss for failure pressure (give grade or smys)", dtype=object),
            np.asarray("metal loss for failure pressure (no length is read)", dtype=object),
            np.asarray(
                "metal loss for growth (give metal_loss.rate or commissioned)", dtype=object
            ),
        ],
        "",
    )
    return np.where(features.reinforced, "", gaps)


def in_words(gaps: Array) -> str:
    """The sentence that names what is not assessed; empty if all is."""
    counts = pd.Series(gaps[gaps != ""]).value_counts()
    listed = some_of([f"{count:,} × {words}" for words, count in counts.items()], 12)
    return f"{NOT_ASSESSED}: {listed}" if listed else ""
