"""Bundles that only a replacement helps, which pass their target the day after they turn four."""

import math

import pandas as pd

import rbi_sim
from tests.builders import END, TODAY

PLAIN = {
    "life": 4.001,
    "target_probability": 1 - 1 / math.e,
    "bundle_cost": 100,
    "maintenance_cost": 0,
    "rate_reduction": 0,
    "cost_C": 10,
}


def bundle(name="E", start="2025-01-01", **changes):
    return PLAIN | {"bundle": name, "start_date": start} | changes


def done(when, action="replace", name="E", **more):
    return {"bundle": name, "date": when, "action": action, **more}


def bundles(*rows, work=(), **settings):
    usual = {
        "rbi_date": TODAY,
        "plan_date": END,
        "overrides": {"bundle_uncertainty": dict.fromkeys("ABCDE", 0)},
    }
    tables = {"bundles": pd.DataFrame(rows), "bundle_work": pd.DataFrame(work) if work else None}
    return rbi_sim.Scenario.from_frames(**tables | usual | settings)
