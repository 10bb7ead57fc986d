"""`rbi-sim plan` against `rbi-sim simulate` on synthetic plants, from files to files."""

import argparse
import os
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path

import rbi_sim
from benchmarks.synthetic_plant import REFINERY, write_plant
from benchmarks.timing import Timing, machine, timed

_GOALS = {"work_cost": 2, "total_cost": 3}


def _peak_gigabytes(*arguments: str | Path) -> float:
    """Run a command of ours, and return the peak resident memory of its largest process."""
    command = [sys.executable, "-m", "rbi_sim", *arguments]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"rbi-sim {arguments[0]} failed.")
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def measure(verb: str, scenario: Path, *options: str) -> Timing:
    out = scenario.parent / verb
    memory, timing = timed(lambda: _peak_gigabytes(verb, scenario, "--out", out, *options))
    print(f"  {' '.join([verb, *options])}: {timing}, {memory:.2f} GB at peak", flush=True)
    return timing


def _time_an_edit(path: Path) -> None:
    scenario = rbi_sim.load(path)
    plan, planned = timed(lambda: rbi_sim.plan(scenario))
    edit = {"by_component": {"V-101 shell/0": {"corrosion_rate": "0.3 mm/yr"}}}
    edited, changed = timed(lambda: scenario.with_changes(**edit))
    updated = timed(lambda: plan.update(edited))[1]
    print(f"  from Python, plan: {planned}; with_changes: {changed}; Plan.update: {updated}")
    print(f"  plan / Plan.update: {planned.over(updated)} (goal: at least 50x)", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--components", type=int, nargs="+", default=[10_000, 100_000])
    parser.add_argument("--objectives", nargs="+", choices=list(_GOALS), default=list(_GOALS))
    parser.add_argument("--edit", action="store_true", help="also time Plan.update after one edit")
    parser.add_argument(
        "--jobs", default="1", help="for plan; above 1, memory is that of the largest process"
    )
    options = parser.parse_args()
    rbi_sim.plan(rbi_sim.load(REFINERY))  # The search is compiled once, and that is not timed.

    for count, objective in product(options.components, options.objectives):
        print(f"{count:,} components, 10 years, {objective}", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            scenario = write_plant(Path(folder), count, objective=objective)
            simulated = measure("simulate", scenario)
            ratio = measure("plan", scenario, "--jobs", options.jobs).over(simulated)
            print(f"  plan / simulate: {ratio} (goal: at most {_GOALS[objective]}x, and 2 GB)")
            if options.edit:
                _time_an_edit(scenario)
    print(machine())


if __name__ == "__main__":
    main()
