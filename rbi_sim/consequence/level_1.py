"""From the holes' areas to the consequences in area, injuries and money."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from rbi_sim.consequence.flammable import Fire, fire_of
from rbi_sim.consequence.fluids import fluid_of
from rbi_sim.consequence.release import HOLES, Release, release_of
from rbi_sim.consequence.splash import splash_area
from rbi_sim.consequence.toxic import toxic_area
from rbi_sim.constants import Array
from rbi_sim.formulas.long_tables import LongTables
from rbi_sim.formulas.worksheet import Worksheet

COSTS = ("repair", "surroundings", "production", "injury", "cleanup")


@dataclass(frozen=True)
class Consequence:
    """Only the rows that are `found` mean anything. Areas are in m²."""

    found: Array
    release: Release
    fire: Fire
    toxic: Array
    splash: Array
    damage_area: Array
    injury_area: Array
    safety: Array  # NaN without a population density
    outage: Array  # days
    costs: dict[str, Array]

    @property
    def totals(self) -> dict[str, Array]:
        totals = {
            "cof_area": np.maximum(self.damage_area, self.injury_area),
            "cof_financial": sum(self.costs.values()),
            "cof_safety": self.safety,
        }
        return {name: np.where(self.found, values, np.nan) for name, values in totals.items()}


def consequence(
    sheet: Worksheet, tables: LongTables, small_hole_only: Array | None = None
) -> Consequence:
    """Of the rows that name a fluid. What they lack is left in the sheet's record."""
    sheet = sheet.where(sheet.given("fluid"))
    # Rows out of scope are computed too, from empty cells, and then ignored.
    with np.errstate(all="ignore"):
        fluid = fluid_of(sheet, tables)
        release = release_of(sheet, tables, fluid)
        if small_hole_only is not None:
            weight = np.where(small_hole_only[:, None], np.array(HOLES) == "small", release.weight)
            release = replace(release, weight=weight)
        sheet = sheet.where(~sheet.lacking)
        fire = fire_of(sheet, tables, fluid, release)
        toxic = toxic_area(sheet, tables, fluid, release)
        splash = splash_area(sheet, tables, fluid, release)
        damage = release.mean(fire.damage)
        injury = np.max([release.mean(area) for area in (fire.injury, toxic, splash)], axis=0)
        safety = injury * sheet.peek("population_density")
        spill = release.mean(release.mass) / fluid.density * fluid.left_to_clean
        cleanup = _priced(sheet, spill, "cleanup_cost", "cleaning up")
        outage, costs = costs_of(sheet, release, damage, injury, cleanup)
    return Consequence(
        sheet.scope, release, fire, toxic, splash, damage, injury, safety, outage, costs
    )


def _priced(sheet: Worksheet, amount: Array, column: str, what: str) -> Array:
    unpriced = ~sheet.given(column) & ~sheet.given("cof_financial") & (amount > 0)
    sheet.warn(unpriced, column, f"it is empty, so cof_financial leaves out {what}")
    return np.asarray(amount * np.nan_to_num(sheet.peek(column)))


def costs_of(
    sheet: Worksheet, release: Release, damage: Array, injury: Array, cleanup: Array
) -> tuple[Array, dict[str, Array]]:
    """The days of outage and each of `COSTS`, from the two areas in m² and the cleanup's cost."""
    priced = partial(_priced, sheet)
    dollar = sheet.get("dollar_rate")
    repair = release.mean(release.repair_cost) * sheet.get("material_factor") * dollar
    surroundings = priced(damage, "equipment_cost", "the plant around, and its outage")
    outage = release.mean(release.outage) * sheet.get("outage_factor")
    outage += 10**1.242 * (surroundings / dollar / 1e6) ** 0.585
    people = priced(injury, "population_density", "injuries")
    costs = (
        repair * sheet.get("price_factor"),
        surroundings,
        priced(outage, "production_cost", "lost production"),
        priced(injury, "injury_cost", "injuries") * np.where(injury > 0, people / injury, 0.0),
        cleanup,
    )
    return outage, dict(zip(COSTS, costs, strict=True))
