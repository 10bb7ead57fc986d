"""The time and memory to forecast much metal loss from three listings, and how right it is."""

import resource
import sys
import time
from concurrent.chances import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

import rbi_sim
from benchmarks.synthetic_line import RUNS, make_line, settings_for


def _write(folder: Path, features: int) -> tuple[dict[str, object], pd.DataFrame]:
    line = make_line(0, seed=5000, joints=max(features // 5, 50), pits=features)
    more = {"grade": "X60", "product": "gas", "metal_loss": {"least_rate": 0.05}}
    settings = settings_for(line, "auto", **more)
    for run in settings["runs"]:
        run["file"].to_csv(path := folder / f"{run['date']}.csv", index=False)
        run["file"] = path
    return settings, line.pits


def main(features: int = 100_000) -> None:
    # The listings are made in another process, so that its memory is not counted.
    with TemporaryDirectory() as folder, ProcessPoolExecutor(1) as other:
        settings, truth = other.submit(_write, Path(folder), features).result()
        start, cpu = time.perf_counter(), time.process_time()
        scenario = rbi_sim.Scenario.from_frames(pipelines=[settings])
    loaded, found = time.perf_counter(), rbi_sim.forecast(scenario)
    print(
        f"{len(found.metal_loss):,} features: read and matched in {loaded - start:.0f} s, forecast "
        f"in {time.perf_counter() - loaded:.0f} s ({time.process_time() - cpu:.0f} s of CPU in "
        f"all), peak {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:,.0f} MB"
    )
    line = found.pipelines.iloc[0]
    both = found.metal_loss.merge(truth, left_on="feature", right_on="name", suffixes=("", "_true"))
    due = both["joint"].map(found.digs.set_index("joint")["due_date"])

    def depth_on(dates: pd.Series | pd.Timestamp) -> pd.Series:
        years = (dates - pd.Timestamp(RUNS[-1])) / pd.Timedelta(days=365.25)
        return (both["depth_true"] + both["rate_true"] * years) / both["wall"]

    deep = depth_on(line["next_ili_with_all_digs"]) > 0.8
    missed = deep & (due.isna() | (depth_on(due) > 0.8) & (due > pd.Timestamp(RUNS[-1])))
    # The half-life rule digs whatever would reach its limit within twice the interval.
    twice = line["next_ili_with_all_digs"] + (line["next_ili_with_all_digs"] - line["last_run"])
    least = both["joint"][depth_on(twice) > 0.8].nunique()
    print(
        f"{len(found.digs):,} of {both['joint'].nunique():,} corroded joints are dug, where the "
        f"true depths and rates would give at least {least:,}. Of "
        f"{deep.sum():,} features that pass 80 % of the wall before the next run, {missed.sum():,} "
        "are not dug in time."
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
