"""Readings that an inspector would query. The thresholds decide only what is pointed out."""

from enum import IntFlag

import numpy as np
import pandas as pd

from rbi_sim.constants import MM_PER_INCH, Array
from rbi_sim.problems import Messages
from rbi_sim.reading.table import Table
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.columns.shared import WALL
from rbi_sim.scenario.plant.steps import Origin, Steps
from rbi_sim.scenario.plant.thickness.locations import Locations
from rbi_sim.scenario.settings.schema import Method

# The shares of its wall that a reading in the other unit would come to.
_PLAUSIBLE_SHARE = (0.4, 1.3)
# A jump is at least this share of the wall, and this many times what its neighbours show.
_JUMP_SHARE, _JUMP_FACTOR = 0.1, 3.0
_DAYS = 2**20  # Wider than any two days are apart.


class Query(IntFlag):
    NONE = 0
    GREW = 1
    JUMPED = 2
    UNIT = 4
    MISSED = 8


WORDING = {
    Query.GREW: "a reading is thicker than the wall known before it, by more than reading error",
    Query.JUMPED: "a reading jumps far from its neighbours",
    Query.UNIT: "a reading seems to be in another unit, and is not used",
    Query.MISSED: "the last survey missed this location",
}


def unit_slips(steps: Steps, wall: Array, table: Table, messages: Messages) -> Array:
    """The readings table's steps that are about 25.4 times too thick or too thin.

    `wall` is the as-built wall at each step's location, where it is known.
    """
    listed = (steps.origin == Origin.READINGS) & (steps.action == Action.READING)
    readings = pd.Series(np.where(listed, steps.reading, np.nan))
    usual = readings.groupby(steps.component).transform("quantile", 0.5, "lower").to_numpy()
    reference = np.where(np.isnan(wall), usual, wall)
    low, high = _PLAUSIBLE_SHARE
    shares = [steps.reading * factor / reference for factor in (MM_PER_INCH, 1 / MM_PER_INCH)]
    slipped = listed & np.any([(share >= low) & (share <= high) for share in shares], axis=0)
    refused = (
        slipped if slipped.sum() > listed.sum() / 2 else listed & (reference < WALL["usual"][0])
    )
    for rows, found in ((refused, messages), (slipped & ~refused, trouble := Messages())):
        mask = np.isin(np.arange(len(table)), steps.row[rows])
        table.refuse(found, mask, "measured_thickness", "this reading suggests the wrong unit")
    for problem in trouble.problems:
        messages.warn(
            f"{problem}, being about 25 times out, and is not used. Mend it; or, if it is right, "
            "enter it in the inspections table"
        )
    return np.asarray(slipped | refused)


def query_readings(
    steps: Steps, locations: Locations, as_built: Array, today: int, method: Method
) -> Array:
    """Each location's queries. The steps are in order, and `as_built` is by location."""
    renewals = np.cumsum(np.isin(steps.action, (Action.START, Action.REPLACE, Action.PATCH)))
    read = np.flatnonzero(~np.isnan(steps.reading))
    found = np.zeros(len(locations), dtype=int)
    frame = pd.DataFrame(
        {
            "part": renewals[read],
            "component": steps.component[read],
            "location": locations.first[steps.component[read]] + steps.location[read],
            "mechanism": steps.mechanism[read],
            "day": steps.day[read],
            "reading": steps.reading[read],
        }
    ).drop_duplicates(["part", "location", "mechanism", "day"], keep="last")
    if frame.empty:
        return found
    swaps = steps[steps.action == Action.REPLACE_LOCATION]
    swapped = np.sort((locations.first[swaps.component] + swaps.location) * _DAYS + swaps.day)
    cml = frame["location"].to_numpy() * _DAYS
    frame["piece"] = np.searchsorted(swapped, cml + frame["day"]) - np.searchsorted(
        swapped, cml - _DAYS // 2
    )
    series = frame.groupby(["part", "piece", "location", "mechanism"], sort=False)
    original = frame["part"] == renewals[np.searchsorted(steps.component, frame["component"])]
    before = series["reading"].shift()
    built = pd.Series(as_built[frame["location"]], index=frame.index).where(original)
    drop, next_drop = before - frame["reading"], frame["reading"] - series["reading"].shift(-1)
    grew = frame["reading"] > before.fillna(built) + method.reading_error
    large = np.maximum(_JUMP_SHARE * before, 2 * method.reading_error)
    spike = (drop.abs() > large) & (next_drop.abs() > large) & (drop * next_drop < 0)
    rate = drop / (frame["day"] - series["day"].shift())
    own = rate.groupby(series.ngroup()).shift()
    last = frame.groupby(["part", "mechanism"])["day"]
    survey = (last.transform("max") - frame["day"]) // (method.survey_days + 1)
    others = rate.groupby([frame["part"], frame["mechanism"], survey])
    usual = others.transform("median").where(others.transform("count") > 2).fillna(own)
    jumped = spike | ((drop > large) & (rate > _JUMP_FACTOR * usual))
    for query, rows in ((Query.GREW, grew), (Query.JUMPED, jumped)):
        found[frame["location"][rows]] |= query
    found[_missed(frame[frame["day"] <= today], locations, method.survey_days)] |= Query.MISSED
    return found


def _missed(frame: pd.DataFrame, locations: Locations, survey_days: int) -> Array:
    latest = frame.groupby(["component", "mechanism"])["day"].transform("max")
    own = frame.groupby(["location", "mechanism"])["day"].transform("max")
    surveyed = np.flatnonzero(np.isin(locations.component, frame["component"]))
    never = np.setdiff1d(surveyed, frame["location"])
    return np.union1d(frame["location"][own < latest - survey_days], never).astype(int)


def note_queries(queries: Array, locations: Locations, names: Array, messages: Messages) -> None:
    for query in (Query.GREW, Query.JUMPED, Query.MISSED):
        if len(rows := np.flatnonzero(queries & query)):
            messages.warn(WORDING[query], locations.labels(names, rows))
    mixed = (locations.name == "") & (locations.count[locations.component] > 1)
    if mixed.any():
        messages.warn(
            "some readings name no location, and are kept apart from those that do",
            names[locations.component[mixed]],
        )
