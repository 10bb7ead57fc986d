"""Random relief devices, bundles and tanks, in SI units, and what we make of them."""

from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

import rbi_sim
from rbi_sim.assets.relief_devices.columns import FINDINGS
from rbi_sim.scenario.plant.columns.tanks import TANK

TODAY = date(2027, 1, 1)
_OPTIONS = {column.name: column.options for column in TANK}
Tables = dict[str, pd.DataFrame]


class Draw:
    """Columns of random values."""

    def __init__(self, seed: int, count: int) -> None:
        self.random, self.count = np.random.default_rng(seed), count

    def between(self, low: float, high: float) -> Any:
        return self.random.uniform(low, high, self.count)

    def one_of(self, *options: Any) -> Any:
        return self.random.choice(options, self.count)

    def flags(self, share: float, *names: str) -> dict[str, Any]:
        return {name: self.between(0, 1) < share for name in names}

    def days(self, low: float, high: float) -> Any:
        """Whole days, between two numbers of years."""
        return (self.between(low, high) * 365.25).astype(int)

    def tags(self, prefix: str) -> list[str]:
        return [f"{prefix}-{number}" for number in range(self.count)]


def _ago(days: Any) -> list[date]:
    return [TODAY - timedelta(days=int(count)) for count in days]


def relief_devices(draw: Draw) -> tuple[pd.DataFrame, Tables]:
    """Each has had one overhaul, and has one demand on a drum of its own."""
    tested, since, set_pressure = draw.days(0.5, 10), draw.days(0.2, 5), draw.between(0.5, 10)
    severities = ("mild", "moderate", "severe")
    devices = pd.DataFrame(
        {
            "device": draw.tags("PSV"),
            "protects": draw.tags("V"),
            "start_date": _ago(tested + since),
            "device_type": draw.one_of("conventional", "bellows", "pilot", "rupture_disk"),
            "set_pressure": set_pressure,
            "operating_pressure": set_pressure * draw.between(0.4, 0.99),
            "operating_temperature": draw.between(10, 350),
            "open_severity": draw.one_of(*severities),
            "leak_severity": draw.one_of(*severities),
            "discharge": draw.one_of("atmosphere", "flare", "flare_recovery", "closed"),
            **draw.flags(0.15, "soft_seat", "vibration", "pulsation", "chatter", "frequent_lifts"),
            **draw.flags(0.5, "leak_tolerated"),
            "area_share": draw.one_of(1, 1, 0.5, 0.3),
            "inlet_size": draw.one_of(0.75, 1, 1.5, 2, 3, 4, 6, 8),
            "capacity": draw.between(1e3, 1e5),
            "fluid_cost": draw.between(0.1, 2),
            "leak_environment_cost": draw.between(0, 2e4),
            "production_cost": draw.between(1e4, 2e5),
            "shutdown_days": draw.between(0, 4),
            "cost_overhaul": draw.between(1e3, 1e4),
        }
    )
    tests = devices[["device"]].assign(
        date=_ago(since),
        action="overhaul",
        effectiveness=draw.one_of(*"ABCD"),
        finding=draw.one_of("none", "none", *FINDINGS),
    )
    demands = devices[["device"]].assign(
        case="other",
        frequency=draw.between(0.001, 0.2),
        overpressure=set_pressure * draw.between(1.1, 4.5),
    )
    drums = pd.DataFrame({"component": draw.tags("V"), "start_date": date(1990, 1, 1)}).assign(
        component_type="DRUM",
        thinning_df=10 ** draw.between(-0.5, 3),
        design_margin=4,
        cof_financial=1e6,
    )
    cases = pd.concat(
        [devices, tests.iloc[:, 3:], demands.iloc[:, 2:], drums[["thinning_df"]]], axis=1
    )
    tables = {"relief_devices": devices, "relief_tests": tests, "relief_demands": demands}
    return cases.assign(tested_at=tested / 365.25), tables | {"components": drums}


def tube_bundles(draw: Draw) -> tuple[pd.DataFrame, Tables]:
    """Each has two failed lives and a sound one on record, and one reading of its tubes."""
    inspected, since, wall = draw.days(3, 10), draw.days(0, 3), draw.one_of(1.65, 2.11, 2.77)
    lives = np.column_stack([draw.between(6, 30).round(1) for _ in range(3)]).tolist()
    bundles = pd.DataFrame(
        {
            "bundle": draw.tags("E"),
            "start_date": _ago(inspected + since),
            "weibull_shape": draw.between(1.5, 5),
            "failed_lives": [f"{first}; {second}" for first, second, _ in lives],
            "sound_lives": [str(own[2]) for own in lives],
            "tube_thickness": wall,
            "failure_fraction": draw.between(0.3, 0.6),
            "production_cost": draw.between(1e4, 2e5),
            "rate_reduction": draw.between(0, 1),
            "unplanned_days": draw.between(1, 12),
            "bundle_cost": draw.between(3e4, 3e5),
            "maintenance_cost": draw.between(5e3, 5e4),
            "leak_environment_cost": draw.between(0, 5e4),
            "target_financial_risk": draw.between(5e4, 3e5),
        }
    )
    work = bundles[["bundle"]].assign(
        date=_ago(since),
        action="inspect",
        effectiveness=draw.one_of(*"AB"),
        measured_thickness=wall * draw.between(0.65, 0.95),
    )
    cases = bundles.assign(
        lives=[list(zip(own, (True, True, False), strict=True)) for own in lives],
        inspected_at=inspected / 365.25,
        measured_thickness=work["measured_thickness"],
    )
    return cases, {"bundles": bundles, "bundle_work": work}


def _tanks(draw: Draw, prefix: str, age: Any) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "component": draw.tags(prefix),
            "start_date": _ago(age),
            "material": "carbon_steel",
            "inside_diameter": draw.between(10_000, 60_000),
            "fill_height": draw.between(10, 18),
            "fluid": draw.one_of("c6_c8", "c9_c12", "c13_c16", "c17_c25", "c25_plus"),
            "operating_temperature": draw.between(10, 90),
            **draw.flags(0.1, "riveted"),
            **draw.flags(0.8, "api653_maintained"),
            "settlement": draw.one_of(*_OPTIONS["settlement"]),
            "environmental_sensitivity": draw.one_of("low", "medium", "high"),
            **{
                name: draw.between(0, 1)
                for name in ("leaves_dike", "stays_on_site", "stays_on_land")
            },
            "production_cost": draw.between(1e3, 5e4),
        }
    )


def tank_bottoms(draw: Draw) -> tuple[pd.DataFrame, Tables]:
    """Each has an estimated rate, and one inspection with no reading."""
    age = draw.days(2, 20)
    bottoms = _tanks(draw, "B", age).assign(
        component_type="TANKBOTTOM",
        corrosion_service="tank_bottom",
        thickness=draw.one_of(6.35, 7.9, 9.5),
        corrosion_allowance=draw.between(1, 5),
        soil_resistivity=10 ** draw.between(2.3, 4.5),
        cathodic_protection=draw.one_of("none", "partial", "instant_off"),
        thinning_type=draw.one_of("general", "local"),
        groundwater_depth=draw.between(1, 30),
        tank_drainage=draw.one_of("good", "good", "good", "ponding", "flooded"),
        **{
            name: draw.one_of(*_OPTIONS[name])
            for name in ("release_barrier", "tank_pad", "subsoil")
        },
        **draw.flags(0.3, "wet_product", "steam_coil", "water_draw"),
    )
    looks = bottoms[["component"]].assign(
        date=_ago(age // 2), mechanism="thinning", effectiveness=draw.one_of(*"ABCDE")
    )
    cases = bottoms.assign(age=age / 365.25, effectiveness=looks["effectiveness"])
    return cases, {"components": bottoms, "inspections": looks}


def tank_courses(draw: Draw) -> tuple[pd.DataFrame, Tables]:
    courses = _tanks(draw, "C", draw.days(2, 20)).assign(
        component_type=draw.one_of("COURSE-1", "COURSE-2", "COURSE-3", "COURSE-4"),
        course_height=draw.between(1.8, 3),
        equipment_cost=draw.between(100, 3000),
        population_density=draw.between(0, 1e-3),
        injury_cost=2e6,
    )
    return courses, {"components": courses}


def assessed(tables: Tables) -> rbi_sim.Assessment:
    """With the seepage limit as the standard prints it, which is how api581-engine has it."""
    return rbi_sim.assess(
        rbi_sim.Scenario.from_frames(
            **tables,
            rbi_date=TODAY,
            turnarounds=[date(2031, 1, 1), date(2035, 1, 1)],
            overrides={"constants": {"seepage_limit": 1.408e-8}},
        )
    )
