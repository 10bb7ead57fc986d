"""The tables that the search reads, works in and writes. Days are as in `rbi_sim.days`."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.planning.plant.judging.compliance import DAY_OVER
from rbi_sim.planning.plant.judging.targets import NEVER

Record: TypeAlias = Any

GRADE_COUNT = 4
NO_JOB = GRADE_COUNT  # A move on a date is a grade, or this.
NO_ROW = -1
# A score is a shortfall times this, plus the jobs that bend a rule of the calendar.
SHORTFALL_UNIT = 256
DAY_OVER_SCORE = DAY_OVER * SHORTFALL_UNIT
# What is added to the score of a given job that the calendar's rules do not allow.
FORBIDDEN = 16
UNSOLVED = 2**60
WALL_LOSS, CRACKING = range(2)
# The terms of the total DF that inspection can lower.
THINNING_TERM, EXTERNAL_TERM, CRACKING_TERM = range(3)
# What a day of the calendar is, as bits.
CLOSED, ON_GRID, ACCESS_PAID = 1, 2, 4
# How many inspections of one grade the table of cracking base DFs goes up to.
MOST_COUNTED = 12
# Work may come this many days early to share a visit, unless planning.max_advance is set.
SHARING_DAYS = 366


def _table(integers: str = "", numbers: str = "", **vectors: tuple[type, int]) -> np.dtype[Any]:
    return np.dtype(
        [
            *((name, np.int64) for name in integers.split()),
            *((name, np.float64) for name in numbers.split()),
            *((name, kind, (size,)) for name, (kind, size) in vectors.items()),
        ]
    )


# What all components share. `first` and `stop` bound the plan period, as they do every range here.
RULES = _table(
    "first stop margin advance width restart_ends_credit",
    "discounting reading_error reference_probability cracking_cap",
    variances=(float, 3),
    rate_factors=(float, 3),
    likelihood=(float, 3 * GRADE_COUNT),
    # To that of the first state, so that a long history cannot underflow all three.
    likelihood_ratio=(float, 3 * GRADE_COUNT),
)

# One component to be planned, or one plan to be scored if its jobs are `given`. A `first_` field
# and the count after it give its rows in another table. `calendar` is its row of `open_days`. It is
# `on_grid` if it has too many open days to try each. With `only_if_held`, it gets no plan unless
# inspection alone can hold all that can be held. The search writes the fields after that one:
# `proven` says that no day off the grid is better, and `unavoidable` is the score of the days
# before any work can start.
CASE = _table(
    "first_mechanism mechanisms locations first_life lives first_option options first_given "
    "given calendar day_flags on_grid may_add total_cost limit_advance replace_in_shutdown "
    "only_if_held cut_short proven unavoidable first_job jobs",
    "access replace_price stop_price",
)

# One inspectable mechanism of a case. A price is NaN where the grade is not on offer.
MECHANISM = _table(
    "code kind term restarting_grade first_row",
    "follow_up",
    price=(float, GRADE_COUNT),
    shutdown=(int, GRADE_COUNT),
)

# A run of days in which the simulated component, left uninspected, changes along straight lines.
# `limits` are the highest total DFs of its targets. `supplied` holds the user's own DFs by term,
# and then that of general external corrosion. `loss_per_df` is in money a day.
PERIOD = _table(
    "start stop first_row thin_from thinning_is_local external_is_general next_replacement "
    "ready_with_old_part access_paid",
    "tightest uninspectable uninspectable_slope loss_per_df minimum_on",
    limits=(float, 5),
    supplied=(float, 4),
)

# One mechanism at one location in one period. A `_slope` is the change in a day.
#   damage       loss in mm, or a crack's age in years, since the DF last started again
#   exposure     the same, from an arbitrary origin that no inspection moves
#   origin       the exposure from which the DF would count, after an inspection on that day
#   reading      the expected reading, and `metal` the base metal at the thinnest spot
#   wait         the days for which a liner or coating protects new metal
EXPOSURE = _table(
    "counted inspectable credit_from restarted_on floor_from useful_from next_scheduled due "
    "severity measured",
    "damage damage_slope exposure exposure_slope origin origin_slope reading reading_slope metal "
    "metal_slope thickness load adjustment floor exponent interval reading_cap minimum as_built "
    "new_metal rate onset wait other_rate other_onset other_wait",
    counts=(int, GRADE_COUNT),
    ready=(int, GRADE_COUNT),
    prior=(float, 3),
)

# A life. The search fills in its best plan: the `option` taken, its `score`, `cost` and
# `earliness`, the charge for its `renewals`, and the price of the `replacements` among them.
# `score_to` and `cost_to` are lower bounds for the years before this life, and `least_score` and
# `least_cost` for the years from its start.
LIFE = _table(
    "start option score rules_bent earliness first_job jobs score_to least_score changed_at",
    "cost renewals replacements cost_to least_cost",
)

# An option. It ends on the day `stop`, with a replacement if it has a `next_life`. `price` is that
# of the replacement, and `cost` the charge for all its renewals. `first_chance` says that the
# replacement could not have been done sooner.
OPTION = _table(
    "life next_life first_period periods stop earliness first_chance least_score solved_at",
    "price cost",
)

JOB = _table("day mechanism grade early last_day")


class Credit(NamedTuple):
    """What the planned inspections of one mechanism have earned so far."""

    restarted_on: int
    counted_from: int  # The counts lapse if the simulated credit starts again after this day.
    counts: int  # a byte for each grade
    ready: int  # the first day for the next inspection
    due: int


NO_CREDIT_YET = Credit(-NEVER, -NEVER, 0, -NEVER, -NEVER)
_CREDIT = " ".join(Credit._fields)

# Where the search stands: the case and option in hand, and the best plan so far. `refund` is what
# the plan already spends on replacements, which a finding is not charged for again. While
# `just_in_time` is set, an inspection is tried only on the last date before it is due. A `stamp` is
# raised to empty a hash table without clearing it.
CURRENT = _table(
    "case option start stop first_period last_period first_mechanism mechanisms locations dates "
    "stamp life_stamp jobs best_score best_earliness best_jobs cut_short queued "
    "just_in_time",
    "refund best_cost deadline_cost",
)

# A date, with the days up to the next. `least_score` is the score that no plan can avoid in those
# days. `fixed_loss` is the expected loss from here on that no inspection changes. `taken` counts
# the partial plans that have been extended from this date.
DATE = _table("day period least_score access_paid taken", "discount middle loss_per_df fixed_loss")

# A mechanism on a date. `moves` has a bit for each move that is allowed. `lowest_df` is a DF that
# no plan gets under, and `loss_share` the weight of this DF in the total.
MECHANISM_DATE = _table(
    "moves first_node least_score",
    "lowest_df loss_share least_loss",
)

# A mechanism while it is being evaluated: the credit assumed, and the `df` that follows. If it is
# `at_lowest`, its lowest possible DF is assumed instead. Its graph holds only plans within
# `budget`, and is `pruned` if that left any out. `cost_after` is its share of the cost of the next
# life, and `best_cost` its share of the best plan for this one.
STATE = _table(
    f"{_CREDIT} at_lowest pruned later_is_better",
    "df outlay budget allowance least_cost cost_after best_cost",
)

# A node of a graph: one credit on one date. The `_to` fields are the least of any path that reaches
# it, and `score`, `cost` and `earliness` the least from it to the end. `idle_cost` is a lower bound
# on the cost ahead if nothing more is inspected.
NODE = _table(
    f"{_CREDIT} first_edge edges score_to score earliness", "cost_to survival_to cost idle_cost"
)

# An edge of a graph: one move, and the days up to the next date. `survival` is the chance that the
# inspection finds no faster corrosion. It is `too_soon_to_show` if even twice the expected loss
# would be within reading error.
EDGE = _table(
    "node move score earliness too_soon_to_show", "job_cost cost survival mean_df last_df"
)

# A partial plan for all mechanisms, of which `decided` have made their move on its date.
PARTIAL = _table(
    "parent date decided score earliness bound_score bound_earliness same_bucket", "cost bound_cost"
)
PARTIAL_MECHANISM = _table("node edge", "survival")

# A plan that leaves each inspection to its last possible day. See `deadlines`.
LATEST = _table("day open", "cost")
LATEST_MECHANISM = _table(_CREDIT)

BUCKET = _table("stamp row")

# A cached result. A new one overwrites any other that falls in its bucket.
MEMO = _table("question credit", answer=(float, 3))


class Problem(NamedTuple):
    """Arrays of the records above, and tables by day of the plan period."""

    rules: Array
    cases: Array
    mechanisms: Array
    periods: Array
    exposures: Array
    lives: Array
    options: Array
    given: Array
    cracking_base: Array  # by severity and by the count of each grade, flattened
    # By calendar, need of a shutdown and day: the last open day so far, and the next.
    open_days: Array
    day_flags: Array
    # By day: the first on which another inspection may follow, its month, and each month's start.
    calendar: Array
    jobs: Array
    # Room to work in.
    current: Array
    tried: Array
    dates: Array
    mechanism_dates: Array
    states: Array
    nodes: Array
    edges: Array
    partials: Array
    partial_mechanisms: Array
    queue: Array
    buckets: Array
    memos: Array
    latest: Array
    latest_mechanisms: Array
    best_jobs: Array
    life_jobs: Array
    life_costs: Array


NEXT_INSPECTION, MONTH, MONTH_START = range(3)
LAST_OPEN, NEXT_OPEN = range(2)
