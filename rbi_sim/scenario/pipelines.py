"""A pipeline, with its cracks and loading checked."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.pipeline.calibration import Readings
from rbi_sim.pipeline.loading import Loading, Spectrum
from rbi_sim.pipeline.stress_intensity import SEMI_ELLIPTICAL_MAX_DEPTH, Geometry, hoop_stress
from rbi_sim.scenario.days import to_day
from rbi_sim.scenario.history import refuse_repeats
from rbi_sim.scenario.loading_blocks import loading_of
from rbi_sim.scenario.pipeline_columns import CRACKS, LOADING
from rbi_sim.scenario.pipeline_settings import PipelineSettings
from rbi_sim.scenario.reader import Reader
from rbi_sim.scenario.settings_files import Key, RawSettings


@dataclass(frozen=True, eq=False)
class Pipeline:
    """Times are in years since 1970."""

    settings: PipelineSettings
    names: Array
    readings: Readings
    geometry: Geometry
    loading: Loading


def read_pipeline(
    line: PipelineSettings, key: Key, raw: RawSettings, reader: Reader
) -> Pipeline | None:
    findings, known = reader.findings, len(reader.findings.problems)
    if line.model in ("high_ph_cyclic", "near_neutral") and line.loading is None:
        findings.problem(raw.locate([*key, "loading"]), f"the {line.model} model needs this")
    if line.model == "fixed_rate" and line.growth_rate is None:
        findings.problem(raw.locate([*key, "growth_rate"]), "the fixed_rate model needs this")
    if line.stress_intensity == "semi_elliptical" and line.depth_limit > SEMI_ELLIPTICAL_MAX_DEPTH:
        findings.problem(
            raw.locate([*key, "depth_limit"]), "semi_elliptical holds only to 0.8 of the wall"
        )
    if (
        line.smys
        and hoop_stress(line.max_pressure, line.outside_diameter, line.wall_thickness) > line.smys
    ):
        findings.problem(
            raw.locate([*key, "max_pressure"]),
            "this gives a hoop stress above smys. Check the units",
        )
    table = reader.table(line.cracks, "cracks", CRACKS, line.columns.get("cracks"))
    blocks = (
        None
        if line.loading is None
        else reader.table(line.loading, "loading", LOADING, line.columns.get("loading"))
    )
    if table is None:
        return None
    refuse_repeats(table, ["crack", "date"], "reading of", findings)
    table.refuse(
        findings,
        table["depth"] > line.wall_thickness,
        "depth",
        "this is deeper than the wall. Check the unit",
    )
    if line.commissioned:
        table.refuse(
            findings,
            table["date"] <= to_day(line.commissioned),
            "date",
            "this is not after the line was commissioned",
        )
    if not len(table):
        findings.problem(table.location, "it has no readings")
    if len(findings.problems) > known:
        return None

    crack, names = pd.factorize(table["crack"])
    order, count = np.lexsort((table["date"], crack)), np.bincount(crack)
    rows = order[
        (np.cumsum(count) - count)[:, None]
        + np.minimum(np.arange(max(count.max(), 2)), count[:, None] - 1)
    ]
    length = np.fmax.reduce(table["length"][rows], axis=1)
    if line.stress_intensity == "semi_elliptical":
        table.refuse(
            findings, np.isnan(length)[crack], "length", "semi_elliptical needs the crack's length"
        )
    loading: Loading | None = Loading.unchanging(Spectrum.block(line.max_pressure))
    if blocks is not None:
        loading = loading_of(blocks, line.max_pressure, table["date"].min(), findings)
    if loading is None:
        return None
    geometry = Geometry(
        line.stress_intensity,
        line.outside_diameter,
        np.full(len(names), line.wall_thickness),
        length,
    )
    return Pipeline(
        line,
        np.asarray(names, dtype=object),
        Readings(table["date"][rows] / DAYS_PER_YEAR, table["depth"][rows]),
        geometry,
        loading,
    )
