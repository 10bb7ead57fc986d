"""What the report costs: `rbi-sim run` against `assess` and `plan`, from files to files."""

import argparse
import shutil
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.plan_speed import measure
from benchmarks.synthetic_plant import REFINERY, write_plant
from benchmarks.timing import machine, on_average


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--components", type=int, default=10_000, help="0 for the refinery alone")
    count, alone = parser.parse_args().components, ("--jobs", "1")
    with tempfile.TemporaryDirectory() as folder:
        print("The refinery")
        scenario = shutil.copytree(REFINERY, Path(folder, "refinery")) / "scenario.toml"
        assessed, whole, uncompared = on_average(
            partial(measure, "assess", scenario),
            partial(measure, "run", scenario, *alone),
            partial(measure, "run", scenario, *alone, "--no-compare"),
            repeats=5,
        )
        print(f"  run / assess, on average: {whole.over(assessed)} (goal: at most 4x)")
        print(f"  the same with --no-compare: {uncompared.over(assessed)}")
        if count:
            print(f"{count:,} components")
            scenario = write_plant(Path(folder, "large"), count)
            planned = measure("plan", scenario, *alone)
            for options in (alone, (*alone, "--no-compare")):
                run = measure("run", scenario, *options)
                print(f"  run / plan: {run.over(planned)} (goal: at most 3x)")
    print(machine())


if __name__ == "__main__":
    main()
