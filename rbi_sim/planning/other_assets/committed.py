"""The work on some assets that an issued plan has fixed, and the days that a deferral covers."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rbi_sim.assets.kind import Work
from rbi_sim.constants import Array
from rbi_sim.planning.other_assets.search import DueWork
from rbi_sim.planning.other_assets.tables import first_crossings
from rbi_sim.reading.table import codes
from rbi_sim.simulation.assets.history import AssetHistory


def commitments(unplanned: AssetHistory, jobs: pd.DataFrame | None) -> tuple[DueWork, Array]:
    """The committed jobs that still lie ahead, and by asset the end of any deferral.

    `jobs` are those of the scenario's programme. One that was missed is left for the search.
    """
    assets, not_before = unplanned.assets, np.zeros(len(unplanned))
    if jobs is None or not len(jobs):
        return DueWork.unexplained(Work.none()), not_before
    jobs = jobs.assign(asset=codes(jobs["component"].to_numpy(object), list(assets.names)))
    jobs = jobs[(jobs["asset"] >= 0) & jobs["done_on"].isna() & ~jobs["stands"]]
    np.fmax.at(not_before, jobs["asset"].to_numpy(), jobs["until"].to_numpy())
    ahead = jobs["date"].between(*assets.site.plant.period) & jobs["action"].isin(assets.actions)
    own = jobs[jobs["committed"] & ~jobs["cancelled"] & ahead].sort_values(["asset", "date"])
    work = Work.of(*(own[name].to_numpy() for name in ("asset", "date", "action", "effectiveness")))
    _, target, due = first_crossings(unplanned)
    explained = replace(
        DueWork.unexplained(work), due=due[work.case], target=target[work.case].astype(str)
    )
    return explained, not_before
