"""`assess` and `plan` on relief devices, bundles and tank bottoms, against as many components."""

import argparse
import tempfile
from datetime import date
from functools import partial
from pathlib import Path

import rbi_sim
from benchmarks.peer import asset_cases
from benchmarks.synthetic_plant import write_plant
from benchmarks.timing import Timing, machine, timed

_SETTINGS = {
    "rbi_date": asset_cases.TODAY,
    "turnarounds": [date(2029, 4, 3), date(2033, 4, 5)],
    "targets": {"financial_risk": 75_000, "code_interval": True},
    "planning": {"campaigns": "quarter", "lead_time": 7, "margin": 30},
    "costs": {"A": 12_000, "B": 5000, "C": 2000},
}
_TANK_WORK = {"cost_entry": 2e5, "patch_thickness": 5.5, "cost_patch": 6e4, "cost_replace": 8e5}


def measure(title: str, scenario: rbi_sim.Scenario) -> Timing:
    plan, timing = timed(partial(_assess_and_plan, scenario))
    print(f"{title}: {timing}, for {len(plan.actions):,} jobs", flush=True)
    return timing


def _assess_and_plan(scenario: rbi_sim.Scenario) -> rbi_sim.Plan:
    rbi_sim.assess(scenario)
    return rbi_sim.plan(scenario)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=10_000, help="of each kind")
    count = parser.parse_args().count

    with tempfile.TemporaryDirectory() as folder:
        rbi_sim.plan(rbi_sim.load(write_plant(Path(folder), 60)))  # Compiling is left out.
        components = measure(
            f"{count:,} components", rbi_sim.load(write_plant(Path(folder), count))
        )
    for kind in ("relief_devices", "tube_bundles", "tank_bottoms"):
        tables = getattr(asset_cases, kind)(asset_cases.Draw(1, count))[1]
        if kind == "tank_bottoms":
            tables["components"] = tables["components"].assign(**_TANK_WORK)
        scenario = rbi_sim.Scenario.from_frames(**tables, **_SETTINGS)
        own = measure(f"{count:,} {kind.replace('_', ' ')}", scenario)
        print(f"  over the components: {own.over(components)} (goal: at most 1x)")
    print(machine())


if __name__ == "__main__":
    main()
