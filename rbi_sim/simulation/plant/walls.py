"""A component's walls, one for each location, under the liner and the coating that they share."""

import math

from rbi_sim.constants import DAYS_PER_YEAR
from rbi_sim.damage.standard import GRADES
from rbi_sim.damage.tanks import IS_BOTTOM
from rbi_sim.reading.units import shown
from rbi_sim.scenario.plant.columns.history import NO_CREDIT, UNGRADED, Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.setups import NOT_ASSESSED, Barrier, Setup
from rbi_sim.scenario.plant.steps import Origin
from rbi_sim.simulation.plant.journal import Log, Step
from rbi_sim.simulation.plant.wall_state import INSIDE, OUTSIDE, Surface, Wall

THICKER_READING = "a reading is thicker than the wall known before it"
_BARRIERS = ("liner", "coating")
# Rates are quotients of rounded readings, so only a real excess is worth a remark.
REAL_EXCESS = 1.001


class Walls:
    def __init__(self, plant: Plant, index: int, log: Log) -> None:
        self.plant, self.index, self.log = plant, index, log
        self.method, self.today = plant.settings.method, plant.period[0]
        self.restarting_grade = GRADES.index(self.method.reading_grade)
        self.setup = plant.setups[index]
        self.barriers = [Barrier(), Barrier()]
        self.at: list[Wall] = []
        self.recorded: list[int] = []  # the surfaces on which a mechanism is, or once was, assessed

    def side_of(self, mechanism: int) -> int | None:
        if mechanism == self.setup.inside.mechanism:
            return INSIDE
        return OUTSIDE if mechanism == self.setup.outside.mechanism else None

    def renew(self, step: Step, setup: Setup) -> None:
        """New metal. What the old part showed of this service holds for a like one."""
        before, day = self.setup, step.day
        self.setup, replaced = setup, step.action == Action.REPLACE
        # A barrier dated after the start is applied by a step of its own.
        self.barriers = [
            Barrier(day, barrier.life)
            if replaced
            else barrier
            if barrier.date <= day
            else Barrier()
            for barrier in (setup.liner, setup.coating)
        ]
        self.at = [
            self._new_wall(n, day, before if replaced else None)
            for n in range(len(setup.thickness))
        ]

    def renew_location(self, step: Step) -> None:
        self.at[step.location] = self._new_wall(step.location, step.day, self.setup)

    def _new_wall(self, location: int, day: int, before: Setup | None) -> Wall:
        """`before` is the configuration of the metal that this replaces, if any."""
        setup, locations = self.setup, self.plant.locations
        surfaces = [
            Surface(surface, setup.thickness[location], day)
            for surface in (setup.inside, setup.outside)
        ]
        for side, surface in enumerate(surfaces if before else ()):
            assert before is not None
            old = self.at[location].surfaces[side]
            alike = setup.material == before.material and not surface.setup.is_milder_than(
                old.setup
            )
            if alike and surface.setup is not NOT_ASSESSED:
                surface.rates.held_long = old.measured_rate
                surface.rate, surface.multiple = max(surface.rate, old.measured_rate), old.multiple
            surface.credit_from += (
                1  # Inspections on the day of a replacement were of the old part.
            )
        unknown = locations.starts_at_first_reading[locations.first[self.index] + location]
        return Wall(surfaces, setup.cladding, day, as_built=before is not None or not unknown)

    def reconfigure(self, step: Step, setup: Setup, *, had_coating: bool) -> None:
        before, self.setup, day = self.setup, setup, step.day
        liner, coating = self.barriers
        if setup.liner.life != before.liner.life:
            self.barriers[INSIDE] = Barrier(
                liner.date if before.liner.life else day, setup.liner.life
            )
        if setup.coating.life != before.coating.life:
            applied = (
                coating.date if had_coating or setup.coating.date > day else setup.coating.date
            )
            self.barriers[OUTSIDE] = Barrier(applied, setup.coating.life)
        new_service = step.action == Action.SERVICE_CHANGE
        for wall in self.at:
            for side, surface in enumerate((setup.inside, setup.outside)):
                wall.change(day, side, surface, self.method, new_service=new_service)

    def cover(self, side: int, barrier: Barrier) -> None:
        """Put on a new liner or coating, or `Barrier()` for none."""
        self.barriers[side] = barrier
        for wall in self.at:
            wall.surfaces[side].unexplained = 0.0

    def inspect(self, step: Step, side: int) -> bool:
        """Take in a reading, a credit, or both. Returns whether a liner or coating failed."""
        failed = not math.isnan(step.reading) and self._read(step, side)
        if step.action == Action.INSPECT and step.grade != NO_CREDIT:
            missed = self.plant.passed_over.get((step.origin, step.row), ())
            reads = self._reads_as_expected(step)
            for location, wall in enumerate(self.at):
                if location in missed:
                    continue
                if reads:
                    self._restart(wall, side, step.day)
                wall.surfaces[side].credit(step.day, step.grade)
            self.record(step)
        else:
            self.record(step, step.location)
        return failed

    def patch(self, step: Step) -> None:
        if step.origin == Origin.EVENTS:
            thickness = self.plant.configs.events["measured_thickness"][step.row]
        else:
            thickness = self.plant.components["patch_thickness"][self.index]
        if math.isnan(thickness) or not self.plant.configs[IS_BOTTOM][self.index]:
            self.log.remark(step, "a patch is for a tank bottom that has a patch_thickness")
            return
        for wall, as_built in zip(self.at, self.setup.thickness, strict=True):
            wall.patch(step.day, min(thickness, as_built))

    def follow_up(self, step: Step, side: int) -> None:
        for wall in self.at:
            wall.follow_up(step.day, side, step.reading, self.method)
            self._restart(wall, side, step.day)

    def _reads_as_expected(self, step: Step) -> bool:
        """Whether an inspection is still to come, and good enough to restart the DF."""
        coming = step.origin == Origin.PLAN or step.day > self.today
        return (
            self.method.planned_readings
            and coming
            and step.grade <= self.restarting_grade
            and math.isnan(step.reading)
        )

    def _restart(self, wall: Wall, side: int, day: int) -> None:
        """All that the expected reading would do. It shows no new rate, so none is worked out."""
        wall.settle(day)
        wall.surfaces[side].restart(day)
        if not self.method.count_earlier_inspections:
            wall.surfaces[side].end_credit_before(day)
        wall.protect(day, *self.barriers)

    def _read(self, step: Step, side: int) -> bool:
        wall, method, remark = self.at[step.location], self.method, self.log.remark
        surface = wall.surfaces[side]
        known, read_before = (
            surface.reading if surface.read_on > -math.inf else surface.known_thickness,
            surface.read_on,
        )
        if step.reading > known:
            remark(step, THICKER_READING)
        needs_no_grade = step.grade == UNGRADED and not surface.setup.local
        good, expected_rate = needs_no_grade or step.grade <= self.restarting_grade, surface.rate
        excess = wall.read(step.day, side, step.reading, method, good=good)
        if good and not method.count_earlier_inspections:
            # A reading may be dated some days after the inspection that it belongs to.
            belongs = step.action == Action.READING and not needs_no_grade
            surface.end_credit_before(step.day - method.survey_days * belongs)
        if surface.rate > surface.setup.rate * REAL_EXCESS:
            remark(
                step, "readings show a rate above the assigned one, and the measured rate is used"
            )
        has_sped_up = (
            excess > method.reading_error and surface.rates.own_short > surface.rate * REAL_EXCESS
        )
        if has_sped_up and not (side == INSIDE and wall.cladding):
            remark(
                step, "the short-term rate is above the rate used; see method.use_short_term_rate"
            )

        wall.protect(step.day, *self.barriers)
        until = self.barriers[side].protects_until(wall.new_on, surface.setup.barrier_credit)
        if not (
            self.barriers[side].life and excess > 0 and surface.unexplained > method.reading_error
        ):
            return False
        if self.barriers[side].ends >= step.day:
            remark(
                step,
                f"metal was lost under the {_BARRIERS[side]}, which is taken to have failed early",
            )
            self.cover(side, Barrier())
            return True
        if read_before < until:
            rate = expected_rate + surface.unexplained * DAYS_PER_YEAR / (step.day - until)
            remark(
                step,
                f"more was lost than the time since the {_BARRIERS[side]}'s life explains. If it "
                f"did "
                f"not fail early, the rate may be "
                f"{shown(rate, 'rate', self.plant.settings.units, 2)}",
            )
        return False

    def protect(self, day: int) -> None:
        for wall in self.at:
            wall.protect(day, *self.barriers)

    def record(self, step: Step, only: int | None = None) -> None:
        """Write down both surfaces of every location, or of `only` one."""
        if len(self.recorded) < 2:
            surfaces = enumerate((self.setup.inside, self.setup.outside))
            self.recorded = [
                n for n, surface in surfaces if surface is not NOT_ASSESSED or n in self.recorded
            ]
        for location in range(len(self.at)) if only is None else (only,):
            wall = self.at[location]
            wall.settle(step.day)
            for side in self.recorded:
                self.log.walls[side].append(wall.span(step.number, location, side))
