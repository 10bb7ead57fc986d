"""What a plan says of each component or pipeline, and why."""

from enum import StrEnum


class Status(StrEnum):
    CANNOT_HOLD = "cannot_hold"
    DEFERRED = "deferred"
    NOT_HELD = "not_held"
    OVERDUE = "overdue"
    PLANNED = "planned"
    NO_ACTION = "no_action"
    NOT_CHECKED = "not_checked"


class Cause(StrEnum):
    WALL_LOSS = "wall_loss"
    NO_CREDIT = "no_credit"
    CONSEQUENCE = "consequence"
    ALREADY_OVERDUE = "already_overdue"
    NO_TURNAROUND = "no_turnaround"
    INSPECTION_LIMIT = "inspection_limit"
    ACCEPTED = "accepted_deferral"
    BUDGET = "budget"
    TIME_LIMIT = "time_limit"
    SOLVER_ERROR = "solver_error"
    PLAN_TOO_LIGHT = "plan_too_light"
