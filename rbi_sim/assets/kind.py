"""What a kind of asset provides, so that it can be assessed, replayed, explained and planned."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from rbi_sim.arrays import Columns
from rbi_sim.constants import Array
from rbi_sim.days import add_years, to_day
from rbi_sim.formulas.tables import Standard
from rbi_sim.problems import Messages, did_you_mean
from rbi_sim.reading.columns import Column, Kind, day, text
from rbi_sim.reading.table import Table, codes, refuse_repeats
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.settings.schema import Settings

# The `row` of a job that comes from a plan, and not from the table of work.
PLANNED = -1

UNIT = text("unit", "The process unit, whose turnarounds it shares.", aliases="process unit")
DESCRIPTION = text("description", "Free text.", aliases="service")
WORK_DATE = day(
    "date",
    "When it was done or is scheduled.",
    required=True,
    aliases="test date, inspection date, work date, overhaul date",
)


class Job(NamedTuple):
    action: str
    grade: str = ""


class Figure(NamedTuple):
    """A line of an explanation. `quantity` names its kind of unit, such as "length"."""

    section: str
    item: str
    value: Any
    source: str = ""
    quantity: str = ""


@dataclass(frozen=True)
class Work(Columns):
    case: Array  # which asset, or which of several trial plans
    day: Array
    action: Array
    grade: Array
    row: Array  # in the kind's table of work, or PLANNED

    @classmethod
    def of(cls, case: Any, day: Any, action: Any, grade: Any = "", row: Any = PLANNED) -> "Work":
        given = zip((case, day, action, grade, row), ("i8", "i8", "U", "U1", "i8"), strict=True)
        return cls(*(np.broadcast_to(np.asarray(v, kind), len(case)) for v, kind in given))

    @classmethod
    def none(cls) -> "Work":
        return cls.of([], [], "")

    def __len__(self) -> int:
        return len(self.day)


@dataclass(frozen=True)
class Condition(Columns):
    """Some assets between two pieces of work. A kind adds the fields that its formulas read."""

    asset: Array
    interval_from: Array  # the day from which `max_interval` counts


class PlantState(Protocol):
    """The plant's components through time, under some plan."""

    def on(self, component: Array, day: Array) -> tuple[Array, Array]:
        """Each one's total DF and configuration."""


@dataclass(frozen=True)
class Site:
    """What the rest of the scenario says. `plant` is empty where there are no components."""

    settings: Settings
    standard: Standard
    plant: Plant


State = TypeVar("State", bound=Condition)


class Assets(ABC, Generic[State]):
    """All the assets of one kind in a scenario. Every method works on arrays, a row for each case.

    Between two pieces of work, on it or on a component that it is linked to, no result that has a
    target may fall.
    """

    name: ClassVar[str]  # of its folder, its register and its results
    noun: ClassVar[str]
    tag: ClassVar[str]  # the column that names an asset
    columns: ClassVar[Mapping[str, tuple[Column, ...]]]  # by table
    actions: ClassVar[tuple[str, ...]]  # in the order taken within a day
    renewals: ClassVar[tuple[str, ...]]  # the actions that make it as new
    summary: ClassVar[tuple[str, ...]]  # the results to show first, starting with that to rank by
    quantities: ClassVar[Mapping[str, str]] = {}  # of the results that have a unit
    timeline: ClassVar[Mapping[str, str]]  # each column of the timeline, and the result in it
    caveat: ClassVar[str] = ""  # said wherever its risk is shown
    remedies: ClassVar[str]  # for an engineer, when work cannot hold a target
    offered: ClassVar[tuple[Job, ...]]  # what the search may plan, the lightest first

    def __init__(self, tables: Mapping[str, Table], site: Site, messages: Messages) -> None:
        self.site, self.register = site, tables[self.name]
        self.records = list(tables.values())[-1]
        self.names, self.start = self.register[self.tag], self.register["start_date"]
        self.today = to_day(site.settings.period[0])
        refuse_repeats(self.register, [self.tag], self.noun, messages)
        self.work = self._recorded_work(messages)
        # By result, the most allowed for each asset; NaN where there is no such target.
        self.limits: dict[str, Array] = {}
        # Pairs of an asset and a component whose DF it reads, in order of asset.
        self.links: tuple[Array, Array] = (np.zeros(0, int), np.zeros(0, int))

    def __len__(self) -> int:
        return len(self.register)

    @classmethod
    def work_columns(cls) -> tuple[Column, ...]:
        return list(cls.columns.values())[-1]

    @abstractmethod
    def new(self, asset: Array) -> State:
        """As on the start date."""

    @abstractmethod
    def after(self, state: State, work: Work) -> State:
        """Each after one piece of work."""

    @abstractmethod
    def results(self, state: State, day: Array, plant: PlantState) -> dict[str, Array]:
        """The figures that `limits` apply to, and those of the timeline and the summary."""

    @abstractmethod
    def price(self, asset: Array, work: Work) -> Array:
        """In money, without access. NaN where it is not known."""

    def assessed(self, state: State, day: Array, plant: PlantState) -> dict[str, Array]:
        """Every column of its results file, but for its names and due dates."""
        return self.results(state, day, plant)

    def explained(self, state: State, day: Array, plant: PlantState) -> list[Figure]:
        """The steps from one asset's inputs to its results."""
        return []

    def found(self, state: State, work: Work) -> dict[str, Array]:
        """What each piece of work found or is expected to, by column of the table of work."""
        return {}

    def scope(self, asset: Array, work: Work) -> Array:
        """What the crew is to do."""
        return np.full(len(work), "", dtype=object)

    def weight(self, job: Job) -> Array:
        """By asset, the price that the search puts on a job. NaN where it is not on offer."""
        every = np.arange(len(self))
        return self.price(every, Work.of(every, self.today, *job))

    def open_from(self, state: State, job: Job) -> Array:
        """The first day on which a job may be planned."""
        return self.site.plant.calendar.next_inspection(state.interval_from)

    def routine(self, grade: str) -> list[Job]:
        """What a strategy of fixed dates does, given its grade: the first of these on offer."""
        return sorted(self.offered, key=lambda job: job.grade != grade)

    def hours(self, asset: Array, work: Work) -> Array:
        """Crew-hours, from `hours_<action>` or else `hours_<grade>`."""
        found = np.full(len(work), np.nan)
        for keys in (work.grade, work.action):
            for key in np.unique(keys).tolist():
                if f"hours_{key}" in self.register.columns:
                    found = np.where(keys == key, self.register[f"hours_{key}"][asset], found)
        return found

    @property
    def equipment(self) -> Array:
        """By asset, the equipment whose opening it shares; or empty."""
        named = "equipment" in self.register.columns
        return self.register["equipment"] if named else np.full(len(self), "", dtype=object)

    @property
    def needs_turnaround(self) -> Array:
        """By asset, whether its work must wait for a turnaround, if the scenario has any."""
        return np.ones(len(self), dtype=bool)

    def code_due(self, state: State) -> Array:
        """The day by which a code wants work; NaN where none does."""
        return np.full(len(state.asset), np.nan)

    def urgent(self, state: State) -> Array:
        """What an engineer must hear of at once; or empty."""
        return np.full(len(state.asset), "", dtype=object)

    def unfit_since(self, state: State) -> Array:
        """The day from which a state that is `urgent` has been so."""
        day: Array = state.interval_from
        return day

    def deadlines(self, state: State) -> dict[str, Array]:
        """By interval that is a target, the last day that meets it; NaN where there is none."""
        years = self.target("max_interval")[state.asset]
        longest = add_years(state.interval_from, np.nan_to_num(years))
        coded = self.site.settings.targets.code_interval
        return {
            "max_interval": np.where(np.isnan(years), np.nan, longest),
            "code_interval": np.where(coded, self.code_due(state), np.nan),
            # A valve that stayed shut, or a spent bundle, cannot wait because its risk is small.
            "finding": np.where(self.urgent(state) != "", self.unfit_since(state), np.nan),
        }

    def target(self, name: str) -> Array:
        """By asset: its own `target_<name>`, or else the scenario's."""
        general, own = getattr(self.site.settings.targets, name, None), f"target_{name}"
        typed = self.register[own] if own in self.register.columns else np.full(len(self), np.nan)
        return np.where(np.isnan(typed), np.nan if general is None else general, typed)

    def filled(self, name: str, messages: Messages, needed: Array | bool = True) -> Array:
        """A column of the register with its declared default, which is noted where it is needed."""
        column, empty = self.register.columns[name], ~self.register.given(name)
        default = column.default
        assert default is not None
        if (empty & needed).any():
            word = ("no", "yes")[int(default)] if column.kind is Kind.FLAG else default
            shown = word if isinstance(word, str) else f"{word:g}"
            messages.assume(f"{name} is empty, and is taken as {shown}", self.names[empty & needed])
        return np.where(empty, default, self.register[name]).astype(self.register[name].dtype)

    def recorded(self, name: str, work: Work) -> Array:
        """A column of the table of work, which is empty for planned jobs."""
        return np.append(self.records[name], self.records.columns[name].empty(1))[work.row]

    def is_ahead(self, work: Work) -> Array:
        """The work that is still to be done, and so takes the expected finding."""
        return np.asarray((work.row == PLANNED) | (work.day > self.today))

    def owners(self, table: Table, messages: Messages) -> Array:
        """The asset of each row of one of its other tables, or -1 with a problem."""
        named, known = table[self.tag], list(dict.fromkeys(self.names))
        position = np.append(np.unique(codes(self.names, known), return_index=True)[1], -1)
        owner = position[codes(named, known)]
        table.refuse(
            messages,
            (owner < 0) & table.given(self.tag),
            self.tag,
            lambda i: f'{self.name} has no "{named[i]}".{did_you_mean(named[i], known[:2000])}',
        )
        return np.asarray(owner)

    def _recorded_work(self, messages: Messages) -> Work:
        table = self.records
        owner, date = self.owners(table, messages), table["date"]
        refuse_repeats(table, [self.tag, "date", "action", "effectiveness"], "work on", messages)
        usable = (owner >= 0) & table.given("date") & table.given("action")
        early = usable & (date < np.append(self.start, np.nan)[owner])
        if early.any():
            messages.warn("work before start_date is ignored", table[self.tag][early])
        rows = np.flatnonzero(usable & ~early)
        rows = rows[np.argsort(owner[rows], kind="stable")]
        action, grade = table["action"][rows], table["effectiveness"][rows]
        return Work.of(owner[rows], date[rows], action, grade, rows)
