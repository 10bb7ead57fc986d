"""A line's cracks or metal loss with all their readings, from a table or from matched runs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.days import to_day
from rbi_sim.pipeline.calibration import Readings
from rbi_sim.pipeline.neighbours import Extents
from rbi_sim.pipeline.pooling import Evidence
from rbi_sim.problems import Location, Messages
from rbi_sim.reading.table import Table, refuse_repeats
from rbi_sim.scenario.pipeline.feature_words import CRACK, says
from rbi_sim.scenario.pipeline.runs import Runs
from rbi_sim.scenario.pipeline.sightings import Sightings, sightings_of
from rbi_sim.scenario.settings.pipelines import PipelineSettings

_REMARKS = {"lost": "the last run does not report it", "ambiguous": "its match is ambiguous"}


@dataclass(frozen=True)
class AnomalySet:
    """`rows` and `evidence` have a column for each entry of `sources`. Times are years since
    1970.
    """

    names: Array
    joint: Array
    distance: Array
    remark: Array
    sources: Sequence[Sightings]
    rows: Array  # -1 where a source has no reading of the crack
    evidence: Evidence  # its errors are NaN if no sizing tolerance is given
    at_seam: Array

    def __len__(self) -> int:
        return len(self.names)

    def latest(self, name: str) -> Array:
        """The last "wall", "smys", "tensile" or "length" given for each crack."""
        found = np.full(len(self), np.nan)
        for source, rows in zip(self.sources, self.rows.T, strict=True):
            values = np.append(
                source.table[name] if name == "length" else getattr(source, name), np.nan
            )[rows]
            found = np.where(values > 0, values, found)
        return found

    def by_run(self, name: str) -> Array:
        """Cracks by sources: a column of their tables, or NaN."""
        columns = zip(self.sources, self.rows.T, strict=True)
        return np.column_stack([np.append(own.table[name], np.nan)[rows] for own, rows in columns])

    def last_given(self, name: str) -> Array:
        return pd.DataFrame(self.by_run(name)).ffill(axis=1).to_numpy()[:, -1]

    @property
    def longest(self) -> Array:
        """The longest length read, or NaN. Cracks do not shorten."""
        lengths = self.by_run("length")
        return np.asarray(np.fmax.reduce(np.where(lengths > 0, lengths, np.nan), axis=1))

    def cell(self, crack: int, source: int) -> Location:
        table, row = self.sources[source].table, self.rows[crack, source]
        return table.cell(row, "depth" if table.given("depth")[row] else "depth_percent")

    @property
    def beyond_tool(self) -> Array:
        return np.asarray(np.isposinf(self.evidence.high).any(axis=1))

    @property
    def deepest(self) -> Array:
        """The top of the deepest reading or bin. Cracks do not heal."""
        tops = np.where(np.isposinf(self.evidence.high), self.evidence.low, self.evidence.high)
        return np.asarray(np.where(self.rows >= 0, tops, 0).max(axis=1))

    @property
    def readings(self) -> Readings:
        """The readings as single depths: a bin's middle, or the foot of an open one."""
        seen, (low, high) = self.rows >= 0, (self.evidence.low, self.evidence.high)
        position = np.minimum(np.arange(max(seen.shape[1], 2)), seen.sum(axis=1)[:, None] - 1)
        columns = np.take_along_axis(np.argsort(~seen, axis=1, kind="stable"), position, axis=1)
        low, high, time = (
            np.take_along_axis(values, columns, axis=1)
            for values in (low, high, self.evidence.time)
        )
        return Readings(time, np.where(np.isinf(high), low, (low + high) / 2))


def sizing_error(tolerance: Array, line: PipelineSettings) -> Array:
    return np.asarray(tolerance / ndtri((1 + line.sizing_certainty) / 2))


def from_table(table: Table, line: PipelineSettings, messages: Messages) -> AnomalySet | None:
    known = len(messages.problems)
    if not len(table) or not {"depth", "depth_percent"} & set(table.headers):
        messages.problem(
            table.cell(0, "depth") if len(table) else table.location, "there are no depth readings"
        )
        return None
    refuse_repeats(table, ["crack", "date"], "reading of", messages)
    crack, names = pd.factorize(table["crack"])
    found = sightings_of(table, crack, line, messages)
    if not table.unreadable:
        table.refuse(
            messages,
            ~(found.high > 0),
            "depth" if "depth" in table.headers else "depth_percent",
            "a reading needs a depth of more than 0",
        )
    if line.commissioned:
        table.refuse(
            messages,
            table["date"] <= to_day(line.commissioned),
            "date",
            "this is not after the line was commissioned",
        )
    if len(messages.problems) > known or table.unreadable or not table.given("date").all():
        return None

    order, count = np.lexsort((table["date"], crack)), np.bincount(crack)
    position = np.arange(count.max())
    held = order[(np.cumsum(count) - count)[:, None] + np.minimum(position, count[:, None] - 1)]
    seen, last = position < count[:, None], held[:, -1]
    low, high = (np.where(seen, values[held], np.nan) for values in (found.low, found.high))
    evidence = Evidence(
        table["date"][held] / DAYS_PER_YEAR,
        low,
        high,
        sizing_error(
            line.tolerance.of(found.wall[held]) if line.tolerance else np.nan * held, line
        ),
        np.nan * held,
        0.0 * held,
    )
    joints = pd.Series(table["joint"]).where(table.given("joint")).groupby(crack).last().fillna("")
    return AnomalySet(
        np.asarray(names, dtype=object),
        joints.to_numpy(dtype=object),
        np.fmax.reduce(table["distance"][held], axis=1),
        np.full(len(last), "", dtype=object),
        [found] * len(position),
        np.where(seen, held, -1),
        evidence,
        (table["seam"][held] == 1).any(axis=1),
    )


def from_runs(runs: Runs, kind: int, tracks: Array, line: PipelineSettings) -> AnomalySet:
    """Some tracks of one kind. A run that cannot see that kind is no source of them."""
    listings = runs.listings
    rows = runs.by_run([own.rows for own in listings], -1)[tracks]
    low, high, wall = (
        runs.by_run([getattr(own.sightings, name)[own.rows] for own in listings])[tracks]
        for name in ("low", "high", "wall")
    )
    rows = np.where(high > 0, rows, -1)
    low[rows < 0] = np.nan
    wall, unlisted = np.fmax.reduce(wall, axis=1), (runs.looked & (runs.tracks.rows < 0))[tracks]
    error, threshold = np.full((2, *low.shape), np.nan)
    used = [n for n, own in enumerate(listings) if own.sees(kind) or (rows[:, n] >= 0).any()]
    used = used or [len(listings) - 1]
    for run in used:
        own = listings[run]
        stated = own.run.sizing_tolerance or (
            line.tolerance if kind == CRACK else line.sizing_tolerance
        )
        tolerance = np.nan * wall if stated is None else stated.of(wall)
        if kind != CRACK:
            length, percent = (
                np.append(own.sightings.table[name], np.nan)[rows[:, run]]
                for name in ("depth_tolerance", "depth_tolerance_percent")
            )
            listed = np.fmax(length, percent * wall / 100)
            tolerance = np.where(listed > 0, listed, tolerance)
            unlisted[:, run] &= ~_among_others(runs, tracks, run, kind, line)
        error[:, run] = sizing_error(tolerance, line)
        if own.run.detection_threshold is None or (kind == CRACK and stated is None):
            continue
        least = threshold[:, run] = own.run.detection_threshold.of(wall)
        # A crack in the lowest bin was over the threshold, or it would not have been listed.
        low[:, run] = np.where(least < high[:, run], np.maximum(low[:, run], least), low[:, run])
        unseen = unlisted[:, run]
        low[unseen, run], high[unseen, run] = -np.inf, least[unseen]
    times, missed = (
        np.tile(values, (len(low), 1))
        for values in (
            [to_day(own.run.date) / DAYS_PER_YEAR for own in listings],
            [1 - own.run.detection_probability for own in listings],
        )
    )
    seams = [
        (own.sightings.table["seam"][own.rows] == 1) | says(own.types, r"seam|long|lwcr|swcr")
        for own in listings
    ]
    return AnomalySet(
        runs.names[tracks],
        runs.joint[tracks],
        runs.distance[tracks],
        np.array([_REMARKS.get(own, "") for own in runs.status[tracks].tolist()], dtype=object),
        [listings[run].sightings for run in used],
        rows[:, used],
        Evidence(*(own[:, used] for own in (times, low, high, error, threshold, missed))),
        np.asarray(runs.by_run(seams, False)[tracks].any(axis=1)),
    )


def _among_others(runs: Runs, tracks: Array, run: int, kind: int, line: PipelineSettings) -> Array:
    """A mask of the tracks that overlap something of their kind in a run. That run may have
    grouped them otherwise, so its not listing them says nothing of their depth.
    """
    if runs.listings[run].run.detection_threshold is None:
        return np.zeros(len(tracks), dtype=bool)
    length, clock = (
        runs.latest([getattr(own.features, name) for own in runs.listings])
        for name in ("length", "clock")
    )
    every = Extents(runs.distance * 1000, length * 1000, clock, 0 * length)
    listed = (runs.tracks.rows[:, run] >= 0) & (runs.kind == kind)
    near = every[tracks].near(every[listed], 0.0, line.rules.coincidence_clock)[0]
    return np.isin(np.arange(len(tracks)), near)
