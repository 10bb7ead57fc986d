"""What planning assumes, and the scenario's rules that a given plan breaks."""

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.damage.registry import INSPECTABLE, NAMES
from rbi_sim.days import to_date, to_day
from rbi_sim.planning.choice.caps import caps_of, tightest_first, used_by
from rbi_sim.planning.choice.jobs import Jobs
from rbi_sim.planning.plant.judging.calendar_rules import too_close
from rbi_sim.planning.plant.judging.due_intervals import code_mechanisms
from rbi_sim.planning.plant.judging.targets import Limits, Target
from rbi_sim.planning.plant.prices import (
    grades_that_exist,
    is_priced,
    lacks_for_total_cost,
    of_work,
)
from rbi_sim.planning.plant.spending import (
    in_turnaround,
    jobs_done,
    needs_a_stop,
    past_inspections,
    stop_prices,
)
from rbi_sim.planning.plant.tanks.tables import tank_notes
from rbi_sim.problems import Messages, Note, merged
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.plant.calendar import days_of
from rbi_sim.scenario.plant.checks import is_assessed
from rbi_sim.scenario.plant.columns.history import NO_CREDIT, Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import ComponentSteps, Origin
from rbi_sim.scenario.programme.known_jobs import Programme
from rbi_sim.simulation.plant.assessment import assess
from rbi_sim.simulation.plant.history import History

_SATURDAY = 5


def all_notes(scenario: Scenario) -> tuple[Note, ...]:
    """All that can be said of a scenario's input without planning or forecasting."""
    if scenario.plant is None:
        return scenario.notes
    return merged([*assess(scenario).notes, *planning_notes(scenario)])


def planning_notes(scenario: Scenario) -> list[Note]:
    plant, messages = scenario.plant, Messages()
    if plant is None:
        return []
    settings = plant.settings
    values = Limits.of(plant).values
    if np.isnan(values).all():
        messages.warn("no target is set, so nothing can fall due. Add one under [targets]")
    elif np.isnan(np.delete(values, Target.MIN_THICKNESS, axis=1)).all():
        messages.warn(
            "no target is set but the minimum wall, so no inspection can fall due. Add one under "
            "[targets]"
        )
    if "min_interval" not in settings.planning.model_fields_set:
        messages.assume(
            f"planning.min_interval is not set, so it is {settings.planning.min_interval:g} year"
        )
    if not is_priced(plant):
        messages.assume(
            "no inspection has a cost, so grades A to C are on offer, and the search prefers "
            "fewer and then lighter inspections"
        )
    if (dates := settings.planning.dates) is not None:
        for turnaround in settings.turnarounds:
            if (
                turnaround.date not in dates
                and settings.period[0] <= turnaround.date <= settings.period[1]
            ):
                messages.warn(
                    f"the turnaround of {turnaround.date} is not in planning.dates, so nothing is "
                    "planned in it"
                )
    if isinstance(campaigns := settings.planning.campaigns, tuple):
        for date in (date for date in campaigns if date.weekday() >= _SATURDAY):
            messages.warn(f"the campaign of {date} falls on a {date:%A}")
    _note_targets(plant, messages)
    _note_objective(plant, messages)
    _note_lead_time(plant, messages)
    return [*messages.notes, *tank_notes(plant)]


def _note_objective(plant: Plant, messages: Messages) -> None:
    if plant.settings.planning.objective != "total_cost":
        return
    for what, lacking in lacks_for_total_cost(plant).items():
        if lacking.any():
            messages.warn(
                f"it is planned for work_cost and not total_cost, since it lacks {what}",
                plant.names[lacking],
            )
    if np.isnan(plant.work("cost", "follow_up", np.arange(len(plant)))).any():
        messages.assume("costs.follow_up is not set, so a follow-up costs as much as a B")


def _note_lead_time(plant: Plant, messages: Messages) -> None:
    today = plant.period[0]
    opens = today + plant.settings.planning.lead_time
    for turnaround in plant.settings.turnarounds:
        days = days_of(turnaround)
        if days.start < opens < days.stop:
            messages.assume(
                f"new work in the turnaround of {turnaround.date} starts on {to_date(opens)}"
            )
        elif today < days.stop <= opens:
            messages.warn(
                f"planning.lead_time closes the turnaround of {turnaround.date} to new work, which "
                "then waits for the next. Shorten it, or give the turnaround its days"
            )


def _note_targets(plant: Plant, messages: Messages) -> None:
    settings, walled = plant.settings, plant.damage.walled[: len(plant)]
    if settings.method.planned_readings and walled.any():
        if settings.targets.min_thickness is None:
            messages.assume(
                "targets.min_thickness is not set, so each wall's own minimum is a target"
            )
        elif settings.targets.min_thickness is False:
            messages.warn(
                "targets.min_thickness is off, so readings can hold a DF on a wall that is under "
                "its minimum. decisions.csv gives the day on which each reaches it"
            )
    if settings.targets.code_interval and (uncoded := np.isnan(plant.code_caps[0])).any():
        messages.warn(
            "no code interval is held for class 4 piping, or for a tank without the tank columns",
            plant.names[uncoded],
        )


def broken_rules(history: History, limits: Limits, *, has_commitments: bool = False) -> list[Note]:
    """In the history of a whole plant. Its planned work is simulated as given all the same.

    If it `has_commitments`, those are the steps with a `row`, and the calendar does not bind them.
    """
    plant, steps, config = history.plant, history.steps, history.config
    messages, (first, last), planned = Messages(), plant.period, steps.origin == Origin.PLAN
    work = steps[planned]
    is_free = (work.row < 0) | (not has_commitments)

    def warn(steps: ComponentSteps, rows: Array, message: str) -> None:
        if rows.any():
            messages.warn(message, plant.names[steps.component[rows]])

    inside = (work.day >= first) & (work.day <= last)
    warn(work, ~inside, "planned work is outside the plan period")
    warn(
        work,
        np.isnan(stop_prices(plant, work)),
        "planned work needs a shutdown or entry, but is not on a turnaround date, and "
        "costs.unplanned_shutdown is not set",
    )
    if (dates := plant.settings.planning.dates) is not None:
        warn(
            work,
            is_free & ~np.isin(work.day, [to_day(date) for date in dates]),
            "planned work is not on one of planning.dates",
        )
    inside &= is_free
    calendar, day = plant.calendar, np.clip(work.day - first, 0, last - first)
    warn(
        work,
        inside & (day < plant.settings.planning.lead_time),
        "planned work falls within planning.lead_time",
    )
    warn(
        work,
        inside & ~calendar.campaign[day] & ~in_turnaround(plant, work) & ~needs_a_stop(plant, work),
        "planned work is in neither a campaign nor a turnaround",
    )
    if is_priced(plant):
        warn(
            work,
            np.isnan(of_work(plant, "cost", work)),
            "planned work has no cost in the scenario, so it is not on offer",
        )

    for_the_code = (steps.mechanism == code_mechanisms(history, np.arange(len(steps)), limits)).any(
        axis=0
    )
    credited = is_assessed(plant.damage, steps, config) & np.isin(
        steps.mechanism, [NAMES.index(n) for n in INSPECTABLE]
    )
    found = np.isin(
        steps.component * len(NAMES) + steps.mechanism,
        (steps.component * len(NAMES) + steps.mechanism)[steps.finding > 0],
    )
    warn(
        steps,
        planned & (steps.action == Action.INSPECT) & ~credited & ~found & ~for_the_code,
        "a planned inspection is for a mechanism that is not assessed or earns no credit",
    )
    life = plant.components["recoat_life"][steps.component]
    uncoated = ~(np.where(np.isnan(life), plant.configs["coating_life"][config], life) > 0)
    warn(
        steps,
        planned & (steps.action == Action.RECOAT) & uncoated,
        "a planned recoat has no recoat_life or coating_life, and so has no effect",
    )

    close = steps[too_close(history, limits)]
    if has_commitments:
        close = close[(close.row < 0) | _follows_work_ahead(plant, close, work)]
    warn(
        close,
        np.ones(len(close), dtype=bool),
        "a planned inspection is closer than min_interval to another of its mechanism",
    )
    graded = work[(work.action == Action.INSPECT) & (work.grade != NO_CREDIT)]
    exists = grades_that_exist(plant, graded.component, graded.mechanism)
    warn(
        graded,
        ~exists[np.arange(len(graded)), graded.grade],
        "a planned inspection has a grade that the grade table does not give for its mechanism",
    )

    budget, stops = plant.settings.budget, plant.settings.turnarounds
    caps_on_hours = (budget.hours_per_year, budget.hours_per_turnaround, *(s.hours for s in stops))
    if any(cap is not None for cap in caps_on_hours):
        warn(
            work,
            np.isnan(of_work(plant, "hours", work)),
            "planned work has no hours in the scenario, and counts as none against the caps",
        )
    return messages.notes


def _follows_work_ahead(plant: Plant, close: ComponentSteps, work: ComponentSteps) -> Array:
    """The rest of a job that fell short may follow it at once, but two planned jobs may not."""
    order = np.lexsort((work.day, work.mechanism, work.component))
    this, that = work[order[:-1]], work[order[1:]]
    alike = (this.component == that.component) & (this.mechanism == that.mechanism)
    soon = that[alike & (that.day < plant.calendar.next_inspection(this.day))]
    return np.asarray(np.isin(close.identities, soon.identities) | (close.origin != Origin.PLAN))


def broken_caps(plant: Plant, jobs: Jobs, programme: Programme | None = None) -> list[Note]:
    messages, caps = Messages(), caps_of(plant.settings, jobs_done(plant, programme))
    caps = [cap for cap in caps if np.isfinite(cap.limit)]
    broken = tightest_first(plant.settings, caps, jobs)
    for cap, used in zip(broken, used_by(plant.settings, broken, jobs), strict=True):
        messages.warn(
            f"planned {cap.resource} for {cap.period} is {used:,.0f}, over the cap of "
            f"{cap.limit:,.0f}" + f", of which {cap.spent:,.0f} is spent" * bool(cap.spent)
        )
    for cap in caps:
        if cap not in broken and cap.spent > cap.limit * (1 + 1e-9):
            messages.warn(
                f"the {cap.resource} spent in {cap.period} is {cap.spent:,.0f}, over the cap of "
                f"{cap.limit:,.0f}"
            )
    if any(cap.spent for cap in caps) and len(unrecorded := past_inspections(plant, programme)):
        messages.assume(
            "this year's past inspections count against its caps, at the scenario's prices",
            plant.names[unrecorded.component],
        )
    if len(plant) and not is_priced(plant) and any(cap.resource == "cost" for cap in caps):
        messages.warn("a budget is set, but no inspection has a cost")
    return messages.notes
