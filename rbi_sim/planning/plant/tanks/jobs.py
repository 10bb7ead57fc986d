"""The next jobs that are worth trying on a tank, given what its plan so far leaves over target."""

from dataclasses import dataclass, replace

import numpy as np

from rbi_sim.arrays import Columns, day_keys, ranges, rows_of, starts_of_groups
from rbi_sim.constants import Array
from rbi_sim.damage.registry import NAMES, NO_MECHANISM
from rbi_sim.damage.standard import GRADES
from rbi_sim.damage.tanks import IS_BOTTOM
from rbi_sim.planning.plant.judging.calendar_rules import calendars_of, ready_days, useful_from
from rbi_sim.planning.plant.judging.compliance import Compliance, Criterion
from rbi_sim.planning.plant.judging.targets import NEVER
from rbi_sim.planning.plant.prices import of_work, prices_on_offer
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.tanks.entry import can_be_patched
from rbi_sim.scenario.plant.columns.history import NO_CREDIT, Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import ComponentSteps, PlanSteps, Steps

THINNING = NAMES.index("thinning")
# Only these grades map a floor well enough to patch it.
PATCH_GRADES = (GRADES.index("A"), GRADES.index("B"))
# The kinds of miss: one for any DF, one for the wall, and one for each mechanism's interval.
DF, WALL, INTERVALS = 0, 1, 2
KINDS = INTERVALS + len(NAMES)


@dataclass(frozen=True)
class NextJobs(Columns):
    """A patch comes with an inspection of `grade` on the same day."""

    case: Array
    day: Array
    action: Array
    mechanism: Array
    grade: Array
    due: Array

    def steps(self, number: Array) -> PlanSteps:
        """Their steps, with each job's `number` for its component."""
        patch = self.action == Action.PATCH
        action = np.where(patch, Action.INSPECT, self.action)
        first = Steps.of(number, self.day, action, mechanism=self.mechanism, grade=self.grade)
        return Steps.join([first, Steps.of(number[patch], self.day[patch], Action.PATCH)])


def next_misses(compliance: Compliance, after: Array) -> tuple[Array, Array, Array]:
    """By case and kind, the first miss that lasts beyond a day: its start, or NEVER; the step
    that it follows; and the last day of any such miss.
    """
    misses, periods = compliance.misses, compliance.periods
    misses = misses[periods.end[misses.period] > after[periods.case[misses.period]]]
    kinds = [misses.criterion == Criterion.WALL, misses.criterion == Criterion.INTERVAL]
    key = periods.case[misses.period] * KINDS + np.select(
        kinds, [WALL, INTERVALS + misses.mechanism], DF
    )
    order = np.lexsort((misses.start, key))
    first = order[starts_of_groups(key[order])]
    start, step, until = np.full((3, compliance.cases * KINDS), [[NEVER], [0], [-NEVER]])
    start[key[first]], step[key[first]] = misses.start[first], periods.step[misses.period[first]]
    np.maximum.at(until, key, periods.end[misses.period] - 1)
    return start.reshape(-1, KINDS), step.reshape(-1, KINDS), until.reshape(-1, KINDS)


def open_days(
    plant: Plant, work: ComponentSteps, due: Array, earliest: Array, restrictions: Restrictions
) -> Array:
    """The last open day that leaves the margin, or else the last in time, or else the first.

    It is NEVER where no day is open.
    """
    calendar, (which, units) = plant.calendar, calendars_of(plant, work.component)
    kind, found = (
        2 * which + (of_work(plant, "shutdown", work) == 1),
        np.empty(len(work), dtype=int),
    )
    for code in np.unique(kind).tolist():
        mask = calendar.open_days(units[code // 2], shutdown=bool(code % 2)) | restrictions.any_day
        if restrictions.closed is not None:
            mask &= ~restrictions.closed
        days, rows = np.concatenate([[-NEVER], calendar.days[mask], [NEVER]]), kind == code
        soonest = np.minimum(earliest[rows], NEVER - 1)
        with_margin, latest = (
            days[np.searchsorted(days, due[rows] - margin, side="right") - 1]
            for margin in (calendar.margin, 0)
        )
        late = days[np.searchsorted(days, soonest)]
        found[rows] = np.select(
            [with_margin >= soonest, latest >= soonest], [with_margin, latest], late
        )
    return found


def next_jobs(
    compliance: Compliance, after: Array, shared: tuple[Array, Array], restrictions: Restrictions
) -> NextJobs:
    """For each case, jobs from the day `after` on.

    `shared` lists, in order of case, the days on which other work has opened the tank anyway.
    """
    history, plant = compliance.history, compliance.history.plant
    start, steps, until = next_misses(compliance, after)
    case, kind = np.nonzero(start < NEVER)
    step, due = steps[case, kind], start[case, kind]
    by_df, thins = start[case, DF] < NEVER, start[case, WALL] < NEVER
    bottom, every = history.configured(step, IS_BOTTOM), np.arange(len(case))

    # Each option is some rows of those misses, an action, and a mechanism and a grade for each.
    options: list[tuple[Array, int, Array, Array]] = []
    looked_for = [np.where(kind >= INTERVALS, kind - INTERVALS, NO_MECHANISM)]
    looked_for += [np.where(kind == DF, t.mechanism, NO_MECHANISM) for t in history.tracks(step)]
    for mechanism in looked_for:
        rows = every[mechanism != NO_MECHANISM]
        prices = prices_on_offer(
            plant, history.components[case[rows]], mechanism[rows], restrictions
        )
        for level in range(len(GRADES)):
            # With no DF to lower, an interval takes the cheapest grade that needs no wait.
            dearer = prices[:, level] > np.fmin.reduce(prices[:, 1:], axis=1)
            own = rows[~np.isnan(prices[:, level]) & (by_df[rows] | ~dearer)]
            options.append((own, Action.INSPECT, mechanism[own], 0 * own + level))
    of_metal = (kind < INTERVALS) | (bottom & (by_df | thins))
    for renewal in (Action.REPLACE, Action.RECOAT, Action.REPAIR) if restrictions.renewals else ():
        priced = ~np.isnan(plant.work("cost", renewal.name.lower(), history.components[case]))
        own = every[of_metal & priced & (~bottom | (renewal == Action.REPLACE))]
        options.append((own, renewal, 0 * own + NO_MECHANISM, 0 * own + NO_CREDIT))
    rows = every[can_be_patched(plant)[history.components[case]] & restrictions.renewals]
    components = history.components[case[rows]]
    prices = prices_on_offer(plant, components, 0 * rows + THINNING, restrictions)
    for level in PATCH_GRADES:
        own = rows[~np.isnan(prices[:, level])]
        options.append((own, Action.PATCH, 0 * own + THINNING, 0 * own + level))

    miss, mechanism, grade = (np.concatenate([o[n] for o in options]) for n in (0, 2, 3))
    action = np.concatenate([0 * option[0] + option[1] for option in options])
    jobs = NextJobs(case[miss], due[miss], action, mechanism, grade, due[miss])
    earliest = np.maximum(after[jobs.case], _ready(compliance, jobs, step[miss], kind[miss] == DF))
    asked = Steps.of(history.components[jobs.case], 0, action, mechanism=mechanism, grade=grade)
    looks = replace(asked, action=np.where(action == Action.PATCH, Action.INSPECT, action))
    # A patch and its inspection take the rarer of their two calendars.
    asked = Steps.join([looks, asked])[
        np.arange(len(miss)) + len(miss) * (of_work(plant, "shutdown", asked) == 1)
    ]
    dated = [replace(jobs, day=open_days(plant, asked, jobs.due, earliest, restrictions))]
    job, row = rows_of(shared[0], jobs.case)
    day = shared[1][row]
    in_time = (day < dated[0].day[job]) & (day >= jobs.due[job] - plant.calendar.advance)
    usable = in_time & (
        open_days(plant, asked[job], day, np.maximum(day, earliest[job]), restrictions) == day
    )
    dated.append(replace(jobs[job[usable]], day=day[usable]))
    last_miss = until[case[miss], kind[miss]]
    found = NextJobs.join(dated)
    found = found[found.day <= np.append(last_miss, last_miss[job[usable]])]
    keys = np.column_stack(
        [day_keys(found.case, found.day), found.action, found.mechanism, found.grade]
    )
    return found[np.unique(keys, axis=0, return_index=True)[1]]


def _ready(compliance: Compliance, jobs: NextJobs, step: Array, for_a_df: Array) -> Array:
    """The first day that `min_interval` and the metal's age allow."""
    history = compliance.history
    day = history.plant.calendar.next_inspection(history.new_on[step])
    rows = np.flatnonzero(jobs.mechanism != NO_MECHANISM)
    ready = ready_days(history, compliance.limits, step[rows], jobs.mechanism[rows])[0]
    useful = useful_from(history, step[rows], jobs.mechanism[rows])
    day[rows] = np.maximum(
        ready[np.arange(len(rows)), jobs.grade[rows]], np.where(for_a_df[rows], useful, -NEVER)
    )
    return day


def beaten(group: Array, figures: Array) -> Array:
    """The rows that another of their group, which rises, equals or beats in every figure.

    Less is better. Of rows that are equal, the first stands.
    """
    row, other = ranges(*(np.searchsorted(group, group, side) for side in ("left", "right")))
    no_worse, better = np.ones(len(row), dtype=bool), other < row
    for column in figures.T[np.ptp(figures, axis=0) > 0] if len(group) else ():
        no_worse &= column[other] <= column[row]
        better |= column[other] < column[row]
    return np.asarray(np.bincount(row[no_worse & better], minlength=len(group)) > 0)
