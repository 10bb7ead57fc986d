"""Each location's rates and life on one date, and the dates that the inspection codes give."""

from functools import cached_property

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.damage.mechanism import Group
from rbi_sim.damage.registry import MECHANISMS, NAMES
from rbi_sim.days import to_dates
from rbi_sim.scenario.plant.setups import ESTIMATE
from rbi_sim.scenario.plant.thickness.queries import WORDING
from rbi_sim.simulation.plant.code_dates import external_due, reading_due
from rbi_sim.simulation.plant.history import NO_STEP, History
from rbi_sim.simulation.plant.wall_state import INSIDE, OUTSIDE, SIDES

_EXTERNAL = [NAMES.index(name) for name, m in MECHANISMS.items() if m.group is Group.EXTERNAL]


class ThicknessReport:
    """Its arrays have a row for each location of each case, unless they say otherwise."""

    def __init__(self, history: History, step: Array, day: Array) -> None:
        """`step` and `day` are by case, and a step of -1 is before the start."""
        self.history, self.plant, self.step = history, history.plant, step
        self.starts = np.searchsorted(history.steps.case, np.arange(len(step)))
        self._shown = np.where(step == NO_STEP, self.starts, step)
        self.view = view = history.at_locations(self._shown)
        self.in_service, self.day = (step != NO_STEP)[view.state], day[view.state]
        self.component = history.components[view.state]
        self.location = self.plant.locations.first[self.component] + view.location
        self.minimum = self.plant.damage.walls.minimum[view.wall]
        # A rate that is to come from readings alone is not known until they give one.
        config, derived = self.plant.damage.walls.config[view.wall], self.plant.configs.derived
        how = derived["corrosion_rate"][config] if "corrosion_rate" in derived else ""
        measured_only = (how != "") & (how != ESTIMATE)
        self.unrated = (
            measured_only
            & (view.field(INSIDE, "rate") == 0)
            & np.isnan(view.field(INSIDE, "long_term_rate"))
        )
        self.life = np.where(self.in_service, view.years_to(self.minimum, self.day), np.nan)
        self.life[self.unrated & np.isinf(self.life)] = np.nan
        self.thickness = np.where(self.in_service, view.expected_thickness(self.day), np.nan)

    @cached_property
    def dfs(self) -> list[Array]:
        """By surface."""
        return [
            curves.df(spans, self.day, self.plant.standard) * self.is_assessed(side)
            for side, (curves, spans) in enumerate(
                zip(self.view.curves, self.view.spans, strict=True)
            )
        ]

    def is_assessed(self, side: int) -> Array:
        return np.asarray(self.in_service & (self.view.field(side, "mechanism") >= 0))

    def of_surface(self, side: int, name: str) -> Array:
        return np.where(self.is_assessed(side), self.view.field(side, name), np.nan)

    @cached_property
    def governing(self) -> Array:
        """By case, the row with the least life, and of those the largest DF."""
        life = np.round(np.nan_to_num(self.life, nan=np.inf, posinf=np.inf), 9)
        return self.view.first_by(life, -np.maximum(*self.dfs))

    def counts_lost_cladding(self, day: Array) -> Array:
        """By case, whether the cladding is gone by a day while the DF's t_rdi still includes it."""
        view, config = self.view, self.plant.damage.walls.config[self.view.wall]
        base = (
            self.plant.damage.walls.thickness[view.wall]
            - self.plant.configs["cladding_thickness"][config]
        )
        gone = view.curves[INSIDE].cladding_on(view.spans[INSIDE], day[view.state]) == 0
        clad = self.plant.configs["cladding_thickness"][config] > 0
        return view.largest(clad & gone & (self.of_surface(INSIDE, "thickness") > base))

    @cached_property
    def code_due(self) -> Array:
        """The day by which API 510 or 570 wants each location read again; NaN if it sets none."""
        return reading_due(self.history, self._shown, self.view, self.day)

    @property
    def code_external_due(self) -> Array:
        """By case, the day by which the code wants an external visual inspection."""
        return external_due(self.history, self._shown)

    def table(self) -> pd.DataFrame:
        """`locations.csv`: the locations that are named or have been read."""
        table = self.every_location()
        listed = (table["location"] != "") | table["measured_thickness"].notna()
        return table[listed].reset_index(drop=True)

    def every_location(self) -> pd.DataFrame:
        plant, view = self.plant, self.view
        read_on = [
            np.nan_to_num(self.of_surface(s, "read_on"), nan=-np.inf, neginf=-np.inf) for s in SIDES
        ]
        outside = (read_on[OUTSIDE] > read_on[INSIDE]) | ~self.is_assessed(INSIDE)

        def last_read(name: str) -> Array:
            return np.where(outside, self.of_surface(OUTSIDE, name), self.of_surface(INSIDE, name))

        queries, codes = np.unique(plant.queries[self.location], return_inverse=True)
        worded = [
            "; ".join(text for query, text in WORDING.items() if flags & query)
            for flags in queries.tolist()
        ]
        expected = np.where(
            outside, *(view.expected_reading(s, self.day) for s in (OUTSIDE, INSIDE))
        )
        mechanism = np.nan_to_num(last_read("mechanism"), nan=-1).astype(int)
        return pd.DataFrame(
            {
                "component": plant.names[self.component],
                "location": plant.locations.name[self.location],
                "governs": np.isin(np.arange(len(self.day)), self.governing),
                "mechanism": np.array([*NAMES, ""], dtype=object)[mechanism],
                "thickness": plant.damage.walls.thickness[view.wall],
                "min_thickness": self.minimum,
                "measured_thickness": last_read("reading"),
                "read_on": to_dates(last_read("read_on")),
                "long_term_rate": last_read("long_term_rate"),
                "short_term_rate": last_read("short_term_rate"),
                "corrosion_rate": last_read("rate"),
                "expected_reading": np.where(self.in_service, np.maximum(expected, 0), np.nan),
                "expected_thickness": self.thickness,
                "remaining_life": self.life,
                "code_due_date": to_dates(self.code_due),
                "df_thinning": self.dfs[INSIDE],
                "df_external": self.dfs[OUTSIDE],
                "queries": np.array(worded, dtype=object)[codes],
            }
        )
