"""Level 1 for one component, with a switch for each reading on which api581-engine differs.

With no switch on it must give our values, and with all of them on, theirs. It shares our tables
but none of our code. None stands for a value that they decline to give.
"""

import math
from collections.abc import Set
from dataclasses import dataclass
from typing import Any

from rbi_sim.formulas.long_tables import tables_of

Values = dict[str, Any]
Fits = dict[tuple[Any, ...], tuple[float, float]]  # a and b, for m² from kg or kg/s

READINGS = (
    METRIC := "Metric constants",
    DISCHARGE := "Gas discharge coefficient",
    SUDDEN := "Instantaneous release",
    DETECTION := "Detection B, isolation A",
    ACID := "Acid fit",
    CLEANUP := "Cleanup near the AIT",
    DEFLATION := "Outage of the surroundings",
    NO_FIRE := "Missing fire constants",
    SHORT := "Below the shortest toxic curve",
    PUFF := "Sudden release of the other ten toxics",
)
LB, FT2, PSI = 0.45359237, 0.3048**2, 6894.757293168
INCHES = {"small": 0.25, "medium": 1, "large": 4, "rupture": 16}
BANDS = {0.25: "to_quarter_inch", 1: "to_1_inch", 4: "to_4_inches", 16: "over_4_inches"}
TABLES = tables_of("rbi_sim.consequence")
FLUIDS = TABLES["fluids"].set_index("fluid").to_dict("index")
HOLES = TABLES["holes"].fillna(0).set_index(["component_type", "hole"]).to_dict("index")
RATINGS = TABLES["detection"].set_index(["detection", "isolation"]).to_dict("index")
MITIGATION = TABLES["mitigation"].set_index("mitigation")["reduction"].to_dict()


def _in_si(a: float, b: float) -> tuple[float, float]:
    return a * FT2 / LB**b, b


FIRE: Fits = {
    (row.fluid, row.phase, row.effect, row.autoignition, kind): _in_si(a, b)
    for row in TABLES["flammable"].itertuples()
    for kind, a, b in (
        ("continuous", row.rate_a, row.rate_b),
        ("instantaneous", row.mass_a, row.mass_b),
    )
    if not math.isnan(a)
}
TOXIC: Fits = {
    (row.toxic, row.phase, row.release, 60 * row.duration): _in_si(row.a or 10**row.log10_a, row.b)
    for row in TABLES["toxic"].fillna(0).itertuples()
}


def our_fluid(name: str, kelvin: float) -> Values:
    row = FLUIDS[name]
    a, b, c, d, e = (row[f"cp_{letter}"] for letter in "abcde")
    cp = 3.5 * 8.314462618
    if row["cp_form"] == 1:
        cp = a + b * kelvin + c * kelvin**2 + d * kelvin**3
    elif row["cp_form"] == 2:
        c, e = c / kelvin, e / kelvin
        cp = (a + b * (c / math.sinh(c)) ** 2 + d * (e / math.cosh(e)) ** 2) / 1000
    ignites_at = (row["autoignition_temperature"] + 459.67) / 1.8
    if math.isnan(ignites_at):
        ignites_at = 1.0 if name == "pyrophoric" else 1e6
    return {
        "density": row["liquid_density"] * LB / 0.3048**3,
        "molar_mass": row["molar_mass"],
        "ratio": cp / (cp - 8.314462618),
        "ignites_at": ignites_at,
    }


def released_phase(case: Values) -> str:
    return "gas" if "gas" in (case["phase"], FLUIDS[case["fluid"]]["ambient_phase"]) else "liquid"


@dataclass(frozen=True)
class Constants:
    fluid: Values
    fire: Fits
    toxic: Fits
    sudden_rate: float = 55.6 * LB
    large_mass: float = 10_000 * LB
    pounds: float = 1 / LB
    feeding_area: float = 50.3 * 0.0254**2
    blend_kelvin: float = 100 / 1.8
    steam: tuple[float, float] = (0.6 * FT2 / LB, 63.32 * FT2 / LB**0.6384)


def metric_constants(fluid: Values, fire: Fits, toxic: Fits) -> Constants:
    return Constants(fluid, fire, toxic, 25.2, 4536, 2.205, 0.03245, 55.6, (0.123, 9.744))


class Model:
    def __init__(self, case: Values, on: Set[str], metric: Constants) -> None:
        self.case, self.on = case, on
        ours = Constants(our_fluid(case["fluid"], case["kelvin"]), FIRE, TOXIC)
        self.constants = metric if METRIC in on else ours
        over = case["kelvin"] - self.constants.fluid["ignites_at"]
        self.likely = min(max(0.5 + over / (2 * self.constants.blend_kelvin), 0), 1)

    def values(self) -> dict[str, Values]:
        holes = {hole: self._hole(hole) for hole in self.case["weights"]}
        whole = all(None not in hole.values() for hole in holes.values())
        return holes | ({"total": self._totals(holes)} if whole else {})

    def _flux(self) -> float:
        fluid, gauge = self.constants.fluid, self.case["pascals"]
        if self.case["phase"] == "liquid":
            return 0.61 * math.sqrt(2 * fluid["density"] * gauge)
        k, back = fluid["ratio"], 101_325 / (gauge + 101_325)
        if 1 / back > ((k + 1) / 2) ** (k / (k - 1)):
            flow = k * (2 / (k + 1)) ** ((k + 1) / (k - 1))
        else:
            flow = 2 * k / (k - 1) * back ** (2 / k) * (1 - back ** (1 - 1 / k))
        root = math.sqrt(flow * fluid["molar_mass"] / (8314.462618 * self.case["kelvin"]))
        return (0.9 if DISCHARGE in self.on else 1.0) * (gauge + 101_325) * root

    def _hole(self, hole: str) -> Values:
        case, constants, flux = self.case, self.constants, self._flux()
        inches = min(INCHES[hole], case["inside_diameter"] / 25.4)
        area = math.pi * (inches * 0.0127) ** 2
        full, fed = flux * area, 180 * flux * min(area, constants.feeding_area)
        available = min(case["fluid_mass"] + fed, case["inventory_mass"])
        sudden = inches > 0.25 and full > constants.sudden_rate
        if SUDDEN in self.on:
            sudden = sudden and available > constants.large_mass
        ratings = (case["detection"], case["isolation"])
        cut = RATINGS[ratings]["reduction"]
        rate = full * (1 - (0.1 if DETECTION in self.on and ratings == ("B", "A") else cut))
        longest = 60 * RATINGS[ratings][next(BANDS[top] for top in BANDS if inches <= top)]
        mass = min(available, rate * longest)
        fire = [self._fire(effect, rate, mass, sudden) for effect in ("damage", "injury")]
        toxics = [
            self._toxic(name, phase, x * full, x * mass, min(available / full, longest), sudden)
            for name, phase, x in case["toxics"]
        ]
        return {
            "release_rate": full,
            "available_mass": available,
            "instantaneous": sudden,
            "reduced_rate": rate,
            "leak_seconds": mass / rate,
            "released_mass": mass,
            "fire_damage_area": None if None in fire else fire[0],
            "fire_injury_area": None if None in fire else fire[1],
            "toxic_area": None if None in toxics else max(filter(None, toxics), default=0.0),
            "splash_area": self._splash(rate, mass),
        }

    def _fire(self, effect: str, rate: float, mass: float, sudden: bool) -> float | None:
        case, constants, fits = self.case, self.constants, self.constants.fire
        if case["fire_type"] is None:
            return 0.0
        name, phase = case["fluid"], released_phase(case)
        if (name, phase, effect, "unlikely", "continuous") not in fits:
            if NO_FIRE in self.on:
                return None
            phase = "liquid" if phase == "gas" else "gas"
        share = 1 if sudden else min(rate / constants.sudden_rate, 1) * (case["fire_type"] == 0)
        large = mass > constants.large_mass
        efficiency = 4 * math.log10(mass * constants.pounds) - 15 if large else 1
        area = 0.0
        for ignition, chance in (("likely", self.likely), ("unlikely", 1 - self.likely)):
            for kind, amount, weight in (
                ("continuous", rate, 1 - share),
                ("instantaneous", mass, share / efficiency),
            ):
                fit = fits.get((name, phase, effect, ignition, kind))
                if fit is None and chance * weight and NO_FIRE in self.on:
                    return None
                a, b = fit or fits[name, phase, effect, "unlikely", kind]
                area += chance * weight * a * amount**b
        idle = (case["mitigation"], case["isolation"]) == ("blowdown", "C")
        return area if idle else area * (1 - MITIGATION[case["mitigation"]])

    def _toxic(
        self, name: str, phase: str, rate: float, mass: float, seconds: float, sudden: bool
    ) -> float | None:
        fits = self.constants.toxic
        if sudden and (fit := fits.get((name, phase, "instantaneous", 0))):
            return fit[0] * mass ** fit[1]
        if sudden and PUFF in self.on:
            return None
        if sudden:
            rate, seconds = mass / 180, 180
        areas = {
            key[3]: a * rate**b
            for key, (a, b) in fits.items()
            if key[:3] == (name, phase, "continuous")
        }
        if seconds < min(areas) and SHORT in self.on and not sudden:
            return None
        low = max((t for t in areas if t <= seconds), default=min(areas))
        high = min((t for t in areas if t >= seconds), default=max(areas))
        share = (seconds - low) / (high - low) if high > low else 0
        return areas[low] + share * (areas[high] - areas[low])

    def _splash(self, rate: float, mass: float) -> float | None:
        name, pascals = self.case["fluid"], self.case["pascals"]
        if name == "steam":
            share, (jet, ensemble) = min(rate / self.constants.sudden_rate, 1), self.constants.steam
            return (1 - share) * jet * rate + share * ensemble * mass**0.6384
        if name != "acid":
            return 0.0
        if ACID not in self.on:
            row = TABLES["acid"][TABLES["acid"]["used_from"] <= pascals / PSI].iloc[-1]
            return 0.2 * FT2 * row["a"] * (rate / LB) ** row["b"]
        if not 103_400 <= pascals <= 413_700:
            return None
        psi = 0.145e-3 * pascals  # The older edition's fit, with its rounded conversions.
        a, b = 2696 + psi * (1.474 * psi - 21.9), 0.31 - 0.00032 * (psi - 40) ** 2
        return 0.2 * 0.0929 * a * (rate * 2.205) ** b

    def _totals(self, holes: dict[str, Values]) -> Values:
        case, row = self.case, FLUIDS[self.case["fluid"]]

        def mean(name: str) -> float:
            return sum(
                weight * (holes[hole] | HOLES[case["component_type"], hole])[name]
                for hole, weight in case["weights"].items()
            )

        damage = mean("fire_damage_area")
        injury = max(mean(name) for name in ("fire_injury_area", "toxic_area", "splash_area"))
        prices = case["price_factor"] * case["dollar_rate"]
        around = damage * case["equipment_cost"]
        millions = around / 1e6 / (prices if DEFLATION in self.on else case["dollar_rate"])
        days = mean("outage") * case["outage_factor"] + 10**1.242 * millions**0.585
        spills = released_phase(case) == "liquid" and row["boiling_point"] >= 200
        unburnt = self.likely < 0.5 if CLEANUP in self.on else 1 - self.likely
        volume = mean("released_mass") / self.constants.fluid["density"] * (1 - row["evaporated"])
        costs = {
            "repair_loss": mean("repair_cost") * case["material_factor"] * prices,
            "surroundings_loss": around,
            "production_loss": days * case["production_cost"],
            "injury_loss": injury * case["population_density"] * case["injury_cost"],
            "cleanup_loss": spills * unburnt * volume * case["cleanup_cost"],
        }
        areas = {"damage_area": damage, "injury_area": injury, "cof_area": max(damage, injury)}
        return areas | costs | {"cof_financial": sum(costs.values())}
