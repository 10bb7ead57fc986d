"""The spills, areas and costs of a storage tank's bottom and courses (Part 5, Section 4)."""

from collections import ChainMap
from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np

from rbi_sim.consequence.flammable import fire_of
from rbi_sim.consequence.fluids import Fluid, fluid_of
from rbi_sim.consequence.level_1 import Consequence, costs_of
from rbi_sim.consequence.release import HOLES, Release
from rbi_sim.consequence.seepage import GRAVITY, PRINTED_LIMIT, seepage
from rbi_sim.consequence.toxic import toxic_area
from rbi_sim.constants import M_PER_FT, MM_PER_INCH, Array
from rbi_sim.formulas.long_tables import LongTables, column_at, positions, tidy
from rbi_sim.formulas.worksheet import Worksheet

M3_PER_BARREL = 42 * 231 * (MM_PER_INCH / 1000) ** 3
_SECONDS_PER_DAY, _DISCHARGE = 86_400, 0.61
_REFERENCE_DIAMETER = 100 * M_PER_FT
# Stands in where only the density is wanted, in °C.
_ANY_TEMPERATURE = 20.0
_RUPTURE = np.array(HOLES) == "rupture"


def tank_consequence(
    sheet: Worksheet, tables: LongTables, bottom: Array, head: Array
) -> Consequence:
    """Of the tanks in scope. What they lack is left in the sheet's record.

    Args:
        bottom: Which rows are bottoms. The others are courses.
        head: The depth of liquid over the foot of each, in m.
    """
    given, count = sheet.columns, len(bottom)
    celsius = given["operating_temperature"]
    fixed = {
        "phase": np.full(count, "liquid", dtype=object),
        "operating_temperature": np.where(bottom & np.isnan(celsius), _ANY_TEMPERATURE, celsius),
        "mitigation": np.where(given["mitigation"] == "blowdown", "none", given["mitigation"]),
        "isolation": np.full(count, "A", dtype=object),
    }
    sheet = replace(sheet, columns=ChainMap(fixed, given))  # type: ignore[arg-type]
    # Rows out of scope are computed too, from empty cells, and then ignored.
    with np.errstate(all="ignore"):
        fluid = fluid_of(sheet, tables)
        sheet.refuse(
            fluid.released_as_gas, "fluid", "a tank of liquefied gas needs a typed consequence"
        )
        sheet.need("fill_height")
        across = sheet.need("inside_diameter") / 1000
        held = sheet.show("Liquid above it", np.pi / 4 * across**2 * head, "π/4·D²·H", "volume")
        leak, prices = (
            _Leak(sheet.where(bottom), tables, fluid, across, held),
            _Prices(sheet, tables),
        )
        release = _release(sheet, tables, fluid, bottom, across, head, held, leak.volume())
        ground = prices.of_ground(leak)
        sheet = sheet.where(~sheet.lacking)
        courses = sheet.where(~bottom)
        fire, toxic = (
            fire_of(courses, tables, fluid, release),
            toxic_area(courses, tables, fluid, release),
        )
        fire = replace(
            fire, damage=fire.damage * ~bottom[:, None], injury=fire.injury * ~bottom[:, None]
        )
        damage = np.where(bottom, 0.0, release.mean(fire.damage))
        injury = np.where(bottom, 0.0, np.maximum(release.mean(fire.injury), release.mean(toxic)))
        price = np.where(bottom[:, None] & ~_RUPTURE, ground[:, None], prices.surface[:, None])
        spills = release.mass / fluid.density[:, None]
        cleanup = release.mean(np.nan_to_num(spills * price)) * sheet.get("dollar_rate")
        outage, costs = costs_of(sheet, release, damage, injury, cleanup)
        if sheet.record.steps is not None:
            for hole, name in enumerate(HOLES):
                own = sheet.where(release.weight[:, hole] > 0)
                own.show(f"Spill, {name} hole", spills[:, hole], "Part 5, Section 4", "volume")
            change = (leak.volume(PRINTED_LIMIT) - leak.volume()) * ground * release.weight[:, 0]
            sheet.where(bottom).show(
                "cof_financial with the seepage limit as printed",
                sum(costs.values()) + np.nan_to_num(change) * sheet.get("dollar_rate"),
                "ours is 86,400 times that limit. constants.seepage_limit = 1.408e-8 under "
                "[overrides] restores it",
                "money",
            )
        damage, injury = (np.where(bottom, np.nan, area) for area in (damage, injury))
        safety = injury * sheet.columns["population_density"]
    return Consequence(
        sheet.scope, release, fire, toxic, 0 * toxic, damage, injury, safety, outage, costs
    )


class _Leak:
    """The small holes of the bottoms in scope."""

    def __init__(
        self, sheet: Worksheet, tables: LongTables, fluid: Fluid, across: Array, held: Array
    ) -> None:
        constant, soils, self.held = sheet.standard.constant, tables["subsoils"], held
        self.sheet, barrier = sheet, sheet.get("release_barrier") != "none"
        self.hole = (
            np.where(barrier, constant("barrier_hole"), constant("bottom_hole")) * MM_PER_INCH
        )
        self.head = np.where(
            barrier, constant("barrier_head") * M_PER_FT, sheet.peek("fill_height")
        )
        self.holes = np.maximum(np.floor(tidy((across / _REFERENCE_DIAMETER) ** 2) + 0.5), 1)
        on_slab = sheet.is_one_of(sheet.peek("tank_pad"), ("concrete", "asphalt"))
        self.days = np.select(
            [on_slab, barrier],
            [constant("slab_days"), constant("barrier_days")],
            constant("soil_days"),
        )
        # Only the cleanup depends on where the leak goes.
        sheet = sheet.where(
            ~sheet.is_one_of(sheet.columns["environmental_sensitivity"], ("", "none"))
        )
        listed = tables["viscosities"]
        tabled = column_at(listed, "viscosity", positions(fluid.name, listed["fluid"]))
        sheet.where(np.isnan(tabled)).need("viscosity", "and the standard has none for this fluid")
        sheet.warn(
            (fluid.name == "c6_c8") & ~sheet.given("viscosity"),
            "viscosity",
            "the standard's 4.01 cP for gasoline is some ten times too high, which understates the "
            "seepage. Give it",
        )
        viscosity = sheet.get_or("viscosity", tabled, "that of Part 5, Table 4.5")
        row = positions(sheet.need("subsoil"), soils["subsoil"])
        for_water = (
            864 * sum(column_at(soils, f"conductivity_{e}", row) for e in ("low", "high")) / 2
        )
        self.conductivity = (
            for_water
            * fluid.density
            / constant("water_density")
            * constant("water_viscosity")
            / viscosity
        )
        travel = (
            sheet.need("groundwater_depth") * column_at(soils, "porosity", row) / self.conductivity
        )
        self.to_groundwater = np.maximum(1 - travel / self.days, 0)
        sheet.show("Holes", self.holes, "(D/100 ft)², and at least 1")
        sheet.show("Days until the leak is found", self.days, "by its pad and its barrier")
        sheet.show("Conductivity in m/day", self.conductivity, "Table 4.7, for this product")
        sheet.show("Share that reaches groundwater", self.to_groundwater, "in those days")

    def volume(self, limit: float | None = None) -> Array:
        """In m³."""
        constant = self.sheet.standard.constant
        limit = constant("seepage_limit") if limit is None else limit
        rate = seepage(self.hole, self.head, self.conductivity, constant("soil_contact"), limit)
        return np.asarray(np.minimum(self.holes * rate * self.days * M3_PER_BARREL, self.held))


class _Prices:
    """Of cleaning up, in US dollars for each m³. They are 0 where no sensitivity is given."""

    def __init__(self, sheet: Worksheet, tables: LongTables) -> None:
        table, level = tables["tank_cleanup"], sheet.peek("environmental_sensitivity")
        sheet.warn(
            (level == "") & ~sheet.given("cof_financial"),
            "environmental_sensitivity",
            "it is empty, so cof_financial leaves out cleaning up, which is often its largest term",
        )
        row = positions(level, table["environmental_sensitivity"])
        self._at = {
            spilled_to: np.nan_to_num(column_at(table, spilled_to, row)) / M3_PER_BARREL
            for spilled_to in table.columns[1:]
        }
        sheet, at = sheet.where((level != "") & (level != "none")), self._at
        leaves = np.nan_to_num(sheet.need("leaves_dike"))
        on_site, on_land = (
            np.nan_to_num(sheet.where(leaves > 0).need(name))
            for name in ("stays_on_site", "stays_on_land")
        )
        away = on_land * at["off_site"] + (1 - on_land) * at["water"]
        outside = on_site * at["on_site"] + (1 - on_site) * away
        self.surface = (1 - leaves) * at["dike"] + leaves * outside

    def of_ground(self, leak: _Leak) -> Array:
        share = leak.to_groundwater
        return np.asarray(share * self._at["groundwater"] + (1 - share) * self._at["subsoil"])


def _release(
    sheet: Worksheet,
    tables: LongTables,
    fluid: Fluid,
    bottom: Array,
    across: Array,
    head: Array,
    held: Array,
    seeped: Array,
) -> Release:
    table, constant = tables["tank_holes"].set_index(["part", "hole"]), sheet.standard.constant
    table = table.reindex([(part, hole) for part in ("course", "bottom") for hole in HOLES]).fillna(
        0
    )
    inches, frequency, repair, outage = (
        table[name].to_numpy().reshape(2, -1)[bottom.astype(int)]
        for name in ("diameter", "frequency", "repair_cost", "outage")
    )
    size = np.where(bottom, (across / _REFERENCE_DIAMETER) ** 2, 1.0)
    diameter = np.where(_RUPTURE, across[:, None] * 1000 / 4, inches * MM_PER_INCH)
    flow = _DISCHARGE * np.pi * (diameter / 2000) ** 2 * np.sqrt(2 * GRAVITY * head)[:, None]
    days = np.array([constant("small_course_days"), *[constant("course_days")] * 2, 0])
    leaked = np.where(bottom[:, None], seeped[:, None], flow * days * _SECONDS_PER_DAY)
    spill = np.where(_RUPTURE, held[:, None], np.minimum(leaked, held[:, None])) * (frequency > 0)
    density = fluid.density[:, None]
    rate, mass = np.where(bottom[:, None], np.nan, flow * density), spill * density
    return Release(
        frequency / frequency.sum(axis=1, keepdims=True),
        np.where(_RUPTURE, repair * size[:, None], repair),
        outage,
        fluid.density * GRAVITY * head / 1e6,
        np.where(bottom[:, None], np.nan, diameter),
        rate,
        np.broadcast_to(held[:, None] * density, rate.shape),
        np.broadcast_to(_RUPTURE, rate.shape),
        np.full(rate.shape, np.inf),
        rate,
        mass / rate,
        mass,
    )


def merged(rows: Array, chosen: Any, other: Any) -> Any:
    """Two consequences as one, with `chosen` at some rows."""
    if isinstance(chosen, dict):
        return {name: merged(rows, values, other[name]) for name, values in chosen.items()}
    if is_dataclass(chosen) and not isinstance(chosen, type):
        names = [field.name for field in fields(chosen)]
        return replace(
            chosen, **{n: merged(rows, getattr(chosen, n), getattr(other, n)) for n in names}
        )
    return np.where(rows if chosen.ndim == 1 else rows[:, None], chosen, other)
