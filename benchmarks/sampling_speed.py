"""Sampled runs of the example refinery's five strategies, on one worker and on two."""

import argparse
from functools import partial

import pandas as pd

import rbi_sim
from benchmarks.synthetic_plant import REFINERY
from benchmarks.timing import machine, on_average


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    runs = options.runs

    scenario, found = rbi_sim.load(REFINERY), {}

    def sample(jobs: int) -> None:
        """Starting the workers is part of it."""
        found[jobs] = rbi_sim.compare(scenario, runs=runs, jobs=jobs)

    timings = on_average(partial(sample, 1), partial(sample, 2), repeats=options.repeats)
    for (jobs, comparison), timing in zip(found.items(), timings, strict=True):
        print(f"{runs:,} runs of {len(comparison.table)} strategies, --jobs {jobs}: {timing}")
    pd.testing.assert_frame_equal(found[1].sampled_runs, found[2].sampled_runs, check_exact=True)
    speedup = timings[0].wall / timings[1].wall
    print(f"Two workers: {speedup:.2f}x one, with equal results (goal: at least 1.7x)")
    print(machine())


if __name__ == "__main__":
    main()
