"""One component as a SimPy process: it applies each step, and records the state that follows."""

import math
from collections.abc import Generator, Iterable

import numpy as np
import simpy

from rbi_sim.damage import cracking
from rbi_sim.damage.mechanism import Group
from rbi_sim.damage.registry import CRACKING, NAMES, NO_MECHANISM
from rbi_sim.formulas.tables import NONE
from rbi_sim.scenario.plant.columns.history import NO_CREDIT, Action, Finding
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.setups import NOT_ASSESSED, Barrier, CrackSetup, Setup
from rbi_sim.scenario.plant.steps import NO_CONFIG, Origin
from rbi_sim.simulation.plant.crack_state import Crack
from rbi_sim.simulation.plant.journal import Log, Step, UninspectableSpan
from rbi_sim.simulation.plant.wall_state import INSIDE, OUTSIDE
from rbi_sim.simulation.plant.walls import Walls

_CRACKING = {NAMES.index(mechanism.name) for mechanism in CRACKING}
_COATED = {
    NAMES.index(mechanism.name) for mechanism in CRACKING if mechanism.group is Group.EXTERNAL
}
_INSPECT, _READING = int(Action.INSPECT), int(Action.READING)


class Component:
    def __init__(self, plant: Plant, index: int, log: Log) -> None:
        self.plant, self.index, self.log = plant, index, log
        self.config, self.setup = index, plant.setups[index]
        self.new_on = 0
        self.walls = Walls(plant, index, log)
        self.cracks: dict[int, Crack] = {}
        self.uninspectable: dict[int, UninspectableSpan] = {}
        self.damage_seen: set[int] = set()

    def live(
        self, env: simpy.Environment, steps: Iterable[Step]
    ) -> Generator[simpy.Event, None, None]:
        for step in steps:
            if step.day > env.now:
                yield env.timeout(step.day - env.now)
            if step.action in (_INSPECT, _READING):
                self._inspect(step)
            else:
                self._work(step)

    def _inspect(self, step: Step) -> None:
        if step.finding == Finding.COATING_FAILED:
            self.walls.cover(OUTSIDE, Barrier())
            self._protect_and_record(step)
        if (side := self.walls.side_of(step.mechanism)) is not None:
            if self.walls.inspect(step, side):
                self._protect_and_record(step)
        elif step.mechanism in _CRACKING:
            self._inspect_for_cracks(step)
        elif step.finding == Finding.CRACKS:
            seen = self.plant.damage.uninspectable[NAMES[step.mechanism]].observed_df or 0.0
            span = self.uninspectable.get(step.mechanism, UninspectableSpan(0))._replace(
                step=step.number, floor=seen
            )
            self.uninspectable[step.mechanism] = span
            self.damage_seen.add(step.mechanism)
            self.log.uninspectable[step.mechanism].append(span)

    def _inspect_for_cracks(self, step: Step) -> None:
        crack = self.cracks.get(step.mechanism)
        if crack is None:
            crack = self.cracks[step.mechanism] = Crack(CrackSetup(), self.new_on)
        if step.grade != NO_CREDIT:
            crack.inspected_on = step.day
        if step.finding in (Finding.CRACKS, Finding.CRACKS_REPAIRED):
            crack.find(step.grade)
            if step.finding == Finding.CRACKS_REPAIRED:
                crack.repair(step.day)
        elif crack.unrepaired is None:
            crack.credit(step.day, step.grade)
        else:
            self.log.remark(
                step,
                "an inspection earns no credit while cracks are unrepaired; add a repair event if "
                "they were removed",
            )
        self.log.cracks[step.mechanism].append(crack.span(step.number))

    def _work(self, step: Step) -> None:
        before = self.setup
        if step.config != NO_CONFIG:
            self.config, self.setup = step.config, self.plant.setups[step.config]
        if step.action in (Action.START, Action.REPLACE):
            self._renew(step, before)
        elif step.config != NO_CONFIG:
            self._reconfigure(step, before)

        if step.action == Action.REPAIR:
            cracked = [
                c
                for m, c in self.cracks.items()
                if step.mechanism in (m, NO_MECHANISM) and c.unrepaired is not None
            ]
            for crack in cracked:
                crack.repair(step.day)
            if not cracked:
                self.log.remark(step, "a repair follows no finding of cracks, and earns no credit")
        elif step.action == Action.RECOAT:
            chosen = (
                self.plant.components["recoat_life"][self.index]
                if step.origin == Origin.PLAN
                else math.nan
            )
            life = self.setup.coating.life if math.isnan(chosen) else chosen
            self.walls.cover(OUTSIDE, Barrier(step.day, life))
        elif step.action == Action.REPLACE_LOCATION:
            self.walls.renew_location(step)
        elif step.action == Action.PATCH:
            self.walls.patch(step)
        elif step.action == Action.FOLLOW_UP:
            if (side := self.walls.side_of(step.mechanism)) is not None:
                self.walls.follow_up(step, side)
        elif step.action == Action.RELINE:
            self.walls.cover(INSIDE, Barrier(step.day, self.setup.liner.life))
        self._protect_and_record(step)

    def _renew(self, step: Step, before: Setup) -> None:
        """New metal. What the old part showed of this service holds for a like one."""
        setup, day = self.setup, step.day
        self.new_on = day
        self.walls.renew(step, setup)
        in_kind = setup.material == before.material
        for mechanism in self.cracks.keys() | setup.cracks.keys():
            crack_setup, cracked = (
                setup.cracks.get(mechanism, CrackSetup()),
                self.cracks.get(mechanism),
            )
            found = bool(
                cracked and cracked.found and in_kind and crack_setup.level >= cracked.setup.level
            )
            self.cracks[mechanism] = Crack(crack_setup, day, found=found)
        if not in_kind:
            self.damage_seen.clear()
        for mechanism in self.uninspectable.keys() | setup.uninspectable.keys():
            floor = self.uninspectable[mechanism].floor if mechanism in self.damage_seen else 0.0
            config = self.config if mechanism in setup.uninspectable else NO_CONFIG
            self.uninspectable[mechanism] = UninspectableSpan(0, config, day, floor=floor)
        if step.action == Action.REPLACE:
            # Inspections on the day of a replacement were of the old part.
            for crack in self.cracks.values():
                crack.credit_from = day + 1

    def _reconfigure(self, step: Step, before: Setup) -> None:
        setup, day = self.setup, step.day
        coated = before.outside is not NOT_ASSESSED or bool(before.cracks.keys() & _COATED)
        self.walls.reconfigure(step, setup, had_coating=coated)
        for mechanism in self.cracks.keys() | setup.cracks.keys():
            crack = self.cracks.setdefault(mechanism, Crack(CrackSetup(), day))
            crack_setup = setup.cracks.get(mechanism, CrackSetup())
            if crack_setup != crack.setup or crack_setup.stated:
                crack.change(day, crack_setup, self._cracking_df(mechanism, crack, day))
            if crack_setup.stated and crack.level > crack_setup.level:
                self.log.remark(
                    step,
                    "cracks were found, so the susceptibility stays High until it is assigned "
                    "again after a clean inspection",
                )
        for mechanism in self.uninspectable.keys() | setup.uninspectable.keys():
            self.uninspectable[mechanism] = self._carried_over(mechanism, before, day)

    def _carried_over(self, mechanism: int, before: Setup, day: int) -> UninspectableSpan:
        rules = self.plant.damage.uninspectable[NAMES[mechanism]]
        span = self.uninspectable.get(mechanism, UninspectableSpan(0, since=day, until=day))
        if rules.observed_df is not None:  # Attack that may have happened does not heal.
            span = span._replace(floor=max(span.floor, before.uninspectable.get(mechanism, 0.0)))
        if mechanism in self.setup.resting:
            return span._replace(config=self.config, until=min(span.until, day))
        if mechanism in self.setup.uninspectable:
            idle = max(day - span.until, 0)
            return span._replace(config=self.config, since=span.since + idle, until=math.inf)
        return span._replace(
            config=span.config if rules.permanent else NO_CONFIG, until=min(span.until, day)
        )

    def _cracking_df(self, mechanism: int, crack: Crack, day: int) -> float:
        if crack.level == NONE:
            return 0.0
        name, standard = NAMES[mechanism], self.plant.standard
        crack.settle(day)
        severity = cracking.severity_index(name, np.array(crack.level), standard)
        base = cracking.base_df(severity, np.array(crack.counts), standard)
        exponent = self.plant.damage.cracking[name].exponent
        return float(
            cracking.escalated_df(
                base, crack.exposure - crack.cleared, crack.setup.monitoring, exponent, standard
            )
        )

    def _protect_and_record(self, step: Step) -> None:
        self.walls.protect(step.day)
        self.walls.record(step)
        for mechanism, crack in self.cracks.items():
            if mechanism in _COATED:
                crack.protect(step.day, self.walls.barriers[OUTSIDE].ends)
            self.log.cracks[mechanism].append(crack.span(step.number))
        for mechanism, span in self.uninspectable.items():
            self.log.uninspectable[mechanism].append((step.number, *span[1:]))
