"""An invented pipeline whose truth is known: three vendors' runs and a pressure record.

Cracks are grown here by small time steps and a stress intensity of this module's own, so that the
truth owes nothing to the code that it tests.
"""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

RUNS = (date(2014, 6, 10), date(2020, 5, 18), date(2026, 6, 2))
DIAMETER, PRESSURE, WALL, HEAVY_WALL = 508.0, 6.4, 7.9, 9.5
TOLERANCES, THRESHOLD, LIMIT = (0.8, 0.6, 0.5), 0.6, 0.7
# How each law's rate rises with K, and the typical rate in mm/yr of a crack 1.5 mm deep.
LAWS = {
    "high_ph_cyclic": (lambda k: k ** (4 / 3), 0.06),
    "near_neutral": (lambda k: k**6, 0.025),
    "high_ph_constant": (lambda k: np.log(np.maximum(k**2, 2.001) / 2) ** 2.8, 0.065),
    "linear": (lambda k: k**0, 0.07),
    "cubic": (lambda k: k**3, 0.045),
    # These are none of the product's laws.
    "square": (lambda k: k**2.1, 0.052),
    "steep": (lambda k: k**4.4, 0.033),
}


@dataclass(frozen=True)
class Line:
    truth: pd.DataFrame  # a row for each crack, with its name in each run and its true life
    listings: list[pd.DataFrame]
    pits: pd.DataFrame  # a row for each feature of metal loss, with its true depth and rate


def _k(depth: np.ndarray, wall: np.ndarray | float) -> np.ndarray:
    x = np.pi * depth / (2 * wall)
    shape = (
        np.sqrt(np.tan(x) / x)
        * (0.752 + 2.02 * depth / wall + 0.37 * (1 - np.sin(x)) ** 3)
        / np.cos(x)
    )
    return PRESSURE * DIAMETER / (2 * wall) * np.sqrt(np.pi * depth / 1000) * shape


def _grow(
    rng: np.random.Generator, wall: np.ndarray, law: str, slow_share: float
) -> tuple[np.ndarray, np.ndarray]:
    """Each crack's depth at each run, and its life after the last."""
    term, usual = LAWS[law]
    rate = usual * rng.lognormal(0, 0.45, len(wall)) / term(_k(np.array(1.5), WALL))
    if slow_share:  # Most cracks are all but dormant, and the rest are fast.
        rate *= np.where(rng.random(len(wall)) < slow_share, 0.15, 1.5)
    depth, depths = rng.lognormal(np.log(1.05), 0.3, len(wall)), []
    for years in np.diff([run.toordinal() for run in (RUNS[0], *RUNS)]) / 365.25:
        for _ in range(100):
            half = np.minimum(depth + rate * term(_k(depth, wall)) * years / 200, 0.9 * wall)
            depth = np.minimum(depth + rate * term(_k(half, wall)) * years / 100, 0.9 * wall)
        depths.append(depth)
    path = np.geomspace(np.minimum(depth, LIMIT * wall), LIMIT * wall, 300)
    return np.array(depths), np.trapezoid(1 / (rate * term(_k(path, wall))), path, axis=0)


def _corrosion(
    count: int, seed: int, welds: np.ndarray, walls: np.ndarray
) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """Metal loss, of which half grows: the truth at the last run, and what each run reads."""
    rng = np.random.default_rng([seed, 1])
    joint = rng.choice(rng.choice(len(welds) - 1, len(welds) // 2, replace=False), count)
    truth = pd.DataFrame(
        {
            "name": np.char.mod("M%06d", np.arange(count) + 1),
            "true": welds[joint] + np.diff(welds)[joint] * rng.uniform(0.03, 0.97, count),
            "clock": rng.normal(180, 70, count) % 360,
            "length": rng.lognormal(np.log(35), 0.8, count),
            "rate": rng.lognormal(np.log(0.07), 0.5, count) * (rng.random(count) < 0.5),
            "wall": walls[joint],
        }
    )
    first, runs = rng.lognormal(np.log(1.1), 0.35, count), []
    for day, tolerance in zip(RUNS, TOLERANCES, strict=True):
        years = (day - RUNS[0]).days / 365.25
        truth["depth"] = np.minimum(first + truth["rate"] * years, 0.9 * truth["wall"])
        read = truth.assign(
            weld=False,
            kind="metal loss",
            depth=np.minimum(
                truth["depth"] + rng.normal(0, tolerance / 1.2816, count), 0.95 * truth["wall"]
            ),
            length=truth["length"] * rng.lognormal(0, 0.1, count),
            clock=(truth["clock"] + rng.normal(0, 6, count)) % 360,
        )
        runs.append(read[(read["depth"] >= THRESHOLD) & (rng.random(count) < 0.95)])
    return truth, runs


def make_line(
    cracks: int,
    seed: int,
    law: str = "high_ph_cyclic",
    joints: int | None = None,
    *,
    slow_share: float = 0.0,
    last_bias: float = 0.0,
    pits: int = 0,
) -> Line:
    rng = np.random.default_rng(seed)
    joints = joints or max(cracks * 3 // 2, 50)
    lengths = np.where(
        rng.random(joints) < 0.06, rng.uniform(1.5, 11, joints), rng.normal(12.1, 0.08, joints)
    )
    welds, walls = (
        np.append(0, np.cumsum(lengths)),
        np.where(rng.random(joints + 1) < 0.05, HEAVY_WALL, WALL),
    )
    # Cracks gather on some joints, and low on the pipe or across 12 o'clock.
    joint = np.sort(rng.choice(rng.choice(joints, max(cracks // 3, 1), replace=False), cracks))
    distance = welds[joint] + lengths[joint] * rng.uniform(0.03, 0.97, cracks)
    clock = (
        np.where(rng.random(cracks) < 0.7, rng.normal(180, 50, cracks), rng.normal(0, 25, cracks))
        % 360
    )
    depths, life = _grow(rng, walls[joint], law, slow_share)
    truth = pd.DataFrame({"life": life, "depth": depths[-1], "distance": distance})
    length, listings = rng.lognormal(np.log(55), 0.4, cracks), []
    corrosion, corroded = _corrosion(pits, seed, welds, walls)

    for run, (depth, tolerance) in enumerate(zip(depths, TOLERANCES, strict=True)):
        knots = np.arange(0, welds[-1] + 400, 400)
        drift = rng.uniform(-15, 15) + np.cumsum(
            400 * rng.normal(rng.normal(0, 0.003), 0.002, len(knots))
        )
        read = depth + rng.normal(last_bias * (run == len(RUNS) - 1), tolerance / 1.2816, cracks)
        seen = (read >= THRESHOLD) & (rng.random(cracks) < 0.95) & (life > 0)
        truth[f"run_{run}"] = np.where(
            seen, np.char.mod(f"{'ABC'[run]}%05d", rng.permutation(cracks) + 1), ""
        )
        listed = np.sort(
            np.append(
                welds[rng.random(len(welds)) > 0.01], rng.uniform(0, welds[-1], joints // 200)
            )
        )
        rows = pd.concat(
            [
                pd.DataFrame(
                    {"true": listed, "weld": True, "joint": 10 * np.arange(1, len(listed) + 1)}
                ),
                pd.DataFrame(
                    {
                        "true": distance,
                        "weld": False,
                        "name": truth[f"run_{run}"],
                        "depth": np.minimum(read, 0.95 * walls[joint]),
                        "length": length * rng.lognormal(0, 0.1, cracks),
                        "clock": (clock + rng.normal(rng.normal(0, 8), 6, cracks)) % 360,
                    }
                )[seen].assign(kind="crack"),
                *[corroded[run]] * bool(pits),
            ]
        ).sort_values("true", ignore_index=True)
        rows["wall"] = walls[np.searchsorted(welds, rows["true"], side="right") - 1]
        rows["distance"] = (
            20
            + rows["true"]
            + np.interp(rows["true"], knots, drift)
            + rng.normal(0, np.where(rows["weld"], 0.01, 0.03))
        )
        listings.append(
            _STYLES[run](
                rows.assign(
                    joint=rows["joint"].ffill(),
                    offset=rows["distance"] - rows["distance"].where(rows["weld"]).ffill(),
                )
            )
        )
    return Line(truth, listings, corrosion)


def _clock(degrees: pd.Series) -> pd.Series:
    return degrees.map(lambda d: f"{int(d // 30) or 12}:{int(d * 2) % 60:02d}", na_action="ignore")


def _words(rows: pd.DataFrame, weld: str, crack: str, metal_loss: str) -> np.ndarray:
    return np.select([rows["weld"], rows["kind"] == "crack"], [weld, crack], metal_loss)


def _binned_in_feet(rows: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "J. no.": rows["joint"].astype("Int64"),
            "log dist. [ft]": (rows["distance"] / 0.3048).round(2),
            "to u/s w. [ft]": (-rows["offset"] / 0.3048).where(~rows["weld"]).round(2),
            "t [in]": (rows["wall"] / 25.4).round(3),
            "event": _words(rows, "Girth Weld", "crack field", "metal loss"),
            "feature no.": rows["name"],
            "depth class": pd.cut(
                rows["depth"],
                [0, 1, 2, 3, 4, np.inf],
                labels=["<1 mm", "1-2 mm", "2-3 mm", "3-4 mm", ">4 mm"],
            ),
            "length [in]": (rows["length"] / 25.4).round(2),
            "o'clock": _clock(rows["clock"]),
        }
    )


def _percent_of_wall(rows: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Joint Number": rows["joint"].astype("Int64"),
            "Odometer (m)": rows["distance"].round(3),
            "WT (mm)": rows["wall"].where(rows["weld"]),
            "Event Description": _words(rows, "GirthWeld", "SCC", "External corrosion"),
            "Anomaly ID": rows["name"],
            "Peak Depth (%)": (100 * rows["depth"] / rows["wall"]).round(0),
            "Length (mm)": rows["length"].round(0),
            "Orientation (deg)": rows["clock"].round(0),
        }
    )


def _operators_forum(rows: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Log distance [m]": rows["distance"].round(3),
            "Up weld dist. [m]": rows["offset"].round(3),
            "Joint number": rows["joint"].astype("Int64"),
            "Feature type": np.where(rows["weld"], "WELD", "ANOM"),
            "Feature identification": _words(rows, "", "CRAC", "CORR"),
            "Feature ID": rows["name"],
            "Nominal t [mm]": rows["wall"],
            "Clock position": _clock(rows["clock"]),
            "Length [mm]": rows["length"].round(0),
            "d (peak) [mm]": rows["depth"].round(1),
        }
    )


_STYLES = (_binned_in_feet, _percent_of_wall, _operators_forum)


def settings_for(line: Line, model: str, run_count: int = 3, **more: object) -> dict[str, object]:
    """The line as an entry of `pipelines`. Its cycles are too gentle to add fatigue to
    the truth.
    """
    runs = [
        {
            "file": listing,
            "date": day,
            "sizing_tolerance": f"{tolerance} mm",
            "detection_threshold": f"{THRESHOLD} mm",
            "detection_probability": 0.95,
        }
        for listing, day, tolerance in zip(line.listings, RUNS, TOLERANCES, strict=True)
    ]
    loading = pd.DataFrame({"start": [RUNS[0]], "stress_ratio": 0.8, "frequency": 2e-5})
    return (
        {
            "name": "Line",
            "outside_diameter": DIAMETER,
            "wall_thickness": WALL,
            "max_pressure": PRESSURE,
            "model": model,
            "runs": runs[-run_count:],
        }
        | ({} if model == "high_ph_constant" else {"loading": loading})
        | more
    )


def make_record(seed: int, days: int = 60) -> pd.DataFrame:
    """Two gauges every ten minutes: batches, a weekly shutdown, and a few faults."""
    rng = np.random.default_rng(seed)
    time = pd.date_range("2026-07-01", periods=days * 144, freq="10min")
    level = np.repeat(
        rng.choice([0.98, 0.9, 0.78, 0.65, 0.3], days * 4, p=[0.35, 0.3, 0.2, 0.12, 0.03]), 36
    )
    upstream = 10 * PRESSURE * np.convolve(
        np.pad(level, 2, mode="edge"), np.full(5, 0.2), "valid"
    ) + rng.normal(0, 0.05, len(time))
    record = pd.DataFrame(
        {
            "Timestamp": time.strftime("%Y-%m-%d %H:%M"),
            "PT-100 (barg)": upstream.round(1),
            "PT-200 (barg)": (0.9 * upstream + 3).round(1),
        }
    )
    record.loc[rng.choice(len(time), 12), "PT-100 (barg)"] = np.nan
    return record.drop(range(3000, 3300))


def write_example(folder: Path) -> None:
    """The tables of scenarios/pipeline."""
    line = make_line(300, seed=6, joints=420, slow_share=0.9, pits=200)
    dents = {"Log distance [m]": [1204.6, 3310.2], "Clock position": ["5:40", "11:20"]}
    dents |= {"Feature ID": ["D00001", "D00002"], "d (peak) [mm]": [7.5, 12.4], "Length [mm]": 180}
    dented = pd.DataFrame(dents | {"Feature type": "ANOM", "Feature identification": "DENP"})
    last = pd.concat([line.listings[-1], dented]).sort_values("Log distance [m]")
    for listing, day in zip([*line.listings[:-1], last], RUNS, strict=True):
        listing.to_csv(folder / f"run-{day.year}.csv", index=False)
    make_record(seed=6).to_csv(folder / "pressure.csv", index=False)


if __name__ == "__main__":
    write_example(Path(__file__).parent.parent / "scenarios" / "pipeline")
