"""A small line for tests, and a stress intensity and growth integral written apart from ours."""

import math
from datetime import date

import pandas as pd
from scipy.integrate import quad
from scipy.stats import norm

import rbi_sim

DIAMETER, WALL, PRESSURE = 508.0, 8.0, 7.0
FIRST, SECOND, LAST = date(2018, 1, 1), date(2022, 1, 1), date(2026, 1, 1)  # 4 years apart
TODAY, END = date(2027, 1, 1), date(2037, 1, 1)
LINE = {
    "name": "L",
    "outside_diameter": DIAMETER,
    "wall_thickness": WALL,
    "max_pressure": PRESSURE,
    "model": "high_ph_cyclic",
}

FIXED = {"model": "fixed_rate", "growth_rate": 0.4, "fatigue_coefficient": 0}
SIZED = FIXED | {"sizing_tolerance": "0.5 mm", "samples": 4000}
SIGMA = 0.5 / norm.ppf(0.9)  # of that tolerance, which holds 80 % of readings
STEEL = {"smys": 360, "tensile_strength": 460}


def blocks(ratio=0.7, frequency=1e-4):
    return pd.DataFrame({"start": [FIRST], "stress_ratio": ratio, "frequency": frequency})


def crack(name, *depths, **more):
    """Readings that end at the last run."""
    days = (FIRST, SECOND, LAST)[-len(depths) :]
    return [
        {"crack": name, "date": d, "depth": a, **more} for d, a in zip(days, depths, strict=True)
    ]


def line(cracks=None, events=None, top=None, **settings):
    tables = {"loading": blocks()}
    tables |= {"cracks": pd.DataFrame(cracks)} if cracks else {}
    tables |= {"events": pd.DataFrame(events)} if events else {}
    given = {k: v for k, v in (LINE | tables | settings).items() if v is not None}
    return rbi_sim.Scenario.from_frames(
        pipelines=[given], rbi_date=TODAY, plan_date=END, **(top or {})
    )


def forecast_of(cracks, **settings):
    return rbi_sim.forecast(line(cracks, **settings)).cracks.set_index("crack")


def said(result):
    return "\n".join(map(str, result.notes))


def k(depth, pressure=PRESSURE):
    x = math.pi * depth / (2 * WALL)
    shape = 0.752 + 2.02 * depth / WALL + 0.37 * (1 - math.sin(x)) ** 3
    hoop = pressure * DIAMETER / (2 * WALL)
    return hoop * math.sqrt(math.pi * depth / 1000 * math.tan(x) / x) * shape / math.cos(x)


def years(rate, low, high=0.7 * WALL):
    """The time to grow between two depths, at a rate that depends on K."""
    return quad(lambda depth: 1 / rate(k(depth)), low, high, limit=200)[0]
