"""One vendor's listing: its girth welds and its anomalies."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.pipeline.matching import Features
from rbi_sim.problems import Messages, some_of
from rbi_sim.reading.cells import clean
from rbi_sim.reading.columns import Kind, fold
from rbi_sim.reading.headers import Header, Mapped, Vocabulary
from rbi_sim.reading.reader import Reader
from rbi_sim.reading.table import Table
from rbi_sim.scenario.pipeline.feature_words import (
    CRACK,
    DENT,
    FITTING,
    METAL_LOSS,
    OTHER,
    UNKNOWN,
    WELD,
    kind_of,
    says,
)
from rbi_sim.scenario.pipeline.old_repairs import OldRepair, old_repairs
from rbi_sim.scenario.pipeline.pipeline_columns import LISTING
from rbi_sim.scenario.pipeline.sightings import Sightings, sightings_of
from rbi_sim.scenario.settings.pipelines import DETECTS, PipelineSettings, Run

_DEPTHS = ("depth", "depth_percent")
_BESIDE = r"\b(at|on|near|under|adjacent|close to)\b"
_SURFACES = {
    "internal": 1,
    "int": 1,
    "id": 1,
    "i": 1,
    "yes": 1,
    "y": 1,
    "external": -1,
    "ext": -1,
    "od": -1,
    "e": -1,
    "no": -1,
    "n": -1,
}


@dataclass(frozen=True)
class Listing:
    run: Run
    name: str
    sightings: Sightings
    welds: Array  # distances, rising
    joints: Array  # the name of the joint after each weld
    lists_welds: bool  # or else they were worked out from the features' offsets
    rows: Array  # of the table, for each feature
    names: Array
    types: Array
    features: Features
    dent_depth: Array  # for each row of the table, in mm
    repairs: list[OldRepair]

    def sees(self, kind: int) -> bool:
        """Whether the tool is known to see a kind of anomaly, so that not listing one counts."""
        if self.run.detects and kind != OTHER:
            return DETECTS.options[kind] in self.run.detects
        return bool((self.features.kind == kind).any())

    def joint_at(self, distance: Array) -> tuple[Array, Array]:
        """The joint at each distance, and the distance from its upstream weld."""
        weld = np.searchsorted(self.welds, distance, side="right") - 1
        return np.append(self.joints, "")[weld], distance - np.append(self.welds, np.nan)[weld]


class ListingHeaders(Vocabulary):
    def __init__(self, mapping: Mapped, depth_unit: str = "") -> None:
        super().__init__(LISTING, mapping)
        self.depth_unit = depth_unit

    def match(self, position: int, cell: object) -> Header | None:
        """A header that is mapped to a depth may be in percent too, and a clock in degrees."""
        header = self._match_tolerance(position, cell)
        if (
            header
            and header.column.kind is Kind.CLOCK
            and re.search(r"(?i)deg(rees?)?\W*$", header.text)
        ):
            return replace(header, unit="deg")
        if not header or not (twin := self.columns.get(f"{header.column.name}_percent")):
            return header
        unit = header.unit or self.depth_unit * (header.column.name == "depth")
        if "%" in unit or fold(unit) in ("pct", "percent"):
            return replace(header, column=twin, unit="%")
        return replace(header, unit=unit)

    def _match_tolerance(self, position: int, cell: object) -> Header | None:
        """A tolerance may have a long remark after it. A depth plus its tolerance is neither."""
        header = super().match(position, cell)
        if (header and header.rank == 0) or not isinstance(cell, str) or "tol" not in cell.lower():
            return header
        if "+" in cell.replace("+/-", "").replace("+-", ""):
            return None
        bare = super().match(position, re.sub(r"(?<=[\])])\s*\([^()]{12,}\)\s*$", "", cell))
        return replace(bare, text=clean(cell)) if bare else header


def read_listing(run: Run, line: PipelineSettings, reader: Reader) -> Listing | None:
    messages, known = reader.messages, len(reader.messages.problems)
    table = reader.table(
        run.file,
        "listing",
        ListingHeaders(run.columns, run.depth_unit or ""),
        sheet=run.sheet,
        check_spelling=False,
    )
    if table is None or not table.given("distance").all():
        return None
    types = np.where(
        table.given("identification"),
        table["type"] + " | " + table["identification"],
        table["type"],
    )
    codes, words = pd.factorize(types)
    kind = np.array([kind_of(word, set(map(fold, line.features))) for word in words], dtype=int)[
        codes
    ]
    # A row that names a seam or another weld, and has a depth, is an anomaly in it.
    plain = (kind == WELD) | (kind == FITTING) & ~says(types, r"weld\b|seam")
    # So is a row with a depth that has a length and a width too, or that lies at or near a weld.
    plain &= ~(
        (table.given("depth") | table.given("depth_percent"))
        & ((table["length"] > 0) & (table["width"] > 0) | says(types, _BESIDE))
    )
    table = _without_sizes(table, plain, known, messages)
    has_depth = table.given("depth") | table.given("depth_percent")
    usual = METAL_LOSS if "metal_loss" in run.detects and "cracks" not in run.detects else CRACK
    if (untyped := (types == "") & has_depth).any():
        (messages.assume if run.detects else messages.warn)(
            f"{table.location}: {untyped.sum():,} rows with a depth and no type are taken as "
            + ("cracks" if usual == CRACK else "metal loss")
            + '. If they are metal loss, give the run detects = "metal_loss"' * (not run.detects)
        )
    table, dent_depth = _dents_apart(table, kind == DENT, line.outside_diameter)
    kind = np.select(
        [untyped, (kind < 0) & (dent_depth > 0), (kind < 0) & has_depth],
        [usual, DENT, OTHER],
        kind,
    )
    # A dent that has a depth of its own and one into the wall is a dent with metal loss.
    kind[(kind == DENT) & (table.given("depth") | table.given("depth_percent"))] = METAL_LOSS
    if not table.unreadable:
        table.refuse(
            messages,
            (kind == CRACK) & ~has_depth,
            "depth_percent" if "depth_percent" in table.headers else "depth",
            'a crack needs a depth. If the vendor could not size it, make its type "anomaly", '
            "which lists it as not assessed",
        )
    if (
        len(clock := table["clock"][table.given("clock")]) > 20
        and clock.max() <= 30
        and len(set(clock)) > 10
    ):
        messages.problem(
            table.cell(0, "clock"),
            "every position is under 1 o'clock, which suggests Excel times shown as numbers. "
            "Format them as times",
        )

    unknown = pd.Series(types[~np.isin(kind, (WELD, CRACK, METAL_LOSS, DENT))]).value_counts().index
    if not (kind == WELD).any() and len(unknown := unknown[unknown != ""]):
        listed = some_of([f'"{word}"' for word in unknown], 12)
        messages.warn(
            f"{table.location}: no girth weld is recognised. Its other types are {listed}. Map "
            'yours under [values.type], as in "girth weld" = ["GW-1"]'
        )
    elif len(strange := pd.unique(types[(kind == UNKNOWN) & (types != "")])):
        listed = some_of([f'"{word}"' for word in strange], 12)
        messages.warn(
            f"{table.location}: these types are not known and have no depth, so they are taken as "
            f"fittings: {listed}. Map any that is an anomaly under [values.type]"
        )
    welds, joints = _welds(table, kind == WELD, messages)
    rows, distance = np.flatnonzero(kind >= 0), table["distance"]
    position = (
        np.searchsorted(welds, distance, side="right") if len(welds) else np.arange(len(table))
    )
    names = np.where(
        table.given("feature"), table["feature"], np.char.add("row ", table.rows.astype(str))
    )[rows]
    repeated = pd.Index(names).duplicated(keep=False)
    names[repeated] += np.char.add(" row ", table.rows[rows[repeated]].astype(str))
    surface = np.array(
        [_SURFACES.get(fold(word), 0) for word in table["surface"][rows].tolist()], dtype=int
    )
    features = Features(
        distance[rows],
        table["clock"][rows],
        np.nan_to_num(table["length"][rows]) / 1000,
        kind[rows],
        surface,
        kind[rows] == METAL_LOSS,
    )
    sightings = sightings_of(table, position, line, messages, by_percent=kind == METAL_LOSS)
    table.refuse(
        messages,
        (kind == CRACK) & (sightings.high == 0),
        "depth" if "depth" in table.headers else "depth_percent",
        "a crack needs a depth of more than 0",
    )
    return Listing(
        run,
        run.name or str(run.date),
        sightings,
        welds,
        joints,
        bool((kind == WELD).any()),
        rows,
        names,
        types[rows],
        features,
        dent_depth,
        old_repairs(table, types, kind == FITTING, messages),
    )


def _without_depths(table: Table, rows: Array) -> Table:
    depths = {name: np.where(rows, "", table[name]) for name in _DEPTHS if name in table.values}
    return replace(table, values=table.values | depths)


def _without_sizes(table: Table, fittings: Array, known: int, messages: Messages) -> Table:
    """Vendors use the depth column of a weld or a fitting for other things, so it is passed over.

    So are any problems with those cells, among the messages after the first `known`.
    """
    headers, numbers = (
        [table.headers.get(name) for name in _DEPTHS],
        set(table.rows[fittings].tolist()),
    )
    messages.problems[known:] = [
        own
        for own in messages.problems[known:]
        if not (own.location.column in headers and own.rows and numbers.issuperset(own.rows))
    ]
    unreadable = {
        name: left
        for name, rows in table.unreadable.items()
        if (left := rows & ~(fittings & (name in _DEPTHS))).any()
    }
    if (sized := fittings & (table.given("depth") | table.given("depth_percent"))).any():
        messages.warn(
            f"{table.location}: the depth of a weld or fitting is passed over. If it is an "
            "anomaly, say so in its type",
            [f"row {row}" for row in table.rows[sized]],
        )
    return replace(_without_depths(table, fittings), unreadable=unreadable)


def _dents_apart(table: Table, dents: Array, diameter: float) -> tuple[Table, Array]:
    """The table without the depths of its dents, and those in mm. A percentage is of the OD."""
    depth = np.fmax(table["dent_depth"], table["dent_depth_percent"] * diameter / 100)
    own, repeated = np.isnan(depth), np.zeros(len(table), dtype=bool)
    for name in _DEPTHS:
        for row in np.flatnonzero(dents & table.given(name)).tolist():
            low, high, is_percent = table[name][row]
            size = (low if np.isinf(high) else high) * (diameter / 100 if is_percent else 1)
            depth[row] = np.fmax(depth[row], size) if own[row] else depth[row]
            repeated[row] |= size == 0 or np.isclose(size, depth[row], rtol=0.05)
    return _without_depths(table, repeated), np.where(depth > 0, depth, np.nan)


def _welds(table: Table, is_weld: Array, messages: Messages) -> tuple[Array, Array]:
    if is_weld.any():
        welds, first = np.unique(table["distance"][is_weld], return_index=True)
        joints = table["joint"][is_weld][first]
        if (joints == "").all():
            messages.assume(
                f"{table.location}: no joint numbers are given, so joints are counted from 1"
            )
            return welds, np.arange(1, len(welds) + 1).astype(str).astype(object)
        return welds, np.where(joints == "", np.char.mod("at %.1f m", welds), joints).astype(object)
    placed = table.given("joint") & table.given("offset")
    found = (
        pd.Series((table["distance"] - np.abs(table["offset"]))[placed])
        .groupby(table["joint"][placed])
        .min()
        .sort_values()
    )
    return found.to_numpy(dtype=float), found.index.to_numpy(dtype=object)
