"""How often matches are right, and how often the 90 % life interval holds the truth."""

import sys
from typing import Any

import numpy as np
import pandas as pd

import rbi_sim
from benchmarks.synthetic_line import Line, make_line, settings_for

LAWS = ("linear", "high_ph_constant", "high_ph_cyclic", "near_neutral")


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


def _row(name: str, lines: list[Line], model: str = "auto", **more: object) -> None:
    table = pd.concat(
        lives(line, scenario_of(line, model, **more)).assign(seed=n) for n, line in enumerate(lines)
    )
    covered, early = (
        table["life"].between(table["life_p5"], table["life_p95"]),
        table["life"] < table["life_p5"],
    )
    print(
        f"| {name} | {early.mean():.1%} | {early.groupby(table['seed']).mean().max():.0%} | "
        f"{covered.mean():.1%} | "
        f"{(table['life_p50'] / table['life']).median():.2f} | "
        f"{(table['life_p95'] / table['life_p5']).median():.1f} |",
        flush=True,
    )


def _ditch(line: Line, digs: int = 15) -> pd.DataFrame:
    seen = line.truth[line.truth["run_2"] != ""]
    return seen.sample(digs, random_state=0).rename(columns={"run_2": "crack"})[["crack", "depth"]]


def main(seeds: int = 6, cracks: int = 300) -> None:
    def made(law: str, **more: Any) -> list[Line]:
        return [make_line(cracks, 100 + seed, law, **more) for seed in range(seeds)]

    print(
        "| Truth | Under p5 | On the worst line | In the interval | Median life / truth | p95 / "
        "p5 |"
    )
    for runs in (3, 2, 1):
        for law in LAWS:
            _row(f"{law}, {runs} runs", made(law), run_count=runs)
    for name, law in {"K^2.1": "square", "K^3": "cubic", "K^4.4": "steep"}.items():
        _row(name, made(law))
    _row("Two kinds of crack", made("high_ph_cyclic", slow_share=0.7))
    shallow = made("high_ph_cyclic", last_bias=-0.4)
    _row("Last run 0.4 mm shallow", shallow)
    _row("The same, with 15 digs measured", shallow[:1], field_measurements=_ditch(shallow[0]))
    _row("near_neutral, forecast as high_ph_cyclic", made("near_neutral"), "high_ph_cyclic")
    counts = sum(
        np.array(match_counts(line, scenario_of(line, "auto")))
        for law in LAWS
        for line in made(law)
    )
    right, found, true = counts
    print(
        f"\n{right / found:.2%} of {found:,} matches are right, and {right / true:.2%} of the "
        f"true ones are found."
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
