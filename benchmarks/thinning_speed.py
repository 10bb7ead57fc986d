"""The thinning DF over components × dates, against `ndtr` alone and against api581-engine."""

import argparse

import numpy as np
from scipy.special import ndtr

from benchmarks.peer.environment import PACKAGE, add_python_option, run_worker
from benchmarks.timing import fastest, machine
from rbi_sim.constants import Array
from rbi_sim.damage import wall_loss
from rbi_sim.damage.standard import published

COMPONENTS, DATES, PEER_EVALUATIONS = 10_000, 121, 20_000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_python_option(parser)
    python = parser.parse_args().python

    rng, standard, shape = np.random.default_rng(1), published(), (COMPONENTS, 1)
    years = rng.uniform(0, 20, shape) + np.linspace(0, 10, DATES)
    rate, thickness = rng.lognormal(np.log(0.1), 0.5, shape), rng.uniform(6, 25, shape)
    strength_ratio, counts = rng.uniform(0.1, 0.5, shape), rng.integers(0, 3, (*shape, 4))
    floor = standard.constant("thinning_floor")

    def thinning_df() -> Array:
        states = wall_loss.posterior(np.array([0.5, 0.3, 0.2]), counts)
        df = wall_loss.base_df(rate / thickness * years, strength_ratio, states)
        return np.asarray(np.maximum(df, floor))

    # The time of ndtr depends on its argument, so it gets the very values that the DF needs.
    arguments = [
        -wall_loss.reliability_index(factor * rate / thickness * years, strength_ratio)
        for factor in wall_loss.rate_factors(standard)
    ]
    ours, alone = fastest(thinning_df, lambda: [ndtr(values) for values in arguments])
    speed = years.size / ours.wall
    print(f"Thinning DF, {COMPONENTS:,} components x {DATES} dates: {ours}; {speed:,.0f} a second")
    print(f"ndtr alone on its three values: {alone}")
    print(f"DF / ndtr: {ours.over(alone)} (goal: at most 1.5x)")

    peer = run_worker(python, "--time-thinning", str(PEER_EVALUATIONS))["evaluations_per_second"]
    print(f"{PACKAGE}, with its inputs already built: {peer:,.0f} a second")
    print(f"Ours / theirs: {speed / peer:,.0f}x wall (goal: at least 200x)")
    print(machine())


if __name__ == "__main__":
    main()
