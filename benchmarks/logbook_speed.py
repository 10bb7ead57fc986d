"""Loading an invented plant whose readings are in a logbook, against the same in CSV files.

The logbook is filled through the store, with ten years of what `issue` and `record` would have left
there. To plan 10,000 components 40 times would take half an hour, and measure nothing more.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import rbi_sim
from benchmarks.timing import fastest, machine
from rbi_sim.days import to_dates
from rbi_sim.logbook import store
from rbi_sim.logbook.frames import packed
from rbi_sim.scenario.programme.known_jobs import job_table

LOCATIONS, SURVEYS, REVISIONS, QUARTER = 10, 5, 40, 91
FIRST_DAY = int(np.datetime64("2017-01-01").astype(int))
SETTINGS = """\
rbi_date = 2027-01-01
units = "SI"
components = "components.csv"
{tables}
[defaults]
component_type = "pipe"
specification = "SA-106 B"
start_date = 2010-01-01
nps = 8
schedule = 80
pressure = 2
corrosion_rate = 0.1
"""


def surveys(components: int, rng: np.random.Generator) -> pd.DataFrame:
    """Every job of twenty years. The first half is done."""
    component, turn = np.indices((components, 2 * SURVEYS)).reshape(2, -1)
    quarter = turn * (REVISIONS // SURVEYS) + rng.integers(0, 8, components)[component]
    names, day = "L-" + pd.Series(component).astype(str), FIRST_DAY + quarter * QUARTER + 10.0
    columns = {"component": names, "action": "inspect", "mechanism": "thinning"}
    columns |= {"effectiveness": "B", "date": day, "due_by": day + 30, "since": day - 365}
    jobs = pd.DataFrame(columns).assign(
        job=names + "/thinning/" + (turn + 1).astype(str), cost=2500
    )
    return job_table(jobs).assign(quarter=quarter)


def fill_logbook(path: Path, jobs: pd.DataFrame, readings: pd.DataFrame) -> None:
    logbook = store.Logbook(path)
    for quarter in range(REVISIONS):
        today, ahead = FIRST_DAY + quarter * QUARTER, jobs["quarter"] - quarter
        plan = jobs[(ahead >= 0) & (ahead < REVISIONS)]
        plan = plan.assign(**{name: to_dates(plan[name].to_numpy()) for name in ("date", "due_by")})
        key = logbook.last_entry + 1
        revision = {"revision": quarter + 1, "entry": key, "plan_date": today + 3652.0}
        revision |= {
            "through": today + 365.0,
            "method": "optimal",
            "settings": "{}",
            "inputs": "{}",
        }
        names = "job component action mechanism joint effectiveness location date due_by cost hours"
        tables = {
            "revision": quarter + 1,
            "name": ["plan"],
            "content": [packed(plan[names.split()])],
        }
        issue = {
            "revisions": pd.DataFrame([revision]),
            "revision_tables": pd.DataFrame(tables),
            "commitments": jobs[(ahead == 4) | ((ahead < 4) & (quarter == 0))].assign(entry=key),
        }
        done = jobs[ahead == 0].assign(
            entry=key + 1, grade="B", coverage=np.nan, followed_up=np.nan
        )
        done = done.assign(**dict.fromkeys(("access", "technique", "finding", "sheet"), ""))
        done = done.assign(inspector="Inspector", report="R", file=f"quarter-{quarter}.csv")
        record = {
            "results": done.assign(result=done.index + 1),
            "readings": readings[readings["result"].isin(done.index + 1)],
        }
        for command, rows in (("issue", issue), ("record", record)):
            entry = {"entries": store.entry_row(logbook, command, "Planner", "", today, "")}
            store.append(logbook, entry | rows)
            logbook = logbook.with_rows(entry)


def write_scenarios(folder: Path, components: int) -> list[Path]:
    rng = np.random.default_rng(1)
    jobs = surveys(components, rng)
    done = jobs[jobs["quarter"] < REVISIONS]
    rows = done.loc[done.index.repeat(LOCATIONS)]
    wall = 12.7 - 0.08 * (7 + (rows["date"] - FIRST_DAY) / 365.25)
    rows = rows.assign(
        result=rows.index + 1,
        row=np.arange(len(rows)) + 2,
        location=np.tile([f"CML-{n}" for n in range(LOCATIONS)], len(done)),
        expected_reading=wall,
        measured_thickness=(wall + rng.normal(0, 0.03, len(rows))).round(2),
    )
    folders = [folder / "files", folder / "logbook"]
    for own, tables in zip(folders, ('readings = "readings.csv"', ""), strict=True):
        own.mkdir()
        (own / "scenario.toml").write_text(SETTINGS.format(tables=tables), encoding="utf-8")
        done[["component"]].drop_duplicates().to_csv(own / "components.csv", index=False)
    columns = ["component", "location", "date", "mechanism", "effectiveness", "measured_thickness"]
    table = rows[columns].assign(date=to_dates(rows["date"].to_numpy()))
    table.to_csv(folders[0] / "readings.csv", index=False)
    fill_logbook(folders[1] / store.FILE_NAME, jobs, rows)
    return folders


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--components", type=int, default=10_000)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        files, logbook = write_scenarios(Path(folder), options.components)
        counts = set()

        def load(path: Path) -> None:
            steps = rbi_sim.load(path).require_plant().steps
            counts.add((len(steps), round(float(np.nansum(steps.reading)), 2)))

        csv, logged = fastest(lambda: load(files), lambda: load(logbook), repeats=options.repeats)
        assert len(counts) == 1, "the two scenarios should hold the same history"
        size = (logbook / store.FILE_NAME).stat().st_size / 1e6
    count = options.components * LOCATIONS * SURVEYS
    print(f"{count:,} readings on {options.components:,} components, with {REVISIONS} revisions")
    print(f"CSV files: {csv}\nLogbook of {size:.0f} MB: {logged}\nRatio: {logged.over(csv)}")
    print(machine())


if __name__ == "__main__":
    main()
