"""The settings of a comparison: its strategies and crews."""

from typing import Annotated, Self

from pydantic import model_validator

from rbi_sim.damage.registry import INSPECTABLE
from rbi_sim.reading.cells import CellError
from rbi_sim.reading.columns import POSITIVE
from rbi_sim.scenario.settings.value_types import (
    Flag,
    Listed,
    Section,
    TableReference,
    Text,
    amount,
    default,
    one_of,
)

Grade = Annotated[str, one_of("A B C D")]
Objective = Annotated[str, one_of("work_cost total_cost")]
Interval = Annotated[float, amount("years", 1 / 12, 200)]
_NEEDS = {
    "none": (),
    "fixed_interval": ("interval", "grade"),
    "half_life": ("cap", "grade"),
    "code_interval": ("grade",),
    "turnaround": ("grade",),
    "standard": (),
    "optimal": (),
    "plan_file": ("file",),
}


class Rule(Section):
    kind: Annotated[str, one_of("none fixed_interval half_life code_interval turnaround")]
    """The rule for this mechanism."""
    grade: Grade | None = None
    """The grade of each inspection, for the kinds that follow a rule."""
    interval: Interval | None = None
    """The years between inspections, for `fixed_interval`."""
    cap: Interval | None = None
    """The longest interval, for `half_life`."""

    @model_validator(mode="after")
    def _has_what_its_kind_needs(self) -> Self:
        for name in ("grade", "interval", "cap", "file"):
            given, needed = getattr(self, name, None) is not None, name in _NEEDS[self.kind]
            if given != needed:
                raise CellError(f"the kind {self.kind} {'needs' if needed else 'takes no'} {name}")
        if getattr(self, "grades", None) and self.kind not in ("optimal", "standard"):
            raise CellError(f"the kind {self.kind} takes no grades")
        if getattr(self, "objective", None) and self.kind != "optimal":
            raise CellError(f"the kind {self.kind} takes no objective")
        return self


class StrategySettings(Rule):
    name: Text
    """The strategy's name."""
    kind: Annotated[str, one_of(" ".join(_NEEDS))]
    """`none`, `fixed_interval`, `half_life`, `code_interval`, `turnaround`, `standard`, `optimal`
    or `plan_file`.
    """
    grades: Annotated[tuple[Grade, ...], Listed] | None = None
    """The only grades that `optimal` or `standard` may use."""
    objective: Objective | None = None
    """For `optimal`: `"work_cost"` or `"total_cost"`. Empty takes `planning.objective`."""
    file: TableReference | None = None
    """The plan, for `plan_file`."""
    by_mechanism: dict[Annotated[str, one_of(" ".join(INSPECTABLE))], Rule] = default(dict)
    """A rule of its own for a mechanism: `cui = { kind = "fixed_interval", interval = 5,
    grade = "B" }`.
    """


class Compare(Section):
    sweep: Annotated[tuple[Annotated[float, amount("", 1e-3, 1e3)], ...], Listed] = (
        0.25,
        0.5,
        1,
        2,
        4,
    )
    """The multiples of the DF, POF and risk targets at which the sweep plans again."""
    reading_error: Annotated[float, amount("length", 0, 10)] = 0.0
    """The standard deviation of a follow-up's reading, in sampled runs."""
    grades: Flag = True
    """Whether sampled runs also try the code intervals at every grade, for `grades.csv`."""
    sensitivity: Flag = True
    """Whether to find which inputs move each due date most."""


class Crews(Section):
    count: Annotated[int, amount("", 1, 1e5, whole=True)]
    """How many jobs can go on at once, in sampled runs."""
    hours_per_day: Annotated[float, amount("hours", POSITIVE, 1e4)]
    """The crew-hours that one crew works in a day."""
