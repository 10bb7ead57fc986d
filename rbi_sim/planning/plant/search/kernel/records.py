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

# One plan to be found, or to be scored if its jobs are `given`. Its `calendar` is a row of the open
# days, and its `day_flags` a row of the day marks. One that `only_if_held` gets no plan unless it can
# hold all that its mechanisms could at their lowest. The search writes the fields after that one.
# `unavoidable` is the score of the days before any work can start.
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

# The time from today or from a replacement on. `option` and what follows describe its best plan:
# its score without its `rules_bent`, its cost and earliness, what its `renewals` are charged, and the
# price of the `replacements` among them.
LIFE = _table(
    "start option score rules_bent earliness first_job jobs score_to least_score changed_at",
    "cost renewals replacements cost_to least_cost",
)

# One way to live a life: with some recoats and repairs, until a replacement or the plan date.
# `price` is that of the replacement itself, and `cost` all that the renewals are charged.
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

# The life being searched. `refund` is what the plan spends on replacements after it. While it
# is `just_in_time`, a job is tried only on its last date.
CURRENT = _table(
    "case option start stop first_period last_period first_mechanism mechanisms locations dates "
    "stamp life_stamp jobs best_score best_earliness best_jobs cut_short queued "
    "just_in_time",
    "refund best_cost deadline_cost",
)

# A date of that life, with the days up to the next. `least_score` is what no plan can avoid in
# them, and `fixed_loss` the loss from here on that no mechanism's graph counts.
DATE = _table("day period least_score access_paid taken", "discount middle loss_per_df fixed_loss")

# A mechanism on a date. `moves` has a bit for each that is open. `loss_share` is its part in the
# total DF.
MECHANISM_DATE = _table(
    "moves first_node least_score",
    "lowest_df loss_share least_loss",
)

# The credit under which a mechanism is being judged, and what is known of its graph.
# `cost_after` is its part in the cost of the next life, and `best_cost` its part in this one's.
STATE = _table(
    f"{_CREDIT} at_lowest pruned later_is_better",
    "df outlay budget allowance least_cost cost_after best_cost",
)

# A credit on a date. The `_to` fields bound the way to it, and the others the way on.
# `idle_cost` is at most what lies ahead if there is no further job.
NODE = _table(
    f"{_CREDIT} first_edge edges score_to score earliness", "cost_to survival_to cost idle_cost"
)

# A move, and the days that follow it. `survival` is the chance that it finds nothing.
EDGE = _table(
    "node move score earliness too_soon_to_show", "job_cost cost survival mean_df last_df"
)

# A partial plan for all mechanisms, of which `decided` have made their move on its date.
PARTIAL = _table(
    "parent date decided score earliness bound_score bound_earliness same_bucket", "cost bound_cost"
)
PARTIAL_MECHANISM = _table("node edge", "survival")

# A plan whose every job is on its last day.
LATEST = _table("day open", "cost")
LATEST_MECHANISM = _table(_CREDIT)

BUCKET = _table("stamp row")

# Figures that have been worked out for this life. A new one takes the place of an old.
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
