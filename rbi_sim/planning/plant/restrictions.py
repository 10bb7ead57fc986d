"""What a search may use, beyond the rules of the scenario."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from rbi_sim.constants import Array
from rbi_sim.damage.standard import GRADES

# The mask of a case that may use any day.
UNMASKED = -1


@dataclass(frozen=True)
class Restrictions:
    """Arrays have one entry a case."""

    grades: Sequence[str] = GRADES
    renewals: bool = True
    left_alone: Sequence[str] = ()  # mechanisms not to inspect
    not_before: Array | None = None
    # Each case may be held to one of several masks over the days of the plan period.
    day_masks: Sequence[Array] = field(default_factory=tuple)
    mask_of_case: Array | None = None
    surcharge: Array | None = None  # added to the price of each inspection
    quick: bool = False  # take only the search's first look
    any_day: bool = False  # ignore the calendar

    def __getitem__(self, cases: Array | slice) -> "Restrictions":
        def pick(values: Array | None) -> Array | None:
            return None if values is None else values[cases]

        return replace(
            self,
            not_before=pick(self.not_before),
            mask_of_case=pick(self.mask_of_case),
            surcharge=pick(self.surcharge),
        )
