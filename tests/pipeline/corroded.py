"""A small corroded line for tests, and Modified B31G written apart from ours."""

import math
from datetime import date

import pandas as pd
from scipy.optimize import brentq

import rbi_sim

PSI = 0.006894757293168
DIAMETER, WALL, SMYS, PRESSURE = 500.0, 10.0, 360.0, 9.0
RUN, TODAY = date(2026, 1, 1), date(2026, 3, 1)
WELDS = [0, 12.1, 23.0, 35.2, 44.9, 57.0, 69.3, 80.0]


def burst(percent, length):
    z = length**2 / (DIAMETER * WALL)
    bulge = math.sqrt(1 + 0.6275 * z - 0.003375 * z * z) if z <= 50 else 3.3 + 0.032 * z
    lost = 0.85 * percent / 100
    return 2 * WALL / DIAMETER * (SMYS + 10_000 * PSI) * (1 - lost) / (1 - lost / bulge)


def failing_at(times, length=600):
    """The depth in percent that fails at some times the operating pressure."""
    return brentq(lambda percent: burst(percent, length) - times * PRESSURE, 0, 99)


def pit(name, percent, length=20, at=5.0, clock="6:00", type="metal loss", **more):
    sizes = {"distance [m]": at, "depth [%]": percent, "length [mm]": length}
    return {"feature": name, "type": type, "clock": clock, **sizes, **more}


def dent(name, percent, clock, at=5.0, **more):
    return pit(name, percent, 100, at, clock, "dent", **more)


def marker(words, at):
    return {"type": words, "distance [m]": at}


def run_of(rows, day=RUN, **more):
    welds = [marker("girth weld", at) | {"joint": str(10 * n + 10)} for n, at in enumerate(WELDS)]
    return {"file": pd.DataFrame([*welds, *rows]).sort_values("distance [m]"), "date": day, **more}


def corroded(rows=(), top=None, **settings):
    """Nothing grows, unless `metal_loss` says so."""
    line = {
        "name": "L",
        "outside_diameter": DIAMETER,
        "wall_thickness": WALL,
        "smys": SMYS,
        "max_pressure": PRESSURE,
        "product": "gas",
        "metal_loss": {"rate": 0},
        "runs": [run_of(rows)],
    }
    given = {name: value for name, value in (line | settings).items() if value is not None}
    return rbi_sim.Scenario.from_frames(pipelines=[given], **{"rbi_date": TODAY} | (top or {}))
