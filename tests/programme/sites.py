"""A small invented plant in a folder, and the sheets that its inspectors send back."""

from datetime import date

import pandas as pd
import tomlkit

import rbi_sim
from rbi_sim.report.field_sheet import field_sheet
from tests.builders import inspection, reading, vessel, worn

SETTINGS = """
units = "SI"
rbi_date = 2027-01-01
plan_date = 2037-01-01
components = "components.csv"
readings = "readings.csv"
turnarounds = [{date = 2029-04-03, days = 21}, {date = 2033-04-05, days = 21}]
{top}
[targets]
pof = 3.06e-3
code_interval = true
[planning]
campaigns = "quarter"
lead_time = 7
[costs]
A = 12000
B = 5000
C = 2000
replace = 40000
{more}
"""
_OLD = {
    "start_date": date(2005, 1, 1),
    "thickness": 12,
    "cof_financial": 900_000,
    "allowable_stress": 134,
}
COMPONENTS = [
    # Its wall reaches the minimum between the two turnarounds.
    vessel(component="THIN", corrosion_rate=0.2, min_thickness=7.0, **_OLD),
    vessel(component="SLOW", corrosion_rate=0.08, min_thickness=6.0, **_OLD),
    vessel(component="MID", corrosion_rate=0.12, min_thickness=6.5, **_OLD),
    vessel(component="CRACK", amine_susceptibility="medium", **_OLD),
]
READINGS = [
    reading(date(2024, 1, 1), 8.2, "top", "THIN"),
    reading(date(2018, 1, 1), 11.0, "top", "SLOW"),
    reading(date(2018, 1, 1), 10.97, "bottom", "SLOW"),
    reading(date(2021, 1, 1), 10.1, "top", "MID"),
    reading(date(2021, 1, 1), 10.09, "bottom", "MID"),
]


def site(folder, only=None, top="", more="", **tables):
    """`only` names the components to keep. Each of `tables` is saved, and named in the settings."""
    for name, rows in {"components": COMPONENTS, "readings": READINGS, **tables}.items():
        kept = [row for row in rows if only is None or row["component"] in only.split()]
        pd.DataFrame(kept).to_csv(folder / f"{name}.csv", index=False)
    top += "".join(f'\n{name} = "{name}.csv"' for name in tables)
    text = SETTINGS.replace("{top}", top).replace("{more}", more)
    if only and not any(row["component"] in only.split() for row in READINGS):
        text = text.replace('readings = "readings.csv"', "")
    (folder / "scenario.toml").write_text(text)
    return folder


def sheet(revision, jobs, **entries):
    """Some jobs of a revision just issued, done as planned and with the expected readings."""
    rows = field_sheet(revision.progress.scenario, revision.actions)
    rows = rows[rows["job"].isin([jobs] if isinstance(jobs, str) else jobs)]
    done = rows.assign(
        date=rows["planned_for"],
        effectiveness=rows["grade_asked"],
        measured_thickness=rows["expected_reading"].round(3),
    )
    return done.assign(**entries).reset_index(drop=True)


def first_job(revision, component, **values):
    rows = revision.actions[revision.actions["component"] == component]
    for name, value in values.items():
        rows = rows[rows[name] == value]
    return rows.iloc[0]


def jobs_on(folder, day):
    return rbi_sim.jobs(folder, as_of=day).jobs.set_index("job")


def days_on(day, days):
    return (pd.Timestamp(day) + pd.Timedelta(days=days)).date()


def drums(folder, parts=None, tables=None, **settings):
    """Two sound drums, each due a C every four years, so that every date can be told by eye.

    A is due on 2027-06-01 and 2031-06-01. B has been overdue since 2026-03-01.
    """
    parts = {"A": {}, "B": {}} | (parts or {})
    last = {"A": "2023-06-01", "B": "2022-03-01"}
    tables = {
        "components": [
            worn(0.01, component=name, cof_financial=5e5, coating_life=5) | own
            for name, own in parts.items()
        ],
        "inspections": [inspection(when, "thinning", "C", name) for name, when in last.items()],
    } | (tables or {})
    for name, rows in tables.items():
        pd.DataFrame(rows).to_csv(folder / f"{name}.csv", index=False)
    usual = {
        "units": "SI",
        "rbi_date": date(2027, 1, 1),
        "plan_date": date(2033, 1, 1),
        "targets": {"max_interval": 4},
        "costs": {"B": 500, "C": 200, "replace": 9000},
    }
    text = tomlkit.dumps(usual | {name: f"{name}.csv" for name in tables} | settings)
    (folder / "scenario.toml").write_text(text)
    return folder


def result(job, when, grade="C", **more):
    return {"job": job, "date": when, "effectiveness": grade, **more}


def record(folder, *rows, **options):
    return rbi_sim.record(folder, pd.DataFrame(rows), "Inspector", **options)
