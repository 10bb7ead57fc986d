"""What a planning problem consists of. Days are `date.toordinal()` numbers."""

from calendar import monthrange
from dataclasses import dataclass, field
from datetime import date
from functools import cache, cached_property
from typing import NamedTuple

YEAR = 365.25
# On one day, work happens in this order.
INSPECT, REPAIR, REPLACE, RECOAT = range(4)
EXTERNAL = ("external_corrosion", "cui", "external_clscc", "cui_clscc")
ALLOWABLE_STRESS = 138  # MPa, for a part with a minimum wall of its own


class Work(NamedTuple):
    day: int
    kind: int
    mechanism: str = ""
    grade: str = ""

    @property
    def job(self):
        """The work without its day, named as in the `cost_*` columns."""
        if self.kind == INSPECT:
            return f"{self.mechanism}_{self.grade}"
        return {REPAIR: "repair", REPLACE: "replace", RECOAT: "recoat"}[self.kind]

    def __repr__(self):
        return f"{self.job} on {date.fromordinal(self.day)}"


@dataclass(frozen=True, eq=False)
class Site:
    """What the components of one scenario share."""

    first: int
    last: int
    dates: tuple[int, ...] | None = None
    campaigns: tuple[int, ...] | str | None = None
    turnarounds: tuple[int, ...] = ()  # the first day of each
    turnaround_length: int = 1
    lead_time: int = 0
    margin: int = 0
    max_advance: float | None = None
    min_months: int = 12
    discount_rate: float = 0.0
    replace_on_line: bool = False
    management_factor: float = 1.0
    planned_readings: bool = False
    code_interval: bool = False
    holds_minimum: bool = False  # each part's own minimum wall is a target
    objective: str = "work_cost"
    gather_visits: bool = False


class Location(NamedTuple):
    thickness: float  # as built
    measured: float | None = None  # in the part's survey


@dataclass(frozen=True, eq=False)
class Part:
    """A drum with the strength of `builders.VESSEL`. Its thickness includes any cladding."""

    name: str
    start: int
    thickness: float
    rates: dict[str, float]  # by wall-loss mechanism, in mm a year
    susceptibilities: dict[str, str]  # by cracking mechanism
    confidence: str = "low"
    local_thinning: bool = False
    fixed_df: float = 0.0  # earns no credit, and outlives a replacement
    minimum: float | None = None
    coating_life: float = 0.0
    recoat_life: float | None = None
    # A part has one at most of cladding, a liner and a survey.
    cladding: tuple[float, float] | None = None  # its thickness and its rate
    liner: tuple[float, str] | None = None  # its life and its condition
    survey: Work | None = None  # the past thinning inspection that read the locations
    locations: tuple[Location, ...] = ()
    cracked: Work | None = None  # the past inspection that found cracks, and left them
    cof_area: float = 100.0
    cof_financial: float = 1e6
    history: tuple[Work, ...] = ()  # past and scheduled
    targets: dict[str, float] = field(default_factory=dict)
    costs: dict[str, float] = field(default_factory=dict)  # by job
    hours: dict[str, float] = field(default_factory=dict)
    shutdown: frozenset[str] = frozenset()
    equipment: str | None = None
    access: float | None = None
    follow_up: float | None = None
    unplanned_shutdown: float | None = None

    @cached_property
    def mechanisms(self):
        return (*self.rates, *self.susceptibilities)


@dataclass(frozen=True)
class Plant:
    site: Site
    parts: tuple[Part, ...]
    access: float = 0.0  # for equipment with no access cost of its own
    # Keyed by ("cost" or "hours", "year" or "turnaround", the year or the turnaround's day).
    caps: dict[tuple[str, str, int], float] = field(default_factory=dict)


@cache
def months_after(day, months):
    """The same day of the month, or the last day of a shorter month."""
    start = date.fromordinal(day)
    year, month = divmod(start.year * 12 + start.month - 1 + months, 12)
    return date(year, month + 1, min(start.day, monthrange(year, month + 1)[1])).toordinal()


def years_after(day, years):
    """Whole months follow the calendar. Any other interval is taken to the nearest day."""
    if abs(12 * years - round(12 * years)) < 1e-6:
        return months_after(day, round(12 * years))
    return day + round(years * YEAR)
