"""Some cases on their way through the search: their schedules, then their best plans."""

from collections.abc import Mapping, Sequence

import numpy as np

from rbi_sim.arrays import day_keys, ranges, rows_of, starts_of_groups
from rbi_sim.constants import Array
from rbi_sim.planning.choice.jobs import discount
from rbi_sim.planning.plant.judging.targets import NEVER, Limits
from rbi_sim.planning.plant.prices import lacks_for_total_cost, of_work, prices_on_offer
from rbi_sim.planning.plant.proposals import Proposals, Shortcut
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.search.calendars import SearchCalendars
from rbi_sim.planning.plant.search.kernel import records
from rbi_sim.planning.plant.search.kernel.records import LAST_OPEN, NO_ROW, SHORTFALL_UNIT
from rbi_sim.planning.plant.search.problems import Tables, first_rows, mechanism_table, solve
from rbi_sim.planning.plant.search.renewals import RenewalSchedule, share_of_life_left, work_in
from rbi_sim.planning.plant.search.tabulation import (
    WALL_CODES,
    Tabulated,
    mechanisms_of,
    periods_from,
    tabulate,
)
from rbi_sim.planning.plant.spending import Access, stop_prices
from rbi_sim.scenario.plant.columns.history import Action, Finding
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import (
    PlanSteps,
    Steps,
    renumbered,
    work_of,
)
from rbi_sim.simulation.plant.engine import replay
from rbi_sim.simulation.plant.history import History, Periods

# What these do depends on the inspections before them, in ways that the kernel does not follow.
_INEXACT_WORK = (Action.SERVICE_CHANGE, Action.REINSULATE, Action.RELINE, Action.REPLACE_LOCATION)


def weighs_findings(plant: Plant, restrictions: Restrictions) -> Array:
    """By component, whether its objective is `total_cost`."""
    if (restrictions.objective or plant.settings.planning.objective) != "total_cost":
        return np.zeros(len(plant), dtype=bool)
    return np.asarray(~np.any(list(lacks_for_total_cost(plant).values()), axis=0))


class Batch:
    """Some cases that are searched together.

    `owner` lists cases of the history, and may repeat them. Within this class, `case` is a position
    in `owner`, and each has one plan.
    """

    # The `row` of a planned inspection that comes more than max_advance before any need.
    TOO_EARLY = -2

    def __init__(
        self, history: History, owner: Array, limits: Limits, restrictions: Restrictions
    ) -> None:
        self.history, self.owner, self.limits = history, owner, limits
        self.plant, self.restrictions = history.plant, restrictions
        plant, self.components = history.plant, history.components[owner]
        since = np.full(len(history.components), plant.period[0])
        if restrictions.not_before is not None:
            since = np.maximum(since, restrictions.not_before)
        whole = periods_from(history, since)
        case, rows = rows_of(whole.case, owner)
        self.periods = Periods(case, whole.step[rows], whole.start[rows], whole.end[rows])
        self.start = self.periods.start[starts_of_groups(case)]
        # The kernel takes each date a mechanism at a time, so every case needs one.
        case, code = mechanisms_of(history, limits, self.periods)
        with_none = np.setdiff1d(np.arange(len(owner)), case)
        at = np.searchsorted(case, with_none)
        self.mechanisms = np.insert(case, at, with_none), np.insert(code, at, WALL_CODES[0])

        access = Access.of(plant)
        self.access = access.price[self.components]
        self.stop_price = plant.work("cost", "unplanned_shutdown", self.components)
        booked = access.booked_days()
        paid = [
            sorted({*booked.get(equipment, ()), *restrictions.paid_visits.get(case, ())})
            if price
            else []
            for case, equipment, price in zip(
                owner.tolist(), access.equipment[self.components].tolist(), self.access, strict=True
            )
        ]
        self.calendars = SearchCalendars(plant, self.components, restrictions, paid)
        self.schedules: list[RenewalSchedule] = []
        self.unavoidable = 0 * owner  # the shortfall before any work can start, once solved
        self._parts: list[tuple[Tabulated, Array]] = []

    def simulate(self, schedules: Sequence[RenewalSchedule]) -> tuple[History, Tabulated, Array]:
        """Add some schedules. Returns their history, their tables, and the first day of each."""
        case = np.array([schedule.case for schedule in schedules])
        start = np.maximum(self.start[case], [schedule.replaced_on for schedule in schedules])
        if len(work := work_in(schedules)):
            history = replay(self.history, self.owner[case], work)
            periods = periods_from(history, start)
        else:
            history, (schedule, rows) = self.history, rows_of(self.periods.case, case)
            own = self.periods
            periods = Periods(schedule, own.step[rows], own.start[rows], own.end[rows])
        schedule, rows = rows_of(self.mechanisms[0], case)
        locations = self.plant.locations.count[self.components[case[schedule]]]
        tabulated = tabulate(
            history, self.limits, periods, schedule, self.mechanisms[1][rows], locations
        )
        self.schedules += schedules
        self._parts.append((tabulated, history.new_on[tabulated.step]))
        return history, tabulated, start

    def solved_with_no_renewals(self) -> Proposals:
        """Where renewals are to be tried next, a case that would fall short is left UNSOLVED."""
        schedules = [RenewalSchedule(case) for case in range(len(self.owner))]
        self.simulate(schedules)
        replaceable = ~np.isnan(self.plant.work("cost", "replace", self.components))
        only_if_held = replaceable & self.restrictions.renewals
        return self.solved({schedule: [NEVER] for schedule in schedules}, only_if_held=only_if_held)

    def solved(
        self,
        ends: Mapping[RenewalSchedule, Sequence[int]],
        given: PlanSteps | None = None,
        *,
        may_add: bool = True,
        only_if_held: Array | bool = False,
    ) -> Proposals:
        """`ends` has the days on which each schedule may be replaced, and NEVER if it need not be.

        The `given` inspections are in order, and are all in the plans.
        """
        given = Steps.none() if given is None else given
        periods, exposures, schedule_of_period, new_on = self._joined()
        number = {schedule: row for row, schedule in enumerate(self.schedules)}
        listed = sorted(ends)
        schedule = np.repeat(
            [number[each] for each in listed], [len(ends[each]) for each in listed]
        )
        # The options of a schedule go from the plan date backwards.
        end = np.array([day for each in listed for day in reversed(ends[each])])
        case, replaced_on = np.array([each[:2] for each in self.schedules])[schedule].T

        life_keys, life = np.unique(
            day_keys(case, np.maximum(replaced_on, -1)), return_inverse=True
        )
        example = np.searchsorted(life, np.arange(len(life_keys)))
        lives = np.zeros(len(life_keys), records.LIFE)
        lives["start"] = np.maximum(self.start[case], replaced_on)[example]
        options = np.zeros(len(schedule), records.OPTION)
        options["life"], options["stop"] = life, np.minimum(end, self.plant.period[1] + 1)
        options["next_life"] = np.where(
            end < NEVER, np.searchsorted(life_keys, day_keys(case, end)), NO_ROW
        )
        options["first_period"], options["periods"] = (
            values[schedule] for values in first_rows(schedule_of_period, len(self.schedules))
        )
        last = (
            np.searchsorted(day_keys(schedule_of_period, periods["start"]), day_keys(schedule, end))
            - 1
        )
        last = np.maximum(last, options["first_period"])
        replacements = Steps.of(np.arange(len(schedule)), end, Action.REPLACE)[end < NEVER]
        inside = work_of(
            work_in([each._replace(replaced_on=-NEVER) for each in self.schedules]), schedule
        )
        renewals = Steps.join([inside, replacements])
        metal_charge = self._price(
            options, case, renewals, periods[last], new_on[last], lives["start"][life]
        )

        cases, mechanisms = self._cases(given, may_add=may_add)
        cases["only_if_held"] = only_if_held
        cases["first_life"], cases["lives"] = first_rows(case[example], len(cases))
        cases["first_option"], cases["options"] = first_rows(case, len(cases))
        jobs = np.zeros(len(given), records.JOB)
        jobs["day"], jobs["mechanism"], jobs["grade"] = given.day, given.mechanism, given.grade
        tables = Tables(cases, mechanisms, periods, exposures, lives, options, jobs)
        planned, jobs = solve(self.plant, self.calendars, tables)

        self.unavoidable = cases["unavoidable"] // SHORTFALL_UNIT
        chosen, life = [], cases["first_life"]
        assert (cases["only_if_held"] | (lives["option"][life] != NO_ROW)).all()
        while len(life):
            chosen.append(lives["option"][life][lives["option"][life] != NO_ROW])
            life = options["next_life"][chosen[-1]]
            life = life[life != NO_ROW]
        taken = np.concatenate(chosen)
        renewed = work_of(renewals, taken)
        inspections = Steps.of(
            planned,
            jobs["day"],
            Action.INSPECT,
            mechanism=jobs["mechanism"],
            grade=jobs["grade"],
            row=np.where(jobs["early"], self.TOO_EARLY, NO_ROW),
        )
        work = Steps.join([renumbered(renewed, case[taken][renewed.plan]), inspections]).in_order()
        best, (access, stop) = lives[cases["first_life"]], self._charges(work, work.plan)
        return Proposals(
            work,
            self.owner,
            best["score"] // SHORTFALL_UNIT,
            best["rules_bent"],
            best["cost"] - np.bincount(work.plan, access + stop, len(cases)),
            best["earliness"],
            np.bincount(case[taken], metal_charge[taken], len(cases)),
            np.bincount(planned, jobs["early"], len(cases)).astype(int),
            self._shortcuts(cases, periods, schedule_of_period),
        )

    def _joined(self) -> tuple[Array, Array, Array, Array]:
        """The periods and exposures of all schedules; and for each period its schedule, and the day
        on which its metal was new.
        """
        periods, schedules, rows, seen = [], [], 0, 0
        for tabulated, _ in self._parts:
            periods.append(tabulated.periods.copy())
            periods[-1]["first_row"] += rows
            schedules.append(tabulated.case + seen)
            rows, seen = rows + len(tabulated.exposures), schedules[-1][-1] + 1
        exposures = np.concatenate([tabulated.exposures for tabulated, _ in self._parts])
        new_on = np.concatenate([days for _, days in self._parts])
        return np.concatenate(periods), exposures, np.concatenate(schedules), new_on

    def _charges(self, work: PlanSteps, case: Array) -> tuple[Array, Array]:
        """The discounted access and shutdown that each step pays. One step pays for a whole day."""
        plant, first = self.plant, self.plant.period[0]
        day_flags = self.calendars.day_flags[self.calendars.row[case], work.day - first]
        access = self.access[case] * (day_flags & records.ACCESS_PAID == 0)
        stop = np.nan_to_num(stop_prices(plant, renumbered(work, self.components[case])))
        for row in np.flatnonzero(stop).tolist() if self.restrictions.paid_stops else ():
            stop[row] *= work.day[row] not in self.restrictions.paid_stops.get(
                self.owner[case[row]], ()
            )
        pays = np.zeros(len(work), dtype=bool)
        order = np.lexsort((-stop, day_keys(work.plan, work.day)))
        pays[order[starts_of_groups(day_keys(work.plan, work.day)[order])]] = True
        factor = pays * discount(plant.settings, work.day)
        return access * factor, stop * factor

    def _price(
        self,
        options: Array,
        case: Array,
        renewals: PlanSteps,
        last: Array,
        new_on: Array,
        start: Array,
    ) -> Array:
        """Fill in what the renewals of each option cost. Returns the charge for unused wall life.

        `last` is each option's last period, and `new_on` the day on which its metal was new.
        """
        plant, option, count = self.plant, renewals.plan, len(options)
        own = renumbered(renewals, self.components[case[option]])
        price = np.nan_to_num(of_work(plant, "cost", own)) * discount(plant.settings, own.day)
        access, stop = self._charges(renewals, case[option])
        # A recoat on the day of the replacement that began this life shares its visit.
        access *= (own.day > start[option]) | (start[option] == self.start[case[option]])
        replaced = renewals.action == Action.REPLACE
        left = share_of_life_left(last["minimum_on"], new_on, options["stop"])
        metal_charge = np.bincount(option, price * replaced, count) * left + 0.0
        options["price"] = np.bincount(option, (price + stop) * replaced, count)
        options["earliness"] = np.bincount(option, plant.period[1] + 1 - own.day, count)

        day, rows = own.day[replaced], option[replaced]
        shutdown = (of_work(plant, "shutdown", own[replaced]) == 1).astype(int)
        table = self.calendars.open_days[:, :, LAST_OPEN]
        eve = np.maximum(day - 1 - plant.period[0], 0)
        before = table[self.calendars.calendar[case[rows]], shutdown, eve]
        options["first_chance"][rows] = (before < start[rows]) | (day == plant.period[0])
        thin_on = self._thin_on(options, rows)
        late = (day <= thin_on) & (thin_on < day + plant.calendar.margin)
        # A replacement that leaves no margin is charged double. It then moves earlier, unless that
        # would make a further replacement necessary.
        metal_charge[rows] += price[replaced] * (late & (options["first_chance"][rows] == 0))
        options["cost"] = np.bincount(option, price + access + stop, count) + metal_charge
        return np.asarray(metal_charge)

    def _thin_on(self, options: Array, rows: Array) -> Array:
        """The first day on which the wall of some options would be too thin, or NEVER."""
        thin = np.concatenate([tabulated.periods["thin_from"] for tabulated, _ in self._parts])
        first = options["first_period"][rows]
        row, period = ranges(first, first + options["periods"][rows])
        found = np.full(len(rows), NEVER)
        np.minimum.at(found, row, thin[period])
        return found

    def _cases(self, given: PlanSteps, *, may_add: bool) -> tuple[Array, Array]:
        plant, components, (case, code) = self.plant, self.components, self.mechanisms
        prices = prices_on_offer(plant, components[case], code, self.restrictions)
        mechanisms = mechanism_table(plant, components[case], code, prices)
        cases, locations = (
            np.zeros(len(components), records.CASE),
            plant.locations.count[components],
        )
        cases["first_mechanism"], cases["mechanisms"] = first_rows(case, len(cases))
        rows = np.where(np.isin(code, WALL_CODES), locations[case], 1)
        before = np.cumsum(rows) - rows
        mechanisms["first_row"] = before - before[cases["first_mechanism"][case]]
        cases["first_given"], cases["given"] = first_rows(given.plan, len(cases))
        total_cost = weighs_findings(plant, self.restrictions)[components]
        replacement = Steps.of(components, 0, Action.REPLACE)
        for name, values in {
            "locations": locations,
            "calendar": self.calendars.calendar,
            "day_flags": self.calendars.row,
            "on_grid": self.calendars.on_grid,
            "may_add": may_add,
            "total_cost": total_cost,
            "limit_advance": (~total_cost | self.restrictions.every_job_in_time)
            & (plant.settings.planning.max_advance is not None),
            "replace_in_shutdown": of_work(plant, "shutdown", replacement) == 1,
            "access": self.access,
            "replace_price": of_work(plant, "cost", replacement),
            "stop_price": self.stop_price,
        }.items():
            cases[name] = values
        return cases, mechanisms

    def _shortcuts(self, cases: Array, periods: Array, schedule_of_period: Array) -> Array:
        steps, (first, last) = self.history.steps, self.plant.period
        news = ~np.isnan(steps.reading) | (steps.finding != Finding.NONE)
        coming = (steps.day > first) & (steps.day <= last) & (steps.action != Action.FOLLOW_UP)
        inexact = np.isin(
            self.owner, steps.case[coming & (news | np.isin(steps.action, _INEXACT_WORK))]
        )
        case = np.array([schedule.case for schedule in self.schedules])[schedule_of_period]
        ageing = np.bincount(case, periods["uninspectable_slope"] != 0, len(cases)) > 0
        inexact |= ageing & (cases["jobs"] > 0)
        return np.asarray(
            Shortcut.CUT_SHORT.value * (cases["cut_short"] > 0)
            + Shortcut.DATE_GRID.value * ((cases["on_grid"] > 0) & (cases["proven"] == 0))
            + Shortcut.APPROXIMATE.value * inexact
        )
