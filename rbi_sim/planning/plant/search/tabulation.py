"""Simulated histories as the tables that the kernel reads.

Between its steps and the ends of its liners, coatings and cladding, a history changes along
straight lines. Each line is read off the simulator at both ends, so the kernel needs none of its
rules for walls.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rbi_sim.arrays import day_keys, ranges, rank_in_group, rows_of
from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.damage.mechanism import Group
from rbi_sim.damage.registry import NAMES, NO_MECHANISM, WALL_LOSS
from rbi_sim.damage.total import group_df
from rbi_sim.planning.plant.judging.calendar_rules import ready_days, useful_from
from rbi_sim.planning.plant.judging.compliance import too_thin_from
from rbi_sim.planning.plant.judging.due_intervals import code_mechanisms, due_of
from rbi_sim.planning.plant.judging.targets import NEVER, Limits
from rbi_sim.planning.plant.search.kernel.records import EXPOSURE, PERIOD
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.steps import Origin
from rbi_sim.simulation.plant.code_dates import EXTERNAL_CORROSION
from rbi_sim.simulation.plant.history import History, Periods
from rbi_sim.simulation.plant.wall_state import SIDES

WALL_CODES = [NAMES.index(mechanism.name) for mechanism in WALL_LOSS]
# A DF that ages whatever is inspected is taken as straight for this many days at a time.
_AGEING_DAYS = 61


@dataclass(frozen=True)
class Tabulated:
    """`case` and `step` say which state each of `periods` is of."""

    case: Array
    step: Array
    periods: Array
    exposures: Array


def periods_from(history: History, since: Array) -> Periods:
    whole = history.periods()
    start = np.maximum(whole.start, since[whole.case])
    kept = start < whole.end
    return Periods(whole.case[kept], whole.step[kept], start[kept], whole.end[kept])


def mechanisms_of(history: History, limits: Limits, periods: Periods) -> tuple[Array, Array]:
    """In order, each case and mechanism that could be inspected in some of the periods."""
    found = [track.mechanism for track in history.tracks(periods.step)]
    codes = np.concatenate([*found, *code_mechanisms(history, periods.step, limits)])
    case = np.tile(periods.case, len(found) + 2)
    pairs = np.unique((case * len(NAMES) + codes)[codes != NO_MECHANISM])
    return pairs // len(NAMES), pairs % len(NAMES)


def tabulate(
    history: History,
    limits: Limits,
    whole: Periods,
    case: Array,
    mechanism: Array,
    locations: Array,
) -> Tabulated:
    """The last three list, in order, the mechanisms that each case of `whole` has rows for."""
    straight = _straight_parts(history, whole)
    pair, location = ranges(0 * case, np.where(np.isin(mechanism, WALL_CODES), locations, 1))
    period, row = rows_of(case[pair], straight.case)
    periods = _period_table(history, limits, straight)
    periods["first_row"] = np.searchsorted(period, np.arange(len(periods)))
    exposures = _Exposures(history, limits, straight, period, mechanism[pair[row]], location[row])
    return Tabulated(straight.case, straight.step, periods, exposures.table)


def _uninspectable_df(history: History, step: Array, day: Array) -> Array:
    dfs = history.with_supplied(history.uninspectable_dfs(step, day), step)
    groups = (Group.HTHA, Group.BRITTLE, Group.FATIGUE)
    return np.asarray(np.zeros(len(step)) + sum(group_df(dfs, group) for group in groups))


def _straight_parts(history: History, whole: Periods) -> Periods:
    view, every = history.at_locations(whole.step), np.arange(len(whole.step))
    bends = [(every, whole.start)]
    for side in SIDES:
        with np.errstate(divide="ignore", invalid="ignore"):
            lasts = view.field(side, "cladding") / view.field(side, "cladding_rate") * DAYS_PER_YEAR
        bends += [
            (view.state, view.field(side, name)) for name in ("onset", "df_onset", "liner_ends")
        ]
        bends.append((view.state, view.field(side, "day") + lasts))
    bends += [
        (every, c.onset[history.span[name][whole.step]]) for name, c in history.cracks.items()
    ]
    at_ends = [_uninspectable_df(history, whole.step, day) for day in (whole.start, whole.end - 1)]
    row, part = ranges(
        0 * every, (whole.end - whole.start) // _AGEING_DAYS * np.not_equal(*at_ends)
    )
    bends.append((row, whole.start[row] + (part + 1) * _AGEING_DAYS))

    row, day = (np.concatenate(values) for values in zip(*bends, strict=True))
    inside = (np.ceil(day) >= whole.start[row]) & (np.ceil(day) < whole.end[row])
    row, day = row[inside], np.ceil(day[inside]).astype(int)
    order = np.unique(day_keys(row, day), return_index=True)[1]
    row, day = row[order], day[order]
    end = np.where(np.append(row[1:] == row[:-1], False), np.roll(day, -1), whole.end[row])
    return Periods(whole.case[row], whole.step[row], day, end)


def _period_table(history: History, limits: Limits, periods: Periods) -> Array:
    plant, steps, step, start = history.plant, history.steps, periods.step, periods.start
    table, config = np.zeros(len(step), PERIOD), history.config[step]
    table["start"], table["stop"] = start, periods.end
    table["tightest"], table["limits"] = limits.df[config], limits.dfs[config]
    thin_from = too_thin_from(history, periods, limits)
    table["thin_from"] = np.where(thin_from < periods.end, thin_from, NEVER)
    life = np.nan_to_num(history.remaining_life(step, start), nan=np.inf, posinf=np.inf)
    table["minimum_on"] = start + life * DAYS_PER_YEAR
    loss = history.pof(step, history.configured(step, "cof_financial"))
    table["loss_per_df"] = np.nan_to_num(loss) / DAYS_PER_YEAR

    table["thinning_is_local"], atmospheric_is_local = history.locality(step)
    table["external_is_general"] = np.where(atmospheric_is_local, NO_MECHANISM, EXTERNAL_CORROSION)
    supplied = history.with_supplied({}, step)
    for term, group in enumerate((Group.THINNING, Group.EXTERNAL, Group.CRACKING)):
        table["supplied"][:, term] = group_df(supplied, group)
    table["supplied"][:, -1] = supplied.get("external_corrosion", 0.0) * ~atmospheric_is_local
    first, last = (_uninspectable_df(history, step, day) for day in (start, periods.end - 1))
    table["uninspectable"] = first
    table["uninspectable_slope"] = (last - first) / np.maximum(periods.end - 1 - start, 1)

    replaced = steps.action == Action.REPLACE
    table["next_replacement"] = np.minimum(history.next_day_of(replaced)[step], NEVER)
    replaced_on = history.last_day_of(replaced)[step]
    after = plant.calendar.next_inspection(np.fmax(replaced_on, 0))
    table["ready_with_old_part"] = np.where(np.isinf(replaced_on), -NEVER, after)
    visit = (steps.origin != Origin.COMPONENTS) & (steps.action != Action.SERVICE_CHANGE)
    table["access_paid"] = history.last_day_of(visit)[step] == start
    return table


class _Exposures:
    """Fills a row for each period, mechanism and location."""

    def __init__(
        self,
        history: History,
        limits: Limits,
        periods: Periods,
        period: Array,
        mechanism: Array,
        location: Array,
    ) -> None:
        self.history, self.limits, self.mechanism, self.location = (
            history,
            limits,
            mechanism,
            location,
        )
        self.step, self.start, self.end = (
            values[period] for values in (periods.step, periods.start, periods.end)
        )
        self.table = table = np.zeros(len(period), EXPOSURE)
        self.growth = np.zeros(len(period))  # of `exposure`, up to the next period
        table["credit_from"] = NEVER
        for side in SIDES:
            self._walls(side)
        for name in history.cracks:
            self._cracks(name)
        self._calendar()
        for name, values in history.plant.damage.supplied.items():
            silenced = (mechanism == NAMES.index(name)) & ~np.isnan(
                values[history.config[self.step]]
            )
            table["counted"][silenced] = table["inspectable"][silenced] = 0

        # Each period's exposure goes on from that of the same row of the period before.
        rank, width = rank_in_group(periods.case)[period], np.bincount(period)[period]
        so_far = np.zeros(len(period))
        for turn in range(1, rank.max(initial=0) + 1):
            rows = np.flatnonzero(rank == turn)
            so_far[rows] = (so_far + self.growth)[rows - width[rows]]
        table["exposure"] = so_far
        table["origin"] += so_far

    def _line(self, name: str, rows: Array, value: Callable[[Array], Array]) -> None:
        start, last = self.start[rows], self.end[rows] - 1
        first = self.table[name][rows] = value(start)
        self.table[f"{name}_slope"][rows] = (value(last) - first) / np.maximum(last - start, 1)

    def _clock(
        self, rows: Array, so_far: Callable[[Array], Array], ahead: Callable[[Array], Array]
    ) -> None:
        """`ahead` is the further exposure that the DF would leave out after an inspection."""
        at_start = so_far(self.start[rows])
        self._line("exposure", rows, lambda day: so_far(day) - at_start)
        self._line("origin", rows, lambda day: so_far(day) - at_start + ahead(day))
        self.growth[rows] = so_far(self.end[rows]) - at_start

    def _walls(self, side: int) -> None:
        history, table, wall = self.history, self.table, self.history.walls[side]
        rows = np.flatnonzero(wall.mechanism[history.wall_span[side][self.step]] == self.mechanism)
        if not len(rows):
            return
        view = history.at_locations(self.step[rows], self.location[rows])
        span, other, walls = view.spans[side], 1 - side, history.plant.damage.walls
        own = wall[span]

        def spared_by_liner(day: Array) -> Array:
            """Equation 2.12 takes a liner's age when the wall was last read."""
            until = day + np.maximum(own.liner_ends - day, 0) * own.liner_credit
            days = np.maximum(until - np.maximum(own.onset, day), 0)
            return np.asarray(own.rate * days / DAYS_PER_YEAR)

        def thinnest(day: Array) -> Array:
            metal = view.metal(side, day)
            return np.where(own.local, metal, np.fmin(metal, view.metal(other, day)))

        self._line("damage", rows, lambda day: wall.loss_on(span, day))
        self._line("reading", rows, lambda day: view.expected_reading(side, day))
        self._line("metal", rows, thinnest)
        self._clock(rows, lambda day: wall.further_loss(span, day), spared_by_liner)
        shared = ~(own.local & view.field(other, "local"))
        config = history.config[self.step[rows]]
        cladding = np.nan_to_num(history.plant.configs["cladding_thickness"][config])
        for name, values in {
            "counted": 1,
            "inspectable": 1,
            "measured": own.multiple != 1,
            "credit_from": own.credit_from,
            "restarted_on": own.known_on,
            "counts": own.counts,
            "prior": own.prior,
            "thickness": own.thickness,
            "load": own.strength_ratio * own.thickness,
            "adjustment": own.adjustment,
            "floor": own.floor,
            "minimum": self.limits.with_every_minimum(history.plant).least_wall[view.wall],
            "as_built": walls.thickness[view.wall],
            "new_metal": walls.thickness[view.wall] - cladding,
            "rate": own.rate / DAYS_PER_YEAR,
            "onset": own.onset,
            "wait": self._protected_days(own.mechanism, config),
            "other_rate": view.field(other, "rate") * shared / DAYS_PER_YEAR,
            "other_onset": view.field(other, "onset"),
            "other_wait": self._protected_days(view.field(other, "mechanism"), config),
        }.items():
            table[name][rows] = values

    def _protected_days(self, mechanism: Array, config: Array) -> Array:
        """How long the cladding, liner or coating of a new part keeps a mechanism off."""
        years = np.zeros(len(config))
        for name, wall in self.history.plant.damage.wall_loss.items():
            own = config[rows := mechanism == NAMES.index(name)]
            with np.errstate(divide="ignore", invalid="ignore"):
                clad = wall.cladding[own] / np.nan_to_num(wall.cladding_rate[own])
            years[rows] = np.fmax(clad, wall.barrier_life[own] * wall.barrier_credit[own])
        return np.nan_to_num(years, posinf=np.inf) * DAYS_PER_YEAR

    def _cracks(self, name: str) -> None:
        history, curves = self.history, self.history.cracks[name]
        rows = np.flatnonzero(self.mechanism == NAMES.index(name))
        step = self.step[rows]
        span = history.span[name][step]
        own = curves[span]
        self._line("damage", rows, lambda day: curves.exposure_on(span, day) - own.cleared)
        self._clock(rows, lambda day: curves.exposure_on(span, day), np.zeros_like)
        # An inspection earns nothing while cracks are unrepaired, nor on the day of their repair.
        was_cracked = np.append(False, curves.unrepaired[history.span[name][:-2]] > 0)
        repaired_on = history.last_day_of(was_cracked & (history.steps.action != Action.START))[
            step
        ]
        severities = np.array(history.plant.standard["cracking_base"].rows, dtype=float)
        for field, values in {
            "counted": own.active,
            "inspectable": own.unrepaired == 0,
            "credit_from": np.where(
                own.unrepaired > 0, NEVER, np.fmax(own.credit_from, repaired_on + 1)
            ),
            "restarted_on": history.new_on[step] - 1,
            "counts": own.counts,
            "severity": np.searchsorted(severities, own.severity),
            "adjustment": own.monitoring,
            "exponent": own.exponent,
            "floor": own.floor,
            "floor_from": own.floor_from,
        }.items():
            self.table[field][rows] = values

    def _calendar(self) -> None:
        history, limits, table = self.history, self.limits, self.table
        rows = np.flatnonzero(self.location == 0)
        step, mechanism, plant = self.step[rows], self.mechanism[rows], history.plant
        table["ready"][rows], table["next_scheduled"][rows] = ready_days(
            history, limits, step, mechanism
        )
        useful = useful_from(history, step, mechanism)
        table["useful_from"][rows] = np.where(table["inspectable"][rows], useful, NEVER)
        table["due"][rows] = due_of(history, step, mechanism, limits)
        config, (read, outside) = history.config[step], code_mechanisms(history, step, limits)
        caps = [cap[plant.configs.component[config]] for cap in plant.code_caps]
        assessed = ~np.isnan(history.of_mechanism(step, mechanism, "onset", np.nan))
        table["reading_cap"][rows] = np.where(mechanism == read, caps[0], np.nan)
        table["interval"][rows] = np.fmin(
            np.where(assessed, limits.interval[config], np.nan),
            np.where(mechanism == outside, caps[1], np.nan),
        )
