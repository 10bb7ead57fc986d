"""Puts some schedules to the kernel, and reads its plans back."""

from dataclasses import dataclass
from functools import lru_cache
from threading import get_ident

import numpy as np

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.damage import cracking, wall_loss
from rbi_sim.damage.mechanism import Group
from rbi_sim.damage.registry import codes_in
from rbi_sim.damage.standard import GRADES
from rbi_sim.formulas.tables import Standard
from rbi_sim.planning.plant.judging.targets import NEVER
from rbi_sim.planning.plant.prices import by_grade, follow_up_prices
from rbi_sim.planning.plant.search.calendars import SearchCalendars
from rbi_sim.planning.plant.search.kernel import records
from rbi_sim.planning.plant.search.kernel.compiling import compiled_search
from rbi_sim.planning.plant.search.kernel.records import Problem
from rbi_sim.planning.plant.search.tabulation import WALL_CODES
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.simulation.plant.crack_state import WEAKEST_RESTART

# Room for the graph of one mechanism, and for the plans that combine them. Memory that a small
# search leaves untouched costs nothing.
_NODES, _EDGES, _PARTIAL_PLANS, _BUCKETS = 150_000, 450_000, 600_000, 2**15
_USUAL_MECHANISMS = 4
_MOST_DEADLINES, _DEADLINE_PLANS = 600, 400


@dataclass(frozen=True)
class Tables:
    """What `Problem` takes that differs from one search to the next."""

    cases: Array
    mechanisms: Array
    periods: Array
    exposures: Array
    lives: Array
    options: Array
    given: Array


def mechanism_table(plant: Plant, components: Array, codes: Array, prices: Array) -> Array:
    """All but `first_row`."""
    table, method = np.zeros(len(codes), records.MECHANISM), plant.settings.method
    wall = np.isin(codes, WALL_CODES)
    table["code"], table["price"] = codes, prices
    table["kind"] = np.where(wall, records.WALL_LOSS, records.CRACKING)
    table["term"] = np.select(
        [np.isin(codes, codes_in(group)) for group in (Group.THINNING, Group.EXTERNAL)],
        [records.THINNING_TERM, records.EXTERNAL_TERM],
        records.CRACKING_TERM,
    )
    reads = GRADES.index(method.reading_grade) if method.planned_readings else -1
    table["restarting_grade"] = np.where(wall, reads, WEAKEST_RESTART)
    table["shutdown"] = by_grade(plant, "shutdown", components, codes) == 1
    table["follow_up"] = np.nan_to_num(follow_up_prices(plant, components, codes))
    return table


def solve(plant: Plant, calendars: SearchCalendars, tables: Tables) -> tuple[Array, Array]:
    """Fills in the cases and lives. Returns the planned inspections, after the case of each."""
    cases, days = tables.cases, len(plant.calendar.days)
    width, lives = max(int(cases["mechanisms"].max()), 1), int(cases["lives"].max())
    periods = int(tables.options["periods"].max())
    dates = calendars.most_dates + periods + int(cases["given"].max()) + _MOST_DEADLINES
    shortest = max(int(plant.calendar.min_interval * DAYS_PER_YEAR) - 3, 1)
    per_mechanism = min(days // shortest + 1 + periods, dates) + cases["given"].max()
    jobs = int(per_mechanism * width)

    def room(kind: np.dtype[np.void], *shape: int) -> Array:
        return np.zeros(shape, kind)

    problem = Problem(
        rules=_rules(plant),
        **vars(tables),
        cracking_base=_cracking_base(_Same(plant.standard)),
        open_days=calendars.open_days,
        day_flags=calendars.day_flags,
        calendar=calendars.intervals,
        jobs=room(records.JOB, int(((per_mechanism + cases["lives"]) * cases["mechanisms"]).sum())),
        current=room(records.CURRENT, 1),
        tried=np.zeros(days, dtype=np.int64),
        dates=room(records.DATE, dates + 2),
        mechanism_dates=room(records.MECHANISM_DATE, dates + 2, width),
        states=room(records.STATE, width),
        **_graph_room(max(width, _USUAL_MECHANISMS), get_ident()),
        buckets=room(records.BUCKET, _BUCKETS),
        memos=room(records.MEMO, _BUCKETS),
        latest=room(records.LATEST, _DEADLINE_PLANS),
        latest_mechanisms=room(records.LATEST_MECHANISM, _DEADLINE_PLANS, width),
        best_jobs=room(records.JOB, dates * width),
        life_jobs=room(records.JOB, (jobs + 1) * (jobs + 2) // 2 * lives),
        life_costs=np.zeros((lives, width)),
    )
    compiled_search()(problem)
    case = np.repeat(np.arange(len(cases)), cases["jobs"])
    return case, problem.jobs[: len(case)]


@lru_cache(maxsize=1)
def _graph_room(mechanisms: int, thread: int) -> dict[str, Array]:
    """Kept between searches, since fresh memory is slow to touch.

    A search releases the GIL, so one in another `thread` must not get the same arrays.
    """
    return {
        "nodes": np.empty((mechanisms, _NODES), records.NODE),
        "edges": np.empty((mechanisms, _EDGES), records.EDGE),
        "partials": np.empty(_PARTIAL_PLANS, records.PARTIAL),
        "partial_mechanisms": np.empty((_PARTIAL_PLANS, mechanisms), records.PARTIAL_MECHANISM),
        "queue": np.empty(_PARTIAL_PLANS, dtype=np.int64),
    }


def first_rows(sorted_keys: Array, count: int) -> tuple[Array, Array]:
    """Where each of the keys from 0 to `count` starts, and how many rows it has."""
    edges = np.searchsorted(sorted_keys, np.arange(count + 1))
    return edges[:-1], np.diff(edges)


def _rules(plant: Plant) -> Array:
    rules, standard, settings = np.zeros(1, records.RULES), plant.standard, plant.settings
    likelihood = standard["likelihood"].values
    limited = settings.planning.max_advance is not None
    for name, value in {
        "first": plant.period[0],
        "stop": plant.period[1] + 1,
        "margin": plant.calendar.margin,
        "advance": plant.calendar.advance if limited else NEVER,
        "width": settings.planning.search_width,
        "restart_ends_credit": not settings.method.count_earlier_inspections,
        "discounting": np.log1p(settings.planning.discount_rate) / DAYS_PER_YEAR,
        "reading_error": settings.method.reading_error,
        "reference_probability": standard.constant("reference_probability"),
        "cracking_cap": standard.constant("cracking_cap"),
        "variances": wall_loss.variances(standard),
        "rate_factors": wall_loss.rate_factors(standard),
        "likelihood": likelihood.ravel(),
        "likelihood_ratio": (likelihood / likelihood[:, :1]).ravel(),
    }.items():
        rules[name] = value
    return rules


@dataclass(frozen=True, eq=False)
class _Same:
    """Lets a cache tell standards apart by the one table that it depends on."""

    standard: Standard

    def __hash__(self) -> int:
        return hash(self.standard["cracking_base"].values.tobytes())

    def __eq__(self, other: object) -> bool:
        return hash(self) == hash(other)


@lru_cache(maxsize=2)
def _cracking_base(own: _Same) -> Array:
    severities = np.array(own.standard["cracking_base"].rows, dtype=float)
    counts = np.indices((records.MOST_COUNTED + 1,) * len(GRADES)).reshape(len(GRADES), -1).T
    return cracking.base_df(severities[:, None], counts, own.standard).astype(float).ravel()
