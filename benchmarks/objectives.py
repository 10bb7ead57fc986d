"""`total_cost` against `work_cost` in sampled runs, on invented drums and on the refinery."""

import argparse
from datetime import date

import numpy as np
import pandas as pd

import rbi_sim
from benchmarks.synthetic_plant import REFINERY

OBJECTIVES = ("work_cost", "total_cost")


def drums(count: int = 24, seed: int = 0) -> rbi_sim.Scenario:
    """Drums of varied wall, rate, age, confidence and consequence, with a minimum wall of 4 mm."""
    random = np.random.default_rng(seed)
    rows = {
        "component": [f"D-{number + 1}" for number in range(count)],
        "thickness": random.choice([10, 11, 12], count),
        "corrosion_rate": random.uniform(0.10, 0.18, count).round(3),
        "start_date": [date(2027 - age, 1, 1) for age in random.integers(1, 11, count).tolist()],
        "rate_confidence": random.choice(["low", "medium"], count),
        "cof_financial": random.choice([2e6, 5e6, 1e7], count),
    }
    steel = {"yield_strength": 245, "tensile_strength": 470, "joint_efficiency": 0.85}
    return rbi_sim.Scenario.from_frames(
        pd.DataFrame(rows).assign(
            component_type="DRUM", min_thickness=4, allowable_stress=138, **steel
        ),
        rbi_date=date(2027, 1, 1),
        management_factor=1,
        targets={"pof": 3.06e-3},
        costs={"A": 12000, "B": 5000, "C": 2000, "follow_up": 5000, "replace": 60000},
        planning={"campaigns": "quarter"},
    )


def sampled(scenario: rbi_sim.Scenario, runs: int, seed: int = 0) -> pd.DataFrame:
    """By objective, the means over the runs."""
    both = scenario.with_changes(
        strategies=[{"name": name, "kind": "optimal", "objective": name} for name in OBJECTIVES],
        compare={"sweep": [], "sensitivity": False, "grades": False},
    )
    table = rbi_sim.compare(both, runs=runs, seed=seed).table.set_index("strategy")
    return table[["days_over_target", "sampled_total_cost", "sampled_expected_failures"]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000)
    runs = parser.parse_args().runs
    plants = {f"24 drums, seed {seed}": drums(seed=seed) for seed in range(3)}
    for name, scenario in (plants | {"refinery": rbi_sim.load(REFINERY)}).items():
        table = sampled(scenario, runs)
        work, total = table["sampled_total_cost"]
        print(f"{name}: total_cost is {1 - total / work:.1%} cheaper\n{table}\n", flush=True)


if __name__ == "__main__":
    main()
