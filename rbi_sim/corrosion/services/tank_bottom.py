"""Both sides of a carbon-steel tank bottom."""

import numpy as np

from rbi_sim.constants import MM_PER_MIL, Array
from rbi_sim.corrosion.conditions import Conditions, Estimate
from rbi_sim.formulas.long_tables import column_at, positions, tidy


def estimate(sheet: Conditions) -> Estimate:
    bottoms = sheet.is_one_of(sheet.columns["component_type"], ("TANKBOTTOM", "TANKBOTEDGE"))
    sheet = sheet.only_if(bottoms, "it is no tank bottom")
    sheet.where(sheet.given("material") | sheet.given("alloy")).need_carbon_steel()
    soil = soil_side(sheet)
    product = _product(
        sheet,
        "Product side",
        sheet.standard.constant("product_base_rate"),
        {
            "wet_product": sheet.need("wet_product"),
            "steam_coil": sheet.get("steam_coil"),
            "water_draw": sheet.get("water_draw"),
        },
    )
    # Pits on top are unlikely to meet those from below.
    local = sheet.get("thinning_type") == "local"
    both = np.where(local, np.maximum(soil, product), soil + product)
    return Estimate(sheet, np.maximum(both, sheet.standard.constant("least_rate")), local)


def soil_side(sheet: Conditions) -> Array:
    """In mpy: `soil_side_rate`, or else its estimate."""
    typed = sheet.peek("soil_side_rate") / MM_PER_MIL
    sheet = sheet.where(np.isnan(typed))
    barrier, ohms = sheet.get("release_barrier"), tidy(sheet.peek("soil_resistivity"))
    on_soil = np.where(
        barrier == "none", np.nan_to_num(_band(sheet, "soil_resistivity", ohms), nan=1), 1
    )
    words = {
        "tank_pad": sheet.need("tank_pad"),
        "tank_drainage": sheet.need("tank_drainage"),
        "cathodic_protection": sheet.get_or("cathodic_protection", "none", "none"),
        "release_barrier": barrier,
    }
    factor = sheet.show("Factor for soil_resistivity", on_soil, "Annex 2.B.14")
    base = sheet.standard.constant("soil_base_rate") * factor
    return np.where(np.isnan(typed), _product(sheet, "Soil side", base, words), typed)


def _product(sheet: Conditions, side: str, rate: Array | float, given: dict[str, Array]) -> Array:
    """A base rate times the factor of each column, and that of the temperature."""
    factors = {"operating_temperature": _band(sheet, "operating_temperature", sheet.fahrenheit())}
    for column, values in given.items():
        table = sheet.tables["tank_bottom_factors"]
        table = table[table["column"] == column]
        words = values if values.dtype == object else np.where(values == 1, "yes", "no")
        factors[column] = column_at(table, "factor", positions(words, table["value"]))
    for column, factor in factors.items():
        rate = rate * sheet.show(f"Factor for {column}", factor, "Annex 2.B.14")
    return sheet.show(f"{side}, in mpy", np.asarray(rate), "its base rate times those factors")


def _band(sheet: Conditions, column: str, values: Array) -> Array:
    table = sheet.tables["tank_bottom_bands"]
    table = table[table["column"] == column]
    tests = {"under": np.less, "up_to": np.less_equal, "over": np.greater}
    met = [
        tests[test](values, limit)
        for test, limit in zip(table["test"], table["limit"], strict=True)
    ]
    return np.asarray(np.select(met, table["factor"].tolist(), np.nan))
