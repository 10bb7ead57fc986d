"""Completes each component's row, and its locations', in the order that their cells depend on."""

from dataclasses import replace

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.construction import pipe_sizes
from rbi_sim.damage.registry import NAMES
from rbi_sim.problems import Messages
from rbi_sim.reading.joins import rows_for
from rbi_sim.reading.table import EMPTY_CELL, MISSING_COLUMN, Table
from rbi_sim.scenario.plant.columns.identity import PIPE
from rbi_sim.scenario.plant.configurations import Configurations
from rbi_sim.scenario.plant.register import derived
from rbi_sim.scenario.plant.register.derived import Filler
from rbi_sim.scenario.plant.steps import Origin, Steps
from rbi_sim.scenario.plant.thickness.locations import Locations


def with_start_dates(components: Table, readings: Table, messages: Messages) -> Table:
    """Where neither the start nor the wall as built is known, the first reading is the start."""
    if len(readings):
        owner = rows_for(readings["component"], components["component"])
        first, built = np.full(len(components) + 1, np.nan), np.zeros(len(components) + 1, bool)
        np.fmin.at(first, owner, readings["date"])
        built[owner[readings.given("thickness") | readings.given("schedule")]] = True
        built[:-1] |= components.given("thickness") | components.given("schedule")
        rows = ~components.given("start_date") & ~built[:-1] & ~np.isnan(first[:-1])
        if rows.any():
            messages.assume(
                "start_date is empty, and is taken as the day of the first reading",
                components["component"][rows],
            )
            components.values["start_date"] = np.where(rows, first[:-1], components["start_date"])
    _require(components, "start_date", ~components.given("start_date"), messages)
    return components


def _require(components: Table, name: str, rows: Array, messages: Messages) -> None:
    if not rows.any():
        return
    messages.needs[name] = components["component"][rows].tolist()
    mend = f". Or give all such rows one under [defaults], as {name}"
    if name in components.headers:
        components.refuse(messages, rows, name, EMPTY_CELL + mend)
    else:
        header = replace(components.location, row=components.header_row, column=name)
        messages.problem(header, MISSING_COLUMN + mend)


def size_locations(
    configs: Configurations, locations: Locations, defaults: Table, messages: Messages
) -> Array:
    """Derive what pipe sizes give. Returns each location's wall as built, where it is known."""
    filler, owner = Filler(configs, messages), locations.component
    derived.derive_sizes(filler)
    filler.defaults(defaults, ("thickness", "outside_diameter"))
    nps, schedule = locations.value("nps"), locations.value("schedule")
    resized, rescheduled = ~np.isnan(nps) & (nps != configs["nps"][owner]), schedule != ""
    if (resized | rescheduled).any():
        size = np.where(np.isnan(nps), configs["nps"][owner], nps)
        wall = pipe_sizes.wall(size, np.where(rescheduled, schedule, configs["schedule"][owner]))
        _fill_own(locations, "thickness", wall, "its size and schedule", resized | rescheduled)
        outside = pipe_sizes.outside_diameter(nps)
        _fill_own(locations, "outside_diameter", outside, "its pipe size", resized)
        unknown = (resized | rescheduled) & np.isnan(locations.value("thickness"))
        if (unknown := unknown & ~np.isnan(configs["thickness"][owner])).any():
            messages.warn(
                "a location's own size and schedule give no wall, so it takes its component's",
                locations.labels(configs["component"], np.flatnonzero(unknown)),
            )
    own = locations.value("thickness")
    return np.where(np.isnan(own), configs["thickness"][owner], own)


def _fill_own(locations: Locations, name: str, values: Array, source: str, rows: Array) -> Array:
    filled = rows & np.isnan(locations.value(name)) & ~np.isnan(values)
    if filled.any():
        locations.own[name] = np.where(filled, values, locations.value(name))
        blank = np.full(len(locations), "", dtype=object)
        locations.derived.setdefault(name, blank)[filled] = source
    return np.asarray(filled)


def complete(
    configs: Configurations, locations: Locations, steps: Steps, defaults: Table, messages: Messages
) -> None:
    """Fill in the rest, after `size_locations`."""
    filler = Filler(configs, messages)
    _walls_from_locations(filler, locations, steps)
    derived.derive_inside_diameter(filler)
    filler.defaults(defaults, ("inside_diameter",))
    _component_types(filler, locations, defaults)
    derived.derive_from_specifications(filler)
    filler.defaults(defaults, (*derived.DERIVED, "joint_efficiency"))


def rate_by_readings(filler: Filler, steps: Steps) -> None:
    """A component with readings, and no rate assigned or estimated, starts from none."""
    configs = filler.configs
    surveyed = (steps.origin == Origin.READINGS) & (steps.mechanism == NAMES.index("thinning"))
    unrated = np.isin(configs.component, steps.component[surveyed])
    unrated &= filler.empty("corrosion_rate") & np.isnan(configs["thinning_df"])
    source = "the readings alone, with none assigned"
    filler.fill("corrosion_rate", 0.0, source, unrated)


def _walls_from_locations(filler: Filler, locations: Locations, steps: Steps) -> None:
    """A component with no wall or size of its own takes its locations'."""
    configs, owner = filler.configs, locations.component
    listed = np.isin(owner, steps.component[steps.origin == Origin.READINGS])
    if not listed.any():
        return
    read = np.flatnonzero(~np.isnan(steps.reading))
    location = locations.first[steps.component[read]] + steps.location[read]
    first, order = (
        np.full(len(locations), np.nan),
        np.lexsort((-steps.reading[read], -steps.day[read])),
    )
    first[location[order]] = steps.reading[read[order]]  # The earliest, and of those the least.
    unknown = listed & np.isnan(configs["thickness"][owner])
    stands_in = _fill_own(locations, "thickness", first, "its first reading", unknown)
    locations.starts_at_first_reading[:] = stands_in
    if stands_in.any():
        filler.messages.assume(
            "no wall as built is given, so each location's first reading stands for it",
            configs["component"][owner[stands_in]],
        )
    wall = locations.value("thickness")
    inside = locations.value("outside_diameter") - 2 * np.where(
        np.isnan(wall), configs["thickness"][owner], wall
    )
    _fill_own(locations, "inside_diameter", inside, "its outside diameter and wall", inside > 0)
    # A minimum is shared only if every location has its own, and then none of them uses it.
    for name, pick, words in (
        ("thickness", np.fmin, "its thinnest location"),
        ("inside_diameter", np.fmax, "its largest location"),
        ("min_thickness", np.maximum, "its locations"),
    ):
        picked = pick.reduceat(locations.value(name), locations.first[:-1])
        filler.fill(name, picked[configs.component], words, filler.everyone >= 0)


def _component_types(filler: Filler, locations: Locations, defaults: Table) -> None:
    configs, table = filler.configs, filler.configs.components
    count, messages = len(table), filler.messages
    nps = np.fmax.reduceat(locations.value("nps"), locations.first[:-1])
    nps = np.where(np.isnan(configs["nps"][:count]), nps, configs["nps"][:count])
    filler.fill("component_type", PIPE, "its having a pipe size", ~np.isnan(nps)[configs.component])
    filler.defaults(defaults, ("component_type",))
    types = configs["component_type"][:count].copy()
    if (pipes := types == PIPE).any():
        implied = configs["inside_diameter"] + 2 * configs["thickness"]
        outside = np.where(
            np.isnan(configs["outside_diameter"]), implied, configs["outside_diameter"]
        )
        nps = np.where(np.isnan(nps), pipe_sizes.nearest_size(outside[:count]), nps)
        types[pipes] = pipe_sizes.component_type(nps[pipes])
        if (unsized := pipes & np.isnan(nps)).any():
            messages.needs["nps"] = table["component"][unsized].tolist()
            why = (
                "a pipe needs a diameter, or its size in inches as nps. For DN, put [mm] in "
                "the header"
            )
            table.refuse(
                messages, unsized, "nps" if "nps" in table.headers else "component_type", why
            )
        blank = np.full(len(configs.component), "", dtype=object)
        configs.derived.setdefault("component_type", blank)[pipes[configs.component]] = (
            "the pipe size"
        )
    table.values["component_type"] = types
    configs.columns["component_type"] = types[configs.component]
    _require(table, "component_type", types == "", messages)


def load_by_mawp(filler: Filler) -> None:
    """The MAWP fills an empty pressure. An operating pressure under it is kept, with a warning."""
    configs, untyped = filler.configs, filler.empty("min_thickness")
    header = configs.components.headers.get("pressure", "")
    lower = untyped & (configs["pressure"] < configs["mawp"])
    if header.strip().lower().startswith("op") and lower.any():
        filler.messages.warn(
            f'the minimum wall and the DF are for "{header}", which is under the MAWP. To hold the '
            'MAWP, head that column "release_pressure", and give the MAWP as "pressure" too',
            filler.names[lower],
        )
    filler.fill("pressure", configs["mawp"], "mawp", untyped & filler.empty("structural_thickness"))
