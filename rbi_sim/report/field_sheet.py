"""The rows that an inspector fills in: one for each job, or for each location that it reads."""

import numpy as np
import pandas as pd

from rbi_sim.logbook.frames import to_days
from rbi_sim.planning.plant.spending import steps_of
from rbi_sim.planning.plant.tables.jobs import location_forecasts
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.programme.known_jobs import LOCATIONS_APART, JobStatus

WALLS = ["last_reading", "expected_reading", "min_thickness", "call_below"]


def field_sheet(scenario: Scenario, actions: pd.DataFrame) -> pd.DataFrame:
    plant, known = scenario.plant_or_empty(), scenario.programme.jobs
    work = steps_of(plant, actions.assign(date=to_days(actions["date"])))
    # The plant's own steps have the scheduled work already.
    planned = work[(actions["status"].loc[work.row] != JobStatus.SCHEDULED).to_numpy()]
    walls = location_forecasts(plant, work, planned)
    rows = actions.drop(columns=["location", "expected_reading"]).join(walls)
    if "kind" in actions:  # A bundle's expected reading is its own.
        own = actions["expected_reading"].where(actions["kind"] != "").loc[rows.index]
        rows["expected_reading"] = np.fmax(rows["expected_reading"].to_numpy(float), own.to_numpy())
    owed = rows["job"].map(known.set_index("job")["location"]).astype(object).fillna("")
    cml = rows["location"].fillna(owed.where(rows["action"] == "replace", ""))
    # The rest of a job that fell short is only the locations that it left out.
    asked = [
        not (own and name) or name in own.split(LOCATIONS_APART)
        for name, own in zip(cml, owed, strict=True)
    ]
    sheet = pd.DataFrame(
        {
            "job": rows["job"],
            "planned_for": rows["date"].dt.strftime("%Y-%m-%d"),
            "grade_asked": rows["effectiveness"],
            **{name: rows[name] for name in ("component", "action", "mechanism", "joint")},
            "location": cml,
            **{name: rows[name] for name in WALLS},
            **{name: rows[name] for name in ("expected_finding", "expected_life") if name in rows},
            "date": np.full(len(rows), "NaT", dtype="datetime64[s]"),
            "effectiveness": "",
            "measured_thickness": np.nan,
            **({"remaining_life": np.nan} if "expected_life" in rows else {}),
            **dict.fromkeys(("finding", "inspector", "report"), ""),
            "actual_cost": np.nan,
        }
    )[np.array(asked, dtype=bool)].reset_index(drop=True)
    sheet = sheet if (sheet["joint"] != "").any() else sheet.drop(columns="joint")
    sheet.attrs["quantities"] = dict.fromkeys(WALLS, "length")
    return sheet
