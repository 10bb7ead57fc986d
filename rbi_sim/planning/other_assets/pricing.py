"""Work on some assets as jobs, with the access that it shares with work on the plant."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rbi_sim.arrays import day_keys
from rbi_sim.assets.kind import Assets, Work
from rbi_sim.constants import Array
from rbi_sim.days import year_of
from rbi_sim.planning.choice.jobs import Jobs
from rbi_sim.planning.plant.spending import Access
from rbi_sim.reading.table import codes
from rbi_sim.scenario.plant.steps import ComponentSteps


class Pricing:
    def __init__(self, assets: Assets[Any], plant_work: ComponentSteps) -> None:
        self.assets, plant = assets, assets.site.plant
        access, named = Access.of(plant), plant.components["equipment"]
        # One with no equipment is a piece by itself.
        self.equipment = np.where(assets.equipment == "", "\n" + assets.names, assets.equipment)
        self._piece, pieces = pd.factorize(self.equipment)
        of_component = codes(np.where(named == "", plant.names, named), list(pieces))
        shared, opens = of_component >= 0, "equipment" in assets.register.columns
        price = np.full(len(pieces), np.nan_to_num(plant.settings.costs.get("access", 0.0)) * opens)
        price[of_component[shared]] = access.price[shared]
        self.access = price[self._piece]
        ahead = assets.work[assets.is_ahead(assets.work)]
        scheduled, planned = (
            day_keys(of_component[steps.component], steps.day)
            for steps in (access.scheduled, plant_work)
        )
        self._booked = np.append(scheduled, day_keys(self._piece[ahead.case], ahead.day))
        self._visited = np.append(self._booked, planned)

    def access_left(self, asset: Array, day: Array) -> Array:
        """Nothing on a day when other work opens the equipment anyway."""
        shared = np.isin(day_keys(self._piece[asset], day), self._visited)
        return np.where(shared, 0.0, self.access[asset])

    def jobs(self, asset: Array, work: Work, plan: Array | int = 0) -> Jobs:
        """To be joined with the plant's jobs, with which they then pay for access once."""
        booked = np.isin(day_keys(self._piece[asset], work.day), self._booked)
        return Jobs.of(
            plan,
            work.day,
            self.assets.price(asset, work),
            hours=self.assets.hours(asset, work),
            unit=self.assets.register["unit"][asset],
            equipment=self.equipment[asset],
            access=np.where(booked, 0.0, self.access[asset]),
        )

    def jobs_done(self, known: pd.DataFrame | None, since: int) -> Jobs:
        """The work that has used up caps, from the start of the year of a day.

        A `known` job costs what was recorded, or else what was planned. One that was scheduled is
        outside the caps.
        """
        assets, work = self.assets, self.assets.work
        work = work[(year_of(work.day) >= year_of(np.array(since))) & ~assets.is_ahead(work)]
        jobs = self.jobs(work.case, work)
        if known is None or not len(work):
            return jobs
        keys = ["component", "action", "done_on"]
        values = (assets.names[work.case], work.action.astype(object), work.day.astype(float))
        own = pd.DataFrame(dict(zip(keys, values, strict=True)))
        own = own.merge(known.drop_duplicates(keys), "left", keys)
        paid = own["actual_cost"].fillna(own["cost"]).to_numpy(float)
        unknown = np.isnan(paid)
        jobs = replace(jobs, cost=np.where(unknown, jobs.cost, paid), access=jobs.access * unknown)
        return jobs[own["scheduled"].ne(True).to_numpy()]
