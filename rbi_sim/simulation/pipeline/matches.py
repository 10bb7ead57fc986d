"""`match`: how the runs of each line align, and which features are the same."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.days import to_dates, to_day
from rbi_sim.problems import Note, refusal
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.pipeline.feature_words import KINDS
from rbi_sim.scenario.pipeline.runs import Runs


@dataclass(frozen=True)
class Matches:
    """`features`, `alignment` and `welds` are as in `matches.csv`, `alignment.csv` and
    `welds.csv`.
    """

    features: pd.DataFrame
    alignment: pd.DataFrame
    welds: pd.DataFrame
    notes: tuple[Note, ...]


def match(scenario: Scenario) -> Matches:
    """Align the ILI runs of every pipeline, and follow each anomaly of any kind through them.

    Args:
        scenario: From `load` or `Scenario.from_frames`.
    """
    lines = {line.name: line.runs for line in scenario.pipelines if line.runs}
    if not lines:
        raise refusal(scenario.origin, "this scenario has no [[pipelines.runs]] to match")
    features, alignment, welds = (
        pd.concat({name: table(runs) for name, runs in lines.items()}, names=["pipeline", None])
        .reset_index("pipeline")
        .reset_index(drop=True)
        for table in (_features, _alignment, _welds)
    )
    return Matches(features, alignment, welds, scenario.notes)


def _features(runs: Runs) -> pd.DataFrame:
    """A row for each sighting of each feature."""
    listings, tracks, distance = runs.listings, runs.tracks, runs.distance
    track, run = np.nonzero(tracks.rows >= 0)
    joint, offset = runs.joint, listings[-1].joint_at(distance)[1]

    def seen(values: list[Array], missing: object = np.nan) -> Array:
        return np.asarray(runs.by_run(values, missing)[track, run])

    low, high = (
        seen([getattr(own.sightings, end)[own.rows] for own in listings]) for end in ("low", "high")
    )
    return pd.DataFrame(
        {
            "anomaly": runs.names[track],
            "status": runs.status[track],
            "kind": np.array(KINDS, dtype=object)[
                seen([own.features.kind for own in listings], -1)
            ],
            "joint": joint[track],
            "offset": offset[track],
            "distance": distance[track],
            "run": np.array([own.name for own in listings], dtype=object)[run],
            "date": to_dates(np.array([to_day(own.run.date) for own in listings])[run]),
            "feature": seen([own.names for own in listings], ""),
            "row": seen([own.sightings.table.rows[own.rows] for own in listings], -1),
            "type": seen([own.types for own in listings], ""),
            "odometer": seen([own.features.distance for own in listings]),
            "clock_degrees": seen([own.features.clock for own in listings]),
            "depth": np.where(np.isinf(high), low, (low + high) / 2),
            "length": seen([own.sightings.table["length"][own.rows] for own in listings]),
            "confidence": tracks.confidence[track, run],
            "ruled": tracks.ruled[track, run],
            "axial_residual": tracks.axial_error[track, run],
            "clock_residual_degrees": tracks.clock_error[track, run],
        }
    )


def _alignment(runs: Runs) -> pd.DataFrame:
    rows, tracks = [], runs.tracks
    for index, (own, found) in enumerate(zip(runs.listings, runs.alignments, strict=True)):
        residuals, linked = (
            pd.Series(np.abs(found.residuals)),
            ~np.isnan(tracks.confidence[:, index]),
        )
        rows.append(
            {
                "run": own.name,
                "welds": len(own.welds),
                "welds_matched": len(found.own),
                "share_matched": len(found.own) / len(own.welds) if len(own.welds) else np.nan,
                "largest_drift": pd.Series(np.abs(found.reference - found.own)).max(),
                "weld_residual_median": residuals.median(),
                "weld_residual_p95": residuals.quantile(0.95),
                "features": len(own.features),
                "features_matched_later": int(linked.sum()),
                "feature_residual_median": pd.Series(
                    np.abs(tracks.axial_error[linked, index])
                ).median(),
            }
        )
    return pd.DataFrame(rows)


def _welds(runs: Runs) -> pd.DataFrame:
    last, parts = runs.listings[-1], []
    for own, found in zip(runs.listings, runs.alignments, strict=True):
        paired, distance = np.isin(own.welds, found.own), found.to_reference(own.welds)
        joint = np.where(paired, last.joint_at(distance + 1e-6)[0], "")
        parts.append(
            pd.DataFrame(
                {
                    "run": own.name,
                    "run_joint": own.joints,
                    "odometer": own.welds,
                    "matched": paired,
                    "joint": joint,
                    "distance": distance,
                }
            )
        )
    return pd.concat(parts)
