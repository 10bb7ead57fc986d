"""A line's ILI runs, aligned on the last one, with their features followed through them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.pipeline.alignment import Alignment, align
from rbi_sim.pipeline.tracking import Ruling, Sighting, Tracks, track
from rbi_sim.problems import Messages, did_you_mean
from rbi_sim.reading.reader import Reader
from rbi_sim.reading.table import Table
from rbi_sim.scenario.pipeline.feature_words import CRACK, KINDS
from rbi_sim.scenario.pipeline.listings import Listing, read_listing
from rbi_sim.scenario.pipeline.pipeline_columns import RULINGS
from rbi_sim.scenario.settings.pipelines import PipelineSettings

# With fewer of its welds paired than this, a run is probably of another stretch of pipe.
_POOR_ALIGNMENT = 0.8


@dataclass(frozen=True)
class Runs:
    listings: Sequence[Listing]  # in date order
    alignments: Sequence[Alignment]
    tracks: Tracks
    names: Array  # of the tracks
    status: Array

    @property
    def last_run(self) -> Array:
        """The latest run in which each feature was seen."""
        return np.asarray(len(self.listings) - 1 - (self.tracks.rows[:, ::-1] >= 0).argmax(axis=1))

    @cached_property
    def kind(self) -> Array:
        """As last listed. What any run calls a crack is one."""
        kinds = [own.features.kind for own in self.listings]
        is_crack = (self.by_run(kinds, -1) == CRACK).any(axis=1)
        return np.where(is_crack, CRACK, self.latest(kinds, -1))

    @cached_property
    def looked(self) -> Array:
        """Tracks by runs: whether the run passed that place with a tool that sees its kind."""
        columns, distance = [], self.distance
        for own, alignment in zip(self.listings, self.alignments, strict=True):
            reach = alignment.to_reference(own.sightings.table["distance"])
            passed = (distance >= reach.min(initial=np.inf)) & (
                distance <= reach.max(initial=-np.inf)
            )
            columns.append(
                np.array([own.sees(kind) for kind in range(len(KINDS))])[self.kind] & passed
            )
        return np.column_stack(columns)

    @property
    def last_looked(self) -> Array:
        """The latest run that listed each feature, or could have."""
        either = self.looked | (self.tracks.rows >= 0)
        return np.asarray(len(self.listings) - 1 - either[:, ::-1].argmax(axis=1))

    @property
    def joint(self) -> Array:
        """As the last run numbers it. A listing with no welds may still name each row's."""
        last = self.listings[-1]
        named = np.append(last.sightings.table["joint"][last.rows], "")[self.tracks.rows[:, -1]]
        return last.joint_at(self.distance)[0] if len(last.welds) else np.asarray(named)

    def by_run(self, values: Sequence[Array], missing: Any = np.nan) -> Array:
        """Tracks by runs, from a value for each feature of each listing."""
        return np.column_stack(
            [
                np.append(own, missing)[rows]
                for own, rows in zip(values, self.tracks.rows.T, strict=True)
            ]
        )

    def latest(self, values: Sequence[Array], missing: object = np.nan) -> Array:
        return np.asarray(self.by_run(values, missing)[np.arange(len(self.names)), self.last_run])

    @property
    def distance(self) -> Array:
        """Where each was last seen, on the last run's odometer."""
        return self.latest(
            [
                a.to_reference(own.features.distance)
                for own, a in zip(self.listings, self.alignments, strict=True)
            ]
        )


def read_runs(line: PipelineSettings, reader: Reader) -> Runs | None:
    messages, known = reader.messages, len(reader.messages.problems)
    listings = [
        found
        for run in sorted(line.runs, key=lambda run: run.date)
        if (found := read_listing(run, line, reader))
    ]
    table = (
        None
        if line.matching.rulings is None
        else reader.table(line.matching.rulings, "rulings", RULINGS)
    )
    if len(messages.problems) > known:
        return None
    rulings = {} if table is None else _rulings(table, listings, messages)
    alignments = [_aligned(listing, listings[-1], messages) for listing in listings]
    placed = [
        replace(own.features, distance=a.to_reference(own.features.distance))
        for own, a in zip(listings, alignments, strict=True)
    ]
    tracks = track(
        placed, line.matching.axial_limit, line.matching.clock_limit, list(rulings.values())
    )
    for row, ruling in rulings.items():
        linked = (tracks.rows[:, ruling.earlier[0]] == ruling.earlier[1]) & (
            tracks.rows[:, ruling.later[0]] == ruling.later[1]
        )
        if table is not None and (
            linked.any() != ruling.same
            or (tracks.rows[:, ruling.earlier[0]] == ruling.earlier[1]).sum() != 1
        ):
            messages.problem(
                table.cell(row, "same"),
                "this ruling contradicts another. A feature can have only one partner in a run",
            )

    unnamed = np.full(len(tracks.rows), "", dtype=object)
    runs = Runs(listings, alignments, tracks, unnamed, unnamed)
    seen = tracks.rows >= 0
    status = np.select(
        [
            (tracks.confidence < line.matching.ambiguous_below).any(axis=1),
            runs.last_looked > runs.last_run,
            seen.sum(axis=1) > 1,
            (runs.looked & ~seen).any(axis=1),
        ],
        ["ambiguous", "lost", "matched", "new"],
        "one run",
    ).astype(object)
    # The last run's names stand. A feature that it lacks is named for the run that last saw it.
    names = [own.names if own is listings[-1] else f"{own.name} " + own.names for own in listings]
    return replace(runs, names=runs.latest(names, ""), status=status)


def _aligned(own: Listing, reference: Listing, messages: Messages) -> Alignment:
    location = own.sightings.table.location
    if own is reference:
        return Alignment(own.welds, own.welds)
    if own.lists_welds and reference.lists_welds:
        found = align(own.welds, reference.welds)
        if len(found.own) < _POOR_ALIGNMENT * len(own.welds):
            messages.warn(
                f"{location}: only {len(found.own):,} of its {len(own.welds):,} welds pair with "
                "the "
                "last run's. Check the distance unit and the direction of the run"
            )
        return found
    theirs = dict(zip(reference.joints.tolist(), reference.welds.tolist(), strict=True))
    shared = np.array([joint in theirs for joint in own.joints.tolist()], dtype=bool)
    basis = (
        "its joint numbers, taken to be the last run's"
        if shared.any()
        else "the odometer alone, so drift will spoil the matches"
    )
    messages.warn(
        f"{location}: girth welds are not listed in both it and the last run. It is aligned by "
        f"{basis}"
    )
    return Alignment(
        own.welds[shared], np.array([theirs[joint] for joint in own.joints[shared]], dtype=float)
    )


def _rulings(table: Table, listings: Sequence[Listing], messages: Messages) -> dict[int, Ruling]:
    runs = {
        name: index for index, own in enumerate(listings) for name in (str(own.run.date), own.name)
    }

    def sighting(row: int, prefix: str) -> Sighting | None:
        run, feature = table[f"{prefix}run"][row], table[f"{prefix}feature"][row]
        if run not in runs:
            messages.problem(
                table.cell(row, f"{prefix}run"),
                f'there is no run "{run}". Use: {", ".join(own.name for own in listings)}',
            )
            return None
        names = listings[runs[run]].names
        if (found := int(pd.Index(names).get_indexer(pd.Index([feature]))[0])) < 0:
            messages.problem(
                table.cell(row, f"{prefix}feature"),
                f'run {run} has no feature "{feature}".{did_you_mean(feature, names)}',
            )
            return None
        return runs[run], found

    rulings = {}
    for row in range(len(table)):
        one, other = sighting(row, ""), sighting(row, "later_")
        if one and other and one[0] == other[0]:
            messages.problem(
                table.cell(row, "later_run"), "the two features must be in different runs"
            )
        elif one and other:
            rulings[row] = Ruling(min(one, other), max(one, other), bool(table["same"][row]))
    return rulings
