"""Sampled runs of the example refinery's five strategies, on one worker and on two."""

import argparse
from functools import partial

import pandas as pd

import rbi_sim
from benchmarks.synthetic_plant import REFINERY
from benchmarks.timing import machine, timed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000)
    runs = parser.parse_args().runs

    found, timings = [], []
    for jobs in (1, 2):
        # Loaded afresh, so that the second finds nothing cached. Starting workers is timed.
        comparison, timing = timed(
            partial(rbi_sim.compare, rbi_sim.load(REFINERY), runs=runs, jobs=jobs)
        )
        strategies = len(comparison.table)
        print(f"{runs:,} runs of {strategies} strategies, --jobs {jobs}: {timing}", flush=True)
        found.append(comparison.sampled_runs)
        timings.append(timing)
    pd.testing.assert_frame_equal(*found, check_exact=True)
    speedup = timings[0].wall / timings[1].wall
    print(f"Two workers: {speedup:.2f}x one, with equal results (goal: at least 1.7x)")
    print(machine())


if __name__ == "__main__":
    main()
