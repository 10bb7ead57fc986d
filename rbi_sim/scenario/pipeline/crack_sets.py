"""A line's cracks with all their readings, from a plain table or from matched runs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.days import to_day
from rbi_sim.pipeline.calibration import Readings
from rbi_sim.pipeline.pooling import Evidence
from rbi_sim.problems import Findings, Location
from rbi_sim.reading.table import Table, refuse_repeats
from rbi_sim.scenario.pipeline.feature_words import CRACK
from rbi_sim.scenario.pipeline.runs import Runs
from rbi_sim.scenario.pipeline.sightings import Sightings, sightings_of
from rbi_sim.scenario.settings.pipelines import Depth, PipelineSettings

_REMARKS = {"lost": "the last run does not report it", "ambiguous": "its match is ambiguous"}


@dataclass(frozen=True)
class CrackSet:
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
        place = np.minimum(np.arange(max(seen.shape[1], 2)), seen.sum(axis=1)[:, None] - 1)
        columns = np.take_along_axis(np.argsort(~seen, axis=1, kind="stable"), place, axis=1)
        low, high, time = (
            np.take_along_axis(values, columns, axis=1)
            for values in (low, high, self.evidence.time)
        )
        return Readings(time, np.where(np.isinf(high), low, (low + high) / 2))


def sizing_error(tolerance: Depth | None, wall: Array, line: PipelineSettings) -> Array:
    return np.asarray(
        np.nan * wall
        if tolerance is None
        else tolerance.of(wall) / ndtri((1 + line.sizing_certainty) / 2)
    )


def from_table(table: Table, line: PipelineSettings, findings: Findings) -> CrackSet | None:
    known = len(findings.problems)
    if not len(table) or not {"depth", "depth_percent"} & set(table.headers):
        findings.problem(
            table.cell(0, "depth") if len(table) else table.location, "there are no depth readings"
        )
        return None
    refuse_repeats(table, ["crack", "date"], "reading of", findings)
    crack, names = pd.factorize(table["crack"])
    found = sightings_of(table, crack, line, findings)
    if not table.unreadable:
        table.refuse(
            findings,
            ~(found.high > 0),
            "depth" if "depth" in table.headers else "depth_percent",
            "a reading needs a depth of more than 0",
        )
    if line.commissioned:
        table.refuse(
            findings,
            table["date"] <= to_day(line.commissioned),
            "date",
            "this is not after the line was commissioned",
        )
    if len(findings.problems) > known or table.unreadable or not table.given("date").all():
        return None

    order, count = np.lexsort((table["date"], crack)), np.bincount(crack)
    place = np.arange(count.max())
    held = order[(np.cumsum(count) - count)[:, None] + np.minimum(place, count[:, None] - 1)]
    seen, last = place < count[:, None], held[:, -1]
    low, high = (np.where(seen, values[held], np.nan) for values in (found.low, found.high))
    evidence = Evidence(
        table["date"][held] / DAYS_PER_YEAR,
        low,
        high,
        sizing_error(line.tolerance, found.wall[held], line),
        np.nan * held,
        0.0 * held,
    )
    joints = pd.Series(table["joint"]).where(table.given("joint")).groupby(crack).last().fillna("")
    return CrackSet(
        np.asarray(names, dtype=object),
        joints.to_numpy(dtype=object),
        np.fmax.reduce(table["distance"][held], axis=1),
        np.full(len(last), "", dtype=object),
        [found] * len(place),
        np.where(seen, held, -1),
        evidence,
        (table["seam"][held] == 1).any(axis=1),
    )


def from_runs(runs: Runs, line: PipelineSettings, findings: Findings) -> CrackSet:
    listings = runs.listings
    chosen = (runs.by_run([own.features.kind for own in listings], -1) == CRACK).any(axis=1)
    rows = runs.by_run([own.rows for own in listings], -1)[chosen]
    low, high, wall = (
        runs.by_run([getattr(own.sightings, name)[own.rows] for own in listings])[chosen]
        for name in ("low", "high", "wall")
    )
    rows = np.where(high > 0, rows, -1)
    low[rows < 0] = np.nan
    for own in listings:
        table = own.sightings.table
        flat = np.isin(np.arange(len(table)), own.rows[own.features.kind == CRACK]) & (
            own.sightings.high == 0
        )
        table.refuse(
            findings,
            flat,
            "depth" if "depth" in table.headers else "depth_percent",
            "a crack needs a depth of more than 0",
        )
    wall, distance = np.fmax.reduce(wall, axis=1), runs.distance[chosen]

    error = np.column_stack(
        [sizing_error(own.run.sizing_tolerance or line.tolerance, wall, line) for own in listings]
    )
    threshold = np.full(low.shape, np.nan)
    for column, (own, alignment) in enumerate(zip(listings, runs.alignments, strict=True)):
        if own.run.detection_threshold is None or np.isnan(error).any():
            continue
        least = threshold[:, column] = own.run.detection_threshold.of(wall)
        # A crack in the lowest bin was over the threshold, or it would not have been listed.
        low[:, column] = np.where(
            least < high[:, column], np.maximum(low[:, column], least), low[:, column]
        )
        reach = alignment.to_reference(own.sightings.table["distance"])
        unseen = (rows[:, column] < 0) & (distance >= reach.min()) & (distance <= reach.max())
        low[unseen, column], high[unseen, column] = -np.inf, least[unseen]
    times, missed = np.array(
        [
            [to_day(own.run.date) / DAYS_PER_YEAR, 1 - own.run.detection_probability]
            for own in listings
        ]
    ).T
    evidence = Evidence(
        np.tile(times, (len(low), 1)), low, high, error, threshold, np.tile(missed, (len(low), 1))
    )

    seams = [
        (own.sightings.table["seam"][own.rows] == 1)
        | pd.Series(own.types, dtype=str)
        .str.contains(r"(?i)seam|long|lwcr|swcr")
        .to_numpy(dtype=bool)
        for own in listings
    ]
    remark = np.array(
        [_REMARKS.get(status, "") for status in runs.status[chosen].tolist()], dtype=object
    )
    return CrackSet(
        runs.names[chosen],
        listings[-1].joint_at(distance)[0],
        distance,
        remark,
        [own.sightings for own in listings],
        rows,
        evidence,
        runs.by_run(seams, False)[chosen].any(axis=1),
    )
