"""Damage factors and targets on every day of the period, given all the work done."""

from functools import cache, lru_cache
from math import inf
from typing import NamedTuple

import numpy as np

from tests.planning.plant.oracle.formulas import (
    cracking_df,
    df_limit,
    measures_per_df,
    misses,
    state_dfs,
    total_df,
    wall_df,
)
from tests.planning.plant.oracle.problem import (
    EXTERNAL,
    INSPECT,
    RECOAT,
    REPAIR,
    REPLACE,
    YEAR,
    Part,
    Site,
    years_after,
)
from tests.planning.plant.oracle.wall import Metal, locations, own_minimum, wall_target

# API 510, in years.
LONGEST_BETWEEN_READINGS, LONGEST_BETWEEN_EXTERNALS = 10, 5


def reading_interval(life):
    return min(life, 2) if life < 4 else min(life / 2, LONGEST_BETWEEN_READINGS)


class State(NamedTuple):
    """All that the past tells of one mechanism."""

    metal: Metal
    restart: int  # the day from which its DF ages
    grades: str  # its credit
    inspected: int
    read: tuple[Metal, int]  # the metal as it was when last read or new, and that day
    unrepaired: bool = False


class Ageing:
    """One part, on which any work can be tried. Each curve has an entry for each day."""

    def __init__(self, site, part):
        self.site, self.part = site, part
        self.days = np.arange(site.first, site.last + 1)
        outside = [m for m in part.mechanisms if m in EXTERNAL]
        self.code_external = outside[0] if outside else "external_corrosion"
        self.code_reading = min(part.rates, key=lambda m: m != "thinning", default="thinning")
        for_code = (self.code_reading, self.code_external) if site.code_interval else ()
        self.inspectable = tuple(dict.fromkeys((*part.mechanisms, *for_code)))
        for name in ("after", "_df", "state_dfs", "due", "too_thin"):
            setattr(self, name, cache(getattr(self, name)))
        self.life = cache(Metal.life)

    def new(self, day):
        metal = Metal.new(self.part, day)
        return State(metal, day, "", day, (metal, day))

    def after(self, state, mechanism, work):
        """What a job does to the state of a mechanism."""
        part = self.part
        if work.kind == REPLACE:
            return self.new(work.day)
        if work.kind == RECOAT:
            own_life = work not in part.history and part.recoat_life is not None
            life = part.recoat_life if own_life else part.coating_life
            metal = state.metal.recoated(work.day, life)
            # A recoat on the day of a reading is part of the life that was left then.
            read = (metal, work.day) if state.read[1] == work.day else state.read
            return state._replace(metal=metal, read=read)
        if work.kind == REPAIR:
            if not state.unrepaired:
                return state
            return self._credited(state._replace(unrepaired=False), part.cracked.grade, work.day)
        state = state._replace(inspected=work.day)
        coming = work.day > self.site.first or work not in part.history
        if coming or work == part.survey:
            state = state._replace(read=(state.metal, work.day))
        if state.unrepaired or work == part.cracked:
            return state._replace(unrepaired=True)
        if mechanism not in part.rates:
            return self._credited(state, work.grade, work.day)
        if work.grade in "AB" and (work == part.survey or (coming and self.site.planned_readings)):
            return state._replace(restart=work.day, grades=work.grade)
        return state._replace(grades="".join(sorted(state.grades + work.grade)))

    @staticmethod
    def _credited(state, grade, day):
        restart = state.restart if grade == "D" else day
        return state._replace(restart=restart, grades="".join(sorted(state.grades + grade)))

    def steps(self, mechanism, plan):
        """The past, scheduled and planned work that bears on a mechanism, in order."""
        every = (*self.part.history, *plan)
        return sorted(w for w in every if w.kind != INSPECT or w.mechanism == mechanism)

    def before(self, mechanism, plan, work):
        """The state that a job meets."""
        state = self.new(self.part.start)
        for step in self.steps(mechanism, plan):
            if step[:2] >= work[:2]:
                break
            state = self.after(state, mechanism, step)
        return state

    def stretches(self, mechanism, plan):
        """Each state that a mechanism goes through, with its slice of the days."""
        state, begin = self.new(self.part.start), 0
        for step in self.steps(mechanism, plan):
            if (end := step.day - self.site.first) > begin:
                yield state, slice(begin, end)
                begin = end
            state = self.after(state, mechanism, step)
        yield state, slice(begin, len(self.days))

    def df(self, mechanism, state):
        return self._df(mechanism, state.metal, state.restart, state.grades)

    def _df(self, mechanism, metal, restart, grades):
        part = self.part
        if mechanism in part.rates:
            each = [self.state_dfs(mechanism, metal, restart, at) for at in locations(part)]
            return np.max([wall_df(part, mechanism, grades, states) for states in each], axis=0)
        if mechanism not in part.susceptibilities:
            return np.zeros(len(self.days))
        found = part.cracked and part.cracked.mechanism == mechanism
        age = metal.exposure(mechanism, self.days) - metal.exposure(mechanism, restart)
        level = "high" if found else part.susceptibilities[mechanism]
        return cracking_df(mechanism, level, grades, age)

    def state_dfs(self, mechanism, metal, restart, location):
        new = restart == metal.born
        wall = location.thickness if new else metal.reading(mechanism, location, restart)
        loss = self.loss_since(mechanism, metal, restart, location, self.days)
        return state_dfs(self.part, wall, loss)

    @staticmethod
    def loss_since(mechanism, metal, restart, location, days):
        """The loss that the DF counts. A reading that restarts nothing can only add to it."""
        years = metal.exposure(mechanism, days) - metal.exposure(mechanism, restart)
        if mechanism == "thinning":
            years = years - metal.protection(restart)
        return metal.rate(mechanism, location) * np.maximum(years, 0)

    def due(self, mechanism, state):
        """For each interval of a mechanism, the first day on which it counts as exceeded."""
        days = {}
        if "max_interval" in self.part.targets and mechanism in self.part.mechanisms:
            days["max_interval"] = years_after(state.inspected, self.part.targets["max_interval"])
        if self.site.code_interval and mechanism == self.code_reading:
            metal, day = state.read
            life = self.life(metal, own_minimum(self.part), day)
            if life <= 0 and wall_target(self.site, self.part) >= own_minimum(self.part):
                life = 2
            days["reading"] = years_after(day, reading_interval(life))
        if self.site.code_interval and mechanism == self.code_external:
            days["external"] = years_after(state.inspected, LONGEST_BETWEEN_EXTERNALS)
        return days

    def first_due(self, mechanism, state):
        return min(self.due(mechanism, state).values(), default=inf)

    def overdue(self, mechanism, state, days):
        """1 on each of some days on which any interval of a mechanism is exceeded."""
        return (days >= self.first_due(mechanism, state)).astype(int)

    def too_thin(self, metal):
        return metal.thinnest(self.days) < wall_target(self.site, self.part)

    def df_by_day(self, mechanism, plan):
        stretches = self.stretches(mechanism, plan)
        return np.concatenate([self.df(mechanism, state)[days] for state, days in stretches])

    def overdue_by_day(self, mechanism, plan):
        stretches = self.stretches(mechanism, plan)
        return np.concatenate(
            [self.overdue(mechanism, s, self.days[days]) for s, days in stretches]
        )

    def unrepaired_days(self, plan):
        found = np.zeros(len(self.days), dtype=bool)
        if self.part.cracked:
            for state, days in self.stretches(self.part.cracked.mechanism, plan):
                found[days] = state.unrepaired
        return found

    def thin_days(self, plan):
        stretches = self.stretches(None, plan)
        return np.concatenate([self.too_thin(state.metal)[days] for state, days in stretches])


ageing_of = lru_cache(maxsize=4)(Ageing)


class Replay(NamedTuple):
    """Each array has an entry for each day."""

    site: Site
    part: Part
    dfs: dict[str, np.ndarray]
    df: np.ndarray
    overdue: dict[str, np.ndarray]
    too_thin: np.ndarray
    unrepaired: np.ndarray

    @property
    def days_over(self):
        late = sum(self.overdue.values()) > 0
        return int(((self.df > df_limit(self.site, self.part)) | late | self.too_thin).sum())

    @property
    def days_of_misses(self):
        missed = misses(self.site, self.part, self.dfs, self.unrepaired)
        return int((missed + sum(self.overdue.values()) + self.too_thin).sum())

    @property
    def excess_risk(self):
        excess = np.maximum(self.df - df_limit(self.site, self.part), 0).sum() / YEAR
        return excess * measures_per_df(self.site, self.part)["financial_risk"]


def replay(site, part, plan=()):
    ageing = ageing_of(site, part)
    dfs = {mechanism: ageing.df_by_day(mechanism, plan) for mechanism in part.mechanisms}
    overdue = {
        mechanism: ageing.overdue_by_day(mechanism, plan) for mechanism in ageing.inspectable
    }
    metal = ageing.thin_days(plan), ageing.unrepaired_days(plan)
    return Replay(site, part, dfs, total_df(part, dfs), overdue, *metal)
