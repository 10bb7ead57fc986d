"""Our digs against the floor: those of someone who knows how each invented line was made.

That person knows the shares, rates and law of the cracks and the bias of each run, but sees only
the readings, and digs as few joints as hold the POF target. Nothing here uses the product's growth.
"""

import sys
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from scipy.stats import norm

import rbi_sim

RUNS = (date(2016, 6, 1), date(2021, 6, 1), date(2026, 6, 1))
DIAMETER, WALL, PRESSURE, LIMIT = 610.0, 7.1, 6.0, 0.7
TOLERANCE, THRESHOLD, DETECTED, TARGET = 0.5, 1.0, 0.9, 0.01
ERROR = TOLERANCE / norm.ppf(0.9)
MONTHS, _PARTICLES = 60, 100_000  # to the next run


@dataclass(frozen=True)
class Kind:
    cracking: str
    dormant: float  # the share that never grows
    rate: float  # the median of the rest, in mm/yr at 1.5 mm deep
    exponent: float = 0.0  # of K
    waking: bool = False  # whether they start to grow at some time after the first run
    bias: tuple[float, float, float] = (0.0, 0.0, 0.0)  # of each run, in mm


KINDS = {
    "Dormant, and 15 % at a constant rate": Kind("high_ph", 0.85, 0.17),
    "Dormant, and 25 % that wake": Kind("high_ph", 0.75, 0.25, waking=True),
    "All at a constant rate": Kind("high_ph", 0.0, 0.08),
    "Dormant, and 30 % as K^(4/3)": Kind("high_ph", 0.7, 0.08, 4 / 3),
    "The same, last run 0.3 mm shallow": Kind("high_ph", 0.7, 0.08, 4 / 3, bias=(0, 0, -0.3)),
    "The same, last run 0.3 mm deep": Kind("high_ph", 0.7, 0.08, 4 / 3, bias=(0, 0, 0.3)),
    "Dormant, and 50 % as K^6": Kind("near_neutral", 0.5, 0.015, 6),
    "Nothing grows, high pH": Kind("high_ph", 1.0, 1.0),
    "Nothing grows, near-neutral": Kind("near_neutral", 1.0, 1.0),
}


def _k(depth: np.ndarray) -> np.ndarray:
    """In proportion to the stress intensity of an edge crack."""
    x = np.pi * depth / (2 * WALL)
    return (
        np.sqrt(np.tan(x)) * (0.752 + 2.02 * depth / WALL + 0.37 * (1 - np.sin(x)) ** 3) / np.cos(x)
    )


def _cracks(kind: Kind, count: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The depths at the runs and the life after the last, of those that last until then."""
    depth = np.geomspace(0.1, LIMIT * WALL, 4000)
    slowness = (_k(np.array(1.5)) / _k(depth)) ** kind.exponent
    years = np.append(0, np.cumsum(np.diff(depth) * (slowness[1:] + slowness[:-1]) / 2))
    start = np.interp(rng.lognormal(np.log(1.5), 0.3, count), depth, years)
    rate = kind.rate * rng.lognormal(0, 0.5, count)
    wakes = np.where(rng.random(count) < kind.dormant, 1e6, kind.waking * rng.uniform(0, 12, count))
    grown = start + rate * np.maximum(np.array([[0], [5], [10]]) - wakes, 0)
    life = (years[-1] - start) / rate + wakes - 10
    return np.interp(grown, years, depth)[:, life > 0], life[life > 0]


@dataclass(frozen=True)
class Line:
    kind: Kind
    joint: np.ndarray
    life: np.ndarray
    read: np.ndarray  # runs by cracks; NaN where a run does not list the crack
    listings: list[pd.DataFrame]


def make_line(kind: Kind, seed: int, count: int = 200) -> Line:
    rng = np.random.default_rng(seed)
    depth, life = _cracks(kind, count, rng)
    read = np.round(depth + np.array(kind.bias)[:, None] + rng.normal(0, ERROR, depth.shape), 1)
    read[(read < THRESHOLD) | (rng.random(depth.shape) > DETECTED)] = np.nan
    listed = ~np.isnan(read).all(axis=0)
    read, life = np.minimum(read[:, listed], 0.95 * WALL), life[listed]
    welds = np.cumsum(rng.uniform(10, 12.5, 2 * count + 1))
    joint = rng.integers(0, 2 * count, len(life))
    cracks = pd.DataFrame(
        {
            "distance [m]": welds[joint] + rng.uniform(0.5, 9.5, len(life)),
            "type": "SCC",
            "clock [deg]": rng.uniform(0, 360, len(life)).round(),
            "feature": np.char.mod("K%d", np.arange(len(life))),
        }
    )
    girth = pd.DataFrame({"distance [m]": welds, "type": "girth weld"}).assign(
        joint=np.arange(len(welds)).astype(str)
    )
    listings = [
        pd.concat([girth, cracks.assign(**{"depth [mm]": own}).dropna()]).sort_values(
            "distance [m]"
        )
        for own in read
    ]
    return Line(kind, joint, life, read, listings)


def scenario_of(line: Line, **more: object) -> rbi_sim.Scenario:
    runs = [
        {"file": listing, "date": day, "detection_threshold": THRESHOLD}
        for listing, day in zip(line.listings, RUNS, strict=True)
    ]
    settings = {
        "name": "Line",
        "outside_diameter": DIAMETER,
        "wall_thickness": WALL,
        "max_pressure": PRESSURE,
        "product": "liquid",
        "sizing_tolerance": TOLERANCE,
        "loading": pd.DataFrame({"start": [RUNS[0]], "stress_ratio": 0.85, "frequency": 1.2e-5}),
        "runs": runs,
    }
    return rbi_sim.Scenario.from_frames(pipelines=[settings | more], targets={"pof": TARGET})


def floor(line: Line) -> int:
    """Joints are dug, the likeliest to fail first, until no twelve months pass the target."""
    depth, life = _cracks(line.kind, _PARTICLES, np.random.default_rng(0))
    depth = depth + np.array(line.kind.bias)[:, None]
    unlisted = np.log(1 - DETECTED * norm.sf(THRESHOLD, depth, ERROR))
    month = np.minimum(life * 12, MONTHS).astype(int)
    failing = np.zeros((line.joint.max() + 1, MONTHS))
    for joint, read in zip(line.joint, line.read.T, strict=True):
        logs = sum(
            unlisted[run] if np.isnan(own) else -0.5 * ((own - depth[run]) / ERROR) ** 2
            for run, own in enumerate(read)
        )
        weight = np.exp(logs - np.max(logs))
        failing[joint] += np.bincount(month, weight, MONTHS + 1)[:MONTHS] / weight.sum()
    in_year = np.lib.stride_tricks.sliding_window_view(failing, 12, axis=1).sum(axis=2)
    digs = 0
    while (total := in_year.sum(axis=0)).max() > TARGET:
        in_year[in_year[:, total.argmax()].argmax()] = 0
        digs += 1
    return digs


def score(line: Line, **more: object) -> dict[str, int]:
    """A failure is missed unless its joint is due for a dig before it."""
    found = rbi_sim.forecast(scenario_of(line, **more))
    due = (found.digs.set_index("joint")["due_date"] - pd.Timestamp(RUNS[-1])).dt.days / 365.25
    dug = due.reindex(line.joint.astype(str)).fillna(np.inf).to_numpy()
    fails = line.life < MONTHS / 12
    last = found.cracks[found.cracks["crack"].str.startswith("K")]
    early = line.life[last["crack"].str[1:].astype(int)] < last["life_p5"]
    return {
        "joints": len(set(line.joint)),
        "digs": len(due),
        "failures": int(fails.sum()),
        "missed": int((fails & (dug > line.life)).sum()),
        "cracks": len(last),
        "early": int(early.sum()),
    }


def main(seeds: int = 3, first_seed: int = 5000) -> None:
    print(
        "| Line | Cracked joints | Floor | Digs | Over the floor | Failures | Missed | "
        "Digs, kind unknown | Missed | Fail before their 5th percentile |"
    )
    for number, (name, kind) in enumerate(KINDS.items()):
        lines = [make_line(kind, first_seed + 100 * number + seed) for seed in range(seeds)]
        least = sum(map(floor, lines))
        told, untold = (
            pd.DataFrame([score(line, **more) for line in lines]).sum()
            for more in ({"cracking": kind.cracking}, {})
        )
        ratio = f"{told.digs / least:.2f}" if least else ""
        print(
            f"| {name} | {told.joints} | {least} | {told.digs} | {ratio} | {told.failures} | "
            f"{told.missed} | {untold.digs} | {untold.missed} | "
            f"{untold.early / untold.cracks:.1%} |",
            flush=True,
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
