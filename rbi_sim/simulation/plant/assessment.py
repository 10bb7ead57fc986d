"""Damage factors, POF and risk on one date."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.construction import pipe_sizes
from rbi_sim.damage.mechanism import Group
from rbi_sim.damage.registry import NAMES
from rbi_sim.damage.tanks import IS_BOTTOM, TANK_BOTTOMS
from rbi_sim.damage.total import category, group_df, total_df
from rbi_sim.days import to_dates, to_day
from rbi_sim.problems import Note, NoteKind, merged
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.settings.checks import given_date
from rbi_sim.simulation.assets import results as asset_results
from rbi_sim.simulation.assets.history import unplanned_histories
from rbi_sim.simulation.plant import engine
from rbi_sim.simulation.plant.history import NO_STEP, History
from rbi_sim.simulation.plant.holes import hole_table
from rbi_sim.simulation.plant.thickness_report import ThicknessReport
from rbi_sim.simulation.plant.wall_state import INSIDE
from rbi_sim.simulation.plant.walls import REAL_EXCESS, THICKER_READING

UNREPAIRED = "cracks are unrepaired and need a fitness-for-service assessment"
FAR_ABOVE_ESTIMATE = "the measured rate is over twice the estimate, so check the process data"
_HOLED = "the tank bottom is expected to have corroded through"
_FAR, _NOISE = 2, 0.01  # the second in mm/yr, for an estimate of next to nothing
_NO_RATE = (
    "no corrosion rate is assigned and none can be measured yet, so the life is unknown and the DF "
    "is too low. Give corrosion_rate, or the wall as built"
)
_CLADDING_GONE = (
    "the cladding is gone, or will be by plan_date, but Equation 2.13 still counts it as wall, so "
    "the DF is too low. A thickness reading corrects that"
)


@dataclass(frozen=True)
class Assessment:
    """`table` has a row for each component, as in `assessment.csv`, and `locations` one for each
    thickness location, as in `locations.csv`. `consequence` has one for each hole. `assets` has the
    table of each other kind of asset in the scenario, by the name of its file.
    """

    date: datetime.date
    table: pd.DataFrame
    notes: tuple[Note, ...]
    locations: pd.DataFrame = field(default_factory=pd.DataFrame)
    consequence: pd.DataFrame = field(default_factory=pd.DataFrame)
    assets: Mapping[str, pd.DataFrame] = field(default_factory=dict)

    @property
    def relief_devices(self) -> pd.DataFrame:
        """As in `relief_devices.csv`; empty if there are none."""
        return self.assets.get("relief_devices", pd.DataFrame())

    @property
    def bundles(self) -> pd.DataFrame:
        """As in `bundles.csv`; empty if there are none."""
        return self.assets.get("bundles", pd.DataFrame())


def assess(scenario: Scenario, date: datetime.date | str | None = None) -> Assessment:
    """Assess every asset of the plant on one day, after all that is scheduled by then.

    Args:
        scenario: From `load` or `Scenario.from_frames`.
        date: The day. By default it is `rbi_date`.
    """
    plant = scenario.plant_or_empty() if scenario.assets else scenario.require_plant()
    when = given_date(date, scenario.conventions) or scenario.settings.period[0]
    history = engine.baseline(plant)
    walls = thickness_on(history, to_day(when))
    table = snapshot(history, to_day(when), walls)
    notes = [*scenario.notes, *history.notes()]
    for flag in (UNREPAIRED, FAR_ABOVE_ESTIMATE, _HOLED):
        if flagged := tuple(table["component"][table["flags"].str.contains(flag)]):
            notes.append(Note(NoteKind.WARNING, flag, flagged))
    if walls.unrated.any():
        cmls = plant.locations.labels(plant.names, walls.location[walls.unrated])
        notes.append(Note(NoteKind.WARNING, _NO_RATE, tuple(cmls)))
    last = np.full(len(plant), max(plant.period[1], to_day(when)))
    if worn := tuple(plant.names[walls.counts_lost_cladding(last)]):
        notes.append(Note(NoteKind.WARNING, _CLADDING_GONE, worn))
    piping = pipe_sizes.is_piping(plant.components["component_type"])
    if unclassed := tuple(plant.names[piping & ~plant.components.given("piping_class")]):
        notes.append(
            Note(NoteKind.ASSUMPTION, "piping_class is empty, and is taken as 1", unclassed)
        )
    holes = hole_table(plant, history.config[walls.step[walls.step != NO_STEP]])
    others = {
        own.assets.name: asset_results.snapshot(own, to_day(when))
        for own in unplanned_histories(scenario.assets)
    }
    for own, rows in zip(scenario.assets, others.values(), strict=True):
        for text, tags in rows[rows["flags"] != ""].groupby("flags")[own.tag]:
            notes.append(
                Note(NoteKind.WARNING, f"{str(text)[0].lower()}{str(text)[1:]}", tuple(tags))
            )
    return Assessment(when, table, merged(notes), walls.table(), holes, others)


def thickness_on(history: History, day: int) -> ThicknessReport:
    count = len(history.components)
    return ThicknessReport(history, history.step_on(np.arange(count), day), np.full(count, day))


def governing(dfs: Mapping[str, Array], count: int) -> Array:
    """The mechanism with the largest DF that counts towards the total."""
    best, name = np.zeros(count), np.full(count, "none", dtype=object)
    for mechanism in (mechanism for mechanism in NAMES if mechanism in dfs):
        counts = dfs[mechanism] > (
            1 if mechanism in ("brittle_fracture", "temper_embrittlement") else 0
        )
        wins = counts & (dfs[mechanism] > best)
        best[wins], name[wins] = dfs[mechanism][wins], mechanism
    return name


def risks(history: History, step: Array, df: Array) -> dict[str, Array]:
    pof = history.pof(step, df)
    return {
        "pof": pof,
        "area_risk": pof * history.configured(step, "cof_area"),
        "financial_risk": pof * history.configured(step, "cof_financial"),
    }


def snapshot(history: History, day: int, walls: ThicknessReport | None = None) -> pd.DataFrame:
    """The assessment table for every case of a history."""
    plant, count = history.plant, len(history.components)
    step, days = history.step_on(np.arange(count), day), np.full(count, day)
    # A component not yet in service has no damage, but its consequences are still its own.
    own = np.where(step != NO_STEP, step, np.searchsorted(history.steps.case, np.arange(count)))
    dfs = history.mechanism_dfs(step, days)
    total = total_df(dfs, *history.locality(step))
    columns = {
        name: plant.components[name][history.components]
        for name in ("component", "equipment", "unit")
    }
    columns["date"] = to_dates(days)
    columns |= {f"df_{group}": np.broadcast_to(group_df(dfs, group), count) for group in Group}
    columns |= {"df_total": total, "governing_mechanism": governing(dfs, count)}
    columns |= risks(history, own, total)
    columns |= _categories(history, own, total, columns["pof"])

    walls = walls or thickness_on(history, day)
    worst = walls.governing
    columns |= {
        "corrosion_rate": walls.of_surface(INSIDE, "rate")[worst],
        "long_term_rate": walls.of_surface(INSIDE, "long_term_rate")[worst],
        "short_term_rate": walls.of_surface(INSIDE, "short_term_rate")[worst],
        "expected_thickness": walls.view.least(walls.thickness),
        "remaining_life": walls.life[worst],
        "governing_location": plant.locations.name[walls.location[worst]],
        "min_thickness": walls.minimum[worst],
        "code_due_date": to_dates(walls.view.least(walls.code_due)),
        "code_external_due_date": to_dates(walls.code_external_due),
    }
    columns |= {
        f"df_{name}": dfs.get(name, np.zeros(count))
        for name in NAMES
        if f"df_{name}" not in columns
    }
    config = history.config[own]
    columns |= {
        name: plant.configs[name][config]
        for name in ("estimated_rate", "cof_area", "cof_financial", "cof_safety")
    }
    columns["safety_risk"] = columns["pof"] * columns["cof_safety"]
    columns["flags"] = _joined(_flags(history, walls, day, columns), count)
    columns["defaults"] = _joined(
        {text: rows[config] for text, rows in plant.damage.defaults.items()}, count
    )
    return pd.DataFrame(columns)


def _categories(history: History, step: Array, df: Array, pof: Array) -> dict[str, Array]:
    matrix = history.plant.settings.matrix
    found = {
        "pof_category": category(pof, matrix.pof)
        if matrix.probability == "pof"
        else category(df, matrix.df)
    }
    for basis, bounds in (("area", matrix.area), ("financial", matrix.financial)):
        consequence = history.configured(step, f"cof_{basis}")
        letters = np.array(list(" ABCDE"), dtype=object)[category(consequence, bounds)]
        found[f"{basis}_category"] = np.where(np.isnan(consequence), "", letters)
    return found


def has_unrepaired_cracks(history: History, step: Array) -> Array:
    cracked = [
        curves.unrepaired[history.span[name][step]] > 0 for name, curves in history.cracks.items()
    ]
    return np.asarray(np.any([np.zeros(len(step), dtype=bool), *cracked], axis=0))


def _flags(
    history: History, walls: ThicknessReport, day: int, columns: Mapping[str, Array]
) -> dict[str, Array]:
    step, steps, view = walls.step, history.steps, walls.view
    config, measured = history.config[step], np.zeros(len(view.state), dtype=bool)
    for side in range(len(history.walls)):
        for name, assigned in history.plant.damage.wall_loss.items():
            measured |= (walls.of_surface(side, "mechanism") == NAMES.index(name)) & (
                view.field(side, "rate") > assigned.rate[config][view.state] * REAL_EXCESS
            )
    uncovered = ~history.plant.damage.assessed[config] & (columns["df_total"] == 0)
    kind = history.plant.components["component_type"][history.components]
    bottom = history.plant.configs[IS_BOTTOM][history.components]
    thicker = np.array(history.remarks.get(THICKER_READING, []), dtype=int)
    return {
        "not yet in service": step == NO_STEP,
        "no mechanism is assessed": uncovered & (step != NO_STEP),
        UNREPAIRED: has_unrepaired_cracks(history, step),
        "the expected wall is at or under its minimum": columns["remaining_life"] == 0,
        "the measured rate is used, being above the assigned one": view.largest(measured),
        "some readings are queried in locations.csv": view.largest(
            history.plant.queries[walls.location] > 0
        ),
        THICKER_READING: np.isin(
            np.arange(len(step)), steps.case[thicker[steps.day[thicker] <= day]]
        ),
        "the cladding is gone, but the DF still counts it": walls.counts_lost_cladding(
            0 * step + day
        ),
        FAR_ABOVE_ESTIMATE: columns["long_term_rate"] > _FAR * columns["estimated_rate"] + _NOISE,
        "a corrosion service gives no rate, so the DF may be too low": history.configured(
            step, "estimate_failed"
        )
        & (step != NO_STEP),
        "it rests on an unconfirmed table cell": history.configured(step, "unconfirmed")
        & (step != NO_STEP),
        "a tank bottom, assessed without Part 5": np.isin(kind, TANK_BOTTOMS) & ~bottom,
        _HOLED: bottom & (columns["expected_thickness"] == 0),
    }


def _joined(masks: Mapping[str, Array], count: int) -> Array:
    """For each row, the texts whose mask holds. Rows that share a pattern share the string."""
    texts = np.array(list(masks), dtype=object)
    marks = np.column_stack([np.zeros(count, dtype=bool), *masks.values()])
    packed = np.packbits(marks, axis=1)
    _, first, inverse = np.unique(
        packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_inverse=True
    )
    return np.array(["; ".join(texts[marks[row, 1:]]) for row in first], dtype=object)[inverse]
