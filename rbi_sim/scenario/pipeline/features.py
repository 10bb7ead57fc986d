"""The anomalies that are not cracks, each as it was last listed, with what lies around it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rbi_sim.arrays import Columns
from rbi_sim.constants import Array
from rbi_sim.days import to_day
from rbi_sim.pipeline.neighbours import Extents
from rbi_sim.scenario.pipeline.feature_words import CRACK, DENT, METAL_LOSS, says
from rbi_sim.scenario.pipeline.listings import Listing
from rbi_sim.scenario.pipeline.old_repairs import REPAIRS, RESTORING
from rbi_sim.scenario.pipeline.runs import Runs
from rbi_sim.scenario.settings.pipelines import PipelineSettings

_MM_PER_M = 1000
_TOP = 120  # degrees either side of 12 o'clock: from 8 to 4
_DISCOVERY_DAYS = 180
# Two runs place one feature no better than this, in mm.
_BETWEEN_RUNS = 50.0
# Two runs may size one feature this share of the wall apart. The figure is our own.
_SHALLOWER = 0.2
_SIZES = ("depth", "dent_depth", "length")
_ON = r"\b(on|at|along|affect\w*|cross\w*|across|in)( the| a)? "
_SEAM, _GIRTH = r"(seam|long\w*\.? weld|\b[sl]w\b)", r"(girth|\bgw\b)"
_NOT_ERW = r"seamless|smls|saw\b|\bsaw|submerged|spiral"
_ERW = r"\be\.?r\.? ?w|flash|\b[eh]f[wi]\b|resistance"


@dataclass(frozen=True)
class Features(Columns):
    """An entry for each. Lengths are in mm, distances in m, and unknown numbers are NaN."""

    track: Array  # its position among the line's tracks
    name: Array
    type: Array
    kind: Array
    joint: Array
    distance: Array
    clock: Array
    length: Array
    width: Array
    wall: Array
    smys: Array
    depth: Array  # into the wall, at the top of its bin
    dent_depth: Array
    # Whether its last listing leaves that size blank, so that an earlier run's stands in.
    old_depth: Array
    old_dent_depth: Array
    old_length: Array
    read_on: Array
    discovered: Array  # the day from which the response rules count
    is_dent: Array
    at_girth_weld: Array
    at_seam: Array
    is_erw: Array  # an unknown seam counts as one
    lost: Array  # a later run that could see it does not list it
    known_on: Array  # the day of the last run that listed it, or could have
    old_repair: Array  # the kind of repair that it lies wholly in, or ""

    def __len__(self) -> int:
        return len(self.name)

    @property
    def reinforced(self) -> Array:
        return np.isin(self.old_repair, RESTORING)

    def extents(self, outside_diameter: float) -> Extents:
        spread = np.degrees(np.nan_to_num(self.width) / outside_diameter)
        return Extents(self.distance * _MM_PER_M, np.nan_to_num(self.length), self.clock, spread)

    def on_top(self, outside_diameter: float) -> Array:
        """Whether any of it is between 8 and 4 o'clock. An unknown clock counts as the top."""
        from_top = np.abs((self.clock + 180) % 360 - 180) - self.extents(outside_diameter).spread
        return np.asarray(~(from_top > _TOP))


def features_of(runs: Runs | None, line: PipelineSettings, today: int) -> Features:
    """Metal loss that a later run lists as part of a larger feature is left out."""
    if runs is None:
        flags: tuple[str, ...] = ("is_dent", "at_girth_weld", "at_seam", "is_erw", "lost")
        flags += tuple(f"old_{size}" for size in _SIZES)
        kinds = dict.fromkeys(flags, bool) | dict.fromkeys(
            ("name", "type", "joint", "old_repair"), object
        )
        return Features(*(np.zeros(0, kinds.get(name, int)) for name in Features.__annotations__))
    listings = runs.listings
    by_run = [_as_listed(own, line, today) for own in listings]
    listed = {name: runs.latest([own[name] for own in by_run], 0) for name in by_run[0]}
    listed |= {name: listed[name] > 0 for name in listed if name.startswith(("is_", "at_"))}
    for size in _SIZES:
        sizes = pd.DataFrame(runs.by_run([own[size] for own in by_run]))
        last_given = sizes.where(sizes > 0).ffill(axis=1).to_numpy()[:, -1]
        is_old = listed[f"old_{size}"] = (last_given > 0) & ~(listed[size] > 0)
        listed[size] = np.where(is_old, last_given, listed[size])
    found = Features(
        track=np.arange(len(runs.names)),
        name=runs.names,
        type=runs.latest([own.types for own in listings], ""),
        kind=runs.kind,
        joint=runs.joint,
        distance=runs.distance,
        lost=runs.last_looked > runs.last_run,
        known_on=np.array([to_day(own.run.date) for own in listings])[runs.last_looked],
        old_repair=np.full(len(runs.names), "", dtype=object),
        **listed,
    )[runs.kind != CRACK]
    found = replace(found, old_repair=_old_repairs(found, runs))
    return found[~_absorbed(found, line)]


def _ends(distance: Array, length: Array, share_behind: Array | float) -> tuple[Array, Array]:
    metres = np.nan_to_num(length) / _MM_PER_M
    return distance - share_behind * metres, distance + (1 - share_behind) * metres


def _as_listed(own: Listing, line: PipelineSettings, today: int) -> dict[str, Array]:
    """What one listing says of each of its anomalies."""
    found, rows, day = own.sightings, own.rows, to_day(own.run.date)
    table = found.table
    length, width = (np.where(table[n] > 0, table[n], np.nan)[rows] for n in ("length", "width"))
    comment, reach = table["comment"][rows], np.nan_to_num(width) / 2

    def of_its_joint(name: str) -> Array:
        joint = np.searchsorted(own.welds, table["distance"], side="right")
        values = pd.Series(table[name]).where(table.given(name))
        shared = values.groupby(joint).transform("first") if len(own.welds) else values
        return values.fillna(shared).to_numpy()[rows]

    turn = np.abs((table["clock"][rows] - of_its_joint("seam_position") + 180) % 360 - 180)
    from_seam = np.where(
        table.given("seam_distance")[rows],
        np.abs(table["seam_distance"][rows]),
        np.radians(turn) * line.outside_diameter / 2,
    )
    seam = pd.Series(of_its_joint("seam_type"), dtype=object).fillna("").to_numpy()
    start, end = _ends(own.features.distance, length, own.run.share_behind)
    discovered = own.run.discovered
    return {
        "clock": own.features.clock,
        "length": length,
        "width": width,
        "wall": found.wall[rows],
        "smys": found.smys[rows],
        "depth": np.where(np.isinf(found.high), found.low, found.high)[rows],
        "dent_depth": own.dent_depth[rows],
        "read_on": np.full(len(rows), day),
        "discovered": np.full(
            len(rows), to_day(discovered) if discovered else min(day + _DISCOVERY_DAYS, today)
        ),
        "is_dent": says(own.types, DENT) | (own.dent_depth[rows] > 0),
        "at_girth_weld": (
            np.searchsorted(own.welds, end, "right") > np.searchsorted(own.welds, start)
        )
        | (table["girth_weld"][rows] == 1)
        | says(own.types, _GIRTH)
        | says(comment, _ON + _GIRTH),
        "at_seam": (table["seam"][rows] == 1)
        | says(own.types, _SEAM)
        | says(comment, _ON + _SEAM)
        | ((from_seam <= reach) & (table["seam"][rows] != 0)),
        "is_erw": says(seam, _ERW)
        | ~says(seam, _NOT_ERW) & (line.seam_type in (None, "erw", "flash")),
    }


def _old_repairs(features: Features, runs: Runs) -> Array:
    """By the run that last listed each feature, and those after it."""
    last, found = runs.last_run[features.track], np.full(len(features), len(REPAIRS))
    behind = np.array([own.run.share_behind for own in runs.listings])[last]
    start, end = _ends(features.distance, features.length, behind)
    for run, (own, alignment) in enumerate(zip(runs.listings, runs.alignments, strict=True)):
        for repair in own.repairs:
            low, high = alignment.to_reference(np.array([repair.start, repair.end]))
            inside = (start >= low - 1e-6) & (end <= high + 1e-6) & (last <= run)
            found[inside] = np.minimum(found[inside], list(REPAIRS).index(repair.kind))
    return np.asarray(np.array([*REPAIRS, ""], dtype=object)[found])


def _absorbed(features: Features, line: PipelineSettings) -> Array:
    """A mask of lost metal loss that overlaps a later feature of much its depth, or more."""
    loss = features.kind == METAL_LOSS
    lost, listed = np.flatnonzero(loss & features.lost), np.flatnonzero(loss & ~features.lost)
    extents = features.extents(line.outside_diameter)
    old, new = extents[lost].near(extents[listed], 0.0, line.rules.interaction_clock, _BETWEEN_RUNS)
    old, new = lost[old], listed[new]
    later = (features.depth[new] >= features.depth[old] - _SHALLOWER * features.wall[old]) & (
        features.read_on[new] > features.read_on[old]
    )
    return np.isin(np.arange(len(features)), old[later])
