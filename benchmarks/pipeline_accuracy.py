"""How often matches are right, and how often the 90 % life interval holds the truth."""

import sys

import numpy as np
import pandas as pd

import rbi_sim
from benchmarks.synthetic_line import Line, make_line, settings_for

MODELS = ("high_ph_cyclic", "near_neutral", "high_ph_constant")


def scenario_of(line: Line, model: str, **more: object) -> rbi_sim.Scenario:
    return rbi_sim.Scenario.from_frames(pipelines=[settings_for(line, model, **more)])


def match_counts(line: Line, scenario: rbi_sim.Scenario) -> tuple[int, int, int]:
    """Links from a sighting to the next: those that are right, those made, and those that are
    true.
    """
    named = line.truth.filter(like="run_").stack()
    crack = dict(zip(named[named != ""], named[named != ""].index.get_level_values(0), strict=True))
    seen = rbi_sim.match(scenario).features.assign(crack=lambda table: table["feature"].map(crack))
    following = seen.groupby("anomaly")["crack"].shift(-1)
    return (
        int((following == seen["crack"]).sum()),
        int(following.count()),
        len(crack) - len(set(crack.values())),
    )


def lives(line: Line, scenario: rbi_sim.Scenario) -> pd.DataFrame:
    """The forecast and the truth, for each crack in the last run."""
    return rbi_sim.forecast(scenario).cracks.merge(line.truth, left_on="crack", right_on="run_2")


def main(seeds: int = 10, cracks: int = 400) -> None:
    counts = np.zeros(3, dtype=int)
    print(
        "| True law | Model | Covered | Range over lines | Truth under p5 | Median life / truth "
        "|\n|---|---|---|---|---|---|"
    )
    others = [
        ("linear", "high_ph_cyclic"),
        ("near_neutral", "high_ph_cyclic"),
        ("high_ph_cyclic", "near_neutral"),
        ("high_ph_cyclic", "high_ph_constant"),
    ]
    for law, model in [*((model, model) for model in MODELS), *others]:
        found = []
        for seed in range(seeds):
            line = make_line(cracks, 100 + seed, law)
            scenario = scenario_of(line, model)
            found.append(lives(line, scenario).assign(seed=seed))
            counts += match_counts(line, scenario) if law == model else 0
        table = pd.concat(found)
        covered = table["life"].between(table["life_p5"], table["life_p95"])
        by_line, early = covered.groupby(table["seed"]).mean(), table["life"] < table["life_p5"]
        print(
            f"| {law} | {model} | {covered.mean():.1%} | {by_line.min():.0%} to "
            f"{by_line.max():.0%} | {early.mean():.1%} | "
            f"{(table['life_p50'] / table['life']).median():.2f} |"
        )
    right, made, true = counts
    print(
        f"\n{right / made:.2%} of {made:,} matches are right, and {right / true:.2%} of the true "
        "ones are found."
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
