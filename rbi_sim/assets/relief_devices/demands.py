"""What follows if a device stays shut: for each component that it protects, and each demand."""

from collections import ChainMap, defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from rbi_sim.arrays import Columns, rows_of
from rbi_sim.assets.kind import Assets
from rbi_sim.assets.relief_devices import formulas
from rbi_sim.consequence.level_1 import consequence
from rbi_sim.constants import Array
from rbi_sim.construction.pipe_sizes import is_piping
from rbi_sim.formulas.long_tables import column_at, positions
from rbi_sim.formulas.worksheet import Record, SomeRows
from rbi_sim.problems import Messages, did_you_mean
from rbi_sim.reading.table import Table
from rbi_sim.scenario.plant.process.consequences import SOURCE, sheet_of

# ASME VIII lets no device be set higher, even a supplemental one for fire.
_HIGHEST_SETTING = 1.1
_PIPING_MARGIN, _VESSEL_MARGIN = 3.0, 3.5
_LEAST_PRESSURE_SHARE = 0.25
_CONSEQUENCES = ("cof_financial", "cof_area", "cof_safety")


@dataclass(frozen=True)
class Overpressures(Columns):
    """A row for each link of a device to a component, each configuration, and each demand."""

    key: Array  # rises with the link, and then with the configuration
    demand: Array  # the row of the demands table
    demands: Array  # a year
    pressure: Array  # on the component, in MPa
    stays_shut: Array
    loss_per_df: Array
    cof_financial: Array
    cof_area: Array
    cof_safety: Array

    def loss(self, df: Array) -> Array:
        """The chance that the component fails, given its DF times the management factor."""
        return np.asarray(np.minimum(np.maximum(df, 1) * self.loss_per_df, 1))


def links_of(devices: Assets[Any], messages: Messages) -> tuple[Array, Array]:
    """Each device with each component that it protects, in the order typed."""
    plant, table = devices.site.plant, devices.register
    known: dict[str, list[int]] = defaultdict(list)
    for index, equipment in enumerate(plant.components["equipment"]):
        known[equipment].append(index)
    known = dict(known) | {name: [index] for index, name in enumerate(plant.names)}
    pairs, unknown = [], {}
    for device, cell in enumerate(table["protects"]):
        for name in filter(None, map(str.strip, [cell] if cell in known else cell.split(";"))):
            pairs += [(device, component) for component in known.get(name, ())]
            if name not in known:
                unknown[device] = name
    # A list of valves alone may name what they protect, though none of that is assessed.
    if len(plant):
        table.refuse(
            messages,
            np.isin(np.arange(len(table)), list(unknown)),
            "protects",
            lambda i: (
                f'there is no component or equipment "{unknown[i]}".'
                f"{did_you_mean(unknown[i], list(known)[:2000])} Equipment that is not assessed "
                "needs a component row, with a DF and a consequence"
            ),
        )
    device, component = np.array(list(dict.fromkeys(pairs)), dtype=int).reshape(-1, 2).T
    return device, component


def overpressures_of(devices: Assets[Any], table: Table, messages: Messages) -> Overpressures:
    plant, names, (device, component) = devices.site.plant, devices.names, devices.links
    owner, tabled = devices.owners(table, messages), formulas.TABLES["demands"]
    row = positions(table["case"], tabled["case"])
    frequency, factor = (
        np.where(table.given(name), table[name], column_at(tabled, name, row))
        for name in ("frequency", "demand_factor")
    )
    unstated = (table["case"] == "other") & ~table.given("frequency")
    table.refuse(messages, unstated, "frequency", 'the case "other" needs a frequency')
    yearly = frequency * np.nan_to_num(factor, nan=1) * np.nan_to_num(table["count"], nan=1)
    every = np.arange(len(devices))
    for rows, what in (
        (~np.isin(every, device), "it protects no component that is assessed"),
        (np.isin(every, device) & ~np.isin(every, owner), "it has no row in relief_demands"),
    ):
        if rows.any():
            messages.warn(
                f"{what}, so its risk is only that of leaking, and its demands are not used",
                names[rows],
            )

    configs = plant.configs
    by_component, by_device = (np.argsort(o, kind="stable") for o in (configs.component, owner))
    link, config = rows_of(configs.component[by_component], component)
    pair, demand = rows_of(owner[by_device], device[link])
    link, config, demand = link[pair], by_component[config][pair], by_device[demand]
    own, protected = device[link], SomeRows(configs, config)

    def assume(rows: Array, message: str, subjects: Array) -> None:
        if rows.any():
            messages.assume(message, subjects[rows])

    set_pressure, tags = devices.register["set_pressure"][own], protected["component"]
    mawp, margin = protected["mawp"], protected["design_margin"]
    rated = np.where(np.isnan(mawp), protected["pressure"], mawp)
    if (too_high := set_pressure > _HIGHEST_SETTING * rated).any():
        messages.warn(
            "set_pressure is over 110 % of the mawp, or else the pressure, of what it protects. "
            "Check both, and their units",
            names[own][too_high],
        )
    assume(np.isnan(mawp), "mawp is empty, and is taken as its relief device's set_pressure", tags)
    assume(np.isnan(margin), "design_margin is empty, and is taken as 3.5, or 3 for piping", tags)
    usual = np.where(is_piping(protected["component_type"]), _PIPING_MARGIN, _VESSEL_MARGIN)
    mawp, margin = np.where(np.isnan(mawp), set_pressure, mawp), np.where(margin > 0, margin, usual)
    typed = table["overpressure"][demand]
    flange = np.isnan(typed) & np.isin(table["case"][demand], ("thermal", "thermal_controlled"))
    at_burst = np.isnan(typed) & ~flange
    assume(at_burst, "overpressure is empty, and is taken as the burst pressure", names[own])
    reached = np.where(np.isnan(typed), margin * mawp, typed)
    share = devices.filled("area_share", messages, np.isin(every, own))[own]
    pressure = np.maximum(reached * np.maximum(np.sqrt(share), _LEAST_PRESSURE_SHARE), set_pressure)

    costs = {name: protected[name].copy() for name in _CONSEQUENCES}
    scaled = {
        name: _is_worked_out(devices, name)[config] & ~plant.is_tank[component[link]]
        for name in _CONSEQUENCES
    }
    if len(redone := np.flatnonzero(np.any(list(scaled.values()), axis=0))):
        released = np.where(flange, protected["release_pressure"], pressure)[redone]
        columns = ChainMap({"release_pressure": released}, SomeRows(configs, config[redone]))  # type: ignore[arg-type]
        sheet = sheet_of(columns, plant.standard, Record())
        for name, values in consequence(sheet, plant.process_tables, flange[redone]).totals.items():
            costs[name][redone] = np.where(scaled[name][redone], values, costs[name][redone])
    stated = table.given("cof_financial")[demand]
    unscaled = ~stated & ~scaled["cof_financial"] & ~np.isnan(costs["cof_financial"])
    costs["cof_financial"] = np.where(
        stated, table["cof_financial"][demand], costs["cof_financial"]
    )
    for rows, message in (
        (unscaled, "a typed consequence is used as it is, and not scaled to the overpressure"),
        (np.isnan(costs["cof_financial"]), "open_risk leaves out what has no cof_financial"),
    ):
        if rows.any():
            messages.warn(message, names[own[rows]])
    return Overpressures(
        link * len(configs.component) + config,
        demand,
        yearly[demand],
        np.where(flange, np.nan, pressure),
        np.where(flange, 1.0, formulas.overpressure_factor(reached, set_pressure)),
        np.where(flange, 1.0, formulas.loss_per_df(pressure, mawp, margin)),
        np.nan_to_num(costs["cof_financial"]),
        costs["cof_area"],
        costs["cof_safety"],
    )


def _is_worked_out(devices: Assets[Any], name: str) -> Array:
    """By configuration, whether a consequence comes from process data."""
    configs = devices.site.plant.configs
    return np.asarray(configs.derived.get(name, np.full(len(configs.component), "")) == SOURCE)
